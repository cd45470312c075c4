-- Surfaces from files, and cutting a surface open along its sharp edges.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local reads = require "eddyline.base.reads"
local surface = require "eddyline.analysis.surface"

---@class eddyline.Surface
local Surface = getmetatable(surface.join {})

---A copy in which triangles share points only across smooth edges, so that its shading keeps the sharp ones.
---@param degrees? number The least angle between the normals at a sharp edge (30).
---@return eddyline.Surface surface It has the same triangles, in the same order.
---@return eddyline.Array rows For each of its points, the number of the old one.
function Surface:split_creases(degrees)
  degrees = options.check_one({ type = "number", min = 0, max = 180 }, degrees or 30, "split_creases: the angle")
  local rows, triangles = native.split_creases(self.points:convert("float64"), self.triangles, math.rad(degrees))
  return surface.new(self.points:gather(rows), triangles), rows
end

---Reads a surface from STL, OBJ, PLY or VTK. Of a mesh of solid cells it gives the outer faces.
---@param path string
---@return eddyline.Surface surface
---@return table<string, eddyline.Array> arrays The file's values for each point, by name.
---@return table<string, eddyline.Array> triangle_arrays And those of its faces or cells, for each triangle.
return function(path)
  options.check_one({ type = "string" }, path, "open_surface: the file")
  reads.note(path)
  local read, result = pcall(native.read_surface, path)
  if not read then errors.raise("%s: %s", path, result) end
  local file <close> = result
  local parts = file:parts()
  if #parts.triangles == 0 then
    errors.raise("%s: it has %d points, but no faces (or the file is truncated)", path, #parts.points)
  end
  for name, values in pairs(parts.on_cells) do parts.on_cells[name] = values:gather(parts.sources) end
  return surface.new(parts.points, parts.triangles), parts.on_points, parts.on_cells
end
