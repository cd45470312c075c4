-- How the river view maps the layout onto its pane. A window is the part that is shown: x from and to, and y, as shares
-- of the whole.
local ed = require "eddyline"

local value = ed.value

local frame = { WHOLE = { 0, 1, 0, 1 } }

local MINIMAP = { 190, 92 }
local CLOSEST = 0.005

---@class eddyline.ChartMap
---@field rect eddyline.Rect
---@field shown eddyline.Rect A little more than that.
---@field window number[]
---@field down number Points in a unit of y.
---@field place fun(x: number, y: number): number, number
---@field back fun(x: number, y: number): number, number
---@field wave number The height of the highest, in points.
---@field minimap? eddyline.ChartMap|{ card: eddyline.Rect, at: number[] } When zoomed in.

---@param rect eddyline.Rect
---@param x number
---@param y number
---@return boolean
function frame.contains(rect, x, y)
  return x >= rect.x and y >= rect.y and x <= rect.x + rect.width and y <= rect.y + rect.height
end

---@param rect eddyline.Rect
---@param x number
---@param y number
---@return eddyline.Rect
local function inset(rect, x, y)
  return { x = rect.x + x, y = rect.y + y, width = math.max(rect.width - 2 * x, 1),
    height = math.max(rect.height - 2 * y, 1) }
end

---@param bounds number[]
---@param window number[]
---@param rect eddyline.Rect
---@return eddyline.ChartMap
local function mapping(bounds, window, rect)
  local wide, high = bounds[2] - bounds[1], bounds[4] - bounds[3]
  local left, top = bounds[1] + window[1] * wide, bounds[3] + window[4] * high
  local across, down = rect.width / (wide * (window[2] - window[1])), rect.height / (high * (window[4] - window[3]))
  return {
    rect = rect, window = window, down = down,
    place = function(x, y) return rect.x + (x - left) * across, rect.y + (top - y) * down end,
    back = function(x, y) return left + (x - rect.x) / across, top - (y - rect.y) / down end,
  }
end

---@param chart eddyline.Chart
---@param pane eddyline.Rect
---@return eddyline.ChartMap
function frame.map(chart, pane)
  local rect = inset({ x = pane.x, y = pane.y, width = pane.width, height = pane.height - 44 }, 30, 16)
  local bounds = value.copy(chart.valley.bounds)
  -- A lone narrow river is not blown up to fill the pane.
  local spare = math.max(0.004 * rect.height * chart.network.widths:quantile(0.9) - (bounds[4] - bounds[3]), 0) / 2
  bounds[3], bounds[4] = bounds[3] - spare, bounds[4] + spare
  local map = mapping(bounds, chart.window or frame.WHOLE, rect)
  map.shown = inset(rect, -6, -7)
  map.wave = value.clamp(0.42 * chart.network.widths:quantile(0.5) * map.down, 3,
    chart.wave / (map.window[4] - map.window[3]) ^ 0.5)
  if chart.window then
    local at = chart.minimap or { 1, 0 }
    local card = { x = rect.x + at[1] * (rect.width - MINIMAP[1]), y = rect.y + at[2] * (rect.height - MINIMAP[2]),
      width = MINIMAP[1], height = MINIMAP[2] }
    map.minimap = mapping(bounds, frame.WHOLE,
      inset({ x = card.x, y = card.y + 7, width = card.width, height = card.height - 7 }, 7, 7))
    map.minimap.card, map.minimap.at = card, at
  end
  return map
end

---The window of that size around that centre, moved to lie within the whole.
---@param center number[]
---@param size number[]
---@return number[]
function frame.window(center, size)
  local window = {}
  for axis = 1, 2 do
    local side = value.clamp(size[axis], CLOSEST, 1)
    window[2 * axis - 1] = value.clamp(center[axis] - side / 2, 0, 1 - side)
    window[2 * axis] = math.min(window[2 * axis - 1] + side, 1)
  end
  return window
end

---@param window number[]
---@return number[] center, number[] size
function frame.measure(window)
  return { (window[1] + window[2]) / 2, (window[3] + window[4]) / 2 }, { window[2] - window[1], window[4] - window[3] }
end

return frame
