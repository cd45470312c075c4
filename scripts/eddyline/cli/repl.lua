-- eddyline repl
local Console = require "eddyline.ui.interpreter"
local Scene = require "eddyline.scene"
local app_module = require "eddyline.app"
local errors = require "eddyline.base.errors"
local fields = require "eddyline.cli.fields"
local flags = require "eddyline.cli.flags"
local load = require "eddyline.scene.load"
local loop = require "eddyline.base.loop"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local path = require "eddyline.base.path"
local show = require "eddyline.cli.show"
local value = require "eddyline.base.value"

---@class eddyline.Repl: eddyline.Service
---@field scene eddyline.Scene?
---@field console eddyline.Console
---@field starting boolean
local Repl = {}
Repl.__index = Repl

function Repl:ask()
  io.stdout:flush()
  native.terminal.ask(self.console.pending and "... " or "> ", path.user("STATE", "history"))
end

function Repl:interrupt() native.terminal.cancel() end

function Repl:tick()
  if self.starting then
    self.starting = false
    local shown, problem = true, nil
    if self.scene then shown, problem = pcall(self.scene.show, self.scene) end
    if not shown then notice.post(problem:match("^[^;]*") .. ", so the scene has no window") end
    self:ask()
    return 0
  end
  local news, text = native.terminal.poll()
  if news == "line" then
    self.console:enter(text, function() self:ask() end)
  elseif news == "complete" then
    local addition, matches = self.console:complete(text)
    native.terminal.complete(value.printable(addition),
      addition == "" and #matches > 1 and value.printable(table.concat(matches, "  ")) or "")
  elseif news == "cancelled" then
    self.console.pending = nil
    self:ask()
  elseif news == "end" then
    loop.leave(self)
    if app_module.current then app_module.current:close() end
  end
end

---@type eddyline.Verb
return {
  usage = "repl [FIELD...|SCENE]",
  help = "type Lua at the live scene, beside its window",
  flags =
    flags.join({ show.script_flag, { "trust", type = "boolean", help = "load the scene's scripts" } }, fields.flags),
  run = function(given, operands)
    local self = setmetatable({ starting = true }, Repl)
    if #operands == 1 and load.recognizes(operands[1]) then
      self.scene = load.open(operands[1], { trust = given.trust })
    elseif #operands > 0 then
      self.scene = Scene.new { field = fields.open(operands, given) }
    end
    self.console = Console.new(function()
      local app = app_module.current
      self.scene = app and app.scene or self.scene
      return self.scene, app
    end, function(text, is_error) (is_error and io.stderr or io.stdout):write(value.printable(text, true), "\n") end)
    path.make_folders(path.user("STATE", ""):sub(1, -2))
    loop.join(self)
    if self.console.pending then errors.raise("the input ended inside a statement") end
  end,
}
