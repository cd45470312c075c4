-- What a figure calls a field's axes, quantities and times.
local field_module = require "eddyline.field"
local native = require "eddyline.native"

local labels = {}

---@param name string
---@param unit string?
---@return string
local function with_unit(name, unit)
  local shown = unit and unit ~= "" and unit ~= "1" and unit ~= "-" and not name:find(unit, 2, true)
  return shown and ("%s (%s)"):format(name, unit) or name
end

---The titles of the three axes, with their units.
---@param field eddyline.Field
---@return string[] titles
function labels.axes(field)
  local info, titles = field_module.info(field), {}
  for axis = 1, 3 do titles[axis] = with_unit(info.axes[axis], info.units.axes[axis]) end
  return titles
end

---The title of a quantity, with its unit.
---@param field eddyline.Field
---@param name string "speed", "time" or a scalar's.
---@return string
function labels.quantity(field, name)
  local units = field_module.info(field).units
  if name == "speed" then return units.velocity and ("speed (%s)"):format(units.velocity) or name end
  return with_unit(name, name == "time" and units.time or units.scalars[name])
end

---A date if the field has a calendar, and otherwise a number.
---@param field eddyline.Field
---@param time number
---@return string
function labels.time(field, time)
  local info = field_module.info(field)
  local units = info.units
  local date = units.calendar and native.format_date(units.origin + time * units.seconds, units.calendar)
  if date then return date end
  local span = info.times[info.steps] - info.times[1]
  local digits = span > 0 and time ~= 0 and math.ceil(math.log(math.abs(time) / span, 10)) + 3 or 4
  return ("t = %." .. math.min(math.max(digits, 4), 15) .. "g%s"):format(time,
    units.seconds and " " .. units.time:match("^%S*") or "")
end

return labels
