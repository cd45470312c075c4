local test, expect = ...
local ed = require "eddyline"

local field = ed.open "@abc:12"

test("count is the number of lines, for every seeding", function()
  for _, name in ipairs { "@abc:12", "@magnet:40" } do
    for _, seeding in ipairs { "flow", "random", "even" } do
      for _, count in ipairs { 0, 1, 37 } do
        expect.equal(ed.scene { field = ed.open(name), params = { count = count, seeding = seeding } }:report().lines,
          count)
      end
    end
  end
end)

test("a changed parameter recomputes only what depends on it", function()
  local scene = ed.scene { field = field, params = { count = 5 } }
  local lines, tubes = scene:get "lines", scene:get "tubes"
  scene:set("title", "Hello")
  expect.truth(scene:get "tubes" == tubes)
  scene:set("colormap", "ice")
  expect.truth(scene:get "lines" == lines and scene:get "tubes" ~= tubes)
  scene.params.seed = 2
  expect.truth(scene:get "lines" ~= lines)
end)

test("a parameter at its default follows the ones that it depends on", function()
  local scene = ed.scene { field = field }
  scene:set("theme", "dark")
  expect.equal(scene.params.colormap, "ember")
  scene:set("colormap", "ice")
  scene:set("theme", "light")
  expect.equal(scene.params.colormap, "ice")
end)

test("commands undo and redo, and a failed one changes nothing", function()
  ed.command.add("test:count", {
    run = function(scene, args)
      scene.state.total = (scene.state.total or 0) + 1
      scene:set("count", args.lines)
    end,
  })
  local scene = ed.scene { field = field, params = { count = 5 } }
  scene:run("test:count", { lines = 7 })
  expect.error("count must be a whole number", scene.run, scene, "test:count", { lines = -1 })
  expect.equal({ scene.state.total, scene.params.count }, { 1, 7 })
  expect.equal({ scene:undo(), scene:undo(), scene.params.count, scene.state }, { true, false, 5, {} })
  expect.equal({ scene:redo(), scene:redo(), scene.params.count }, { true, false, 7 })
end)

test("the history keeps what each command changed, and no copy of the rest", function()
  ed.command.add("test:fill", { run = function(scene) scene.state.rows = ed.array.random(2000, 3):table() end })
  ed.command.add("test:put", { run = function(scene, args) scene.state.rows[1][1] = args.whole and 1 or 1.0 end })
  local function kilobytes()
    collectgarbage()
    return collectgarbage "count"
  end
  local scene = ed.scene { field = field, params = { count = 1 } }
  local empty = kilobytes()
  scene:run("test:fill")
  local filled = kilobytes()
  for count = 2, 21 do scene.params.count = count end
  expect.truth(kilobytes() - filled < filled - empty)
  scene:run("test:put", { whole = true })
  scene:run("test:put")
  expect.equal(math.type(scene.state.rows[1][1]), "float")
  scene:undo()
  scene:undo()
  expect.truth(scene.state.rows[1][1] < 1)
end)

test("mistakes name the nearest valid word", function()
  expect.error('unknown parameter "cuont"; did you mean "count"?', ed.scene, { field = field, params = { cuont = 1 } })
  expect.error('did you mean "view"?', ed.scene, { field = field, workflow = "veiw" })
  expect.error("choose from speed, direction, time", ed.scene, { field = field, params = { color_by = "pressure" } })
  local scene = ed.scene { field = field }
  expect.error('did you mean "camera:reset"?', scene.run, scene, "camera:rest")
  expect.error("up must not lie along", scene.run, scene, "camera:set",
    { position = { 0, 0, 1 }, target = { 0, 0, 0 } })
end)

test("seeds find a thin vessel in noise, and its lines stay in it", function()
  local vessel = ed.field {
    dims = { 40, 40, 40 },
    velocity = function(_, y, z)
      local inside = (y - 12) ^ 2 + (z - 25) ^ 2 < 5
      return (inside and 5 or 0) + 0.01 * (math.random() - 0.5), 0.01 * (math.random() - 0.5),
        0.01 * (math.random() - 0.5)
    end,
  }
  local points = ed.scene { field = vessel }:get("lines"):values "position"
  expect.truth(#points > 5000 and (points:column(2, 3) - { 12, 25 }):norm():summary().max < 4)
  expect.equal(ed.scene { field = field }.params.min_speed, 0)
end)

test("degenerate fields still give a picture and a reason", function()
  for _, dims in ipairs { { 2, 2, 2 }, { 2, 1, 2 } } do
    for phrase, velocity in pairs { ["zero everywhere"] = function() return 0, 0, 0 end,
      ["is invalid"] = function() end } do
      local scene = ed.scene { field = ed.field { dims = dims, velocity = velocity }, size = { 200, 150 } }
      scene:export(expect.scratch ".png")
      expect.contains(scene:report().explanation, phrase)
    end
  end
end)

local function rake_scene(params)
  local stream = ed.field { dims = { 9, 5, 5 }, velocity = function() return 1, 0, 0 end }
  local scene = ed.scene { field = stream, params = { seeding = "rake", rake = { 1, 1, 1, 1, 3, 3 }, count = 3 } }
  scene:set(params or {})
  return scene
end

test("picking finds the nearest thing under a point, and where it is", function()
  local scene = rake_scene()
  for line = 1, 3 do
    local hit = scene:pick(scene:view():project { 6.5, line, line })
    expect.equal({ hit.layer, hit.item }, { "lines", line })
    expect.near(hit.position, { 6.5, line, line }, 1e-3)
  end
  expect.equal(scene:pick(5, 5), nil)
  scene:set("slice", "color")
  expect.equal(scene:pick(scene:view():project { 6.5, 3, 3 }).layer, "slice")
  expect.equal(scene:pick(scene:view():project { 6.5, 1, 1 }).item, 1)
  scene:set { slice = "none", clip = "+x" }
  expect.equal(scene:pick(scene:view():project { 6.5, 1, 1 }), nil)
end)

test("lines cross a plane where they should, and a selection is what gets written", function()
  local scene = rake_scene { slice_axis = "x" }
  expect.near(scene:get("crossings"):table(), { { 4, 1, 1, 1 }, { 4, 2, 2, 2 }, { 4, 3, 3, 3 } }, 1e-6)
  scene:run("view:select", { lines = { 2 } })
  local name = expect.scratch ".csv"
  scene:export(name)
  local rows = 0
  for row in io.lines(name) do rows = rows + (row:find("^%d+,[^,]*,2,2,") and 1 or 0) end
  expect.equal(rows, scene:get("lines"):point_count(2))
end)

test("a sphere's seeds fill it evenly", function()
  local lines = rake_scene { seeding = "sphere", sphere = { 4, 2, 2, 1.5 }, count = 400 }:get "lines"
  local seeds = {}
  for i = 1, #lines do seeds[i] = lines:seed(i) end
  local offsets = ed.array(seeds) - { 4, 2, 2 }
  expect.near({ offsets:norm():quantile(0.125, 1) }, { 0.75, 1.5 }, 0.01)
  for axis = 1, 3 do
    expect.near({ offsets:column(axis):summary().mean, offsets:column(axis):summary().rms }, { 0, 1.5 / 5 ^ 0.5 }, 0.03)
  end
end)

test("every command undoes and redoes, in random order, and every result draws", function()
  local value = require "eddyline.base.value"
  local choices = {
    function() return "view:add-seed", { at = { 6 * math.random(), 6 * math.random(), 3 } } end,
    function() return "view:select", { lines = { math.random(9) }, toggle = math.random(2) == 1 } end,
    function() return "view:select-none" end,
    function() return "view:clear-seeds" end,
    function() return "view:move-seed", { seed = 1, to = { 1, 2, 3 } } end,
    function() return "camera:set", { position = { 9, math.random(-9, 9), 9 }, target = { 3, 3, 3 } } end,
    function() return "camera:reset" end,
    function() return "pane:toggle", { name = ({ "slice", "profile" })[math.random(2)] } end,
    function() return "pane:resize", { split = 0.2 + 0.6 * math.random() } end,
  }
  for name in ("seeding slice color_by clip arrows dashes shadows theme pathlines box"):gmatch("%S+") do
    choices[#choices + 1] = function() return "param:next", { name = name } end
  end
  for _, name in ipairs { "@cylinder:25", "@double_gyre:21" } do
    local scene = ed.scene { field = ed.open(name), size = { 240, 160 },
      params = { count = 8, slice_pixels = 40, samples = 1, max_steps = 99 } }
    local documents, picture = { value.copy(scene.document) }, expect.scratch ".png"
    for _ = 1, 70 do
      local ok, problem = pcall(scene.run, scene, choices[math.random(#choices)]())
      expect.truth(ok or problem:find("does not apply") or problem:find("no seed 1"), problem)
      documents[#documents + 1] = ok and value.copy(scene.document) or nil
      scene:export(picture)
    end
    expect.equal(ed.open_scene(picture).document, scene.document)
    for i = #documents - 1, 1, -1 do expect.truth(scene:undo() and value.equal(scene.document, documents[i]), i) end
    for i = 2, #documents do expect.truth(scene:redo() and value.equal(scene.document, documents[i]), i) end
  end
end)

test("only plain data is recorded, and a field made in Lua cannot be saved", function()
  local scene = rake_scene()
  expect.error("must be plain data", scene.run, scene, "view:select", { lines = ed.array(1) })
  expect.error("a field made in Lua has no file", scene.save, scene, expect.scratch ".json")
end)

test("what would be lost or ignored is an error instead", function()
  local scene = rake_scene()
  expect.error("only a command", function() scene.state.pins = {} end)
  expect.error("scene.params.count", function() scene.count = 3 end)
  expect.error('did you mean "main"', ed.scene, { field = field, cameras = { mian = scene:camera() } })
  for phrase, draw in pairs {
    ['unknown style "color"'] = function(canvas) canvas:circle(5, 5, 2, { color = "#ff0000" }) end,
    ['did you mean "color"'] = function(canvas) canvas:text("a", 5, 5, { colour = "#ff0000" }) end,
    ["a rect is"] = function(canvas) canvas:rect({ 1, 1, 9, 9 }, { fill = "#ff0000" }) end,
    ["series 1"] = function(canvas, rect) ed.plot(canvas, rect, { series = { { { 1 }, { 2 } } } }) end,
  } do
    ed.workflow.add { name = "faulty", stages = { picture = function() return { draw = draw } end } }
    local faulty = ed.scene { workflow = "faulty", field = field }
    expect.error(phrase, faulty.export, faulty, expect.scratch ".svg")
  end
end)

test("nil takes a parameter back to its default", function()
  local scene = rake_scene()
  scene.params.count = nil
  expect.equal(scene.params.count, 40)
end)

test("the camera frames the valid cells, when they are a small part of the box", function()
  local function ball(x, y, z)
    if (x - 10) ^ 2 + (y - 30) ^ 2 + (z - 20) ^ 2 < 20 then return 1, 0, 0 end
  end
  local camera = ed.scene { field = ed.field { dims = { 41, 41, 41 }, velocity = ball } }:camera()
  expect.near(camera.target, { 10, 30, 20 }, 1)
  expect.truth(ed.vec.length(ed.vec.sub(camera.position, camera.target)) < 40)
end)

test("circles are round on a grid of one cell", function()
  local coarse = ed.field { dims = { 2, 2 }, velocity = function(x, y) return 0.5 - y, x - 0.5 end }
  local scene = ed.scene { field = coarse }
  scene:run("view:add-seed", { at = { 0.8, 0.5, 0 } })
  expect.near(scene:get("lines"):length(1), 0.6 * math.pi, 1e-3)
end)
