-- Select a node of the graph, and see its lines thinned for the view. `lines` takes selected lines as its pool.
local ed = require "eddyline"

ed.command.add("compose:thin-node", {
  help = "Thin the graph node's lines for the view",
  args = { { "node", type = "string" } }, -- by default, the selected ones

  run = function(scene, args)
    scene:run("workflow:switch", { to = "graph" })
    if args.node then scene:run("graph:select", { nodes = { args.node } }) end
    local selection = scene:selection()
    if not selection then error("select a node first, in graph", 0) end
    scene:run("workflow:switch", { to = "lines" })
    -- Of a small node, all would fit.
    if selection.lines then scene:set("keep", math.min(scene.params.keep, (#selection.lines + 1) // 2)) end
  end,
})
