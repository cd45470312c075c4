-- A figure of scenes, which is itself a scene. Its field is the first panel's, and its parameters say how the panels
-- are set and what they share.
local Scene = require "eddyline.scene"
local comparison = require "eddyline.scene.comparison"
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local panels = require "eddyline.figure.panels"
local registry = require "eddyline.base.registry"
local size = require "eddyline.scene.size"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

local collection = { SHARES = { "range", "camera", "time" } }

local PANEL_WIDTH, PANEL_MARGINS = 700, { 150, 110 } -- pixels, of a figure whose size is not given

registry.replace("eddyline.figure.collection", workflow.add, {
  name = panels.WORKFLOW,
  help = "set scenes in a grid of lettered panels",
  unlisted = true,
  params = {
    { "grid", type = "string", default = "auto", meta = "COLUMNSxROWS", group = "Panels",
      check = function(given) comparison.columns(given, 1) end, help = "how the panels are set, such as 2x1" },
    { "share_range", type = "boolean", default = false, help = "one colour range and one bar for each quantity" },
    { "share_camera", type = "boolean", default = false, help = "the first panel's camera for all" },
    { "share_time", type = "boolean", default = false, help = "the figure's time for all, and not only for the first" },
    { "range", type = "numbers", length = 2, auto = true, default = "auto", meta = "LOW,HIGH",
      when = function(_, p) return p.share_range end, only_with = "--share range",
      help = "of the first shared bar; auto covers the ranges of the panels" },
    { "letters", type = "boolean", default = true, help = "letter the panels (a), (b) and so on" },
    { "title", type = "string", default = "", help = "a title above all the panels" },
    { "samples", type = "integer", min = 1, max = 64, auto = true, default = "auto",
      help = "anti-aliasing samples for each pixel; auto leaves each panel its own" },
  },
  stages = { picture = function() errors.raise('a figure needs "panels"; make one with eddyline figure') end },
  hold = function(scene) return { range = select(2, panels.of(scene)).range } end,
})

---A size that the panels fill well, judged by the first.
---@param scene eddyline.Scene
---@return integer[]
local function natural_size(scene)
  local list, sheet = panels.of(scene)
  local first, aspect = list[1].scene, 1.2
  local picture = first:get("picture")
  if picture.flat and not first.document.layout.panes[1] then
    local extent = first:view():extent(picture.bounds)
    aspect = extent and extent.width / extent.height or aspect
  end
  local columns = sheet.columns or aspect > 3 and 1 or #list <= 3 and #list or math.ceil(math.sqrt(#list))
  columns = math.min(columns, #list)
  local width = columns == 1 and size.DEFAULT[1] or PANEL_WIDTH
  local height = value.clamp((width - PANEL_MARGINS[1]) / aspect, 100, 700) + PANEL_MARGINS[2]
  return value.map({ columns * width, math.ceil(#list / columns) * height },
    function(pixels) return math.min(2 * math.floor(pixels / 2), 16384) end)
end

---@class eddyline.FigureOptions: eddyline.SizeOptions
---@field panels eddyline.Scene[] Later changes to them do not reach the figure.
---@field grid? string Columns by rows, such as "2x1".
---@field share? string[] Any of "range", "camera" and "time".
---@field params? table Such as `title`, `letters`, `range`, `time` and `theme`.

---Sets scenes in a grid of lettered panels. The result is a scene, to export, save or show.
---@param spec eddyline.FigureOptions
---@return eddyline.Scene
function collection.new(spec)
  spec = options.check({ { "panels", type = "list", required = true }, { "grid", type = "string" },
    { "share", type = "list", default = {} }, { "params", type = "table", default = {} }, table.unpack(size.options) },
    spec, "figure")
  local scenes = {}
  for i, scene in ipairs(spec.panels) do
    if getmetatable(scene) ~= Scene then
      errors.raise("figure: panel %d must be a scene, not %s", i, value.show(scene))
    end
    for _, one in ipairs(scene.workflow_name == panels.WORKFLOW and scene.panels or { scene }) do
      scenes[#scenes + 1] = one:snapshot()
    end
  end
  if not scenes[1] then errors.raise("figure: there are no panels") end
  local given = value.merge({ time = scenes[1].params.time, theme = scenes[1].params.theme, grid = spec.grid },
    spec.params)
  for _, what in ipairs(spec.share or {}) do
    given["share_" .. options.check_one({ type = "choice", choices = collection.SHARES }, what, "share")] = true
  end
  comparison.columns(type(given.grid) == "string" and given.grid or nil, #scenes)
  local figure = Scene.new { field = scenes[1].field, workflow = panels.WORKFLOW, params = given, size = spec.size,
    dpi = spec.dpi, font_size = spec.font_size }
  figure:adopt(scenes)
  if not spec.size then figure.size = natural_size(figure) end
  return figure
end

return collection
