-- What the workflows' pictures have in common: the box, its solids and caption, and the look of lines.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local labels, value = ed.labels, ed.value

local scenery = { stages = {} }

---@param scene eddyline.Scene
---@param times number How much wider than a line.
---@param more eddyline.Look
---@return eddyline.Look
function scenery.line_look(scene, times, more)
  local radius = times * scene.params.radius
  -- A flat view's lines are strokes: they keep their width on screen, whatever the zoom and the box's shape.
  local look = shape.flat_axis(scene.field, scene.params) and { lit = false, min_pixels = math.min(900 * radius, 1000) }
    or { radius = radius * shape.longest_side(scene.field, scene.params, scene.params.stretch),
      min_pixels = math.max(times, 1) * 0.7 }
  return value.merge(look, { clip = shape.clip(scene), opacity = scene.params.opacity, pickable = false }, more)
end

---@param scene eddyline.Scene
---@param lines eddyline.Lines
---@param colors eddyline.Array|string
---@param times number
---@param max_pixels? number Of the lines.
---@param closer? number A factor on their spacing.
---@return eddyline.Layer
function scenery.arrows(scene, lines, colors, times, max_pixels, closer)
  local flat = shape.flat_axis(scene.field, scene.params)
  local rows = lines:marks(shape.longest_side(scene.field, scene.params) * (flat and 0.3 or 0.4) * (closer or 1))
  local width = flat and 2.2 + 0.0017 / scene.params.radius or 2.7
  -- Heads are flat, so a slice or an image among the layers would hide them. A layer has an `order`.
  local is_lifted = flat and ((scene.params.order or 0) > 0 or scene:get("has_layers"))
  return ed.layer.cones(lines:values("position"):gather(rows), lines:values("direction"):gather(rows),
    scenery.line_look(scene, times * width, { color = type(colors) == "string" and colors or colors:gather(rows),
      max_pixels = max_pixels and max_pixels * width, lift = is_lifted and 0.5 or nil }))
end

---@param scene eddyline.Scene
---@return boolean
function scenery.stages.has_layers(scene) return #scene:layers() > 0 end

---The ids of the visible layers that are bodies, as one text, so that a change to another layer keeps the walls.
---@param scene eddyline.Scene
---@return string
function scenery.stages.body_layers(scene)
  local ids = {}
  for _, spec in ipairs(scene:layers()) do
    if spec.visible and (ed.layer.get(spec.kind).stages or {}).skin then ids[#ids + 1] = spec.id end
  end
  return table.concat(ids, " ")
end

---@param scene eddyline.Scene
---@param corners eddyline.Array Three for each triangle of the field's walls.
---@return eddyline.Array corners Without the triangles that a layer's body stands for.
local function without_bodies(scene, corners)
  for id in scene:get("body_layers"):gmatch("%S+") do
    if #corners == 0 then break end
    local skin, triangles = scene:get("layer " .. id .. " skin"), corners:reshape(9)
    local a, b, c = triangles:column(1, 3), triangles:column(4, 6), triangles:column(7, 9)
    local _, distances = ed.geometry.nearest(skin.points, (a + b + c) / 3)
    local size = (a - b):norm():max((b - c):norm()):max((c - a):norm())
    corners = triangles:filter(distances:gt(size * 0.75 + skin.spacing)):reshape(3)
  end
  return corners
end

---An obstacle or a sea floor is drawn whole. Where most is masked, only the far walls are, faintly, so that the flow
---inside shows.
---@param scene eddyline.Scene
---@return eddyline.Layer
function scenery.stages.mask(scene)
  local field, flat = scene.field, shape.flat_axis(scene.field, scene.params)
  local whole, clip = shape.is_obstacle(field), shape.clip(scene)
  local surface = field:mask_surface { time = scene.params.time, capped = whole and not shape.is_mesh(field),
    within = shape.within(field, scene.params) }
  return ed.layer.mesh(flat and surface or without_bodies(scene, surface), {
    color = ed.themes[scene.params.theme].solid, lit = not flat, one_sided = not flat and not whole, clip = clip,
    opacity = (flat or whole or shape.is_close_up(field, scene.params)) and 1 or 0.22, name = "mask",
  })
end

---Creases are left out where they are everywhere, as on a mesh of voxels.
---@param scene eddyline.Scene
---@return eddyline.Layer[]
function scenery.stages.outline(scene)
  if not shape.is_mesh(scene.field) then return {} end
  local edges = scene.field:outline { time = scene.params.time, within = shape.within(scene.field, scene.params) }
  local flat = shape.flat_axis(scene.field, scene.params)
  local theme = ed.themes[scene.params.theme]
  return { (flat or #edges < 60 * scene.field:info().nodes ^ (1 / 3)) and ed.layer.tubes(edges, {
    color = flat and theme.ink or theme.faint, lit = false, min_pixels = flat and 0.75 or 0.6, clip = shape.clip(scene),
    pickable = false,
  }) or nil }
end

---@param scene eddyline.Scene
---@param remark? string
---@return string?
function scenery.caption(scene, remark)
  local info = scene.field:info()
  local parts = { info.level }
  table.move(info.derived or {}, 1, #(info.derived or {}), #parts + 1, parts)
  for axis, name in ipairs(info.axes) do
    local times = math.abs(scene.params.stretch[axis] / info.stretch[axis])
    parts[#parts + 1] = times > 1 and info.stretch[axis] == 1 and ("%s stretched %g×"):format(name, times) or nil
  end
  parts[#parts + 1] = scene:received() and scene:received().label
  parts[#parts + 1] = remark
  parts[#parts + 1] = (info.steps > 1 or info.units.calendar)
    and labels.time(scene.field, scene.params.time, scene.params.time_label) or nil
  return parts[1] and table.concat(parts, ",  ")
end

---@param scene eddyline.Scene
---@param own table The workflow's keys of the picture.
---@return eddyline.Picture
function scenery.picture(scene, own)
  local p, flat = scene.params, shape.flat_axis(scene.field, scene.params)
  return value.merge({
    bounds = shape.box(scene.field, p), flat = flat, stretch = p.stretch, titles = labels.axes(scene.field),
    degrees = scene.field:info().geographic, up = ("xyz"):find(p.up), azimuth = p.azimuth, elevation = p.elevation,
    box = p.box, samples = p.samples, occlusion = not flat and p.occlusion or nil,
    shadows = not flat and p.shadows and 1 or nil, title = p.title ~= "" and p.title or nil,
  }, own)
end

---@param name string Of a parameter.
---@param help string
---@return eddyline.Binding binding That flips it, or takes its next choice.
function scenery.flip(name, help) return { run = "param:next", args = { name = name }, help = help } end

return scenery
