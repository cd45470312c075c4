-- Alt-drag to spray particles, which then drift with the flow.
--   eddyline @double_gyre --script scripts/examples/spray.lua
local ed = require "eddyline"

ed.command.add("spray:add", {
  help = "Spray particles",
  input = function(_, input)
    local points = {}
    for i, at in ipairs(input.view and input.path or {}) do points[i] = input.view:unproject(at[1], at[2]) end
    return points[1] and { points = points }
  end,
  run = function(scene, args)
    scene.state.spray = scene.state.spray or {}
    for _, point in ipairs(args.points) do table.insert(scene.state.spray, point) end
  end,
})

ed.overlay.add("spray", {
  layers = function(scene)
    if not scene.state.spray then return nil end
    local info = scene.field:info()
    local size = ed.vec.length(ed.vec.sides(info.bounds))
    local nozzles = ed.array(scene.state.spray)
    local seeds = ed.array.stack(nozzles, nozzles, nozzles, nozzles, nozzles, nozzles)
    seeds = seeds + (ed.array.random(#seeds, 3) - 0.5) * (0.03 * size)
    local age = (scene.clock % 6 + 1e-3) * 0.3 * size / info.max_speed -- reading the clock animates the overlay
    local lines = scene.field:trace {
      seeds = seeds, direction = "forward", duration = age, step = 1, time = scene.params.time, close_loops = false,
    }
    local tips = lines:values("position"):gather(lines:values("time"):ge(scene.params.time + 0.999 * age):find())
    return { ed.layer.spheres(tips, { color = "#ff9f1a", min_pixels = 3 }) }
  end,
})

ed.keymap.add { ["alt+drag"] = "spray:add" }
