-- A workflow of several files, in a folder of the user's. Its files require each other by the names that they have
-- among our workflows, so a copy of one of ours runs as it is, under the name of its new folder.
local errors = require "eddyline.base.errors"
local files = require("eddyline.native").files
local path = require "eddyline.base.path"
local reads = require "eddyline.base.reads"

local folders = {}

---@param folder string Of the workflow.
---@param module any
---@return string? file That stands for the module there.
local function own_file(folder, module)
  if type(module) ~= "string" then return nil end
  local owner, name = module:match("^eddyline%.workflows%.([^.]+)%.([^.]+)$")
  if not owner then return nil end
  local file = path.join(owner == "common" and path.join(path.folder(folder), "common") or folder, name .. ".lua")
  return files.kind(file) == "file" and file or nil
end

---The globals for one run of a folder's init.lua: the usual ones, but for a `require` that looks in the folder first,
---and in a folder `common` beside it.
---@param folder string
---@param loading fun(file: string) Called for each file that is taken from those.
---@return table
function folders.environment(folder, loading)
  local loaded = {}
  local environment = setmetatable({}, { __index = _G, __newindex = _G })
  rawset(environment, "require", function(module)
    local file = own_file(folder, module)
    if not file then return require(module) end
    if loaded[file] == nil then
      reads.note(file)
      loading(file)
      local chunk, problem = loadfile(file, "t", environment)
      if not chunk then errors.raise("%s", problem) end
      loaded[file] = chunk(module, file) or true
    end
    return loaded[file]
  end)
  return environment
end

return folders
