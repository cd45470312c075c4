local test, expect = ...
local camera = require "eddyline.draw.camera"
local ed = require "eddyline"
local native = require "eddyline.native"

local SIDE = 200
local front = { position = { 0, -10, 0 }, target = { 0, 0, 0 }, up = { 0, 0, 1 }, fov_degrees = 90, parallel = true }
local BOX = { { 1, 0, 0, 2 }, { -1, 0, 0, 1 }, { 0, 0, 1, 1 }, { 0, 0, -1, 3 } } -- x from -1 to 2, z from -3 to 1

local function draw(layers, eye)
  return ed.render { layers = layers, camera = eye or front, width = SIDE, height = SIDE }
end

---In pixels; under `front`, a unit of area has 100.
local function coverage(layers, eye)
  local image, sum = draw(layers, eye), 0
  for y = 1, SIDE do
    for x = 1, SIDE do sum = sum + select(4, image:pixel(x, y)) / 255 end
  end
  return sum
end

local function wall(y, half, look)
  local a, b, c, d = { -half, y, -half }, { half, y, -half }, { half, y, half }, { -half, y, half }
  return ed.layer.mesh({ a, b, c, a, c, d }, look)
end

local function picture()
  return ed.layer.picture({ { -5, 0, -5 }, { 5, 0, -5 }, { -5, 0, 5 } }, 1,
    { color = ed.array({ { 200, 0, 100, 255 } }, { type = "uint8" }) })
end

local stream =
  ed.field { dims = { 9, 3, 3 }, bounds = { -4, 4, -1, 1, -1, 1 }, velocity = function() return 1, 0, 0 end }

test("cut and keep share a surface's area exactly, though its triangles are larger than the region", function()
  for _, whole in ipairs { wall(0, 5), picture(), wall(0, 5, { lift = 50 }) } do
    expect.near(coverage { ed.layer.restyle(whole, { keep = BOX }) }, 1200, 2)
    expect.near(coverage { ed.layer.restyle(whole, { cut = BOX }) }, 8800, 2)
    expect.near(coverage { ed.layer.restyle(whole, { keep = BOX, cut = { { 1, 0, 0, 0 } } }) }, 800, 2)
  end
end)

test("what lies in a region's plane is drawn, lifted or not", function()
  for _, whole in ipairs { wall(0.3, 5), wall(0.3, 5, { lift = 50 }) } do
    for _, key in ipairs { "cut", "keep" } do
      expect.near(coverage { ed.layer.restyle(whole, { [key] = { { 0, 1, 0, 0.3 } } }) }, 10000, 2)
    end
  end
end)

test("a tube is cut between its points, and spheres go whole", function()
  local tube, caps = ed.layer.tubes(stream:trace { seeds = { { 0, 0, 0 } } }, { radius = 0.3 }), math.pi * 9
  expect.near(coverage { ed.layer.restyle(tube, { keep = BOX }) }, 180 + caps, 4)
  expect.near(coverage { ed.layer.restyle(tube, { cut = BOX }) }, 300 + 2 * caps, 6)
  local balls = ed.layer.spheres({ { 1.9, 0, 0 }, { 2.1, 0, -2 }, { 5, 0, 5 } }, { radius = 0.3 })
  expect.near(coverage { ed.layer.restyle(balls, { cut = BOX }) }, 2 * caps, 2)
end)

test("cuts add up, and a layer of many batches loses nothing else", function()
  local lines = stream:trace { seeds = (ed.array.random(3000, 3) - 0.5) * 1.8 }
  local tubes = ed.layer.tubes(lines, { radius = 0.02, lit = false })
  local twice = ed.layer.restyle(ed.layer.restyle(tubes, { cut = { { 1, 0, 0, -2 } } }), { cut = { { -1, 0, 0, -1 } } })
  local whole, left = draw { tubes }, draw { twice }
  for x = 1, SIDE do
    for y = 88, 112 do
      if x > 82 and x < 108 then expect.equal({ left:pixel(x, y) }, { whole:pixel(x, y) }) end
      if x < 78 or x > 112 then expect.equal(select(4, left:pixel(x, y)), 0) end
    end
  end
  expect.equal(select(4, left:pixel(95, 100)), 255)
end)

test("a beam is a circle on screen, from any camera, and the cut stops at the point's depth", function()
  for _, eye in ipairs { front, { position = { 1, -6, 2 }, target = { 0, 0, 0 }, up = { 0, 0, 1 }, fov_degrees = 40 },
    { position = { 1, -6, 1 }, target = { 0, 0, 0 }, up = { 0, 0, 1 }, fov_degrees = 40, stretch = { 2, 1, -3 } } } do
    local view = camera.projection(eye, SIDE, { SIDE / 2, SIDE / 2 })
    local near, far = wall(-2, 30, { color = "#ff0000", lit = false }), wall(3, 30, { color = "#0000ff", lit = false })
    local beam = view:beam(120, 70, 30)
    expect.near(coverage({ ed.layer.restyle(near, { keep = beam }) }, eye), math.pi * 900, 10)
    local lens = { cut = ed.array.stack(beam, view:in_front_of(view:unproject(120, 70, { 0, 0.5, 0 }))) }
    local layers = { ed.layer.restyle(near, lens), ed.layer.restyle(far, lens) }
    local image = draw(layers, eye)
    expect.equal({ image:pixel(148, 70) }, { 0, 0, 255, 255 })
    expect.equal({ image:pixel(120, 43) }, { 0, 0, 255, 255 })
    expect.equal({ image:pixel(153, 70) }, { 255, 0, 0, 255 })
    local shot = { width = SIDE, height = SIDE }
    expect.equal(native.pick(layers, eye, shot, 120, 70, 1):table()[1][1], 2)
    expect.equal(native.pick(layers, eye, shot, 60, 70, 1):table()[1][1], 1)
  end
end)

test("opacities multiply, and tints follow each other, on pictures too", function()
  for _, whole in ipairs { wall(0, 5, { color = "#c80064", lit = false }), picture() } do
    local faded = ed.layer.restyle(ed.layer.restyle(whole, { opacity = 0.5 }), { opacity = 0.4 })
    expect.near(coverage { faded }, 2000, 20)
    local tinted = ed.layer.restyle(ed.layer.restyle(whole, { tint = { 0, 1, 0, 0.5 } }), { tint = { 0, 0, 1, 0.2 } })
    expect.near({ draw { ed.layer.restyle(tinted, { cut = BOX }) }:pixel(60, 60) }, { 80, 102, 91, 255 }, 1)
  end
end)

test("a region that makes no sense is refused", function()
  local whole = wall(0, 1)
  expect.error("plane 1 of cut must be a list of 4 numbers", ed.layer.restyle, whole, { cut = { 1, 0, 0, 0 } })
  expect.error("plane 2 of keep needs finite numbers, and a normal", ed.layer.restyle, whole,
    { keep = { { 1, 0, 0, 0 }, { 0, 0, 0, 1 } } })
  expect.error("from 1 to 64 planes", ed.layer.restyle, whole, { cut = {} })
  expect.error("from 1 to 64 planes", ed.layer.restyle, whole, { cut = ed.array.random(65, 4) })
  for _ = 1, 8 do whole = ed.layer.restyle(whole, { cut = { { 1, 0, 0, 0 } } }) end
  expect.near(coverage { whole }, 200, 1)
  expect.error("at most 8 times", ed.layer.restyle, whole, { cut = BOX })
end)
