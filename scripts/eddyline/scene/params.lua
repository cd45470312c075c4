-- The values of a workflow's parameters.
local options = require "eddyline.options"
local value = require "eddyline.value"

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

---Checks the given values, and completes them with defaults.
---@param workflow eddyline.Workflow
---@param field eddyline.Field
---@param given table
---@return table
function params.resolve(workflow, field, given)
  options.check_names(workflow.params, given, workflow.name, "parameter")
  local resolved = {}
  for _, declared in ipairs(workflow.params) do
    local name = declared[1]
    if given[name] == nil then
      resolved[name] = params.default(declared, field, resolved)
    else
      resolved[name] = value.copy(options.check_one(declared, given[name], workflow.name .. ": " .. name, field))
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
  local kept, dropped = {}, {}
  for _, declared in ipairs(workflow.params) do
    local name = declared[1]
    if given[name] ~= nil and pcall(options.check_one, declared, given[name], name, field) then
      kept[name] = given[name]
    elseif given[name] ~= nil then
      dropped[#dropped + 1] = name
    end
  end
  return kept, dropped
end

return params
