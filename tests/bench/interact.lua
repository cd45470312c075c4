-- interact.lua WORKFLOW: a window's median resident bytes during the second hundred of 1,000 commands, and the last.
-- Each follows when a picture has arrived; each twentieth, when that is finished.
local camera = require "eddyline.draw.camera"
local ed = require "eddyline"
local loop = require "eddyline.base.loop"
local windows = require "eddyline.app"

local SMALL = {
  view = { count = 40 }, lines = { pool = 150, keep = 20 }, river = { count = 2, timelines = 40 },
  tour = { count = 30, context = 10, offsets = 1, views = 3, resolution = 16 }, graph = { count = 200 },
  paint = { representatives = 500 },
}

-- No value comes twice, so that no cache can answer.
local changes = {
  view = function(share) return "param:set", { step = 0.25 + share / 10 } end,
  lines = function(share) return "param:set", { alpha = 0.5 + share } end,
  tour = function(share) return "tour:seek", { progress = share } end,
  river = function(share) return "param:set", { ws = share } end,
  graph = function(share) return "graph:split", { node = "L", by = "length", edges = { 0.2 + share } } end,
  paint = function(share) return "paint:move-control", { control = 1, uv = { share, 0.5 } } end,
}

local field = ed.open "@five_critical_points:20"
local scene = ed.scene { workflow = arg[1], field = field, params = SMALL[arg[1]], size = { 480, 360 } }
scene.params.samples = 1
if scene.workflow.opening then scene.workflow.opening(scene) end

local function resident()
  local file <close> = assert(io.open "/proc/self/status")
  return 1024 * file:read("a"):match "VmRSS:%s*(%d+)"
end

local hand, sizes, seen = {}, {}, nil
function hand.tick()
  local app = windows.current
  if not app then return scene:show() or 0 end
  if (app.presenter.version == seen or #sizes % 20 == 0) and not app:is_settled() then return 0.01 end
  seen = app.presenter.version
  sizes[#sizes + 1] = resident()
  local done = #sizes
  if done == 1000 then
    local all = ed.array(sizes)
    print(ed.json.encode { early = all:rows(101, 200):quantile(0.5), late = all:rows(901, 1000):quantile(0.5) })
    scene:save(os.getenv "XDG_STATE_HOME" .. "/interact.json") -- so that closing has nothing to say
    app:close()
    return loop.leave(hand)
  elseif done % 25 == 0 then
    scene.params.seed = done
  elseif done % 10 == 0 then
    scene:undo()
  elseif done % 2 == 0 then
    scene:run("camera:set", camera.orbit(scene:camera(), 1, 0))
  else
    scene:run(changes[arg[1]](done / 1000))
  end
  return 0
end
function hand.wait() end
loop.join(hand)
