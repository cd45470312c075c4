-- JSON. cJSON parses; writing is done here, because cJSON's numbers do not always read back to the same
-- bits, and because files that people edit want sorted keys and short lists on one line.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local json = {}

local object_mark = {}

---Stands for null inside lists. In objects, a key that is null is left out when read.
json.null = setmetatable({}, { __tostring = function() return "null" end })

---Marks a table as an object, which matters when it is empty.
---@param map? table
---@param first? string[] Keys to write before the others, in this order.
---@return table
function json.object(map, first) return setmetatable(map or {}, first and { first = first } or object_mark) end

---@type table<table, { text: string? }>
local constants = setmetatable({}, { __mode = "k" })

---Marks a list of numbers or texts as one that will not change, so that it is written out only once.
---@package
---@param list table
---@return table
function json.constant(list)
  constants[list] = {}
  return list
end

local escapes = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\t"] = "\\t" }

---@param character string
---@return string
local function escape(character) return escapes[character] or ("\\u%04x"):format(utf8.codepoint(character)) end

---@param text string
---@return string
local function quote(text)
  local clean = utf8.len(text) and text or text:gsub("[^%z]+", native.as_utf8)
  return '"' .. clean:gsub('[%c"\\]', escape):gsub("\194[\128-\159]", escape) .. '"'
end

---The fewest digits that read back exactly.
---@param number number
---@return string
local function format_number(number)
  if math.type(number) == "integer" then return tostring(number) end
  if not value.is_finite(number) then return "null" end
  for digits = 15, 17 do
    local text = ("%." .. digits .. "g"):format(number):gsub(",", ".")
    if digits == 17 or tonumber(text) == number then return text end
  end
end

---@param map table
---@return string[]? keys In the order to write them; nil for a list.
local function object_keys(map)
  local keys, mark = value.keys(map), getmetatable(map)
  local first = type(mark) == "table" and rawget(mark, "first")
  if mark ~= object_mark and not first and #keys == #map then return nil end
  for i = #(first or {}), 1, -1 do
    local at = value.find(keys, first[i])
    if at then table.insert(keys, 1, table.remove(keys, at)) end
  end
  return keys
end

---@param x any
---@param indent string? nil writes one line.
---@param depth integer
---@return string
local function write(x, indent, depth)
  if x == nil or x == json.null then return "null" end
  if type(x) == "boolean" then return tostring(x) end
  if type(x) == "number" then return format_number(x) end
  if type(x) == "string" then return quote(x) end
  if type(x) ~= "table" then errors.raise("JSON cannot hold a %s", value.type(x)) end
  if depth > 100 then errors.raise("JSON cannot hold a table that contains itself, or nests over 100 deep") end
  local constant = indent and constants[x]
  if constant and constant.text then return constant.text end
  local keys, items, inner, nested = object_keys(x), {}, indent and indent .. "  ", false
  for i = 1, #(keys or x) do
    local item = x[keys and keys[i] or i]
    nested = nested or type(item) == "table"
    items[i] = (keys and quote(tostring(keys[i])) .. (indent and ": " or ":") or "") .. write(item, inner, depth + 1)
  end
  local open, close = keys and "{" or "[", keys and "}" or "]"
  local line = open .. table.concat(items, indent and ", " or ",") .. close
  if constant then constant.text = line end
  if not indent or not (keys or nested) or (depth > 0 and #line + #indent < 100 and not line:find("\n")) then
    return line
  end
  return #items == 0 and line or open .. "\n" .. inner .. table.concat(items, ",\n" .. inner) .. "\n" .. indent .. close
end

---NaN and infinities become null. An empty table is a list, unless json.object marked it.
---@param x any
---@param pretty? boolean Indent it over several lines.
---@return string
function json.encode(x, pretty) return write(x, pretty and "" or nil, 0) end

---Plain data from JSON.
---@param text string
---@return any
function json.decode(text)
  local decoded, fault = native.json_decode(text, object_mark, json.null)
  if not fault then return decoded end
  local before = text:sub(1, fault - 1)
  local found = fault > #text and "it ends too early"
    or "at " .. value.show(text:match("[^\r\n]?[^\r\n]*", fault):sub(1, 24))
  local comma = text:sub(1, fault):find(",%s*[%]}]%s?.?$")
  if comma then before, found = text:sub(1, comma - 1), "no comma may come before a closing bracket" end
  errors.raise("not valid JSON on line %d, column %d: %s", select(2, before:gsub("\n", "")) + 1,
    #before:match("[^\n]*$") + 1, found)
end

return json
