-- The public Lua API. docs/lua.md describes it; whatever is not reachable from here is private.
local native = require "eddyline.native"

---@class eddyline
local ed = {
  version = require "eddyline.version",
  open = require("eddyline.open").open,
  field = require "eddyline.make_field",
  array = require "eddyline.array",
  scene = require("eddyline.scene").new,
  workflow = require "eddyline.workflow",
  command = require "eddyline.command",
  keymap = require "eddyline.keymap",
  layer = require "eddyline.layer",
  render = require "eddyline.render",
  colormap = require "eddyline.colormap",
  json = require "eddyline.json",
  notice = require("eddyline.notice").post,
  ---@type fun(): number Wall seconds from an arbitrary start.
  clock = native.clock,
  ---@type fun(count?: integer): integer Sets the number of threads (0 = all processors), and returns it.
  threads = native.threads,
}

require "eddyline.commands"

return ed
