-- trace.lua FIELD... SEEDS.json: steps a second through field:trace, at the step that the peers use.
local ed = require "eddyline"

local field = ed.open { table.unpack(arg, 1, #arg - 1) }
local seeds = ed.json.decode(assert(io.open(arg[#arg])):read("a"))
local best = 0
for _ = 1, 5 do
  local start = ed.clock()
  local lines <close> = field:trace { seeds = seeds, step = 0.25 * math.sqrt(3) }
  best = math.max(best, (lines:point_count() - #lines) / (ed.clock() - start))
end
print(ed.json.encode { rate = best })
