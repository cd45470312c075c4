-- The colours of critical points.
local ed = require "eddyline"

local color, value = ed.color, ed.value

local marks = {}

-- Cool colours attract, and warm ones repel.
marks.COLORS = {
  sink = "#1446c8", attracting_spiral = "#00b3c7", attracting_saddle = "#27a844", attracting_spiral_saddle = "#b4e33d",
  source = "#e02424", repelling_spiral = "#ff86c2", repelling_saddle = "#ff8a14", repelling_spiral_saddle = "#ffd91a",
  saddle = "#ffc21a", center = "#ffffff", degenerate = "#8b8f9c",
}

---@param types string[]
---@return eddyline.Array colors
function marks.colors(types)
  return ed.array(value.map(types, function(name) return color.bytes(marks.COLORS[name]) end),
    { type = "uint8", width = 4 })
end

return marks
