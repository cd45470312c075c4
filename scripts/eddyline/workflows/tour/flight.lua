-- The camera's path through its stops, and its frames. Positions follow a B-spline; the camera faces a target that
-- moves from stop to stop, and is turned by interpolating rotations.
local ed = require "eddyline"
local rotation = require "eddyline.workflows.tour.rotation"

local errors, value, vec = ed.errors, ed.value, ed.vec

local flight = { RATE = 30 }

local LONGEST = 3600 -- seconds
local SAMPLES = 80 -- on each leg, to measure it
local SPEED = 0.62 -- in distances to the target a second
local CRUISING = { solid = 0.35, flat = 0.08 } -- nearer than this many box diagonals it does not slow down
local TURN, MOST_TURN = math.rad(48), math.rad(2.9) * flight.RATE -- a second
local EASING = 0.3 -- seconds over which the lingering dies away
local PUSH = 0.2 -- of the square of the viewing distance, over the gap to the skeleton

---@class eddyline.Frame: eddyline.Viewpoint
---@field leg number 1 at the first stop, 2 at the second, and so on; between them, by the time.

---@class eddyline.Flight
---@field stops eddyline.Viewpoint[]
---@field lead? integer How many of them come before the first viewpoint: 1 if an overview has been added, else 0.
---@field arrivals integer[] The frame of each stop.
---@field frames eddyline.Frame[]

---Half of the way around, level with the horizon; further out if the targets are far apart.
---@param a eddyline.Viewpoint
---@param b eddyline.Viewpoint
---@param arena eddyline.Arena
---@return eddyline.Vec toward, number distance
local function swing(a, b, arena)
  local from, to = vec.sub(a.position, a.target), vec.sub(b.position, b.target)
  local distance = math.max(math.sqrt(vec.length(from) * vec.length(to)),
    math.min((arena.flat and 1.1 or 0.7) * vec.length(vec.sub(a.target, b.target)), arena.diagonal))
  if a.passing then distance = vec.length(from) end
  local first, second = vec.across(from, arena.up), vec.across(to, arena.up)
  first = first or second or vec.across(a.up, arena.up) or a.up
  local elevation = math.pi / 2 - (vec.angle(from, arena.up) + vec.angle(to, arena.up)) / 2
  local level = vec.rotate(first, arena.up, vec.turn(first, second or first, arena.up) / 2)
  return vec.add(vec.scale(level, math.cos(elevation)), arena.up, math.sin(elevation)), distance
end

---The point between two stops. Within a region it is where the straight way comes nearest to the skeleton, pushed
---away the more the nearer that is; unless that would pass close by the target, or behind it.
---@param a eddyline.Viewpoint
---@param b eddyline.Viewpoint
---@param arena eddyline.Arena
---@param skeleton eddyline.Skeleton?
---@return eddyline.Vec
function flight.between(a, b, arena, skeleton)
  local target, toward, distance = vec.lerp(a.target, b.target, 0.5), swing(a, b, arena)
  if skeleton and not arena.flat then
    local straight = ed.array.range(0.35, 0.65, 7) * vec.sub(b.position, a.position) + a.position
    local rows, gaps = ed.geometry.nearest(skeleton.samples, straight)
    local nearest = gaps:order():get(1)
    local point, gap = { straight:get(nearest) }, math.max(gaps:get(nearest), 1e-9 * distance)
    local pushed = vec.add(point, vec.sub(point, { skeleton.samples:get(rows:get(nearest)) }),
      math.min(PUSH * distance ^ 2 / gap, 0.8 * distance) / gap)
    if vec.dot(vec.sub(pushed, target), toward) > 0.65 * distance then return pushed end
  end
  return vec.add(target, toward, distance)
end

---@class eddyline.Pose
---@field position eddyline.Vec
---@field ahead eddyline.Vec
---@field distance number
---@field along number
---@field turn eddyline.Rotation

---Gives the poses their rotations. Between the stops' own ups the horizon stays level; near a pole, where there is
---none, the last up is carried along.
---@param poses eddyline.Pose[]
---@param a eddyline.Viewpoint
---@param b eddyline.Viewpoint
---@param upright eddyline.Vec
local function orient(poses, a, b, upright)
  local level, ups = true, {}
  for _, pose in ipairs(poses) do level = level and math.abs(vec.dot(pose.ahead, upright)) < 0.96 end
  for i, pose in ipairs(poses) do
    ups[i] = vec.across(level and upright or ups[i - 1] or a.up, pose.ahead)
      or vec.across(poses[i - 1].ahead, pose.ahead)
  end
  local first, last = vec.turn(ups[1], a.up, poses[1].ahead), vec.turn(ups[#ups], b.up, poses[#poses].ahead)
  local roll = (last - first + math.pi) % (2 * math.pi) - math.pi
  for i, pose in ipairs(poses) do
    pose.turn = rotation.facing(pose.ahead, vec.rotate(ups[i], pose.ahead, first + roll * value.smoothstep(pose.along)))
  end
end

---@param positions eddyline.Vec[]
---@param a eddyline.Viewpoint
---@param b eddyline.Viewpoint
---@param arena eddyline.Arena
---@return eddyline.Pose[]
local function poses_along(positions, a, b, arena)
  local lengths, poses = { 0 }, {}
  for i = 2, #positions do
    lengths[i] = lengths[i - 1] + vec.length(vec.sub(positions[i], positions[i - 1])) + 1e-9 * arena.diagonal
  end
  for i, position in ipairs(positions) do
    local along = lengths[i] / lengths[#lengths]
    local sight = vec.sub(vec.lerp(a.target, b.target, a.passing and along or value.smoothstep(along)), position)
    local distance = vec.length(sight)
    if arena.flat then distance = math.max(math.abs(sight[arena.flat]), 1e-6 * arena.diagonal) end
    poses[i] = { position = position, along = along, distance = math.max(distance, 1e-9 * arena.diagonal),
      ahead = arena.flat and vec.scale(arena.toward, -1) or distance > 0 and vec.unit(sight) or poses[i - 1].ahead }
  end
  orient(poses, a, b, arena.up)
  return poses
end

---The camera covers equal lengths in equal times, but for turns that would be too quick, and the lingering.
---@param poses eddyline.Pose[]
---@param lingers number[] Seconds, at each end.
---@param arena eddyline.Arena
---@param pace number
---@return number[] times Of each pose.
local function schedule(poses, lingers, arena, pace)
  local times = { 0 }
  for i = 2, #poses do
    local from, to = poses[i - 1], poses[i]
    local speed = pace * SPEED * math.max(to.distance, CRUISING[arena.flat and "flat" or "solid"] * arena.diagonal)
    times[i] = times[i - 1] + math.max(vec.length(vec.sub(to.position, from.position)) / speed,
      rotation.angle(from.turn, to.turn) / math.min(pace * TURN, MOST_TURN), 1e-6)
  end
  local total, easing = times[#times], EASING / pace
  local function spent(time) return (1 - math.exp(-time / easing)) / (1 - math.exp(-total / easing)) end
  return value.map(times, function(time)
    return time + (lingers[1] * spent(time) + lingers[2] * (1 - spent(total - time))) / pace
  end)
end

---@param frames eddyline.Frame[] Gains those after the leg's first stop, up to its last.
---@param leg integer
---@param poses eddyline.Pose[]
---@param times number[]
---@param curve fun(shares: eddyline.Array): eddyline.Vec[]
local function add_frames(frames, leg, poses, times, curve)
  local count, at, places = math.ceil(times[#times] * flight.RATE), 1, {}
  for frame = 1, count do
    local time = times[#times] * frame / count
    while at + 1 < #times and times[at + 1] < time do at = at + 1 end
    places[frame] = at - 1 + math.min((time - times[at]) / (times[at + 1] - times[at]), 1)
  end
  for frame, position in ipairs(curve(ed.array(places) / SAMPLES)) do
    local before = math.min(math.floor(places[frame]), SAMPLES - 1)
    local from, to, share = poses[before + 1], poses[before + 2], places[frame] - before
    local ahead, up = rotation.axes(rotation.blend(from.turn, to.turn, share))
    frames[#frames + 1] = { position = position, up = up, leg = leg + frame / count,
      target = vec.add(position, ahead, from.distance + share * (to.distance - from.distance)) }
  end
end

---@param stops eddyline.Viewpoint[]
---@param arena eddyline.Arena
---@param skeletons eddyline.Skeleton[]
---@param opts { pace: number, linger: number }
---@return eddyline.Flight
function flight.plan(stops, arena, skeletons, opts)
  local points, parameters = { stops[1].position }, { 0 }
  for i = 2, #stops do
    local a, b = stops[i - 1], stops[i]
    points[2 * i - 2], points[2 * i - 1] = flight.between(a, b, arena, a.region == b.region and skeletons[a.region]),
      b.position
  end
  for i = 2, #points do -- centripetal, which keeps the curve from swinging out
    parameters[i] = parameters[i - 1] + math.sqrt(vec.length(vec.sub(points[i], points[i - 1])) / arena.diagonal + 1e-4)
  end
  local through, knots = ed.array(points), ed.array(parameters)
  local frames, arrivals = { { position = stops[1].position, target = stops[1].target, up = stops[1].up, leg = 1 } },
    { 1 }
  local function linger(stop) return stop.passing and 0 or stop.overview and opts.linger or opts.linger / 2 end
  local legs, seconds = {}, 0
  for leg = 1, #stops - 1 do
    local from, to = parameters[2 * leg - 1], parameters[2 * leg + 1]
    local function curve(shares) return ed.geometry.spline(through, knots, shares * (to - from) + from):table() end
    local poses = poses_along(curve(ed.array.range(0, 1, SAMPLES + 1)), stops[leg], stops[leg + 1], arena)
    local times = schedule(poses, { linger(stops[leg]), linger(stops[leg + 1]) }, arena, opts.pace)
    legs[leg], seconds = { poses, times, curve }, seconds + times[#times]
  end
  if seconds > LONGEST then
    errors.raise("a tour of %.0f seconds is past the limit of %d; raise the pace, or linger less", seconds, LONGEST)
  end
  for leg, parts in ipairs(legs) do
    add_frames(frames, leg, table.unpack(parts))
    arrivals[leg + 1] = #frames
  end
  return { stops = stops, frames = frames, arrivals = arrivals }
end

---@param planned eddyline.Flight
---@param progress number From 0 to 1.
---@return eddyline.Frame
function flight.at(planned, progress)
  local place = 1 + progress * (#planned.frames - 1)
  local from, share = planned.frames[math.floor(place)], place % 1
  local to = planned.frames[math.floor(place) + 1] or from
  return { position = vec.lerp(from.position, to.position, share), target = vec.lerp(from.target, to.target, share),
    up = vec.lerp(from.up, to.up, share), leg = from.leg + share * (to.leg - from.leg) }
end

---@param planned eddyline.Flight
---@param stop integer
---@return number progress
function flight.arrival(planned, stop) return (planned.arrivals[stop] - 1) / math.max(#planned.frames - 1, 1) end

---@param view eddyline.Viewpoint
---@param arena eddyline.Arena
---@return { position: eddyline.Vec, target: eddyline.Vec, up: eddyline.Vec } view In the file's coordinates.
function flight.in_world(view, arena)
  return { position = vec.over(view.position, arena.stretch), target = vec.over(view.target, arena.stretch),
    up = value.copy(view.up) }
end

return flight
