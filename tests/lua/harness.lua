-- harness.lua FILE: runs the tests that FILE declares, and prints TAP.
local notice = require "eddyline.base.notice"
local value = require "eddyline.base.value"

local expect = {}

local function fail(format, ...) error(format:format(...), 3) end

function expect.truth(condition, note)
  if not condition then fail("expected truth: %s", tostring(note or "")) end
end

function expect.equal(got, wanted)
  if not value.equal(got, wanted) then fail("got %s, wanted %s", value.show(got), value.show(wanted)) end
end

local function is_near(got, wanted, tolerance)
  if type(wanted) ~= "table" then return type(got) == "number" and math.abs(got - wanted) <= tolerance end
  if type(got) ~= "table" or #got ~= #wanted then return false end
  for i = 1, #wanted do
    if not is_near(got[i], wanted[i], tolerance) then return false end
  end
  return true
end

function expect.near(got, wanted, tolerance)
  local json = require "eddyline.base.json"
  if not is_near(got, wanted, tolerance) then
    fail("got %s, wanted %s within %g", json.encode(got):sub(1, 200), json.encode(wanted):sub(1, 200), tolerance)
  end
end

function expect.contains(text, part)
  if not tostring(text):find(part, 1, true) then fail("%q does not contain %q", tostring(text), part) end
end

function expect.error(part, work, ...)
  local ok, problem = pcall(work, ...)
  if ok then fail("no error; wanted one with %q", part) end
  if not tostring(problem):find(part, 1, true) then
    fail("the error %q does not contain %q", tostring(problem), part)
  end
end

---The notices that `work` posts.
function expect.notices(work, ...)
  local posted = {}
  notice.listener = function(text) posted[#posted + 1] = text end
  work(...)
  notice.listener = nil
  return posted
end

local scratch_files = {}

---A path for a file that is removed afterwards.
function expect.scratch(suffix)
  local base = os.tmpname()
  table.move({ base, base .. suffix }, 1, 2, #scratch_files + 1, scratch_files)
  return base .. suffix
end

local tests = {}
assert(loadfile(arg[1]))(function(name, body) tests[#tests + 1] = { name, body } end, expect)
print("1.." .. #tests)
for _, test in ipairs(tests) do
  math.randomseed(1)
  local ok, problem = xpcall(test[2], debug.traceback)
  print((ok and "ok - " or "not ok - ") .. test[1] .. (ok and "" or "\n" .. tostring(problem)))
end
for _, path in ipairs(scratch_files) do os.remove(path) end
