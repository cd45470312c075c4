-- What is in view, in words.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"

local color, value, vec = ed.color, ed.value, ed.vec

local captions = {}

local NEAR = 0.04 -- in box diagonals
local EVEN = 0.2 -- flow that changes by less than its speed over so many of them is even

---By the divergence and the Q criterion, as shares of the whole gradient.
---@param scene eddyline.Scene
---@param place eddyline.Vec
---@return string
local function kind_of_flow(scene, place)
  local arena, step = scene:get("arena"), 2 * scene:get("ground").voxel
  local points = (ed.array { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 }, { -1, 0, 0 }, { 0, -1, 0 },
    { 0, 0, -1 } } * step * vec.sub({ 1, 1, 1 }, vec.axis(arena.flat or 0)) + place):max((vec.corners(arena.bounds)))
    :min(select(2, vec.corners(arena.bounds))) / arena.stretch
  local velocity = scene.field:drift(points, scene.field:sample(points, scene.params.time)) * arena.stretch
  local middle = ed.array { vec.over(place, arena.stretch) }
  middle = scene.field:drift(middle, scene.field:sample(middle, scene.params.time)) * arena.stretch
  local ahead, behind = velocity:rows(1, 3) - middle, velocity:rows(4) * -1 + middle
  local function or_else(a, b) return a:isfinite():where(a, b) end -- one-sided beside a wall
  local gradient, q, whole = (or_else(ahead, behind) + or_else(behind, ahead)):table(), 0, 0
  for i = 1, 3 do
    for j = 1, 3 do q, whole = q - gradient[i][j] * gradient[j][i], whole + gradient[i][j] ^ 2 end
  end
  local spread = gradient[1][1] + gradient[2][2] + gradient[3][3]
  if math.sqrt(whole) / (2 * step) * EVEN * arena.diagonal < middle:norm():get(1) then return "even flow" end
  if spread ^ 2 > 0.7 * whole then return spread > 0 and "diverging flow" or "converging flow" end
  return whole ~= whole and "flow along a wall" or q > 0.2 * whole and "vortex" or q < -0.3 * whole and "strained flow"
    or whole > 0 and "shear layer" or "even flow"
end

---@class eddyline.Caption
---@field text string
---@field detail string
---@field type? string Of the landmark.
---@field place? eddyline.Vec

---@param scene eddyline.Scene
---@param stop eddyline.Viewpoint
---@return eddyline.Caption
function captions.of(scene, stop)
  local arena, p, regions = scene:get("arena"), scene.params, #scene:get("regions")
  if stop.overview or not (stop.region or stop.pinned) then
    return { text = stop.overview and "overview" or p.route .. " view", detail = ("%s %s of %s")
      :format(regions == 0 and "no" or regions, regions > 1 and "regions" or "region", scene:received()
        and "the selection" or (scene:get("ground").sign > 0 and "high " or "low ") .. p.regions_from) }
  end
  local landmark, least = nil, NEAR * arena.diagonal
  for _, one in ipairs(scene:get("critical_points")) do
    local away = vec.length(vec.sub(one.position, stop.target))
    if away < least then landmark, least = one, away end
  end
  local place, numbers = vec.over(stop.target, arena.stretch), {}
  for axis, side in ipairs(vec.over(vec.sides(arena.bounds), arena.stretch)) do
    local digits = side ~= 0 and value.clamp(math.ceil(1.5 - math.log(math.abs(side), 10)), 0, 20)
    numbers[#numbers + 1] = digits
      and ("%." .. digits .. "f"):format(place[axis]):gsub(",", "."):gsub("^%-([0.]*)$", "%1"):gsub("%-", "−") or nil
  end
  local level = p.regions_from ~= "entropy" and scene:get("quantity"):sample(place)
  return {
    text = landmark and (landmark.closed and "vortex center" or landmark.type:gsub("_", " "))
      or kind_of_flow(scene, stop.target),
    place = landmark and vec.over(landmark.position, arena.stretch),
    type = landmark and landmark.type,
    detail =
      ("%s at %s"):format(stop.region and "region " .. stop.region .. "," or "pinned,", table.concat(numbers, ", "))
      .. (level and (";  %s %.4g"):format(quantity.title(scene.field, p, p.regions_from), level) or ""),
  }
end

---A ring around the point that is named, which lines may hide.
---@param canvas eddyline.Canvas
---@param caption eddyline.Caption
---@param view eddyline.Projection
---@param opacity number
---@param theme eddyline.Theme
function captions.ring(canvas, caption, view, opacity, theme)
  if not caption.place then return end
  local x, y = view:project(caption.place)
  if not x then return end
  local radius = value.clamp(view.rect.height / 45, 7, 15)
  canvas:circle(x, y, radius, { stroke = color.fade(theme.paper, opacity), width = 4.5 })
  canvas:circle(x, y, radius, { stroke = color.fade(theme.alarm, opacity), width = 2 })
end

---@param canvas eddyline.Canvas
---@param caption eddyline.Caption
---@param rect eddyline.Rect
---@param opacity number
---@param theme eddyline.Theme
function captions.draw(canvas, caption, rect, opacity, theme)
  local most = math.max(rect.width - 80, 40)
  local title = { size = 22, weight = 600, color = color.fade(theme.ink, opacity), align = 0.5, max_width = most }
  local detail = { size = 14, color = color.fade(theme.faint, opacity), align = 0.5, max_width = most }
  local width = math.max(canvas:measure(caption.text, title), (canvas:measure(caption.detail, detail))) + 44
  local x, top = rect.x + rect.width / 2, rect.y + rect.height - 92
  canvas:rect({ x = x - width / 2, y = top, width = width, height = 70 },
    { fill = color.fade(theme.paper, 0.92 * opacity), stroke = color.fade(theme.rule, opacity), radius = 10 })
  canvas:text(caption.text, x, top + 24, title)
  canvas:text(caption.detail, x, top + 50, detail)
end

return captions
