-- The regions' skeletons, after Gagvani and Silver, "Parameter-Controlled Volume Thinning"; and the lines seeded on
-- them.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local survey = require "eddyline.workflows.tour.survey"
local tracing = require "eddyline.workflows.common.tracing"

local value, vec = ed.value, ed.vec

local stages = {}

local STRONG_PEAK = 0.5 -- of the way from the threshold to the highest
local AROUND_SIGHT = 0.04 -- box diagonals, within which its seeds lie

---A place that must be seen: a landmark, which has a type, or a strong peak.
---@alias eddyline.Sight { position: eddyline.Vec, type: string?, height: number, number: integer }

---@class eddyline.Skeleton
---@field points eddyline.Array
---@field edges eddyline.Array
---@field samples eddyline.Array Evenly spaced along the edges.
---@field directions eddyline.Array At those, on the side of the major direction.
---@field depths eddyline.Array From those to the region's surface.
---@field start eddyline.Vec The lower of the two points that are furthest apart.
---@field sights eddyline.Sight[]

---@param ground eddyline.Ground
---@return integer[] offsets From a node to its neighbours.
local function neighbours(ground)
  local offsets, stride = { 0 }, 1
  for _, count in ipairs(ground.dims) do
    for i = 1, count > 1 and #offsets or 0 do
      table.move({ offsets[i] - stride, offsets[i] + stride }, 1, 2, #offsets + 1, offsets)
    end
    stride = stride * count
  end
  return { table.unpack(offsets, 2) }
end

---@param points eddyline.Array
---@param up eddyline.Vec
---@return eddyline.Vec low, eddyline.Vec high
local function furthest_apart(points, up)
  local best, longest = nil, -1
  for i = 1, #points do
    local distances = (points - { points:get(i) }):norm()
    if distances:summary().max > longest then best, longest = { i, distances }, distances:summary().max end
  end
  local a, b = { points:get(best[1]) }, { points:get(best[2]:eq(longest):find():get(1)) }
  if vec.dot(vec.sub(b, a), up) < 0 then return b, a end
  return a, b
end

---@param points eddyline.Array
---@param spacing number
---@param up eddyline.Vec
---@return eddyline.Skeleton skeleton Without its depths and sights.
local function join(points, spacing, up)
  local edges, start, finish = ed.geometry.spanning_tree(points), furthest_apart(points, up)
  local samples, directions = { { points:get(1) } }, { up }
  for i, edge in ipairs(edges:table()) do
    local from = { points:get(edge[1]) }
    local way = vec.sub({ points:get(edge[2]) }, from)
    local direction, steps = vec.scale(vec.unit(way), vec.dot(way, vec.sub(finish, start)) < 0 and -1 or 1),
      math.ceil(vec.length(way) / spacing)
    if i == 1 then directions[1] = direction end
    for step = 1, steps do
      samples[#samples + 1], directions[#samples + 1] = vec.add(from, way, step / steps), direction
    end
  end
  return { points = points, edges = edges, samples = ed.array(samples), directions = ed.array(directions),
    start = start }
end

---The landmarks, and the strong peaks that keep away from those and from each other.
---@param scene eddyline.Scene
---@param region eddyline.TourRegion
---@param peaks eddyline.Array Nodes.
---@return eddyline.Sight[]
local function sights_of(scene, region, peaks)
  local ground, heights, spacing = scene:get("ground"), scene:get("terrain").heights,
    scene.params.separation * scene:get("arena").diagonal
  local sights = value.map(region.landmarks, function(landmark)
    return value.merge(landmark, { height = math.huge })
  end)
  peaks = peaks:gather((-heights:gather(peaks)):order())
  for _, node in ipairs(peaks:gather(ed.geometry.spread(ground.nodes:gather(peaks), spacing)):table()) do
    local position, apart = { ground.nodes:get(node) }, #sights < #region.landmarks + scene.params.views
    for _, landmark in ipairs(region.landmarks) do
      apart = apart and vec.length(vec.sub(landmark.position, position)) > math.max(spacing, 2 * ground.voxel)
    end
    sights[#sights + 1] = apart and { position = position, height = heights:get(node) } or nil
  end
  return sights
end

---@param scene eddyline.Scene
---@return eddyline.Skeleton[]
function stages.skeletons(scene)
  local ground, terrain, offsets = scene:get("ground"), scene:get("terrain"), neighbours(scene:get("ground"))
  local depths = scene:get("regions")[1] and terrain.scalar:distance { below = 1e-30 }:values()
  local numbered = 0
  return value.map(scene:get("regions"), function(region)
    local nodes = region.nodes
    local depth, height, around, highest = depths:gather(nodes), terrain.heights:gather(nodes), 0, STRONG_PEAK
    for _, offset in ipairs(offsets) do
      around, highest = depths:gather(nodes + offset) + around, terrain.heights:gather(nodes + offset):max(highest)
    end
    local sights = sights_of(scene, region, nodes:gather(height:ge(highest):find()))
    for _, sight in ipairs(sights) do sight.number, numbered = numbered + 1, numbered + 1 end
    -- Every corner on the surface is a ridge too, and would grow a twig.
    local ridge = ((depth - around / #offsets):gt(scene.params.thinness * ground.voxel) * depth:gt(1.5 * ground.voxel))
      :max(depth:eq(depth:summary().max)):find()
    local points = ed.array.stack(ed.array(value.map(sights, function(sight) return sight.position end), { width = 3 }),
      ground.nodes:gather(nodes:gather(ridge:gather((-depth:gather(ridge)):order()))))
    local spacing = ground.voxel * math.max(1.5, (#points / 400) ^ 0.5)
    local skeleton = join(points:gather(ed.geometry.spread(points, spacing)), ground.voxel / 2, scene:get("arena").up)
    skeleton.depths, skeleton.sights = depths:gather(survey.nodes_at(ground, skeleton.samples)):max(2 * ground.voxel),
      sights
    return skeleton
  end)
end

---@param count integer
---@param seed integer
---@param flat integer?
---@return eddyline.Array points At random in the unit ball, or disc.
local function in_ball(count, seed, flat)
  local points = (ed.array.random(4 * count + 40, 3, seed) * 2 - 1) * vec.sub({ 1, 1, 1 }, vec.axis(flat or 0))
  return points:gather(points:norm():le(1):find():rows(1, count))
end

---Evenly along the skeleton, spread through the region's depth there; and around each sight.
---@param scene eddyline.Scene
---@param skeleton eddyline.Skeleton
---@param count integer
---@param seed integer
---@return eddyline.Array seeds As they are seen.
---@return eddyline.Array sights The number of the one that each is around, or 0.
local function seeds_on(scene, skeleton, count, seed)
  local arena, around = scene:get("arena"), scene.params.around
  local rows = (ed.array.range(0.5, count - 0.5, count) * (#skeleton.samples / math.max(count, 1))):floor() + 1
  local seeds, sights = skeleton.samples:gather(rows) + in_ball(count, seed, arena.flat) * skeleton.depths:gather(rows),
    ed.array(count)
  for number, sight in ipairs(skeleton.sights) do
    seeds = ed.array.stack(seeds,
      in_ball(around, seed + number, arena.flat) * (AROUND_SIGHT * arena.diagonal) + sight.position)
    sights = ed.array.stack(sights, ed.array(around) + sight.number)
  end
  return seeds, sights
end

---@class eddyline.Seeded
---@field lines eddyline.Lines
---@field groups eddyline.Array Each line's region, or -1 for one of the context.
---@field sights eddyline.Array The one that each was seeded around, or -1.
---@field explanation? string Why there are none.
---@field seeds eddyline.Array Of the lines of the regions, which come first; as they are seen.

---@param scene eddyline.Scene
---@return eddyline.Seeded
function stages.seeded(scene)
  local field, p, arena, skeletons = scene.field, scene.params, scene:get("arena"), scene:get("skeletons")
  local shares = ed.array(value.map(skeletons, function(skeleton)
    return (skeleton.sights[1] and 0 or 0.3) + #skeleton.samples * scene:get("ground").voxel / 2 / arena.diagonal
  end), { width = 1 })
  local seeds, groups, sights = ed.array(0, { width = 3 }), ed.array(0), ed.array(0)
  for number, skeleton in ipairs(skeletons) do
    local own, around = seeds_on(scene, skeleton,
      math.ceil(p.count * shares:get(number) / math.max(shares:summary().sum, 1)), p.seed + (number << 32))
    local flowing = tracing.flows_at(field, p, own / arena.stretch):find()
    seeds, sights = ed.array.stack(seeds, own:gather(flowing)), ed.array.stack(sights, around:gather(flowing))
    groups = ed.array.stack(groups, ed.array(#flowing) + number)
  end
  local count = p.context + (skeletons[1] and 0 or p.count)
  local size = math.max(shape.coverage(field), 0.01) * vec.length(shape.sides(field, p)) ^ 2 / 2.2
  local context = field:trace(value.merge(tracing.options(field, p, 2 * p.length), { count = count, seed = p.seed,
    spacing = arena.flat and math.sqrt(size) * 1.45 / math.max(count, 1) ^ 0.82 or nil, explain = not skeletons[1] }))
  return { lines = tracing.trace(field, p, seeds / arena.stretch, p.length):join(context), seeds = seeds,
    sights = ed.array.stack(sights:where(sights, -1), ed.array(#context) - 1),
    groups = ed.array.stack(groups, ed.array(#context) - 1), explanation = not skeletons[1] and context:explain()
      or nil }
end

---@param scene eddyline.Scene
---@return eddyline.Lines
function stages.lines(scene) return scene:get("seeded").lines end

return stages
