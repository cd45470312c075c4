local test, expect = ...
local ed = require "eddyline"
local vec = require "eddyline.base.vec"

local function linear(x, y, z) return 1 + x - 2 * y + z, 3 * x + y - z, 2 - x + y + 0.5 * z end
local function heat(x, y, z) return 4 * x - y + 2 * z end
local function box()
  return ed.field { axes = { { 0, 0.1, 0.5, 1 }, { 1, 0.7, 0.2, 0 }, { 0, 0.25, 1 } }, velocity = linear,
    scalars = { T = heat } }
end
local function true_velocity(field, ...)
  return { field:derive("u"):sample(...), field:derive("v"):sample(...), field:derive("w"):sample(...) }
end

test("a mean leaves out missing values and missing steps, and tells of both", function()
  local field = ed.field { dims = { 3, 3, 1 }, times = { 0, 1, 2, 3, 4 },
    scalars = { p = function(_, _, _, t) return t end },
    velocity = function(x, y, _, t) if t ~= 2 and not (t == 4 and x == 0 and y == 0) then return t, -2 * t end end }
  local mean
  local told = table.concat(expect.notices(function() mean = field:mean() end), "\n")
  expect.contains(told, "leaves out 1 of the 5 steps")
  expect.contains(told, "3 at the fewest")
  expect.near({ mean:sample(2, 2, 0) }, { 2, -4, 0 }, 1e-6)
  expect.near({ mean:sample(0, 0, 0) }, { 4 / 3, -8 / 3, 0 }, 1e-6)
  expect.equal(mean:info().scalars, { "p", "uu", "uv", "vv", "samples" })
  expect.near({ mean:scalar("uv"):sample(2, 2, 0), mean:scalar("samples"):sample(0, 0, 0) }, { -5, 3 }, 1e-6)
  expect.near(mean:scalar("p"):sample(1, 1, 0), 2, 1e-6)
  expect.near(field:mean { start = 3, duration = 1 }:sample(2, 2, 0), 3.5, 1e-6)
  expect.error("no step lies from 7", field.mean, field, { start = 7 })
  expect.error("none of the steps has a valid node", field.mean, field, { start = 2, duration = 0 })
  local fluctuation = field:minus(mean)
  expect.near({ fluctuation:sample(2, 2, 0, 3) }, { 1, -2, 0 }, 1e-6)
  expect.near({ mean:minus(field):sample(2, 2, 0, 3) }, { -1, 2, 0 }, 1e-6)
end)

test("a difference interpolates the other field in space and time, where the two overlap", function()
  local function make(bounds, times, factor)
    return ed.field { dims = { 5, 4, 3 }, bounds = bounds, times = times,
      scalars = { T = function(x, y, z) return factor * heat(x, y, z) end },
      velocity = function(x, y, z, t) return factor * (x + t), factor * y, factor * z end }
  end
  local field, made = make({ 0, 1, 0, 1, 0, 1 }, { 0, 1, 2, 3 }, 3), nil
  local told = table.concat(expect.notices(function()
    made = field:minus(make({ 0.4, 2, -1, 1, 0, 3 }, { 0.5, 2.5 }, 1))
  end), "\n")
  expect.contains(told, "covers 60%")
  expect.contains(told, "only 2 of the 4 steps")
  expect.equal(made:info().times, { 1, 2 })
  expect.near({ made:sample(0.6, 0.3, 0.2, 1.5) }, { 4.2, 0.6, 0.4 }, 1e-5)
  expect.near(made:scalar("T"):sample(0.6, 0.3, 0.2), 2 * heat(0.6, 0.3, 0.2), 1e-5)
  expect.equal(made:sample(0.3, 0.3, 0.2), nil)
  expect.error("do not overlap; its x runs from 2 to 3", field.minus, field, make({ 2, 3, 0, 1, 0, 1 }, { 0 }, 1))
  expect.error("do not overlap in time", field.minus, field, make({ 0, 1, 0, 1, 0, 1 }, { 5, 6 }, 1))
  expect.error("none of the field's nodes", field.minus, field, make({ 0.3, 0.4, 0, 1, 0, 1 }, { 0 }, 1))
  expect.error("it is 2D", field.minus, field, field:section { normal = "z" })
  expect.near({ field:minus { 1, 2, 3 }:sample(1, 1, 1, 1) }, { 5, 1, 0 }, 1e-6)
  expect.error("moving frame", field.minus, field, { 1, 2 })
end)

test("a section at any angle has the true velocity, speed, positions and scalars", function()
  local field = box()
  local normals = { { 0, 0, -2 }, { 0, 1, 0 }, { 1, 0, 0 }, { 1, 1, 0 }, { 1, 1, 1 } }
  for i = 6, 14 do normals[i] = { math.random() - 0.5, math.random() - 0.5, math.random() - 0.5 } end
  for i, normal in ipairs(normals) do
    local through = i % 2 == 0 and { 0.5, 0.7, 0.25 } or { 0.3, 0.4, 0.6 } -- the first is a node
    local section = field:section { normal = normal, through = through }
    expect.equal(section:info().dimensions, 2)
    for _, q in ipairs(section:random_points { count = 10 }:table()) do
      local p = { section:derive("x"):sample(q), section:derive("y"):sample(q), section:derive("z"):sample(q) }
      local wanted = { linear(table.unpack(p)) }
      expect.near(vec.dot(vec.sub(p, through), normal), 0, 1e-6)
      expect.near(true_velocity(section, q), wanted, 1e-5)
      expect.near(section:scalar("T"):sample(q), heat(table.unpack(p)), 1e-5)
      expect.near(vec.length { section:sample(q) }, vec.length(vec.cross(wanted, vec.unit(normal))), 1e-5)
      expect.near(true_velocity(section:minus { 1, 2, 3 }, q), vec.sub(wanted, { 1, 2, 3 }), 1e-5)
    end
    local node = section:nodes():table()[1]
    expect.near(section:derive("speed"):sample(node), vec.length(true_velocity(section, node)), 1e-5)
  end
  expect.equal(field:section { normal = "y", through = { 0, 1, 0 } }:info().dims, { 4, 1, 3 })
  expect.error("lies outside the field", field.section, field, { normal = "z", through = { 0, 0, 2 } })
  expect.error("meets none", field.section, field, { normal = { 1, 1, 1 }, through = { 2, 2, 2 } })
  expect.error("not all 0", field.section, field, { normal = { 0, 0, 0 } })
  expect.error("2D already", field.level, field:level(0.5), 0.5)
end)

test("a mirror reflects velocities and covariances", function()
  local function flow(x, y, _, t) return 1 + t + x, y * (t - 1), 0.1 end
  for _, first in ipairs { 0, 0.125 } do -- nodes on the plane, and half a cell from it
    local half = ed.field { dims = { 5, 5, 2 }, bounds = { 0, 1, first, first + 1, 0, 1 }, times = { 0, 1 },
      velocity = flow }
    local whole = half:mirror { normal = "y" }
    expect.equal(whole:info().dims, { 5, first == 0 and 9 or 10, 2 })
    for _, y in ipairs { -0.8, -0.05, 0, 0.3 } do
      expect.near({ whole:sample(0.5, y, 0.5) }, { flow(0.5, y, 0, 0) }, 1e-6)
    end
    expect.near(half:mean():mirror { normal = "y" }:scalar("uv"):sample(0.5, -0.8, 0), -0.2, 1e-6)
    expect.error("the plane cuts the field", half.mirror, half, { normal = "y", through = { 0, 0.5, 0 } })
  end
  local field = box()
  local tilted = field:mirror { normal = { 1, 1, 0 } }
  local u, v, w = linear(0.3, 0.6, 0.5)
  expect.near({ tilted:sample(-0.6, -0.3, 0.5) }, { -v, -u, w }, 1e-5)
end)

test("scalars that repeat the velocity's components change with it", function()
  local field = ed.field { dims = { 3, 3, 1 }, velocity = function(x, y) return x, 1 + y end,
    scalars = { u = function(x) return x end, v = function(_, y) return 1 + y end } }
  for _, made in ipairs { field:mirror { normal = "y" }, field:revolve { axis = "z" }, field:minus { 1, 2 },
    field:scaled { length = 3 } } do
    expect.near((made:scalar("v"):values() - made:velocity():column(2)):abs():summary().max, 0, 1e-6)
  end
end)

test("a quarter revolves into a whole, whose lines go all the way round", function()
  local quarter = ed.field { dims = { 4, 4, 2 }, bounds = { 1, 2, 0, 1, 0, 1 },
    velocity = function(x, y) return -y, x - 1, 0.1 end }
  local whole = quarter:revolve { axis = "z", through = { 1, 0, 0 } }
  expect.near({ whole:sample(0.3, -0.4, 0.5) }, { 0.4, -0.7, 0.1 }, 1e-6)
  local line = whole:trace { seeds = { { 1.5, 0.1, 0.1 } }, direction = "forward", duration = 2 * math.pi }:points(1)
  expect.near(line[#line], { 1.5, 0.1, 0.1 + 0.2 * math.pi }, 1e-4)
  expect.error("would overlap", quarter.revolve, quarter, { axis = "z", through = { 1, 0, 0 }, copies = 6 })
  expect.error("does not divide a turn", quarter.revolve, quarter, { axis = "z", through = { 0.7, 0, 0 } })
end)

test("a flow in a meridian is swept around its axis, with its swirl", function()
  local meridian = ed.field { dims = { 4, 4, 1 }, bounds = { 0, 3, 0, 1 },
    velocity = function(x, r) return x, -r / 2, 2 * r end }
  local solid = meridian:revolve { axis = "x" }
  expect.equal({ solid:info().dimensions, solid:info().scalars }, { 3, {} })
  for _, p in ipairs { { 1, -0.3, 0.4 }, { 2.5, 0.02, -0.01 } } do
    expect.near({ solid:sample(p) }, { p[1], -p[2] / 2 - 2 * p[3], -p[3] / 2 + 2 * p[2] }, 1e-5)
  end
  expect.error("the axis cuts", meridian.revolve, meridian, { axis = "x", through = { 0, 0.5, 0 } })
end)

test("smoothing damps a wave as a Gaussian does, and keeps a linear field beside edges and masks", function()
  local k = 2 * math.pi / 10
  local field = ed.field { dims = { 41, 9, 1 },
    velocity = function(x, y) if x ~= 3 or y ~= 4 then return math.cos(k * x), 2 * x - y end end }
  local smooth = field:smooth { cells = 1.5 }
  expect.near(smooth:sample(20, 4, 0), math.exp(-(k * 1.5) ^ 2 / 2), 1e-4)
  expect.equal(smooth:info().valid_fraction, field:info().valid_fraction)
  expect.near((smooth:velocity() - field:velocity()):column(2):abs():summary().max, 0, 1e-5)
end)

test("scaling multiplies positions, times, velocities and covariances", function()
  local field = ed.field { dims = { 3, 3, 1 }, times = { 0, 2 }, velocity = function(x, y, _, t) return x + t, y end }
  local scaled = field:scaled { length = 0.01, time = 0.5 }
  expect.near({ scaled:info().bounds[2], scaled:info().times[2] }, { 0.02, 1 }, 1e-12)
  expect.near({ scaled:sample(0.01, 0.02, 0, 1) }, { 0.06, 0.04, 0 }, 1e-8)
  expect.near(field:mean():scaled { length = 3 }:scalar("uu"):sample(1, 1, 0), 9, 1e-6)
  expect.error("give length, time or both", field.scaled, field, {})
end)

test("a recipe must be a short list of known steps", function()
  expect.error('did you mean "smooth"', ed.open, "@abc:4", { recipe = { { smoth = {} } } })
  expect.error("must have one key", ed.open, "@abc:4", { recipe = { { mean = {}, level = 1 } } })
  local steps = { { resample = 5 }, { level = 1 }, { minus = { 0, 0, 1 } } }
  expect.equal(ed.open("@abc:4", { recipe = steps }):info().scalars, { "out_of_plane" })
  local long = {}
  for i = 1, 33 do long[i] = { smooth = {} } end
  expect.error("limited to 32 steps", ed.open, "@abc:4", { recipe = long })
end)
