-- A key to marks, in rows along the foot of a pane.
local keys = {}

---@alias eddyline.Key { label: string, color: eddyline.Color, line?: boolean }

local ROW = 24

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

---@param canvas eddyline.Canvas
---@param list eddyline.Key[]
---@param rect eddyline.Rect
---@param theme eddyline.Theme
function keys.draw(canvas, list, rect, theme)
  local rows, style = break_into_rows(list, rect.width), { size = 14, color = theme.ink }
  for number, row in ipairs(rows) do
    local x, y = rect.x + rect.width / 2 + 11, rect.y + rect.height - 20 - ROW * (#rows - number)
    for _, key in ipairs(row) do x = x - (canvas:measure(key.label, style) + 46) / 2 end
    for _, key in ipairs(row) do
      if key.line then
        canvas:rect({ x = x, y = y - 2, width = 18, height = 4 }, { fill = key.color, radius = 2 })
      else
        canvas:circle(x + 11, y, 6, { fill = key.color, stroke = theme.ink })
      end
      canvas:text(key.label, x + 24, y, style)
      x = x + canvas:measure(key.label, style) + 46
    end
  end
end

return keys
