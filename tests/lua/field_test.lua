local test, expect = ...
local ed = require "eddyline"
local vec = require "eddyline.base.vec"

test("sampling is exact for a multilinear field, on any axes", function()
  local function velocity(x, y, z) return 1 + x * y * z, 2 * x - y, y * z end
  local field = ed.field { axes = { { 0, 0.1, 0.5, 2 }, { 3, 1, 0.5, -1 }, { -1, 0, 1 } }, velocity = velocity }
  expect.equal(field:info().bounds, { 0, 2, -1, 3, -1, 1 })
  expect.equal(field:info().grid, "rectilinear")
  for _ = 1, 200 do
    local x, y, z = 2 * math.random(), 4 * math.random() - 1, 2 * math.random() - 1
    expect.near({ field:sample(x, y, z) }, { velocity(x, y, z) }, 1e-6)
  end
  expect.near({ field:sample(2, 3, 1) }, { 7, 1, 3 }, 1e-6)
  expect.equal(field:sample(2.001, 0, 0), nil)
  expect.equal(field:sample(0 / 0, 0, 0), nil)
end)

test("a cell with an invalid corner is invalid, and its neighbours' faces are not", function()
  local field = ed.field { dims = { 5, 5, 1 }, velocity = function(x, y) if x ~= 2 or y ~= 2 then return x, y end end }
  expect.near(field:info().valid_fraction, 24 / 25, 1e-12)
  expect.equal(field:sample(1.1, 1.1, 0), nil)
  expect.equal(field:sample(2.9, 2, 0), nil)
  expect.equal({ field:sample(1, 1.5, 0) }, { 1, 1.5, 0 })
  expect.equal({ field:sample(3, 1.5, 0) }, { 3, 1.5, 0 })
  local area = 0
  local corners = field:mask_surface():table()
  for i = 1, #corners, 3 do
    area = area + vec.length(vec.cross(vec.sub(corners[i + 1], corners[i]), vec.sub(corners[i + 2], corners[i]))) / 2
  end
  expect.equal(area, 4)
end)

test("a mask's surface encloses its cells, facing outward", function()
  local field =
    ed.field { dims = { 8, 7, 4 }, velocity = function(x, y) if x ~= 3 or y ~= 3 then return 1, 0, 0 end end }
  local corners, volume = field:mask_surface { capped = true }:table(), 0
  for i = 1, #corners, 3 do volume = volume + vec.dot(corners[i], vec.cross(corners[i + 1], corners[i + 2])) / 6 end
  expect.near(volume, 2 * 2 * 3, 1e-9)
end)

test("velocity and scalars are linear in time, and absent outside it", function()
  local field = ed.field {
    dims = { 2, 2, 2 }, times = { 1, 2, 4 }, velocity = function(_, _, _, t) return t * t, 0, 0 end,
    scalars = { heat = function(x, _, _, t) return x + t end },
  }
  expect.equal({ field:sample(0, 0, 0), field:sample(0, 0, 0, 3), (field:sample(0, 0, 0, 4)) }, { 1, 10, 16 })
  expect.equal(field:sample(0, 0, 0, 4.1), nil)
  expect.equal(field:scalar("heat"):sample(0.5, 0, 0, 3), 3.5)
  expect.equal(field:scalar("heat", { time = 3 }):sample(ed.array { { 0.5, 0, 0 }, { 1, 0, 0 } }):table(), { 3.5, 4 })
  expect.error('did you mean "heat"?', field.scalar, field, "head")
end)

test("a 2D field's out-of-plane component becomes a scalar, with a notice", function()
  local field
  local posted = expect.notices(function()
    field =
      ed.field { dims = { 3, 1, 3 }, times = { 0, 1 }, velocity = function(x, _, z, t) return 1, t * (x + z), 2 end }
  end)
  expect.contains(posted[1], "velocity along y")
  expect.equal({ field:sample(1, 0, 0.5, 1) }, { 1, 0, 2 })
  expect.equal({ field:sample(1, 0.5) }, { 1, 0, 2 })
  expect.equal(field:scalar("out_of_plane"):sample(1, 0, 0.5, 1), 1.5)
  expect.near(field:info().max_speed, math.sqrt(5), 1e-9)
end)

test("a field can be made of arrays, which it copies", function()
  local velocity = ed.array { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 2, 0 }, { 1, 2, 0 } }
  local field = ed.field { dims = { 2, 2 }, velocity = velocity, scalars = { p = ed.array { 1, 2, 3, 4 } } }
  velocity:set(1, 9, 9, 9)
  expect.equal({ field:sample(0.5, 0.25, 0) }, { 0.5, 0.5, 0 })
  expect.equal(field:scalar("p"):sample(0.5, 0.5, 0), 2.5)
  expect.error("velocity needs 6 rows of 3", ed.field, { dims = { 2, 3 }, velocity = velocity })
end)

test("random points are uniform by volume over the valid cells", function()
  local field = ed.field {
    axes = { { 0, 1, 4, 5, 6 }, { 0, 1 }, { 0, 0.5, 1 } },
    velocity = function(x) if x < 6 then return x, 0, 0 end end,
  }
  local x = field:random_points { count = 20000 }:column(1)
  expect.near({ x:quantile(0, 0.2, 0.5, 0.8, 1) }, { 0, 1, 2.5, 4, 5 }, 0.06)
  expect.near({ field:random_points { count = 500, min_speed = 4 }:column(1):quantile(0, 1) }, { 4, 5 }, 0.02)
  expect.equal(field:random_points { count = 5 }:column(1):table(), x:rows(1, 5):table())
  expect.truth(field:random_points { count = 1, seed = 2 }:get(1) ~= x:get(1))
end)

test("a bad field is refused with its cause", function()
  local function still() return 0, 0, 0 end
  expect.error("has no cells", ed.field, { dims = { 5, 1, 1 }, velocity = still })
  expect.error("past the limit", ed.field, { dims = { 5000, 5000, 5000 }, velocity = still })
  expect.error("must keep rising or keep falling", ed.field, { axes = { { 0, 2, 1 }, { 0, 1 } }, velocity = still })
  expect.error("must keep rising", ed.field, { dims = { 2, 2, 2 }, bounds = { 0, 1, 0, 1, 0, 0 }, velocity = still })
  expect.error("times must be finite and increasing", ed.field, { dims = { 2, 2 }, times = { 1, 1 }, velocity = still })
  expect.error("must return the numbers u, v, w", ed.field, { dims = { 2, 2 }, velocity = function() return 1 end })
  expect.error('did you mean "@tornado"?', ed.open, "@tornad")
  expect.error("resolution of @abc must be a whole number", ed.open, "@abc:1")
  expect.error("past the limit", ed.open, "@abc:99999")
end)

test("built-ins have their stated sizes, and take a resolution", function()
  for name, dims in pairs {
    tornado = { 64, 64, 64 }, five_critical_points = { 51, 51, 51 }, magnet = { 316, 316, 1 },
    ["abc:20"] = { 20, 20, 20 },
    ["benard:33"] = { 33, 17, 9 }, ["double_gyre:21"] = { 21, 11, 1 }, ["cylinder:2"] = { 2, 2, 2 },
  } do
    expect.equal(ed.open("@" .. name):info().dims, dims)
  end
  local tornado = ed.open "@tornado:16"
  expect.truth(math.abs(tornado:sample(0.1, 0, 1, 0) - tornado:sample(0.1, 0, 1, 3)) > 0.05, "unsteady")
  local cylinder = ed.open "@cylinder:97"
  expect.truth(not cylinder:sample(0, 0, 0) and cylinder:sample(-2, 0, 0) > 0.9)
  local temperature = ed.open("@benard:33"):scalar "temperature"
  expect.near({ temperature:sample(1, 1, 0), temperature:sample(1, 1, 1) }, { 1, 0 }, 1e-6)
end)

test("the analytic built-ins match their formulas", function()
  local x, y, z = 1, 2, 3
  expect.near({ ed.open("@abc"):sample(x, y, z) }, { 3 ^ 0.5 * math.sin(z) + math.cos(y),
    2 ^ 0.5 * math.sin(x) + 3 ^ 0.5 * math.cos(z), math.sin(y) + 2 ^ 0.5 * math.cos(x) }, 4e-3)
  local f = 0.25 * 0.7 ^ 2 + 0.5 * 0.7 -- at t = 2.5
  expect.near({ ed.open("@double_gyre"):sample(0.7, 0.3, 0, 2.5) }, {
    -0.1 * math.pi * math.sin(math.pi * f) * math.cos(0.3 * math.pi),
    0.1 * math.pi * math.cos(math.pi * f) * math.sin(0.3 * math.pi) * (0.5 * 0.7 + 0.5), 0,
  }, 1e-6)
end)

test("the magnet's lines run from its source to its sink", function()
  local points = ed.open("@magnet"):trace { seeds = { { 0, 0.3, 0 } } }:points(1)
  expect.near({ points[1], points[#points] }, { { -0.4, 0, 0 }, { 0.4, 0, 0 } }, 0.02)
end)
