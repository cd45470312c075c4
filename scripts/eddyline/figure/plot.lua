-- Line and scatter plots, for panes and overlays.
local axes = require "eddyline.figure.axes"
local color = require "eddyline.draw.color"
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local themes = require "eddyline.draw.theme"
local value = require "eddyline.base.value"

---@class eddyline.Series
---@field x number[]|eddyline.Array A point that is not finite is left out.
---@field y number[]|eddyline.Array
---@field color? eddyline.Color
---@field width? number Of the line.
---@field line? boolean False leaves the points unjoined, for a scatter plot.
---@field marker? "circle"|"square"|"diamond"|"triangle"|"cross"|"plus" At each point; without a line, "circle".
---@field marker_size? number Its width, in points (7).
---@field marker_colors? eddyline.Color[]|eddyline.Array One for each point, such as ed.colormap.apply gives.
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

local MARKER_SIZE = 7
local GAP = { 0 / 0, 0 / 0 }

---In half widths. The filled ones have about the area of the circle, so that no series looks heavier.
local OUTLINES = {
  square = { { -0.89, -0.89 }, { 0.89, -0.89 }, { 0.89, 0.89 }, { -0.89, 0.89 } },
  diamond = { { 0, -1.25 }, { 1.25, 0 }, { 0, 1.25 }, { -1.25, 0 } },
  triangle = { { 0, -1.56 }, { 1.35, 0.78 }, { -1.35, 0.78 } },
  cross = { { -0.9, -0.9 }, { 0.9, 0.9 }, GAP, { -0.9, 0.9 }, { 0.9, -0.9 }, open = true },
  plus = { { -1.2, 0 }, { 1.2, 0 }, GAP, { 0, -1.2 }, { 0, 1.2 }, open = true },
}

local series_keys = {
  { "x", type = "list", required = true }, { "y", type = "list", required = true }, { "color", type = "any" },
  { "width", type = "number", min = 0 }, { "id", type = "any" }, { "line", type = "boolean", default = true },
  { "marker", type = "choice", choices = { "circle", "square", "diamond", "triangle", "cross", "plus" } },
  { "marker_size", type = "number", above = 0, max = 1000, default = MARKER_SIZE },
  { "marker_colors", type = "list" },
}

---@param series eddyline.Series
---@return boolean
local function has_markers(series)
  return series.marker ~= nil or series.marker_colors ~= nil or series.line == false
end

---@param colors eddyline.Array
---@param where string
---@return eddyline.Color[]
local function listed_colors(colors, where)
  local _, width, kind = colors:shape()
  if width ~= 4 or kind ~= "uint8" then errors.raise("%s: marker_colors needs rows of four uint8", where) end
  return (colors / 255):table()
end

---A series with its defaults, and with lists in place of arrays.
---@param given eddyline.Series
---@param number integer
---@return table
local function checked_series(given, number)
  local where = "plot: series " .. number
  options.check_names(series_keys, given, where, "key")
  local one = value.merge(given)
  for _, key in ipairs { "x", "y" } do
    if value.type(one[key]) == "eddyline.Array" then
      if select(2, one[key]:shape()) ~= 1 then errors.raise("%s: the array %s must have one column", where, key) end
      one[key] = one[key]:table()
    end
  end
  if value.type(one.marker_colors) == "eddyline.Array" then
    one.marker_colors = listed_colors(one.marker_colors, where)
  end
  one = options.check(series_keys, one, where, "key")
  if #one.x ~= #one.y then errors.raise("%s has %d x and %d y", where, #one.x, #one.y) end
  if one.marker_colors and #one.marker_colors ~= #one.x then
    errors.raise("%s has %d points and %d marker_colors", where, #one.x, #one.marker_colors)
  end
  if has_markers(one) then one.marker = one.marker or "circle" end
  return one
end

---@param canvas eddyline.Canvas
---@param series table
---@param at number[]
---@param ink eddyline.Color
---@param rim eddyline.Color Sets a marker off from those that it overlaps.
local function draw_marker(canvas, series, at, ink, rim)
  local outline, radius = OUTLINES[series.marker], series.marker_size / 2
  local filled = { fill = ink, stroke = rim, width = radius / 6, closed = true }
  if not outline then return canvas:circle(at[1], at[2], radius, filled) end
  local corners = value.map(outline, function(corner)
    return { at[1] + radius * corner[1], at[2] + radius * corner[2] }
  end)
  canvas:line(corners, outline.open and { stroke = ink, width = 0.45 * radius } or filled)
end

---@param series table[]
---@param key "x"|"y"
---@param margin number
---@return number[]
local function range_of(series, key, margin)
  local low, high = math.huge, -math.huge
  for _, one in ipairs(series) do
    for _, x in ipairs(type(one[key]) == "table" and one[key] or one[key]:table()) do
      if x - x == 0 then low, high = math.min(low, x), math.max(high, x) end
    end
  end
  if low > high then return { 0, 1 } end
  local room = high - low > 1e-6 * math.abs(high) and margin * (high - low) or high ~= 0 and 0.1 * math.abs(high) or 1
  return { low >= 0 and math.max(low - room, 0) or low - room, high + room }
end

---A range with room for markers at its ends.
---@param range number[]
---@param share number Of the frame, at each end.
---@return number[]
local function padded(range, share)
  share = math.min(share, 0.25)
  local room = (range[2] - range[1]) * share / (1 - 2 * share)
  return { range[1] - room, range[2] + room }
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
  local reach = 0
  for _, one in ipairs(spec.series) do
    reach = math.max(reach, has_markers(one) and (one.marker_size or MARKER_SIZE) or 0)
  end
  if reach > 0 then
    across, up = padded(across, reach / frame.width), padded(up, reach / frame.height)
  end
  return function(x, y)
    return frame.x + frame.width * (x - across[1]) / (across[2] - across[1]),
      frame.y + frame.height * (up[2] - y) / (up[2] - up[1])
  end, frame, across, up
end

---Draws curves and markers in a labelled frame that fits them.
---@param canvas eddyline.Canvas
---@param rect eddyline.Rect
---@param spec eddyline.Plot
function plot.draw(canvas, rect, spec)
  spec = options.check(declarations, spec, "plot")
  spec.series = value.map(spec.series, checked_series)
  local theme = themes[spec.theme] or spec.theme
  local place, frame, across, up = plot.mapping(rect, spec)
  if spec.card then canvas:rect(rect, { fill = theme.paper, stroke = theme.edge, radius = 8 }) end
  for i, one in ipairs(spec.series) do
    local points = {}
    for k, x in ipairs(one.x) do points[k] = { place(x, one.y[k]) } end
    local ink, rim = one.color or theme.series[(i - 1) % #theme.series + 1], color.fade(theme.paper, 0.7)
    if one.line then canvas:line(points, { stroke = ink, width = one.width or 1.8, round = true }) end
    for k, at in ipairs(one.marker and points or {}) do
      local own = one.marker_colors and one.marker_colors[k]
      if value.is_finite(at[1] + at[2]) then draw_marker(canvas, one, at, own or ink, rim) end
    end
  end
  across.title, up.title = spec.x_title, spec.y_title
  axes.draw(canvas, frame, across, up, theme, 13)
end

return plot
