-- A scene as format 1. docs/scenes.md and schema/scene.schema.json describe it.
local command = require "eddyline.command"
local errors = require "eddyline.errors"
local field_module = require "eddyline.field"
local json = require "eddyline.json"
local native = require "eddyline.native"
local notice = require "eddyline.notice"
local params = require "eddyline.scene.params"
local path = require "eddyline.path"
local script = require "eddyline.script"
local value = require "eddyline.value"
local workflow = require "eddyline.workflow"

local save = { FORMAT = 1 }

local CHECKED_BYTES = 256 << 20 -- of all files together; beyond it, blocks spread through them

local fingerprints = setmetatable({}, { __mode = "k" })

---What tells this data from other data.
---@param field eddyline.Field
---@return table
function save.fingerprint(field)
  if not fingerprints[field] then
    local info, names, sum = field_module.info(field), field_module.source(field).files, 0
    for _, name in ipairs(names[1]:find("^@") and {} or names) do
      local ok, one = pcall(native.files.checksum, name, math.max(CHECKED_BYTES // #names, 1 << 17))
      sum = (sum + (ok and math.tointeger(one:get(1)) or 0)) & 0xffffffff
    end
    fingerprints[field] =
      { dims = info.dims, bounds = info.bounds, steps = info.steps, checksum = ("%08x"):format(sum) }
  end
  return value.copy(fingerprints[field])
end

---@param scene eddyline.Scene
---@return boolean
function save.is_possible(scene) return field_module.source(scene.field) ~= nil end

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

---@param document eddyline.Document
---@return table<string, table>
local function params_by_workflow(document)
  local all = { [document.workflow] = document.params }
  for name, share in pairs(document.others or {}) do all[name] = share.params end
  return all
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
  for flow, given in pairs(params_by_workflow(scene.document)) do
    check(flow, workflow.owner(flow))
    for _, declared in ipairs(workflow.get(flow).params) do
      for name, owner in pairs(declared.needs and declared.needs(given[declared[1]]) or {}) do
        check(name, owner or nil)
      end
    end
  end
  for _, step in ipairs(scene.history) do check(step.run, command.owner(step.run)) end
end

---Raises if writing a file would destroy the scene's data, or a script that is in use.
---@param scene eddyline.Scene
---@param name string
function save.check_destination(scene, name)
  local target = type(name) == "string" and native.files.real_path(name)
  local named = {}
  for flow, given in pairs(params_by_workflow(scene.document)) do
    params.with_paths(workflow.get(flow), given, function(file) named[#named + 1] = file end)
  end
  for _, inputs in ipairs(target and { named, script.names(), scene.scripts, field_module.inputs(scene.field) }
    or {}) do
    for _, input in ipairs(inputs) do
      if native.files.real_path(input) == target then
        errors.raise("%s is an input too, and would be overwritten", name)
      end
    end
  end
end

---@param scene eddyline.Scene
---@param destination string The file that paths are relative to.
---@return table
function save.document(scene, destination)
  local source = field_module.source(scene.field)
    or errors.raise("a field made in Lua has no file for a scene to refer to; keep the script that makes it instead")
  local function relative(name) return name:find("^@") and name or path.relative(name, destination) end
  local now, scripts = scene.document, value.merge(scene.scripts)
  for _, name in ipairs(script.included) do scripts[#scripts + 1] = not value.find(scripts, name) and name or nil end
  warn_of_strays(scene)
  local first = scene.history[1] and scene.history[1].before or now
  local last, changed, flows = params_by_workflow(now), {}, {}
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
  local bindings = value.merge(scene.untrusted and scene.untrusted.bindings)
  for gesture, binding in pairs(scene.bindings) do
    bindings[gesture] = binding and not (binding.args or binding.help) and binding.run or binding
  end
  return json.object({
    eddyline = save.FORMAT,
    hint = scene.hint,
    field = json.object(value.merge(source,
      { files = value.map(source.files, relative), fingerprint = save.fingerprint(scene.field) }), { "files" }),
    workflow = scene.workflow_name,
    params = own,
    others = next(last) and last or nil,
    size = scene.size,
    layout = now.layout,
    cameras = json.object(value.copy(now.cameras)),
    scripts = #scripts > 0 and value.map(scripts, relative) or nil,
    bindings = next(bindings) and bindings or nil,
    start = next(start) and value.merge(start, { commands = #scene.history }) or nil,
    commands = value.map(scene:commands(), function(step)
      return json.object(
        { run = step.run, args = next(step.args) and params.step_with_paths(flows, step, relative) or nil }, { "run" })
    end),
  }, { "eddyline", "hint", "field", "workflow", "params", "others", "size", "layout", "cameras", "scripts", "bindings",
    "start" })
end

---@param scene eddyline.Scene
---@param destination string
---@return string
function save.text(scene, destination) return json.encode(save.document(scene, destination), true) .. "\n" end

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
