-- The order of the viewpoints: within a region, between regions, and with the overviews and the user's changes.
local ed = require "eddyline"
local edits = require "eddyline.workflows.tour.edits"
local flight = require "eddyline.workflows.tour.flight"
local viewpoints = require "eddyline.workflows.tour.viewpoints"

local value, vec = ed.value, ed.vec

local itinerary = { stages = {} }
local stages = itinerary.stages

local AROUND_BOX, DRAWS = 96, 24

---@param a eddyline.Vec
---@param b eddyline.Vec
---@return number
local function distance(a, b) return vec.length(vec.sub(a, b)) end

---From the viewpoint nearest to `start`, each time on to the nearest that makes no sharp corner, if one is left.
---@param views eddyline.Viewpoint[]
---@param start eddyline.Vec
---@param least_angle number Degrees.
---@param by "target"|"position" What is to be near.
---@return eddyline.Viewpoint[]
function itinerary.chain(views, start, least_angle, by)
  local left, chain = value.merge(views), {}
  while left[1] do
    local pivot, before, best, best_key = chain[#chain], chain[#chain - 1], nil, nil
    for i, view in ipairs(left) do
      local sharp = before and math.deg(
        vec.angle(vec.sub(before.position, pivot.position), vec.sub(view.position, pivot.position))) < least_angle
      local key = { sharp and 1 or 0, distance(view[by], pivot and pivot[by] or start) }
      if not best or key[1] < best_key[1] or key[1] == best_key[1] and key[2] < best_key[2] then
        best, best_key = i, key
      end
    end
    chain[#chain + 1] = table.remove(left, best)
  end
  return chain
end

---The cost from one chain's end to the next one's start is their distance times their angle, each as a share of the
---greatest. Where an angle is 0, the distance decides.
---@param chains eddyline.Viewpoint[][]
---@return eddyline.Viewpoint[]
function itinerary.link(chains)
  local ends, distances, angles, linked = {}, {}, {}, {}
  for i, chain in ipairs(chains) do ends[2 * i - 1], ends[2 * i] = chain[1], chain[#chain] end
  for from = 1, #ends do
    local last = ends[from + (from % 2 == 1 and 1 or -1)]
    distances[from] = value.map(ends, function(first) return distance(last.position, first.position) end)
    angles[from] = value.map(ends, function(first)
      return vec.angle(viewpoints.ahead(last), viewpoints.ahead(first))
    end)
  end
  local function shares(rows) return ed.array(rows) / math.max(ed.array(rows):summary().max, 1e-6) end
  for _, way in ipairs(ed.geometry.route(shares(distances) * (shares(angles) + 1e-6)):table()) do
    local chain = chains[(way + 1) // 2]
    for i = 1, #chain do linked[#linked + 1] = chain[way % 2 == 1 and i or #chain + 1 - i] end
  end
  return linked
end

---@param scene eddyline.Scene
---@param toward eddyline.Vec
---@return eddyline.Viewpoint
local function overview(scene, toward)
  local arena = scene:get("arena")
  local camera = ed.camera.frame { bounds = arena.bounds, toward = toward, up = arena.up, parallel = arena.flat ~= nil,
    room = arena.flat and { 1.28, 0.82 } or { 1.2, 0.74 }, fov_degrees = scene.params.fov_degrees }
  if not arena.flat then -- above the caption
    local view = ed.camera.projection(camera, 1, { 0, 0 })
    camera = ed.camera.move(camera, vec.sub(view:unproject(0, 0.05), camera.target))
  end
  return { position = camera.position, target = camera.target, up = vec.across(arena.up, vec.scale(toward, -1)),
    overview = true }
end

---@param scene eddyline.Scene
---@return eddyline.Viewpoint[]
function stages.flow_route(scene)
  local by_region, arena = value.map(scene:get("regions"), function() return {} end), scene:get("arena")
  for _, view in ipairs(scene:get("best")) do table.insert(by_region[view.region], view) end
  local linked = itinerary.link(value.map(by_region, function(views, number)
    return itinerary.chain(views, scene:get("skeletons")[number].start, scene.params.min_angle, "target")
  end))
  -- Both ways cost the same; the one that starts more like the overview turns less.
  if vec.dot(vec.sub(viewpoints.ahead(linked[1]), viewpoints.ahead(linked[#linked])), arena.toward) <= 0 then
    return linked
  end
  return value.map(linked, function(_, i) return linked[#linked + 1 - i] end)
end

---The best viewpoints on a sphere around the box, looking at its centre.
---@param scene eddyline.Scene
---@return eddyline.Viewpoint[]
function stages.external_route(scene)
  local arena, chosen = scene:get("arena"), {}
  local center, radius = vec.center(arena.bounds), arena.diagonal / 2 / math.sin(math.rad(scene.params.fov_degrees) / 2)
  local views = value.map(viewpoints.directions(AROUND_BOX, arena.up, 0.95), function(toward)
    return { position = vec.add(center, toward, radius), target = center, up = vec.across(arena.up, toward) }
  end)
  for i, quality in ipairs(viewpoints.score(scene, views).focus:table()) do views[i].quality = quality end
  for _, view in ipairs(viewpoints.ranked(views)) do
    chosen[#chosen + 1] = #chosen < #scene:get("best") and viewpoints.is_apart(view, chosen, 0, AROUND_BOX) and view
      or nil
  end
  return itinerary.chain(chosen, vec.add(center, arena.toward, radius), scene.params.min_angle, "position")
end

---@param views eddyline.Viewpoint[]
---@return number length, number turning
local function effort(views)
  local length, turning = 1e-9, 1e-9
  for i = 2, #views do
    length = length + distance(views[i - 1].position, views[i].position)
    turning = turning + vec.angle(viewpoints.ahead(views[i - 1]), viewpoints.ahead(views[i]))
  end
  return length, turning
end

---Of some random tours with as many viewpoints, the one most like the real one in length and in turning.
---@param scene eddyline.Scene
---@return eddyline.Viewpoint[]
function stages.random_route(scene)
  local arena, model = scene:get("arena"), scene:get("flow_route")
  local best, least, length, turning = nil, math.huge, effort(model)
  for draw = 1, DRAWS do
    local views = value.map((ed.array.random(#model, 9, scene.params.seed + (draw << 32)) - 0.5):table(), function(lots)
      local position = vec.add(vec.center(arena.bounds), vec.times(lots, vec.sides(arena.bounds)), 1.3)
      local ahead = vec.unit { table.unpack(lots, 4, 6) }
      return { position = position, target = vec.add(position, ahead, 0.3 * arena.diagonal),
        up = viewpoints.up(ahead, { table.unpack(lots, 7, 9) }, arena.up, 180) }
    end)
    views = itinerary.chain(views, vec.corners(arena.bounds), scene.params.min_angle, "position")
    local own_length, own_turning = effort(views)
    local gap = math.abs(math.log(own_length / length)) + math.abs(math.log(own_turning / turning))
    if gap < least then best, least = views, gap end
  end
  return best
end

---Once around; in 2D, in and out again.
---@param scene eddyline.Scene
---@return eddyline.Viewpoint[]
function stages.orbit_route(scene)
  local arena, p = scene:get("arena"), scene.params
  ed.notice(("no region stands out in %s, so the tour %s; try another threshold, or regions_from")
    :format(p.regions_from, arena.flat and "only zooms in" or "is an orbit"))
  local home, views = overview(scene, arena.toward), {}
  if arena.flat then
    return { home, value.merge(home, { position = vec.lerp(home.position, home.target, 0.5) }), home }
  end
  for i = 0, 8 do
    local center = vec.center(arena.bounds)
    local function turned(way) return vec.rotate(way, arena.up, math.pi * i / 4) end
    views[i + 1] = { position = vec.add(center, turned(vec.sub(home.position, center)), 1.1), up = turned(home.up),
      target = vec.add(center, turned(vec.sub(home.target, center)), 1.1), overview = true, passing = true }
  end
  return views
end

---The viewpoints that the user can change.
---@param scene eddyline.Scene
---@return eddyline.Viewpoint[]
function stages.stops(scene)
  local route = not scene:get("regions")[1] and "orbit" or scene:get("arena").flat and "flow" or scene.params.route
  if route == "flow" and scene.params.route ~= route then ed.notice("a 2D tour has no other route than flow") end
  return edits.apply(scene, scene:get(route .. "_route"))
end

---@param scene eddyline.Scene
---@return eddyline.Flight
function stages.flight(scene)
  local arena, p, stops = scene:get("arena"), scene.params, value.merge(scene:get("stops"))
  local lead = (not stops[1] or p.overview and not stops[1].overview) and 1 or 0
  if lead == 1 then table.insert(stops, 1, overview(scene, arena.toward)) end
  if p.overview and not stops[#stops].overview then
    -- From the side where the tour has ended, to save a turn.
    local side = not arena.flat and vec.across(vec.scale(viewpoints.ahead(stops[#stops]), -1), arena.up)
    stops[#stops + 1] = overview(scene, side and vec.rotate(arena.toward, arena.up,
      vec.turn(vec.across(arena.toward, arena.up), side, arena.up)) or arena.toward)
  end
  local planned = flight.plan(stops, arena, scene:get("skeletons"), { pace = p.pace, linger = p.linger })
  planned.lead = lead
  return planned
end

return itinerary
