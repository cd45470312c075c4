-- A plane through the field, shown as colour, as line integral convolution, or as arrows.
local arrows = require "eddyline.workflows.common.arrows"
local coloring = require "eddyline.workflows.view.coloring"
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local value = ed.value

local slice = {}

---@class eddyline.Plane
---@field axis integer
---@field level number
---@field across integer
---@field up integer
---@field corners number[][]

---@param scene eddyline.Scene
---@return eddyline.Plane
function slice.plane(scene)
  local field = scene.field
  local axis = shape.flat_axis(field, scene.params) or ("xyz"):find(scene.params.slice_axis)
  local plane = { axis = axis, level = shape.level(field, scene.params, axis, scene.params.slice_at),
    across = axis == 1 and 2 or 1,
    up = axis == 3 and 2 or 3 }
  local function corner(across, up)
    return { [axis] = plane.level, [plane.across] = shape.level(field, scene.params, plane.across, across),
      [plane.up] = shape.level(field, scene.params, plane.up, up) }
  end
  plane.corners = { corner(0, 0), corner(1, 0), corner(0, 1) }
  return plane
end

---@param scene eddyline.Scene
---@param most integer Along the longer side.
---@return eddyline.Array points
---@return integer columns
---@return number spacing
local function lattice(scene, most)
  local plane, sides = scene:get("plane"), shape.sides(scene.field, scene.params, scene.params.stretch)
  local width, height = sides[plane.across], sides[plane.up]
  local spacing = math.max(width, height) / most
  local columns, rows = math.max(math.floor(width / spacing + 0.5), 1), math.max(math.floor(height / spacing + 0.5), 1)
  return ed.array.lattice(plane.corners, columns, rows), columns, spacing
end

---What a picture of the plane is made of; the costly part, which changes of colour map leave alone.
---@param scene eddyline.Scene
---@param textured boolean
---@return { values: eddyline.Array, shade: eddyline.Array, columns: integer }
function slice.sample(scene, textured)
  local plane, pixels = scene:get("plane"), scene.params.slice_pixels
  local points <close>, columns = lattice(scene, pixels)
  local velocity <close> = scene.field:sample(points, scene.params.time)
  local values = coloring.at_points(scene, points, velocity):convert("float32")
  if not textured then return { values = values, shade = velocity:column(1) * 0 + 1, columns = columns } end
  local drift <close> = scene.field:drift(points, velocity) * value.map(scene.params.stretch, function(x)
    return math.abs(x)
  end)
  local within <close> = plane.axis == 2 and ed.array.columns(drift:column(1), drift:column(3))
    or drift:column(plane.across, plane.up)
  local streaks <close> = ed.lic(within, columns, math.max(pixels // 60, 4), scene.params.seed)
  return { values = values, shade = streaks * 0.085 + 1, columns = columns }
end

---@param scene eddyline.Scene
---@param look eddyline.Look
---@return eddyline.Layer[]
local function glyphs(scene, look)
  local points, _, spacing = lattice(scene, 30)
  local velocity = scene.field:sample(points, scene.params.time)
  local moving = velocity:norm():find()
  points, velocity = points:gather(moving), velocity:gather(moving)
  local speed, drift = velocity:norm(), scene.field:drift(points, velocity)
  local colors = coloring.fills_space(scene) and coloring.apply(scene, coloring.at_points(scene, points, velocity))
  look.color = colors or ed.themes[scene.params.theme].faint
  if scene.params.glyph_length == "proportional" then
    return arrows.layers(
      { points = points, directions = drift, speeds = speed, spacing = spacing, stretch = scene.params.stretch }, look)
  end
  local half = drift / (drift * scene.params.stretch):norm()
    * ((speed / speed:quantile(0.95)):min(1) * 0.3 * spacing + 0.02 * spacing)
  look.radius = 0.13 * spacing
  local heads = ed.layer.cones(points + half, drift, look)
  look.color, look.radius = colors and ed.array.columns(colors, colors):reshape(4) or look.color, 0.04 * spacing
  local shafts = ed.lines(ed.array.columns(points - half, points + half):reshape(3), ed.array(#points) + 2)
  return { ed.layer.tubes(shafts, look), heads }
end

---@param scene eddyline.Scene
---@param kind string
---@param look eddyline.Look
---@return eddyline.Layer[]
function slice.layers(scene, kind, look)
  look.name = "slice"
  if kind == "none" then return {} end
  if kind == "glyphs" then return glyphs(scene, look) end
  local sampled = scene:get(kind == "lic" and "streaks" or "samples")
  -- With colours that only lines have, the slice is a neutral ground.
  local ground = scene.params.theme == "dark" and 0.02 or 1
  look.color = coloring.fills_space(scene) and coloring.apply(scene, sampled.values, sampled.shade)
    or ed.colormap.apply("grey", sampled.values:min(0):max(0) + ground, { 0, 1 }, sampled.shade)
  local corners, slab = value.copy(scene:get("plane").corners), scene.params.flat and scene.field:info().slab_axis
  -- behind the lines
  for _, corner in ipairs(slab and corners or {}) do
    corner[slab] = shape.level(scene.field, scene.params, slab, slab == 2 and 1 or 0)
  end
  return { ed.layer.picture(corners, sampled.columns, look) }
end

return slice
