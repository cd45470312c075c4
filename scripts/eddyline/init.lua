-- The public Lua API. docs/api.md lists it; whatever is not reachable from here, or is annotated @package, is private.
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local surface = require "eddyline.analysis.surface"
local topology = require "eddyline.analysis.topology"

require "eddyline.field.describe"
require "eddyline.export"
require "eddyline.figure.viewing"
require "eddyline.analysis.contours"
require "eddyline.analysis.footprints"
require "eddyline.analysis.jacobian"
require "eddyline.analysis.level_sets"
require "eddyline.analysis.profile"
require "eddyline.analysis.stream_surface"

native.post_notice = require("eddyline.base.notice").post

---@param module table
---@param names string
---@return table public Those of its members.
local function only(module, names)
  local public = {}
  for name in names:gmatch("%S+") do public[name] = module[name] end
  return public
end

---@class eddyline
---@field version string The release.
---@field point_types string[] The types of critical points.
---@field derived_names string[] The scalars that `field:derive` knows by name.
---@field themes table<string, eddyline.Theme> `light` and `dark`.
---@field clock fun(): number Wall seconds from an arbitrary start.
---@field threads fun(count?: integer): integer Sets the number of threads (0 = all processors), and returns it.
local ed = {
  version = require "eddyline.version",
  open = require("eddyline.field.open").open,
  field = require "eddyline.field.make_field",
  array = require "eddyline.base.array",
  scene = require("eddyline.scene").new,
  open_scene = require("eddyline.scene.load").open,
  load = require("eddyline.base.script").include,
  lines = require("eddyline.field.lines").new,
  open_lines = require "eddyline.field.open_lines",
  open_points = require "eddyline.field.open_points",
  open_surface = require "eddyline.analysis.open_surface",
  open_image = require "eddyline.draw.open_image",
  point_types = topology.types,
  save_points = topology.save,
  measure = only(require "eddyline.analysis.measures", "add check name owners"),
  geometry = require "eddyline.analysis.geometry",
  eigen = require "eddyline.analysis.eigen",
  solve = require "eddyline.analysis.solve",
  overlay = require("eddyline.scene.parts").overlay,
  pane = require("eddyline.scene.parts").pane,
  kind = require("eddyline.scene.parts").kind,
  attribute = require("eddyline.scene.parts").attribute,
  plot = require("eddyline.figure.plot").draw,
  charts = only(require "eddyline.figure.charts", "draw of_profile place"),
  vec = require "eddyline.base.vec",
  themes = require "eddyline.draw.theme",
  progress = require("eddyline.base.task").progress,
  workflow = require "eddyline.scene.workflow",
  command = require "eddyline.scene.command",
  keymap = require "eddyline.scene.keymap",
  layer = require "eddyline.draw.layer",
  render = require "eddyline.draw.render",
  colormap = require "eddyline.draw.colormap",
  json = require "eddyline.base.json",
  value = only(require "eddyline.base.value", "clamp copy equal find keys map merge show smoothstep type unique"),
  errors = only(require "eddyline.base.errors", "hint raise"),
  options = only(options, "check check_one"),
  formula = require "eddyline.base.formula",
  derived_names = require("eddyline.analysis.derive").names,
  surface = only(surface, "join new"),
  save_cloud = surface.write,
  color = only(require "eddyline.draw.color", "bytes fade from_oklch mix rgba"),
  camera = only(require "eddyline.draw.camera", "axes blend check go move orbit projection zoom"),
  labels = require "eddyline.figure.labels",
  figure = require "eddyline.figure.pages",
  memory = require("eddyline.base.memory").limit,
  notice = require("eddyline.base.notice").post,
  clock = native.clock,
  threads = native.threads,
}
local layer_kinds = require "eddyline.scene.layer_kinds"
ed.layer.add, ed.layer.get, ed.layer.names = layer_kinds.add, layer_kinds.get, layer_kinds.names
ed.camera.frame = require("eddyline.draw.framing").frame

---Chooses where to compute, and returns where that is now. "auto" takes a CUDA device if there is one, and goes on
---with the CPU if it fails; "cuda" raises an error instead.
---@param choice? "auto"|"cpu"|"cuda"
---@return "cpu"|"cuda"
function ed.backend(choice)
  return native.backend(choice ~= nil
    and options.check_one({ type = "choice", choices = { "auto", "cpu", "cuda" } }, choice, "the back end") or nil)
end

---Line integral convolution: noise smeared along the flow, with mean 0 and deviation about 1.
---@param vectors eddyline.Array A row of two for each pixel.
---@param columns integer
---@param reach? integer How far to smear each way, in pixels (16).
---@param seed? integer
---@return eddyline.Array
function ed.lic(vectors, columns, reach, seed) return native.lic(vectors, columns, reach or 16, seed or 1) end

---An image of colours, for canvas:image.
---@param colors eddyline.Array A row of four bytes for each pixel, from the top left.
---@param columns integer
---@return eddyline.Image
function ed.image(colors, columns) return native.image_of(colors, columns) end

return ed
