-- Where the lines of `view` start, and how far they run.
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

---@param scene eddyline.Scene
---@return eddyline.Lines
function seeding.trace(scene)
  local field, params = scene.field, scene.params
  local info = field:info()
  return field:trace {
    count = params.count, seed = params.seed,
    spacing = params.seeding == "even" and spacing_for(info, params.count) or nil,
    [params.pathlines and "start" or "time"] = params.time,
    direction = params.direction, method = params.method, step = params.step, max_steps = params.max_steps,
    max_length = params.length > 0 and params.length * vec.length(vec.sides(info.bounds)) or nil,
    duration = params.duration > 0 and params.duration or nil,
    min_speed = params.min_speed * info.max_speed,
  }
end

return seeding
