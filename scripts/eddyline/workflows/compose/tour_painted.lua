-- Paint a feature, then tour just that. The class becomes paint's selection, and a tour takes a selection as its
-- regions.
local ed = require "eddyline"

ed.command.add("compose:tour-painted", {
  help = "Tour the painted feature",
  args = { { "class", type = "integer", min = 1, max = 255 } }, -- by default, the brush's

  run = function(scene, args)
    scene:run("workflow:switch", { to = "paint" })
    local class = args.class or scene.params.class
    scene:set("seed_class", class)
    if class == 0 or not scene:selection() then
      error(("nothing is painted with class %d; paint a feature first, in paint"):format(class), 0)
    end
    scene:run("workflow:switch", { to = "tour", params = { progress = 0, regions = true } })
    scene:run("camera:reset")
  end,
})
