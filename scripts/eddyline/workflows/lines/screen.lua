-- The occupancy buffer's cells: how thick the flow is behind each, and which tile each belongs to.
local Body = require "eddyline.workflows.lines.body"
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local errors, value, vec = ed.errors, ed.value, ed.vec

---@class eddyline.Screen
---@field view eddyline.Projection
---@field body eddyline.Body
---@field tube { radius: number, max_pixels: number }
---@field cell number
---@field columns integer
---@field rows integer
---@field centers eddyline.Array Of the cells.
---@field inside eddyline.Array 1 where a cell shows flow.
---@field weights eddyline.Array The greatest thickness in sight, over each cell's.
---@field tiles eddyline.Array The number of each cell's tile.
---@field showing eddyline.Array For each tile, 1 if one of its cells shows flow.
local Screen = {}
Screen.__index = Screen

local WIDEST = 32
local THINNEST = 0.4 -- of the thickest; or lines at the silhouette would have no end of overlap

---How large the tubes are. Near the eye they stop growing, or a few would hide everything.
---@param scene eddyline.Scene
---@return { radius: number, max_pixels: number }
function Screen.tube(scene)
  local p = scene.params
  local longest = shape.longest_side(scene.field, p, p.stretch)
  if shape.flat_axis(scene.field, p) then return { radius = longest, max_pixels = 900 * p.radius } end
  return { radius = p.radius * longest, max_pixels = math.max(4.5, 1200 * p.radius) }
end

---@param self eddyline.Screen
---@param places eddyline.Array
---@param shares? eddyline.Array
---@return eddyline.Array found As Body.pierce gives it.
---@return eddyline.Array origins
---@return eddyline.Array directions
local function pierce(self, places, shares)
  local body, view = self.body, self.view
  local origins, directions = view:rays(places)
  if view.camera.parallel then -- it sees what is behind the eye too
    local stretch = view.camera.stretch or { 1, 1, 1 }
    origins = origins - directions * (vec.length(vec.times(vec.sub(body.low, view.camera.position), stretch))
      + vec.length(vec.times(vec.times(body.size, body.dims), stretch)))
  end
  return Body.pierce(body, origins, directions, shares), origins, directions
end

---@param scene eddyline.Scene
---@param pane string
---@return eddyline.Screen
function Screen.new(scene, pane)
  local p, view = scene.params, scene:view(pane)
  -- No tile may lie between the cells' centres.
  local cell, tube = math.min(p.cell, math.min(view.pane.width, view.pane.height) / p.tiles / 2), Screen.tube(scene)
  if (tube.max_pixels + p.margin) / p.cell > WIDEST then
    errors.raise("footprints of %.0f cells in radius are past the limit of %d; raise cell, or lower radius or margin",
      (tube.max_pixels + p.margin) / p.cell, WIDEST)
  end
  local self = setmetatable({ view = view, body = scene:get("body"), tube = tube, cell = cell }, Screen)
  local none, rect = self:footprints(ed.lines {}), view.rect
  self.columns, self.rows = none.columns, none.rows
  self.centers = ed.array.lattice({ { rect.x, rect.y, 0 }, { rect.x + self.columns * cell, rect.y, 0 },
    { rect.x, rect.y + self.rows * cell, 0 } }, self.columns, self.rows):column(1, 2)
  local spans, _, directions = pierce(self, self.centers)
  self.inside = spans:gt(0)
  local thickness = self.body.flat and spans * 0 + 1 or spans * (directions * (view.camera.stretch or 1)):norm()
  self.weights = 1 / (thickness / math.max(thickness:summary().max, 1e-300)):max(THINNEST)
  local function tiles_along(count, start, side)
    return ((ed.array.range(0.5, count - 0.5, count) * cell + start) * (p.tiles / side)):floor():max(0):min(p.tiles - 1)
  end
  self.tiles = (tiles_along(self.columns, rect.x - view.pane.x, view.pane.width):reshape(self.columns) + 1
    + p.tiles * tiles_along(self.rows, rect.y - view.pane.y, view.pane.height)):reshape(1)
  self.showing = ed.array(p.tiles * p.tiles):add_at(self.tiles, self.inside):gt(0)
  return self
end

---@param lines eddyline.Lines
---@param margin? number
---@return eddyline.Footprints
function Screen:footprints(lines, margin)
  return lines:footprints(value.merge(self.tube, { view = self.view, cell = self.cell, margin = margin }))
end

---@param lines eddyline.Lines
---@return eddyline.Array occupancy Of each cell.
---@return number overlap The mean over the lines in sight, of each one's mean occupancy; 0 without any.
function Screen:occupancy(lines)
  local footprints = self:footprints(lines)
  local occupancy = footprints:counts() * self.weights
  local overlaps = footprints:means(occupancy):summary()
  return occupancy, overlaps.count > 0 and overlaps.mean or 0
end

---@param cells eddyline.Array
---@param shares eddyline.Array How far through the flow, from 0 to 1.
---@return eddyline.Array points Behind the cells' centres.
function Screen:points_behind(cells, shares)
  local depths, origins, directions =
    pierce(self, self.centers:gather(cells), self.body.flat and shares * 0 + 0.5 or shares)
  return origins + directions * depths
end

return Screen
