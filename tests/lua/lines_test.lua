local test, expect = ...
local camera_module = require "eddyline.draw.camera"
local ed = require "eddyline"
local native = require "eddyline.native"

local function lines_scene(name, params, size)
  return ed.scene { workflow = "lines", field = type(name) == "string" and ed.open(name) or name, params = params,
    size = size or { 480, 360 } }
end

local function seeds_of(lines)
  local seeds = {}
  for i = 1, #lines do seeds[table.concat(lines:seed(i), " ")] = true end
  return seeds
end

local function share_kept(before, after)
  local seeds, same = seeds_of(before), 0
  for seed in pairs(seeds_of(after)) do same = same + (seeds[seed] and 1 or 0) end
  return same / #after
end

local function entropies(points, times)
  local measures = native.lines(ed.array(points), ed.array { #points }, ed.array(times)):measures()
  return { measures.linear_entropy:get(1), (measures.angular_entropy:get(1)) }
end

test("entropies are those worked out for a circle, a straight line and a bent one", function()
  local circle, times = {}, {}
  for i = 1, 41 do circle[i], times[i] = { math.cos(i * math.pi / 20), math.sin(i * math.pi / 20), 0 }, i end
  expect.near(entropies(circle, times), { 1, 1 }, 1e-6)
  -- Steps of 1, 1, 2 and 4 have 1.75 bits of the 2 that four could have.
  local straight = { { 0, 0, 0 }, { 1, 1, 1 }, { 2, 2, 2 }, { 4, 4, 4 }, { 8, 8, 8 } }
  expect.near(entropies(straight, { 0, 1, 2, 3, 4 }), { 1.75 / 2, 0 }, 1e-6)
  -- Its angles are 90, 0, 45 and 45 degrees, and its steps 1, 1, 1, root 2 and 1.
  local bent, length = { { 0, 0, 0 }, { 1, 0, 0 }, { 1, 1, 0 }, { 1, 2, 0 }, { 2, 3, 0 }, { 3, 3, 0 } }, 4 + 2 ^ 0.5
  local bits = math.log(length, 2) - 2 ^ 0.5 / length / 2
  expect.near(entropies(bent, { 0, 1, 2, 3, 4, 5 }), { bits / math.log(5, 2), 1.5 / 2 }, 1e-6)
end)

local function distance_to_segment(x, y, a, b)
  local dx, dy = b[1] - a[1], b[2] - a[2]
  local t = math.min(math.max(((x - a[1]) * dx + (y - a[2]) * dy) / (dx * dx + dy * dy), 0), 1)
  return math.sqrt((x - a[1] - t * dx) ^ 2 + (y - a[2] - t * dy) ^ 2)
end

test("a footprint is the cells within the tube's radius, each once", function()
  for trial = 1, 12 do
    local camera = { position = { 3, -4, 2 }, target = { 0.4, 0.5, 0.6 }, up = { 0, 0, 1 }, fov_degrees = 12,
      parallel = trial % 3 == 0, stretch = { 1, trial % 2 + 1, 1 } }
    local view, cell, radius = camera_module.projection(camera, 60, { 45, 33 }), 1.5, trial % 4 * 0.02
    view.rect = { x = 5, y = 3, width = 75, height = 60 }
    local points = ed.array.random(7, 3, trial):table()
    local footprints =
      ed.lines({ {}, points }):footprints { view = view, cell = cell, radius = radius, margin = trial // 7 }
    local counts, covered = footprints:counts(), 0
    expect.equal({ footprints.columns, footprints.rows, footprints.sizes:get(1) }, { 50, 40, 0 })
    for index = 0, 1999 do
      local x, y, least, most = 5 + (index % 50 + 0.5) * cell, 3 + (index // 50 + 0.5) * cell, math.huge, math.huge
      for i = 2, #points do
        local away = distance_to_segment(x, y, { view:project(points[i - 1]) }, { view:project(points[i]) })
        local depths = { view:depth(points[i - 1]), view:depth(points[i]) }
        local function beyond(depth) return away - math.max(radius * view.focal / depth + trial // 7, cell / 2) end
        least, most = math.min(least, beyond(math.min(table.unpack(depths)))),
          math.min(most, beyond(math.max(table.unpack(depths))))
      end
      local count = counts:get(index + 1)
      expect.truth(count == 1 and least < 1e-3 or count == 0 and most > -1e-3, trial .. " " .. index)
      covered = covered + count
    end
    expect.truth(covered > 15)
  end
end)

test("a line is cut at the eye", function()
  local view = camera_module.projection(
    { position = { 0, 0, 0 }, target = { 0, 1, 0 }, up = { 0, 0, 1 }, fov_degrees = 90 }, 21, { 10.5, 10.5 })
  view.rect = { x = 0, y = 0, width = 21, height = 21 }
  local footprints =
    ed.lines({ { { 1, -5, 0 }, { 1, 2.1, 0 } }, { { -1, -2, 0 }, { 1, -2, 0 } } }):footprints { view = view }
  expect.equal(footprints.sizes:table(), { 6, 0 })
  expect.equal(footprints:of(1):table(), { 226, 227, 228, 229, 230, 231 })
end)

test("thinning takes the crowded line first, and refuses what does not fit", function()
  local view = camera_module.projection({ position = { 0, 0, 1 }, target = { 0, 0, 0 }, up = { 0, 1, 0 },
    fov_degrees = 90, parallel = true }, 21, { 10.5, 10.5 })
  view.rect = { x = 0, y = 0, width = 21, height = 21 }
  local function across(y) return { { -2, y, 0 }, { 2, y, 0 } } end
  local footprints = ed.lines({ across(0), across(0), across(2 / 10.5), across(9) }):footprints { view = view }
  local removed, kept = footprints:thin { worth = ed.array { 3, 2.5, 2, 9 }, keep = 1 }
  expect.equal({ removed:table(), kept:table() }, { { 4, 2, 3 }, { 1 } })
  expect.equal(footprints:means(footprints:counts()):rows(1, 3):table(), { 2, 2, 1 })
  local spoilt = footprints:counts():add_at(footprints:of(1):rows(1, 1), 0 / 0)
  expect.equal(footprints:means(spoilt):isfinite():table(), { 0, 0, 1, 0 })
  expect.error("each of the 4 lines", footprints.thin, footprints, { worth = ed.array { 1 }, keep = 1 })
  expect.error("has no weight", footprints.thin, footprints,
    { worth = ed.array(4), keep = 1, weights = ed.array { 1 } })
  expect.error("above 0", footprints.thin, footprints, { worth = ed.array(4), keep = 1, weights = ed.array(441) })
end)

test("rays measure the filled voxels that they pass", function()
  local filled = ed.array.random(60, 1, 3):gt(0.5)
  local origins, directions = ed.array.random(40, 3, 4) * 7 - 1, ed.array.random(40, 3, 5) - 0.5
  directions:set(1, 0, 0, 1)
  origins:set(1, 1.5, 1.5, -1)
  local spans = native.pierce(filled, 3, 4, 5, origins, directions)
  local halves, steps = native.pierce(filled, 3, 4, 5, origins, directions, ed.array(40) + 0.5),
    ed.array.range(0.005, 79.995, 8000)
  for i = 1, 40 do
    local at = (steps * { directions:get(i) } + { origins:get(i) }):floor()
    local within = at:eq(at:max(0):min { 2, 3, 4 }):norm():gt(1.7)
    local met = filled:gather(within:where(at:column(1) + 3 * at:column(2) + 12 * at:column(3) + 1, 1)) * within
    expect.near(spans:get(i), 0.01 * met:summary().sum, 0.04)
    if spans:get(i) > 0 then
      expect.near(0.01 * (met * steps:lt(halves:get(i))):summary().sum, spans:get(i) / 2, 0.04)
    end
  end
  expect.truth(#spans:find() > 5)
end)

test("occupancy is divided by the thickness of the flow, which is 1 in 2D", function()
  local wedge = ed.field { dims = { 41, 41, 3 }, bounds = { 0, 1, 0, 1, 0, 1 },
    velocity = function(x, y) return y <= x + 1e-9 and 1 or nil, 0, 0 end }
  local scene = lines_scene(wedge, { pool = 10 })
  scene:run("camera:set", { position = { 0.5, -3, 0.5 }, target = { 0.5, 0.5, 0.5 }, parallel = true })
  local screen = scene:get("screen")
  for x, weight in pairs { [0.5] = 2, [0.8] = 1.25, [0.2] = 2.5 } do
    local across, down = screen.view:project { x, 0, 0.5 }
    expect.near(screen.weights:get(math.floor(across / 4) + screen.columns * math.floor(down / 4) + 1), weight, 0.12)
  end
  local flat = lines_scene("@magnet:20", { pool = 10 }):get("screen").weights:summary()
  expect.equal({ flat.min, flat.max }, { 1, 1 })
end)

test("a small turn changes few lines, and a large one many", function()
  local scene = lines_scene("@tornado:32", nil, { 1280, 800 })
  local home, before = scene:camera(), scene:get("lines")
  scene:run("camera:set", camera_module.orbit(home, 1, 0))
  expect.truth(share_kept(before, scene:get("lines")) > 0.75, share_kept(before, scene:get("lines")))
  scene:run("camera:set", camera_module.orbit(home, 90, 0))
  expect.truth(share_kept(before, scene:get("lines")) < 0.5)
  local pool = scene:get("pool")
  scene:undo()
  scene:undo()
  expect.equal(share_kept(before, scene:get("lines")), 1)
  expect.truth(scene:get("pool") == pool, "the pool is traced once")
end)

test("most lines last from one time step to the next, though slow flow is left out", function()
  local scene = lines_scene("@tornado:32", { min_speed = 0.05, time = 2 }, { 1280, 800 })
  local before = scene:get("lines")
  scene:set("time", 2.25)
  expect.truth(share_kept(before, scene:get("lines")) > 0.6, share_kept(before, scene:get("lines")))
end)

test("formulas and functions measure lines", function()
  local field = ed.field { dims = { 9, 9, 1 }, bounds = { 0, 4, 0, 4, 0, 0 }, velocity = function() return 2, 0, 0 end,
    scalars = { heat = function(x, y) return x * y end } }
  local lines = field:trace { seeds = { { 1, 1 }, { 1, 3 } } }
  local function of(what) return lines:evaluate(what, { field = field, constants = { k = 10 } }):table() end
  expect.near(of "heat", { 2, 6 }, 1e-5)
  expect.near(of "highest(heat - x) + k * lowest(y) + length / speed", { 12, 40 }, 1e-5)
  expect.near(of "mean(x < 1.01) + duration", { 2.25, 2.25 }, 0.02)
  expect.near(of(function(known) return known.heat / known.length end), { 0.5, 1.5 }, 1e-5)
  ed.measure.add("start", function(_, some) return { some:seed(1)[2], some:seed(2)[2] } end)
  expect.near(of "start^2", { 1, 9 }, 0)
  ed.measure.add("loop", function(known) return known.loop end)
  expect.error("depends on itself", of, "loop")
  expect.error("each of the 2 lines", of, function() return { 1, 2, 3 } end)
  expect.error('did you mean "heat"', of, "haet")
end)

test("the importance decides which lines stay", function()
  local function height(importance)
    local scene = lines_scene("@abc:16", { pool = 200, keep = 15, fill = false, length = 0.1 })
    scene.params.importance = importance
    return scene:get("lines"):values("position"):column(3):summary().mean
  end
  expect.truth(height("z^8") > 5)
  expect.truth(height(function(known) return known.z:lt(1) end) < 1)
  expect.contains(expect.notices(height, "-1")[1], "no line has an importance")
end)

test("a measure that is defined anew is used at once", function()
  ed.measure.add("mine", function(known) return known.length end)
  local scene = lines_scene("@abc:12", { pool = 20, importance = "mine" })
  local before = scene:get("importance"):get(1)
  ed.measure.add("mine", function(known) return 2 * known.length end)
  expect.near(scene:get("importance"):get(1), 2 * before, 1e-12)
  expect.contains(expect.notices(scene.save, scene, expect.scratch ".json")[1], "only where mine is defined")
end)

test("a scene that held a function says so when saved, and opens once it has a formula again", function()
  local scene, path = lines_scene("@abc:8", { pool = 20 }), expect.scratch ".json"
  scene.params.importance = function(known) return known.length end
  expect.contains(expect.notices(scene.save, scene, path)[1], "lua_function")
  local function renamed()
    local text = native.files.read(path, 1 << 20):gsub("lua_function_", "lua_function_99")
    native.files.write(path, text)
    return ed.open_scene(path)
  end
  local stale = renamed()
  expect.error("ed.measure.add", stale.report, stale)
  scene.params.importance = "length"
  scene:save(path)
  expect.equal(renamed():report().params.importance, "length")
end)

test("the comparison has as many lines, no tile hides between cells, and huge footprints are refused", function()
  local scene = lines_scene("@abc:8", { pool = 1, cell = 100 })
  expect.truth(#scene:get("lines") > 25 and #scene:get("random") == #scene:get("lines"))
  scene:set { cell = 0.5, radius = 0.1 }
  expect.error("past the limit", scene.report, scene)
end)

test("fields with little or no flow give a sound report", function()
  for _, velocity in ipairs { function() return 0, 0, 0 end, function() end, function() return 1, 0, 0 end } do
    local field = ed.field { dims = { 2, 2, 2 }, bounds = { 0, 1, 0, 1, 0, 1 }, velocity = velocity }
    local report
    expect.notices(function() report = lines_scene(field, { pool = 30 }):report() end)
    expect.equal({ report.empty_tiles, report.kept > 0, report.explanation == nil },
      { 0, velocity() == 1, velocity() == 1 })
  end
  local report = lines_scene("@abc:8", { pool = 0 }):report()
  expect.truth(report.kept == 0 and report.added > 20 and report.empty_tiles == 0)
  local away = lines_scene("@abc:8", { pool = 30 })
  away:run("camera:set", { position = { 9, 9, 9 }, target = { 10, 10, 9 } })
  expect.equal({ #away:get("lines"), away:report().mean_overlap }, { 0, 0 })
end)

test("in the window, lines fade from one choice to the next", function()
  local scene, memory = lines_scene("@abc:12", { pool = 100, keep = 10 }), {}
  local first = scene:get("chosen_picture")
  expect.equal({ first.live(memory, 0) }, { first.layers, false })
  scene:run("camera:set", camera_module.orbit(scene:camera(), 90, 0))
  local second, frames = scene:get("chosen_picture"), 0
  local function ink(layers)
    local image, sum = ed.render { layers = layers, camera = scene:camera(), width = 64, height = 48, samples = 1 }, 0
    for i = 0, 64 * 48 - 1 do
      local alpha = select(4, image:pixel(i % 64 + 1, i // 64 + 1))
      sum = sum + (alpha > 0 and alpha < 255 and 1 or 0)
    end
    return sum
  end
  repeat
    frames = frames + 1
    local layers, changing = second.live(memory, 5 + frames / 20)
    expect.equal({ layers == second.layers, ink(layers) > 0 }, { not changing, changing })
  until not changing
  expect.near(frames, 8, 1)
end)

test("colours by direction are the same both ways, and change smoothly with the direction", function()
  local directions = ed.array.random(3000, 3, 2) - 0.5
  directions = directions / directions:norm()
  local colors = ed.colormap.by_direction(directions)
  expect.equal((colors - ed.colormap.by_direction(directions * -7)):norm():summary().max, 0)
  local nudges = ed.array.random(3000, 3, 3) - 0.5
  local along = nudges * directions
  nudges = nudges - directions * (along:column(1) + along:column(2) + along:column(3))
  local changes = (colors - ed.colormap.by_direction(directions + nudges / nudges:norm() * 0.1)):norm()
  expect.truth(changes:quantile(0.01) > 2 and changes:summary().max < 90)
  for axis, row in ipairs(ed.colormap.by_direction(ed.array { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } }):table()) do
    expect.equal(row[axis], math.max(row[1], row[2], row[3]))
  end
end)

test("a workflow's keys hold only in it, and give way to the user's", function()
  local scene, other = lines_scene("@abc:8"), ed.scene { field = ed.open "@abc:8" }
  expect.equal({ ed.keymap.all(scene).o.args.name, ed.keymap.all(other).o, ed.keymap.all(scene).d }, { "occupancy" })
  ed.keymap.add { o = "camera:reset" }
  expect.equal(ed.keymap.all(scene).o.run, "camera:reset")
  ed.keymap.add({ o = "camera:center" }, "lines")
  expect.equal({ ed.keymap.all(scene).o.run, ed.keymap.all(other).o.run }, { "camera:center", "camera:reset" })
end)

test("a picture cannot read its own view", function()
  ed.workflow.add { name = "circular", stages = { picture = function(scene) return scene:view() end } }
  local scene = ed.scene { workflow = "circular", field = ed.open "@abc:8" }
  expect.error("its own view", scene.report, scene)
end)

test("add_at adds once for each time that a row is listed", function()
  expect.equal(ed.array(3, { width = 2 }):add_at({ 3, 1, 3 }, ed.array { 1, 2, 4 }):table(),
    { { 2, 2 }, { 0, 0 }, { 5, 5 } })
  expect.error("no row 4", ed.array(3).add_at, ed.array(3), { 4 }, 1)
end)
