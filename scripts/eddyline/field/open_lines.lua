-- Reading lines from the files that `lines:save` writes, and from VTK's polydata.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

---@alias eddyline.NamedArrays table<string, eddyline.Array>

---@class eddyline.StoredLines
---@field points eddyline.Array
---@field sizes eddyline.Array
---@field on_points eddyline.NamedArrays
---@field on_lines eddyline.NamedArrays
---@field stops? eddyline.Array
---@field wraps? boolean

local OWN_COLUMNS = { "line", "x", "y", "z", "time", "speed" } -- in any letter case
local MAX_LINES = 10000000
local ROUNDING = 1e-3 -- of a longitude, in degrees

---Removes an array of one column, and returns it.
---@param arrays eddyline.NamedArrays
---@param name string
---@return eddyline.Array?
local function take_column(arrays, name)
  local column = arrays[name]
  if not column or select(2, column:shape()) ~= 1 then return nil end
  arrays[name] = nil
  return column
end

---@param numbers eddyline.Array
---@return boolean valid Whether they count lines from 1, and never fall.
local function are_line_numbers(numbers)
  if #numbers == 0 then return true end
  local whole = numbers:eq(numbers:floor()):min() == 1
  local rising = #numbers == 1 or numbers:rows(2):ge(numbers:rows(1, #numbers - 1)):min() == 1
  return whole and rising and numbers:min() >= 1 and numbers:max() <= MAX_LINES
end

---@param numbers eddyline.Array Valid line numbers.
---@return eddyline.Array zeros A row for each line up to the last.
local function row_for_each_line(numbers) return array(#numbers > 0 and math.floor(numbers:max()) or 0) end

---Joins the columns "name:0", "name:1" and so on into one array.
---@param columns eddyline.NamedArrays
local function join_components(columns)
  for _, key in ipairs(value.keys(columns)) do
    local name, parts = key:match("^(.*):0$"), {}
    if name and not columns[name] and columns[name .. ":1"] then
      while columns[name .. ":" .. #parts] do parts[#parts + 1] = take_column(columns, name .. ":" .. #parts) end
      columns[name] = array.columns(table.unpack(parts))
    end
  end
end

---A table does not say that it is of a globe, but a traced line that leaves the map has a point on both its edges.
---@param points eddyline.Array
---@param numbers eddyline.Array
---@return boolean
local function crosses_date_line(points, numbers)
  if #points < 2 then return false end
  local both = array.columns(points, numbers)
  local steps = (both:rows(2) - both:rows(1, #both - 1)):abs()
  local x = points:column(1)
  local fits_globe = x:max() - x:min() < 360 + ROUNDING and points:column(2):abs():max() <= 90
  return fits_globe and (steps - { 360, 0, 0, 0 }):norm():min() < ROUNDING
end

---@param columns eddyline.NamedArrays
---@return eddyline.StoredLines
local function from_table(columns)
  for _, name in ipairs(value.keys(columns)) do
    local plain = name:lower()
    if value.find(OWN_COLUMNS, plain) and not columns[plain] then columns[plain] = take_column(columns, name) end
  end
  local numbers = take_column(columns, "line")
  local x, y, z = take_column(columns, "x"), take_column(columns, "y"), take_column(columns, "z")
  if not (numbers and x and y) then errors.raise("a table of lines needs the columns line, x and y") end
  ---@cast numbers eddyline.Array
  if numbers:summary().count < #numbers then errors.raise("a row has no number in the column line") end
  local points = array.columns(x, y, z or array(#numbers))
  local sizes
  if are_line_numbers(numbers) then
    sizes = row_for_each_line(numbers):add_at(numbers, 1)
  else
    local firsts, run_sizes = numbers:runs()
    local labels = numbers:gather(firsts)
    if #labels:gather(labels:order()):runs() < #labels then
      errors.raise("the rows of each line must follow each other; sort the table by the column line")
    end
    sizes = run_sizes
  end
  join_components(columns)
  return {
    points = points, sizes = sizes, on_points = columns, on_lines = {}, wraps = crosses_date_line(points, numbers),
  }
end

---@param pieces table[]
---@param key "on_points"|"on_lines"
---@return eddyline.NamedArrays
local function stack_named(pieces, key)
  local stacked = {}
  for _, owner in ipairs(pieces) do
    for name in pairs(owner[key]) do
      stacked[name] = stacked[name] or array.stack(table.unpack(value.map(pieces, function(piece)
        return piece[key][name] or errors.raise("only some of its pieces have the array %s", value.show(name))
      end)))
    end
  end
  return stacked
end

---Our own files leave out empty lines, and cut a line where it crosses the date line. Each cell has its line's number.
---@param stored eddyline.StoredLines
local function restore_numbering(stored)
  local numbers, reasons = stored.on_lines.seed, stored.on_lines.stop_reason
  if not (numbers and reasons) or #value.keys(stored.on_lines) > 2 then return end
  if select(2, array.columns(numbers, reasons):shape()) > 2 or not are_line_numbers(numbers) then return end
  local firsts = numbers:runs()
  stored.sizes = row_for_each_line(numbers):add_at(numbers, stored.sizes)
  stored.stops = row_for_each_line(numbers):add_at(numbers:gather(firsts), reasons:gather(firsts))
  stored.wraps = #firsts < #numbers
  stored.on_lines = {}
end

---@param pieces table[]
---@return eddyline.StoredLines
local function from_polydata(pieces)
  if #pieces == 0 then return { points = array(0, { width = 3 }), sizes = array(0), on_points = {}, on_lines = {} } end
  local stored = {
    points = array.stack(table.unpack(value.map(pieces, function(piece) return piece.points end))),
    sizes = array.stack(table.unpack(value.map(pieces, function(piece) return piece.sizes end))),
    on_points = stack_named(pieces, "on_points"),
    on_lines = stack_named(pieces, "on_lines"),
  }
  restore_numbering(stored)
  return stored
end

---@param path string
---@param field? eddyline.Field
---@return eddyline.Lines, eddyline.NamedArrays, eddyline.NamedArrays
local function read(path, field)
  local file <close> = native.read_polylines(path)
  local pieces = file:pieces()
  local is_table = pieces[1] and not pieces[1].points
  local stored = is_table and from_table(pieces[1].on_points) or from_polydata(pieces)
  local times = take_column(stored.on_points, "time") or take_column(stored.on_points, "IntegrationTime")
  local speeds = take_column(stored.on_points, "speed")
  local lines = native.lines(stored.points, stored.sizes, times, speeds, field, stored.stops, stored.wraps)
  return lines, stored.on_points, stored.on_lines
end

---Reads lines from a .vtp or .csv file that `lines:save` wrote, or from the polylines of any .vtp or .vtk file. Times
---come from the array `time` or VTK's `IntegrationTime`, and speeds from `speed`. Without those, they are as in
---`ed.lines`.
---@param path string
---@param opts? { field?: eddyline.Field } The field that they were traced in. On a map, the lines then measure their
---lengths as its own lines do.
---@return eddyline.Lines lines
---@return table<string, eddyline.Array> arrays The file's other arrays, by name, with a row for each point.
---@return table<string, eddyline.Array> line_arrays Those with a row for each line.
local function open_lines(path, opts)
  options.check_one({ type = "string" }, path, "open_lines: the path")
  local field = options.check({ { "field", type = "eddyline.Field" } }, opts, "open_lines").field
  local ok, lines, arrays, line_arrays = pcall(read, path, field)
  if not ok then errors.raise("%s: %s", path, lines) end
  return lines, arrays, line_arrays
end

return open_lines
