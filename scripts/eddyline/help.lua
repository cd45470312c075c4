-- help(x): the documentation of a function, object, command or parameter, from the annotations in its source.
local command = require "eddyline.command"
local native = require "eddyline.native"
local value = require "eddyline.value"

local help = {}

local OVERVIEW = [[
scene, field   what is shown; for example  scene.params.count = 500  or  field:info()
ed             the API: ed.open, ed.scene, ed.command.add, ed.keymap.add, ed.overlay.add, ...
help(x)        about a function, an object, or a "command" or "parameter" by name
Tab completes, Up recalls, and Escape or Ctrl-C stops what is running.]]

---@param name string
---@return string[]
local function lines_of(name)
  local lines, ok, text = {}, pcall(native.files.read, name, 1 << 24)
  for line in (ok and text or ""):gmatch("([^\n]*)\n?") do lines[#lines + 1] = line end
  return lines
end

---@param work function
---@return string?
local function about_lua_function(work)
  local info = debug.getinfo(work, "S")
  local lines = info.source:find("^@") and lines_of(info.source:sub(2)) or {}
  local rows, at = {}, info.linedefined - 1
  while (lines[at] or ""):find("^%s*%-%-%-") do
    table.insert(rows, 1, "  " .. lines[at]:match("%-%-%-(.*)"):gsub("^@param ", "  "):gsub("^@", "  "))
    at = at - 1
  end
  for class in table.concat(rows, "\n"):gmatch("%l+%?? (eddyline%.%w+)") do -- spell out a table of options
    local first = value.find(lines, "---@class " .. class)
    for i = (first or #lines) + 1, #lines do
      if not lines[i]:find("^%-%-%-@field") then break end
      rows[#rows + 1] = "      " .. lines[i]:sub(11)
    end
  end
  local signature = (lines[info.linedefined] or ""):match("function ?([%w_.:]*%b())")
  return signature and table.concat({ signature, table.unpack(rows) }, "\n")
end

local holders = { Array = "array", Lines = "lines", Image = "render" }

---The engine's own methods are documented as fields of their class.
---@param work function
---@return string?
local function about_method(work)
  for class, module in pairs(holders) do
    for name, method in pairs(native[class]) do
      for _, line in ipairs(method == work and lines_of(("%s/eddyline/%s.lua"):format(native.script_folder, module))
        or {}) do
        if line:find("^%-%-%-@field " .. name .. " ") then return class .. ":" .. line:sub(11) end
      end
    end
  end
end

---The names that can follow a value and a dot or a colon.
---@param x any
---@return string[]
function help.members(x)
  local names, meta = {}, getmetatable(x)
  local index = type(meta) == "table" and rawget(meta, "__index")
  for _, holder in ipairs { type(x) == "table" and x or {}, type(index) == "table" and index or type(meta) == "table"
    and meta or {} } do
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
    return about_method(x) or about_lua_function(x) or "a built-in function; see the Lua manual or docs/lua.md"
  end
  local members = help.members(x)
  return (getmetatable(x) and tostring(x) or "a " .. type(x)) .. (#members > 0 and "\n  " .. table.concat(members, "  ")
    or "")
end

return help
