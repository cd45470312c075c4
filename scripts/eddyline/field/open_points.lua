-- Reading positions, such as seeds, from a table or from the points of a VTK file.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

---@param columns table<string, eddyline.Array>
---@param name string Of the file.
---@param info eddyline.FieldInfo?
---@return eddyline.Array
local function from_columns(columns, name, info)
  local found, rows = {}, 0
  for key, column in pairs(columns) do
    local axis = ("xyz"):find(key:lower(), 1, true) or tonumber(key:match("^Points[:_](%d)$") or -2) + 1
    if #key > 0 and axis >= 1 and axis <= 3 and (#key == 1 or key:find("^Points")) then found[axis], rows = column,
      #column end
  end
  local flat = info and info.flat_axis
  if info and flat and not found[flat] then found[flat] = array(rows) + info.bounds[2 * flat] end
  if not (found[1] and found[2] and found[3]) then
    errors.raise("%s: positions need the columns x, y and z, and it has %s", name,
      table.concat(value.keys(columns), ", "))
  end
  return array.columns(found[1], found[2], found[3])
end

---Reads positions from a .csv file with the columns x, y and z, or from the points of a .vtp or .vtk file.
---@param path string
---@param opts? { field?: eddyline.Field } If that is 2D, a table needs only the two columns within its plane.
---@return eddyline.Array
return function(path, opts)
  options.check_one({ type = "string" }, path, "open_points: the file")
  local field = options.check({ { "field", type = "eddyline.Field" } }, opts, "open_points").field
  local file <close> = native.read_polylines(path)
  local pieces = file:pieces()
  if pieces[1] and not pieces[1].points then return from_columns(pieces[1].on_points, path, field and field:info()) end
  if #pieces == 0 then return array(0, { width = 3 }) end
  return array.stack(table.unpack(value.map(pieces, function(piece) return piece.points end)))
end
