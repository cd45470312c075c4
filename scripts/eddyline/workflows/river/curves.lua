-- Seeding curves: the user's, those that follow the binormal, and families of them. A curve is a list of points.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local value, vec = ed.value, ed.vec

local curves = {}

local HALF = 6 -- segments each way of a curve that follows the binormal

---The flow's direction, among the coordinates in which lengths are taken.
---@param field eddyline.Field
---@param time number
---@param places eddyline.Array In those coordinates.
---@return eddyline.Array directions NaN where there is none.
function curves.heading(field, time, places)
  local stretch = field:info().stretch
  local points <close> = places / stretch
  local drift = field:drift(points, field:sample(points, time)) * stretch
  return drift / drift:norm()
end

---@param a eddyline.Array
---@param b eddyline.Array
---@return eddyline.Array
function curves.cross(a, b)
  local function turned(rows, first) return ed.array.columns(rows:column(first, 3), rows:column(1, first - 1)) end
  return turned(a, 2) * turned(b, 3) - turned(a, 3) * turned(b, 2)
end

---@param a eddyline.Array
---@param b eddyline.Array
---@return eddyline.Array
function curves.dot(a, b)
  local products = a * b
  return products:column(1) + products:column(2) + products:column(3)
end

---At right angles to the flow and to the way that it bends. Where it hardly bends, `before` carries on.
---@param scene eddyline.Scene
---@param places eddyline.Array
---@param before eddyline.Array
---@param reach number
---@return eddyline.Array
local function binormal(scene, places, before, reach)
  local field, time = scene.field, scene.params.time
  local here = curves.heading(field, time, places)
  local normal =
    curves.cross(curves.heading(field, time, places - here * reach), curves.heading(field, time, places + here * reach))
  normal = normal * (curves.dot(normal, before):lt(0) * -2 + 1) + (before - here * curves.dot(here, before)) * 0.08
  return normal:norm():gt(0):where(normal / normal:norm(), before)
end

---Curves through some points, across the flow: along its binormal, or straight in the direction that that starts in.
---@param scene eddyline.Scene
---@param middles eddyline.Array
---@param length number
---@param directions? eddyline.Array That they start nearest to.
---@return eddyline.Vec[][]
function curves.across(scene, middles, length, directions)
  local field, p, stretch = scene.field, scene.params, scene.field:info().stretch
  local flat, step, start = shape.flat_axis(field, p), length / 2 / HALF, middles * stretch
  local first = flat and curves.cross(curves.heading(field, p.time, start), ed.array { vec.axis(flat) })
    or binormal(scene, start, directions or start * 0 + vec.unit { 0.1, 1, 0.2 }, step)
  first = first:norm():gt(0):where(first, vec.axis(flat == 2 and 1 or 2))
  local rows = { [HALF + 1] = middles:table() }
  for way = -1, 1, 2 do
    local places, direction = start, first
    for i = 1, HALF do
      places = places + direction * (way * step)
      if p.follow == "binormal" and not flat then direction = binormal(scene, places, direction, step) end
      rows[HALF + 1 + way * i] = (places / stretch):table()
    end
  end
  return value.map(rows[1], function(_, number) return value.map(rows, function(row) return row[number] end) end)
end

---@param scene eddyline.Scene
---@return eddyline.Vec[]
function curves.of_rake(scene)
  local rake, stretch = scene.params.rake, scene.field:info().stretch
  local from, to = { table.unpack(rake, 1, 3) }, { table.unpack(rake, 4, 6) }
  local way = vec.times(vec.sub(to, from), stretch)
  if scene.params.follow == "line" or vec.length(way) == 0 then return { from, to } end
  return curves.across(scene, ed.array { vec.lerp(from, to, 0.5) }, vec.length(way), ed.array { vec.unit(way) })[1]
end

---@param curve eddyline.Vec[]
---@return eddyline.Vec
function curves.middle(curve) return vec.lerp(curve[(#curve + 1) // 2], curve[#curve // 2 + 1], 0.5) end

---@alias eddyline.Stance { middle: eddyline.Vec, chord: eddyline.Vec, ahead: eddyline.Vec, normal: eddyline.Vec }

---Where a point of a curve goes. `share` runs from -1/2 to 1/2 through the family, and `along` from 0 to 1 on the
---curve.
---@alias eddyline.Variation
---| fun(at: number[], stance: eddyline.Stance, spread: number, share: number, along: number, member: integer): number[]

---@type table<string, eddyline.Variation>
local variations = {}

function variations.shift(point, stance, spread, share)
  return vec.add(point, stance.normal, -share * spread * vec.length(stance.chord))
end

function variations.rotate(point, stance, spread, share)
  return vec.add(stance.middle, vec.rotate(vec.sub(point, stance.middle), stance.ahead, share * spread * math.pi))
end

function variations.lengthen(point, stance, spread, share)
  return vec.lerp(stance.middle, point, (1 + spread) ^ (2 * share))
end

function variations.endpoint(point, stance, spread, share, along, member)
  local pole, height = vec.unit(stance.chord), stance.flat and math.cos(2.4 * member) or -1.6 * share
  local around = stance.flat and vec.scale(vec.cross(stance.ahead, pole), math.sin(2.4 * member))
    or vec.scale(vec.rotate(stance.normal, pole, 2.399963229728653 * member), math.sqrt(1 - height * height))
  return vec.add(point, vec.add(around, pole, height), along * spread * vec.length(stance.chord) / 2)
end

---@param scene eddyline.Scene
---@param curve eddyline.Vec[]
---@return eddyline.Vec[][]
function curves.family(scene, curve)
  local field, p, stretch = scene.field, scene.params, scene.field:info().stretch
  local points, flat = value.map(curve, function(point) return vec.times(point, stretch) end), shape.flat_axis(field, p)
  local stance = { middle = curves.middle(points), chord = vec.sub(points[#points], points[1]), flat = flat }
  if p.family == 1 or vec.length(stance.chord) == 0 then return { curve } end
  -- In 2D a curve turns in the plane, and shifts along itself.
  stance.ahead = flat and vec.axis(flat)
    or vec.across({ curves.heading(field, p.time, ed.array { stance.middle }):get(1) }, stance.chord)
    or vec.across({ 1, 0, 0 }, stance.chord) or { 0, 1, 0 }
  stance.normal = vec.unit(flat and stance.chord or vec.cross(stance.ahead, stance.chord))
  if stance.normal[("xyz"):find(p.up)] < 0 then stance.normal = vec.scale(stance.normal, -1) end -- so that A is on top
  local members = {}
  for member = 1, p.family do
    members[member] = value.map(points, function(point, i)
      return vec.over(variations[p.vary](point, stance, p.spread, (member - 1) / (p.family - 1) - 0.5,
        (i - 1) / (#points - 1), member), stretch)
    end)
  end
  return members
end

return curves
