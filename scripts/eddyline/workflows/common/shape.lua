-- Facts about a field's box, and about the part of it that is shown.
local ed = require "eddyline"

local value, vec = ed.value, ed.vec

local shape = {}

local infos = setmetatable({}, { __mode = "k" })

---These functions run many times for each picture, and `field:info()` makes a copy. This one must not be changed.
---@param field eddyline.Field
---@return eddyline.FieldInfo
local function info_of(field)
  infos[field] = infos[field] or field:info()
  return infos[field]
end

---@param field eddyline.Field
---@param params table The workflow's, at least up to `flat`.
---@return integer? axis
function shape.flat_axis(field, params)
  local info = info_of(field)
  return info.flat_axis or params.flat and info.slab_axis or nil
end

---Solvers such as OpenFOAM write a 2D flow as one layer of 3D cells.
---@param field eddyline.Field
---@param params table
---@return boolean
function shape.is_slab(field, params)
  local axis = info_of(field).slab_axis
  if not axis then return false end
  if not field:has_velocity() then return true end
  local velocity = field:sample(field:random_points { count = 2000, time = params.time }, params.time)
  return velocity:column(axis):summary().rms <= 0.01 * velocity:norm():summary().rms
end

local boxes, coverages = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "k" })

---@param field eddyline.Field
---@return boolean
function shape.is_mesh(field) return info_of(field).grid ~= "uniform" and info_of(field).grid ~= "rectilinear" end

---About how much of its box a field fills.
---@param field eddyline.Field
---@return number
function shape.coverage(field)
  local info = info_of(field)
  if not coverages[field] then
    local points =
      shape.is_mesh(field) and ed.array.random(4000, 3, 1) * vec.sides(info.bounds) + vec.corners(info.bounds)
    local sampled = field:has_velocity() and field or field:scalar(info.scalars[1])
    coverages[field] = points and sampled:sample(points):column(1):summary().count / #points or info.valid_fraction
  end
  return coverages[field]
end

---Whether what is masked is an obstacle or a sea floor, rather than the outside of a vessel.
---@param field eddyline.Field
---@return boolean
function shape.is_obstacle(field)
  return shape.coverage(field) > 0.8 or info_of(field).stretch[3] < 0 and not shape.is_mesh(field)
end

---@param field eddyline.Field
---@return number[]
local function whole_box(field)
  local bounds = value.copy(info_of(field).bounds)
  if info_of(field).wraps then bounds[2] = bounds[1] + 360 end
  return bounds
end

---@param field eddyline.Field
---@return number[]
local function box_around_data(field)
  local info = value.merge(info_of(field), { bounds = whole_box(field) })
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

local told = setmetatable({}, { __mode = "k" })

---@param field eddyline.Field
---@param text string
local function tell_once(field, text)
  if told[field] ~= text then ed.notice(info_of(field).name .. ": " .. text) end
  told[field] = text
end

---@param field eddyline.Field
---@param west number
---@param east number
---@return number west Changed by whole turns, to lie on the map.
---@return number east
local function turn_onto_map(field, west, east)
  local map = whole_box(field)
  local turn = 360 * math.floor((map[1] + map[2] - west - east) / 720 + 0.5)
  if info_of(field).wraps and (west + turn < map[1] or east + turn > map[2]) then
    tell_once(field, ("the region is cut where the map ends, at %g°; --west %g shows all of it"):format(map[1], west))
  end
  return west + turn, east + turn
end

---The box that is shown: the `region`; or else the field's or, where the valid cells huddle in a small part of it,
---that part.
---@param field eddyline.Field
---@param params table
---@return number[] bounds
function shape.box(field, params)
  boxes[field] = boxes[field] or box_around_data(field)
  local box, whole, missed = value.copy(boxes[field]), whole_box(field), false
  for axis = 1, params.region ~= "auto" and 3 or 0 do
    local low, high = math.min(table.unpack(params.region, 2 * axis - 1, 2 * axis)),
      math.max(table.unpack(params.region, 2 * axis - 1, 2 * axis))
    if axis == 1 and info_of(field).geographic then low, high = turn_onto_map(field, low, high) end
    low, high = math.max(low, whole[2 * axis - 1]), math.min(high, whole[2 * axis])
    if low < high then
      box[2 * axis - 1], box[2 * axis] = low, high
    elseif low > high and whole[2 * axis - 1] < whole[2 * axis] and not missed then
      missed = true
      tell_once(field,
        ("the region misses the field along %s, so all of that axis is shown"):format(("xyz"):sub(axis, axis)))
    end
  end
  return box
end

---A mesh around a wing or a well is mostly far field, and what matters is where its nodes crowd.
---@param field eddyline.Field
---@return number[]|"auto"
function shape.default_region(field)
  local info = info_of(field)
  if not shape.is_mesh(field) or info.stretch[3] ~= 1 then return "auto" end
  local nodes, centers, reaches = field:nodes(20000), {}, {}
  for axis = 1, 3 do
    local low, high = nodes:column(axis):quantile(0.25, 0.75)
    centers[axis], reaches[axis] = (low + high) / 2, (high - low) * 0.9
  end
  local longest, region = math.max(table.unpack(reaches)), {}
  if longest == 0 or longest > 0.125 * math.max(table.unpack(vec.sides(info.bounds))) then return "auto" end
  local unit = 10 ^ math.floor(math.log(longest, 10) - 0.5)
  for wall = 1, 6 do
    local axis, outward = (wall + 1) // 2, wall % 2 == 0 and 1 or -1
    local level = unit * math.floor((centers[axis] + outward * math.max(reaches[axis], 0.6 * longest)) / unit + 0.5)
    region[wall] = value.clamp(level, info.bounds[2 * axis - 1], info.bounds[2 * axis])
  end
  tell_once(field, "showing the part where its nodes crowd; to see the whole mesh, give --region auto")
  return region
end

---Whether a part of a 3D mesh is shown, as around a body in a stream.
---@param field eddyline.Field
---@param params table
---@return boolean
function shape.is_close_up(field, params)
  return params.region ~= "auto" and shape.is_mesh(field) and not shape.flat_axis(field, params)
    and not shape.is_layered(field, params)
end

---The box that seeds and lines keep to, if it is not the field's own. In a slab, seeds keep to the middle.
---@param field eddyline.Field
---@param params table
---@return number[]?
function shape.within(field, params)
  local slab, box = params.flat and info_of(field).slab_axis, shape.box(field, params)
  if slab then
    box[2 * slab - 1], box[2 * slab] = shape.level(field, params, slab, 0.5), shape.level(field, params, slab, 0.5)
  end
  return (slab or params.region ~= "auto") and box or nil
end

---@param field eddyline.Field
---@param params table
---@param stretch? eddyline.Vec By default the field's own, in which lines are measured.
---@return eddyline.Vec sides Of the box that is shown.
function shape.sides(field, params, stretch)
  return value.map(vec.times(vec.sides(shape.box(field, params)), stretch or info_of(field).stretch),
    function(side) return math.abs(side) end)
end

---@param field eddyline.Field
---@param params table
---@param stretch? eddyline.Vec
---@return number
function shape.longest_side(field, params, stretch)
  return math.max(table.unpack(shape.sides(field, params, stretch)))
end

---Whether it is a 3D map: an atmosphere or an ocean, best seen from above.
---@param field eddyline.Field
---@param params table
---@return boolean
function shape.is_layered(field, params) return params.stretch[3] ~= 1 and not shape.flat_axis(field, params) end

---Where there is a temperature, warm fluid rises.
---@param field eddyline.Field
---@param params table
---@return string axis
function shape.default_up(field, params)
  local heat
  for _, name in ipairs(info_of(field).scalars) do
    heat = heat or (name == "T" or name:lower():find("^temperature")) and name or nil
  end
  if not field:has_velocity() then return "z" end
  if not heat or shape.flat_axis(field, params) or shape.is_layered(field, params) then return "z" end
  local points = field:random_points { count = 20000, time = params.time }
  local velocity, warmth, lifts = field:sample(points, params.time), field:scalar(heat):sample(points, params.time), {}
  warmth = warmth - warmth:summary().mean
  for axis = 1, 3 do
    lifts[axis] = (velocity:column(axis) * warmth):summary().mean / warmth:summary().rms / velocity:norm():summary().rms
  end
  return lifts[2] > math.max(0.02, 4 * math.abs(lifts[1]), 4 * math.abs(lifts[3])) and "y" or "z"
end

---The field's own stretch; and for a sheet or a strip too thin to see into, a round factor across it.
---@param field eddyline.Field
---@param params table
---@return eddyline.Vec
function shape.default_stretch(field, params)
  local stretch, sides, flat = field:info().stretch, shape.sides(field, params), shape.flat_axis(field, params)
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
---@param params table
---@param axis integer
---@param share number
---@return number
function shape.level(field, params, axis, share)
  local bounds = shape.box(field, params)
  return bounds[2 * axis - 1] + share * (bounds[2 * axis] - bounds[2 * axis - 1])
end

---The point of the box nearest to `point`.
---@param field eddyline.Field
---@param params table
---@param point eddyline.Vec
---@return eddyline.Vec
function shape.inside(field, params, point)
  local bounds = shape.box(field, params)
  return value.map(point, function(x, axis) return value.clamp(x, bounds[2 * axis - 1], bounds[2 * axis]) end)
end

---@param scene eddyline.Scene
---@return number[]? plane For a layer's look.
function shape.clip(scene)
  local sign, name = (scene.params.clip or "none"):match("^([+-])(.)$")
  if not sign then return nil end
  local axis, outward = ("xyz"):find(name), sign == "+" and 1 or -1
  local plane = vec.scale(vec.axis(axis), outward)
  plane[4] = outward * shape.level(scene.field, scene.params, axis, scene.params.clip_at)
  return plane
end

return shape
