-- Facts about a field's box that the parts of `view` share.
local value = require "eddyline.value"
local vec = require "eddyline.vec"

local shape = {}

---@param field eddyline.Field
---@return integer? axis
function shape.flat_axis(field) return value.find(field:info().dims, 1) end

---@param field eddyline.Field
---@return number
function shape.longest_side(field) return math.max(table.unpack(vec.sides(field:info().bounds))) end

---The coordinate that is `share` of the way along an axis.
---@param field eddyline.Field
---@param axis integer
---@param share number
---@return number
function shape.level(field, axis, share)
  local bounds = field:info().bounds
  return bounds[2 * axis - 1] + share * (bounds[2 * axis] - bounds[2 * axis - 1])
end

---The point of the box nearest to `point`.
---@param field eddyline.Field
---@param point eddyline.Vec
---@return eddyline.Vec
function shape.inside(field, point)
  local bounds = field:info().bounds
  return value.map(point, function(x, axis) return value.clamp(x, bounds[2 * axis - 1], bounds[2 * axis]) end)
end

---@param scene eddyline.Scene
---@return number[]? plane For a layer's look.
function shape.clip(scene)
  local sign, name = scene.params.clip:match("^([+-])(.)$")
  if not sign then return nil end
  local axis, outward = ("xyz"):find(name), sign == "+" and 1 or -1
  local plane = vec.scale(vec.axis(axis), outward)
  plane[4] = outward * shape.level(scene.field, axis, scene.params.clip_at)
  return plane
end

return shape
