-- A scene's figure: what the window shows and what a picture file holds. It is made in three steps, so that the
-- window can repeat only the later ones: gather the panes' content, place it under cameras, and paint it.
local Canvas = require "eddyline.draw.canvas"
local assembly = require "eddyline.figure.assembly"
local color = require "eddyline.draw.color"
local errors = require "eddyline.base.errors"
local fitting = require "eddyline.figure.fitting"
local layer = require "eddyline.draw.layer"
local layering = require "eddyline.figure.layering"
local layout = require "eddyline.scene.layout"
local native = require "eddyline.native"
local overlay_params = require "eddyline.scene.overlay_params"
local panels = require "eddyline.figure.panels"
local parts = require "eddyline.scene.parts"
local quota = require "eddyline.base.quota"
local restyling = require "eddyline.figure.restyling"
local ruler = require "eddyline.figure.ruler"
local size = require "eddyline.scene.size"
local space = require "eddyline.figure.space"
local stage = require "eddyline.scene.stage"
local task = require "eddyline.base.task"
local themes = require "eddyline.draw.theme"
local value = require "eddyline.base.value"

---@class eddyline.Content
---@field scene eddyline.Scene
---@field pictures eddyline.Picture[] Or drawings. Each has the `name` of its pane.
---@field animated boolean
---@field viewed boolean It depends on the cameras.
---@field overlaid table<string, eddyline.Layer|eddyline.Layer[]> The layers of each overlay.
---@field panels? eddyline.PanelContent[] If it is fitted to a grid.
---@field sheet? eddyline.Sheet
---@field at_rest? boolean It is for one picture, so its layout may follow the cameras.
---@field printed? boolean A font size is in force.

---Panes, laid out and ready to be painted.
---@class eddyline.Figure
---@field package scene eddyline.Scene
---@field package animated boolean
---@field package panes eddyline.Arrangement[]
---@field package pixels integer[]
---@field package scale number Pixels per point.
---@field package panels? eddyline.PanelContent[]
---@field package finish? fun(canvas: eddyline.Canvas, theme: eddyline.Theme) Draws what belongs to no pane.
---@field package names? string[] The panes that it was asked to have.

---@class eddyline.Hit
---@field layer string? The name in the layer's look.
---@field item integer Which of its lines, spheres, cones or triangles.
---@field position? eddyline.Vec
---@field text? string For the status bar.

local figure = {}

---Pixels per point. A larger picture is the same figure, sharper; a smaller one keeps its text readable.
---@param pixels number[]
---@return number
function figure.scale(pixels)
  local ratio = math.sqrt(pixels[1] * pixels[2] / (1280 * 800))
  return ratio >= 1 and ratio or ratio ^ 0.6
end

---Pixels per point: the window's, those that give the font its size on paper, or those that suit the picture's size.
---@param scene eddyline.Scene
---@return number
function figure.scale_of(scene) return scene.scale or size.page(scene).scale or figure.scale(scene.size) end

---@param scene eddyline.Scene
---@return boolean
local function is_printed(scene) return not scene.scale and size.page(scene).scale ~= nil end

---@param scene eddyline.Scene
---@param bare? string
---@return eddyline.Content
local function gather_panes(scene, bare)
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

---@param scene eddyline.Scene
---@param names string[]
---@return eddyline.Content
local function gather_named(scene, names)
  local copy, with_main = scene:snapshot(), names[1] == "main"
  copy.document = value.merge(copy.document,
    { layout = value.merge(copy.document.layout, { panes = { table.unpack(names, with_main and 2 or 1) } }) })
  local content = gather_panes(copy)
  if not with_main then table.remove(content.pictures, 1) end
  return content
end

---What a panel's own picture file would hold.
---@param scene eddyline.Scene
---@return eddyline.Content
local function gather_still(scene)
  local still = scene.workflow.still and scene.workflow.still(scene, "png")
  if not still then return gather_panes(scene) end
  if still.names then return gather_named(scene, still.names) end
  local content = gather_panes(scene, "main")
  local main = content.pictures[1]
  content.pictures = { { name = "main", draw = true, legend = main.legend, embedded = function(pixels, scale, legend)
    local copy = scene:snapshot()
    copy.size, copy.scale, copy.view = pixels, scale, nil
    if main.legend and not legend and copy.document.params.legend then
      copy.document = value.merge(copy.document, { params = value.merge(copy.document.params, { legend = false }) })
    end
    return copy.workflow.still(copy, "png")
  end } }
  return content
end

---@param scene eddyline.Scene
---@param bare? string Only this pane's picture, without layers, which is enough to know its camera.
---@param still? boolean Each panel is as it would be in a picture file.
---@return eddyline.Content
function figure.gather(scene, bare, still)
  local function gather_panel(panel, index)
    function panel.view(_, name)
      for _, pane in ipairs(figure.compose(scene, name or "main").panes) do
        if pane.panel == index and pane.picture.role == (name or "main") then return pane.projection end
      end
      errors.raise("no pane called %s with a camera is shown", value.show(name))
    end
    local role = bare and (bare:match("^panel %d+ (.*)") or bare:match("^panel %d+$") and "main" or bare)
    return still and gather_still(panel) or gather_panes(panel, role), figure.scale(panel.size)
  end
  local content = panels.has_any(scene) and assembly.gather(scene, gather_panel) or gather_panes(scene, bare)
  content.printed, content.at_rest = is_printed(scene), not (scene.scale or scene.in_film)
  return content
end

---@param content eddyline.Content
---@param document eddyline.Document
---@param pixels integer[]
---@param scale number
---@param on_error? fun(problem: string)
---@return eddyline.Figure
local function place_fitted(content, document, pixels, scale, on_error)
  local own = content.panels or { { scene = content.scene, count = #content.pictures, overlaid = content.overlaid } }
  local panes, finish = fitting.place(value.merge(content, { panels = own }), document, pixels, scale)
  for _, pane in ipairs(panes) do
    if pane.picture.role == "main" and not pane.picture.draw then
      restyling.apply(pane, own[pane.panel].scene, own[pane.panel].overlaid, on_error)
    end
  end
  return { scene = content.scene, animated = content.animated, panes = panes, pixels = pixels, scale = scale,
    panels = own, finish = finish }
end

---@param content eddyline.Content
---@param document eddyline.Document Gives the cameras and the layout.
---@param pixels integer[]
---@param scale number
---@param on_error? fun(problem: string) In the window: takes the errors of overlays, so that the rest shows.
---@return eddyline.Figure
function figure.place(content, document, pixels, scale, on_error)
  if content.panels or content.printed then return place_fitted(content, document, pixels, scale, on_error) end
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
---@param still? boolean
---@return eddyline.Figure
function figure.compose(scene, bare, still)
  return figure.place(figure.gather(scene, bare, still), scene.document, scene.size, figure.scale_of(scene))
end

---The figure with just these panes, whatever the layout shows.
---@param scene eddyline.Scene
---@param names string[]
---@return eddyline.Figure
function figure.of_panes(scene, names)
  local content = gather_named(scene, names)
  content.printed, content.at_rest = is_printed(scene), true
  local composed = figure.place(content, content.scene.document, scene.size, figure.scale_of(scene))
  composed.names = names
  return composed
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
  for _, pane in ipairs(composed.panels and composed.panes or {}) do
    local rect = pane.rect
    if x >= rect.x and y >= rect.y and x < rect.x + rect.width and y < rect.y + rect.height then return pane end
  end
  for i = composed.panels and 0 or #composed.panes, 2, -1 do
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
  if is_printed(scene) then theme = value.merge(theme, { faint = color.mix(theme.faint, theme.ink, 0.7) }) end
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

---@param composed eddyline.Figure
---@param pane eddyline.Arrangement
---@return eddyline.Scene
local function scene_of(composed, pane) return pane.panel and composed.panels[pane.panel].scene or composed.scene end

---Composes the figures that stand for panels, now that their sizes are known.
---@param composed eddyline.Figure
---@return eddyline.Arrangement[] panes All that have layers, those of such figures too.
local function embed(composed)
  local all = {}
  for _, pane in ipairs(composed.panes) do
    local picture, rect, scale = pane.picture, pane.rect, composed.scale
    local pixels = { math.floor(rect.width * scale), math.floor(rect.height * scale) }
    pane.inner = picture.embedded and picture.embedded(pixels, scale, not picture.legends or picture.legends[1] ~= nil)
    for _, one in ipairs(pane.inner and pane.inner.panes or { pane }) do
      if one.projection then all[#all + 1] = one end
    end
  end
  return all
end

---@param canvas eddyline.Canvas
---@param composed eddyline.Figure
---@param opaque? boolean
---@param on_error? fun(problem: string) In the window: takes the errors of overlays and panes, so that the rest shows.
local function draw_panes(canvas, composed, opaque, on_error)
  local theme = theme_of(composed.scene, opaque)
  local function attempt(work, ...)
    if not on_error then return work(...) end
    local ok, problem = xpcall(work, errors.locate, ...)
    if not ok then on_error(problem) end
  end
  for i, pane in ipairs(composed.panes) do
    if i > 1 then space.draw_behind(canvas, pane, theme) end
    local scene = scene_of(composed, pane)
    canvas:clip(pane.rect, function()
      if pane.inner then
        return canvas:moved(pane.rect.x, pane.rect.y, function()
          space.draw_behind(canvas, pane.inner.panes[1], theme)
          draw_panes(canvas, pane.inner, opaque, on_error)
        end)
      end
      if pane.picture.draw then return attempt(pane.picture.draw, canvas, pane.rect, theme, on_error ~= nil) end
      space.draw(canvas, pane, theme, scene.clock)
      if pane.picture.follows then canvas:rect(value.merge(pane.rect, { width = 1 }), { fill = theme.edge }) end
      local is_main = (pane.picture.role or pane.picture.name) == "main"
      local overlays = is_main and parts.overlay.names(scene.workflow_name) or pane.overlays
      for _, name in ipairs(overlays or {}) do
        local draw = parts.overlay.get(name, scene.workflow_name).draw
        if draw then attempt(draw, scene, canvas, pane.projection, pane.rect, theme) end
      end
    end)
  end
  if composed.finish then composed.finish(canvas, theme) end
end

---@param pen userdata
---@param composed eddyline.Figure
---@return eddyline.Canvas
local function canvas_for(pen, composed)
  local canvas = Canvas.new(pen, composed.scale)
  if composed.panels then canvas.tick_spacing = ruler.TICK_SPACING end
  return is_printed(composed.scene) and ruler.for_print(canvas) or canvas
end

---@param composed eddyline.Figure
local function admit_size(composed)
  local _ <close> = quota.enter(composed.scene.quota)
  local samples = tonumber(composed.scene.document.params.samples) or 1
  for _, panel in ipairs(composed.panels or {}) do
    samples = math.max(samples, tonumber(panel.scene.document.params.samples) or 1)
  end
  quota.admit("samples", composed.pixels[1] * composed.pixels[2] * samples, "samples of pixels")
end

---@param composed eddyline.Figure
---@param opts { draft?: boolean, opaque?: boolean, clock?: number, on_error?: function, kept?: table } With
---`kept`, a pane that would be rendered as it last was is not rendered again.
---@return eddyline.Image
function figure.paint(composed, opts)
  admit_size(composed)
  local rendered, page = embed(composed), size.page(composed.scene)
  local scene, image, whole = composed.scene, native.image(table.unpack(composed.pixels)), false
  local _ <close> = value.defer(function()
    if not whole then image:close() end
    for _, pane in ipairs(rendered) do pane.image = pane.image and not opts.kept and pane.image:close() or nil end
  end)
  if page.states_dpi then native.set_dpi(image, page.dpi) end
  local pen <close> = native.pen(image)
  local canvas = canvas_for(pen, composed)
  local backdrop = task.meanwhile(function() draw_backdrop(canvas, composed, opts.opaque) end)
  scene:timed("render", function()
    for _, pane in ipairs(rendered) do
      pane.image = space.render(pane, composed.scale, opts.draft, opts.clock or scene.clock, opts.kept)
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

---Writes SVG or PDF. Without a resolution, a pixel is one of CSS: three quarters of a printer's point.
---@param composed eddyline.Figure
---@param name string
---@param pdf boolean
function figure.write_page(composed, name, pdf)
  local page = size.page(composed.scene)
  embed(composed)
  local pen <close> = native.page(name, pdf, page.width, page.height)
  pen:transform(0, 0, 72 / page.dpi, 0)
  local canvas = canvas_for(pen, composed)
  draw_backdrop(canvas, composed)
  draw_panes(canvas, composed)
  pen:finish()
end

return figure
