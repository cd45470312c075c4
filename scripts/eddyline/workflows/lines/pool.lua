-- The lines to choose from, and what each is worth. Nothing here depends on the camera.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local stirring = require "eddyline.workflows.common.stirring"
local tracing = require "eddyline.workflows.common.tracing"

local value, vec = ed.value, ed.vec

local pool = { stages = {} }

local MOST_DRAWS = 1000000

---Points in the flow. They are drawn alike at every time and then sifted, so most last from step to step.
---@param field eddyline.Field
---@param p table
---@param count integer
---@param seed integer
---@return eddyline.Array points Fewer, if there is hardly any flow.
---@return eddyline.Array draws The number of each among those drawn.
function pool.seeds(field, p, count, seed)
  local info = field:info()
  local where = { count = count + count // 8 + 16, seed = seed, within = shape.within(field, p), time = info.times[1],
    min_speed = info.steps == 1 and p.min_speed * info.max_speed or 0 }
  while true do
    local points = field:random_points(where)
    local draws = tracing.flows_at(field, p, points):find()
    if #points == 0 and where.time ~= p.time then
      where.time = p.time
    elseif #draws >= count or #points == 0 or where.count >= MOST_DRAWS then
      draws = draws:rows(1, math.min(count, #draws))
      return points:gather(draws), draws
    else
      where.count = math.min(math.ceil(1.2 * where.count * count / math.max(#draws, 1)), MOST_DRAWS)
    end
  end
end

---@param scene eddyline.Scene
---@return { points: eddyline.Array, draws: eddyline.Array }
function pool.stages.seeds(scene)
  local p, received = scene.params, scene:received()
  if received then
    local points = received:seeds(received.lines and #received.lines or p.pool, p.seed)
    return { points = points, draws = ed.array.range(1, #points, #points) }
  end
  local points, draws = pool.seeds(scene.field, p, p.seeding == "flow" and 8000 + 4 * p.pool or p.pool, p.seed)
  if p.seeding == "flow" and #points > p.pool then
    local rows = stirring.draw(scene.field, p, points, p.pool, pool.lots(draws, p.seed))
    points, draws = points:gather(rows), draws:gather(rows)
  end
  return { points = points, draws = draws }
end

---A random number that stays with each draw.
---@param draws eddyline.Array
---@param seed integer
---@return eddyline.Array
function pool.lots(draws, seed)
  return ed.array.random(#draws > 0 and math.tointeger(draws:summary().max) or 0, 1, seed + (1 << 33)):gather(draws)
end

---@param scene eddyline.Scene
---@return eddyline.Lines
function pool.stages.pool(scene)
  if scene:received() and scene:received().lines then return scene:received().lines end
  local points = scene:get("seeds").points
  return tracing.trace(scene.field, scene.params, (#points > 0 or scene.params.pool == 0) and points or nil,
    scene.params.length)
end

---@param scene eddyline.Scene
---@param lines eddyline.Lines
---@return eddyline.Array importance Of each line: finite, and at least 0.
function pool.importance(scene, lines)
  local p, _ = scene.params, next(ed.measure.owners(scene.params.importance)) and scene.definitions
  local found =
    lines:evaluate(p.importance, { field = scene.field, time = p.time, constants = { alpha = p.alpha, beta = p.beta } })
  local top = found:summary().count > 0 and found:summary().max or 1
  return found:gt(0):where(found:min(top > 0 and top or 1), 0)
end

---@param scene eddyline.Scene
---@return eddyline.Array
function pool.stages.importance(scene)
  local found = pool.importance(scene, scene:get("pool"))
  if #scene:get("seeds").points > 0 and found:summary().max == 0 then
    ed.notice("no line has an importance above 0, so they are kept as they come")
  end
  return found
end

---@param formula string
---@param field eddyline.Field
function pool.check_importance(formula, field)
  ed.measure.check(formula, { field = field, constants = { alpha = 1, beta = 1 } })
end

---@param field eddyline.Field
---@param p table
---@return number
function pool.default_steadiness(field, p)
  local times = field:info().times
  if #times == 1 then return 0.4 end
  local points = field:random_points { count = 500, time = times[1], within = shape.within(field, p) }
  local before, after = field:sample(points, times[1]), field:sample(points, times[2])
  local change = (after - before):norm():summary().rms / after:norm():summary().rms
  return change == change
    and tonumber(("%.1f"):format(value.clamp(4 * change, shape.flat_axis(field, p) and 1.2 or 0.4, 1.5))) or 0.4
end

---Lines that wander make more ink than lines that cross the box, so a few trial lines set the number.
---@param field eddyline.Field
---@param p table
---@return integer
function pool.default_keep(field, p)
  local trial <close>, ink = tracing.trace(field, p, (pool.seeds(field, p, 48, 1)), p.length), 0
  local sides, flat = shape.sides(field, p, p.stretch), shape.flat_axis(field, p)
  for i = 1, #trial do ink = ink + trial:length(i) / #trial / vec.length(shape.sides(field, p)) end
  if flat then sides[flat] = 0 end
  table.sort(sides)
  local room = value.clamp(2.5 * sides[2] / sides[3], 0.15, 1)
  return 5 * math.floor(value.clamp((flat and 5 or 8) / ink, 6, 28) * room + 0.5)
end

return pool
