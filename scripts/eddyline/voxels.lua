-- A field on a uniform grid: resampling, and the files that hold volumes.
local errors = require "eddyline.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local notice = require "eddyline.notice"
local options = require "eddyline.options"
local path = require "eddyline.path"
local value = require "eddyline.value"

---@class eddyline.Field
local Field = native.Field

---@class eddyline.Resampling
---@field from string The kind of grid that it was made from.
---@field rms_error number At that one's nodes in the first step, as a share of the top speed.
---@field max_error number
---@field covered number The share of those nodes that lie in valid cells, and so were compared.

local voxels = {}

---@type eddyline.Declaration
voxels.resolution = { "resample", type = "integer", min = 2, max = 1 << 22,
  help = "work on a uniform grid with this many nodes along the longest side" }

---A copy on a uniform grid, masked where the field has no value. A notice and `info().resampled` give its error.
---@param nodes? integer Along the longest side; by default as many as the field's own cells call for.
---@return eddyline.Field
function Field:resample(nodes)
  local info, source = field_module.info(self), field_module.source(self)
  local grid = native.resample(self, nodes ~= nil and options.check_one(voxels.resolution, nodes, "resample") or 0)
  local rms, most, covered = native.resampling_error(self, grid):get(1)
  field_module.adopt(grid, info.name, nodes and source and not source.resample
    and value.merge(source, { resample = nodes }) or nil)
  local made, inputs = field_module.info(grid), field_module.inputs(self)
  table.move(inputs, 1, #inputs, 1, field_module.inputs(grid))
  made.resampled = { from = info.grid, rms_error = rms, max_error = most, covered = covered }
  local text = ("resampled to %s nodes; at the %.3g%% of its own nodes that those cover, the error is "
    .. "%.2g%% of the top speed (rms), and %.3g%% at most"):format(table.concat(made.dims, " x "), 100 * covered,
      100 * rms, 100 * most)
  made.notices = { table.unpack(info.notices) }
  made.notices[#made.notices + 1] = text
  notice.post(info.name .. ": " .. text)
  return grid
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
  for _, input in ipairs(native.files.real_path(name) and field_module.inputs(field) or {}) do
    if native.files.real_path(input) == native.files.real_path(name) then
      errors.raise("%s is an input too, and would be overwritten", name)
    end
  end
end

---@param grid eddyline.Field
---@param volume eddyline.Volume
---@param title string
---@param name string
---@param time number?
function voxels.write(grid, volume, title, name, time)
  native.write_volume(grid, volume, title, time or field_module.info(grid).times[1], name,
    path.extension(name) == "npy")
end

---Writes one time step of `voxels()`: a .vti with the velocity and every scalar, or a .npy with the velocity.
---@param name string
---@param opts? { time?: number }
function Field:save(name, opts)
  local info = field_module.info(self)
  local time = options.check({ { "time", type = "number" } }, opts, "save").time or info.times[1]
  voxels.check_output(self, name)
  local velocity <close> = native.volume(self:voxels(), 0, time)
  voxels.write(self:voxels(), velocity, type(info.vector) == "string" and info.vector or "velocity", name, time)
end

return voxels
