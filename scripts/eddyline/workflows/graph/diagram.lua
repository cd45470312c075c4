-- The graph view.
local attributes = require "eddyline.workflows.graph.attributes"
local chips = require "eddyline.workflows.common.chips"
local ed = require "eddyline"
local glyphs = require "eddyline.workflows.graph.glyphs"
local histogram = require "eddyline.workflows.graph.histogram"
local placing = require "eddyline.workflows.graph.placing"

local color, value = ed.color, ed.value

local MOVE = 0.45 -- seconds
local EDGE_HUES = { ["L-P"] = 152, ["L-R"] = 62, ["P-R"] = 252 } -- that of the third kind

---@class eddyline.Diagram
---@field nodes eddyline.Node[] The largest first.
---@field layout eddyline.Placing
---@field inspection eddyline.Inspection
---@field selected table<eddyline.Node, true>
---@field guides table<eddyline.Node, eddyline.Guide[]>
---@field strokes table[]

---@param pane eddyline.Rect
---@param layout eddyline.Placing
---@return fun(spot: eddyline.Spot): number, number, number place Gives x, y and the radius.
local function mapping(pane, layout)
  local wide, high = math.max(pane.width - 84, 1) / placing.SIDE, math.max(pane.height - 160, 1) / placing.SIDE
  local scale = math.min(wide, high)
  wide, high = layout.circles[1] and scale or math.min(wide, 2 * scale),
    layout.circles[1] and scale or math.min(high, 2 * scale)
  return function(spot)
    return pane.x + pane.width / 2 + spot.x * wide, pane.y + pane.height / 2 - 30 + spot.y * high,
      spot.radius * math.min(scale ^ 0.8, 1.3)
  end
end

---@param kind string
---@return eddyline.Color
local function edge_color(kind)
  return color.from_oklch(0.68, EDGE_HUES[kind] and 0.12 or 0.05, EDGE_HUES[kind] or 320)
end

---What the split says of a node, and what else all its objects have in common that most of its siblings' do not.
---@param node eddyline.Node
---@param guides table<eddyline.Node, eddyline.Guide[]>
---@return string[]
local function words_of(node, guides)
  local words = { node.part.words }
  for i, guide in ipairs(node.parent and guides[node] or {}) do
    if not words[2] and guide.telling and guide.shared and guide.shared ~= words[1] then
      local alike = 0
      for _, other in ipairs(node.parent.children) do
        if guides[other] and guides[other][i].shared == guide.shared then alike = alike + 1 end
      end
      words[2] = 2 * alike <= #node.parent.children and guide.shared or nil
    end
  end
  words[2] = node.parent and node.parent.parent and node.parent.part.words or words[2]
  return words
end

---Each goes in the first free place around its node, in as many rows as fit; or is left out.
---@param canvas eddyline.Canvas
---@param shown eddyline.Diagram
---@param spots table<eddyline.Node, number[]>
---@param pane eddyline.Rect
---@param theme eddyline.Theme
local function draw_labels(canvas, shown, spots, pane, theme)
  local taken, style = {}, { size = #shown.nodes > 24 and 11 or 12.5, color = theme.ink, align = 0.5 }
  for i, node in ipairs(shown.nodes) do
    local x, y, radius = table.unpack(spots[node])
    taken[i] = { x = x - radius, y = y - radius, width = 2 * radius, height = 2 * radius }
  end
  local function put(rows, x, y, reach)
    local width, height = 0, #rows * (style.size + 2)
    for _, row in ipairs(rows) do width = math.max(width, (canvas:measure(row.text, style))) end
    for _, way in ipairs { { 0, 1 }, { 0, -1 }, { 1, 0 }, { -1, 0 }, { 0.4, 1 }, { -0.4, 1 }, { 0.4, -1 },
      { -0.4, -1 } } do
      local rect = { x = x + way[1] * (reach + width / 2) - width / 2,
        y = y + way[2] * (reach + height / 2) - height / 2, width = width, height = height }
      local free = rect.x > pane.x + 3 and rect.x + width < pane.x + pane.width - 3 and rect.y > pane.y
        + (shown.heading == "" and 3 or 38) and rect.y + height < pane.y + pane.height - (shown.histogram and 74 or 63)
      for _, other in ipairs(taken) do free = free and not chips.overlap(rect, other) end
      if free then
        taken[#taken + 1] = rect
        canvas:rect({ x = rect.x - 2, y = rect.y, width = width + 4, height = height },
          { fill = color.fade(theme.paper, 0.78), radius = 3 })
        for i, row in ipairs(rows) do
          canvas:text(row.text, rect.x + width / 2, rect.y + (i - 0.5) * (style.size + 2),
            value.merge(style, { color = row.color }))
        end
        return true
      end
    end
  end
  for _, node in ipairs({ table.unpack(shown.nodes, 1, math.min(#shown.nodes, 150)) }) do
    local x, y, radius = table.unpack(spots[node])
    local words, dim = words_of(node, shown.guides),
      shown.inspection.mode and not (shown.selected[node] or shown.inspection.shares[node])
    local rows = value.map(canvas:wrap(words[1], 104, style), function(text)
      return { text = text, color = dim and theme.faint or theme.ink }
    end)
    local reach = radius + ((shown.selected[node] or shown.inspection.shares[node]) and 9 or 4)
    if not (words[2]
      and put(value.merge(rows, { [#rows + 1] = { text = words[2], color = theme.faint } }), x, y, reach)) then
      put(rows, x, y, reach)
    end
  end
end

---@param canvas eddyline.Canvas
---@param shown eddyline.Diagram
---@param node eddyline.Node
---@param spot number[]
---@param theme eddyline.Theme
local function draw_node(canvas, shown, node, spot, theme)
  local x, y, radius = table.unpack(spot)
  local share, queried = shown.inspection.shares[node], value.find(shown.inspection.queried, node)
  local fill = shown.inspection.mode and not (share or queried) and color.mix(node.color, theme.paper, 0.65)
    or node.color
  if shown.selected[node] then
    canvas:circle(x, y, 1.12 * radius + 5, { fill = color.mix(theme.paper, "#ffd43b", queried and 0.55 or 0.15),
      stroke = queried and "#e0a800" or theme.edge })
  elseif share then
    canvas:circle(x, y, 1.12 * radius + 3.5, { fill = theme.paper, stroke = theme.rule, width = 3.5 })
    canvas:line(glyphs.arc(x, y, 1.12 * radius + 3.5, math.max(share, 0.015)), { stroke = theme.alarm, width = 3.5 })
  end
  glyphs.draw(canvas, node.kind, x, y, radius, fill, color.mix(fill, theme.ink, 0.3))
  local size = value.clamp(math.floor(1.24 * radius + 0.5) / 2, 9.5, 15) -- few sizes, since each is a font to load
  local style = { size = size, weight = 600, color = glyphs.ink_on(fill), align = 0.5 }
  local guides = shown.guidance and radius >= 17 and node.count > 1 and shown.guides[node] or {}
  if canvas:measure(tostring(node.count), style) < (node.kind.corners > 0 and 1.6 or 1.95) * radius then
    canvas:text(tostring(node.count), x, y + (guides[1] and 0.2 * radius or 0), style)
  end
  for i, guide in ipairs(guides) do
    local width, height = math.min(0.95 / #guides, 0.17) * radius, (0.04 + 0.36 * guide.share) * radius
    canvas:rect({ x = x + (i - 1 - #guides / 2) * width, y = y - 0.2 * radius - height, width = 0.75 * width,
      height = height }, { fill = color.fade(style.color, 0.72) })
  end
end

---@param canvas eddyline.Canvas
---@param shown eddyline.Diagram
---@param pane eddyline.Rect
---@param theme eddyline.Theme
local function draw_key(canvas, shown, pane, theme)
  local style, room = { size = 12, color = theme.faint },
    shown.histogram and histogram.rect(pane).x - 14 or pane.x + pane.width
  local x, y, items = pane.x + 22, pane.y + pane.height - 54, value.merge(shown.kinds)
  local placed = {}
  for _, stroke in ipairs(shown.strokes) do
    items[#items + 1] = not value.find(items, stroke.edge.type) and stroke.edge.type or nil
  end
  for i, item in ipairs(items) do
    local text = item.kind and ("%s  %s"):format(item.id, item.kind.noun) or item:gsub("%-", "–")
    local width = canvas:measure(text, style) + 34
    if x + width > room or i == #shown.kinds + 1 and #shown.kinds < 4 then x, y = pane.x + 22, y + 19 end
    placed[i], x = { x, y, text }, x + width
  end
  local rise = math.max(y - (pane.y + pane.height - 16), 0)
  for i, item in ipairs(items) do
    x, y = placed[i][1], placed[i][2] - rise
    if item.kind then
      glyphs.draw(canvas, item.kind, x + 6, y, 6, item.color, item.color)
    else
      canvas:line({ { x, y }, { x + 13, y } }, { stroke = edge_color(item), width = 2.5, round = true })
    end
    canvas:text(placed[i][3], x + 19, y, style)
  end
end

---@param canvas eddyline.Canvas
---@param shown eddyline.Diagram
---@param layout eddyline.Placing
---@param pane eddyline.Rect
---@param theme eddyline.Theme
local function draw(canvas, shown, layout, pane, theme)
  local place, spots, any = mapping(pane, shown.layout), {}, next(shown.selected)
  for _, node in ipairs(shown.nodes) do spots[node] = { place(layout[node]) } end
  for _, radius in ipairs(layout.circles) do
    local x, y = place { x = 0, y = 0, radius = 0 }
    canvas:circle(x, y, place { x = radius, y = 0, radius = 0 } - x, { stroke = theme.edge, dash = 4 })
  end
  for _, lit in ipairs { false, true } do
    for _, stroke in ipairs(shown.strokes) do
      if stroke.lit == lit then
        canvas:line({ spots[stroke.edge.from], spots[stroke.edge.to] },
          { width = 0.8 + 4 * stroke.share ^ 0.7, stroke = color.fade(edge_color(stroke.edge.type), lit and (
            #shown.strokes > 70 and 0.35 + 0.5 * stroke.share or 0.85) or any and 0.16 or 0.32 + 0.4 * stroke.share) })
      end
    end
  end
  if layout == shown.layout then draw_labels(canvas, shown, spots, pane, theme) end
  for _, node in ipairs(shown.nodes) do draw_node(canvas, shown, node, spots[node], theme) end
  local style = { size = 13.5, weight = 500, color = theme.faint, max_width = pane.width - 44 }
  local rows = canvas:wrap(shown.heading, style.max_width, { size = style.size, weight = style.weight })
  canvas:text(rows[1] or "", pane.x + 22, pane.y + (rows[2] and 13 or 20), style)
  canvas:text(table.concat(rows, " ", 2), pane.x + 22, pane.y + 29, style)
  if shown.legend then draw_key(canvas, shown, pane, theme) end
  if shown.histogram then histogram.draw(canvas, shown.histogram, histogram.rect(pane), theme) end
end

---@param canvas eddyline.Canvas
---@param shown eddyline.Diagram
---@param node eddyline.Node
---@param pane eddyline.Rect
---@param theme eddyline.Theme
local function draw_card(canvas, shown, node, pane, theme)
  local x, y, radius = mapping(pane, shown.layout)(shown.layout[node])
  local share, guides, width = shown.inspection.shares[node], shown.guides[node], 256
  local rows = canvas:wrap(node.label, width - 24, { size = 13, weight = 600 })
  local card = { width = width, height = 40 + 17 * (#rows + #guides), x = x + radius + 14 + width < pane.x + pane.width
    and x + radius + 14 or math.max(x - radius - 14 - width, pane.x + 2) }
  card.y = value.clamp(y - 24, pane.y + 4, math.max(pane.y + pane.height - card.height - 4, pane.y + 4))
  canvas:circle(x, y, 1.12 * radius + 8, { stroke = theme.accent, width = 2 })
  canvas:rect(card, { fill = theme.card, stroke = theme.edge, radius = 7 })
  for i, row in ipairs(rows) do
    canvas:text(row, card.x + 12, card.y + 17 * i, { size = 13, weight = 600, color = theme.ink })
  end
  local top = card.y + 17 * (#rows + 1)
  canvas:text(("%d of %d %s%s"):format(node.count, node.kind.count, node.kind.noun, share and (";  %.0f%% linked")
    :format(100 * share) or ""), card.x + 12, top, { size = 12, color = theme.faint, max_width = width - 20 })
  for i, guide in ipairs(guides) do
    local left, middle = card.x + 12, top + 5 + 17 * i
    canvas:rect({ x = left, y = middle - 5.5, width = 11, height = 11 },
      { fill = color.mix(theme.paper, theme.ink, guide.share), stroke = theme.faint })
    if guide.shared then
      canvas:line({ { left, middle - 5.5 }, { left + 11, middle + 5.5 }, { 0 / 0, 0 }, { left, middle + 5.5 },
        { left + 11, middle - 5.5 } }, { stroke = theme.alarm })
    end
    canvas:text(guide.shared or guide.name, left + 19, middle, { size = 12, color = theme.ink, max_width = width - 44 })
  end
end

---@param scene eddyline.Scene
---@return string
local function heading_of(scene)
  local inspection, selected = scene:get("inspection"), scene:get("selected")
  local named = #selected == 1 and selected[1].label or #selected .. " nodes"
  if not inspection.mode then return "" end
  local count = math.floor(inspection.found:summary().sum)
  if inspection.mode == "neighbors" then return ("%d objects are linked to %s"):format(count, named) end
  local all = scene:get("pairs")
  local pair = all[inspection.pair]
  return pair and ("pair %d of %d:  %d objects connect %s and %s")
    :format(inspection.pair, #all, pair.strength, selected[pair[1]].label, selected[pair[2]].label)
    or ("%d objects connect %d %s of %s"):format(count, #all, #all == 1 and "pair" or "pairs", named)
end

---Nodes glide from where they, or their nearest ancestors, were last drawn.
---@param shown eddyline.Diagram
---@param memory table
---@param now number
---@return eddyline.Placing
local function on_the_way(shown, memory, now)
  if memory.target ~= shown.layout then memory.target, memory.from, memory.since = shown.layout, memory.drawn, now end
  local t, layout = memory.from and math.min((now - memory.since) / MOVE, 1) or 1, { circles = shown.layout.circles }
  t, memory.drawn = value.smoothstep(t), {}
  for _, node in ipairs(shown.nodes) do
    local to, old = shown.layout[node], node
    while old and not (memory.from or {})[old.id] do old = old.parent end
    local from = old and memory.from[old.id] or to
    layout[node] = { x = from.x + t * (to.x - from.x), y = from.y + t * (to.y - from.y),
      radius = from.radius + t * (to.radius - from.radius) }
    memory.drawn[node.id], layout.moves = layout[node], layout.moves or t < 1 and not value.equal(from, to)
  end
  return layout.moves and layout or shown.layout
end

---@param scene eddyline.Scene
---@return eddyline.Drawing
return function(scene)
  local layout, theme, node_of, named = scene:get("layout"), ed.themes[scene.params.theme], scene:get("volume").node_of,
    scene:get("tree").named
  local shown = { nodes = { table.unpack(scene:get("visible")) }, layout = layout, inspection = scene:get("inspection"),
    selected = {}, guides = {}, strokes = scene:get("strokes"), kinds = scene:get("tree").roots, histogram = scene:get(
      "histogram"), heading = heading_of(scene), guidance = scene.params.guidance, legend = scene.params.legend }
  table.sort(shown.nodes, function(a, b)
    return layout[a].radius > layout[b].radius or layout[a].radius == layout[b].radius and a.number < b.number
  end)
  for _, node in ipairs(scene:get("selected")) do shown.selected[node] = true end
  for _, node in ipairs(shown.nodes) do
    shown.guides[node] = attributes.guidance(scene:get("attributes")[node.kind.id], node.part)
  end
  return {
    least_size = { 480, 480 },
    draw = function(canvas, pane) draw(canvas, shown, layout, pane, theme) end,
    live = function(memory, now)
      local current = on_the_way(shown, memory, now)
      return function(canvas, pane) draw(canvas, shown, current, pane, theme) end, current ~= layout
    end,
    pick = function(x, y, pane)
      local place = mapping(pane, layout)
      for _, node in ipairs(shown.nodes) do
        local at_x, at_y, radius = place(layout[node])
        if (x - at_x) ^ 2 + (y - at_y) ^ 2 < (radius + 4) ^ 2 then
          return { layer = "node", item = node.number, node = node.id, text = node.id }
        end
      end
      return shown.histogram and histogram.pick(shown.histogram, histogram.rect(pane), x, y)
        or { layer = "graph", item = 0 }
    end,
    hover = function(canvas, hit, pane)
      local node = named[node_of(hit)]
      if node and layout[node] then draw_card(canvas, shown, node, pane.rect, theme) end
    end,
    locate = function(id, pane) return mapping(pane, layout)(layout[named[id]]) end,
  }
end
