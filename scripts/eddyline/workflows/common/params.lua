-- Parameters that several workflows have, by name, and helpers for their defaults.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"
local shape = require "eddyline.workflows.common.shape"

local value = ed.value

---@param field eddyline.Field
---@param p table
---@return boolean
local function flat(field, p) return shape.flat_axis(field, p) ~= nil end

---@param field eddyline.Field
---@param p table
---@return boolean
local function solid(field, p) return not flat(field, p) end

---@generic T
---@param two T
---@param three T
---@return fun(field: eddyline.Field, p: table): T
local function in_2d_or_3d(two, three) return function(field, p) return flat(field, p) and two or three end end

---@generic T
---@param layered T
---@param other T
---@return fun(field: eddyline.Field, p: table): T
local function over_map(layered, other)
  return function(field, p) return shape.is_layered(field, p) and layered or other end
end

local shared = { is_flat = flat, is_solid = solid, in_2d_or_3d = in_2d_or_3d, over_map = over_map }

---@param field eddyline.Field
---@return boolean
function shared.is_unsteady(field) return field:info().steps > 1 end

---A slender box is drawn larger, so its tubes take a smaller share of it; and more lines are thinner.
---@param field eddyline.Field
---@param p table
---@param count integer
---@return number
function shared.tube_radius(field, p, count)
  local sides, longest = shape.sides(field, p, p.stretch), shape.longest_side(field, p, p.stretch)
  local bulk = math.max((sides[1] * sides[2] * sides[3] / longest ^ 3) ^ 0.25, 0.3)
  return tonumber(("%.2g"):format(0.0039 * bulk * value.clamp(math.sqrt(320 / count), 0.3, 1)))
end

---@param field eddyline.Field
---@return integer nodes Along the longest axis, or about as many.
local function nodes_across(field)
  local info = field:info()
  return info.dims and math.max(table.unpack(info.dims)) or math.ceil(2 * info.nodes ^ (1 / info.dimensions))
end

---@param field eddyline.Field
---@return number
local function default_step(field) return math.min((nodes_across(field) - 1) / 100, 0.25) end

---In data such as vessels in a scan, nearly all of the box holds noise. That shows as a typical speed far
---below the speed of the places that have the energy.
---@param field eddyline.Field
---@param params table
---@return number fraction Of the top speed, below which there is no flow worth showing.
local function noise_level(field, params)
  if not field:has_velocity() then return 0 end
  local top, time = field:info().max_speed, params.time
  local speeds =
    field:sample(field:random_points { count = 20000, time = time, within = shape.within(field, params) }, time):norm()
  local summary, median = speeds:summary(), speeds:quantile(0.5)
  local energetic = summary.rms ^ 2 / summary.mean
  if top == 0 or summary.count == 0 or summary.mean == 0 or median > energetic / 100 then return 0 end
  return tonumber(("%.2g"):format(math.min(0.12 * energetic / top, 1)))
end

---@type eddyline.Declaration[]
local declarations = {
  { "flat", type = "boolean", default = shape.is_slab, before = false, placed = true, group = "Box",
    when = function(field) return field:info().slab_axis ~= nil end,
    help = "show a field that is one cell thick as 2D; by default if nothing flows across it" },
  { "region", type = "numbers", length = 6, auto = true, default = shape.default_region, before = "auto", placed = true,
    meta = "X0,X1,Y0,Y1,Z0,Z1",
    help = "the part of the field to show; by default all, or where the nodes of a mesh crowd" },
  { "stretch", type = "numbers", length = 3, min = -1e12, max = 1e12, nonzero = true, default = shape.default_stretch,
    before = { 1, 1, 1 },
    placed = true, follows = { "flat" }, meta = "X,Y,Z",
    help = "the scale of each axis in the picture; by default 1, but for degrees, levels and very thin boxes" },
  { "min_speed", type = "number", min = 0, max = 1, slider = { 0, 0.5 }, placed = true, default = noise_level,
    help = "leave out flow slower than this share of the top speed; by default 0, unless the flow lies in noise" },
  { "method", type = "choice", choices = { "rk4", "euler", "rk2", "rk45" }, default = "rk4", help = "the integrator" },
  { "step", type = "number", min = 1e-6, max = 1e6, slider = { 0.02, 4 }, log = true, default = default_step,
    help = "the length of a step, in cells; by default 0.25, or less on a coarse grid, so that lines are smooth" },
  { "max_steps", type = "integer", min = 1, max = 100000000, slider = { 10, 100000 }, log = true,
    default = function(field) return math.max(2000, 16 * nodes_across(field)) end,
    help = "the most steps each way; by default 2000, or 16 for each node along the longest axis" },
  { "glyph_length", type = "choice", choices = { "proportional", "compressed" }, default = "proportional",
    before = "compressed",
    help = "of a slice's arrows: in proportion to the speed, or with a least and a greatest length" },
  { "colormap", type = "choice", choices = ed.colormap.names, follows = { "theme", "color_by" },
    accepts = ed.colormap.table, needs = ed.colormap.owners,
    default = function(field, p)
      return quantity.is_signed(field, p.color_by) and "balance" or p.theme == "dark" and "ember" or "dusk"
    end,
    help = "the colour map; by default dusk, or ember in the dark theme, so that high values stand out; "
      .. "balance where the sign matters. NAME_r is reversed, NAME:8 has steps, and NAME:log is logarithmic" },
  { "range", type = "numbers", length = 2, auto = true, default = "auto", meta = "LOW,HIGH",
    follows = { "color_by" },
    help = "the values at the ends of the colour map; auto leaves out the extreme 2% at each end" },
  { "occlusion", type = "number", min = 0, max = 2, default = 0.9, when = solid,
    help = "the strength of ambient occlusion, in 3D" },
  { "title", type = "string", default = "", group = "Figure", help = "a title above the picture" },
  { "time_label", type = "choice", choices = { "readable", "file" }, default = "readable", before = "file",
    when = shared.is_unsteady, help = "the unit of the time in the caption: one that suits the series, or the file's" },
  { "box", type = "boolean", default = true, help = "draw the labelled box, or the axes in 2D" },
  { "legend", type = "boolean", default = true, help = "draw the colour bar" },
  { "up", type = "choice", choices = { "x", "y", "z" }, default = shape.default_up, when = solid,
    help = "the upright axis, in 3D; by default z, or y if warm fluid rises along that" },
  { "azimuth", type = "number", min = -360, max = 360, slider = { -180, 180 }, default = over_map(-22, -32),
    when = solid,
    help = "the camera's home, in degrees around that axis; by default -32, or -22 on a map with levels" },
  { "elevation", type = "number", min = -89.9, max = 89.9, default = over_map(34, 22), when = solid,
    help = "and in degrees above the horizon; by default 22, or 34 on such a map" },
  { "samples", type = "integer", min = 1, max = 64, default = in_2d_or_3d(13, 5), group = "Output",
    help = "anti-aliasing samples for each pixel; by default 13 in 2D and 5 in 3D" },
}
for _, declared in ipairs(declarations) do shared[declared[1]] = declared end

return shared
