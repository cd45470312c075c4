-- Prints the public names, a row for each owner. Given a file of such rows, it adds the names to that instead.
local annotations = require "eddyline.base.annotations"
local verbs = require "eddyline.cli.verbs"
local ed = require "eddyline"
local flags = require "eddyline.cli.flags"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

require "eddyline.app"

local root = (arg[0]:match(".*/") or "./") .. "../"
local public, rows = dofile(root .. "tools/public.lua"), {}

---@param owner string
---@param name string
local function add(owner, name)
  rows[owner] = rows[owner] or {}
  rows[owner][name] = true
end

---The keys of an inline table type, and the words of a union.
---@param owner string
---@param kind string
local function add_parts(owner, kind)
  for key in kind:gsub("fun%b()", ""):gmatch("[{,] *([%a_][%w_]*)%??:") do add(owner, key) end
  for word in kind:gmatch('"[^" ]+"') do add(owner, word) end
end

local function add_lua()
  local entries = public.entries()
  for _, entry in ipairs(entries) do
    add("lua " .. entry.holder, entry.name:sub(#entry.holder + 2):match(".+") or "()")
    for _, tag in ipairs(entry.tag and { entry.tag } or flags.join(entry.note.params, entry.note.returns)) do
      add_parts("keys " .. entry.name, tag.type)
    end
  end
  for _, name in ipairs(public.types(entries)) do
    local note, owner = annotations.types()[name], "type " .. name:match("%w+$")
    add_parts(owner, note.type or "")
    for _, field in ipairs(note.fields) do
      if not field.type:find("^fun%(self") then add(owner, field.name) end
      add_parts(owner .. "." .. field.name, field.type)
    end
  end
end

---@param owner string
---@param declarations eddyline.Declaration[]
local function add_declared(owner, declarations)
  for _, declared in ipairs(declarations) do
    add(owner, declared[1])
    if declared.short then add(owner, declared.short) end
    for _, choice in ipairs(type(declared.choices) == "table" and declared.choices or {}) do
      add(owner .. " " .. declared[1], choice)
    end
  end
end

local function add_commands()
  for _, flow in ipairs(native.builtins) do add("fields", "@" .. flow.name) end
  add_declared("flags", verbs.common_flags)
  for _, verb in ipairs(verbs.names()) do add_declared("flags " .. verb, verbs.find(verb).flags) end
  for _, kind in ipairs(ed.layer.names()) do add_declared("layer " .. kind, ed.layer.get(kind).params) end
  for _, name in ipairs(ed.command.names()) do
    add("commands " .. name:match("^[^:]*"), name)
    add_declared("arguments " .. name, ed.command.get(name).args or {})
  end
end

---@param owner string
---@param x any
---@param leaves table<string, boolean> Keys below which the names are the user's, or are listed elsewhere.
local function add_keys(owner, x, leaves)
  for key, item in pairs(type(x) == "table" and x or {}) do
    if type(key) == "string" then add(owner, key) end
    if not leaves[key] then add_keys(type(key) == "string" and owner .. " " .. key or owner, item, leaves) end
  end
end

---@param owner string
---@param schema table
local function add_schema(owner, schema)
  for key, part in pairs(schema.properties or {}) do
    add(owner, key)
    add_schema(owner .. " " .. key, part)
  end
  for key, part in pairs(schema["$defs"] or {}) do add_schema(owner .. " " .. key, part) end
  for _, part in pairs { schema.items, schema.additionalProperties } do
    if type(part) == "table" then add_schema(owner, part) end
  end
end

add_lua()
add_commands()
add_schema("scene", ed.json.decode(native.files.read(root .. "schema/scene.schema.json", 1 << 20)))
for _, name in ipairs(ed.workflow.names()) do
  local report = ed.open_scene(("%stests/scenes/format-1-%s.json"):format(root, name)):report()
  add_keys("report " .. name, report, { params = true, timings = true, field = name ~= "view", stop_reasons = true })
end
for row in arg[1] and io.lines(arg[1]) or function() end do
  local owner, names = row:match("^(.-) = (.*)")
  for name in names:gmatch("%S+") do add(owner, name) end
end
local text = value.map(value.keys(rows), function(owner)
  return ("%s = %s\n"):format(owner, table.concat(value.keys(rows[owner]), " "))
end)
assert(assert(arg[1] and io.open(arg[1], "w") or io.stdout):write(table.concat(text)))
