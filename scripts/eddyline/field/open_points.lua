-- Reading positions, such as seeds, from a table or from the points of a file of shapes.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local point_table = require "eddyline.field.point_table"
local reads = require "eddyline.base.reads"

local MOST_BYTES = 1 << 28 -- of a table

---@param path string
---@return eddyline.Array|string content The points of a file of shapes, or else its text.
local function read(path)
  local start, size = native.files.read(path, 1024)
  local extension = path:lower():gsub("%.gz$", ""):match("%.(%a+)$")
  if start:find("<VTKFile") or start:lower():find("# *vtk datafile") or start:find("^ply%s") or extension == "stl"
    or extension == "obj" or extension == "vtk" or extension == "vtp" or extension == "vtu" then
    local file <close> = native.read_surface(path)
    return file:parts().points
  end
  if size > MOST_BYTES then errors.raise("a table of positions is limited to %d MB", MOST_BYTES >> 20) end
  return (native.files.read(path, size))
end

---Reads positions from a table in text, or takes all the points of a VTK, STL, OBJ or PLY file. A table's heading names
---its columns, such as x, y and z; without a heading they are the first ones.
---@param path string
---@param opts? { field?: eddyline.Field } If that is 2D, a table needs only the two columns within its plane.
---@return eddyline.Array
return function(path, opts)
  options.check_one({ type = "string" }, path, "open_points: the file")
  local field = options.check({ { "field", type = "eddyline.Field" } }, opts, "open_points").field
  reads.note(path)
  local ok, content = pcall(read, path)
  if not ok then errors.raise("%s%s", tostring(content):find(path, 1, true) and "" or path .. ": ", content) end
  if type(content) == "string" then return point_table(content, path, field and field:info()) end
  return content
end
