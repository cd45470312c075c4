-- tools/check_types.py checks this file along with the source. It fails unless the marked lines, and no others, are
-- reported. The file is never run.
local ed = require "eddyline"

local field = ed.open "@tornado"
local lines = field:trace { count = 10 }
local points = field:nodes()
local speeds = field:sample(points):norm()

print(speeds:max(1):sqrt():ge(2):summary().mean, #speeds + 1, lines:point_count())
print(math.abs(field:sample { 0, 0, 0 } or 0), ed.measure.add)
print(speeds:rows("first")) -- finds param-type-mismatch
print(speeds:max("one")) -- finds param-type-mismatch
print(speeds:maximum(1)) -- finds undefined-field
print(field:info().step_count) -- finds undefined-field
print(lines:lenght(1)) -- finds undefined-field
print(ed.opne) -- finds undefined-field

-- Operators and generated methods give arrays.
print((speeds + 1):sqr()) -- finds undefined-field
print((2 * speeds):sqr()) -- finds undefined-field
print((-speeds):sqr()) -- finds undefined-field
print(speeds:exp():sqr()) -- finds undefined-field
print(ed.array({ 1, 2 }):sqr()) -- finds undefined-field

local function unannotated(count) -- finds unannotated
  print(count)
end

---@param count integer
local function without_result(count)
  return count -- finds incomplete-signature-doc
end

return { unannotated, without_result }
