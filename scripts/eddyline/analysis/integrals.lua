-- Fluxes and circulations. The engine integrates cell by cell; this chooses the surface or the curve, and the units.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local ground = require "eddyline.analysis.ground"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---@class eddyline.Integral
---@field value number
---@field unit? string
---@field extent number The length or the area that lies in the flow.
---@field extent_unit? string
---@field outside? number The share of a curve that does not.

local integrals = {}

local SIDES = { "xmin", "xmax", "ymin", "ymax", "zmin", "zmax" }
local NEGLIGIBLE = 1e-5 -- of a curve's length; a curve along a wall may stray so far by rounding

---A position or a direction as three finite numbers. In 2D, two numbers are those within the plane.
---@param field eddyline.Field
---@param given any
---@param name string
---@param is_direction? boolean
---@return number[]
function integrals.vector(field, given, name, is_direction)
  local info = field_module.info(field)
  local flat = info.flat_axis
  local in_plane = flat and type(given) == "table" and #given == 2
  local whole = options.check_one({ type = "numbers", length = in_plane and 2 or 3 }, given, name)
  if flat and in_plane then table.insert(whole, flat, 0) end
  if flat and not is_direction then whole[flat] = info.bounds[2 * flat] end
  return whole
end

---@param field eddyline.Field
---@param time number?
---@return eddyline.Volume
local function velocity_at(field, time)
  field_module.prepare(field)
  return native.volume(field, 0, time or field_module.info(field).times[1])
end

---@param field eddyline.Field
---@param points eddyline.Array
---@param time number?
---@return { length: number, inside: number, outside: number, along: number, across: number }
function integrals.along(field, points, time)
  local velocity <close> = velocity_at(field, time)
  local rows <close> = native.line_integrals(field, velocity, ground.of(field), points)
  local sums = value.map({ 1, 2, 3, 4 }, function(column) return rows:column(column):summary().sum end)
  local outside = sums[1] > 0 and 1 - sums[2] / sums[1] or 0
  return { length = sums[1], inside = sums[2], outside = outside > NEGLIGIBLE and outside or 0, along = sums[3],
    across = sums[4] }
end

---Says how much of a line or a curve lies outside the flow, if any does.
---@param field eddyline.Field
---@param what string
---@param share number
---@param effect string
function integrals.tell_of_outside(field, what, share, effect)
  if share == 0 then return end
  notice.post(("%s: %s of the %s lies outside the flow, and %s"):format(field_module.info(field).name,
    share == 1 and "all" or ("%.3g%%"):format(100 * share), what, effect))
end

---The bounds, with the cells that close the seam of a map.
---@param info eddyline.FieldInfo
---@return number[]
local function whole_bounds(info)
  local bounds = value.copy(info.bounds)
  if info.wraps then bounds[2] = bounds[1] + 360 end
  return bounds
end

---The ends of the line in which a plane meets the box of a flat field, such that the normal is the line's direction
---crossed with the flat axis.
---@param info eddyline.FieldInfo
---@param normal number[]
---@param through number[]
---@return number[][]? ends
local function line_across(info, normal, through)
  local direction, bounds = vec.cross(vec.axis(info.flat_axis), normal), whole_bounds(info)
  if info.geographic and (through[1] < bounds[1] or through[1] > bounds[2]) then
    through[1] = through[1] - 360 * math.floor((through[1] - (bounds[1] + bounds[2]) / 2) / 360 + 0.5)
  end
  local first, last = -math.huge, math.huge
  for axis = 1, 3 do
    if direction[axis] ~= 0 then
      local a = (bounds[2 * axis - 1] - through[axis]) / direction[axis]
      local b = (bounds[2 * axis] - through[axis]) / direction[axis]
      first, last = math.max(first, math.min(a, b)), math.min(last, math.max(a, b))
    end
  end
  return first < last and { vec.add(through, direction, first), vec.add(through, direction, last) } or nil
end

---@param field eddyline.Field
---@param ends number[][]?
---@param time number?
---@return eddyline.Integral
local function flux_across(field, ends, time)
  local units = ground.of(field)
  local levels = units.level_unit and ends and ends[1][3] ~= ends[2][3]
  local sums = ends and integrals.along(field, array(ends), time) or { across = 0, inside = 0 }
  return { value = sums.across, extent = sums.inside, outside = sums.outside,
    unit = ground.unit(units, 1, { speed = true, levels = units.level_unit ~= nil }),
    extent_unit = ground.unit(units, 1, { levels = levels }) }
end

---@param field eddyline.Field
---@param normal number[]
---@param through number[]
---@param time number?
---@return eddyline.Integral
local function flux_through(field, normal, through, time)
  local info, units = field_module.info(field), ground.of(field)
  local largest = math.max(math.abs(normal[1]), math.abs(normal[2]), math.abs(normal[3]))
  if largest == 0 then errors.raise("flux: the normal has no length") end
  normal = vec.unit(vec.over(normal, { largest, largest, largest }))
  if info.flat_axis then
    if math.abs(normal[info.flat_axis]) == 1 then
      errors.raise("flux: the field is 2D, so a flux goes through a line in it; the normal must not point along %s",
        info.axes[info.flat_axis])
    end
    return value.merge(flux_across(field, line_across(info, normal, through), time), { outside = 0 })
  end
  local velocity <close> = velocity_at(field, time)
  local area, flux = native.plane_flux(field, velocity, units, { normal = normal, through = through }):get(1)
  return { value = flux, unit = ground.unit(units, 2, { speed = true, levels = true }), extent = area,
    extent_unit = ground.unit(units, 2, { levels = math.abs(normal[3]) < 1 }) }
end

---The names that `patch` can have.
---@param field eddyline.Field
---@return string[]
function integrals.patches(field)
  local info, names = field_module.info(field), {}
  for i, name in ipairs(SIDES) do
    local axis = (i + 1) // 2
    if axis ~= info.flat_axis and not (axis == 1 and info.wraps) then names[#names + 1] = name end
  end
  return names
end

---@param field eddyline.Field
---@param name string
---@param time number?
---@return eddyline.Integral
local function flux_out_of(field, name, time)
  options.check_one({ type = "choice", choices = integrals.patches(field) }, name, "flux: the patch")
  local bounds, side = field_module.info(field).bounds, value.find(SIDES, name) --[[@as integer]]
  local axis, through = (side + 1) // 2, vec.center(bounds)
  through[axis] = bounds[side]
  return flux_through(field, vec.scale(vec.axis(axis), side % 2 == 0 and 1 or -1), through, time)
end

---@class eddyline.FluxOptions
---@field normal? number[] Of a plane; the flux is positive along it.
---@field through? number[] A point of the plane; by default the middle of the box.
---@field patch? string In place of a plane: a side of the box, such as "xmin". The flux is positive outward.
---@field from? number[] In place of a plane, in 2D: the start of a line. In x and y, the flux is positive to its right.
---@field to? number[] The end of that line.
---@field time? number By default the first step.
local flux_options = {
  { "normal", type = "numbers" }, { "through", type = "numbers" }, { "patch", type = "string" },
  { "from", type = "numbers" }, { "to", type = "numbers" }, { "time", type = "number" },
}

---As Field:flux, with units, and without notices.
---@param field eddyline.Field
---@param opts eddyline.FluxOptions
---@return eddyline.Integral
function integrals.flux(field, opts)
  local info = field_module.info(field)
  field_module.need_velocity(field, "flux")
  opts = options.check(flux_options, opts, "flux")
  local ways = (opts.patch and 1 or 0) + ((opts.normal or opts.through) and 1 or 0)
    + ((opts.from or opts.to) and 1 or 0)
  if ways ~= 1 or opts.through and not opts.normal then
    errors.raise("flux: give one of these: a normal, and a point to go through; a patch; or in 2D, from and to")
  end
  if opts.patch then return flux_out_of(field, opts.patch, opts.time) end
  if opts.normal then
    return flux_through(field, integrals.vector(field, opts.normal, "flux: normal", true),
      integrals.vector(field, opts.through or vec.center(info.bounds), "flux: through"), opts.time)
  end
  if not info.flat_axis then errors.raise("flux: from and to are for 2D fields; in 3D give a normal or a patch") end
  return flux_across(field,
    { integrals.vector(field, opts.from, "flux: from"), integrals.vector(field, opts.to, "flux: to") }, opts.time)
end

---Posts what there is to say about a flux.
---@param field eddyline.Field
---@param found eddyline.Integral
function integrals.explain_flux(field, found)
  local info = field_module.info(field)
  if found.extent == 0 then
    notice.post(("%s: no part of the %s lies in the flow, so the flux is 0"):format(info.name,
      info.flat_axis and "line" or "plane"))
  elseif info.wraps and info.grid == "curvilinear" and not info.flat_axis then
    notice.post(info.name .. ": the flux leaves out the cells that join the edges of the grid")
  else
    integrals.tell_of_outside(field, "line", found.outside or 0, "adds nothing to the flux")
  end
end

---The corners of a closed curve, with the first again at the end. On a map of the whole globe, each side goes the
---shorter way round.
---@param field eddyline.Field
---@param points any
---@return eddyline.Array
local function closed(field, points)
  local listed = value.type(points) == "eddyline.Array" and points:table() or points
  options.check_one({ type = "list" }, listed, "circulation: the points")
  if #listed < 3 then errors.raise("circulation: a closed curve needs 3 or more points, not %d", #listed) end
  local corners, wraps = {}, field_module.info(field).wraps
  local has_levels = ground.of(field).level_unit ~= nil
  for i = 1, #listed + 1 do
    local corner = integrals.vector(field, listed[(i - 1) % #listed + 1], "circulation: point " .. i)
    local gap = i > 1 and corner[1] - corners[i - 1][1] or 0
    if wraps and math.abs(gap) > 180 then corner[1] = corner[1] - 360 * math.floor(gap / 360 + 0.5) end
    if has_levels and i > 1 and corner[3] ~= corners[1][3] then
      errors.raise("circulation: the levels of this field are no lengths, so the curve must keep to one of them")
    end
    corners[i] = corner
  end
  return array(corners)
end

---As Field:circulation, with units, and without notices.
---@param field eddyline.Field
---@param points number[][]|eddyline.Array
---@param time number?
---@return eddyline.Integral
function integrals.circulation(field, points, time)
  field_module.need_velocity(field, "circulation")
  local sums, units = integrals.along(field, closed(field, points), time), ground.of(field)
  return { value = sums.along, unit = ground.unit(units, 1, { speed = true }), extent = sums.inside,
    extent_unit = units.length_unit, outside = sums.outside }
end

---Posts what there is to say about a circulation.
---@param field eddyline.Field
---@param found eddyline.Integral
function integrals.explain_circulation(field, found)
  integrals.tell_of_outside(field, "curve", found.outside, "adds nothing to the circulation")
end

---@class eddyline.Field
local Field = native.Field

---The volume that passes through a plane, or out through a side of the box, in a unit of time. In 2D it is an area.
---@param opts eddyline.FluxOptions
---@return number
function Field:flux(opts)
  local found = integrals.flux(self, opts)
  integrals.explain_flux(self, found)
  return found.value
end

---The integral of the velocity along the straight sides of a closed curve, in the order of its points.
---@param points number[][]|eddyline.Array The last is joined to the first.
---@param opts? { time?: number }
---@return number
function Field:circulation(points, opts)
  opts = options.check({ { "time", type = "number" } }, opts, "circulation")
  local found = integrals.circulation(self, points, opts.time)
  integrals.explain_circulation(self, found)
  return found.value
end

return integrals
