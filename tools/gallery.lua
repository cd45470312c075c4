-- gallery.lua FOLDER: renders each scene of the gallery into FOLDER, and writes its thumbnail. `make gallery` runs it.
local Canvas = require "eddyline.draw.canvas"
local gallery = require "eddyline.scene.gallery"
local native = require "eddyline.native"
local path = require "eddyline.base.path"

local WIDTH, HEIGHT = 560, 350

---@param picture string
---@param thumbnail string
local function shrink(picture, thumbnail)
  local large <close>, small = native.read_image(picture), native.image(WIDTH, HEIGHT)
  do
    local pen <close> = native.pen(small)
    Canvas.new(pen, 1):image(large, { x = 0, y = 0, width = WIDTH, height = HEIGHT })
  end
  path.make_folders(path.folder(thumbnail), true)
  small:save(thumbnail)
end

path.make_folders(arg[1], true)
for _, exhibit in ipairs(gallery.list()) do
  local picture = ("%s/%s.png"):format(arg[1], exhibit.name)
  print(picture)
  gallery.open(exhibit):export(picture)
  shrink(picture, exhibit.thumbnail)
end
