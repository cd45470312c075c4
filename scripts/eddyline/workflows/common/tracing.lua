-- Streamlines by a workflow's parameters.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local value, vec = ed.value, ed.vec

local tracing = {}

---@param field eddyline.Field
---@param p table
---@param points eddyline.Array
---@return eddyline.Array flowing 1 at each point from which a line can start, else 0.
function tracing.flows_at(field, p, points)
  return field:sample(points, p.time):norm():gt(math.max(p.min_speed, 1e-8) * field:info().max_speed)
end

---@param field eddyline.Field
---@param p table
---@param length number Each way, in box diagonals.
---@return eddyline.TraceOptions
function tracing.options(field, p, length)
  return {
    time = p.time, method = p.method, step = p.step, max_steps = p.max_steps, within = shape.within(field, p),
    min_speed = p.min_speed * field:info().max_speed, max_length = length * vec.length(shape.sides(field, p)),
  }
end

---@param field eddyline.Field
---@param p table
---@param seeds eddyline.Array? Without any, the tracer says why there are none.
---@param length number
---@return eddyline.Lines
function tracing.trace(field, p, seeds, length)
  return field:trace(value.merge(tracing.options(field, p, length),
    { seeds = seeds, count = not seeds and 1 or nil, explain = not seeds }))
end

return tracing
