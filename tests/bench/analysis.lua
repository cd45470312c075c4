-- analysis.lua JOB FIELD [OUTPUT]: the best of several runs of one primitive, on a field that is in memory.
local ed = require "eddyline"

local field = ed.open(arg[2])
local speed = arg[1] == "isosurface" and field:scalar("speed", { values = field:derive("speed"):values() })
local jobs = {
  entropy = function() return field:derive("entropy"):sample(1, 1, 1) end,
  critical_points = function() return #field:critical_points() end,
  isosurface = function() return #speed:isosurface(2.5).triangles end,
  q = function() return field:derive("q"):sample(1, 1, 1) end,
  ftle = function() return field:derive("ftle", { duration = 10, step = 4 }):values() end,
}
local best, found = math.huge, nil
for _ = 1, 5 do
  local start = ed.clock()
  found = jobs[arg[1]]()
  best = math.min(best, ed.clock() - start)
  collectgarbage()
end
if arg[3] then field:scalar("found", { values = found }):save(arg[3]) end
print(ed.json.encode { seconds = best, found = not arg[3] and found or nil })
