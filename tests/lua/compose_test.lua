local test, expect = ...
local ed = require "eddyline"

local field = ed.open "@five_critical_points:24"

local function switch(scene, to, params) scene:run("workflow:switch", { to = to, params = params }) end

---A vortex about an upright axis through (x, y), in a stream.
local function swirling(x, y)
  return ed.field { dims = { 28, 28, 12 }, bounds = { 0, 1, 0, 1, 0, 0.4 }, velocity = function(px, py)
    local spin = 30 * math.exp(-((px - x) ^ 2 + (py - y) ^ 2) / 0.012)
    return 0.1 - spin * (py - y), spin * (px - x), 0.05
  end }
end

local function painted(on)
  local scene = ed.scene { field = on, workflow = "paint" }
  for i, template in ipairs { "vortex", "saddle", "stationary", "laminar" } do
    scene:run("paint:add-control", { template = template, uv = { i % 2 == 1 and 0.1 or 0.9, i < 3 and 0.9 or 0.1 } })
  end
  scene:run("paint:class", { class = 1, name = "vortex" })
  scene:run("paint:stroke", { points = { { 0.1, 0.9 } }, radius = 0.4, class = 1 })
  return scene
end

local function graph_of(on) return ed.scene { field = on, workflow = "graph", params = { count = 200 } } end

test("loading another workflow keeps every result", function()
  local scene = graph_of(field)
  local made = scene:get("tree")
  ed.workflow.get "river"
  expect.truth(rawequal(scene:get("tree"), made))
end)

test("a switch keeps the camera and the selection, and the workflow is as it was left", function()
  local scene = ed.scene { field = field, params = { count = 30, theme = "dark" } }
  scene:run("camera:set", { position = { 3, 2, 1 }, target = { 0.5, 0.5, 0.5 } })
  scene:run("view:select", { lines = { 4, 9 } })
  local second = scene:get("lines"):points(9)
  switch(scene, "lines")
  expect.equal({ scene.workflow.name, scene.params.theme, scene:camera().position }, { "lines", "dark", { 3, 2, 1 } })
  expect.equal({ #scene:get("pool"), scene:report().added, scene:get("pool"):points(2) }, { 2, 0, second })
  scene:run "workflow:release"
  expect.equal(#scene:get("pool"), 2048)
  scene:set("theme", "light")
  switch(scene, "view")
  expect.equal({ scene.params.count, scene.params.colormap, scene:report().selection }, { 30, "dusk", { 4, 9 } })
  for _ = 1, 4 do scene:undo() end
  expect.equal({ scene.workflow.name, scene.params.theme, #scene:commands() }, { "view", "dark", 2 })
end)

test("every workflow takes lines, points and regions", function()
  local scene = graph_of(field)
  scene:run("graph:split", { node = "R", by = "entropy" })
  for _, node in ipairs { "L", "P", "R/high" } do
    scene:run("graph:select", { nodes = { node } })
    for _, name in ipairs { "view", "lines", "tour", "river", "paint" } do
      local there = scene:snapshot()
      switch(there, name,
        ({ lines = { pool = 40 }, tour = { offsets = 1 }, river = { count = 1, timelines = 20 } })[name])
      local received = there:received()
      local places = name == "river" and ed.array { there:get("curves")[1][7] }
        or name == "tour" and there:get("ground").nodes:gather(there:get("regions").labels:find())
        or there:get("lines"):values("position")
      local inside = received:contains(places, name == "tour" and { 0.2, 0.2, 0.2 } or nil)
      if name ~= "river" and name ~= "tour" then
        inside = ed.array(#there:get("lines")):add_at(there:get("lines"):values("line"), inside):gt(0)
      end
      expect.truth(#inside > 0 and inside:summary().mean > 0.85,
        node .. " in " .. name .. ": " .. inside:summary().mean)
    end
  end
end)

test("paint draws no more of the lines that it receives than its count, and says why a class has no surface", function()
  local scene = painted(field)
  switch(scene, "graph", { count = 200 })
  scene:run("graph:select", { nodes = { "L" } })
  switch(scene, "paint", { count = 30, largest = 0.001 })
  expect.truth(#scene:get("lines") == 30)
  expect.truth(scene:get("picture").keys[1].label == "vortex (on the slice only)")
end)

test("a selection that would feed itself stays behind, and a stage follows the workflow beside it", function()
  local scene = ed.scene { field = field, params = { count = 9 } }
  scene:run("view:select", { lines = { 1 } })
  switch(scene, "graph", { count = 100 })
  scene:run("graph:split", { node = "R", by = "selection" })
  scene:run("graph:select", { nodes = { "R/1" } })
  local near = #scene:selection().region
  switch(scene, "view")
  expect.equal({ scene:received() == nil, #scene:get("lines") }, { true, 9 })
  scene:run("view:select", { lines = { 1, 2, 3, 4, 5 } })
  expect.truth(#scene:beside("graph"):selection().region > near)
  expect.error("there is no workflow", switch, scene, "tuor")
  expect.error("unknown parameter", switch, scene, "tour", { pool = 1 })
  expect.equal(scene.workflow.name, "view")
end)

test("a scene that went through several workflows is stored whole", function()
  local scene, name = graph_of(field), expect.scratch ".json"
  scene:run("graph:split", { node = "L", by = "entropy" })
  scene:set("count", 150)
  scene:run("compose:thin-node", { node = "L/high" })
  scene:set("keep", 7)
  scene:save(name)
  local again = ed.open_scene(name)
  expect.equal(again:get("lines"):values("position"):table(), scene:get("lines"):values("position"):table())
  expect.equal(again:commands(), scene:commands())
  local elsewhere = ed.open_scene(name, { field = ed.open "@abc:12" })
  expect.equal({ elsewhere.workflow.name, #elsewhere:get("lines") }, { "lines", 7 })
  while again:undo() do end
  expect.equal({ again.workflow.name, again.params.count }, { "graph", 200 })
end)

test("the tour of a painted vortex visits that alone", function()
  local scene = painted(swirling(0.3, 0.65))
  expect.error("nothing is painted with class 2", scene.run, scene, "compose:tour-painted", { class = 2 })
  scene:run "compose:tour-painted"
  local regions = scene:report().regions
  expect.equal(#regions, 1)
  expect.near({ regions[1].center[1], regions[1].center[2] }, { 0.3, 0.65 }, 0.03)
end)

test("a node's lines are thinned, and no others are added", function()
  local scene = graph_of(field)
  expect.error("select a node first", scene.run, scene, "compose:thin-node")
  scene:run("graph:split", { node = "L", by = "entropy", bins = "quantile" })
  scene:run("compose:thin-node", { node = "L/high" })
  local entropies = scene:beside("graph"):get("attributes").L.named.entropy.get()
  local all, least = scene:beside("graph"):get("lines").lines, entropies:quantile(0.8)
  local starts = {}
  for i = 1, #all do starts[table.concat(all:points(i)[1], " ")] = entropies:get(i) end
  expect.equal({ #scene:get("pool"), #scene:get("lines") }, { 40, 20 })
  for i = 1, 20 do expect.truth(starts[table.concat(scene:get("lines"):points(i)[1], " ")] > least) end
end)

test("a river starts beside each critical point of the node", function()
  local scene = graph_of(field)
  expect.error("a node of critical points", scene.run, scene, "compose:rivers-at-node", { node = "L" })
  scene:run("graph:split", { node = "P", by = "type" })
  scene:run("compose:rivers-at-node", { node = "P/source" })
  local rivers = scene:report().rivers
  expect.equal(#rivers, 1)
  for _, point in ipairs(field:critical_points()) do
    expect.equal(ed.vec.length(ed.vec.sub(rivers[1].curve[1], point.position)) < 0.1, point.type == "source")
  end
  expect.truth(#rivers[1].branches[1].timelines > 20)
end)

test("the graph's regions of a painted class lie in it", function()
  local scene = painted(swirling(0.7, 0.4))
  switch(scene, "graph", { region_size = 2, count = 200 })
  scene:run "compose:graph-by-class"
  scene:run("graph:select", { nodes = { "R/vortex" } })
  local places = scene:selection().region
  expect.near({ places:column(1):summary().mean, places:column(2):summary().mean }, { 0.7, 0.4 }, 0.04)
  expect.truth((places:column(1, 2) - { 0.7, 0.4 }):norm():summary().max < 0.3)
  expect.error("paint some classes first", scene.run, graph_of(field), "compose:graph-by-class")
end)

test("context lines follow the tour's camera, and hide less of its lines than random ones", function()
  local scene = ed.scene { field = field, workflow = "tour", params = { progress = 0.3, offsets = 1 } }
  local drawn, tubes = {}, ed.layer.tubes
  scene:run "compose:context-lines"
  ed.layer.tubes = function(lines, look)
    drawn[#drawn + 1] = look.name == "context" and lines or nil
    return tubes(lines, look)
  end
  local function hidden(lines)
    local opts = { view = scene:view(), cell = 8 }
    return lines:footprints(opts):means(scene:get("lines"):footprints(opts):counts():gt(0)):summary().mean
  end
  scene:pick(5, 5)
  expect.truth(hidden(drawn[1]) < 0.9 * hidden(field:trace { count = 600 }))
  scene:set("progress", 0.7)
  scene:pick(5, 5)
  ed.layer.tubes = tubes
  expect.equal({ #drawn, #drawn[2], scene.params.context }, { 2, 60, 0 })
  expect.truth(drawn[1]:point_count() ~= drawn[2]:point_count())
end)

test("context lines give the tour its own back, and points come from the instant that is shown", function()
  local scene = ed.scene { field = field, workflow = "tour", params = { context = 33 } }
  for _ = 1, 2 do scene:run "compose:context-lines" end
  expect.equal({ scene.params.context, scene.params.sheet }, { 33, true })
  scene = ed.scene { field = ed.open "@double_gyre:16", workflow = "graph", params = { count = 9, time = 3 } }
  scene:run("graph:select", { nodes = { "P" } })
  expect.equal(#scene:selection().points, #scene.field:critical_points { time = 3 })
end)

test("each composition is short, and uses only the public API", function()
  local folder = arg[0]:match(".*/") .. "../../scripts/eddyline/workflows/compose/"
  for _, name in ipairs { "tour_painted", "thin_node", "rivers_at_node", "graph_by_class", "context_lines" } do
    local file <close> = assert(io.open(folder .. name .. ".lua"))
    local text = file:read "a"
    expect.truth(select(2, text:gsub("\n", "")) < 60 and not text:find('require "eddyline%.'), name)
  end
end)
