-- The contact sheet: the path over the whole field, and then the view from each stop.
local captions = require "eddyline.workflows.tour.captions"
local chips = require "eddyline.workflows.common.chips"
local drawing = require "eddyline.workflows.tour.drawing"
local ed = require "eddyline"
local flight = require "eddyline.workflows.tour.flight"

local color, value = ed.color, ed.value

local MOST_VIEWS, GAP, CAPTION, BETWEEN_BARS = 35, 12, 50, 34

---@param count integer
---@param room eddyline.Rect
---@param scale number Edges fall on whole pixels.
---@return eddyline.Rect[] cells As large as pictures of a fair shape can be, row after row.
local function cells_for(count, room, scale)
  local function snap(points) return math.floor(points * scale + 0.5) / scale end
  local best, largest, cells = nil, -math.huge, {}
  for columns = 1, count do
    local rows = math.ceil(count / columns)
    local width, height = (room.width + GAP) / columns - GAP, room.height / rows - CAPTION
    local size = math.min(width / 1.2, height) * count / (rows * columns)
    if size > largest then
      best, largest = { columns = columns, width = math.max(width, 1),
        height = value.clamp(height, 1, math.max(width, 1)), rows = rows }, size
    end
  end
  local top = room.y + (room.height - best.rows * (best.height + CAPTION)) / 2
  for i = 0, count - 1 do
    cells[i + 1] = { x = snap(room.x + i % best.columns * (best.width + GAP)),
      y = snap(top + i // best.columns * (best.height + CAPTION)),
      width = snap(best.width), height = snap(best.height) }
  end
  return cells
end

---@param scene eddyline.Scene
---@param stops eddyline.Viewpoint[]
---@return eddyline.Picture
local function map_picture(scene, stops)
  local arena, theme = scene:get("arena"), ed.themes[scene.params.theme]
  local layers = drawing.tubes(scene, { overview = true }, { overview = true }, 0, 0.8)
  local picture = drawing.picture(scene, stops[1], layers)
  local places = value.map(stops, function(stop) return flight.in_world(stop, arena).target end)
  picture.camera = nil
  function picture.marks(canvas, view)
    local put = chips.placer(canvas, view.rect)
    for number, place in ipairs(places) do
      local x, y = view:project(place)
      if x then
        put({ text = tostring(number), color = theme.ink, ink = theme.paper, size = 9.5 }, chips.around(x, y))
      end
    end
  end
  return picture
end

---@param scene eddyline.Scene
---@return eddyline.Figure? figure Nil if the picture is to show where the tour is.
return function(scene)
  local p, whole, scale = scene.params, ed.figure.page(scene)
  if not p.sheet or scene:has_moved() then return nil end
  local planned, stops = scene:get("flight"),
    { table.unpack(scene:get("stops"), 1, math.min(#scene:get("stops"), MOST_VIEWS)) }
  if not stops[1] or stops[1].overview then return nil end
  if #scene:get("stops") > MOST_VIEWS then ed.notice(("the sheet shows the first %d views"):format(MOST_VIEWS)) end
  local pictures, texts = { map_picture(scene, stops) },
    { scene:get("captions")[1].text == "overview" and scene:get("captions")[1] or { text = "overview", detail = "" } }
  for i, stop in ipairs(stops) do
    local caption = scene:get("captions")[planned.lead + i]
    pictures[i + 1], texts[i + 1] =
      drawing.picture(scene, stop, drawing.tubes(scene, stop, stop, 0, scene:get("arena").flat and 0.7 or 1)),
      { text = i .. "  " .. caption.text, detail = caption.detail }
    pictures[i + 1].marks = function(canvas, view) captions.ring(canvas, caption, view, 1, ed.themes[p.theme]) end
  end
  local legends, heading = ed.figure.legends(scene, pictures[1].legend), { pictures[1].title, pictures[1].caption }
  local top, right = (heading[1] or heading[2]) and 52 or 18, legends[1] and ed.figure.legend_width + 28 or 18
  local cells =
    cells_for(#pictures, { x = 18, y = top, width = whole.width - 18 - right, height = whole.height - top - 6 }, scale)
  for _, picture in ipairs(pictures) do picture.samples = math.max(p.samples, 8) end
  return ed.figure.of_pictures(scene, pictures, cells, function(canvas, theme, views)
    for i, cell in ipairs(cells) do
      canvas:rect(cell, { stroke = color.fade(theme.edge, 0.8) })
      canvas:text(texts[i].text, cell.x, cell.y + cell.height + 13,
        { size = 13, weight = 600, color = theme.ink, max_width = cell.width })
      canvas:text(texts[i].detail, cell.x, cell.y + cell.height + 28,
        { size = 11, color = theme.faint, max_width = cell.width })
    end
    if heading[1] then
      canvas:text(heading[1], 18, 28, { size = 19, weight = 600, color = theme.ink, max_width = 0.6 * whole.width })
    end
    if heading[2] then
      canvas:text(heading[2], whole.width - right, 28,
        { size = 15, color = theme.faint, align = 1, max_width = 0.28 * whole.width })
    end
    local all = math.min((#legends > 1 and 0.85 or 0.6) * whole.height, 380 * #legends)
    local bar = (all - BETWEEN_BARS * (#legends - 1)) / math.max(#legends, 1)
    for i, legend in ipairs(legends) do
      local rect = { x = whole.width - right + 24, y = (whole.height - all) / 2 + (i - 1) * (bar + BETWEEN_BARS),
        width = ed.figure.legend_width, height = bar }
      ed.figure.legend(canvas, legend, rect, { theme = theme, view = views[1], edge = whole.width })
    end
  end)
end
