-- The values of a field along a straight line.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local ground = require "eddyline.analysis.ground"
local integrals = require "eddyline.analysis.integrals"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local plane_frame = require "eddyline.field.recipes.plane_frame"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

require "eddyline.analysis.derive"

local profile = {}

local EVEN_STEPS = 200
local CLOSEST = 1e-9 -- of the line; crossings that are nearer together are one

---@class eddyline.ProfileOptions
---@field from number[]
---@field to number[]
---@field count? integer Of evenly spaced points. By default 201, and one more wherever the line changes cells.
---@field scalars? string[] Names or formulas, as `derive` takes; by default all of the field's own scalars.
---@field time? number By default the first step.
---@field explain? boolean False posts no notice about a line that leaves the flow.
local declarations = {
  { "from", type = "numbers", required = true }, { "to", type = "numbers", required = true },
  { "count", type = "integer", min = 2, max = 10000000 }, { "scalars", type = "list" }, { "time", type = "number" },
  { "explain", type = "boolean", default = true },
}

---A row for each point, with NaN where there is no value. Each scalar is there too, under its name.
---@class eddyline.Profile
---@field distance eddyline.Array From the start; on a map, in metres.
---@field position eddyline.Array
---@field velocity? eddyline.Array Unless the field has only scalars.
---@field [string] eddyline.Array

---The key of a scalar in a profile.
---@param name string
---@return string
function profile.key(name)
  return value.find({ "distance", "position", "velocity" }, name) and name .. " (scalar)" or name
end

---Even steps, and the crossings of cells, so that the thinnest cells are resolved too.
---@param field eddyline.Field
---@param ends eddyline.Array
---@return eddyline.Array shares
local function resolving_shares(field, ends)
  local all <close> = array.stack(native.line_crossings(field, ends), array.range(0, 1, EVEN_STEPS + 1))
  local sorted = all:gather(all:order())
  local kept = array.stack(sorted:rows(2, #sorted) - sorted:rows(1, #sorted - 1), array { 1 }):gt(CLOSEST)
  local shares = sorted:filter(kept)
  shares:set(1, 0)
  return shares
end

---That of a section is the true one, in the axes of the field that it was taken from.
---@param field eddyline.Field
---@param points eddyline.Array
---@param time number?
---@return eddyline.Array
local function velocity_at(field, points, time)
  if not field_module.info(field).section then return field:sample(points, time) --[[@as eddyline.Array]] end
  local rows <close> = plane_frame.velocities(field, time or field_module.info(field).times[1])
  local columns = {} ---@type eddyline.Array[]
  for axis = 1, 3 do
    columns[axis] = field:scalar("component", { values = rows:column(axis) }):sample(points) --[[@as eddyline.Array]]
  end
  return array.columns(table.unpack(columns))
end

---@class eddyline.Field
local Field = native.Field

---The velocity and the scalars along the line between two points.
---@param opts eddyline.ProfileOptions
---@return eddyline.Profile
function Field:profile(opts)
  local info = field_module.info(self)
  opts = options.check(declarations, opts, "profile")
  local from, to = integrals.vector(self, opts.from, "profile: from"), integrals.vector(self, opts.to, "profile: to")
  if value.equal(from, to) then errors.raise("profile: the line starts and ends at %s", value.show(from)) end
  field_module.prepare(self)
  local ends = array { from, to }
  local shares = opts.count and array.range(0, 1, opts.count) or resolving_shares(self, ends)
  local position = shares * array { vec.sub(to, from) } + array { from }
  position:set(#position, table.unpack(to))
  local _, measure = ground.of_line(ground.of(self), from, to)
  local steps <close> = native.line_integrals(self, nil, measure, position)
  local found = { position = position, distance = array.stack(array { 0 }, steps:column(1):running_sum()) }
  if self:has_velocity() then found.velocity = velocity_at(self, position, opts.time) end
  for _, name in ipairs(opts.scalars or info.scalars) do
    options.check_one({ type = "string" }, name, "profile: a scalar")
    local scalar = value.find(info.scalars, name) and self:scalar(name) or self:derive(name)
    found[profile.key(name)] = scalar:sample(position, opts.time) --[[@as eddyline.Array]]
  end
  if opts.explain then
    integrals.tell_of_outside(self, "line", integrals.along(self, ends, opts.time).outside, "has no values")
  end
  return found
end

return profile
