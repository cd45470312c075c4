-- Where several colour bars go: one above another while they stay tall enough to read, and then in more columns.
local legend_module = require "eddyline.figure.legend"
local lying_bar = require "eddyline.figure.lying_bar"
local ruler = require "eddyline.figure.ruler"
local themes = require "eddyline.draw.theme"
local value = require "eddyline.base.value"

local legend_rows = {}

local LEAST_HEIGHT, GAP, MOST_ROWS = 150, 34, 3 -- points
local FITTED_HEIGHT, FITTED_GAP, SHORTEST = 120, 22, 84
local SWATCH_ROW, SWATCH_TITLE = 26, 30
local LYING = { shortest = 140, longest = 340, gap = 30, depth = 62 }

---@class eddyline.BarPlace: eddyline.Rect
---@field lying? boolean
---@field swatch_rows? integer Swatches go on in another column after so many.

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
      width = legend_module.WIDTH }
    if legend_module.swatches(legend) then
      rects[i].y, rects[i].height = rects[i].y + SWATCH_TITLE, each - SWATCH_TITLE
      rects[i].width, rects[i].swatch_rows = 1.6 * legend_module.WIDTH, math.max(math.floor(each / SWATCH_ROW) - 1, 6)
    end
    local own = ruler.new(value.merge(rects[i], { width = legend.directions and legend_module.WIDTH or 0 }), printed)
    if not legend.directions then legend_rows.draw(own, legend, rects[i], themes.light, false, {} --[[@as any]]) end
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
---@param title string
---@param swatches { label: string, color: eddyline.Color }[]
---@param place eddyline.BarPlace
---@param theme eddyline.Theme
---@param view eddyline.Projection
local function draw_swatches(canvas, title, swatches, place, theme, view)
  local rows = math.ceil(#swatches / math.ceil(math.max(#swatches, 1) / place.swatch_rows))
  local x, top = place.x, place.y + math.max(place.height - rows * SWATCH_ROW, 0) / 2
  for first = 1, #swatches, math.max(rows, 1) do
    local column, widest = { table.unpack(swatches, first, math.min(first + rows - 1, #swatches)) }, 0
    legend_module.draw(canvas, { title = first == 1 and title or "", keys = column },
      { x = x, y = top, width = place.width, height = #column * SWATCH_ROW }, theme, false, view)
    for _, key in ipairs(column) do widest = math.max(widest, (canvas:measure(key.label))) end
    x = x + math.min(widest + 36, place.width)
  end
end

---@param canvas eddyline.Canvas
---@param legend eddyline.Legend
---@param place eddyline.BarPlace
---@param theme eddyline.Theme
---@param backed boolean Something may lie behind it.
---@param view eddyline.Projection
function legend_rows.draw(canvas, legend, place, theme, backed, view)
  local swatches = place.swatch_rows and legend_module.swatches(legend)
  if swatches then
    draw_swatches(canvas, legend.title, swatches, place, theme, view)
    return
  end
  local draw = place.lying and lying_bar.draw or legend_module.draw
  draw(canvas, legend, place, theme, backed, view)
end

return legend_rows
