-- The parameters of `graph`. A default may depend on those before it.
local ed = require "eddyline"
local links = require "eddyline.workflows.graph.links"
local placing = require "eddyline.workflows.graph.placing"
local regions = require "eddyline.workflows.graph.regions"
local shared = require "eddyline.workflows.common.params"

local value = ed.value

---@param field eddyline.Field
---@param p table
---@return boolean
local function has_future(field, p) return p.time < field:info().times[field:info().steps] end

---@type eddyline.Declaration[]
return {
  shared.flat, shared.region, shared.stretch,

  { "count", type = "integer", min = 1, max = 300000, slider = { 100, 10000 }, log = true, default = 3000,
    group = "Objects", help = "the number of lines, from random seeds" },
  { "region_size", type = "integer", min = 2, max = 10000, slider = { 2, 30 }, default = regions.default_size,
    placed = true,
    follows = { "flat", "region" }, help = "the side of a region, in cells; by default 5, or more on a large grid" },
  { "link_distance", type = "number", above = 0, max = 50, slider = { 0.5, 8 }, default = 2,
    help = "lines and features that come this near are linked, in cells" },
  { "cores", type = "boolean", default = false, help = "add vortex cores, as the kind C" },
  { "kinds", type = "string", meta = "NAME,...", default = function()
    return table.concat(ed.kind.names("graph"), ",")
  end,
    check = links.own_kinds, needs = links.owners, when = function() return ed.kind.names("graph")[1] ~= nil end,
    help = "the kinds that scripts add; by default all that are defined" },
  { "pathlines", type = "boolean", default = has_future, placed = true, when = has_future,
    help = "pathlines, objects at several instants, and the tracks of critical points; by default for unsteady data" },
  { "instants", type = "integer", min = 2, max = 50, slider = { 2, 12 }, default = 4,
    when = function(_, p) return p.pathlines end, help = "how many, evenly over up to 50 time steps from `time`" },

  value.merge(shared.min_speed, { group = "Tracing" }),
  { "length", type = "number", above = 0, max = 1000, slider = { 0.02, 5 }, log = true, follows = { "flat" },
    default = function(field, p) return shared.is_flat(field, p) and 0.4 or shared.over_map(0.25, 0.6)(field, p) end,
    help = "the longest a streamline runs each way, in box diagonals; by default 0.6, and less in 2D and on maps" },
  shared.method,
  { "step", type = "number", min = 1e-3, max = 1e6, slider = { 0.05, 2 }, log = true,
    default = function(field, p) return 2 * shared.step.default(field, p) end,
    help = "the length of a step, in cells; by default 0.5, or less on a coarse grid" },
  shared.max_steps,

  { "clusters", type = "integer", min = 1, max = 64, slider = { 2, 20 }, default = 8, group = "Attributes",
    help = "how many the attribute cluster has" },
  { "metric", type = "choice", choices = { "mcp", "frechet" }, default = "mcp",
    help = "between the lines of a cluster: the mean closest point distance, or Fréchet's" },
  { "bins", type = "choice", choices = { "even", "log", "quantile" }, default = "even",
    help = "how the next split parts an attribute into five levels" },
  { "formula", type = "string", default = "", meta = "FORMULA",
    check = function(text) return text == "" or ed.formula.check(text) end,
    help = "over a kind's attributes, such as curl / speed; the menus then offer to split by it" },

  { "edges", type = "integer", min = 0, max = 10000, slider = { 0, 100 }, default = 20, group = "Graph",
    help = "the heaviest so many of each type are drawn" },
  { "edge_limits", type = "string", default = "", meta = "L-R=5,...", check = placing.edge_limits,
    help = "other numbers for some types; 0 hides one" },
  { "strength", type = "integer", min = 1, max = 1 << 30, slider = { 1, 200 }, log = true, default = 1,
    help = "connectors are shown for the pairs that have at least so many" },
  { "rings", type = "boolean", default = true, help = "lay an inspected neighbourhood out in rings" },
  { "guidance", type = "boolean", default = true, help = "bars for how much a split by each attribute would tell" },

  { "shown", type = "integer", min = 1, max = 100000, slider = { 20, 3000 }, log = true, default = 140,
    group = "Volume", help = "the most lines of a kind that are drawn" },
  { "radius", type = "number", above = 0, max = 0.1, slider = { 0.0003, 0.015 }, log = true,
    follows = { "shown", "flat" }, default = function(field, p)
      return shared.is_flat(field, p) and 0.0007 or shared.tube_radius(field, p, 2 * p.shown)
    end,
    help = "of the tubes, as a share of the box's longest side; by default thinner when there are more" },
  value.merge(shared.occlusion, { default = 0.6 }),

  shared.title, shared.time_label, shared.box, shared.legend, shared.up, shared.azimuth, shared.elevation,
  shared.samples,
  { "show", type = "choice", choices = { "auto", "all", "graph", "history", "volume" }, default = "auto",
    help = "what a still picture holds; auto is the graph in SVG and PDF, and otherwise what the window shows" },
  { "write", type = "string", default = "", meta = "NODE",
    help = "the node whose objects a .vtp or .csv holds; by default the first that is selected, or L" },
}
