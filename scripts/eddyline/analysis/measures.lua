-- The shapes of lines, formulas over those and the field along them, and the distances between lines.
local array = require "eddyline.base.array"
local derive = require "eddyline.analysis.derive"
local errors = require "eddyline.base.errors"
local expression = require "eddyline.base.expression"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local registry = require "eddyline.base.registry"
local value = require "eddyline.base.value"

---@class eddyline.Lines
local Lines = native.Lines

---@return eddyline.Array curvature At each point.
---@return eddyline.Array torsion Positive on a right-handed helix, and 0 where a line is straight.
function Lines:bending()
  local both <close> = native.measure_lines(self, true)
  return both:column(1), both:column(2)
end

---@class eddyline.LineMeasures Each has a row for each line.
---@field length eddyline.Array
---@field duration eddyline.Array
---@field curvature eddyline.Array The mean over its length.
---@field torsion eddyline.Array The mean of its size.
---@field turning eddyline.Array The sum of its angles, in radians.
---@field linear_entropy eddyline.Array From 0 to 1, for an even speed.
---@field angular_entropy eddyline.Array From 0 to 1, for an even rate of turning; 0 if it is straight.

---@param lines eddyline.Lines
---@param bending boolean Without it, curvature and torsion are left out.
---@return eddyline.LineMeasures
local function measure_shapes(lines, bending)
  local rows <close>, found = native.measure_lines(lines, false, bending), {}
  for column, name in ipairs(native.line_measures) do found[name] = rows:column(column) end
  if not bending then found.curvature, found.torsion = nil, nil end
  return found
end

---Their lengths, bending and entropies.
---@return eddyline.LineMeasures
function Lines:measures() return measure_shapes(self, true) end

---Values at the points, for each line. NaN is left out.
---@param values eddyline.Array
---@return eddyline.Array mean Over its length.
---@return eddyline.Array lowest
---@return eddyline.Array highest
function Lines:reduce(values)
  local rows <close> =
    native.measure_lines(self, options.check_one({ type = "eddyline.Array" }, values, "reduce: the values"))
  return rows:column(1), rows:column(2), rows:column(3)
end

---Is given a table in which each measure and quantity is an array with a row for each line; and `lines`.
---@alias eddyline.Measure fun(known: table<string, eddyline.Array>, lines: eddyline.Lines): eddyline.Array|number[]

local measure = {}

local defined = registry.new()
local UNNAMED = "^lua_function_%d+$"
local REDUCTIONS = { mean = 1, lowest = 2, highest = 3 }

---Defines a measure of lines that formulas can name, or replaces the one of that name.
---@param name string
---@param compute eddyline.Measure
function measure.add(name, compute)
  options.check_one({ type = "string" }, name, "measure.add: the name")
  if value.find(native.line_measures, name) then errors.raise("measure.add: %s is built in", name) end
  defined:set(name, options.check_one({ type = "function" }, compute, "measure " .. name))
end

local unnamed = {}

---Defines a measure under a name of ours; for a parameter's `name_function`.
---@param compute eddyline.Measure
---@return string name
function measure.name(compute)
  unnamed[value.find(unnamed, compute) or #unnamed + 1] = compute
  local name = "lua_function_" .. value.find(unnamed, compute)
  measure.add(name, compute)
  return name
end

---The script that defines each measure in a formula; for a parameter's `needs`.
---@param formula string
---@return table<string, string|false> owners Of the defined measures that it names.
function measure.owners(formula)
  local owners = {}
  for word in pairs(expression.words(expression.parse(formula))) do
    if defined:get(word) then owners[word] = not word:find(UNNAMED) and defined:owner(word) or false end
  end
  return owners
end

---@param lines eddyline.Lines
---@param name string
---@param opts table
---@param others string[] More names to suggest.
---@return eddyline.Array values At each point, or one for all.
local function at_points(lines, name, opts, others)
  if opts.constants[name] then return array { opts.constants[name] } end
  local names = opts.field and derive.variables(opts.field) or { "speed" }
  if not value.find(names, name) then
    names = value.map(names, function(one) return one:find("[^%w_\128-\255]") and "`" .. one .. "`" or one end)
    errors.raise("there is no quantity %s%s; %s", value.show(name), others[1] and "" or " along a line",
      errors.hint(name, table.move(others, 1, #others, #names + 1, names)))
  end
  local is_own_speed = name == "speed" and not (opts.field and opts.field:info().section)
  if is_own_speed or lines:point_count() == 0 then return lines:values("speed") end
  return opts.field:derive(name, { time = opts.time }):sample(lines)
end

---@param lines eddyline.Lines
---@param given any
---@param name string
---@return eddyline.Array
local function for_each_line(lines, given, name)
  given = type(given) == "number" and array { given } or type(given) == "table" and array(given) or given
  if value.type(given) ~= "eddyline.Array" or select(2, given:shape()) ~= 1 or #given ~= #lines and #given ~= 1 then
    errors.raise("%s must give a number for each of the %d lines, not %s", name, #lines,
      value.type(given) == "eddyline.Array" and ("%d x %d"):format(given:shape()) or value.show(given))
  end
  return array(#lines) + given
end

---A table that gives each name's array on first use.
---@param lines eddyline.Lines
---@param opts table
---@return table<string, eddyline.Array>
local function scope(lines, opts)
  local open = {}
  return setmetatable({}, { __index = function(known, name)
    if opts.constants[name] then
      known[name] = array { opts.constants[name] }
    elseif defined:get(name) then
      if open[name] then errors.raise("the measure %s depends on itself", name) end
      open[name] = true
      known[name] = for_each_line(lines, defined:get(name)(known, lines), "the measure " .. name)
    elseif tostring(name):find(UNNAMED) then
      errors.raise("%s stood for a Lua function, which a scene cannot store; name it with ed.measure.add, in a script",
        name)
    elseif value.find(native.line_measures, name) then
      for key, found in pairs(measure_shapes(lines, name == "curvature" or name == "torsion")) do known[key] = found end
    else
      local others = table.move(native.line_measures, 1, #native.line_measures, #defined:names() + 1, defined:names())
      known[name] = lines:reduce(at_points(lines, name, opts, others))
    end
    return known[name]
  end })
end

---@param lines eddyline.Lines
---@param term eddyline.Term
---@param opts table
---@param known table<string, eddyline.Array> Gains the reductions, whose arguments are taken at each point.
---@return eddyline.Term term With names in their place.
local function take_reductions(lines, term, opts, known)
  if not REDUCTIONS[term.call] then
    return value.merge(term, value.map(term, function(part) return take_reductions(lines, part, opts, known) end))
  end
  if #term ~= 1 then errors.raise("%s takes 1, not %d arguments", term.call, #term) end
  local values = expression.evaluate(term[1], function(name)
    return type(name) == "number" and array { name } or at_points(lines, name, opts, {})
  end, {})
  known[term] = select(REDUCTIONS[term.call], lines:reduce(array(lines:point_count()) + values))
  return { name = term }
end

local formula_options = {
  { "field", type = "eddyline.Field" }, { "time", type = "number" }, { "constants", type = "table", default = {} },
}

---A number for each line, by a formula such as "length * highest(vorticity)", or by a function. Names are those of
---`measures`, of ed.measure.add, and of field:derive; the last stand for their means along each line, except within
---mean(), lowest() and highest().
---@param what string|eddyline.Measure
---@param opts? { field?: eddyline.Field, time?: number, constants?: table<string, number> }
---@return eddyline.Array
function Lines:evaluate(what, opts)
  opts = options.check(formula_options, opts, "evaluate")
  local known = scope(self, opts)
  if type(what) == "function" then return for_each_line(self, what(known, self), "evaluate: the function") end
  local term = expression.parse(options.check_one({ type = "string" }, what, "evaluate: the formula"))
  return array(#self) + expression.evaluate(take_reductions(self, term, opts, known), function(name)
    return type(name) == "number" and array { name } or known[name]
  end, REDUCTIONS)
end

---Raises if a formula has a name or a function that there is not.
---@param formula string
---@param opts table As for evaluate.
function measure.check(formula, opts)
  local constants = value.merge(opts.constants)
  for name in pairs(expression.words(expression.parse(formula))) do
    -- An earlier command of a scene may have set a function, which is gone.
    constants[name] = (defined:get(name) or name:find(UNNAMED)) and 1 or constants[name]
  end
  native.lines(array(0, { width = 3 }), array(0)):evaluate(formula, value.merge(opts, { constants = constants }))
end

local distance_options = {
  { "metric", type = "choice", choices = { "mcp", "frechet" }, default = "mcp" },
  { "to", type = "eddyline.Lines" },
  { "samples", type = "integer", min = 2, max = 256, default = 64 },
}

---A row for each line, and a column for each of `to` (by default, these lines); NaN for empty ones.
---@param opts? { metric?: "mcp"|"frechet", to?: eddyline.Lines, samples?: integer } The mean closest point distance,
---taken both ways, or the discrete Fréchet distance, between `samples` points (64) evenly spaced along each.
---@return eddyline.Array
function Lines:distances(opts)
  opts = value.merge({ to = self }, options.check(distance_options, opts, "distances"))
  return native.measure_lines(self, opts.to, opts.metric, opts.samples)
end

return measure
