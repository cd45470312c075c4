-- Splits worth making. A graph tells more the better a link's node at one end predicts that at the other; one split
-- alone may show nothing of that, so this looks several ahead.
local ed = require "eddyline"
local tree = require "eddyline.workflows.graph.tree"

local value = ed.value

local LINKS, NODES, BEAM = 6000, 5, 6 -- sampled; tried; and plans kept at each depth
local PRICE = 0.002 -- bits for each new node

---@param counts eddyline.Array
---@return number
local function entropy(counts)
  local shares = counts / counts:summary().sum
  return -(shares * shares:log()):summary().sum / math.log(2)
end

---@param world eddyline.World
---@return { from: eddyline.Array, to: eddyline.Array }[] samples Of the links of each type.
local function sample_links(world)
  local kinds, samples = ed.array(world.nodes), {}
  for _, kind in ipairs(world.kinds) do kinds = kinds + ed.array.range(1, world.nodes, world.nodes):gt(kind.offset) end
  local types, firsts = ed.solve.distinct(ed.array.columns(kinds:gather(world.from), kinds:gather(world.to)))
  for number = 1, #firsts do
    local rows = types:eq(number):find()
    rows = rows:gather(ed.array.range(1, #rows, math.min(#rows, LINKS)):floor())
    samples[number] = { from = world.from:gather(rows), to = world.to:gather(rows) }
  end
  return samples
end

---The mutual information of each type, summed. Few links would seem to tell by chance, so those count less.
---@param samples { from: eddyline.Array, to: eddyline.Array }[]
---@param groups eddyline.Array
---@param count integer
---@return number
local function information(samples, groups, count)
  local sum = 0
  for _, links in ipairs(samples) do
    local a, b = groups:gather(links.from), groups:gather(links.to)
    local cells, firsts = ed.solve.distinct(a * count + b)
    sum = sum + #a / (#a + 25 * #firsts) * (entropy(ed.array(count):add_at(a, 1))
      + entropy(ed.array(count):add_at(b, 1)) - entropy(ed.array(#firsts):add_at(cells, 1)))
  end
  return sum
end

---@param scene eddyline.Scene
---@param nodes eddyline.Node[]
---@return { node: eddyline.Node, by: string, division: eddyline.Division }[]
local function candidates_of(scene, nodes)
  local divide, all = tree.divider(scene), {}
  local order =
    ed.array(value.map(nodes, function(node) return -node.count / node.kind.count end), { width = 1 }):order():table()
  for _, i in ipairs { table.unpack(order, 1, math.min(#order, NODES)) } do
    for _, attribute in ipairs(scene:get("attributes")[nodes[i].kind.id]) do
      local division = not attribute.costly and divide(nodes[i].part, { by = attribute.name, bins = scene.params.bins })
      all[#all + 1] = division and division[2] and { node = nodes[i], by = attribute.name, division = division } or nil
    end
  end
  return all
end

---@param scene eddyline.Scene
---@param nodes eddyline.Node[] That may be split.
---@param depth integer
---@return { node: string, by: string, bins: string }[] splits
return function(scene, nodes, depth)
  local made, samples, candidates = scene:get("tree"), sample_links(scene:get("world")), candidates_of(scene, nodes)
  local best = { groups = made.groups, count = #made.leaves, score = information(samples, made.groups, #made.leaves),
    key = 0, used = {} }
  local plans, seen = { best }, {}
  for step = 1, depth do
    local longer = {}
    for _, plan in ipairs(plans) do
      for i, candidate in ipairs(candidates) do
        local key = plan.key + 2.0 ^ (i % 50) * (1 + i // 50 / 7)
        if not (plan.used[candidate.node] or seen[key]) then
          local groups, count = plan.groups + 0, plan.count
          for part = 2, #candidate.division do
            count = count + 1
            groups:add_at(candidate.division[part].objects, count - candidate.node.number)
          end
          seen[key], longer[#longer + 1] = true, { groups = groups, count = count, key = key,
            used = value.merge(plan.used, { [candidate.node] = candidate.by }),
            score = information(samples, groups, count) - PRICE * (count - #made.leaves) }
        end
      end
    end
    table.sort(longer, function(a, b) return a.score > b.score or a.score == b.score and a.key < b.key end)
    best = longer[1] and longer[1].score > best.score and longer[1] or best
    plans = step == 1 and longer or { table.unpack(longer, 1, math.min(#longer, BEAM)) }
    ed.progress(step / depth)
  end
  local splits = {}
  for _, node in ipairs(nodes) do
    splits[#splits + 1] = best.used[node] and { node = node.id, by = best.used[node], bins = scene.params.bins }
  end
  return splits
end
