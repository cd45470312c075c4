-- The parameters of `view`. A default may depend on those before it.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"
local seeding = require "eddyline.workflows.common.seeding"
local shape = require "eddyline.workflows.common.shape"
local shared = require "eddyline.workflows.common.params"

local value = ed.value

local flat, solid, over_map, in_2d_or_3d = shared.is_flat, shared.is_solid, shared.over_map, shared.in_2d_or_3d
local unsteady = shared.is_unsteady

---@param kind string
---@return fun(field: eddyline.Field, p: table): boolean
local function seeded(kind) return function(_, p) return p.seeding == kind end end

---@param _ eddyline.Field
---@param p table
---@return boolean
local function uses_rake(_, p) return p.seeding == "rake" or p.surface end

---@param _ eddyline.Field
---@param p table
---@return boolean
local function has_surface(_, p) return p.isosurface ~= "none" end

---@param field eddyline.Field
---@param p table
---@return boolean
local function shows_ftle(field, p)
  return quantity.uses_ftle(field, p, p.color_by) or quantity.uses_ftle(field, p, p.isosurface)
end

---@param field eddyline.Field
---@param p table
---@return number
local function default_radius(field, p)
  if flat(field, p) then return p.slice == "lic" and 0.00075 or 0.0012 end
  return shared.tube_radius(field, p, p.count)
end

---@type eddyline.Declaration[]
return {
  shared.flat, shared.region, shared.stretch,

  { "critical_points", type = "boolean", default = false, group = "Features", help = "mark them, coloured by type" },
  { "separatrices", type = "boolean", default = false, help = "draw the lines that leave and enter saddles" },
  { "min_scale", type = "number", min = 0, slider = { 0, 8 }, default = 0,
    when = function(_, p) return p.critical_points or p.separatrices end,
    help = "leave out critical points that smoothing over this many cells removes" },
  { "tracks", type = "boolean", default = false, when = unsteady,
    help = "draw the paths through time of the critical points that exist now" },
  { "cores", type = "boolean", default = false, help = "draw the cores of vortices" },
  { "min_swirl", type = "number", min = 0, max = 1, default = 0.1, when = function(_, p) return p.cores end,
    help = "leave out cores that turn slower than this share of the fastest" },
  { "isosurface", type = "choice", choices = quantity.levels, default = "none",
    help = "draw where this quantity is at iso_level: any of color_by's that fills space" },
  { "iso_level", type = "number", auto = true, default = "auto", follows = { "isosurface" }, when = has_surface,
    only_with = "--isosurface",
    help = "auto encloses the twentieth of the box with the highest values, or of lambda2 the lowest" },
  { "iso_opacity", type = "number", min = 0, max = 1, default = 1, when = has_surface, help = "from 0 to 1" },
  { "expression", type = "string", default = "", meta = "FORMULA",
    help = "a formula such as q / speed^2, which color_by and isosurface call expression; empty is the speed" },

  { "lines", type = "boolean", default = function(field) return field:has_velocity() end, before = true,
    group = "Seeds",
    help = "trace its own lines, as it does by default if there is a velocity; without them, the scene's layers have "
      .. "the picture to themselves" },
  { "pathlines", type = "boolean", default = false, when = unsteady,
    help = "follow particles through the time steps, from `time`" },
  { "streaklines", type = "boolean", default = false, when = unsteady,
    help = "show dye released from the seeds, since the first step or for `duration`" },
  { "surface", type = "boolean", default = false, before = false,
    help = "draw the rake's stream surface, or path surface" },
  { "surface_opacity", type = "number", min = 0, max = 1, default = 0.9, before = 0.9,
    when = function(_, p) return p.surface end, help = "from 0 to 1" },
  { "seeding", type = "choice", choices = { "flow", "random", "even", "rake", "sphere", "points" },
    follows = { "pathlines", "streaklines", "surface", "flat" },
    default = function(field, p)
      return (p.streaklines or p.surface) and "rake" or flat(field, p) and not p.pathlines and "even" or "flow"
    end,
    help = "where lines start: flow favours jets, vortices and wakes, and points are clicked; "
      .. "by default even in 2D, flow in 3D, and rake for streaklines or a surface" },
  { "rake", type = "numbers", length = 6, default = seeding.default_rake, placed = true, when = uses_rake,
    only_with = "--seeding rake", meta = "X,Y,Z,X,Y,Z",
    help = "the ends of the rake; by default across the flow" },
  { "sphere", type = "numbers", length = 4, default = seeding.default_sphere, placed = true, when = seeded "sphere",
    only_with = "--seeding sphere", meta = "X,Y,Z,R",
    help = "the centre and radius of the sphere; by default in the middle" },
  value.merge(shared.min_speed, { follows = { "pathlines" },
    default = function(field, p) return p.pathlines and 0 or shared.min_speed.default(field, p) end }),

  { "direction", type = "choice", choices = { "both", "forward", "backward" }, default = "both", group = "Tracing",
    help = "which way to trace from each seed" },
  { "length", type = "number", min = 0, slider = { 0, 5 },
    default = function(field, p) return flat(field, p) and 0 or shape.is_layered(field, p) and 0.25 or 0.8 end,
    follows = { "flat" }, help = "the longest a line runs each way, in box diagonals; 0 is no limit; "
    .. "by default 0 in 2D, 0.8 in 3D, and 0.25 on a map with levels" },
  { "duration", type = "number", min = 0, default = 0, help = "the longest time it runs each way; 0 is no limit" },
  shared.method, shared.step, shared.max_steps,

  { "count", type = "integer", min = 0, max = 10000000, slider = { 1, 5000 }, log = true, group = "Seeds",
    default = seeding.default_count, follows = { "seeding", "streaklines", "separatrices", "cores", "isosurface",
      "critical_points", "surface" }, when = function(_, p) return p.seeding ~= "points" end,
    help = "the number of lines; by default as many as fill the box without hiding it" },

  { "color_by", type = "choice", choices = quantity.colors, group = "Color", follows = { "expression" },
    default = function(field, p)
      if p.expression ~= "" and p.isosurface ~= "expression" then return "expression" end
      return field:has_velocity() and "speed" or field:info().scalars[1]
    end,
    help = "speed, direction, time, one of the field's scalars; vorticity, vorticity_x (y, z), divergence, q, lambda2, "
      .. "helicity, strain_rate, entropy, ftle, expression; curvature, torsion, linear_entropy, angular_entropy; or "
      .. "mcp_distance or frechet_distance from the selected line. "
      .. "By default speed, or the expression if there is one" },
  { "ftle_duration", type = "number", auto = true, nonzero = true, default = "auto", when = shows_ftle,
    help = "below 0 is backward; auto is the time to cross the box, and at most half of a series" },
  { "ftle_nodes", type = "integer", min = 0, max = 8192, slider = { 32, 1500 }, default = quantity.default_ftle_nodes,
    when = shows_ftle, help = "along the longest side of the FTLE's grid; 0 takes the field's own; "
    .. "by default at least 600 in 2D, or 300 on a map" },
  shared.colormap, value.merge(shared.range, { follows = { "color_by", "expression" } }),

  { "slice", type = "choice", choices = { "none", "color", "lic", "glyphs" },
    follows = { "flat", "color_by", "streaklines" },
    default = function(field, p)
      if not field:has_velocity() then return "color" end
      if not flat(field, p) or p.streaklines then return "none" end
      return quantity.uses_ftle(field, p, p.color_by) and "color" or "lic"
    end,
    group = "Slice",
    help = "what a plane through the field shows; by default lic in 2D (color for the FTLE), "
      .. "and none in 3D or with streaklines" },
  shared.glyph_length,
  { "slice_axis", type = "choice", choices = { "x", "y", "z" }, default = over_map("z", "y"), when = solid,
    help = "the axis that it is across, in 3D; by default y, or z on a map with levels" },
  { "slice_at", type = "number", min = 0, max = 1, default = 0.5, when = solid,
    help = "where along that axis, from 0 to 1" },
  { "slice_opacity", type = "number", min = 0, max = 1, default = 1, when = function(_, p) return p.slice ~= "none" end,
    help = "from 0 to 1" },
  { "slice_pixels", type = "integer", min = 16, max = 8192, slider = { 200, 3000 }, log = true,
    default = in_2d_or_3d(1000, 700),
    when = function(_, p) return p.slice == "lic" or p.slice == "color" end,
    help = "its resolution along its longer side; by default 1000 in 2D and 700 in 3D" },
  { "clip", type = "choice", choices = { "none", "+x", "-x", "+y", "-y", "+z", "-z" }, default = "none",
    help = "cut away this side of the box" },
  { "clip_at", type = "number", min = 0, max = 1, default = 0.5, when = function(_, p) return p.clip ~= "none" end,
    only_with = "--clip",
    help = "where along its axis, from 0 to 1" },

  { "radius", type = "number", above = 0, max = 0.1, slider = { 0.0003, 0.015 }, log = true, group = "Lines",
    default = default_radius, follows = { "count", "slice", "flat" },
    help = "of the tubes, as a share of the box's longest side; by default thinner when there are more" },
  { "opacity", type = "number", min = 0, max = 1, follows = { "color_by" },
    help = "of the lines, from 0 to 1; by default 1, or 0 over a flat FTLE",
    default = function(field, p) return flat(field, p) and quantity.uses_ftle(field, p, p.color_by) and 0 or 1 end },
  { "arrows", type = "boolean", default = function(field, p) return flat(field, p) and not p.streaklines end,
    follows = { "flat", "streaklines" },
    help = "mark the direction of the flow; by default only in 2D" },
  { "dashes", type = "boolean", default = false, help = "dashes that move at the speed of the flow" },
  shared.occlusion,
  { "shadows", type = "boolean", default = false, when = solid, help = "cast shadows, on the walls too, in 3D" },

  shared.title, shared.time_label, shared.box, shared.legend,
  { "handles", type = "boolean", default = true, help = "draw the rake, the sphere or the clicked seeds" },
  shared.up, shared.azimuth, shared.elevation, shared.samples,
  { "write", type = "choice", default = "lines",
    choices = { "lines", "critical_points", "separatrices", "tracks", "cores", "isosurface", "surface", "color" },
    help = "what a .vtp or .csv holds; with color, a .vti or .npy holds the colour's quantity" },
}
