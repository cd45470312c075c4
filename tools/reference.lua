-- Prints docs/reference.md from the declarations of parameters, commands and bindings. `make docs` runs it.
local ed = require "eddyline"
local value = require "eddyline.base.value"

require "eddyline.app"

---@param ... string
local function row(...) print("| " .. table.concat({ ... }, " | ") .. " |") end

---@param words string[]
---@return string
local function quoted(words)
  return table.concat(value.map(words, function(word) return word == "`" and "`` ` ``" or "`" .. word .. "`" end), " ")
end

---@param declared eddyline.Declaration
---@return string
local function domain(declared)
  if type(declared.choices) == "table" then return quoted(declared.choices) end
  local low = declared.min and value.show(declared.min) or declared.above and "above " .. value.show(declared.above)
  local range = low and (declared.max and low .. " to " .. value.show(declared.max) or "from " .. low)
  return declared.meta and quoted { declared.meta } or declared.type .. (range and ", " .. range or "")
end

---@param heading string
---@param declarations eddyline.Declaration[]
local function parameters(heading, declarations)
  print(("\n## %s\n\n| Name | Values | Default | Meaning |\n|---|---|---|---|"):format(heading))
  for _, declared in ipairs(declarations) do
    local default = declared.default
    row(quoted { declared[1] }, domain(declared),
      (type(default) == "function" or default == nil) and "" or quoted { value.show(default) }, declared.help)
  end
end

---Each gesture with its command, and the workflows in which that holds.
---@return { gesture: string, binding: table, workflows: string[] }[]
local function bindings()
  local found = {}
  for _, workflow in ipairs(ed.workflow.names()) do
    for gesture, binding in pairs(ed.keymap.all { workflow_name = workflow }) do
      local key = gesture .. "\n" .. ed.json.encode(binding)
      found[key] = found[key] or { gesture = gesture, binding = binding, workflows = {} }
      table.insert(found[key].workflows, workflow)
    end
  end
  return value.map(value.keys(found), function(key) return found[key] end)
end

local function commands()
  local keys, with_arguments = {}, {}
  for _, bound in ipairs(bindings()) do
    local name = bound.binding.run
    keys[name] = keys[name] or {}
    if bound.binding.args then table.insert(with_arguments, bound) else table.insert(keys[name], bound.gesture) end
  end
  print "\n## Commands\n\nA recorded command can be run with `scene:run` and stored in a scene. A gesture works out"
  print "the arguments of a recorded one. The rest act on the window.\n"
  print "| Name | Kind | Arguments | Bound to | Meaning |\n|---|---|---|---|---|"
  for _, name in ipairs(ed.command.names()) do
    local definition = ed.command.get(name)
    row(quoted { name }, definition.run and "recorded" or definition.act and "window" or "gesture",
      quoted(value.map(definition.args or {}, function(declared) return declared[1] end)), quoted(keys[name] or {}),
      definition.help)
  end
  print "\n| Key | In | Runs | Meaning |\n|---|---|---|---|"
  for _, bound in ipairs(with_arguments) do
    local binding = bound.binding
    row(quoted { bound.gesture }, #bound.workflows < #ed.workflow.names() and quoted(bound.workflows) or "all",
      quoted { binding.run, ed.json.encode(binding.args) }, binding.help)
  end
end

print "# Reference\n\n`make docs` writes this page from the declarations in the source."
for _, name in ipairs(ed.workflow.names()) do
  parameters(("Parameters of `%s`"):format(name), ed.workflow.get(name).params)
end
for _, kind in ipairs(ed.layer.names()) do parameters(("Keys of a `%s` layer"):format(kind),
  ed.layer.get(kind).params) end
commands()
