-- Where the timelines go along the rivers: the paper's horizontal alignment.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local value, vec = ed.value, ed.vec

local stages = {}

local D, ALPHA, GAMMA = 4, 1000, 0.1 -- the paper's
local LEAST_TIME = 0.02 -- of the temporal weight, without which the system is singular
local TIE = 1e-4 -- between seeding curves, so that rivers that match only each other do not drift
local ASTRAY, FAR = 1.5, 0.06 -- in timelines; and in box diagonals
local FOCAL = 4 -- times ws, and at least 0.8: the weight of matches to a highlighted river

---The timeline of each of a branch's that is most like it on another surface. Free matches jump about, as from one
---turn of a vortex to another, so they are kept in the order of time.
---@param scene eddyline.Scene
---@param reach eddyline.Reach
---@param columns eddyline.Array The other surface's nodes, in the order of time.
---@return eddyline.Array nodes
---@return eddyline.Array costs
local function match(scene, reach, columns)
  local rows = ed.array.range(reach.first, reach.last, reach.last - reach.first + 1)
  local network, by_distance = scene:get("network"), scene.params.similarity == "mcpd"
  return ed.solve.match { costs = scene:get(by_distance and "distances" or "divergences"), rows = rows,
    columns = columns,
    stumble = by_distance and 0.2 * network.cell or 0.03, levels = network.steps:gather(columns) }
end

---@param scene eddyline.Scene
---@return { best: eddyline.Array, [integer]: eddyline.Array } matches For each node: on any other river, and on each.
function stages.matches(scene)
  local network, matches, best = scene:get("network"), {}, {}
  for river = 1, #network.seeds do
    local columns = network.river:eq(river):find()
    columns = columns:gather(network.steps:gather(columns):order())
    matches[river] = ed.array.stack(table.unpack(value.map(network.reaches, function(reach, i)
      if reach.river == river then return ed.array.range(reach.first, reach.last, reach.last - reach.first + 1) end
      local nodes, costs = match(scene, reach, columns)
      -- Matches in order hold only together, so a whole branch goes to one river.
      if scene.params.similarity == "jsd" then costs = costs * 0 + costs:summary().mean end
      local better = best[i] and costs:lt(best[i].costs)
      best[i] = better and { nodes = better:where(nodes, best[i].nodes), costs = costs:min(best[i].costs) }
        or { nodes = nodes, costs = costs }
      return nodes
    end)))
  end
  matches.best = ed.array.stack(table.unpack(value.map(best, function(one) return one.nodes end)))
  return matches
end

---@param scene eddyline.Scene
---@return integer? river The highlighted one.
function stages.focal(scene)
  for number, river in ipairs(scene:get("rivers")) do
    if river.label == scene.state.river then return number end
  end
end

---@param parts { [1]: eddyline.Array, [2]: eddyline.Array, [3]: number, [4]: number|eddyline.Array }[] Each is from,
---to, length and weight.
---@param nodes integer
---@return eddyline.Springs
local function springs_of(parts, nodes)
  local function stacked(column)
    return ed.array.stack(table.unpack(value.map(parts, function(part) return ed.array(#part[1]) + part[column] end)))
  end
  return { nodes = nodes, from = stacked(1), to = stacked(2), lengths = stacked(3), weights = stacked(4) }
end

---How far matches are trusted, from 0 to 1. A part that the other river lacks would otherwise collapse onto one
---timeline: so a match must lead back to about where it came from, and lie near.
---@param scene eddyline.Scene
---@param matched eddyline.Array
---@return eddyline.Array
local function trust_in(scene, matched)
  local network, matches = scene:get("network"), scene:get("matches")
  local back = ed.array.stack(table.unpack(matches)):gather((network.river - 1) * network.count + matched)
  local astray = (network.steps:gather(back) - network.steps) / ASTRAY
  local far = scene.params.similarity == "mcpd" and scene:get("distance_list")
    :gather((ed.array.range(0, network.count - 1, network.count)) * network.count + matched)
    / (FAR * vec.length(shape.sides(scene.field, scene.params))) or 0
  return (astray ^ 2 * -0.5 - far ^ 2 / 2):exp()
end

---@param scene eddyline.Scene
---@return eddyline.Array
function stages.trust(scene) return trust_in(scene, scene:get("matches").best) end

---@param scene eddyline.Scene
---@return eddyline.Array
function stages.focal_trust(scene) return trust_in(scene, scene:get("matches")[scene:get("focal")]) end

---@param scene eddyline.Scene
---@return { x: eddyline.Array, energy: number, springs: eddyline.Springs? }
function stages.horizontal(scene)
  local network, ws, focal = scene:get("network"), scene.params.ws, scene:get("focal")
  local seeds, earlier, later = network.seeds, network.earlier, network.later
  if #seeds == 1 or ws == 0 and not focal then return { x = network.steps * D, energy = 0 } end
  local nodes, matches, penalties = ed.array.range(1, network.count, network.count), scene:get("matches"),
    ed.array(#earlier)
  local parts = {
    { earlier, later, GAMMA, penalties }, { earlier, later, D, math.max(1 - ws, LEAST_TIME) },
    { seeds:rows(1, #seeds - 1), seeds:rows(2), 0, TIE }, { nodes, matches.best, 0, scene:get("trust") * ws },
    focal and { nodes, matches[focal], 0, scene:get("focal_trust") * math.max(FOCAL * ws, 0.8) },
  }
  while true do
    local springs = springs_of(parts, network.count)
    local x = ed.solve.least_squares(springs)
    local flipped = (x:gather(later) - x:gather(earlier)):lt(GAMMA / 2)
    if #flipped:find() == 0 then
      local strain = x:gather(springs.to) - x:gather(springs.from) - springs.lengths
      return { x = x - x:gather(seeds):summary().mean, energy = (strain * strain * springs.weights):summary().sum,
        springs = springs }
    end
    -- Many matches can pull harder than the paper's penalty holds, so it grows.
    parts[1][4] = flipped:where((parts[1][4] * 30):max(ALPHA), parts[1][4])
  end
end

return stages
