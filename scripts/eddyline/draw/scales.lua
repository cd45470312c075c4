-- The name of a colour map, and what follows it: viridis, viridis_r, viridis:8, viridis:log, or #000000,#ff0000.
local errors = require "eddyline.base.errors"
local value = require "eddyline.base.value"

local scales = {}

local MOST_STEPS = 64

---@class eddyline.Scale
---@field base string A map's name, or colours parted by commas.
---@field reversed boolean
---@field log boolean
---@field steps integer? The number of bands.

---@param text any
---@return eddyline.Scale
function scales.parse(text)
  if type(text) ~= "string" then errors.raise("a colour map is given by its name, not by %s", value.show(text)) end
  local base, modifiers = text:match("^([^:]*)(.*)$")
  local scale = { base = base:gsub("_r$", ""), reversed = base:find("_r$") ~= nil, log = false }
  for word in modifiers:gmatch(":([^:]*)") do
    local steps = word:find("^%d+$") and math.tointeger(tonumber(word))
    if word == "log" then
      scale.log = true
    elseif steps and steps >= 2 and steps <= MOST_STEPS then
      scale.steps = steps
    else
      errors.raise("a colour map's name may be followed by :log, or by a number of steps from :2 to :%d, not by %s",
        MOST_STEPS, value.show(":" .. word))
    end
  end
  return scale
end

---A logarithmic scale that is asked to reach 0 spans three decades.
---@param scale eddyline.Scale
---@param range number[]
---@return number[]
function scales.usable_range(scale, range)
  if not scale.log then return range end
  local top = math.max(range[1], range[2])
  if top <= 0 then return { 1e-3, 1 } end
  return { range[1] > 0 and range[1] or top / 1000, range[2] > 0 and range[2] or top / 1000 }
end

---The smallest range around another whose bands have round edges.
---@param range number[]
---@param steps integer
---@return number[]
function scales.round_bands(range, steps)
  local power = 10.0 ^ math.floor(math.log((range[2] - range[1]) / steps, 10))
  for _, factor in ipairs { 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20 } do
    local width = factor * power
    local low = math.floor(range[1] / width + 0.1) * width
    if low + (steps + 0.1) * width >= range[2] then return { low, low + steps * width } end
  end
  return range
end

return scales
