-- Rotations, as unit quaternions {x, y, z, w}. The rotation that does nothing looks along -z, with y up.
local ed = require "eddyline"

local value, vec = ed.value, ed.vec

local rotation = {}

---@alias eddyline.Rotation number[]

---@param q eddyline.Rotation
---@param r eddyline.Rotation
---@return number
local function dot(q, r) return vec.dot(q, r) + q[4] * r[4] end

---@param q number[]
---@return eddyline.Rotation
local function unit(q)
  local length = math.sqrt(dot(q, q))
  return value.map(q, function(x) return x / length end)
end

---Shepperd's method: each row is a multiple of the quaternion, and the one with the largest own entry is the most
---exact.
---@param ahead eddyline.Vec Of unit length.
---@param up eddyline.Vec Likewise, and across it.
---@return eddyline.Rotation
function rotation.facing(ahead, up)
  local x, y, z = vec.cross(ahead, up), up, vec.scale(ahead, -1)
  local rows, best = {
    { 1 + x[1] - y[2] - z[3], y[1] + x[2], z[1] + x[3], y[3] - z[2] },
    { y[1] + x[2], 1 - x[1] + y[2] - z[3], z[2] + y[3], z[1] - x[3] },
    { z[1] + x[3], z[2] + y[3], 1 - x[1] - y[2] + z[3], x[2] - y[1] },
    { y[3] - z[2], z[1] - x[3], x[2] - y[1], 1 + x[1] + y[2] + z[3] },
  }, 1
  for i = 2, 4 do best = rows[i][i] > rows[best][best] and i or best end
  return unit(rows[best])
end

---@param q eddyline.Rotation
---@return eddyline.Vec ahead, eddyline.Vec up
function rotation.axes(q)
  local x, y, z, w = table.unpack(q)
  return { -2 * (x * z + y * w), -2 * (y * z - x * w), 2 * (x * x + y * y) - 1 },
    { 2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w) }
end

---@param from eddyline.Rotation
---@param to eddyline.Rotation
---@return number radians
function rotation.angle(from, to) return 2 * math.acos(math.min(math.abs(dot(from, to)), 1)) end

---The short way, at an even rate.
---@param from eddyline.Rotation
---@param to eddyline.Rotation
---@param t number
---@return eddyline.Rotation
function rotation.blend(from, to, t)
  local half = math.max(rotation.angle(from, to) / 2, 1e-9)
  local a, b = math.sin((1 - t) * half), math.sin(t * half) * (dot(from, to) < 0 and -1 or 1)
  return unit(value.map(from, function(x, i) return a * x + b * to[i] end))
end

return rotation
