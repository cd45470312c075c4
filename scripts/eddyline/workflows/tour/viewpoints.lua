-- Viewpoints around each region, their quality, and the best of them.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local value, vec = ed.value, ed.vec

local viewpoints = { stages = {} }
local stages = viewpoints.stages

local VERTICES, MOST_VERTICES, AROUND_SIGHT = 60, 2000, 32
local NEAREST, FURTHEST = 0.26, 0.42 -- the furthest offset lies between these, in box diagonals
local PROBES = 128 -- along a line of sight
local APART = math.cos(math.rad(60))
local SAME_PLACE = 0.03 -- in box diagonals

---In the coordinates that are seen.
---@class eddyline.Viewpoint
---@field position eddyline.Vec
---@field target eddyline.Vec
---@field up eddyline.Vec
---@field region? integer
---@field quality? number
---@field sight? eddyline.Sight That it was made for.
---@field overview? boolean
---@field pinned? boolean
---@field passing? boolean The camera does not linger there.

---@param view eddyline.Viewpoint
---@return eddyline.Vec
function viewpoints.ahead(view) return vec.unit(vec.sub(view.target, view.position)) end

---@param count integer
---@param up eddyline.Vec An axis.
---@param steepest number The sine of the greatest elevation.
---@return eddyline.Vec[] directions Spread evenly, by the golden angle.
function viewpoints.directions(count, up, steepest)
  local across, all = { up[3], up[1], up[2] }, {}
  for i = 1, count do
    local height = steepest * (1 - (2 * i - 1) / count)
    all[i] =
      vec.add(vec.scale(up, height), vec.rotate(across, up, 2.399963229728653 * i), math.sqrt(1 - height * height))
  end
  return all
end

---The skeleton's direction as the camera sees it, but leaning no more than `bank` from the upright.
---@param ahead eddyline.Vec
---@param along eddyline.Vec
---@param upright eddyline.Vec
---@param bank number Degrees.
---@return eddyline.Vec
function viewpoints.up(ahead, along, upright, bank)
  local level = vec.across(upright, ahead) or vec.across(along, ahead)
    or vec.across({ upright[3], upright[1], upright[2] }, ahead)
  local wanted = vec.across(along, ahead)
  local angle = wanted and vec.turn(level, wanted, ahead) or 0
  if bank < 90 then angle = math.rad(bank) * math.sin(2 * angle) end -- so that a level skeleton does not tip it
  return vec.rotate(level, ahead, value.clamp(angle, -math.rad(bank), math.rad(bank)))
end

---A set of viewpoints: on one line of sight, at several distances.
---@class eddyline.Vantage
---@field sample integer
---@field target eddyline.Vec
---@field toward eddyline.Vec
---@field from? number
---@field sight? eddyline.Sight

---@param scene eddyline.Scene
---@param number integer Of the region.
---@return eddyline.Vantage[]
local function vantages(scene, number)
  local arena, skeleton, share, all = scene:get("arena"), scene:get("skeletons")[number], scene.params.decimation, {}
  local vertices = skeleton.points
  if not arena.flat then
    local surface = scene:get("surfaces")[number]
    vertices = surface:decimate(
      2 * math.ceil(share == "auto" and VERTICES or value.clamp(share * #surface.points, 4, MOST_VERTICES))).points
  end
  for i, sample in ipairs(ed.geometry.nearest(skeleton.samples, vertices):table()) do
    local target = { skeleton.samples:get(sample) }
    local way = vec.sub({ vertices:get(i) }, target)
    all[#all + 1] = arena.flat and { sample = sample, target = target, toward = arena.toward }
      or vec.length(way) > 1e-6 * arena.diagonal and { sample = sample, target = target, toward = vec.unit(way),
        from = vec.length(way) } or nil
  end
  for _, sight in ipairs(skeleton.sights[1] and skeleton.sights
    or { { position = { skeleton.samples:get(1) }, height = 0 } }) do
    local sample = ed.geometry.nearest(skeleton.samples, ed.array { sight.position }):get(1)
    for _, toward in ipairs(arena.flat and { arena.toward } or viewpoints.directions(AROUND_SIGHT, arena.up, 0.85)) do
      all[#all + 1] = { sample = sample, target = sight.position, toward = toward, sight = sight }
    end
  end
  return all
end

---@param scene eddyline.Scene
---@param views eddyline.Viewpoint[]
---@param by_sight? boolean The lines around each view's sight are in focus, and not its whole region's.
---@return eddyline.ViewScores
function viewpoints.score(scene, views, by_sight)
  local seeded, stretch = scene:get("seeded"), scene:get("arena").stretch
  local function column(key)
    return ed.array(value.map(views, function(view) return view[key] or 0 end), { width = key == "region" and 1 or 3 })
  end
  return seeded.lines:score_views { positions = column "position" / stretch,
    targets = column "target" / stretch, ups = column "up", groups = by_sight and seeded.sights or seeded.groups,
    focus = by_sight and ed.array(value.map(views, function(view) return view.sight.number end), { width = 1 })
    or column "region", fov_degrees = scene.params.fov_degrees, stretch = stretch }
end

---1 for each view that has a solid in its way. The field itself is probed, since voxels lose a thin panel.
---@param scene eddyline.Scene
---@param views eddyline.Viewpoint[]
---@return eddyline.Array|number
local function blocked(scene, views)
  local field, arena = scene.field, scene:get("arena")
  if arena.flat or #views == 0 or shape.coverage(field) == 1
    or not (shape.is_obstacle(field) or shape.is_close_up(field, scene.params)) then
    return 0
  end
  local low, high = vec.corners(arena.bounds)
  local targets, hits = ed.array(value.map(views, function(view) return view.target end)), ed.array(#views)
  local ways = ed.array(value.map(views, function(view) return view.position end)) - targets
  for step = 1, PROBES do
    local points = targets + ways * (step / PROBES)
    local inside = (points:lt(low) + points:gt(high)):norm():eq(0)
    hits = hits:max(inside * field:sample(points / arena.stretch, scene.params.time):column(1):isfinite():eq(0))
  end
  return hits
end

---The best of each set, which together make the paper's offset surfaces.
---@param scene eddyline.Scene
---@return eddyline.Viewpoint[]
function stages.viewpoints(scene)
  local p, arena, all = scene.params, scene:get("arena"), {}
  for number, skeleton in ipairs(scene:get("skeletons")) do
    for _, vantage in ipairs(vantages(scene, number)) do
      local far =
        value.clamp(4.5 * skeleton.depths:get(vantage.sample), NEAREST * arena.diagonal, FURTHEST * arena.diagonal)
      local near = math.min(vantage.from or 0.7 * far, far)
      local up = arena.flat and arena.up
        or viewpoints.up(vec.scale(vantage.toward, -1), { skeleton.directions:get(vantage.sample) }, arena.up, p.bank)
      for level = 1, p.offsets do
        all[#all + 1] = { position = vec.add(vantage.target, vantage.toward, far - (far - near) * (level - 1)
          / math.max(p.offsets - 1, 1)), target = vantage.target, up = up, region = number, sight = vantage.sight }
      end
    end
  end
  local kinds, best = { [false] = {}, [true] = {} }, {}
  for _, view in ipairs(all) do
    table.insert(kinds[view.sight ~= nil and view.sight.number ~= nil and p.around > 0], view)
  end
  for by_sight, views in pairs(kinds) do
    local scores = viewpoints.score(scene, views, by_sight)
    local qualities = scores.focus - scores.occlusion - p.noise * scores.noise
    qualities =
      (ed.array(#views) + blocked(scene, views)):where(qualities - scores.focus - scores.focus:summary().max, qualities)
    for i, quality in ipairs(qualities:table()) do views[i].quality = quality end
  end
  for i, view in ipairs(all) do
    local set = (i - 1) // p.offsets + 1
    if not best[set] or view.quality > best[set].quality then best[set] = view end
  end
  return best
end

---@param views eddyline.Viewpoint[]
---@return eddyline.Viewpoint[] views The best first.
function viewpoints.ranked(views)
  local order = ed.array(value.map(views, function(view) return -view.quality end), { width = 1 }):order()
  return value.map(order:table(), function(i) return views[i] end)
end

---@param view eddyline.Viewpoint
---@param chosen eddyline.Viewpoint[]
---@param distance number
---@param sides integer From how many directions one place may be looked at.
---@return boolean
function viewpoints.is_apart(view, chosen, distance, sides)
  for _, other in ipairs(chosen) do
    if vec.length(vec.sub(view.target, other.target)) <= distance then
      sides = sides - 1
      if sides == 0 or vec.dot(viewpoints.ahead(view), viewpoints.ahead(other)) >= APART then return false end
    end
  end
  return true
end

---Every landmark and every region gets a view. Then, while there are too few: the peaks, the highest first; places that
---have not been looked at; and other sides of those that have.
---@param scene eddyline.Scene
---@return eddyline.Viewpoint[]
function stages.best(scene)
  local p, diagonal, ranked = scene.params, scene:get("arena").diagonal, viewpoints.ranked(scene:get("viewpoints"))
  local chosen, sights, visited = {}, {}, {}
  for _, view in ipairs(ranked) do
    if view.sight and not sights[view.sight] then sights[#sights + 1], sights[view.sight] = view, true end
  end
  local order = ed.array(value.map(sights, function(view) return -math.min(view.sight.height, 1e9) end),
    { width = 1 }):order():table()
  local function take(view) chosen[#chosen + 1], visited[view.region] = view, (visited[view.region] or 0) + 1 end
  for _, needed in ipairs { true, false } do
    for _, i in ipairs(order) do
      local view = sights[i]
      if needed and not visited[view.region] or (needed and view.sight.type or not needed and #chosen < p.views)
        and viewpoints.is_apart(view, chosen, SAME_PLACE * diagonal, 1) then
        take(view)
      end
    end
  end
  for sides = 1, 2 do
    for turn = 2, p.views do -- so that the regions share them
      for _, view in ipairs(ranked) do
        if #chosen < p.views and visited[view.region] < turn
          and viewpoints.is_apart(view, chosen, p.separation * diagonal, sides) then
          take(view)
        end
      end
    end
  end
  return chosen
end

return viewpoints
