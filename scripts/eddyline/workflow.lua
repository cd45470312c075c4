-- Workflows: declared parameters, and stages that turn a field into a picture and a report.
local errors = require "eddyline.errors"
local options = require "eddyline.options"
local value = require "eddyline.value"

---@class eddyline.Workflow
---@field name string
---@field help? string One line.
---@field params? eddyline.Declaration[] Each has a default.
---@field stages table<string, fun(scene: eddyline.Scene): any> `picture` gives an eddyline.Picture.
---@field report? fun(scene: eddyline.Scene): table
---@field exports? table<string, fun(scene: eddyline.Scene, path: string)> By extension, such as "vtp".

local workflow = {}

local shipped = { "view" }

---@type table<string, eddyline.Workflow>
local defined = {}

---Every workflow has these.
local common = {
  { "time", type = "number", default = function(field) return field:info().times[1] end,
    help = "the instant shown, for unsteady data; by default the first step" },
  { "seed", type = "integer", min = -(1 << 31), max = (1 << 31) - 1, default = 1,
    help = "the seed of the random numbers" },
  { "theme", type = "choice", choices = { "light", "dark" }, default = "light", help = "the colours around the data" },
}

local declarations = {
  { "name", type = "string", required = true },
  { "help", type = "string", default = "" },
  { "params", type = "table", default = {} },
  { "stages", type = "table", required = true },
  { "report", type = "function", default = function() return {} end },
  { "exports", type = "table", default = {} },
}

---Defines a workflow, or replaces the one of that name.
---@param definition eddyline.Workflow
---@return eddyline.Workflow
function workflow.add(definition)
  local checked = options.check(declarations, definition, "workflow.add")
  checked.params = table.move(checked.params, 1, #checked.params, #common + 1, { table.unpack(common) })
  local names = options.names(checked.params)
  for i, declared in ipairs(checked.params) do
    if type(declared[1]) ~= "string" or not declared.type or declared.default == nil then
      errors.raise("workflow.add: parameter %d needs a name, a type and a default", i - #common)
    end
    if value.find(names, declared[1]) ~= i then
      errors.raise('workflow.add: there is a parameter "%s" already', declared[1])
    end
  end
  defined[checked.name] = checked
  return checked
end

---@return string[]
function workflow.names()
  local names = value.merge(defined)
  for _, name in ipairs(shipped) do names[name] = true end
  return value.keys(names)
end

---@param name string
---@return eddyline.Workflow
function workflow.get(name)
  if not defined[name] and value.find(shipped, name) then require("eddyline.workflows." .. name) end
  return defined[name] or errors.raise("there is no workflow %s; %s", value.show(name),
    errors.hint(name, workflow.names()))
end

return workflow
