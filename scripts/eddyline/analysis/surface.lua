-- Surfaces: triangles that share their vertices.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local lines_module = require "eddyline.field.lines"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local path = require "eddyline.base.path"
local solve = require "eddyline.analysis.solve"
local value = require "eddyline.base.value"

---@class eddyline.Surface
---@field points eddyline.Array Rows of x, y, z.
---@field triangles eddyline.Array Rows of three of their numbers, as int32.
local Surface = {}
Surface.__index = Surface

local surface = {}

---A surface of triangles.
---@param points eddyline.Array
---@param triangles eddyline.Array Rows of three points' numbers.
---@return eddyline.Surface
function surface.new(points, triangles)
  options.check_one({ type = "eddyline.Array" }, points, "surface.new: the points")
  options.check_one({ type = "eddyline.Array" }, triangles, "surface.new: the triangles")
  return setmetatable({ points = points, triangles = triangles }, Surface)
end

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

---In world units.
---@return number
function Surface:area() return select(3, native.survey_surface(self.points, self.triangles)):summary().sum end

---Some of the triangles, with only the points that they use.
---@param rows eddyline.Array|integer[]
---@return eddyline.Surface
function Surface:subset(rows)
  local corners = self.triangles:gather(rows):reshape(1)
  local used = array(#self.points):add_at(corners, 1):gt(0)
  return surface.new(self.points:gather(used:find()), used:running_sum():gather(corners):convert("int32"):reshape(3))
end

---Nearly the same shape in about `count` triangles, on some of the same points.
---@param count integer
---@return eddyline.Surface
function Surface:decimate(count)
  local fewer = native.decimate(self.points, self.triangles,
    options.check_one({ type = "integer", min = 1 }, count, "decimate: the count"))
  return surface.new(self.points, fewer):subset(array.range(1, #fewer, #fewer))
end

---@param self eddyline.Surface
---@return eddyline.Array from, eddyline.Array to The three edges of each triangle.
local function edges_of(self)
  return self.triangles:reshape(1), array.columns(self.triangles:column(2, 3), self.triangles:column(1)):reshape(1)
end

---The edges that only one triangle has, as lines of two points.
---@return eddyline.Lines
function Surface:boundary()
  local from, to = edges_of(self)
  local keys = from:min(to) * #self.points + from:max(to)
  local order = keys:order()
  local firsts, sizes = keys:gather(order):runs()
  local rows = order:gather(firsts:gather(sizes:eq(1):find()))
  return lines_module.new(self.points:gather(array.columns(from:gather(rows), to:gather(rows)):reshape(1)),
    array(#rows) + 2)
end

---For each point, how far the nearest of some is along the edges.
---@param sources integer[]
---@param stretch? eddyline.Vec Multiplies each coordinate first.
---@return eddyline.Array
function Surface:distances(sources, stretch)
  local from, to = edges_of(self)
  return solve.distances { nodes = #self.points, from = from, to = to, sources = array(sources),
    lengths = ((self.points:gather(from) - self.points:gather(to)) * (stretch or 1)):norm() }
end

---Several surfaces as one.
---@param parts eddyline.Surface[]
---@return eddyline.Surface
function surface.join(parts)
  local points, triangles = array(0, { width = 3 }), array(0, { width = 3 })
  for _, part in ipairs(parts) do
    points, triangles = array.stack(points, part.points), array.stack(triangles, part.triangles + #points)
  end
  return surface.new(points, triangles:convert("int32"))
end

---Writes points with their values as VTK polydata (.vtp), or as a table (.csv), which leaves out any triangles.
---@param name string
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
