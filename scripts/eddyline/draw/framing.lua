-- The camera that frames a box, by named options.
local camera = require "eddyline.draw.camera"
local options = require "eddyline.base.options"

local declarations = {
  { "bounds", type = "numbers", length = 6, required = true },
  { "toward", type = "numbers", length = 3, required = true },
  { "up", type = "numbers", length = 3, required = true },
  { "room", type = "numbers", length = 2, above = 0, default = { 1, 1 } },
  { "height", type = "number", above = 0, default = 1 },
  { "parallel", type = "boolean", default = false },
  { "stretch", type = "numbers", length = 3, nonzero = true },
  { "fov_degrees", type = "number", above = 0, max = 179 },
}

---@class eddyline.FrameOptions
---@field bounds number[]
---@field toward eddyline.Vec From the box to the camera.
---@field up eddyline.Vec
---@field room? number[] The width and height that the box may fill, in the units of `height` (1 by 1).
---@field height? number Of the whole picture (1).
---@field parallel? boolean
---@field stretch? eddyline.Vec
---@field fov_degrees? number (26)

local framing = {}

---The camera that shows a box centred, and as large as fits.
---@param opts eddyline.FrameOptions
---@return eddyline.Camera
function framing.frame(opts)
  opts = options.check(declarations, opts, "camera.frame")
  return camera.frame(opts.bounds, opts.toward, opts.up, opts.parallel, { width = opts.room[1], height = opts.room[2] },
    opts.height, opts.stretch, opts.fov_degrees)
end

return framing
