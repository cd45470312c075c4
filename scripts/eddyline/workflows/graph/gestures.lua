-- What the pointer and the keys do in a graph's three views.
local attributes = require "eddyline.workflows.graph.attributes"
local commands = require "eddyline.workflows.graph.commands"
local ed = require "eddyline"
local scenery = require "eddyline.workflows.common.scenery"

local value = ed.value
local NAME = ed.workflow.folder_name()

local add = commands.add

---@param scene eddyline.Scene
---@param input eddyline.Input
---@param kind? string In the volume, looks through objects of other kinds.
---@return eddyline.Node?
local function node_at(scene, input, kind)
  local hit = input.view and input:pick("objects " .. (kind or "P")) or not (input.view and kind) and input:pick()
    or nil
  return scene:get("tree").named[scene:get("volume").node_of(hit)]
end

for _, kind in ipairs { "", "L", "R" } do
  add("pick" .. (kind ~= "" and "-" .. kind:lower() or ""), {
    help = kind == "" and "Select a node"
      or ("Select a node by one of its %s"):format(({ L = "lines", R = "regions" })[kind]),
    input = function(scene, input)
      local node = node_at(scene, input, kind ~= "" and kind or nil)
      if (input:pick() or {}).layer == "histogram" then return nil end
      return (node or scene:get("selected")[1]) and { nodes = { node and node.id } } or nil, NAME .. ":select"
    end,
  })
end

add("pick-more", {
  help = "Add a node to the selection, or take it out",
  input = function(scene, input)
    local node, others, had = node_at(scene, input), {}, 0
    if not node then return nil end
    for _, leaf in ipairs(scene:get("selected")) do
      if value.find(node.leaves, leaf) then had = had + 1 else others[#others + 1] = leaf.id end
    end
    others[#others + 1] = had < #node.leaves and node.id or nil
    return { nodes = others }, NAME .. ":select"
  end,
})

add("open", {
  help = "Split a node by its most telling attribute, or merge an inner one",
  input = function(scene, input)
    local node, best = node_at(scene, input), { bits = 0 }
    if not node or node.division then return node and { node = node.id }, NAME .. ":merge" end
    for _, guide in ipairs(attributes.guidance(scene:get("attributes")[node.kind.id], node.part)) do
      best = guide.bits > best.bits and guide or best
    end
    return best.name and { node = node.id, by = best.name } or ed.notice("no attribute parts this node"),
      NAME .. ":split"
  end,
})

add("clear", {
  help = "Stop inspecting, or select nothing",
  input = function(scene)
    return scene:get("selected")[1] and {}, scene.state.inspect and NAME .. ":stop" or NAME .. ":select"
  end,
})

add("step", {
  help = "Step through the pairs' connectors",
  input = function(scene, input)
    return scene:get("inspection").mode == "connectors"
      and { rank = value.clamp((scene.state.pair or 0) - math.floor(input.wheel + 0.5), 0, #scene:get("pairs")) }
        or nil, NAME .. ":pair"
  end,
})

add("move-edge", {
  help = "Move the edge of a level",
  input = function(scene, input)
    local hit, node = input:pick("histogram"), scene:get("tree").named[scene.state.last]
    local edges = value.copy(node.division.edges)
    edges[hit.item] = hit.value_at(input.x)
    return { node = node.id, by = node.rule.by, edges = edges }, NAME .. ":split"
  end,
})

---@param app eddyline.App
---@param scene eddyline.Scene
---@param node eddyline.Node
---@param guides eddyline.Guide[]
---@return { label: string, key: string?, run: string, args: table }[]
local function offers(app, scene, node, guides)
  local catalogue, rows, selected = scene:get("attributes")[node.kind.id], {}, scene:get("selected")
  local function offer(label, by, key)
    rows[#rows + 1] = { label = label, key = key, run = NAME .. ":split", args = { node = node.id, by = by } }
  end
  for _, guide in ipairs(guides) do
    if not guide.shared then offer("Split by " .. guide.name, guide.name, ("%.1f bits"):format(guide.bits)) end
  end
  for _, attribute in ipairs(catalogue) do
    if attribute.costly then offer("Split by " .. attribute.name, attribute.name) end
  end
  local formula = scene.params.formula
  if formula ~= "" and attributes.find(catalogue, formula) then offer("Split by " .. formula, formula) end
  if node.count > 1 then offer("Split into connected pieces", "piece") end
  if node.count > 1 and node.count <= 200 then offer("Split into single objects", "object") end
  rows[#rows + 1] = selected[1] and not value.find(selected, node.leaves[1])
    and { label = "Split just this by the selection", run = NAME .. ":structure", args = { only = { node.id } } } or nil
  local ids = value.find(selected, node.leaves[1]) and commands.ids(selected) or { node.id }
  for _, name in ipairs { "neighbors", "connectors", "structure", "merge", "hide",
    node.kind.id == "R" and "refine" or nil } do
    rows[#rows + 1] = (name ~= "connectors" or ids[2] or node.leaves[2])
      and { label = ed.command.get(NAME .. ":" .. name).help, key = app:key_of(NAME .. ":" .. name),
        run = NAME .. ":" .. name, args = { nodes = name == "merge" and { node.id } or ids } } or nil
  end
  return rows
end

add("menu", {
  help = "Split, inspect or merge a node",
  act = function(app)
    local input, x, y = app:input_at(table.unpack(app.pointer)), table.unpack(app.pointer)
    app:act(function()
      local scene = app.scene:snapshot()
      local node = input and node_at(scene, input)
      if not node then return end
      local guides = attributes.guidance(scene:get("attributes")[node.kind.id], node.part)
      app:menu(value.map(offers(app, scene, node, guides), function(row)
        return { label = row.label, key = row.key, choose = function() app:invoke(row) end }
      end), x, y)
    end)
  end,
})

ed.keymap.add({
  click = NAME .. ":pick", ["shift+click"] = NAME .. ":pick-more", ["l+click"] = NAME .. ":pick-l",
  ["r+click"] = NAME .. ":pick-r", r = false, ["double-click@node"] = NAME .. ":open",
  ["right-click@node"] = NAME .. ":menu",
  ["wheel@graph"] = NAME .. ":step", ["wheel@node"] = NAME .. ":step", ["drag@histogram"] = NAME .. ":move-edge",
  escape = NAME .. ":clear",
  n = NAME .. ":neighbors", c = NAME .. ":connectors", x = NAME .. ":structure", m = NAME .. ":merge",
  h = NAME .. ":hide",
  u = NAME .. ":unhide",
  s = NAME .. ":suggest", f = NAME .. ":refine", b = scenery.flip("bins", "Next kind of bins"),
  v = scenery.flip("cores", "Vortex cores on or off"),
}, NAME)
