-- Line plots, for panes and overlays.
local axes = require "eddyline.figure.axes"
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local themes = require "eddyline.draw.theme"

---@class eddyline.Series
---@field x number[]
---@field y number[]
---@field color? eddyline.Color
---@field width? number
---@field id? any For your own use.

---@class eddyline.Plot
---@field series eddyline.Series[]
---@field x_title? string
---@field y_title? string
---@field theme? eddyline.Theme|string
---@field card? boolean Puts it on a card, to stand over a picture.
local declarations = {
  { "series", type = "list", required = true },
  { "x_title", type = "string" },
  { "y_title", type = "string" },
  { "theme", type = "any", default = "light" },
  { "card", type = "boolean" },
}

local series_keys = {
  { "x", type = "list", required = true }, { "y", type = "list", required = true }, { "color", type = "any" },
  { "width", type = "number", min = 0 }, { "id", type = "any" },
}

---@param series table[]
---@param key "x"|"y"
---@param margin number
---@return number[]
local function range_of(series, key, margin)
  local low, high = math.huge, -math.huge
  for _, one in ipairs(series) do
    for _, x in ipairs(one[key]) do
      if x - x == 0 then low, high = math.min(low, x), math.max(high, x) end
    end
  end
  if low > high then return { 0, 1 } end
  local room = high - low > 1e-6 * math.abs(high) and margin * (high - low) or high ~= 0 and 0.1 * math.abs(high) or 1
  return { low >= 0 and math.max(low - room, 0) or low - room, high + room }
end

local plot = {}

---How a plot's data maps into a rectangle.
---@param rect eddyline.Rect
---@param spec eddyline.Plot
---@return fun(x: number, y: number): number, number place
---@return eddyline.Rect frame
---@return number[] across
---@return number[] up
function plot.mapping(rect, spec)
  local frame =
    { x = rect.x + 72, y = rect.y + 20, width = math.max(rect.width - 96, 1), height = math.max(rect.height - 74, 1) }
  local across, up = range_of(spec.series, "x", 0), range_of(spec.series, "y", 0.05)
  return function(x, y)
    return frame.x + frame.width * (x - across[1]) / (across[2] - across[1]),
      frame.y + frame.height * (up[2] - y) / (up[2] - up[1])
  end, frame, across, up
end

---Draws curves in a labelled frame that fits them.
---@param canvas eddyline.Canvas
---@param rect eddyline.Rect
---@param spec eddyline.Plot
function plot.draw(canvas, rect, spec)
  spec = options.check(declarations, spec, "plot")
  for i, one in ipairs(spec.series) do
    options.check(series_keys, one, "plot: series " .. i, "key")
    if #one.x ~= #one.y then errors.raise("plot: series %d has %d x and %d y", i, #one.x, #one.y) end
  end
  local theme = themes[spec.theme] or spec.theme
  local place, frame, across, up = plot.mapping(rect, spec)
  if spec.card then canvas:rect(rect, { fill = theme.paper, stroke = theme.edge, radius = 8 }) end
  for i, one in ipairs(spec.series) do
    local points = {}
    for k, x in ipairs(one.x) do points[k] = { place(x, one.y[k]) } end
    canvas:line(points,
      { stroke = one.color or theme.series[(i - 1) % #theme.series + 1], width = one.width or 1.8, round = true })
  end
  across.title, up.title = spec.x_title, spec.y_title
  axes.draw(canvas, frame, across, up, theme, 13)
end

return plot
