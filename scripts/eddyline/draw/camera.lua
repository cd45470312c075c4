-- Cameras: framing a box, moving, and projecting. Each function returns a new camera.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---@class eddyline.Camera
---@field position eddyline.Vec
---@field target eddyline.Vec
---@field up eddyline.Vec
---@field fov_degrees number Vertical.
---@field parallel? boolean No perspective; the picture spans what it would at the target's distance.
---@field stretch? eddyline.Vec Multiplies each coordinate before anything is seen. `up` is a direction as seen.

---@class eddyline.Rect
---@field x number
---@field y number Runs down.
---@field width number
---@field height number

local camera_module = {}

---@type eddyline.Declaration[]
camera_module.options = {
  { "position", type = "numbers", length = 3, required = true },
  { "target", type = "numbers", length = 3, required = true },
  { "up", type = "numbers", length = 3, default = { 0, 0, 1 } },
  { "fov_degrees", type = "number", min = 0.01, max = 170, default = 26 },
  { "parallel", type = "boolean" },
  { "stretch", type = "numbers", length = 3 },
}

local AS_THEY_ARE = { 1, 1, 1 }

---@param camera eddyline.Camera
---@param from eddyline.Vec
---@param to eddyline.Vec
---@return eddyline.Vec way As it is seen.
local function way(camera, from, to)
  local stretch = camera.stretch or AS_THEY_ARE
  return { (to[1] - from[1]) * stretch[1], (to[2] - from[2]) * stretch[2], (to[3] - from[3]) * stretch[3] }
end

---The point that lies `times` a direction away from another, where the direction is as the camera sees it.
---@param camera eddyline.Camera
---@param from eddyline.Vec
---@param direction eddyline.Vec As it is seen.
---@param times? number
---@return eddyline.Vec point
function camera_module.go(camera, from, direction, times)
  return vec.add(from, vec.over(direction, camera.stretch or AS_THEY_ARE), times)
end
local go = camera_module.go

---The camera's unit directions, as they are seen, and the distance to its target.
---@param camera eddyline.Camera
---@return eddyline.Vec right, eddyline.Vec up, eddyline.Vec ahead, number distance
function camera_module.axes(camera)
  local sight = way(camera, camera.position, camera.target)
  local ahead = vec.unit(sight)
  local right = vec.unit(vec.cross(ahead, camera.up))
  return right, vec.cross(right, ahead), ahead, vec.length(sight)
end

---A camera in its normal form; or an error that starts with `where`.
---@param given any
---@param where string
---@return eddyline.Camera
function camera_module.check(given, where)
  local camera = options.check(camera_module.options, given, where, "key")
  if value.find(camera.stretch or {}, 0) then errors.raise("%s: stretch must have no 0", where) end
  local right, _, ahead, distance = camera_module.axes(camera)
  if not value.is_finite(ahead[1] + distance) then
    errors.raise("%s: position and target must be different points", where)
  end
  if not value.is_finite(right[1]) then errors.raise("%s: up must not lie along the line of sight", where) end
  return camera
end

---A camera looking into a rectangle.
---@class eddyline.Projection
---@field camera eddyline.Camera
---@field center number[] Where the target falls.
---@field focal number
---@field right eddyline.Vec
---@field up eddyline.Vec
---@field ahead eddyline.Vec
---@field distance number
---@field pane? eddyline.Rect In a figure.
---@field rect? eddyline.Rect The part of that in which layers show.
local Projection = {}
Projection.__index = Projection

---How a camera maps space onto a picture whose middle is at `center`.
---@param camera eddyline.Camera
---@param height number What the field of view spans.
---@param center number[]
---@return eddyline.Projection
function camera_module.projection(camera, height, center)
  local self = { camera = camera, center = center, focal = height / 2 / math.tan(math.rad(camera.fov_degrees) / 2) }
  self.right, self.up, self.ahead, self.distance = camera_module.axes(camera)
  return setmetatable(self, Projection)
end

---@param point eddyline.Vec
---@return number depth Along the line of sight; the distance to the target everywhere, without perspective.
function Projection:depth(point)
  return self.camera.parallel and self.distance or vec.dot(way(self.camera, self.camera.position, point), self.ahead)
end

---@param point eddyline.Vec
---@return number? x, number? y Nil behind the eye.
---@overload fun(self: eddyline.Projection, points: userdata): eddyline.Array Rows of x and y; NaN behind the eye.
function Projection:project(point)
  if type(point) == "userdata" then
    local offsets = (point - self.camera.position) * (self.camera.stretch or 1)
    local function along(axis)
      return offsets:column(1) * axis[1] + offsets:column(2) * axis[2] + offsets:column(3) * axis[3]
    end
    local depths = not self.camera.parallel and along(self.ahead)
    local scales = self.focal / (depths and depths:gt(0):where(depths, 0 / 0) or self.distance)
    return array.columns(along(self.right), -along(self.up)) * scales + self.center
  end
  local offset = way(self.camera, self.camera.position, point)
  local depth = self.camera.parallel and self.distance or vec.dot(offset, self.ahead)
  if depth <= 1e-4 * self.distance then return nil end
  local scale = self.focal / depth
  return self.center[1] + scale * vec.dot(offset, self.right), self.center[2] - scale * vec.dot(offset, self.up)
end

---The point under (x, y), at the target's depth or at that of `level`.
---@param x number
---@param y number
---@param level? eddyline.Vec
---@return eddyline.Vec
function Projection:unproject(x, y, level)
  local camera = self.camera
  level = level or camera.target
  local scale = self:depth(level) / self.focal
  local middle = go(camera, camera.position, self.ahead, vec.dot(way(camera, camera.position, level), self.ahead))
  return go(camera, go(camera, middle, self.right, (x - self.center[1]) * scale), self.up, (self.center[2] - y) * scale)
end

---The lines of sight through some places of the picture. A step of one direction is a unit of depth.
---@param places eddyline.Array|number[][] Rows of x and y.
---@return eddyline.Array origins Level with the eye. Either result is one row if it is the same for all.
---@return eddyline.Array directions
function Projection:rays(places)
  if value.type(places) ~= "eddyline.Array" then places = array(places, { width = 2 }) end
  local camera, stretch = self.camera, self.camera.stretch or AS_THEY_ARE
  local scale = (camera.parallel and self.distance or 1) / self.focal
  local offsets = (places:column(1) - self.center[1]) * vec.over(vec.scale(self.right, scale), stretch)
    + (places:column(2) - self.center[2]) * vec.over(vec.scale(self.up, -scale), stretch)
  local ahead = vec.over(self.ahead, stretch)
  if camera.parallel then return offsets + camera.position, array { ahead } end
  return array { camera.position }, offsets + ahead
end

---@param view eddyline.Projection
---@param normal eddyline.Vec As it is seen.
---@param offset number From the eye, in lengths of the normal.
---@return number[] plane
local function seen_plane(view, normal, offset)
  local plane = vec.times(normal, view.camera.stretch or AS_THEY_ARE)
  return { plane[1], plane[2], plane[3], vec.dot(plane, view.camera.position) + offset }
end

local BEAM_SIDES = 48

---The region that is seen within a circle of the picture, for `cut` and `keep` in ed.layer.restyle.
---@param x number
---@param y number
---@param radius number
---@return eddyline.Array planes
function Projection:beam(x, y, radius)
  options.check_one({ type = "numbers", length = 2 }, { x, y }, "beam: x and y")
  options.check_one({ type = "number", above = 0 }, radius, "beam: the radius")
  local planes = {}
  for side = 1, BEAM_SIDES do
    local across, down = math.cos(2 * math.pi * side / BEAM_SIDES), math.sin(2 * math.pi * side / BEAM_SIDES)
    local slope = (radius + across * (x - self.center[1]) + down * (y - self.center[2])) / self.focal
    local outward = vec.add(vec.scale(self.right, across), self.up, -down)
    planes[side] = self.camera.parallel and seen_plane(self, outward, slope * self.distance)
      or seen_plane(self, vec.add(outward, self.ahead, -slope), 0)
  end
  return array(planes)
end

---The region that is nearer to the eye than a point, for `cut` and `keep` in ed.layer.restyle.
---@param point eddyline.Vec
---@return eddyline.Array planes
function Projection:in_front_of(point)
  options.check_one({ type = "numbers", length = 3 }, point, "in_front_of: the point")
  return array { seen_plane(self, self.ahead, vec.dot(way(self.camera, self.camera.position, point), self.ahead)) }
end

---The rectangle around a box's corners; nil if one is behind the eye.
---@package
---@param bounds number[]
---@return eddyline.Rect?
function Projection:extent(bounds)
  local left, top, right, bottom = math.huge, math.huge, -math.huge, -math.huge
  for corner = 0, 7 do
    local x, y = self:project { bounds[1 + (corner & 1)], bounds[3 + (corner >> 1 & 1)], bounds[5 + (corner >> 2)] }
    if not x then return nil end
    left, top, right, bottom = math.min(left, x), math.min(top, y), math.max(right, x), math.max(bottom, y)
  end
  return { x = left, y = top, width = right - left, height = bottom - top }
end

---The camera with its position and target both moved.
---@param camera eddyline.Camera
---@param offset eddyline.Vec
---@return eddyline.Camera
function camera_module.move(camera, offset)
  return value.merge(camera, { position = vec.add(camera.position, offset), target = vec.add(camera.target, offset) })
end

---The camera nearer or farther.
---@param camera eddyline.Camera
---@param factor number Above 1 comes nearer.
---@param anchor? eddyline.Vec Stays where it is in the picture; the target by default.
---@return eddyline.Camera
function camera_module.zoom(camera, factor, anchor)
  anchor = anchor or camera.target
  return value.merge(camera, {
    position = vec.lerp(anchor, camera.position, 1 / factor),
    target = vec.lerp(anchor, camera.target, 1 / factor),
  })
end

---Turns about the target like a turntable, stopping short of the poles.
---@param camera eddyline.Camera
---@param around number Degrees about the camera's up.
---@param over number Degrees towards it.
---@return eddyline.Camera
function camera_module.orbit(camera, around, over)
  local right, _, ahead = camera_module.axes(camera)
  local pole = vec.unit(camera.up)
  local elevation = math.deg(math.asin(value.clamp(-vec.dot(ahead, pole), -1, 1)))
  local offset = way(camera, camera.target, camera.position)
  offset = vec.rotate(offset, right, math.rad(elevation - value.clamp(elevation + over, -89.9, 89.9)))
  return value.merge(camera, { position = go(camera, camera.target, vec.rotate(offset, pole, math.rad(around))) })
end

---A camera part of the way between two, swinging around the target.
---@param from eddyline.Camera
---@param to eddyline.Camera
---@param t number
---@return eddyline.Camera
function camera_module.blend(from, to, t)
  local a, b = way(from, from.target, from.position), way(from, to.target, to.position)
  local direction, target = vec.lerp(vec.unit(a), vec.unit(b), t), vec.lerp(from.target, to.target, t)
  if vec.length(vec.cross(direction, to.up)) < 1e-3 then return to end
  return value.merge(to,
    { target = target, position = go(from, target, vec.unit(direction), vec.length(a) ^ (1 - t) * vec.length(b) ^ t) })
end

---The camera that shows a box as large as fits, centred.
---@param bounds number[]
---@param toward eddyline.Vec From the box to the camera.
---@param up eddyline.Vec
---@param parallel boolean
---@param room { width: number, height: number } What the box may fill...
---@param height number ...of a picture this high.
---@param stretch? eddyline.Vec
---@param fov_degrees? number (26)
---@return eddyline.Camera
function camera_module.frame(bounds, toward, up, parallel, room, height, stretch, fov_degrees)
  local center, diagonal = vec.center(bounds), vec.length(vec.times(vec.sides(bounds), stretch or AS_THEY_ARE))
  local camera = {
    position = go({ stretch = stretch }, center, vec.unit(toward), 3 * diagonal), stretch = stretch, target = center,
    up = up, fov_degrees = fov_degrees or 26,
    parallel = parallel or nil,
  }
  for _ = 1, parallel and 1 or 8 do
    local projection = camera_module.projection(camera, height, { 0, 0 })
    local seen = projection:extent(bounds)
    if not seen then break end
    if not parallel then
      local middle = projection:unproject(seen.x + seen.width / 2, seen.y + seen.height / 2)
      camera = camera_module.move(camera, vec.sub(middle, camera.target))
    end
    local factor = math.min(room.width / seen.width, room.height / seen.height)
    camera = camera_module.zoom(camera, parallel and factor or math.min(factor, projection.distance / (0.8 * diagonal)))
  end
  return camera
end

return camera_module
