-- help(x): the documentation of a function, object, command or parameter, from the annotations in its source.
local annotations = require "eddyline.base.annotations"
local command = require "eddyline.scene.command"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local help = {}

local OVERVIEW = [[
scene, field   what is shown; for example  scene.params.count = 500  or  field:info()
ed             the API: ed.open, ed.scene, ed.command.add, ed.keymap.add, ed.overlay.add, ...
help(x)        about a function, an object, or a "command" or "parameter" by name
Tab completes, Up recalls, and Escape or Ctrl-C stops what is running.]]

---@param indent string
---@param tag eddyline.Tag
---@return string
local function row_of(indent, tag)
  local row = ("%s%s %s %s"):format(tag.name or "", tag.optional and "?" or "", tag.type, tag.text)
  return indent .. row:match("^ *(.-) *$")
end

---@param work function
---@return string?
local function about_lua_function(work)
  local note, name = annotations.of(work)
  if not note then return nil end
  local names = value.map(note.params, function(param) return param.name end)
  local rows =
    { ("%s(%s)"):format(name or "", table.concat(names, ", ")), note.text ~= "" and "  " .. note.text or nil }
  for _, param in ipairs(note.params) do
    rows[#rows + 1] = row_of("    ", param)
    local class = not native[param.type:match("%w*$")] and annotations.types()[param.type] -- a table of options
    for _, field in ipairs(class and class.fields or {}) do rows[#rows + 1] = row_of("      ", field) end
  end
  for _, result in ipairs(note.returns) do rows[#rows + 1] = row_of("    returns ", result) end
  return table.concat(rows, "\n")
end

---The engine's own methods are documented as fields of their class.
---@param work function
---@return string?
local function about_method(work)
  for _, class in ipairs { "Array", "Lines", "Image" } do
    for _, field in ipairs(annotations.types()["eddyline." .. class].fields) do
      if native[class][field.name] == work then return row_of(class .. ":", field) end
    end
  end
end

---The names that can follow a value and a dot or a colon.
---@param x any
---@return string[]
function help.members(x)
  local names, meta = {}, getmetatable(x)
  local index = type(meta) == "table" and rawget(meta, "__index")
  for _, holder in ipairs { type(x) == "table" and x or {},
    type(index) == "table" and index or type(meta) == "table" and meta or {} } do
    for name in pairs(holder) do
      if type(name) == "string" and name:find("^%a[%w_]*$") then names[name] = true end
    end
  end
  return value.keys(names)
end

---@param name string
---@param scene eddyline.Scene?
---@return string
local function about_name(name, scene)
  for _, declared in ipairs(scene and scene.workflow.params or {}) do
    if declared[1] == name then
      return ("%s = %s\n  %s"):format(name, value.show(scene.params[name]), declared.help or "")
    end
  end
  local definition = command.get(name)
  local arguments = value.map(definition.args or {}, function(declared) return declared[1] .. ": " .. declared.type end)
  return ("%s { %s }\n  %s"):format(name, table.concat(arguments, ", "), definition.help or "")
end

---@param x any
---@param scene eddyline.Scene?
---@return string
function help.about(x, scene)
  if x == nil then return OVERVIEW end
  if type(x) == "string" then return about_name(x, scene) end
  if type(x) == "function" then
    return about_method(x) or about_lua_function(x) or "a built-in function; see the Lua manual or docs/api.md"
  end
  local members = help.members(x)
  return (getmetatable(x) and tostring(x) or "a " .. type(x))
    .. (#members > 0 and "\n  " .. table.concat(members, "  ") or "")
end

return help
