-- Typed arrays: bulk numbers that stay in C.
local errors = require "eddyline.errors"
local native = require "eddyline.native"
local options = require "eddyline.options"
local value = require "eddyline.value"

---@class eddyline.Array `#array` is its number of rows.
---@field shape fun(self: eddyline.Array): integer, integer, string Rows, columns and type.
---@field get fun(self: eddyline.Array, row: integer): ...: number
---@field set fun(self: eddyline.Array, row: integer, ...: number)
---@field table fun(self: eddyline.Array): number[]|number[][]
---@field convert fun(self: eddyline.Array, type: string): eddyline.Array A copy.
---@field norm fun(self: eddyline.Array): eddyline.Array The length of each row.
---@field gather fun(self: eddyline.Array, rows: eddyline.Array): eddyline.Array
---@field summary fun(self: eddyline.Array): {count: integer, min: number, max: number, sum: number, mean: number, rms: number}
---@field quantile fun(self: eddyline.Array, ...: number): ...: number
local Array = native.Array

---@return string
function Array:__tostring() return ("eddyline.Array: %d x %d %s"):format(self:shape()) end

local declarations = {
  { "type", type = "choice", choices = { "float64", "float32", "int32", "uint8" }, default = "float64" },
  { "width", type = "integer", min = 1, max = 1 << 20 },
}

---An array from a list of numbers or of rows; or, given a count, that many rows of zeros.
---@param rows number[]|number[][]|integer
---@param opts? { type?: "float64"|"float32"|"int32"|"uint8", width?: integer }
---@return eddyline.Array
return function(rows, opts)
  opts = options.check(declarations, opts, "array")
  if type(rows) == "number" then return native.array(opts.type, rows, opts.width or 1) end
  if type(rows) ~= "table" then errors.raise("array: give a list or a number of rows, not %s", value.show(rows)) end
  return native.array(opts.type, #rows, opts.width or type(rows[1]) == "table" and #rows[1] or 1, rows)
end
