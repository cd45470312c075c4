-- What a scene reads beside its field: scripts, what those read, and the files that its parameters name.
local command = require "eddyline.scene.command"
local errors = require "eddyline.base.errors"
local fingerprint = require "eddyline.scene.fingerprint"
local layer_kinds = require "eddyline.scene.layer_kinds"
local layer_list = require "eddyline.scene.layer_list"
local params = require "eddyline.scene.params"
local path = require "eddyline.base.path"
local reads = require "eddyline.base.reads"
local script = require "eddyline.base.script"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

local dependencies = {}

local IN_CONFIG = "config:" -- starts the stored name of a file in the user's configuration

---@param document eddyline.Document
---@return table<string, table>
function dependencies.params_by_workflow(document)
  local all = { [document.workflow] = document.params }
  for name, share in pairs(document.others or {}) do all[name] = share.params end
  return all
end

---Calls `visit` for each workflow, command or other definition that the scene needs.
---@param scene eddyline.Scene
---@param visit fun(name: string, owner: string?) `owner` is the script or module that defines it.
function dependencies.each_definition(scene, visit)
  for flow, given in pairs(dependencies.params_by_workflow(scene.document)) do
    visit(flow, workflow.owner(flow))
    for _, declared in ipairs(workflow.get(flow).params) do
      for name, owner in pairs(declared.needs and declared.needs(given[declared[1]]) or {}) do
        visit(name, owner or nil)
      end
    end
  end
  for _, spec in ipairs(scene.document.layers or {}) do
    visit(spec.kind, layer_kinds.owner(spec.kind))
    for _, declared in ipairs(layer_kinds.get(spec.kind).params or {}) do
      for name, owner in pairs(declared.needs and declared.needs(spec[declared[1]]) or {}) do visit(name,
        owner or nil) end
    end
  end
  for _, step in ipairs(scene.history) do visit(step.run, command.owner(step.run)) end
end

---The scripts that a stored scene lists.
---@param scene eddyline.Scene
---@return string[]
function dependencies.scripts(scene)
  local scripts = value.merge(scene.scripts)
  for _, name in ipairs(script.included) do
    if not value.find(scripts, name) then scripts[#scripts + 1] = name end
  end
  return scripts
end

---@param scene eddyline.Scene
---@param scripts string[]
---@return table<string, boolean> names Of the scripts, what they have read, and the files that parameters and layers
---name.
local function gather(scene, scripts)
  local names = reads.closure(scripts)
  local function note(name)
    names[name] = true
    return name
  end
  for flow, given in pairs(dependencies.params_by_workflow(scene.document)) do
    params.with_paths(workflow.get(flow), given, note)
  end
  layer_list.all_with_paths(scene.document.layers, note)
  return names
end

---Everything that may bear on the scene's results here, all of the user's configuration included.
---@param scene eddyline.Scene
---@return string[]
function dependencies.all(scene)
  local scripts = dependencies.scripts(scene)
  for _, name in ipairs(script.names()) do
    if ("@" .. name):sub(1, #errors.own_source) ~= errors.own_source then scripts[#scripts + 1] = name end
  end
  return value.keys(gather(scene, scripts))
end

---@return string folder With a slash at its end.
local function config_folder() return (path.absolute(path.user("CONFIG", "")):gsub("/?$", "/", 1)) end

---The checksums that a stored scene keeps. Of the configuration, it keeps those of the files whose definitions it uses.
---@param scene eddyline.Scene
---@param destination string The file that names are relative to.
---@return table<string, string>
function dependencies.checksums(scene, destination)
  local config, checksums, owners = config_folder(), {}, {}
  for name in pairs(gather(scene, dependencies.scripts(scene))) do
    checksums[path.relative(name, destination)] = fingerprint.digest_beside(scene.field, name).contents
  end
  dependencies.each_definition(scene, function(_, owner)
    if owner and owner:sub(1, #config) == config then owners[#owners + 1] = owner end
  end)
  for name in pairs(reads.closure(owners)) do
    if name:sub(1, #config) == config then
      checksums[IN_CONFIG .. name:sub(#config + 1)] = fingerprint.digest_beside(scene.field, name).contents
    end
  end
  return checksums
end

---The stored names of the files that are no longer as they were.
---@param scene eddyline.Scene
---@param stored table<string, string> From dependencies.checksums.
---@param location string The file that the names are relative to.
---@param trusted boolean Otherwise a file is only looked at if the scene is known to read it.
---@return string[]
function dependencies.changed(scene, stored, location, trusted)
  local now, changed = dependencies.checksums(scene, location), {}
  for _, name in ipairs(value.keys(stored)) do
    local checksum = now[name]
    if not checksum and trusted and type(name) == "string" and name:sub(1, #IN_CONFIG) ~= IN_CONFIG then
      checksum = fingerprint.digest_beside(scene.field, path.join(path.folder(location), name)).contents
    end
    if checksum and checksum ~= stored[name] then changed[#changed + 1] = name end
  end
  return changed
end

return dependencies
