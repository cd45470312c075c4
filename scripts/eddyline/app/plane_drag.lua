-- The geometry of dragging a layer's plane: where its handle is, and what a move of the pointer makes of the plane.
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---A plane as it is taken hold of. Lengths and directions "as seen" are those of the stretched axes.
---@class eddyline.Grip
---@field view eddyline.Projection
---@field box number[]
---@field stretch eddyline.Vec
---@field normal eddyline.Vec Of unit length.
---@field axis? integer If the plane is given as x, y or z.
---@field anchor eddyline.Vec A point of the plane, within the box if the plane meets it.
---@field facing eddyline.Vec The unit normal as seen, on the eye's side.
---@field reach eddyline.Vec From the anchor to the tip of the handle.
---@field from number[] The anchor, in the figure's points.
---@field to number[] The tip, likewise.

local plane_drag = {}

local LENGTH = 72 -- of the handle in points, seen from its side
local END_ON = 0.3 -- a handle that looks shorter than this share is dragged up and down
local SNAP = math.rad(4) -- a normal this near to an axis becomes that axis
local AXES = { "x", "y", "z" }

---@param box number[]
---@param point eddyline.Vec
---@return eddyline.Vec
local function clamped(box, point)
  return value.map(point, function(x, axis) return value.clamp(x, box[2 * axis - 1], box[2 * axis]) end)
end

---Projecting onto the box and the plane in turn leads to a point of both, if there is one.
---@param box number[]
---@param stretch eddyline.Vec
---@param normal eddyline.Vec
---@param through eddyline.Vec
---@return eddyline.Vec
local function anchor_of(box, stretch, normal, through)
  local point, across = through, vec.over(vec.over(normal, stretch), stretch)
  for _ = 1, 30 do
    point = clamped(box, point)
    point = vec.add(point, across, vec.dot(normal, vec.sub(through, point)) / vec.dot(normal, across))
  end
  return point
end

---@param spec table A layer with `normal` and `through`.
---@param box number[]
---@param view eddyline.Projection
---@return eddyline.Grip? grip Nil if it is behind the eye.
function plane_drag.grip(spec, box, view)
  local normal, through, axis = vec.unit(spec.normal), value.copy(spec.through), nil
  for i, name in ipairs(AXES) do
    if type(spec[name]) == "number" then normal, through[i], axis = vec.axis(i), spec[name], i end
  end
  local stretch = view.camera.stretch or { 1, 1, 1 }
  local anchor, facing = anchor_of(box, stretch, normal, through), vec.unit(vec.over(normal, stretch))
  if vec.dot(facing, view.ahead) > 1e-3 then facing = vec.scale(facing, -1) end
  local reach = vec.over(vec.scale(facing, LENGTH * view:depth(anchor) / view.focal), stretch)
  local from, to = { view:project(anchor) }, { view:project(vec.add(anchor, reach)) }
  if not (from[1] and to[1] and value.is_finite(from[1] + to[1])) then return nil end
  return { view = view, box = box, stretch = stretch, normal = normal, axis = axis, anchor = anchor, facing = facing,
    reach = reach, from = from, to = to }
end

---@param x number
---@param digits integer After the point.
---@return number
local function rounded(x, digits)
  if digits <= 0 then return math.floor(x / 10.0 ^ -digits + 0.5) * 10.0 ^ -digits end
  return math.floor(x * 10.0 ^ digits + 0.5) / 10.0 ^ digits
end

---@param grip eddyline.Grip
---@return boolean
function plane_drag.is_end_on(grip)
  return (grip.to[1] - grip.from[1]) ^ 2 + (grip.to[2] - grip.from[2]) ^ 2 < (END_ON * LENGTH) ^ 2
end

---How many lengths of the handle a move of the pointer stands for, so that the handle stays under it.
---@param grip eddyline.Grip
---@param dx number
---@param dy number
---@return number
local function lengths_moved(grip, dx, dy)
  local across, down = grip.to[1] - grip.from[1], grip.to[2] - grip.from[2]
  local squared = across * across + down * down
  if plane_drag.is_end_on(grip) then return dy / LENGTH end
  local share = (dx * across + dy * down) / squared
  local anchor, tip = grip.view:depth(grip.anchor), grip.view:depth(vec.add(grip.anchor, grip.reach))
  return share * anchor / math.max(tip - share * (tip - anchor), 1e-3 * anchor) -- allows for perspective
end

---Moves the plane along its normal, as far as it meets the box.
---@param grip eddyline.Grip
---@param dx number Points.
---@param dy number
---@return table changes For layer:set.
function plane_drag.move(grip, dx, dy)
  local box, rate = grip.box, vec.dot(grip.normal, grip.reach)
  local sides, half, aligned = vec.sides(box), 0, nil
  for axis, part in ipairs(grip.normal) do
    half = half + math.abs(part * sides[axis] / rate) / 2
    if math.abs(part) == 1 then aligned = axis end
  end
  if not aligned then half = 0.98 * half end -- at a corner, nothing would be left of it
  local middle = vec.dot(grip.normal, vec.sub(vec.center(box), grip.anchor)) / rate
  local lengths = value.clamp(lengths_moved(grip, dx, dy), middle - half, middle + half)
  local through = vec.add(grip.anchor, grip.reach, lengths)
  for axis, side in ipairs(sides) do
    if grip.reach[axis] ~= 0 and side > 0 then
      through[axis] = rounded(through[axis], 3 - math.floor(math.log(side, 10)))
    end
  end
  if aligned then through = clamped(box, through) end
  if grip.axis then return { [AXES[grip.axis]] = through[grip.axis] } end
  return { through = through }
end

---Turns the plane about its anchor, so that the tip of the handle follows the pointer.
---@param grip eddyline.Grip
---@param dx number Points.
---@param dy number
---@return table changes For layer:set.
function plane_drag.tilt(grip, dx, dy)
  local view = grip.view
  local right, up = vec.dot(grip.facing, view.right) + dx / LENGTH, vec.dot(grip.facing, view.up) - dy / LENGTH
  local toward = math.sqrt(math.max(1 - right * right - up * up, 0))
  local facing = vec.unit(vec.add(vec.add(vec.scale(view.right, right), view.up, up), view.ahead, -toward))
  for axis = 1, 3 do
    if math.abs(facing[axis]) > math.cos(SNAP) then facing = vec.axis(axis) end
  end
  local normal = vec.unit(vec.times(facing, grip.stretch))
  if vec.dot(normal, grip.normal) < 0 then normal = vec.scale(normal, -1) end
  local changes = { through = grip.anchor,
    normal = value.map(normal, function(x) return (tonumber(("%.3g"):format(x)) or x) + 0.0 end) }
  if grip.axis then changes[AXES[grip.axis]] = "auto" end
  return changes
end

return plane_drag
