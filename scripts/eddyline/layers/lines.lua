-- Streamlines or pathlines with their own seeds.
local ed = require "eddyline"
local scenery = require "eddyline.workflows.common.scenery"
local seeding = require "eddyline.workflows.common.seeding"
local shape = require "eddyline.workflows.common.shape"
local shared = require "eddyline.workflows.common.params"
local tint = require "eddyline.layers.common.tint"

local value = ed.value

---@param kind string
---@return fun(field: eddyline.Field, p: table): boolean
local function seeded(kind) return function(_, p) return p.seeding == kind end end

---@param field eddyline.Field
---@param p table
---@return string
local function default_seeding(field, p)
  if p.file ~= "" then return "file" end
  if p.seeds[1] then return "points" end
  if p.rake ~= "auto" then return "rake" end
  if p.sphere ~= "auto" then return "sphere" end
  return shape.flat_axis(field, p) and not p.pathlines and "even" or "flow"
end

local SEEDS = { "file", "seeds", "rake", "sphere" }

local params = {
  { "pathlines", type = "boolean", default = false, when = shared.is_unsteady,
    help = "follow particles through the time steps" },
  { "file", type = "string", default = "", meta = "FILE", yields_to = SEEDS, help = "a table or a VTK file of seeds" },
  { "seeds", type = "numbers", default = {}, placed = true, meta = "X,Y,Z,...", when = seeded "points",
    yields_to = SEEDS,
    check = function(numbers)
      if #numbers % 3 ~= 0 then ed.errors.raise("seeds need three numbers each, and there are %d", #numbers) end
    end, help = "the seeds themselves" },
  { "rake", type = "numbers", length = 6, auto = true, default = "auto", placed = true, meta = "X,Y,Z,X,Y,Z",
    when = seeded "rake", yields_to = SEEDS, help = "the ends of a row of seeds; auto lies across the flow" },
  { "sphere", type = "numbers", length = 4, auto = true, default = "auto", placed = true, meta = "X,Y,Z,R",
    when = seeded "sphere", yields_to = SEEDS,
    help = "the centre and radius of a ball of seeds; auto lies in the middle" },
  { "seeding", type = "choice", choices = { "flow", "random", "even", "rake", "sphere", "points", "file" },
    default = default_seeding, follows = { "file", "seeds", "rake", "sphere", "pathlines" },
    help = "where lines start; by default at the seeds that are given, or else as in view" },
  { "count", type = "integer", min = 0, max = 10000000, slider = { 1, 5000 }, log = true, follows = { "seeding" },
    default = function(_, p) return (p.seeding == "rake" or p.seeding == "sphere") and 40 or 120 end,
    when = function(_, p) return p.seeding ~= "points" and p.seeding ~= "file" end,
    help = "the number of lines; by default 120, or 40 from a rake or a sphere" },
  { "direction", type = "choice", choices = { "both", "forward", "backward" }, default = "both",
    help = "which way to trace from each seed" },
  { "length", type = "number", min = 0, slider = { 0, 5 }, follows = { "seeding" },
    default = function(_, p) return (p.seeding == "flow" or p.seeding == "random") and 0.8 or 2 end,
    help = "the longest a line runs each way, in box diagonals; 0 is no limit; by default 2, or 0.8 at random" },
  { "duration", type = "number", min = 0, default = 0, help = "the longest time it runs each way; 0 is no limit" },
  shared.min_speed, shared.method, shared.step, shared.max_steps,
  { "radius", type = "number", above = 0, max = 0.1, slider = { 0.0003, 0.015 }, log = true, follows = { "count" },
    default = function(field, p)
      return shape.flat_axis(field, p) and 0.0012 or shared.tube_radius(field, p, math.max(p.count, 500))
    end, help = "of the tubes, as a share of the box's longest side" },
  { "arrows", type = "boolean", default = shared.is_flat, help = "mark the direction of the flow; by default in 2D" },
}

local stages = {}

---@param layer eddyline.SceneLayer
---@return eddyline.Array?
function stages.given_seeds(layer)
  if layer.seeding == "points" then return ed.array(layer.seeds):reshape(3) end
  if layer.seeding ~= "file" then return nil end
  if layer.file == "" then ed.errors.raise("layer %s: seeding is file, but file is missing", layer.id) end
  return ed.open_points(layer.file, { field = layer.field })
end

---@param layer eddyline.SceneLayer
---@return eddyline.Lines
function stages.lines(layer)
  local field, placed = layer.field, {}
  if layer.seeding == "rake" and layer.rake == "auto" then placed.rake = seeding.default_rake(field, layer) end
  if layer.seeding == "sphere" and layer.sphere == "auto" then placed.sphere = seeding.default_sphere(field, layer) end
  local opts = seeding.trace_options(field, setmetatable(placed, { __index = layer }), layer.count,
    layer:get("given_seeds"))
  return field:trace(value.merge(opts, { explain = false }))
end

---@param layer eddyline.SceneLayer
---@return eddyline.Array
function stages.values(layer)
  local lines, scalar = layer:get("lines"), layer:get("scalar")
  if scalar then return scalar:sample(lines) end
  return lines:values(layer.color_by == "time" and "time" or "speed")
end

---@param layer eddyline.SceneLayer
---@return { look: eddyline.Look, width: number, head_width: number } style The widths are factors on the radius.
function stages.style(layer)
  local colors = tint.colors(layer, layer:get("values"), "ink")
  return { look = { color = colors, name = "layer " .. layer.id, lift = 1, pickable = true }, width = 1,
    head_width = 1 }
end

ed.layer.add("lines", {
  help = "streamlines or pathlines with their own seeds",
  params = tint.with_params(params, { also = { "time" } }),
  stages = tint.with_stages(stages),
  build = function(layer, scene)
    ---@type any What `scenery` needs of a scene.
    local shown = { field = layer.field, params = layer, get = function(_, name) return scene:get(name) end }
    local lines, style = layer:get("lines"), layer:get("style")
    local built = { layers = { ed.layer.tubes(lines, scenery.line_look(shown, style.width, style.look)) },
      report = { lines = #lines } }
    if layer.arrows then built.layers[2] = scenery.arrows(shown, lines, style.look.color, style.head_width) end
    if layer.order > 0 then built.explanation = lines:explain() or #lines == 0 and "it has no seeds" or nil end
    return tint.finish(layer, built)
  end,
})
