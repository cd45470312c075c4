-- Preparing measured fields: smoothing, and turning pixels and frames into lengths and times.
local derived = require "eddyline.field.recipes.derived"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local progress = require "eddyline.base.progress"
local quota = require "eddyline.base.quota"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---@class eddyline.Field
local Field = native.Field

---The velocity and the scalars under a Gaussian filter. Invalid nodes stay so, and add nothing to their neighbours.
---@param opts? { cells?: number } The filter's standard deviation (1).
---@return eddyline.Field
function Field:smooth(opts)
  local info = field_module.info(self)
  opts = options.check({ { "cells", type = "number", above = 0, max = 50, default = 1 } }, opts, "smooth")
  local visits = info.dims and 12 * opts.cells or 16 * opts.cells ^ 2
  quota.admit("particle_steps", info.nodes * visits, "steps of smoothing")
  local _ <close> = progress.stage("smooth")
  return derived.adopt(native.smooth_field(self, opts), self, { smooth = opts },
    ("smoothed over %g cell%s"):format(opts.cells, opts.cells == 1 and "" or "s"))
end

---@param unit string?
---@return boolean
local function is_pixels(unit) return unit ~= nil and (unit:lower():find("^pix") or unit:lower():find("^px")) ~= nil end

---@param info eddyline.FieldInfo
---@param opts table
---@return table changes To the units, as the engine takes them.
local function scaled_units(info, opts)
  local units = info.units
  local changes = { undated = opts.time ~= nil and opts.time ~= 1 }
  local length = opts.unit or opts.length and is_pixels(units.axes[info.flat_axis == 1 and 2 or 1]) and "m"
  if length and native.unit_ratio(units.velocity or "", "m/s") then
    errors.raise("scaled: the velocity is in %s already, so it takes no other unit", units.velocity)
  end
  if length then
    changes.x_unit, changes.y_unit, changes.z_unit = length, length, length
    local interval = opts.time and "s" or (units.velocity or ""):match("/(.+)") or "frame"
    changes.velocity_unit = length .. "/" .. interval
    if opts.time then changes.time_unit, changes.seconds = "s", 1 end
  elseif is_pixels(units.velocity) and opts.time then
    changes.velocity_unit, changes.time_unit, changes.seconds = "px/s", "s", 1
  end
  return changes
end

---Multiplies positions by `length`, times by `time`, and so velocities by length / time. For a measurement in pixels
---and frames, these are the size of a pixel and the seconds between the two frames.
---@param opts { length?: number, time?: number, unit?: string } `unit` is that of `length`; for a file in pixels, "m".
---@return eddyline.Field
function Field:scaled(opts)
  local info = field_module.info(self)
  opts = options.check({ { "length", type = "number", min = 1e-15, max = 1e15 },
    { "time", type = "number", min = 1e-15, max = 1e15 }, { "unit", type = "string" } }, opts, "scaled")
  if not (opts.length or opts.time) then errors.raise("scaled: give length, time or both") end
  if info.geographic or info.map_factors then
    errors.raise("scaled: %s is on a map or in polar coordinates, which cannot be scaled", info.name)
  end
  local length, time = opts.length or 1, opts.time or 1
  local made = native.scaled(self, value.merge(scaled_units(info, opts), { length = length, time = time }))
  derived.adopt(made, self, { scaled = opts })
  if info.section then
    field_module.info(made).section = value.merge(info.section, { origin = vec.scale(info.section.origin, length) })
  end
  return made
end
