-- The first Lua that runs: makes the modules findable, and returns the one that the program or the library starts with.
local entry = ...
local folder = require("eddyline.native").script_folder

-- A searcher of our own, since package.path cannot hold a folder with ";" or "?" in its name.
table.insert(package.searchers, 1, function(name)
  if name ~= "eddyline" and not name:find("^eddyline%.") then return nil end
  local stem = folder .. "/" .. name:gsub("%.", "/")
  for _, path in ipairs { stem .. ".lua", stem .. "/init.lua" } do
    local file = io.open(path)
    if file then
      file:close()
      return assert(loadfile(path)), path
    end
  end
end)

require "eddyline"

-- Our own commands are defined as a script's would be, each under the name of its module.
for _, name in ipairs {
  "eddyline.scene.commands", "eddyline.scene.layer_commands",
  "eddyline.scene.switching", "eddyline.workflows.compose.tour_painted",
  "eddyline.workflows.compose.thin_node", "eddyline.workflows.compose.rivers_at_node",
  "eddyline.workflows.compose.graph_by_class", "eddyline.workflows.compose.context_lines",
  "eddyline.workflows.common.transect",
} do
  require("eddyline.base.registry").replace(name, require, name)
end

-- A window needs the main thread and SIGINT, which a library leaves to its host.
if entry == "eddyline.cli" then
  require("eddyline.scene.host").show = function(scene) require("eddyline.app").show(scene) end
end

return (require(entry))
