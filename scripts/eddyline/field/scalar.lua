-- Scalars: one number at each node of a field, from its file or derived.
local components = require "eddyline.field.components"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local slabs = require "eddyline.field.slabs"
local value = require "eddyline.base.value"
local voxels = require "eddyline.field.voxels"

---@class eddyline.Volume The engine's values of one quantity at one time.

---@class eddyline.Scalar
---@field name string
---@field field eddyline.Field At whose nodes it has its values; of a mesh, that may be its voxels.
---@field time? number Of its values, unless a call gives another.
---@field package index? integer Among the field's own.
---@field package compute? fun(time: number): eddyline.Volume
---@field package rule? eddyline.LocalRule If a node's value follows from those around it.
---@field package recent? { time: number, volume: eddyline.Volume }[]
local Scalar = {}
Scalar.__index = Scalar

local scalar = {}

---@param field eddyline.Field
---@param name string
---@param time number?
---@param compute fun(time: number): eddyline.Volume
---@return eddyline.Scalar
function scalar.computed(field, name, time, compute)
  return setmetatable({ name = name, field = field, time = time, compute = compute, recent = {} }, Scalar)
end

---@package
---@param time? number
---@return eddyline.Volume
function Scalar:volume(time)
  local info = field_module.info(self.field)
  time = info.steps > 1 and (time or self.time) or info.times[1]
  if self.index then return native.volume(self.field, self.index, time) end
  for _, entry in ipairs(self.recent) do
    if entry.time == time then return entry.volume end
  end
  local entry = { time = time, volume = self.compute(time) }
  self.recent = { entry, self.recent[1] }
  return entry.volume
end

---@return string
function Scalar:__tostring() return "eddyline.Scalar: " .. self.name end

---As Field:sample, with one value.
---@param x number|number[]|eddyline.Array|eddyline.Lines
---@param y? number
---@param z? number
---@param t? number
---@return number|eddyline.Array|nil
function Scalar:sample(x, y, z, t)
  if self.index then return field_module.sample(self.field, self.index, self.time, x, y, z, t) end
  if type(x) == "userdata" then return native.sample_all(self.field, self:volume(y), 0, x) end
  x, y, z, t = field_module.place(self.field, x, y, z, t)
  local info = field_module.info(self.field)
  if t and info.steps > 1 and not (t >= info.times[1] and t <= info.times[info.steps]) then return nil end
  return native.sample_volume(self.field, self:volume(t), x, y, z)
end

---A row for each of `scalar.field:nodes()`, with NaN at the invalid ones.
---@param time? number
---@return eddyline.Array
function Scalar:values(time) return native.volume_to_array(self.field, self:volume(time)) end

---@param self eddyline.Scalar
---@param grid eddyline.Field
---@param time number?
---@return eddyline.Volume
local function on_grid(self, grid, time)
  if grid == self.field then return self:volume(time) end
  local nodes <close> = grid:nodes()
  local values <close> = self:sample(nodes, time)
  return native.volume_from_array(grid, values)
end

scalar.Scalar, scalar.on_grid = Scalar, on_grid

local TIME = { "time", type = "number" }

---As Field:save, with this scalar alone.
---@param name string
---@param opts? { time?: number, all_axes?: boolean } With `all_axes`, a .npy of a 2D field has three axes too.
function Scalar:save(name, opts)
  opts = options.check({ TIME, { "all_axes", type = "boolean" } }, opts, "save")
  local time = opts.time or self.time
  voxels.check_output(self.field, name)
  if self.rule and not opts.all_axes and slabs.are_better(self.field) then
    return voxels.stream(self.field, self.rule, self.name, name, time)
  end
  local grid = self.field:voxels()
  voxels.write(grid, on_grid(self, grid, time), self.name, name, time, opts.all_axes)
end

---@class eddyline.Field
local Field = native.Field

---One of the scalars that came with the field, or of the components of its vectors, such as "B_x"; or one
---made of an array with a row for each of `nodes()`.
---@param name string
---@param opts? { time?: number, values?: eddyline.Array }
---@return eddyline.Scalar
function Field:scalar(name, opts)
  local names = field_module.info(self).scalars
  opts = options.check({ TIME, { "values", type = "eddyline.Array" } }, opts, "scalar")
  if opts.values then
    local volume = native.volume_from_array(self, opts.values)
    return scalar.computed(self, tostring(name), opts.time, function() return volume end)
  end
  local index = value.find(names, name)
  local component = not index and components.find(self, name)
  if component and component.values then
    local function volume(of, time) return native.volume_from_array(of, component.values(of, time)) end
    local made = scalar.computed(self, name, opts.time, function(time) return volume(self, time) end)
    made.rule = { halo = 0, per_node = 64, volume = volume }
    return made
  end
  index = component and component.index or index
  if not index then
    local others = components.names(self)
    errors.raise("there is no scalar %s; %s", value.show(name),
      errors.hint(name, table.move(others, 1, #others, #names + 1, value.copy(names))))
  end
  return setmetatable({ name = name, field = self, index = index, time = opts.time, rule = {
    halo = 0, per_node = component and 40 or 4,
    volume = function(slab, time) return native.volume(slab, index, time) end,
  } }, Scalar)
end

return scalar
