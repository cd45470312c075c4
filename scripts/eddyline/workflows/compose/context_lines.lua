-- A tour with view-dependent context lines: those of the pool of `lines` that tell most, and hide least of the tour's
-- own.
local ed = require "eddyline"

local POOL, KEEP = 600, 60
local CELL = 8 -- pixels

ed.overlay.add("context lines", {
  workflow = "tour",

  layers = function(scene)
    if not scene.state.context_lines then return nil end
    local lines, view = scene:beside("lines"), scene:view()
    local count = math.min(#lines:get("pool"), POOL)
    local pool = lines:get("pool"):subset(ed.array.range(1, count, count))
    local crowded = scene:get("lines"):footprints({ view = view, cell = CELL }):counts():min(3)
    local removed = pool:footprints({ view = view, cell = CELL }):thin {
      worth = lines:get("worth"):rows(1, count), weights = 1 + 2 * crowded, keep = 0,
    }
    -- The last to go are the best. The next best fade out, so that none pops as the camera flies.
    local kept = math.min(count, KEEP)
    local best = pool:subset(removed:rows(count - kept + 1))
    local opacity = (ed.array.range(1, kept, kept) / (KEEP / 2)):min(1)
    local grey = scene.params.theme == "dark" and { 150, 160, 178, 0 } or { 96, 108, 130, 0 }
    local colors = (opacity * { 0, 0, 0, 140 } + grey):convert("uint8")
    return { ed.layer.tubes(best, { color = colors:gather(best:values("line")), lit = false, min_pixels = 0.75,
      name = "context", pickable = false }) }
  end,
})

ed.command.add("compose:context-lines", {
  help = "Tour with view-dependent context lines, or without",
  args = {},

  run = function(scene)
    scene:run("workflow:switch", { to = "tour" })
    -- They take the place of the tour's random ones, and suit one camera, so a picture is no contact sheet.
    local before, p = scene.state.context_lines, scene.params
    scene.state.context_lines = not before and { context = p.context, sheet = p.sheet } or nil
    scene:set(before or { context = 0, sheet = false })
  end,
})
