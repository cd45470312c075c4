-- The components and magnitudes of a field's vectors and tensors, by name: B_x, B_y, B_z, and B for the magnitude.
local array = require "eddyline.base.array"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local plane_frame = require "eddyline.field.recipes.plane_frame"
local value = require "eddyline.base.value"

---@class eddyline.Component
---@field name string
---@field unit? string
---@field index? integer The engine's number for it, if the engine reads it.
---@field values? fun(field: eddyline.Field, time: number): eddyline.Array Otherwise, its value at each node.

local components = {}

local AXES = { "x", "y", "z" }
local SUFFIXES = {
  [3] = AXES,
  [6] = { "xx", "yy", "zz", "xy", "yz", "xz" },
  [9] = { "xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz" },
}
local OWN_AXIS = { u = 1, v = 2, w = 3 }

---The names that mean something else in a formula or as a colour. An array of such a name gets "file_" before it.
local RESERVED = {}
for _, name in ipairs(native.derived_names) do RESERVED[name] = true end
for name in ([[x y z t u v w pi entropy ftle none expression direction time curvature torsion linear_entropy
  angular_entropy mcp_distance frechet_distance]]):gmatch("%S+") do
  RESERVED[name] = true
end

---@param info eddyline.FieldInfo
---@param count integer Of the array's components.
---@param component integer
---@return string
local function suffix(info, count, component)
  if count == 2 then
    local skipped = not info.geographic and not info.section and info.flat_axis or 3
    return AXES[component < skipped and component or component + 1]
  end
  return SUFFIXES[count] and SUFFIXES[count][component] or tostring(component - 1)
end

---The velocity of a flat field leaves out its component across the plane, which is a scalar. A section has the
---components of the field that it was taken from.
---@param field eddyline.Field
---@param time number
---@param axis integer
---@return eddyline.Array
local function velocity_along(field, time, axis)
  local info = field_module.info(field)
  if info.section then
    local rows <close> = plane_frame.velocities(field, time)
    return rows:column(axis)
  end
  local across = axis == info.flat_axis and value.find(info.scalars, "out_of_plane")
  local volume <close> = native.volume(field, across or 0, time)
  local rows <close> = native.volume_to_array(field, volume)
  return rows:column(across and 1 or axis)
end

---@param name string
---@param unit string?
---@param axis integer
---@return eddyline.Component
local function velocity_component(name, unit, axis)
  return { name = name, unit = unit,
    values = function(field, time) return velocity_along(field, time, axis) end }
end

---Splits an array's name such as "B (mT)".
---@param label string
---@param unit string? What the file says otherwise.
---@return string name
---@return string? unit
local function without_unit(label, unit)
  local name, written = label:match("^(.-%S) +[(%[]([^()%[%]]+)[)%]]$")
  return name or label, unit ~= "" and unit or written
end

---@param info eddyline.FieldInfo
---@param label string
---@return eddyline.Component[]
local function of_velocity(info, label)
  local name, unit = without_unit(label, info.units.velocity)
  local listed = { { name = name, unit = unit, values = function(field, time)
    local rows <close> =
      array.columns(velocity_along(field, time, 1), velocity_along(field, time, 2), velocity_along(field, time, 3))
    return rows:norm()
  end } }
  for axis = 1, 3 do listed[axis + 1] = velocity_component(name .. "_" .. AXES[axis], unit, axis) end
  return listed
end

---@param name string
---@param unit string?
---@param indices integer[] The engine's numbers for the components.
---@return eddyline.Component
local function magnitude(name, unit, indices)
  return { name = name, unit = unit, values = function(field, time)
    local rows <close> = array.columns(table.unpack(value.map(indices, function(index)
      local volume <close> = native.volume(field, index, time)
      return native.volume_to_array(field, volume)
    end)))
    return rows:norm()
  end }
end

---The engine's numbers for the components that follow a magnitude. Those off the diagonal of a symmetric tensor count
---twice.
---@param part { index: integer, components: integer }
---@return integer[]
local function components_after(part)
  local indices = {}
  for i = 1, part.components do indices[i] = part.index + i end
  return part.components == 6 and table.move(indices, 4, 6, 7) or indices
end

local SCALAR_ENDINGS = { { "x", "y", "z" }, { "X", "Y", "Z" }, { ":0", ":1", ":2" } }

---The magnitudes of the vectors that are stored as scalars, such as Bx, By and Bz. Derivatives such as dudx and dudy,
---and the rows of a tensor, are not taken for vectors.
---@param info eddyline.FieldInfo
---@return eddyline.Component[]
local function magnitudes_of_scalars(info)
  local names, units, index_of, found = {}, {}, {}, {}
  for i, label in ipairs(info.scalars) do
    names[i], units[i] = without_unit(label, info.units.scalars[label])
    index_of[names[i]] = i
  end
  for first, label in ipairs(names) do
    for _, endings in ipairs(SCALAR_ENDINGS) do
      local stem, indices, alike = label:match("^(.+)" .. endings[1] .. "$") or "", {}, true
      for _, ending in ipairs(endings) do indices[#indices + 1] = index_of[stem .. ending] end
      for _, index in ipairs(indices) do alike = alike and units[index] == units[first] end
      local name = stem:match("^(.-)[_ .-]*$")
      local is_tensor_row = name:find("[xyzXYZ]$") and index_of[stem:sub(1, -2) .. endings[2]:rep(2)]
      if name ~= "" and #indices > 1 and alike and not is_tensor_row and not name:find("^[dD].+[dD]$") then
        found[#found + 1] = magnitude(name, units[first], indices)
      end
    end
  end
  return found
end

---@param field eddyline.Field
---@return eddyline.Component[]
local function list_anew(field)
  local info, listed, taken = field_module.info(field), {}, {}
  for _, name in ipairs(info.scalars) do taken[name] = true end
  ---@param one eddyline.Component
  ---@param as_is? boolean
  local function add(one, as_is)
    if RESERVED[one.name] and not as_is then one.name = "file_" .. one.name end
    if not taken[one.name] then listed[#listed + 1] = one end
    taken[one.name] = true
  end
  local vector = info.vector
  if type(vector) == "string" then
    for _, one in ipairs(of_velocity(info, vector)) do add(one) end
  elseif info.section or (info.flat_axis or 3) == 3 then
    for axis, label in ipairs(vector) do
      local name, unit = without_unit(label, info.units.velocity)
      if OWN_AXIS[name] == axis then add(velocity_component(name, unit, axis), true) end
    end
  end
  for _, part in ipairs(native.array_parts(field)) do
    local is_whole = part.component == 0 or part.components == 1
    local name, unit = without_unit(part.array, part.unit)
    if not is_whole then name = name .. "_" .. suffix(info, part.components, part.component) end
    if part.component == 0 and info.derived then -- the mean of a magnitude is not that of the mean
      add(magnitude(name, unit, components_after(part)))
    elseif not (part.components == 1 and taken[name]) then
      add { name = name, unit = unit, index = part.index }
    end
  end
  for _, one in ipairs(magnitudes_of_scalars(info)) do add(one) end
  return listed
end

---@type table<eddyline.Field, eddyline.Component[]>
local known = setmetatable({}, { __mode = "k" })

---All of them, the velocity's first. Nothing is read. The name of one of the field's scalars is never among them.
---@param field eddyline.Field
---@return eddyline.Component[]
function components.list(field)
  known[field] = known[field] or list_anew(field)
  return known[field]
end

---@param field eddyline.Field
---@return string[]
function components.names(field) return value.map(components.list(field), function(one) return one.name end) end

---@param field eddyline.Field
---@param name any
---@return eddyline.Component?
function components.find(field, name) return components.list(field)[value.find(components.names(field), name)] end

return components
