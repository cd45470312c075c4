-- The positions and velocities of a section's nodes in the field that it was taken from.
local array = require "eddyline.base.array"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local plane_frame = {}

---@param rows eddyline.Array
---@param axes number[][]
---@return eddyline.Array sum Of each column times its axis.
local function combine(rows, axes)
  return rows:column(1) * axes[1] + rows:column(2) * axes[2] + rows:column(3) * axes[3]
end

---@param section eddyline.Section
---@param velocity number[] In the section's components.
---@return number[] velocity In the true ones.
function plane_frame.outward(section, velocity)
  return combine(array { velocity }, section.frame):table()[1] --[[@as number[] ]]
end

---@param field eddyline.Field
---@return eddyline.Array positions Those of `nodes()`, unless the field is an oblique section.
function plane_frame.positions(field)
  local section = field_module.info(field).section
  if not (section and section.oblique) then return field:nodes() end
  local nodes <close> = field:nodes()
  return combine(nodes, section.axes) + section.origin
end

---@param field eddyline.Field
---@param time number
---@return eddyline.Array velocities Of a section, with the component that leaves the plane.
function plane_frame.velocities(field, time)
  local info = field_module.info(field)
  field_module.need_velocity(field, "u, v or w")
  local rows = native.volume_to_array(field, native.volume(field, 0, time))
  if not info.section then return rows end
  if info.section.oblique then rows = combine(rows, info.section.frame) end
  local index = value.find(info.scalars, "out_of_plane")
  if not index then return rows end
  local across <close> = native.volume_to_array(field, native.volume(field, index, time))
  return rows + across * info.section.frame[info.flat_axis]
end

return plane_frame
