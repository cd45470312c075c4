-- Where the nodes go, in a square of SIDE points, and which edges are drawn.
local ed = require "eddyline"

local errors, value = ed.errors, ed.value

local placing = { stages = {}, SIDE = 640, RINGS = { 0.48, 0.76, 1 } }
local stages = placing.stages

local HOLD = 0.35 -- to an old place, beside the sum of a node's other weights
local MOST_TIES = 160

---@param text string Such as "L-R=5, R-P=0".
---@return table<string, integer>
function placing.edge_limits(text)
  local limits = {}
  for item in text:gmatch("[^,%s]+") do
    local a, b, count = item:match("^([%w_]+)%-([%w_]+)=(%d+)$")
    if not a then errors.raise("each of edge_limits is like L-R=5, not %s", value.show(item)) end
    limits[a .. "-" .. b], limits[b .. "-" .. a] = tonumber(count), tonumber(count)
  end
  return limits
end

---@param scene eddyline.Scene
---@return { [integer]: eddyline.Node, numbers: table<eddyline.Node, integer> }
function stages.visible(scene)
  local visible, hidden = { numbers = {} }, scene:get("hidden")
  for _, leaf in ipairs(scene:get("tree").leaves) do
    if not hidden[leaf] then visible[#visible + 1], visible.numbers[leaf] = leaf, #visible + 1 end
  end
  return visible
end

---Nodes are nearer the more of their weight of one type they share.
---@param scene eddyline.Scene
---@return eddyline.Array distances Between each two, row after row.
local function distances_of(scene)
  local visible, totals, rows = scene:get("visible"), {}, {}
  local count, numbers = #visible, visible.numbers
  for _, node in ipairs(scene:get("tree").leaves) do totals[node] = {} end
  for _, edge in ipairs(scene:get("edges")) do
    local a, b = totals[edge.from], totals[edge.to]
    a[edge.type], b[edge.type] = (a[edge.type] or 0) + edge.weight, (b[edge.type] or 0) + edge.weight
  end
  for _, edge in ipairs(scene:get("edges")) do
    if #rows >= 3 * count + 100 then break end
    rows[#rows + 1] = numbers[edge.from] and numbers[edge.to] and { numbers[edge.from], numbers[edge.to],
      2 - 1.3 * math.sqrt(edge.weight / math.min(totals[edge.from][edge.type], totals[edge.to][edge.type])) } or nil
  end
  rows = ed.array(rows, { width = 3 })
  local distances = ed.solve.distances { nodes = count, from = rows:column(1), to = rows:column(2),
    lengths = rows:column(3), sources = ed.array.range(1, count, count), each = true }:reshape(1)
  return distances:min(math.max(distances:summary().max, 1.5) * 1.1)
end

---A node's old place; or else the middle of its old descendants', or near its nearest ancestor's.
---@param places table<string, number[]>
---@param node eddyline.Node
---@param i integer
---@return number[] start Of x, y, and how firmly it holds.
local function start_of(places, node, i)
  if places[node.id] then return { places[node.id][1], places[node.id][2], 1 } end
  local from, x, y, count = node, 0, 0, 0
  while from and not places[from.id] do from = from.parent end
  for _, id in ipairs(not from and value.keys(places) or {}) do
    if id:sub(1, #node.id + 1) == node.id .. "/" then x, y, count = x + places[id][1], y + places[id][2], count + 1 end
  end
  local at, reach = from and places[from.id] or count > 0 and { x / count, y / count }, 0.1
  if not at then at, reach = { 0, 0 }, math.sqrt(i) / 2 end
  return { at[1] + reach * math.cos(2.4 * i), at[2] + reach * math.sin(2.4 * i), 0.02 }
end

---Stress majorization (Gansner, Koren and North), with old nodes held to their places.
---@param scene eddyline.Scene
---@return eddyline.Array places
function stages.standard(scene)
  local visible = scene:get("visible")
  local count, each = #visible, ed.array.range(1, #visible, #visible)
  local starts = ed.array(value.map(visible, function(node, i) return start_of(scene.state.places or {}, node, i) end),
    { width = 3 })
  if count < 2 then return starts:column(1, 2) end
  local rows = each:lt(each:reshape(count)):reshape(1):find()
  local from = ((rows - 1) / count):floor()
  local lengths, to = distances_of(scene):gather(rows), rows - from * count
  local weights = ed.array { 1 } / (lengths * lengths)
  return (ed.solve.stress_layout { nodes = count, from = from + 1, to = to, lengths = lengths,
    weights = weights, start = starts:column(1, 2),
      holds = starts:column(3) * (HOLD * 2 * weights:summary().sum / count), iterations = 14 })
end

---Pushes apart the discs that are too near.
---@param places eddyline.Array
---@param radii eddyline.Array
---@return eddyline.Array
local function parted(places, radii)
  local gap, half = math.min(0.42 * placing.SIDE / math.sqrt(#radii), 64), placing.SIDE / 2
  local each, low, high = ed.array.range(1, #radii, #radii), radii - half, -radii + half
  for _ = 1, #radii > 1 and 3 or 0 do
    local count = math.min(#radii - 1, 6)
    local a, b = (each + ed.array(1, { width = count })):reshape(1),
      ed.geometry.neighbors { points = places, queries = places, groups = each, query_groups = each,
        count = count }:reshape(1)
    local wanted = radii:gather(a) + radii:gather(b) + gap
    for _ = 1, 7 do
      local way = places:gather(b) - places:gather(a) + { 0.01, 0.02 }
      local push = way * ((wanted / way:norm() - 1):max(0) * 0.22)
      places = places:add_at(b, push):add_at(a, -push):max(low):min(high)
    end
  end
  return places
end

---Each node moves out or in to its ring, and those on one are spaced evenly, in the order that they had.
---@param layout eddyline.Placing
---@param visible eddyline.Node[]
---@param rings table<eddyline.Node, integer>
local function onto_rings(layout, visible, rings)
  local members, used, half = { [0] = {}, {}, {}, {} }, 0, placing.SIDE / 2 - 24
  for _, node in ipairs(visible) do
    table.insert(members[rings[node]],
      { spot = layout[node], angle = math.atan(layout[node].y, layout[node].x), number = node.number })
    used = math.max(used, rings[node])
  end
  local inner = #members[0] > 1 and math.min(0.1 + 0.04 * #members[0], 0.4) or 0
  for ring = 0, used do
    local own, sine, cosine = members[ring], 0, 0
    local radius =
      half * (inner + (1 - inner) * (ring == 0 and 0 or placing.RINGS[ring] / placing.RINGS[math.max(used, 2)]))
    table.sort(own, function(a, b) return a.angle < b.angle or a.angle == b.angle and a.number < b.number end)
    for i, one in ipairs(own) do
      sine, cosine = sine + math.sin(one.angle - 2 * math.pi * i / #own),
        cosine + math.cos(one.angle - 2 * math.pi * i / #own)
    end
    for i, one in ipairs(own) do
      local angle = math.atan(sine, cosine) + 2 * math.pi * i / #own
      one.spot.x, one.spot.y = radius * math.cos(angle), radius * math.sin(angle)
      one.spot.radius =
        math.min(one.spot.radius, 24, #own > 1 and math.max(0.62 * radius * math.sin(math.pi / #own), 2) or 24)
    end
    layout.circles[#layout.circles + 1] = (ring == 1 or ring == 2) and radius or nil
  end
end

---@alias eddyline.Spot { x: number, y: number, radius: number }
---@alias eddyline.Placing { [eddyline.Node]: eddyline.Spot, circles: number[] }

---@param scene eddyline.Scene
---@return number[][] rows Of x, y and the radius.
function stages.spread(scene)
  local visible, standard = scene:get("visible"), scene:get("standard")
  if not visible[1] then return {} end
  local largest = math.min(0.24 * placing.SIDE / math.sqrt(#visible), 40)
  local radii = ed.array(value.map(visible, function(node)
    return largest * (0.42 + 0.58 * math.sqrt(node.count / node.kind.count))
  end))
  local x, y = standard:column(1):summary(), standard:column(2):summary()
  local side = (placing.SIDE - 2 * largest) * math.min(0.35 + #visible / 16, 1)
  local places = (standard - { (x.min + x.max) / 2, (y.min + y.max) / 2 }) * { side / math.max(x.max - x.min, 0.5),
    side / math.max(y.max - y.min, 0.5) }
  return ed.array.columns(parted(places, radii), radii):table()
end

---@param scene eddyline.Scene
---@return eddyline.Placing
function stages.layout(scene)
  local visible, layout, rings = scene:get("visible"), { circles = {} },
    scene.params.rings and scene:get("inspection").rings
  for i, row in ipairs(scene:get("spread")) do layout[visible[i]] = { x = row[1], y = row[2], radius = row[3] } end
  if rings then onto_rings(layout, visible, rings) end
  return layout
end

---The heaviest of each node and of each type that concerns what was last done, and those that an inspection or a
---selection lights.
---@param scene eddyline.Scene
---@return { edge: eddyline.Edge, lit: boolean, share: number }[] strokes The lightest first.
function stages.strokes(scene)
  local limits, numbers, inspection = placing.edge_limits(scene.params.edge_limits), scene:get("visible").numbers,
    scene:get("inspection")
  local focus, chosen, counts, heaviest, strokes, ties = scene.state.focus, {}, {}, {}, {}, 0
  for i, node in ipairs(inspection.queried) do
    chosen[node] = true
    if inspection.mode then focus = (i == 1 or focus == node.kind.id) and node.kind.id or nil end
  end
  for _, edge in ipairs(scene:get("edges")) do
    local a, b, limit = edge.from, edge.to, limits[edge.type] or scene.params.edges
    if numbers[a] and numbers[b] and limit > 0 and (not focus or a.kind.id == focus or b.kind.id == focus) then
      local lit = ties < MOST_TIES and ((inspection.ties[a] or {})[b] or (inspection.ties[b] or {})[a]
        or not inspection.mode and (chosen[a] or chosen[b])) or false
      counts[edge.type], heaviest[edge.type], ties = (counts[edge.type] or 0) + 1, heaviest[edge.type] or edge.weight,
        ties + (lit and 1 or 0)
      if lit or counts[edge.type] <= limit or not (counts[a] and counts[b]) then
        counts[a], counts[b] = 1, 1
        table.insert(strokes, 1, { edge = edge, lit = lit, share = edge.weight / heaviest[edge.type] })
      end
    end
  end
  return strokes
end

return placing
