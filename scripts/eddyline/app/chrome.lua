-- Lays the window out and draws it. The bars and the panel have an image of their own, which is redrawn only
-- when they change, so that orbiting costs little more than the figure.
local Canvas = require "eddyline.draw.canvas"
local UI = require "eddyline.ui"
local bars = require "eddyline.ui.bars"
local color = require "eddyline.draw.color"
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local panel = require "eddyline.ui.panel"
local plane_handle = require "eddyline.app.plane_handle"
local popups = require "eddyline.ui.popups"
local registry = require "eddyline.base.registry"
local themes = require "eddyline.draw.theme"
local timeline = require "eddyline.ui.timeline"
local value = require "eddyline.base.value"

local chrome = {}

---@param app eddyline.App
---@return table<string, eddyline.Rect>
function chrome.layout(app)
  local width, height = table.unpack(app.size)
  local function snap(points) return math.floor(points * app.scale + 0.5) / app.scale end
  local top, bottom = snap(bars.TOOLS), snap(height - bars.STATUS)
  local right = app.panel.open and snap(width - panel.WIDTH) or width
  local rects = { tools = UI.rect(0, 0, width, top), status = UI.rect(0, bottom, width, height - bottom) }
  rects.panel = app.panel.open and UI.rect(right, top, width - right, bottom - top) or nil
  for _, bar in ipairs { { "console", app.console.open, math.min(210, 0.4 * height) },
    { "time", app.steps > 1, bars.TIME }, { "timeline", app.player:timeline(), timeline.HEIGHT } } do
    if bar[2] then
      rects[bar[1]], bottom = UI.rect(0, snap(bottom - bar[3]), right, bottom - snap(bottom - bar[3])),
        snap(bottom - bar[3])
    end
  end
  rects.figure = UI.rect(0, top, math.max(right, 1), math.max(bottom - top, 1))
  return rects
end

---@param app eddyline.App
---@param name string
---@param scene eddyline.Scene
---@return eddyline.UI
---@return userdata pen
local function begin(app, name, scene)
  local image = app.images[name]
  if not (image and value.equal({ image:size() }, app.pixels)) then
    if image then image:close() end
    app.images[name] = native.image(table.unpack(app.pixels))
  end
  local pen = native.pen(app.images[name])
  return UI.new(Canvas.new(pen, app.scale), themes[scene.params.theme], app.hot), pen
end

---@param app eddyline.App
---@param scene eddyline.Scene
local function draw_back(app, scene)
  local ui, owned = begin(app, "back", scene)
  local _ <close> = owned
  local rects = app.rects
  ui.canvas:rect(UI.rect(0, 0, app.size[1], app.size[2]), { fill = ui.theme.paper })
  ui:region("figure", rects.figure)
  bars.tools(app, ui, scene, rects.tools)
  if rects.panel then panel.draw(app, ui, scene, rects.panel) end
  if rects.time then bars.time(app, ui, scene, rects.time) end
  if rects.timeline and app.player:timeline() then timeline.draw(app, ui, scene, rects.timeline) end
  if rects.console then app.console:draw(ui, rects.console) end
  app.back_regions = ui.regions
end

---@param app eddyline.App
---@param ui eddyline.UI
local function draw_dividers(app, ui)
  local area, panes, zoom = app.rects.figure, app.presenter.shown.panes, app.presenter.shown.scale / app.scale
  for i = 2, panes[1].panel and 0 or math.min(#panes, 3) do
    local x, y = math.floor(area.x + panes[i].rect.x * zoom), math.floor(area.y + panes[i].rect.y * zoom)
    local upright = (i == 2) == (panes[2].rect.x > 0)
    local key, rect = i == 2 and "split" or "stack", upright and UI.rect(x - 4, y, 9, area.y + area.height - y)
      or UI.rect(x, y - 4, i == 2 and area.width or math.ceil(panes[i].rect.width * zoom), 9)
    local hot = ui:region(key, rect, {
      cursor = upright and "across" or "up",
      drag = function(px, py, gesture)
        local share = upright and (px - area.x) / area.width or (py - area.y) / area.height
        app:run("pane:resize", { [key] = math.floor(1000 * value.clamp(share, 0.15, 0.85)) / 1000 }, gesture)
      end,
    })
    local thickness = hot and 2 or 1
    ui.canvas:rect(UI.rect(x, y, upright and thickness or rect.width, upright and rect.height or thickness),
      { fill = hot and ui.theme.accent or ui.theme.rule })
  end
end

---@param app eddyline.App
---@param ui eddyline.UI
local function draw_figure(app, ui)
  local presenter, area, canvas = app.presenter, app.rects.figure, ui.canvas
  if not presenter.image then
    local rows = canvas:wrap(presenter.failure or "", math.min(area.width - 60, 520), { size = 14 })
    for i, row in ipairs(rows) do
      ui:text(row, area.x + area.width / 2, area.y + area.height / 2 + 21 * (i - #rows / 2),
        { size = 14, align = 0.5, color = ui.theme.faint })
    end
    return
  end
  local width, height = presenter.image:size()
  local rect, fading = UI.rect(area.x, area.y, width / app.scale, height / app.scale), presenter.fading
  canvas:clip(area, function()
    canvas:image(presenter.image, rect)
    if fading then canvas:image(fading.image, rect, 1 - (app.now - fading.since) / presenter.FADE) end
    draw_dividers(app, ui)
    local press = app.press
    local ok, problem = xpcall(canvas.moved, errors.locate, canvas, area.x, area.y, function()
      for _, pane in ipairs(app.pointed and app.pointed.shown == presenter.shown and presenter.shown.panes or {}) do
        if pane.picture.hover then
          canvas:clip(pane.rect, function() pane.picture.hover(canvas, app.pointed.hit, pane) end)
        end
      end
      if press and press.sketch then press.sketch(canvas, press.input) end
    end, presenter.shown.scale / app.scale)
    if not ok then presenter.report(problem) end
  end)
end

---@param app eddyline.App
---@param scene eddyline.Scene
---@param busy eddyline.Task?
---@param tip eddyline.Hotspot?
local function draw_front(app, scene, busy, tip)
  local ui, owned = begin(app, "front", scene)
  local _ <close> = owned
  local whole = UI.rect(0, 0, app.size[1], app.size[2])
  if not (app.popup and app.popup.covers) then
    ui.canvas:image(app.images.back, whole)
    draw_figure(app, ui)
    plane_handle.draw(app, ui, scene)
    bars.status(app, ui, app.rects.status, busy)
  end
  if app.popup then
    ui:region("outside", whole, { click = function() app.popup = nil end })
    if app.popup.dims then ui.canvas:rect(whole, { fill = color.fade("#0b0e14", 0.28) }) end
    app.popup.draw(ui, app.size)
  end
  if tip then popups.tooltip(ui, app.size, tip.tip, tip.rect) end
  app.front_regions = ui.regions
end

---Draws whatever has changed.
---@param app eddyline.App
---@param scene eddyline.Scene A snapshot.
---@param busy eddyline.Task?
---@param tip eddyline.Hotspot?
function chrome.draw(app, scene, busy, tip)
  local back = {
    app.pixels, app.rects, app.touched, app.hot, registry.version, scene.field, scene.document.params,
    scene.document.layout.panes, scene.workflow_name, scene.document.layers or false, app.panel.layer or false,
    app:layer_outcomes(),
    #scene.history > 0, app.hovering:can_redo(), app:title(), app.console.open and app.console.version,
    app.playing ~= nil, app.player.playing ~= nil, app.player:timeline(),
  }
  local front = {
    app.presenter.version, app.presenter.failure, (busy or app.presenter.fading) and app.now, app.message, app.probe,
    tip and tip.id, app:hint(), app.pointed and app.pointed.at,
    app.popup and tostring(app.popup), app.press and app.press.sketch and #app.press.input.path,
  }
  local drawn = app.drawn or {}
  app.drawn = { back = back, front = front }
  if not value.equal(back, drawn.back) then draw_back(app, scene) elseif value.equal(front, drawn.front) then return end
  draw_front(app, scene, busy, tip)
  native.window.show(app.images.front)
end

return chrome
