-- A picture from a file, such as a PIV frame or a map, in the plane of a flat field or on a plane in 3D.
local ed = require "eddyline"
local plane = require "eddyline.layers.common.plane"
local shape = require "eddyline.workflows.common.shape"
local tint = require "eddyline.layers.common.tint"

local value, vec = ed.value, ed.vec

local stages = { plane = plane.of }

---@param layer eddyline.SceneLayer
---@return { pixels: eddyline.Array, columns: integer, rows: integer, grey: boolean }
function stages.picture(layer)
  local pixels, columns = ed.open_image(layer.file)
  return { pixels = pixels, columns = columns, rows = #pixels // columns, grey = select(2, pixels:shape()) == 1 }
end

---A PIV frame is mostly dark, and a few of its pixels may be far brighter than the particles.
---@param layer eddyline.SceneLayer
---@return number[]
function stages.contrast(layer)
  if layer.range ~= "auto" then return layer.range end
  local levels = layer:get("picture").pixels
  local all = levels:summary()
  local some = #levels > 200000 and levels:gather((ed.array.random(200000) * #levels):floor() + 1) or levels
  local low, high = some:quantile(0.005, 0.995)
  if low < high then return { low, high } end
  if all.min < all.max then return { all.min, all.max } end
  return { 0, all.max > 255 and 65535 or 255 }
end

---@param layer eddyline.SceneLayer
---@return eddyline.Array
function stages.colors(layer)
  local picture = layer:get("picture")
  if not picture.grey then return picture.pixels end
  local range = layer:get("contrast")
  if layer.invert then range = { range[2], range[1] } end
  local shade <close> = picture.pixels * 0 + 1
  if layer.colormap ~= "auto" or layer.legend then
    return ed.colormap.apply(layer.colormap == "auto" and "grey" or tint.colormap(layer), picture.pixels, range, shade)
  end
  local grey <close> = ((picture.pixels - range[1]) * (255 / (range[2] - range[1]))):convert("uint8")
  return ed.array.columns(grey, grey, grey, (shade * 255):convert("uint8")):convert("uint8")
end

---@param layer eddyline.SceneLayer
---@param found eddyline.Plane
---@return number[] edges Left, right, bottom and top, along the plane's axes.
local function edges_on(layer, found)
  local info, given, across, up = layer.field:info(), layer.bounds, found.across, found.up
  if given ~= "auto" and #given == 4 then return given end
  local bounds, unit = value.copy(given ~= "auto" and given or info.bounds), info.units.axes[across]:lower()
  if given == "auto" and info.wraps then bounds[2] = bounds[1] + 360 end
  local edges = { bounds[2 * across - 1], bounds[2 * across], bounds[2 * up - 1], bounds[2 * up] }
  if given ~= "auto" then return edges end
  if unit == "px" or unit:find("^pix") then
    edges = { 0, layer:get("picture").columns, 0, layer:get("picture").rows }
  end
  if layer.stretch[up] < 0 then edges[3], edges[4] = edges[4], edges[3] end
  return edges
end

---@param layer eddyline.SceneLayer
---@return eddyline.Plane plane Its own, or the one in which its six bounds lie.
local function plane_of(layer)
  if layer.bounds ~= "auto" and #layer.bounds == 6 and not shape.flat_axis(layer.field, layer) then
    local axis = value.find(vec.sides(layer.bounds), 0)
    if not axis then ed.errors.raise("layer %s: an image's six bounds must be flat along one axis", layer.id) end
    return plane.across_axis(layer.field, layer, axis, layer.bounds[2 * axis])
  end
  return layer:get("plane")
end

---@param layer eddyline.SceneLayer
---@return eddyline.Vec[] corners Its top left, top right and bottom left.
local function corners_of(layer)
  local found = plane_of(layer)
  if not found.axis then
    if layer.bounds ~= "auto" then ed.errors.raise("layer %s: bounds need a plane across an axis", layer.id) end
    local origin, right, top = table.unpack(found.corners)
    return { top, vec.add(top, vec.sub(right, origin)), origin }
  end
  local edges, level, slab = edges_on(layer, found), found.level, layer.flat and layer.field:info().slab_axis
  if slab then level = shape.level(layer.field, layer, slab, slab == 2 and 1 or 0) end -- behind the lines
  local function corner(side, height) return { [found.axis] = level, [found.across] = side, [found.up] = height } end
  return { corner(edges[1], edges[4]), corner(edges[2], edges[4]), corner(edges[1], edges[3]) }
end

---@param layer eddyline.SceneLayer
---@param corners eddyline.Vec[]
---@return string?
local function explain_miss(layer, corners)
  local box, flat = shape.box(layer.field, layer), shape.flat_axis(layer.field, layer)
  if layer.bounds == "auto" and not flat then return plane.explain_miss(layer) end
  for axis = 1, flat and 3 or 0 do
    local a, b = corners[2][axis], corners[3][axis]
    if axis ~= flat and (math.max(a, b) <= box[2 * axis - 1] or math.min(a, b) >= box[2 * axis]) then
      return ("it lies outside the frame, where %s runs from %g to %g")
        :format(("xyz"):sub(axis, axis), box[2 * axis - 1], box[2 * axis])
    end
  end
end

ed.layer.add("image", {
  help = "a picture from a file, such as a PIV frame",
  covers = true,
  params = plane.with_params {
    { "file", type = "string", required = true, meta = "FILE", help = "PNG, JPEG, BMP, PGM, PPM or TIFF" },
    { "bounds", type = "numbers", auto = true, default = "auto", placed = true, meta = "LEFT,RIGHT,BOTTOM,TOP",
      check = function(given)
        if given ~= "auto" and #given ~= 4 and #given ~= 6 then
          ed.errors.raise("an image's bounds are four numbers or six, not %d", #given)
        end
      end, help = "its edges; auto is the field's box, or pixel for pixel if the field is in pixels" },
    { "range", type = "numbers", length = 2, auto = true, default = "auto", meta = "LOW,HIGH",
      help = "the levels of a grey image that are black and white; auto leaves out a few extreme pixels" },
    { "invert", type = "boolean", default = false, help = "show a grey image as a negative" },
    { "colormap", type = "choice", auto = true, choices = ed.colormap.names, default = "auto",
      accepts = ed.colormap.table, needs = ed.colormap.owners,
      help = "for a grey image; auto runs from black to white" },
    { "legend", type = "boolean", default = false, help = "draw a colour bar for a grey image" },
    { "opacity", type = "number", min = 0, max = 1, default = 1, help = "from 0 to 1" },
  },
  stages = stages,
  build = function(layer)
    local picture, corners = layer:get("picture"), corners_of(layer)
    local area = vec.length(vec.cross(vec.sub(corners[2], corners[1]), vec.sub(corners[3], corners[1])))
    local range = picture.grey and layer:get("contrast") or nil
    local built = { report = { range = range, area = area, pixels = { picture.columns, picture.rows } },
      explanation = area == 0 and "its bounds have no area" or explain_miss(layer, corners) }
    if built.explanation then return built end
    local translucent = not picture.grey and picture.pixels:column(4):min() < 255
    built.layers = { ed.layer.picture(corners, picture.columns, { color = layer:get("colors"), lit = false,
      soft = translucent, opacity = layer.opacity, name = "layer " .. layer.id,
      lift = shape.flat_axis(layer.field, layer) and 0.4 * layer.order / (layer.order + 3) or nil }) }
    if range and layer.legend then
      built.legend = { title = "grey level", colormap = layer.colormap == "auto" and "grey" or tint.colormap(layer),
        range = layer.invert and { range[2], range[1] } or range }
    end
    return built
  end,
})
