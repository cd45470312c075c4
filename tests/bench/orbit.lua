-- orbit.lua FIELD PARAMS: frames a second that reach the explorer's window during one full turn of the camera.
local bars = require "eddyline.ui.bars"
local camera = require "eddyline.draw.camera"
local ed = require "eddyline"
local loop = require "eddyline.base.loop"
local panel = require "eddyline.ui.panel"
local windows = require "eddyline.app"

local FRAMES = 60
local scene = ed.scene { field = ed.open(arg[1]), params = ed.json.decode(arg[2]) }
scene.size = { 1280 + panel.WIDTH, 800 + bars.TOOLS + bars.STATUS }

-- Stands in for a hand that moves the camera again as soon as a picture has arrived.
local hand, frame, seen, start = {}, 0, nil, nil
function hand.tick()
  local app = windows.current
  if not app then return scene:show() or 0 end
  if not (start or app:is_settled()) then return 0.05 end
  if app.presenter.version == seen then return end
  seen, start = app.presenter.version, start or ed.clock()
  if frame == FRAMES then
    assert(app.rects.figure.width == 1280 and app.rects.figure.height == 800)
    print(ed.json.encode { rate = FRAMES / (ed.clock() - start) })
    scene:save(os.getenv "XDG_STATE_HOME" .. "/orbit.json") -- so that closing has nothing to say
    app:close()
    return loop.leave(hand)
  end
  frame, app.handled_at = frame + 1, math.huge
  scene:run("camera:set", camera.orbit(scene:camera(), 360 / FRAMES, 0))
  return 0
end
function hand.wait() end
loop.join(hand)
