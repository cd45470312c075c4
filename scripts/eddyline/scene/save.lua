-- A scene as it is stored. docs/scenes.md and schema/scene.schema.json describe it.
local dependencies = require "eddyline.scene.dependencies"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local fingerprint = require "eddyline.scene.fingerprint"
local format = require "eddyline.scene.format"
local json = require "eddyline.base.json"
local layer_list = require "eddyline.scene.layer_list"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local params = require "eddyline.scene.params"
local path = require "eddyline.base.path"
local recipes = require "eddyline.field.recipes"
local script = require "eddyline.base.script"
local size = require "eddyline.scene.size"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

local save = {}

---@param scene eddyline.Scene
---@return eddyline.Field[] fields Its own, and those that it is compared with.
local function fields_of(scene)
  return { scene.field, table.unpack(scene.comparison and scene.comparison.fields or {}) }
end

---@param scene eddyline.Scene
---@return boolean
function save.is_possible(scene)
  for _, field in ipairs(fields_of(scene)) do
    if not field_module.source(field) then return false end
  end
  for _, panel in ipairs(scene.panels or {}) do
    if not save.is_possible(panel) then return false end
  end
  return true
end

---@param before table
---@param after table
---@return table? differing What `before` has where the two differ.
local function differences(before, after)
  local differing = {}
  for key, item in pairs(before) do
    if not value.equal(item, after[key]) then differing[key] = item end
  end
  return next(differing) and differing or nil
end

local warned = {}

---Gives a notice, once, of each definition that the scene needs and cannot refer to.
---@param scene eddyline.Scene
local function warn_of_strays(scene)
  local function check(name, owner)
    if script.comes_back(owner) or warned[name] then return end
    warned[name] = true
    notice.post(("a stored scene will open only where %s is defined; put that in a file of its own, for ed.load or "
      .. "--script, and the scene lists it"):format(name))
  end
  dependencies.each_definition(scene, check)
end

---Raises if writing a file would destroy the scene's data, or a script that is in use.
---@param scene eddyline.Scene
---@param name string
function save.check_destination(scene, name)
  if type(name) ~= "string" or not native.files.kind(name) then return end
  for _, panel in ipairs(scene.panels or {}) do save.check_destination(panel, name) end
  local taken = script.is_loaded(name)
  for _, field in ipairs(fields_of(scene)) do taken = taken or field_module.inputs(field):includes(name) end
  for _, file in ipairs(dependencies.all(scene)) do
    taken = taken or fingerprint.inputs_beside(scene.field, file):includes(name)
  end
  if taken then errors.raise("%s is an input too, and would be overwritten", name) end
end

---@param name string
---@param destination string
---@return string
local function relative_to(name, destination) return name:find("^@") and name or path.relative(name, destination) end

---A batch writes a scene for each of a series' many files, so their list is made once for each folder.
---@type table<table, table<string, string[]>>
local listed = setmetatable({}, { __mode = "k" })

---@param source table
---@param destination string
---@return string[]
local function relative_files(source, destination)
  local folder = path.folder(native.files.real_path(destination) or path.absolute(destination))
  listed[source] = listed[source] or {}
  listed[source][folder] = listed[source][folder]
    or json.constant(value.map(source.files, function(name) return relative_to(name, destination) end))
  return listed[source][folder]
end

---@param layers table[]?
---@param relative fun(name: string): string
---@return table[]?
local function stored_layers(layers, relative)
  return layers and value.map(layers, function(spec)
    return json.object(layer_list.with_paths(value.copy(spec), relative), { "id", "kind" })
  end)
end

---@param field eddyline.Field
---@param destination string
---@return table
local function stored_field(field, destination)
  local source = field_module.source(field)
    or errors.raise("a field made in Lua has no file for a scene to refer to; keep the script that makes it instead")
  return json.object(value.merge(source, {
    files = relative_files(source, destination), fingerprint = fingerprint.of_field(field),
    recipe = recipes.with_paths(source.recipe, function(name) return relative_to(name, destination) end),
  }), { "files" })
end

---@param scene eddyline.Scene
---@param destination string The file that paths are relative to.
---@param opts? { without_dependencies?: boolean }
---@return table
function save.document(scene, destination, opts)
  local field, compared, paper = stored_field(scene.field, destination), scene.comparison or {}, size.of(scene)
  local function relative(name) return relative_to(name, destination) end
  local now, scripts, prints = scene.document, dependencies.scripts(scene), field.fingerprint
  local checksums = opts and opts.without_dependencies and {} or dependencies.checksums(scene, destination)
  prints.files = next(checksums) and checksums or nil
  warn_of_strays(scene)
  local first = scene.history[1] and scene.history[1].before or now
  local last, changed, flows = dependencies.params_by_workflow(now), {}, {}
  for name, given in pairs(last) do
    flows[#flows + 1] = workflow.get(name)
    changed[name] = params.with_paths(flows[#flows],
      differences(name == first.workflow and first.params or now.entered[name], given), relative)
    last[name] = json.object(params.with_paths(flows[#flows], value.copy(given), relative))
  end
  local own, own_changes = last[now.workflow], changed[now.workflow]
  last[now.workflow], changed[now.workflow] = nil, nil
  local start = {
    params = own_changes, workflow = now.others and first.workflow, others = next(changed) and changed or nil,
    cameras = (now.others or not value.equal(first.cameras, now.cameras)) and json.object(value.copy(first.cameras))
      or nil,
    layout = (now.others or not value.equal(first.layout, now.layout)) and first.layout or nil,
  }
  if not value.equal(first.layers, now.layers) then start.layers = stored_layers(first.layers, relative) or {} end
  local bindings = value.merge(scene.untrusted and scene.untrusted.bindings)
  for gesture, binding in pairs(scene.bindings) do
    bindings[gesture] = binding and not (binding.args or binding.help) and binding.run or binding
  end
  local stored = json.object({
    hint = scene.hint,
    field = field,
    compare = compared.fields and value.map(compared.fields, function(one) return stored_field(one, destination) end),
    difference = compared.difference,
    grid = compared.grid,
    panels = scene.panels and value.map(scene.panels, function(one) return save.document(one, destination, opts) end),
    workflow = scene.workflow_name,
    params = own,
    others = next(last) and last or nil,
    layers = stored_layers(now.layers, relative),
    size = paper.size,
    dpi = paper.dpi,
    font_size = paper.font_size,
    layout = now.layout,
    cameras = json.object(value.copy(now.cameras)),
    scripts = #scripts > 0 and value.map(scripts, relative) or nil,
    bindings = next(bindings) and bindings or nil,
    start = next(start) and value.merge(start, { commands = #scene.history }) or nil,
    commands = value.map(scene:commands(), function(step)
      return json.object(
        { run = step.run, args = next(step.args) and params.step_with_paths(flows, step, relative) or nil }, { "run" })
    end),
  }, { "eddyline", "hint", "field", "compare", "difference", "grid", "workflow", "params", "others", "layers", "size",
    "dpi", "font_size", "layout", "cameras", "scripts", "bindings", "start" })
  stored.eddyline = format.needed_by(stored)
  return stored
end

---@param scene eddyline.Scene
---@param destination string
---@param opts? { without_dependencies?: boolean }
---@return string
function save.text(scene, destination, opts)
  return json.encode(save.document(scene, destination, opts), true) .. "\n"
end

---By workflow, the parameters with which a stored scene enters it.
---@param stored table
---@return table<string, table>
function save.presets(stored)
  local start = stored.start or {}
  local presets = { [stored.workflow] = value.merge(stored.params, start.params) }
  for name, given in pairs(stored.others or {}) do presets[name] = value.merge(given, (start.others or {})[name]) end
  return presets
end

---The workflows that a stored scene names: the one that it ends in, and then the others.
---@param stored table
---@return eddyline.Workflow[]
function save.workflows(stored)
  local names = value.merge(stored.others, { [(stored.start or {}).workflow or stored.workflow] = true })
  for _, step in ipairs(stored.commands) do
    local to = type(step) == "table" and step.run == "workflow:switch" and type(step.args) == "table" and step.args.to
    if type(to) == "string" then names[to] = true end
  end
  names[stored.workflow] = nil
  return value.map({ stored.workflow, table.unpack(value.keys(names)) }, workflow.get)
end

return save
