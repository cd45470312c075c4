-- A lens that follows the pointer and clears what is in front of it. Shift-wheel changes its depth, and K pins it.
--   eddyline @abc --script scripts/examples/lens.lua --lens.radius 0.2
local ed = require "eddyline"

ed.overlay.add("lens", {
  params = {
    { "at", type = "numbers", length = 3, placed = true, help = "the lens's centre; what is nearer is cleared",
      default = function(field) return ed.vec.center(field:info().bounds) end },
    { "radius", type = "number", min = 0.02, max = 0.5, default = 0.16, help = "as a share of the pane's height" },
    { "pinned", type = "boolean", default = false, help = "keep the lens from following the pointer" },
  },
  restyle = function(scene, layer, view)
    local at = scene.params["lens.at"] ---@type eddyline.Vec
    local x, y = view:project(at)
    local beam = x and y and view:beam(x, y, scene.params["lens.radius"] * view.pane.height)
    return beam and ed.layer.restyle(layer, { cut = ed.array.stack(beam, view:in_front_of(at)) })
  end,
  draw = function(scene, canvas, view, rect, theme)
    local at, radius = scene.params["lens.at"] --[[@as eddyline.Vec]], scene.params["lens.radius"] * rect.height
    local place, x, y = ("%.3g, %.3g, %.3g"):format(table.unpack(at)), view:project(at)
    if not x or not y then return end
    canvas:circle(x, y, radius, { stroke = theme.paper, width = 9 }) -- covers the ends of the lines that are cut
    canvas:circle(x, y, radius, { stroke = theme.ink, width = 2 })
    local half = canvas:measure(place, { size = 12 }) / 2 + 9
    canvas:rect({ x = x - half, y = y + radius - 4, width = 2 * half, height = 20 }, { fill = theme.ink, radius = 10 })
    canvas:text(place, x, y + radius + 6, { color = theme.paper, size = 12, align = 0.5 })
  end,
})
ed.command.add("lens:move", {
  help = "Move the lens",
  input = function(scene, input)
    local view = input.view
    if not view or input.pane ~= "main" or scene.params["lens.pinned"] then return nil end
    local level = ed.vec.lerp(view.camera.position, scene.params["lens.at"], input.flat and 1 or 1.01 ^ input.wheel)
    return { ["lens.at"] = view:unproject(input.x, input.y, level) }, "param:set"
  end,
})
ed.keymap.add { hover = "lens:move", ["shift+wheel"] = "lens:move",
  k = { run = "param:next", args = { name = "lens.pinned" }, help = "Pin the lens, or let it go" } }
