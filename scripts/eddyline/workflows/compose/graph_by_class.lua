-- Painted classes as an attribute in the graph.
local ed = require "eddyline"

ed.attribute.add("class", {
  make = function(scene)
    local paint = scene:beside("paint")
    if not paint.state.strokes then return nil end
    local classify, names = paint:get("classify"), {}
    local numbers = ed.array(256) / 0 -- in `names`, by class from 0
    local shares = ed.array(256):add_at(paint:get("labels") + 1, 1 / #paint:get("labels"))
    for _, class in ipairs(paint:get("classes")) do
      -- Nearly every line spends most of its length in a class that covers the field.
      if shares:get(class.number + 1) < 0.5 then
        names[#names + 1] = class.name
        numbers:set(class.number + 1, #names)
      end
    end
    return { names = names, sample = function(points) return numbers:gather(classify(points) + 1) end }
  end,
})

ed.command.add("compose:graph-by-class", {
  help = "Split the graph by the painted classes",
  args = { { "nodes", type = "list", default = { "L", "R" } } },

  run = function(scene, args)
    if not scene:beside("paint").state.strokes then error("paint some classes first, in paint", 0) end
    scene:run("workflow:switch", { to = "graph" })
    for _, node in ipairs(args.nodes) do scene:run("graph:split", { node = node, by = "class" }) end
  end,
})
