-- The mean over time, and the covariances of the velocity.
local derived = require "eddyline.field.recipes.derived"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local progress = require "eddyline.base.progress"
local value = require "eddyline.base.value"

---@class eddyline.Field
local Field = native.Field

local ADDED = { "uu", "uv", "uw", "vv", "vw", "ww", "samples" }

---@param info eddyline.FieldInfo
---@param opts table
---@return integer first
---@return integer last
local function choose_steps(info, opts)
  local times = info.times
  local from = opts.start or times[1]
  local to = opts.duration and from + opts.duration or math.max(times[#times], from)
  local first, last = 1, #times
  local rounding = 1e-4 * (times[last] - times[1]) / last -- times are often stored as floats
  while first <= last and times[first] < from - rounding do first = first + 1 end
  while last >= first and times[last] > to + rounding do last = last - 1 end
  if first > last then
    errors.raise("mean: no step lies from %.12g to %.12g; the steps run from %.12g to %.12g", from, to, times[1],
      times[#times])
  end
  return first, last
end

---@param times number[]
---@param first integer
---@param last integer
---@return boolean uneven By more than months differ.
local function are_uneven(times, first, last)
  local least, most = math.huge, 0
  for step = first + 1, last do
    local interval = times[step] - times[step - 1]
    least, most = math.min(least, interval), math.max(most, interval)
  end
  return most > 1.2 * least
end

---@param mean eddyline.Field
---@param info eddyline.FieldInfo The original's.
---@param count integer
---@param gaps eddyline.MeanGaps
local function tell_of_gaps(mean, info, count, gaps)
  if count == 1 then field_module.add_notice(mean, "the mean is of a single step, so its covariances are 0") end
  if gaps.empty_steps > 0 then
    field_module.add_notice(mean, ("the mean leaves out %d of the %d steps, in which no node has a value")
      :format(gaps.empty_steps, count))
  end
  if gaps.partial_nodes > 0 then
    field_module.add_notice(mean, ("%.3g%% of the nodes lack a value in some steps, and are averaged over the others "
      .. '(%d at the fewest); the scalar "samples" counts them')
      :format(100 * gaps.partial_nodes / info.nodes, gaps.fewest))
  end
  local replaced = {}
  for _, name in ipairs(ADDED) do replaced[#replaced + 1] = value.find(info.scalars, name) and name or nil end
  if replaced[1] then
    field_module.add_notice(mean, ("the mean's own %s replace the file's"):format(table.concat(replaced, ", ")))
  end
end

---The mean over the steps, each with the same weight. The scalars are averaged too. It adds the covariances of the
---velocity (over n, not n - 1) as `uu`, `uv` and so on, and `samples`, the number of steps in which a node has a value.
---@param opts? { start?: number, duration?: number } Only the steps in that time count, both ends included.
---@return eddyline.Field
function Field:mean(opts)
  local info = field_module.info(self)
  opts = options.check({ { "start", type = "number" }, { "duration", type = "number", min = 0 } }, opts, "mean")
  local first, last = choose_steps(info, opts)
  local count, unit = last - first + 1, info.units.velocity
  local _ <close> = progress.stage("mean")
  local mean, gaps = native.mean(self, { first = first, count = count,
    squared_unit = unit == "m/s" and "m²/s²" or unit and ("(%s)²"):format(unit),
    frame = info.section and derived.flatten(info.section.frame) })
  derived.adopt(mean, self, { mean = opts }, count > 1 and ("mean of %d steps, %s%s to %s")
    :format(count - gaps.empty_steps, info.units.calendar and "" or "t = ",
      derived.time(info, info.times[first]), derived.time(info, info.times[last]))
    or info.steps > 1 and derived.time(info, info.times[first]) or nil)
  if info.steps > 1 then
    derived.settle(mean, { from = info.times[first], to = info.times[last], clock = info.units })
  end
  tell_of_gaps(mean, info, count, gaps)
  if are_uneven(info.times, first, last) then
    field_module.add_notice(mean, "the steps are unevenly spaced, and the mean gives each the same weight")
  end
  return mean
end
