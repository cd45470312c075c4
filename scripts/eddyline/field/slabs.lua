-- Going through a grid a few layers at a time, for one that is larger than memory, or that several ranks share.
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local path = require "eddyline.base.path"
local team = require "eddyline.field.team"
local value = require "eddyline.base.value"

local slabs = {}

local LARGE, ROOM = 256 << 20, 192 << 20 -- bytes of a step that is not read at once; and that a slab's work may take

---Whether a field that has just been opened should stay on disk until something needs all of it.
---@param field eddyline.Field
---@return boolean
function slabs.is_large(field)
  local info, limit = native.describe(field), native.memory()
  local bytes = 12 * info.nodes
  if not native.in_parts(field) then return false end
  -- A 2D field is loaded if it can be, since only then is a component out of its plane found.
  if limit > 0 then return bytes > (info.flat_axis and limit / 2 or math.min(limit / 4, LARGE)) end
  return bytes > LARGE and bytes <= native.processor().memory and not info.flat_axis
end

---@param field eddyline.Field
---@return boolean
function slabs.are_better(field)
  return native.in_parts(field) and (not field_module.is_loaded(field) or native.memory() > 0 or team.size() > 1)
end

---@param info eddyline.FieldInfo
---@return integer
local function axis_of(info) return info.flat_axis == 3 and 2 or 3 end

---How many layers to take at a time, besides `halo` on each side.
---@param field eddyline.Field
---@param time number
---@param per_node number Bytes that the work takes, besides the velocity.
---@param halo integer
---@return integer
function slabs.thickness(field, time, per_node, halo)
  local info, limit = field_module.info(field), native.memory()
  local layers, steps = info.dims[axis_of(info)], (info.steps == 1 or value.find(info.times, time)) and 1 or 3
  local room = limit > 0 and math.min(0.6 * limit, 4 * ROOM) or ROOM
  local fitting = room // ((12 * steps + per_node) * info.nodes / layers) - 2 * halo
  local shares = team.size() > 1 and math.max(math.ceil(layers / team.size() / 2), 2 * halo) or layers
  return math.floor(math.max(math.min(fitting, shares), 1))
end

---@class eddyline.Slab
---@field field eddyline.Field With its halo.
---@field first integer Its first layer in the whole, from 0.
---@field from integer The whole's layers from this one, and up to `to`, are its own.
---@field to integer

---@param field eddyline.Field
---@param first integer
---@param count integer
---@return eddyline.Field
local function slab_of(field, first, count)
  return field_module.adopt(native.slab(field, first, count), field_module.info(field).name, nil, true)
end

---@param field eddyline.Field
---@param thickness integer
---@param halo integer
---@param work fun(slab: eddyline.Slab): any Gives plain data.
---@return any[] results
local function each(field, thickness, halo, work)
  local info = field_module.info(field)
  local layers = info.dims[axis_of(info)]
  return team.share((layers + thickness - 1) // thickness, function(number)
    local from, to = (number - 1) * thickness, math.min(number * thickness, layers)
    local first = value.clamp(from - halo, 0, layers - 2)
    local result
    do
      local slab <close> = slab_of(field, first, value.clamp(to + halo, first + 2, layers) - first)
      result = work { field = slab, first = first, from = from, to = to }
    end
    collectgarbage()
    return result
  end)
end

---@param rows number[][] For each layer, as native.layer_squares gives them.
---@return number
function slabs.mean_square(rows)
  local sum, count = 0, 0
  for _, row in ipairs(rows) do sum, count = sum + row[1], count + row[2] end
  return sum / math.max(count, 1)
end

local surveys = setmetatable({}, { __mode = "k" })

---@param field eddyline.Field
---@param time number
---@return { max_speed: number, valid_fraction: number, mean_square: number }
function slabs.survey(field, time)
  if surveys[field] and surveys[field].time == time then return surveys[field] end
  local found, rows, valid = { time = time, max_speed = 0 }, {}, 0
  for _, part in ipairs(each(field, slabs.thickness(field, time, 12, 0), 0, function(slab)
    local velocity <close> = native.volume(slab.field, 0, time)
    local squares = native.layer_squares(slab.field, velocity):rows(slab.from - slab.first + 1, slab.to - slab.first)
    return { top = native.top_speed(slab.field, velocity), rows = squares:table() }
  end)) do
    found.max_speed = math.max(found.max_speed, part.top)
    for _, row in ipairs(part.rows) do rows[#rows + 1], valid = row, valid + row[3] end
  end
  found.valid_fraction, found.mean_square = valid / field_module.info(field).nodes, slabs.mean_square(rows)
  surveys[field] = found
  return found
end

---How a quantity is had from a slab alone.
---@class eddyline.LocalRule
---@field halo integer The layers on each side that a node's value depends on.
---@field per_node number Bytes that working it out takes.
---@field windowed? boolean It needs the mean square of the whole field's speeds.
---@field volume fun(slab: eddyline.Field, time: number, mean_square: number?): eddyline.Volume

---Writes the layers of the uniform `grid` that lie among a stretched slab's own.
---@param grid eddyline.Field
---@param file table
---@param slab eddyline.Slab
---@param volume eddyline.Volume
---@param levels number[] Of the whole that the slab is from.
---@return boolean masked
local function write_resampled(grid, file, slab, volume, levels)
  local wanted, masked = native.axis(grid, axis_of(field_module.info(grid))), false
  for layer, level in ipairs(wanted) do
    if level >= levels[slab.from + 1] and level < (levels[slab.to + 1] or math.huge) then
      local first = math.min(layer - 1, #wanted - 2)
      local part <close> = slab_of(grid, first, 2)
      local nodes <close> = part:nodes()
      local values <close> = native.sample_all(slab.field, volume, 0, nodes)
      local sampled <close> = native.volume_from_array(part, values, file.vectors)
      masked = native.write_layers(grid, file, part, sampled, layer - 1 - first, 1, layer - 1):get(1) > 0 or masked
    end
  end
  return masked
end

---Makes the hidden file that the slabs of `target` go to.
---@param target string
---@param name string As the user gave it.
---@return string? partial Nil if a process with the same command has just written the target.
---@return userdata? lock Keeps other writers out until it is closed.
local function claim_partial(target, name)
  local partial = path.join(path.folder(target), "." .. path.base(target) .. ".part")
  local lock, state = native.lock_partial(partial, target, team.twins or 0)
  if state == "held" then return partial, lock end
  if state == "done" then return nil end
  if state == "busy" then
    errors.raise("cannot write %s: another conversion is writing it; wait for that one, or choose another name", name)
  end
  -- Without a lock, only a name that no other writer has keeps their slabs apart.
  native.files.check_writable(target)
  local random <close> = assert(io.open("/dev/urandom"))
  partial = partial .. "-" .. native.files.hash(random:read(8))
  native.files.write(partial, "")
  return partial
end

---Writes a quantity as Field:save and Scalar:save do. The file takes its name when it is whole.
---@param field eddyline.Field
---@param rule eddyline.LocalRule
---@param file table As native.write_volume takes it.
---@param grid eddyline.Field The uniform one that the file is on.
function slabs.write(field, rule, file, grid)
  local target, stretched = native.files.real_path(file.path) or file.path, grid ~= field
  if (native.files.kind(target) or "file") ~= "file" then errors.raise("%s is no file to write slabs to", file.path) end
  local unfinished, lock -- on the first rank
  local _ <close> = value.defer(function()
    local _ <close> = lock
    if unfinished then os.remove(unfinished) end
  end)
  local partial = team.first(function()
    unfinished, lock = claim_partial(target, file.path)
    return unfinished
  end)
  if partial == "" then return end
  file = value.merge(file, { path = target, partial = partial })
  local mean_square = rule.windowed and slabs.survey(field, file.time).mean_square
  local halo, levels = rule.halo + (stretched and 1 or 0), native.axis(field, axis_of(field_module.info(field)))
  local masked = each(field, slabs.thickness(field, file.time, rule.per_node, halo), halo, function(slab)
    local volume <close> = rule.volume(slab.field, file.time, mean_square)
    if stretched then return write_resampled(grid, file, slab, volume, levels) end
    return native.write_layers(grid, file, slab.field, volume, slab.from - slab.first, slab.to - slab.from, slab.from)
      :get(1) > 0
  end)
  team.first(function()
    native.finish_layers(grid, file, value.find(masked, true))
    unfinished = nil -- the name may be another writer's by now
  end)
end

return slabs
