-- The FIELD operands of a command line, and the flags that go with them.
local field_module = require "eddyline.field"
local flags = require "eddyline.cli.flags"
local native = require "eddyline.native"
local open = require "eddyline.field.open"
local options = require "eddyline.base.options"
local path = require "eddyline.base.path"
local recipe_flags = require "eddyline.cli.recipes"
local recipes = require "eddyline.field.recipes"
local value = require "eddyline.base.value"

local fields = {}

---@param text string
---@return string|string[]
local function split_names(text)
  local names = {}
  for name in (text .. ","):gmatch("([^,]*),") do names[#names + 1] = name end
  return (#names == 2 or #names == 3) and names or text
end

---@param text string
---@return number[]
local function split_numbers(text)
  local declared = { type = "numbers", min = 1 }
  return flags.as_usage(options.check_one, declared, options.parse(declared, text), "--stride")
end

---@type eddyline.Declaration[]
fields.flags = flags.join(value.map(open.reader_options, function(declared)
  return value.merge(declared, { parse = ({ vector = split_names, stride = split_numbers })[declared[1]] })
end), recipe_flags.all)

---The flags that a workflow leaves free; its own parameters keep their names.
---@param params eddyline.Declaration[]
---@return eddyline.Declaration[]
function fields.flags_beside(params)
  local free, taken = {}, options.names(params)
  for _, declared in ipairs(fields.flags) do
    free[#free + 1] = not value.find(taken, declared[1]) and declared or nil
  end
  return free
end

---Lets --time be a date, which `fields.time` turns into a number once the field is open.
---@param declarations eddyline.Declaration[]
---@return eddyline.Declaration[]
function fields.with_dates(declarations)
  return value.map(declarations, function(declared)
    return declared[1] ~= "time" and declared or value.merge(declared, {
      type = "any", meta = "X|DATE", parse = function(text)
        return text:find("^%-?%d+%-%d%d?%-%d") and text
          or flags.as_usage(options.check_one, declared, options.parse(declared, text), "--time")
      end,
    })
  end)
end

---@param field eddyline.Field
---@param time number|string|nil
---@return number?
function fields.time(field, time)
  if type(time) ~= "string" then return time end
  local units = field_module.info(field).units
  if not units.calendar then flags.misuse("--time must be a number, since the field's times are no dates") end
  local moment = native.parse_date(time, units.calendar)
  if not moment then
    flags.misuse("--time must be a number, or a date such as 2024-01-30T06:00 that the %s calendar has, not %s",
      units.calendar, time)
  end
  return (moment - units.origin) / units.seconds
end

---Opens what --minus names, with the field's own options if it has the same format and they fit it.
---@param files string[]
---@param own_file string
---@param reader table
---@return eddyline.Field
local function open_other(files, own_file, reader)
  local alike = {}
  for _, name in ipairs(options.names(open.reader_options)) do alike[name] = reader[name] end
  alike.crop, alike.stride, alike.resample = nil, nil, nil
  if next(alike) and not files[1]:find("^@") and path.extension(files[1]) == path.extension(own_file) then
    local fits, other = pcall(open.open, files, alike)
    if fits then return other end
  end
  return open.open(files)
end

---The steps of a stored recipe, changed by those that flags give.
---@param source table What opens the field: its files, the reader's options, and its stored recipe.
---@param steps eddyline.Recipe?
---@return eddyline.Recipe?
function fields.recipe(source, steps)
  return recipes.amend(source.recipe, value.map(steps or {}, function(step)
    local files = step.minus and step.minus.files
    return files and { minus = open_other(files, source.files[1], source) } or step
  end))
end

---@param operands string[]
---@param given table
---@param params? eddyline.Declaration[] Whose values are in `given` too.
---@param reader? table Options of the reader that hold unless they are given, and a recipe that the flags amend.
---@return eddyline.Field
function fields.open(operands, given, params, reader)
  if #operands == 0 then flags.misuse("a field is missing: name a file, or a built-in such as @tornado") end
  local own = flags.pick(given, fields.flags_beside(params or {}))
  local opts = value.merge(reader, own)
  opts.recipe = reader and reader.recipe
  opts.recipe = fields.recipe(value.merge(opts, { files = operands }), own.recipe)
  return open.open(operands, opts)
end

return fields
