-- view, the explorer: field lines and a slice, coloured by speed, direction or a scalar, in a labelled box.
local coloring = require "eddyline.workflows.view.coloring"
local ed = require "eddyline"
local features = require "eddyline.workflows.view.features"
local handles = require "eddyline.workflows.view.handles"
local quantity = require "eddyline.workflows.common.quantity"
local scenery = require "eddyline.workflows.common.scenery"
local seeding = require "eddyline.workflows.common.seeding"
local selection = require "eddyline.workflows.view.selection"
local shape = require "eddyline.workflows.common.shape"
local slice = require "eddyline.workflows.view.slice"

local value = ed.value
local NAME = ed.workflow.folder_name()

require "eddyline.workflows.view.panes"

local NO_DYE = "No dye has been released by the first step; choose a later time, as with --time."

local stages = value.merge(features.stages, scenery.stages, slice.stages, require "eddyline.workflows.view.sheet",
  { legend = coloring.legend, handles = handles.layers })

---@param scene eddyline.Scene
---@return eddyline.Scalar
function stages.scalar(scene) return quantity.scalar(scene.field, scene.params, scene.params.color_by) end

---@param scene eddyline.Scene
---@return eddyline.Lines
function stages.lines(scene)
  local p = scene.params
  if not p.lines then return scene.field:trace { count = 0, time = p.time } end
  local received = p.seeding ~= "points" and scene:received()
  if received and received.lines then return received.lines end
  local opts = seeding.trace_options(scene.field, p, p.count,
    received and received:seeds(p.count, p.seed) or p.seeding == "points" and scene.state.seeds or nil)
  if not p.streaklines then return scene.field:trace(opts) end
  local first = scene.field:info().steps > 1 and scene.field:info().times[1] or -math.huge
  if p.time == first then ed.notice(NO_DYE) end
  return (scene.field:streaklines { time = p.time,
    start = p.duration > 0 and math.max(p.time - p.duration, first) or nil, seeds = opts.seeds
    or scene.field:random_points { count = p.count, seed = p.seed, time = p.time, within = opts.within } })
end

---Whether a layer of the scene fills a flat view.
---@param scene eddyline.Scene
---@return boolean
function stages.covered(scene)
  if not shape.flat_axis(scene.field, scene.params) then return false end
  for _, spec in ipairs(scene:layers()) do
    if spec.visible and ed.layer.get(spec.kind).covers then return true end
  end
  return false
end

---@param scene eddyline.Scene
---@return eddyline.Array
function stages.crossings(scene)
  return scene:get("lines"):crossings(scene:get("plane").axis, scene:get("plane").level)
end

---In the light theme contours are dark lines too, so the streamlines over a flat slice then turn light.
---@param scene eddyline.Scene
---@return boolean
function stages.has_contours(scene)
  for _, spec in ipairs(scene:layers()) do
    if spec.visible and spec.kind == "contours" then return true end
  end
  return false
end

---The selected lines, or all if none is.
---@param scene eddyline.Scene
---@return eddyline.Lines
function stages.lines_in_focus(scene)
  local chosen = selection.of(scene)
  return #chosen > 0 and scene:get("lines"):subset(chosen) or scene:get("lines")
end

---@param scene eddyline.Scene
---@return table style As a layer of lines has it; `emphasis` is how much wider a selection is drawn.
function stages.line_style(scene)
  local lines, selected, plain = scene:get("lines_in_focus"), #selection.of(scene) > 0, coloring.on_slice(scene)
  local colors = plain and (selected and "#ffffff" or coloring.ink(scene, lines)) or coloring.of_lines(scene, lines)
  local times = selected and (plain and 3 or 1.6) or 1
  return { look = { color = colors, name = not selected and "lines" or nil, pickable = not selected }, emphasis = times,
    width = scene.params.dashes and 0.55 * times or times, head_width = math.sqrt(times) }
end

local lines_layer = {
  kind = "lines", color_by = "none",
  lines = function(scene) return scene:get("lines_in_focus") end,
  style = function(scene) return scene:get("line_style") end,
}
for _, name in ipairs { "radius", "opacity", "arrows", "clip", "clip_at" } do
  lines_layer[name] = function(scene) return scene.params[name] end
end

---With a selection, the other lines fade.
---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.tubes(scene)
  local all, chosen, p, plain = scene:get("lines"), selection.of(scene), scene.params, coloring.on_slice(scene)
  local lines, style = scene:get("lines_in_focus"), scene:get("line_style")
  local layers, colors, times = value.merge(scene:get("layer own:lines").layers), style.look.color, style.emphasis
  if #chosen > 0 then
    local context = {
      color = plain and "#1b2038" or ed.themes[p.theme].faint, lit = false,
      opacity = (plain and 0.5 or 0.16) * p.opacity,
      name = "lines", pickable = true,
    }
    table.insert(layers, 1, ed.layer.tubes(all, scenery.line_look(scene, 0.8, context)))
  end
  local speed = p.dashes and lines:values("speed"):quantile(0.6)
  if speed and speed > 0 then
    local info = scene.field:info()
    local period =
      0.07 * shape.longest_side(scene.field, scene.params) / (speed * math.abs(info.units.rates[2] * info.stretch[2]))
    layers[#layers + 1] =
      ed.layer.tubes(lines, scenery.line_look(scene, (plain and 2.4 or 1.4) * times, { color = colors, dash = period }))
  end
  return layers
end

---@param scene eddyline.Scene
---@return eddyline.Picture
function stages.picture(scene)
  local p, info, lines = scene.params, scene.field:info(), scene:get("lines")
  local unseeded = p.lines and p.seeding == "points" and #lines == 0 and "Double-click to start a line."
    or p.streaklines and info.steps > 1 and p.time == info.times[1]
      and NO_DYE or nil
  return scenery.picture(scene, {
    layers = { "slice", "mask", "outline", "tubes", "iso_layers", "sheet", "features", "handles" },
    keys = p.legend and scene:get("keys") or nil, legend = p.legend and scene:get("legend") or nil,
    marks = handles.marks(scene), animated = p.dashes, caption = scenery.caption(scene, features.caption(scene)),
    message = lines:point_count() <= #lines and lines:explain() or unseeded,
  })
end

ed.workflow.add {
  name = NAME,
  help = "explore with streamlines, pathlines and slices",
  params = require "eddyline.workflows.view.params",
  stages = stages,
  layers = value.merge(slice.layers, features.layers, { lines = lines_layer }),
  report = function(scene)
    local lines, legend = scene:get("lines"), scene:get("legend")
    return value.merge(features.report(scene), {
      backend = ed.backend(), lines = #lines, points = lines:point_count(), stop_reasons = lines:stop_counts(),
      explanation = lines:explain(),
      range = legend and value.copy(legend.range), selection = selection.of(scene),
    })
  end,
  hold = function(scene)
    return { range = scene:get("legend") and scene:get("legend").range,
      iso_level = scene.params.isosurface ~= "none" and scene:get("iso_level") or nil }
  end,
  selection = function(scene)
    local numbers = scene.state.selection and selection.of(scene)
    return numbers and { lines = scene:get("lines"):subset(numbers),
      label = ("%d selected line%s"):format(#numbers, #numbers == 1 and "" or "s") }
  end,
  exports = require "eddyline.workflows.view.writers",
}

local flip = scenery.flip

ed.keymap.add({
  a = flip("arrows", "Arrows on or off"), d = flip("dashes", "Moving dashes on or off"),
  s = flip("slice", "Next kind of slice"),
  c = flip("color_by", "Next quantity to colour by"), l = flip("seeding", "Next kind of seeding"),
}, NAME)
