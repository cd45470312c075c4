-- Sets of points, as arrays with rows of any one width; curves through them, and routes between them.
local array = require "eddyline.base.array"
local native = require "eddyline.native"
local options = require "eddyline.base.options"

local geometry = {}

---@param points eddyline.Array
---@param queries eddyline.Array
---@return eddyline.Array rows For each query, the nearest of the points; 0 if there is none.
---@return eddyline.Array distances
function geometry.nearest(points, queries)
  return geometry.neighbors { points = points, queries = queries }
end

---For each point, the number of the nearest cell of a grid, with the first axis running fastest.
---@param points eddyline.Array
---@param low number[] The grid's lowest corner.
---@param sides number[] Of a cell.
---@param counts integer[]
---@return eddyline.Array
function geometry.cells(points, low, sides, counts) return native.cells(points, array { low, sides, counts }) end

---For each row of `weights`, the sum of each weight times the row of `values` that `rows` lists in that place.
---@param values eddyline.Array
---@param rows eddyline.Array It may have one row for all, which makes this a product of matrices.
---@param weights eddyline.Array
---@return eddyline.Array
function geometry.blend(values, rows, weights) return native.blend(values, rows, weights) end

---The weighted mean around each node of a grid. Rows that begin with NaN are left out, and stay.
---@param values eddyline.Array
---@param dims integer[]
---@param weights eddyline.Array An odd number, along each axis.
---@return eddyline.Array
function geometry.smooth(values, dims, weights) return native.smooth(values, array(dims), weights) end

local searching = {
  { "points", type = "eddyline.Array", required = true }, { "queries", type = "eddyline.Array", required = true },
  { "groups", type = "eddyline.Array" }, { "query_groups", type = "eddyline.Array" },
  { "count", type = "integer", min = 1, max = 256, default = 1 }, { "radius", type = "number", min = 0, default = 0 },
}

---@class eddyline.Search
---@field points eddyline.Array Up to 64 numbers wide.
---@field queries eddyline.Array
---@field groups? eddyline.Array A number from 1 for each point.
---@field query_groups? eddyline.Array

---Each query's `count` nearest points, in columns; 0 and NaN where there are too few. Given groups, only those of other
---groups.
---@param opts eddyline.Search|{ count?: integer }
---@return eddyline.Array rows
---@return eddyline.Array distances
function geometry.neighbors(opts) return native.solve.neighbours(options.check(searching, opts, "neighbors")) end

---A row for each run of queries of one group, and each group of points nearer to it than `radius`: those two groups,
---and their least distance.
---@param opts eddyline.Search|{ radius: number }
---@return eddyline.Array
function geometry.near_groups(opts) return native.solve.near_groups(options.check(searching, opts, "near_groups")) end

---@param points eddyline.Array
---@param spacing number
---@return eddyline.Array rows Each that is at least `spacing` from all that were taken before it.
function geometry.spread(points, spacing)
  return native.spread(points, options.check_one({ type = "number", min = 0 }, spacing, "spread: the spacing"))
end

---@param points eddyline.Array
---@return eddyline.Array edges Those of the shortest tree, as rows of two points' numbers.
function geometry.spanning_tree(points) return native.spanning_tree(points) end

---The cubic B-spline that passes through each point at its parameter.
---@param points eddyline.Array
---@param parameters eddyline.Array They rise.
---@param at eddyline.Array
---@return eddyline.Array places A row for each of `at`.
function geometry.spline(points, parameters, at) return native.spline(points, parameters, at) end

---The cheapest way through some items, each passed forward or backward: exactly up to 12 items, and nearly up to 500.
---@param costs eddyline.Array From the row's to the column's. Item i is 2i - 1 forward, and 2i backward.
---@return eddyline.Array route One of the two for each item.
function geometry.route(costs) return native.route(costs) end

local ray_options = {
  { "filled", type = "eddyline.Array", required = true }, { "dims", type = "numbers", length = 3, required = true },
  { "origins", type = "eddyline.Array", required = true }, { "directions", type = "eddyline.Array", required = true },
  { "shares", type = "eddyline.Array" },
}

---@class eddyline.RayOptions
---@field filled eddyline.Array A byte for each voxel, x fastest; 0 where it is empty.
---@field dims integer[] The voxels along each axis. Each is a unit cube, and the first has its corner at the origin.
---@field origins eddyline.Array
---@field directions eddyline.Array
---@field shares? eddyline.Array With these, it gives the step by which that share of each ray's length has passed.

---How much of each ray lies in filled voxels, in steps of its direction.
---@param opts eddyline.RayOptions
---@return eddyline.Array
function geometry.pierce(opts)
  opts = options.check(ray_options, opts, "pierce")
  return native.pierce(opts.filled, opts.dims[1], opts.dims[2], opts.dims[3], opts.origins, opts.directions,
    opts.shares)
end

return geometry
