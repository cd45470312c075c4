-- The parameters of `paint`. A default may depend on those before it.
local attributes = require "eddyline.workflows.paint.attributes"
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local shared = require "eddyline.workflows.common.params"

local errors, value = ed.errors, ed.value

local solid = shared.is_solid

local MARGIN = 0.005 -- of a map's height, between a slice and its top or bottom

---@param field eddyline.Field
---@param p table
---@param share number Of the way along z.
---@return integer count Of a lattice's points on that level, those that lie in the flow.
local function flow_on_level(field, p, share)
  local box, z = shape.box(field, p), shape.level(field, p, 3, share)
  local points = ed.array.lattice({ { box[1], box[3], z }, { box[2], box[3], z }, { box[1], box[4], z } }, 24, 24)
  return field:sample(points, p.time):column(1):summary().count
end

---A slice must not hide the classes' surfaces. On a map they stand on it, unless the lowest level is mostly sea bed.
---@param field eddyline.Field
---@param p table
---@return number
local function default_slice_at(field, p)
  if p.slice_axis ~= "z" or not shape.is_layered(field, p) then return 0.85 end
  local bottom, top = MARGIN, 1 - MARGIN
  if p.stretch[3] < 0 then bottom, top = top, bottom end
  return 2 * flow_on_level(field, p, bottom) >= flow_on_level(field, p, top) and bottom or top
end

---@param field eddyline.Field
---@param p table
---@return boolean
local function is_lid(field, p)
  return p.slice_axis == "z" and shape.is_layered(field, p) and (p.slice_at - 0.5) * p.stretch[3] > 0
end

---@type eddyline.Declaration[]
return {
  shared.flat, shared.region, shared.stretch,

  { "attributes", type = "string", default = "speed,flux,lambda2", meta = "NAME,...", check = attributes.names,
    group = "Attributes",
    help = "of x, y, z (the direction's components), speed, flux, lambda2, the file's scalars, and formulas" },
  { "weights", type = "numbers", min = 0, max = 1000, default = {},
    help = "of the attributes, in their order; 1 for the rest" },
  { "reach", type = "integer", min = 1, max = 16, slider = { 1, 8 }, follows = { "flat" }, default = function(field, p)
    local nodes = field:info().nodes
    if shape.is_layered(field, p) then return 3 end
    return solid(field, p) and (nodes > 100000 and 2 or 1) or nodes > 2500 and 4 or 2
  end,
    help = "of a neighbourhood, in nodes; by default 4 in 2D and 2 in 3D, or half that on a coarse grid; "
      .. "3 on a map with levels" },
  { "scaling", type = "choice", choices = { "log", "linear" }, default = "log",
    help = "of each attribute; log spreads the usual values, and linear is the paper's" },
  { "reference", type = "number", default = function(_, p) return p.time end, placed = true,
    when = shared.is_unsteady,
    help = "the instant whose samples make the graph; the painting is applied to the one that is shown" },
  { "apply", type = "list", default = {}, paths = true, placed = true, meta = "FILE", check = function(files)
    if files[2] or files[1] and type(files[1]) ~= "string" then errors.raise("apply takes the name of one file") end
  end,
    help = "show the painting on the field of another file" },

  { "representatives", type = "integer", min = 0, max = 1000000, slider = { 500, 30000 }, log = true, default = 5000,
    group = "Projection",
    help = "the most nodes of the graph; 0 gives each different sample its own, as the paper does" },
  { "neighbors", type = "integer", min = 1, max = 64, slider = { 4, 30 }, default = 13,
    help = "that each is joined to" },
  { "pull", type = "number", min = 0.01, max = 1e6, slider = { 1, 300 }, log = true, default = 100,
    help = "the weight of a control point's edges, beside 1 for the others" },
  { "hops", type = "integer", min = 0, max = 100, slider = { 0, 12 }, default = 2,
    help = "how many edges from a clicked sample its highlight reaches" },

  { "class", type = "integer", min = 0, max = 255, slider = { 0, 8 }, default = 1, group = "Brush",
    help = "that it paints; 0 erases" },
  { "brush", type = "number", min = 0.002, max = 1.5, slider = { 0.01, 0.4 }, log = true, default = 0.08,
    help = "its radius, as a share of the canvas" },
  { "softness", type = "number", min = 0, max = 1, default = 0.35,
    help = "the share of the radius over which it fades" },

  { "slice", type = "choice", choices = { "lic", "glyphs", "none" }, default = "lic", group = "Field",
    help = "what shows the flow under the paint" },
  shared.glyph_length,
  { "opacity", type = "number", min = 0, max = 1, default = 0.7, help = "of the paint" },
  { "slice_axis", type = "choice", choices = { "none", "x", "y", "z" }, default = function(field)
      local info = field:info()
      return info.stretch[3] ~= 1 and "z" or "y"
    end, when = solid, help = "the axis that a slice cuts; by default y, or z on a map with levels" },
  { "slice_at", type = "number", min = 0, max = 1, when = solid, default = default_slice_at,
    follows = { "slice_axis" },
    help = "where, as a share of the box; by default far back, or under an atmosphere, or on top of an ocean" },
  { "slice_clear", type = "boolean", when = solid, default = is_lid, follows = { "slice_axis", "slice_at" },
    help = "draw its streaks and paint on nothing, so that what is behind shows; by default in a map's upper half" },
  { "largest", type = "number", min = 0, max = 1, default = 0.2, when = solid,
    help = "a class with more than this share of the samples has no surface, since it would hide the rest" },
  { "seed_class", type = "integer", min = 0, max = 255, slider = { 0, 8 }, default = 0,
    help = "seed lines in this class; 0 is none" },
  { "count", type = "integer", min = 1, max = 100000, slider = { 10, 1000 }, log = true, default = 80,
    when = function(_, p) return p.seed_class > 0 end, help = "how many" },
  value.merge(shared.occlusion, { default = 0.6 }),

  shared.title, shared.time_label, shared.box, value.merge(shared.legend, { help = "name the classes" }), shared.up,
  value.merge(shared.azimuth, { default = shared.over_map(-12, -32),
    help = "the camera's home, in degrees around that axis; by default -32, or -12 on a map with levels" }),
  value.merge(shared.elevation, { default = shared.over_map(50, 22),
    help = "and in degrees above the horizon; by default 22, or 50 on such a map" }),
  value.merge(shared.samples, { default = 5, help = "anti-aliasing samples for each pixel" }),
  { "show", type = "choice", choices = { "all", "field", "canvas" }, default = "all",
    help = "what a still picture holds; all is what the window shows" },
}
