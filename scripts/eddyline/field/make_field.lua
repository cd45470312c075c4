-- Fields defined by Lua functions or arrays.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

local declarations = {
  { "dims", type = "numbers", min = 1, max = 1 << 30 },
  { "bounds", type = "numbers" },
  { "axes", type = "table" },
  { "times", type = "numbers", default = { 0 } },
  { "velocity", type = "any", required = true },
  { "scalars", type = "table", default = {} },
  { "name", type = "string", default = "field" },
}

---@param spec table
---@return number[][] axes The coordinates along x, y and z.
local function make_axes(spec)
  if spec.axes then
    if spec.dims or spec.bounds then errors.raise("field: give axes, or dims and bounds, not both") end
    if #spec.axes ~= 2 and #spec.axes ~= 3 then
      errors.raise("field: axes must be a list of 2 or 3 lists of coordinates")
    end
    local axes = {}
    for a = 1, 3 do axes[a] = options.check_one({ type = "numbers" }, spec.axes[a] or { 0 }, "field: axis " .. a) end
    native.check_dims(#axes[1], #axes[2], #axes[3])
    return axes
  end
  local dims, bounds = spec.dims or errors.raise("field: dims is missing"), spec.bounds
  if #dims ~= 2 and #dims ~= 3 then errors.raise("field: dims must be 2 or 3 numbers, not %s", value.show(dims)) end
  for a = 1, 3 do dims[a] = options.check_one({ type = "integer" }, dims[a] or 1, "field: each of dims") end
  if bounds and #bounds ~= 6 and not (#bounds == 4 and dims[3] == 1) then
    errors.raise("field: bounds must be {xmin, xmax, ymin, ymax, zmin, zmax}, not %s", value.show(bounds))
  end
  native.check_dims(table.unpack(dims))
  return value.map(dims, function(count, a)
    local first, last, axis = 0, count - 1, {}
    if bounds then first, last = bounds[2 * a - 1] or 0, bounds[2 * a] or 0 end
    for i = 1, count do
      axis[i] = i == 1 and first or i == count and last or first + (last - first) * (i - 1.0) / (count - 1)
    end
    return axis
  end)
end

---@param source any A function of x, y, z and t; an array; or a list of arrays, one a step.
---@param name string
---@param width integer
---@param axes number[][]
---@param times number[]
---@param step integer
---@return eddyline.Array
local function sample_step(source, name, width, axes, times, step)
  if type(source) ~= "function" then
    local given = type(source) == "table" and #source == #times and source[step] or source
    if value.type(given) == "eddyline.Array" then
      -- A field never changes, so it takes a copy, unless the array is lent and cannot change either.
      return native.is_lent(given) and given or given:convert("float32")
    end
    errors.raise("field: %s must be a function, an array, or a list of arrays with one for each time", name)
  end
  local values, node = array(#axes[1] * #axes[2] * #axes[3], { type = "float32", width = width }), 0
  local set, t = values.set, times[step]
  for _, z in ipairs(axes[3]) do
    for _, y in ipairs(axes[2]) do
      for _, x in ipairs(axes[1]) do
        local u, v, w = source(x + 0.0, y + 0.0, z + 0.0, t)
        if u == nil then u, v = 0 / 0, 0 end
        if type(u) ~= "number" or (width == 3 and (type(v) ~= "number" or type(w or 0) ~= "number")) then
          errors.raise("field: %s must return %s, or nil; at (%g, %g, %g) it returned %s, %s, %s", name,
            width == 3 and "the numbers u, v, w" or "a number", x, y, z, value.show(u), value.show(v), value.show(w))
        end
        node = node + 1
        set(values, node, u, v, w or 0)
      end
    end
  end
  return values
end

---@alias eddyline.Formula fun(x: number, y: number, z: number, t: number): ...: number?

---@class eddyline.FieldSpec
---@field dims? integer[] Nodes along x, y and z; 1 makes that axis flat.
---@field bounds? number[] By default, nodes are at 0, 1, 2...
---@field axes? number[][] Instead of dims and bounds: the nodes' coordinates along each axis.
---@field times? number[]
---@field velocity eddyline.Array|eddyline.Array[]|eddyline.Formula
---@field scalars? table<string, eddyline.Array|eddyline.Array[]|eddyline.Formula>
---@field name? string

---A field sampled on a grid. A function's nil marks a node invalid; an array has a row for each node, x fastest.
---@param spec eddyline.FieldSpec
---@return eddyline.Field
return function(spec)
  spec = options.check(declarations, spec, "field")
  if #spec.times == 0 then errors.raise("field: times is empty") end
  local axes, names, arrays = make_axes(spec), value.keys(spec.scalars), {}
  for step = 1, #spec.times do
    arrays[#arrays + 1] = sample_step(spec.velocity, "velocity", 3, axes, spec.times, step)
    for _, name in ipairs(names) do
      arrays[#arrays + 1] = sample_step(spec.scalars[name], tostring(name), 1, axes, spec.times, step)
    end
  end
  local coordinates = { array(axes[1]), array(axes[2]), array(axes[3]), array(spec.times) }
  return field_module.adopt(native.field(coordinates, names, arrays), spec.name)
end
