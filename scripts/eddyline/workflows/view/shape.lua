-- Facts about a field's box that the parts of `view` share.
local value = require "eddyline.value"
local vec = require "eddyline.vec"

local shape = {}

---@param field eddyline.Field
---@return integer? axis
function shape.flat_axis(field) return value.find(field:info().dims, 1) end

local boxes = setmetatable({}, { __mode = "k" })

---@param field eddyline.Field
---@return number[]
local function box_around_data(field)
  local info = field:info()
  local points = info.steps == 1 and info.valid_fraction < 0.25 and field:random_points { count = 50000 } or {}
  if #points == 0 then return info.bounds end
  local box = {}
  for axis = 1, 3 do
    local found = points:column(axis):summary()
    local margin = 0.08 * (found.max - found.min)
    box[2 * axis - 1] = math.max(found.min - margin, info.bounds[2 * axis - 1])
    box[2 * axis] = math.min(found.max + margin, info.bounds[2 * axis])
  end
  return vec.length(vec.sides(box)) < 0.6 * vec.length(vec.sides(info.bounds)) and box or info.bounds
end

---The box that is shown: the field's or, where the valid cells huddle in a small part of it, that part.
---@param field eddyline.Field
---@return number[] bounds
function shape.box(field)
  boxes[field] = boxes[field] or box_around_data(field)
  return value.copy(boxes[field])
end

---@param field eddyline.Field
---@return number
function shape.longest_side(field) return math.max(table.unpack(vec.sides(shape.box(field)))) end

---The coordinate that is `share` of the way along an axis.
---@param field eddyline.Field
---@param axis integer
---@param share number
---@return number
function shape.level(field, axis, share)
  local bounds = shape.box(field)
  return bounds[2 * axis - 1] + share * (bounds[2 * axis] - bounds[2 * axis - 1])
end

---The point of the box nearest to `point`.
---@param field eddyline.Field
---@param point eddyline.Vec
---@return eddyline.Vec
function shape.inside(field, point)
  local bounds = shape.box(field)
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
