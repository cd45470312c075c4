-- Loading the user's scripts, and loading them again when they are saved.
local errors = require "eddyline.base.errors"
local files = require("eddyline.native").files
local folders = require "eddyline.base.folders"
local notice = require "eddyline.base.notice"
local path = require "eddyline.base.path"
local reads = require "eddyline.base.reads"
local registry = require "eddyline.base.registry"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"

local script = {
  included = {}, -- the absolute paths of those that scenes depend on
  reloading = false, -- true while a saved script runs again
  ---Raised to end a script early without an error.
  DONE = setmetatable({}, { __tostring = function() return "done" end }),
}

---By absolute path: the text last run, and what runs it again.
---@type table<string, { text: string?, run: function }>
local known = {}
local watching = false

---@param name string
---@return string?
local function text_of(name) return files.kind(name) == "file" and files.read(name, 1 << 26) or nil end

---@param name string
local function watch(name)
  files.watch(path.folder(name))
  files.watch(path.folder(files.real_path(name) or name))
end

---Calls `run` whenever the file is saved with a change.
---@param name string
---@param run function
function script.track(name, run)
  name = path.absolute(name)
  known[name] = { text = text_of(name), run = run }
  if watching then watch(name) end
end

---Runs a script, and runs it again whenever it is saved. Its commands, bindings, overlays, panes and
---workflows then replace those that it made before.
---@param name string
---@param ... string Its arguments.
function script.load(name, ...)
  local arguments, absolute = table.pack(...), path.absolute(name)
  local function run()
    local globals = _G
    if path.base(name) == "init.lua" then
      globals = folders.environment(path.folder(absolute), function(file) script.track(file, run) end)
    end
    local chunk, problem = loadfile(name, "t", globals)
    if not chunk then errors.raise("%s", problem) end
    registry.replace(absolute, function()
      local ok, raised =
        xpcall(chunk, function(x) return x == script.DONE and x or errors.locate(x) end, table.unpack(arguments))
      if not ok and raised ~= script.DONE then error(errors.located(raised), 0) end
    end)
  end
  reads.start()
  script.track(absolute, run)
  run()
end

---Runs a script, and again whenever it is saved. Scenes that are saved afterwards list it.
---@param name string
---@param ... string Its arguments.
function script.include(name, ...)
  script.load(name, ...)
  if not value.find(script.included, path.absolute(name)) then table.insert(script.included, path.absolute(name)) end
end

---@return string[]
function script.names() return value.keys(known) end

---@param name string
---@return boolean
function script.is_loaded(name)
  local wanted = files.real_path(name)
  for loaded in pairs(known) do
    if wanted and files.real_path(loaded) == wanted then return true end
  end
  return false
end

---Whether what `owner` defines will be there again when a saved scene is opened.
---@param owner string? A script's path, or a module's name.
---@return boolean
function script.comes_back(owner)
  local config = path.absolute(path.user("CONFIG", "")):gsub("/?$", "/", 1)
  return owner ~= nil and (owner:find("^eddyline%.") ~= nil or owner:sub(1, #config) == config
    or value.find(script.included, owner) ~= nil)
end

---@return string[] names Of the user's init.lua and workflows.
local function user_scripts()
  local names, folder = { path.user("CONFIG", "init.lua") }, path.user("CONFIG", "workflows")
  for _, name in ipairs(files.list(folder)) do
    names[#names + 1] = name:find("^[^.#].*%.lua$") and path.join(folder, name) or nil
    if name:find("^[^.#]") and files.kind(path.join(folder, name)) == "folder" then
      names[#names + 1] = path.join(folder, name .. "/init.lua")
    end
  end
  return names
end

local uses_config = false

---Loads those of the user's scripts that are not loaded yet. A faulty one gives a notice.
function script.load_config()
  uses_config = true
  for _, name in ipairs(user_scripts()) do
    if files.kind(name) == "file" and not known[path.absolute(name)] then
      local ok, problem = pcall(script.load, name)
      if not ok then notice.error(problem) end
    end
  end
end

function script.watch()
  watching = true
  for name in pairs(known) do watch(name) end
  if not uses_config then return end
  watch(path.user("CONFIG", "init.lua"))
  files.watch(path.user("CONFIG", "workflows"))
end

function script.reload_changed()
  for _, name in ipairs(value.keys(known)) do
    local entry, text = known[name], text_of(name)
    if text and text ~= entry.text then
      entry.text = text
      if entry.task then entry.task:cancel() end
      script.reloading = true
      entry.task = task.start("Loading " .. path.base(name), entry.run, function(ok, problem)
        script.reloading = false
        if ok then notice.post("reloaded " .. path.base(name)) elseif problem then notice.error(problem) end
      end)
    end
  end
  if uses_config then task.start("Loading scripts", script.load_config) end
end

return script
