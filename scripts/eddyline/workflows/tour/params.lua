-- The parameters of `tour`. A default may depend on those before it.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"
local shared = require "eddyline.workflows.common.params"
local survey = require "eddyline.workflows.tour.survey"

local value = ed.value

local solid = shared.is_solid

---@param name string
---@param help string
---@return eddyline.Declaration
local function layer(name, help) return { name, type = "boolean", default = false, help = help } end

---@type eddyline.Declaration[]
return {
  shared.flat, shared.region, shared.stretch,

  value.merge(shared.min_speed, { group = "Tracing" }),
  { "length", type = "number", above = 0, max = 1000, slider = { 0.02, 5 }, log = true, follows = { "flat" },
    default = function(field, p) return shared.is_flat(field, p) and 0.15 or shared.over_map(0.15, 0.28)(field, p) end,
    help = "the longest a line runs each way, in box diagonals; by default 0.28 in 3D, and less in 2D and on maps" },
  shared.method, shared.step, shared.max_steps,

  { "regions_from", type = "string", default = "entropy", meta = "FORMULA", group = "Regions",
    check = function(formula, field) return formula == "entropy" or field:derive(formula) end,
    help = "regions are where this is high, or lambda2 low: a derived scalar, one of the file's, or a formula" },
  { "threshold", type = "number", auto = true, default = "auto", follows = { "regions_from" },
    help = "the value at their surface (δe); auto encloses 6% of the flow, and for the entropy is at least 2 bits" },
  { "resolution", type = "integer", min = 8, max = 512, slider = { 24, 256 }, default = survey.default_resolution,
    follows = { "flat", "region" }, placed = true,
    help = "the voxels along the longest side, 9 to the entropy's window; by default about the field's own" },
  { "max_regions", type = "integer", min = 1, max = 100, slider = { 1, 30 }, default = 12,
    help = "only this many of the largest are visited, besides those with a landmark" },
  { "landmarks", type = "integer", min = 0, max = 200, slider = { 0, 80 }, follows = { "regions_from" },
    default = function(field, p) return p.regions_from ~= "entropy" and 0 or shared.in_2d_or_3d(24, 40)(field, p) end,
    help = "critical points get a view and a region; of more than this many, a quarter as many are picked; "
      .. "by default 40 in 3D and 24 in 2D, or 0 unless regions come from the entropy" },
  { "thinness", type = "number", min = 0, max = 2, default = 0.7,
    help = "how much deeper than its neighbours a voxel of a skeleton is, in voxels (δt)" },

  { "route", type = "choice", choices = { "flow", "external", "random" }, default = "flow", group = "Viewpoints",
    when = solid, help = "through the regions; or, for comparison, around the box or at random" },
  { "views", type = "integer", min = 1, max = 200, slider = { 1, 40 }, default = 8,
    help = "how many viewpoints to visit; more if there are more regions or landmarks" },
  { "decimation", type = "number", above = 0, max = 1, slider = { 0.005, 1 }, log = true, auto = true, default = "auto",
    when = solid,
    help = "the share of a region's surface's vertices kept as viewpoints (δs), up to 2,000; auto leaves 60" },
  { "offsets", type = "integer", min = 1, max = 16, default = 4, help = "the distances that each is tried at" },
  { "noise", type = "number", min = 0, max = 10, slider = { 0, 2 }, default = 0.25,
    help = "the weight of other lines in the background, beside 1 for those in front" },
  { "separation", type = "number", min = 0, max = 1, default = 0.16,
    help = "viewpoints look at places this many box diagonals apart (δd), or from 60° apart" },
  { "min_angle", type = "number", min = 0, max = 180, default = 45,
    help = "the sharpest corner between three viewpoints, where there is a choice (δα)" },
  { "bank", type = "number", min = 0, max = 180, default = 10, when = solid,
    help = "the most degrees that the camera leans to follow a skeleton" },
  { "fov_degrees", type = "number", min = 10, max = 120, default = 45, when = solid,
    help = "the vertical field of view, in degrees" },

  { "progress", type = "number", min = 0, max = 1, default = 0, group = "Flight", help = "how far along the tour" },
  { "overview", type = "boolean", default = true, help = "open and close on the whole field" },
  { "pace", type = "number", min = 0.1, max = 10, slider = { 0.25, 4 }, log = true, default = 1,
    help = "above 1 is faster; the camera never turns more than 3° in a thirtieth of a second" },
  { "linger", type = "number", min = 0, max = 30, slider = { 0, 5 }, default = 1.2,
    help = "the seconds added around each viewpoint" },

  { "captions", type = "boolean", default = true, group = "Layers", help = "say what is in view" },
  { "inset", type = "boolean", default = true, help = "a map of the path, and where the camera is" },
  layer("regions", "draw the regions' surfaces"), layer("skeletons", "draw their skeletons"),
  layer("viewpoints", "draw the viewpoints, coloured by quality"), layer("path", "draw the camera's path"),

  { "count", type = "integer", min = 0, max = 20000, slider = { 20, 2000 }, log = true, group = "Lines",
    default = shared.in_2d_or_3d(40, 100), follows = { "flat" },
    help = "the lines seeded along the skeletons, or fewer if those are short; by default 100 in 3D and 40 in 2D" },
  { "around", type = "integer", min = 0, max = 200, default = shared.in_2d_or_3d(8, 18), follows = { "flat" },
    help = "the lines seeded around each landmark and peak; by default 18 in 3D and 8 in 2D" },
  { "context", type = "integer", min = 0, max = 20000, slider = { 0, 500 }, default = shared.in_2d_or_3d(260, 40),
    follows = { "flat" }, help = "thin lines elsewhere; by default 40 in 3D and 260 in 2D" },
  { "radius", type = "number", above = 0, max = 0.1, slider = { 0.0003, 0.015 }, log = true,
    follows = { "count", "flat" }, default = function(field, p)
      return shared.is_flat(field, p) and 0.0016 or shared.tube_radius(field, p, 20 * p.count)
    end,
    help = "of the tubes in focus, as a share of the box's longest side; by default thinner when there are more" },
  value.merge(shared.occlusion, { default = 0.6 }),

  { "color_by", type = "choice", choices = quantity.of_any_line, default = "speed", group = "Color",
    help = "speed, direction, one of the field's scalars, or a derived one such as vorticity" },
  value.merge(shared.colormap,
    { help = "the colour map; by default current, or balance where the sign matters", default = function(field, p)
      return shared.colormap.default(field, p) == "balance" and "balance" or "current"
    end }), shared.range,

  shared.title, shared.time_label, shared.box, shared.legend, shared.up, shared.azimuth, shared.elevation,
  value.merge(shared.samples, { default = 3, help = "anti-aliasing samples for each pixel" }),
  { "sheet", type = "boolean", default = function(_, p) return p.progress == 0 end, follows = { "progress" },
    help = "a still picture is a contact sheet of the views; by default unless the tour is under way" },
  { "write", type = "choice", choices = { "lines", "path", "skeletons", "viewpoints", "regions" }, default = "lines",
    help = "what a .vtp or .csv holds" },
  { "frames", type = "integer", min = 1, max = 1000000, auto = true, default = "auto",
    help = "the length of a film; auto plays the tour at its own pace" },
}
