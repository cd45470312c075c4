-- load.lua FILE: the seconds until its velocity is in memory.
local ed = require "eddyline"

local best = math.huge
for _ = 1, 2 do
  local start = ed.clock()
  local _ <close> = ed.open(arg[1])
  best = math.min(best, ed.clock() - start)
end
print(ed.json.encode { seconds = best })
