-- The values of a workflow's parameters.
local options = require "eddyline.options"
local value = require "eddyline.value"

local params = {}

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

---The changes, with those that follow from them: a parameter that was at its default stays at its default.
---@param workflow eddyline.Workflow
---@param field eddyline.Field
---@param current table
---@param changes table
---@return table
function params.with_followers(workflow, field, current, changes)
  options.check_names(workflow.params, changes, workflow.name, "parameter")
  local chosen = {}
  for _, declared in ipairs(workflow.params) do
    local name = declared[1]
    if not value.equal(current[name], params.default(declared, field, current)) then chosen[name] = current[name] end
  end
  local all = {}
  for name, resolved in pairs(params.resolve(workflow, field, value.merge(chosen, changes))) do
    if changes[name] ~= nil or not value.equal(resolved, current[name]) then all[name] = resolved end
  end
  return all
end

return params
