-- eddyline gallery, which is also eddyline alone.
local ed = require "eddyline"
local flags = require "eddyline.cli.flags"
local gallery = require "eddyline.scene.gallery"
local show = require "eddyline.cli.show"

---@type eddyline.Verb
return {
  usage = "gallery [--list]",
  help = "show the example scenes, as eddyline alone does",
  flags = {
    { "list", type = "boolean", help = "print their files and titles instead" }, show.size_flag, show.script_flag,
  },
  run = function(given, operands)
    if operands[1] then flags.misuse("gallery takes no operands") end
    if given.list then
      for _, exhibit in ipairs(gallery.list()) do print(("%s\t%s"):format(exhibit.file, exhibit.title)) end
    else
      require("eddyline.app").show(ed.scene { field = ed.open "@tornado", size = given.size }, "file:gallery")
    end
  end,
}
