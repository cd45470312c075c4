-- Reading the pixels of an image file.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local reads = require "eddyline.base.reads"

---Reads a PNG, JPEG, BMP, PGM, PPM or TIFF file; of a TIFF, the first page.
---@param path string
---@return eddyline.Array pixels From the top left, a row for each: four bytes of a colour, or if the whole image is
---grey, one level as the file has it.
---@return integer columns
return function(path)
  options.check_one({ type = "string" }, path, "open_image: the file")
  reads.note(path)
  local read, pixels, columns = pcall(native.read_picture, path)
  if not read then errors.raise("%s: %s", path, pixels) end
  return pixels, math.floor(columns:get(1))
end
