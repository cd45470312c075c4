-- Traced lines as a table of positions at even times, in which many particles can be looked up at once.
local ed = require "eddyline"

local paths = {}

local SAMPLES = 48 -- of each line

---@class eddyline.Paths
---@field points eddyline.Array SAMPLES rows for each line.
---@field from eddyline.Array The time at which each line begins.
---@field to eddyline.Array
---@field kept eddyline.Array Their numbers among the traced lines, of which those that last no time are left out.
---@field wraps boolean x is a longitude that goes all the way round.

---@param field eddyline.Field
---@param lines eddyline.Lines
---@return eddyline.Paths
function paths.new(field, lines)
  local even <close> = lines:resample { count = SAMPLES, by = "time" }
  local numbers, times = even:values("line"), even:values("time")
  local firsts, sizes = numbers:runs()
  firsts = firsts:filter(sizes:eq(SAMPLES))
  firsts = firsts:filter(times:gather(firsts + (SAMPLES - 1)):gt(times:gather(firsts)))
  local rows = (firsts + ed.array.range(0, SAMPLES - 1, SAMPLES):transpose()):reshape(1)
  return { points = even:values("position"):gather(rows), from = times:gather(firsts),
    to = times:gather(firsts + (SAMPLES - 1)), kept = numbers:gather(firsts), wraps = field:info().wraps }
end

---@param all eddyline.Paths
---@param rows eddyline.Array Of some of the lines.
---@param times eddyline.Array A row of times for each of those. Beyond a line's ends, its particle stays there.
---@return eddyline.Array points For each of the times in turn.
function paths.at(all, rows, times)
  local from, to = all.from:gather(rows), all.to:gather(rows)
  local place = ((times - from) / (to - from)):max(0):min(1) * (SAMPLES - 1)
  local sample = place:floor():min(SAMPLES - 2)
  local before = (sample + (rows - 1) * SAMPLES + 1):reshape(1)
  local start = all.points:gather(before)
  local step = all.points:gather(before + 1) - start
  if all.wraps then step = step - (step:column(1) / 360 + 0.5):floor() * { 360, 0, 0 } end
  return start + step * (place - sample):reshape(1)
end

return paths
