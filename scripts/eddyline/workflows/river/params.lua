-- The parameters of `river`. A default may depend on those before it.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"
local shared = require "eddyline.workflows.common.params"
local surfaces = require "eddyline.workflows.river.surfaces"

local value = ed.value

local unsteady = shared.is_unsteady

---@param _ eddyline.Field
---@param p table
---@return boolean
local function in_family(_, p) return p.family > 1 end

---@param field eddyline.Field
---@return string[]
local function marked_quantities(field) return { "none", table.unpack(quantity.of_any_line(field), 2) } end

---@type eddyline.Declaration[]
return {
  shared.flat, shared.region, shared.stretch,

  { "rake", type = "numbers", length = 6, auto = true, default = "auto", placed = true, meta = "X,Y,Z,X,Y,Z",
    group = "Curves", help = "the ends of the seeding curve; auto proposes curves" },
  { "follow", type = "choice", choices = { "line", "binormal" }, follows = { "rake" },
    default = function(field, p) return p.rake == "auto" and shared.is_solid(field, p) and "binormal" or "line" end,
    help = "straight, or bent about its middle along the flow's binormal, as proposed ones are by default" },
  { "family", type = "integer", min = 1, max = 26, slider = { 1, 12 }, default = 1,
    help = "make this many curves of each one" },
  { "vary", type = "choice", choices = { "shift", "rotate", "lengthen", "endpoint" }, default = "shift",
    when = in_family,
    help = "shift it across the surface, rotate it about the flow, lengthen it, or move its end on a sphere" },
  { "spread", type = "number", above = 0, max = 100, slider = { 0.01, 3 }, log = true, default = 0.4, when = in_family,
    help = "over this share of its length; or of a half turn" },
  { "methods", type = "string", default = "", meta = "NAME,...", check = surfaces.methods,
    help = "compare integrators, such as rk4,euler" },
  { "times", type = "numbers", default = {}, placed = true, when = unsteady, help = "compare these instants" },
  { "with", type = "list", default = {}, paths = true, placed = true, meta = "FILE", check = surfaces.check_files,
    help = "compare with the field of another file; may be repeated" },
  { "count", type = "integer", min = 1, max = 26, slider = { 1, 12 },
    follows = { "family", "methods", "times", "with" },
    default = function(_, p) return (p.family > 1 or p.methods ~= "" or p.times[1] or p.with[1]) and 1 or 4 end,
    when = function(_, p) return p.rake == "auto" end,
    help = "how many curves to propose; by default 4, or 1 for a family or a comparison" },

  { "paths", type = "boolean", default = false, when = unsteady, group = "Surfaces",
    help = "path surfaces, which follow the time steps" },
  { "duration", type = "number", above = 0, auto = true, default = "auto", placed = true,
    help = "the time that a surface runs each way; auto is about what the flow takes to go `length`" },
  { "length", type = "number", above = 0, max = 100, slider = { 0.05, 5 }, log = true, default = 1.6,
    when = function(_, p) return p.duration == "auto" end,
    help = "in box diagonals; down to a tenth of it where surfaces would fray" },
  { "direction", type = "choice", choices = { "both", "forward", "backward" }, default = "both",
    help = "which way it runs" },
  { "timelines", type = "integer", min = 1, max = 3000, slider = { 20, 600 }, log = true, default = 224,
    help = "each way" },

  { "spacing", type = "number", min = 1e-4, max = 1, slider = { 0.003, 0.05 }, log = true, default = 0.012,
    group = "Tracing", help = "the longest edge of a timeline, in box diagonals" },
  { "max_vertices", type = "integer", min = 100, max = 5000000, slider = { 5000, 500000 }, log = true, default = 80000,
    help = "at which a surface ends" },
  shared.min_speed, shared.method,
  { "step", type = "number", min = 1e-2, max = 1e6, slider = { 0.05, 4 }, log = true, default = 0.5,
    help = "the longest step, in cells; each also ends at the next timeline" },

  { "ws", type = "number", min = 0, max = 1, default = 0, group = "Layout",
    help = "0 aligns the rivers by time, and 1 by similarity" },
  { "similarity", type = "choice", choices = { "mcpd", "jsd" }, default = "mcpd",
    help = "of timelines: by their mean closest point distance, or the divergence of their curvature and torsion" },
  { "wr", type = "number", min = 0, max = 100, slider = { 0, 1 }, default = 0.97,
    help = "the weight of a river's smoothness" },
  { "lambda", type = "number", min = 0, max = 1e6, slider = { 0, 100 }, default = 4,
    help = "the gap between branches, in cells" },
  { "clearance", type = "boolean", default = true, help = "leave room for the rivers' widths too" },

  { "ellipses", type = "choice", choices = marked_quantities, default = "none", group = "Rivers",
    help = "ellipses as tall as the speed, the vorticity, one of the field's scalars or a derived one" },
  { "trend", type = "boolean", default = function(_, p) return p.ellipses == "none" end, follows = { "ellipses" },
    help = "waves whose height is the curvature, and frequency the torsion; by default unless there are ellipses" },
  { "labels", type = "choice", choices = { "none", "rivers", "branches" }, default = "branches",
    help = "what is named; in space, branches only when they are highlighted" },
  { "link", type = "boolean", default = true, help = "zooming either view zooms the other to the same timelines" },
  { "opacity", type = "number", min = 0, max = 1, default = 0.8, help = "of the surfaces" },
  value.merge(shared.occlusion, { default = 0.5 }),

  { "close_up", type = "boolean", default = true, help = "a smaller box, if the surfaces keep to a part of the field" },
  shared.title, shared.time_label, shared.box,
  value.merge(shared.legend, { help = "say what the rivers' marks mean" }), shared.up,
  shared.azimuth,
  shared.elevation, shared.samples,
  { "show", type = "choice", choices = { "auto", "all", "rivers", "surfaces" }, default = "auto",
    help = "what a still picture holds; auto is the rivers in SVG and PDF, and otherwise what the window shows" },
}
