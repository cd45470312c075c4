-- Ctrl-shift-drag a line through the field, and see the speed along it.
--   eddyline @magnet --script scripts/examples/probe.lua
local ed = require "eddyline"

ed.command.add("probe:place", {
  help = "Plot the speed along a line",
  input = function(_, input)
    local view = input.view
    return view
      and { from = view:unproject(input.x - input.dx, input.y - input.dy), to = view:unproject(input.x, input.y) }
  end,
  run = function(scene, args) scene.state.probe = args end,
})

ed.overlay.add("probe", {
  draw = function(scene, canvas, view, rect)
    local probe = scene.state.probe
    if not probe then return end
    local along, share = ed.vec.sub(probe.to, probe.from), ed.array.range(0, 1, 200)
    local speed = scene.field:sample(share * along + probe.from, scene.params.time):norm()
    canvas:line(view:project(ed.array { probe.from, probe.to }):table(),
      { stroke = "#ff9f1a", width = 3, round = true })
    ed.plot(canvas, { x = rect.x + 16, y = rect.y + 16, width = 340, height = 210 }, {
      series = { { x = (share * ed.vec.length(along)):table(), y = speed:table(), color = "#e07b00" } },
      x_title = "distance", y_title = "speed", theme = scene.params.theme, card = true,
    })
  end,
})

ed.keymap.add { ["ctrl+shift+drag"] = "probe:place" }
