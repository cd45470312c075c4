-- The whole of a flow, from the half or the sector that was computed.
local array = require "eddyline.base.array"
local derived = require "eddyline.field.recipes.derived"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local progress = require "eddyline.base.progress"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---@class eddyline.Field
local Field = native.Field

local THROUGH = { "through", type = "numbers", length = 3 }
local ROUNDING = 1e-5 -- of the field's size; coordinates are often floats, or text of six digits
local SWEPT_COPIES = 72

---@param field eddyline.Field
---@param what string
---@return eddyline.FieldInfo
local function cartesian_info(field, what)
  local info = field_module.info(field)
  if info.geographic or info.map_factors then
    errors.raise("%s: %s is on a map or in polar coordinates, and x, y and z must be lengths", what, info.name)
  end
  if info.section and info.section.oblique then
    errors.raise("%s: an oblique section has coordinates of its own; take it afterwards", what)
  end
  return info
end

---@param points eddyline.Array
---@param direction number[]
---@return eddyline.Array
local function along(points, direction)
  return points:column(1) * direction[1] + points:column(2) * direction[2] + points:column(3) * direction[3]
end

---@param info eddyline.FieldInfo
---@return boolean
local function is_grid(info) return info.grid == "uniform" or info.grid == "rectilinear" end

---@param field eddyline.Field
---@param normal number[]
---@param through number[]
---@return number low, number high The least and greatest distance of a node from a plane.
local function reach(field, normal, through)
  local info, corners = field_module.info(field), {}
  for i = 0, 7 do corners[i + 1] = { info.bounds[1 + i % 2], info.bounds[3 + i // 2 % 2], info.bounds[5 + i // 4] } end
  local points <close> = is_grid(info) and array(corners) or field:nodes()
  local found, level = along(points, normal):summary(), vec.dot(normal, through)
  return found.min - level, found.max - level
end

---@param change fun(v: number[]): number[] A linear map.
---@return number[] matrix
local function matrix_of(change)
  local x, y, z = change(vec.axis(1)), change(vec.axis(2)), change(vec.axis(3))
  return { x[1], y[1], z[1], x[2], y[2], z[2], x[3], y[3], z[3] }
end

---@param made eddyline.Field
local function tell_of_scalars(made)
  for _, name in ipairs(derived.own_scalars(made)) do
    if name:find("[_.: ][xyzXYZ012]$") or name:find("^[uvwUVW][xyz]$") or name:find("^[UVW]$") then
      field_module.add_notice(made, ("scalars are copied as they are, so %s is wrong in the copies if it is a "
        .. "vector's component; u, v and w are turned"):format(name))
      return
    end
  end
end

---@param info eddyline.FieldInfo
---@param axis integer?
---@return number[] through The side of the box that is nearer to 0; for an oblique plane, the origin.
local function usual_mirror(info, axis)
  local through = { 0, 0, 0 }
  if axis then
    local low, high = info.bounds[2 * axis - 1], info.bounds[2 * axis]
    local side = math.abs(low) <= math.abs(high) and low or high
    local half_cell = is_grid(info) and 0.51 * (high - low) / math.max(info.dims[axis] - 1, 1) or 0
    local is_centred = low * high > 0 and math.abs(side) <= half_cell
    through[axis] = is_centred and 0 or side
  end
  return through
end

---The field and its reflection in a plane of symmetry, which must not cut it. Velocities are reflected too.
---@param opts { normal: number[]|string, through?: number[] } By default a plane across an axis is the side of
---the box that is nearer to 0, and any other goes through the origin.
---@return eddyline.Field
function Field:mirror(opts)
  opts = options.check({ { "normal", type = "any", required = true }, THROUGH }, opts, "mirror")
  local info, normal = cartesian_info(self, "mirror"), derived.direction(opts.normal, "mirror: normal")
  local axis = derived.axis_of(normal)
  if info.flat_axis and math.abs(normal[info.flat_axis]) > 1e-12 then
    errors.raise("mirror: the field is 2D, so the normal must have no %s", ("xyz"):sub(info.flat_axis, info.flat_axis))
  end
  if axis then normal = vec.axis(axis) end
  local through = opts.through or usual_mirror(info, axis)
  local low, high = reach(self, normal, through)
  local gap, rounding = math.max(low, -high), ROUNDING * (high - low)
  if gap < -rounding then
    errors.raise("mirror: the plane cuts the field, which reaches %.4g to one side and %.4g to the other; "
      .. "it must lie at the field's edge", -low, high)
  end
  local touches, bridged = gap <= rounding, false
  -- A plane that misses the nodes by their rounding would leave a crack.
  if touches then through = vec.add(through, normal, low + high > 0 and low or high) end
  local _ <close> = progress.stage("mirror")
  if axis and is_grid(info) then
    local at = native.axis(self, axis)
    bridged = gap <= (low + high > 0 and at[2] - at[1] or at[#at] - at[#at - 1]) * 1.01
  end
  local made
  if bridged then
    made = native.mirror_grid(self, { axis = axis --[[@as integer]], level = through[axis], touches = touches })
  else
    local reflection = matrix_of(function(v) return vec.add(v, normal, -2 * vec.dot(v, normal)) end)
    made = native.copies(self, { center = through }, array { matrix_of(function(v) return v end), reflection })
  end
  derived.adopt(made, self, { mirror = value.copy(opts) },
    axis and ("mirrored in %s = %.4g"):format(info.axes[axis], through[axis] + 0.0) or "mirrored")
  derived.settle(made, { through = through })
  if not (touches or bridged) then
    field_module.add_notice(made, ("the mirror lies %.4g from the field, so no line crosses it"):format(gap))
  end
  tell_of_scalars(made)
  return made
end

---@param field eddyline.Field
---@param axis number[]
---@param through number[]
---@return number radians The least angle around the axis that holds every node.
local function sector_angle(field, axis, through)
  local first = vec.across(vec.axis(1), axis) or vec.across(vec.axis(2), axis) --[[@as number[] ]]
  local offsets <close> = field:nodes(200000) - through
  local xs, ys = along(offsets, first), along(offsets, vec.cross(axis, first))
  local least, angles = 1e-3 * array.columns(xs, ys):norm():summary().max, {}
  for i = 1, #xs do
    local x, y = xs:get(i), ys:get(i)
    if x * x + y * y > least * least then angles[#angles + 1] = math.atan(y, x) end
  end
  table.sort(angles)
  local widest = angles[1] + 2 * math.pi - angles[#angles]
  for i = 2, #angles do widest = math.max(widest, angles[i] - angles[i - 1]) end
  return 2 * math.pi - widest
end

---@param field eddyline.Field
---@param axis number[]
---@param through number[]
---@param angle number
---@return number share Of the field that its next copy covers too.
local function overlap(field, axis, through, angle)
  local points, inside = field:random_points { count = 400 }:table(), 0 ---@type number[][], integer
  for _, point in ipairs(points) do
    local turned = vec.add(through, vec.rotate(vec.sub(point, through), axis, angle))
    if field_module.sample(field, 0, nil, turned) then inside = inside + 1 end
  end
  return inside / math.max(#points, 1)
end

---@param field eddyline.Field
---@param axis number[]
---@param through number[]
---@param copies integer?
---@return integer copies
---@return string? notice
local function count_sectors(field, axis, through, copies)
  local angle = sector_angle(field, axis, through)
  local fitting = 2 * math.pi / angle
  if not copies then
    copies = math.tointeger((fitting + 0.5) // 1) or 0
    if copies < 2 or copies > 3600 or math.abs(fitting / copies - 1) > 1e-3 then
      errors.raise("revolve: the field spans %.4g° around the axis, which does not divide a turn; give copies, or "
        .. "check the axis", math.deg(angle))
    end
  end
  local shared = overlap(field, axis, through, 2 * math.pi / copies)
  if shared > 0.05 then
    errors.raise("revolve: %d copies would overlap by %.0f%%; the field spans %.4g° around the axis", copies,
      100 * shared, math.deg(angle))
  end
  return copies, fitting > 1.001 * copies and ("the field spans %.4g° of each copy's %.4g°, so there are gaps that no "
    .. "line crosses"):format(math.deg(angle), 360 / copies) or nil
end

---@param field eddyline.Field
---@param axis number[] It lies along the plane of the 2D field.
---@param through number[]
local function check_meridian(field, axis, through)
  local info = field_module.info(field)
  local low, high = reach(field, vec.cross(axis, vec.axis(info.flat_axis)), through)
  if math.min(-low, high) > ROUNDING * (high - low) then
    errors.raise("revolve: the axis cuts the field, which reaches %.4g to one side and %.4g to the other", -low, high)
  end
end

---The whole turn of a sector, with its velocities turned too. A 2D field whose plane holds the axis is swept around
---it into a 3D one, and its component out of the plane becomes the swirl.
---@param opts { axis: number[]|string, copies?: integer, through?: number[] } By default the axis goes through the
---origin, and there are as many copies as fill the turn; of a swept field, 72.
---@return eddyline.Field
function Field:revolve(opts)
  opts = options.check({ { "axis", type = "any", required = true }, { "copies", type = "integer", min = 2, max = 3600 },
    THROUGH }, opts, "revolve")
  local info, axis = cartesian_info(self, "revolve"), derived.direction(opts.axis, "revolve: axis")
  local through, flat = value.merge(opts.through or { 0, 0, 0 }), info.flat_axis
  local swept = flat ~= nil and math.abs(axis[flat]) < 1e-12
  if flat and not swept and derived.axis_of(axis) ~= flat then
    errors.raise("revolve: the field is 2D, so the axis must lie in its plane, or at right angles to it")
  end
  local _ <close> = progress.stage("revolve")
  local copies, remark = opts.copies or SWEPT_COPIES, nil
  if flat and swept then
    through[flat] = info.bounds[2 * flat]
    check_meridian(self, axis, through)
    if copies < 3 then errors.raise("revolve: sweeping a 2D field takes 3 copies or more") end
  else
    copies, remark = count_sectors(self, axis, through, opts.copies)
  end
  local turns = {}
  for copy = 1, copies do
    turns[copy] = matrix_of(function(v) return vec.rotate(v, axis, 2 * math.pi * (copy - 1) / copies) end)
  end
  local made = native.copies(self, { center = through, swept = swept }, array(turns))
  derived.adopt(made, self, { revolve = value.copy(opts) },
    swept and "revolved" or ("%d copies of a sector"):format(copies))
  if swept then field_module.info(made).section = nil end
  if remark then field_module.add_notice(made, remark) end
  tell_of_scalars(made)
  return made
end
