-- What the user can do to rivers: highlight them, look closer, and change their curves.
local curves = require "eddyline.workflows.river.curves"
local ed = require "eddyline"
local features = require "eddyline.workflows.river.features"
local frame = require "eddyline.workflows.river.frame"
local highlights = require "eddyline.workflows.river.highlights"
local proposals = require "eddyline.workflows.river.proposals"
local scenery = require "eddyline.workflows.common.scenery"
local shape = require "eddyline.workflows.common.shape"
local space = require "eddyline.workflows.river.space"

local errors, options, value, vec = ed.errors, ed.options, ed.value, ed.vec
local NAME = ed.workflow.folder_name()

local UNDER_POINTER = 7 -- points

---@param name string
---@param definition eddyline.Command
local function add(name, definition)
  ed.command.add(NAME .. ":" .. name,
    value.merge({ when = function(scene) return scene.workflow.name == NAME end }, definition))
end

---@param list any[]?
---@param item any
---@param wanted? boolean Nil flips it.
---@return any[]? list
local function toggled(list, item, wanted)
  local rest = {}
  for _, other in ipairs(list or {}) do rest[#rest + 1] = not value.equal(other, item) and other or nil end
  if wanted or wanted == nil and #rest == #(list or {}) then rest[#rest + 1] = item end
  return rest[1] and rest
end

---Each node's place in the river view, as shares of the whole.
---@param scene eddyline.Scene
---@return eddyline.Array
local function places_of(scene)
  local bounds = scene:get("valley").bounds
  return (ed.array.columns(scene:get("horizontal").x, scene:get("vertical").y) - { bounds[1], bounds[3] })
    / { bounds[2] - bounds[1], bounds[4] - bounds[3] }
end

---@param window number[]
---@return number[][] polygon
local function outline_of(window)
  return { { window[1], window[3] }, { window[2], window[3] }, { window[2], window[4] }, { window[1], window[4] } }
end

---Moves a zoomed river view to a timeline that it does not show.
---@param scene eddyline.Scene
---@param node integer
local function follow(scene, node)
  local window = scene.state.window
  local x, y = places_of(scene):get(node)
  if window and (x < window[1] or x > window[2] or y < window[3] or y > window[4]) then
    scene.state.window = frame.window({ x, y }, select(2, frame.measure(window)))
  end
end

add("highlight", {
  help = "Highlight a river, a branch, or a river's vertex nearest to a place; or stop doing so",
  args = { { "river", type = "string" }, { "branch", type = "string" }, { "at", type = "numbers", length = 3 } },
  hidden = true,
  settle = function(scene, args)
    local label = args.branch or args.river or errors.raise("river:highlight: give river or branch")
    if highlights.find(scene, label) then return end
    errors.raise("there is no river or branch %s; %s", value.show(label),
      errors.hint(label, value.map(scene:get("network").reaches, function(reach) return reach.label end)))
  end,
  run = function(scene, args)
    local state, reach = scene.state, scene:get("network").reaches[highlights.find(scene, args.branch or args.river)]
    if not reach then return end
    local river = scene:get("rivers")[reach.river].label
    -- A river and its first branch have one label, so only the later of the two holds.
    if args.at then
      state.vertices = toggled(state.vertices, { river = river, at = args.at })
      follow(scene, highlights.vertex_near(scene, reach.river, args.at).node)
    elseif args.branch then
      state.branches, state.river = toggled(state.branches, args.branch),
        state.river ~= args.branch and state.river or nil
      local shown, window = places_of(scene):rows(reach.first, reach.last), state.window or frame.WHOLE
      if #shown:inside(outline_of(window)):find() == 0 then follow(scene, (reach.first + reach.last) // 2) end
    else
      state.river, state.branches = state.river ~= river and river or nil, toggled(state.branches, river, false)
    end
  end,
})

---Of a surface's vertices under the pointer, however deep, the one where the flow bends most.
---@param scene eddyline.Scene
---@param river eddyline.River
---@param input eddyline.Input
---@return eddyline.Vec?
local function most_curved(scene, river, input)
  local points = river.surface.points
  points = points:gather((input.view:project(points) - { input.x, input.y }):norm():lt(UNDER_POINTER):find())
  return #points > 0 and { points:get((-features.bending(scene, river, points)):order():get(1)) } or nil
end

for _, level in ipairs { "river", "branch", "vertex" } do
  add("pick-" .. level, {
    help = "Highlight a " .. level,
    input = function(scene, input)
      local network, rivers, hit = scene:get("network"), scene:get("rivers"), input:pick()
      for number = 1, input.view and not (hit and (hit.layer or ""):find("^surface")) and #rivers or 0 do
        hit = input:pick("surface " .. number) or hit -- behind a solid
      end
      local node = highlights.node_at(network, rivers, scene:get("duration") / scene.params.timelines, hit)
      if not node then return nil end
      local reach = network.reaches[network.reach:get(node)]
      local river, timeline = rivers[reach.river], reach.timelines[node - reach.first + 1]
      local at = level == "vertex" and (input.view and (most_curved(scene, river, input) or hit.position)
        or { river.surface.points:get(timeline.first + math.floor(hit.share * (timeline.count - 1) + 0.5)) }) or nil
      for _, one in ipairs(at and scene.state.vertices or {}) do
        local near = vec.length(vec.times(vec.sub(one.at, at), scene.field:info().stretch)) < 2 * network.cell
        at = one.river == river.label and near and one.at or at
      end
      return level == "branch" and { branch = reach.label } or { river = river.label, at = at }, NAME .. ":highlight"
    end,
  })
end

add("clear", {
  help = "Clear the highlights", args = {}, menu = true,
  input = function(scene)
    return (scene.state.river or scene.state.branches or scene.state.vertices or scene.state.solo) and {} or nil
  end,
  run = function(scene)
    scene.state.river, scene.state.branches, scene.state.vertices, scene.state.solo = nil, nil, nil, nil
  end,
})

add("step", {
  help = "Show the next surface alone, or all again", args = {},
  run = function(scene)
    scene.state.solo = (scene:get("rivers")[(scene:get("highlights").solo or 0) + 1] or {}).label
  end,
})

add("look", {
  help = "Set the part of the rivers that is shown, the mini-map's place, or the camera", hidden = true,
  args = { { "window", type = "numbers", length = 4, min = 0, max = 1 },
    { "minimap", type = "numbers", length = 2, min = 0, max = 1 },
    { "camera", type = "table" } },
  run = function(scene, args)
    local window = args.window and frame.window(frame.measure(args.window))
    if window then scene.state.window = not value.equal(window, frame.WHOLE) and window or nil end
    scene.state.minimap = args.minimap or scene.state.minimap
    if args.camera and not next(args.camera) then scene.state.bounds = nil end
    if args.camera then scene:run(next(args.camera) and "camera:set" or "camera:reset", args.camera) end
  end,
})

add("home", {
  help = "Frame both views", args = {}, menu = true,
  run = function(scene) scene:run(NAME .. ":look", { window = frame.WHOLE, camera = {} }) end,
})

---The camera that frames the timelines in a window, from the same side.
---@param scene eddyline.Scene
---@param window number[]
---@return eddyline.Camera|{}|nil camera Empty for the home.
local function camera_for(scene, window)
  if not scene.params.link then return nil end
  if value.equal(window, frame.WHOLE) then return {} end
  local shown = places_of(scene):inside(outline_of(window))
  local points, camera = scene:get("timelines"):subset(shown:find()):values("position"), scene:camera()
  if #points == 0 then return nil end
  local center = value.map({ 1, 2, 3 }, function(axis)
    return (points:column(axis):summary().min + points:column(axis):summary().max) / 2
  end)
  local radius = math.max(((points - center) * scene.params.stretch):norm():summary().max, scene:get("network").cell)
  local _, _, ahead = ed.camera.axes(camera)
  return value.merge(camera, { target = center,
    position = ed.camera.go(camera, center, ahead, -1.1 * radius / math.tan(math.rad(camera.fov_degrees) / 2)) })
end

---@param name string
---@param help string
---@param move fun(map: eddyline.ChartMap, center: number[], size: number[], input: eddyline.Input): number[]
local function window_gesture(name, help, move)
  add(name, {
    help = help,
    input = function(scene, input)
      local map, center, size = (input:pick() or {}).map, frame.measure(scene.state.window or frame.WHOLE)
      local window = map and move(map, center, size, input)
      return window and not value.equal(window, scene.state.window or frame.WHOLE)
        and { window = window, camera = camera_for(scene, window) } or nil, NAME .. ":look"
    end,
  })
end

window_gesture("zoom", "Zoom the rivers", function(map, center, size, input)
  local factor, rect = 1.25 ^ -input.wheel, map.rect
  local offset =
    { ((input.x - rect.x) / rect.width - 0.5) * size[1], (0.5 - (input.y - rect.y) / rect.height) * size[2] }
  return frame.window({ center[1] + offset[1] * (1 - factor), center[2] + offset[2] * (1 - factor) },
    { size[1] * factor, size[2] * factor })
end)

window_gesture("pan", "Pan the rivers", function(map, center, size, input)
  return frame.window(
    { center[1] - input.dx / map.rect.width * size[1], center[2] + input.dy / map.rect.height * size[2] }, size)
end)

window_gesture("jump", "Go to this part of the rivers", function(map, _, size, input)
  local rect = map.minimap and map.minimap.rect
  return rect and frame.window({ (input.x - rect.x) / rect.width, 1 - (input.y - rect.y) / rect.height }, size)
end)

add("move-minimap", {
  help = "Move the mini-map",
  input = function(_, input)
    local map = (input:pick() or {}).map
    local small = map and map.minimap
    local function moved(axis, by, side)
      return value.clamp(small.at[axis] + by / math.max(map.rect[side] - small.card[side], 1), 0, 1)
    end
    return small and { minimap = { moved(1, input.dx, "width"), moved(2, input.dy, "height") } }, NAME .. ":look"
  end,
})

add("zoom-space", {
  help = "Zoom at the pointer",
  input = function(scene, input)
    local camera = ed.command.get("camera:zoom").input(scene, input)
    if not camera or not scene.params.link then return camera, "camera:set" end
    local timelines, rect = scene:get("timelines"), input.view.rect
    local at =
      ed.camera.projection(camera, input.view.pane.height, input.view.center):project(timelines:values("position"))
    local seen =
      (at - { rect.x + rect.width / 2, rect.y + rect.height / 2 }):abs():lt { rect.width / 2, rect.height / 2 }
    local places, window =
      places_of(scene):gather(timelines:values("line"):gather((seen:column(1) * seen:column(2)):find())), {}
    for axis = 1, #places > 0 and 2 or 0 do
      local ends = places:column(axis):summary()
      window[2 * axis - 1], window[2 * axis] = math.max(ends.min - 0.12 * (axis - 0.8), 0),
        math.min(ends.max + 0.12 * (axis - 0.8), 1)
    end
    return { camera = camera, window = #places == #at and frame.WHOLE or window[1] and window }, NAME .. ":look"
  end,
})

add("curves", {
  help = "Set the seeding curves, each a list of points; or the rake, to the first one's ends", hidden = true,
  args = { { "curves", type = "list", required = true }, { "rake", type = "boolean" },
    { "bounds", type = "numbers", length = 6 } },
  run = function(scene, args)
    for _, curve in ipairs(args.curves) do
      if type(curve) ~= "table" or #curve < 2 then
        errors.raise("river:curves: a curve is a list of two points or more")
      end
      for _, point in ipairs(curve) do
        options.check_one({ type = "numbers", length = 3 }, point, "river:curves: a point")
      end
    end
    local first = args.curves[1]
    scene.state.bounds = args.bounds
    if args.rake and first then
      return scene:set("rake", { first[1][1], first[1][2], first[1][3], table.unpack(first[#first]) })
    end
    scene.state.curves = first and args.curves or nil
    scene:set("rake", "auto")
  end,
})

add("drag", {
  help = "Move a seeding curve, or its end",
  input = function(scene, input)
    local hit, all = input:pick("handles"), value.copy(scene:get("curves"))
    if not hit then return nil end
    local grip, view, number, which = space.grips(scene)[hit.item], input.view, (hit.item + 2) // 3, hit.item % 3
    local shift =
      vec.sub(view:unproject(input.x, input.y, grip), view:unproject(input.x - input.dx, input.y - input.dy, grip))
    local curve = value.map(all[number], function(point, i)
      local along = (i - 1) / (#all[number] - 1)
      return shape.inside(scene.field, scene.params,
        vec.add(point, shift, which == 0 and 1 or which == 1 and 1 - along or along))
    end)
    all[number] = curve
    -- The box stays, or it would jump about under the pointer.
    return { curves = all, rake = scene.params.rake ~= "auto" or nil, bounds = scene:get("bounds") }, NAME .. ":curves"
  end,
})

add("add", {
  help = "Seed a surface here", menu = true,
  input = function(scene, input)
    local all = value.copy(scene:get("curves"))
    all[#all + 1] = input.view and curves.across(scene,
      ed.array { shape.inside(scene.field, scene.params, input:position()) }, proposals.width(scene))[1]
    return input.view and { curves = all }, NAME .. ":curves"
  end,
})

add("remove", {
  help = "Remove the highlighted river's curve", menu = true,
  input = function(scene)
    local river, all = scene:get("rivers")[scene:get("focal")], value.copy(scene:get("curves"))
    if not river or #all == 1 then
      return ed.notice(river and "the last curve stays" or "highlight a river first, with R and a click")
    end
    table.remove(all, river.base)
    return { curves = all }, NAME .. ":curves"
  end,
})

ed.keymap.add({
  click = NAME .. ":pick-river", ["r+click"] = NAME .. ":pick-river", ["b+click"] = NAME .. ":pick-branch",
  ["v+click"] = NAME .. ":pick-vertex",
  r = false, home = NAME .. ":home", escape = NAME .. ":clear", n = NAME .. ":step", delete = NAME .. ":remove",
  ["double-click"] = NAME .. ":add",
  wheel = NAME .. ":zoom-space", ["wheel@rivers"] = NAME .. ":zoom", ["drag@rivers"] = NAME .. ":pan",
  ["drag@handles"] = NAME .. ":drag",
  ["drag@mini-map"] = NAME .. ":jump", ["click@mini-map"] = NAME .. ":jump",
  ["drag@mini-map's frame"] = NAME .. ":move-minimap",
  e = scenery.flip("ellipses", "Next quantity for the ellipses"),
}, NAME)
