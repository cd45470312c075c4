-- eddyline open
local flags = require "eddyline.cli.flags"
local native = require "eddyline.native"
local show = require "eddyline.cli.show"
local stored = require "eddyline.cli.stored"

---@type eddyline.Verb
return {
  usage = "open SCENE [--field FIELD] [FLAG]...",
  help = "open a .json scene, or a picture of ours",
  flags = stored.flags,
  more_flags = stored.more_flags,
  run = function(given, operands)
    if #operands ~= 1 then flags.misuse("open takes one scene, not %d", #operands) end
    show.check_outputs(given, flags.join(given.field or {}, given.script or {}))
    show.warm_up(given)
    local start = native.clock()
    local scene = stored.open(operands[1], given, given.field)
    scene.timings.open = native.clock() - start - (scene.timings.mesh or 0)
    show.check_formats(scene.workflow, given)
    show.deliver(scene, given)
  end,
}
