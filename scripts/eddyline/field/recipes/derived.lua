-- What every step of a recipe does: it takes in the engine's new field, and records how to make it again.
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

local derived = {}

---@type table<eddyline.Field, boolean>
local adopted = setmetatable({}, { __mode = "k" })

---@type table<eddyline.Field, table<integer, table>>
local settled = setmetatable({}, { __mode = "k" })

---Records what the defaults of a field's last step came to, so that other data can take the very same step.
---@param made eddyline.Field
---@param choices table
---@return eddyline.Field made
function derived.settle(made, choices)
  settled[made][#((field_module.source(made) or {}).recipe or {})] = choices
  return made
end

---@param field eddyline.Field
---@param place integer In its recipe.
---@return table? choices
function derived.settled(field, place) return (settled[field] or {})[place] end

---@param field eddyline.Field
---@return boolean
function derived.is_derived(field) return adopted[field] or (field_module.source(field) or {}).recipe ~= nil end

---@param field eddyline.Field
---@param step table?
---@return table? source What opens the field and then takes the step; nil if either was made in Lua.
function derived.source(field, step)
  local source = field_module.source(field)
  if not source or not step then return nil end
  local recipe = value.merge(source.recipe)
  recipe[#recipe + 1] = step
  return value.merge(source, { recipe = recipe })
end

---@param made eddyline.Field Fresh from the engine.
---@param original eddyline.Field
---@param step table? Nil if no scene can store it.
---@param caption string? What a figure says of the step.
---@param name string? In place of the original's.
---@return eddyline.Field made
function derived.adopt(made, original, step, caption, name)
  local before = field_module.info(original)
  field_module.adopt(made, name or before.name, derived.source(original, step), true)
  field_module.set_inputs(made, field_module.inputs(original))
  adopted[made], settled[made] = true, value.merge(settled[original])
  local info = field_module.info(made)
  info.notices, info.resampled, info.section = value.merge(before.notices), before.resampled, before.section
  if native.own_scalar_count(made) < #info.scalars and native.own_scalar_count(original) == #before.scalars then
    field_module.add_notice(made, 'lines follow the velocity within the plane; the rest is the scalar "out_of_plane"')
  end
  local captions = value.merge(before.derived)
  captions[#captions + 1] = caption
  info.derived = captions[1] and captions or nil
  return made
end

---@param field eddyline.Field
---@return string[] names Without the velocity's component out of the plane.
function derived.own_scalars(field)
  return table.move(field_module.info(field).scalars, 1, native.own_scalar_count(field), 1, {})
end

---@param given any "x", "y", "z", or three numbers.
---@param name string
---@return number[] direction Of length 1.
function derived.direction(given, name)
  local axis = value.find({ "x", "y", "z" }, given)
  if axis then return vec.axis(axis) end
  local fits = type(given) == "table" and #given == 3
  for i = 1, fits and 3 or 0 do fits = fits and value.is_finite(given[i]) end
  local largest = fits and math.max(math.abs(given[1]), math.abs(given[2]), math.abs(given[3])) or 0
  if largest == 0 then
    errors.raise('%s must be "x", "y", "z", or three numbers that are not all 0, not %s', name, value.show(given))
  end
  return vec.unit(vec.over(given, { largest, largest, largest }))
end

---@param direction number[] Of length 1.
---@return integer? axis That it runs along, either way.
function derived.axis_of(direction)
  for axis = 1, 3 do
    if math.abs(direction[axis % 3 + 1]) + math.abs(direction[(axis + 1) % 3 + 1]) < 1e-12 then return axis end
  end
end

---@param numbers number[]
---@return string text Such as "(1, 0, 0.5)".
function derived.show(numbers)
  return "(" .. table.concat(value.map(numbers, function(x) return ("%.4g"):format(x + 0.0) end), ", ") .. ")"
end

---@param rows number[][]
---@return number[] numbers Row after row, as the engine takes a matrix.
function derived.flatten(rows)
  local numbers = {}
  for _, row in ipairs(rows) do table.move(row, 1, 3, #numbers + 1, numbers) end
  return numbers
end

---@param x number
---@param unit string?
---@return string
function derived.with_unit(x, unit) return ("%.7g%s"):format(x, unit and unit ~= "" and " " .. unit or "") end

---@param info eddyline.FieldInfo
---@param time number
---@return string text A date if the field has a calendar.
function derived.time(info, time)
  local units = info.units
  local date = units.calendar and native.format_date(units.origin + time * units.seconds, units.calendar)
  return date or derived.with_unit(time, units.seconds and units.time and units.time:match("^%S*"))
end

return derived
