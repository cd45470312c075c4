-- The commands that every scene has, and their default bindings.
local camera_module = require "eddyline.draw.camera"
local command = require "eddyline.scene.command"
local keymap = require "eddyline.scene.keymap"
local layout = require "eddyline.scene.layout"
local overlay_params = require "eddyline.scene.overlay_params"
local params = require "eddyline.scene.params"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

local NAME = { "name", type = "string", required = true }

---Whether a parameter is a stored one of an overlay that is not loaded. Its stored value then stands.
---@param scene eddyline.Scene
---@param name string
---@return boolean
local function is_dormant(scene, name)
  return scene.params[name] ~= nil and overlay_params.absent_owner(scene.workflow, name) ~= nil
end

command.add("param:set", {
  help = "Set parameters, given by name",
  hidden = true,
  run = function(scene, args)
    scene.document.params = params.change(scene.workflow, scene.field, scene.document.params, args)
  end,
})

command.add("param:reset", {
  help = "Take a parameter back to its default",
  args = { NAME },
  run = function(scene, args)
    if is_dormant(scene, args.name) then return end
    local declared = params.declaration(scene.workflow, args.name)
    scene:set(args.name, params.default(declared, scene.field, scene.document.params))
  end,
})

command.add("param:next", {
  help = "Flip a switch, or take the next choice",
  args = { NAME },
  run = function(scene, args)
    if is_dormant(scene, args.name) then return end
    local declared, current = params.declaration(scene.workflow, args.name), scene.params[args.name]
    local choices = declared.type == "boolean" and { false, true } or params.choices(declared, scene.field)
      or { current }
    scene:set(args.name, choices[(value.find(choices, current) or 0) % #choices + 1])
  end,
})

command.add("pane:toggle", {
  help = "Show or hide a pane",
  args = { NAME },
  run = function(scene, args)
    local shown = scene.document.layout.panes
    local place = value.find(shown, args.name)
    if place then table.remove(shown, place) else shown[#shown + 1] = args.name end
    scene.document.layout = layout.check(scene.document.layout, scene.workflow_name)
  end,
})

command.add("pane:resize", {
  help = "Set the layout's split, stack or panes",
  hidden = true,
  run = function(scene, args)
    scene.document.layout = layout.check(value.merge(scene.document.layout, args), scene.workflow_name)
  end,
})

command.add("camera:set", {
  help = "Place a camera: position, target, up, fov_degrees, and optionally pane",
  hidden = true,
  run = function(scene, args)
    local pane = layout.check_pane(args.pane or "main", scene.workflow_name, "camera:set")
    args.pane = nil
    scene.document.cameras[pane] = camera_module.check(args, "camera:set")
  end,
})

command.add("camera:reset", {
  help = "Frame the data",
  menu = true,
  args = {},
  run = function(scene) scene.document.cameras = {} end,
})

---Defines a gesture that moves the camera of the pane under the pointer.
---@param name string
---@param help string
---@param move fun(input: eddyline.Input, scene: eddyline.Scene): eddyline.Camera?
local function camera_gesture(name, help, move)
  command.add(name, {
    help = help,
    input = function(scene, input)
      local camera = input.view and move(input, scene)
      local pane = input.arranged.picture.follows and "main" or input.pane
      return camera and value.merge(camera, { pane = pane ~= "main" and pane or nil }), "camera:set"
    end,
  })
end

---@param input eddyline.Input
---@return eddyline.Camera
local function pan(input)
  local from, to = input.view:unproject(input.x - input.dx, input.y - input.dy), input.view:unproject(input.x, input.y)
  return camera_module.move(input.view.camera, vec.sub(from, to))
end

camera_gesture("camera:pan", "Pan", pan)

camera_gesture("camera:orbit", "Orbit, or pan a flat view", function(input)
  return input.flat and pan(input) or camera_module.orbit(input.view.camera, -0.35 * input.dx, 0.35 * input.dy)
end)

camera_gesture("camera:zoom", "Zoom at the pointer", function(input, scene)
  local view, sides = input.view, vec.sides((input.scene or scene).field:info().bounds)
  local diagonal = vec.length(vec.times(sides, view.camera.stretch or { 1, 1, 1 }))
  local distance = value.clamp(view.distance / 1.15 ^ (input.wheel - input.dy / 30), 1e-4 * diagonal, 100 * diagonal)
  return camera_module.zoom(view.camera, view.distance / distance,
    view:unproject(input.x - input.dx, input.y - input.dy))
end)

camera_gesture("camera:center", "Orbit around this point", function(input)
  local hit = input:pick()
  return hit and hit.position and not input.flat
    and camera_module.move(input.view.camera, vec.sub(hit.position, input.view.camera.target)) or nil
end)

for axis, name in ipairs { "x", "y", "z" } do
  camera_gesture("camera:along-" .. name, "Look along " .. name, function(input)
    if input.flat then return nil end
    local camera, toward = input.view.camera, vec.scale(vec.axis(axis), axis == 2 and -1 or 1)
    if math.abs(vec.unit(camera.up)[axis]) > 0.999 then
      toward = vec.add(toward, vec.axis(axis == 2 and 3 or 2), -0.002)
    end
    return value.merge(camera,
      { position = camera_module.go(camera, camera.target, vec.unit(toward), input.view.distance) })
  end)
  keymap.add { [name] = "camera:along-" .. name }
end

keymap.add {
  drag = "camera:orbit",
  ["shift+drag"] = "camera:pan",
  ["middle-drag"] = "camera:pan",
  ["right-drag"] = "camera:zoom",
  ["middle-click"] = "camera:center",
  wheel = "camera:zoom",
  r = "camera:reset",
  t = { run = "param:next", args = { name = "theme" }, help = "Light or dark theme" },
}
