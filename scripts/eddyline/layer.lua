-- Things to draw in space.
local array = require "eddyline.array"
local color = require "eddyline.color"
local native = require "eddyline.native"
local options = require "eddyline.options"
local value = require "eddyline.value"

---@class eddyline.Layer

---@class eddyline.Look
---@field color? eddyline.Color|eddyline.Array One colour, or a row of four bytes for each point.
---@field radius? number In world units.
---@field min_pixels? number The least radius on screen (0.6).
---@field max_pixels? number The greatest.
---@field lit? boolean False gives flat colour.
---@field one_sided? boolean A mesh shows only the side from which its triangles wind anticlockwise.
local look_options = {
  { "color", type = "any", default = "#3b6fb6" },
  { "radius", type = "number", min = 0, default = 0 },
  { "min_pixels", type = "number", min = 0, max = 1000, default = 0.6 },
  { "max_pixels", type = "number", above = 0 },
  { "lit", type = "boolean", default = true },
  { "one_sided", type = "boolean", default = false },
}

---@param rows eddyline.Array|number[][]
---@return eddyline.Array
local function as_array(rows) return type(rows) == "table" and array(rows, { width = 3 }) or rows end

---@param kind string
---@param look eddyline.Look?
---@return eddyline.Layer
local function make(kind, look, ...)
  look = options.check(look_options, look, "layer." .. kind)
  local colors = look.color
  if value.type(colors) ~= "eddyline.Array" then colors = array({ color.bytes(colors) }, { type = "uint8" }) end
  return native.layer(kind, look, colors, ...)
end

local layer = {}

---@param lines eddyline.Lines
---@param look? eddyline.Look
---@return eddyline.Layer
function layer.tubes(lines, look) return make("tubes", look, lines) end

---A cone centred on each point.
---@param points eddyline.Array|number[][]
---@param directions eddyline.Array|number[][]
---@param look? eddyline.Look
---@return eddyline.Layer
function layer.cones(points, directions, look) return make("cones", look, as_array(points), as_array(directions)) end

---@param points eddyline.Array|number[][] Three for each triangle.
---@param look? eddyline.Look
---@return eddyline.Layer
function layer.mesh(points, look) return make("mesh", look, as_array(points)) end

return layer
