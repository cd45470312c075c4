-- A scene's layers as plain data: checking them, completing them with defaults, and the files that they name.
local errors = require "eddyline.base.errors"
local kinds = require "eddyline.scene.layer_kinds"
local layer_field = require "eddyline.scene.layer_field"
local notice = require "eddyline.base.notice"
local options = require "eddyline.base.options"
local path = require "eddyline.base.path"
local value = require "eddyline.base.value"

---A layer as a scene holds it. Its other keys are its kind's parameters.
---@class eddyline.LayerSpec
---@field kind string
---@field id? integer|string By default the next whole number.
---@field visible? boolean
---@field field? string Another file to show, in place of the scene's field.
---@field vector? string
---@field time? number|"auto"
---@field [string] any

local layer_list = {}

local MOST_LAYERS = 200
local FILE_KEYS = { "field", "file" }

---What a layer takes from its scene's parameters, unless it has such a parameter itself.
---@type table<string, fun(field: eddyline.Field): any>
layer_list.inherited = {
  region = function() return "auto" end,
  flat = function() return false end,
  stretch = function(field) return field:info().stretch end,
  theme = function() return "light" end,
  seed = function() return 1 end,
}

---A copy of a layer, or of a command's arguments, with each file that it names changed.
---@param spec any
---@param change fun(name: string): string
---@return any
function layer_list.with_paths(spec, change)
  if type(spec) ~= "table" then return spec end
  local changed = value.merge(spec)
  for _, key in ipairs(FILE_KEYS) do
    local name = spec[key]
    if type(name) == "string" and name ~= "" and not name:find("^@") then changed[key] = change(name) end
  end
  return changed
end

---@param layers any[]?
---@param change fun(name: string): string
---@return table[]?
function layer_list.all_with_paths(layers, change)
  return layers and value.map(layers, function(spec) return layer_list.with_paths(spec, change) end)
end

---What the defaults of a layer's parameters see, beside its earlier parameters.
---@param own eddyline.Field
---@param params table The scene's.
---@param field eddyline.Field The layer's.
---@param time any The layer's.
---@return table
local function surroundings(own, params, field, time)
  local around = { time = type(time) == "number" and time or layer_field.time(own, field, params.time) }
  for name, fallback in pairs(layer_list.inherited) do
    around[name] = params[name]
    if around[name] == nil then around[name] = fallback(own) end
  end
  around.region = layer_field.region(own, field, around.region)
  return around
end

---@param spec any
---@return eddyline.LayerKind
local function kind_of(spec)
  options.check_one({ type = "table" }, spec, "a layer")
  if spec.kind == nil then errors.raise("a layer needs a kind; choose from %s", table.concat(kinds.names(), ", ")) end
  return kinds.get(options.check_one({ type = "string" }, spec.kind, "a layer's kind"))
end

---Says which of the keys that were given do not apply. A stored layer has all of its keys, and is passed over.
---@param kind eddyline.LayerKind
---@param given table
---@param field eddyline.Field
---@param seen table The complete layer, with its surroundings.
---@param where string
local function tell_of_idle_keys(kind, given, field, seen, where)
  local idle, is_complete = {}, true
  for _, declared in ipairs(kind.params or {}) do
    local item = given[declared[1]]
    is_complete = is_complete and item ~= nil
    if item ~= nil and declared.when and declared.type ~= "boolean" and not value.equal(item, declared.default)
      and not declared.when(field, seen) then
      idle[#idle + 1] = declared[1]
    end
  end
  if idle[1] and not is_complete then
    notice.post(("%s: %s %s no effect with this field and the layer's other keys")
      :format(where, table.concat(idle, ", "), idle[2] and "have" or "has"))
  end
end

---Checks a layer, and completes it with defaults.
---@param own eddyline.Field The scene's.
---@param params table The scene's.
---@param spec any
---@param quiet? boolean
---@return table
function layer_list.resolve(own, params, spec, quiet)
  local kind, given = kind_of(spec), layer_list.with_paths(spec, path.absolute)
  local where = "layer " .. spec.kind
  given.kind, given.id = nil, nil
  options.check_names(kind.params --[[@as table]], given, where, "key")
  for i = 1, #kinds.common_params do
    local declared = kinds.common_params[i]
    if given[declared[1]] ~= nil then options.check_one(declared, given[declared[1]], where .. ": " .. declared[1]) end
  end
  local field = layer_field.of(own, given.field, given.vector)
  local resolved, seen = { kind = spec.kind, id = spec.id }, surroundings(own, params, field, given.time)
  for _, declared in ipairs(kind.params) do
    local name, item = declared[1], given[declared[1]]
    if item ~= nil then
      item = value.copy(options.check_one(declared, item, where .. ": " .. name, field))
      if declared.check then declared.check(item, field) end
    elseif declared.required then
      errors.raise("%s: %s is missing", where, name)
    elseif type(declared.default) == "function" then
      item = declared.default(field, seen)
    else
      item = value.copy(declared.default)
    end
    resolved[name] = item
    if name ~= "time" then seen[name] = item end
  end
  if not quiet then tell_of_idle_keys(kind, given, field, seen, where) end
  return resolved
end

---Applies changes to a layer. A parameter that `follows` a changed one, and was at its default, stays at its default.
---One that `yields_to` another returns to its default when that one is given a value.
---@param own eddyline.Field
---@param params table
---@param current table
---@param changes table
---@return table
function layer_list.change(own, params, current, changes)
  if changes.kind and changes.kind ~= current.kind then errors.raise("a layer keeps its kind; add another one") end
  local given = value.merge(current, changes)
  for _, declared in ipairs(kinds.get(current.kind).params or {}) do
    local name, stirred = declared[1], false
    for _, leader in ipairs(declared.follows or {}) do
      stirred = stirred or not value.equal(given[leader], current[leader])
    end
    for _, rival in ipairs(changes[name] == nil and declared.yields_to or {}) do
      local item = changes[rival]
      local is_set = item ~= nil and item ~= "auto" and item ~= "" and not value.equal(item, {})
      if is_set and not value.equal(item, current[rival]) then given[name] = nil end
    end
    if stirred and changes[name] == nil then
      local without = value.merge(current)
      without[name] = nil
      if value.equal(layer_list.resolve(own, params, without, true)[name], current[name]) then
        given[name] = nil
      end
    end
  end
  return layer_list.resolve(own, params, given, true)
end

---Those of a layer's keys that hold for other data, and the names of the rest. A layer with a field of its own keeps
---all.
---@param field eddyline.Field The other data.
---@param spec table A layer, or changes to one.
---@param kind string? Nil if it is not known.
---@param moved boolean The data's box is elsewhere, so places mean nothing.
---@return table kept
---@return string[] dropped
function layer_list.fitting(field, spec, kind, moved)
  if type(kind) ~= "string" or (spec.field or "") ~= "" then return spec, {} end
  local kept, dropped, gone = value.merge(spec), {}, {}
  for _, declared in ipairs(kinds.get(kind).params or {}) do
    local name, item = declared[1], spec[declared[1]]
    local fits = not (moved and declared.placed) and (not declared.check or pcall(declared.check, item, field))
    for _, leader in ipairs(declared.follows or {}) do fits = fits and not gone[leader] end
    if item ~= nil and not fits and not value.equal(item, declared.default) then
      kept[name], gone[name] = nil, true
      dropped[#dropped + 1] = not (item == 0 and name == "min_speed") and name or nil -- 0 is its usual default
    end
  end
  return kept, dropped
end

---@param layers table[]?
---@param id any
---@return integer? place
function layer_list.find(layers, id)
  for place, spec in ipairs(layers or {}) do
    if tostring(spec.id) == tostring(math.tointeger(id) or id) then return place end
  end
end

---Raises if there is no such layer.
---@param layers table[]?
---@param id any
---@return integer place
function layer_list.place_of(layers, id)
  local place = layer_list.find(layers, id)
  if place then return place end
  local ids = value.map(layers or {}, function(spec) return tostring(spec.id) end)
  local known = ids[1] and "the ids are " .. table.concat(ids, ", ") or "the scene has none"
  return errors.raise("there is no layer %s; %s", value.show(id), known) --[[@as integer]]
end

---Appends a layer that is resolved, and gives it an id if it has none.
---@param layers table[]
---@param resolved table
---@param reserved? any[] Layers still to come, whose ids are not to be given away.
function layer_list.append(layers, resolved, reserved)
  if #layers == MOST_LAYERS then errors.raise("a scene is limited to %d layers", MOST_LAYERS) end
  local id = resolved.id
  if id == nil then
    id = #layers + 1
    while layer_list.find(layers, id) or layer_list.find(reserved, id) do id = id + 1 end
  end
  id = math.tointeger(tonumber(id)) or id
  if math.type(id) ~= "integer" and not (type(id) == "string" and id:find("^[%w_-]+$")) then
    errors.raise("a layer's id must be a whole number or one word, not %s", value.show(id))
  end
  if layer_list.find(layers, id) then errors.raise("there is a layer %s already", value.show(id)) end
  layers[#layers + 1] = value.merge(resolved, { id = id })
end

---@param own eddyline.Field
---@param params table
---@param specs any[]?
---@return table[]? layers Nil if there are none.
function layer_list.resolve_all(own, params, specs)
  local layers = {}
  for _, spec in ipairs(specs or {}) do kind_of(spec) end
  for _, spec in ipairs(specs or {}) do layer_list.append(layers, layer_list.resolve(own, params, spec), specs) end
  return layers[1] and layers or nil
end

return layer_list
