-- The graph of attribute space. It is built on representatives, one for each occupied cell of a lattice, so that rare
-- features keep theirs; the samples are placed from the nearest of those.
local ed = require "eddyline"

local errors, labels = ed.errors, ed.labels

local space = { stages = {} }
local stages = space.stages

local BLENDED = 3 -- representatives for each sample
local FINE = 6 -- samples within a cell this much finer are placed together

---@param values eddyline.Array
---@return eddyline.Array rows Those that are whole.
local function whole_rows(values) return values:norm():isfinite():find() end

---@param points eddyline.Array
---@param side number
---@return eddyline.Array numbers For each point.
---@return eddyline.Array means Of the points in each occupied cell.
local function gathered(points, side)
  local numbers, firsts = ed.solve.distinct(side > 0 and (points / side + 0.37):floor() or points)
  return numbers, ed.array(#firsts, { width = select(2, points:shape()) }):add_at(numbers,
    points) / ed.array(#firsts):add_at(numbers, 1)
end

---@param scene eddyline.Scene
---@return table
function stages.scaled(scene)
  local values = scene:get("learned").values
  local rows = whole_rows(values)
  if #rows == 0 then
    errors.raise("%s: there is nothing to paint: at %s, no node has a value for each of %s", scene.field:info().name,
      labels.time(scene.field, scene.params.reference), scene.params.attributes)
  end
  return { rows = rows, points = scene:get("scaling")(values:gather(rows)) }
end

---@param scene eddyline.Scene
---@return { points: eddyline.Array, side: number }
function stages.representatives(scene)
  local points, most = scene:get("scaled").points, scene.params.representatives
  local side = math.max(points:abs():summary().max, 1e-9) / 400
  if most == 0 or #points <= most then return { points = select(2, gathered(points, 0)), side = 0 } end
  while true do
    points = select(2, gathered(points, side))
    if #points <= most then return { points = points, side = side } end
    side = side * math.max((#points / most) ^ (1 / (select(2, points:shape()) + 0.5)), 1.12)
  end
end

---Joins each piece to its nearest, by their closest pair, until one is left (Borůvka). Those are the edges that taking
---the closest pairs in turn would give.
---@param points eddyline.Array
---@param pairs_of eddyline.Array Rows of two.
---@return eddyline.Array
local function connected(points, pairs_of)
  while true do
    local pieces = ed.solve.pieces { nodes = #points, from = pairs_of:column(1), to = pairs_of:column(2) }
    if pieces:summary().max == 1 then return pairs_of end
    local others, gaps =
      ed.geometry.neighbors { points = points, queries = points, groups = pieces, query_groups = pieces }
    local order = gaps:order()
    local nearest = order:gather((select(2, ed.solve.distinct(pieces:gather(order)))))
    pairs_of = ed.array.stack(pairs_of, ed.array.columns(nearest, others:gather(nearest)))
  end
end

---@param scene eddyline.Scene
---@return eddyline.Graph
function stages.graph(scene)
  local points = scene:get("representatives").points
  local count, each = math.min(scene.params.neighbors, #points - 1), ed.array.range(1, #points, #points)
  if count == 0 then return { nodes = 1, from = ed.array(0), to = ed.array(0) } end
  local nearest = ed.geometry.neighbors { points = points, queries = points, count = count + 1 }:column(2, count + 1)
  local ends =
    connected(points, ed.array.columns((each + ed.array(1, { width = count })):reshape(1), nearest:reshape(1)))
  ends = ed.array.columns(ends:column(1):min(ends:column(2)), ends:column(1):max(ends:column(2)))
  ends = ends:gather((select(2, ed.solve.distinct(ends)))):convert("int32")
  return { nodes = #points, from = ends:column(1), to = ends:column(2) }
end

---@param scene eddyline.Scene
---@return eddyline.System
function stages.system(scene) return ed.solve.system(scene:get("graph")) end

---@class eddyline.Placement Of the samples that are shown. Those that are alike share a spot.
---@field spots eddyline.Array For each node; one past the last for a node without attributes.
---@field sizes eddyline.Array How many samples each spot has.
---@field rows eddyline.Array Each spot's nearest representatives.
---@field weights eddyline.Array

---@param scene eddyline.Scene
---@return eddyline.Placement
function stages.placement(scene)
  local traits, chosen, scaled = scene:get("traits"), scene:get("representatives"), scene:get("scaled")
  local rows = traits == scene:get("learned") and scaled.rows or whole_rows(traits.values)
  local numbers, points = gathered(rows == scaled.rows and scaled.points
    or scene:get("scaling")(traits.values:gather(rows)), chosen.side / FINE)
  local nearest, gaps =
    ed.geometry.neighbors { points = chosen.points, queries = points, count = math.min(BLENDED, #chosen.points) }
  local weights = ed.array { 1 } / (gaps + 1e-12)
  weights = weights * weights / weights:norm() ^ 2
  return { spots = (ed.array(#traits.values) + (#points + 1)):add_at(rows, numbers - (#points + 1)):convert("int32"),
    sizes = ed.array(#points):add_at(numbers, 1), rows = nearest, weights = weights:convert("float32") }
end

return space
