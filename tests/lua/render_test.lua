local test, expect = ...
local camera = require "eddyline.draw.camera"
local ed = require "eddyline"
local ticks = require "eddyline.figure.ticks"
local value = require "eddyline.base.value"

local stream =
  ed.field { dims = { 9, 3, 3 }, bounds = { -4, 4, -1, 1, -1, 1 }, velocity = function() return 1, 0, 0 end }

local function straight(...) return stream:trace { seeds = { ... } } end

local function coverage(image)
  local width, height = image:size()
  local sum = 0
  for y = 1, height do
    for x = 1, width do sum = sum + select(4, image:pixel(x, y)) / 255 end
  end
  return sum
end

local front = { position = { 0, -10, 0 }, target = { 0, 0, 0 }, fov_degrees = 90, parallel = true } -- 20 units high

test("a tube covers the area of its capsule, with smooth edges", function()
  local layers = { ed.layer.tubes(straight { 0, 0, 0.13 }, { radius = 0.73 }) }
  local image = ed.render { layers = layers, camera = front, width = 200, height = 200 }
  expect.near(coverage(image), 100 * (8 * 2 * 0.73 + math.pi * 0.73 ^ 2), 12)
  local edge = select(4, image:pixel(100, 92)) -- its top is at 100 - 8.6
  expect.near(edge / 255, 0.6, 0.13)
end)

test("a tube seen end-on from close by is round", function()
  local layers = { ed.layer.tubes(straight { 0, 0, 0 }, { radius = 0.5 }) }
  local eye = { position = { 5, 0, 0 }, target = { 0, 0, 0 }, fov_degrees = 90 }
  local radius = 80 * math.tan(math.asin(0.5))
  expect.near(coverage(ed.render { layers = layers, camera = eye, width = 160, height = 160 }), math.pi * radius ^ 2,
    15)
end)

test("a tube that passes the camera keeps its width", function()
  local layers = { ed.layer.tubes(straight { 0, 0, -0.5 }, { radius = 0.25 }) }
  local image = ed.render { layers = layers,
    camera = { position = { 0, 0, 0 }, target = { 1, 0, 0 }, fov_degrees = 90 },
    width = 160, height = 160 }
  local across = 0
  for x = 1, 160 do across = across + select(4, image:pixel(x, 150)) / 255 end
  expect.near(across, 2 * 69.5 * math.tan(math.asin(0.5)), 0.6)
end)

test("the nearer layer hides the farther, in either order, and unlit colour is exact", function()
  local near = ed.layer.tubes(straight { 0, -0.5, 0 }, { radius = 0.4, color = "#ff8000", lit = false })
  local far = ed.layer.mesh({ { -9, 0, -9 }, { 9, 0, -9 }, { 0, 0, 9 } }, { color = "#0020c0", lit = false })
  for _, layers in ipairs { { near, far }, { far, near } } do
    local image = ed.render { layers = layers, camera = front, width = 100, height = 100 }
    expect.equal({ { image:pixel(50, 50) }, { image:pixel(50, 70) }, { image:pixel(2, 2) } },
      { { 255, 128, 0, 255 }, { 0, 32, 192, 255 }, { 0, 0, 0, 0 } })
  end
end)

test("occlusion darkens what lies beside something nearer, and nothing else", function()
  local layers = {
    ed.layer.tubes(straight { 0, -0.9, 0 }, { radius = 0.4 }),
    ed.layer.mesh({ { -30, 0, -9 }, { 30, 0, -9 }, { 0, 0, 30 } }, { color = "#ffffff", lit = false }),
  }
  local image = ed.render { layers = layers, camera = front, width = 400, height = 400, occlusion = 1 }
  expect.truth(image:pixel(200, 210) < 225)
  expect.equal({ image:pixel(200, 260) }, { 255, 255, 255, 255 })
end)

test("tiles leave no seams", function()
  local field = ed.open "@abc:16"
  local opts = {
    layers = { ed.layer.tubes(field:trace { count = 40 }, { radius = 0.1 }) }, occlusion = 1, width = 150, height = 110,
    camera = { position = { 12, -7, 9 }, target = { 3, 3, 3 } },
  }
  local whole, tiled = ed.render(opts), ed.render(value.merge(opts, { tile = 37 }))
  local differing = 0
  for y = 1, 110 do
    for x = 1, 150 do differing = differing + (math.abs(whole:pixel(x, y) - tiled:pixel(x, y)) > 3 and 1 or 0) end
  end
  expect.truth(coverage(whole) > 4000 and differing < 25, differing)
end)

test("the renderer and the projection of labels agree", function()
  local eye, point = { position = { 5, -7, 4 }, target = { 0.3, 0, 0 }, up = { 0, 0, 1 }, fov_degrees = 30 },
    { 1, 1, -0.5 }
  local dot = ed.layer.tubes(stream:trace { seeds = { point }, max_length = 1e-4 }, { min_pixels = 1.6 })
  local image = ed.render { layers = { dot }, camera = eye, width = 120, height = 90, shift = { -9, 4 } }
  local x, y = camera.projection(eye, 90, { 60 - 9, 45 + 4 }):project(point)
  expect.equal(select(4, image:pixel(math.ceil(x), math.ceil(y))), 255)
  expect.near(coverage(image), math.pi * 1.6 ^ 2, 1.2)
end)

test("a framed box fills its room without leaving it", function()
  for _ = 1, 40 do
    local bounds =
      { 0, 10 ^ (2 * math.random()), -5, -5 + 10 ^ (2 * math.random()), 1e6, 1e6 + 10 ^ (2 * math.random()) }
    local toward = { math.random() - 0.5, math.random() - 0.5, math.random() / 3 }
    local framed = camera.frame(bounds, toward, { 0, 0, 1 }, false, { width = 900, height = 700 }, 800)
    local seen = camera.projection(framed, 800, { 0, 0 }):extent(bounds)
    expect.near({ seen.x + seen.width / 2, seen.y + seen.height / 2 }, { 0, 0 }, 3)
    local fill = math.max(seen.width / 900, seen.height / 700)
    expect.truth(fill < 1.005 and fill > 0.45, fill)
  end
end)

test("ticks are round, distinct and within their range", function()
  local function labels(...) return value.map(ticks.between(...), function(tick) return tick.label end) end
  expect.equal(labels(-1, 1, 5), { "−1.0", "−0.5", "0", "0.5", "1.0" })
  expect.equal(labels(5800000.25, 5800002.25, 3), { "5800001", "5800002" })
  expect.equal({ labels(0, 4e-9, 3), ticks.between(0, 4e-9, 3).suffix }, { { "0", "2", "4" }, " (×10⁻⁹)" })
  for _ = 1, 300 do
    local span = 10 ^ (30 * math.random() - 15)
    local low = span * 10 ^ (6 * math.random() - 2) * (math.random() - 0.5)
    local found = ticks.between(low, low + span, math.random(2, 9))
    expect.truth(#found >= 2 and found[1].value >= low - 1e-5 * span and found[#found].value <= low + 1.00001 * span)
    expect.truth(found[1].label ~= found[2].label)
  end
end)

test("colour maps change evenly in lightness", function()
  local function lightness(r, g, b) -- CIE L*, which the maps were not designed in
    local function linear(level) return ((level / 255 + 0.055) / 1.055) ^ 2.4 end
    return 116 * (0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b)) ^ (1 / 3) - 16
  end
  for _, name in ipairs { "dusk", "current", "ember", "ice", "grey" } do
    local colors = ed.colormap.table(name)
    local first, last = lightness(colors:get(1)), lightness(colors:get(256))
    expect.truth(math.abs(last - first) > 45, name)
    for row = 1, 256, 5 do expect.near(lightness(colors:get(row)), first + (last - first) * (row - 1) / 255, 3.5) end
  end
end)

test("the colour range ignores outliers, and never collapses", function()
  local values = ed.array.stack(ed.array.range(10, 20, 1000), ed.array { 1e9, -1e9, 0 / 0 })
  expect.near(ed.colormap.robust_range(values), { 10.2, 19.8 }, 0.05)
  expect.equal(ed.colormap.robust_range(ed.array { 4, 4 }), { 2, 6 })
  expect.equal(ed.colormap.robust_range(ed.array(0)), { 0, 1 })
end)

local function quad(y, color, opacity)
  return ed.layer.mesh({ { -9, y, -9 }, { 9, y, -9 }, { 0, y, 9 } }, { color = color, opacity = opacity, lit = false })
end

local function middle_of(layers)
  return { ed.render { layers = layers, camera = front, width = 40, height = 40 }:pixel(20, 20) }
end

test("translucent layers composite in depth order, whatever order they come in", function()
  local red, green, blue, white = quad(-2, "#ff0000", 0.5), quad(-1, "#00ff00", 0.25), quad(0, "#0000ff", 0.5),
    quad(1, "#ffffff")
  expect.equal(middle_of { red }, { 255, 0, 0, 128 })
  expect.near(middle_of { blue, red }, { 170, 0, 85, 191 }, 1)
  expect.near(middle_of { white, green, red }, { 223, 128, 96, 255 }, 1.5)
  expect.equal(middle_of { quad(2, "#000000", 0.5), white }, { 255, 255, 255, 255 })
  expect.equal(middle_of { red, green, blue }, middle_of { blue, red, green })
  expect.near(middle_of { red, green, blue }[4], 255 * (1 - 0.5 * 0.75 * 0.5), 1)
end)

test("a translucent tube has no beads at its joints", function()
  local zigzag = ed.lines { { { -8, 0, 0 }, { -3, 0, 0.02 }, { 0, 0, -0.02 }, { 8, 0, 0 } } }
  local image = ed.render { layers = { ed.layer.tubes(zigzag, { radius = 1, opacity = 0.4 }) }, camera = front,
    width = 400, height = 400 }
  for x = 60, 340 do expect.near(select(4, image:pixel(x, 200)), 102, 2) end
end)

test("a plane clips tubes, spheres and meshes", function()
  local look = { radius = 0.5, clip = { 1, 0, 0, 1 }, lit = false }
  local function area(layer)
    return coverage(ed.render { layers = { layer }, camera = front, width = 200, height = 200 }) / 100
  end
  expect.near(area(ed.layer.tubes(straight { 0, 0, 0 }, look)), 5 + math.pi / 4, 0.05)
  expect.near(area(ed.layer.spheres({ { 0, 0, 0 }, { 2, 0, 0 } }, look)), math.pi / 4, 0.02)
  expect.near(area(ed.layer.mesh({ { -3, 0, 0 }, { 5, 0, 0 }, { -3, 0, 8 } }, look)), 32 - 8, 0.1)
end)

test("a shadow falls below what casts it", function()
  local floor = ed.layer.mesh({ { -20, -9, -3 }, { 20, -9, -3 }, { 0, 20, -3 } }, { color = "#ffffff", lit = false })
  local eye = { position = { 0, -20, 20 }, target = { 0, 0, 0 }, up = { 0, 0, 1 }, fov_degrees = 40 }
  local image = ed.render { layers = { floor, ed.layer.spheres({ { 0, 0, 1 } }, { radius = 1.2 }) }, camera = eye,
    width = 200, height = 200, shadows = 1 }
  local function red_at(point)
    local x, y = camera.projection(eye, 200, { 100, 100 }):project(point)
    return (image:pixel(math.ceil(x), math.ceil(y)))
  end
  expect.truth(red_at { 1, 0.6, -3 } < 150)
  expect.equal({ red_at { -4, 0, -3 }, red_at { 5, -3, -3 } }, { 255, 255 })
end)

test("a picture layer puts its pixels where the lattice has them", function()
  local corners = { { -8, 0, -8 }, { 8, 0, -8 }, { -8, 0, 8 } }
  local points = ed.array.lattice(corners, 32, 16)
  local colors = ed.array.columns(points:column(1):gt(0) * 255, points:column(3):gt(0) * 255, points:column(2),
    points:norm():gt(2) * 255)
  local image = ed.render { layers = { ed.layer.picture(corners, 32, { color = colors:convert "uint8" }) },
    camera = front, width = 100, height = 100 }
  expect.equal({ { image:pixel(80, 20) }, { image:pixel(80, 80) }, { image:pixel(20, 20) }, { image:pixel(50, 50) } },
    { { 255, 255, 0, 255 }, { 255, 0, 0, 255 }, { 0, 255, 0, 255 }, { 0, 0, 0, 0 } })
end)

test("line integral convolution streaks along the flow", function()
  local side = 128
  local streaks = ed.lic(ed.array(side * side, { width = 2 }) + { 3, 3 }, side)
  local function likeness(dx, dy)
    local offset = dx + side * dy
    return (streaks:rows(1, #streaks - offset) * streaks:rows(1 + offset)):summary().mean / streaks:summary().rms ^ 2
  end
  expect.truth(likeness(3, 3) > 0.7 and math.abs(likeness(-3, 3)) < 0.15)
  expect.near(streaks:summary().rms, 1, 0.35)
end)

test("an image keeps to its rectangle, whatever shape was drawn before", function()
  local native = require "eddyline.native"
  local page = native.image(20, 10)
  local canvas = require("eddyline.draw.canvas").new(native.pen(page), 1)
  canvas:rect({ x = 0, y = 0, width = 20, height = 10 }, { fill = "#ffffff" })
  canvas:image(ed.image(ed.array({ { 0, 0, 0, 255 } }, { type = "uint8" }), 1),
    { x = 0, y = 0, width = 10, height = 10 })
  expect.equal({ page:pixel(5, 5), (page:pixel(15, 5)) }, { 0, 255 })
end)

test("text is the same after so many sizes that the fonts are loaded again", function()
  local native = require "eddyline.native"
  local function drawn(size)
    local page = native.image(60, 20)
    require("eddyline.draw.canvas").new(native.pen(page), 1):text("vortex", 2, 10, { size = size, color = "#ff0000" })
    local row = {}
    for x = 1, 59 do row[x] = { page:pixel(x, 10) } end
    return row
  end
  local before = drawn(13)
  for i = 1, 140 do drawn(10 + i / 64) end
  expect.equal(drawn(13), before)
  expect.truth(not value.equal(drawn(12), before))
end)

test("a figure painted in the background, with its box drawn meanwhile, is the same picture", function()
  local figure, task = require "eddyline.figure", require "eddyline.base.task"
  local function in_background(work)
    local outcome
    task.start(nil, work, function(_, result) outcome = result end)
    while outcome == nil do task.pump() end
    return outcome
  end
  local composed = figure.compose(ed.scene { field = stream, params = { count = 5 }, size = { 240, 160 } })
  local wanted, made = figure.paint(composed, {}), in_background(function() return figure.paint(composed, {}) end)
  for y = 1, 160 do
    for x = 1, 240 do expect.equal({ made:pixel(x, y) }, { wanted:pixel(x, y) }) end
  end
  local calls = 0
  expect.equal(in_background(function()
    local ensure = task.meanwhile(function() calls = calls + 1 end)
    local before = calls
    task.pause(0)
    task.pause(0)
    local waited = calls
    ensure()
    return { before, waited, calls }
  end), { 0, 1, 1 })
  expect.contains(in_background(function()
    local ensure = task.meanwhile(function() error "no box" end)
    task.pause(0)
    task.pause(0)
    return ensure() or "no error"
  end), "no box")
end)
