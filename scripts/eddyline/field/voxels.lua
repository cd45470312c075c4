-- A field on a uniform grid: resampling, and the files that hold volumes.
local derived = require "eddyline.field.recipes.derived"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local options = require "eddyline.base.options"
local path = require "eddyline.base.path"
local progress = require "eddyline.base.progress"
local slabs = require "eddyline.field.slabs"
local value = require "eddyline.base.value"

---@class eddyline.Field
local Field = native.Field

---@class eddyline.Resampling
---@field from string The kind of grid that it was made from.
---@field rms_error number? At that one's nodes in the first step, as a share of the top speed. If any is covered.
---@field max_error number?
---@field covered number? The share of those nodes that lie in valid cells, and so were compared.

local voxels = {}

---@type eddyline.Declaration
voxels.resolution = { "resample", type = "integer", min = 2, max = 1 << 22,
  help = "work on a uniform grid with this many nodes along the longest side" }

---@param self eddyline.Field
---@param nodes integer?
---@param bounds number[]?
---@param source table? What opens the result again.
---@return eddyline.Field
function voxels.resample(self, nodes, bounds, source)
  local info = field_module.info(self)
  field_module.prepare(self)
  local _ <close> = progress.stage("resample")
  local grid = native.resample(self, nodes or 0, { bounds = bounds })
  field_module.adopt(grid, info.name, source)
  field_module.inherit(grid, self)
  local made = field_module.info(grid)
  made.notices, made.derived, made.section = { table.unpack(info.notices) }, info.derived, info.section
  local size = table.concat(made.dims, " x ")
  if made.dimensions < info.dimensions then -- no node need lie in the plane, so no error can be measured
    made.resampled = { from = info.grid }
    field_module.add_notice(grid, ("interpolated to %s nodes in the plane %s = %.9g"):format(size,
      made.axes[made.flat_axis], made.bounds[2 * made.flat_axis]))
    return grid
  end
  local rms, most, covered = native.resampling_error(self, grid):get(1)
  if covered == 0 then
    made.resampled = { from = info.grid, covered = 0 }
    field_module.add_notice(grid,
      ("interpolated to %s nodes that cover none of its own, so no error can be measured"):format(size))
    return grid
  end
  made.resampled = { from = info.grid, rms_error = rms, max_error = most, covered = covered }
  field_module.add_notice(grid,
    ("resampled to %s nodes%s; the error is %.2g%% of the top speed (rms), and %.3g%% at most")
    :format(size, covered < 0.9995 and (", which cover %.3g%% of its own"):format(100 * covered) or "", 100 * rms,
      100 * most))
  return grid
end

---A copy on a uniform grid, masked where the field has no value. A notice and `info().resampled` give its error.
---@param nodes? integer Along the longest side; by default as many as the field's own cells call for.
---@return eddyline.Field
function Field:resample(nodes)
  local source = field_module.info(self) and field_module.source(self)
  nodes = nodes ~= nil and options.check_one(voxels.resolution, nodes, "resample") or nil
  if nodes and source and source.recipe then
    return voxels.resample(self, nodes, nil, derived.source(self, { resample = nodes }))
  end
  return voxels.resample(self, nodes, nil, nodes and source and not source.resample
    and not field_module.info(self).resampled and value.merge(source, { resample = nodes }) or nil)
end

local grids = setmetatable({}, { __mode = "k" })

---The field itself if its grid is uniform; otherwise its default resampling, made once.
---@return eddyline.Field
function Field:voxels()
  if field_module.info(self).grid == "uniform" then return self end
  grids[self] = grids[self] or self:resample()
  return grids[self]
end

---The field itself if it is on a grid, stretched or not; of a mesh, its voxels.
---@return eddyline.Field
function Field:grid() return field_module.info(self).grid == "rectilinear" and self or self:voxels() end

---@param field eddyline.Field
---@param name any
function voxels.check_output(field, name)
  local kind = type(name) == "string" and path.extension(name)
  if kind ~= "vti" and kind ~= "npy" then
    errors.raise("save: volumes are written as .vti or .npy, not as %s", value.show(name))
  end
  if field_module.inputs(field):includes(name) then
    errors.raise("%s is an input too, and would be overwritten", name)
  end
end

---@param field eddyline.Field
---@param title string
---@param name string
---@param time number?
---@return table
local function describe_file(field, title, name, time)
  return { title = title, path = name, time = time or field_module.info(field).times[1],
    as_npy = path.extension(name) == "npy" }
end

---@param grid eddyline.Field
---@param volume eddyline.Volume
---@param title string
---@param name string
---@param time number?
---@param all_axes? boolean A .npy of a 2D field has three too.
function voxels.write(grid, volume, title, name, time, all_axes)
  native.write_volume(grid, value.merge(describe_file(grid, title, name, time), { all_axes = all_axes }), volume)
end

---As `write`, of a quantity that is worked out slab by slab.
---@param field eddyline.Field
---@param rule eddyline.LocalRule|{ vectors: boolean? }
---@param title string
---@param name string
---@param time number?
function voxels.stream(field, rule, title, name, time)
  local info, grid = field_module.info(field), field
  if info.grid ~= "uniform" then
    grid = field_module.adopt(native.resample(field, 0, { deferred = true }), info.name, nil, true)
    notice.post(("%s: resampled to %s nodes"):format(info.name, table.concat(field_module.info(grid).dims, " x ")))
  end
  slabs.write(field, rule, value.merge(describe_file(field, title, name, time), { vectors = rule.vectors }), grid)
end

---Whether `field:save(name)` would go slab by slab.
---@param field eddyline.Field
---@param name string
---@return boolean
function voxels.streams(field, name)
  local info = field_module.info(field)
  return slabs.are_better(field) and (info.grid == "uniform" or path.extension(name) == "npy" or not info.scalars[1])
end

---Writes one time step of `voxels()`: a .vti with the velocity and every scalar, or a .npy with the velocity.
---@param name string
---@param opts? { time?: number }
function Field:save(name, opts)
  local info = field_module.info(self)
  local time = options.check({ { "time", type = "number" } }, opts, "save").time or info.times[1]
  voxels.check_output(self, name)
  field_module.need_velocity(self, "writing a field, rather than one --scalar,")
  local title = type(info.vector) == "string" and info.vector or "velocity"
  if voxels.streams(self, name) then
    return voxels.stream(self, { vectors = true, halo = 0, per_node = 12,
      volume = function(slab) return native.volume(slab, 0, time) end }, title, name, time)
  end
  local velocity <close> = native.volume(self:voxels(), 0, time)
  voxels.write(self:voxels(), velocity, title, name, time)
end

return voxels
