-- The shapes in a scalar: isosurfaces, regions, and the distance to them.
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local scalar = require "eddyline.field.scalar"
local surface = require "eddyline.analysis.surface"
local value = require "eddyline.base.value"

---@class eddyline.Scalar
local Scalar = scalar.Scalar

local TIME, on_grid = { "time", type = "number" }, scalar.on_grid

---Where it has one value: a surface in 3D, and lines in 2D.
---@param level number
---@param opts? { time?: number }
---@return eddyline.Surface|eddyline.Lines
function Scalar:isosurface(level, opts)
  local grid, time = self.field:grid(), options.check({ TIME }, opts, "isosurface").time
  level = options.check_one({ type = "number" }, level, "isosurface: the level")
  local points, cells = native.isosurface(grid, on_grid(self, grid, time), level)
  if not field_module.info(grid).flat_axis then return surface.new(points, cells) end
  local speeds = self.field:sample(points, time or self.time):norm()
  return native.lines(points, cells, nil, speeds:isfinite():where(speeds, 0), grid)
end

local selection = {
  TIME, { "above", type = "number" }, { "below", type = "number" },
}
local region_options = {
  { "min_nodes", type = "integer", min = 0, max = 1 << 30, default = 1 },
  { "diagonal", type = "boolean", default = false },
  table.unpack(selection),
}

---@param declarations eddyline.Declaration[]
---@param opts table?
---@param where string
---@return table
local function check_selection(declarations, opts, where)
  opts = options.check(declarations, opts, where)
  if not opts.above and not opts.below then errors.raise("%s: give above, below or both", where) end
  return value.merge({ above = -math.huge, below = math.huge }, opts)
end

---@class eddyline.Region
---@field nodes integer
---@field size number Its volume or area, in the file's coordinates.
---@field center number[]
---@field bounds number[]
---@field peak number[] Where the scalar is highest.
---@field trough number[] And lowest.
---@field max number
---@field min number

---The connected regions of nodes whose values lie strictly between `above` and `below`, the largest first.
---Nodes are connected along edges, and with `diagonal` across cells too.
---@param opts { above?: number, below?: number, min_nodes?: integer, diagonal?: boolean, time?: number }
---@return eddyline.Region[] regions
---@return eddyline.Array numbers For each node of `scalar.field:grid()`, that of its region, or 0.
function Scalar:regions(opts)
  opts = check_selection(region_options, opts, "regions")
  local grid = self.field:grid()
  local numbers, rows = native.regions(grid, on_grid(self, grid, opts.time), opts)
  local listed = rows:table() ---@type number[][]
  return value.map(listed, function(row)
    return {
      nodes = math.tointeger(row[1]), size = row[2], center = { table.unpack(row, 3, 5) },
      bounds = { table.unpack(row, 6, 11) }, peak = { table.unpack(row, 12, 14) },
      trough = { table.unpack(row, 15, 17) }, max = row[18], min = row[19],
    }
  end), numbers
end

---The distance transform: how far it is to the nearest node whose value lies strictly between `above` and `below`.
---@param opts { above?: number, below?: number, time?: number }
---@return eddyline.Scalar
function Scalar:distance(opts)
  opts = check_selection(selection, opts, "distance")
  local grid = self.field:grid()
  return scalar.computed(grid, "distance", opts.time or self.time, function(time)
    return native.distance(grid, on_grid(self, grid, time), opts)
  end)
end
