-- The parameters of `view`. A default may depend on those before it.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.view.quantity"
local seeding = require "eddyline.workflows.view.seeding"
local shape = require "eddyline.workflows.view.shape"
local value = require "eddyline.value"

local function flat(field, p) return shape.flat_axis(field, p) ~= nil end
local function solid(field, p) return not flat(field, p) end
local function seeded(kind) return function(_, p) return p.seeding == kind end end
local function over_map(layered, other)
  return function(field, p) return shape.is_layered(field, p) and layered or other end
end
local function unsteady(field) return field:info().steps > 1 end
local function has_surface(_, p) return p.isosurface ~= "none" end
local function shows_ftle(field, p)
  return quantity.uses_ftle(field, p, p.color_by) or quantity.uses_ftle(field, p, p.isosurface)
end
local function in_2d_or_3d(two, three) return function(field, p) return flat(field, p) and two or three end end

---@param field eddyline.Field
---@param p table
---@return number
local function default_radius(field, p)
  if flat(field, p) then return p.slice == "lic" and 0.00075 or 0.0012 end
  -- A slender box is drawn larger, so its tubes take a smaller share.
  local sides, longest = shape.sides(field, p, p.stretch), shape.longest_side(field, p, p.stretch)
  local bulk = math.max((sides[1] * sides[2] * sides[3] / longest ^ 3) ^ 0.25, 0.3)
  return tonumber(("%.2g"):format(0.0039 * bulk * value.clamp(math.sqrt(320 / p.count), 0.3, 1)))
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

---@type eddyline.Declaration[]
return {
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
    help = "auto encloses the twentieth of the box with the highest values, or of lambda2 the lowest" },
  { "iso_opacity", type = "number", min = 0, max = 1, default = 1, when = has_surface, help = "from 0 to 1" },
  { "expression", type = "string", default = "", meta = "FORMULA",
    help = "a formula such as q / speed^2, which color_by and isosurface call expression; empty is the speed" },

  { "pathlines", type = "boolean", default = false, group = "Seeds", when = unsteady,
    help = "follow particles through the time steps, from `time`" },
  { "streaklines", type = "boolean", default = false, when = unsteady,
    help = "show dye released from the seeds, since the first step or for `duration`" },
  { "seeding", type = "choice", choices = { "flow", "random", "even", "rake", "sphere", "points" },
    follows = { "pathlines", "streaklines", "flat" },
    default = function(field, p)
      return p.streaklines and "rake" or flat(field, p) and not p.pathlines and "even" or "flow"
    end,
    help = "where lines start: flow favours jets, vortices and wakes, and points are clicked; "
      .. "by default even in 2D, flow in 3D, and rake for streaklines" },
  { "rake", type = "numbers", length = 6, default = seeding.default_rake, placed = true, when = seeded "rake",
    meta = "X,Y,Z,X,Y,Z",
    help = "the ends of the rake; by default across the flow" },
  { "sphere", type = "numbers", length = 4, default = seeding.default_sphere, placed = true, when = seeded "sphere",
    meta = "X,Y,Z,R",
    help = "the centre and radius of the sphere; by default in the middle" },
  { "min_speed", type = "number", min = 0, max = 1, slider = { 0, 0.5 }, placed = true, follows = { "pathlines" },
    default = function(field, p) return p.pathlines and 0 or seeding.noise_level(field, p) end,
    help = "leave out flow slower than this share of the top speed; by default 0, unless the flow lies in noise" },

  { "direction", type = "choice", choices = { "both", "forward", "backward" }, default = "both", group = "Tracing",
    help = "which way to trace from each seed" },
  { "length", type = "number", min = 0, slider = { 0, 5 }, default = function(field, p) return flat(field, p) and 0
    or shape.is_layered(field, p) and 0.25 or 0.8 end, follows = { "flat" },
    help = "the longest a line runs each way, in box diagonals; 0 is no limit; "
      .. "by default 0 in 2D, 0.8 in 3D, and 0.25 on a map with levels" },
  { "duration", type = "number", min = 0, default = 0, help = "the longest time it runs each way; 0 is no limit" },
  { "method", type = "choice", choices = { "rk4", "euler", "rk2", "rk45" }, default = "rk4", help = "the integrator" },
  { "step", type = "number", min = 1e-6, max = 1e6, slider = { 0.02, 4 }, log = true, default = default_step,
    help = "the length of a step, in cells; by default 0.25, or less on a coarse grid, so that lines are smooth" },
  { "max_steps", type = "integer", min = 1, max = 100000000, slider = { 10, 100000 }, log = true,
    default = function(field) return math.max(2000, 16 * nodes_across(field)) end,
    help = "the most steps each way; by default 2000, or 16 for each node along the longest axis" },

  { "count", type = "integer", min = 0, max = 10000000, slider = { 1, 5000 }, log = true, group = "Seeds",
    default = seeding.default_count, follows = { "seeding", "streaklines", "separatrices", "cores", "isosurface",
      "critical_points" }, when = function(_, p) return p.seeding ~= "points" end,
    help = "the number of lines; by default as many as fill the box without hiding it" },

  { "color_by", type = "choice", choices = quantity.colors, group = "Color", follows = { "expression" },
    default = function(_, p) return p.expression ~= "" and p.isosurface ~= "expression" and "expression" or "speed" end,
    help = "speed, direction, time, one of the field's scalars; vorticity, vorticity_x (y, z), divergence, q, lambda2, "
      .. "helicity, strain_rate, entropy, ftle, expression; curvature, torsion, linear_entropy, angular_entropy; or "
      .. "mcp_distance or frechet_distance from the selected line. "
      .. "By default speed, or the expression if there is one" },
  { "ftle_duration", type = "number", auto = true, nonzero = true, default = "auto", when = shows_ftle,
    help = "below 0 is backward; auto is the time to cross the box, and at most half of a series" },
  { "ftle_nodes", type = "integer", min = 0, max = 8192, slider = { 32, 1500 }, default = quantity.default_ftle_nodes,
    when = shows_ftle,
    help = "along the longest side of the FTLE's grid; 0 takes the field's own; "
      .. "by default at least 600 in 2D, or 300 on a map" },
  { "colormap", type = "choice", choices = ed.colormap.names, follows = { "theme", "color_by" },
    default = function(field, p)
      return quantity.is_signed(field, p.color_by) and "balance" or p.theme == "dark" and "ember" or "dusk"
    end,
    help = "the colour map; by default dusk, or ember in the dark theme, so that high values stand out; "
      .. "balance where the sign matters" },
  { "range", type = "numbers", length = 2, auto = true, default = "auto", meta = "LOW,HIGH",
    follows = { "color_by", "expression" },
    help = "the values at the ends of the colour map; auto leaves out the extreme 2% at each end" },

  { "slice", type = "choice", choices = { "none", "color", "lic", "glyphs" },
    follows = { "flat", "color_by", "streaklines" },
    default = function(field, p)
      if not flat(field, p) or p.streaklines then return "none" end
      return quantity.uses_ftle(field, p, p.color_by) and "color" or "lic"
    end,
    group = "Slice",
    help = "what a plane through the field shows; by default lic in 2D (color for the FTLE), "
      .. "and none in 3D or with streaklines" },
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
  { "occlusion", type = "number", min = 0, max = 2, default = 0.9, when = solid,
    help = "the strength of ambient occlusion, in 3D" },
  { "shadows", type = "boolean", default = false, when = solid, help = "cast shadows, on the walls too, in 3D" },

  { "title", type = "string", default = "", group = "Figure", help = "a title above the picture" },
  { "box", type = "boolean", default = true, help = "draw the labelled box, or the axes in 2D" },
  { "legend", type = "boolean", default = true, help = "draw the colour bar" },
  { "handles", type = "boolean", default = true, help = "draw the rake, the sphere or the clicked seeds" },
  { "up", type = "choice", choices = { "x", "y", "z" }, default = shape.default_up, when = solid,
    help = "the upright axis, in 3D; by default z, or y if warm fluid rises along that" },
  { "azimuth", type = "number", min = -360, max = 360, slider = { -180, 180 }, default = over_map(-22, -32),
    when = solid,
    help = "the camera's home, in degrees around that axis; by default -32, or -22 on a map with levels" },
  { "elevation", type = "number", min = -89.9, max = 89.9, default = over_map(34, 22), when = solid,
    help = "and in degrees above the horizon; by default 22, or 34 on such a map" },
  { "samples", type = "integer", min = 1, max = 64, default = in_2d_or_3d(13, 5), group = "Output",
    help = "anti-aliasing samples for each pixel; by default 13 in 2D and 5 in 3D" },
  { "write", type = "choice", default = "lines",
    choices = { "lines", "critical_points", "separatrices", "tracks", "cores", "isosurface", "color" },
    help = "what a .vtp or .csv holds; with color, a .vti or .npy holds the colour's quantity" },
}
