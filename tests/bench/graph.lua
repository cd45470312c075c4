-- The seconds that operations on a graph of nearly 100 nodes take, with its layout: the median of each, and the
-- greatest.
local ed = require "eddyline"

local scene = ed.scene { workflow = "graph", field = ed.open "@two_swirls" }
for _, split in ipairs { { "P", "object" }, { "L", "entropy" }, { "R", "entropy" } } do
  scene:run("graph:split", { node = split[1], by = split[2] })
end
for _, leaf in ipairs(scene:get("tree").leaves) do
  if leaf.kind.id ~= "P" then scene:run("graph:split", { node = leaf.id, by = "speed", bins = "quantile" }) end
end
for i = 11, 18 do
  scene:run("graph:split", { node = scene:get("tree").named.R.leaves[4 * i - 40].id, by = "curl", bins = "quantile" })
end
local leaves, found = scene:get("tree").leaves, { seconds = 0 }
for name, arguments in pairs {
  split = function(i) return { node = leaves[i].id, by = "entropy", bins = "quantile" } end,
  structure = function(i) return { nodes = { "P/" .. i }, only = { "L/high" } } end,
  neighbors = function(i) return { nodes = { leaves[i].id } } end,
  connectors = function(i) return { nodes = { "P", leaves[#leaves - i].id } } end,
} do
  local times = {}
  for i = 1, 9 do
    scene:get "layout"
    local start = ed.clock()
    scene:run("graph:" .. name, arguments(i))
    scene:get "layout"
    scene:get "strokes"
    times[i] = ed.clock() - start
    scene:undo()
  end
  found[name] = ed.array(times):quantile(0.5)
  found.seconds = math.max(found.seconds, found[name])
end
found.nodes = #leaves
print(ed.json.encode(found))
