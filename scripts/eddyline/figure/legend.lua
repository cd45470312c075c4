-- The colour bar.
local ball = require "eddyline.figure.ball"
local bar_ticks = require "eddyline.figure.bar_ticks"
local color = require "eddyline.draw.color"
local colormap = require "eddyline.draw.colormap"
local scales = require "eddyline.draw.scales"
local ticks = require "eddyline.figure.ticks"

---@class eddyline.Legend
---@field title string
---@field colormap? string
---@field range? number[]
---@field keys? { label: string, color: eddyline.Color }[] Swatches, in place of a bar.
---@field directions? boolean A ball of the colours of colormap.by_direction, in place of a bar.
---@field flat? integer With it, the axis that a flat view looks along.
---@field below? boolean Some values lie under the range; the bar then ends in a point.
---@field above? boolean

local legend_module = { WIDTH = 100 }

local BAR = 16

---@param canvas eddyline.Canvas
---@param legend eddyline.Legend
---@param rect eddyline.Rect
---@param theme eddyline.Theme
---@param backed boolean
local function draw_keys(canvas, legend, rect, theme, backed)
  local top = rect.y + rect.height / 2 - 13 * #legend.keys
  if backed then
    canvas:rect({ x = rect.x - 12, y = top - 34, width = rect.width + 8, height = 26 * #legend.keys + 42 },
      { fill = color.fade(theme.paper, 0.88), radius = 8 })
  end
  canvas:text(legend.title, rect.x, top - 16,
    { size = 17, weight = 500, color = theme.ink, max_width = rect.width - 8 })
  for i, key in ipairs(legend.keys) do
    canvas:rect({ x = rect.x, y = top + 26 * i - 21, width = BAR, height = BAR }, { fill = key.color, radius = 3 })
    canvas:text(key.label, rect.x + BAR + 9, top + 26 * i - 13,
      { size = 14, color = theme.faint, max_width = rect.width - BAR - 12 })
  end
end

---A swatch for each whole number of the range, as far as there are colours.
---@param legend eddyline.Legend
---@return eddyline.Legend
local function as_swatches(legend)
  local colors, keys = colormap.table(legend.colormap), {}
  local low, high = math.ceil(math.min(table.unpack(legend.range))), math.floor(math.max(table.unpack(legend.range)))
  for i = 0, math.min(high - low, #colors - 1) do
    local r, g, b = colors:get(math.floor((low + i) % #colors) + 1)
    local again = low + i + #colors <= high and (", %.0f…"):format(low + i + #colors) or ""
    keys[i + 1] = { label = ("%.0f%s"):format(low + i, again), color = { r / 255, g / 255, b / 255 } }
  end
  return { title = legend.title, keys = keys }
end

---The swatches that a legend shows in place of a bar, if it does.
---@param legend eddyline.Legend
---@return { label: string, color: eddyline.Color }[]?
function legend_module.swatches(legend)
  if legend.keys or legend.directions then return legend.keys end
  return scales.parse(legend.colormap).base == "categories" and as_swatches(legend).keys or nil
end

---@param canvas eddyline.Canvas
---@param scale eddyline.Scale
---@param range number[]
---@param length number
---@param style eddyline.TextStyle
---@return table marks Each has its `label`, and its `value` or its `share` of the way up.
---@return number widest
local function marks_of(canvas, scale, range, length, style)
  if not (scale.log or scale.steps) then return ticks.fit(canvas, range[1], range[2], length, style, 0) end
  local marks, widest = { suffix = "" }, 0
  for i, tick in ipairs(scale.steps and bar_ticks.stepped(range, scale.steps, scale.log, length)
    or bar_ticks.logarithmic(range, length)) do
    marks[i], widest = tick, math.max(widest, (canvas:measure(tick.label, style)))
  end
  return marks, widest
end

---@param canvas eddyline.Canvas
---@param rect eddyline.Rect
---@param colors eddyline.Array
local function draw_bands(canvas, rect, colors)
  for row = 1, #colors do -- each reaches to the top, so that no seam shows between two
    local r, g, b = colors:get(row)
    local height = canvas:snap(rect.y + rect.height * (1 - (row - 1) / #colors)) - rect.y
    canvas:rect({ x = rect.x, y = rect.y, width = rect.width, height = height },
      { fill = { r / 255, g / 255, b / 255 } })
  end
end

---@param canvas eddyline.Canvas
---@param legend eddyline.Legend
---@param rect eddyline.Rect The bar spans its height. Long labels push it left, to stay before `rect.edge`.
---@param theme eddyline.Theme
---@param backed boolean Something may lie behind it.
---@param view eddyline.Projection
function legend_module.draw(canvas, legend, rect, theme, backed, view)
  if legend.directions then return ball.draw(canvas, legend, rect, theme, backed, view) end
  if legend.keys then return draw_keys(canvas, legend, rect, theme, backed) end
  local scale = scales.parse(legend.colormap)
  if scale.base == "categories" then return draw_keys(canvas, as_swatches(legend), rect, theme, backed) end
  local colors, low, high = colormap.table(legend.colormap), table.unpack(scales.usable_range(scale, legend.range))
  local tip = 0.75 * BAR
  local top = canvas:snap(rect.y + (legend.above and tip or 0))
  local bottom = canvas:snap(rect.y + rect.height - (legend.below and tip or 0))
  local label = { size = 14, color = theme.faint }
  local marks, widest = marks_of(canvas, scale, { low, high }, bottom - top, label)
  local x = math.max(math.min(rect.x, (rect.edge or math.huge) - BAR - widest - 37), rect.x - 28)
  local left, right = canvas:snap(x), canvas:snap(x + BAR)
  if backed then
    canvas:rect({ x = left - 12, y = rect.y - 14, width = widest + BAR + 56, height = rect.height + 28 },
      { fill = color.fade(theme.paper, 0.88), radius = 8 })
  end
  for _, ending in ipairs { { legend.above, top + 1, top, -tip, #colors },
    { legend.below, bottom - 1, bottom, tip, 1 } } do
    local shown, inside, base, height, row = table.unpack(ending, 1, 5)
    local r, g, b = colors:get(row)
    if shown then
      local point = { (left + right) / 2, base + height }
      canvas:line({ { left, inside }, { left, base }, point, { right, base }, { right, inside } },
        { fill = { r / 255, g / 255, b / 255 } })
    end
  end
  local bar = { x = left, y = top, width = right - left, height = math.max(bottom - top, BAR + 1) }
  if scale.steps then draw_bands(canvas, bar, colors) else canvas:gradient(bar, colors) end
  for _, tick in ipairs(marks) do
    local span = top - bottom + 1
    local rise = tick.share and span * tick.share or span * (tick.value - low) / (high - low)
    local y = canvas:snap(bottom - 0.5 + rise, 1)
    canvas:line({ { right, y }, { right + 4, y } }, { stroke = theme.faint })
    canvas:text(tick.label, right + 9, y, label)
  end
  canvas:text(legend.title .. marks.suffix, right + widest + 27, (top + bottom) / 2,
    { size = 17, weight = 500, color = theme.ink, align = 0.5, angle = 90, max_width = math.max(rect.height, 120) })
end

return legend_module
