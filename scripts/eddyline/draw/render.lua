-- Layers to pixels, with no box, legend or background.
local camera_module = require "eddyline.draw.camera"
local native = require "eddyline.native"
local options = require "eddyline.base.options"

---@class eddyline.Image
---@field size fun(self: eddyline.Image): integer, integer
---@field pixel fun(self: eddyline.Image, x: integer, y: integer): ...: integer RGBA; (1, 1) is the top left.
---@field save fun(self: eddyline.Image, path: string) As PNG.
---@field close fun(self: eddyline.Image) Frees it now, as `<close>` does.

local declarations = {
  { "layers", type = "table", required = true },
  { "camera", type = "table", required = true },
  { "width", type = "integer", min = 1, max = 16384, default = 1280 },
  { "height", type = "integer", min = 1, max = 16384, default = 800 },
  { "samples", type = "integer", min = 1, max = 64, default = 8 },
  { "occlusion", type = "number", min = 0, max = 2, default = 0 },
  { "shadows", type = "number", min = 0, max = 1, default = 0 },
  { "walls", type = "numbers", length = 6 },
  { "phase", type = "number", default = 0 },
  { "scale", type = "number", above = 0, max = 100, default = 1 },
  { "shift", type = "numbers", length = 2 },
  { "tile", type = "integer", min = 16, max = 4096 },
}

---@class eddyline.RenderOptions
---@field layers eddyline.Layer[]
---@field camera eddyline.Camera
---@field width? integer
---@field height? integer
---@field samples? integer For each pixel; 1 is a quick draft.
---@field occlusion? number The strength of ambient occlusion.
---@field shadows? number Theirs, from 0 to 1.
---@field walls? number[] The bounds of a box whose far walls catch shadows.
---@field phase? number How far dashes have moved, in their periods.
---@field scale? number Multiplies the layers' sizes in pixels.
---@field shift? number[] Moves the camera's target off the centre, in pixels.
---@field tile? integer Large pictures are made in pieces of this side (2048).

---Draws layers, with no figure around them.
---@param opts eddyline.RenderOptions
---@return eddyline.Image
return function(opts)
  opts = options.check(declarations, opts, "render")
  return native.render(opts.layers, camera_module.check(opts.camera, "render: camera"), opts)
end
