-- What is selected in a workflow, in terms that any other can use: lines, points, and a region.
local array = require "eddyline.base.array"
local geometry = require "eddyline.analysis.geometry"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---@class eddyline.Selected What a workflow's `selection` gives. An empty part counts as none.
---@field label string Says what it is, in a caption.
---@field lines? eddyline.Lines
---@field points? eddyline.Array Single places, such as critical points.
---@field region? eddyline.Array The middles of boxes that fill it.
---@field cell? eddyline.Vec The sides of those; by default a hundredth of the field's.

---@class eddyline.Selection: eddyline.Selected
---@field workflow string In which it was made.
---@field private field eddyline.Field
local Selection = {}
Selection.__index = Selection

local AROUND_POINT, AROUND_LINE = 0.04, 0.012 -- box diagonals
local MOST_SAMPLES = 200000 -- of the lines

local declarations = {
  { "label", type = "string", required = true }, { "lines", type = "eddyline.Lines" },
  { "points", type = "eddyline.Array" }, { "region", type = "eddyline.Array" },
  { "cell", type = "numbers", length = 3, min = 0 },
}

---@package
---@param field eddyline.Field
---@param workflow string
---@param given eddyline.Selected?
---@return eddyline.Selection? selection Nil if there is nothing in it.
function Selection.new(field, workflow, given)
  if not given then return nil end
  local self = options.check(declarations, given, "the selection of " .. workflow, "key")
  if self.lines and self.lines:point_count() == 0 then self.lines = nil end
  for _, part in ipairs { "points", "region" } do self[part] = self[part] and #self[part] > 0 and self[part] or nil end
  self.field, self.workflow, self.cell = field, workflow, self.cell or vec.scale(vec.sides(field:info().bounds), 0.01)
  return (self.lines or self.points or self.region) and setmetatable(self, Selection) or nil
end

---@param self eddyline.Selection
---@return { places: eddyline.Array, sides: eddyline.Vec }[] parts Each stands for boxes of these sides.
local function parts_of(self)
  local info, parts = self.field:info(), {}
  local sides = vec.sides(info.bounds)
  local function cube(share)
    local side = 2 * share * vec.length(vec.times(sides, info.stretch))
    return value.map(info.stretch, function(times, axis) return sides[axis] > 0 and side / math.abs(times) or 0 end)
  end
  parts[1] = self.points and { places = self.points, sides = cube(AROUND_POINT) }
  parts[#parts + 1] = self.region and { places = self.region, sides = self.cell }
  if self.lines then
    local places = self.lines:values("position")
    parts[#parts + 1] = { sides = cube(AROUND_LINE),
      places = places:gather(array.range(1, #places, math.min(#places, MOST_SAMPLES)):floor()) }
  end
  return parts
end

---Which points lie in its region, near its points, or close to its lines.
---@param points eddyline.Array
---@param least? eddyline.Vec Thickens whatever is thinner than a box of these sides.
---@return eddyline.Array inside 1 or 0 for each.
function Selection:contains(points, least)
  local inside = array(#points)
  for _, part in ipairs(parts_of(self)) do
    local per_side = value.map(part.sides, function(side, axis)
      return side > 0 and 1 / math.max(side, least and least[axis] or 0) or 0
    end)
    local rows, gaps = geometry.nearest(part.places * per_side, points * per_side)
    inside = inside:max(part.places ~= self.region and gaps:le(0.5)
      or ((points - part.places:gather(rows)) * per_side):abs():gt(0.5 + 1e-6):norm():eq(0))
  end
  return inside
end

---Random points in it, shared equally among its parts. They keep to the field's box, but may be masked.
---@param count integer
---@param seed? integer
---@return eddyline.Array
function Selection:seeds(count, seed)
  local parts, low, high = parts_of(self), vec.corners(self.field:info().bounds)
  return array.stack(table.unpack(value.map(parts, function(part, i)
    local lots = array.random((count + #parts - i) // #parts, 4, (seed or 1) + (i << 36))
    local spread = self.lines and i == #parts and 0 or part.places == self.region and 1 or 0.6
    return part.places:gather((lots:column(4) * #part.places):floor() + 1)
      + (lots:column(1, 3) - 0.5) * vec.scale(part.sides, spread)
  end))):max(low):min(high)
end

return Selection
