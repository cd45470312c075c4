-- What `view` finds in a field: critical points and their separatrices and tracks, vortex cores, and an isosurface.
local coloring = require "eddyline.workflows.view.coloring"
local ed = require "eddyline"
local marks = require "eddyline.workflows.common.marks"
local quantity = require "eddyline.workflows.common.quantity"
local shape = require "eddyline.workflows.common.shape"

local color, value = ed.color, ed.value

local features = {}

local RIM, CORE, LEAVING, ENTERING = "#14172b", "#ff9f1a", "#ff7a1a", "#17c98b"

---@param scene eddyline.Scene
---@param position number[]
---@return boolean
local function is_shown(scene, position)
  local box = shape.box(scene.field, scene.params)
  for axis, x in ipairs(position) do
    if x < box[2 * axis - 1] or x > box[2 * axis] then return false end
  end
  return true
end

local stages = {}
features.stages = stages

---@param scene eddyline.Scene
---@return eddyline.CriticalPoint[]
function stages.critical_points(scene)
  local shown = {}
  for _, point in ipairs(
    scene.field:critical_points { time = scene.params.time, min_scale = scene.params.min_scale }) do
    shown[#shown + 1] = is_shown(scene, point.position) and point or nil
  end
  return shown
end

---@param scene eddyline.Scene
---@return { lines: eddyline.Lines, leaves: eddyline.Array }
function stages.separatrices(scene)
  local p = scene.params
  local length = p.length == 0 and scene.field:info().wraps and 0.2 or p.length -- or they wind round into bands
  local lines, origins = scene.field:separatrices { points = scene:get("critical_points"), time = p.time, step = p.step,
    max_steps = p.max_steps, within = shape.within(scene.field, p),
    max_length = length > 0 and length * ed.vec.length(shape.sides(scene.field, p)) or nil }
  return { lines = lines, leaves = ed.array(value.map(origins, function(origin)
    return origin.direction == "forward" and 1 or 0
  end), { width = 1 }):gather(lines:values("line")) }
end

---@param scene eddyline.Scene
---@return { lines: eddyline.Lines, swirl: eddyline.Array }
function stages.cores(scene)
  local lines, swirl = scene.field:vortex_cores { time = scene.params.time, min_swirl = scene.params.min_swirl }
  return { lines = lines, swirl = swirl }
end

---@param scene eddyline.Scene
---@return { lines: eddyline.Lines, types: eddyline.Array }
function stages.tracks(scene)
  if scene.field:info().steps == 1 then ed.notice("there are no tracks, since the field is steady") end
  local lines, types = scene.field:feature_tracks()
  return { lines = lines, types = types }
end

---Those that are alive at the time shown; all together are a tangle.
---@param scene eddyline.Scene
---@return { lines: eddyline.Lines, types: eddyline.Array }
function stages.living_tracks(scene)
  local lines, types = scene:get("tracks").lines, scene:get("tracks").types
  local numbers, times = lines:values("line"), lines:values("time")
  local firsts, sizes = numbers:runs()
  local slack = #times > 0 and 1e-6 * (times:summary().max - times:summary().min) or 0
  local alive =
    times:gather(firsts):le(scene.params.time + slack) * times:gather(firsts + sizes - 1):ge(scene.params.time - slack)
  return { lines = lines:subset(alive:find()), types = types:gather(alive:gather(numbers):find()) }
end

---@param scene eddyline.Scene
---@return eddyline.Scalar
function stages.iso_scalar(scene)
  local name = scene.params.isosurface
  return name == scene.params.color_by and scene:get("scalar") or quantity.scalar(scene.field, scene.params, name)
end

features.layers = {
  isosurface = value.merge(coloring.implicit, {
    kind = "isosurface",
    of = function(scene) return scene.params.isosurface end,
    level = function(scene) return scene.params.iso_level end,
    quantity = function(scene) return scene:get("iso_scalar") end,
    look = function(scene) return { opacity = scene.params.iso_opacity, clip = shape.clip(scene),
      name = "isosurface" } end,
  }),
}

---@param scene eddyline.Scene
---@return number
function stages.iso_level(scene) return scene:get("layer own:isosurface chosen_level") end

---@param scene eddyline.Scene
---@return eddyline.Surface|eddyline.Lines
function stages.isosurface(scene)
  local absence = scene:get("layer own:isosurface absence")
  if absence then ed.notice(absence) end
  return scene:get("layer own:isosurface shape")
end

---@param scene eddyline.Scene
---@param pixels number In a flat view; in 3D, about as wide at the camera's home.
---@param look eddyline.Look
---@return eddyline.Look
local function sized(scene, pixels, look)
  local p = scene.params
  return value.merge(shape.flat_axis(scene.field, p) and { lit = false, min_pixels = pixels }
    or { radius = pixels * 0.0021 * shape.longest_side(scene.field, p, p.stretch), min_pixels = pixels / 2 },
    { clip = shape.clip(scene), pickable = false }, look)
end

---In 2D they are among the critical points.
---@param scene eddyline.Scene
---@return boolean
local function shows_cores(scene)
  return scene.params.cores and not (scene.params.critical_points and scene.field:info().flat_axis)
end

---Beside critical points, any hue is one of theirs.
---@param scene eddyline.Scene
---@return string
local function core_color(scene) return scene.params.critical_points and "#6b7080" or CORE end

---@param types eddyline.Array
---@return eddyline.Array
local function colors_of(types) return marks.colors(ed.point_types):gather(types) end

---In a flat view, marks get a dark rim, so that they show on any colour.
---@param scene eddyline.Scene
---@param layers eddyline.Layer[]
---@param make fun(shapes: any, look: eddyline.Look): eddyline.Layer
---@param shapes eddyline.Lines|eddyline.Array
---@param pixels number
---@param colors eddyline.Array|string
local function add_marks(scene, layers, make, shapes, pixels, colors)
  if shape.flat_axis(scene.field, scene.params) then
    layers[#layers + 1] =
      make(shapes, sized(scene, pixels + (pixels > 3 and 1.4 or 0.8), { color = RIM, lift = pixels * 2 }))
  end
  layers[#layers + 1] = make(shapes, sized(scene, pixels, { color = colors, lift = pixels * 3 + 1 }))
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.iso_layers(scene)
  if scene.params.isosurface == "none" then return {} end
  return scene:get("isosurface") and scene:get("layer own:isosurface").layers
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.features(scene)
  local p, layers, flat = scene.params, {}, scene.field:info().flat_axis
  if p.separatrices then
    local found = scene:get("separatrices")
    local colors =
      ed.array({ color.bytes(ENTERING), color.bytes(LEAVING) }, { type = "uint8" }):gather(found.leaves + 1)
    add_marks(scene, layers, ed.layer.tubes, found.lines, flat and 1.4 or 1.1, colors)
  end
  if p.tracks then
    add_marks(scene, layers, ed.layer.tubes, scene:get("living_tracks").lines, 2,
      colors_of(scene:get("living_tracks").types))
  end
  if shows_cores(scene) then
    local lines = scene:get("cores").lines
    add_marks(scene, layers, flat and ed.layer.spheres or ed.layer.tubes, flat and lines:values("position") or lines,
      flat and 5 or 3.2, core_color(scene))
  end
  if p.critical_points then
    local points = scene:get("critical_points")
    local types =
      ed.array(value.map(points, function(point) return value.find(ed.point_types, point.type) end), { width = 1 })
    local positions = ed.array(value.map(points, function(point) return point.position end), { width = 3 })
    add_marks(scene, layers, ed.layer.spheres, positions,
      (flat and 5.5 or 8) * value.clamp((60 / #points) ^ 0.3, 0.45, 1),
      colors_of(types))
  end
  return layers
end

---@param scene eddyline.Scene
---@return eddyline.Key[]?
function stages.keys(scene)
  local p, present, keys = scene.params, {}, {}
  for _, point in ipairs(p.critical_points and scene:get("critical_points") or {}) do present[point.type] = true end
  for number, name in ipairs(ed.point_types) do
    local tracked = p.tracks and scene.field:info().steps > 1
      and #scene:get("living_tracks").types:eq(number):find() > 0
    keys[#keys + 1] = (present[name] or tracked)
      and { label = name:gsub("_", " "), color = marks.COLORS[name], line = not present[name] } or nil
  end
  keys[#keys + 1] = p.separatrices and { label = "leaving a saddle", color = LEAVING, line = true } or nil
  keys[#keys + 1] = p.separatrices and { label = "entering one", color = ENTERING, line = true } or nil
  keys[#keys + 1] = shows_cores(scene)
    and { label = "vortex core", color = core_color(scene), line = not scene.field:info().flat_axis } or nil
  return keys[1] and keys
end

---@param scene eddyline.Scene
---@return string?
function features.caption(scene)
  local name = scene.params.isosurface
  return name ~= "none"
    and ("%s = %.4g"):format(quantity.title(scene.field, scene.params, name), scene:get("iso_level")) or nil
end

---@param scene eddyline.Scene
---@return table
function features.report(scene)
  local p = scene.params
  local found = p.isosurface ~= "none" and scene:get("isosurface")
  return {
    critical_points = p.critical_points and value.copy(scene:get("critical_points")) or nil,
    separatrices = p.separatrices and #scene:get("separatrices").lines or nil,
    cores = p.cores and #scene:get("cores").lines or nil, tracks = p.tracks and #scene:get("tracks").lines or nil,
    isosurface =
      found and value.merge({ level = scene:get("iso_level") }, scene.field:info().flat_axis and { pieces = #found }
        or { pieces = select(2, found:pieces()), triangles = #found.triangles, area = found:area() }) or nil,
  }
end

return features
