-- The rake, the sphere and clicked seeds: how they are drawn, and the commands that place them.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local NAME = ed.workflow.folder_name()

local vec = ed.vec

local handles = {}

local NEAR_THE_BOX = 30 -- points; a click further from it starts no line

---The points that can be dragged: a rake's ends and middle, or a sphere's centre and a point of its rim.
---@param scene eddyline.Scene
---@return eddyline.Vec[]
local function grips(scene)
  local seeding = scene.params.seeding
  if seeding == "rake" then
    local from, to = { table.unpack(scene.params.rake, 1, 3) }, { table.unpack(scene.params.rake, 4, 6) }
    return { from, to, vec.lerp(from, to, 0.5) }
  elseif seeding == "sphere" then
    local center = { table.unpack(scene.params.sphere, 1, 3) }
    return { center, vec.add(center, vec.over(vec.axis(shape.flat_axis(scene.field, scene.params) == 1 and 2 or 1),
      scene.params.stretch), scene.params.sphere[4]) }
  end
  return seeding == "points" and scene.state.seeds or {}
end

---@param scene eddyline.Scene
---@return eddyline.Vec[][]
local function outline(scene)
  local points, lines = grips(scene), {}
  if scene.params.seeding == "rake" then return { { points[1], points[2] } } end
  for axis = 1, scene.params.seeding == "sphere" and 3 or 0 do
    local circle, spoke = {}, vec.scale(vec.axis(axis % 3 + 1), scene.params.sphere[4])
    for i = 0, 64 do
      circle[i + 1] =
        vec.add(points[1], vec.over(vec.rotate(spoke, vec.axis(axis), math.pi * i / 32), scene.params.stretch))
    end
    lines[#lines + 1] = (shape.flat_axis(scene.field, scene.params) or axis) == axis and circle or nil
  end
  return lines
end

---Handles are drawn over everything, or the lines that start at them would hide them. The layer is for picking.
---@param scene eddyline.Scene
---@return eddyline.Layer[] layers
function handles.layers(scene)
  return { scene.params.handles and ed.layer.spheres(grips(scene), { opacity = 0, min_pixels = 7, name = "handles" })
    or nil }
end

---@param scene eddyline.Scene
---@return fun(canvas: eddyline.Canvas, view: eddyline.Projection)?
function handles.marks(scene)
  local points, lines, radius = grips(scene), outline(scene), scene.params.seeding == "points" and 4.5 or 6
  if not scene.params.handles or #points == 0 then return nil end
  return function(canvas, view)
    for _, style in ipairs { { stroke = "#1b203899", width = 4, round = true },
      { stroke = "#ffb238", width = 2.2, round = true } } do
      for _, line in ipairs(lines) do canvas:line(view:project(ed.array(line)):table(), style) end
    end
    for _, point in ipairs(points) do
      local x, y = view:project(point)
      if x then canvas:circle(x, y, radius, { fill = "#ffb238", stroke = "#1b2038", width = 1.2 }) end
    end
  end
end

---@param scene eddyline.Scene
---@return boolean
local function in_view(scene) return scene.workflow.name == NAME end

ed.command.add(NAME .. ":move-handle", {
  help = "Move the rake, the sphere or a seed",
  when = in_view,
  input = function(scene, input)
    local hit, points = input:pick("handles"), grips(scene)
    if not hit then return nil end
    local grip, view = points[hit.item], input.view
    local shift =
      vec.sub(view:unproject(input.x, input.y, grip), view:unproject(input.x - input.dx, input.y - input.dy, grip))
    local function moved(point) return shape.inside(scene.field, scene.params, vec.add(point, shift)) end
    if scene.params.seeding == "points" then return { seed = hit.item, to = moved(grip) }, NAME .. ":move-seed" end
    if scene.params.seeding == "sphere" then
      local sphere = hit.item == 1 and moved(points[1]) or { table.unpack(points[1]) }
      sphere[4] = hit.item == 1 and scene.params.sphere[4]
        or vec.length(vec.times(vec.sub(vec.add(grip, shift), points[1]), scene.params.stretch))
      return { sphere = sphere }, "param:set"
    end
    local from, to = hit.item ~= 2 and moved(points[1]) or points[1], hit.item ~= 1 and moved(points[2]) or points[2]
    return { rake = { from[1], from[2], from[3], to[1], to[2], to[3] } }, "param:set"
  end,
})

ed.command.add(NAME .. ":add-seed", {
  help = "Start a line here",
  when = in_view,
  menu = true,
  args = { { "at", type = "numbers", length = 3, required = true } },
  input = function(scene, input)
    if not input.view then return nil end
    local at = shape.inside(scene.field, scene.params, input:position())
    local x, y = input.view:project(at)
    return x and (x - input.x) ^ 2 + (y - input.y) ^ 2 < NEAR_THE_BOX ^ 2 and { at = at } or nil
  end,
  run = function(scene, args)
    scene.state.seeds = scene.state.seeds or {}
    table.insert(scene.state.seeds, args.at)
    if scene.params.seeding ~= "points" then scene:set("seeding", "points") end
  end,
})

ed.command.add(NAME .. ":move-seed", {
  help = "Move a clicked seed",
  args =
    { { "seed", type = "integer", min = 1, required = true }, { "to", type = "numbers", length = 3, required = true } },
  run = function(scene, args)
    if not (scene.state.seeds or {})[args.seed] then error("there is no seed " .. args.seed, 0) end
    scene.state.seeds[args.seed] = args.to
  end,
})

ed.command.add(NAME .. ":clear-seeds", {
  help = "Remove the clicked seeds",
  when = function(scene) return scene.state.seeds ~= nil end,
  menu = true,
  args = {},
  run = function(scene) scene.state.seeds = nil end,
})

ed.keymap.add({ ["drag@handles"] = NAME .. ":move-handle", ["double-click"] = NAME .. ":add-seed" }, NAME)

return handles
