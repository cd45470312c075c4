-- eddyline figure
local collection = require "eddyline.figure.collection"
local comparison = require "eddyline.scene.comparison"
local fields = require "eddyline.cli.fields"
local flags = require "eddyline.cli.flags"
local load = require "eddyline.scene.load"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local show = require "eddyline.cli.show"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

---@param text string
---@return string[]
local function parse_shares(text)
  local shares = {}
  for word in (text .. ","):gmatch("([^,]*),") do
    shares[#shares + 1] = flags.as_usage(options.check_one, { type = "choice", choices = collection.SHARES }, word,
      "--share")
  end
  return shares
end

local params = workflow.get("figure").params or {}

---@type eddyline.Verb
return {
  usage = "figure SCENE... [--grid 2x1] [--share WHAT]",
  help = "set scenes, or pictures of ours, in lettered panels",
  flags = flags.join({
    { "share", type = "list", repeats = true, parse = parse_shares, meta = "WHAT",
      help = "what the panels have in common: range, camera or time; several may be joined by commas" },
    { "trust", type = "boolean", help = "load the scenes' scripts, which can do whatever you can" },
  }, show.output_flags, fields.with_dates(params)),
  run = function(given, operands)
    if #operands == 0 then flags.misuse("a scene is missing: name .json scenes, or pictures of ours") end
    show.check_formats(workflow.get("figure"), given)
    show.check_outputs(given, flags.join(operands, given.script or {}))
    flags.as_usage(comparison.columns, given.grid, #operands)
    show.warm_up(given)
    local scenes = value.map(operands, function(name)
      if native.files.kind(name) and not load.recognizes(name) or name:find("^@") then
        flags.misuse("%s is no scene and no PNG of ours; a field becomes one with: eddyline view FIELD -o scene.json",
          name)
      end
      return load.open(name, { trust = given.trust })
    end)
    given.time = fields.time(scenes[1].field, given.time)
    local scene = collection.new { panels = scenes, share = flags.join(table.unpack(given.share or {})),
      params = flags.pick(given, params), size = given.size, dpi = given.dpi, font_size = given.font_size }
    flags.tell_of_idle(given, scene)
    show.deliver(scene, given)
  end,
}
