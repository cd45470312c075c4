-- Traced lines, and why they may be empty.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local json = require "eddyline.base.json"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

---@alias eddyline.StopReason
---| "boundary" | "masked" | "stalled" | "closed" | "steps" | "length" | "duration" | "outside" | "crowded"

---@class eddyline.Lines `#lines` is their number.
---@field point_count fun(self: eddyline.Lines, line?: integer): integer
---@field length fun(self: eddyline.Lines, line: integer): number
---@field seed fun(self: eddyline.Lines, line: integer): number[]
---@field stop_reason fun(self: eddyline.Lines, line: integer, at?: "forward"|"backward"): eddyline.StopReason?
---@field values fun(self: eddyline.Lines, name: string, line?: integer): eddyline.Array A row for each point.
---@field marks fun(self: eddyline.Lines, spacing: number): eddyline.Array Rows of points that far apart.
---@field crossings fun(self: eddyline.Lines, axis: integer, level: number): eddyline.Array Rows of x, y, z and line.
---@field close fun(self: eddyline.Lines) Frees it now, as `<close>` does.
local Lines = native.Lines

local explanations = setmetatable({}, { __mode = "k" })

---@return string
function Lines:__tostring() return ("eddyline.Lines: %d lines, %d points"):format(#self, self:point_count()) end

---@param line integer
---@return number[][] points In flow order.
function Lines:points(line) return self:values("position", line or 0):table() end

---@param line integer
---@return number[] times At each point; the seed is at the trace's `time` or `start`.
function Lines:times(line) return self:values("time", line or 0):table() end

---@param line integer
---@return number[] speeds At each point.
function Lines:speeds(line) return self:values("speed", line or 0):table() end

---A copy of the lines with these numbers.
---@param numbers eddyline.Array|integer[]
---@return eddyline.Lines
function Lines:subset(numbers) return native.subset(self, type(numbers) == "table" and array(numbers) or numbers) end

---@class eddyline.ResampleOptions
---@field count? integer Points in each line, evenly spaced from its first point to its last.
---@field spacing? number In place of `count`: the step from the first point on. The last step may be shorter.
---@field by? "length"|"time" What is evenly spaced; by default the length along the line.
---@field arrays? table<string, eddyline.Array> Values at the old points, to interpolate to the new ones.
local resample_options = {
  { "count", type = "integer", min = 2, max = 1 << 30 },
  { "spacing", type = "number", above = 0 },
  { "by", type = "choice", choices = { "length", "time" }, default = "length" },
  { "arrays", type = "table", default = {} },
}

---@param lines eddyline.Lines
---@param arrays table
---@param where string
local function check_point_arrays(lines, arrays, where)
  for _, name in ipairs(value.keys(arrays)) do
    local called = ("%s: array %s"):format(where, value.show(name))
    local rows = #options.check_one({ type = "eddyline.Array" }, arrays[name], called)
    if rows ~= lines:point_count() then
      errors.raise("%s has %d rows, but the lines have %d points", called, rows, lines:point_count())
    end
  end
end

---@param values eddyline.Array
---@param rows eddyline.Array Row numbers that need not be whole.
---@return eddyline.Array
local function interpolate_rows(values, rows)
  local before = rows:floor()
  local share = rows - before
  local low, high = values:gather(before), values:gather(before + share:gt(0))
  return low + share:where((high - low) * share, 0)
end

---A copy with evenly spaced points. Positions, times and speeds are interpolated linearly. Lines keep their numbers and
---stop reasons, a line without points stays so, and each seed moves to a new point beside it.
---@param opts eddyline.ResampleOptions
---@return eddyline.Lines lines
---@return table<string, eddyline.Array> arrays Those of the option `arrays`, at the new points.
function Lines:resample(opts)
  local checked = options.check(resample_options, opts, "resample")
  if (checked.count == nil) == (checked.spacing == nil) then errors.raise("resample: give either count or spacing") end
  check_point_arrays(self, checked.arrays, "resample")
  local lines, rows = native.resample_lines(self, checked.count or 0, checked.spacing or 0, checked.by == "time",
    next(checked.arrays) ~= nil)
  local arrays = {}
  for name, values in pairs(checked.arrays) do arrays[name] = interpolate_rows(values, rows) end
  return lines, arrays
end

---These lines and then those of `other`, which must be of the same field.
---@param other eddyline.Lines
---@return eddyline.Lines
function Lines:join(other) return native.join_lines(self, other) end

---How many ended for each reason.
---@return table<eddyline.StopReason, integer>
function Lines:stop_counts() return json.object((native.tally(self))) end

---@return string? explanation Why most of the lines are empty, and what to try; nil if they are not.
function Lines:explain() return explanations[self] end

---@param names string[]
---@param arrays table<string, eddyline.Array>
---@return string[] heading An array of several columns has "name:0", "name:1" and so on, as in ParaView.
local function csv_heading(names, arrays)
  local heading = { "line", "x", "y", "z", "time", "speed" }
  for _, name in ipairs(names) do
    local _, width = arrays[name]:shape()
    for column = 0, width - 1 do heading[#heading + 1] = width == 1 and name or name .. ":" .. column end
  end
  return heading
end

---Writes VTK polydata (.vtp) or a table (.csv), with time and speed at each point. `ed.open_lines` reads both.
---@param path string
---@param opts? { arrays?: table<string, eddyline.Array> } More values for each point, by name.
function Lines:save(path, opts)
  local arrays = options.check({ { "arrays", type = "table", default = {} } }, opts, "save").arrays
  local kind, names = type(path) == "string" and path:lower():match("%.(%a+)$"), value.keys(arrays)
  local columns = value.map(names, function(name) return arrays[name] end)
  if kind == "vtp" then return native.write_vtp(self, path, names, columns) end
  if kind ~= "csv" then errors.raise("save: lines are written as .vtp or .csv, not as %s", value.show(path)) end
  check_point_arrays(self, arrays, "save")
  local rows <close> = array.columns(self:values("line"), self:values("position"), self:values("time"),
    self:values("speed"), table.unpack(columns))
  native.files.write_csv(path, csv_heading(names, arrays), rows)
end

---@param point number[]
---@param bounds number[]
---@param info eddyline.FieldInfo
---@return boolean
local function is_in_box(point, bounds, info)
  for axis = 1, 3 do
    local low, high, at = bounds[2 * axis - 1], bounds[2 * axis], point[axis]
    if axis == 1 and info.geographic then at = low + (at - low) % 360 end
    if low < high and axis ~= info.flat_axis and not (at >= low and at <= high) then return false end
  end
  return true
end

---@param lines eddyline.Lines
---@param info eddyline.FieldInfo
---@param region number[]? That the lines keep to.
---@return string
local function explain_bad_seeds(lines, info, region)
  local bounds, inside, outside, beyond_region, example = info.bounds, 0, 0, 0, nil
  for i = 1, math.min(#lines, 1000) do
    local seed = lines:stop_reason(i) == "outside" and lines:seed(i)
    if seed and not is_in_box(seed, bounds, info) then
      outside, example = outside + 1, example or seed
    elseif seed and region and not is_in_box(seed, region, info) then
      beyond_region = beyond_region + 1
    elseif seed then
      inside = inside + 1
    end
  end
  if region and beyond_region >= math.max(inside, outside) then
    return ("their seeds are in the field, but outside the region that lines keep to, x %g to %g, y %g to %g, "
      .. "z %g to %g; move them, or widen the region (--region auto takes the whole field)")
      :format(table.unpack(region))
  end
  if inside > outside and (info.cells or info.grid == "points") then
    return "their seeds are in the box, but in no valid cell of the mesh; random seeds, from count, are"
  elseif inside > outside then
    return ("their seeds are in masked cells (%.3g%% of the nodes are valid); random seeds, from count, avoid those")
      :format(100 * info.valid_fraction)
  end
  return ("their seeds%s are outside the field, which spans x %g to %g, y %g to %g, z %g to %g; "
    .. "give seeds in those coordinates")
    :format(example and ", such as " .. value.show(example) .. "," or "", table.unpack(bounds))
end

---@param reason eddyline.StopReason?
---@param lines eddyline.Lines
---@param info eddyline.FieldInfo
---@param opts table
---@return string
local function explain_reason(reason, lines, info, opts)
  if reason == "outside" then return explain_bad_seeds(lines, info, opts.within) end
  if reason == "boundary" then
    return "the flow leaves the box right at their seeds; trace the other direction, or seed further in"
  end
  if reason == "masked" then return "they meet masked cells at once; seed further from the mask" end
  if reason == "duration" then
    return ("no time is left to trace in that direction; the steps run from %g to %g"):format(info.times[1],
      info.times[info.steps])
  end
  if info.valid_fraction == 0 then
    return "every node is invalid (NaN or masked); check the vector, or try another time"
  end
  if info.max_speed == 0 and opts.time == info.times[1] then
    return "the velocity is zero everywhere; check the vector" .. (info.steps > 1 and ", or try a later time" or "")
  end
  if opts.min_speed > 0 then return "the flow is slower than min_speed; lower it" end
  if not reason then return "every cell has an invalid corner, or no flow; check the vector and its mask" end
  return ("the flow is still at their seeds, under a billionth of the top speed (%g); seed where it moves, "
    .. "and check that the top speed is no fill value"):format(info.max_speed)
end

local lines_module = {}

---Lines through given points, for drawing and saving. Their time is the distance along them, and so their speed is 1.
---@param points number[][][]|eddyline.Array A list of lines, each a list of points; or all the points, with `sizes`.
---@param sizes? integer[]|eddyline.Array How many points each line has.
---@return eddyline.Lines
function lines_module.new(points, sizes)
  if type(points) == "table" then
    local all = {}
    for _, line in ipairs(points) do table.move(line, 1, #line, #all + 1, all) end
    sizes = value.map(points, function(line) return #line end)
    points = array(all, { width = 3 })
  end
  return native.lines(points, type(sizes) == "userdata" and sizes or array(sizes or { #points }))
end

---Lines in a field's space, one for each run of equal numbers.
---@param field eddyline.Field
---@param numbers eddyline.Array
---@param points eddyline.Array
---@param times? eddyline.Array
---@param speeds? eddyline.Array
---@return eddyline.Lines
---@return eddyline.Array firsts
function lines_module.of_runs(field, numbers, points, times, speeds)
  local firsts, sizes = numbers:runs()
  return native.lines(points, sizes, times, speeds, field), firsts
end

---Works out, and remembers, why most of the lines are empty.
---@param lines eddyline.Lines
---@param info eddyline.FieldInfo
---@param opts table The trace's.
---@return string? explanation Nil if they are not, or if none was asked for.
function lines_module.diagnose(lines, info, opts)
  local _, empty = native.tally(lines)
  local total, commonest = 0, nil
  for _, reason in ipairs(value.keys(empty)) do
    total = total + empty[reason]
    if not commonest or empty[reason] > empty[commonest] then commonest = reason end
  end
  if 2 * total <= #lines and (#lines > 0 or opts.seeds or opts.count == 0) then return nil end
  local outcome = #lines == 0 and "there are no lines" or ("%d of %d lines are empty"):format(total, #lines)
  explanations[lines] = outcome .. ": " .. explain_reason(commonest, lines, info, opts)
  return explanations[lines]
end

return lines_module
