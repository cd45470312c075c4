-- Where there is flow, as voxels that rays can be sent through.
local ed = require "eddyline"
local pool = require "eddyline.workflows.lines.pool"
local shape = require "eddyline.workflows.common.shape"
local tracing = require "eddyline.workflows.common.tracing"

local value, vec = ed.value, ed.vec

---@class eddyline.Body
---@field filled eddyline.Array
---@field dims integer[]
---@field low eddyline.Vec
---@field size eddyline.Vec Of a voxel.
---@field flat integer? Along this axis it is one voxel, with the flow in its middle.
local Body = {}

local VOXELS, STRAYS = 40000, 4000

---@param scene eddyline.Scene
---@return eddyline.Body
function Body.new(scene)
  local field, p = scene.field, scene.params
  local flat, box, seen = shape.flat_axis(field, p), shape.box(field, p), shape.sides(field, p, p.stretch)
  local low, sides = vec.corners(box), vec.sides(box)
  if flat then
    seen[flat], sides[flat] = 1, shape.longest_side(field, p, p.stretch) / math.abs(p.stretch[flat])
    low[flat] = vec.center(box)[flat] - sides[flat] / 2
  end
  local side = (seen[1] * seen[2] * seen[3] / VOXELS) ^ (flat and 1 / 2 or 1 / 3)
  local dims = value.map(seen, function(length, axis)
    return axis == flat and 1 or math.ceil(value.clamp(length / side, 4, 1000))
  end)
  local size, filled = vec.over(sides, dims), tracing.flows_at(field, p, ed.array.voxels(low, sides, dims))
  if filled:summary().min > 0 then
    return { filled = ed.array { 1 }, dims = { 1, 1, 1 }, low = low, size = sides, flat = flat }
  end
  -- Flow that is thinner than a voxel may miss the centres.
  filled:add_at(ed.geometry.cells(pool.seeds(field, p, STRAYS, p.seed), low, size, dims), 1)
  return { filled = filled:convert("uint8"), dims = dims, low = low, size = size, flat = flat }
end

---How much of each ray, in steps of its direction, lies in the flow; or, with `shares`, the step by which that share
---of it has passed.
---@param self eddyline.Body
---@param origins eddyline.Array
---@param directions eddyline.Array
---@param shares? eddyline.Array
---@return eddyline.Array
function Body.pierce(self, origins, directions, shares)
  return ed.geometry.pierce { filled = self.filled, dims = self.dims, origins = (origins - self.low) / self.size,
    directions = directions / self.size, shares = shares }
end

---Moves points to just before where they would leave the flow for good.
---@param self eddyline.Body
---@param points eddyline.Array
---@param directions eddyline.Array
---@return eddyline.Array
function Body.leave(self, points, directions)
  directions = directions * vec.sub({ 1, 1, 1 }, vec.axis(self.flat or 0))
  local steps = Body.pierce(self, points, directions, ed.array(#points) + 0.99)
  return points + directions * steps:isfinite():where(steps, 0)
end

return Body
