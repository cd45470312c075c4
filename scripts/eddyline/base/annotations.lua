-- Reading the LuaLS annotations in the source: for help(x), for the reference, and to say which argument was wrong.
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local annotations = {}

---@class eddyline.Tag A parameter, a result or a field.
---@field name? string
---@field type string
---@field optional boolean
---@field text string

---@class eddyline.Note What one block of annotations says.
---@field text string
---@field params eddyline.Tag[]
---@field returns eddyline.Tag[]
---@field fields eddyline.Tag[] The public ones.
---@field private boolean
---@field class? string
---@field parent? string
---@field alias? string
---@field type? string Of an alias, or of a value.

---A type ends at the first space outside brackets that does not follow a colon or a comma.
---@param text string
---@return string type
---@return string rest
local function take_type(text)
  local at = 1
  while at <= #text do
    local group = text:match("^%b()", at) or text:match("^%b{}", at) or text:match("^%b<>", at)
      or text:match('^%b""', at)
    if not group and text:find("^ ", at) and not text:find("^[:,]", at - 1) then break end
    at = at + #(group or " ")
  end
  return text:sub(1, at - 1), text:sub(at + 1)
end

---@param text string Such as "count? integer How many."
---@return eddyline.Tag
local function named_tag(text)
  local name, mark, rest = text:match("^([^%s?]+)(%??)%s*(.*)")
  local kind, words = take_type(rest)
  return { name = name, type = kind:gsub("%?$", ""), optional = mark == "?" or kind:find("%?$") ~= nil, text = words }
end

---@type table<string, fun(note: eddyline.Note, text: string)>
local readers = {
  param = function(note, text) table.insert(note.params, named_tag(text)) end,
  ["return"] = function(note, text)
    local kind, rest = take_type(text)
    local name, words = rest:match("^([%l_]+)%f[%s\0]%s*(.*)")
    table.insert(note.returns, { name = name, type = kind, optional = false, text = words or rest })
  end,
  field = function(note, text)
    if not (text:find("^package ") or text:find("^private ")) then table.insert(note.fields, named_tag(text)) end
  end,
  class = function(note, text)
    local name, rest = text:match("^([%w_.]+)%s*(.*)")
    if rest:find("^:") then note.parent, rest = take_type(rest:match("^:%s*(.*)")) end
    note.class, note.text = name, note.text ~= "" and note.text or rest
  end,
  alias = function(note, text) note.alias, note.type = text:match("^(%S+)%s*|?%s*(.*)") end,
  type = function(note, text) note.type, note.text = take_type(text) end,
  package = function(note) note.private = true end,
}

---@param rows string[] Without their dashes.
---@return eddyline.Note
local function parse(rows)
  local note = { params = {}, returns = {}, fields = {}, private = false }
  local text = "\n" .. table.concat(rows, "\n") .. "\n@"
  note.text = text:match("^(.-)\n@"):gsub("%s+", " "):match("^ ?(.-) ?$")
  for tag, rest in text:gsub("\n@", "\0"):gmatch("%z(%a+) ?([^%z]*)") do
    if readers[tag] then readers[tag](note, (rest:gsub("%s+", " "))) end
  end
  return note
end

---@param file string
---@return { note: eddyline.Note, line: integer, code: string }[] blocks Each with the line after it.
local function blocks_in(file)
  local ok, text = pcall(native.files.read, file, 1 << 24)
  local blocks, rows, number = {}, {}, 0
  for line in (ok and text .. "\n" or ""):gmatch("([^\n]*)\n") do
    local row = line:match("^%s*%-%-%-(.*)")
    number = number + 1
    if rows[1] and (not row or row:find("^@alias") and rows[#rows]:find("^@alias")) then
      blocks[#blocks + 1], rows = { note = parse(rows), line = number, code = line }, {}
    end
    rows[#rows + 1] = row
  end
  return blocks
end

local types

---Our classes and aliases by name, in the order of the source. A class that several files add to is one.
---@return table<string, eddyline.Note>
function annotations.types()
  local function scan(folder)
    for _, name in ipairs(native.files.list(folder)) do
      if not name:find("%.") then scan(folder .. "/" .. name) end
      for _, block in ipairs(name:find("%.lua$") and blocks_in(folder .. "/" .. name) or {}) do
        local key = block.note.class or block.note.alias or ""
        local known = types[key]
        types[key] = (not known or #block.note.fields > #known.fields or known.text == "" and block.note.text ~= "")
          and block.note or known
      end
    end
  end
  if not types then
    types = {}
    scan(native.script_folder .. "/eddyline")
  end
  return types
end

---@param work function
---@return eddyline.Note? note Nil for one of the engine's, or one without annotations.
---@return string? name As it was defined.
function annotations.of(work)
  local info = debug.getinfo(work, "S")
  for _, block in ipairs(info.source:find("^@") and blocks_in(info.source:sub(2)) or {}) do
    if block.line == info.linedefined then return block.note, block.code:match("function ([%w_.:]+)") end
  end
end

local LUA_TYPES = { integer = "number", number = "number", string = "string", boolean = "boolean", table = "table" }

---Whether a value could be of a type. It looks one level deep, and gives the benefit of any doubt.
---@param kind string
---@param x any
---@return boolean
function annotations.admits(kind, x)
  for part in kind:gsub("%b()", "()"):gsub("%b{}", "{}"):gsub("%b<>", ""):gmatch("[^|]+") do
    local defined, item = annotations.types()[part:gsub("%?$", "")], part:match("^(.*)%[%]$")
    local fits
    if item then
      fits = type(x) == "table" and x[1] ~= nil and annotations.admits(item, x[1])
    elseif LUA_TYPES[part] or part:find('^["{]') or part:find("^fun") then
      fits = type(x) == (LUA_TYPES[part] or ({ ['"'] = "string", ["{"] = "table", f = "function" })[part:sub(1, 1)])
    elseif defined and defined.alias then
      fits = annotations.admits(defined.type, x)
    elseif defined then
      fits = native[part:match("%w+$")] and value.type(x) == part
        or not native[part:match("%w+$")] and type(x) == "table"
    end
    if fits ~= false then return true end
  end
  return false
end

---Which argument of a function goes against its annotation.
---@param work function
---@param arguments table<string, any> By name.
---@return string?
function annotations.blame(work, arguments)
  local note, name = annotations.of(work)
  if name and name:find(":") and not annotations.admits("eddyline." .. name:match("^%w+"), arguments.self) then
    return ("%s is a method; call it with a colon"):format(name)
  end
  for _, param in ipairs(name and note.params or {}) do
    local x = arguments[param.name]
    if param.name ~= "..." and not (x == nil and param.optional or annotations.admits(param.type, x)) then
      return ("%s: %s must be %s, not %s"):format(name, param.name, param.type, value.show(x))
    end
  end
end

return annotations
