-- The user's changes to the stops. They are kept by place, so they outlast changes to the rest of the tour.
local ed = require "eddyline"
local flight = require "eddyline.workflows.tour.flight"
local survey = require "eddyline.workflows.tour.survey"

local errors, value, vec = ed.errors, ed.value, ed.vec
local NAME = ed.workflow.folder_name()

local edits = {}

local SAME, FURTHEST = 0.02, { target = 3, camera = 200 } -- in box diagonals

---@param a eddyline.Viewpoint
---@param b eddyline.Viewpoint
---@return number
local function gap(a, b)
  return vec.length(vec.sub(a.position, b.position)) + vec.length(vec.sub(a.target, b.target))
end

---@param scene eddyline.Scene
---@param camera eddyline.Camera
---@return eddyline.Viewpoint
local function as_stop(scene, camera)
  local arena = scene:get("arena")
  local position, target = vec.times(camera.position, arena.stretch), vec.times(camera.target, arena.stretch)
  -- A flat view is always seen square on.
  if arena.flat then position = vec.add(target, arena.toward, vec.length(vec.sub(position, target))) end
  local region = scene:get("regions").labels:get(survey.nodes_at(scene:get("ground"), ed.array { target }):get(1))
  return { position = position, target = target, pinned = true, region = region > 0 and math.tointeger(region) or nil,
    up = arena.flat and arena.up or vec.across(camera.up, vec.sub(target, position)) }
end

---@param stops eddyline.Viewpoint[]
---@param stop eddyline.Viewpoint
---@return integer place Where it lengthens the path least.
local function cheapest_place(stops, stop)
  local best, least = 1, math.huge
  for place = 1, #stops + 1 do
    local before, after = stops[place - 1], stops[place]
    local more = (before and gap(before, stop) or 0) + (after and gap(stop, after) or 0)
      - (before and after and gap(before, after) or 0)
    if more < least then best, least = place, more end
  end
  return best
end

---@param arena eddyline.Arena
---@param stop eddyline.Viewpoint
---@return boolean
local function is_near(arena, stop)
  return vec.length(vec.sub(stop.target, vec.center(arena.bounds))) <= FURTHEST.target * arena.diagonal
    and vec.length(vec.sub(stop.target, stop.position)) <= FURTHEST.camera * arena.diagonal
end

---A change to a stop that is no longer there does nothing, nor does a pin far from the field.
---@param scene eddyline.Scene
---@param planned eddyline.Viewpoint[]
---@return eddyline.Viewpoint[]
function edits.apply(scene, planned)
  local stops = value.merge(planned)
  for _, edit in ipairs(scene.state.edits or {}) do
    local stop, found, least = as_stop(scene, edit.camera), nil, SAME * scene:get("arena").diagonal
    for i, other in ipairs(edit.kind ~= "pin" and stops or {}) do
      local miss = gap(stop, other) - (i == edit.viewpoint and 1e-6 * scene:get("arena").diagonal or 0) -- of twins
      if miss < least then found, least = i, miss end
    end
    stop = found and table.remove(stops, found) or edit.kind == "pin" and is_near(scene:get("arena"), stop) and stop
    if stop and edit.kind ~= "drop" then
      table.insert(stops, math.min(edit.to or cheapest_place(stops, stop), #stops + 1), stop)
    end
  end
  return stops
end

---@param scene eddyline.Scene
---@return boolean
local function is_tour(scene) return scene.workflow.name == NAME end

---@param scene eddyline.Scene
---@param edit table
local function record(scene, edit)
  scene.state.edits = scene.state.edits or {}
  table.insert(scene.state.edits, edit)
end

---@param scene eddyline.Scene
---@param args { viewpoint: integer, view: table? }
---@return { view: eddyline.Camera }
local function view_of(scene, args)
  if args.view then return { view = ed.camera.check(args.view, "view") and args.view } end
  local stops = scene:get("stops")
  return { view = flight.in_world(stops[args.viewpoint]
    or errors.raise("there is no viewpoint %d; the tour has %d", args.viewpoint, #stops), scene:get("arena")) }
end

---@param scene eddyline.Scene
---@param args table
---@return eddyline.Camera
local function pinned_camera(scene, args)
  local arena = scene:get("arena")
  return ed.camera.check(
    { position = args.position, target = args.target, up = args.up or arena.up, stretch = arena.stretch },
    NAME .. ":pin")
end

---@param scene eddyline.Scene
---@return integer? number Of the viewpoint that the tour is nearest to, unless that is an overview.
local function current(scene)
  local planned = scene:get("flight")
  local number = math.floor(flight.at(planned, scene.params.progress).leg + 0.5) - planned.lead
  return scene:get("stops")[number] and number
end

---Takes the tour to a viewpoint, or to the last.
---@param scene eddyline.Scene
---@param number integer
local function go_to(scene, number)
  local planned, stops = scene:get("flight"), scene:get("stops")
  scene:run(NAME .. ":seek", { progress = flight.arrival(planned, planned.lead + math.min(number, #stops)) })
end

local NUMBER, VIEW = { "viewpoint", type = "integer", min = 1, required = true }, { "view", type = "table" }

ed.command.add(NAME .. ":seek", {
  help = "Go to a share of the tour, and give it the camera back",
  args = { { "progress", type = "number", min = 0, max = 1, required = true } },
  when = is_tour,
  run = function(scene, args)
    scene:set("progress", args.progress)
    scene:run("camera:reset")
  end,
})

ed.command.add(NAME .. ":pin", {
  help = "Add this view to the tour",
  args = { { "position", type = "numbers", length = 3 }, { "target", type = "numbers", length = 3 },
    { "up", type = "numbers", length = 3 }, { "to", type = "integer", min = 1 } },
  when = is_tour,
  menu = true,
  input = function(_, input)
    local camera = input.view and input.view.camera
    return camera and { position = camera.position, target = camera.target, up = camera.up }
  end,
  settle = function(scene, args)
    if is_near(scene:get("arena"), as_stop(scene, pinned_camera(scene, args))) then return end
    errors.raise("tour:pin: the limit is a target %d box diagonals from the middle, seen from %d away", FURTHEST.target,
      FURTHEST.camera)
  end,
  run = function(scene, args)
    local before, camera = scene:get("stops"), pinned_camera(scene, args)
    local stop = as_stop(scene, camera)
    record(scene,
      { kind = "pin", camera = { position = camera.position, target = camera.target, up = camera.up }, to = args.to })
    go_to(scene, args.to or cheapest_place(before, stop))
  end,
})

ed.command.add(NAME .. ":drop", {
  help = "Leave a viewpoint out",
  args = { NUMBER, VIEW },
  when = is_tour,
  settle = view_of,
  run = function(scene, args)
    record(scene, { kind = "drop", camera = view_of(scene, args).view, viewpoint = args.viewpoint })
    go_to(scene, args.viewpoint)
  end,
})

ed.command.add(NAME .. ":move", {
  help = "Give a viewpoint another place in the order",
  args = { NUMBER, { "to", type = "integer", min = 1, required = true }, VIEW },
  when = is_tour,
  settle = view_of,
  run = function(scene, args)
    record(scene, { kind = "move", camera = view_of(scene, args).view, viewpoint = args.viewpoint, to = args.to })
    go_to(scene, args.to)
  end,
})

ed.command.add(NAME .. ":restore", {
  help = "Undo all pins, drops and moves",
  args = {},
  when = function(scene) return is_tour(scene) and scene.state.edits ~= nil end,
  run = function(scene) scene.state.edits = nil end,
})

for name, shift in pairs { ["drop-this"] = 0, earlier = -1, later = 1 } do
  ed.command.add(NAME .. ":" .. name, {
    help = shift == 0 and "Leave this viewpoint out" or "Visit this viewpoint " .. name,
    when = is_tour,
    menu = true,
    input = function(scene)
      local number = current(scene)
      if not number then return ed.notice("go to a viewpoint first, with the arrow keys") end
      if shift == 0 then return { viewpoint = number }, NAME .. ":drop" end
      return { viewpoint = number, to = math.max(number + shift, 1) }, NAME .. ":move"
    end,
  })
end

return edits
