-- What is highlighted. Rivers and branches are kept by label, and vertices by their river and place.
local ed = require "eddyline"

local value = ed.value

local highlights = {}

---@class eddyline.FocalVertex
---@field river integer
---@field vertex integer
---@field reach integer
---@field node integer
---@field share number Of the way across its timeline.

---@class eddyline.Highlights
---@field river? integer
---@field solo? integer The only surface that is shown.
---@field branches table<integer, true>
---@field vertices eddyline.FocalVertex[]
---@field lit table<integer, boolean> By branch: it keeps its full colour.

---@param scene eddyline.Scene
---@param label string?
---@return integer? number Of the branch, or for a river's label its first.
function highlights.find(scene, label)
  for number, reach in ipairs(scene:get("network").reaches) do
    if reach.label == label then return number end
  end
end

---The vertex of a river's timelines that is nearest to a place.
---@param scene eddyline.Scene
---@param river integer
---@param place eddyline.Vec
---@return eddyline.FocalVertex
function highlights.vertex_near(scene, river, place)
  local network, timelines = scene:get("network"), scene:get("timelines")
  local nodes = timelines:values("line")
  local rows = network.river:gather(nodes):eq(river):find()
  local row = rows:get(ed.geometry.nearest(timelines:values("position"):gather(rows) * scene.params.stretch,
    ed.array { place } * scene.params.stretch):get(1))
  local node, number = nodes:get(row), math.tointeger(network.reach:get(nodes:get(row)))
  local timeline, offset = network.reaches[number].timelines[node - network.reaches[number].first + 1],
    row - nodes:eq(node):find():get(1)
  return { river = river, reach = number, node = node, vertex = timeline.first + offset,
    share = offset / (timeline.count - 1) }
end

---@param scene eddyline.Scene
---@return eddyline.Highlights
function highlights.stage(scene)
  local reaches = scene:get("network").reaches
  local function river_of(label) return (reaches[highlights.find(scene, label)] or {}).river end
  local found = { river = scene:get("focal"), solo = river_of(scene.state.solo), branches = {}, vertices = {} }
  for _, label in ipairs(scene.state.branches or {}) do found.branches[highlights.find(scene, label) or 0] = true end
  found.branches[0] = nil
  for _, one in ipairs(scene.state.vertices or {}) do
    found.vertices[#found.vertices + 1] =
      river_of(one.river) and highlights.vertex_near(scene, river_of(one.river), one.at) or nil
  end
  local any = found.river or next(found.branches)
  found.lit = value.map(reaches, function(reach, number)
    return (not any or reach.river == found.river or found.branches[number] or false)
      and (found.solo or reach.river) == reach.river
  end)
  return found
end

---The timelines of one moment on all of a river's branches.
---@param network eddyline.Network
---@param river integer
---@param step integer
---@return integer[] nodes
function highlights.siblings(network, river, step)
  return (network.river:eq(river) * network.steps:eq(step)):find():table()
end

---The node that the pointer is on, in either view.
---@param network eddyline.Network
---@param rivers eddyline.River[]
---@param interval number Between timelines.
---@param hit eddyline.Hit?
---@return integer? node
function highlights.node_at(network, rivers, interval, hit)
  local number = hit and tonumber((hit.layer or ""):match("^surface (%d+)$"))
  if not (number and rivers[number]) then return hit and hit.node end
  local made = rivers[number].surface
  local step = math.floor((made.times:get((made.triangles:get(hit.item))) - rivers[number].time) / interval + 0.5)
  for _, reach in ipairs(network.reaches) do
    if reach.river == number and reach.own == made.owners:get(hit.item) then
      return value.clamp(reach.first + step - reach.timelines[1].step, reach.first, reach.last)
    end
  end
end

---@param scene eddyline.Scene
---@return fun(hit: eddyline.Hit?): integer[] nodes Those to show under the pointer.
function highlights.pointed(scene)
  local network, rivers, interval = scene:get("network"), scene:get("rivers"),
    scene:get("duration") / scene.params.timelines
  return function(hit)
    local node = highlights.node_at(network, rivers, interval, hit)
    return node and highlights.siblings(network, network.river:get(node), network.steps:get(node)) or {}
  end
end

return highlights
