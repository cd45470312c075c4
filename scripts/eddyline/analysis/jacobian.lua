-- The Jacobian of the velocity at points.
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

---A mesh's gradients are found for all its nodes at once, so those of the last time asked for are kept.
---@type table<eddyline.Field, { time: number, gradients: userdata }>
local kept = setmetatable({}, { __mode = "k" })

---@param field eddyline.Field
---@param velocity eddyline.Volume
---@param time number
---@return userdata? gradients Nil on a grid, which needs none.
local function node_gradients(field, velocity, time)
  local grid = field_module.info(field).grid
  if grid == "uniform" or grid == "rectilinear" then return nil end
  local record = kept[field]
  if not record or record.time ~= time then
    record = { time = time, gradients = native.node_gradients(field, velocity) }
    kept[field] = record
  end
  return record.gradients
end

---@param field eddyline.Field
---@param points eddyline.Array
---@param time number
---@return eddyline.Array
local function jacobian_rows(field, points, time)
  field_module.need_velocity(field, "jacobian")
  local velocity <close> = native.volume(field, 0, time)
  return native.jacobian(field, velocity, points, node_gradients(field, velocity, time))
end

---@class eddyline.Field
local Field = native.Field

---The Jacobian of the velocity, with a row of nine for each point: du/dx, du/dy, du/dz, dv/dx and so on, or NaN where
---there is none. It is the gradient that the derived scalars come from, so on a map it is per true length towards
---east and north. Given one point `{x, y, z}`, it returns a list of the matrix's three rows, or nil.
---@param points eddyline.Array|eddyline.Lines|number[][]
---@param opts? { time?: number } By default the first step.
---@return eddyline.Array
---@overload fun(self: eddyline.Field, point: number[], opts?: { time?: number }): number[][]?
function Field:jacobian(points, opts)
  local info = field_module.info(self)
  local time = options.check({ { "time", type = "number" } }, opts, "jacobian").time or info.times[1]
  field_module.load(self)
  if value.type(points) == "eddyline.Lines" then
    ---@cast points eddyline.Lines
    local positions <close> = points:values("position")
    return jacobian_rows(self, positions, time)
  end
  if type(points) ~= "table" or type(points[1]) ~= "number" then
    return jacobian_rows(self, field_module.points(self, points, "jacobian: point"), time)
  end
  local row = jacobian_rows(self, field_module.points(self, { points }, "jacobian: point"), time)
  if row:summary().count < 9 then return nil end
  return row:reshape(3):table()
end
