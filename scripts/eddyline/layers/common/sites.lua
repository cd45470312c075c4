-- Some of a field's own nodes, far enough apart for a glyph on each.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local vec = ed.vec

local sites = {}

local MOST_CANDIDATES = 400000 -- of a mesh's nodes, to thin

---@class eddyline.Sites
---@field points eddyline.Array
---@field spacing number Between neighbours, as it is seen.

---@param points eddyline.Array
---@param box number[]
---@return eddyline.Array
local function inside(points, box)
  local low, high = vec.corners(box)
  local slack = 1e-6 * vec.length(vec.sides(box))
  return points:gather((points - points:max(low):min(high)):norm():le(slack):find())
end

---Every so many nodes along each axis of a grid.
---@param layer eddyline.SceneLayer
---@param wanted number The spacing, if `every` does not set it.
---@return eddyline.Sites
local function on_grid(layer, wanted)
  local info = layer.field:info()
  local sides, counts, strides, spacing = vec.times(vec.sides(info.bounds), layer.stretch), {}, {}, math.huge
  for axis, nodes in ipairs(info.dims) do
    local cell = math.abs(sides[axis]) / math.max(nodes - 1, 1)
    strides[axis] = layer.every == "auto" and math.max(math.ceil(wanted / math.max(cell, 1e-300) - 0.05),
      1) or layer.every
    if nodes == 1 then strides[axis] = 1 else spacing = math.min(spacing, cell * strides[axis]) end
    counts[axis] = (nodes - 1) // strides[axis] + 1
  end
  local indices = (ed.array.voxels({ 0, 0, 0 }, counts, counts):floor()) * strides
  if info.grid ~= "uniform" then
    local rows = indices:dot { 1, info.dims[1], info.dims[1] * info.dims[2] } + 1
    return { points = layer.field:nodes():gather(rows), spacing = spacing }
  end
  local cells = vec.over(vec.sides(info.bounds), ed.value.map(info.dims, function(n) return math.max(n - 1, 1) end))
  return { points = indices * cells + vec.corners(info.bounds), spacing = spacing }
end

---@param layer eddyline.SceneLayer
---@param wanted number
---@return eddyline.Sites
local function on_mesh(layer, wanted)
  local field, sides = layer.field, shape.sides(layer.field, layer, layer.stretch)
  local flat, size = shape.flat_axis(field, layer), shape.coverage(field)
  for axis, side in ipairs(sides) do size = size * (axis == flat and 1 or side) end
  local nodes = layer.every == "auto" and field:nodes(MOST_CANDIDATES) or field:nodes(field:info().nodes // layer.every)
  local points = inside(nodes, shape.box(field, layer))
  local own = (size / math.max(#points, 1)) ^ (flat and 1 / 2 or 1 / 3)
  if layer.every ~= "auto" then return { points = points, spacing = own } end
  local seen = points * layer.stretch * (flat and vec.sub({ 1, 1, 1 }, vec.axis(flat)) or 1)
  return { points = points:gather(ed.geometry.spread(seen, 0.85 * wanted)), spacing = math.max(wanted, own) }
end

---@param layer eddyline.SceneLayer With `density` and `every`.
---@return eddyline.Sites
function sites.on_nodes(layer)
  local wanted = shape.longest_side(layer.field, layer, layer.stretch) / layer.density
  if shape.is_mesh(layer.field) then return on_mesh(layer, wanted) end
  local found = on_grid(layer, wanted)
  return { points = inside(found.points, shape.box(layer.field, layer)), spacing = found.spacing }
end

return sites
