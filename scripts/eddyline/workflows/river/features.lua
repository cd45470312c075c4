-- The flow along each timeline: the curvature and torsion of the streamlines that cross it, and other quantities.
local curves = require "eddyline.workflows.river.curves"
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"

local features = { stages = {} }
local stages = features.stages

local SAMPLES, BINS = 16, 10

---By differences of the flow's direction, a cell and a half ahead and behind.
---@param scene eddyline.Scene
---@param river eddyline.River
---@param points eddyline.Array
---@param time? number
---@return eddyline.Array curvature Per cell; NaN beside a wall.
---@return eddyline.Array torsion Its size.
function features.bending(scene, river, points, time)
  local places, reach = points * river.field:info().stretch, 1.5 * scene:get("network").cell
  local function heading(at) return curves.heading(river.field, time or river.time, at) end
  local here = heading(places)
  local ahead = heading(places + heading(places + here * (reach / 2)) * reach)
  local behind = heading(places - heading(places - here * (reach / 2)) * reach)
  local turn = (ahead - behind):norm() / 2
  -- Where a line is nearly straight, its torsion is noise.
  return turn / 1.5, curves.dot(curves.cross(behind, here), ahead):abs() / (turn * turn + 4e-4) / 1.5
end

---Calls `measure` with points along timelines of one river at one time, and stacks what it gives.
---@param scene eddyline.Scene
---@param measure fun(river: eddyline.River, points: eddyline.Array, time: number): eddyline.Array
---@return eddyline.Array rows SAMPLES for each node.
local function sampled(scene, measure)
  local parts, shares, times = {}, ed.array.range(0.5 / SAMPLES, 1 - 0.5 / SAMPLES, SAMPLES), scene.field:info().times
  for _, river in ipairs(scene:get("rivers")) do
    local firsts, counts = {}, {}
    local function flush(time)
      local rows = (ed.array(counts) * shares:reshape(SAMPLES)):floor() + ed.array(firsts)
      parts[#parts + 1], firsts, counts = measure(river, river.surface.points:gather(rows:reshape(1)), time), {}, {}
    end
    for _, branch in ipairs(river.surface.branches) do
      for _, timeline in ipairs(branch.timelines) do
        firsts[#firsts + 1], counts[#counts + 1] = timeline.first, timeline.count
        if scene.params.paths and #times > 1 then flush(river.time + timeline.time) end
      end
    end
    if firsts[1] then flush(river.time) end
  end
  return ed.array.stack(table.unpack(parts))
end

---@param values eddyline.Array SAMPLES for each node.
---@return eddyline.Array nodes
local function nodes_of(values) return (ed.array.range(0, #values - 1, #values) / SAMPLES):floor() + 1 end

---@param values eddyline.Array
---@return eddyline.Array means For each node, of its finite ones; or 0.
local function means(values)
  local finite = values:isfinite()
  local sums = ed.array(#values // SAMPLES, { width = 2 }):add_at(nodes_of(values),
    ed.array.columns(finite:where(values, 0), finite))
  return sums:column(1) / sums:column(2):max(1)
end

---@param scene eddyline.Scene
---@return eddyline.Array rows The curvature and the torsion, SAMPLES times for each node.
function stages.bending(scene)
  return sampled(scene, function(river, points, time)
    return ed.array.columns(features.bending(scene, river, points, time))
  end)
end

---@param scene eddyline.Scene
---@return { curvature: eddyline.Array, torsion: eddyline.Array } means For each node.
function stages.trend(scene)
  return { curvature = means(scene:get("bending"):column(1)), torsion = means(scene:get("bending"):column(2)) }
end

---@param scene eddyline.Scene
---@return eddyline.Array means For each node, of the ellipses' quantity.
function stages.marked(scene)
  local name, scalars = scene.params.ellipses, {}
  return means(sampled(scene, function(river, points, time)
    if name == "speed" then return river.field:sample(points, time):norm() end
    scalars[river.field] = scalars[river.field] or quantity.scalar(river.field, scene.params, name)
    return scalars[river.field]:sample(points, time)
  end))
end

---A histogram of the curvature beside one of the torsion. A value is shared between the two nearest bins.
---@param scene eddyline.Scene
---@return eddyline.Array divergences
function stages.divergences(scene)
  local bending, count = scene:get("bending"), scene:get("network").count
  local counts, firsts = ed.array(2 * BINS * count), (nodes_of(bending) - 1) * (2 * BINS) + 1
  for column = 1, 2 do
    local roots = bending:column(column):sqrt()
    local finite = roots:isfinite()
    local place = finite:where((roots / math.max(roots:quantile(0.99), 0.03)):min(1) * (BINS - 1.001), 0)
    local bins = firsts + (column - 1) * BINS + place:floor()
    counts:add_at(bins, (1 - place % 1) * finite):add_at(bins + 1, place % 1 * finite)
  end
  return ed.solve.divergences(counts:reshape(2 * BINS))
end

---The mean closest point distances, in world units.
---@param scene eddyline.Scene
---@return eddyline.Array
function stages.distances(scene) return scene:get("timelines"):distances { samples = 10 } end

return features
