-- A scene's figure: what the window shows and what a picture file holds.
local Canvas = require "eddyline.canvas"
local native = require "eddyline.native"
local space = require "eddyline.figure.space"
local themes = require "eddyline.theme"

local figure = {}

---Pixels per point. A larger picture is the same figure, sharper; a smaller one keeps its text readable.
---@param size integer[]
---@return number
function figure.scale(size)
  local ratio = math.sqrt(size[1] * size[2] / (1280 * 800))
  return ratio >= 1 and ratio or ratio ^ 0.6
end

---@param scene eddyline.Scene
---@param size integer[] In pixels.
---@param scale number
---@return eddyline.Arrangement
function figure.arrange(scene, size, scale)
  local rect = { x = 0, y = 0, width = size[1] / scale, height = size[2] / scale }
  return space.arrange(scene:get("picture"), rect, scene.document.cameras.main)
end

---@param scene eddyline.Scene
---@param size integer[]
---@param scale number
---@param draft? boolean
---@return eddyline.Image
---@return eddyline.Arrangement
function figure.image(scene, size, scale, draft)
  local arranged, theme = figure.arrange(scene, size, scale), themes[scene.params.theme]
  scene:timed("render", space.render, arranged, scale, draft)
  local image = native.image(size[1], size[2])
  scene:timed("annotate", function()
    local pen <close> = native.pen(image)
    local _ <close> = arranged.image
    local canvas = Canvas.new(pen, scale)
    canvas:rect(arranged.rect, { fill = theme.paper })
    space.draw(canvas, arranged, theme)
  end)
  return image, arranged
end

return figure
