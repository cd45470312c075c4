-- Typed arrays: bulk numbers that stay in C. Operations return new arrays. In arithmetic, a number, a list
-- (one row), or an array of one row or one column is repeated to match the other operand.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

local kernels = native.math

---@alias eddyline.Operand eddyline.Array|number|number[]
---@alias eddyline.Summary { count: integer, min: number, max: number, sum: number, mean: number, rms: number }

---@class eddyline.Array `#array` is its number of rows.
---@operator add(eddyline.Operand): eddyline.Array
---@operator sub(eddyline.Operand): eddyline.Array
---@operator mul(eddyline.Operand): eddyline.Array
---@operator div(eddyline.Operand): eddyline.Array
---@operator pow(eddyline.Operand): eddyline.Array
---@operator mod(eddyline.Operand): eddyline.Array
---@operator unm: eddyline.Array
---@field shape fun(self: eddyline.Array): integer, integer, string Rows, columns and type.
---@field get fun(self: eddyline.Array, row: integer): ...: number The numbers of a row.
---@field set fun(self: eddyline.Array, row: integer, ...: number) Changes a row in place.
---@field table fun(self: eddyline.Array): number[]|number[][] As a list of numbers, or of rows.
---@field convert fun(self: eddyline.Array, type?: string): eddyline.Array A copy, of that type.
---@field reshape fun(self: eddyline.Array, width: integer): eddyline.Array The same elements, in rows of that width.
---@field summary fun(self: eddyline.Array): eddyline.Summary Of the finite elements.
---@field quantile fun(self: eddyline.Array, ...: number): ...: number Of the finite elements; 0.5 is the median.
---@field norm fun(self: eddyline.Array): eddyline.Array The length of each row.
---@field find fun(self: eddyline.Array): eddyline.Array The rows that are not all 0 or NaN.
---@field order fun(self: eddyline.Array): eddyline.Array The rows, sorted by the first column.
---@field running_sum fun(self: eddyline.Array): eddyline.Array Down each column.
---@field min fun(self: eddyline.Array, other: eddyline.Operand): eddyline.Array Element by element; also `max`.
---@field atan fun(self: eddyline.Array, x: eddyline.Operand): eddyline.Array As math.atan(y, x).
---@field lt fun(self: eddyline.Array, other: eddyline.Operand): eddyline.Array 1 or 0; also `le gt ge eq ne`.
---@field abs fun(self: eddyline.Array): eddyline.Array Also `sqrt exp log sin cos floor isfinite`.
---@field close fun(self: eddyline.Array) Frees it now, as `<close>` does.
local Array = native.Array

local declarations = {
  { "type", type = "choice", choices = { "float64", "float32", "int32", "uint8" }, default = "float64" },
  { "width", type = "integer", min = 1, max = 1 << 20 },
}

---@param rows number[]|number[][]|integer
---@param opts? table
---@return eddyline.Array
local function new(rows, opts)
  opts = options.check(declarations, opts, "array")
  if type(rows) == "number" then return native.array(opts.type, rows, opts.width or 1) end
  if type(rows) ~= "table" then errors.raise("array: give a list or a number of rows, not %s", value.show(rows)) end
  return native.array(opts.type, #rows, opts.width or type(rows[1]) == "table" and #rows[1] or 1, rows)
end

---@param x eddyline.Operand
---@return eddyline.Array
local function operand(x)
  if type(x) == "number" or type(x) == "table" and #x > 0 then return new { x } end
  return value.type(x) == "eddyline.Array" and x
    or errors.raise("an array, a number or a row is needed, not %s", value.show(x))
end

---@param x eddyline.Operand
---@return boolean
local function allows_single(x) return type(x) ~= "userdata" or select(3, x:shape()) == "float32" end

for name in ("add sub mul div pow mod min max atan lt le gt ge eq ne"):gmatch("%a+") do
  Array[#name == 3 and name ~= "min" and name ~= "max" and "__" .. name or name] = function(a, b)
    return kernels.binary(name, operand(a), operand(b), allows_single(a) and allows_single(b))
  end
end
for name in ("abs sqrt exp log sin cos floor isfinite"):gmatch("%a+") do
  Array[name] = function(self) return kernels.unary(name, self) end
end
for name in ("norm find order running_sum"):gmatch("%S+") do Array[name] = kernels[name] end

---@return eddyline.Array
function Array:__unm() return self * -1 end

---@return string
function Array:__tostring() return ("eddyline.Array: %d x %d %s"):format(self:shape()) end

---`yes` where this array is neither 0 nor NaN, and `no` elsewhere.
---@param yes eddyline.Operand
---@param no eddyline.Operand
---@return eddyline.Array
function Array:where(yes, no) return kernels.where(self, operand(yes), operand(no)) end

---The rows with these numbers.
---@param rows eddyline.Array|integer[]
---@return eddyline.Array
function Array:gather(rows) return kernels.gather(self, type(rows) == "table" and new(rows) or rows) end

---Adds `values` to the rows with these numbers, in place; twice to one that is listed twice.
---@param rows eddyline.Array|integer[]
---@param values eddyline.Operand One row for all, or one for each number.
---@return eddyline.Array self
function Array:add_at(rows, values)
  return kernels.add_at(self, type(rows) == "table" and new(rows) or rows, operand(values))
end

---Rows `first` to `last`, or to the end.
---@param first integer
---@param last? integer
---@return eddyline.Array
function Array:rows(first, last)
  return kernels.block(self, first - 1, (last or #self) - first + 1, 0, (select(2, self:shape())))
end

---Column `first`, or those up to `last`.
---@param first integer
---@param last? integer
---@return eddyline.Array
function Array:column(first, last) return kernels.block(self, 0, #self, first - 1, (last or first) - first + 1) end

---1 for each row (x, y) that lies in the polygon, else 0.
---@param polygon eddyline.Array|number[][]
---@return eddyline.Array
function Array:inside(polygon)
  return kernels.inside(self, type(polygon) == "table" and new(polygon, { width = 2 }) or polygon)
end

---@class eddyline.array
---@overload fun(rows: number[]|number[][]|integer, opts?: { type?: string, width?: integer }): eddyline.Array
local array = setmetatable({}, {
  ---An array from a list of numbers or of rows; or, given a count, that many rows of zeros.
  ---@param rows number[]|number[][]|integer
  ---@param opts? { type?: "float64"|"float32"|"int32"|"uint8", width?: integer }
  ---@return eddyline.Array
  __call = function(_, rows, opts) return new(rows, opts) end,
})

---Arrays side by side.
---@param ... eddyline.Array
---@return eddyline.Array
function array.columns(...) return kernels.join(true, ...) end

---Arrays one below the other.
---@param ... eddyline.Array
---@return eddyline.Array
function array.stack(...) return kernels.join(false, ...) end

---`count` evenly spaced numbers from `first` to `last`.
---@param first number
---@param last number
---@param count integer
---@return eddyline.Array
function array.range(first, last, count)
  return kernels.range(first, count > 1 and (last - first) / (count - 1) or 0, count)
end

---The centres of `columns` by `rows` cells of a parallelogram, running from its first corner towards its second.
---@param corners number[][] A corner, and its two neighbours.
---@param columns integer
---@param rows integer
---@return eddyline.Array
function array.lattice(corners, columns, rows) return kernels.lattice(new(corners), columns, rows) end

---The centres of the voxels of a box, x fastest.
---@param low number[] Its lowest corner.
---@param sides number[]
---@param dims integer[]
---@return eddyline.Array
function array.voxels(low, sides, dims)
  local layers = {}
  for layer = 1, dims[3] do
    local x, y, z = low[1], low[2], low[3] + sides[3] * (layer - 0.5) / dims[3]
    layers[layer] = array.lattice({ { x, y, z }, { x + sides[1], y, z }, { x, y + sides[2], z } }, dims[1], dims[2])
  end
  return array.stack(table.unpack(layers))
end

---Random numbers from 0 up to 1, the same for the same seed.
---@param rows integer
---@param width? integer
---@param seed? integer
---@return eddyline.Array
function array.random(rows, width, seed) return kernels.random(rows, width or 1, seed or 1) end

return array
