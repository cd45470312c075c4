-- Where a quantity has one value: a surface in 3D, and lines in 2D.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local tint = require "eddyline.layers.common.tint"

local value = ed.value

local stages = {}

---@param layer eddyline.SceneLayer
---@return eddyline.Scalar
function stages.quantity(layer) return tint.scalar(layer, layer.of) end

---By default the surface holds the twentieth of the box with the highest values; of λ₂, the lowest.
---@param layer eddyline.SceneLayer
---@return number
function stages.chosen_level(layer)
  if layer.level ~= "auto" then return layer.level end
  local points <close> =
    layer.field:random_points { count = 50000, time = layer.time, within = shape.within(layer.field, layer) }
  local values <close> = layer:get("quantity"):sample(points)
  local level, summary = values:quantile(layer.of == "lambda2" and 0.05 or 0.95), values:summary()
  if level ~= level then return 0 end
  for digits = 3, 8 do -- a pressure near 101325 needs more than three; view's own level keeps to three
    local rounded = tonumber(("%." .. digits .. "g"):format(level)) or level
    if layer.order == 0 or math.abs(rounded - level) <= 0.01 * (summary.max - summary.min) then return rounded end
  end
  return level
end

---@param layer eddyline.SceneLayer
---@return eddyline.Surface|eddyline.Lines
function stages.shape(layer) return layer:get("quantity"):isosurface(layer:get("chosen_level")) end

---@param layer eddyline.SceneLayer
---@return eddyline.Array
function stages.values(layer)
  if layer.field:info().flat_axis then return ed.array(0) end
  return tint.values_at(layer, layer:get("shape").points)
end

---@param layer eddyline.SceneLayer
---@return eddyline.Look
function stages.look(layer) return { name = "layer " .. layer.id, opacity = layer.opacity } end

---@param layer eddyline.SceneLayer
---@return string? explanation Nil if there is an isosurface.
function stages.absence(layer)
  local found = layer:get("shape")
  if #(layer.field:info().flat_axis and found or found.points) > 0 then return nil end
  local scalar = layer:get("quantity")
  local values = scalar:values():summary()
  return ("there is no isosurface at %g: %s %s"):format(layer:get("chosen_level"), scalar.name,
    values.count == 0 and "is invalid everywhere" or ("runs from %g to %g"):format(values.min, values.max))
end

---A light line with a dark rim shows on any colour.
---@param layer eddyline.SceneLayer
---@param lines eddyline.Lines
---@return eddyline.Built
local function in_a_plane(layer, lines)
  local look = { lit = false, pickable = false, clip = layer:get("look").clip }
  local color = layer.color == "auto" and "#ffffff" or layer.color
  return { report = { lines = #lines, pieces = #lines }, layers = {
    ed.layer.tubes(lines, value.merge(look, { color = "#14172b", min_pixels = 1.1 + 0.8, lift = 1.1 * 2 })),
    ed.layer.tubes(lines, value.merge(look, { color = color, min_pixels = 1.1, lift = 1.1 * 3 + 1 })),
  } }
end

---@param layer eddyline.SceneLayer
---@return eddyline.Planes planes Around the box that is shown.
local function walls_of(layer)
  local box = shape.box(layer.field, layer)
  return value.map(box, function(level, wall)
    local axis, outward = (wall + 1) // 2, wall % 2 == 0 and 1 or -1
    local plane = ed.vec.scale(ed.vec.axis(axis), outward)
    plane[4] = outward * level + 1e-5 * (box[2 * axis] - box[2 * axis - 1])
    return plane
  end)
end

---@param layer eddyline.SceneLayer
---@param surface eddyline.Surface
---@return eddyline.Built
local function in_space(layer, surface)
  local values = layer.color_by ~= "none" and layer:get("values") or ed.array(0)
  local look = value.merge(layer:get("look"), { color = tint.colors(layer, values, "solid") })
  local drawn = ed.layer.surface(surface, look)
  if layer.order > 0 and layer.region ~= "auto" then drawn = ed.layer.restyle(drawn, { keep = walls_of(layer) }) end
  return tint.finish(layer, { layers = { drawn }, report = { triangles = #surface.triangles, area = surface:area() } })
end

ed.layer.add("isosurface", {
  help = "where a quantity has one value",
  params = tint.with_params {
    value.merge(tint.quantity_param("of", "speed", "the quantity, or a formula; by default the speed"),
      { follows = { "field" },
        default = function(field) return field:has_velocity() and "speed" or field:info().scalars[1] end }),
    { "level", type = "number", auto = true, default = "auto", follows = { "of" },
      help = "its value; auto encloses the twentieth of the box with the highest values, or of lambda2 the lowest" },
  },
  stages = tint.with_stages(stages),
  build = function(layer)
    local found, flat = layer:get("shape"), layer.field:info().flat_axis
    local built = flat and in_a_plane(layer, found) or in_space(layer, found)
    built.report.level = layer:get("chosen_level")
    built.hold = value.merge(built.hold, { level = built.report.level })
    built.explanation = layer.order > 0 and layer:get("absence") or nil
    if layer.order > 0 and layer.legend and not built.explanation then
      local label = ("%s = %.7g"):format(tint.title(layer, layer.of), built.report.level)
      local plain = flat or layer.color_by == "none"
      built.keys = { { label = label, color = plain and tint.solid(layer, "solid") or "#00000000",
        line = flat ~= nil } }
    end
    return built
  end,
})
