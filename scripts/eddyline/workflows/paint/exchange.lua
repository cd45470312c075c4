-- What `paint` gives to other workflows.
local ed = require "eddyline"
local strokes = require "eddyline.workflows.paint.strokes"

local value, vec = ed.value, ed.vec

local exchange = { stages = {} }

---@param grid eddyline.Field
---@return eddyline.Vec
local function cell_of(grid)
  local info = grid:info()
  return value.map(vec.sides(info.bounds), function(side, axis) return side / math.max(info.dims[axis] - 1, 1) end)
end

---@param grid eddyline.Field
---@param points eddyline.Array
---@return eddyline.Array nodes The nearest to each.
function exchange.nodes_at(grid, points)
  local sides = value.map(cell_of(grid), function(side) return side > 0 and side or 1 end)
  return ed.geometry.cells(points, vec.add(vec.corners(grid:info().bounds), sides, -0.5), sides, grid:info().dims)
end

---@param scene eddyline.Scene
---@return fun(points: eddyline.Array): eddyline.Array classify Gives the class at each point, or 0.
function exchange.stages.classify(scene)
  local grid, labels = scene:get("shown_grid"), scene:get("labels")
  return function(points) return labels:gather(exchange.nodes_at(grid, points)) end
end

---The class that lines are seeded in; or else the samples that resemble the one that was clicked.
---@param scene eddyline.Scene
---@return eddyline.Selected?
function exchange.selection(scene)
  local class = scene.params.seed_class
  local marked = class > 0 and scene:get("labels"):eq(class)
    or scene:get("kinship") and ed.array.stack(scene:get("kinship"), ed.array(1)):gather(scene:get("placement").spots)
  return marked
    and { region = scene:get("shown_grid"):nodes():gather(marked:find()), cell = cell_of(scene:get("shown_grid")),
      label = class > 0 and "painted as " .. strokes.class(scene, class).name or "like the clicked sample" } or nil
end

return exchange
