-- A scene's figure: what the window shows and what a picture file holds. It is made in three steps, so that the
-- window can repeat only the later ones: gather the panes' content, place it under cameras, and paint it.
local Canvas = require "eddyline.draw.canvas"
local errors = require "eddyline.base.errors"
local layer = require "eddyline.draw.layer"
local layering = require "eddyline.figure.layering"
local layout = require "eddyline.scene.layout"
local native = require "eddyline.native"
local overlay_params = require "eddyline.scene.overlay_params"
local parts = require "eddyline.scene.parts"
local quota = require "eddyline.base.quota"
local restyling = require "eddyline.figure.restyling"
local space = require "eddyline.figure.space"
local stage = require "eddyline.scene.stage"
local task = require "eddyline.base.task"
local themes = require "eddyline.draw.theme"
local value = require "eddyline.base.value"

---@class eddyline.Content
---@field scene eddyline.Scene
---@field pictures (eddyline.Picture|eddyline.Drawing)[] Each has the `name` of its pane.
---@field animated boolean
---@field viewed boolean It depends on the cameras.
---@field overlaid table<string, eddyline.Layer|eddyline.Layer[]> The layers of each overlay.

---Panes, laid out and ready to be painted.
---@class eddyline.Figure
---@field package scene eddyline.Scene
---@field package animated boolean
---@field package panes eddyline.Arrangement[]
---@field package pixels integer[]
---@field package scale number Pixels per point.

---@class eddyline.Hit
---@field layer string? The name in the layer's look.
---@field item integer Which of its lines, spheres, cones or triangles.
---@field position? eddyline.Vec
---@field text? string For the status bar.

local figure = {}

---Pixels per point. A larger picture is the same figure, sharper; a smaller one keeps its text readable.
---@param size number[]
---@return number
function figure.scale(size)
  local ratio = math.sqrt(size[1] * size[2] / (1280 * 800))
  return ratio >= 1 and ratio or ratio ^ 0.6
end

---@param scene eddyline.Scene
---@param bare? string Only this pane's picture, without layers, which is enough to know its camera.
---@return eddyline.Content
function figure.gather(scene, bare)
  if overlay_params.are_missing(scene.document) then scene:conform() end
  local content = { scene = scene, pictures = {}, animated = false, viewed = false, overlaid = {} }
  local function computed(name, compute)
    local result = compute and stage.run(scene, name, compute) or not compute and scene:get(name)
    content.animated = content.animated or stage.depends_on(scene, name, "clock")
    content.viewed = content.viewed or stage.depends_on(scene, name, "view")
    return result
  end
  local function add(name, picture, extra)
    if type(picture) ~= "table" or not (picture.draw or picture.bounds) then
      errors.raise("the pane %s needs a picture with bounds, or a draw function", name)
    end
    local layers, own = {}, picture.viewed and not bare and computed(picture.viewed) or {}
    for _, listed in ipairs(bare and {} or { picture.layers or {}, extra or {}, own.layers }) do
      for _, one in ipairs(listed) do
        local made = type(one) == "string" and computed(one) or one
        local list = type(made) == "table" and (made.layers or made) or { made }
        table.move(list, 1, #list, #layers + 1, layers)
      end
    end
    content.animated = content.animated or picture.animated or false
    content.pictures[#content.pictures + 1] =
      value.merge(picture, own, { name = name, layers = layers, fixed = #layers - #(own.layers or {}) })
  end
  local overlaid = {}
  for _, name in ipairs(bare and {} or parts.overlay.names(scene.workflow_name)) do
    local make = parts.overlay.get(name, scene.workflow_name).layers
    content.overlaid[name] = make and computed("overlay " .. name, make) or nil
    overlaid[#overlaid + 1] = content.overlaid[name]
  end
  add("main", computed("picture"), overlaid)
  content.pictures[1] = layering.apply(scene, content.pictures[1], computed)
  for _, name in ipairs(scene.document.layout.panes) do
    local pane = parts.pane.get(name, scene.workflow_name)
    if pane then add(name, bare and bare ~= name and { draw = true } or computed("pane " .. name, pane.show)) end
  end
  return content
end

---@param content eddyline.Content
---@param document eddyline.Document Gives the cameras and the layout.
---@param pixels integer[]
---@param scale number
---@param on_error? fun(problem: string) In the window: takes the errors of overlays, so that the rest shows.
---@return eddyline.Figure
function figure.place(content, document, pixels, scale, on_error)
  local rects = layout.rects(document.layout, #content.pictures, { pixels[1] / scale, pixels[2] / scale }, scale)
  local panes = {}
  for i, picture in ipairs(content.pictures) do
    local camera = picture.follows and panes[1].projection.camera or document.cameras[picture.name]
    panes[i] = picture.draw and { picture = picture, rect = rects[i] } or space.arrange(picture, rects[i], camera)
    if picture.name == "main" and not picture.draw then
      restyling.apply(panes[i], content.scene, content.overlaid, on_error)
    end
  end
  return { scene = content.scene, animated = content.animated, panes = panes, pixels = pixels, scale = scale }
end

---The figure at the scene's own size.
---@param scene eddyline.Scene
---@param bare? string
---@return eddyline.Figure
function figure.compose(scene, bare)
  return figure.place(figure.gather(scene, bare), scene.document, scene.size, scene.scale or figure.scale(scene.size))
end

---The figure with just these panes, whatever the layout shows.
---@param scene eddyline.Scene
---@param names string[]
---@return eddyline.Figure
function figure.of_panes(scene, names)
  local copy, with_main = scene:snapshot(), names[1] == "main"
  copy.document = value.merge(copy.document,
    { layout = value.merge(copy.document.layout, { panes = { table.unpack(names, with_main and 2 or 1) } }) })
  local content = figure.gather(copy)
  if not with_main then table.remove(content.pictures, 1) end
  return figure.place(content, copy.document, copy.size, figure.scale(copy.size))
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
    local rect = composed.panes[i].rect
    local beside = rect.x == 0 and composed.panes[2].rect.x > 0 and x >= rect.width -- of one in the corner
    if x >= rect.x and y >= rect.y and not beside then return composed.panes[i] end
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

---@param scene eddyline.Scene
---@param opaque? boolean Even if the scene asks for no background.
---@return eddyline.Theme
---@return boolean papered
local function theme_of(scene, opaque)
  local theme, papered = themes[scene.params.theme], opaque or not scene.params.transparent
  return papered and theme or value.merge(theme, { wall = "#00000000" }), papered
end

---The paper, and the box of the first pane: what can be drawn before any layer is rendered.
---@param canvas eddyline.Canvas
---@param composed eddyline.Figure
---@param opaque? boolean
local function draw_backdrop(canvas, composed, opaque)
  local theme, papered = theme_of(composed.scene, opaque)
  if papered then
    canvas:rect({ x = 0, y = 0, width = composed.pixels[1] / composed.scale + 1,
      height = composed.pixels[2] / composed.scale + 1 }, { fill = theme.paper })
  end
  space.draw_behind(canvas, composed.panes[1], theme)
end

---@param canvas eddyline.Canvas
---@param composed eddyline.Figure
---@param opaque? boolean
---@param on_error? fun(problem: string) In the window: takes the errors of overlays and panes, so that the rest shows.
local function draw_panes(canvas, composed, opaque, on_error)
  local scene, theme = composed.scene, theme_of(composed.scene, opaque)
  local function attempt(work, ...)
    if not on_error then return work(...) end
    local ok, problem = xpcall(work, errors.locate, ...)
    if not ok then on_error(problem) end
  end
  for i, pane in ipairs(composed.panes) do
    if i > 1 then space.draw_behind(canvas, pane, theme) end
    canvas:clip(pane.rect, function()
      if pane.picture.draw then return attempt(pane.picture.draw, canvas, pane.rect, theme, on_error ~= nil) end
      space.draw(canvas, pane, theme, scene.clock)
      if pane.picture.follows then canvas:rect(value.merge(pane.rect, { width = 1 }), { fill = theme.edge }) end
      local overlays = pane.picture.name == "main" and parts.overlay.names(scene.workflow_name) or pane.overlays
      for _, name in ipairs(overlays or {}) do
        local draw = parts.overlay.get(name, scene.workflow_name).draw
        if draw then attempt(draw, scene, canvas, pane.projection, pane.rect, theme) end
      end
    end)
  end
end

---@param composed eddyline.Figure
local function admit_size(composed)
  local _ <close> = quota.enter(composed.scene.quota)
  local samples = tonumber(composed.scene.document.params.samples) or 1
  quota.admit("samples", composed.pixels[1] * composed.pixels[2] * samples, "samples of pixels")
end

---@param composed eddyline.Figure
---@param opts { draft?: boolean, opaque?: boolean, clock?: number, on_error?: function, kept?: table } With
---`kept`, a pane that would be rendered as it last was is not rendered again.
---@return eddyline.Image
function figure.paint(composed, opts)
  admit_size(composed)
  local scene, image, whole = composed.scene, native.image(table.unpack(composed.pixels)), false
  local _ <close> = value.defer(function()
    if not whole then image:close() end
    for _, pane in ipairs(composed.panes) do pane.image = pane.image and not opts.kept and pane.image:close() or nil end
  end)
  local pen <close> = native.pen(image)
  local canvas = Canvas.new(pen, composed.scale)
  local backdrop = task.meanwhile(function() draw_backdrop(canvas, composed, opts.opaque) end)
  scene:timed("render", function()
    for _, pane in ipairs(composed.panes) do
      if pane.projection then
        pane.image = space.render(pane, composed.scale, opts.draft, opts.clock or scene.clock, opts.kept)
      end
    end
  end)
  scene:timed("annotate", function()
    backdrop()
    draw_panes(canvas, composed, opts.opaque, opts.on_error)
  end)
  whole = true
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
  local canvas = Canvas.new(pen, composed.scale)
  draw_backdrop(canvas, composed)
  draw_panes(canvas, composed)
  pen:finish()
end

return figure
