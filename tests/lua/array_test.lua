local test, expect = ...
local ed = require "eddyline"
local array = ed.array

test("arithmetic repeats numbers, rows and columns", function()
  local a = array { { 1, 2 }, { 3, 4 } }
  expect.equal((a * 2 - 1):table(), { { 1, 3 }, { 5, 7 } })
  expect.equal((12 / a):table(), { { 12, 6 }, { 4, 3 } })
  expect.equal((a + { 10, 20 }):table(), { { 11, 22 }, { 13, 24 } })
  expect.equal((-a * array { 1, 0.5 }):table(), { { -1, -2 }, { -1.5, -2 } })
  expect.equal((a ^ 2 % 5):table(), { { 1, 4 }, { 4, 1 } })
  expect.equal(a:min(3):max(2):table(), { { 2, 2 }, { 3, 3 } })
  expect.equal(a:gt(2):where(a, -1):table(), { { -1, -1 }, { 3, 4 } })
  expect.error("2 x 2 and 3 x 1 do not match", function() return a + array { 1, 2, 3 } end)
  expect.error("an array, a number or a row is needed", function() return a + true end)
end)

test("functions agree with Lua's", function()
  local x = array.random(50) * 4 + 0.1
  for _, name in ipairs { "abs", "sqrt", "exp", "log", "sin", "cos", "floor" } do
    for row, got in ipairs(x[name](x):table()) do expect.near(got, math[name]((x:get(row))), 1e-13) end
  end
  expect.equal(array { { 3, 4 }, { 5, 12 } }:norm():table(), { 5, 13 })
end)

test("rows are picked, ordered and joined", function()
  local a = array { 5, 0 / 0, -1, 5, 0 }
  expect.equal(a:order():table(), { 3, 5, 1, 4, 2 })
  expect.equal(a:find():table(), { 1, 3, 4 })
  expect.equal(a:gather { 4, 3 }:table(), { 5, -1 })
  expect.equal(array.columns(a:rows(3), array.range(0, 1, 3)):table(), { { -1, 0 }, { 5, 0.5 }, { 0, 1 } })
  expect.equal(array.stack(a:rows(1, 1), a:rows(3, 4)):running_sum():table(), { 5, 4, 9 })
  expect.error("no row 6 in an array of 5", a.gather, a, { 6 })
  expect.error("not within", a.column, a, 2)
end)

test("statistics leave out what is not finite, and quantiles match a sort", function()
  expect.equal(array { 3, 0 / 0, 4, math.huge }:summary(),
    { count = 2, min = 3, max = 4, sum = 7, mean = 3.5, rms = 12.5 ^ 0.5 })
  for size = 1, 60 do
    local list = {}
    for i = 1, size do list[i] = math.random(12) end
    local fraction = math.random()
    local got = array(list):quantile(fraction)
    table.sort(list)
    local rank, share = math.modf(fraction * (size - 1))
    expect.near(got, list[rank + 1] + share * ((list[rank + 2] or 0) - list[rank + 1]), 1e-12)
  end
end)

test("integer types round and saturate", function()
  expect.equal(array({ -3, 1.6, 300, 0 / 0 }, { type = "uint8" }):table(), { 0, 2, 255, 0 })
  expect.equal(select(3, (array({ 1 }, { type = "float32" }) * 2):shape()), "float32")
  expect.error("row 2 of the array must be 2 numbers", array, { { 1, 2 }, { 3 } })
end)

test("points inside a polygon agree with its shape", function()
  local points = array.random(2000, 2) * 4
  local x, y = points:column(1), points:column(2)
  local wanted = (x:lt(3) * y:lt(1)):max(x:lt(1) * y:lt(3))
  expect.equal(points:inside { { 0, 0 }, { 3, 0 }, { 3, 1 }, { 1, 1 }, { 1, 3 }, { 0, 3 } }:convert("float64"):table(),
    wanted:table())
end)

test("a point's cell is the nearest one, in every type and width", function()
  local low, sides, counts = { -1, 0.5, 0 }, { 0.25, 0.5, 1 }, { 7, 3, 2 }
  for width = 1, 3 do
    for _, type in ipairs { "float32", "float64", "int32" } do
      local points, wanted = (array.random(203, width) * 6 - 2):convert(type), {}
      for i = 1, #points do
        local number, stride = 1, 1
        for c, x in ipairs { points:get(i) } do
          number = number + stride * math.max(0, math.min(counts[c] - 1, (x - low[c]) // sides[c]))
          stride = stride * counts[c]
        end
        wanted[i] = number
      end
      local function cut(list) return { table.unpack(list, 1, width) } end
      expect.equal(ed.geometry.cells(points, cut(low), cut(sides), cut(counts)):table(), wanted)
    end
  end
  local wild = array({ { 0 / 0, 0 / 0 }, { math.huge, -math.huge }, { 1e30, 1e30 } }, { type = "float32" })
  expect.equal(ed.geometry.cells(wild, { 0, 0 }, { 1, 1 }, { 4, 4 }):table(), { 1, 4, 16 })
end)

test("stacks and blocks keep their values, in one type or several", function()
  for _, type in ipairs { "float64", "float32", "int32", "uint8" } do
    local a = array({ { 1, 2 }, { 3, 4 }, { 5, 6 } }, { type = type })
    expect.equal(array.stack(a:rows(2, 3), a:rows(1, 1)):table(), { { 3, 4 }, { 5, 6 }, { 1, 2 } })
    expect.equal(array.stack(a:rows(3, 3), array { { 0.5, -1 } }):table(), { { 5, 6 }, { 0.5, -1 } })
    expect.equal(array.columns(a:column(2), a):table(), { { 2, 1, 2 }, { 4, 3, 4 }, { 6, 5, 6 } })
  end
end)
