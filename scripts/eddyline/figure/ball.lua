-- The legend of colours by direction: a ball, turned as the field is, or a ring in a flat view.
local array = require "eddyline.base.array"
local color = require "eddyline.draw.color"
local colormap = require "eddyline.draw.colormap"
local native = require "eddyline.native"
local vec = require "eddyline.base.vec"

local ball = {}

local RADIUS = 36

---@param view eddyline.Projection
---@param pixels integer Across.
---@param ring boolean
---@return eddyline.Image
local function paint(view, pixels, ring)
  local places = array.lattice({ { -1, 1, 0 }, { 1, 1, 0 }, { -1, -1, 0 } }, pixels, pixels)
  local reach = places:norm()
  local directions = places:column(1) * view.right + places:column(2) * view.up
    - (ring and 0 or (1 - reach * reach):max(0):sqrt() * view.ahead)
  local inside = ((1 - reach):min(ring and reach - 0.6 or 1) * (pixels / 2)):max(0):min(1)
  return native.image_of(array.columns(colormap.by_direction(directions):column(1, 3), (255 * inside):convert("uint8")),
    pixels)
end

---@param canvas eddyline.Canvas
---@param legend eddyline.Legend
---@param rect eddyline.Rect
---@param theme eddyline.Theme
---@param backed boolean
---@param view eddyline.Projection
function ball.draw(canvas, legend, rect, theme, backed, view)
  local x, y = rect.x + RADIUS + 2, rect.y + rect.height / 2 + 10
  if backed then
    canvas:rect({ x = x - RADIUS - 16, y = y - RADIUS - 44, width = 2 * RADIUS + 32, height = 2 * RADIUS + 60 },
      { fill = color.fade(theme.paper, 0.88), radius = 8 })
  end
  canvas:text(legend.title, x, y - RADIUS - 24, { size = 17, weight = 500, color = theme.ink, align = 0.5 })
  local image = paint(view, math.ceil(2 * RADIUS * math.min(math.max(canvas.scale, 1), 6)), legend.flat ~= nil)
  canvas:image(image, { x = x - RADIUS, y = y - RADIUS, width = 2 * RADIUS, height = 2 * RADIUS })
  for axis = 1, 3 do
    local toward = vec.scale(vec.axis(axis), view.ahead[axis] > 1e-9 and -1 or 1)
    local across, up = vec.dot(toward, view.right), vec.dot(toward, view.up)
    local reach = RADIUS * math.min(1, 0.8 / math.max((across ^ 2 + up ^ 2) ^ 0.5, 1e-9))
    if axis ~= legend.flat then
      canvas:text(("xyz"):sub(axis, axis), x + reach * across, y - reach * up - 2,
        { size = 14, weight = 600, color = "#ffffff", align = 0.5 })
    end
  end
end

return ball
