-- The 2D field in a plane through a 3D one, and at a level.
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

---How a section's own coordinates and components lie in the field that it was taken from.
---@class eddyline.Section
---@field oblique boolean If not, they are that field's.
---@field frame number[][] The direction of each of the three components of its velocity.
---@field origin number[] Where its coordinates are 0.
---@field axes number[][] How far a unit of each of its coordinates leads.

local KM_PER_DEGREE = 111.19492664455873
local IDENTITY = { vec.axis(1), vec.axis(2), vec.axis(3) }

---@param field eddyline.Field
---@param what string
---@return eddyline.FieldInfo
local function solid_info(field, what)
  local info = field_module.info(field)
  if info.flat_axis then
    errors.raise("%s: %s is 2D already%s", what, info.name, info.level and ", at " .. info.level or "")
  end
  return info
end

---@param info eddyline.FieldInfo
---@param axis integer
---@param level number
---@param what string
---@return number level Within the bounds; a longitude may have changed by whole turns.
local function admit(info, axis, level, what)
  local low, high = info.bounds[2 * axis - 1], info.bounds[2 * axis]
  local rounding, inside = 2e-7 * math.max(high - low, math.abs(low), math.abs(high)), level
  if info.geographic and axis == 1 then
    if info.wraps then high = low + 360 end
    if level < low - rounding or level > high + rounding then inside = low + (level - low) % 360 end
  end
  if inside < low - rounding or inside > high + rounding then
    errors.raise("%s: %.7g lies outside the field, whose %s runs from %.7g to %s", what, level, info.axes[axis], low,
      derived.with_unit(high, info.units.axes[axis]))
  end
  return value.clamp(inside, low, high)
end

---@param field eddyline.Field
---@param plane table As native.section takes it.
---@param step table
---@param caption string?
---@param section eddyline.Section?
---@return eddyline.Field
local function take(field, plane, step, caption, section)
  local _ <close> = progress.stage("section")
  local ok, made = pcall(native.section, field, plane)
  if not ok then errors.raise("%s: %s", next(step), made) end
  derived.adopt(made, field, step, caption)
  field_module.info(made).section = section
    or { oblique = false, frame = IDENTITY, origin = { 0, 0, 0 }, axes = IDENTITY }
  return made
end

---@param info eddyline.FieldInfo
---@param axis integer
---@param level number
---@return string
local function describe_level(info, axis, level)
  local unit = info.units.axes[axis]
  if axis == 3 and info.geographic and unit ~= "" and unit ~= "1" then return derived.with_unit(level, unit) end
  return ("%s = %s"):format(info.axes[axis], derived.with_unit(level, unit ~= "1" and unit or nil))
end

---@param info eddyline.FieldInfo
---@param first integer
---@param second integer
---@return boolean alike Whether a unit of velocity moves these coordinates equally far.
local function are_alike(info, first, second)
  local units = info.units
  return math.abs(units.rates[first] / units.rates[second] - 1) < 1e-9 and info.stretch[first] == info.stretch[second]
    and (units.axes[first] == units.axes[second] or units.axes[first] == "" or units.axes[second] == "")
end

---An upright plane keeps z, which may be a pressure or a depth. Its x is the distance along it.
---@param info eddyline.FieldInfo
---@param normal number[]
---@param through number[]
---@return table plane
---@return eddyline.Section
local function upright_plane(info, normal, through)
  local lengths, unit = { 1, 1, 1 }, info.units.axes[1]
  if info.geographic then
    lengths, unit = { KM_PER_DEGREE * math.max(math.cos(math.rad(through[2])), 1e-3), KM_PER_DEGREE, 1 }, "km"
  elseif not are_alike(info, 1, 2) then
    errors.raise("section: %s and %s have unlike units, so the normal must lie along an axis",
      info.axes[1], info.axes[2])
  end
  local along = vec.unit(vec.times({ normal[2], -normal[1], 0 }, lengths))
  if along[1] < 0 then along = vec.scale(along, -1) end
  local frame, origin = { along, vec.cross(vec.axis(3), along), vec.axis(3) }, { through[1], through[2], 0 }
  local place = vec.times(along, lengths)
  local rates = vec.scale(info.units.rates, 1 / (info.units.seconds or 1))
  return {
    axis = 2, place = derived.flatten { place, { 0, 0, 0 }, vec.axis(3) }, shift = { -vec.dot(place, origin), 0, 0 },
    x_name = "distance", y_name = "normal", z_name = info.axes[3], x_unit = unit, y_unit = unit,
    rates = { rates[2] * lengths[2], rates[2] * lengths[2], rates[3] },
  }, { oblique = true, frame = frame, origin = origin, axes = { vec.over(along, lengths), { 0, 0, 0 }, vec.axis(3) } }
end

---In a tilted plane x is level, and y leads up the slope.
---@param info eddyline.FieldInfo
---@param normal number[]
---@param through number[]
---@return table plane
---@return eddyline.Section
local function tilted_plane(info, normal, through)
  if info.geographic or not (are_alike(info, 1, 2) and are_alike(info, 1, 3)) then
    errors.raise("section: %s is no length like %s and %s, so the plane must be level or upright", info.axes[3],
      info.axes[1], info.axes[2])
  end
  local level = vec.unit(vec.cross(vec.axis(3), normal))
  local frame = { level, vec.cross(normal, level), normal }
  return {
    axis = 3, place = derived.flatten(frame), shift = { -vec.dot(level, through), -vec.dot(frame[2], through), 0 },
    x_name = "across", y_name = "up the slope", z_name = "normal",
  }, { oblique = true, frame = frame, origin = through, axes = frame }
end

---The 2D field in a plane. Lines follow the velocity within the plane, but in formulas and colours `u`, `v`, `w` and
---`speed` stay the true ones. A plane across an axis keeps the field's coordinates; an oblique one has its own, which
---`info().section` describes.
---@param opts { normal: number[]|string, through?: number[] } By default it goes through the middle of the box.
---@return eddyline.Field
function Field:section(opts)
  opts = options.check({ { "normal", type = "any", required = true }, { "through", type = "numbers", length = 3 } },
    opts, "section")
  local info, step = solid_info(self, "section"), { section = value.copy(opts) }
  local normal, through = derived.direction(opts.normal, "section: normal"), opts.through or vec.center(info.bounds)
  local axis = derived.axis_of(normal)
  if axis then
    local level = admit(info, axis, through[axis], "section")
    local plane = { normal = vec.axis(axis), level = level, axis = axis }
    return derived.settle(take(self, plane, step, describe_level(info, axis, level)), { through = through })
  end
  if info.geographic then through = { admit(info, 1, through[1], "section"), through[2], through[3] } end
  local plane, section = (math.abs(normal[3]) < 1e-12 and upright_plane or tilted_plane)(info, normal, through)
  plane.normal, plane.level, plane.off_the_map = normal, vec.dot(normal, through), true
  plane.turn = derived.flatten(section.frame)
  local caption = ("section through %s, normal %s"):format(derived.show(through), derived.show(opts.normal))
  local made = derived.settle(take(self, plane, step, caption, section), { through = through })
  if info.geographic then
    field_module.add_notice(made, ("the section is straight in longitude and latitude; its distances and its direction "
      .. "are those at latitude %.4g"):format(through[2]))
  elseif info.map_factors then
    field_module.add_notice(made, "distances along the section are those of the map, not of the ground")
  end
  return made
end

---@param info eddyline.FieldInfo
---@param given any A number, or text such as "850 hPa".
---@return number
local function level_in_own_unit(info, given)
  if value.is_finite(given) then return given end
  local digits, unit = tostring(given):match("^%s*([-+]?[%d.]+)%s*(%a*)%s*$")
  local level = type(given) == "string" and tonumber(digits or "")
  if not level then
    errors.raise('level must be a number, one with a unit such as "850 hPa", "top" or "bottom", not %s',
      value.show(given))
  end
  local own = info.units.axes[3]
  local ratio = unit == "" and 1 or native.unit_ratio(unit, own)
  if not ratio then
    errors.raise("level: %s cannot be turned into the unit of %s, which is %s", unit, info.axes[3],
      own ~= "" and own or "not given")
  end
  return level * ratio
end

---The map at a level of z, interpolated between the two layers around it. It is a section, and `info().level` names it.
---@param level number|string In the unit of z; or with a unit, as "850 hPa"; or "top" or "bottom", which are the
---outermost layers, even where those follow the ground.
---@return eddyline.Field
function Field:level(level)
  local info, plane = solid_info(self, "level"), { normal = vec.axis(3), axis = 3 }
  if level == "top" or level == "bottom" then
    local is_greatest = (level == "top") == (info.stretch[3] > 0)
    plane.level, plane.outermost = info.bounds[is_greatest and 6 or 5], is_greatest and 1 or -1
    plane.level_label = info.grid == "curvilinear" and level .. " layer" or describe_level(info, 3, plane.level)
  else
    plane.level = admit(info, 3, level_in_own_unit(info, level), "level")
    plane.level_label = describe_level(info, 3, plane.level)
  end
  return take(self, plane, { level = level })
end
