-- The units that measurements are given in. They are the file's own where those of its axes and its velocity agree,
-- and otherwise metres and seconds.
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local vec = require "eddyline.base.vec"

---@class eddyline.Ground
---@field length number[] Of a unit of each coordinate.
---@field speed number[] Of a unit of each component of the velocity.
---@field length_unit? string
---@field speed_unit? string
---@field level_unit? string Of z, if that is no length, as a pressure is not. It may be empty.

local ground = {}

---@param field eddyline.Field
---@return eddyline.Ground
function ground.of(field)
  local info = field_module.info(field)
  local units = info.units
  local metres, speed, levels = native.unit_sizes(field)
  local rates = vec.scale(units.rates, 1 / (units.seconds or 1))
  local across = metres[1] > 0 and metres[1] or metres[2]
  local axis_unit = units.axes[info.flat_axis == 1 and 2 or 1]
  local found =
    { length = { 1, 1, 1 }, length_unit = axis_unit ~= "" and axis_unit or nil, speed_unit = units.velocity }
  local disagree = math.abs(rates[1] - 1) > 1e-9 or metres[2] > 0 and metres[2] ~= across
  if across > 0 and (levels or info.map_factors or disagree) then
    found.length = { across, metres[2] > 0 and metres[2] or across, across }
    found.length_unit = "m"
    if speed > 0 then found.speed_unit = "m/s" end
    if levels then found.length[3] = metres[3] > 0 and metres[3] or 1 end
  end
  if levels and metres[3] == 0 and info.flat_axis ~= 3 then found.level_unit = units.axes[3] end
  found.speed = vec.times(rates, found.length)
  if speed == 0 and not levels then found.speed = vec.scale(found.speed, 1 / found.speed[1]) end
  return found
end

local POWERS = { "", "²", "³" }

---The unit of a length, or a velocity, times some more lengths.
---@param of eddyline.Ground
---@param lengths integer
---@param opts? { speed?: boolean, levels?: boolean } With `levels`, one of the lengths is along z.
---@return string? unit Nil if the file does not say.
function ground.unit(of, lengths, opts)
  opts = opts or {}
  local length, level = of.length_unit, opts.levels and of.level_unit
  if not length or level == "" or opts.speed and not of.speed_unit then return nil end
  local factors, per = {}, ""
  if level then lengths = lengths - 1 end
  if opts.speed then
    local travelled, time = of.speed_unit:match("^(.-)(/.+)$")
    if travelled == length then
      lengths, per = lengths + 1, time
    else
      factors[1] = "(" .. of.speed_unit .. ")"
    end
  end
  factors[#factors + 1] = lengths > 0 and length .. POWERS[lengths] or nil
  factors[#factors + 1] = level or nil
  return table.concat(factors, " ") .. per
end

---The unit of distances from one point towards another. Where z is no length they are horizontal, unless the line is
---vertical.
---@param of eddyline.Ground
---@param from number[]
---@param to number[]
---@return string? unit
---@return eddyline.Ground measure That gives those distances.
function ground.of_line(of, from, to)
  if not of.level_unit then return of.length_unit, of end
  if from[1] == to[1] and from[2] == to[2] then return of.level_unit ~= "" and of.level_unit or nil, of end
  return of.length_unit, { length = { of.length[1], of.length[2], 0 }, speed = of.speed }
end

return ground
