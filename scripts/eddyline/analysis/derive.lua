-- Scalars that follow from a field: by name, or by a formula over those and the file's own.
local array = require "eddyline.base.array"
local components = require "eddyline.field.components"
local errors = require "eddyline.base.errors"
local expression = require "eddyline.base.expression"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local plane_frame = require "eddyline.field.recipes.plane_frame"
local scalar = require "eddyline.field.scalar"
local slabs = require "eddyline.field.slabs"
local transport = require "eddyline.analysis.transport"
local value = require "eddyline.base.value"

local derive = {}

---@type string[]
derive.names = table.move({ "entropy", "ftle" }, 1, 2, #native.derived_names + 1, value.copy(native.derived_names))

local COLUMNS = { x = 1, y = 2, z = 3, u = 1, v = 2, w = 3 }

---@class eddyline.DeriveOptions
---@field time? number The instant; by default the first step, or that of each `sample`.
---@field radius? integer Of the entropy's window, in nodes (4).
---@field start? number Of the FTLE, in place of `time`.
---@field duration? number Of the FTLE; below 0 is backward. By default one crossing of the box, or half of the series.
---@field nodes? integer Of the FTLE's own grid, along its longest side; by default it has the field's.
---@field step? number Of the FTLE: the most cells that the fastest particle crosses in a step (1).
local declarations = {
  { "time", type = "number" }, { "radius", type = "integer", min = 1, max = 7, default = 4 },
  { "start", type = "number" }, { "duration", type = "number" }, { "nodes", type = "integer", min = 2, max = 1 << 22 },
  transport.STEP,
}

---@param field eddyline.Field
---@param name string One of derive.names.
---@param opts table
---@return eddyline.Scalar
local function named(field, name, opts)
  field_module.need_velocity(field, name)
  if name == "ftle" then return transport.ftle(field, opts) end
  local carrier = name == "entropy" and field:grid() or field
  return scalar.computed(carrier, name, opts.time, function(time)
    if name == "speed" and field_module.info(field).section then
      return native.volume_from_array(field, plane_frame.velocities(field, time):norm())
    end
    local velocity <close> = native.volume(carrier, 0, time)
    return name == "entropy" and native.entropy(carrier, velocity, opts.radius,
      opts.mean_square or slabs.mean_square(native.layer_squares(carrier, velocity):table()))
      or native.derive(carrier, velocity, name)
  end)
end

---The names that a formula can use.
---@param field eddyline.Field
---@return string[]
function derive.variables(field)
  local names = { "x", "y", "z", "t", "u", "v", "w", "pi", table.unpack(derive.names) }
  for _, own in ipairs { field_module.info(field).scalars, components.names(field) } do
    for _, name in ipairs(own) do names[#names + 1] = not COLUMNS[name] and name or nil end
  end
  return names
end

---A table that gives each name's array on first use. The file's scalars come before our names.
---@param field eddyline.Field
---@param time number
---@param opts table
---@return table<string, eddyline.Array>
local function scope(field, time, opts)
  return setmetatable({}, { __index = function(known, name)
    if value.find(field_module.info(field).scalars, name) then
      known[name] = field:scalar(name):values(time)
    elseif value.find(derive.names, name) then
      known[name] = named(field, name, opts):values(time)
    elseif COLUMNS[name] then
      local rows <close> = name >= "x" and plane_frame.positions(field) or plane_frame.velocities(field, time)
      known[name] = rows:column(COLUMNS[name])
    elseif name == "t" or name == "pi" then
      known[name] = array { name == "t" and time or math.pi }
    elseif components.find(field, name) then
      known[name] = field:scalar(name):values(time)
    else
      errors.raise("there is no quantity %s; %s", value.show(name), errors.hint(name, derive.variables(field)))
    end
    return known[name]
  end })
end

---@param field eddyline.Field
---@param values eddyline.Array
---@return eddyline.Array
local function at_every_node(field, values)
  return #values == 1 and array(field_module.info(field).nodes) + values or values
end

---@param field eddyline.Field
---@return table<string, eddyline.Operation>
local function shape_operations(field)
  local function where(test) return field:scalar("test", { values = at_every_node(field, test) }) end
  return {
    distance = { 1, function(test) return where(test):distance { above = 0 }:values() end },
    region = { 1, function(test)
      local _, numbers = where(test):regions { above = 0 }
      return numbers * (numbers / numbers)
    end },
  }
end

---@param field eddyline.Field
---@param text string
---@param opts table
---@return eddyline.Field carrier
---@return fun(known: table<string, eddyline.Array>): eddyline.Array
local function compile(field, text, opts)
  local term = expression.parse(text)
  local words, known_names = expression.words(term), derive.variables(field)
  local carrier = (words.entropy or words.ftle or words.distance or words.region) and field:grid() or field
  local operations, one = shape_operations(carrier), { 1, function(a) return a end }
  opts.nodes = nil
  -- A trial on single numbers reports a wrong name at once.
  expression.evaluate(term, function(name)
    return (type(name) == "number" or value.find(known_names, name)) and array { 1 } or scope(field, 0, opts)[name]
  end, { distance = one, region = one })
  return carrier, function(known)
    return expression.evaluate(term, function(name) return type(name) == "number" and array { name } or known[name] end,
      operations)
  end
end

---@param field eddyline.Field
---@param what string|function
---@param opts table
---@return eddyline.Scalar
local function make(field, what, opts)
  local carrier, formula = field, what
  if value.find(derive.names, what) then return named(field, what, opts) end
  if type(what) == "string" then
    carrier, formula = compile(field, what, opts)
  elseif type(what) == "function" then
    carrier, opts.nodes = field:grid(), nil
  else
    errors.raise("derive: give a name, a formula or a function, not %s", value.show(what))
  end
  return scalar.computed(carrier, type(what) == "string" and what or "derived", opts.time, function(time)
    local values = formula(scope(carrier, time, opts))
    if value.type(values) ~= "eddyline.Array" then
      errors.raise("derive: the function must return an array, not %s", value.show(values))
    end
    return native.volume_from_array(carrier, at_every_node(carrier, values))
  end)
end

---@param text string A name or a formula.
---@param opts table
---@return eddyline.LocalRule? rule Nil if a node's value depends on faraway ones.
local function local_rule(text, opts)
  local words = expression.words(expression.parse(text))
  return not (words.ftle or words.distance or words.region) and {
    halo = math.max(words.entropy and opts.radius or 0, 2), windowed = words.entropy,
    per_node = words[text] and value.find(derive.names, text) and 5 or 64 + 12 * #value.keys(words),
    volume = function(slab, time, mean_square)
      return make(slab, text, value.merge(opts, { mean_square = mean_square })):volume(time)
    end,
  } or nil
end

---@class eddyline.Field
local Field = native.Field

---A scalar by its name, such as "q"; by a formula, such as "q / speed^2"; or by a function that is given a table
---of those names' arrays, and returns one. It is computed when it is first used, for each time that it is.
---@param what string|fun(known: table<string, eddyline.Array>): eddyline.Array
---@param opts? eddyline.DeriveOptions
---@return eddyline.Scalar
function Field:derive(what, opts)
  local own = field_module.info(self).scalars
  opts = options.check(declarations, opts, "derive")
  if opts.start and opts.time then errors.raise("derive: give time or start, not both") end
  opts.time = opts.start or opts.time
  local is_own = value.find(own, what) or components.find(self, what) and not COLUMNS[what]
  if is_own and not value.find(derive.names, what) then
    return self:scalar(what, { time = opts.time })
  end
  local made = make(self, what, opts)
  made.rule = type(what) == "string" and local_rule(what, opts) or nil
  return made
end

---A derived scalar of another velocity on this field's nodes, such as a smoothed one, with this field's lengths and
---units.
---@param name string One of `ed.derived_names`, but not "entropy" or "ftle".
---@param velocity eddyline.Array A row of three for each of `nodes()`.
---@return eddyline.Array values A row for each node.
function Field:derive_from(name, velocity)
  options.check_one({ type = "choice", choices = native.derived_names }, name, "derive_from: the name")
  local volume <close> = native.volume_from_array(self, velocity, true)
  local derived <close> = native.derive(self, volume, name)
  return native.volume_to_array(self, derived)
end

return derive
