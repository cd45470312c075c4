-- Surfaces: triangles that share their vertices.
local array = require "eddyline.array"
local errors = require "eddyline.errors"
local native = require "eddyline.native"
local options = require "eddyline.options"
local path = require "eddyline.path"
local value = require "eddyline.value"

---@class eddyline.Surface
---@field points eddyline.Array Rows of x, y, z.
---@field triangles eddyline.Array Rows of three of their numbers, as int32.
local Surface = {}
Surface.__index = Surface

local surface = {}

---@param points eddyline.Array
---@param triangles eddyline.Array
---@return eddyline.Surface
function surface.new(points, triangles) return setmetatable({ points = points, triangles = triangles }, Surface) end

---@return string
function Surface:__tostring()
  return ("eddyline.Surface: %d points, %d triangles"):format(#self.points, #self.triangles)
end

---For each point, the unit normal: the mean of its triangles', by their areas.
---@return eddyline.Array
function Surface:normals()
  local sums <close> = native.survey_surface(self.points, self.triangles)
  return sums / sums:norm():max(1e-300)
end

---@return eddyline.Array numbers For each point, that of its connected piece.
---@return integer count
function Surface:pieces()
  local _, numbers = native.survey_surface(self.points, self.triangles)
  return numbers, #numbers > 0 and math.tointeger(numbers:summary().max) or 0
end

---@return number
function Surface:area() return select(3, native.survey_surface(self.points, self.triangles)):summary().sum end

---Writes points with their values as VTK polydata (.vtp), or as a table (.csv), which leaves out any triangles.
---@package
---@param name any
---@param points eddyline.Array
---@param arrays table<string, eddyline.Array>
---@param triangles? eddyline.Array
function surface.write(name, points, arrays, triangles)
  local kind, names = type(name) == "string" and path.extension(name), value.keys(arrays)
  local columns = value.map(names, function(key) return arrays[key] end)
  if kind == "vtp" then return native.write_vtp(points, name, names, columns, triangles) end
  if kind ~= "csv" then errors.raise("save: geometry is written as .vtp or .csv, not as %s", value.show(name)) end
  local headings = { "x", "y", "z" }
  for i, key in ipairs(names) do
    local width = select(2, columns[i]:shape())
    for c = 1, width do headings[#headings + 1] = width > 1 and ("%s_%d"):format(key, c) or key end
  end
  local rows <close> = array.columns(points, table.unpack(columns))
  native.files.write_csv(name, headings, rows)
end

---Writes it as .vtp, or its points as .csv.
---@param name string
---@param opts? { arrays?: table<string, eddyline.Array> } Values for each point, by name.
function Surface:save(name, opts)
  local arrays = options.check({ { "arrays", type = "table", default = {} } }, opts, "save").arrays
  surface.write(name, self.points, arrays, self.triangles)
end

return surface
