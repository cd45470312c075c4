-- The slice of `view`, as layers that its parameters imply.
local coloring = require "eddyline.workflows.view.coloring"
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local value = ed.value

local slice = { stages = {}, layers = {} }

---@param name string
---@return fun(scene: eddyline.Scene): any
local function from_param(name) return function(scene) return scene.params[name] end end

---@param name string
---@return fun(scene: eddyline.Scene): any
local function from_stage(name) return function(scene) return scene:get(name) end end

---@param scene eddyline.Scene
---@return integer
local function axis_of(scene)
  return shape.flat_axis(scene.field, scene.params) or ("xyz"):find(scene.params.slice_axis) --[[@as integer]]
end

local placed = {
  normal = function(scene) return ed.vec.axis(axis_of(scene)) end,
  through = function(scene)
    local axis = axis_of(scene)
    return ed.vec.scale(ed.vec.axis(axis), shape.level(scene.field, scene.params, axis, scene.params.slice_at))
  end,
}

---@param scene eddyline.Scene
---@return eddyline.Look
local function look_in_space(scene)
  local look =
    { name = "slice", opacity = scene.params.slice_opacity, lit = not shape.flat_axis(scene.field, scene.params) }
  -- A cut along the slice leaves it standing, as the face of the cut.
  local clip = shape.clip(scene)
  if clip and clip[axis_of(scene)] == 0 then look.clip = clip end
  return look
end

slice.layers.slice = value.merge(coloring.implicit, placed, { kind = "slice", look = look_in_space,
  pixels = from_param "slice_pixels",
    style = function(scene) return scene.params.slice == "lic" and "lic" or "color" end })

slice.layers.glyphs = value.merge(coloring.implicit, placed, { kind = "glyphs", look = look_in_space, on = "plane",
  density = 30, reference = 0, color = function(scene) return ed.themes[scene.params.theme].faint end,
  compressed = function(scene) return scene.params.glyph_length == "compressed" end })

local function look_in_pane() return { name = "slice", lit = false } end

slice.layers.pane_slice = value.merge(slice.layers.slice, { look = look_in_pane,
  style = function(scene) return scene.params.slice == "color" and "color" or "lic" end,
  samples = from_stage "layer own:slice samples", streaks = from_stage "layer own:slice streaks" })

slice.layers.pane_glyphs = value.merge(slice.layers.glyphs, { look = look_in_pane })

slice.stages.plane = from_stage "layer own:slice plane"

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function slice.stages.slice(scene)
  local kind = coloring.slice_shown(scene)
  if kind == "none" then return {} end
  return scene:get(kind == "glyphs" and "layer own:glyphs" or "layer own:slice").layers
end

---The slice seen flat. Without one in the main pane, it has streaks.
---@param scene eddyline.Scene
---@return eddyline.Layer[]
function slice.in_pane(scene)
  local name = scene.params.slice == "glyphs" and "layer own:pane_glyphs" or "layer own:pane_slice"
  return value.merge(scene:get(name).layers)
end

return slice
