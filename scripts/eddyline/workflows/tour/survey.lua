-- Where a flow has something to see: its critical regions, and the critical points that serve as landmarks.
-- A tour is planned among the coordinates as they are seen, which are the file's times the stretch.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local value, vec = ed.value, ed.vec

local survey = { stages = {} }
local stages = survey.stages

local ENCLOSED = 0.06 -- of the flow, by the default threshold
local LEAST_BITS = 2 -- the four bins of speed alone can give so many
local MOST_GROUND = 300000 -- voxels that shapes are found on; the entropy is smooth at that scale
local CLOSED = 0.02 -- a spiral whose rates of growth and of turning are as this is a closed vortex to the eye
local WALL = 2 -- voxels
local LANDMARK_SHARE = 0.003 -- of the box, around each

---@param sides eddyline.Vec
---@param flat integer?
---@param nodes number Along the longest side.
---@return integer[] dims Of a grid whose cells are nearly cubes.
local function dims_for(sides, flat, nodes)
  local longest = math.max(table.unpack(sides))
  return value.map(sides, function(side, axis)
    return axis == flat and 1 or math.max(math.floor(side / longest * (nodes - 1) + 0.5), 3) + 1
  end)
end

---@param sides eddyline.Vec
---@param flat integer?
---@param voxels number
---@return integer nodes Along the longest side of a grid with about so many.
local function nodes_for(sides, flat, voxels)
  local size = 1
  for axis, side in ipairs(sides) do size = size * (axis == flat and 1 or side / math.max(table.unpack(sides))) end
  return math.floor(math.min((voxels / size) ^ (flat and 1 / 2 or 1 / 3), 512))
end

---@param field eddyline.Field
---@param p table
---@return integer
function survey.default_resolution(field, p)
  local info, flat, sides = field:info(), shape.flat_axis(field, p), shape.sides(field, p, p.stretch)
  local own = info.grid == "uniform" and p.region == "auto" and math.max(table.unpack(info.dims))
    or nodes_for(sides, flat, info.nodes)
  return value.clamp(own, nodes_for(sides, flat, flat and 8000 or 32000),
    nodes_for(sides, flat, flat and 160000 or 9000000))
end

---@class eddyline.Arena
---@field stretch eddyline.Vec
---@field bounds number[]
---@field diagonal number
---@field flat integer?
---@field toward eddyline.Vec From the box to the camera's home.
---@field up eddyline.Vec

---@param scene eddyline.Scene
---@return eddyline.Arena
function stages.arena(scene)
  local p, bounds = scene.params, {}
  local box, flat = shape.box(scene.field, p), shape.flat_axis(scene.field, p)
  for axis, times in ipairs(p.stretch) do
    local low, high = box[2 * axis - 1] * times, box[2 * axis] * times
    if axis == flat then low, high = (low + high) / 2, (low + high) / 2 end
    bounds[2 * axis - 1], bounds[2 * axis] = math.min(low, high), math.max(low, high)
  end
  local toward, up =
    ed.figure.home_direction { flat = flat, up = ("xyz"):find(p.up), azimuth = p.azimuth, elevation = p.elevation }
  return { stretch = p.stretch, bounds = bounds, diagonal = vec.length(vec.sides(bounds)), flat = flat, toward = toward,
    up = up }
end

---@param bounds number[]
---@param dims integer[]
---@return eddyline.Array
local function nodes_of(bounds, dims)
  local step = value.map(vec.sides(bounds), function(side, axis) return side / math.max(dims[axis] - 1, 1) end)
  return ed.array.voxels(vec.add(vec.corners(bounds), step, -0.5), vec.add(vec.sides(bounds), step), dims)
end

---The flow that is shown, on cubic voxels.
---@param scene eddyline.Scene
---@return eddyline.Field
function stages.voxels(scene)
  local field, p, flat = scene.field, scene.params, shape.flat_axis(scene.field, scene.params)
  local info, box = field:info(), shape.within(field, p) or shape.box(field, p)
  local dims = dims_for(shape.sides(field, p, p.stretch), flat, p.resolution)
  if info.grid == "uniform" and value.equal({ dims, box, 0 }, { info.dims, info.bounds, p.min_speed }) then
    return field
  end
  local nodes <close> = nodes_of(box, dims)
  local velocity = field:sample(nodes, p.time) * vec.sub({ 1, 1, 1 }, vec.axis(flat or 0))
  if p.min_speed > 0 then velocity = velocity:norm():ge(p.min_speed * info.max_speed):where(velocity, 0 / 0) end
  return ed.field { dims = dims, bounds = box, velocity = velocity }
end

---The quantity that regions come from, on a grid with a layer of nodes around the box, so that their surfaces close.
---@class eddyline.Ground
---@field grid eddyline.Field
---@field nodes eddyline.Array
---@field values eddyline.Array High in the regions; NaN where there is no flow.
---@field sign 1|-1 Times the quantity.
---@field dims integer[]
---@field low eddyline.Vec
---@field step eddyline.Vec
---@field voxel number The longest step.
---@field inner integer How many nodes lie in the box.

---@param scene eddyline.Scene
---@return eddyline.Scalar
function stages.quantity(scene)
  local name = scene.params.regions_from
  return (name == "entropy" and scene:get("voxels") or scene.field):derive(name, { time = scene.params.time })
end

---@param scene eddyline.Scene
---@return eddyline.Ground
function stages.ground(scene)
  local arena, p = scene:get("arena"), scene.params
  local sides, bounds, step = vec.sides(arena.bounds), {}, {}
  local dims = dims_for(sides, arena.flat, math.min(p.resolution, nodes_for(sides, arena.flat, MOST_GROUND)))
  local inner = dims[1] * dims[2] * dims[3]
  for axis = 1, 3 do
    step[axis] = sides[axis] / math.max(dims[axis] - 1, 1)
    bounds[2 * axis - 1], bounds[2 * axis] = arena.bounds[2 * axis - 1] - step[axis],
      arena.bounds[2 * axis] + step[axis]
    dims[axis] = axis == arena.flat and 1 or dims[axis] + 2
  end
  local nodes, voxel = nodes_of(bounds, dims), math.max(table.unpack(step))
  local low, high = vec.corners(arena.bounds)
  local within <close> = nodes:max(low):min(high)
  local received = scene:received()
  local sign = p.regions_from == "lambda2" and not received and -1 or 1
  local values = received and ed.geometry.smooth(received:contains(within / arena.stretch,
    vec.scale(vec.over(step, value.map(arena.stretch, math.abs)), 2)), dims, ed.array { 1, 2, 1 })
    or scene:get("quantity"):sample(within / arena.stretch) * sign
  if p.min_speed > 0 or received then
    values = values + 0 * scene:get("voxels"):sample(within / arena.stretch):column(1)
  end
  local least = math.min(table.unpack(value.map(step, function(one) return one > 0 and one or voxel end)))
  return {
    grid = ed.field { dims = dims, bounds = bounds, velocity = ed.array(#nodes, { width = 3, type = "float32" }) },
    nodes = nodes, values = (nodes - within):norm():lt(least / 2):where(values, 0 / 0), sign = sign, dims = dims,
    low = vec.corners(bounds), step = value.map(step, function(one) return one > 0 and one or 1 end), voxel = voxel,
    inner = inner,
  }
end

---@param ground eddyline.Ground
---@param points eddyline.Array
---@param bias? number Added to a point's place in voxels before it is rounded down (0.5).
---@return eddyline.Array nodes
function survey.nodes_at(ground, points, bias)
  return ed.geometry.cells((points - ground.low) / ground.step + (bias or 0.5), { 0, 0, 0 }, { 1, 1, 1 }, ground.dims)
end

---@param scene eddyline.Scene
---@return { position: eddyline.Vec, type: string }[]
function stages.critical_points(scene)
  local p, found, info, voxels = scene.params, {}, scene.field:info(), scene:get("voxels")
  -- Resampling would lose some of a coarse field's.
  local own = info.nodes < voxels:info().nodes and p.region == "auto" and p.min_speed == 0
    and info.flat_axis == scene:get("arena").flat
  local points = (own and scene.field or voxels):critical_points { time = p.time }
  local inside = scene:received() and scene:received():contains(
    ed.array(value.map(points, function(point) return point.position end), { width = 3 }))
  for i, point in ipairs(points) do
    local root = point.eigenvalues[1]
    found[#found + 1] = (not inside or inside:get(i) > 0)
      and point.type ~= "degenerate" and { position = vec.times(point.position, p.stretch), type = point.type,
        closed = #point.eigenvalues == 2 and math.abs(root[1]) < CLOSED * math.abs(root[2]) } or nil
  end
  return found
end

---Where there are too many critical points to visit, some: those of the highest entropy that keep apart. Those at the
---box's walls come last, since half of their view is empty.
---@param scene eddyline.Scene
---@return { position: eddyline.Vec, type: string }[]
function stages.landmarks(scene)
  local p, arena, found = scene.params, scene:get("arena"), scene:get("critical_points")
  if #found <= p.landmarks then return found end
  local ground, places = scene:get("ground"), ed.array(value.map(found, function(point) return point.position end))
  local order = (-ground.values:gather(survey.nodes_at(ground, places))):order()
  local margin, low, high = vec.scale(vec.sub({ 1, 1, 1 }, vec.axis(arena.flat or 0)), WALL * ground.voxel),
    vec.corners(arena.bounds)
  local inner = places:max(vec.add(low, margin)):min(vec.sub(high, margin))
  local at_wall = ((places - inner) * margin):norm():gt(0):gather(order)
  order = order:gather(ed.array.stack(at_wall:eq(0):find(), at_wall:find()))
  local rows = order:gather(ed.geometry.spread(places:gather(order), 0.12 * arena.diagonal))
  rows = rows:rows(1, math.min(#rows, (p.landmarks + 3) // 4))
  if #rows > 0 then
    ed.notice(
      ("the tour visits %d of %d critical points; landmarks = %d would visit all"):format(#rows, #found, #found))
  end
  return value.map(rows:table(), function(row) return found[row] end)
end

---@param scene eddyline.Scene
---@return number level Of the ground's values.
function stages.level(scene)
  local ground, p = scene:get("ground"), scene.params
  if scene:received() then return 0.4 end
  if p.threshold ~= "auto" then return p.threshold * ground.sign end
  local level = ground.values:quantile(1 - ENCLOSED)
  level = level == level and level or 0
  local ends = ground.values:summary()
  if ends.max - level <= 1e-5 * (ends.max - ends.min) then level = level - 0.02 * (ends.max - ends.min) end -- a plateau
  return p.regions_from == "entropy" and math.max(level, LEAST_BITS) or level
end

---@class eddyline.Terrain
---@field heights eddyline.Array For each node of the ground: above 0 in a region, and 1 at the highest.
---@field scalar eddyline.Scalar The same.

---@param scene eddyline.Scene
---@return eddyline.Terrain
function stages.terrain(scene)
  local ground, level, arena = scene:get("ground"), scene:get("level"), scene:get("arena")
  local summary, landmarks = ground.values:summary(), scene:get("landmarks")
  local rise = summary.max > level and summary.max - level or 1
  local even = summary.max - summary.min <= 1e-5 * math.abs(summary.max) -- so that only rounding would shape regions
  local heights = even and ground.values * 0 - 1 or (ground.values - level) / rise
  if landmarks[1] then
    local volume = LANDMARK_SHARE * ground.inner * ground.step[1] * ground.step[2] * ground.step[3]
    local reach = arena.flat and math.sqrt(volume / math.pi) or (0.75 * volume / math.pi) ^ (1 / 3)
    local _, distances =
      ed.geometry.nearest(ed.array(value.map(landmarks, function(one) return one.position end)), ground.nodes)
    heights = heights:max(0.3 * (1 - distances / reach))
  end
  heights = heights:isfinite():where(heights:max(-1), -1)
  return { heights = heights, scalar = ground.grid:scalar("height", { values = heights }) }
end

---@class eddyline.TourRegion
---@field number integer
---@field nodes eddyline.Array Of the ground.
---@field center eddyline.Vec
---@field landmarks { position: eddyline.Vec, type: string }[]

---@param scene eddyline.Scene
---@return { [integer]: eddyline.TourRegion, labels: eddyline.Array } regions The largest first; and for each node of
---the ground, its region's number or 0.
function stages.regions(scene)
  local ground = scene:get("ground")
  local found, labels = scene:get("terrain").scalar:regions { above = 0, diagonal = true,
    min_nodes = math.ceil(ground.values:summary().count / 1000) }
  local inside, landmarks, regions, numbers = labels:find(), {}, {}, ed.array(#found + 1)
  for _, landmark in ipairs(#inside > 0 and scene:get("landmarks") or {}) do
    local label =
      labels:get(inside:get(ed.geometry.nearest(ground.nodes:gather(inside), ed.array { landmark.position }):get(1)))
    landmarks[label] = landmarks[label] or {}
    table.insert(landmarks[label], landmark)
  end
  for label, region in ipairs(found) do
    if label <= scene.params.max_regions or landmarks[label] then
      regions[#regions + 1] = { number = #regions + 1, center = region.center, landmarks = landmarks[label] or {},
        nodes = inside:gather(labels:gather(inside):eq(label):find()) }
      numbers:set(label + 1, #regions)
    end
  end
  regions.labels = numbers:gather(labels + 1)
  return regions
end

---Each region's closed surface; in 2D, all their outlines.
---@param scene eddyline.Scene
---@return eddyline.Surface[]|eddyline.Lines
function stages.surfaces(scene)
  local ground, regions, terrain = scene:get("ground"), scene:get("regions"), scene:get("terrain")
  local heights = terrain.heights:le(0):max(regions.labels):where(terrain.heights, -1)
  local all = ground.grid:scalar("height", { values = heights }):isosurface(1e-20)
  if scene:get("arena").flat then return all end
  -- A vertex lies on an edge, one of whose ends is in the region.
  local corners = all.points:gather(all.triangles:column(1))
  local owners = regions.labels:gather(survey.nodes_at(ground, corners, 1e-6))
    :max(regions.labels:gather(survey.nodes_at(ground, corners, 1 - 1e-6)))
  return value.map(regions, function(region) return all:subset(owners:eq(region.number):find()) end)
end

return survey
