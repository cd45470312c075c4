-- What a figure calls a field's axes, quantities and times.
local components = require "eddyline.field.components"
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
  local component = components.find(field, name)
  return with_unit(name, name == "time" and units.time or units.scalars[name] or component and component.unit)
end

local SYMBOLS = { [1e-6] = "µs", [1e-3] = "ms", [1] = "s", [60] = "min", [3600] = "h", [86400] = "d" }

---One unit for a whole series. Seconds give way only where they would need an exponent or many digits.
---@param info eddyline.FieldInfo
---@return number factor From the file's unit.
---@return string unit
local function readable_unit(info)
  local seconds = info.units.seconds
  if not SYMBOLS[seconds] then return 1, info.units.time:match("^%S*") end
  local reach, chosen = seconds * math.max(math.abs(info.times[1]), math.abs(info.times[info.steps])), seconds
  if seconds <= 60 and reach >= 4 * 3600 then chosen = reach >= 20 * 86400 and 86400 or 3600 end
  if seconds == 1 and reach > 0 and reach < 0.1 then chosen = reach < 1e-4 and 1e-6 or 1e-3 end
  return seconds / chosen, SYMBOLS[chosen]
end

---A date if the field has a calendar, and otherwise a number.
---@param field eddyline.Field
---@param time number
---@param style? "file"|"readable" The number is in the file's unit, or in one that suits the series, such as "48 h".
---@return string
function labels.time(field, time, style)
  local info = field_module.info(field)
  local units = info.units
  local date = units.calendar and native.format_date(units.origin + time * units.seconds, units.calendar)
  if date then return date end
  local span = info.times[info.steps] - info.times[1]
  local digits = span > 0 and time ~= 0 and math.ceil(math.log(math.abs(time) / span, 10)) + 3 or 4
  local factor, unit = 1, units.seconds and units.time:match("^%S*")
  if style == "readable" then
    if unit then factor, unit = readable_unit(info) end
    if math.abs(time * factor) < 1e9 then digits = math.max(digits, #("%.0f"):format(math.abs(time * factor))) end
  end
  return ("t = %." .. math.min(math.max(digits, 4), 15) .. "g%s"):format(time * factor, unit and " " .. unit or "")
end

return labels
