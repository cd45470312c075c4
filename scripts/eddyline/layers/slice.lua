-- A plane through the field: in colour, with line integral convolution, or with the streamlines that lie in it.
local ed = require "eddyline"
local ink = require "eddyline.workflows.common.ink"
local plane = require "eddyline.layers.common.plane"
local shape = require "eddyline.workflows.common.shape"
local tint = require "eddyline.layers.common.tint"

local value, vec = ed.value, ed.vec

local LINE_CELLS = 240 -- along the longer side of the grid that in-plane lines are traced on
local DRAFT_PIXELS, DRAFT_LINE_CELLS = { color = 200, lic = 150, lines = 100 }, 64

---@param layer eddyline.SceneLayer
---@return integer
local function pixels_of(layer)
  return layer.draft and math.min(layer.pixels, DRAFT_PIXELS[layer.style]) or layer.pixels
end

local stages = { plane = plane.of }

---@param layer eddyline.SceneLayer
---@return { values: eddyline.Array, shade: eddyline.Array, columns: integer }
function stages.samples(layer)
  local lattice = plane.lattice(layer, pixels_of(layer))
  local points <close> = lattice.points
  local values <close> = tint.values_at(layer, points)
  return { values = values:convert("float32"), shade = values * 0 + 1, columns = lattice.columns }
end

---@param layer eddyline.SceneLayer
---@return eddyline.Array shade
function stages.streaks(layer)
  local lattice = plane.lattice(layer, pixels_of(layer))
  local points <close> = lattice.points
  local velocity <close> = layer.field:sample(points, layer.time)
  local within <close> = plane.drift_within(layer, points, velocity)
  local streaks <close> = ed.lic(within, lattice.columns, math.max(pixels_of(layer) // 60, 4), layer.seed)
  return streaks * 0.085 + 1
end

---@param layer eddyline.SceneLayer
---@return eddyline.Array
function stages.values(layer) return layer:get("samples").values end

---Evenly spaced streamlines of the part of the velocity that lies in the plane.
---@param layer eddyline.SceneLayer
---@return eddyline.Lines
function stages.lines(layer)
  local found, lattice = layer:get("plane"), plane.lattice(layer, layer.draft and DRAFT_LINE_CELLS or LINE_CELLS)
  if lattice.columns < 2 or lattice.rows < 2 then return ed.lines {} end
  local within = plane.drift_within(layer, lattice.points, layer.field:sample(lattice.points, layer.time))
  local across, up = found.width / lattice.columns / 2, found.height / lattice.rows / 2
  local flat <close> = ed.field { dims = { lattice.columns, lattice.rows, 1 },
    bounds = { across, found.width - across, up, found.height - up, 0, 0 },
    velocity = ed.array.columns(within, ed.array(#within)) }
  local traced <close> = flat:trace { spacing = math.max(found.width, found.height) / layer.density, explain = false }
  local _, sizes = traced:values("line"):runs()
  local shares = traced:values("position"):column(1, 2) / { found.width, found.height }
  return layer.field:lines(plane.in_space(found, shares), sizes)
end

---@param layer eddyline.SceneLayer
---@return eddyline.Look
function stages.look(layer)
  local flat = shape.flat_axis(layer.field, layer)
  return { name = "layer " .. layer.id, opacity = layer.opacity, lit = false,
    lift = flat and 0.4 * layer.order / (layer.order + 3) or nil }
end

---@param layer eddyline.SceneLayer
---@return eddyline.Layer
local function picture(layer)
  local sampled, look = layer:get("samples"), value.merge(layer:get("look"))
  local shade = layer.style == "lic" and layer:get("streaks") or sampled.shade
  if layer.color_by == "none" then
    local ground = layer.theme == "dark" and 0.02 or 1
    look.color = ed.colormap.apply("grey", sampled.values:min(0):max(0) + ground, { 0, 1 }, shade)
    if layer.color ~= "auto" then
      look.color = (shade * ed.color.bytes(layer.color)):min(255)
      look.color = ed.array.columns(look.color:column(1, 3), shade:isfinite() * 255):convert("uint8")
    end
  else
    local legend = layer:get("legend")
    look.color = ed.colormap.apply(tint.colormap(layer), sampled.values, legend and legend.range, shade)
  end
  local corners, slab = value.copy(layer:get("plane").corners), layer.flat and layer.field:info().slab_axis
  if slab then -- behind the lines
    for _, corner in ipairs(corners) do corner[slab] = shape.level(layer.field, layer, slab, slab == 2 and 1 or 0) end
  end
  return ed.layer.picture(corners, sampled.columns, look)
end

---@param layer eddyline.SceneLayer
---@return eddyline.Layer[]
local function strokes(layer)
  local lines, found = layer:get("lines"), layer:get("plane")
  local radius = not shape.flat_axis(layer.field, layer) and 0.0014 * math.max(found.width, found.height) or nil
  local points, colors = lines:values("position"), ink.DARK ---@type eddyline.Array, any
  if layer.color_by ~= "none" then
    colors = ink.over(tint.colormap(layer), function()
      return tint.colors(layer, tint.values_at(layer, points), "ink") --[[@as eddyline.Array]]
    end)
  end
  local look = { color = colors, lit = false, radius = radius, min_pixels = 0.6, lift = 1, pickable = false,
    opacity = layer.opacity }
  local rows = lines:marks(0.15 * vec.length(shape.sides(layer.field, layer)))
  local head_look = value.merge(look, { radius = radius and 3.6 * radius, min_pixels = 2.6,
    color = type(colors) == "string" and colors or colors:gather(rows) })
  return { ed.layer.tubes(lines, look),
    ed.layer.cones(points:gather(rows), lines:values("direction"):gather(rows), head_look) }
end

ed.layer.add("slice", {
  help = "a plane through the field, at any angle",
  covers = true,
  params = tint.with_params(plane.with_params {
    { "style", type = "choice", choices = { "color", "lic", "lines" }, default = "color",
      help = "plain colour, or with streaks or streamlines of the flow within the plane" },
    { "density", type = "number", min = 2, max = 200, default = 36, when = function(_, p) return p.style == "lines" end,
      help = "about how many of those lines fit across it" },
    { "outline", type = "boolean", help = "draw where it meets the box; by default in 3D, if the field fills its box",
      default = function(field, p) return not shape.flat_axis(field, p) and shape.is_obstacle(field) end },
    { "pixels", type = "integer", min = 16, max = 8192, slider = { 200, 3000 }, log = true,
      default = function(field, p) return shape.flat_axis(field, p) and 1000 or 700 end,
      help = "its resolution along its longer side; by default 1000 in 2D and 700 in 3D" },
  }),
  stages = tint.with_stages(stages),
  build = function(layer)
    local missed = plane.explain_miss(layer)
    if missed then return { explanation = missed, report = { area = 0 } } end
    local corners, values = layer:get("plane").corners, layer:get("values")
    local valid = values:summary().count
    local rectangle = vec.length(vec.cross(vec.sub(corners[2], corners[1]), vec.sub(corners[3], corners[1])))
    local built = { layers = { picture(layer) }, report = { area = rectangle * valid / #values } }
    if valid == 0 and layer.order > 0 then built.explanation = "the field has no values on its plane" end
    if layer.style == "lines" then
      table.move(strokes(layer), 1, 2, 2, built.layers)
      built.report.lines = #layer:get("lines")
    end
    if layer.outline and layer.order > 0 then table.insert(built.layers, plane.outline(layer, "faint")) end
    return tint.finish(layer, built)
  end,
})
