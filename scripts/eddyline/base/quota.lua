-- The budget of a scene that may come from a stranger. It is far above what real figures need, and it refuses endless
-- work before that work starts. docs/scenes.md lists the limits.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"

---@class eddyline.Quota
---@field block_bytes number Of one allocation.
---@field total_bytes number That one stage may add.
---@field particle_steps number Of one FTLE, or one release of particles.
---@field line_points number Of one tracing.
---@field samples number The pixels of a picture, times the samples of each.
---@field frames number Of a film.
---@field seconds number That the commands may take, or one computation, at their pace so far.
---@field advice string

local quota = {
  lifted = false, -- by the user, for every scene
}

local ADVICE = "if you trust the scene, pass --unlimited, or choose Lift the budget in the window"

---@param data_bytes number The size of the files that the scene reads. Large data is the user's own, and earns room.
---@return eddyline.Quota
function quota.new(data_bytes)
  local block_bytes = 1.5e9 + 32 * data_bytes
  return { block_bytes = block_bytes, total_bytes = 3 * block_bytes, particle_steps = 5e10, line_points = 1e8,
    samples = 2e9, frames = 20000, seconds = 3600, advice = ADVICE }
end

---By coroutine. The engine's limits are those of the latest to enter, while any is inside.
---@type table<thread, eddyline.Quota>
local in_force = setmetatable({}, { __mode = "k" })

---For `local _ <close> = quota.enter(limits)`: they hold until the block ends.
---@param limits eddyline.Quota?
---@return table?
function quota.enter(limits)
  local thread = coroutine.running()
  if not limits or quota.lifted or in_force[thread] == limits then return nil end
  local outer = in_force[thread]
  in_force[thread] = limits
  native.set_quota(limits)
  return setmetatable({}, { __close = function()
    in_force[thread] = outer
    native.set_quota(outer or select(2, next(in_force)))
  end })
end

---@param kind string A key of eddyline.Quota.
---@return number limit
function quota.limit(kind)
  local limits = not quota.lifted and in_force[coroutine.running()]
  return limits and limits[kind] or math.huge
end

---Raises if an amount is past its limit.
---@param kind string A key of eddyline.Quota.
---@param amount number
---@param what string Such as "frames".
function quota.admit(kind, amount, what)
  if amount <= quota.limit(kind) then return end
  errors.raise("this needs about %.2g %s, and a scene's budget is %.2g; %s", amount, what, quota.limit(kind), ADVICE)
end

return quota
