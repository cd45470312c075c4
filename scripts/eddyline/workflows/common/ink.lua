-- The colour of plain lines over a coloured ground.
local ed = require "eddyline"

local ink = { DARK = "#1b2038", LIGHT = "#f2f4fa" }

local KEEP_DARK = { dusk = true, current = true, ember = true, ice = true, balance = true, grey = true }

---Our own maps stay light enough for dark lines. Others run to black, so lines turn light where the ground is dark.
---@param colormap string
---@param ground fun(): eddyline.Array Gives the ground's colour at each point of the lines.
---@return eddyline.Array|string
function ink.over(colormap, ground)
  if KEEP_DARK[colormap] then return ink.DARK end
  local lightness = ground():convert("float32"):dot { 0.3, 0.59, 0.11, 0 }
  local both = ed.array({ ed.color.bytes(ink.DARK), ed.color.bytes(ink.LIGHT) }, { type = "uint8" })
  return both:gather(lightness:lt(85) + 1)
end

return ink
