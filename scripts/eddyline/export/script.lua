-- A scene as a Lua script that builds it again, command by command.
local errors = require "eddyline.base.errors"
local recipes = require "eddyline.field.recipes"
local save = require "eddyline.scene.save"
local value = require "eddyline.base.value"

---Lua source for plain data. Strings go through %q, so a user's text can never become code.
---@param x any
---@param indent? string Puts each entry of a table on its own line.
---@return string
local function source(x, indent)
  if type(x) == "string" then return (("%q"):format(x):gsub("\\\n", "\\n")) end
  if type(x) == "function" then return x() end -- gives code of our own
  if type(x) ~= "table" then return require("eddyline.base.json").encode(x) end
  local items = value.map(x, function(item) return source(item) end)
  for _, key in ipairs(#x == 0 and value.keys(x) or {}) do
    local plain = type(key) == "string" and key:find("^[%a_][%w_]*$") and load("local " .. key)
    items[#items + 1] = (plain and key or "[" .. source(key) .. "]") .. " = " .. source(x[key])
  end
  if #items == 0 then return "{}" end
  if not indent then return "{ " .. table.concat(items, ", ") .. " }" end
  return "{\n" .. indent .. "  " .. table.concat(items, ",\n" .. indent .. "  ") .. ",\n" .. indent .. "}"
end

---@param name string
---@return string
local function located(name) return name:find("^[@/]") and source(name) or "here .. " .. source(name) end

---A layer, or the arguments of a command on one, with its files named from the script's place.
---@param spec table
---@return string
local function layer_source(spec)
  local items = {}
  for _, key in ipairs(value.keys(spec)) do
    local is_file = (key == "file" or key == "field") and spec[key] ~= ""
    items[#items + 1] = is_file and key .. " = " .. located(spec[key]) or source({ [key] = spec[key] }):sub(3, -3)
  end
  return "{ " .. table.concat(items, ", ") .. " }"
end

---@param step { run: string, args?: table }
---@return string
local function arguments_source(step)
  if step.run:find("^layer:") then return layer_source(step.args) end
  return source(step.args or {})
end

---The commands that lead from what the recorded ones make to the scene as it is, after edits by hand.
---@param scene eddyline.Scene
---@return { run: string, args?: table }[]
local function corrections(scene)
  local made, wanted, steps = scene:rebuild(#scene.history), scene.document, {}
  local function add(run, args) steps[#steps + 1] = { run = run, args = args } end
  if not value.equal(made.params, wanted.params) then add("param:set", wanted.params) end
  if not value.equal(made.layout, wanted.layout) then add("pane:resize", wanted.layout) end
  if not value.equal(made.layers, wanted.layers) then
    for _, spec in ipairs(made.layers or {}) do add("layer:remove", { id = spec.id }) end
    for _, spec in ipairs(wanted.layers or {}) do add("layer:add", spec) end
  end
  if value.equal(made.cameras, wanted.cameras) then return steps end
  add "camera:reset"
  for _, pane in ipairs(value.keys(wanted.cameras)) do
    add("camera:set", value.merge(wanted.cameras[pane], { pane = pane }))
  end
  return steps
end

---@param stored table A field, as a scene stores it.
---@return string
local function field_source(stored)
  local reader = value.merge(stored)
  reader.files, reader.fingerprint = nil, nil
  reader.recipe = recipes.with_paths(reader.recipe, function(name)
    return function() return located(name) end
  end)
  return ("ed.open({ %s }, %s)"):format(table.concat(value.map(stored.files, located), ", "), source(reader))
end

---@param scene eddyline.Scene
---@param destination string
---@return string
return function(scene, destination)
  if scene.panels then errors.raise("a figure of scenes cannot be written as Lua; save it as .json") end
  local stored = save.document(scene, destination)
  local start = stored.start or {}
  local rows = {
    "-- eddyline run THIS.lua [OUTPUT]: shows the scene, or writes it to OUTPUT.",
    'local ed = require "eddyline"',
    'local here = arg[0]:match(".*/") or "./"',
  }
  local function add(format, ...) rows[#rows + 1] = format:format(...) end
  for _, name in ipairs(stored.scripts or {}) do
    add(scene.untrusted and "-- Not trusted when this was written: ed.load(%s)" or "ed.load(%s)", located(name))
  end
  add("\nlocal scene = ed.scene {")
  add("  field = %s,", field_source(stored.field))
  if stored.compare then add("  compare = { %s },", table.concat(value.map(stored.compare, field_source), ", ")) end
  for _, key in ipairs { "difference", "grid", "dpi", "font_size" } do
    if stored[key] then add("  %s = %s,", key, source(stored[key])) end
  end
  add("  workflow = %s,\n  size = %s,", source(start.workflow or stored.workflow), source(stored.size))
  add("  layout = %s,\n  cameras = %s,", source(start.layout or stored.layout), source(start.cameras or stored.cameras))
  local layers = start.layers or stored.layers or {}
  if layers[1] then add("  layers = {\n    %s,\n  },", table.concat(value.map(layers, layer_source), ",\n    ")) end
  add("  bindings = %s,", source(scene.bindings))
  add("  params = %s,\n}\n", source(save.presets(stored)[start.workflow or stored.workflow], "  "))
  for _, steps in ipairs { stored.commands, corrections(scene) } do
    for _, step in ipairs(steps) do add("scene:run(%s, %s)", source(step.run), arguments_source(step)) end
  end
  add("\nif arg[1] then scene:export(arg[1]) else scene:show() end\n")
  return table.concat(rows, "\n")
end
