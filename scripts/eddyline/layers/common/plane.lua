-- A plane through the region that is shown: its parameters, its rectangle, and lattices of points on it.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local value, vec = ed.value, ed.vec

local plane = {}

---@class eddyline.Plane
---@field corners eddyline.Vec[] Of a rectangle that holds all of it: one corner, and its two neighbours.
---@field width number Of that, as it is seen.
---@field height number
---@field normal eddyline.Vec Of unit length.
---@field rim eddyline.Vec[] The polygon in which it meets the box; empty if it misses the box.
---@field axis? integer The one that it lies across, if it does.
---@field level? number Along that axis.
---@field across? integer The axis of the rectangle's first side, likewise.
---@field up? integer

---@param field eddyline.Field
---@param p table
---@return boolean
local function is_solid(field, p) return not shape.flat_axis(field, p) end

---@param name string
---@return eddyline.Declaration
local function coordinate(name)
  return { name, type = "number", auto = true, default = "auto", placed = true,
    when = function(field, p) return p[name] ~= "auto" and is_solid(field, p) end,
    yields_to = { "normal", "through", "x", "y", "z" },
    help = ("the plane on which %s has this value, in place of normal and through"):format(name) }
end

---@type eddyline.Declaration[]
plane.params = {
  { "normal", type = "numbers", length = 3, meta = "X,Y,Z", when = is_solid,
    default = function(field, p) return vec.axis(shape.flat_axis(field, p) or shape.is_layered(field,
      p) and 3 or 2) end,
    check = function(normal)
      if vec.length(normal) == 0 then ed.errors.raise("a plane's normal cannot be 0,0,0") end
    end,
    help = "the direction across the plane; by default y, or z on a map with levels" },
  { "through", type = "numbers", length = 3, meta = "X,Y,Z", placed = true, when = is_solid,
    follows = { "field" },
    default = function(field, p) return vec.center(shape.box(field, p)) end,
    help = "a point of the plane; by default the middle of the box" },
  coordinate "x", coordinate "y", coordinate "z",
}

---Some parameters, after those of a plane.
---@param own eddyline.Declaration[]
---@return eddyline.Declaration[]
function plane.with_params(own) return table.move(own, 1, #own, #plane.params + 1, value.merge(plane.params)) end

---@param field eddyline.Field
---@param p table With `region`, `flat` and `stretch`.
---@param axis integer
---@param level number
---@return eddyline.Plane
function plane.across_axis(field, p, axis, level)
  local across, up, sides = axis == 1 and 2 or 1, axis == 3 and 2 or 3, shape.sides(field, p, p.stretch)
  local function corner(along, over)
    return { [axis] = level, [across] = shape.level(field, p, across, along), [up] = shape.level(field, p, up, over) }
  end
  local box = shape.box(field, p)
  local slack = 1e-6 * (box[2 * axis] - box[2 * axis - 1])
  local meets = level >= box[2 * axis - 1] - slack and level <= box[2 * axis] + slack
  return { axis = axis, level = level, across = across, up = up, width = sides[across], height = sides[up],
    normal = vec.axis(axis), corners = { corner(0, 0), corner(1, 0), corner(0, 1) },
    rim = meets and { corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1) } or {} }
end

---Where the plane crosses the edges of a box, in no order.
---@param box number[]
---@param normal eddyline.Vec
---@param through eddyline.Vec
---@return eddyline.Vec[]
local function edge_crossings(box, normal, through)
  local points = {}
  for edge = 0, 11 do
    local axis = edge // 4 + 1
    local second, third = axis % 3 + 1, (axis + 1) % 3 + 1
    local point = { [axis] = 0, [second] = box[2 * second - edge % 2], [third] = box[2 * third - edge // 2 % 2] }
    point[axis] = vec.dot(normal, vec.sub(through, point)) / normal[axis]
    if point[axis] >= box[2 * axis - 1] and point[axis] <= box[2 * axis] then points[#points + 1] = point end
  end
  return points
end

---The rectangle is laid out as the plane is seen, with the axes stretched, so that its pixels look square.
---@param box number[]
---@param stretch eddyline.Vec
---@param normal eddyline.Vec
---@param through eddyline.Vec
---@return eddyline.Plane
local function oblique(box, stretch, normal, through)
  local seen = vec.unit(vec.over(normal, stretch))
  local first = vec.unit(vec.cross(vec.axis(math.abs(seen[3]) < 0.9 and 3 or 2), seen))
  local second = vec.cross(seen, first)
  local places, low, high, middle = {}, { math.huge, math.huge }, { -math.huge, -math.huge }, { 0, 0 }
  local rim = edge_crossings(box, normal, through)
  for _, point in ipairs(rim) do
    local offset = vec.times(vec.sub(point, through), stretch)
    places[point] = { vec.dot(offset, first), vec.dot(offset, second) }
    for i, x in ipairs(places[point]) do
      low[i], high[i], middle[i] = math.min(low[i], x), math.max(high[i], x), middle[i] + x / #rim
    end
  end
  if not (high[1] > low[1] and high[2] > low[2]) then rim, low, high = {}, { 0, 0 }, { 1, 1 } end
  local function angle(point) return math.atan(places[point][2] - middle[2], places[point][1] - middle[1]) end
  table.sort(rim, function(a, b) return angle(a) < angle(b) end)
  local function corner(a, b) return vec.add(through, vec.over(vec.add(vec.scale(first, a), second, b), stretch)) end
  return { corners = { corner(low[1], low[2]), corner(high[1], low[2]), corner(low[1], high[2]) },
    width = high[1] - low[1], height = high[2] - low[2], normal = vec.unit(normal), rim = rim }
end

---The stage "plane". In a flat view it is the view's own plane.
---@param layer eddyline.SceneLayer
---@return eddyline.Plane
function plane.of(layer)
  local field, normal, through = layer.field, layer.normal, layer.through
  local flat = shape.flat_axis(field, layer)
  if flat then return plane.across_axis(field, layer, flat, shape.level(field, layer, flat, 0.5)) end
  local named, along = {}, {}
  for axis, name in ipairs { "x", "y", "z" } do
    if layer[name] ~= "auto" then named[#named + 1] = axis end
    if normal[axis] ~= 0 then along[#along + 1] = axis end
  end
  if #named > 1 then ed.errors.raise("layer %s: a plane takes only one of x, y and z", layer.id) end
  if named[1] then return plane.across_axis(field, layer, named[1], layer[("xyz"):sub(named[1], named[1])]) end
  if #along == 1 then return plane.across_axis(field, layer, along[1], through[along[1]]) end
  return oblique(shape.box(field, layer), layer.stretch, normal, through)
end

---@param layer eddyline.SceneLayer
---@return string? explanation Nil if the plane meets the box.
function plane.explain_miss(layer)
  if layer:get("plane").rim[1] then return nil end
  return ("its plane misses the box, which spans x %g to %g, y %g to %g, z %g to %g")
    :format(table.unpack(shape.box(layer.field, layer)))
end

---The line where the plane meets the box. It tells crossing planes apart, and shows which plane some lines lie in.
---@param layer eddyline.SceneLayer
---@param role string Of its colour in the theme.
---@return eddyline.Layer
function plane.outline(layer, role)
  local rim = value.merge(layer:get("plane").rim)
  rim[#rim + 1] = rim[1]
  return ed.layer.tubes(ed.lines { rim },
    { color = ed.themes[layer.theme][role], lit = false, min_pixels = 0.7, opacity = layer.opacity, pickable = false })
end

---@class eddyline.PlaneLattice
---@field points eddyline.Array The centres of square cells, row after row; NaN outside the box that is shown.
---@field columns integer
---@field rows integer
---@field spacing number As it is seen.

---@param layer eddyline.SceneLayer
---@param most integer Cells along the longer side.
---@return eddyline.PlaneLattice
function plane.lattice(layer, most)
  local found = layer:get("plane")
  local spacing = math.max(found.width, found.height) / most
  local columns = math.max(math.floor(found.width / spacing + 0.5), 1)
  local rows = math.max(math.floor(found.height / spacing + 0.5), 1)
  local points = ed.array.lattice(found.corners, columns, rows)
  local box = shape.box(layer.field, layer)
  if not found.axis and not value.equal(box, layer.field:info().bounds) then
    local low, high = vec.corners(box)
    points = (points - points:max(low):min(high)):norm():where(0 / 0, points)
  end
  return { points = points, columns = columns, rows = rows, spacing = spacing }
end

---How fast the flow moves along the rectangle's two sides, as they are seen.
---@param layer eddyline.SceneLayer
---@param points eddyline.Array
---@param velocity eddyline.Array
---@return eddyline.Array
function plane.drift_within(layer, points, velocity)
  local found, scale = layer:get("plane"), value.map(layer.stretch, function(x) return math.abs(x) end)
  local drift <close> = layer.field:drift(points, velocity) * scale
  if found.axis then return ed.array.columns(drift:column(found.across), drift:column(found.up)) end
  local function along(corner) return drift:dot(vec.unit(vec.times(vec.sub(corner, found.corners[1]), scale))) end
  return ed.array.columns(along(found.corners[2]), along(found.corners[3]))
end

---@param found eddyline.Plane
---@param shares eddyline.Array Rows of two numbers from 0 to 1, along the rectangle's sides.
---@return eddyline.Array points
function plane.in_space(found, shares)
  local origin = found.corners[1]
  return shares:column(1) * vec.sub(found.corners[2], origin) + shares:column(2) * vec.sub(found.corners[3], origin)
    + origin
end

return plane
