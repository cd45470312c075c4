-- The line above a fitted pane: its letter and title on the left, and its caption on the right or on a second line.
-- Without a title, the caption follows the letter, where it cannot be taken for the next panel's.
local heading = {}

---@alias eddyline.Heading { letter: string?, title: string?, caption: string?, is_common: boolean? }

local ROW, GAP = 21, 6
local LETTER, TITLE, CAPTION = { size = 17, weight = 700 }, { size = 17, weight = 500 }, { size = 15 }

---@param canvas eddyline.Canvas
---@param words eddyline.Heading
---@param width number
---@return integer
local function count_rows(canvas, words, width)
  if not (words.letter or words.title) then return words.caption and 1 or 0 end
  if not words.caption then return 1 end
  local needed = canvas:measure(words.letter or "", LETTER) + canvas:measure(words.title or "", TITLE)
    + canvas:measure(words.caption, CAPTION) + 3 * GAP
  return needed > width and 2 or 1
end

---@param canvas eddyline.Canvas
---@param words eddyline.Heading
---@param width number
---@return number
function heading.height(canvas, words, width) return ROW * count_rows(canvas, words, width) end

---@param canvas eddyline.Canvas
---@param words eddyline.Heading
---@param rect eddyline.Rect The first line is at its top.
---@param edge number Long text may pass the rectangle, as far as this.
---@param theme eddyline.Theme
function heading.draw(canvas, words, rect, edge, theme)
  local x, y = rect.x, rect.y + 9
  local function write(text, style, color)
    style = { size = style.size, weight = style.weight, color = color, max_width = math.max(edge - x, 1) }
    canvas:text(text, x, y, style)
    x = x + canvas:measure(text, style) + GAP
  end
  if words.letter then write(words.letter, LETTER, theme.ink) end
  if words.title then write(words.title, TITLE, theme.ink) end
  if not words.caption then return end
  if count_rows(canvas, words, rect.width) == 2 then
    x, y = rect.x, y + ROW
  elseif words.title or words.is_common or not words.letter then
    x = math.max(rect.x + rect.width - canvas:measure(words.caption, CAPTION), x)
  end
  write(words.caption, CAPTION, theme.faint)
end

return heading
