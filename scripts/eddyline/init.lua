-- The public Lua API. docs/lua.md describes it; whatever is not reachable from here is private.
local native = require "eddyline.native"
local options = require "eddyline.options"
local topology = require "eddyline.topology"

require "eddyline.derive"
require "eddyline.measures"

native.post_notice = require("eddyline.notice").post

---@class eddyline
local ed = {
  version = require "eddyline.version",
  open = require("eddyline.open").open,
  field = require "eddyline.make_field",
  array = require "eddyline.array",
  scene = require("eddyline.scene").new,
  open_scene = require("eddyline.scene.load").open,
  load = require("eddyline.script").include,
  lines = require("eddyline.lines").new,
  ---@type string[] The types of critical points.
  point_types = topology.types,
  save_points = topology.save,
  overlay = require("eddyline.parts").overlay,
  pane = require("eddyline.parts").pane,
  plot = require("eddyline.figure.plot").draw,
  vec = require "eddyline.vec",
  themes = require "eddyline.theme",
  progress = require("eddyline.task").progress,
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

---Chooses where to compute, and returns where that is now. "auto" takes a CUDA device if there is one, and goes on
---with the CPU if it fails; "cuda" raises an error instead.
---@param choice? "auto"|"cpu"|"cuda"
---@return "cpu"|"cuda"
function ed.backend(choice)
  return native.backend(choice ~= nil and options.check_one({ type = "choice", choices = { "auto", "cpu", "cuda" } },
    choice,
    "the back end") or nil)
end

---Line integral convolution: noise smeared along the flow, with mean 0 and deviation about 1.
---@param vectors eddyline.Array A row of two for each pixel.
---@param columns integer
---@param reach? integer How far to smear each way, in pixels (16).
---@param seed? integer
---@return eddyline.Array
function ed.lic(vectors, columns, reach, seed) return native.lic(vectors, columns, reach or 16, seed or 1) end

require("eddyline.registry").replace("eddyline.commands", require, "eddyline.commands")

return ed
