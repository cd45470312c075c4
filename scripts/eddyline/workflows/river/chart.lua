-- The river view. It is drawn in 2D, so it is the same in the window and as vectors.
local chips = require "eddyline.workflows.common.chips"
local ed = require "eddyline"
local frame = require "eddyline.workflows.river.frame"
local highlights = require "eddyline.workflows.river.highlights"
local quantity = require "eddyline.workflows.common.quantity"

local color, labels, value = ed.color, ed.labels, ed.value

local PERIODS = { 1 / 18, 1 / 110 } -- of the waves at the least torsion and at the most, as shares of the whole length
local WAVE = 8 -- their greatest height, in points

---All that the drawing needs, gathered while the scene is at hand.
---@class eddyline.Chart
---@field valley eddyline.Valley
---@field rivers eddyline.River[]
---@field lit eddyline.Highlights
---@field network eddyline.Network
---@field window number[]?
---@field minimap number[]?
---@field clear boolean The rivers keep off each other, so they are opaque.
---@field branch_labels boolean
---@field per_x number|false The time in a unit of x, if they are aligned by time.
---@field title string Of the axis.
---@field key string|false What the marks mean.
---@field wave number The waves' greatest height before zooming, in points.
---@field heights? number[] Of the waves, from 0 to 1, by node.
---@field rates? number[] Their turns in a unit of x.
---@field sizes? number[] Of the ellipses, from 0 to 1.

---@param values eddyline.Array
---@param least number What counts as none.
---@return eddyline.Array shares Of nearly the greatest.
local function shares_of(values, least) return (values / math.max(values:quantile(0.97), least)):min(1) end

---@param chart eddyline.Chart
---@param number integer Of a branch.
---@param theme eddyline.Theme
---@return eddyline.Color fill, eddyline.Color ink
local function colors_of(chart, number, theme)
  local own = chart.rivers[chart.valley[number].reach.river].color
  if not chart.lit.lit[number] then own = color.mix(color.mix(own, theme.edge, 0.75), theme.paper, 0.25) end
  return color.mix(own, theme.paper, 0.42), color.mix(own, theme.ink, chart.lit.lit[number] and 0.3 or 0.1)
end

---@param banks eddyline.Banks
---@param map eddyline.ChartMap
---@return number[][] outline Along one bank, and back along the other.
local function outline_of(banks, map)
  local points, count = {}, #banks.x
  for i, x in ipairs(banks.x) do
    points[i], points[2 * count + 1 - i] = { map.place(x, banks.high[i]) }, { map.place(x, banks.low[i]) }
  end
  return points
end

---The banks, and the ends at which no other branch joins.
---@param chart eddyline.Chart
---@param banks eddyline.Banks
---@param outline number[][]
---@return number[][]
local function shore_of(chart, banks, outline)
  local joined, count, gap = { [-banks.reach.sense] = true }, #banks.x, { 0 / 0, 0 }
  for _, child in ipairs(banks.reach.children) do joined[chart.valley[child].reach.sense] = true end
  local shore = value.merge(outline)
  shore[#shore + 1] = not joined[-1] and outline[1] or nil
  if joined[1] then table.insert(shore, count + 1, gap) end
  return shore
end

---@param canvas eddyline.Canvas
---@param chart eddyline.Chart
---@param banks eddyline.Banks
---@param map eddyline.ChartMap
---@param ink eddyline.Color
local function draw_trend(canvas, chart, banks, map, ink)
  local points, phase, rect = {}, 0, map.rect
  for i = 2, #banks.x do
    local from, to = banks.nodes[i - 1], banks.nodes[i]
    local x0, y0 = map.place(banks.x[i - 1], banks.middle[i - 1])
    local x1, y1 = map.place(banks.x[i], banks.middle[i])
    local turns = (banks.x[i] - banks.x[i - 1]) * (chart.rates[from] + chart.rates[to]) / 2
    local parts = x1 > rect.x - 50 and x0 < rect.x + rect.width + 50 and math.min(math.ceil(turns * 14), 200) or 1
    for part = i == 2 and 0 or 1, parts do
      local t = part / math.max(parts, 1)
      local height = (chart.heights[from] + t * (chart.heights[to] - chart.heights[from])) * map.wave
        * math.min((i - 2 + t) / 5, (#banks.x - i + 1 - t) / 5, 1) -- so that it meets the next branch's
      points[#points + 1] =
        { x0 + t * (x1 - x0), y0 + t * (y1 - y0) + height * math.sin(2 * math.pi * (phase + t * turns)) }
    end
    phase = phase + turns
  end
  canvas:line(points, { stroke = ink, width = 1.15, round = true })
end

---@param canvas eddyline.Canvas
---@param chart eddyline.Chart
---@param banks eddyline.Banks
---@param map eddyline.ChartMap
---@param ink eddyline.Color
---@param theme eddyline.Theme
local function draw_ellipses(canvas, chart, banks, map, ink, theme)
  local last = -math.huge
  for i, along in ipairs(banks.x) do
    local x, y = map.place(along, banks.middle[i])
    if x - last >= 13 and i > 1 and x > map.rect.x - 5 and x < map.rect.x + map.rect.width + 5 then
      local points, half = {}, 1 + 1.7 * map.wave * chart.sizes[banks.nodes[i]]
      for k = 1, 20 do points[k] = { x + 2.8 * math.cos(k * math.pi / 10), y + half * math.sin(k * math.pi / 10) } end
      canvas:line(points, { fill = color.fade(theme.paper, 0.75), stroke = ink, width = 0.9, closed = true })
      last = x
    end
  end
end

---@param chart eddyline.Chart
---@param map eddyline.ChartMap
---@param node integer
---@return number[] top, number[] bottom
local function ends_of(chart, map, node)
  local banks = chart.valley[chart.network.reach:get(node)]
  local i = node - banks.reach.first + (banks.reach.sense > 0 and 2 or 1)
  return { map.place(banks.x[i], banks.high[i]) }, { map.place(banks.x[i], banks.low[i]) }
end

---@param canvas eddyline.Canvas
---@param chart eddyline.Chart
---@param map eddyline.ChartMap
---@param theme eddyline.Theme
local function draw_rivers(canvas, chart, map, theme)
  for _, lit in ipairs { false, true } do
    for number, banks in ipairs(chart.valley) do
      if chart.lit.lit[number] == lit then
        local outline, fill, ink = outline_of(banks, map), colors_of(chart, number, theme)
        -- The thin stroke closes the seam to the next branch.
        canvas:line(outline, { fill = chart.clear and fill or color.fade(fill, 0.7),
          stroke = chart.clear and fill or nil, width = 0.7, closed = true })
        canvas:line(shore_of(chart, banks, outline), { stroke = color.mix(ink, fill, 0.35), width = 1, round = true })
        if chart.lit.branches[number] then canvas:line(outline, { stroke = theme.ink, width = 2, closed = true }) end
        if chart.heights then draw_trend(canvas, chart, banks, map, ink) end
        if chart.sizes then draw_ellipses(canvas, chart, banks, map, ink, theme) end
      end
    end
  end
  for _, seed in ipairs(chart.network.seeds:table()) do
    local top, bottom = ends_of(chart, map, seed)
    local _, ink = colors_of(chart, chart.network.reach:get(seed), theme)
    canvas:line({ top, bottom }, { stroke = ink, width = 2 })
    for _, at in ipairs { top, bottom } do canvas:circle(at[1], at[2], 3, { fill = ink, stroke = theme.paper }) end
  end
  for _, focal in ipairs(chart.lit.vertices) do
    local top, bottom = ends_of(chart, map, focal.node)
    local y = top[2] + focal.share * (bottom[2] - top[2])
    for radius = 22, 7, -5 do canvas:circle(top[1], y, radius, { fill = color.fade(theme.alarm, 0.13) }) end
    canvas:circle(top[1], y, 4, { fill = theme.alarm, stroke = theme.paper, width = 1.5 })
  end
end

---@param canvas eddyline.Canvas
---@param chart eddyline.Chart
---@param map eddyline.ChartMap
---@param theme eddyline.Theme
local function draw_labels(canvas, chart, map, theme)
  local place = chips.placer(canvas, map.rect)
  for _, roots in ipairs { true, false } do
    for number, banks in ipairs(chart.valley) do
      local reach, river, places = banks.reach, chart.rivers[banks.reach.river], {}
      local _, ink = colors_of(chart, number, theme)
      local chip = { text = reach.label .. (roots and river.note and "  " .. river.note or ""),
        size = roots and 13 or 10.5, color = color.mix(ink, river.color, chart.lit.lit[number] and 0.5 or 0),
        ring = chart.lit.branches[number] and theme.ink or nil }
      if roots and not reach.parent then
        local top, bottom = ends_of(chart, map, chart.network.seeds:get(reach.river))
        places = chips.around(value.clamp(top[1] - 18 - 3.4 * (#chip.text - 1), map.rect.x + 14 + 3.4 * #chip.text,
          map.rect.x + map.rect.width - 14 - 3.4 * #chip.text), (top[2] + bottom[2]) / 2)
      elseif not roots and reach.parent and (chart.branch_labels or chip.ring) then
        for _, share in ipairs { 0.5, 0.7, 0.3, 0.85, 0.15 } do
          local i = math.ceil(share * #banks.x)
          local long = map.place(banks.x[#banks.x], 0) - map.place(banks.x[1], 0) > 20 + 16 * #chip.text
          places[#places + 1] = (long or chip.ring) and { map.place(banks.x[i], (banks.low[i] + banks.high[i]) / 2) }
            or nil
        end
      end
      place(chip, places)
    end
  end
end

---@param canvas eddyline.Canvas
---@param chart eddyline.Chart
---@param map eddyline.ChartMap
---@param pane eddyline.Rect
---@param theme eddyline.Theme
local function draw_axis(canvas, chart, map, pane, theme)
  local rect, style = map.rect, { size = 13, color = theme.faint, align = 0.5 }
  local y, right = canvas:snap(rect.y + rect.height + 8, 1), rect.x + rect.width
  local title = chart.title
  canvas:line({ { rect.x, y }, { right, y } }, { stroke = theme.edge })
  if chart.per_x then
    local ends = { map.back(rect.x, 0) * chart.per_x, map.back(right, 0) * chart.per_x }
    local marks = ed.figure.ticks(canvas, ends, rect.width * 0.7, style)
    for _, tick in ipairs(marks) do
      local x = canvas:snap(map.place(tick.value / chart.per_x, 0), 1)
      canvas:line({ { x, rect.y }, { x, y } }, { stroke = color.fade(theme.rule, 0.7) })
      canvas:line({ { x, y }, { x, y + 4 } }, { stroke = theme.faint })
      canvas:text(tick.label, x, y + 15, style)
    end
    title = title .. marks.suffix
  end
  local heading = { size = 15, weight = 500, color = theme.ink, max_width = rect.width }
  canvas:text(title, rect.x, pane.y + pane.height - 16, heading)
  local room = rect.width - canvas:measure(title, heading) - 30
  if chart.key and room > 120 then
    canvas:text(chart.key, right, pane.y + pane.height - 16,
      { size = 12.5, color = theme.faint, align = 1, max_width = room })
  end
end

---@param canvas eddyline.Canvas
---@param chart eddyline.Chart
---@param map eddyline.ChartMap
---@param theme eddyline.Theme
local function draw_minimap(canvas, chart, map, theme)
  local small = map.minimap
  canvas:rect(small.card, { fill = theme.paper, stroke = theme.edge, radius = 6 })
  for dx = -6, 6, 6 do
    canvas:circle(small.card.x + small.card.width / 2 + dx, small.card.y + 7, 1.3, { fill = theme.faint })
  end
  for number, banks in ipairs(chart.valley) do
    local fill, ink = colors_of(chart, number, theme)
    canvas:line(outline_of(banks, small),
      { fill = color.mix(fill, ink, 0.3), stroke = color.mix(fill, ink, 0.3), width = 0.5, closed = true })
  end
  for _, focal in ipairs(chart.lit.vertices) do
    canvas:line({ ends_of(chart, small, focal.node) }, { stroke = theme.alarm, width = 2, round = true })
  end
  local left, top = small.place(map.back(map.rect.x, map.rect.y))
  local right, bottom = small.place(map.back(map.rect.x + map.rect.width, map.rect.y + map.rect.height))
  canvas:rect({ x = left, y = top, width = right - left, height = bottom - top },
    { stroke = theme.accent, fill = color.fade(theme.accent, 0.1), width = 1.5 })
end

---@param chart eddyline.Chart
---@param x number
---@param y number
---@param pane eddyline.Rect
---@return eddyline.Hit
local function pick(chart, x, y, pane)
  local map = frame.map(chart, pane)
  local hit, least = { layer = "rivers", item = 0, map = map }, 4
  if map.minimap and frame.contains(map.minimap.card, x, y) then
    return { layer = frame.contains(map.minimap.rect, x, y) and "mini-map" or "mini-map's frame", item = 0, map = map }
  end
  local along = map.back(x, y)
  for number, banks in ipairs(chart.valley) do
    local i = 1
    while banks.x[i + 1] and banks.x[i + 1] + banks.x[i] < 2 * along do i = i + 1 end
    local left, top = map.place(banks.x[1], banks.high[i])
    local right, bottom = map.place(banks.x[#banks.x], banks.low[i])
    -- Of rivers that overlap, the one whose middle is nearest.
    local miss = math.max(left - x, x - right, top - y, y - bottom, 0) + math.abs((top + bottom) / 2 - y) / 1000
    if miss < least then
      local timeline = banks.reach.timelines[banks.nodes[i] - banks.reach.first + 1]
      least, hit.item, hit.node, hit.share = miss, number, banks.nodes[i],
        value.clamp((y - top) / math.max(bottom - top, 1e-9), 0, 1)
      hit.text = ("%s     time %.4g     length %.4g"):format(banks.reach.label, timeline.time, timeline.length)
    end
  end
  return hit
end

---@param scene eddyline.Scene
---@return eddyline.Drawing
return function(scene)
  local p, valley, network = scene.params, scene:get("valley"), scene:get("network")
  local timed, parts = not scene:get("horizontal").springs, { "width: length of the timeline" }
  local chart = {
    valley = valley, network = network, rivers = scene:get("rivers"), lit = scene:get("highlights"),
    clear = p.clearance,
    window = scene.state.window, minimap = scene.state.minimap, branch_labels = p.labels == "branches",
    per_x = timed and scene:get("duration") / p.timelines / 4,
    title = timed and labels.quantity(scene.field, "time"):gsub(" since .*", ")") .. " from the seeding curve"
      or ("downstream, aligned by %s  →"):format(p.similarity:upper()),
  }
  if p.trend then
    local trend, span = scene:get("trend"), valley.bounds[2] - valley.bounds[1]
    chart.heights = shares_of(trend.curvature, 0.01):table()
    chart.rates = ((1 / PERIODS[1] + shares_of(trend.torsion, 0.01) * (1 / PERIODS[2] - 1 / PERIODS[1])) / span):table()
    parts[#parts + 1] = "wave height: curvature   ·   frequency: torsion"
  end
  if p.ellipses ~= "none" then
    local values = scene:get("marked")
    local low, high = p.ellipses ~= "speed" and p.ellipses ~= "vorticity" and values:summary().min or 0,
      values:summary().max
    chart.sizes = ((values - low) / math.max(high - low, 1e-300)):table()
    parts[#parts + 1] = ("ellipses: %s, %.3g to %.3g"):format(quantity.title(scene.field, p, p.ellipses), low, high)
  end
  chart.key, chart.wave = p.legend and table.concat(parts, "   ·   "), WAVE
  local pointed, named, theme = highlights.pointed(scene), p.labels ~= "none", ed.themes[p.theme]
  return {
    draw = function(canvas, pane)
      local map = frame.map(chart, pane)
      draw_axis(canvas, chart, map, pane, theme)
      canvas:clip(map.shown, function()
        draw_rivers(canvas, chart, map, theme)
        if named then draw_labels(canvas, chart, map, theme) end
      end)
      if map.minimap then draw_minimap(canvas, chart, map, theme) end
    end,
    pick = function(x, y, pane) return pick(chart, x, y, pane) end,
    hover = function(canvas, hit, pane)
      local map = frame.map(chart, pane.rect)
      for _, node in ipairs(pointed(hit)) do
        canvas:clip(map.shown, function()
          canvas:line({ ends_of(chart, map, node) }, { stroke = theme.ink, width = 2.5, round = true })
        end)
        if map.minimap then
          canvas:line({ ends_of(chart, map.minimap, node) }, { stroke = theme.ink, width = 2, round = true })
        end
      end
    end,
  }
end
