-- Colours: "#rrggbb", "#rrggbbaa", or a list of red, green, blue and optionally alpha, from 0 to 1.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local value = require "eddyline.base.value"

---@alias eddyline.Color string|number[]

local color = {}

---The four channels, from 0 to 1.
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

---The colour with its alpha multiplied.
---@param given eddyline.Color
---@param opacity number
---@return eddyline.Color
function color.fade(given, opacity)
  local r, g, b, a = color.rgba(given)
  return { r, g, b, a * value.clamp(opacity, 0, 1) }
end

---The colour that lies `share` of the way from one to the other.
---@param from eddyline.Color
---@param to eddyline.Color
---@param share number
---@return eddyline.Color
function color.mix(from, to, share)
  local other = { color.rgba(to) }
  return value.map({ color.rgba(from) }, function(level, c) return level + share * (other[c] - level) end)
end

---The four channels, from 0 to 255.
---@param given eddyline.Color
---@return integer[] bytes
function color.bytes(given)
  return value.map({ color.rgba(given) }, function(level) return math.floor(255 * level + 0.5) end)
end

---From Ottosson's Oklab, in which equal steps look equal, to linear red, green and blue.
---@generic T: number|eddyline.Array
---@param lightness T 0 to 1
---@param a T
---@param b T
---@return T[]
local function linear_rgb(lightness, a, b)
  local function cube(x) return x * x * x end
  local l = cube(lightness + 0.3963377774 * a + 0.2158037573 * b)
  local m = cube(lightness - 0.1055613458 * a - 0.0638541728 * b)
  local s = cube(lightness - 0.0894841775 * a - 1.2914855480 * b)
  return {
    4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
    -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
    -0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s,
  }
end

---@param linear number
---@return number
local function encoded(linear)
  linear = value.clamp(linear, 0, 1)
  return linear <= 0.0031308 and 12.92 * linear or 1.055 * linear ^ (1 / 2.4) - 0.055
end

---A colour from OKLCH, in which equal steps look equal.
---@param lightness number 0 to 1
---@param chroma number
---@param hue number Degrees.
---@return eddyline.Color
function color.from_oklch(lightness, chroma, hue)
  return value.map(linear_rgb(lightness, chroma * math.cos(math.rad(hue)), chroma * math.sin(math.rad(hue))), encoded)
end

local levels -- the byte of each of 1024 square roots of linear light

---@param lightness eddyline.Array
---@param a eddyline.Array
---@param b eddyline.Array
---@return eddyline.Array colors Rows of four bytes.
function color.from_oklab(lightness, a, b)
  levels = levels or array(value.map(array.range(0, 1, 1024):table(), function(root)
    return 255 * encoded(root ^ 2)
  end),
    { type = "uint8" })
  local channels = value.map(linear_rgb(lightness, a, b), function(linear)
    linear = linear:isfinite():where(linear, 0.3)
    return levels:gather((linear:max(0):min(1):sqrt() * 1023 + 1.5):floor())
  end)
  channels[4] = (array(#a) + 255):convert("uint8")
  return array.columns(table.unpack(channels))
end

return color
