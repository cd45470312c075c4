-- Lines as a camera sees them: the cells of a picture that each covers, how they crowd each other, and what they tell.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local vec = require "eddyline.base.vec"

---Cells are numbered from 1, row after row from the top left. `#footprints` is the number of lines.
---@class eddyline.Footprints
---@field cells eddyline.Array Those of each line in turn.
---@field sizes eddyline.Array How many each line has.
---@field columns integer
---@field rows integer
---@field private ends eddyline.Array
local Footprints = {}
Footprints.__index = Footprints

local NEAR = 1e-3 -- of the distance to the target, as in the renderer

local declarations = {
  { "view", type = "table", required = true },
  { "cell", type = "number", min = 0.01, default = 1 },
  { "radius", type = "number", min = 0, default = 0 },
  { "margin", type = "number", min = 0, max = 1e6, default = 0 },
  { "max_pixels", type = "number", min = 0, default = 1e6 },
}

---@class eddyline.Lines
local Lines = native.Lines

---The cells whose centres each line's tube covers, or that lie within half a cell of it. A line counts once in each.
---@param opts { view: eddyline.Projection, cell?: number, radius?: number, max_pixels?: number, margin?: number }
---Square cells of that side (1) fill `view.rect`. The tubes are as in a layer's look, and `margin` widens them.
---@return eddyline.Footprints
function Lines:footprints(opts)
  opts = options.check(declarations, opts, "footprints")
  local view, cell = opts.view, opts.cell
  if not (view.rect and view.focal) then errors.raise("footprints: view must come from scene:view()") end
  local camera, rect, focal = view.camera, view.rect, view.focal / cell
  local stretch = vec.scale(camera.stretch or { 1, 1, 1 }, 1 / view.distance)
  local w = camera.parallel and { 0, 0, 0, 1 } or vec.times(view.ahead, stretch)
  w[4] = w[4] or 0
  local function row(axis, center)
    local numbers = vec.add(vec.scale(vec.times(axis, stretch), focal), w, center / cell)
    numbers[4] = w[4] * center / cell
    return numbers
  end
  local function count(side) return math.min(math.max(math.ceil(side / cell), 1), 1 << 30) end
  local spec = {
    x = row(view.right, view.center[1] - rect.x), y = row(vec.scale(view.up, -1), view.center[2] - rect.y), w = w,
    origin = camera.position, near = NEAR, radius = opts.radius / view.distance * focal,
    max_radius = opts.max_pixels / cell, margin = opts.margin / cell, columns = count(rect.width),
    rows = count(rect.height),
  }
  local cells, sizes = native.footprints(self, spec)
  return setmetatable(
    { cells = cells, sizes = sizes, ends = sizes:running_sum(), columns = spec.columns, rows = spec.rows }, Footprints)
end

---@return integer
function Footprints:__len() return #self.sizes end

---The cells that one line covers.
---@param line integer
---@return eddyline.Array cells
function Footprints:of(line)
  local last = math.tointeger(self.ends:get(line))
  return self.cells:rows(last - math.tointeger(self.sizes:get(line)) + 1, last)
end

---@return eddyline.Array lines The one that each of `cells` belongs to.
function Footprints:owners()
  return array(#self.cells + 1):add_at(self.ends - self.sizes + 1, 1):running_sum():rows(1, #self.cells)
end

---@return eddyline.Array counts The number of lines on each cell.
function Footprints:counts() return array(self.columns * self.rows):add_at(self.cells, 1) end

---@param values eddyline.Array One for each cell.
---@return eddyline.Array means Over each line's cells; NaN if it has none.
function Footprints:means(values)
  return array(#self):add_at(self:owners(), values:gather(self.cells)) / self.sizes
end

local thinning = {
  { "worth", type = "eddyline.Array", required = true },
  { "keep", type = "integer", min = 0, max = 1 << 30, required = true },
  { "weights", type = "eddyline.Array" },
}

---Takes away the line with the least worth for its overlap, again and again. A line's overlap is the mean, over its
---cells, of the lines left there times the cell's weight. Lines out of sight go first, and of equals the later.
---@param opts { worth: eddyline.Array, keep: integer, weights?: eddyline.Array }
---@return eddyline.Array removed The lines' numbers, in that order.
---@return eddyline.Array kept
function Footprints:thin(opts)
  opts = options.check(thinning, opts, "thin")
  return native.thin(self.cells, self.sizes, opts.worth, opts.weights or array(self.columns * self.rows) + 1, opts.keep)
end

local scoring = {
  { "positions", type = "eddyline.Array", required = true }, { "targets", type = "eddyline.Array", required = true },
  { "ups", type = "eddyline.Array", required = true }, { "groups", type = "eddyline.Array" },
  { "focus", type = "eddyline.Array" }, { "fov_degrees", type = "number", min = 0.01, max = 170, default = 45 },
  { "aspect", type = "number", min = 0.01, max = 100, default = 1.6 },
  { "stretch", type = "numbers", length = 3, nonzero = true, default = { 1, 1, 1 } },
}

---@class eddyline.Views Cameras, with a row for each.
---@field positions eddyline.Array
---@field targets eddyline.Array
---@field ups eddyline.Array
---@field groups? eddyline.Array A number for each line.
---@field focus? eddyline.Array One of those for each camera; without them, all lines are in focus.
---@field fov_degrees? number
---@field aspect? number
---@field stretch? eddyline.Vec

---@class eddyline.ViewScores A row for each camera. A line's information is the mutual information, in bits, between
---its vectors and their projections; the first three sum it over the length in sight, in box diagonals.
---@field focus eddyline.Array Of the lines in focus.
---@field occlusion eddyline.Array Of the others, where they are in front of those.
---@field noise eddyline.Array Of the others, elsewhere.
---@field shown eddyline.Array Its mean over the picture, counting only lines in focus that nothing hides.

---How much the pictures of many cameras tell of the lines.
---@param opts eddyline.Views
---@return eddyline.ViewScores
function Lines:score_views(opts)
  opts = options.check(scoring, opts, "score_views")
  local rows <close> = native.score_views(self, opts.groups or array(#self),
    array.columns(opts.positions, opts.targets, opts.ups, opts.focus or array(#opts.positions)), opts)
  return { focus = rows:column(1), occlusion = rows:column(2), noise = rows:column(3), shown = rows:column(4) }
end
