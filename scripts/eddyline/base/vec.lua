-- Vectors of three numbers, as plain lists.
local vec = {}

---@alias eddyline.Vec number[]

---The sum.
---@param a eddyline.Vec
---@param b eddyline.Vec
---@param times? number Multiplies b.
---@return eddyline.Vec
function vec.add(a, b, times)
  times = times or 1
  return { a[1] + times * b[1], a[2] + times * b[2], a[3] + times * b[3] }
end

---The difference.
---@param a eddyline.Vec
---@param b eddyline.Vec
---@return eddyline.Vec
function vec.sub(a, b) return vec.add(a, b, -1) end

---Times a number.
---@param a eddyline.Vec
---@param times number
---@return eddyline.Vec
function vec.scale(a, times) return { a[1] * times, a[2] * times, a[3] * times } end

---@param a eddyline.Vec
---@param b eddyline.Vec
---@return eddyline.Vec product Axis by axis.
function vec.times(a, b) return { a[1] * b[1], a[2] * b[2], a[3] * b[3] } end

---@param a eddyline.Vec
---@param b eddyline.Vec
---@return eddyline.Vec quotient Axis by axis.
function vec.over(a, b) return { a[1] / b[1], a[2] / b[2], a[3] / b[3] } end

---The point that share of the way from a to b.
---@param a eddyline.Vec
---@param b eddyline.Vec
---@param t number
---@return eddyline.Vec
function vec.lerp(a, b, t) return vec.add(a, vec.sub(b, a), t) end

---The scalar product.
---@param a eddyline.Vec
---@param b eddyline.Vec
---@return number
function vec.dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end

---The vector product.
---@param a eddyline.Vec
---@param b eddyline.Vec
---@return eddyline.Vec
function vec.cross(a, b) return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] } end

---The Euclidean one.
---@param a eddyline.Vec
---@return number
function vec.length(a) return math.sqrt(vec.dot(a, a)) end

---Scaled to length 1.
---@param a eddyline.Vec
---@return eddyline.Vec
function vec.unit(a) return vec.scale(a, 1 / vec.length(a)) end

---The unit vector along x, y or z.
---@param index integer 1, 2 or 3
---@return eddyline.Vec
function vec.axis(index) return { index == 1 and 1 or 0, index == 2 and 1 or 0, index == 3 and 1 or 0 } end

---Turned about an axis.
---@param a eddyline.Vec
---@param axis eddyline.Vec Of unit length.
---@param angle number Radians, anticlockwise seen from the axis's tip.
---@return eddyline.Vec
function vec.rotate(a, axis, angle)
  local along = vec.scale(axis, vec.dot(a, axis))
  return vec.add(vec.add(along, vec.sub(a, along), math.cos(angle)), vec.cross(axis, a), math.sin(angle))
end

---@param a eddyline.Vec
---@param b eddyline.Vec
---@return number radians From 0 to pi.
function vec.angle(a, b) return math.atan(vec.length(vec.cross(a, b)), vec.dot(a, b)) end

---@param from eddyline.Vec
---@param to eddyline.Vec
---@param axis eddyline.Vec Of unit length, and across both.
---@return number radians That `rotate` turns the one by to point along the other.
function vec.turn(from, to, axis) return math.atan(vec.dot(vec.cross(from, to), axis), vec.dot(from, to)) end

---@param a eddyline.Vec
---@param axis eddyline.Vec
---@return eddyline.Vec? direction Of the part of `a` that is across the axis; nil if it has next to none.
function vec.across(a, axis)
  local part = vec.cross(vec.cross(axis, a), axis)
  return vec.length(part) > 1e-12 * vec.length(a) * vec.dot(axis, axis) and vec.unit(part) or nil
end

---The two corners of a box.
---@param bounds number[] xmin, xmax, ymin, ymax, zmin, zmax
---@return eddyline.Vec low
---@return eddyline.Vec high
function vec.corners(bounds) return { bounds[1], bounds[3], bounds[5] }, { bounds[2], bounds[4], bounds[6] } end

---The middle of a box.
---@param bounds number[]
---@return eddyline.Vec
function vec.center(bounds)
  local low, high = vec.corners(bounds)
  return vec.lerp(low, high, 0.5)
end

---The lengths of its sides.
---@param bounds number[]
---@return eddyline.Vec
function vec.sides(bounds)
  local low, high = vec.corners(bounds)
  return vec.sub(high, low)
end

return vec
