-- Workflows: declared parameters, and stages that turn a field into a picture and a report.
local errors = require "eddyline.base.errors"
local keymap = require "eddyline.scene.keymap"
local options = require "eddyline.base.options"
local native = require "eddyline.native"
local overlay_params = require "eddyline.scene.overlay_params"
local path = require "eddyline.base.path"
local registry = require "eddyline.base.registry"
local script = require "eddyline.base.script"
local value = require "eddyline.base.value"

---@class eddyline.Workflow
---@field name string
---@field help? string One line.
---@field key? string Switches the window to it, such as "ctrl+7".
---@field params? eddyline.Declaration[] Each has a default.
---@field stages table<string, fun(scene: eddyline.Scene): any> `picture` gives an eddyline.Picture.
---@field report? fun(scene: eddyline.Scene): table
---@field hold? fun(scene: eddyline.Scene): table Parameters to fix while time plays, such as the colour range.
---@field film? fun(scene: eddyline.Scene): integer, fun(frame: eddyline.Scene, number: integer) Its own kind of film:
---the number of frames, and what makes each of a copy of the scene, from 0.
---@field still? fun(scene: eddyline.Scene, extension: string): eddyline.Figure? What a picture file holds, if not the
---scene's figure. `ed.figure` makes such figures.
---@field opening? fun(scene: eddyline.Scene) Runs the commands with which the command line and the window start a
---field.
---@field selection? fun(scene: eddyline.Scene): eddyline.Selected? What goes along to another workflow.
---@field layers? table<string, eddyline.ImplicitLayer> Its own, by name. The stage "layer own:NAME" builds one.
---@field package unlisted? boolean It needs more than a field, so it is no command, and cannot be switched to.
---@field layout? eddyline.Layout What a scene has unless it says otherwise.
---@field exports? table<string, fun(scene: eddyline.Scene, path: string)> By extension, such as "vtp".

local shipped = { "view", "lines", "tour", "river", "graph", "paint" }

local workflow = {
  ---@package
  shipped = shipped,
}

local defined = registry.new()

---Every workflow has these, before its own parameters and after them.
local leading = {
  { "time", type = "number", default = function(field) return field:info().times[1] end, group = "",
    help = "the instant shown, for unsteady data; by default the first step" },
  { "theme", type = "choice", choices = { "light", "dark" }, default = "light", group = "",
    help = "the colours around the data" },
  { "seed", type = "integer", min = -(1 << 31), max = (1 << 31) - 1, slider = { 1, 50 }, default = 1, group = "Output",
    help = "the seed of the random numbers" },
}
local trailing = {
  { "transparent", type = "boolean", default = false, group = "Output",
    help = "leave out the background of PNG, SVG and PDF files" },
  { "film", type = "choice", choices = { "auto", "time", "orbit", "clock", "replay" }, default = "auto",
    help = "what moves in a film: the time, the camera, animations such as dashes, or the recorded commands" },
  { "frames", type = "integer", min = 1, max = 1000000, slider = { 10, 600 }, default = 120,
    help = "the length of a film" },
  { "fps", type = "number", min = 0.1, max = 240, slider = { 5, 60 }, default = 30, help = "its frames in a second" },
}

local declarations = {
  { "name", type = "string", required = true },
  { "help", type = "string", default = "" },
  { "key", type = "string" },
  { "params", type = "table", default = {} },
  { "stages", type = "table", required = true },
  { "report", type = "function", default = function() return {} end },
  { "hold", type = "function", default = function() return {} end },
  { "selection", type = "function", default = function() return nil end },
  { "film", type = "function" },
  { "unlisted", type = "boolean" },
  { "opening", type = "function" },
  { "still", type = "function" },
  { "layers", type = "table", default = {} },
  { "layout", type = "table", default = {} },
  { "exports", type = "table", default = {} },
}

---Defines a workflow, or replaces the one of that name.
---@param definition eddyline.Workflow
---@return eddyline.Workflow
function workflow.add(definition)
  local checked = options.check(declarations, definition, "workflow.add")
  if checked.params[1] then checked.params[1].group = checked.params[1].group or "Parameters" end
  checked.params = table.move(checked.params, 1, #checked.params, #leading + 1, { table.unpack(leading) })
  local own_frames = checked.film and value.find(options.names(checked.params), "frames")
  for _, declared in ipairs(trailing) do
    checked.params[#checked.params + 1] = not (own_frames and declared[1] == "frames") and declared or nil
  end
  local names = options.names(checked.params)
  for i, declared in ipairs(checked.params) do
    if type(declared[1]) ~= "string" or not declared.type or declared.default == nil then
      errors.raise("workflow.add: parameter %d needs a name, a type and a default", i - #leading)
    end
    if value.find(names, declared[1]) ~= i then
      errors.raise('workflow.add: there is a parameter "%s" already', declared[1])
    end
  end
  if checked.key then keymap.add_switch(checked.key, checked.name) end
  defined:set(checked.name, checked)
  return checked
end

---@package
---@return eddyline.Declaration[]
function workflow.common_params() return table.move(trailing, 1, #trailing, #leading + 1, { table.unpack(leading) }) end

---@package
---@param name string
---@return string?
function workflow.owner(name) return defined:owner(name) end

---The name of the folder that the calling file is in. A workflow that names itself and its commands by it can be copied
---to a folder of another name.
---@return string
function workflow.folder_name()
  local file = debug.getinfo(2, "S").source:match("^@(.*)")
  if not file then errors.raise("workflow.folder_name: only code in a file has a folder") end
  return path.base(path.folder(path.absolute(file)))
end

---Ours, and those that scripts have defined.
---@return string[]
function workflow.names()
  local names = {}
  for _, name in ipairs(defined:names()) do names[name] = not defined:get(name).unlisted or nil end
  for _, name in ipairs(shipped) do names[name] = true end
  return value.keys(names)
end

---@param folder string Among the workflows.
local function forget_modules(folder)
  local prefix = ("eddyline.workflows.%s."):format(folder)
  for loaded in pairs(package.loaded) do
    if (loaded .. "."):sub(1, #prefix) == prefix then package.loaded[loaded] = nil end
  end
end

---@param folder string
---@param reload function Called whenever one of its files is saved.
local function track(folder, reload)
  folder = ("%s/eddyline/workflows/%s/"):format(native.script_folder, folder)
  for _, file in ipairs(native.files.list(folder)) do
    if file:find("%.lua$") then script.track(folder .. file, reload) end
  end
end

local loaders = {}

---Loads a workflow of ours, and again whenever one of its files is saved.
---@param name string
local function load_shipped(name)
  loaders[name] = function()
    forget_modules(name)
    registry.replace("eddyline.workflows." .. name, require, "eddyline.workflows." .. name)
  end
  track(name, loaders[name])
  track("common", function()
    forget_modules("common")
    for _, load in pairs(loaders) do load() end
  end)
  -- Nothing that was defined before changes, so results stand, even in the middle of a command.
  local version = registry.version
  loaders[name]()
  registry.version = version
end

---Its definition, with the parameters of its overlays; an unknown name is an error.
---@param name string
---@return eddyline.Workflow
function workflow.get(name)
  if not defined:get(name) and value.find(shipped, name) then load_shipped(name) end
  if not defined:get(name) then script.load_config() end
  return overlay_params.extend(defined:get(name)
    or errors.raise("there is no workflow %s; %s", value.show(name), errors.hint(name, workflow.names())))
end

return workflow
