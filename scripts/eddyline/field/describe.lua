-- A field's public description. Of a field that stays on disk, it takes a pass over the slabs.
local components = require "eddyline.field.components"
local field_module = require "eddyline.field"
local json = require "eddyline.base.json"
local native = require "eddyline.native"
local slabs = require "eddyline.field.slabs"
local value = require "eddyline.base.value"

---@class eddyline.FieldInfo
---@field components string[] Of its vectors and tensors, such as "B_x", and their magnitudes, such as "B".

---@class eddyline.Units
---@field components table<string, string>

---@class eddyline.Field
local Field = native.Field

---What `eddyline info --json` prints.
---@return eddyline.FieldInfo
function Field:info()
  local info = field_module.info(self)
  if not info.max_speed then
    local found = slabs.survey(self, info.times[1])
    info.max_speed, info.valid_fraction = found.max_speed, found.valid_fraction
  end
  local copy = value.copy(value.merge(info, { times = false }))
  copy.times = table.move(info.times, 1, #info.times, 1, {}) -- they may be thousands
  copy.components, copy.units.components = components.names(self), json.object {}
  for _, one in ipairs(components.list(self)) do copy.units.components[one.name] = one.unit end
  return copy
end
