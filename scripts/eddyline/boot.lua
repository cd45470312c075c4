-- The first Lua that runs: makes the modules findable, then runs the command line and returns its exit status.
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

return require("eddyline.cli").main(...)
