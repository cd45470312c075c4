local test, expect = ...
local ed = require "eddyline"
local vec = require "eddyline.base.vec"

local METHODS = { "euler", "rk2", "rk4", "rk45" }

local function plane(velocity, times)
  return ed.field { dims = { 33, 33, 1 }, bounds = { -2, 2, -2, 2, 0, 0 }, velocity = velocity, times = times }
end

local function rotation(x, y) return -y, x end

local function last(list) return list[#list] end

local function forward(field, seed, opts)
  opts = opts or {}
  opts.seeds, opts.direction = { seed }, opts.direction or "forward"
  local lines = field:trace(opts)
  return last(lines:points(1)), lines:stop_reason(1), lines
end

test("a line ends exactly on the boundary", function()
  for _, dims in ipairs { { 11, 11, 51 }, { 2, 2, 2 }, { 7, 13, 30 } } do
    local field = ed.field { dims = dims, bounds = { 0, 10, 0, 10, 0, 50 }, velocity = function() return 0.1, 0, 1 end }
    for _, method in ipairs(METHODS) do
      local tip, reason, lines = forward(field, { 1, 1, 0 }, { method = method })
      expect.near(tip[1], 6, 1e-6)
      expect.equal({ tip[2], tip[3], reason }, { 1, 50, "boundary" })
      expect.near(last(lines:times(1)), 50, 2e-5)
    end
  end
end)

test("max_length and duration end a line at their limits", function()
  local field =
    ed.field { dims = { 21, 3, 3 }, bounds = { 0, 20, -1, 1, -1, 1 }, velocity = function() return 2, 0, 0 end }
  for _, step in ipairs { 0.25, 0.37, 7 } do
    local tip, reason, lines = forward(field, { 0, 0, 0 }, { max_length = 5, step = step })
    expect.near(tip, { 5, 0, 0 }, 1e-6)
    expect.equal(reason, "length")
    expect.equal(lines:point_count(), math.ceil(5 / step) + 1)
    tip, reason, lines = forward(field, { 0, 0, 0 }, { duration = 5, step = step })
    expect.near(tip, { 10, 0, 0 }, 2e-6)
    expect.equal(reason, "duration")
    expect.near({ last(lines:times(1)), last(lines:speeds(1)) }, { 5, 2 }, 1e-6)
  end
end)

test("max_steps counts each way, and points come in flow order", function()
  local lines = plane(function() return 1, 0 end):trace { seeds = { { 0, 0, 0 } }, max_steps = 3, step = 1 }
  expect.near(lines:values("position"):column(1):table(), { -0.375, -0.25, -0.125, 0, 0.125, 0.25, 0.375 }, 1e-7)
  expect.near(lines:times(1), { -0.375, -0.25, -0.125, 0, 0.125, 0.25, 0.375 }, 1e-7)
  expect.equal({ lines:stop_reason(1), lines:stop_reason(1, "backward") }, { "steps", "steps" })
end)

test("a backward line ends at its seed, and reports its backward end", function()
  local tip, reason, lines = forward(plane(function() return 1, 0 end), { 0.3, 0.1, 0 }, { direction = "backward" })
  expect.equal({ lines:points(1)[1], tip, reason }, { { -2, 0.1, 0 }, { 0.3, 0.1, 0 }, "boundary" })
  expect.equal(lines:stop_reason(1, "forward"), nil)
end)

test("a rotation makes one closed loop, whichever way it is traced", function()
  local field = plane(rotation)
  for _, direction in ipairs { "forward", "backward", "both" } do
    for _, method in ipairs { "rk2", "rk4", "rk45" } do
      local tip, reason, lines = forward(field, { 1, 0, 0 }, { direction = direction, method = method })
      expect.equal({ reason, tip, lines:points(1)[1] }, { "closed", { 1, 0, 0 }, { 1, 0, 0 } })
      expect.near(lines:length(1), 2 * math.pi, method == "rk45" and 5e-3 or 1e-3)
      expect.near(last(lines:times(1)) - lines:times(1)[1], 2 * math.pi, method == "rk2" and 2e-3 or 1e-4)
      expect.truth(lines:points(1)[2][2] > 0, "in flow order")
    end
  end
  expect.equal(select(2, forward(field, { 1, 0, 0 }, { close_loops = false })), "steps")
  expect.equal(select(2, forward(field, { 0.01, 0, 0 })), "closed")
end)

test("a slow spiral is not closed, however coarse the grid", function()
  for _, nodes in ipairs { 2, 5, 33, 129 } do
    local field = ed.field {
      dims = { nodes, nodes, 1 }, bounds = { -2, 2, -2, 2, 0, 0 },
      velocity = function(x, y) return -y - 0.01 * x, x - 0.01 * y end,
    }
    local tip, reason = forward(field, { 1, 0, 0 }, { duration = 14, step = nodes < 10 and 0.05 or 0.25 })
    expect.equal(reason, "duration")
    expect.near(tip, vec.scale({ math.cos(14), math.sin(14), 0 }, math.exp(-0.14)), 1e-3)
  end
end)

test("no step jumps an invalid column", function()
  local field = ed.field { dims = { 41, 5, 1 }, velocity = function(x) if x ~= 20 then return 1, 0 end end }
  for _, method in ipairs(METHODS) do
    for start = 0, 6.5, 0.5 do
      local tip, reason = forward(field, { start, 2, 0 }, { step = 7, method = method })
      expect.equal(reason, "masked")
      expect.near(tip[1], 18.98, 0.02)
    end
  end
end)

test("lines stay in valid cells among scattered invalid nodes", function()
  local field = ed.field {
    dims = { 24, 24, 24 },
    velocity = function(x, y, z) if math.random() > 0.01 then return 13 - y, x - 11, 2 + z / 9 end end,
  }
  for _, step in ipairs { 0.25, 1.3, 5 } do
    local lines = field:trace { count = 150, step = step, explain = false }
    expect.truth(lines:stop_counts().masked > 30 and not lines:stop_counts().outside)
    for i = 1, #lines do
      local points = lines:points(i)
      for k = 2, #points do
        for t = 0.05, 1, 0.1 do expect.truth(field:sample(vec.lerp(points[k - 1], points[k], t)), "line " .. i) end
      end
    end
  end
end)

test("shapes do not depend on units or on the origin", function()
  local function shape(length, speed, origin)
    local function placed(x, y, z) return { origin[1] + x * length, origin[2] + y * length, z * length } end
    local low, high = placed(-2, -2, -2), placed(2, 2, 2)
    local field = ed.field {
      dims = { 17, 17, 17 }, bounds = { low[1], high[1], low[2], high[2], low[3], high[3] },
      velocity = function(x, y, z)
        x, y, z = (x - origin[1]) / length, (y - origin[2]) / length, z / length
        return speed * (-y - 0.1 * x), speed * (x + 0.2 * z * y), speed * 0.15
      end,
    }
    local lines = field:trace { seeds = { placed(1, 0.2, 0), placed(-0.5, 0.7, 1) } }
    local points = (lines:values("position") - placed(0, 0, 0)) / length
    return points:table(), (lines:values("time") * (speed / length)):table(), lines:stop_counts()
  end
  local points, times, reasons = shape(1, 1, { 0, 0 })
  expect.truth(#points > 500)
  for _, case in ipairs {
    { 1e9, 1, { 0, 0 } }, { 1e-9, 1, { 0, 0 } }, { 1, 1e15, { 0, 0 } }, { 1, 1e-15, { 0, 0 } },
    { 1e9, 1e-15, { 0, 0 } },
    { 1e-9, 1e15, { 0, 0 } }, { 1, 1, { 600000.25, 5800000.25 } },
  } do
    local other_points, other_times, other_reasons = shape(table.unpack(case))
    expect.near(other_points, points, 2e-5)
    expect.near(other_times, times, 2e-4)
    expect.equal(other_reasons, reasons)
  end
end)

test("Euler, RK2 and RK4 converge at orders 1, 2 and 4", function()
  local function spiral(x, y) return -y + 0.1 * x, x + 0.1 * y end
  local exact = vec.scale({ math.cos(3), math.sin(3), 0 }, math.exp(0.3))
  for _, start in ipairs { false, 0 } do
    local field = plane(spiral, start and { 0, 4 } or nil)
    for method, order in pairs { euler = 1, rk2 = 2, rk4 = 4 } do
      local function error_at(step)
        return vec.length(vec.sub(
          forward(field, { 1, 0, 0 }, { method = method, step = step, duration = 3, start = start or nil }), exact))
      end
      local step = order == 4 and 3 or 0.5
      expect.near(math.log(error_at(step) / error_at(step / 2), 2), order, 0.25)
    end
  end
end)

test("RK45 spends steps to meet its tolerance", function()
  local field, exact = plane(rotation), { 0.2 * math.cos(6), 0.2 * math.sin(6), 0 }
  local loose_tip, _, loose =
    forward(field, { 0.2, 0, 0 }, { method = "rk45", step = 1, tolerance = 1e-2, duration = 6 })
  local tight_tip, _, tight =
    forward(field, { 0.2, 0, 0 }, { method = "rk45", step = 1, tolerance = 1e-6, duration = 6 })
  expect.truth(tight:point_count() > 1.5 * loose:point_count())
  expect.near(tight_tip, exact, 2e-6)
  expect.truth(vec.length(vec.sub(loose_tip, exact)) > 1e-5)
end)

test("a line stalls at a sink, and not before", function()
  for _, turn in ipairs { 0, 1, 3, 10, 30 } do
    local field = plane(function(x, y) return 0.3 - x - turn * y, turn * (x - 0.3) - y end)
    local tip, reason, lines = forward(field, { 1.2, 0.5, 0 })
    expect.equal(reason, "stalled")
    expect.near(tip, { 0.3, 0, 0 }, 0.002)
    expect.truth(lines:point_count() < 2000)
  end
end)

test("a line slides along a wall", function()
  local tip, reason = forward(plane(function() return 1, -1e-9 end), { -2, -2, 0 })
  expect.equal({ tip, reason }, { { 2, -2, 0 }, "boundary" })
end)

test("stretched, descending and flat axes trace the same circle", function()
  local stretched, falling = {}, {}
  for i = 0, 40 do
    stretched[i + 1] = (i - 20) / 20 + ((i - 20) / 20) ^ 3
    falling[41 - i] = stretched[i + 1]
  end
  for flat = 1, 3 do
    local u, v = flat % 3 + 1, (flat + 1) % 3 + 1
    local field = ed.field {
      axes = { [flat] = { 7 }, [u] = stretched, [v] = falling },
      velocity = function(...)
        local p = { ... }
        return table.unpack { [flat] = 0, [u] = -p[v], [v] = p[u] }
      end,
    }
    local _, reason, lines = forward(field, { [flat] = 7, [u] = 1.2, [v] = 0 })
    expect.equal(reason, "closed")
    local radii = (lines:values("position") - { [flat] = 7, [u] = 0, [v] = 0 }):norm():summary()
    expect.near({ radii.min, radii.max }, { 1.2, 1.2 }, 2e-6)
  end
end)

test("a step is measured in the cells that it crosses", function()
  local field = ed.field { axes = { { 0, 1, 2, 12, 22 }, { 0, 1 } }, velocity = function() return 1, 0 end }
  local _, _, lines = forward(field, { 0, 0.5 }, { step = 0.5 })
  expect.near(lines:values("position"):column(1):table(), { 0, 0.5, 1, 1.5, 2, 7, 12, 17, 22 }, 1e-5)
end)

test("a pathline follows the changing flow, through rest and reversal", function()
  local field = plane(function(_, _, _, t) return 1 - t, 0.25 end, { 0, 0.5, 1, 1.7, 2 })
  local function exact(start, t) return { (t - t * t / 2) - (start - start * start / 2), 0.25 * (t - start), 0 } end
  for _, start in ipairs { 0, 0.5, 0.8, 2 } do
    local lines = field:trace { seeds = { { 0, 0, 0 } }, start = start }
    local times = lines:times(1)
    expect.near({ times[1], last(times) }, { 0, 2 }, 1e-6)
    for i, point in ipairs(lines:points(1)) do
      expect.near(point, exact(start, times[i]), 2e-6)
      expect.truth(i == 1 or times[i] > times[i - 1])
    end
    expect.equal(lines:stop_reason(1), "duration")
  end
  expect.near(forward(field, { 0, 0, 0 }, { start = 0.2, duration = 1 }), exact(0.2, 1.2), 2e-6)
  local waking = plane(function(_, _, _, t) return math.max(t - 1, 0), 0 end, { 0, 1, 3 })
  expect.near(forward(waking, { -1, 0, 0 }, { start = 0 }), { 1, 0, 0 }, 2e-6)
end)

test("a streamline shows one instant, between steps too", function()
  local field = plane(function(_, _, _, t) return 1, t end, { 0, 1 })
  expect.near(forward(field, { 0, 0, 0 }), { 2, 0, 0 }, 1e-6)
  expect.near(forward(field, { 0, 0, 0 }, { time = 0.25 }), { 2, 0.5, 0 }, 1e-6)
  expect.error("run from 0 to 1", field.trace, field, { start = 1.5 })
end)

test("each seed keeps its line, and a bad seed says so", function()
  local field = plane(function(x) if x < 1 then return x < -1 and 0 or 1, 0 end end)
  local seeds = { { 9, 0, 0 }, { 0, 0, 0 }, { 1.5, 0, 0 }, { 0 / 0, 0, 0 }, { -1.5, 0, 0 }, { 0.875, 0, 0 } }
  local lines = field:trace { seeds = seeds, explain = false }
  local reasons = {}
  for i = 1, #lines do reasons[i] = lines:stop_reason(i) end
  expect.equal(reasons, { "outside", "masked", "outside", "outside", "stalled", "masked" })
  expect.equal(lines:points(1), {})
  expect.truth(lines:point_count(6) > 10, "a seed on the face of a valid cell")
end)

test("a run of mostly empty lines says why, and what to try", function()
  local function explanation(field, opts)
    local posted = expect.notices(field.trace, field, opts)
    expect.equal(#posted, 1)
    return posted[1]
  end
  local moving = plane(function(x) if x < 1 then return 1, 0 end end, { 0, 1 })
  expect.contains(explanation(moving, { seeds = { { 5, 0, 0 } } }), "outside the field, which spans x -2 to 2")
  expect.contains(explanation(moving, { seeds = { { 1.5, 0, 0 } } }), "in masked cells")
  expect.contains(explanation(moving, { seeds = { { -2, 0, 0 } }, direction = "backward" }),
    "trace the other direction")
  expect.contains(explanation(moving, { start = 1, direction = "forward" }), "no time is left")
  expect.contains(explanation(moving, { min_speed = 2 }), "slower than min_speed")
  expect.contains(explanation(plane(function() return 0, 0 end), {}), "zero everywhere")
  expect.contains(explanation(plane(function() end), {}), "every node is invalid")
  expect.contains(explanation(plane(function(x, y) return x == 0 and y == 0 and 1e20 or 1, 0 end), {}), "fill value")
  expect.equal(expect.notices(moving.trace, moving, {}), {})
end)

test("evenly spaced lines keep apart and leave no gap", function()
  local field, spacing = ed.open "@double_gyre", 0.05
  local lines = field:trace { spacing = spacing, step = 0.5 }
  local points, owners = lines:values("position"), lines:values("line")
  for _, probe in ipairs(field:random_points { count = 60 }:table()) do
    expect.truth((points - probe):norm():summary().min < 0.9 * spacing, "a gap")
  end
  for row = 1, #points, 53 do
    local others = owners:ne(owners:get(row)):where((points - { points:get(row) }):norm(), 1)
    expect.truth(others:summary().min > 0.35 * spacing, "crowding")
  end
  for _, count in ipairs { 1, 17, 300 } do expect.equal(#field:trace { spacing = spacing, count = count }, count) end
end)

test("bad options are refused by name", function()
  local field = plane(rotation)
  expect.error('unknown option "max_step"; did you mean "max_steps"?', field.trace, field, { max_step = 1 })
  expect.error('did you mean "rk4"?', field.trace, field, { method = "rk" })
  expect.error("step must be a number", field.trace, field, { step = 0 })
  expect.error("step must be a number", field.trace, field, { step = 0 / 0 })
  expect.error("count must be a whole number from 0 to 10000000", field.trace, field, { count = 1e9 })
  expect.error("seed 2 must be {x, y, z}", field.trace, field, { seeds = { { 0, 0, 0 }, "here" } })
  expect.error("too fine", field.trace, field, { spacing = 1e-9 })
  local lines = field:trace { count = 2 }
  expect.error("no line 3 among 2", lines.points, lines, 3)
  lines:close()
  expect.error("has been closed", lines.points, lines, 1)
end)

test("slender cells do not stall a gentle bend", function()
  local field = ed.field { dims = { 9, 2049, 1 }, bounds = { -2, 2, -2, 2, 0, 0 }, velocity = rotation }
  local seeds = ed.array.range(0.3, 1.8, 40) * { 1, 0, 0 }
  expect.equal(field:trace { seeds = seeds, max_steps = 1e6 }:stop_counts(), { closed = 40 })
end)

test("a pathline starts from a flow that is all but at rest", function()
  local field =
    plane(function(x, y, _, t) return -y * math.min(t + 1e-20, 1), x * math.min(t + 1e-20, 1) end, { 0, 1, 2 })
  expect.near(forward(field, { 1, 0, 0 }, { start = 0 }), { math.cos(1.5), math.sin(1.5), 0 }, 1e-5)
end)
