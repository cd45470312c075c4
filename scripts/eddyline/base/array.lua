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

for name in ("add sub mul div pow mod atan lt le gt ge eq ne"):gmatch("%a+") do
  Array[#name == 3 and "__" .. name or name] = function(a, b)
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

---@alias eddyline.Per "row"|"column"

local PER = { type = "choice", choices = { "row", "column" } }

---@param self eddyline.Array
---@param name string
---@param per? eddyline.Per
---@return any result A number, or with `per` an array.
local function reduce(self, name, per)
  if per ~= nil then return kernels.reduce(self, name, options.check_one(PER, per, name .. ": per")) end
  local result <close> = kernels.reduce(self, name, "array")
  return result:get(1)
end

---@param self eddyline.Array
---@param name "min"|"max"
---@param ... eddyline.Operand|eddyline.Per
---@return any
local function extreme(self, name, ...)
  local other = ...
  if select("#", ...) == 0 or type(other) == "string" then return reduce(self, name, other) end
  return kernels.binary(name, operand(self), operand(other), allows_single(self) and allows_single(other))
end

---@param self eddyline.Array
---@param name "argmin"|"argmax"
---@param per? eddyline.Per
---@return any
---@return integer? column
local function place_of_extreme(self, name, per)
  if per ~= nil then return reduce(self, name, per) end
  local place = math.tointeger(reduce(self, name))
  if place == 0 then return nil end
  local _, width = self:shape()
  return (place - 1) // width + 1, (place - 1) % width + 1
end

---The sum of each row, as a column, or of each column, as a row. Without `per`, the sum of all elements, as a
---number. NaN is left out, and the result is NaN where there is nothing else.
---@param per? eddyline.Per
---@return eddyline.Array
---@overload fun(self: eddyline.Array): number
function Array:sum(per) return reduce(self, "sum", per) end

---The mean of each row, of each column, or of all elements, in the manner of `sum`.
---@param per? eddyline.Per
---@return eddyline.Array
---@overload fun(self: eddyline.Array): number
function Array:mean(per) return reduce(self, "mean", per) end

---Given an operand, the lesser of the two, element by element. Given "row", "column" or nothing, the least of each
---row, of each column, or of all elements, in the manner of `sum`.
---@param ... eddyline.Operand|eddyline.Per
---@return eddyline.Array
---@overload fun(self: eddyline.Array): number
function Array:min(...) return extreme(self, "min", ...) end

---As `min`, for the greatest.
---@param ... eddyline.Operand|eddyline.Per
---@return eddyline.Array
---@overload fun(self: eddyline.Array): number
function Array:max(...) return extreme(self, "max", ...) end

---Where the least element is: its column in each row, or its row in each column, and 0 where all are NaN. Without
---`per` it returns two numbers, the row and the column, or nil. Of equal elements, the first counts.
---@param per? eddyline.Per
---@return eddyline.Array
---@overload fun(self: eddyline.Array): integer?, integer?
function Array:argmin(per) return place_of_extreme(self, "argmin", per) end

---As `argmin`, for the greatest element.
---@param per? eddyline.Per
---@return eddyline.Array
---@overload fun(self: eddyline.Array): integer?, integer?
function Array:argmax(per) return place_of_extreme(self, "argmax", per) end

---@param x eddyline.Array|number[]|number[][]
---@return eddyline.Array matrix A plain list is one row.
local function as_rows(x)
  if type(x) == "table" and type(x[1]) == "table" then return new(x) end
  return operand(x)
end

---The dot product of each row with the same row of `other`, or with its only row.
---@param other eddyline.Array|number[]|number[][]
---@return eddyline.Array
function Array:dot(other) return kernels.product("dot", self, as_rows(other)) end

---The cross product of each row of three with the same row of `other`, or with its only row.
---@param other eddyline.Array|number[]|number[][]
---@return eddyline.Array
function Array:cross(other) return kernels.product("cross", self, as_rows(other)) end

---The matrix product.
---@param other eddyline.Array|number[][] A row for each column of this array.
---@return eddyline.Array
function Array:matmul(other) return kernels.product("matmul", self, as_rows(other)) end

---The Euclidean distances from each row to each row of `other`, which has a column of the result.
---@param other eddyline.Array|number[]|number[][]
---@return eddyline.Array
function Array:distances(other) return kernels.product("distances", self, as_rows(other)) end

---A copy whose rows are this array's columns.
---@return eddyline.Array
function Array:transpose() return kernels.transpose(self) end

---A copy with NaN wherever `condition` is 0 or NaN. An array of integers becomes float64.
---@param condition eddyline.Operand One column masks whole rows.
---@return eddyline.Array
function Array:mask(condition)
  local _, _, kind = self:shape()
  if kind:find("^float") then return operand(condition):where(self, 0 / 0) end
  local floats <close> = self:convert("float64")
  return floats:mask(condition)
end

---The rows at which `condition` is neither 0 nor NaN.
---@param condition eddyline.Array One number for each row.
---@return eddyline.Array
function Array:filter(condition)
  local rows, width = options.check_one({ type = "eddyline.Array" }, condition, "filter: the condition"):shape()
  if rows ~= #self or width ~= 1 then
    errors.raise("filter: the condition must be one number for each of the %d rows, not %d x %d", #self, rows, width)
  end
  local kept <close> = condition:find()
  return self:gather(kept)
end

---@alias eddyline.PackedType "float64"|"float32"|"int8"|"uint8"|"int16"|"uint16"|"int32"|"uint32"|"int64"|"uint64"

local PACKED_TYPES = { "float64", "float32", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64" }
local BYTE_ORDER = { "byte_order", type = "choice", choices = { "little", "big" }, default = "little" }

---@param name eddyline.PackedType
---@return string kind
---@return integer size In bytes.
local function split_packed_type(name)
  local kind, bits = name:match("^(%a+)(%d+)$")
  return kind, tonumber(bits, 10) // 8
end

---The elements as packed binary numbers, row after row. Integer types round and saturate, and NaN becomes 0.
---@param opts? { type?: eddyline.PackedType, byte_order?: "little"|"big" } By default the array's own type,
---little-endian.
---@return string
function Array:bytes(opts)
  opts = options.check({ { "type", type = "choice", choices = PACKED_TYPES }, BYTE_ORDER }, opts, "bytes")
  local _, _, own_type = self:shape()
  local kind, size = split_packed_type(opts.type or own_type)
  return kernels.pack(self, kind, size, opts.byte_order == "big")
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

---@class eddyline.BytesOptions
---@field type eddyline.PackedType Smaller integers than an array has become int32, and larger ones float64.
---@field byte_order? "little"|"big" Little-endian by default.
---@field width? integer Numbers in a row (1).
---@field offset? integer Bytes to skip first.
---@field rows? integer How many to read. By default the rows must fill the rest of the string exactly.
local bytes_options = {
  { "type", type = "choice", choices = PACKED_TYPES, required = true },
  BYTE_ORDER,
  { "width", type = "integer", min = 1, max = 1 << 20, default = 1 },
  { "offset", type = "integer", min = 0, default = 0 },
  { "rows", type = "integer", min = 0, max = (1 << 31) - 1 },
}

---An array from packed binary numbers, such as the content of a file.
---@param bytes string
---@param opts eddyline.BytesOptions
---@return eddyline.Array
function array.from_bytes(bytes, opts)
  options.check_one({ type = "string" }, bytes, "from_bytes: the bytes")
  local checked = options.check(bytes_options, opts, "from_bytes")
  local kind, size = split_packed_type(checked.type)
  local left, row_size = #bytes - checked.offset, checked.width * size
  if left < 0 then errors.raise("from_bytes: offset %d is past the end of the %d bytes", checked.offset, #bytes) end
  if not checked.rows and left % row_size ~= 0 then
    errors.raise("from_bytes: %d bytes do not make whole rows of %d %s", left, checked.width, checked.type)
  end
  local rows = checked.rows or left // row_size
  if rows * row_size > left then
    errors.raise("from_bytes: %d rows need %d bytes, but there are %d", rows, rows * row_size, left)
  end
  return kernels.unpack(bytes, checked.offset, rows, checked.width, kind, size, checked.byte_order == "big")
end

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

---The runs of equal numbers in an array of one column.
---@return eddyline.Array firsts The row at which each starts.
---@return eddyline.Array sizes
function Array:runs()
  if #self == 0 then return self, self end
  local firsts = array.stack(array { 1 }, self:rows(2):ne(self:rows(1, #self - 1))):find()
  return firsts, array.stack(firsts:rows(2), array { #self + 1 }) - firsts
end

return array
