-- Labels on coloured chips, which keep off each other.
local chips = {}

---@class eddyline.Chip
---@field text string
---@field color eddyline.Color
---@field size? number
---@field ring? eddyline.Color
---@field ink? eddyline.Color

---@param a eddyline.Rect
---@param b eddyline.Rect
---@return boolean
function chips.overlap(a, b)
  return a.x < b.x + b.width + 2 and b.x < a.x + a.width + 2 and a.y < b.y + b.height + 2 and b.y < a.y + a.height + 2
end

---@param canvas eddyline.Canvas
---@param within eddyline.Rect
---@param kept_clear? eddyline.Rect[]
---@return fun(chip: eddyline.Chip, places: number[][]): boolean draw Draws one, centred on the first place that is
---free.
function chips.placer(canvas, within, kept_clear)
  local taken = { table.unpack(kept_clear or {}) }
  return function(chip, places)
    local style = { size = chip.size or 12, weight = 600, color = chip.ink or "#ffffff", align = 0.5 }
    local height = style.size + 7
    local width = math.max(canvas:measure(chip.text, style) + 10, height)
    for _, at in ipairs(places) do
      local rect = { x = at[1] - width / 2, y = at[2] - height / 2, width = width, height = height }
      local free = rect.x >= within.x and rect.y >= within.y and rect.x + width <= within.x + within.width
        and rect.y + height <= within.y + within.height
      for _, other in ipairs(taken) do free = free and not chips.overlap(rect, other) end
      if free then
        taken[#taken + 1] = rect
        canvas:rect(rect, { fill = chip.color, stroke = chip.ring, width = 2, radius = 5 })
        canvas:text(chip.text, at[1], at[2], style)
        return true
      end
    end
    return false
  end
end

---Places along a spiral, outward from one.
---@param x number
---@param y number
---@return number[][]
function chips.around(x, y)
  local places = {}
  for turn = 0, 50 do
    places[turn + 1] = { x + 7 * turn ^ 0.5 * math.cos(2.4 * turn), y + 7 * turn ^ 0.5 * math.sin(2.4 * turn) }
  end
  return places
end

return chips
