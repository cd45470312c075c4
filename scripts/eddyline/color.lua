-- Colours: "#rrggbb", "#rrggbbaa", or a list of red, green, blue and optionally alpha, from 0 to 1.
local errors = require "eddyline.errors"
local value = require "eddyline.value"

---@alias eddyline.Color string|number[]

local color = {}

---@param given eddyline.Color
---@return number red, number green, number blue, number alpha
function color.rgba(given)
  if type(given) == "string" and (#given == 7 or #given == 9) and given:find("^#%x+$") then
    local bits = tonumber(given:sub(2) .. (#given == 7 and "ff" or ""), 16)
    return (bits >> 24) / 255, (bits >> 16 & 255) / 255, (bits >> 8 & 255) / 255, (bits & 255) / 255
  end
  local fits = type(given) == "table" and (#given == 3 or #given == 4)
  for i = 1, fits and #given or 0 do fits = fits and value.is_finite(given[i]) and given[i] >= 0 and given[i] <= 1 end
  if not fits then errors.raise('a colour is "#rrggbb" or {r, g, b, a} from 0 to 1, not %s', value.show(given)) end
  return given[1], given[2], given[3], given[4] or 1
end

---@param given eddyline.Color
---@param opacity number
---@return eddyline.Color
function color.fade(given, opacity)
  local r, g, b, a = color.rgba(given)
  return { r, g, b, a * value.clamp(opacity, 0, 1) }
end

---@param given eddyline.Color
---@return integer[] bytes
function color.bytes(given)
  return value.map({ color.rgba(given) }, function(level) return math.floor(255 * level + 0.5) end)
end

---From Ottosson's Oklab, in which equal steps look equal.
---@param lightness number 0 to 1
---@param chroma number
---@param hue number Degrees.
---@return eddyline.Color
function color.from_oklch(lightness, chroma, hue)
  local a, b = chroma * math.cos(math.rad(hue)), chroma * math.sin(math.rad(hue))
  local l = (lightness + 0.3963377774 * a + 0.2158037573 * b) ^ 3
  local m = (lightness - 0.1055613458 * a - 0.0638541728 * b) ^ 3
  local s = (lightness - 0.0894841775 * a - 1.2914855480 * b) ^ 3
  return value.map({
    4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
    -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
    -0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s,
  }, function(linear)
    linear = value.clamp(linear, 0, 1)
    return linear <= 0.0031308 and 12.92 * linear or 1.055 * linear ^ (1 / 2.4) - 0.055
  end)
end

return color
