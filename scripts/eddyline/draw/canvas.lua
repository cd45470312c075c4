-- 2D drawing. Coordinates are in points, with y running down; a canvas's scale turns them into pixels.
local color = require "eddyline.draw.color"
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local value = require "eddyline.base.value"

---@class eddyline.Style
---@field fill? eddyline.Color
---@field stroke? eddyline.Color
---@field width? number Of the stroke (1).
---@field dash? number
---@field round? boolean Line ends.
---@field radius? number A rectangle's corners.
---@field closed? boolean

---@class eddyline.TextStyle
---@field color? eddyline.Color
---@field size? number (14)
---@field weight? integer 400 is regular, 600 is bold.
---@field monospace? boolean
---@field align? number What x marks: 0 the left end, 0.5 the middle, 1 the right end.
---@field angle? number Degrees, anticlockwise.
---@field max_width? number Longer text ends in an ellipsis.

---@class eddyline.Canvas
---@field scale number Pixels per point.
---@field package tick_spacing? number The least room for each tick of an axis, if not the usual.
---@field package pen userdata
local Canvas = {}
Canvas.__index = Canvas

local CAP_HEIGHT = 0.727 -- of the font, in ems

local lacks_glyphs = false

---A check of a style's keys that is quick enough for every stroke.
---@param names string
---@return fun(style: table)
local function key_check(names)
  local known = {}
  for name in names:gmatch("%S+") do known[name] = true end
  return function(style)
    if type(style) ~= "table" then errors.raise("a style must be a table, not %s", value.show(style)) end
    for key in pairs(style) do
      if not known[key] then
        errors.raise("unknown style %s; %s", value.show(key), errors.hint(key, value.keys(known)))
      end
    end
  end
end

local check_shape_style = key_check "fill stroke width dash round radius closed"
local check_text_style = key_check "color size weight monospace align angle max_width"

---@param pen userdata
---@param scale number
---@return eddyline.Canvas
function Canvas.new(pen, scale)
  pen:transform(0, 0, scale, 0)
  return setmetatable({ pen = pen, scale = scale }, Canvas)
end

---@param pen userdata
---@param style eddyline.Style
local function finish(pen, style)
  check_shape_style(style)
  if style.fill then
    pen:color(color.rgba(style.fill))
    pen:fill()
  end
  if style.stroke then
    pen:color(color.rgba(style.stroke))
    pen:stroke(style.width or 1, style.round, style.dash or 0)
  end
end

---@param pen userdata
---@param rect eddyline.Rect
---@param radius? number
local function trace_rect(pen, rect, radius)
  if not (type(rect) == "table" and rect.x and rect.y and rect.width and rect.height) then
    errors.raise("a rect is { x = , y = , width = , height = }, not %s", value.show(rect))
  end
  radius = math.max(math.min(radius or 0, rect.width / 2, rect.height / 2), 0)
  local left, top = rect.x + radius, rect.y + radius
  local right, bottom = rect.x + rect.width - radius, rect.y + rect.height - radius
  pen:new_path()
  for quarter, corner in ipairs { { right, bottom }, { left, bottom }, { left, top }, { right, top } } do
    if radius > 0 then
      pen:arc(corner[1], corner[2], radius, (quarter - 1) * math.pi / 2, quarter * math.pi / 2)
    else
      pen:line_to(corner[1], corner[2])
    end
  end
  pen:close_path()
end

---Fills or strokes a rectangle.
---@param rect eddyline.Rect
---@param style eddyline.Style
function Canvas:rect(rect, style)
  trace_rect(self.pen, rect, style and style.radius)
  finish(self.pen, style)
end

---Fills or strokes a polyline; NaN breaks it.
---@param points number[][] Each is {x, y}. A point that is not finite breaks the line.
---@param style eddyline.Style
function Canvas:line(points, style)
  local pen, joined = self.pen, false
  pen:new_path()
  for _, point in ipairs(points) do
    local finite = point[1] - point[1] == 0 and point[2] - point[2] == 0
    if finite then (joined and pen.line_to or pen.move_to)(pen, point[1], point[2]) end
    joined = finite
  end
  if style and style.closed then pen:close_path() end
  finish(pen, style)
end

---Fills or strokes a circle.
---@param x number
---@param y number
---@param radius number
---@param style eddyline.Style
function Canvas:circle(x, y, radius, style)
  self.pen:new_path()
  self.pen:arc(x, y, radius, 0, 2 * math.pi)
  finish(self.pen, style)
end

---Fills a rectangle with colours that run up it, or along it if it is wider than high.
---@param rect eddyline.Rect
---@param colors eddyline.Array Rows of four bytes.
function Canvas:gradient(rect, colors)
  local bottom, wide = rect.y + rect.height, rect.width > rect.height
  trace_rect(self.pen, rect)
  self.pen:gradient(rect.x, bottom, wide and rect.x + rect.width or rect.x, wide and bottom or rect.y, colors)
  self.pen:fill()
end

---@param text string
---@param style? eddyline.TextStyle
---@return number width, number height
function Canvas.measure(_, text, style)
  style = style or {}
  return native.text_size(text, style.size or 14, style.weight or 400, style.monospace, style.max_width)
end

---Draws text as it is: nothing in it is markup. `y` marks the middle of its capitals.
---@param text string
---@param x number
---@param y number
---@param style? eddyline.TextStyle
function Canvas:text(text, x, y, style)
  style = style or {}
  check_text_style(style)
  local pen, size = self.pen, style.size or 14
  local back = style.align and style.align * self:measure(text, style) or 0
  pen:color(color.rgba(style.color or "#000000"))
  pen:save()
  if style.angle then
    pen:transform(x, y, 1, -math.rad(style.angle))
    pen:transform(-back, size * CAP_HEIGHT / 2, 1, 0)
  else
    pen:transform(x - back, self:snap(y + size * CAP_HEIGHT / 2), 1, 0)
  end
  local complete = pen:text(text, size, style.weight or 400, style.monospace, style.max_width)
  pen:restore()
  if complete or lacks_glyphs then return end
  lacks_glyphs = true
  notice.post("some characters are in no installed font, and show as boxes; the Noto fonts have most")
end

---Draws an image, stretched to a rectangle.
---@param image eddyline.Image
---@param rect eddyline.Rect
---@param opacity? number
function Canvas:image(image, rect, opacity)
  self.pen:image(image, rect.x, rect.y, rect.width, rect.height, opacity or 1)
end

---Runs `draw` with everything outside the rectangle left alone.
---@param rect eddyline.Rect
---@param draw fun()
function Canvas:clip(rect, draw)
  self.pen:save()
  local _ <close> = value.defer(function() self.pen:restore() end)
  trace_rect(self.pen, rect)
  self.pen:clip()
  draw()
end

---Runs `draw` with the origin moved.
---@param x number
---@param y number
---@param draw fun()
---@param scale? number
function Canvas:moved(x, y, draw, scale)
  self.pen:save()
  local _ <close> = value.defer(function() self.pen:restore() end)
  self.pen:transform(x, y, scale or 1, 0)
  draw()
end

---Breaks text into rows that fit a width.
---@param text string
---@param width number
---@param style? eddyline.TextStyle
---@return string[]
function Canvas:wrap(text, width, style)
  local rows = {}
  for word in text:gmatch("%S+") do
    local longer = #rows > 0 and rows[#rows] .. " " .. word
    if longer and self:measure(longer, style) <= width then rows[#rows] = longer else rows[#rows + 1] = word end
  end
  return rows
end

---The nearest coordinate that falls between pixels; or, given a stroke's width, where that stroke is crisp.
---@param coordinate number
---@param width? number
---@return number
function Canvas:snap(coordinate, width)
  local half = width and math.max(math.floor(width * self.scale + 0.5), 1) % 2 / 2 or 0
  return (math.floor(coordinate * self.scale - half + 0.5) + half) / self.scale
end

return Canvas
