-- Where the lines of `view` start, and how far they run.
local ed = require "eddyline"
local value = require "eddyline.value"
local vec = require "eddyline.vec"

local seeding = {}

---In data such as vessels in a scan, nearly all of the box holds noise. That shows as a typical speed far
---below the speed of the places that have the energy.
---@param field eddyline.Field
---@param time number
---@return number fraction Of the top speed, below which there is no flow worth showing.
function seeding.noise_level(field, time)
  local top = field:info().max_speed
  local speeds = field:sample(field:random_points { count = 20000, time = time }, time):norm()
  local summary, median = speeds:summary(), speeds:quantile(0.5)
  local energetic = summary.rms ^ 2 / summary.mean
  if top == 0 or summary.count == 0 or summary.mean == 0 or median > energetic / 100 then return 0 end
  return tonumber(("%.2g"):format(math.min(0.12 * energetic / top, 1)))
end

---The spacing at which about `count` lines fill the valid part of the box. The factors are fitted to the
---built-in flows; the tracer makes the count exact.
---@param info eddyline.FieldInfo
---@param count integer
---@return number
local function spacing_for(info, count)
  local size = math.max(info.valid_fraction, 0.01)
  for _, side in ipairs(vec.sides(info.bounds)) do size = size * (side > 0 and side or 1) end
  count = math.max(count, 1)
  if info.dimensions == 2 then return 1.45 * math.sqrt(size) / count ^ 0.82 end
  return 0.8 * size ^ (1 / 3) / count ^ 0.44
end

---Random points, likelier where the velocity changes quickly along the flow: in jets, vortices and wakes, and
---not in the uniform stream or the still air that would hide them.
---@param field eddyline.Field
---@param opts { count: integer, seed: integer, time: number, min_speed: number }
---@return eddyline.Array?
local function where_flow_is(field, opts)
  local points = field:random_points(value.merge(opts, { count = math.min(8000 + 4 * opts.count, 10000000) }))
  if #points <= opts.count then return nil end
  local velocity = field:sample(points, opts.time)
  local speed = velocity:norm()
  local ahead = points + velocity / speed * (0.01 * vec.length(vec.sides(field:info().bounds)))
  local change = (field:sample(ahead, opts.time) - velocity):norm() / (speed + speed:summary().mean)
  local weight = (change / change:quantile(0.97)):min(1) ^ 2
  weight = weight:isfinite():where(weight, 0) + 0.004
  -- A weighted draw without replacement (Efraimidis and Spirakis).
  return points:gather((-ed.array.random(#points, 1, opts.seed):log() / weight):order():rows(1, opts.count))
end

---@param field eddyline.Field
---@param params table Those of `view`.
---@param count integer
---@return eddyline.TraceOptions
function seeding.trace_options(field, params, count)
  local info = field:info()
  local where = { count = count, seed = params.seed, time = params.time, min_speed = params.min_speed * info.max_speed }
  local seeds = params.seeding == "flow" and where_flow_is(field, where) or nil
  return {
    seeds = seeds, count = not seeds and count or nil, seed = params.seed, min_speed = where.min_speed,
    spacing = params.seeding == "even" and spacing_for(info, count) or nil,
    [params.pathlines and "start" or "time"] = params.time,
    direction = params.direction, method = params.method, step = params.step, max_steps = params.max_steps,
    max_length = params.length > 0 and params.length * vec.length(vec.sides(info.bounds)) or nil,
    duration = params.duration > 0 and params.duration or nil,
  }
end

---Lines that wander make more ink than lines that cross the box, so a few trial lines set the number.
---@param field eddyline.Field
---@param params table
---@return integer
function seeding.default_count(field, params)
  local info = field:info()
  if info.dimensions == 2 then return params.pathlines and 300 or 160 end
  if params.seeding == "even" then return 240 end
  local trial <close> = field:trace(value.merge(seeding.trace_options(field, params, 48), { explain = false }))
  local ink = 0
  for i = 1, #trial do ink = ink + trial:length(i) / #trial / vec.length(vec.sides(info.bounds)) end
  return 10 * math.floor(value.clamp(15 / ink, 8, 24) + 0.5)
end

return seeding
