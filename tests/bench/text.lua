-- text.lua COUNT: draws a word in so many sizes, as a script does that zooms its labels.
local Canvas = require "eddyline.draw.canvas"
local native = require "eddyline.native"

local page, count = native.image(100, 40), tonumber(arg[1])
for i = 1, count do
  Canvas.new(native.pen(page), 1):text("vortex", 2, 20, { size = 10 + 10 * i / count, color = "#000000" })
  collectgarbage() -- the pens
end
print(count)
