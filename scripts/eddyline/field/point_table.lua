-- Positions from a table in text, with a heading or without.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local notice = require "eddyline.base.notice"
local value = require "eddyline.base.value"

local AXES = { x = 1, y = 2, z = 3, lon = 1, long = 1, longitude = 1, lat = 2, latitude = 2 }
local WORDS = { "points", "point", "position", "pos", "coordinates", "coordinate", "coords", "coord", "seed", "p" }
for _, word in ipairs(WORDS) do
  for axis, letter in ipairs { "x", "y", "z" } do
    AXES[word .. letter], AXES[letter .. word] = axis, axis
    if #word > 1 then AXES[word .. axis - 1] = axis end -- ParaView counts from 0
  end
end

---@param text string
---@return string text In single bytes, with line feeds.
local function decode(text)
  if text:find("^\xff\xfe") then text = text:sub(3):gsub("(.).", "%1") end
  if text:find("^\xfe\xff") then text = text:sub(3):gsub(".(.)", "%1") end
  return (text:gsub("^\xef\xbb\xbf", ""):gsub("\r\n?", "\n"):gsub("\xc2\xa0", " "):gsub("\xe2\x88\x92", "-")
    :gsub("\x1a%s*$", ""))
end

---@param line string
---@return string separator A space stands for any run of white space.
local function separator_of(line)
  if line:find(";") then return ";" end
  if line:find("%S\t") and not line:find(",%s") then return line:find("[^%s] +[-+.%d]") and " " or "\t" end
  if line:find("^%s*[-+]?%d+,%d+ +[-+]?%d") then return " " end -- with decimal commas
  return line:find(",") and "," or " "
end

---@param line string
---@param separator string
---@return string[] fields Without quotes, and without the brackets that OpenFOAM puts around a point.
local function split(line, separator)
  local fields = {}
  line = line:gsub("^%s*%((.*)%)%s*$", "%1"):gsub('%b""', function(quoted)
    local is_decimal = separator == "," and not quoted:find("[1-9]%d*,%d%d%d%D") -- 1,500 could be either
    return (quoted:sub(2, -2):gsub(separator, is_decimal and "." or "_"))
  end)
  for field in (line .. separator):gmatch(separator == " " and "%S+" or "([^" .. separator .. "]*)" .. separator) do
    fields[#fields + 1] = field:match("^%s*(.-)%s*$")
  end
  while fields[#fields] == "" do fields[#fields] = nil end
  return fields
end

---@param field string?
---@return number?
local function number_of(field)
  local number = field and not field:find("[xX]") and tonumber((field:gsub("[,dD]", { [","] = ".", d = "e", D = "e" })))
  return number and number - number == 0 and number or nil
end

---@param name string
---@return string
local function plain(name) return (name:lower():gsub("/.*", ""):gsub("%W", "")) end

---@param line string
---@param info eddyline.FieldInfo?
---@return table<integer, integer>? columns For each axis that it names; nil if it names fewer than two.
---@return integer width
local function read_heading(line, info)
  line = line:gsub("^%s*[#%%]+", ""):gsub(" *%b[]", ""):gsub("(%S) *%b()", "%1")
  local columns, count, names = {}, 0, split(line, separator_of(line))
  for column, name in ipairs(names) do
    local axis = value.find(value.map(info and info.axes or {}, plain), plain(name)) or AXES[plain(name)]
    if axis and not columns[axis] then columns[axis], count = column, count + 1 end
  end
  return count >= 2 and columns or nil, #names
end

---@param width integer
---@param flat integer?
---@param path string
---@return table<integer, integer>
local function guess_columns(width, flat, path)
  local columns = { 1, 2, width >= 3 and 3 or nil }
  if width < 2 then errors.raise("%s: positions need two or three columns, and it has one", path) end
  if flat and width ~= 3 then columns = { [flat == 1 and 2 or 1] = 1, [flat == 3 and 2 or 3] = 2 } end
  if width > 3 then
    notice.post(("%s: no heading names x and y, so the first %d of its %d columns are taken as positions")
      :format(path, flat and 2 or 3, width))
  end
  return columns
end

---@param fields string[]
---@return boolean
local function has_number(fields)
  for _, field in ipairs(fields) do
    if number_of(field) then return true end
  end
  return false
end

---@param line string
---@return boolean
local function holds_no_data(line)
  if line:find("^#N/A") or line:find("^#[%u/0]+[!?]") then return false end -- a spreadsheet's error
  return (line:find("^%s*[#%%]") or line:find("^%s*//") or line:find("^[%s,;()]*$")) ~= nil
end

---@param text string
---@param path string
---@param info eddyline.FieldInfo? If that is 2D, the table needs only the two columns within its plane.
---@return eddyline.Array
return function(text, path, info)
  text = decode(text)
  if text:find("%z") then errors.raise("%s: it is neither a table in text, nor VTK, STL, OBJ or PLY", path) end
  local flat, coordinates, line_number = info and info.flat_axis, {}, 0
  local columns, named, width, separator, words
  for line in text:gmatch("([^\n]*)\n?") do
    line_number = line_number + 1
    local is_comment = holds_no_data(line)
    local fields = not is_comment and split(line, separator or separator_of(line)) or {}
    if not separator and not has_number(fields) then
      local found, count = read_heading(line, info)
      if found then columns, named = found, count end
      if not is_comment and #fields > 1 then words = line end
    elseif not is_comment then
      if not separator then
        if words and not columns then
          errors.raise("%s: positions need the columns x, y and z, and its heading is %s", path, value.show(words))
        end
        if columns and not words and named ~= #fields then columns = nil end -- it was only a remark
        separator, width = separator_of(line), not columns and #fields
        columns = columns or guess_columns(#fields, flat, path)
        if named and words and #fields > named then
          errors.raise("%s: line %d has %d values, and its heading has %d names", path, line_number, #fields, named)
        end
      end
      if width and #fields ~= width then
        errors.raise("%s: line %d has %d values, and those before have %d", path, line_number, #fields, width)
      end
      for axis, name in ipairs { "x", "y", "z" } do
        local coordinate = number_of(fields[columns[axis]])
        if info and axis == flat and not columns[axis] then coordinate = info.bounds[2 * axis] end
        if not coordinate and not columns[axis] then errors.raise("%s: it has no column for %s", path, name) end
        if not coordinate then
          errors.raise("%s: line %d has %s for %s, which is not a number", path, line_number,
            value.show(fields[columns[axis]] or ""), name)
        end
        coordinates[#coordinates + 1] = coordinate
      end
    end
  end
  if not separator and not columns then errors.raise("%s: it has no rows of numbers", path) end
  return array(coordinates):reshape(3)
end
