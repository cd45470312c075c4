-- graph: lines, features and regions as a graph that is split and inspected. After Tao, Wang, Chawla, Shi and Kim,
-- "Semantic Flow Graph: A Framework for Discovering Object Relationships in Flow Fields".
local commands = require "eddyline.workflows.graph.commands"
local ed = require "eddyline"
local scenery = require "eddyline.workflows.common.scenery"

local value = ed.value
local NAME = ed.workflow.folder_name()

require "eddyline.workflows.graph.gestures"

local stages = value.merge(scenery.stages)
for name, module in pairs { world = "links", attributes = "attributes", histogram = "histogram" } do
  stages[name] = require("eddyline.workflows.graph." .. module).stage
end
for _, name in ipairs { "regions", "kinds", "tree", "inspection", "placing", "volume" } do
  local part = require("eddyline.workflows.graph." .. name)
  stages = value.merge(stages, part.stages or part)
end

ed.pane.add("graph", { title = "Graph", workflow = NAME, show = require "eddyline.workflows.graph.diagram" })
ed.pane.add("history", { title = "History", workflow = NAME, show = require "eddyline.workflows.graph.history" })

---@param scene eddyline.Scene
---@return table
local function report(scene)
  local inspection, layout, selected = scene:get("inspection"), scene:get("layout"), scene:get("selected")
  return {
    backend = ed.backend(), objects = scene:get("world").nodes, links = #scene:get("world").from,
    nodes = value.map(scene:get("tree").leaves, function(node)
      return { id = node.id, kind = node.kind.id, label = node.label, count = node.count,
        hidden = scene:get("hidden")[node],
        share = inspection.shares[node], distance = (inspection.rings or {})[node], x = (layout[node] or {}).x,
          y = (layout[node] or {}).y }
    end),
    edges = value.map(scene:get("edges"), function(edge)
      return { from = edge.from.id, to = edge.to.id, weight = edge.weight }
    end),
    selected = commands.ids(selected), inspection = inspection.mode,
    pairs = inspection.mode == "connectors" and value.map(scene:get("pairs"), function(pair)
      return { from = selected[pair[1]].id, to = selected[pair[2]].id, strength = pair.strength }
    end) or nil,
  }
end

---@type eddyline.Writer
local function write_objects(scene, path)
  local node =
    commands.node(scene, scene.params.write ~= "" and scene.params.write or (scene.state.selected or {})[1] or "L")
  local kind, members, arrays = node.kind, node.part.members, { object = node.part.members }
  for _, attribute in ipairs(scene:get("attributes")[kind.id]) do
    local name = kind.lines and attribute.name == "speed" and "mean_speed" or attribute.name
    arrays[name] = not attribute.costly and attribute.get():gather(members) or nil
  end
  arrays.time = kind.instants and ed.array(scene:get("lattice").times):gather(kind.instants:gather(members) + 1)
  arrays.node = scene:get("tree").groups:gather(node.part.objects)
  arrays.side = kind.sides and kind.sides:gather(members)
  if not kind.lines then return ed.save_cloud(path, kind.points:gather(members), arrays) end
  local lines <close> = kind.lines:subset(members)
  for name, values in pairs(arrays) do arrays[name] = values:gather(lines:values("line")) end
  lines:save(path, { arrays = arrays })
end

---@param scene eddyline.Scene
---@param extension string
---@return eddyline.Figure?
local function still(scene, extension)
  local show = scene.params.show == "auto" and extension ~= "png" and "graph" or scene.params.show
  return show ~= "auto"
    and ed.figure.of_panes(scene, ({ all = { "main", "graph", "history" }, volume = { "main" } })[show] or { show })
    or nil
end

ed.workflow.add {
  name = NAME,
  help = "find how lines, critical points and regions relate",
  params = require "eddyline.workflows.graph.params",
  stages = stages,
  layout = { panes = { "graph", "history" }, corner = true, split = 0.44, stack = 0.6 },
  opening = function(scene)
    for _, split in ipairs { { "P", "type" }, { "R", "entropy" }, { "L", "entropy" } } do
      if scene:get("tree").named[split[1]] then scene:run(NAME .. ":split", { node = split[1], by = split[2] }) end
    end
    scene:run(NAME .. ":select")
  end,
  report = report,
  selection = require("eddyline.workflows.graph.exchange").selection,
  exports = { vtp = write_objects, csv = write_objects },
  still = still,
}
