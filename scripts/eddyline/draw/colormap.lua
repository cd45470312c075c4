-- Colour maps. In ours, lightness changes evenly, so they keep their order in grey and for colour-blind readers.
local array = require "eddyline.base.array"
local color = require "eddyline.draw.color"
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local published = require "eddyline.draw.published_maps"
local registry = require "eddyline.base.registry"
local scales = require "eddyline.draw.scales"
local value = require "eddyline.base.value"

---Evenly spaced stops of Oklab lightness, chroma and hue. None gets so dark that shading loses its shape,
---or so light that it fades into paper.
local maps = {
  dusk = { { 0.87, 0.07, 218 }, { 0.76, 0.115, 240 }, { 0.65, 0.15, 278 }, { 0.54, 0.2, 325 }, { 0.43, 0.168, 370 } },
  current =
    { { 0.44, 0.14, 272 }, { 0.55, 0.125, 247 }, { 0.66, 0.11, 200 }, { 0.77, 0.155, 147 }, { 0.88, 0.17, 97 } },
  ember =
    { { 0.42, 0.15, 280 }, { 0.535, 0.19, 320 }, { 0.65, 0.19, 370 }, { 0.765, 0.15, 410 }, { 0.88, 0.165, 455 } },
  ice = { { 0.36, 0.11, 270 }, { 0.5, 0.14, 260 }, { 0.64, 0.125, 243 }, { 0.78, 0.1, 222 }, { 0.92, 0.05, 205 } },
  balance = { { 0.46, 0.15, 262 }, { 0.69, 0.11, 247 }, { 0.92, 0, 240 }, { 0.92, 0, 50 }, { 0.69, 0.14, 42 },
    { 0.46, 0.17, 24 } },
  grey = { { 0.25, 0, 0 }, { 0.88, 0, 0 } },
}

local colormap = {}

---@type string[]
colormap.names = { "dusk", "current", "ember", "ice", "balance", "grey", "viridis", "magma", "cividis", "turbo",
  "coolwarm", "RdBu", "categories" }

---For classes: Okabe and Ito's colours, which colour-blind readers can tell apart, and five more.
local CATEGORIES = { "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#5d3a9b", "#8c6d31",
  "#99dd88", "#882255", "#777777" }

---@type table<string, eddyline.Color[]>
local added = {}
local owners = registry.new()

local tables = {}

---@param stops number[][]
---@param t number
---@return eddyline.Color
local function interpolate(stops, t)
  if #stops == 6 then -- diverging: two halves that meet in a grey, where the hue may jump
    local half = t < 0.5 and 0 or 3
    return interpolate({ table.unpack(stops, half + 1, half + 3) }, 2 * t - half / 3)
  end
  local i = math.min(math.floor(t * (#stops - 1)), #stops - 2) + 1
  local share = t * (#stops - 1) - i + 1
  return color.from_oklch(table.unpack(value.map(stops[i], function(x, c)
    return x + share * (stops[i + 1][c] - x)
  end)))
end

---@param base string
---@return eddyline.Color[]? stops Evenly spaced; nil for one of ours.
local function stops_of(base)
  local stops = {}
  for hex in (published[base] or ""):gmatch("%x%x%x%x%x%x") do stops[#stops + 1] = "#" .. hex end
  for word in (base:find("^#.*,") and base or ""):gmatch("[^,%s]+") do stops[#stops + 1] = word end
  stops = added[base] or base == "categories" and CATEGORIES or stops
  if #stops > 1 then return stops end
  if not maps[base] then
    errors.raise("there is no colour map %s; %s", value.show(base), errors.hint(base, colormap.names))
  end
end

---@param scale eddyline.Scale
---@param count integer
---@return eddyline.Array
local function make_table(scale, count)
  local stops, rows = stops_of(scale.base), {}
  for i = 0, count - 1 do
    local t = (scale.reversed and count - 1 - i or i) / (count - 1)
    local before = stops and math.min(math.floor(t * (#stops - 1)), #stops - 2)
    rows[i + 1] = color.bytes(stops and color.mix(stops[before + 1], stops[before + 2], t * (#stops - 1) - before)
      or interpolate(maps[scale.base], t))
  end
  return array(rows, { type = "uint8" })
end

---The colours of a map. Its name may end in `_r` to reverse it, and be followed by `:log`, or by a number of steps such
---as `:8`. In place of a name, it may be colours parted by commas.
---@param name string
---@return eddyline.Array colors Rows of red, green, blue and alpha bytes: 256, or one for each step or category.
function colormap.table(name)
  if not tables[name] then
    local scale = scales.parse(name)
    tables[name] = make_table(scale, scale.base == "categories" and #CATEGORIES or scale.steps or 256)
  end
  return tables[name]
end

---Defines a colour map of your own, or replaces one that you have defined.
---@param name string
---@param colors eddyline.Color[] Two or more, evenly spaced from the low end.
function colormap.add(name, colors)
  options.check_one({ type = "string" }, name, "colormap.add: the name")
  local taken = name == "auto" or value.find(colormap.names, name) and not added[name]
  if taken or not name:find("^%a[%w_-]*$") or name:find("_r$") then
    errors.raise("colormap.add: %s is taken, or is no plain name", value.show(name))
  end
  if #options.check_one({ type = "list" }, colors, "colormap.add: the colours") < 2 then
    errors.raise("colormap.add: a map needs two colours or more")
  end
  if not added[name] then table.insert(colormap.names, name) end
  added[name], tables = value.map(colors, function(one) return { color.rgba(one) } end), {}
  owners:set(name, true)
end

---The script that defined a map, by the map's name; for a parameter's `needs`.
---@param name string
---@return table<string, string|false>
function colormap.owners(name)
  local base = scales.parse(name).base
  return { [base] = added[base] and (owners:owner(base) or false) }
end

---@param values eddyline.Array
---@return number[] range
local function without_extremes(values)
  local summary = values:summary()
  local sample = #values > 200000 and values:gather((array.random(200000) * #values):floor() + 1) or values
  local min, max, low, high = summary.min, summary.max, sample:quantile(0.02, 0.98)
  if low ~= low then low, high = min, max end
  if min ~= min then return { 0, 1 } end
  local spread = high - low
  if spread <= 1e-5 * math.abs(high) then low, high, spread = min, max, max - min end
  if spread <= 1e-5 * math.abs(high) then -- constant, but for rounding
    local margin = high == 0 and 1 or math.abs(high) / 2
    return { high == 0 and 0 or high - margin, high + margin }
  end
  low = min >= 0 and low <= 0.1 * spread and 0 or low - min <= 0.05 * spread and min or low
  return { low, max - high <= 0.05 * spread and max or high }
end

---A range that a few extreme values do not stretch: from the 2nd to the 98th percentile, or to the true end
---where that is near.
---@param values eddyline.Array
---@param name? string The map that it is for. A logarithmic one gets a range above 0, a stepped one gets round edges,
---and categories get all the whole numbers.
---@return number[] range
function colormap.robust_range(values, name)
  local scale = scales.parse(name or "grey")
  if scale.base == "categories" then
    local summary = values:summary()
    return summary.count > 0 and { math.floor(summary.min + 0.5), math.floor(summary.max + 0.5) } or { 0, 1 }
  end
  if scale.log then
    local positive = values:filter(values:gt(0))
    if #positive == 0 then return { 1e-3, 1 } end
    local low, high = positive:quantile(0.02, 0.98)
    return low < high and { math.max(low, high / 1e8), high } or { low / 2, high * 2 }
  end
  local range = without_extremes(values)
  return scale.steps and scales.round_bands(range, scale.steps) or range
end

---A colour for each value.
---@param name string
---@param values eddyline.Array One column; NaN comes out grey.
---@param range? number[] By default, robust_range.
---@param shade? eddyline.Array A factor on the brightness of each; NaN makes it clear.
---@return eddyline.Array colors
function colormap.apply(name, values, range, shade)
  local scale, colors = scales.parse(name), colormap.table(name)
  local low, high = table.unpack(scales.usable_range(scale, range or colormap.robust_range(values, name)))
  if scale.base == "categories" then
    return native.map_colors((values + 0.5):floor() % #colors, colors, 0, #colors - 1, shade)
  end
  if scale.log then -- what is not above 0 lies below the range
    values, low, high = values:le(0):where(-1e30, values:log()), math.log(low), math.log(high)
  end
  local inset = scale.steps and (high - low) / scale.steps / 2 or 0 -- the rows lie at the middles of the bands
  return native.map_colors(values, colors, low + inset, high - inset, shade)
end

---Where directions lie on Boy's surface, in Apéry's polynomials. Its axis of symmetry is the third coordinate.
---@param directions eddyline.Array Of unit length.
---@return eddyline.Array, eddyline.Array, eddyline.Array
local function on_boys_surface(directions)
  local x, y, z = directions:column(1), directions:column(2), directions:column(3)
  local xx, yy, zz, sum = x * x, y * y, z * z, x + y + z
  local around_x, around_y, around_z = y * z * (yy - zz), z * x * (zz - xx), x * y * (yy - xx)
  return xx - 0.5 * (yy + zz) + around_x + 0.5 * (around_z - around_y), 0.75 ^ 0.5 * (yy - zz + around_y + around_z),
    sum * (sum * sum * sum + 4 * (y - x) * (z - y) * (x - z)) / 8
end

---Colours for directions, the same for opposite ones, and smooth everywhere (Demiralp, Hughes and Laidlaw,
---"Coloring 3D Line Fields Using Boy's Real Projective Plane Immersion"). x is red, y green and z blue.
---@param directions eddyline.Array Rows of three, of any length.
---@return eddyline.Array colors
function colormap.by_direction(directions)
  local first, second, height = on_boys_surface(directions / directions:norm():max(1e-30))
  -- The surface's middle is pushed outwards, or the diagonals would be grey.
  local vivid = 1.14 / (first * first + second * second + 0.5):sqrt()
  return color.from_oklab(0.68 + 0.17 * height, vivid * (0.15 * first - 0.055 * second),
    vivid * (0.08 * first + 0.125 * second))
end

return colormap
