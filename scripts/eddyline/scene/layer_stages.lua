-- The stages of layers. Each is called "layer ID STAGE", and is cached on the parameters and other stages that it
-- reads, so a change to one layer leaves the others alone.
local errors = require "eddyline.base.errors"
local kinds = require "eddyline.scene.layer_kinds"
local layer_field = require "eddyline.scene.layer_field"
local layer_list = require "eddyline.scene.layer_list"
local notice = require "eddyline.base.notice"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

---A layer, as its kind's functions see it. Each parameter is a key of it, and of its `params`. So are the scene's
---`region`, `flat`, `stretch`, `theme` and `seed`.
---@class eddyline.SceneLayer
---@field id integer|string
---@field kind string
---@field field eddyline.Field The one that it shows.
---@field time number The instant that it shows.
---@field order integer Its place among the layers, from 1; 0 for a workflow's own.
---@field draft? boolean Its plane is being dragged in the window, so a quick, coarse result will do.
---@field params table
---@field get fun(self: eddyline.SceneLayer, stage: string): any The result of one of its kind's `stages`.
---@field [string] any

---A layer that a workflow makes from its own parameters. It has a `kind`; any other key is a parameter's value, or a
---function of the scene that gives it, or such a function in place of one of the kind's stages.
---@alias eddyline.ImplicitLayer table<string, any>

local layer_stages = {}

---@param id integer|string
---@param stage? string
---@return string
function layer_stages.name(id, stage) return "layer " .. id .. (stage and " " .. stage or "") end

---One parameter of a layer in a document; with the key "order", its place; and with no key, all of it.
---@param document eddyline.Document
---@param address string The layer's id, a line feed, and the key.
---@return any
function layer_stages.look_up(document, address)
  local id, key = address:match("^(.-)\n(.*)$")
  local place = layer_list.find(document.layers, id)
  if not place or key == "order" then return place end
  if key == "" then return document.layers[place] end
  return document.layers[place][key]
end

---@param kind eddyline.LayerKind
---@param key string
---@return eddyline.Declaration?
local function declaration(kind, key)
  for _, declared in ipairs(kind.params or {}) do
    if declared[1] == key then return declared end
  end
end

---@param scene eddyline.Scene As a stage sees it.
---@param id string
---@param kind eddyline.LayerKind
---@param implicit eddyline.ImplicitLayer?
---@return eddyline.SceneLayer
local function view_of(scene, id, kind, implicit)
  local layer = {}
  local function param(key)
    local given
    if implicit then given = implicit[key] else given = scene:read_layer(id .. "\n" .. key) end
    if type(given) == "function" then return given(scene) end
    local declared = given == nil and declaration(kind, key)
    if not declared then return given end
    if type(declared.default) == "function" then return declared.default(layer.field, layer) end
    return declared.default
  end
  function layer.get(_, stage) return scene:get(layer_stages.name(id, stage)) end
  layer.params = setmetatable({}, { __index = function(_, key) return param(key) end })
  return setmetatable(layer, { __index = function(_, key)
    if key == "field" then return layer_field.of(scene.field, param("field"), param("vector")) end
    if key == "order" and implicit then return 0 end
    local own = param(key)
    if key == "time" and own == "auto" then
      local time = scene.params.time
      return layer.field == scene.field and time or layer_field.time(scene.field, layer.field, time)
    end
    if own ~= nil or not layer_list.inherited[key] then return own end
    local inherited = scene.params[key]
    if inherited == nil then inherited = layer_list.inherited[key](scene.field) end
    return key == "region" and layer_field.region(scene.field, layer.field, inherited) or inherited
  end })
end

---@type eddyline.Declaration[]
local BUILT = { { "layers", type = "table" }, { "legend", type = "table" }, { "keys", type = "list" },
  { "marks", type = "function" }, { "report", type = "table" }, { "hold", type = "table" },
  { "explanation", type = "string" } }

---A mistake in a user's kind would otherwise show only when the figure is drawn, far from its cause.
---@param built table
---@param title string
local function check_built(built, title)
  for _, declared in ipairs(BUILT) do
    local item = built[declared[1]]
    if item then options.check_one(declared, item, ("%s: build's %s"):format(title, declared[1])) end
  end
  local legend = built.legend
  if legend then options.check_one({ type = "string" }, legend.title, title .. ": the legend's title") end
  if legend and not (legend.keys or legend.directions) then
    options.check_one({ type = "string" }, legend.colormap, title .. ": the legend's colormap")
    options.check_one({ type = "numbers", length = 2 }, legend.range, title .. ": the legend's range")
  end
  for _, key in ipairs(built.keys or {}) do
    options.check_one({ type = "string" }, type(key) == "table" and key.label or nil, title .. ": a key's label")
  end
end

---@param made any What a kind's `build` returned.
---@param title string
---@return eddyline.Built
local function as_built(made, title)
  if value.type(made) == "eddyline.Layer" then return { layers = { made } } end
  if made ~= nil and type(made) ~= "table" then
    errors.raise("%s: build must return layers, or a table with `layers`, not %s", title, value.show(made))
  end
  local built = made and made[1] == nil and value.merge(made) or { layers = made }
  built.layers = value.type(built.layers) == "eddyline.Layer" and { built.layers } or built.layers or {}
  check_built(built, title)
  for _, one in ipairs(built.layers) do
    if value.type(one) ~= "eddyline.Layer" then
      errors.raise("%s: build must return what ed.layer makes, not %s", title, value.show(one))
    end
  end
  if not built.layers[1] and not built.marks then built.explanation = built.explanation or "it has nothing to draw" end
  return built
end

---@param kind eddyline.LayerKind
---@param id string
---@param stage string Empty for `build`.
---@param implicit eddyline.ImplicitLayer?
---@return fun(scene: eddyline.Scene): any
local function make_stage(kind, id, stage, implicit)
  if stage ~= "" then
    local compute = (kind.stages or {})[stage]
    if not compute then
      errors.raise("layer %s has no stage %s; %s", id, value.show(stage),
        errors.hint(stage, value.keys(kind.stages or {})))
    end
    return function(scene) return compute(view_of(scene, id, kind, implicit), scene) end
  end
  return function(scene)
    local layer = view_of(scene, id, kind, implicit)
    local title = ("layer %s (%s)"):format(id, layer.kind)
    local is_other = layer.field ~= scene.field
    local missed = is_other and layer_field.explain_miss(scene.field, layer.field)
    local built = as_built(missed and { explanation = missed } or kind.build(layer, scene), title)
    local late = is_other and layer.params.time == "auto"
      and layer_field.explain_time(scene.field, layer.field, scene.params.time)
    if late then notice.post(title .. ": " .. late) end
    if built.explanation then notice.post(implicit and built.explanation or title .. ": " .. built.explanation) end
    return built
  end
end

---A cached stage is known by its function, so each is made once for a definition.
---@type table<table, table<string, function>>
local made = setmetatable({}, { __mode = "k" })

---@param scene eddyline.Scene
---@param name string Of a stage.
---@return function? compute Nil if it is no stage of a layer.
function layer_stages.find(scene, name)
  local id, stage = tostring(name):match("^layer (%S+) ?(.*)$")
  if not id then return nil end
  local implicit = (scene.workflow.layers or {})[id:match("^own:(.*)") or false]
  if implicit and stage ~= "" and type(implicit[stage]) == "function" then return implicit[stage] end
  local spec = implicit or scene.document.layers[layer_list.place_of(scene.document.layers, id)]
  local kind = kinds.get(spec.kind)
  local key = name .. " " .. tostring(implicit)
  made[kind] = made[kind] or {}
  made[kind][key] = made[kind][key] or make_stage(kind, id, stage, implicit)
  return made[kind][key]
end

return layer_stages
