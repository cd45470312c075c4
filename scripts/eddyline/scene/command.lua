-- Named commands: the one way to change a scene.
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local registry = require "eddyline.base.registry"
local value = require "eddyline.base.value"

---@class eddyline.Command
---@field help? string One line, for the palette and the list of bindings.
---@field args? eddyline.Declaration[] Checks the arguments, if given.
---@field when? fun(scene: eddyline.Scene): boolean Whether it is on offer.
---@field run? fun(scene: eddyline.Scene, args: table) Changes `scene.state` or parameters. It is recorded with its
---arguments, so it must depend on nothing else.
---@field settle? fun(scene: eddyline.Scene, args: table): table? Called before `run`, but not when a saved scene is
---opened: to refuse what makes no sense now, or to give more arguments, such as the place that a number stands for.
---@field input? fun(scene: eddyline.Scene, input: eddyline.Input): table?, string? Turns a gesture into arguments
---that hold without the screen; nil does nothing. A second result names another command to run with them. During a
---drag it sees the scene as it was before, and each call replaces the last.
---@field sketch? fun(canvas: eddyline.Canvas, input: eddyline.Input) Draws a drag; `input` runs only at its end.
---@field act? fun(app: eddyline.App, args: table) Acts on the window, and is not recorded.
---@field menu? boolean Listed in the context menu.
---@field hidden? boolean Not listed in the palette.

local command = {}

local defined = registry.new()

local declarations = {
  { "help", type = "string" },
  { "args", type = "table" },
  { "menu", type = "boolean" },
  { "hidden", type = "boolean" },
}
for _, name in ipairs { "when", "run", "settle", "input", "sketch", "act" } do
  declarations[#declarations + 1] = { name, type = "function" }
end

---Defines a command, or replaces the one of that name.
---@param name string Such as "rake:move".
---@param definition eddyline.Command
function command.add(name, definition)
  options.check_one({ type = "string" }, name, "command.add: the name")
  local checked = options.check(declarations, definition, "command " .. name)
  if not (checked.run or checked.input or checked.act) then errors.raise("command %s: run is missing", name) end
  defined:set(name, checked)
end

---@package
---@param name string
---@return string?
function command.owner(name) return defined:owner(name) end

---Of all that are defined.
---@return string[]
function command.names() return defined:names() end

---Its definition; an unknown name is an error.
---@param name string
---@return eddyline.Command
function command.get(name)
  return defined:get(name)
    or errors.raise("there is no command %s; %s", value.show(name), errors.hint(name, command.names()))
end

return command
