-- The surfaces: one for each seeding curve, and for each integrator, instant or file that is compared.
local curves = require "eddyline.workflows.river.curves"
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local shared = require "eddyline.workflows.common.params"
local tracing = require "eddyline.workflows.common.tracing"

local color, errors, labels, options, value, vec = ed.color, ed.errors, ed.labels, ed.options, ed.value, ed.vec

local surfaces = { stages = {} }
local stages = surfaces.stages

local MOST_RIVERS, MOST_TIMELINES = 26, 7000 -- the distances between all timelines are kept
local TRIAL, FRAYED = 100, { branches = 4, length = 0.55 } -- timelines; and box diagonals
local COLORS = { "#ee7b35", "#3590dc", "#2cb183", "#cf5aa4", "#dcae22", "#8570dd", "#22b4c9", "#d8484f" }

---@param text string
---@return string[]
function surfaces.methods(text)
  local names = {}
  for name in text:gmatch("[^,%s]+") do names[#names + 1] = options.check_one(shared.method, name, "one of methods") end
  return names
end

---@param files any[]
function surfaces.check_files(files)
  for _, name in ipairs(files) do options.check_one({ type = "string" }, name, "each of with") end
end

---The time in which the flow typically goes `length` from some points, or leaves.
---@param scene eddyline.Scene
---@param points eddyline.Array
---@param length number In box diagonals.
---@return number
function surfaces.usual_duration(scene, points, length)
  local field, p, times = scene.field, scene.params, scene.field:info().times
  if p.duration ~= "auto" then return p.duration end
  local longest = ed.array(#points)
  for _, direction in ipairs(p.direction == "both" and { "forward", "backward" } or { p.direction }) do
    local lines <close> = field:trace(value.merge(tracing.options(field, p, length),
      { seeds = points, direction = direction, close_loops = false, explain = false, max_steps = 100000 }))
    -- A line that creeps into a sink takes for ever, but has shown all that it will long before.
    longest = longest:max(lines:evaluate("min(duration, 2 * length / (speed * rate))",
      { constants = { rate = math.abs(field:info().units.rates[2] * field:info().stretch[2]) } }))
  end
  local usual = longest:gather(longest:find()):quantile(0.35)
  local room = p.paths and #times > 1 and math.max(times[#times] - p.time, p.time - times[1]) or math.huge
  return math.min(usual > 0 and tonumber(("%.2g"):format(usual)) or room < math.huge and room or 1, room)
end

---@param scene eddyline.Scene
---@param field eddyline.Field
---@param duration number
---@param time? number Without one, it is a trial, which keeps to the instant shown.
---@return eddyline.StreamSurfaceOptions
function surfaces.options(scene, field, duration, time)
  local p = scene.params
  return {
    duration = duration, direction = p.direction, step = p.step, explain = false,
    [p.paths and time and "start" or "time"] = time or p.time,
    within = shape.within(scene.field, p), min_speed = p.min_speed * field:info().max_speed,
  }
end

---@param made eddyline.StreamSurface
---@return { length: number, branches: integer }[] fronts By the number of steps from the seeding curve, from 0; the
---greater of upstream and downstream.
function surfaces.fronts(made)
  local sides, fronts = {}, {}
  for _, branch in ipairs(made.branches) do
    for _, timeline in ipairs(branch.timelines) do
      local step, before = math.abs(timeline.step), sides[timeline.step] or { length = 0, branches = 0 }
      local front, other = { length = before.length + timeline.length, branches = before.branches + 1 },
        fronts[step] or before
      sides[timeline.step] = front
      fronts[step] =
        { length = math.max(front.length, other.length), branches = math.max(front.branches, other.branches) }
    end
  end
  return fronts
end

---For each curve: the usual one, but shorter if a trial surface has spread or frayed too much by then.
---@param scene eddyline.Scene
---@return number[]
function stages.durations(scene)
  local p, points, all = scene.params, {}, scene:get("curves")
  if p.duration ~= "auto" then return value.map(all, function() return p.duration end) end
  for _, curve in ipairs(all) do
    for share = 0.1, 0.9, 0.2 do
      points[#points + 1] = vec.lerp(curves.middle(curve), curve[share < 0.5 and 1 or #curve], math.abs(2 * share - 1))
    end
  end
  local usual, diagonal = surfaces.usual_duration(scene, ed.array(points, { width = 3 }), p.length),
    vec.length(shape.sides(scene.field, p))
  return value.map(all, function(curve)
    local made = scene.field:stream_surface(value.merge(surfaces.options(scene, scene.field, usual),
      { curve = curve, timelines = TRIAL, spacing = 0.012 * diagonal, max_vertices = 30000 }))
    local fronts, last = surfaces.fronts(made), TRIAL
    for step, front in ipairs(fronts) do
      if front.branches > FRAYED.branches or front.length > FRAYED.length * diagonal + 2 * fronts[0].length
        or made.truncated and step == #fronts then
        last = math.min(last, step)
      end
    end
    return last == TRIAL and usual or tonumber(("%.2g"):format(usual * math.max(last / TRIAL, 0.1)))
  end)
end

---That most of them last for.
---@param scene eddyline.Scene
---@return number
function stages.duration(scene)
  local durations = value.copy(scene:get("durations"))
  table.sort(durations)
  return durations[#durations // 2 + 1]
end

---@param scene eddyline.Scene
---@return eddyline.Field[] fields Those of `with`.
function stages.others(scene)
  return value.map(scene.params.with, function(name) return scene.field:open_like(name) end)
end

---@param scene eddyline.Scene
---@return { field: eddyline.Field, method: string, time: number, note: string? }[]
local function variants(scene)
  local p, all = scene.params, {}
  local methods = p.methods ~= "" and surfaces.methods(p.methods) or {}
  if p.times[1] and scene.field:info().steps == 1 then
    errors.raise("the field is steady, so it has no times to compare")
  end
  for i, field in ipairs { scene.field, table.unpack(scene:get("others")) } do
    local info, name = field:info(), field:info().name
    if i > 1 and name == scene.field:info().name then name = p.with[i - 1]:match("[^/]*/?[^/]*$") end
    if i > 1 and p.ellipses ~= "none" and value.find(scene.field:info().scalars, p.ellipses)
      and not value.find(info.scalars, p.ellipses) then
      errors.raise("%s has no scalar %s for the ellipses", name, p.ellipses)
    end
    for _, time in ipairs(p.times[1] and p.times or { p.time }) do
      if info.steps > 1 and (time < info.times[1] or time > info.times[info.steps]) then
        errors.raise("the time %g is outside the steps of %s, from %g to %g", time, name, info.times[1],
          info.times[info.steps])
      end
      for _, method in ipairs(methods[1] and methods or { p.method }) do
        local notes = { p.with[1] and name or nil }
        notes[#notes + 1] = p.times[1] and labels.time(field, time, p.time_label) or nil
        notes[#notes + 1] = methods[1] and method or nil
        all[#all + 1] = { field = field, method = method, time = time, note = notes[1] and table.concat(notes, ", ") }
      end
    end
  end
  return all
end

---@class eddyline.River
---@field label string
---@field color eddyline.Color
---@field note? string What sets it apart in a comparison.
---@field field eddyline.Field
---@field time number
---@field base integer Which of the user's curves it comes from.
---@field surface eddyline.StreamSurface

---@param scene eddyline.Scene
---@return eddyline.River[]
function stages.rivers(scene)
  local p, compared, rivers, cut, lost = scene.params, variants(scene), {}, {}, 0
  local count = #scene:get("curves") * p.family * #compared
  if count > MOST_RIVERS then errors.raise("%d surfaces are past the limit of %d", count, MOST_RIVERS) end
  for base, original in ipairs(scene:get("curves")) do
    local timelines = math.ceil(p.timelines * math.min(scene:get("durations")[base] / scene:get("duration"), 1))
    for _, curve in ipairs(curves.family(scene, original)) do
      for _, variant in ipairs(compared) do
        local number = #rivers + 1
        local made = variant.field:stream_surface(value.merge(
          surfaces.options(scene, variant.field, scene:get("duration") * timelines / p.timelines, variant.time), {
          curve = curve, method = variant.method, timelines = timelines, max_vertices = p.max_vertices,
          max_timelines = MOST_TIMELINES // count, spacing = p.spacing * vec.length(shape.sides(scene.field, p)),
        }))
        rivers[number] = made.branches[1] and value.merge(variant, { label = string.char(64 + number), base = base,
          surface = made, color = COLORS[number] or color.from_oklch(0.68, 0.13, 137.5 * number) })
        cut[#cut + 1], lost = made.truncated and rivers[number].label or nil, lost + (rivers[number] and 0 or 1)
      end
    end
  end
  if #rivers == 0 then
    errors.raise("the seeding curve has no length in the flow: it is masked, still, or outside the %s",
      (p.region == "auto" and "box (%s)" or "region that is shown (%s); --region auto takes the whole field")
        :format(("x %g to %g, y %g to %g, z %g to %g"):format(table.unpack(shape.box(scene.field, p)))))
  end
  local reached = 0
  for _, river in ipairs(rivers) do reached = math.max(reached, #surfaces.fronts(river.surface) / p.timelines) end
  if p.paths and reached < 0.9 and not cut[1] then
    ed.notice(("the surfaces end after %.4g of %.4g, where they leave the flow or its time steps")
      :format(reached * scene:get("duration"), scene:get("duration")))
  end
  if lost > 0 then ed.notice(("%d of %d seeding curves are not in the flow, and are left out"):format(lost, count)) end
  if cut[1] then
    ed.notice(("%s ended early, at the budget of %d vertices or %d timelines; try fewer timelines, or less time")
      :format(table.concat(cut, ", "), p.max_vertices, MOST_TIMELINES // count))
  end
  return rivers
end

---@class eddyline.Reach: eddyline.Branch A branch among those of all rivers.
---@field label string
---@field river integer
---@field own integer Its number in its surface.
---@field first integer Its timelines are nodes `first` to `last`.
---@field last integer
---@field children integer[]

---Every timeline of every river, as a node.
---@class eddyline.Network
---@field reaches eddyline.Reach[]
---@field count integer
---@field reach eddyline.Array For each node.
---@field river eddyline.Array
---@field steps eddyline.Array
---@field widths eddyline.Array In cells.
---@field seeds eddyline.Array The node of each river's seeding curve.
---@field earlier eddyline.Array With `later`, the nodes that follow each other in time.
---@field later eddyline.Array
---@field cell number

---@param scene eddyline.Scene
---@return number
local function cell_size(scene)
  local info, size = scene.field:info(), shape.coverage(scene.field)
  for axis, side in ipairs(vec.times(vec.sides(info.bounds), info.stretch)) do
    size = size * (axis == info.flat_axis and 1 or math.abs(side))
  end
  return math.min((math.max(size, 1e-300) / info.nodes) ^ (1 / info.dimensions),
    vec.length(shape.sides(scene.field, scene.params)) / 40)
end

---@param scene eddyline.Scene
---@return eddyline.Network
function stages.network(scene)
  local reaches, rows, links, seeds, cell = {}, {}, {}, {}, cell_size(scene)
  for number, river in ipairs(scene:get("rivers")) do
    local before = #reaches
    for own, branch in ipairs(river.surface.branches) do
      local reach = value.merge(branch, { label = river.label .. branch.name, river = number, own = own,
        first = #rows + 1, last = #rows + #branch.timelines, parent = branch.parent and before + branch.parent,
        children = {} })
      local parent = reaches[reach.parent]
      reaches[#reaches + 1] = reach
      if parent then
        table.insert(parent.children, #reaches)
        links[#links + 1] = reach.sense > 0 and { parent.last, reach.first } or { reach.last, parent.first }
      end
      for i, timeline in ipairs(branch.timelines) do
        rows[#rows + 1] = { #reaches, number, timeline.step, timeline.length / cell }
        links[#links + 1] = i > 1 and { #rows - 1, #rows } or nil
        if timeline.step == 0 then seeds[number] = #rows end
      end
    end
  end
  rows, links = ed.array(rows), ed.array(links, { width = 2 })
  return { reaches = reaches, count = #rows, reach = rows:column(1), river = rows:column(2), steps = rows:column(3),
    widths = rows:column(4), seeds = ed.array(seeds), earlier = links:column(1), later = links:column(2), cell = cell }
end

---@param river eddyline.River
---@param timeline eddyline.TimelineRow
---@return eddyline.Array
function surfaces.points_of(river, timeline)
  return river.surface.points:rows(timeline.first, timeline.first + timeline.count - 1)
end

---A line for each node.
---@param scene eddyline.Scene
---@return eddyline.Lines
function stages.timelines(scene)
  local rivers, rows, numbers, node = scene:get("rivers"), {}, {}, 0
  for _, reach in ipairs(scene:get("network").reaches) do
    local own = rows[reach.river] or {}
    for _, timeline in ipairs(reach.timelines) do
      node = node + 1
      for row = timeline.first, timeline.first + timeline.count - 1 do
        own[#own + 1], numbers[#numbers + 1] = row, node
      end
    end
    rows[reach.river] = own
  end
  local _, sizes = ed.array(numbers):runs()
  return scene.field:lines(ed.array.stack(table.unpack(value.map(rivers, function(river, i)
    return river.surface.points:gather(rows[i])
  end))), sizes)
end

return surfaces
