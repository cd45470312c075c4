-- The parameters of `lines`. A default may depend on those before it.
local ed = require "eddyline"
local pool = require "eddyline.workflows.lines.pool"
local quantity = require "eddyline.workflows.common.quantity"
local shared = require "eddyline.workflows.common.params"

local value = ed.value

---@param field eddyline.Field
---@return string[]
local function colors(field) return quantity.of_any_line(field, "importance") end

---@param _ eddyline.Field
---@param p table
---@return boolean
local function filling(_, p) return p.fill end

---@param _ eddyline.Field
---@param p table
---@return boolean
local function mapped(_, p) return p.color_by ~= "direction" end

---@param name string
---@param of string What it weighs.
---@return eddyline.Declaration
local function weight(name, of)
  return { name, type = "number", min = 0, max = 1e6, slider = { 0, 2 }, default = 1,
    when = function(_, p) return p.importance:find(name) ~= nil end, help = "the weight of the " .. of }
end

---@type eddyline.Declaration[]
return {
  shared.flat, shared.region, shared.stretch,

  value.merge(shared.min_speed, { group = "Tracing" }),
  { "length", type = "number", above = 0, max = 1000, slider = { 0.02, 5 }, log = true, follows = { "flat" },
    default = function(field, p) return shared.is_flat(field, p) and 0.4 or shared.over_map(0.25, 0.8)(field, p) end,
    help = "the longest a line of the pool runs each way, in box diagonals; "
      .. "by default 0.8 in 3D, 0.4 in 2D, and 0.25 on a map with levels" },
  shared.method,
  value.merge(shared.step, { default = function(field) return 2 * shared.step.default(field) end,
    help = "the length of a step, in cells; by default 0.5, or less on a coarse grid, so that lines are smooth" }),
  shared.max_steps,

  { "pool", type = "integer", min = 0, max = 50000, slider = { 64, 16384 }, log = true, default = 2048,
    group = "Selection", help = "the number of lines to choose from" },
  { "seeding", type = "choice", choices = { "random", "flow" }, default = "random",
    help = "where they start: at random, or likelier in jets, vortices and wakes" },
  { "keep", type = "integer", min = 0, max = 50000, slider = { 5, 2000 }, log = true, default = pool.default_keep,
    follows = { "length", "flat" },
    help = "how many of them remain; by default as many as fill the picture without hiding it" },
  { "importance", type = "string", meta = "FORMULA",
    default = "(alpha * linear_entropy + beta * angular_entropy)^4 * min(1 + turning / 40, 2)",
    check = pool.check_importance, name_function = ed.measure.name, needs = ed.measure.owners,
    help = "what a line is worth: a formula over its measures and the field's quantities, such as highest(vorticity)" },
  weight("alpha", "linear entropy"), weight("beta", "angular entropy"),
  { "steadiness", type = "number", min = 0, max = 2, default = pool.default_steadiness, placed = true,
    help = "a lasting preference for some lines, so that fewer change as the camera turns or time passes; "
      .. "by default 0.4, or up to 1.5 for unsteady flow" },
  { "margin", type = "number", min = 0, max = 50, slider = { 0, 16 }, default = shared.in_2d_or_3d(7, 0),
    follows = { "flat" },
    help = "pixels around a line that count as covered while lines are removed; by default 7 in 2D, and 0 in 3D" },
  { "cell", type = "number", min = 0.5, max = 100, slider = { 1, 12 }, default = 4,
    help = "the side of the occupancy buffer's cells, in pixels of a picture of 1280x800" },

  { "fill", type = "boolean", default = true, group = "Addition", help = "add lines to the tiles that have none" },
  { "tiles", type = "integer", min = 1, max = 100, slider = { 5, 50 }, default = 20,
    help = "how many there are across the picture, and down it" },
  { "candidates", type = "integer", min = 1, max = 20, default = 5, when = filling,
    help = "the lines tried for each, of which the one that overlaps least is added" },
  { "added_length", type = "number", above = 0, max = 1000, slider = { 0.02, 2 }, log = true, when = filling,
    default = function(_, p) return tonumber(("%.2g"):format(p.length / 4)) end, follows = { "length" },
    help = "the longest those run each way, in box diagonals; by default a quarter of length" },

  { "color_by", type = "choice", choices = colors, default = shared.in_2d_or_3d("speed", "direction"), group = "Color",
    follows = { "flat" },
    help = "direction, speed, importance, one of the field's scalars, or a derived one such as vorticity; "
      .. "by default direction, or speed in 2D" },
  value.merge(shared.colormap, { when = mapped }), value.merge(shared.range, { when = mapped }),
  { "occupancy", type = "boolean", default = false, help = "show the occupancy buffer and the tiles, not the lines" },

  { "radius", type = "number", above = 0, max = 0.1, slider = { 0.0003, 0.015 }, log = true, group = "Lines",
    default = function(field, p) return shared.is_flat(field, p) and 0.0014 or shared.tube_radius(field, p, p.keep) end,
    follows = { "keep", "flat" },
    help = "of the tubes, as a share of the box's longest side; by default thinner when there are more" },
  { "arrows", type = "boolean", default = shared.is_flat, follows = { "flat" },
    help = "mark the direction of the flow; by default only in 2D" },
  value.merge(shared.occlusion, { default = 0.5 }),
  { "shadows", type = "boolean", default = true, when = shared.is_solid,
    help = "cast shadows, on the walls too, in 3D" },

  shared.title, shared.time_label, shared.box, shared.legend, shared.up, shared.azimuth, shared.elevation,
  shared.samples,
}
