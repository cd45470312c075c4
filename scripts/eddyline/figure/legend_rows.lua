-- Where several colour bars go: one above another while they stay tall enough to read, and then in more columns.
local legend_module = require "eddyline.figure.legend"
local lying_bar = require "eddyline.figure.lying_bar"
local ruler = require "eddyline.figure.ruler"
local themes = require "eddyline.draw.theme"
local value = require "eddyline.base.value"

local legend_rows = {}

local LEAST_HEIGHT, GAP, MOST_ROWS = 150, 34, 3 -- points
local FITTED_HEIGHT, FITTED_GAP, SHORTEST = 120, 22, 84
local LYING = { shortest = 140, longest = 340, gap = 30, depth = 62 }

---@class eddyline.BarPlace: eddyline.Rect
---@field lying? boolean

---@param count integer Of the bars.
---@param pane_height number
---@return integer columns
---@return integer rows
function legend_rows.shape(count, pane_height)
  local fitting = value.clamp((pane_height - 60) // (LEAST_HEIGHT + GAP), 1, MOST_ROWS)
  local columns = math.max(math.ceil(count / fitting), 1)
  return columns, math.max(math.ceil(count / columns), 1)
end

---@param count integer
---@param first eddyline.Rect Where a single bar would go.
---@param pane eddyline.Rect
---@return eddyline.Rect[]
function legend_rows.rects(count, first, pane)
  local _, rows = legend_rows.shape(count, pane.height)
  local total = first.height
  if rows > 1 then total = math.min(math.max(total, rows * (LEAST_HEIGHT + 70) + (rows - 1) * GAP),
    pane.height - 110) end
  local height = (total - (rows - 1) * GAP) / rows
  local top = value.clamp(first.y + (first.height - total) / 2, math.min(first.y, pane.y + 70), math.huge)
  local rects = {}
  for i = 0, count - 1 do
    rects[i + 1] = value.merge(first,
      { x = first.x + i // rows * legend_module.WIDTH, y = top + i % rows * (height + GAP), height = height })
  end
  return rects
end

---Where a list has a bar of the same quantity, colours and range.
---@param legends eddyline.Legend[]
---@param legend eddyline.Legend
---@return integer?
function legend_rows.find(legends, legend)
  local plain = { below = false, above = false }
  for i, other in ipairs(legends) do
    if value.equal(value.merge(other, plain), value.merge(legend, plain)) then return i end
  end
end

---Adds a bar to a list. If the list has it already, that one gets the points of both.
---@param legends eddyline.Legend[]
---@param legend eddyline.Legend
function legend_rows.add(legends, legend)
  local place = legend_rows.find(legends, legend)
  local other = place and legends[place]
  legends[place or #legends + 1] =
    other and value.merge(other, { below = other.below or legend.below, above = other.above or legend.above }) or legend
end

---Places bars as close together as their labels allow.
---@param ink eddyline.Ruler Notes how far they reach.
---@param legends eddyline.Legend[]
---@param x number
---@param y number
---@param height number
---@param printed boolean?
---@return eddyline.BarPlace[]
function legend_rows.fit(ink, legends, x, y, height, printed)
  local rows = value.clamp((height + FITTED_GAP) // (FITTED_HEIGHT + FITTED_GAP), 1, math.max(#legends, 1))
  rows = math.ceil(#legends / math.ceil(math.max(#legends, 1) / rows))
  local each, rects, right = math.max((height + FITTED_GAP) / rows - FITTED_GAP, SHORTEST), {}, x
  for i, legend in ipairs(legends) do
    local row = (i - 1) % rows
    if row == 0 and i > 1 then x = right + FITTED_GAP / 2 end
    rects[i] = { x = x, y = y + row * (each + FITTED_GAP), height = each,
      width = (legend.keys and 1.6 or 1) * legend_module.WIDTH }
    local own = ruler.new(value.merge(rects[i], { width = legend.directions and legend_module.WIDTH or 0 }), printed)
    if not legend.directions then legend_module.draw(own, legend, rects[i], themes.light, false, {} --[[@as any]]) end
    right = math.max(right, own.right)
    ink.right, ink.top, ink.bottom = math.max(ink.right, right), math.min(ink.top, own.top),
      math.max(ink.bottom, own.bottom)
  end
  return rects
end

---Places bars in rows under a picture.
---@param ink eddyline.Ruler Notes how far they reach.
---@param legends eddyline.Legend[]
---@param x number
---@param y number
---@param width number
---@return eddyline.BarPlace[]
function legend_rows.fit_below(ink, legends, x, y, width)
  local columns = value.clamp((width + LYING.gap) // (LYING.shortest + LYING.gap), 1, math.max(#legends, 1))
  local each = value.clamp((width + LYING.gap) / columns - LYING.gap, SHORTEST, LYING.longest)
  local left = x + (width + LYING.gap - columns * (each + LYING.gap)) / 2
  return value.map(legends, function(legend, i)
    local place = { x = left + (i - 1) % columns * (each + LYING.gap), y = y + (i - 1) // columns * LYING.depth,
      width = each, height = LYING.depth, lying = true }
    lying_bar.draw(ink, legend, place, themes.light, false, {} --[[@as any]])
    return place
  end)
end

---@param canvas eddyline.Canvas
---@param legend eddyline.Legend
---@param place eddyline.BarPlace
---@param theme eddyline.Theme
---@param backed boolean Something may lie behind it.
---@param view eddyline.Projection
function legend_rows.draw(canvas, legend, place, theme, backed, view)
  local draw = place.lying and lying_bar.draw or legend_module.draw
  draw(canvas, legend, place, theme, backed, view)
end

return legend_rows
