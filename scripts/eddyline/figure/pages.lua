-- Figures other than the scene's own, for a workflow's `still`; and the parts of figures that a workflow may draw
-- itself.
local collection = require "eddyline.figure.collection"
local figure = require "eddyline.figure"
local layering = require "eddyline.figure.layering"
local legend_module = require "eddyline.figure.legend"
local options = require "eddyline.base.options"
local plot = require "eddyline.figure.plot"
local restyling = require "eddyline.figure.restyling"
local space = require "eddyline.figure.space"
local ticks = require "eddyline.figure.ticks"
local value = require "eddyline.base.value"

---@class eddyline.figure
---@field legend_width number The room that a legend takes, in points.
local pages = { legend_width = legend_module.WIDTH, legends = layering.legends }

pages.new = collection.new

---The figure with just these panes, whatever the scene's layout shows.
---@param scene eddyline.Scene
---@param names string[] "main" comes first, if it is among them.
---@return eddyline.Figure
function pages.of_panes(scene, names)
  return figure.of_panes(scene, options.check_one({ type = "list" }, names, "of_panes: the names"))
end

---The whole of the scene's picture, in the points that a canvas draws in.
---@param scene eddyline.Scene
---@return eddyline.Rect rect
---@return number scale The pixels of a point.
function pages.page(scene)
  local scale = figure.scale_of(scene)
  return { x = 0, y = 0, width = scene.size[1] / scale, height = scene.size[2] / scale }, scale
end

---@param scene eddyline.Scene
---@param listed (eddyline.Layer|eddyline.Layer[]|string)[]
---@return eddyline.Layer[]
local function gather_layers(scene, listed)
  local layers = {}
  for _, one in ipairs(listed) do
    local made = type(one) == "string" and scene:get(one) or one
    local list = type(made) == "table" and (made.layers or made) or { made }
    table.move(list, 1, #list, #layers + 1, layers)
  end
  return layers
end

---@alias eddyline.SheetDraw fun(canvas: eddyline.Canvas, theme: eddyline.Theme, views: eddyline.Projection[])

---A figure of several pictures side by side, such as a contact sheet. Each fills its rectangle, with no legend or
---title. Overlays that restyle do so in each, and draw over it.
---@param scene eddyline.Scene
---@param pictures eddyline.Picture[]
---@param rects eddyline.Rect[] One for each picture, within `ed.figure.page`.
---@param draw? eddyline.SheetDraw Draws over the whole page, and is given the view of each picture.
---@return eddyline.Figure
function pages.of_pictures(scene, pictures, rects, draw)
  options.check_one({ type = "list" }, pictures, "of_pictures: the pictures")
  options.check_one({ type = "list" }, rects, "of_pictures: the rectangles")
  options.check_one({ type = "integer", min = #pictures, max = #pictures }, #rects,
    "of_pictures: the rectangles' count")
  local whole, scale = pages.page(scene)
  local panes, views = {}, {}
  for i, picture in ipairs(pictures) do
    local bare = value.merge(picture, { layers = gather_layers(scene, picture.layers or {}), bare = true })
    bare = layering.apply(scene, bare, function(name) return scene:get(name) end)
    bare.legend, bare.legends, bare.title, bare.caption = nil, nil, nil, nil
    panes[i] = space.arrange(bare, rects[i])
    restyling.apply(panes[i], scene, {})
    panes[i].overlays = restyling.overlays(scene)
    views[i] = panes[i].projection
  end
  if draw then
    panes[#panes + 1] = { picture = { draw = function(canvas, _, theme) draw(canvas, theme, views) end }, rect = whole }
  end
  return { scene = scene, panes = panes, pixels = scene.size, scale = scale }
end

---Draws a colour bar, or the swatches or ball that stand for one.
---@param canvas eddyline.Canvas
---@param legend eddyline.Legend
---@param rect eddyline.Rect The bar spans its height.
---@param opts { theme: eddyline.Theme, view: eddyline.Projection, edge?: number } The ball of directions turns with
---`view`. Long labels push the bar left, so that they end before `edge`.
function pages.legend(canvas, legend, rect, opts)
  opts = options.check({ { "theme", type = "table", required = true }, { "view", type = "table", required = true },
    { "edge", type = "number" } }, opts, "legend")
  local placed = value.merge(rect, { edge = opts.edge or rect.x + rect.width })
  legend_module.draw(canvas, legend, placed, opts.theme, false, opts.view)
end

---Round values for a horizontal axis, as many as leave room for their labels.
---@param canvas eddyline.Canvas
---@param range number[] The values at the axis's ends.
---@param width number In points.
---@param style eddyline.TextStyle Of the labels.
---@return { value: number, label: string }[] ticks With a `suffix` for the title, if the labels share a factor.
function pages.ticks(canvas, range, width, style)
  range = options.check_one({ type = "numbers", length = 2 }, range, "ticks: the range")
  return (ticks.fit(canvas, range[1], range[2], width, style, 1))
end

---The direction from which a picture is first seen, and the direction that is up in it.
---@param picture { flat?: integer, up?: integer, azimuth?: number, elevation?: number } As in an eddyline.Picture.
---@return eddyline.Vec toward From the data to the camera.
---@return eddyline.Vec up
function pages.home_direction(picture) return space.home_direction(picture --[[@as eddyline.Picture]]) end

---Where `ed.plot` puts the data in a rectangle, for picking and for drawing over it.
---@param rect eddyline.Rect
---@param spec eddyline.Plot
---@return fun(x: number, y: number): number, number
function pages.plot_mapping(rect, spec) return (plot.mapping(rect, spec)) end

return pages
