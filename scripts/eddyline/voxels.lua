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

---@param field eddyline.Field
---@param quantity integer A scalar's index, or 0 for the velocity.
---@param name any
---@param time number?
local function save(field, quantity, name, time)
  local kind = type(name) == "string" and path.extension(name)
  if kind ~= "vti" and kind ~= "npy" then
    errors.raise("save: volumes are written as .vti or .npy, not as %s", value.show(name))
  end
  for _, input in ipairs(native.files.real_path(name) and field_module.inputs(field) or {}) do
    if native.files.real_path(input) == native.files.real_path(name) then
      errors.raise("%s is an input too, and would be overwritten", name)
    end
  end
  native.write_volume(field:voxels(), quantity, time or field_module.info(field).times[1], name, kind == "npy")
end

local at_time = { { "time", type = "number" } }

---Writes one time step of `voxels()`: a .vti with the velocity and every scalar, or a .npy with the velocity.
---@param name string
---@param opts? { time?: number }
function Field:save(name, opts) save(self, 0, name, options.check(at_time, opts, "save").time) end

---@class eddyline.Scalar
local Scalar = field_module.Scalar

---As Field:save, with this scalar alone.
---@param name string
---@param opts? { time?: number }
function Scalar:save(name, opts)
  save(self.field, self.index, name, options.check(at_time, opts, "save").time or self.time)
end

return voxels
