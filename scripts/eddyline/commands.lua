-- The commands that every scene has, and their default bindings.
local camera_module = require "eddyline.camera"
local command = require "eddyline.command"
local keymap = require "eddyline.keymap"
local params = require "eddyline.params"
local value = require "eddyline.value"
local vec = require "eddyline.vec"

command.add("param:set", {
  help = "Set parameters",
  run = function(scene, args)
    scene.document.params = params.resolve(scene.workflow, scene.field, value.merge(scene.document.params, args))
  end,
})

command.add("camera:set", {
  help = "Place the camera",
  run = function(scene, args) scene.document.cameras.main = camera_module.check(args, "camera:set") end,
})

command.add("camera:reset", {
  help = "Frame the data",
  run = function(scene) scene.document.cameras.main = nil end,
})

---@param input eddyline.Input
---@return eddyline.Camera
local function panned(input)
  local from, to = input.view:unproject(input.x - input.dx, input.y - input.dy), input.view:unproject(input.x, input.y)
  return camera_module.move(input.view.camera, vec.sub(from, to))
end

command.add("camera:pan", {
  help = "Pan",
  input = function(_, input) return panned(input), "camera:set" end,
})

command.add("camera:orbit", {
  help = "Orbit, or pan a flat view",
  input = function(_, input)
    return input.flat and panned(input) or camera_module.orbit(input.view.camera, -0.35 * input.dx, 0.35 * input.dy),
      "camera:set"
  end,
})

command.add("camera:zoom", {
  help = "Zoom at the pointer",
  input = function(scene, input)
    local view, diagonal = input.view, vec.length(vec.sides(scene.field:info().bounds))
    local distance = value.clamp(view.distance / 1.15 ^ (input.wheel - input.dy / 30), 1e-4 * diagonal, 100 * diagonal)
    return camera_module.zoom(view.camera, view.distance / distance,
      view:unproject(input.x - input.dx, input.y - input.dy)), "camera:set"
  end,
})

keymap.add {
  drag = "camera:orbit",
  ["shift+drag"] = "camera:pan",
  ["middle-drag"] = "camera:pan",
  ["right-drag"] = "camera:zoom",
  wheel = "camera:zoom",
  r = "camera:reset",
}
