-- The time from a slider's move to the rivers' new shapes: the median of each slider's moves, and of those the
-- greatest.
local ed = require "eddyline"

local scene = ed.scene { field = ed.open "@benard", workflow = "river", params = { family = 4, ws = 0.5 } }
scene:get "valley"
local found = { timelines = scene:get("network").count, seconds = 0 }
for name, values in pairs { ws = { 0.1, 0.3, 0.6, 0.8, 1 }, wr = { 0.1, 0.3, 0.5, 0.7, 0.9 },
  lambda = { 0, 8, 16, 32, 64 } } do
  local times, before = {}, scene.params[name]
  for i, new in ipairs(values) do
    local start = ed.clock()
    scene:set(name, new)
    scene:get "valley"
    times[i] = ed.clock() - start
  end
  scene:set(name, before)
  found[name] = ed.array(times):quantile(0.5)
  found.seconds = math.max(found.seconds, found[name])
end
print(ed.json.encode(found))
