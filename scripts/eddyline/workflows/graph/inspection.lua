-- What the selected nodes are linked to: the paper's equations 1 to 5.
local ed = require "eddyline"
local links = require "eddyline.workflows.graph.links"
local tree = require "eddyline.workflows.graph.tree"

local value = ed.value

local stages = {}

---@param scene eddyline.Scene
---@return eddyline.Node[]
function stages.selected(scene) return tree.leaves_of(scene:get("tree"), scene.state.selected) end

---@param scene eddyline.Scene
---@return table<eddyline.Node, true>
function stages.hidden(scene)
  local hidden = {}
  for _, leaf in ipairs(tree.leaves_of(scene:get("tree"), scene.state.hidden)) do hidden[leaf] = true end
  return hidden
end

---@param scene eddyline.Scene
---@return table
function stages.contacts(scene)
  local classes, sets = links.classes(scene:get("world"), value.map(scene:get("selected"), function(node)
    return node.part
  end))
  return { classes = classes, sets = sets, sizes = ed.array(#sets):add_at(classes, 1):table() }
end

---@alias eddyline.Pair { [1]: integer, [2]: integer, strength: integer } Of selected nodes.

---The pairs that have enough objects in common, the strongest first.
---@param scene eddyline.Scene
---@return eddyline.Pair[]
function stages.pairs(scene)
  local contacts, count, strengths, all = scene:get("contacts"), #scene:get("selected"), {}, {}
  for class, set in ipairs(contacts.sets) do
    for i = 1, #set - 1 do
      for j = i + 1, #set do
        local key = set[i] * count + set[j] - 1
        strengths[key] = (strengths[key] or 0) + contacts.sizes[class]
      end
    end
  end
  for key, strength in pairs(strengths) do
    all[#all + 1] = strength >= scene.params.strength
      and { key // count, key % count + 1, key = key, strength = math.tointeger(strength) } or nil
  end
  table.sort(all, function(a, b) return a.strength > b.strength or a.strength == b.strength and a.key < b.key end)
  return all
end

---@class eddyline.Inspection
---@field mode? "neighbors"|"connectors"
---@field queried eddyline.Node[] The selected nodes, less those that the strength or the pair leaves out.
---@field found? eddyline.Array 1 for each object that is a neighbour, or a connector.
---@field shares table<eddyline.Node, number> Of each node's objects; absent for none.
---@field ties table<eddyline.Node, table<eddyline.Node, true>> From those nodes to selected ones.
---@field rings? table<eddyline.Node, integer> The distance to the selection, over objects; 3 stands for any more.
---@field pair? integer

---For each class of objects, the selected nodes that it joins in a pair that counts.
---@param scene eddyline.Scene
---@return integer[][] sets
---@return eddyline.Node[] queried
---@return integer? pair
local function connecting(scene)
  local all, selected, counts, queried, involved = scene:get("pairs"), scene:get("selected"), {}, {}, {}
  local pair = scene.state.pair and all[1] and math.min(scene.state.pair, #all)
  for _, one in ipairs(pair and { all[pair] } or all) do
    counts[one.key], involved[one[1]], involved[one[2]] = true, true, true
  end
  for i, node in ipairs(selected) do queried[#queried + 1] = involved[i] and node or nil end
  return value.map(scene:get("contacts").sets, function(set)
    local kept = {}
    for _, a in ipairs(set) do
      for _, b in ipairs(set) do
        if counts[math.min(a, b) * #selected + math.max(a, b) - 1] then
          kept[#kept + 1] = a
          break
        end
      end
    end
    return kept
  end), queried, pair
end

---@param scene eddyline.Scene
---@return eddyline.Inspection
function stages.inspection(scene)
  local made, selected, world = scene:get("tree"), scene:get("selected"), scene:get("world")
  local result = { mode = selected[1] and scene.state.inspect, queried = selected, shares = {}, ties = {} }
  if not result.mode then return result end
  local classes, sets, outside = scene:get("contacts").classes, scene:get("contacts").sets, ed.array(#made.leaves) + 1
  if result.mode == "connectors" then sets, result.queried, result.pair = connecting(scene) end
  for _, node in ipairs(selected) do outside:set(node.number, 0) end
  result.found =
    ed.array(value.map(sets, function(set) return set[1] and 1 or 0 end)):gather(classes) * outside:gather(made.groups)
  local both = ed.array.columns(made.groups, classes):gather(result.found:find())
  for number, count in ipairs(ed.array(#made.leaves):add_at(both:column(1), 1):table()) do
    result.shares[made.leaves[number]] = count > 0 and count / made.leaves[number].count or nil
  end
  for _, row in ipairs(both:gather((select(2, ed.solve.distinct(both)))):table()) do
    local ties = result.ties[made.leaves[row[1]]] or {}
    for _, i in ipairs(sets[row[2]]) do ties[selected[i]] = true end
    result.ties[made.leaves[row[1]]] = ties
  end
  if result.mode == "neighbors" then
    local second = ed.array(#made.leaves):add_at(made.groups,
      ed.solve.signatures(links.graph(world, { groups = result.found, count = 1 })))
    result.rings = {}
    for number, leaf in ipairs(made.leaves) do
      result.rings[leaf] = outside:get(number) == 0 and 0 or result.shares[leaf] and 1 or second:get(number) > 0 and 2
        or 3
    end
  end
  return result
end

return stages
