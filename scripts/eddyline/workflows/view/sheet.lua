-- The stream surface of the rake.
local coloring = require "eddyline.workflows.view.coloring"
local ed = require "eddyline"
local seeding = require "eddyline.workflows.common.seeding"
local shape = require "eddyline.workflows.common.shape"

local value, vec = ed.value, ed.vec

local stages = {}

---It runs for as long as most lines from the rake do.
---@param scene eddyline.Scene
---@return eddyline.StreamSurface
function stages.surface(scene)
  local p, rake = scene.params, scene.params.rake
  local opts = seeding.trace_options(scene.field, p, 0)
  local seeds =
    ed.array.range(0.05, 0.95, 10) * vec.sub({ table.unpack(rake, 4, 6) }, rake) + { table.unpack(rake, 1, 3) }
  local trial <close> = scene.field:trace(value.merge(opts, { seeds = seeds, explain = false }))
  local _, first, last = trial:reduce(trial:values("time") - p.time)
  local usual = last:max(-first):quantile(0.6)
  return scene.field:stream_surface {
    curve = { { table.unpack(rake, 1, 3) }, { table.unpack(rake, 4, 6) } },
      duration = opts.duration or usual > 0 and usual or 1,
    direction = p.direction, method = p.method, time = opts.time, start = opts.start, within = opts.within,
    min_speed = opts.min_speed, timelines = 150, spacing = vec.length(shape.sides(scene.field, p)) / 120,
  }
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.sheet(scene)
  if not scene.params.surface then return {} end
  local p, made = scene.params, scene:get("surface")
  local values = p.color_by == "speed" and made.speeds or p.color_by == "time" and made.times
    or coloring.fills_space(scene) and coloring.at_points(scene, made.points)
  return { ed.layer.surface(made, { color = values and coloring.apply(scene, values) or ed.themes[p.theme].solid,
    back = "#ffffff50", opacity = p.surface_opacity, lit = not shape.flat_axis(scene.field, p),
    clip = shape.clip(scene), name = "surface" }) }
end

return stages
