-- Every public call, with wrong types, NaN and closed objects. It may work or raise, but must come back.
local test, expect = ...
local ed = require "eddyline"
local annotations = require "eddyline.base.annotations"
local errors = require "eddyline.base.errors"
local public = dofile(arg[0]:match(".*/") .. "../../tools/public.lua")
local value = require "eddyline.base.value"

local ROUNDS, NAN = tonumber(os.getenv "EDDYLINE_TEST_ROUNDS" or "1"), 0 / 0
-- These would wait for a window, or change what the other tests see.
local LEFT_OUT = { ["Scene:show"] = true, ["ed.threads"] = true, ["ed.memory"] = true }

local samples = public.samples()

local function any(list) return list[math.random(#list)] end

local function junk_values()
  local list = {
    0, -1, 1, 2, 0.5, NAN, math.huge, -math.huge, 1e300, math.maxinteger, math.mininteger, true, false, type, {},
      { {} },
    { NAN, NAN, NAN }, { 1, 2, 3 }, { { 1, 2, 3 }, { NAN, 0, math.huge } }, { "a" }, { 1, 2, 3, 4, 5, 6 }, "", "\0",
    "/nonexistent/speed", "speed", "position", ed.array(0), ed.array { NAN }, ed.array { 1, 2, 3 }, ed.array { 1e300,
      -1 },
    ed.array(4, { width = 3 }) / 0, ed.array(4, { width = 4, type = "uint8" }), ed.array({ 1, 2 }, { type = "int32" }),
    ed.lines {},
  }
  local closed = public.samples()
  for _, class in ipairs(public.classes) do
    list[#list + 1] = samples[class]
    if type(closed[class]) == "userdata" then closed[class]:close() end
    list[#list + 1] = closed[class]
  end
  return list
end

local junk = junk_values()

local usual = {
  integer = { 1, 2, 3 }, number = { 0.5, 1, 2 }, boolean = { true, false }, ["number[]"] = { { 1, 2, 3 } },
  ["integer[]"] = { { 2, 2, 1 } }, ["number[][]"] = { { { 1, 1, 1 }, { 2, 3, 2 }, { 1, 2, 4 } } },
  string = { "speed", "dusk", "position" }, ["eddyline.Vec"] = { { 1, 2, 3 } },
  ["eddyline.Array"] = { samples.Array, ed.array { 1, 2, 1, 2 }, ed.array { 1, 2, 3 }, ed.array { 1 } },
  ["eddyline.Rect"] = { { x = 0, y = 0, width = 5, height = 5 } }, ["eddyline.Color"] = { "#336699" },
}

---Mostly something of that type, so that a call gets past its first check, and sometimes junk.
local function made(kind, depth)
  if math.random(5) == 1 or depth > 2 then return any(junk) end
  local parts = {}
  for part in kind:gsub("%b{}", function(inner) return (inner:gsub("|", "\1")) end):gmatch("[^|]+") do
    parts[#parts + 1] = part:gsub("\1", "|")
  end
  kind = any(parts)
  if usual[kind] then return any(usual[kind]) end
  if kind:find('^"') then return kind:sub(2, -2) end
  if samples[kind:match("%w*$")] then return samples[kind:match("%w*$")] end
  local defined, fields = annotations.types()[kind], {}
  if defined and defined.alias then return made(defined.type, depth + 1) end
  for name, mark, own in kind:gsub("^[^{].*", ""):gmatch("([%w_]+)(%??): ([^,} ]+)") do
    fields[#fields + 1] = { name = name, optional = mark == "?", type = own }
  end
  local options = {}
  for _, field in ipairs(defined and defined.fields or fields) do
    if not field.optional or math.random(4) == 1 then options[field.name] = made(field.type, depth + 1) end
  end
  return (defined or fields[1]) and options or any(junk)
end

local function arguments_for(entry)
  local list, kinds = { samples[entry.holder] }, value.map(entry.note and entry.note.params or {}, function(param)
    return param.type
  end)
  for kind in (entry.tag and entry.tag.type:match("%b()") or ""):gmatch(", [%w_.?]+: ([^,)]+)") do
    kinds[#kinds + 1] = kind
  end
  if list[1] and math.random(8) == 1 then list[1] = any(junk) end
  if entry.name == "ed.array" then list[1] = ed.array end
  for _, kind in ipairs(kinds) do list[#list + 1] = made(kind, 1) end
  list[#list + 1] = any(junk)
  return table.unpack(list, 1, math.random(4) == 1 and math.random(0, #list) or #list - 1)
end

test("every public call comes back from wrong types, NaN and closed objects", function()
  local calls, refusals = 0, 0
  expect.notices(function()
    for _, entry in ipairs(public.entries()) do
      local writes = entry.name:find "save" or entry.name:find "export"
      for _ = 1, type(entry.item) == "function" and not LEFT_OUT[entry.name] and 40 * ROUNDS or 0 do
        local given = table.pack(arguments_for(entry))
        for i = 1, writes and given.n or 0 do
          if type(given[i]) == "string" or type(given[i]) == "number" then
            given[i] = expect.scratch(any { ".npy", ".vtp", ".csv", ".json" })
          end
        end
        if entry.name:find ":close$" then given[1] = type(given[1]) == "userdata" and ed.array(1) or given[1] end
        local ok, problem = pcall(entry.item, table.unpack(given, 1, given.n))
        expect.truth(ok or type(problem) == "string" and problem ~= "", entry.name)
        calls, refusals = calls + 1, refusals + (ok and 0 or 1)
      end
    end
  end)
  expect.truth(calls > 8000 and refusals > calls / 5 and refusals < 0.8 * calls, calls .. ", " .. refusals)
end)

test("where Lua would stumble over an argument, the message names it", function()
  local function message(code)
    return select(2, xpcall(load(code, "=mine", "t", { ed = ed, it = samples }), errors.locate))
  end
  expect.equal(message "ed.vec.add { 1, 2, 3 }", "mine:1: vec.add: b must be eddyline.Vec, not nil")
  expect.equal(message 'ed.array.range(1, 2, "many")', 'mine:1: array.range: count must be integer, not "many"')
  expect.equal(message "it.Scene.snapshot()", "mine:1: Scene:snapshot is a method; call it with a colon")
end)
