local test, expect = ...
local json = require("eddyline").json

test("numbers read back to the same bits", function()
  for _ = 1, 3000 do
    local number = string.unpack("d", string.pack("i8", math.random(0)))
    if number - number == 0 then expect.equal(json.decode(json.encode(number)) + 0.0, number) end
  end
  expect.equal(json.encode { 0.1, 3, 1e300, 0 / 0, -math.huge }, "[0.1,3,1e+300,null,null]")
  expect.equal(math.type(json.decode "7"), "integer")
end)

test("text stays text", function()
  local text = 'a "quoted" \\ <b>\n\t\1 é 流'
  expect.equal(json.decode(json.encode { [text] = text }), { [text] = text })
  expect.equal(json.encode "20 \xb0C", '"20 °C"')
end)

test("empty objects and lists keep their kind, and keys are sorted", function()
  local text = '{"a":{},"b":[],"c":[1,null,true]}'
  expect.equal(json.encode(json.decode(text)), text)
  expect.equal(json.decode(json.encode(json.decode(text), true)), json.decode(text))
end)

test("faults are named", function()
  expect.error("line 2, column 8", json.decode, '{"a": 1,\n  "b": oops}')
  expect.error("not valid JSON", json.decode, "[1] 2")
  expect.error("not valid JSON", json.decode, ("["):rep(100000))
  expect.error("cannot hold a function", json.encode, { print })
  local loop = {}
  loop[1] = loop
  expect.error("contains itself", json.encode, loop)
end)
