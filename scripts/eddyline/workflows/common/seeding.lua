-- Where lines start, and how far they run.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local stirring = require "eddyline.workflows.common.stirring"

local value, vec = ed.value, ed.vec

local seeding = {}

---The spacing at which about `count` lines fill the valid part of the box. The factors are fitted to the
---built-in flows; the tracer makes the count exact.
---@param field eddyline.Field
---@param params table
---@param count integer
---@return number
local function spacing_for(field, params, count)
  local info, flat, size = field:info(), shape.flat_axis(field, params), math.max(shape.coverage(field), 0.01)
  for axis, side in ipairs(vec.times(vec.sides(shape.within(field, params) or info.bounds), info.stretch)) do
    size = size * (axis == flat and 1 or math.abs(side))
  end
  count = math.max(count, 1)
  if flat then return math.sqrt(size) * math.max(1.45 / count ^ 0.82, 1 / 300) end
  return size ^ (1 / 3) * math.max(0.8 / count ^ 0.44, 1 / 60)
end

---@param field eddyline.Field
---@param params table
---@param opts { count: integer, seed: integer, time: number, min_speed: number }
---@return eddyline.Array?
local function where_flow_is(field, params, opts)
  local points = field:random_points(value.merge(opts, { count = math.min(8000 + 4 * opts.count, 10000000) }))
  if #points <= opts.count then return nil end
  return points:gather(stirring.draw(field, params, points, opts.count, ed.array.random(#points, 1, opts.seed)))
end

---@param rake number[]
---@param count integer
---@return eddyline.Array
local function on_rake(rake, count)
  local from, to = { table.unpack(rake, 1, 3) }, { table.unpack(rake, 4, 6) }
  return (count == 1 and ed.array { 0.5 } or ed.array.range(0, 1, count)) * vec.sub(to, from) + from
end

---Points spread evenly through a ball, or a disc in 2D, by the golden angle.
---@param field eddyline.Field
---@param params table
---@param count integer
---@return eddyline.Array
local function in_sphere(field, params, count)
  local sphere, flat, index = params.sphere, shape.flat_axis(field, params), ed.array.range(0.5, count - 0.5, count)
  local angle, height = index * 2.399963229728653, flat and index * 0 or (index * 0.7548776662 % 1) * 2 - 1
  local radius, ring = (index / count) ^ (flat and 1 / 2 or 1 / 3) * sphere[4], (1 - height * height):sqrt()
  local pole = flat or 3
  local offsets = angle:cos() * ring * vec.axis(pole % 3 + 1) + angle:sin() * ring * vec.axis((pole + 1) % 3 + 1)
    + height * vec.axis(pole)
  return offsets * radius / params.stretch + { table.unpack(sphere, 1, 3) }
end

---Through the middle of the box, along the axis that the flow crosses most.
---@param field eddyline.Field
---@param params table
---@return number[]
function seeding.default_rake(field, params)
  local bounds, best, most = shape.box(field, params), nil, -1
  for axis, side in ipairs(vec.sides(bounds)) do
    local from = vec.add(vec.center(bounds), vec.axis(axis), -0.4 * side)
    local to = vec.add(from, vec.axis(axis), 0.8 * side)
    local rake = { from[1], from[2], from[3], to[1], to[2], to[3] }
    local velocity = field:has_velocity() and field:sample(on_rake(rake, 32), params.time) or ed.array { { 0, 0, 0 } }
    local across = (velocity * vec.sub({ 1, 1, 1 }, vec.axis(axis))):norm():summary().sum
    if axis ~= shape.flat_axis(field, params) and across > most then best, most = rake, across end
  end
  return best
end

---@param field eddyline.Field
---@param params table
---@return number[]
function seeding.default_sphere(field, params)
  local sphere = vec.center(shape.box(field, params))
  sphere[4] = 0.1 * shape.longest_side(field, params, params.stretch)
  return sphere
end

---@param field eddyline.Field
---@param params table Those of `view`.
---@param count integer
---@param given? eddyline.Vec[]|eddyline.Array Seeds, in place of those of `seeding`.
---@return eddyline.TraceOptions
function seeding.trace_options(field, params, count, given)
  local info = field:info()
  local where = { count = count, seed = params.seed, time = params.time, min_speed = params.min_speed * info.max_speed }
  local kind = given and "points" or params.seeding
  where.within = shape.within(field, params)
  local seeds = kind == "flow" and where_flow_is(field, params, where) or kind == "rake" and on_rake(params.rake, count)
    or kind == "sphere" and in_sphere(field, params, count) or kind == "points" and (given or {}) or nil
  return {
    seeds = seeds, count = not seeds and count or nil, seed = params.seed, min_speed = where.min_speed,
    spacing = kind == "even" and spacing_for(field, params, count) or nil, within = where.within,
    [params.pathlines and "start" or "time"] = params.time,
    direction = params.direction, method = params.method, step = params.step, max_steps = params.max_steps,
    max_length = params.length > 0 and params.length * vec.length(shape.sides(field, params)) or nil,
    duration = params.duration > 0 and params.duration or nil,
  }
end

---Lines that wander make more ink than lines that cross the box, so a few trial lines set the number.
---@param field eddyline.Field
---@param params table
---@return integer
function seeding.default_count(field, params)
  local flat = shape.flat_axis(field, params)
  if params.seeding == "rake" or params.seeding == "sphere" or params.seeding == "points" then
    return params.streaklines and (flat and 5 or 12) or params.surface and 8 or 40
  end
  if not field:has_velocity() then return 0 end
  if not flat and (params.separatrices or params.isosurface ~= "none") then return 0 end
  -- A slender box takes less of the picture, and so holds fewer.
  local sides = shape.sides(field, params, params.stretch)
  if flat then sides[flat] = 0 end
  table.sort(sides)
  local room = value.clamp(3 * sides[2] / sides[3], 0.1, 1)
  if flat and params.seeding == "even" and not params.pathlines then
    -- Long, parallel lines fill the box with fewer.
    local most = math.floor(140 * room)
    local opts = value.merge(seeding.trace_options(field, params, most), { explain = false })
    opts.count = nil
    local natural <close> = field:trace(opts)
    return value.clamp(#natural, most // 4, most)
  end
  if flat then return math.floor((params.pathlines and 300 or 140) * room) end
  if params.seeding == "even" then return math.floor(240 * room) end
  local trial <close> = field:trace(value.merge(seeding.trace_options(field, params, 48), { explain = false }))
  local ink = 0
  -- so that those show
  if shape.is_close_up(field, params) or params.cores or params.critical_points then room = 0.3 * room end
  for i = 1, #trial do ink = ink + trial:length(i) / #trial / vec.length(shape.sides(field, params)) end
  return 10 * math.floor(value.clamp(15 / ink, 8, 24) * math.min(1.3 * room, 1) + 0.5)
end

return seeding
