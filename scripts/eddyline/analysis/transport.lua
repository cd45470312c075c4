-- What the flow does to particles over time: where it takes them, the FTLE, and streaklines.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local lines_module = require "eddyline.field.lines"
local losses = require "eddyline.field.losses"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local progress = require "eddyline.base.progress"
local quota = require "eddyline.base.quota"
local scalar = require "eddyline.field.scalar"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

local transport = {}

---@type eddyline.Declaration
transport.STEP = { "step", type = "number", min = 1e-3, max = 1e3, default = 1 }

---@param field eddyline.Field
---@return number
local function longest_side(field)
  local info = field_module.info(field)
  return math.max(table.unpack(value.map(vec.times(vec.sides(info.bounds), info.stretch), function(side)
    return math.abs(side)
  end)))
end

---The time to cross the box at the mean speed, or a tenth of a map that goes round the globe. Of a series, at most
---half, towards the side of `start` that has more.
---@param field eddyline.Field
---@param start number
---@return number
function transport.usual_duration(field, start)
  local info = field_module.info(field)
  local first, last = info.times[1], info.times[info.steps]
  local points = field:random_points { count = 4000, time = start }
  local pace = (field:drift(points, field:sample(points, start)) * info.stretch):norm():summary().mean
  local crossing = pace > 0 and tonumber(("%.1g"):format(longest_side(field) / pace / (info.wraps and 10 or 1)))
  if info.steps == 1 then return crossing or 1 end
  return math.min(crossing or math.huge, (last - first) / 2) * (last - start >= start - first and 1 or -1)
end

---@param field eddyline.Field
---@param start number
---@param duration number
---@param where string
local function check_span(field, start, duration, where)
  local times = field_module.info(field).times
  local slack = 1e-9 * (times[#times] - times[1])
  for _, time in ipairs(#times > 1 and { start, start + duration } or {}) do
    if time < times[1] - slack or time > times[#times] + slack then
      errors.raise("%s: it would run from %.12g to %.12g, but the field's time steps are from %.12g to %.12g", where,
        start, start + duration, times[1], times[#times])
    end
  end
end

---@param field eddyline.Field
---@param opts eddyline.DeriveOptions
---@return eddyline.Scalar
function transport.ftle(field, opts)
  field_module.load(field)
  local seeds = opts.nodes and field_module.adopt(native.resample(field, opts.nodes), field_module.info(field).name)
    or field:grid()
  field_module.inherit(seeds, field)
  if opts.duration == 0 then errors.raise("ftle: the duration cannot be 0") end
  if opts.time and opts.duration then check_span(field, opts.time, opts.duration, "ftle") end
  return scalar.computed(seeds, "ftle", opts.time, function(start)
    local duration = opts.duration or transport.usual_duration(field, start)
    check_span(field, start, duration, "ftle")
    local _ <close> = progress.stage("ftle")
    local exponents, met = native.ftle(field, seeds, { start = start, duration = duration, step = opts.step })
    losses.tell_of_gaps(field, met)
    losses.tell_of_empty_start(field, met, start)
    losses.tell_of_early_ends(field, met, duration)
    return exponents
  end)
end

---@class eddyline.Field
local Field = native.Field

---The FTLE's default duration: the time to cross the box at the mean speed, and at most half of a series. It is
---negative if more of the series lies before `start` than after it.
---@param start? number By default the first step.
---@return number
function Field:usual_duration(start)
  start = options.check_one({ type = "number" }, start or field_module.info(self).times[1], "usual_duration: the start")
  return transport.usual_duration(self, start)
end

---@param field eddyline.Field
---@param points eddyline.Array
---@param opts table
---@param releases? eddyline.Array
---@return eddyline.Array
local function advect(field, points, opts, releases)
  field_module.need_velocity(field, "following particles")
  local ends, met = native.advect(field, points, opts, releases)
  losses.tell_of_gaps(field, met)
  return ends
end

local advect_options =
  { { "start", type = "number" }, { "duration", type = "number", required = true }, transport.STEP }

---Where the flow takes some points in a time, which may be negative; NaN for those that leave it or meet a mask.
---@param points eddyline.Array|number[][]
---@param opts { start?: number, duration: number, step?: number }
---@return eddyline.Array
function Field:advect(points, opts)
  opts = options.check(advect_options, opts, "advect")
  opts.start = opts.start or field_module.info(self).times[1]
  check_span(self, opts.start, opts.duration, "advect")
  return advect(self, field_module.points(self, points, "advect: point"), opts)
end

---@class eddyline.StreakOptions
---@field seeds number[][]|eddyline.Array
---@field time? number The instant that they show; by default the last step.
---@field start? number When the dye is turned on; by default the first step, or in a steady field a crossing earlier.
---@field spacing? number The widest gap between particles, in world units; by default 1/300 of the box.
---@field max_points? integer About the most that each line gets (4000).
---@field step? number As for the FTLE.
local streak_options = {
  { "seeds", type = "any", required = true }, { "time", type = "number" }, { "start", type = "number" },
  { "spacing", type = "number", above = 0 }, { "max_points", type = "integer", min = 2, max = 1000000, default = 4000 },
  transport.STEP,
}

---Rows of the seed's number, the share of the time by which the particle was released, and where it is now.
---@param field eddyline.Field
---@param opts table
---@param numbers eddyline.Array
---@param shares eddyline.Array
---@return eddyline.Array
local function release(field, opts, numbers, shares)
  return array.columns(numbers, shares,
    advect(field, opts.seeds:gather(numbers), opts, shares * opts.duration + opts.start))
end

---Cuts each gap in two, four or eight, by how many times too wide it is. The halves come first.
---@param newer eddyline.Array
---@param older eddyline.Array
---@param excess eddyline.Array
---@return eddyline.Array numbers
---@return eddyline.Array shares
local function fill_gaps(newer, older, excess)
  local numbers, shares = {}, {}
  for i, eighths in ipairs { 4, 2, 6, 1, 3, 5, 7 } do
    local wide = excess:gt(i == 1 and 1 or i <= 3 and 1.8 or 3.6):find()
    numbers[i] = newer:column(1):gather(wide)
    shares[i] = (newer:column(2) + (older:column(2) - newer:column(2)) * (eighths / 8)):gather(wide)
  end
  return array.stack(table.unpack(numbers)), array.stack(table.unpack(shares))
end

local ROUNDS = 6

---Streaklines: the dye from some seeds, newest first. More particles are released where it stretches. A line's
---time is that of the release, and it breaks where the dye is lost or too thin to follow.
---@param opts eddyline.StreakOptions
---@return eddyline.Lines lines
---@return eddyline.Array seeds The number of each line's.
function Field:streaklines(opts)
  local info = field_module.info(self)
  opts = options.check(streak_options, opts, "streaklines")
  opts.seeds, opts.time = field_module.points(self, opts.seeds, "streaklines: seed"),
    opts.time or info.times[info.steps]
  opts.start = opts.start or info.steps > 1 and info.times[1] or opts.time - transport.usual_duration(self, opts.time)
  opts.duration = opts.time - opts.start
  if opts.duration < 0 then errors.raise("streaklines: the start, %g, is after the time, %g", opts.start, opts.time) end
  check_span(self, opts.start, opts.duration, "streaklines")
  quota.admit("line_points", #opts.seeds * opts.max_points, "points along streaklines")
  local spacing, each = opts.spacing or longest_side(self) / 300, math.min(opts.max_points, 129)
  local index = array.range(0, #opts.seeds * each - 1, #opts.seeds * each)
  local rows, joined = release(self, opts, (index / each):floor() + 1, 1 - index % each / (each - 1)), array(0)
  for round = 1, #rows > 0 and ROUNDS or 0 do
    local newer, older = rows:rows(1, #rows - 1), rows:rows(2)
    local gaps = ((older:column(3, 5) - newer:column(3, 5)) * info.stretch):norm()
    local same = newer:column(1):eq(older:column(1))
    local frayed = newer:column(3):isfinite():ne(older:column(3):isfinite()) * (round <= 2 and 1 or 0)
    local numbers, shares = fill_gaps(newer, older, same * frayed:where(8, gaps / spacing))
    joined = same * gaps:lt(5 * spacing)
    local room = #opts.seeds * opts.max_points - #rows
    if #numbers == 0 or round == ROUNDS or room <= 0 then break end
    room = math.min(room, #numbers)
    rows = array.stack(rows, release(self, opts, numbers:rows(1, room), shares:rows(1, room)))
    rows = rows:gather((rows:column(1) * 2 - rows:column(2)):order())
  end
  local kept = rows:column(3):isfinite():find()
  local pieces = array.stack(array { 1 }, 1 - joined):running_sum():gather(kept)
  rows = rows:gather(kept)
  local speeds = self:sample(rows:column(3, 5), opts.time):norm()
  local lines, firsts = lines_module.of_runs(self, pieces, rows:column(3, 5),
    rows:column(2) * opts.duration + opts.start,
    speeds:isfinite():where(speeds, 0))
  return lines, rows:column(1):gather(firsts):convert("int32")
end

return transport
