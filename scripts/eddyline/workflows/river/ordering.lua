-- Where the timelines go across the rivers: the paper's vertical ordering. Lengths are in cells.
local ed = require "eddyline"

local value = ed.value

local stages = {}

local MU = 1e-5 -- the paper's
local LEAST_DISTANCE = 1 -- in 1 / δ²
local REACH = { 2.5, 14 } -- bounds on the cutoff: it takes in the next timeline, and no weight under a thousandth
local NEAREST, MOST_PAIRS = 2, 300000 -- of a branch, each way; where timelines bunch up, all would be far too many
local LEAST_GAP, EASE = 0.3, 0.93 -- of lambda; and what is left of a lift in the next column
local STATIONS = 40
local COLUMN, PAD = 4, 3 -- lanes are worked out in columns this wide, and kept this many beyond a branch's ends

---@param scene eddyline.Scene
---@return eddyline.Array reaches For each node, how far along x it has neighbours.
function stages.cutoffs(scene)
  local network, parts = scene:get("network"), {}
  for river = 1, #network.seeds do
    local own = network.river:eq(river)
    parts[river] = select(3, ed.solve.match { costs = scene:get("distances"), rows = own:find(),
      columns = own:eq(#network.seeds > 1 and 0 or 1):find() })
  end
  return (ed.array.stack(table.unpack(parts)) * (0.2 / network.cell)):max(REACH[1]):min(REACH[2])
end

---@param scene eddyline.Scene
---@return eddyline.Array distances Row after row, in one column.
function stages.distance_list(scene) return scene:get("distances"):reshape(1) end

---The pairs of timelines that lie side by side: on different rivers, or on branches of which neither leads to the
---other.
---@param scene eddyline.Scene
---@return { from: eddyline.Array, to: eddyline.Array, distances: eddyline.Array, weights: eddyline.Array }
function stages.neighbours(scene)
  local network, x = scene:get("network"), scene:get("horizontal").x
  local count, from, to = #network.reaches, ed.solve.pairs_within { values = x, reaches = scene:get("cutoffs"),
    groups = network.reach, each = NEAREST, most = MOST_PAIRS // network.count }
  local in_line = ed.array(count * count, { type = "uint8" })
  for number in ipairs(network.reaches) do
    local above = number
    while above do
      in_line:add_at({ (number - 1) * count + above, (above - 1) * count + number }, 1)
      above = network.reaches[above].parent
    end
  end
  local rows = in_line:gather((network.reach:gather(from) - 1) * count + network.reach:gather(to)):eq(0):find()
  from, to = from:gather(rows), to:gather(rows)
  local distances = scene:get("distance_list"):gather((from - 1) * network.count + to) / network.cell
  local floored = distances:max(LEAST_DISTANCE)
  return { from = from, to = to, distances = distances,
    weights = ((x:gather(from) - x:gather(to)):abs() / -2):exp() / (floored * floored * math.sqrt(2 * math.pi)) }
end

---@param scene eddyline.Scene
---@param lengths eddyline.Array Between the neighbours.
---@return eddyline.Springs
local function springs_of(scene, lengths)
  local network, near = scene:get("network"), scene:get("neighbours")
  local along = ed.array(#network.earlier)
  return { nodes = network.count, from = ed.array.stack(near.from, network.earlier),
    to = ed.array.stack(near.to, network.later),
    lengths = ed.array.stack(lengths, along + MU),
    weights = ed.array.stack(near.weights, along + math.max(scene.params.wr, 1e-6)) }
end

---Each river's place on the line through the two that are furthest apart, with the higher one on top.
---@param scene eddyline.Scene
---@return number[]
local function river_levels(scene)
  local network, near, rivers = scene:get("network"), scene:get("neighbours"), scene:get("rivers")
  local count, a, b = #rivers, network.river:gather(near.from), network.river:gather(near.to)
  local sums = ed.array(count * count, { width = 2 }):add_at((a:min(b) - 1) * count + a:max(b),
    ed.array.columns(near.distances, a:ne(b)))
  local function apart(i, j)
    local sum, pairs_seen = sums:get((math.min(i, j) - 1) * count + math.max(i, j))
    return i ~= j and sum / math.max(pairs_seen, 1) or 0
  end
  local function height(i)
    return select(("xyz"):find(scene.params.up), scene:get("timelines"):values("position", network.seeds:get(i)):get(1))
  end
  local top, bottom = 1, count
  for i = 1, count do
    for j = i + 1, count do
      if apart(i, j) > apart(top, bottom) then top, bottom = i, j end
    end
  end
  if height(top) < height(bottom) then top, bottom = bottom, top end
  return value.map(rivers, function(_, i)
    return (apart(i, bottom) ^ 2 - apart(i, top) ^ 2) / math.max(2 * apart(top, bottom), 1e-9) - 1e-3 * i
  end)
end

---The first round, without gaps. In one dimension nodes hardly pass each other, so it starts from a likely order: the
---rivers by their distances, and the branches by where they leave the seeding curve.
---@param scene eddyline.Scene
---@return { y: eddyline.Array, stresses: eddyline.Array }
function stages.first_round(scene)
  local network, levels, rivers = scene:get("network"), river_levels(scene), scene:get("rivers")
  local starts = value.map(network.reaches, function(reach)
    local timeline = reach.timelines[reach.sense < 0 and #reach.timelines or 1]
    return levels[reach.river]
      - (reach.parent and 1e-3 * rivers[reach.river].surface.along:get(timeline.first + timeline.count // 2) or 0)
  end)
  local y, stresses = ed.solve.stress_layout(value.merge(springs_of(scene, scene:get("neighbours").distances),
    { start = ed.array(starts):gather(network.reach), iterations = 40 }))
  return { y = y, stresses = stresses }
end

---From the lowest up: river by river, and within a river so that no two branches cross.
---@param network eddyline.Network
---@param y eddyline.Array
---@return eddyline.Reach[]
local function stacking_order(network, y)
  local order, roots = {}, {}
  local function list(numbers)
    local function level(number)
      local reach = network.reaches[number]
      return y:rows(reach.first, reach.last):summary().mean
    end
    for _, row in ipairs(ed.array(value.map(numbers, level), { width = 1 }):order():table()) do
      order[#order + 1] = network.reaches[numbers[row]]
      list(network.reaches[numbers[row]].children)
    end
  end
  for number, reach in ipairs(network.reaches) do roots[#roots + 1] = not reach.parent and number or nil end
  list(roots)
  return order
end

---@alias eddyline.Crossing { column: integer, first: integer, last: integer, width: number }

---For each branch from the lowest up, the columns that it crosses: with its nodes in each, which may be none, and its
---width there.
---@param scene eddyline.Scene
---@return eddyline.Crossing[][]
function stages.crossings(scene)
  local network = scene:get("network")
  local columns, widths = (scene:get("horizontal").x / COLUMN + 0.5):floor():table(), network.widths:table()
  return value.unique(value.map(stacking_order(network, scene:get("first_round").y), function(reach)
    local forks, node, crossings = {}, reach.first, {}
    for _, child in ipairs(reach.children) do forks[network.reaches[child].sense] = true end
    if reach.parent then forks[-reach.sense] = true end
    for column = columns[reach.first] - (forks[-1] and 0 or PAD), columns[reach.last] + (forks[1] and 0 or PAD) do
      local first, width = node, widths[math.min(node, reach.last)]
      while node <= reach.last and columns[node] <= column do width, node = math.max(width, widths[node]), node + 1 end
      crossings[#crossings + 1] = { column = column, first = first, last = node - 1, width = width }
    end
    return crossings
  end))
end

---Where each timeline would be if the branches beside it were just stacked, with gaps between. The difference of two is
---the paper's c λ, with their widths and those between them added.
---@param scene eddyline.Scene
---@return eddyline.Array
function stages.lanes(scene)
  local gap, wide, tops, lanes, columns = scene.params.lambda, scene.params.clearance and 1 or 0, {}, {}, {}
  for _, crossings in ipairs(scene:get("crossings")) do
    for _, at in ipairs(crossings) do
      for node = at.first, at.last do
        lanes[node], columns[node] = (tops[at.column] or 0) + (wide * at.width + gap) / 2, at.column
      end
      tops[at.column] = (tops[at.column] or 0) + wide * at.width + gap
    end
  end
  return ed.array(value.map(lanes, function(lane, node) return lane - tops[columns[node]] / 2 end))
end

---Springs only compromise. This lifts each branch, gently along its length, clear of those below it.
---@param scene eddyline.Scene
---@param places eddyline.Array
---@return eddyline.Array
local function cleared(scene, places)
  local y, tops, gap = places:table(), {}, LEAST_GAP * scene.params.lambda
  for _, crossings in ipairs(scene:get("crossings")) do
    local lifts = {}
    for i, at in ipairs(crossings) do
      lifts[i] = EASE * (lifts[i - 1] or 0)
      for node = at.first, at.last do
        lifts[i] = math.max(lifts[i], (tops[at.column] or -math.huge) + at.width / 2 - y[node])
      end
    end
    for i = #crossings, 1, -1 do
      local at = crossings[i]
      lifts[i] = math.max(lifts[i], EASE * (lifts[i + 1] or 0))
      for node = at.first, at.last do
        y[node] = y[node] + lifts[i]
        tops[at.column] = math.max(tops[at.column] or -math.huge, y[node] + at.width / 2 + gap)
      end
    end
  end
  return ed.array(y)
end

---@param springs eddyline.Springs
---@param y eddyline.Array
---@return number
local function stress_of(springs, y)
  local strain = (y:gather(springs.to) - y:gather(springs.from)):abs() - springs.lengths
  return (strain * strain * springs.weights):summary().sum
end

---Only differences at one x matter, so the whole bundle may wander. This is the middle of it, smoothed along x.
---@param x eddyline.Array
---@param y eddyline.Array
---@param widths eddyline.Array
---@return eddyline.Array middles For each node.
local function drift_of(x, y, widths)
  local ends, lows, highs, sum, total = x:summary(), {}, {}, 0, 0
  local shares, ys, halves = (x - ends.min) / math.max(ends.max - ends.min, 1e-9) * STATIONS, y:table(),
    (widths / 2):table()
  for node, station in ipairs((shares + 0.5):floor():table()) do
    lows[station] = math.min(lows[station] or math.huge, ys[node] - halves[node])
    highs[station] = math.max(highs[station] or -math.huge, ys[node] + halves[node])
  end
  for station = 0, STATIONS do
    local weights = lows[station] and (((shares - station) / 3) ^ 2 * -0.5):exp()
    if weights then sum, total = weights * ((lows[station] + highs[station]) / 2) + sum, weights + total end
  end
  return sum / total
end

---The second round, with the gaps; and then the linear solve, with each pair's order fixed.
---@param scene eddyline.Scene
---@return { y: eddyline.Array, stresses: eddyline.Array, energy: number }
function stages.vertical(scene)
  local near, lanes, first = scene:get("neighbours"), scene:get("lanes"), scene:get("first_round").y
  local springs = springs_of(scene, near.distances + (lanes:gather(near.from) - lanes:gather(near.to)):abs())
  local y, stresses = ed.solve.stress_layout(
    value.merge(springs, { start = lanes + first * (scene.params.clearance and 1e-3 or 1), iterations = 40 }))
  y = ed.solve.least_squares(
    value.merge(springs, { lengths = springs.lengths * (y:gather(springs.to):ge(y:gather(springs.from)) * 2 - 1) }))
  local energy = stress_of(springs, y)
  y = scene.params.clearance and cleared(scene, y) or y
  return { y = y - drift_of(scene:get("horizontal").x, y, scene:get("network").widths), stresses = stresses,
    energy = energy }
end

return stages
