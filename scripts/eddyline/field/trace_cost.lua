-- How many points a tracing will make, estimated before it starts.
local array = require "eddyline.base.array"
local native = require "eddyline.native"
local quota = require "eddyline.base.quota"
local value = require "eddyline.base.value"

local trace_cost = {}

local PROBES, PROBE_STEPS, PROBE_STEP = 64, 10000, 0.25

---The mean points of a line, from a few that are traced with a usual step. One that does not end is taken to use all
---of its steps.
---@param field eddyline.Field
---@param opts table The checked options of the tracing.
---@param seeds eddyline.Array
---@return number
local function points_per_line(field, opts, seeds)
  local step = math.max(opts.step, PROBE_STEP)
  local probes <close> =
    native.trace(field, value.merge(opts, { step = step, max_steps = PROBE_STEPS, spacing = 0, count = 0 }), seeds)
  local most, total = (opts.direction == "both" and 2 or 1) * opts.max_steps, 0
  for line = 1, #probes do
    local endless = probes:stop_reason(line, "forward") == "steps" or probes:stop_reason(line, "backward") == "steps"
    total = total + (endless and most or math.min(probes:point_count(line) * step / opts.step, most))
  end
  return total / math.max(#probes, 1)
end

---Raises if the lines would have more points than the quota in force allows.
---@param field eddyline.Field
---@param opts table The checked options of the tracing.
---@param seeds eddyline.Array? The user's, if any.
function trace_cost.admit(field, opts, seeds)
  local count = seeds and #seeds or opts.count or 500
  if 2.0 * count * opts.max_steps <= quota.limit("line_points") then return end
  local probes = math.min(count, PROBES)
  if seeds then
    seeds = seeds:gather(array.range(1, count, probes):floor())
  else
    seeds = native.scatter(field, 0, opts.time, probes, opts.seed, opts.min_speed, opts)
  end
  quota.admit("line_points", count * points_per_line(field, opts, seeds), "points along lines")
end

return trace_cost
