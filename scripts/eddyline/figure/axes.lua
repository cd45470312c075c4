-- A frame with labelled axes, for flat views and plots.
local ticks = require "eddyline.figure.ticks"

local axes = {}

---@class eddyline.Axis
---@field [1] number The value at the left or the bottom.
---@field [2] number At the right or the top.
---@field title? string
---@field degrees? boolean
---@field plain? boolean It has ticks, and no words.

---@param canvas eddyline.Canvas
---@param frame eddyline.Rect
---@param across eddyline.Axis
---@param up eddyline.Axis
---@param theme eddyline.Theme
---@param size? number Of the labels.
---@param tight? boolean The titles stand close to the labels.
function axes.draw(canvas, frame, across, up, theme, size, tight)
  size = size or 14
  local left, right = canvas:snap(frame.x - 0.5, 1), canvas:snap(frame.x + frame.width + 0.5, 1)
  local top, bottom = canvas:snap(frame.y - 0.5, 1), canvas:snap(frame.y + frame.height + 0.5, 1)
  local line = { stroke = theme.faint }
  local title = { size = size * 1.2, weight = 500, color = theme.ink, align = 0.5 }
  canvas:rect({ x = left, y = top, width = right - left, height = bottom - top }, line)

  local label = { size = size, color = theme.faint, align = 0.5 }
  local marks = ticks.fit(canvas, across[1], across[2], frame.width, label, 1, across.degrees)
  for _, tick in ipairs(marks) do
    local x = canvas:snap(left + (right - left) * (tick.value - across[1]) / (across[2] - across[1]), 1)
    canvas:line({ { x, bottom }, { x, bottom + 5 } }, line)
    if not across.plain then canvas:text(tick.label, x, bottom + (tight and 1 or 4) + size, label) end
  end
  title.max_width = math.max(frame.width, 80)
  if not across.plain then
    canvas:text((across.title or "") .. marks.suffix, (left + right) / 2, bottom + (tight and 2.4 or 2.9) * size, title)
  end

  label.align = 1
  local widest
  marks, widest = ticks.fit(canvas, up[1], up[2], frame.height, label, 0, up.degrees)
  for _, tick in ipairs(marks) do
    local y = canvas:snap(bottom + (top - bottom) * (tick.value - up[1]) / (up[2] - up[1]), 1)
    canvas:line({ { left, y }, { left - 5, y } }, line)
    if not up.plain then canvas:text(tick.label, left - (tight and 8 or 10), y, label) end
  end
  if up.plain then return end
  local text = (up.title or "") .. marks.suffix
  title.angle, title.max_width = #text > 1 and 90 or nil, math.max(frame.height, tight and 120 or 80)
  canvas:text(text, left - widest - (tight and 7 or 12) - size, (top + bottom) / 2, title)
end

return axes
