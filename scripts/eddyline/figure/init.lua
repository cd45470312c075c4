-- A scene's figure: what the window shows and what a picture file holds. It is made in three steps, so that the
-- window can repeat only the later ones: gather the panes' content, place it under cameras, and paint it.
local Canvas = require "eddyline.canvas"
local errors = require "eddyline.errors"
local layer = require "eddyline.layer"
local layout = require "eddyline.figure.layout"
local native = require "eddyline.native"
local parts = require "eddyline.parts"
local space = require "eddyline.figure.space"
local stage = require "eddyline.scene.stage"
local themes = require "eddyline.theme"
local value = require "eddyline.value"

---@class eddyline.Content
---@field scene eddyline.Scene
---@field pictures (eddyline.Picture|eddyline.Drawing)[] Each has the `name` of its pane.
---@field animated boolean

---@class eddyline.Figure
---@field scene eddyline.Scene
---@field animated boolean
---@field panes eddyline.Arrangement[]
---@field pixels integer[]
---@field scale number Pixels per point.

---@class eddyline.Hit
---@field layer string? The name in the layer's look.
---@field item integer Which of its lines, spheres, cones or triangles.
---@field position? eddyline.Vec

local figure = {}

---Pixels per point. A larger picture is the same figure, sharper; a smaller one keeps its text readable.
---@param size number[]
---@return number
function figure.scale(size)
  local ratio = math.sqrt(size[1] * size[2] / (1280 * 800))
  return ratio >= 1 and ratio or ratio ^ 0.6
end

---@param scene eddyline.Scene
---@param bare? boolean Without layers, which is enough to know the cameras.
---@return eddyline.Content
function figure.gather(scene, bare)
  local content = { scene = scene, pictures = {}, animated = false }
  local function computed(name, compute)
    local result = compute and stage.run(scene, name, compute) or not compute and scene:get(name)
    content.animated = content.animated or stage.is_animated(scene, name)
    return result
  end
  local function add(name, picture, extra)
    if type(picture) ~= "table" or not (picture.draw or picture.bounds) then
      errors.raise("the pane %s needs a picture with bounds, or a draw function", name)
    end
    local layers = {}
    for _, listed in ipairs(bare and {} or { picture.layers or {}, extra }) do
      for _, one in ipairs(listed) do
        local made = type(one) == "string" and computed(one) or one
        local list = type(made) == "table" and made or { made }
        table.move(list, 1, #list, #layers + 1, layers)
      end
    end
    content.animated = content.animated or picture.animated or false
    content.pictures[#content.pictures + 1] = value.merge(picture, { name = name, layers = layers })
  end
  local overlaid = {}
  for _, name in ipairs(bare and {} or parts.overlay.names(scene.workflow_name)) do
    local make = parts.overlay.get(name).layers
    overlaid[#overlaid + 1] = make and computed("overlay " .. name, make) or nil
  end
  add("main", computed("picture"), overlaid)
  for _, name in ipairs(scene.document.layout.panes) do
    if parts.pane.get(name) then add(name, computed("pane " .. name, parts.pane.get(name).show)) end
  end
  return content
end

---@param content eddyline.Content
---@param document eddyline.Document Gives the cameras and the layout.
---@param pixels integer[]
---@param scale number
---@return eddyline.Figure
function figure.place(content, document, pixels, scale)
  local rects = layout.rects(document.layout, #content.pictures, { pixels[1] / scale, pixels[2] / scale }, scale)
  local panes = value.map(content.pictures, function(picture, i)
    if picture.draw then return { picture = picture, rect = rects[i] } end
    return space.arrange(picture, rects[i], document.cameras[picture.name])
  end)
  return { scene = content.scene, animated = content.animated, panes = panes, pixels = pixels, scale = scale }
end

---The figure at the scene's own size.
---@param scene eddyline.Scene
---@param bare? boolean
---@return eddyline.Figure
function figure.compose(scene, bare)
  return figure.place(figure.gather(scene, bare), scene.document, scene.size, figure.scale(scene.size))
end

---@param composed eddyline.Figure
---@param name string
---@return eddyline.Arrangement
function figure.pane(composed, name)
  for _, pane in ipairs(composed.panes) do
    if pane.picture.name == name and pane.projection then return pane end
  end
  errors.raise("no pane called %s with a camera is shown", value.show(name))
end

---@param composed eddyline.Figure
---@param x number In points.
---@param y number
---@return eddyline.Arrangement
function figure.pane_at(composed, x, y)
  for i = #composed.panes, 2, -1 do
    if x >= composed.panes[i].rect.x and y >= composed.panes[i].rect.y then return composed.panes[i] end
  end
  return composed.panes[1]
end

---@param pane eddyline.Arrangement
---@param x number
---@param y number
---@param only? string Looks at the layers of this name alone, through whatever is in front.
---@return eddyline.Hit?
function figure.pick(pane, x, y, only)
  if pane.picture.draw then
    local hit = pane.picture.pick and pane.picture.pick(x, y, pane.rect)
    return hit and (not only or hit.layer == only) and hit or nil
  end
  local layers = {}
  for _, one in ipairs(pane.picture.layers) do
    local look = layer.look_of(one)
    layers[#layers + 1] = (only and look.name == only or not only and look.pickable) and one or nil
  end
  local found = #layers > 0 and space.pick(pane, layers, x, y)
  return found and { layer = layer.look_of(layers[found[1]]).name, item = math.tointeger(found[2]),
    position = { table.unpack(found, 3) } } or nil
end

---@param canvas eddyline.Canvas
---@param composed eddyline.Figure
---@param opaque? boolean Even if the scene asks for no background.
---@param on_error? fun(problem: string) Takes the errors of overlays and drawn panes, so that the rest still shows.
local function draw(canvas, composed, opaque, on_error)
  local scene, theme = composed.scene, themes[composed.scene.params.theme]
  local function attempt(work, ...)
    if not on_error then return work(...) end
    local ok, problem = xpcall(work, errors.locate, ...)
    if not ok then on_error(problem) end
  end
  if opaque or not scene.params.transparent then
    canvas:rect({ x = 0, y = 0, width = composed.pixels[1] / composed.scale + 1,
      height = composed.pixels[2] / composed.scale + 1 }, { fill = theme.paper })
  else
    theme = value.merge(theme, { wall = "#00000000" })
  end
  for i, pane in ipairs(composed.panes) do
    canvas:clip(pane.rect, function()
      if pane.picture.draw then return attempt(pane.picture.draw, canvas, pane.rect, theme) end
      space.draw(canvas, pane, theme, scene.clock)
      for _, name in ipairs(i == 1 and parts.overlay.names(scene.workflow_name) or {}) do
        if parts.overlay.get(name).draw then
          attempt(parts.overlay.get(name).draw, scene, canvas, pane.projection, pane.rect, theme)
        end
      end
    end)
  end
end

---@param composed eddyline.Figure
---@param opts { draft?: boolean, opaque?: boolean, clock?: number, on_error?: function }
---@return eddyline.Image
function figure.paint(composed, opts)
  local scene = composed.scene
  local _ <close> = value.defer(function()
    for _, pane in ipairs(composed.panes) do pane.image = pane.image and pane.image:close() end
  end)
  scene:timed("render", function()
    for _, pane in ipairs(composed.panes) do
      if pane.projection then pane.image = space.render(pane, composed.scale, opts.draft, opts.clock or scene.clock) end
    end
  end)
  local image = native.image(table.unpack(composed.pixels))
  local pen <close> = native.pen(image)
  scene:timed("annotate", draw, Canvas.new(pen, composed.scale), composed, opts.opaque, opts.on_error)
  return image
end

---@param scene eddyline.Scene
---@param opaque? boolean
---@return eddyline.Image
function figure.image(scene, opaque) return figure.paint(figure.compose(scene), { opaque = opaque }) end

---Writes SVG or PDF. A pixel of the scene's size is a pixel of CSS: three quarters of a printer's point.
---@param composed eddyline.Figure
---@param name string
---@param pdf boolean
function figure.write_page(composed, name, pdf)
  local pen <close> = native.page(name, pdf, 0.75 * composed.pixels[1], 0.75 * composed.pixels[2])
  pen:transform(0, 0, 0.75, 0)
  draw(Canvas.new(pen, composed.scale), composed)
  pen:finish()
end

return figure
