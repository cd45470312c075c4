-- What stays fixed while time passes, so that colours and levels mean the same in every frame.
local layer_stages = require "eddyline.scene.layer_stages"
local progress = require "eddyline.base.progress"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"

local holding = {}

---@class eddyline.Held
---@field params table The workflow's.
---@field layers table<integer|string, table> By id.
---@field panels? eddyline.Held[] Of each panel of a figure or a comparison.
---@field for_film? boolean Those of the panels apply too.

---@param scene eddyline.Scene
---@return eddyline.Held
local function chosen_by(scene)
  local held = { params = value.copy(scene.workflow.hold(scene)), layers = {} }
  for _, spec in ipairs(scene:layers()) do
    local chosen = spec.visible and spec.time == "auto" and scene:get(layer_stages.name(spec.id)).hold
    if chosen and next(chosen) then held.layers[spec.id] = value.copy(chosen) end
  end
  return held
end

---What the workflow and the layers choose at the scene's own time. In a comparison, ranges are those that are shared.
---@param scene eddyline.Scene
---@return eddyline.Held
function holding.now(scene)
  local panels = scene:panel_scenes()
  local held = chosen_by(panels and scene.comparison and panels[1] or scene)
  held.panels = panels and value.map(panels, chosen_by)
  return held
end

---Sets them, with a time.
---@param scene eddyline.Scene
---@param held eddyline.Held
---@param time number
function holding.apply(scene, held, time)
  if held.for_film then scene.held_panels = held.panels end
  scene:set(value.merge(held.params, { time = time }))
  for _, id in ipairs(value.keys(held.layers)) do scene:run("layer:set", value.merge(held.layers[id], { id = id })) end
end

---@param held table
---@param more table?
local function widen(held, more)
  local own, other = held.range, more and more.range
  if not (own and other) then
    held.range = own or other
  elseif own[1] <= own[2] then
    held.range = { math.min(own[1], other[1]), math.max(own[2], other[2]) }
  end
end

---@param held eddyline.Held
---@param found eddyline.Held
local function widen_all(held, found)
  widen(held.params, found.params)
  for id, own in pairs(found.layers) do
    held.layers[id] = held.layers[id] or {}
    widen(held.layers[id], own)
  end
  for i, own in ipairs(found.panels or {}) do widen_all(held.panels[i], own) end
end

---@param held eddyline.Held
---@return eddyline.Held
local function without_ranges(held)
  local rest = value.copy(held)
  rest.params.range = nil
  for _, own in pairs(rest.layers) do own.range = nil end
  rest.panels = rest.panels and value.map(rest.panels, without_ranges)
  return rest
end

---What a scene chooses beside its ranges, such as the levels of isosurfaces and the scale of arrows.
---@param scene eddyline.Scene
---@return eddyline.Held
function holding.levels(scene) return without_ranges(chosen_by(scene)) end

---@param scene eddyline.Scene
---@return boolean
local function has_automatic_range(scene)
  for _, spec in ipairs(scene:layers()) do
    if spec.visible and spec.range == "auto" then return true end
  end
  return scene.params.range == "auto" or scene.comparison ~= nil and scene.comparison.difference == true
end

---Whether a field has any velocity at a time.
---@param field eddyline.Field
---@param time number
---@return boolean
function holding.has_data(field, time) return #field:random_points { count = 1, time = time } > 0 end

---As `now`, but each automatic range is wide enough for all the times. A field at rest has no say in it.
---@param scene eddyline.Scene
---@param times number[]
---@return eddyline.Held
function holding.through(scene, times)
  local first = holding.now(scene)
  if not has_automatic_range(scene) then return first end
  local _ <close> = progress.stage("range")
  local levels, held = without_ranges(first), without_ranges(first)
  for i, time in ipairs(times) do
    task.progress((i - 1) / #times)
    if #scene.field:random_points { count = 1, time = time, min_speed = 1e-30 } > 0 then
      local frame = scene:snapshot()
      holding.apply(frame, levels, time)
      widen_all(held, holding.now(frame))
    end
  end
  held.params.range, held.for_film = held.params.range or first.params.range, true
  return held
end

return holding
