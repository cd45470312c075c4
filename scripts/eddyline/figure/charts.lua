-- Several plots on one page, each with a key; and the plots of a profile.
local array = require "eddyline.base.array"
local color = require "eddyline.draw.color"
local colormap = require "eddyline.draw.colormap"
local field_module = require "eddyline.field"
local ground = require "eddyline.analysis.ground"
local plot = require "eddyline.figure.plot"
local value = require "eddyline.base.value"

---@class eddyline.ChartCurve
---@field name? string For the key.
---@field x number[]|eddyline.Array
---@field y number[]|eddyline.Array
---@field plain? boolean Drawn in the ink of the text, as a total is.
---@field marker? string

---@class eddyline.LineChart
---@field curves eddyline.ChartCurve[]
---@field x_title string
---@field y_title string
---@field ordered? boolean Its curves follow one another, as steps do, and take their colours from a map.

local charts = {}

local KEY_STYLE = { size = 12 }
local GOOD_SHAPE = 2 -- a plot's width over its height
local LINE = 18 -- of the heading, in points
local BESIDE_FRAME, ABOVE_FRAME, AROUND_FRAME = 72, 20, 74 -- the room that ed.plot leaves, in points

---@param chart eddyline.LineChart
---@param i integer
---@param theme eddyline.Theme
---@return eddyline.Color
local function color_of(chart, i, theme)
  if chart.curves[i].plain then return theme.ink end
  if not chart.ordered then return theme.series[(i - 1) % #theme.series + 1] end
  local share = 0.85 * (#chart.curves - i) / math.max(#chart.curves - 1, 1)
  return ("#%02x%02x%02x"):format(colormap.apply("viridis", array { share }, { 0, 1 }):get(1))
end

---Draws the line of zero where the curves change sign, and shades the stretches in which they have no values.
---@param canvas eddyline.Canvas
---@param rect eddyline.Rect
---@param spec eddyline.Plot
---@param theme eddyline.Theme
local function draw_guides(canvas, rect, spec, theme)
  local place, low, high = plot.mapping(rect, spec), 0, 0
  for _, one in ipairs(spec.series) do
    for _, y in ipairs(one.y --[[@as number[] ]]) do
      if y == y then low, high = math.min(low, y), math.max(high, y) end
    end
  end
  local x, y = spec.series[1].x, spec.series[1].y
  if low < 0 and high > 0 then
    canvas:line({ { place(x[1], 0) }, { place(x[#x], 0) } }, { stroke = color.fade(theme.ink, 0.25), width = 1 })
  end
  local first
  for i = 1, #x do
    local is_missing = y[i] ~= y[i]
    first = first or is_missing and math.max(i - 1, 1) or nil
    if first and (not is_missing or i == #x) then
      local left, right = place(x[first], 0), place(x[i], 0)
      canvas:rect({ x = left, y = rect.y + ABOVE_FRAME, width = right - left, height = rect.height - AROUND_FRAME },
        { fill = color.fade(theme.ink, 0.08) })
      first = nil
    end
  end
end

---@param values number[]|eddyline.Array
---@return number[]
local function listed(values) return type(values) == "table" and values or values:table() --[[@as number[] ]] end

---@param canvas eddyline.Canvas
---@param rect eddyline.Rect
---@param chart eddyline.LineChart
---@param theme eddyline.Theme
local function draw_chart(canvas, rect, chart, theme)
  local series, x, y = {}, rect.x + BESIDE_FRAME, rect.y + 10
  for i, curve in ipairs(chart.curves) do
    local ink = color_of(chart, i, theme)
    table.insert(series, curve.plain and 1 or i,
      { x = listed(curve.x), y = listed(curve.y), color = ink, marker = curve.marker, marker_size = 5,
        width = curve.plain and #chart.curves > 1 and 2.6 or 1.6 })
    if curve.name then
      local width = canvas:measure(curve.name, KEY_STYLE) + 36
      if x > rect.x + BESIDE_FRAME and x + width > rect.x + rect.width then x, y = rect.x + BESIDE_FRAME, y + 16 end
      canvas:line({ { x, y }, { x + 16, y } }, { stroke = ink, width = 2.4, round = true })
      canvas:text(curve.name, x + 21, y, value.merge(KEY_STYLE, { color = theme.ink }))
      x = x + width
    end
  end
  local taken = y - rect.y - 10
  local below_key = value.merge(rect, { y = rect.y + taken, height = rect.height - taken })
  local spec = { series = series, x_title = chart.x_title, y_title = chart.y_title, theme = theme }
  draw_guides(canvas, below_key, spec, theme)
  plot.draw(canvas, below_key, spec)
end

---Draws charts in as many columns as gives them the best shape, under a heading.
---@param canvas eddyline.Canvas
---@param rect eddyline.Rect
---@param list eddyline.LineChart[]
---@param theme eddyline.Theme
---@param heading string
function charts.draw(canvas, rect, list, theme, heading)
  local style, top = { size = 13, color = theme.ink }, rect.y + LINE
  local lines = canvas:wrap(heading, rect.width - 40, style)
  top = top + LINE * #lines
  local height = rect.y + rect.height - top
  local function misfit(columns)
    return math.abs(math.log(rect.width / columns / math.max(height / math.ceil(#list / columns), 1) / GOOD_SHAPE))
  end
  local columns = 1
  while columns < #list and misfit(columns + 1) < misfit(columns) - 0.3 do columns = columns + 1 end
  local rows = math.ceil(#list / columns)
  local used = math.min(height, rows * rect.width / columns)
  top, height = top + (height - used) / 2, used
  for i, line in ipairs(lines) do canvas:text(line, rect.x + 20, top - LINE * (#lines - i + 1), style) end
  for i, chart in ipairs(list) do
    local column, row = (i - 1) // rows, (i - 1) % rows
    draw_chart(canvas, { x = rect.x + column * rect.width / columns, y = top + row * height / rows,
      width = rect.width / columns, height = height / rows }, chart, theme)
  end
end

---A position as a caption gives it; in 2D, within the plane.
---@param field eddyline.Field
---@param point eddyline.Vec
---@param digits? integer
---@return string
function charts.place(field, point, digits)
  local numbers, flat = {}, field_module.info(field).flat_axis
  for axis = 1, 3 do
    numbers[#numbers + 1] = axis ~= flat and ("%." .. (digits or 6) .. "g"):format(point[axis]) or nil
  end
  return "(" .. table.concat(numbers, ", ") .. ")"
end

---The title of the distances along a profile, and those distances. Long ones are in kilometres.
---@param field eddyline.Field
---@param profile eddyline.Profile
---@return string title
---@return eddyline.Array distances
function charts.distances(field, profile)
  local distance, position = profile.distance, profile.position
  local unit = ground.of_line(ground.of(field), { position:get(1) }, { position:get(#position) })
  if unit == "m" and distance:get(#distance) > 1e4 then return "distance (km)", distance / 1000 end
  return unit and ("distance (%s)"):format(unit) or "distance", distance
end

---@param field eddyline.Field
---@param velocity eddyline.Array
---@param x eddyline.Array
---@param x_title string
---@return eddyline.LineChart
local function velocity_chart(field, velocity, x, x_title)
  local info, curves = field_module.info(field), {}
  local flat = not info.section and info.flat_axis
  for axis, name in ipairs { "u", "v", "w" } do
    local y = velocity:column(axis)
    local range = y:summary()
    local is_absent = axis == flat or axis == 3 and range.min == 0 and range.max == 0
    curves[#curves + 1] = not is_absent and { name = name, x = x, y = y } or nil
  end
  local is_partial = flat and value.find(info.scalars, "out_of_plane")
  curves[#curves + 1] =
    { name = is_partial and "speed in the plane" or "speed", x = x, y = velocity:norm(), plain = true }
  local unit = info.units.velocity
  return { curves = curves, x_title = x_title, y_title = unit and ("velocity (%s)"):format(unit) or "velocity" }
end

---A chart of the velocity, if there is one, and one for each of some scalars.
---@param field eddyline.Field
---@param profile eddyline.Profile
---@param scalars { title: string, values: eddyline.Array }[]
---@return eddyline.LineChart[]
function charts.of_profile(field, profile, scalars)
  local x_title, x = charts.distances(field, profile)
  local list = { profile.velocity and velocity_chart(field, profile.velocity, x, x_title) }
  for _, scalar in ipairs(scalars) do
    list[#list + 1] =
      { curves = { { x = x, y = scalar.values, plain = true } }, x_title = x_title, y_title = scalar.title }
  end
  return list
end

return charts
