-- The history view: the tree of splits, with a fisheye where its leaves crowd.
local ed = require "eddyline"
local glyphs = require "eddyline.workflows.graph.glyphs"

local color, value = ed.color, ed.value

local ROW, LEAST_ROW, RADIUS = 22, 12, 5

---@class eddyline.History
---@field tree eddyline.Tree
---@field depth integer
---@field selected table<eddyline.Node, true>
---@field hidden table<eddyline.Node, true>

---@param shown eddyline.History
---@param pane eddyline.Rect
---@param focus? number Where the lens is (Sarkar and Brown, "Graphical Fisheye Views of Graphs").
---@return fun(node: eddyline.Node): number, number, number place Gives x, y, and the height of its row.
---@return boolean crowded
local function mapping(shown, pane, focus)
  local count, column = math.max(#shown.tree.leaves, 1), math.min((pane.width - 190) / shown.depth, 118)
  local row = math.min((pane.height - 26) / count, ROW)
  local top, bottom = pane.y + (pane.height - row * count) / 2, pane.y + (pane.height + row * count) / 2
  local function lens(y)
    if not focus or row >= LEAST_ROW then return y end
    local power, reach = 1.7 * LEAST_ROW / row - 1, (y > focus and bottom or top) - focus
    local share = reach ~= 0 and value.clamp((y - focus) / reach, 0, 1) or 0
    return focus + reach * (power + 1) * share / (power * share + 1)
  end
  return function(node)
    local y = top + row * ((node.leaves[1].number + node.leaves[#node.leaves].number) / 2 - 0.5)
    return pane.x + 40 + math.max(column, 14) * (node.depth - 1), lens(y), lens(y + row / 2) - lens(y - row / 2)
  end, row < LEAST_ROW
end

---@param canvas eddyline.Canvas
---@param shown eddyline.History
---@param pane eddyline.Rect
---@param theme eddyline.Theme
---@param focus? number
local function draw(canvas, shown, pane, theme, focus)
  local place, free = mapping(shown, pane, focus), -math.huge
  local function branch(from_x, from_y, node)
    local x, y, row = place(node)
    local bend, hidden, selected = math.max(from_x + 8, x - 14), true, true
    canvas:line({ { from_x, from_y }, { bend, from_y }, { bend, y }, { x, y } }, { stroke = theme.edge, round = true })
    for _, child in ipairs(node.children) do branch(x, y, child) end
    for _, leaf in ipairs(node.leaves) do
      hidden, selected = hidden and shown.hidden[leaf], selected and shown.selected[leaf]
    end
    local fill, radius = hidden and theme.edge or node.color,
      node.rule and RADIUS or value.clamp(0.42 * row, 1.2, RADIUS)
    if selected then canvas:circle(x, y, 1.6 * radius + 0.5, { fill = color.mix(theme.paper, "#ffd43b", 0.7) }) end
    glyphs.draw(canvas, node.kind, x, y, radius, fill, color.mix(fill, theme.ink, 0.25))
    local style = { size = value.clamp(0.8 * row, 9.5, 12), color = hidden and theme.edge or theme.ink,
      max_width = math.max(pane.x + pane.width - x - 60, 1) }
    if node.rule then
      canvas:text(node.rule.by, x + 9, y - 8,
        { size = 10.5, color = theme.faint, max_width = math.max(place(node.children[1]) - x - 25, 1) })
    elseif y - style.size / 2 >= free and (row >= 9.5 or not focus and node.count * 12 > node.kind.count) then
      free = y + style.size / 2
      canvas:text(node.part.words, x + 11, y, style)
      canvas:text("· " .. node.count, x + 15 + math.min(canvas:measure(node.part.words, style), style.max_width), y,
        { size = style.size, color = hidden and theme.edge or theme.faint })
    end
  end
  for _, root in ipairs(shown.tree.roots) do branch(pane.x + 16, pane.y + pane.height / 2, root) end
  canvas:circle(pane.x + 16, pane.y + pane.height / 2, 2.5, { fill = theme.faint })
end

---@param scene eddyline.Scene
---@return eddyline.Drawing
return function(scene)
  local shown = { tree = scene:get("tree"), hidden = scene:get("hidden"), selected = {}, depth = 1 }
  local theme, node_of = ed.themes[scene.params.theme], scene:get("volume").node_of
  for _, leaf in ipairs(shown.tree.leaves) do shown.depth = math.max(shown.depth, leaf.depth - 1) end
  for _, leaf in ipairs(scene:get("selected")) do shown.selected[leaf] = true end
  return {
    draw = function(canvas, pane) draw(canvas, shown, pane, theme) end,
    pick = function(x, y, pane)
      local place, hit, least = mapping(shown, pane, y), { layer = "history", item = 0, focus = y }, 11
      for _, id in ipairs(value.keys(shown.tree.named)) do
        local node = shown.tree.named[id]
        local at_x, at_y = place(node)
        local miss = math.abs(y - at_y) + math.max(at_x - 5 - x, x - at_x - (node.rule and 5 or 140), 0)
        if miss < least then least, hit.layer, hit.node, hit.text = miss, "node", id, id end
      end
      return hit
    end,
    hover = function(canvas, hit, pane)
      local place, crowded = mapping(shown, pane.rect, hit.focus)
      if crowded and hit.focus then
        canvas:rect(pane.rect, { fill = theme.paper })
        draw(canvas, shown, pane.rect, theme, hit.focus)
      end
      local node = shown.tree.named[node_of(hit)]
      if not node then return end
      local x, y = place(node)
      canvas:circle(x, y, RADIUS + 4, { stroke = theme.accent, width = 2 })
    end,
    locate = function(id, pane) return mapping(shown, pane)(shown.tree.named[id]) end,
  }
end
