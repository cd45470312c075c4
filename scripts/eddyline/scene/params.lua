-- The values of a workflow's parameters.
local layer_list = require "eddyline.scene.layer_list"
local options = require "eddyline.base.options"
local overlay_params = require "eddyline.scene.overlay_params"
local path = require "eddyline.base.path"
local value = require "eddyline.base.value"

local params = {}

---@param workflow eddyline.Workflow
---@param name string
---@return eddyline.Declaration
function params.declaration(workflow, name)
  options.check_names(workflow.params, { [name] = true }, workflow.name, "parameter")
  return workflow.params[value.find(options.names(workflow.params), name)]
end

---@param declared eddyline.Declaration
---@param field eddyline.Field
---@return string[]?
function params.choices(declared, field)
  return type(declared.choices) == "function" and declared.choices(field) or declared.choices
end

---@param declared eddyline.Declaration
---@param field eddyline.Field
---@param earlier table
---@return any
function params.default(declared, field, earlier)
  if type(declared.default) == "function" then return declared.default(field, earlier) end
  return value.copy(declared.default)
end

---The values, with a name in place of each function that a parameter takes, and whole paths.
---@param workflow eddyline.Workflow
---@param given table
---@return table
function params.storable(workflow, given)
  local stored = value.merge(given)
  for _, declared in ipairs(workflow.params) do
    local name = declared[1]
    if declared.name_function and type(given[name]) == "function" then
      stored[name] = declared.name_function(given[name])
    end
  end
  return params.with_paths(workflow, stored, path.absolute)
end

---@param workflow eddyline.Workflow
---@param given table?
---@param change fun(name: string): string Of each file that a parameter names.
---@return table? changed
function params.with_paths(workflow, given, change)
  for _, declared in ipairs(type(given) == "table" and workflow.params or {}) do
    local names = given[declared[1]]
    if declared.paths and type(names) == "table" then
      given = value.merge(given, { [declared[1]] = value.map(names, function(name)
        return type(name) == "string" and not name:find("^@") and change(name) or name
      end) })
    end
  end
  return given
end

---A recorded command's arguments, with the files that its parameters name changed.
---@param flows eddyline.Workflow[] Those that the scene has been in.
---@param step { run: string, args: any }
---@param change fun(name: string): string
---@return any
function params.step_with_paths(flows, step, change)
  local declared = {}
  for _, flow in ipairs(flows) do
    for _, one in ipairs(flow.params) do declared[one[1]] = one.paths and one or declared[one[1]] end
  end
  local all = { params = value.map(value.keys(declared), function(name) return declared[name] end) }
  if step.run == "layer:add" or step.run == "layer:set" then return layer_list.with_paths(step.args, change) end
  if step.run == "param:set" then return params.with_paths(all, step.args, change) end
  return step.run == "workflow:switch" and type(step.args) == "table"
    and value.merge(step.args, { params = params.with_paths(all, step.args.params, change) }) or step.args
end

---Raises unless each name is that of a parameter, or belongs to an overlay that is not loaded.
---@param workflow eddyline.Workflow
---@param given table
function params.check_names(workflow, given)
  local named = value.merge(given)
  for name in pairs(overlay_params.dormant(workflow, given)) do named[name] = nil end
  options.check_names(workflow.params, named, workflow.name, "parameter")
end

---Checks the given values, and completes them with defaults.
---@param workflow eddyline.Workflow
---@param field eddyline.Field
---@param given table
---@return table
function params.resolve(workflow, field, given)
  params.check_names(workflow, given)
  overlay_params.announce_dormant(workflow, given)
  given = params.storable(workflow, given)
  local resolved = overlay_params.dormant(workflow, given)
  for _, declared in ipairs(workflow.params) do
    local name = declared[1]
    if given[name] == nil then
      resolved[name] = params.default(declared, field, resolved)
    else
      resolved[name] = value.copy(options.check_one(declared, given[name], workflow.name .. ": " .. name, field))
      if declared.check then declared.check(resolved[name], field) end
    end
  end
  return resolved
end

---Applies changes. A parameter that `follows` a changed one, and was at its default, stays at its default.
---@param workflow eddyline.Workflow
---@param field eddyline.Field
---@param current table
---@param changes table
---@return table
function params.change(workflow, field, current, changes)
  for name in pairs(overlay_params.dormant(workflow, changes)) do
    if current[name] == nil then params.declaration(workflow, name) end -- which raises
  end
  local new = params.resolve(workflow, field, value.merge(current, changes))
  for _, declared in ipairs(workflow.params) do
    local name, stirred = declared[1], false
    for _, leader in ipairs(declared.follows or {}) do
      stirred = stirred or not value.equal(new[leader], current[leader])
    end
    if stirred and changes[name] == nil and value.equal(current[name], params.default(declared, field, current)) then
      new[name] = params.default(declared, field, new)
    end
  end
  return new
end

---Those of the values that the workflow takes for this field; the names of the others.
---@param workflow eddyline.Workflow
---@param field eddyline.Field
---@param given table
---@return table kept
---@return string[] dropped
function params.fitting(workflow, field, given)
  local kept, dropped = overlay_params.dormant(workflow, given), {}
  for _, declared in ipairs(workflow.params) do
    local name = declared[1]
    if given[name] ~= nil and pcall(options.check_one, declared, given[name], name, field)
      and (not declared.check or pcall(declared.check, given[name], field)) then
      kept[name] = given[name]
    elseif given[name] ~= nil then
      dropped[#dropped + 1] = name
    end
  end
  return kept, dropped
end

return params
