-- A scene as format 1. docs/scenes.md and schema/scene.schema.json describe it.
local command = require "eddyline.command"
local errors = require "eddyline.errors"
local field_module = require "eddyline.field"
local json = require "eddyline.json"
local native = require "eddyline.native"
local notice = require "eddyline.notice"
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
    local info, names, sum = field:info(), field_module.source(field).files, 0
    for _, name in ipairs(names[1]:find("^@") and {} or names) do
      local ok, one = pcall(native.files.checksum, name, math.max(CHECKED_BYTES // #names, 1 << 17))
      sum = (sum + (ok and math.tointeger(one:get(1)) or 0)) & 0xffffffff
    end
    fingerprints[field] = { dims = info.dims, bounds = info.bounds, steps = info.steps,
      checksum = ("%08x"):format(sum) }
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
  check(scene.workflow_name, workflow.owner(scene.workflow_name))
  for _, step in ipairs(scene.history) do check(step.run, command.owner(step.run)) end
end

---Raises if writing a file would destroy the scene's data, or a script that is in use.
---@param scene eddyline.Scene
---@param name string
function save.check_destination(scene, name)
  local target = type(name) == "string" and native.files.real_path(name)
  for _, inputs in ipairs(target and { script.names(), scene.scripts, field_module.inputs(scene.field) } or {}) do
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
  local start = {
    params = differences(first.params, now.params),
    cameras = not value.equal(first.cameras, now.cameras) and json.object(value.copy(first.cameras)) or nil,
    layout = not value.equal(first.layout, now.layout) and first.layout or nil,
  }
  local bindings = value.merge(scene.untrusted and scene.untrusted.bindings)
  for gesture, binding in pairs(scene.bindings) do
    bindings[gesture] = binding and not (binding.args or binding.help) and binding.run or binding
  end
  return json.object({
    eddyline = save.FORMAT,
    field = json.object(value.merge(source,
      { files = value.map(source.files, relative), fingerprint = save.fingerprint(scene.field) }), { "files" }),
    workflow = scene.workflow_name,
    params = json.object(value.copy(now.params)),
    size = scene.size,
    layout = now.layout,
    cameras = json.object(value.copy(now.cameras)),
    scripts = #scripts > 0 and value.map(scripts, relative) or nil,
    bindings = next(bindings) and bindings or nil,
    start = next(start) and value.merge(start, { commands = #scene.history }) or nil,
    commands = value.map(scene:commands(), function(step)
      return json.object({ run = step.run, args = next(step.args) and step.args or nil }, { "run" })
    end),
  }, { "eddyline", "field", "workflow", "params", "size", "layout", "cameras", "scripts", "bindings", "start" })
end

---@param scene eddyline.Scene
---@param destination string
---@return string
function save.text(scene, destination) return json.encode(save.document(scene, destination), true) .. "\n" end

return save
