-- The seconds that `lines` takes to select again after a camera move, and what the literal removal needs.
local camera_module = require "eddyline.draw.camera"
local ed = require "eddyline"

local scene = ed.scene { workflow = "lines", field = ed.open "@tornado", size = { 1024, 1024 } }
local home, seconds = scene:camera(), {}
scene:get("lines")
for turn = 1, 9 do
  scene:run("camera:set", camera_module.orbit(home, 37 * turn, 3 * turn - 15))
  local start = ed.clock()
  scene:get("lines")
  seconds[turn] = ed.clock() - start
end
local footprints = scene:get("footprints")
print(ed.json.encode {
  seconds = ed.array(seconds):quantile(0.5), timings = scene:report().timings, cells = footprints.cells:table(),
  sizes = footprints.sizes:table(), worth = scene:get("worth"):table(), weights = scene:get("screen").weights:table(),
  removed = scene:get("removal").removed:table(),
})
