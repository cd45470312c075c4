-- A scene's document, and how it passes from one workflow to another. The workflows that were left stay in it as they
-- were, so that their results can be inputs, and one can go back to them.
local layout = require "eddyline.scene.layout"
local overlay_params = require "eddyline.scene.overlay_params"
local params = require "eddyline.scene.params"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

---@class eddyline.Share What belongs to one workflow.
---@field params table
---@field state table
---@field cameras table<string, eddyline.Camera> By pane; absent until moved.
---@field layout eddyline.Layout
---@field source? string The workflow whose selection it receives.

---@class eddyline.Document: eddyline.Share
---@field workflow string
---@field layers? table[] They are drawn under every workflow.
---@field others? table<string, eddyline.Share>
---@field entered? table<string, table> The parameters with which each but the first began.

local document = {}

---These say what is looked at, and so go along.
local CARRIED = { "time", "theme", "flat", "region", "stretch", "up", "azimuth", "elevation" }

---@param from eddyline.Document
---@param flow eddyline.Workflow
---@param field eddyline.Field
---@return table
local function carried(from, flow, field)
  local kept = {}
  for _, name in ipairs(CARRIED) do kept[name] = from.params[name] end
  return (params.fitting(flow, field, kept))
end

---@param scene eddyline.Scene
---@param flow eddyline.Workflow
---@param changes table
---@return table
local function params_in(scene, flow, changes)
  local share = (scene.document.others or {})[flow.name]
  local before = share and share.params or scene.presets[flow.name]
  if share and value.equal(before, value.merge(before, changes)) then return before end
  local key, memo = { flow = tostring(flow), before = before, changes = changes }, scene.entries[flow.name]
  if not (memo and value.equal(memo.key, key)) then -- defaults can take trial lines
    memo = { key = value.copy(key), params = before and params.change(flow, scene.field,
      params.resolve(flow, scene.field, before), changes) or params.resolve(flow, scene.field, changes) }
    scene.entries[flow.name] = memo
  end
  return value.copy(memo.params)
end

---The document as it would be in another workflow. It shares its tables with the scene's.
---@param scene eddyline.Scene
---@param name string
---@param changes? table Of that one's parameters.
---@return eddyline.Document
function document.switched(scene, name, changes)
  local now, flow = scene.document, workflow.get(name)
  local others = value.merge(now.others, { [now.workflow] = {
    params = now.params, state = now.state, cameras = now.cameras, layout = now.layout, source = now.source } })
  local share = others[name] or { state = {}, layout = layout.check(flow.layout, name) }
  local entering = params_in(scene, flow, value.merge(carried(now, flow, scene.field), changes))
  -- Overlays keep their values too. They are added last, since a pointer may change them for every frame.
  local overlaid = overlay_params.carried(flow, now.params)
  for changed in pairs(changes or {}) do overlaid[changed] = nil end
  local new = value.merge(share, { workflow = name, others = others, entered = value.merge(now.entered),
    params = next(overlaid) and value.merge(entering, overlaid) or entering, cameras = value.merge(share.cameras) })
  if not others[name] then new.entered[name] = value.copy(new.params) end
  others[name], new.cameras.main, new.layers = nil, now.cameras.main, now.layers
  return new
end

---Whether the workflow `name` is `wanted`, or its results depend on the selection in that.
---@param whole eddyline.Document
---@param name string?
---@param wanted string
---@return boolean
function document.draws_on(whole, name, wanted)
  while name and name ~= wanted do name = (name == whole.workflow and whole or whole.others[name]).source end
  return name ~= nil
end

---A copy in which each workflow's parameters have been through `change`; the same one if none changes.
---@param whole eddyline.Document
---@param change fun(name: string, given: table): table
---@return eddyline.Document
function document.with_params(whole, change)
  local new = value.merge(whole, { params = change(whole.workflow, whole.params), others = whole.others and {} })
  for name, share in pairs(whole.others or {}) do
    new.others[name] = value.merge(share, { params = change(name, share.params) })
  end
  return value.equal(new, whole) and whole or new
end

return document
