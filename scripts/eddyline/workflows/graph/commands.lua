-- The operations on a graph. They name nodes by id; one that a saved scene names, and other data lacks, is passed over.
local attributes = require "eddyline.workflows.graph.attributes"
local ed = require "eddyline"
local suggest = require "eddyline.workflows.graph.suggest"
local tree = require "eddyline.workflows.graph.tree"

local errors, options, value = ed.errors, ed.options, ed.value
local NAME = ed.workflow.folder_name()

local commands = {}

local NODES, BINS = { "nodes", type = "list" }, { "bins", type = "choice", choices = { "even", "log", "quantile" } }
local SPLIT = { { "node", type = "string", required = true }, { "by", type = "string", required = true }, BINS,
  { "edges", type = "numbers" } }

---@param name string
---@param definition eddyline.Command
function commands.add(name, definition)
  ed.command.add(NAME .. ":" .. name,
    value.merge({ when = function(scene) return scene.workflow.name == NAME end }, definition))
end

---@param scene eddyline.Scene
---@param id any
---@return eddyline.Node
function commands.node(scene, id)
  local named = scene:get("tree").named
  return named[id]
    or errors.raise("there is no node %s; %s", value.show(id), errors.hint(tostring(id), value.keys(named)))
end

---@param nodes eddyline.Node[]
---@return string[]
function commands.ids(nodes) return value.map(nodes, function(node) return node.id end) end

---@param least integer
---@return fun(scene: eddyline.Scene, args: table): table settle The nodes that are given, or else those selected.
local function chosen(least)
  return function(scene, args)
    local ids = args.nodes or args.node and { args.node } or scene.state.selected or {}
    for _, id in ipairs(ids) do commands.node(scene, id) end
    if #tree.leaves_of(scene:get("tree"), ids) < least then
      errors.raise("select %s first", least > 1 and "two nodes or more" or "a node")
    end
    return { nodes = ids }
  end
end

---Notes where the nodes are, so that they stay there.
---@param scene eddyline.Scene
local function hold_places(scene)
  local places, rows = {}, scene:get("standard"):table()
  for i, node in ipairs(scene:get("visible")) do places[node.id] = rows[i] end
  scene.state.places = places
end

---@param state table
---@param id string
local function merge(state, id)
  local function below(other) return other:sub(1, #id + 1) == id .. "/" end
  for other in pairs(state.splits or {}) do
    state.splits[other] = other ~= id and not below(other) and state.splits[other] or nil
  end
  local selected, hidden = {}, {}
  for _, other in ipairs(state.selected or {}) do
    other = below(other) and id or other
    selected[#selected + 1] = not value.find(selected, other) and other or nil
  end
  for _, other in ipairs(state.hidden or {}) do hidden[#hidden + 1] = not below(other) and other or nil end
  state.selected, state.hidden, state.pair = selected, hidden, nil
end

---The rule takes the place of one that nothing refers to any more, so that the state does not grow with each split.
---@param state table
---@param ids string[]
---@param rule eddyline.Rule
local function split(state, ids, rule)
  state.rules, state.splits = state.rules or {}, state.splits or {}
  for _, id in ipairs(ids) do merge(state, id) end
  local used, number = {}, 1
  local function keep(one)
    for _, reference in ipairs(one.against or {}) do
      for i = 2, #reference, 2 do
        if not used[reference[i]] then
          used[reference[i]] = true
          keep(state.rules[reference[i]])
        end
      end
    end
  end
  keep(rule)
  for _, own in pairs(state.splits) do
    used[own] = true
    keep(state.rules[own])
  end
  while used[number] do number = number + 1 end
  state.rules[number] = rule
  for _, id in ipairs(ids) do state.splits[id] = number end
end

commands.add("split", {
  help = "Split a node by an attribute or a formula, or into each object or piece", args = SPLIT,
  settle = function(scene, args)
    local catalogue = scene:get("attributes")[commands.node(scene, args.node).kind.id]
    local attribute, problem = {}, nil
    if args.by ~= "object" and args.by ~= "piece" then attribute, problem = attributes.find(catalogue, args.by) end
    if not attribute then errors.raise("graph:split: %s", problem) end
    if args.edges and (not args.edges[1] or #args.edges > 30 or attribute.names or not attribute.get) then
      errors.raise("graph:split: edges are from 1 to 30 values of an attribute that is a quantity")
    end
    return { bins = args.bins or scene.params.bins }
  end,
  run = function(scene, args)
    local node = scene:get("tree").named[args.node]
    args.edges = args.edges and args.edges[1] and args.edges
    if not (node and tree.divider(scene)(node.part, args)) then
      return ed.notice(("the split of %s by %s is left out: there is no such %s"):format(args.node, args.by,
        node and "attribute" or "node"))
    end
    hold_places(scene)
    if args.edges then table.sort(args.edges) end
    local selected, hidden = value.copy(scene.state.selected or {}), value.copy(scene.state.hidden or {})
    split(scene.state, { node.id }, { by = args.by, bins = args.bins, edges = args.edges })
    scene.state.focus, scene.state.last = node.kind.id, node.id
    local named = scene:get("tree").named
    local function remain(ids) return not value.find(value.map(ids, function(id) return not named[id] end), true) end
    if node.rule and node.rule.by == args.by then -- only the edges have moved, so a level is still what it was
      if remain(selected) then scene.state.selected = selected end
      if remain(hidden) then scene.state.hidden = hidden end
    end
  end,
})

commands.add("structure", {
  help = "Split the other nodes by which of the selected they are linked to",
  args = { NODES, { "only", type = "list" } }, menu = true,
  settle = function(scene, args)
    for _, id in ipairs(args.only or {}) do commands.node(scene, id) end
    return chosen(1)(scene, args)
  end,
  run = function(scene, args)
    local made, divide, ids = scene:get("tree"), tree.divider(scene), {}
    local against = tree.leaves_of(made, args.nodes or scene.state.selected)
    local rule =
      { by = "structure", against = value.map(against, function(node) return value.copy(node.reference) end) }
    for _, leaf in ipairs(args.only and tree.leaves_of(made, args.only) or scene:get("visible")) do
      ids[#ids + 1] = not value.find(against, leaf) and divide(leaf.part, rule)[2] and leaf.id or nil
    end
    if not ids[1] then return ed.notice("all objects of each other node are linked alike, so nothing is split") end
    hold_places(scene)
    split(scene.state, ids, rule)
    scene.state.selected, scene.state.focus, scene.state.last = commands.ids(against), nil, nil
    scene:get("tree")
  end,
})

commands.add("merge", {
  help = "Merge back: an inner node's descendants, or a leaf with its siblings",
  args = { NODES, { "node", type = "string" } },
  settle = chosen(1), menu = true,
  run = function(scene, args)
    local named = scene:get("tree").named
    hold_places(scene)
    for _, id in ipairs(args.nodes or args.node and { args.node } or value.copy(scene.state.selected or {})) do
      if named[id] then merge(scene.state, (named[id].division and named[id] or named[id].parent or named[id]).id) end
    end
    scene.state.focus = nil
  end,
})

commands.add("select", {
  help = "Select nodes, or none", args = { { "nodes", type = "list", default = {} } }, settle = chosen(0),
  hidden = true,
  run = function(scene, args)
    scene.state.selected, scene.state.focus, scene.state.pair = args.nodes, nil, nil
    if not args.nodes[1] then scene.state.inspect = nil end
  end,
})

for mode, least in pairs { neighbors = 1, connectors = 2 } do
  commands.add(mode, {
    help = ("Inspect the selection's %s"):format(mode), args = { NODES }, settle = chosen(least), menu = true,
    input = function(scene)
      if scene.state.inspect == mode then return {}, NAME .. ":stop" end
      return {}
    end,
    run = function(scene, args)
      scene.state.selected, scene.state.inspect, scene.state.pair = args.nodes or scene.state.selected, mode, nil
    end,
  })
end

commands.add("stop", { help = "Stop inspecting", args = {}, run = function(scene) scene.state.inspect = nil end })

commands.add("pair", {
  help = "Show the connectors of one pair, by its rank; 0 is all",
  args = { { "rank", type = "integer", min = 0, required = true } },
  run = function(scene, args) scene.state.pair = args.rank > 0 and args.rank or nil end,
})

commands.add("hide", {
  help = "Hide the selected nodes, or show them again", args = { NODES }, settle = chosen(1), menu = true,
  run = function(scene, args)
    local made, hidden, kept = scene:get("tree"), value.merge(scene:get("hidden")), {}
    local leaves, hiding = tree.leaves_of(made, args.nodes or scene.state.selected), false
    for _, leaf in ipairs(leaves) do hiding = hiding or not hidden[leaf] end
    for _, leaf in ipairs(leaves) do hidden[leaf] = hiding end
    for _, leaf in ipairs(scene:get("selected")) do kept[#kept + 1] = not hidden[leaf] and leaf.id or nil end
    hold_places(scene)
    scene.state.selected, scene.state.hidden = kept, {}
    for _, leaf in ipairs(made.leaves) do
      scene.state.hidden[#scene.state.hidden + 1] = hidden[leaf] and leaf.id or nil
    end
  end,
})

commands.add("unhide", {
  help = "Show all nodes", args = {}, menu = true,
  run = function(scene)
    hold_places(scene)
    scene.state.hidden = nil
  end,
})

commands.add("refine", {
  help = "Halve the selected regions", args = { NODES, { "at", type = "list" } }, menu = true,
  settle = function(scene, args)
    local kind, points = scene:get("regions"), {}
    for _, point in ipairs(args.at or {}) do
      options.check_one({ type = "numbers", length = 3 }, point, "graph:refine: a place")
    end
    for _, leaf in ipairs(not args.at and tree.leaves_of(scene:get("tree"), chosen(1)(scene, args).nodes) or {}) do
      local members = leaf.kind.id == "R" and leaf.part.members
      local rows = members and kind.points:gather(
        members:gather(kind.sides:gather(members):ge(math.max(0.4 * scene.params.region_size, 2)):find())):table() or {}
      table.move(rows, 1, #rows, #points + 1, points)
    end
    if not (args.at or points[1]) then
      errors.raise("graph:refine: select regions that are two cells wide, and have not been halved twice")
    end
    return { at = args.at or points }
  end,
  run = function(scene, args)
    args = args.at and args or ed.command.get(NAME .. ":refine").settle(scene, args)
    hold_places(scene)
    scene.state.refined = scene.state.refined or {}
    table.insert(scene.state.refined, args.at)
  end,
})

commands.add("suggest", {
  help = "Make the splits that tell most, looking ahead", menu = true,
  args = { NODES, { "depth", type = "integer", min = 1, max = 5, default = 3 }, { "splits", type = "list" } },
  settle = function(scene, args)
    local nodes = tree.leaves_of(scene:get("tree"), chosen(0)(scene, args).nodes)
    if args.splits then return nil end
    local splits = suggest(scene, nodes[1] and nodes or scene:get("visible"), args.depth)
    ed.notice(splits[1] and "split "
      .. table.concat(value.map(splits, function(one) return ("%s by %s"):format(one.node, one.by) end), ", ")
      or "no split by an attribute tells more about the links")
    return { splits = splits }
  end,
  run = function(scene, args)
    for _, one in ipairs(args.splits or ed.command.get(NAME .. ":suggest").settle(scene, args).splits) do
      scene:run(NAME .. ":split", one)
    end
    scene.state.focus = nil
  end,
})

return commands
