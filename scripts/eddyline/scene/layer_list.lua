-- A scene's layers as plain data: checking them, completing them with defaults, and the files that they name.
local errors = require "eddyline.base.errors"
local kinds = require "eddyline.scene.layer_kinds"
local open = require "eddyline.field.open"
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

---@type table<eddyline.Field, table<string, eddyline.Field>>
local opened = setmetatable({}, { __mode = "k" })

---The field that a layer shows. Another file is opened once for each scene's field.
---@param own eddyline.Field The scene's.
---@param name string?
---@param vector string?
---@return eddyline.Field
function layer_list.field_of(own, name, vector)
  if not name or name == "" then
    if vector and vector ~= "" then errors.raise("a layer takes vector only with field") end
    return own
  end
  local key = name .. "\n" .. (vector or "")
  opened[own] = opened[own] or {}
  if not opened[own][key] then
    local names = {}
    for word in (vector or ""):gmatch("[^,]+") do names[#names + 1] = word end
    opened[own][key] = names[1] and open.open(name, { vector = names }) or open.beside(own, name)
  end
  return opened[own][key]
end

---The scene's time, as far as a field's steps reach.
---@param field eddyline.Field
---@param time number
---@return number
function layer_list.time_in(field, time)
  local times = field:info().times
  return value.clamp(time, times[1], times[#times])
end

---What the defaults of a layer's parameters see, beside its earlier parameters.
---@param own eddyline.Field
---@param params table The scene's.
---@param field eddyline.Field The layer's.
---@param time any The layer's.
---@return table
local function surroundings(own, params, field, time)
  local around = { time = type(time) == "number" and time or layer_list.time_in(field, params.time) }
  for name, fallback in pairs(layer_list.inherited) do
    around[name] = params[name]
    if around[name] == nil then around[name] = fallback(own) end
  end
  return around
end

---@param spec any
---@return eddyline.LayerKind
local function kind_of(spec)
  options.check_one({ type = "table" }, spec, "a layer")
  if spec.kind == nil then errors.raise("a layer needs a kind; choose from %s", table.concat(kinds.names(), ", ")) end
  return kinds.get(options.check_one({ type = "string" }, spec.kind, "a layer's kind"))
end

---Checks a layer, and completes it with defaults.
---@param own eddyline.Field The scene's.
---@param params table The scene's.
---@param spec any
---@return table
function layer_list.resolve(own, params, spec)
  local kind, given = kind_of(spec), layer_list.with_paths(spec, path.absolute)
  local where = "layer " .. spec.kind
  given.kind, given.id = nil, nil
  options.check_names(kind.params --[[@as table]], given, where, "key")
  for i = 1, #kinds.common_params do
    local declared = kinds.common_params[i]
    if given[declared[1]] ~= nil then options.check_one(declared, given[declared[1]], where .. ": " .. declared[1]) end
  end
  local field = layer_list.field_of(own, given.field, given.vector)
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
  return resolved
end

---Applies changes to a layer. A parameter that `follows` a changed one, and was at its default, stays at its default.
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
    if stirred and changes[name] == nil then
      local without = value.merge(current)
      without[name] = nil
      if value.equal(layer_list.resolve(own, params, without)[name], current[name]) then given[name] = nil end
    end
  end
  return layer_list.resolve(own, params, given)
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
      kept[name], gone[name], dropped[#dropped + 1] = nil, true, name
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
