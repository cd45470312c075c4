-- The skeleton of a flow: critical points, their separatrices and their paths through time, and vortex cores.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local lines_module = require "eddyline.field.lines"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local slabs = require "eddyline.field.slabs"
local surface = require "eddyline.analysis.surface"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---@class eddyline.Field
local Field = native.Field

local topology = {}

---@type string[]
topology.types = native.point_types

---@class eddyline.CriticalPoint
---@field position number[]
---@field type string Such as "sink", "saddle" or "repelling_spiral_saddle".
---@field eigenvalues number[][] Each is {real, imaginary}, by rising real part; two in 2D.
---@field jacobian number[][] A row for each component.
---@field axis? number[] The eigenvector of a saddle's odd eigenvalue out (in 2D, the positive one), or a spiral's real
---one.
---@field normal? number[] Of the plane of the other eigenvectors.
---@field cell number[] The sides of its cell.
---@field scale? number The deviation, in cells, of the widest Gaussian smoothing that it survives.

local TIME = { "time", type = "number" }
local TOLERANCE = { "tolerance", type = "number", min = 0, max = 1, default = 1e-4 }
local point_options = {
  TIME, TOLERANCE, { "scale", type = "boolean", default = false },
  { "min_scale", type = "number", min = 0, default = 0 },
}

---@param grid eddyline.Field
---@param time number?
---@return eddyline.Volume
local function velocity_of(grid, time) return native.volume(grid, 0, time or field_module.info(grid).times[1]) end

---Every isolated zero of the multilinear field.
---@param opts? { time?: number, scale?: boolean, min_scale?: number, tolerance?: number } `min_scale` leaves out those
---of a smaller scale. A `center` has a pair of eigenvalues whose real part is under `tolerance` (1e-4) of the other.
---@return eddyline.CriticalPoint[]
function Field:critical_points(opts)
  opts = options.check(point_options, opts, "critical_points")
  field_module.need_velocity(self, "critical_points")
  opts.scale = opts.scale or opts.min_scale > 0
  local grid, points = self:grid(), {}
  opts.time = opts.time or field_module.info(grid).times[1]
  if opts.scale then field_module.load(grid) end
  local velocity <close> = field_module.is_loaded(grid) and velocity_of(grid, opts.time) or nil
  if not velocity then
    opts.top_speed, opts.layers = slabs.survey(grid, opts.time).max_speed, slabs.thickness(grid, opts.time, 1, 2)
  end
  local rows <close> = native.critical_points(grid, velocity, opts)
  local flat = field_module.info(grid).flat_axis
  for i = 1, #rows do
    local row = { rows:get(i) }
    local function part(first, count) return { table.unpack(row, first, first + (count or 3) - 1) } end
    local has_axis = vec.length(part(21)) > 0
    points[#points + 1] = (not opts.scale or row[5] >= opts.min_scale) and {
      position = part(1), type = topology.types[row[4] + 1], scale = opts.scale and row[5] or nil,
      eigenvalues = { part(6, 2), part(8, 2), not flat and part(10, 2) or nil },
      jacobian = { part(12), part(15), part(18) },
      axis = has_axis and part(21) or nil, normal = has_axis and part(24) or nil, cell = part(27),
    } or nil
  end
  return points
end

---Writes critical points as .vtp or .csv. A type is its number in `ed.point_types`.
---@param points eddyline.CriticalPoint[]
---@param name string
function topology.save(points, name)
  local function column(width, get) return array(value.map(points, get), { width = width }) end
  local function parts(part)
    return column(points[1] and #points[1].eigenvalues or 3, function(point)
      return value.map(point.eigenvalues, function(pair) return pair[part] end)
    end)
  end
  surface.write(name, column(3, function(point) return point.position end), {
    type = column(1, function(point) return value.find(topology.types, point.type) end):convert("int32"),
    real = parts(1), imaginary = parts(2),
    scale = points[1] and points[1].scale and column(1, function(point) return point.scale end) or nil,
  })
end

---Seeds a tenth of a cell from a saddle. Its plane is spanned in cells, so that they spread evenly on any grid.
---@param point eddyline.CriticalPoint
---@param flat integer?
---@param fan integer
---@return number[][] along Its axis.
---@return number[][] across In its plane.
local function seeds_around(point, flat, fan)
  local cell = value.map(point.cell, function(side) return side > 0 and side or 1 end)
  local function unit(v) return vec.scale(v, 1 / vec.length(v)) end
  local function seed(cells) return vec.add(point.position, vec.times(cells, cell), 0.1) end
  local axis, normal = unit(value.map(point.axis, function(x, a) return x / cell[a] end)),
    unit(vec.times(point.normal, cell))
  local first = unit(vec.cross(normal, vec.axis(flat or math.abs(normal[1]) < 0.6 and 1 or 2)))
  local across = {}
  for i = 1, flat and 2 or fan do
    across[i] = seed(flat and vec.scale(first, 3 - 2 * i) or vec.rotate(first, normal, 2 * math.pi * (i - 0.5) / fan))
  end
  return { seed(axis), seed(vec.scale(axis, -1)) }, across
end

local separatrix_options = {
  { "points", type = "list" }, { "fan", type = "integer", min = 0, max = 10000, default = 12 }, TIME,
  { "step", type = "any" }, { "max_steps", type = "any" }, { "max_length", type = "any" }, { "within", type = "any" },
}

---The lines that leave and enter the saddles. In 3D, `fan` of them (12) stand for each saddle's surface.
---@param opts? { points?: eddyline.CriticalPoint[], fan?: integer, time?: number } Also `step`, `max_steps`,
---`max_length` and `within`, as for `trace`.
---@return eddyline.Lines lines Those that leave come first.
---@return { point: integer, direction: "forward"|"backward" }[] origins For each line.
function Field:separatrices(opts)
  opts = options.check(separatrix_options, opts, "separatrices")
  local seeds, origins, flat = { forward = {}, backward = {} }, { forward = {}, backward = {} }, self:info().flat_axis
  for number, point in ipairs(opts.points or self:critical_points { time = opts.time }) do
    if type(point) ~= "table" or type(point.type) ~= "string" or not point.cell then
      errors.raise("separatrices: point %d must be one from critical_points, not %s", number, value.show(point))
    end
    if point.type:find("saddle") and point.axis then
      local along, across = seeds_around(point, flat, opts.fan)
      local repels = point.type:find("^repelling")
      for direction, own in pairs { forward = repels and across or along, backward = repels and along or across } do
        for _, seed in ipairs(own) do
          table.insert(seeds[direction], seed)
          table.insert(origins[direction], { point = number, direction = direction })
        end
      end
    end
  end
  opts.points, opts.fan, opts.explain = nil, nil, false
  local leaving <close> = self:trace(value.merge(opts, { seeds = seeds.forward, direction = "forward" }))
  local entering <close> = self:trace(value.merge(opts, { seeds = seeds.backward, direction = "backward" }))
  return native.join_lines(leaving, entering),
    table.move(origins.backward, 1, #origins.backward, #origins.forward + 1, origins.forward)
end

---@param field eddyline.Field
---@param time number?
---@return eddyline.Array rows Of a number, x, y, z and the swirl.
local function cores_in_plane(field, time)
  local rows = {}
  for _, point in ipairs(field:critical_points { time = time }) do
    local swirl, x, y, z = math.abs(point.eigenvalues[1][2]), table.unpack(point.position)
    rows[#rows + 1] = swirl > 0 and { #rows + 1, x, y, z, swirl } or nil
  end
  return array(rows, { width = 5 })
end

local core_options = {
  TIME, { "min_length", type = "number", min = 0, default = 3 },
  { "min_swirl", type = "number", min = 0, max = 1, default = 0 },
}

---Vortex core lines, by parallel vectors. In 2D each is one point: a centre or a spiral.
---@param opts? { time?: number, min_length?: number, min_swirl?: number } Left out are those under `min_length`
---cells long (3), and those whose mean swirl is under `min_swirl` of the strongest one's.
---@return eddyline.Lines lines
---@return eddyline.Array swirl At each point: the imaginary part of the eigenvalues, in radians for each unit of time.
function Field:vortex_cores(opts)
  opts = options.check(core_options, opts, "vortex_cores")
  field_module.need_velocity(self, "vortex_cores")
  local grid, flat = self:grid(), field_module.info(self).flat_axis
  local rows = flat and cores_in_plane(self, opts.time) or native.cores(grid, velocity_of(grid, opts.time))
  local firsts, sizes = rows:column(1):runs()
  local sums = array.stack(array { 0 }, rows:column(5):running_sum())
  local long = flat and sizes:gt(0) or sizes:gt(2 * opts.min_length) -- points are half a cell apart
  local swirl = (sums:gather(firsts + sizes) - sums:gather(firsts)) / sizes * long
  local wanted = long * swirl:ge(opts.min_swirl * (#swirl > 0 and swirl:summary().max or 0))
  rows = rows:gather(wanted:gather(rows:column(1)):find())
  local speeds = self:sample(rows:column(2, 4), opts.time):norm()
  return lines_module.of_runs(self, rows:column(1), rows:column(2, 4), nil, speeds:isfinite():where(speeds, 0)),
    rows:column(5)
end

local track_options = { { "start", type = "number" }, { "duration", type = "number", min = 0 }, TOLERANCE }

---How fast each point of the tracks moves, in the velocity's units, from the points before and after it.
---@param field eddyline.Field
---@param numbers eddyline.Array Of each point's track.
---@param points eddyline.Array
---@param times eddyline.Array
---@return eddyline.Array
local function track_speeds(field, numbers, points, times)
  if #points == 0 then return times end
  local rows = (array(#points) + 1):running_sum()
  local before, after = (rows - 1):max(1), (rows + 1):min(#points)
  before = numbers:gather(before):eq(numbers):where(before, rows)
  after = numbers:gather(after):eq(numbers):where(after, rows)
  local moved = points:gather(after) - points:gather(before)
  if field_module.info(field).wraps then
    moved = array.columns((moved:column(1) + 180) % 360 - 180, moved:column(2, 3))
  end
  local per_velocity = field:drift(points, points * 0 + 1)
  local velocity = per_velocity:ne(0):where(moved / per_velocity, 0) / (times:gather(after) - times:gather(before))
  local speeds = velocity:norm()
  return speeds:isfinite():where(speeds, 0)
end

---Feature flow lines: the path of each critical point through the time steps, from its birth to its death.
---@param opts? { start?: number, duration?: number, tolerance?: number } By default, all steps.
---@return eddyline.Lines lines With their times, and the speed at which the critical point moves.
---@return eddyline.Array types At each point, a number in `ed.point_types`.
function Field:feature_tracks(opts)
  local info = field_module.info(self)
  opts = options.check(track_options, opts, "feature_tracks")
  field_module.need_velocity(self, "feature_tracks")
  local start, first, last = opts.start or info.times[1], 1, info.steps
  if start < info.times[1] or start > info.times[last] then
    errors.raise("feature_tracks: the start, %.12g, is outside the field's time steps", start)
  end
  while first < last and info.times[first + 1] <= start do first = first + 1 end
  while opts.duration and last > first and info.times[last - 1] >= start + opts.duration do last = last - 1 end
  local rows <close> = native.tracks(self:grid(), first, last, opts.tolerance)
  local numbers, points, times = rows:column(1), rows:column(2, 4), rows:column(5)
  return lines_module.of_runs(self, numbers, points, times, track_speeds(self, numbers, points, times)),
    (rows:column(6) + 1):convert("int32")
end

return topology
