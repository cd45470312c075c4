-- Seeding curves for a user who has none: coarse surfaces are grown from many, and good ones that differ are picked.
local curves = require "eddyline.workflows.river.curves"
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local stirring = require "eddyline.workflows.common.stirring"
local surfaces = require "eddyline.workflows.river.surfaces"
local tracing = require "eddyline.workflows.common.tracing"

local errors, value, vec = ed.errors, ed.value, ed.vec

local proposals = {}

local CANDIDATES, TIMELINES, VERTICES = 48, 24, 2500
local LENGTH = 0.7 -- of their trials, in box diagonals
local WIDTH = 0.09 -- of a curve, in box diagonals; but at most a third of the box's shortest side

---@param scene eddyline.Scene
---@return number
function proposals.width(scene)
  local sides, flat = shape.sides(scene.field, scene.params), shape.flat_axis(scene.field, scene.params)
  local width = WIDTH * vec.length(sides) * math.min(3 * shape.coverage(scene.field), 1) ^ (1 / 3)
  for axis, side in ipairs(sides) do width = axis ~= flat and math.min(width, side / 3) or width end
  return width
end

---A good surface roams and turns, keeps a fair width without being drawn out, and forks a little.
---@param made eddyline.StreamSurface
---@param turning number Of the streamline through its middle.
---@param reach number The area that it would have if it kept its width and went its length.
---@param width number
---@param stretch eddyline.Vec
---@return number
local function merit(made, turning, reach, width, stretch)
  if not made.branches[1] then return 0 end
  local widest = 0
  for _, front in pairs(surfaces.fronts(made)) do widest = math.max(widest, front.length / width) end
  local forks = #made.branches - 1
  local offsets = made.points * stretch
  local roams = (offsets - value.map({ 1, 2, 3 }, function(axis) return offsets:column(axis):summary().mean end)):norm()
    :summary().rms
  return math.min(made:area() / reach, 1) * math.min(roams / width, 1.3)
    * (0.2 + math.min(turning, 14) / 4) / (1 + (widest / 5) ^ 3)
    * (forks > 0 and 1.7 / (1 + (forks / 7) ^ 2) or 1) * (made.truncated and 0.1 or 1)
end

---@param scene eddyline.Scene
---@return { curves: eddyline.Vec[][], merits: number[], distances: eddyline.Array }
function proposals.candidates(scene)
  local field, p, width = scene.field, scene.params, proposals.width(scene)
  local points = scene:received() and scene:received():seeds(3000, p.seed) or field:random_points { count = 3000,
    seed = p.seed, time = p.time, within = shape.within(field, p),
    min_speed = p.min_speed * field:info().max_speed }
  points = points:gather(tracing.flows_at(field, p, points):find())
  if #points == 0 then
    errors.raise("no curve can be proposed, since %s", field:trace(value.merge(tracing.options(field, p, 1),
      { count = 9, explain = false })):explain() or "there is hardly any flow")
  end
  -- Half where the flow has structure, and half anywhere.
  local count = math.min(CANDIDATES // 2, #points)
  points = ed.array.stack(points:gather(stirring.draw(field, p, points, count, ed.array.random(#points, 1, p.seed))),
    points:rows(1, count))
  local middles, duration = tracing.trace(field, p, points, LENGTH), surfaces.usual_duration(scene, points, LENGTH)
  local opts = value.merge(surfaces.options(scene, field, duration),
    { timelines = TIMELINES, max_vertices = VERTICES, spacing = width / 3, step = 1.5, method = "rk4" })
  local turnings, all = field:trace(value.merge(tracing.options(field, p, 10 * LENGTH),
    { seeds = points, duration = duration, explain = false })):evaluate "turning", curves.across(scene, points, width)
  local reach = 1.5 * LENGTH * vec.length(shape.sides(field, p)) * width
  return { curves = all,
    distances = middles:distances { samples = 24 } / vec.length(shape.sides(field, p)),
    merits = value.map(all, function(curve, i)
      return merit(field:stream_surface(value.merge(opts, { curve = curve })), turnings:get(i), reach, width,
        field:info().stretch)
    end) }
end

---Each time the best, for how much of its family lies in the flow, and how far it keeps from those before.
---@param scene eddyline.Scene
---@return eddyline.Vec[][]
function proposals.pick(scene)
  local found, picked = scene:get("candidates"), {}
  local apart = ed.array(#found.curves) + 0.3
  local merits = (ed.array(found.merits) + 1e-9) * ed.array(value.map(found.curves, function(curve)
    local points = ed.array.stack(table.unpack(value.map(curves.family(scene, curve), function(one)
      return ed.array(one)
    end)))
    return tracing.flows_at(scene.field, scene.params, points):summary().mean ^ 8 + 1e-6
  end))
  for _ = 1, scene.params.count do
    local scores = apart ^ 2 * merits
    local best = (-scores):order():get(1)
    if scores:get(best) <= 0 and picked[1] then break end
    picked[#picked + 1], apart = found.curves[best], apart:min(found.distances:column(best))
  end
  return picked
end

return proposals
