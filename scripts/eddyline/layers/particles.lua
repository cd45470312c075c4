-- Particles with fading trails. Their paths are traced once, and each frame only looks up where they are. A path runs
-- both ways from a random seed, so the particles stay evenly spread however the flow gathers them.
local ed = require "eddyline"
local paths = require "eddyline.layers.common.paths"
local shape = require "eddyline.workflows.common.shape"
local shared = require "eddyline.workflows.common.params"
local tint = require "eddyline.layers.common.tint"

local value = ed.value

local PACE = 0.08 -- of the box's longest side, that a fast particle covers in a second
local FADE = 0.12 -- of a life, over which a particle appears or vanishes
local COHORTS = 6 -- that are alive at once in an unsteady flow
local LEAST_STEPS = 40 -- along a path, so that it is smooth on a coarse grid too
local TRAIL_POINTS = 7
local BEHIND = ed.array.range(1, 0, TRAIL_POINTS):transpose() -- each point of a trail, as a share of its length

local stages = {}

---@param layer eddyline.SceneLayer
---@return boolean
local function follows_time(layer) return layer.pathlines and layer.field:info().steps > 1 end

---@param layer eddyline.SceneLayer
---@param count integer
---@param time number
---@param seed integer
---@return eddyline.Array
local function scatter(layer, count, time, seed)
  return layer.field:random_points { count = count, time = time, seed = seed,
    within = shape.within(layer.field, layer) }
end

---@param layer eddyline.SceneLayer
---@return number time At which the flow is typical. A series often starts from rest.
local function typical_time(layer)
  local times = layer.field:info().times
  return follows_time(layer) and times[#times // 2 + 1] or layer.time
end

---@param layer eddyline.SceneLayer
---@return number rate The field's time for each second of animation; 0 if nothing moves.
function stages.rate(layer)
  local field, time = layer.field, typical_time(layer)
  local points = scatter(layer, 4000, time, 1)
  local speeds = (field:drift(points, field:sample(points, time)) * layer.stretch):norm()
  local fast = speeds:filter(speeds):quantile(0.85)
  if fast ~= fast then return 0 end
  return PACE * layer.speed * shape.longest_side(field, layer, layer.stretch) / fast
end

---@param layer eddyline.SceneLayer
---@param opts table Those that differ from trace to trace.
---@return eddyline.Paths
local function trace(layer, opts)
  local info = layer.field:info()
  local cells = PACE * layer.speed * layer.lifetime * info.nodes ^ (1 / info.dimensions) -- that a path crosses
  local lines <close> = layer.field:trace(value.merge({ duration = layer.lifetime * layer:get("rate") / 2,
    step = value.clamp(cells / LEAST_STEPS, 0.02, 0.5),
    close_loops = false, explain = false, within = shape.within(layer.field, layer) }, opts))
  return paths.new(layer.field, lines)
end

---@param layer eddyline.SceneLayer
---@return eddyline.Paths
function stages.streamlines(layer)
  return trace(layer, { seeds = scatter(layer, layer.count, layer.time, layer.seed), time = layer.time })
end

---@class eddyline.Trails
---@field points eddyline.Array TRAIL_POINTS rows for each particle, which is at the last of them.
---@field strength eddyline.Array Of each particle, from 0 to 1.

---@param age eddyline.Array As a share of a life.
---@return eddyline.Array
local function strength_at(age) return (age:min(-age + 1) / FADE):max(0):min(1) end

---Each particle starts again as soon as its path ends.
---@param layer eddyline.SceneLayer
---@param clock number
---@return eddyline.Trails
local function steady_trails(layer, clock)
  local all, rate = layer:get("streamlines"), layer:get("rate")
  local count, span = #all.from, all.to - all.from
  local age = (ed.array.random(count, 1, layer.seed + 1) + span ^ -1 * (clock * rate)) % 1
  local times = all.from + age * span - BEHIND * (layer.trail * rate)
  return { points = paths.at(all, ed.array.range(1, count, count), times), strength = strength_at(age) }
end

---A cohort is seeded in the middle of its life. Trails that reach back before the first step follow the flow of that.
---@param layer eddyline.SceneLayer
---@param number integer
---@return { paths: eddyline.Paths, middle: number, earlier: eddyline.Paths? }
local function release(layer, number)
  local times, rate = layer.field:info().times, layer:get("rate")
  local middle = times[1] + number * layer.lifetime * rate / COHORTS
  local start = value.clamp(middle, times[1], times[#times])
  local seeds = scatter(layer, math.ceil(layer.count / COHORTS), start, layer.seed + 7919 * (number + COHORTS))
  local cohort = { paths = trace(layer, { seeds = seeds, start = start }), middle = middle }
  local from = cohort.paths.from
  if #from > 0 and layer.trail > 0 and from:min() < times[1] + 1e-6 * rate then
    cohort.earlier = trace(layer, { seeds = paths.at(cohort.paths, ed.array.range(1, #from, #from), from),
      time = times[1], direction = "backward", duration = layer.trail * rate })
  end
  return cohort
end

---The cohorts that have been traced, by number. It reads all that they depend on, and so is emptied when that changes.
---@param layer eddyline.SceneLayer
---@return table
function stages.cohorts(layer)
  return { alive = {}, given = { layer:get("rate"), layer.lifetime, layer.trail, layer.count, layer.seed, layer.field,
    shape.within(layer.field, layer) } }
end

---@param layer eddyline.SceneLayer
---@param cohort { paths: eddyline.Paths, middle: number, earlier: eddyline.Paths? }
---@return eddyline.Trails
local function cohort_trails(layer, cohort)
  local all, now, rate, first = cohort.paths, layer.time, layer:get("rate"), layer.field:info().times[1]
  local rows = (all.from:le(now + 1e-6 * rate) * all.to:ge(now - 1e-6 * rate)):find()
  local times = ed.array(#rows) + now - BEHIND * (layer.trail * rate)
  local points = paths.at(all, rows, times)
  if cohort.earlier and #cohort.earlier.kept > 0 and now - layer.trail * rate < first then
    local kept = cohort.earlier.kept
    local places = ed.array(#all.from):add_at(kept, ed.array.range(1, #kept, #kept)):gather(rows)
    local early = times:lt(first) * places:gt(0) * all.from:gather(rows):lt(first + 1e-6 * rate)
    points = early:reshape(1):where(paths.at(cohort.earlier, places:max(1), times), points)
  end
  return { points = points,
    strength = strength_at(ed.array(#rows) + (0.5 + (now - cohort.middle) / (layer.lifetime * rate))) }
end

---@param layer eddyline.SceneLayer
---@return eddyline.Trails
local function unsteady_trails(layer)
  local store, alive, points, strengths = layer:get("cohorts"), {}, {}, {}
  local newest = math.floor((layer.time - layer.field:info().times[1]) / (layer.lifetime * layer:get("rate")) * COHORTS)
    + COHORTS // 2
  for number = newest - COHORTS + 1, newest do
    alive[number] = store.alive[number] or release(layer, number)
    local trails = cohort_trails(layer, alive[number])
    points[#points + 1], strengths[#strengths + 1] = trails.points, trails.strength
  end
  store.alive = alive
  return { points = ed.array.stack(table.unpack(points)), strength = ed.array.stack(table.unpack(strengths)) }
end

---The colours must stand still while the particles move, so their range is that of the whole region.
---@param layer eddyline.SceneLayer
---@return eddyline.Array
function stages.values(layer) return tint.values_at(layer, scatter(layer, 5000, layer.time, 1)) end

---@param layer eddyline.SceneLayer
---@param trails eddyline.Trails
---@return eddyline.Layer[]
local function draw(layer, trails)
  local count, flat = #trails.strength, shape.flat_axis(layer.field, layer)
  local heads = trails.points:gather(ed.array.range(TRAIL_POINTS, TRAIL_POINTS * count, count))
  local colors = layer.color_by == "none" and ed.array(count) + ed.color.bytes(tint.solid(layer, "ink"))
    or tint.colors(layer, tint.values_at(layer, heads), "ink") --[[@as eddyline.Array]]
  local owners = (ed.array.range(1, count, count) + BEHIND * 0):reshape(1)
  local alphas = (trails.strength * (-BEHIND + 1) * 230):reshape(1)
  local look = { lit = false, opacity = layer.opacity, pickable = false, lift = flat and 3 or nil }
  local function with_alpha(rgba, alpha) return ed.array.columns(rgba:column(1, 3), alpha):convert("uint8") end
  return {
    ed.layer.tubes(layer.field:lines(trails.points, ed.array(count) + TRAIL_POINTS),
      value.merge(look, { color = with_alpha(colors:gather(owners), alphas), min_pixels = 0.3 * layer.size })),
    ed.layer.spheres(heads, value.merge(look,
      { color = with_alpha(colors, trails.strength * 255), min_pixels = 0.5 * layer.size, lift = flat and 4 or nil })),
  }
end

local params = tint.with_params {
  { "count", type = "integer", min = 1, max = 200000, slider = { 100, 20000 }, log = true, default = 2500,
    help = "how many there are" },
  { "pathlines", type = "boolean", default = function(field) return field:info().steps > 1 end,
    when = shared.is_unsteady,
    help = "move with the scene's time, and not with the clock through one instant; by default if there are steps" },
  { "speed", type = "number", min = 1e-3, max = 100, slider = { 0.1, 10 }, log = true, default = 1,
    help = "at 1, a fast particle crosses the box in about 12 seconds" },
  { "trail", type = "number", min = 0, max = 10, slider = { 0, 2 }, default = 0.45, help = "its length, in seconds" },
  { "lifetime", type = "number", min = 0.1, max = 100, slider = { 1, 12 }, default = 4,
    help = "the seconds after which a particle starts again" },
  { "size", type = "number", above = 0, max = 50, slider = { 1, 8 }, default = 3, help = "a particle's diameter" },
}
for i, declared in ipairs(params) do
  if declared[1] == "color_by" then -- a flat view's background has the speed's colours, and would hide them
    params[i] = value.merge(declared, { help = "a quantity or a formula; by default the speed in 3D, and none in 2D",
      default = function(field, p) return shape.flat_axis(field, p) and "none" or declared.default(field, p) end })
  end
end

ed.layer.add("particles", {
  help = "moving particles with fading trails",
  params = params,
  stages = tint.with_stages(stages),
  build = function(layer, scene)
    local rate = layer:get("rate")
    if rate == 0 then return { explanation = "the flow is still or masked everywhere", report = { lines = 0 } } end
    local trails = follows_time(layer) and unsteady_trails(layer) or steady_trails(layer, scene.clock)
    if #trails.strength == 0 then
      return { explanation = "no particle moves: the flow is still or masked at this time", report = { lines = 0 } }
    end
    return tint.finish(layer, { layers = draw(layer, trails), report = { lines = #trails.strength, rate = rate } })
  end,
})
