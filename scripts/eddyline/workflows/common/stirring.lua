-- Where the velocity changes quickly along the flow: in jets, vortices and wakes, and not in the uniform stream or
-- the still air that would hide them. On a map with levels, in the jets.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local vec = ed.vec

local stirring = {}

---Picks some of the points, likelier such ones.
---@param field eddyline.Field
---@param params table
---@param points eddyline.Array
---@param count integer
---@param lots eddyline.Array A random number for each point.
---@return eddyline.Array rows
function stirring.draw(field, params, points, count, lots)
  local velocity = field:sample(points, params.time)
  local speed = velocity:norm()
  local drift = field:drift(points, velocity)
  local ahead = points + drift / (drift * field:info().stretch):norm() * (0.01 * vec.length(shape.sides(field, params)))
  local change = (field:sample(ahead, params.time) - velocity):norm() / (speed + speed:summary().mean)
  if shape.is_layered(field, params) then change = speed ^ 1.5 end
  local weight = (change / change:quantile(0.97)):min(1) ^ 2
  weight = weight:isfinite():where(weight, 0) + 0.004
  -- A weighted draw without replacement (Efraimidis and Spirakis).
  return (-lots:log() / weight):order():rows(1, count)
end

return stirring
