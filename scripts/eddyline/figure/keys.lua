-- A key to marks, in rows along the foot of a pane.
local vec = require "eddyline.base.vec"

local keys = {}

---A dot, or a `line`; or with `arrow`, an arrow of that length in the picture's space. A clear dot is left out.
---@alias eddyline.Key { label: string, color: eddyline.Color, line?: boolean, arrow?: number }

local ROW, UNDER_AXIS = 24, 70

---Widths are guessed from the letters, so that no font is needed.
---@param list eddyline.Key[]
---@param width number
---@return eddyline.Key[][]
local function break_into_rows(list, width)
  local rows, used = {}, math.huge
  for _, key in ipairs(list) do
    local own = 46 + 7 * utf8.len(key.label)
    if used + own > width - 40 then rows[#rows + 1], used = {}, 0 end
    table.insert(rows[#rows], key)
    used = used + own
  end
  return rows
end

---@param list eddyline.Key[]?
---@param width number
---@return number
function keys.height(list, width) return list and ROW * #break_into_rows(list, width) + 8 or 0 end

---@param key eddyline.Key
---@param view eddyline.Projection
---@return number points The room of its mark beyond that of a dot.
local function extra_width(key, view)
  if key.color == "#00000000" then return -24 end
  if not key.arrow then return 0 end
  local from, to = view:unproject(0, 0), view:unproject(1, 0)
  return key.arrow / vec.length(vec.times(vec.sub(to, from), view.camera.stretch or { 1, 1, 1 })) - 18
end

---@param canvas eddyline.Canvas
---@param key eddyline.Key
---@param x number
---@param y number
---@param width number
---@param theme eddyline.Theme
local function draw_mark(canvas, key, x, y, width, theme)
  if key.arrow then
    local head = math.min(0.38 * width, 9)
    canvas:line({ { x, y }, { x + width - head, y } }, { stroke = key.color, width = 1.3 })
    canvas:line({ { x + width, y }, { x + width - head, y - head / 2.9 }, { x + width - head, y + head / 2.9 } },
      { fill = key.color })
  elseif key.line then
    canvas:rect({ x = x, y = y - 2, width = 18, height = 4 }, { fill = key.color, radius = 2 })
  elseif width > 0 then
    canvas:circle(x + 11, y, 6, { fill = key.color, stroke = theme.ink })
  end
end

---@param canvas eddyline.Canvas
---@param list eddyline.Key[]
---@param rect eddyline.Rect
---@param theme eddyline.Theme
---@param view eddyline.Projection
function keys.draw(canvas, list, rect, theme, view)
  local rows, style = break_into_rows(list, rect.width), { size = 14, color = theme.ink }
  local foot = rect.y + rect.height
  for _, key in ipairs(list) do -- a reference arrow stays near the frame of a slender flat view
    if key.arrow then foot = math.min(foot, view.rect.y + view.rect.height + UNDER_AXIS + ROW * #rows) end
  end
  for number, row in ipairs(rows) do
    local x, y = rect.x + rect.width / 2 + 11, foot - 20 - ROW * (#rows - number)
    for _, key in ipairs(row) do x = x - (canvas:measure(key.label, style) + 46 + extra_width(key, view)) / 2 end
    for _, key in ipairs(row) do
      local extra = extra_width(key, view)
      draw_mark(canvas, key, x, y, 18 + extra, theme)
      canvas:text(key.label, x + 24 + extra, y, style)
      x = x + canvas:measure(key.label, style) + 46 + extra
    end
  end
end

return keys
