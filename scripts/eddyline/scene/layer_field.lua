-- The field of a layer that names another file, brought into the scene's coordinates and onto its clock.
local derived = require "eddyline.field.recipes.derived"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local open = require "eddyline.field.open"
local path = require "eddyline.base.path"
local recipes = require "eddyline.field.recipes"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

local layer_field = {}

---Opens it with the scene's reader options if they fit it.
---@param own eddyline.Field
---@param name string
---@param given table Options that hold in any case.
---@return eddyline.Field
local function read(own, name, given)
  local opts = value.merge(field_module.source(own), given)
  if not name:find("^@") and path.extension(name) == path.extension((opts.files or {})[1] or "") then
    opts.files, opts.recipe, opts.level = nil, nil, nil
    local fits, field = pcall(open.open, name, opts)
    if fits then return field end
  end
  return open.open(name, given)
end

---A map's longitudes may differ from the scene's by a whole turn.
---@param own eddyline.FieldInfo
---@param other eddyline.FieldInfo
---@return number? west Where the other must start to lie in the scene's box; nil if it does already.
local function wanted_west(own, other)
  if not (own.geographic and other.geographic) then return nil end
  local west, east, from, to = own.bounds[1], own.bounds[2], other.bounds[1], other.bounds[2]
  if other.wraps then
    if own.wraps then return west ~= from and west or nil end
    return (west < from or east > to) and (west + east) / 2 - 180 or nil
  end
  local turns = math.floor((west + east - from - to) / 720 + 0.5)
  return turns ~= 0 and from + 360 * turns or nil
end

---@param from table A field's units.
---@param to table Another's.
---@param time number
---@return number time The same moment on the other's clock; by date, if both have dates.
local function same_moment(from, to, time)
  if not (from.seconds and to.seconds) or from.seconds == to.seconds and from.origin == to.origin then return time end
  return (time * from.seconds + (from.calendar and to.calendar and from.origin - to.origin or 0)) / to.seconds
end

---A step with the plane or the period that it had in the scene's field, where another's defaults would differ.
---@param step table
---@param choices table?
---@param info eddyline.FieldInfo Of the field that is to take it.
---@return table
local function as_taken(step, choices, info)
  if not choices then return step end
  local method, argument = next(step)
  if method ~= "mean" then return { [method] = value.merge(argument, choices) } end
  local start = same_moment(choices.clock, info.units, choices.from)
  return { mean = { start = start, duration = same_moment(choices.clock, info.units, choices.to) - start } }
end

---Takes the steps that made the scene's field, but for subtracting a field: the layer is to show its own file.
---@param own eddyline.Field
---@param field eddyline.Field
---@return eddyline.Field
local function follow_recipe(own, field)
  local source = field_module.source(own) or {}
  local steps = value.merge(source.recipe)
  if source.level ~= nil then table.insert(steps, 1, { level = source.level }) end
  local before = #steps - #(source.recipe or {})
  for place, step in ipairs(steps) do
    local info = field:info()
    local is_needless = (step.level or step.section) and info.flat_axis or step.mean and info.steps == 1
      or step.minus and (step.minus.files or not field:has_velocity())
    if not is_needless then
      local fits, made = pcall(recipes.apply, field, { as_taken(step, derived.settled(own, place - before), info) },
        open.open)
      if fits then
        field = made
      elseif step.mirror or step.mean or step.smooth or step.resample then -- what is there stays in its place
        notice.post(("%s is shown without the scene's %s (%s)"):format(info.name, next(step), made))
      else
        errors.raise("%s cannot be a layer's field in this scene; %s", info.name, made)
      end
    end
  end
  return field
end

---@param own eddyline.FieldInfo
---@param other eddyline.FieldInfo
---@param format string
---@param ... any
local function refuse(own, other, format, ...)
  errors.raise("%s cannot be shown with %s: %s", other.name, own.name, format:format(...))
end

---@param own eddyline.FieldInfo
---@param other eddyline.FieldInfo
local function check_coordinates(own, other)
  if (own.section or {}).oblique and not (other.section or {}).oblique then
    refuse(own, other, "it is 2D, and an oblique section has coordinates of its own")
  end
  if own.flat_axis and other.flat_axis and own.flat_axis ~= other.flat_axis then
    refuse(own, other, "they lie in planes across different axes")
  end
  for axis = 1, 3 do
    local unit, others_unit = own.units.axes[axis], other.units.axes[axis]
    local is_free = axis == other.flat_axis or axis < 3 and own.geographic and other.geographic
    if not is_free and unit ~= others_unit and unit ~= "" and others_unit ~= ""
      and math.abs((native.unit_ratio(unit, others_unit) or 0) - 1) > 1e-9 then
      refuse(own, other, "its %s is in %s, and the scene's in %s", other.axes[axis], others_unit, unit)
    end
  end
end

---A 2D scene shows a 3D field where its own plane cuts it.
---@param own eddyline.FieldInfo
---@param field eddyline.Field
---@return eddyline.Field
local function cut_to_plane(own, field)
  local other, axis = field:info(), own.flat_axis
  if not axis or other.flat_axis then return field end
  local through = vec.center(other.bounds)
  if other.slab_axis ~= axis then through[axis] = own.bounds[2 * axis] end
  local level = axis == 3 and own.level and own.level:gsub("^.*= ", "") -- a file's single level may lie at z = 0
  local step = level and { level = level } or { section = { normal = vec.axis(axis), through = through } }
  local fits, made = pcall(recipes.apply, field, { step }, open.open)
  if not fits then
    refuse(own, other, "it is 3D, and the scene's plane misses it; `eddyline convert --level` makes a 2D file (%s)",
      made)
  end
  notice.post(("%s is 3D, and is shown at %s"):format(other.name,
    level or other.axes[axis] .. " = " .. derived.with_unit(through[axis], other.units.axes[axis])))
  return made
end

---In a parallel plane, a field would hide all that the scene draws, or be hidden by it.
---@param own eddyline.FieldInfo
---@param field eddyline.Field
---@return eddyline.Field
local function move_to_plane(own, field)
  local axis = own.flat_axis
  if not axis or field:info().bounds[2 * axis] == own.bounds[2 * axis] then return field end
  return derived.adopt(native.scaled(field, { length = 1, time = 1, plane = { own.bounds[2 * axis] } }), field)
end

---@param own eddyline.Field
---@param name string
---@param vector string
---@return eddyline.Field
local function open_beside(own, name, vector)
  local names = {}
  for word in vector:gmatch("[^,]+") do names[#names + 1] = word end
  local given = { vector = names[2] and names or names[1] }
  local field = read(own, name, given)
  given.west = wanted_west(own:info(), field:info())
  if given.west then
    local turned, again = pcall(read, own, name, given)
    field = turned and again or field
  end
  field = follow_recipe(own, field)
  check_coordinates(own:info(), field:info())
  local level, others_level = own:info().level, field:info().level
  if level and others_level and level ~= others_level then
    notice.post(("%s is at another level, %s"):format(field:info().name, others_level))
  end
  return move_to_plane(own:info(), cut_to_plane(own:info(), field))
end

---@type table<eddyline.Field, table<string, eddyline.Field>>
local opened = setmetatable({}, { __mode = "k" })

---The field that a layer shows. Another file is opened once for each scene's field.
---@param own eddyline.Field The scene's.
---@param name string?
---@param vector string?
---@return eddyline.Field
function layer_field.of(own, name, vector)
  if not name or name == "" then
    if vector and vector ~= "" then errors.raise("a layer takes vector only with field") end
    return own
  end
  local key = name .. "\n" .. (vector or "")
  opened[own] = opened[own] or {}
  opened[own][key] = opened[own][key] or open_beside(own, name, vector or "")
  return opened[own][key]
end

---The scene's time on a field's own clock, as far as its steps reach.
---@param own eddyline.Field
---@param field eddyline.Field
---@param time number
---@return number
function layer_field.time(own, field, time)
  local times = field:info().times
  return value.clamp(same_moment(own:info().units, field:info().units, time), times[1], times[#times])
end

---The region that a layer keeps to. Another field is cut off at the scene's box.
---@param own eddyline.Field
---@param field eddyline.Field
---@param region number[]|"auto" The scene's.
---@return number[]|"auto"
function layer_field.region(own, field, region)
  if field == own or region ~= "auto" then return region end
  local box, others, is_cut = value.copy(own:info().bounds), value.copy(field:info().bounds), false
  if own:info().wraps then box[2] = box[1] + 360 end
  if field:info().wraps then others[2] = others[1] + 360 end
  for low = 1, 5, 2 do
    local from, to = math.max(box[low], others[low]), math.min(box[low + 1], others[low + 1])
    if from >= to then from, to = others[low], others[low + 1] end
    box[low], box[low + 1], is_cut = from, to, is_cut or from > others[low] or to < others[low + 1]
  end
  return is_cut and box or region
end

---@param own eddyline.Field
---@param field eddyline.Field
---@return string? explanation Nil if the field reaches into the scene's box.
function layer_field.explain_miss(own, field)
  local a, b = own:info(), field:info()
  for axis = 1, 3 do
    local low, high, from, to = a.bounds[2 * axis - 1], a.bounds[2 * axis], b.bounds[2 * axis - 1], b.bounds[2 * axis]
    if axis ~= a.flat_axis and axis ~= b.flat_axis and (from > high or to < low) then
      return ("%s lies outside the scene's box: its %s runs from %g to %g, and the scene's from %g to %g")
        :format(b.name, b.axes[axis], from, to, low, high)
    end
  end
end

---@param own eddyline.Field
---@param field eddyline.Field
---@param time number The scene's.
---@return string? warning Nil if the field has that time, or if either is steady and has no date.
function layer_field.explain_time(own, field, time)
  local a, b = own:info(), field:info()
  if b.steps == 1 or a.steps == 1 and not (a.units.calendar and b.units.calendar) then return nil end
  local shown = layer_field.time(own, field, time)
  local step = (b.times[b.steps] - b.times[1]) / b.steps
  if math.abs(same_moment(a.units, b.units, time) - shown) <= 1e-4 * step then return nil end
  return ("the steps of %s do not reach the scene's time, so it is shown at %s"):format(b.name, derived.time(b, shown))
end

return layer_field
