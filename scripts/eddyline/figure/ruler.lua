-- Canvases for figures that are fitted to their page: one that sets text in the paper's size, and one that measures.
local Canvas = require "eddyline.draw.canvas"
local size = require "eddyline.scene.size"
local value = require "eddyline.base.value"

---A canvas that draws nothing, and notes how far its text reaches.
---@class eddyline.Ruler: eddyline.Canvas
---@field left number
---@field top number
---@field right number
---@field bottom number

local ruler = { TICK_SPACING = 36 } -- small frames need their ticks closer together

local LARGEST_HEADING = 19 -- larger text was asked for by its size, and keeps it

---@param style eddyline.TextStyle?
---@return eddyline.TextStyle?
local function in_label_size(style)
  local points = type(style) == "table" and style.size or size.LABEL_SIZE
  if points <= size.LABEL_SIZE or points > LARGEST_HEADING then return style end
  return value.merge(style, { size = size.LABEL_SIZE })
end

---Makes a canvas set titles and captions in the size of the labels, as journals ask.
---@generic T: eddyline.Canvas
---@param canvas T
---@return T
function ruler.for_print(canvas)
  local plain = canvas --[[@as table]]
  local text, measure = plain.text, plain.measure
  function plain.text(self, words, x, y, style) text(self, words, x, y, in_label_size(style)) end
  function plain.measure(self, words, style) return measure(self, words, in_label_size(style)) end
  return canvas
end

local Ruler = { scale = 1, tick_spacing = ruler.TICK_SPACING, measure = Canvas.measure, wrap = Canvas.wrap }
Ruler.__index = Ruler

for _, name in ipairs { "rect", "line", "circle", "gradient", "image" } do Ruler[name] = function() end end

---@param _ eddyline.Ruler
---@param coordinate number
---@return number
function Ruler.snap(_, coordinate) return coordinate end

---@param _ eddyline.Ruler
---@param _rect eddyline.Rect
---@param draw fun()
function Ruler.clip(_, _rect, draw) draw() end

---@param self eddyline.Ruler
---@param words string
---@param x number
---@param y number
---@param style eddyline.TextStyle
function Ruler.text(self, words, x, y, style)
  local width, half = self:measure(words, style), 0.6 * (style.size or size.LABEL_SIZE)
  if width == 0 then return end
  local cos, sin = math.cos(math.rad(style.angle or 0)), math.sin(math.rad(style.angle or 0))
  local ahead = (0.5 - (style.align or 0)) * width
  local middle_x, middle_y = x + ahead * cos, y - ahead * sin
  local across = math.abs(cos) * width / 2 + math.abs(sin) * half
  local down = math.abs(sin) * width / 2 + math.abs(cos) * half
  self.left, self.right = math.min(self.left, middle_x - across), math.max(self.right, middle_x + across)
  self.top, self.bottom = math.min(self.top, middle_y - down), math.max(self.bottom, middle_y + down)
end

---@param rect eddyline.Rect What it has reached to begin with.
---@param printed boolean?
---@return eddyline.Ruler
function ruler.new(rect, printed)
  local made = setmetatable({ left = rect.x, top = rect.y, right = rect.x + rect.width, bottom = rect.y + rect.height },
    Ruler) --[[@as eddyline.Ruler]]
  return printed and ruler.for_print(made) or made
end

return ruler
