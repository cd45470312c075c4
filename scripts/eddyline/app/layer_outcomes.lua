-- Builds a scene's layers one by one for the window, so that one which fails leaves the rest of the picture.
local comparison = require "eddyline.scene.comparison"
local errors = require "eddyline.base.errors"
local kinds = require "eddyline.scene.layer_kinds"
local layer_stages = require "eddyline.scene.layer_stages"
local notice = require "eddyline.base.notice"
local registry = require "eddyline.base.registry"
local value = require "eddyline.base.value"

---What came of building a layer.
---@class eddyline.LayerOutcome
---@field problem? string Its error.
---@field failed_on? table What it was given then. It is not tried again until that changes.
---@field explanation? string
---@field hold? table The values that it chose for its automatic parameters.
---@field rim? eddyline.Vec[] Where its plane meets the box.

---@alias eddyline.LayerOutcomes table<integer|string, eddyline.LayerOutcome>

local outcomes = {}

---A snapshot in which some layers have other values. They are not checked, and no command records them.
---@param scene eddyline.Scene
---@param changes table<integer|string, table> By id.
---@return eddyline.Scene
local function altered(scene, changes)
  if not scene.document.layers then return scene end
  local copy = scene:snapshot()
  copy.document = value.merge(copy.document, { layers = value.map(copy.document.layers, function(spec)
    return value.merge(spec, changes[spec.id])
  end) })
  return copy
end

---@param scene eddyline.Scene
---@param spec table
---@return eddyline.LayerOutcome
local function build(scene, spec)
  local built = scene:get(layer_stages.name(spec.id))
  local plane = spec.through and (kinds.get(spec.kind).stages or {}).plane
    and scene:get(layer_stages.name(spec.id, "plane"))
  return { explanation = built.explanation, hold = built.hold, rim = type(plane) == "table" and plane.rim or nil }
end

---In a comparison, a layer must also build for each of the other fields.
---@param scene eddyline.Scene
---@param spec table
---@return eddyline.LayerOutcome
local function build_everywhere(scene, spec)
  local outcome = build(scene, spec)
  for i, panel in ipairs(scene.comparison and comparison.panels(scene) or {}) do
    local ok, problem = true, nil
    if i > 1 then ok, problem = xpcall(build, errors.locate, panel.scene, spec) end
    if not ok then errors.raise("in %s: %s", panel.title, problem) end
  end
  return outcome
end

---The colours that a comparison shows are those that its panels share.
---@param scene eddyline.Scene
---@param all eddyline.LayerOutcomes
local function take_shared_holds(scene, all)
  local first = (outcomes.without_failed(scene, all):panel_scenes() or {})[1]
  for id, outcome in pairs(all) do
    if outcome.hold then outcome.hold = first:get(layer_stages.name(id)).hold end
  end
end

---Builds the visible layers, and tells of each new error.
---@param scene eddyline.Scene
---@param before eddyline.LayerOutcomes
---@return eddyline.LayerOutcomes
function outcomes.build(scene, before)
  local all = {}
  for _, spec in ipairs(scene.document.layers or {}) do
    local given, last = { spec, scene.field, scene.document.params, registry.version }, before[spec.id] or {}
    if value.equal(given, last.failed_on) then
      all[spec.id] = last
    elseif spec.visible then
      local ok, result = xpcall(build_everywhere, errors.locate, scene, spec)
      local problem = not ok and tostring(result):gsub("^layer [%w_-]+ ?%(?[%w_-]*%)?: ", "") -- the list names it
      all[spec.id] = problem and { problem = problem, failed_on = given } or result
      if problem and problem ~= last.problem then
        notice.error(("layer %s (%s) is left out: %s"):format(spec.id, spec.kind, problem))
      end
    end
  end
  if scene.comparison and next(all) then take_shared_holds(scene, all) end
  return all
end

---The scene, with the layers that failed hidden.
---@param scene eddyline.Scene
---@param all eddyline.LayerOutcomes
---@return eddyline.Scene
function outcomes.without_failed(scene, all)
  local changes = {}
  for id, outcome in pairs(all) do changes[id] = outcome.problem and { visible = false } or nil end
  return next(changes) and altered(scene, changes) or scene
end

---The scene as it is shown while a layer is dragged. That layer is coarser, and keeps its colours.
---@param scene eddyline.Scene
---@param id integer|string
---@param hold table? What the layer had chosen when the drag began.
---@return eddyline.Scene
function outcomes.drafted(scene, id, hold)
  return altered(scene, { [id] = value.merge(hold, { draft = true }) })
end

return outcomes
