-- Graphs, given as `nodes`, a count, and the arrays `from` and `to`: places for their nodes, and ways through them. And
-- matching.
local array = require "eddyline.base.array"
local native = require("eddyline.native").solve
local options = require "eddyline.base.options"

local solve = {}

---@param name string
---@param required? boolean
---@return eddyline.Declaration
local function column(name, required) return { name, type = "eddyline.Array", required = required } end

local LENGTHS, GROUPS = column("lengths", true), column("groups", true)
local COUNT = { "count", type = "integer", min = 0, max = 1 << 20, required = true }

---@param opts table
---@param where string
---@param ... eddyline.Declaration
---@return table
local function check_graph(opts, where, ...)
  opts = options.check({ { "nodes", type = "integer", min = 0, max = 1 << 28, required = true }, column("from", true),
    column("to", true), ... }, opts, where)
  opts.weights = opts.weights or array { 1 }
  return opts
end

---@class eddyline.Springs
---@field nodes integer
---@field from eddyline.Array
---@field to eddyline.Array
---@field lengths eddyline.Array
---@field weights? eddyline.Array

---The x that makes the sum of weight (x[to] - x[from] - length)^2 least. In each connected piece, the first node is at
---0.
---@param opts eddyline.Springs
---@return eddyline.Array
function solve.least_squares(opts)
  return native.least_squares(check_graph(opts, "least_squares", LENGTHS, column "weights"))
end

---Lowers the stress, the sum of weight (|x[to] - x[from]| - length)^2, from a start of one to three coordinates a node.
---@param opts eddyline.Springs|{ start: eddyline.Array, holds?: eddyline.Array, iterations?: integer } `holds` are the
---weights with which nodes keep to their start.
---@return eddyline.Array places
---@return eddyline.Array stresses At the start, and after each iteration.
function solve.stress_layout(opts)
  return native.stress_layout(check_graph(opts, "stress_layout", LENGTHS, column "weights", column("start", true),
    column "holds", { "iterations", type = "integer", min = 0, max = 100000, default = 100 }))
end

---For each node, how far the nearest of `sources` is along the edges, either way; or infinity. With `each`, a
---row of those for each source.
---@param opts eddyline.Graph|{ lengths: eddyline.Array, sources: eddyline.Array, each?: boolean }
---@return eddyline.Array
function solve.distances(opts)
  opts = check_graph(opts, "distances", LENGTHS, column("sources", true), { "each", type = "boolean" })
  opts.weights, opts.each = opts.lengths, opts.each and 1 or 0
  return native.distances(opts)
end

---@alias eddyline.Graph { nodes: integer, from: eddyline.Array, to: eddyline.Array }

---Each node's connected piece, numbered in the order of their first nodes.
---@param opts eddyline.Graph
---@return eddyline.Array
function solve.pieces(opts) return native.pieces(check_graph(opts, "pieces")) end

---@class eddyline.System
---@field close fun(self: eddyline.System) Frees it now, as `<close>` does.
local System = require("eddyline.native").System

---A connected graph's Laplacian L, whose factor is kept.
---@param opts eddyline.Graph|{ weights?: eddyline.Array }
---@return eddyline.System
function solve.system(opts) return native.system(check_graph(opts, "system", column "weights")) end

---Solves (L + diag(holds)) x = sides. Where few holds differ from the last call's, the factor is only updated.
---@param holds eddyline.Array
---@param sides eddyline.Array
---@return eddyline.Array x
---@return integer changes How many did; or -1 if it was factored anew.
function System:solve(holds, sides)
  local x, changes = native.solve(self, holds, sides)
  return x, changes:get(1)
end

---The summed weights of the edges from each group to each. A node's group is from 1 to `count`, or 0 for none.
---@param opts eddyline.Graph|{ weights?: eddyline.Array, groups: eddyline.Array, count: integer }
---@return eddyline.Array
function solve.quotient(opts) return native.quotient(check_graph(opts, "quotient", column "weights", GROUPS, COUNT)) end

---For each node, the set of groups that its neighbours are in: 30 bits in each column, the lowest first.
---@param opts eddyline.Graph|{ groups: eddyline.Array, count: integer }
---@return eddyline.Array
function solve.signatures(opts) return native.signatures(check_graph(opts, "signatures", GROUPS, COUNT)) end

---Numbers the distinct rows as they first appear.
---@param rows eddyline.Array
---@return eddyline.Array numbers For each row.
---@return eddyline.Array firsts For each number, its first row.
function solve.distinct(rows) return native.distinct { rows = rows } end

---The Jensen-Shannon divergence, in bits, between each two rows of counts.
---@param counts eddyline.Array
---@return eddyline.Array
function solve.divergences(counts) return native.divergences { counts = counts } end

---@class eddyline.Matching
---@field costs eddyline.Array
---@field rows eddyline.Array
---@field columns eddyline.Array
---@field levels? eddyline.Array
---@field stumble? number
local matching = {
  column("costs", true), column("rows", true), column("columns", true), column "levels",
  { "stumble", type = "number", min = 0, default = 0 },
}

---For each of `rows` of a matrix of costs, the cheapest of `columns`. With a whole number in `levels` for each of
---those, in order, the matches never go down a level from row to row, and any step but one up costs `stumble`.
---@param opts eddyline.Matching
---@return eddyline.Array columns
---@return eddyline.Array costs
---@return eddyline.Array highest The greatest cost in each row.
function solve.match(opts)
  local found <close> = native.match(options.check(matching, opts, "match"))
  return found:column(1), found:column(2), found:column(3)
end

---@class eddyline.Pairing
---@field values eddyline.Array
---@field reaches eddyline.Array
---@field groups eddyline.Array
---@field each? integer
---@field most? integer
local pairing = {
  { "values", type = "eddyline.Array", required = true }, { "reaches", type = "eddyline.Array", required = true },
  { "groups", type = "eddyline.Array", required = true },
  { "each", type = "integer", min = 1, max = 1 << 30, default = 1 << 30 },
  { "most", type = "integer", min = 1, max = 1 << 30, default = 1 << 30 },
}

---The pairs of rows in different groups whose values differ by no more than the reach of either. A row is paired with
---the nearest above it: `each` of every group, and `most` in all. Groups are from 1 to the number of rows.
---@param opts eddyline.Pairing
---@return eddyline.Array from
---@return eddyline.Array to
function solve.pairs_within(opts)
  local found <close> = native.pairs_within(options.check(pairing, opts, "pairs_within"))
  return found:column(1), found:column(2)
end

local entropy_options = {
  column("vectors", true), column("groups", true), { "count", type = "integer", min = 0, required = true },
  { "rms", type = "number", required = true }, { "flat", type = "integer", min = 1, max = 3 },
}

---The entropy of each group of vectors in bits, with the bins of the derived scalar `entropy`. `groups` has each
---vector's group, from 1 to `count`. The bins of speed are scaled by `rms`, and `flat` is the axis that a 2D field
---lacks.
---@param opts { vectors: eddyline.Array, groups: eddyline.Array, count: integer, rms: number, flat?: integer }
---@return eddyline.Array
function solve.entropies(opts) return native.entropies(options.check(entropy_options, opts, "entropies")) end

return solve
