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

test("mistakes name the nearest valid word", function()
  expect.error('unknown parameter "cuont"; did you mean "count"?', ed.scene, { field = field, params = { cuont = 1 } })
  expect.error('did you mean "view"?', ed.scene, { field = field, workflow = "veiw" })
  expect.error("choose from speed, time", ed.scene, { field = field, params = { color_by = "pressure" } })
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
