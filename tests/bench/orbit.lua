-- orbit.lua FIELD PARAMS: frames a second that reach the window during one full turn.
local camera = require "eddyline.camera"
local ed = require "eddyline"
local figure = require "eddyline.figure"
local window = require("eddyline.native").window

local scene = ed.scene { field = ed.open(arg[1]), params = ed.json.decode(arg[2]) }
assert(window.open("orbit", 1280, 800))
local frames, start = 60, nil
for frame = 0, frames do
  scene:run("camera:set", camera.orbit(scene:camera(), 360 / frames, 0))
  local image <close> = figure.image(scene, scene.size, 1, true)
  window.show(image)
  if frame == 0 then start = ed.clock() end
end
print(ed.json.encode { rate = frames / (ed.clock() - start) })
