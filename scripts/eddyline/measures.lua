-- The shapes of lines, and the distances between them.
local native = require "eddyline.native"
local options = require "eddyline.options"
local value = require "eddyline.value"

---@class eddyline.Lines
local Lines = native.Lines

---@return eddyline.Array curvature At each point.
---@return eddyline.Array torsion Positive on a right-handed helix, and 0 where a line is straight.
function Lines:bending()
  local both <close> = native.measure_lines(self, true)
  return both:column(1), both:column(2)
end

---@class eddyline.LineMeasures Each has a row for each line.
---@field length eddyline.Array
---@field duration eddyline.Array
---@field curvature eddyline.Array The mean over its length.
---@field torsion eddyline.Array The mean of its size.
---@field turning eddyline.Array The sum of its angles, in radians.
---@field linear_entropy eddyline.Array From 0 to 1, for an even speed.
---@field angular_entropy eddyline.Array From 0 to 1, for an even rate of turning; 0 if it is straight.

---@return eddyline.LineMeasures
function Lines:measures()
  local rows <close>, found = native.measure_lines(self, false), {}
  for column, name in ipairs(native.line_measures) do found[name] = rows:column(column) end
  return found
end

local distance_options = {
  { "metric", type = "choice", choices = { "mcp", "frechet" }, default = "mcp" },
  { "to", type = "eddyline.Lines" },
  { "samples", type = "integer", min = 2, max = 256, default = 64 },
}

---A row for each line, and a column for each of `to` (by default, these lines); NaN for empty ones.
---@param opts? { metric?: "mcp"|"frechet", to?: eddyline.Lines, samples?: integer } The mean closest point distance,
---taken both ways, or the discrete Fréchet distance, between `samples` points (64) evenly spaced along each.
---@return eddyline.Array
function Lines:distances(opts)
  opts = value.merge({ to = self }, options.check(distance_options, opts, "distances"))
  return native.measure_lines(self, opts.to, opts.metric, opts.samples)
end
