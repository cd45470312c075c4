-- Things to draw in space.
local array = require "eddyline.base.array"
local color = require "eddyline.draw.color"
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

---@class eddyline.Layer

---@class eddyline.Look
---@field color? eddyline.Color|eddyline.Array One colour, or a row of four bytes for each point.
---@field opacity? number From 0 to 1; translucent layers may come in any order.
---@field radius? number In world units.
---@field min_pixels? number The least radius on screen (0.6).
---@field max_pixels? number The greatest.
---@field lift? number In a flat view, draws it this many pixels nearer the eye, over what lies in the same plane.
---@field lit? boolean False gives flat colour.
---@field one_sided? boolean A mesh shows only the side from which its triangles wind anticlockwise.
---@field scaled? boolean Each cone's size is multiplied by the length of its direction, up to 1.
---@field soft? boolean A picture's alpha is an opacity; otherwise a pixel is there or not.
---@field back? eddyline.Color The other side's colours move towards this one, as far as its alpha says.
---@field dash? number Tubes become moving dashes, one for each this much of the lines' time.
---@field clip? number[] {a, b, c, d}: nothing is drawn where ax + by + cz > d.
---@field name? string What picking and bindings such as "drag@name" call it.
---@field pickable? boolean False lets clicks through.
local look_options = {
  { "color", type = "any", default = "#3b6fb6" },
  { "opacity", type = "number", min = 0, max = 1, default = 1 },
  { "radius", type = "number", min = 0, default = 0 },
  { "min_pixels", type = "number", min = 0, max = 1000, default = 0.6 },
  { "max_pixels", type = "number", above = 0 },
  { "lift", type = "number", min = 0, max = 1000, default = 0 },
  { "lit", type = "boolean", default = true },
  { "one_sided", type = "boolean", default = false },
  { "scaled", type = "boolean", default = false },
  { "soft", type = "boolean", default = false },
  { "back", type = "any" },
  { "dash", type = "number", above = 0 },
  { "clip", type = "numbers", length = 4 },
  { "name", type = "string" },
  { "pickable", type = "boolean", default = true },
}

local looks = setmetatable({}, { __mode = "k" })

---@param rows eddyline.Array|number[][]
---@return eddyline.Array
local function as_array(rows) return type(rows) == "table" and array(rows, { width = 3 }) or rows end

---@param kind string
---@param look eddyline.Look?
---@return eddyline.Layer
local function make(kind, look, ...)
  look = options.check(look_options, look, "layer." .. kind)
  look.back = look.back and { color.rgba(look.back) }
  local colors = look.color
  if value.type(colors) ~= "eddyline.Array" then colors = array({ color.bytes(colors) }, { type = "uint8" }) end
  local made = native.layer(kind, look, colors, ...)
  looks[made] = { name = look.name, pickable = look.pickable, is_surface = kind == "mesh" or kind == "picture",
    is_opaque = look.opacity == 1 and not look.soft }
  return made
end

local layer = {}

---Lines as tubes.
---@param lines eddyline.Lines
---@param look? eddyline.Look
---@return eddyline.Layer
function layer.tubes(lines, look) return make("tubes", look, lines) end

---A ball at each point.
---@param points eddyline.Array|number[][]
---@param look? eddyline.Look
---@return eddyline.Layer
function layer.spheres(points, look) return make("spheres", look, as_array(points)) end

---A cone centred on each point.
---@param points eddyline.Array|number[][]
---@param directions eddyline.Array|number[][]
---@param look? eddyline.Look
---@return eddyline.Layer
function layer.cones(points, directions, look) return make("cones", look, as_array(points), as_array(directions)) end

---Triangles.
---@param points eddyline.Array|number[][] Three for each triangle.
---@param look? eddyline.Look
---@return eddyline.Layer
function layer.mesh(points, look) return make("mesh", look, as_array(points)) end

---Shaded smoothly. Its colours are one, or a row for each of its points.
---@param surface eddyline.Surface
---@param look? eddyline.Look
---@return eddyline.Layer
function layer.surface(surface, look)
  local corners <close>, own = surface.triangles:reshape(1), value.merge(look or {})
  if value.type(own.color) == "eddyline.Array" and #own.color == #surface.points then
    own.color = own.color:gather(corners)
  end
  local points <close>, normals = surface.points:gather(corners), surface:normals():gather(corners)
  return make("mesh", own, points, normals)
end

---An image on a parallelogram. `look.color` has its pixels, in the order of ed.array.lattice; alpha 0 leaves a hole.
---@param corners number[][] A corner, and its two neighbours.
---@param columns integer
---@param look eddyline.Look
---@return eddyline.Layer
function layer.picture(corners, columns, look) return make("picture", look, as_array(corners), columns) end

---A convex region, as up to 64 planes {a, b, c, d}. It holds the points where ax + by + cz <= d for every plane.
---@alias eddyline.Planes number[][]|eddyline.Array

local restyling = {
  { "scale", type = "number", min = 1e-6, max = 1e6, default = 1 },
  { "tint", type = "any", default = "#00000000" },
  { "opacity", type = "number", min = 0, max = 1, default = 1 },
  { "cut", type = "any" },
  { "keep", type = "any" },
}

---@param planes eddyline.Planes?
---@param name string
---@return eddyline.Array?
local function checked_planes(planes, name)
  if planes == nil or value.type(planes) == "eddyline.Array" then return planes end
  options.check_one({ type = "list" }, planes, "layer.restyle: " .. name)
  for i, plane in ipairs(planes) do
    options.check_one({ type = "numbers", length = 4 }, plane, ("layer.restyle: plane %d of %s"):format(i, name))
  end
  return array(planes, { width = 4, type = "float64" })
end

---A layer that is thicker or thinner, tinted, faded or cut. It shares the geometry, so it can be made for every frame.
---Restyling the result adds to the effect.
---@param original eddyline.Layer
---@param opts {scale?: number, tint?: eddyline.Color, opacity?: number, cut?: eddyline.Planes, keep?: eddyline.Planes}
---`scale` multiplies the radii, and `opacity` the layer's own. The colours move towards the tint, as far as its alpha
---says. Nothing is drawn or picked inside the region `cut`, or outside the region `keep`.
---@return eddyline.Layer
function layer.restyle(original, opts)
  local look = layer.look_of(original)
  opts = options.check(restyling, opts, "layer.restyle")
  local red, green, blue, share = color.rgba(opts.tint)
  local made = native.restyle(original, opts.scale, 255 * red, 255 * green, 255 * blue, share, opts.opacity,
    checked_planes(opts.cut, "cut"), checked_planes(opts.keep, "keep"))
  looks[made] = look
  return made
end

---@package
---@param made eddyline.Layer
---@return { name: string?, pickable: boolean, is_surface: boolean, is_opaque: boolean }
function layer.look_of(made) return looks[made] or errors.raise("a layer is needed, not %s", value.show(made)) end

return layer
