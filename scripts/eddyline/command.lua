-- Named commands: the one way to change a scene.
local errors = require "eddyline.errors"
local options = require "eddyline.options"
local value = require "eddyline.value"

---What the pointer did, in points.
---@class eddyline.Input
---@field x number
---@field y number
---@field dx number From where a drag began.
---@field dy number
---@field wheel number Notches away from the user.
---@field view eddyline.Projection Of the pane, when the gesture began.
---@field flat boolean

---@class eddyline.Command
---@field help? string
---@field args? eddyline.Declaration[] Checks the arguments, if given.
---@field run? fun(scene: eddyline.Scene, args: table) Changes `scene.state` or parameters; recorded, and undone.
---@field input? fun(scene: eddyline.Scene, input: eddyline.Input): table?, string? Turns a gesture into
---arguments that hold without the screen; a second result names another command to run with them.

local command = {}

---@type table<string, eddyline.Command>
local defined = {}

local declarations = {
  { "help", type = "string", default = "" },
  { "args", type = "table" },
  { "run", type = "function" },
  { "input", type = "function" },
}

---Defines a command, or replaces the one of that name.
---@param name string Such as "rake:move".
---@param definition eddyline.Command
function command.add(name, definition)
  options.check_one({ type = "string" }, name, "command.add: the name")
  local checked = options.check(declarations, definition, "command " .. name)
  if not (checked.run or checked.input) then errors.raise("command %s: run is missing", name) end
  defined[name] = checked
end

---@return string[]
function command.names() return value.keys(defined) end

---@param name string
---@return eddyline.Command
function command.get(name)
  return defined[name] or errors.raise("there is no command %s; %s", value.show(name),
    errors.hint(name, command.names()))
end

return command
