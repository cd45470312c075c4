-- A pane that shows layers through a camera, with its box or axes, legend and captions.
-- `arrange` and `render` may run in the background; `draw` is quick.
local axes = require "eddyline.figure.axes"
local box = require "eddyline.figure.box"
local camera_module = require "eddyline.draw.camera"
local color = require "eddyline.draw.color"
local heading = require "eddyline.figure.heading"
local keys = require "eddyline.figure.keys"
local legend_module = require "eddyline.figure.legend"
local legend_rows = require "eddyline.figure.legend_rows"
local native = require "eddyline.native"
local render = require "eddyline.draw.render"
local themes = require "eddyline.draw.theme"
local ticks = require "eddyline.figure.ticks"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---What a workflow puts in such a pane.
---@class eddyline.Picture
---@field layers (eddyline.Layer|string)[] A string names a stage that gives a layer, or a list of them.
---@field viewed? string A stage that may read scene:view(). It gives more keys of the picture, and a list of layers.
---@field live? fun(memory: table, now: number): eddyline.Layer[], boolean What the window draws in place of that
---stage's layers, so that they can change smoothly; and whether they are still changing. `memory` lasts between calls.
---@field camera? eddyline.Camera Its home, in place of one that frames the data. In 3D it then fills the whole pane.
---@field timeline? eddyline.Timeline For the window to play.
---@field package bare? boolean Without labels, or room for them.
---@field package name string Of its pane, once it is gathered.
---@field package draw? function Of a drawing that stands among pictures.
---@field package least_size? number[] Of such a drawing.
---@field package fit? eddyline.Fit
---@field package role? string Its name in its own scene, if it is in a grid; `name` is then that of its camera.
---@field package embedded? fun(size: integer[], scale: number, legend: boolean): eddyline.Figure Stands for it.
---@field follows? boolean Of a side pane: it shares the main one's camera.
---@field bounds number[]
---@field stretch? eddyline.Vec Multiplies each coordinate, for the eye alone; below 0 turns an axis round.
---@field titles? string[] Of the axes.
---@field degrees? boolean x and y are longitude and latitude.
---@field flat? integer The axis to look along, for a flat view.
---@field up? integer The upright axis (3).
---@field azimuth? number Degrees around it, of the camera's home.
---@field elevation? number
---@field box? boolean False hides the box or the axes.
---@field occlusion? number
---@field shadows? number
---@field animated? boolean It has dashes, which move.
---@field samples? integer For each pixel.
---@field legend? eddyline.Legend
---@field package legends? eddyline.Legend[] With those of the scene's layers; the first is `legend`.
---@field keys? eddyline.Key[] What its marks mean.
---@field marks? fun(canvas: eddyline.Canvas, view: eddyline.Projection) Draws over the layers.
---@field hover? eddyline.Hover
---@field title? string
---@field caption? string
---@field message? string Shown in the middle, when there is nothing else to see.

---How a picture is fitted into a grid.
---@class eddyline.Fit
---@field home eddyline.Camera The one that it has in the window.
---@field start? eddyline.Camera Stands in for that one, if its scene has moved the camera.
---@field usual eddyline.Rect What the data fills in the window...
---@field usual_height number ...in a pane of this height.
---@field offset? number[] Of the camera's target from the middle of that.
---@field is_close_up? boolean The camera shows a part of the box, so the picture is cut off at its frame.
---@field top? number Where the heading ends.
---@field frame eddyline.Rect What the data is to fill.
---@field bars eddyline.BarPlace[]
---@field keys_rect eddyline.Rect
---@field heading eddyline.Heading
---@field heading_rect eddyline.Rect
---@field plain_across? boolean That axis is labelled on a neighbour.
---@field plain_up? boolean

---@class eddyline.Arrangement
---@field package panel? integer Which of the figure's panels it belongs to.
---@field package inner? eddyline.Figure What its picture embeds.
---@field package lens? eddyline.Camera What the renderer is given, if the field of view does not span the pane.
---@field package weight? number A factor on the width of lines.
---@field package picture eddyline.Picture
---@field rect eddyline.Rect
---@field viewport eddyline.Rect Where the layers show.
---@field projection eddyline.Projection
---@field package home eddyline.Camera
---@field package legend_rect eddyline.Rect
---@field package overlays? string[] Those that draw over it, though it is not the main pane.
---@field package image? eddyline.Image Without one, the layers are drawn as vectors.

local space = {}

local DASHES_PER_SECOND = 0.75
local NARROW = 1.3 -- in a narrower pane, a picture's own camera keeps its width of view

---@param flat integer
---@return integer across, integer up
local function plane_axes(flat) return flat == 1 and 2 or 1, flat == 3 and 2 or 3 end

---@param picture eddyline.Picture
---@return eddyline.Vec toward, eddyline.Vec up
function space.home_direction(picture)
  if picture.flat then
    local across, up = plane_axes(picture.flat)
    return vec.cross(vec.axis(across), vec.axis(up)), vec.axis(up)
  end
  local up = picture.up or 3
  local across = vec.axis(up == 1 and 2 or 1)
  local front = vec.rotate(vec.cross(across, vec.axis(up)), across, -math.rad(picture.elevation or 22))
  return vec.rotate(front, vec.axis(up), math.rad(picture.azimuth or -32)), vec.axis(up)
end

---Room for the longest label of the upright axis.
---@param picture eddyline.Picture
---@return number
local function label_margin(picture)
  local up = picture.flat and select(2, plane_axes(picture.flat)) or picture.up or 3
  local marks = ticks.between(picture.bounds[2 * up - 1], picture.bounds[2 * up], 9)
  return 52 + ticks.guess_width(marks) + (marks.suffix ~= "" and not picture.flat and 60 or 0)
end

---@param a eddyline.Rect
---@param b eddyline.Rect
---@return eddyline.Rect
local function intersect(a, b)
  local x, y = math.max(a.x, b.x), math.max(a.y, b.y)
  return {
    x = x, y = y, width = math.max(math.min(a.x + a.width, b.x + b.width) - x, 0),
    height = math.max(math.min(a.y + a.height, b.y + b.height) - y, 0),
  }
end

---@param rect eddyline.Rect
---@return number[]
local function middle_of(rect) return { rect.x + rect.width / 2, rect.y + rect.height / 2 } end

---The field of view is scaled so that the picture's usual home fills its frame.
---@param picture eddyline.Picture
---@param rect eddyline.Rect
---@param camera? eddyline.Camera
---@return eddyline.Arrangement
local function arrange_fitted(picture, rect, camera)
  local fit = picture.fit --[[@as eddyline.Fit]]
  local frame = fit.frame
  local zoom = math.min(frame.width / fit.usual.width, frame.height / fit.usual.height)
  if picture.camera then zoom = math.min(frame.height, frame.width / NARROW) / fit.usual_height end
  local span = zoom * fit.usual_height
  camera = value.merge(camera or fit.start or fit.home)
  camera.stretch = fit.home.stretch
  local center, offset = middle_of(frame), fit.offset or { 0, 0 }
  center = { center[1] + zoom * offset[1], center[2] + zoom * offset[2] }
  local projection = camera_module.projection(camera, span, center)
  local seen = intersect(rect, value.merge(rect, { y = fit.top }))
  if picture.camera or fit.is_close_up then seen = frame end
  if picture.flat and picture.box ~= false then seen = intersect(frame, projection:extent(picture.bounds) or frame) end
  projection.pane, projection.rect = rect, seen
  local half_angle = math.atan(math.tan(math.rad(camera.fov_degrees) / 2) * rect.height / span)
  return {
    picture = picture, rect = rect, projection = projection, home = fit.start or fit.home, viewport = seen,
    lens = value.merge(camera, { fov_degrees = math.min(math.deg(2 * half_angle), 170) }),
    weight = value.clamp(zoom ^ 0.6, 0.5, 1),
  }
end

---Decides where everything goes.
---@param picture eddyline.Picture
---@param rect eddyline.Rect
---@param camera? eddyline.Camera Nil frames the data.
---@return eddyline.Arrangement
function space.arrange(picture, rect, camera)
  if picture.fit then return arrange_fitted(picture, rect, camera) end
  local boxed = picture.box ~= false
  local left, bottom = boxed and label_margin(picture) or 20, not boxed and 20 or picture.flat and 64 or 44
  bottom = bottom + keys.height(picture.keys, rect.width)
  local top = (picture.title or picture.caption and picture.flat) and (picture.title and 54 or 42) or 24
  local gap = picture.flat and 30 or 56
  local bars = legend_rows.shape(#(picture.legends or {}), rect.height)
  local right = picture.legend and bars * legend_module.WIDTH + gap or boxed and 48 or 20
  local room = {
    x = rect.x + left, y = rect.y + top, width = math.max(rect.width - left - right, rect.width / 4),
    height = math.max(rect.height - top - bottom, rect.height / 4),
  }
  local flying = picture.camera and not picture.flat
  if picture.bare then
    room =
      { x = rect.x + 8, y = rect.y + 8, width = math.max(rect.width - 16, 1), height = math.max(rect.height - 16, 1) }
  end
  local toward, up = space.home_direction(picture)
  local stretch = not value.equal(picture.stretch, { 1, 1, 1 }) and picture.stretch or nil
  -- From some directions an axis is labelled on the right, and needs room there.
  for _ = 1, boxed and not (picture.flat or picture.camera or picture.bare or picture.legend) and 2 or 0 do
    local trial = camera_module.projection(camera_module.frame(picture.bounds, toward, up, false, room, rect.height,
      stretch), rect.height, middle_of(room))
    local over = box.right_of_titles(trial, picture) - rect.x - rect.width
    if over <= 0 then break end
    room.width = math.max(room.width - over - 8, rect.width / 4)
  end
  local center = middle_of(flying and rect or room)
  local home = picture.camera and value.merge(picture.camera, { stretch = stretch })
    or camera_module.frame(picture.bounds, toward, up, picture.flat ~= nil, room, rect.height, stretch)
  if picture.camera and rect.width < NARROW * rect.height and not picture.bare then
    home.fov_degrees = math.min(
      math.deg(2 * math.atan(math.tan(math.rad(home.fov_degrees) / 2) * NARROW * rect.height / rect.width)), 170)
  end
  if camera then
    camera = value.merge(camera)
    camera.stretch = stretch
  end
  local filled = picture.camera and room or camera_module.projection(home, rect.height, center):extent(picture.bounds)
  local projection = camera_module.projection(camera or home, rect.height, center)
  local bar = picture.flat and math.max(filled.height, math.min(room.height, 220)) or math.min(0.8 * room.height, 380)
  local frame = picture.flat and boxed and not picture.bare
    and intersect({ x = filled.x, y = room.y, width = filled.width, height = room.height },
    projection:extent(picture.bounds) or room)
  projection.pane, projection.rect = rect, frame or rect
  return {
    picture = picture, rect = rect, projection = projection, home = home, viewport = frame or rect,
    legend_rect = { x = filled.x + filled.width + gap, y = center[2] - bar / 2, width = legend_module.WIDTH,
      height = bar, edge = rect.x + rect.width },
  }
end

---@param arranged eddyline.Arrangement
---@param scale number Pixels per point.
---@param clock number
---@return table
local function shot_of(arranged, scale, clock)
  local rect, center = arranged.rect, arranged.projection.center
  local function pixels(points) return math.max(math.floor(points * scale + 0.5), 1) end
  return {
    width = pixels(rect.width), height = pixels(rect.height), scale = scale * (arranged.weight or 1),
    phase = DASHES_PER_SECOND * clock,
    shift = { (center[1] - rect.x - rect.width / 2) * scale, (center[2] - rect.y - rect.height / 2) * scale },
  }
end

---@param arranged eddyline.Arrangement
---@param scale number
---@param draft boolean?
---@param clock number
---@param kept? table<string, { asked: table, image: eddyline.Image, draft: boolean? }> The last image of each pane.
---@return eddyline.Image
function space.render(arranged, scale, draft, clock, kept)
  local picture = arranged.picture
  local asked = value.merge(shot_of(arranged, scale, clock), {
    layers = picture.layers, camera = arranged.lens or arranged.projection.camera, occlusion = picture.occlusion,
    shadows = picture.shadows,
    walls = picture.box ~= false and picture.bounds or nil, samples = picture.samples or picture.flat and 13 or 5,
  })
  local key = arranged.panel and arranged.panel .. " " .. picture.role or picture.name
  local last = kept and kept[key]
  if last and (draft or not last.draft) and value.equal(asked, last.asked) then return last.image end
  local image = render(value.merge(asked, { samples = draft and 1 or nil }))
  if last then last.image:close() end
  if kept then kept[key] = { asked = asked, image = image, draft = draft } end
  return image
end

---@param arranged eddyline.Arrangement
---@param layers eddyline.Layer[]
---@param x number
---@param y number
---@return number[]? hit The layer's index, its item, and x, y, z.
function space.pick(arranged, layers, x, y)
  local rect, seen = arranged.rect, arranged.viewport
  if x < seen.x or y < seen.y or x > seen.x + seen.width or y > seen.y + seen.height then return nil end
  local fine = 16 -- so that the rounding of the pane's size to pixels does not matter
  return native.pick(layers, arranged.lens or arranged.projection.camera, shot_of(arranged, fine, 0),
    fine * (x - rect.x), fine * (y - rect.y), fine * 4):table()[1]
end

---@param canvas eddyline.Canvas
---@param arranged eddyline.Arrangement
---@param theme eddyline.Theme
local function draw_flat_axes(canvas, arranged, theme)
  local picture, frame, across, up = arranged.picture, arranged.viewport, plane_axes(arranged.picture.flat)
  if frame.width < 1 or frame.height < 1 then return end
  local low = arranged.projection:unproject(frame.x, frame.y + frame.height)
  local high = arranged.projection:unproject(frame.x + frame.width, frame.y)
  local fit = picture.fit or {}
  local function axis(index, plain)
    return { low[index], high[index], title = (picture.titles or { "x", "y", "z" })[index],
      degrees = picture.degrees and index < 3, plain = plain }
  end
  axes.draw(canvas, frame, axis(across, fit.plain_across), axis(up, fit.plain_up), theme, nil, picture.fit ~= nil)
end

---Notes how far the labels of a fitted pane reach. Those of a box are measured at home, so that orbiting moves nothing.
---@param ink eddyline.Ruler
---@param arranged eddyline.Arrangement
function space.measure(ink, arranged)
  local picture = arranged.picture
  if picture.box == false then return end
  if picture.flat then return draw_flat_axes(ink, arranged, themes.light) end
  if picture.camera or picture.fit.is_close_up then return end
  local everywhere = { x = -1e6, y = -1e6, width = 2e6, height = 2e6 }
  box.draw(ink, arrange_fitted(picture, arranged.rect).projection, picture, everywhere, themes.light)
end

---@param canvas eddyline.Canvas
---@param text string
---@param around number[] The centre.
---@param width number
---@param theme eddyline.Theme
local function draw_message(canvas, text, around, width, theme)
  local style = { size = 15, color = theme.ink, align = 0.5 }
  local rows = canvas:wrap(text, width - 40, style)
  local top = around[2] - 11 * #rows
  canvas:rect({ x = around[1] - width / 2, y = top - 14, width = width, height = 22 * #rows + 28 },
    { fill = theme.paper, stroke = theme.edge, radius = 8 })
  for i, row in ipairs(rows) do canvas:text(row, around[1], top + 22 * i - 11, style) end
end

---@param canvas eddyline.Canvas
---@param arranged eddyline.Arrangement
---@param theme eddyline.Theme
---@param backed boolean Something may lie behind them.
local function draw_captions(canvas, arranged, theme, backed)
  local picture, rect, projection = arranged.picture, arranged.rect, arranged.projection
  local left, y = rect.x + 24, rect.y + 28
  local right = rect.x + rect.width - 24
  if picture.flat and picture.box ~= false and (arranged.viewport.width > 240 or not picture.title) then
    left, right, y = arranged.viewport.x, arranged.viewport.x + arranged.viewport.width, arranged.viewport.y - 18
  elseif not picture.title and (picture.legend or not picture.keys) and utf8.len(picture.caption or "") <= 22
    and #(picture.legends or {}) < 2 then
    -- Above the colour bar; a longer one would reach the box.
    right, y = arranged.legend_rect.x + 70, math.max(arranged.legend_rect.y - 34, y)
    right = math.min(right, rect.x + rect.width - 16)
  end
  local caption = { size = 15, color = theme.faint, align = 1,
    max_width = math.max((right - left) / (picture.title and 2 or 1), 120) }
  local function write(text, x, style)
    local width = canvas:measure(text, style)
    if backed and width > 0 then
      canvas:rect({ x = x - (style.align or 0) * width - 8, y = y - 14, width = width + 16, height = 28 },
        { fill = color.fade(theme.paper, 0.88), radius = 8 })
    end
    canvas:text(text, x, y, style)
  end
  if picture.caption then
    write(picture.caption, right, caption)
    right = right - canvas:measure(picture.caption, caption) - 16
  end
  if picture.title then
    write(picture.title, left, { size = 19, weight = 600, color = theme.ink, max_width = right - left })
  end
  if picture.message then
    draw_message(canvas, picture.message, projection.center, math.min(rect.width - 40, 460), theme)
  end
end

---What lies behind the layers.
---@param canvas eddyline.Canvas
---@param arranged eddyline.Arrangement
---@param theme eddyline.Theme
function space.draw_behind(canvas, arranged, theme)
  local picture = arranged.picture
  if picture.draw or picture.box == false or picture.flat then return end
  local within = picture.fit and arranged.viewport or arranged.rect
  canvas:clip(within, function() box.draw(canvas, arranged.projection, picture, within, theme) end)
end

---@param canvas eddyline.Canvas
---@param arranged eddyline.Arrangement
---@param theme eddyline.Theme
local function annotate_fitted(canvas, arranged, theme)
  local picture, rect, projection = arranged.picture, arranged.rect, arranged.projection
  local fit, seen = picture.fit --[[@as eddyline.Fit]], projection:extent(picture.bounds)
  for i, place in ipairs(fit.bars) do
    local covered = intersect(place, intersect(seen or rect, arranged.viewport))
    legend_rows.draw(canvas, picture.legends[i], place, theme, covered.width * covered.height > 0, projection)
  end
  if picture.keys then -- they keep to the foot of what the view shows, so that is made to reach past the bars
    local whole = setmetatable({ rect = fit.keys_rect }, { __index = projection })
    keys.draw(canvas, picture.keys, fit.keys_rect, theme, whole)
  end
  heading.draw(canvas, fit.heading, fit.heading_rect, rect.x + rect.width, theme)
  if picture.message then
    draw_message(canvas, picture.message, middle_of(fit.frame), value.clamp(fit.frame.width, 120, 460), theme)
  end
end

---The layers, and what lies over them.
---@param canvas eddyline.Canvas
---@param arranged eddyline.Arrangement
---@param theme eddyline.Theme
---@param clock number
function space.draw(canvas, arranged, theme, clock)
  local picture, rect, projection = arranged.picture, arranged.rect, arranged.projection
  local boxed = picture.box ~= false
  canvas:clip(arranged.viewport, function()
    if arranged.image then return canvas:image(arranged.image, rect) end
    local shot = shot_of(arranged, canvas.scale, clock)
    local camera = arranged.lens or projection.camera
    canvas:moved(rect.x, rect.y, function() native.draw_vectors(picture.layers, camera, shot, canvas.pen) end,
      1 / canvas.scale)
  end)
  if picture.marks then canvas:clip(arranged.viewport, function() picture.marks(canvas, projection) end) end
  if boxed and picture.flat and not picture.bare then draw_flat_axes(canvas, arranged, theme) end
  if picture.fit then return annotate_fitted(canvas, arranged, theme) end
  local moved = not (boxed and picture.flat) and (picture.camera or not value.equal(projection.camera, arranged.home))
  if picture.legend then
    local seen = projection:extent(picture.bounds)
    local covered = moved and (not seen or seen.x + seen.width + 50 > arranged.legend_rect.x)
    local legends = picture.legends or { picture.legend }
    local places = #legends > 1 and legend_rows.rects(#legends, arranged.legend_rect, rect) or { arranged.legend_rect }
    for i, place in ipairs(places) do
      legend_module.draw(canvas, legends[i], place, theme, covered, projection)
    end
  end
  if picture.keys then keys.draw(canvas, picture.keys, rect, theme, projection) end
  draw_captions(canvas, arranged, theme, moved and (picture.viewed or picture.camera) ~= nil)
end

return space
