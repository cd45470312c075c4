-- A field's values on a body in it. The body's points lie on the field's wall or just behind it, where there are none.
local ed = require "eddyline"

local vec = ed.vec

local walls = {}

local MOST_TRIANGLES = 400000 -- that refining may make

---Halves the longest edge of each triangle until none is too long, so that colours can vary across a large face.
---@param surface eddyline.Surface
---@param longest number
---@return eddyline.Surface surface If it is a new one, its triangles have points of their own.
function walls.refine(surface, longest)
  local function corner(k) return surface.points:gather(surface.triangles:column(k)) end
  local waiting, done, count = ed.array.columns(corner(1), corner(2), corner(3)), {}, #surface.triangles
  while true do
    local a, b, c = waiting:column(1, 3), waiting:column(4, 6), waiting:column(7, 9)
    local lengths = ed.array.columns((a - b):norm(), (b - c):norm(), (c - a):norm())
    local long = lengths:max("row"):gt(longest)
    local halved = #long:find()
    count = count + halved
    if halved == 0 or count > MOST_TRIANGLES then break end
    done[#done + 1] = waiting:filter(long:eq(0))
    local edge = lengths:argmax("row")
    local turned = edge:eq(1):where(waiting, edge:eq(2):where(ed.array.columns(b, c, a), ed.array.columns(c, a, b)))
    turned = turned:filter(long)
    a, b, c = turned:column(1, 3), turned:column(4, 6), turned:column(7, 9)
    local middle = (a + b) / 2
    waiting = ed.array.stack(ed.array.columns(a, middle, c), ed.array.columns(middle, b, c))
  end
  if not done[1] then return surface end
  local points = ed.array.stack(waiting, table.unpack(done)):reshape(3)
  return ed.surface.new(points, ed.array.range(1, #points, #points):convert("int32"):reshape(3))
end

---@param surface eddyline.Surface
---@return number
function walls.diagonal(surface) return (surface.points:max("column") - surface.points:min("column")):norm():get(1) end

---The value at each point, or else the nearest along its normal, in front before behind. The search ends two cells
---away, or at a twentieth of the body's size.
---@param field eddyline.Field
---@param surface eddyline.Surface
---@param sample fun(points: eddyline.Array): eddyline.Array
---@return eddyline.Array
function walls.sample(field, surface, sample)
  local info, size = field:info(), walls.diagonal(surface)
  local cell = vec.length(vec.sides(info.bounds)) / info.nodes ^ (1 / info.dimensions)
  local reach = math.max(size / 20, math.min(2 * cell, size))
  local values, normals = sample(surface.points), surface:normals()
  local missing = values:isfinite():eq(0):find()
  values = values:isfinite():where(values, 0):convert("float64")
  for step = -20, 0 do
    for _, side in ipairs { 1, -1 } do
      if #missing == 0 then return values end
      local found = sample(surface.points:gather(missing) + normals:gather(missing) * (side * reach * 1.5 ^ step))
      local valid = found:isfinite()
      values:add_at(missing:filter(valid), found:filter(valid))
      missing = missing:filter(valid:eq(0))
    end
  end
  return values:add_at(missing, 0 / 0)
end

return walls
