-- The labelled box around 3D data. Only its far walls are drawn, so it is always behind the data.
local ticks = require "eddyline.figure.ticks"
local vec = require "eddyline.base.vec"

local box = {}

local TITLE_GAP = 28 -- from the tick labels' reach to the middle of a title

---The part of a polygon or segment that is in front of the eye, on screen.
---@param projection eddyline.Projection
---@param corners eddyline.Vec[]
---@return number[][]
local function visible(projection, corners)
  local points, near = {}, 0.01 * projection.distance
  for i, from in ipairs(corners) do
    local to = corners[i % #corners + 1]
    local a, b = projection:depth(from) - near, projection:depth(to) - near
    if a >= 0 then points[#points + 1] = { projection:project(from) } end
    if a * b < 0 then points[#points + 1] = { projection:project(vec.lerp(from, to, a / (a - b))) } end
  end
  return points
end

---@param axis integer
---@param along number The coordinate on that axis.
---@param second number On the next axis, cyclically.
---@param third number
---@return eddyline.Vec
local function point_on(axis, along, second, third)
  return { [axis] = along, [axis % 3 + 1] = second, [(axis + 1) % 3 + 1] = third }
end

---@param projection eddyline.Projection
---@param bounds number[]
---@return boolean[] far For each entry of bounds, whether we see that wall from inside.
local function far_walls(projection, bounds)
  local far = {}
  for wall = 1, 6 do
    local axis, outward = (wall + 1) // 2, wall % 2 == 0 and 1 or -1
    local away = projection.camera.parallel
      and projection.ahead[axis] * (projection.camera.stretch or { 1, 1, 1 })[axis]
      or bounds[wall] - projection.camera.position[axis]
    far[wall] = outward * away > 0
  end
  return far
end

---@class eddyline.BoxEdge
---@field from eddyline.Vec
---@field to eddyline.Vec
---@field outward number[] On screen, at right angles to the edge.
---@field length number On screen.

---Of the edges along `axis` that outline the box, the lowest one, or for upright ones the leftmost.
---@param projection eddyline.Projection
---@param bounds number[]
---@param far boolean[]
---@param axis integer
---@return eddyline.BoxEdge?
local function labelled_edge(projection, bounds, far, axis)
  local best, best_score
  local center_x, center_y = projection:project(vec.center(bounds))
  for corner = 0, 3 do
    local second, third = 2 * (axis % 3) + 1 + (corner & 1), 2 * ((axis + 1) % 3) + 1 + (corner >> 1)
    local from = point_on(axis, bounds[2 * axis - 1], bounds[second], bounds[third])
    local to = point_on(axis, bounds[2 * axis], bounds[second], bounds[third])
    local x0, y0 = projection:project(from)
    local x1, y1 = projection:project(to)
    local length = x0 and x1 and center_x and math.sqrt((x1 - x0) ^ 2 + (y1 - y0) ^ 2) or 0
    if far[second] ~= far[third] and length > 1 then
      local nx, ny = (y1 - y0) / length, (x0 - x1) / length
      if nx * (x0 - center_x) + ny * (y0 - center_y) < 0 then nx, ny = -nx, -ny end
      local score = math.abs(projection.up[axis]) > 0.6 and math.abs(nx) > 0.9 and -nx or ny
      if not best or score > best_score then
        best, best_score = { from = from, to = to, outward = { nx, ny }, length = length }, score
      end
    end
  end
  return best
end

---How far to the right the words along the axes reach, guessed from their letters so that no font is needed.
---@param projection eddyline.Projection
---@param picture eddyline.Picture
---@return number x
function box.right_of_titles(projection, picture)
  local bounds, right = picture.bounds, -math.huge
  for axis, title in ipairs(picture.titles or {}) do
    local edge = #title > 1 and labelled_edge(projection, bounds, far_walls(projection, bounds), axis)
    if edge and edge.outward[1] > 0 then
      local marks, nx, ny = ticks.between(bounds[2 * axis - 1], bounds[2 * axis], 9), table.unpack(edge.outward)
      local reach = nx * ticks.guess_width(marks) + math.abs(ny) * 13
      right = math.max(right, projection:project(vec.lerp(edge.from, edge.to, 0.5)) + (reach + TITLE_GAP + 11) * nx
        + math.abs(ny) * 4.5 * (utf8.len(title .. marks.suffix) or #title))
    end
  end
  return right
end

---Draws labels that would neither overlap an earlier one nor be cut off.
---@param canvas eddyline.Canvas
---@param within eddyline.Rect
---@return fun(text: string, x: number, y: number, outward: number[], style: eddyline.TextStyle): number reach
local function label_placer(canvas, within)
  local taken = {}
  return function(text, x, y, outward, style)
    local half_width, half_height = canvas:measure(text, style) / 2, style.size * 0.45
    local reach = math.abs(outward[1]) * half_width + math.abs(outward[2]) * half_height
    x, y = x + outward[1] * reach, y + outward[2] * reach
    local free = x - half_width >= within.x and x + half_width <= within.x + within.width
      and y - half_height >= within.y and y + half_height <= within.y + within.height
    for _, other in ipairs(taken) do
      free = free
        and (math.abs(x - other[1]) > half_width + other[3] + 7 or math.abs(y - other[2]) > half_height + other[4] + 5)
    end
    if free then
      taken[#taken + 1] = { x, y, half_width, half_height }
      canvas:text(text, x, y, style)
    end
    return 2 * reach
  end
end

---@param canvas eddyline.Canvas
---@param projection eddyline.Projection
---@param bounds number[]
---@param wall integer
---@param marks eddyline.Ticks[]
---@param theme eddyline.Theme
local function draw_wall(canvas, projection, bounds, wall, marks, theme)
  local axis, level = (wall + 1) // 2, bounds[wall]
  local u, v = axis % 3 + 1, (axis + 1) % 3 + 1
  local u0, u1, v0, v1 = bounds[2 * u - 1], bounds[2 * u], bounds[2 * v - 1], bounds[2 * v]
  local outline = visible(projection, {
    point_on(axis, level, u0, v0), point_on(axis, level, u1, v0), point_on(axis, level, u1, v1),
    point_on(axis, level, u0, v1),
  })
  local rule = { stroke = theme.rule }
  canvas:line(outline, { fill = theme.wall, closed = true })
  for _, tick in ipairs(marks[u]) do
    canvas:line(visible(projection, { point_on(axis, level, tick.value, v0), point_on(axis, level, tick.value, v1) }),
      rule)
  end
  for _, tick in ipairs(marks[v]) do
    canvas:line(visible(projection, { point_on(axis, level, u0, tick.value), point_on(axis, level, u1, tick.value) }),
      rule)
  end
  canvas:line(outline, { stroke = theme.edge, closed = true })
end

---@param canvas eddyline.Canvas
---@param projection eddyline.Projection
---@param picture eddyline.Picture
---@param within eddyline.Rect Where labels may go.
---@param theme eddyline.Theme
function box.draw(canvas, projection, picture, within, theme)
  local bounds, titles = picture.bounds, picture.titles or { "x", "y", "z" }
  local far, edges, marks = far_walls(projection, bounds), {}, {}
  local label_style = { size = 14, color = theme.faint, align = 0.5 }
  for axis = 1, 3 do
    local edge = labelled_edge(projection, bounds, far, axis)
    edges[axis] = edge
    marks[axis] = ticks.fit(canvas, bounds[2 * axis - 1], bounds[2 * axis], edge and math.min(edge.length, 440) or 300,
      label_style, edge and math.abs(edge.outward[2]) or 0, picture.degrees and axis < 3)
  end
  for wall = 1, 6 do
    if far[wall] then draw_wall(canvas, projection, bounds, wall, marks, theme) end
  end
  local place, line_style = label_placer(canvas, within), { stroke = theme.faint, round = true }
  for axis = 1, 3 do
    local edge, reach = edges[axis], 0
    if edge and edge.length > 16 and not picture.bare then
      local nx, ny = table.unpack(edge.outward)
      canvas:line(visible(projection, { edge.from, edge.to }), line_style)
      for _, tick in ipairs(marks[axis]) do
        local x, y =
          projection:project(point_on(axis, tick.value, edge.from[axis % 3 + 1], edge.from[(axis + 1) % 3 + 1]))
        canvas:line({ { x, y }, { x + 5 * nx, y + 5 * ny } }, line_style)
        reach = math.max(reach, place(tick.label, x + 10 * nx, y + 10 * ny, edge.outward, label_style))
      end
      local x, y = projection:project(vec.lerp(edge.from, edge.to, 0.5))
      local title, style = titles[axis] .. marks[axis].suffix,
        { size = 17, weight = 500, color = theme.ink, align = 0.5 }
      if #titles[axis] > 1 then -- words run along the edge
        style.angle = (math.deg(math.atan(nx, ny)) + 89) % 180 - 89
        style.angle = style.angle < -75 and style.angle + 180 or style.angle
        canvas:text(title, x + (reach + TITLE_GAP) * nx, y + (reach + TITLE_GAP) * ny, style)
      else
        place(title, x + (reach + 20) * nx, y + (reach + 20) * ny, edge.outward, style)
      end
    end
  end
end

return box
