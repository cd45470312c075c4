-- A small map of the tour: the box, the regions, the path, and where the camera is.
local ed = require "eddyline"

local color, value, vec = ed.color, ed.value, ed.vec

local inset = {}

local WIDTH, HEIGHT, DOTS, POINTS = 200, 160, 500, 240

---@param theme eddyline.Theme
---@param region integer
---@return eddyline.Color
function inset.color(theme, region) return theme.series[(region - 1) % #theme.series + 1] end

---@param view eddyline.Projection
---@param bounds number[]
---@return number[][] points Of one broken line.
local function box_edges(view, bounds)
  local points = {}
  for corner = 0, 7 do
    for axis = 0, 2 do
      for _, which in ipairs(corner >> axis & 1 == 0 and { corner, corner | 1 << axis, 8 } or {}) do
        points[#points + 1] = which == 8 and { 0 / 0, 0 }
          or { view:project { bounds[1 + (which & 1)], bounds[3 + (which >> 1 & 1)], bounds[5 + (which >> 2)] } }
      end
    end
  end
  return points
end

---@class eddyline.Map All that does not move, in the inset's own points.
---@field view eddyline.Projection
---@field edges number[][]
---@field path number[][]
---@field dots number[][][] By region.
---@field flat boolean

---@param scene eddyline.Scene
---@return eddyline.Map
function inset.map(scene)
  local arena, planned, nodes, total = scene:get("arena"), scene:get("flight"), scene:get("ground").nodes, 0
  local camera = ed.camera.frame { bounds = arena.bounds, toward = arena.toward, up = arena.up, parallel = true,
    room = { (arena.flat and 0.88 or 0.72) * WIDTH, (arena.flat and 0.86 or 0.72) * HEIGHT }, height = HEIGHT }
  local view = ed.camera.projection(camera, HEIGHT, { WIDTH / 2, HEIGHT / 2 })
  local function place(frame) return { view:project(frame.position) } end
  local count = math.min(#planned.frames, POINTS)
  for _, region in ipairs(scene:get("regions")) do total = total + #region.nodes end
  return {
    view = view, edges = box_edges(view, arena.bounds), flat = arena.flat ~= nil,
    path = value.map(ed.array.range(1, #planned.frames, count):table(), function(i)
      return place(planned.frames[math.floor(i + 0.5)])
    end),
    dots = value.map(scene:get("regions"), function(region)
      local rows = (ed.array.random(math.ceil(DOTS * #region.nodes / total)) * #region.nodes):floor() + 1
      return view:project(nodes:gather(region.nodes:gather(rows))):table()
    end),
  }
end

---The picture's corners at its target.
---@param map eddyline.Map
---@param camera eddyline.Camera As it is seen.
---@param aspect number
---@return number[][]
local function frame_corners(map, camera, aspect)
  local right, up, ahead, distance = ed.camera.axes(camera)
  distance = map.flat and distance or math.min(distance, 0.22 * map.view.distance * HEIGHT / map.view.focal)
  local half, middle = distance * math.tan(math.rad(camera.fov_degrees) / 2), vec.add(camera.position, ahead, distance)
  return value.map({ { -1, -1 }, { 1, -1 }, { 1, 1 }, { -1, 1 } }, function(signs)
    return { map.view:project(vec.add(vec.add(middle, right, signs[1] * half * aspect), up, signs[2] * half)) }
  end)
end

---@param canvas eddyline.Canvas
---@param map eddyline.Map
---@param view eddyline.Projection Of the main picture.
---@param progress number
---@param theme eddyline.Theme
function inset.draw(canvas, map, view, progress, theme)
  local rect, stretch, size = view.rect, view.camera.stretch or { 1, 1, 1 },
    math.min(view.rect.width / 900, view.rect.height / 520, 1)
  local camera = value.merge(view.camera, { position = vec.times(view.camera.position, stretch),
    target = vec.times(view.camera.target, stretch), stretch = { 1, 1, 1 } })
  local card = { x = 0, y = 0, width = WIDTH, height = HEIGHT }
  canvas:moved(rect.x + 18 * size, rect.y + rect.height - (HEIGHT + 22) * size, function()
    canvas:rect(card, { fill = color.fade(theme.paper, 0.94), stroke = theme.rule, radius = 10 })
    canvas:clip({ x = 2, y = 2, width = WIDTH - 4, height = HEIGHT - 4 }, function()
      canvas:line(map.edges, { stroke = theme.edge })
      for number, dots in ipairs(map.dots) do
        local points = {}
        for i, dot in ipairs(dots) do table.move({ dot, dot, { 0 / 0, 0 } }, 1, 3, 3 * i - 2, points) end
        canvas:line(points, { stroke = color.fade(inset.color(theme, number), 0.35), width = 6, round = true })
      end
      canvas:line(map.path, { stroke = color.fade(theme.faint, 0.45), width = 1.1 })
      canvas:line({ table.unpack(map.path, 1, math.floor(1.5 + progress * (#map.path - 1))) },
        { stroke = theme.ink, width = 1.4, round = true })
      local x, y = map.view:project(camera.position)
      local corners = frame_corners(map, camera, rect.width / rect.height)
      for _, corner in ipairs(map.flat and {} or corners) do
        canvas:line({ { x, y }, corner }, { stroke = theme.alarm })
      end
      canvas:line(corners, { stroke = theme.alarm, fill = color.fade(theme.alarm, 0.14), closed = true })
      if not map.flat then
        canvas:circle(value.clamp(x, 9, WIDTH - 9), value.clamp(y, 9, HEIGHT - 9), 4,
          { fill = theme.alarm, stroke = theme.paper })
      end
    end)
  end, math.max(size, 0.01))
end

return inset
