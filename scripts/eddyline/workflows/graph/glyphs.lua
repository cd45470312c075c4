-- The shapes that stand for nodes.
local ed = require "eddyline"

local color = ed.color

local glyphs = {}

---@param x number
---@param y number
---@param radius number
---@param share number Of a turn, clockwise from the top.
---@param parts? integer
---@param from? number In turns.
---@return number[][]
function glyphs.arc(x, y, radius, share, parts, from)
  local points = {}
  parts = parts or math.ceil(48 * share) + 1
  for i = 0, parts do
    local angle = 2 * math.pi * ((from or 0) + share * i / parts)
    points[i + 1] = { x + radius * math.sin(angle), y - radius * math.cos(angle) }
  end
  return points
end

---@param canvas eddyline.Canvas
---@param kind eddyline.Kind
---@param x number
---@param y number
---@param radius number
---@param fill eddyline.Color
---@param stroke eddyline.Color
function glyphs.draw(canvas, kind, x, y, radius, fill, stroke)
  if kind.corners < 3 then return canvas:circle(x, y, radius, { fill = fill, stroke = stroke }) end
  local points = glyphs.arc(x, y, 1.12 * radius, 1, kind.corners, kind.corners == 4 and 1 / 8 or 0)
  points[#points] = nil
  canvas:line(points, { fill = fill, stroke = stroke, closed = true, round = true })
end

---@param fill eddyline.Color
---@return eddyline.Color ink That can be read on it.
function glyphs.ink_on(fill)
  local bytes = color.bytes(fill)
  return 0.3 * bytes[1] + 0.59 * bytes[2] + 0.11 * bytes[3] > 142 and "#14172b" or "#ffffff"
end

return glyphs
