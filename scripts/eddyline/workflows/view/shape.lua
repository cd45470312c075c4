-- Facts about a field's box that the parts of `view` share.
local ed = require "eddyline"
local field_module = require "eddyline.field"
local value = require "eddyline.value"
local vec = require "eddyline.vec"

local shape = {}

---@param field eddyline.Field
---@param params table Those of `view`, at least up to `flat`.
---@return integer? axis
function shape.flat_axis(field, params)
  local info = field_module.info(field)
  return info.flat_axis or params.flat and info.slab_axis or nil
end

---Solvers such as OpenFOAM write a 2D flow as one layer of 3D cells.
---@param field eddyline.Field
---@param params table
---@return boolean
function shape.is_slab(field, params)
  local axis = field:info().slab_axis
  local velocity = axis and field:sample(field:random_points { count = 2000, time = params.time }, params.time)
  return axis ~= nil and not (velocity:column(axis):summary().rms > 0.01 * velocity:norm():summary().rms)
end

local boxes, coverages = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" })

---@param field eddyline.Field
---@return boolean
function shape.is_mesh(field) return field:info().grid ~= "uniform" and field:info().grid ~= "rectilinear" end

---About how much of its box a field fills.
---@param field eddyline.Field
---@return number
function shape.coverage(field)
  local info = field_module.info(field)
  if not coverages[field] then
    local points = shape.is_mesh(field) and ed.array.random(4000, 3, 1) * vec.sides(info.bounds) + vec.corners(info.bounds)
    coverages[field] = points and field:sample(points):column(1):summary().count / #points or info.valid_fraction
  end
  return coverages[field]
end

---@param field eddyline.Field
---@return number[]
local function box_around_data(field)
  local info = field:info()
  if info.wraps then info.bounds[2] = info.bounds[1] + 360 end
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
---@param stretch? eddyline.Vec By default the field's own, in which lines are measured.
---@return eddyline.Vec sides Of the box that is shown.
function shape.sides(field, stretch)
  return value.map(vec.times(vec.sides(shape.box(field)), stretch or field_module.info(field).stretch), function(side) return math.abs(side) end)
end

---@param field eddyline.Field
---@param stretch? eddyline.Vec
---@return number
function shape.longest_side(field, stretch) return math.max(table.unpack(shape.sides(field, stretch))) end

---The field's own stretch; and for a sheet or a strip too thin to see into, a round factor across it.
---@param field eddyline.Field
---@param params table
---@return eddyline.Vec
function shape.default_stretch(field, params)
  local stretch, sides, flat = field:info().stretch, shape.sides(field), shape.flat_axis(field, params)
  local order = { 1, 2, 3 }
  if flat then table.remove(order, flat) end
  table.sort(order, function(a, b) return sides[a] < sides[b] or sides[a] == sides[b] and a < b end)
  local thin, next_side = order[1], sides[order[2]]
  if sides[thin] * 30 < next_side and thin ~= field:info().slab_axis and not (flat and field:info().geographic) then
    stretch[thin] = stretch[thin] * tonumber(("%.0e"):format(0.22 * next_side / sides[thin]))
  end
  return stretch
end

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
