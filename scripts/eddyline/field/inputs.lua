-- The files that a field is read from: those that the user named, and those that they name in turn.
local files = require("eddyline.native").files

---@class eddyline.Inputs
---@field given string[] The files that the user named.
---@field package seen string[] Those that were met while the field was opened.
---@field private named string[]?
---@field private real_paths table<string, boolean>?
local Inputs = {}
Inputs.__index = Inputs

local inputs = {}

---@param given? string[] Built-in flows among them are left out.
---@param seen? string[] Files that the reader found named in those.
---@return eddyline.Inputs
function inputs.new(given, seen)
  local is_builtin = given and given[1] and given[1]:find("^@")
  return setmetatable({ given = not is_builtin and given or {}, seen = seen or {} }, Inputs)
end

---Those of a field that is made from two.
---@param first eddyline.Inputs
---@param second eddyline.Inputs
---@return eddyline.Inputs
function inputs.join(first, second)
  local given, seen = {}, {}
  for _, part in ipairs { first, second } do
    table.move(part.given, 1, #part.given, #given + 1, given)
    table.move(part.seen, 1, #part.seen, #seen + 1, seen)
  end
  return inputs.new(given, seen)
end

---The pieces of every time step, and the data files of headers, each once.
---@return string[]
function Inputs:indirect()
  if self.named then return self.named end
  local bytes <close> = files.named(self.given)
  local named, listed = {}, {}
  for _, names in ipairs { files.split_names(bytes), self.seen } do
    for _, name in ipairs(names) do
      local identity = files.real_path(name) or name
      if not listed[identity] then named[#named + 1] = name end
      listed[identity] = true
    end
  end
  self.named = named
  return named
end

---Whether a file is one of them, under whatever name.
---@param name string
---@return boolean
function Inputs:includes(name)
  local wanted = files.real_path(name)
  if not wanted then return false end
  if not self.real_paths then
    local real_paths = {}
    for _, names in ipairs { self.given, self:indirect() } do
      for _, input in ipairs(names) do real_paths[files.real_path(input) or input] = true end
    end
    self.real_paths = real_paths
  end
  return self.real_paths[wanted] == true
end

return inputs
