-- The results of `eddyline measure` as text, tables, a report and plots.
local Canvas = require "eddyline.draw.canvas"
local array = require "eddyline.base.array"
local charts = require "eddyline.figure.charts"
local field_module = require "eddyline.field"
local figure = require "eddyline.figure"
local json = require "eddyline.base.json"
local labels = require "eddyline.figure.labels"
local native = require "eddyline.native"
local path = require "eddyline.base.path"
local size = require "eddyline.scene.size"
local themes = require "eddyline.draw.theme"
local value = require "eddyline.base.value"

---One measurement, at each of the times.
---@class eddyline.MeasuredSeries
---@field kind string
---@field name string No other has it.
---@field [integer] eddyline.Measured

---@class eddyline.MeasureResults
---@field field eddyline.Field
---@field times number[]
---@field is_series boolean
---@field has_table? boolean
---@field [integer] eddyline.MeasuredSeries

local results = {}

local MOST_CURVES = 6
local MOST_MARKERS = 40
local TALLEST = 4000 -- pixels

---@param title string
---@param unit string?
---@return string
local function with_unit(title, unit) return unit and ("%s (%s)"):format(title, unit) or title end

---@param series eddyline.MeasuredSeries
---@return number[]
local function numbers_of(series) return value.map(series, function(one) return one.value end) end

---A table's columns, with the steps one after another.
---@param all eddyline.MeasureResults
---@param series eddyline.MeasuredSeries
---@return { name: string, unit: string?, values: eddyline.Array }[]
local function columns_of(all, series)
  local function stacked(part)
    local parts = value.map(series, part)
    while #parts > 1 do -- in batches, since the steps may be more than a call takes arguments
      local joined = {}
      for i = 1, #parts, 100 do joined[#joined + 1] = array.stack(table.unpack(parts, i, math.min(i + 99, #parts))) end
      parts = joined
    end
    return parts[1]
  end
  local columns = value.map(series[1].columns, function(column, i)
    return value.merge(column, { values = stacked(function(one) return one.columns[i].values end) })
  end)
  if all.is_series then
    table.insert(columns, 1, { name = "time", unit = field_module.info(all.field).units.time,
      values = stacked(function(one, step) return array(#one.columns[1].values) + all.times[step] end) })
  end
  return columns
end

---@param all eddyline.MeasureResults
---@return string
local function heading(all)
  local info = field_module.info(all.field)
  local first, last = labels.time(all.field, all.times[1]), labels.time(all.field, all.times[#all.times])
  if all.is_series then return ("%s, %d steps from %s to %s"):format(info.name, #all.times, first, last) end
  return info.steps > 1 and info.name .. ", " .. first or info.name
end

---@param all eddyline.MeasureResults
---@param series eddyline.MeasuredSeries
---@param add fun(format: string, ...: any)
local function describe_table(all, series, add)
  local columns, width = columns_of(all, series), 0
  for _, column in ipairs(columns) do width = math.max(width, utf8.len(with_unit(column.name, column.unit)) or 0) end
  add("%s: %d rows", series[1].title, #columns[1].values)
  add("  %s %13s %13s", (" "):rep(width), "least", "greatest")
  for _, column in ipairs(columns) do
    local title, range = with_unit(column.name, column.unit), column.values:summary()
    title = title .. (" "):rep(width - (utf8.len(title) or 0))
    add(range.count > 0 and "  %s %13.6g %13.6g" or "  %s     no values", title, range.min, range.max)
  end
end

---@param all eddyline.MeasureResults
---@return string
function results.text(all)
  local rows = { value.printable(heading(all)) }
  local function add(format, ...) rows[#rows + 1] = value.printable(format:format(...)) end
  local numbers = {}
  for _, series in ipairs(all) do
    local first = series[1]
    local unit = first.unit and " " .. first.unit or ""
    if first.columns then
      describe_table(all, series, add)
    elseif all.is_series then
      local range = array(numbers_of(series)):summary()
      add("%s: mean %.6g%s, from %.6g to %.6g", first.title, range.sum / range.count, unit, range.min, range.max)
      numbers[#numbers + 1] = series
    else
      add("%s: %.6g%s%s", first.title, first.value, unit, first.remark and " (" .. first.remark .. ")" or "")
    end
  end
  if #numbers > 0 then
    local function row(label, cell) add("%22s%s", label, table.concat(value.map(numbers, cell))) end
    row("time", function(series) return (" %16s"):format(series.name) end)
    for step, time in ipairs(all.times) do
      row((labels.time(all.field, time):gsub("^t = ", "")),
        function(series) return (" %16.6g"):format(series[step].value) end)
    end
  end
  return table.concat(rows, "\n")
end

---@param all eddyline.MeasureResults
---@return table
function results.report(all)
  local measurements = value.map(all, function(series)
    local first = series[1]
    local entry = value.merge(first.details,
      { kind = series.kind, name = series.name, title = first.title, unit = first.unit })
    if first.columns then
      entry.columns, entry.units = json.object {}, json.object {}
      for _, column in ipairs(columns_of(all, series)) do
        entry.columns[column.name], entry.units[column.name] = column.values:table(), column.unit
      end
    elseif all.is_series then
      entry.values = numbers_of(series)
    else
      entry.value = first.value
    end
    return entry
  end)
  return { field = all.field:info(), measurements = measurements, times = all.is_series and all.times or nil,
    time = not all.is_series and all.times[1] or nil }
end

---The one table among the results; or else the numbers, with a row for each time.
---@param all eddyline.MeasureResults
---@param name string
function results.write_csv(all, name)
  local columns = { { name = "time", values = array(all.times) } }
  for i, series in ipairs(all) do
    if series[1].columns then
      columns = columns_of(all, series)
    else
      columns[i + 1] = { name = series.name, values = array(numbers_of(series)) }
    end
  end
  native.files.write_csv(name, value.map(columns, function(column) return column.name end),
    array.columns(table.unpack(value.map(columns, function(column) return column.values end))))
end

---The titles and the values of the times on an axis. Dates count from the first step.
---@param all eddyline.MeasureResults
---@return string title
---@return number[] times
local function time_axis(all)
  local units = field_module.info(all.field).units
  if not units.calendar then return labels.quantity(all.field, "time"), all.times end
  local span = (all.times[#all.times] - all.times[1]) * units.seconds
  local name, seconds = "hours", 3600
  if span > 5 * 86400 then name, seconds = "days", 86400 end
  return ("%s after %s"):format(name, labels.time(all.field, all.times[1])),
    value.map(all.times, function(time) return (time - all.times[1]) * units.seconds / seconds end)
end

---A table's leading curve at a few of the steps, spread evenly.
---@param all eddyline.MeasureResults
---@param series eddyline.MeasuredSeries
---@return eddyline.LineChart
local function trend_of(all, series)
  local count, curves = math.min(#series, MOST_CURVES), {}
  for i = 1, count do
    local step = 1 + (i - 1) * (#series - 1) // math.max(count - 1, 1)
    curves[i] = value.merge(series[step].trend.curves[1], { name = labels.time(all.field, all.times[step]) })
  end
  return value.merge(series[1].trend, { curves = curves, ordered = true })
end

---Numbers of one kind share a chart against time.
---@param all eddyline.MeasureResults
---@return eddyline.LineChart[]
local function charts_of(all)
  local list, by_kind = {}, {}
  local x_title, times = time_axis(all)
  for _, series in ipairs(all) do
    local first = series[1]
    if first.columns then
      for _, chart in ipairs(all.is_series and { trend_of(all, series) } or first.charts or {}) do
        list[#list + 1] = chart
      end
    elseif all.is_series or not all.has_table then
      if not by_kind[series.kind] then
        by_kind[series.kind] = { curves = {}, x_title = x_title, y_title = with_unit(series.kind, first.unit) }
        list[#list + 1] = by_kind[series.kind]
      end
      table.insert(by_kind[series.kind].curves, { name = first.title:gsub("^" .. series.kind .. " ", ""), x = times,
        y = numbers_of(series), marker = #times <= MOST_MARKERS and "circle" or nil })
    end
  end
  return list
end

---@param all eddyline.MeasureResults
---@param name string A .png, .svg or .pdf.
---@param asked eddyline.SizeOptions By default the size grows with the number of charts.
function results.write_plot(all, name, asked)
  local list, theme, title = charts_of(all), themes.light, heading(all)
  for _, series in ipairs(all) do
    local first = series[1]
    if first.columns then
      title = title .. "; " .. first.title
    elseif not all.is_series then
      title = ("%s; %s: %.6g%s"):format(title, first.title, first.value, first.unit and " " .. first.unit or "")
    end
  end
  local usual = #list > 3 and { 1400, 60 + 280 * math.ceil(#list / 2) } or { 900, 280 + 240 * #list }
  usual[2] = math.min(usual[2], TALLEST)
  local pixels, paper = size.resolve(value.merge({ size = usual }, asked), "measure")
  local sized = { size = pixels, paper = paper } ---@type table All that size.page reads of a scene.
  local sheet = size.page(sized)
  local width, height, scale = pixels[1], pixels[2], sheet.scale or math.max(figure.scale(pixels), 1)
  local function draw(pen)
    local canvas, page = Canvas.new(pen, scale), { x = 0, y = 0, width = width / scale, height = height / scale }
    canvas:rect(value.merge(page, { width = page.width + 1, height = page.height + 1 }), { fill = theme.paper })
    charts.draw(canvas, page, list, theme, title)
  end
  if path.extension(name) == "png" then
    local image <close> = native.image(width, height)
    do
      local pen <close> = native.pen(image)
      draw(pen)
    end
    if sheet.states_dpi then native.set_dpi(image, sheet.dpi) end
    image:save(name)
  else
    local pen <close> = native.page(name, path.extension(name) == "pdf", sheet.width, sheet.height)
    pen:transform(0, 0, 72 / sheet.dpi, 0)
    draw(pen)
    pen:finish()
  end
end

return results
