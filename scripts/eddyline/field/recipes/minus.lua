-- One field less another, or less a moving frame.
local array = require "eddyline.base.array"
local derived = require "eddyline.field.recipes.derived"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local inputs = require "eddyline.field.inputs"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local plane_frame = require "eddyline.field.recipes.plane_frame"
local progress = require "eddyline.base.progress"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---@class eddyline.Field
local Field = native.Field

---The two fields of a subtraction, and what the user is to be told of it.
---@class eddyline.Subtraction
---@field own eddyline.FieldInfo
---@field other eddyline.FieldInfo
---@field notices string[]

---@param pair eddyline.Subtraction
---@param format string
---@param ... any
local function refuse(pair, format, ...)
  errors.raise("%s cannot be subtracted from %s: %s", pair.other.name, pair.own.name, format:format(...))
end

---@param pair eddyline.Subtraction
---@param format string
---@param ... any
local function tell(pair, format, ...) table.insert(pair.notices, format:format(...)) end

---@param from string?
---@param to string?
---@return number? ratio 1 if either is not given; nil if the one cannot be turned into the other.
local function unit_ratio(from, to)
  if (from or "") == "" or (to or "") == "" then return 1 end
  return native.unit_ratio(from --[[@as string]], to --[[@as string]])
end

---@param pair eddyline.Subtraction
local function check_shapes(pair)
  local own, other = pair.own, pair.other
  if own.geographic ~= other.geographic then
    refuse(pair, "only one of them is in longitude and latitude, so they do not overlap")
  end
  local function tilt(info) return info.section and info.section.oblique and info.section or nil end
  if not value.equal(tilt(own), tilt(other)) then
    refuse(pair, "an oblique section has coordinates of its own; subtract first, and then take the section")
  end
  if other.flat_axis and not own.flat_axis then
    refuse(pair, "it is 2D, so it does not overlap a volume; take a section of the 3D field first")
  end
  if other.flat_axis and other.flat_axis ~= own.flat_axis then
    refuse(pair, "they lie in planes across different axes, so they do not overlap")
  end
end

---@param pair eddyline.Subtraction
---@return number[] factors They turn the field's coordinates into the other's.
local function match_axes(pair)
  local own, other, factors = pair.own, pair.other, {}
  for axis = 1, 3 do
    local unit, others_unit = own.units.axes[axis], other.units.axes[axis]
    local is_free = own.geographic and axis < 3 or axis == other.flat_axis
    factors[axis] = unit_ratio(unit, others_unit) or is_free and 1
      or refuse(pair, "its %s is in %s, which cannot be turned into %s", other.axes[axis], others_unit, unit)
    local low, high = own.bounds[2 * axis - 1] * factors[axis], own.bounds[2 * axis] * factors[axis]
    local from, to = other.bounds[2 * axis - 1], other.bounds[2 * axis]
    local rounding = 1e-6 * math.max(to - from, math.abs(to))
    local apart = low > to + rounding or high < from - rounding
    if axis == other.flat_axis then
      if own.level and other.level and own.level ~= other.level then
        tell(pair, "%s is at another level, %s", other.name, other.level)
      elseif apart and not own.level then
        tell(pair, "%s lies in another plane, %s = %.7g", other.name, other.axes[axis], from)
      end
    elseif apart and not (own.geographic and axis == 1) then
      refuse(pair, "they do not overlap; its %s runs from %.7g to %s, and the field's from %.7g to %.7g",
        other.axes[axis], from, derived.with_unit(to, others_unit), low, high)
    end
  end
  return factors
end

---@param pair eddyline.Subtraction
---@param to_other number[]
---@return number[] factors They turn the other's components into the field's.
local function match_velocities(pair, to_other)
  local own, other = pair.own.units, pair.other.units
  if not (field_module.has_velocity(pair.own) and field_module.has_velocity(pair.other)) then return { 0, 0, 0 } end
  local factor = unit_ratio(other.velocity, own.velocity)
    or refuse(pair, "its velocity is in %s, which cannot be turned into %s", other.velocity, own.velocity)
  if (own.velocity == nil) ~= (other.velocity == nil) then
    tell(pair, "only one of the two velocities has a unit, so both are taken to be in %s",
      own.velocity or other.velocity)
  end
  -- The vertical component may have a unit and a sign of its own, which the rates tell.
  local function steepness(units) return units.rates[3] / units.rates[2] end
  local vertical = pair.other.flat_axis == nil and own.axes[3] ~= "" and other.axes[3] ~= ""
    and steepness(other) / steepness(own) * to_other[2] / to_other[3] or 1
  return { factor, factor, factor * vertical }
end

---@param pair eddyline.Subtraction
---@return fun(time: number): number convert From the field's time to the other's.
local function match_clocks(pair)
  local own, other = pair.own.units, pair.other.units
  if not (own.seconds and other.seconds) then return function(time) return time end end
  local dated = own.calendar and other.calendar
  if dated and own.calendar ~= other.calendar and not (own.epoch and other.epoch) then
    refuse(pair, "its dates are by the %s calendar, and the field's by the %s", other.calendar, own.calendar)
  end
  local shift = dated and own.origin - other.origin or 0
  return function(time) return (shift + time * own.seconds) / other.seconds end
end

---@param pair eddyline.Subtraction
---@return number[][] steps For each of the result: the field's step, the time, and the other's time.
---@return boolean others_clock
local function match_times(pair)
  local own, other = pair.own, pair.other
  if other.steps == 1 then
    return value.map(own.times, function(time, step) return { step, time, other.times[1] } end), false
  end
  if own.steps == 1 and not (own.units.calendar and other.units.calendar) then
    return value.map(other.times, function(time) return { 1, time, time } end), true
  end
  local convert, first, last, steps = match_clocks(pair), other.times[1], other.times[other.steps], {}
  local rounding, near = 1e-4 * (last - first) / other.steps, 1
  for step, time in ipairs(own.times) do
    local wanted = convert(time)
    while near < other.steps and other.times[near] < wanted - rounding do near = near + 1 end
    if math.abs(other.times[near] - wanted) <= rounding then wanted = other.times[near] end
    if wanted >= first and wanted <= last then steps[#steps + 1] = { step, time, wanted } end
  end
  if #steps == 0 then
    refuse(pair, "they do not overlap in time; its steps run from %s to %s, and the field's from %s to %s",
      derived.time(other, first), derived.time(other, last), derived.time(own, own.times[1]),
      derived.time(own, own.times[own.steps]))
  end
  if #steps < own.steps then
    tell(pair, "only %d of the %d steps lie within the times of %s, and are kept", #steps, own.steps, other.name)
  end
  return steps, false
end

---@param pair eddyline.Subtraction
---@param names string[] The field's scalars.
---@param others string[] The other's.
---@return number[][] terms For each scalar that is kept: its index, that of the other's or 0, and the factor.
local function match_scalars(pair, names, others)
  local terms, alone = {}, {}
  for index, name in ipairs(names) do
    local unit, others_unit = pair.own.units.scalars[name], pair.other.units.scalars[name]
    local other, factor = value.find(others, name), unit_ratio(others_unit, unit)
    if not other then
      terms[#terms + 1], alone[#alone + 1] = { index, 0, 0 }, name
    elseif factor then
      terms[#terms + 1] = { index, other, factor }
    else
      tell(pair, "%s is left out, since %s cannot be turned into %s", name, others_unit, unit)
    end
  end
  if not (field_module.has_velocity(pair.own) and field_module.has_velocity(pair.other)) then
    if #terms == #alone then refuse(pair, "they have neither a velocity nor a scalar in common") end
    tell(pair, "only scalars are subtracted, since %s has no velocity",
      field_module.has_velocity(pair.own) and pair.other.name or pair.own.name)
  end
  if alone[1] then tell(pair, "these scalars are not in both, and stay as they are: %s", table.concat(alone, ", ")) end
  return terms
end

---@param field eddyline.Field
---@param time number
---@return integer count Of the nodes that have a velocity.
local function valid_nodes(field, time)
  local velocity <close> = native.volume(field, 0, time)
  local rows <close> = native.volume_to_array(field, velocity)
  return rows:column(1):summary().count
end

---The first step that has values on both sides decides, since a series may lack one.
---@param pair eddyline.Subtraction
---@param fields eddyline.Field[] The field, the other, and their difference.
---@param steps number[][]
local function check_overlap(pair, fields, steps)
  for i = 1, math.min(#steps, 8) do
    local step, time, others_time = table.unpack(steps[i])
    local shared = valid_nodes(fields[3], time)
    local own = shared < pair.own.nodes and valid_nodes(fields[1], pair.own.times[step]) or shared
    if shared > 0 then
      if shared < own then
        tell(pair, "%s covers %.3g%% of the field's valid nodes, and the rest have no difference", pair.other.name,
          100 * shared / own)
      end
      return
    end
    if own > 0 and valid_nodes(fields[2], others_time) > 0 then
      refuse(pair, "they do not overlap; none of the field's nodes lies where it has values")
    end
  end
end

---@param field eddyline.Field
---@param other eddyline.Field
---@return eddyline.Field
local function minus_field(field, other)
  local pair = { own = field_module.info(field), other = field_module.info(other), notices = {} }
  check_shapes(pair)
  local to_other = match_axes(pair)
  local steps, others_clock = match_times(pair)
  local terms = match_scalars(pair, derived.own_scalars(field), derived.own_scalars(other))
  local made = native.difference(field,
    { to_other = to_other, factors = match_velocities(pair, to_other), others_clock = others_clock },
    array(steps, { width = 3 }), array(terms, { width = 3 }), other)
  check_overlap(pair, { field, other, made }, steps)
  local source, made_by = field_module.source(other), pair.other.derived
  local called = pair.other.name .. (made_by and (" (%s)"):format(table.concat(made_by, ", ")) or "")
  local name = pair.own.name ~= pair.other.name and ("%s minus %s"):format(pair.own.name, pair.other.name) or nil
  derived.adopt(made, field, source and { minus = source }, "minus " .. called, name)
  field_module.set_inputs(made, inputs.join(field_module.inputs(field), field_module.inputs(other)))
  for _, text in ipairs(pair.notices) do field_module.add_notice(made, text) end
  return made
end

---@param field eddyline.Field
---@param given any
---@return eddyline.Field
local function minus_frame(field, given)
  local info = field_module.info(field)
  if type(given) ~= "table" or not (#given == 3 or #given == 2 and info.flat_axis) then
    errors.raise("minus: give a field, or the velocity {u, v, w} of a moving frame, not %s", value.show(given))
  end
  field_module.need_velocity(field, "a moving frame")
  given = options.check_one({ type = "numbers", min = -1e30, max = 1e30 }, given, "minus: the frame's velocity")
  local frame = value.merge(given)
  if #frame == 2 then
    table.insert(frame, info.flat_axis, 0)
  elseif info.section then
    frame = value.map(info.section.frame, function(axis) return vec.dot(axis, given) end)
  end
  -- A file may hold the components as scalars too.
  local has_components = value.find(info.scalars, "u") and value.find(info.scalars, "v")
  local true_frame = #given == 3 and given or info.section and plane_frame.outward(info.section, frame) or frame
  local terms = value.map(derived.own_scalars(field), function(name, index)
    return { index, 0, has_components and true_frame[value.find({ "u", "v", "w" }, name)] or 0 }
  end)
  local made = native.difference(field, { frame = frame },
    array(value.map(info.times, function(time, step) return { step, time, time } end), { width = 3 }),
    array(terms, { width = 3 }))
  local unit = info.units.velocity and " " .. info.units.velocity or ""
  return derived.adopt(made, field, { minus = given }, "in a frame moving at " .. derived.show(given) .. unit)
end

---The difference from another field, on this one's nodes and in its units. The other may have any mesh, and is
---interpolated in space and time. Scalars that both have are subtracted too.
---@param other eddyline.Field|number[] Or the velocity {u, v, w} of a moving frame.
---@return eddyline.Field
function Field:minus(other)
  local _ <close> = progress.stage("minus")
  if value.type(other) == "eddyline.Field" then return minus_field(self, other --[[@as eddyline.Field]]) end
  return minus_frame(self, other)
end
