-- eddyline open
local fields = require "eddyline.cli.fields"
local flags = require "eddyline.cli.flags"
local load = require "eddyline.scene.load"
local native = require "eddyline.native"
local show = require "eddyline.cli.show"
local workflow = require "eddyline.workflow"

local own_flags = {
  { "field", type = "string", repeats = true, meta = "FIELD",
    help = "apply the scene to other data; repeat it for several files" },
  { "trust", type = "boolean", help = "load the scene's scripts, which can do whatever you can" },
}

---The parameters of the scene among some words.
---@param words string[]
---@return eddyline.Declaration[]
local function params_of(words)
  for i, word in ipairs(words) do
    local is_output = words[i - 1] == "-o" or words[i - 1] == "--output"
    local ok, named = pcall(function() return not is_output and workflow.get(load.peek(word).workflow) end)
    if ok and named then return named.params end
  end
  return workflow.common_params()
end

---@type eddyline.Verb
return {
  usage = "open SCENE [--field FIELD] [FLAG]...",
  help = "open a .json scene, or a picture of ours",
  flags = flags.join(own_flags, show.flags),
  more_flags = function(words)
    local params = params_of(words)
    return flags.join(fields.flags_beside(params), fields.with_dates(params))
  end,
  run = function(given, operands)
    if #operands ~= 1 then flags.misuse("open takes one scene, not %d", #operands) end
    show.check_outputs(given, flags.join(given.field or {}, given.script or {}))
    show.warm_up(given)
    local start = native.clock()
    local scene = load.open(operands[1],
      { field = given.field and fields.open(given.field, given, params_of(operands)), trust = given.trust })
    scene.timings.open = native.clock() - start
    show.check_formats(scene.workflow, given)
    given.time = fields.time(scene.field, given.time)
    local changes = flags.pick(given, scene.workflow.params)
    if next(changes) then scene:set(changes) end
    scene.size = given.size or scene.size
    show.deliver(scene, given)
  end,
}
