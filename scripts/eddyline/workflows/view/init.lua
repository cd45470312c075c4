-- view, the explorer: field lines and a slice, coloured by speed, direction or a scalar, in a labelled box.
local coloring = require "eddyline.workflows.view.coloring"
local ed = require "eddyline"
local features = require "eddyline.workflows.view.features"
local handles = require "eddyline.workflows.view.handles"
local labels = require "eddyline.labels"
local quantity = require "eddyline.workflows.view.quantity"
local seeding = require "eddyline.workflows.view.seeding"
local selection = require "eddyline.workflows.view.selection"
local shape = require "eddyline.workflows.view.shape"
local slice = require "eddyline.workflows.view.slice"
local value = require "eddyline.value"

require "eddyline.workflows.view.panes"

local NO_DYE = "No dye has been released by the first step; choose a later time, as with --time."

local stages = value.merge(features.stages, { legend = coloring.legend, plane = slice.plane, handles = handles.layers })

function stages.scalar(scene) return quantity.scalar(scene.field, scene.params, scene.params.color_by) end

function stages.lines(scene)
  local p = scene.params
  local opts = seeding.trace_options(scene.field, p, p.count, p.seeding == "points" and scene.state.seeds or nil)
  if not p.streaklines then return scene.field:trace(opts) end
  local first = scene.field:info().steps > 1 and scene.field:info().times[1] or -math.huge
  if p.time == first then ed.notice(NO_DYE) end
  return (scene.field:streaklines { time = p.time, start = p.duration > 0 and math.max(p.time - p.duration, first)
    or nil,
    seeds = opts.seeds or scene.field:random_points { count = p.count, seed = p.seed, time = p.time,
      within = opts.within } })
end

function stages.samples(scene) return slice.sample(scene, false) end

function stages.streaks(scene) return slice.sample(scene, true) end

function stages.slice(scene)
  local look = { opacity = scene.params.slice_opacity, lit = not shape.flat_axis(scene.field, scene.params) }
  -- A cut along the slice leaves it standing, as the face of the cut.
  local clip = shape.clip(scene)
  if clip and clip[scene:get("plane").axis] == 0 then look.clip = clip end
  return slice.layers(scene, scene.params.slice, look)
end

function stages.crossings(scene)
  return scene:get("lines"):crossings(scene:get("plane").axis, scene:get("plane").level)
end

---@param scene eddyline.Scene
---@param times number How much wider than a line.
---@param more eddyline.Look
---@return eddyline.Look
local function line_look(scene, times, more)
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
---@return eddyline.Layer
local function arrows(scene, lines, colors, times)
  local flat = shape.flat_axis(scene.field, scene.params)
  local rows = lines:marks(shape.longest_side(scene.field, scene.params) * (flat and 0.3 or 0.4))
  local width = flat and 2.2 + 0.0017 / scene.params.radius or 2.7
  return ed.layer.cones(lines:values("position"):gather(rows), lines:values("direction"):gather(rows),
    line_look(scene, times * width, { color = type(colors) == "string" and colors or colors:gather(rows) }))
end

---With a selection, the other lines fade.
---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.tubes(scene)
  local all, chosen, p = scene:get("lines"), selection.of(scene), scene.params
  local lines, plain = #chosen > 0 and all:subset(chosen) or all, coloring.on_slice(scene)
  local colors = plain and (#chosen > 0 and "#ffffff" or "#1b2038") or coloring.of_lines(scene, lines)
  local times = #chosen > 0 and (plain and 3 or 1.6) or 1
  local layers = { ed.layer.tubes(lines, line_look(scene, p.dashes and 0.55 * times or times,
    { color = colors, name = lines == all and "lines" or nil, pickable = lines == all })) }
  if #chosen > 0 then
    local context = {
      color = plain and "#1b2038" or ed.themes[p.theme].faint, lit = false,
      opacity = (plain and 0.5 or 0.16) * p.opacity,
      name = "lines", pickable = true,
    }
    table.insert(layers, 1, ed.layer.tubes(all, line_look(scene, 0.8, context)))
  end
  if p.arrows then layers[#layers + 1] = arrows(scene, lines, colors, math.sqrt(times)) end
  local speed = p.dashes and lines:values("speed"):quantile(0.6)
  if speed and speed > 0 then
    local info = scene.field:info()
    local period = 0.07 * shape.longest_side(scene.field,
      scene.params) / (speed * math.abs(info.units.rates[2] * info.stretch[2]))
    layers[#layers + 1] = ed.layer.tubes(lines,
      line_look(scene, (plain and 2.4 or 1.4) * times, { color = colors, dash = period }))
  end
  return layers
end

---An obstacle or a sea floor is drawn whole. Where most is masked, only the far walls are, faintly, so that the flow
---inside shows.
---@param scene eddyline.Scene
---@return eddyline.Layer
function stages.mask(scene)
  local field, flat = scene.field, shape.flat_axis(scene.field, scene.params)
  local whole, clip = shape.coverage(field) > 0.8 or field:info().stretch[3] < 0 and not shape.is_mesh(field),
    shape.clip(scene)
  local surface = field:mask_surface { time = scene.params.time, capped = whole and not shape.is_mesh(field),
    within = shape.within(field, scene.params) }
  return ed.layer.mesh(surface, {
    color = ed.themes[scene.params.theme].solid, lit = not flat, one_sided = not flat and not whole, clip = clip,
    opacity = (flat or whole or shape.is_close_up(field, scene.params)) and 1 or 0.22, name = "mask",
  })
end

---Creases are left out where they are everywhere, as on a mesh of voxels.
---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.outline(scene)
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
---@return string?
local function caption(scene)
  local info = scene.field:info()
  local parts = { info.level }
  for axis, name in ipairs(info.axes) do
    local times = math.abs(scene.params.stretch[axis] / info.stretch[axis])
    parts[#parts + 1] = times > 1 and info.stretch[axis] == 1 and ("%s stretched %g×"):format(name, times) or nil
  end
  parts[#parts + 1] = features.caption(scene)
  parts[#parts + 1] = (info.steps > 1 or info.units.epoch) and labels.time(scene.field, scene.params.time) or nil
  return parts[1] and table.concat(parts, ",  ")
end

---@param scene eddyline.Scene
---@return eddyline.Picture
function stages.picture(scene)
  local p, info, flat = scene.params, scene.field:info(), shape.flat_axis(scene.field, scene.params)
  local lines = scene:get("lines")
  local unseeded = p.seeding == "points" and #lines == 0 and "Double-click to start a line."
    or p.streaklines and info.steps > 1 and p.time == info.times[1]
      and NO_DYE or nil
  return {
    layers = { "slice", "mask", "outline", "tubes", "iso_layers", "features", "handles" },
    keys = p.legend and scene:get("keys") or nil, bounds = shape.box(scene.field, scene.params),
    flat = flat,
    stretch = p.stretch, titles = labels.axes(scene.field), degrees = info.geographic,
    marks = handles.marks(scene),
    animated = p.dashes,
    up = ("xyz"):find(p.up), azimuth = p.azimuth, elevation = p.elevation, box = p.box, samples = p.samples,
    occlusion = not flat and p.occlusion or nil, shadows = not flat and p.shadows and 1 or nil,
    legend = p.legend and scene:get("legend") or nil, title = p.title ~= "" and p.title or nil,
    caption = caption(scene),
    message = lines:point_count() <= #lines and lines:explain() or unseeded,
  }
end

ed.workflow.add {
  name = "view",
  help = "explore with streamlines, pathlines and slices",
  params = require "eddyline.workflows.view.params",
  stages = stages,
  report = function(scene)
    local lines, legend = scene:get("lines"), scene:get("legend")
    return value.merge(features.report(scene), {
      backend = ed.backend(), lines = #lines, points = lines:point_count(), stop_reasons = lines:stop_counts(),
      explanation = lines:explain(),
      range = legend and value.copy(legend.range), selection = selection.of(scene),
    })
  end,
  hold = function(scene)
    return { range = scene:get("legend") and scene:get("legend").range, iso_level = scene.params.isosurface ~= "none"
      and scene:get("iso_level") or nil }
  end,
  exports = require "eddyline.workflows.view.writers",
}

for key, binding in pairs {
  a = { "arrows", "Arrows on or off" }, d = { "dashes", "Moving dashes on or off" },
  s = { "slice", "Next kind of slice" },
  c = { "color_by", "Next quantity to colour by" }, l = { "seeding", "Next kind of seeding" },
} do
  ed.keymap.add { [key] = { run = "param:next", args = { name = binding[1] }, help = binding[2] } }
end
