-- The ticks of a colour bar that is logarithmic or stepped.
local ticks = require "eddyline.figure.ticks"

local bar_ticks = {}

local LEAST_GAP = 22 -- points between labels

---@class eddyline.BarTick
---@field share number Of the way up the bar.
---@field label string

---@param number number
---@return string
local function spell(number)
  local size = math.abs(number)
  local mantissa, exponent = ("%.2e"):format(number):match("^(.*)e(.*)$")
  local text = ("%.6g"):format(number)
  if size ~= 0 and (size < 1e-3 or size >= 1e5) then
    local power = "10" .. ticks.superscript(math.tointeger(tonumber(exponent)) or 0)
    text = tonumber(mantissa) == 1 and power or ("%g×%s"):format(tonumber(mantissa), power)
  end
  return (text:gsub(",", "."):gsub("^%-", "−"))
end

---Decades; and where there is room, 2 and 5 times each, or every digit.
---@param range number[]
---@param length number
---@return eddyline.BarTick[]
function bar_ticks.logarithmic(range, length)
  local from, to = math.log(range[1], 10), math.log(range[2], 10)
  local per_decade, found = length / math.max(math.abs(to - from), 1e-9), {}
  local digits = per_decade > 20 * LEAST_GAP and { 1, 2, 3, 4, 5, 6, 7, 8, 9 }
    or per_decade > 4 * LEAST_GAP and { 1, 2, 5 } or { 1 }
  local every = math.max(math.ceil(LEAST_GAP / per_decade), 1)
  for power = math.floor(math.min(from, to)) // every * every, math.ceil(math.max(from, to)), every do
    for _, digit in ipairs(digits) do
      local share = (power + math.log(digit, 10) - from) / (to - from)
      if share > -1e-9 and share < 1 + 1e-9 then
        found[#found + 1] = { share = share, label = spell(digit * 10.0 ^ power) }
      end
    end
  end
  if #found > 1 then return found end
  local function rounded(number) return spell(tonumber(("%.3g"):format(number)) or number) end
  return { { share = 0, label = rounded(range[1]) }, { share = 1, label = rounded(range[2]) } }
end

---The edges of the bands, or every few of them.
---@param range number[]
---@param steps integer
---@param log boolean
---@param length number
---@return eddyline.BarTick[]
function bar_ticks.stepped(range, steps, log, length)
  local found, width = {}, math.abs(range[2] - range[1]) / steps
  local unit = 10.0 ^ (math.floor(math.log(math.max(width, 1e-300), 10)) - 2)
  for edge = 0, steps, math.max(math.ceil(LEAST_GAP * steps / length), 1) do
    local share = edge / steps
    local at = math.floor((range[1] + share * (range[2] - range[1])) / unit + 0.5) * unit
    if log then at = tonumber(("%.2g"):format(range[1] * (range[2] / range[1]) ^ share)) or at end
    found[#found + 1] = { share = share, label = spell(at) }
  end
  return found
end

return bar_ticks
