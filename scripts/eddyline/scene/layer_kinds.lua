-- The kinds of layer: what parameters each has, and how it is built.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local registry = require "eddyline.base.registry"
local script = require "eddyline.base.script"
local value = require "eddyline.base.value"

---What a layer's `build` may return in place of a plain list of things to draw.
---@class eddyline.Built
---@field layers? eddyline.Layer[] The things to draw.
---@field legend? eddyline.Legend
---@field keys? eddyline.Key[]
---@field marks? fun(canvas: eddyline.Canvas, view: eddyline.Projection, theme: eddyline.Theme, surface_at: function)
---Draws over them. `surface_at(x, y)` gives the point of the opaque surface that is seen there, if there is one.
---@field report? table Joins the layer's entry in the scene's report.
---@field hold? table Parameters to fix while time passes, such as the range that was chosen.
---@field explanation? string Why there is nothing to see. It is given as a notice.

---@alias eddyline.LayerStage fun(layer: eddyline.SceneLayer, scene: eddyline.Scene): any

---@class eddyline.LayerKind
---@field help? string One line.
---@field params? eddyline.Declaration[] Each has a default, or is `required`. A parameter called `file` names a file.
---@field build eddyline.LayerStage Gives an eddyline.Layer, a list of them, or an eddyline.Built.
---@field stages? table<string, eddyline.LayerStage> Costly steps, which `layer:get` caches apart from `build`.
---@field covers? boolean In a flat view it fills the plane, so a workflow leaves out its own background.

local kinds = {}

local defined = registry.new()
local FOLDER = native.script_folder .. "/eddyline/layers/"

---Every kind has these, before its own.
---@type eddyline.Declaration[]
kinds.common_params = {
  { "visible", type = "boolean", default = true, help = "draw the layer" },
  { "field", type = "string", default = "", meta = "FILE", help = "another field to show, in place of the scene's" },
  { "vector", type = "string", default = "", help = "the velocity's name in that field, or its components' names" },
  { "time", type = "number", auto = true, default = "auto", help = "the instant shown; auto is the scene's" },
}

local RESERVED = { "id", "kind", "params", "get", "order", "draft", "visible", "field", "vector", "time" }

local declarations = {
  { "help", type = "string", default = "" },
  { "params", type = "list", default = {} },
  { "build", type = "function", required = true },
  { "stages", type = "table", default = {} },
  { "covers", type = "boolean", default = false },
}

---Defines a kind of layer, or replaces the one of that name.
---@param name string
---@param definition eddyline.LayerKind
function kinds.add(name, definition)
  if not options.check_one({ type = "string" }, name, "layer.add: the name"):find("^%a[%w_-]*$") then
    errors.raise("layer.add: the name must be one word, not %s", value.show(name))
  end
  local checked, all = options.check(declarations, definition, "layer " .. name), value.merge(kinds.common_params)
  for i, declared in ipairs(checked.params) do
    local complete = type(declared) == "table" and type(declared[1]) == "string" and declared.type
    if not complete or declared.default == nil and not declared.required then
      errors.raise("layer %s: parameter %d needs a name, a type and a default", name, i)
    end
    if value.find(RESERVED, declared[1]) or value.find(options.names(all), declared[1]) then
      errors.raise('layer %s: the name "%s" is taken', name, declared[1])
    end
    all[#all + 1] = declared
  end
  checked.params = all
  defined:set(name, checked)
end

---@return string[]
local function shipped()
  local names = {}
  for _, file in ipairs(native.files.list(FOLDER)) do names[#names + 1] = file:match("^(%l+)%.lua$") end
  return names
end

---The kinds of layer: ours, and those that scripts have defined.
---@return string[]
function kinds.names()
  local names = {}
  for _, list in ipairs { shipped(), defined:names() } do
    for _, name in ipairs(list) do names[name] = true end
  end
  return value.keys(names)
end

---Loads a kind of ours, and again whenever its file is saved.
---@param name string
local function load_shipped(name)
  local module = "eddyline.layers." .. name
  local function load()
    package.loaded[module] = nil
    registry.replace(module, require, module)
  end
  script.track(FOLDER .. name .. ".lua", load)
  local version = registry.version -- nothing that was defined before changes, so results stand
  load()
  registry.version = version
end

---A kind's definition, with the parameters that every kind has. An unknown name is an error.
---@param name string
---@return eddyline.LayerKind
function kinds.get(name)
  if not defined:get(name) and value.find(shipped(), name) then load_shipped(name) end
  if not defined:get(name) then script.load_config() end
  if not defined:get(name) then
    errors.raise("there is no kind of layer %s; %s", value.show(name), errors.hint(name, kinds.names()))
  end
  return defined:get(name)
end

---@param name string
---@return string?
function kinds.owner(name) return defined:owner(name) end

return kinds
