-- The parameters of overlays. They join those of the workflow, as OVERLAY.NAME, and so get a flag, a widget and a place
-- in scenes and in the history. The full name cannot clash with a workflow's, and it tells a scene whose overlay is
-- not loaded which values to keep for later.
local notice = require "eddyline.base.notice"
local parts = require "eddyline.scene.parts"
local value = require "eddyline.base.value"

local overlay_params = {}

---By a workflow's own definition, its latest extension.
---@type table<eddyline.Workflow, { added: eddyline.Declaration[], workflow: eddyline.Workflow }>
local extensions = setmetatable({}, { __mode = "k" })

---@param workflow string
---@return eddyline.Declaration[]
local function declared_for(workflow)
  local all = {}
  for _, name in ipairs(parts.overlay.names(workflow)) do
    local own = parts.overlay.get(name, workflow).params or {}
    table.move(own, 1, #own, #all + 1, all)
  end
  return all
end

---A workflow with the parameters of its overlays after its own. It is the same table until one of them changes.
---@param workflow eddyline.Workflow
---@return eddyline.Workflow
function overlay_params.extend(workflow)
  local added = declared_for(workflow.name)
  if #added == 0 then return workflow end
  local known = extensions[workflow]
  if known and value.equal(known.added, added) then return known.workflow end
  local all = value.merge(workflow.params)
  table.move(added, 1, #added, #all + 1, all)
  extensions[workflow] = { added = added, workflow = value.merge(workflow, { params = all }) }
  return extensions[workflow].workflow
end

---Whether an overlay was defined after the document's parameters were last completed.
---@param document eddyline.Document
---@return boolean
function overlay_params.are_missing(document)
  for _, declared in ipairs(declared_for(document.workflow)) do
    if document.params[declared[1]] == nil then return true end
  end
  return false
end

---@param workflow eddyline.Workflow
---@param name any
---@return string? overlay The one that a parameter belongs to, if that is not defined.
function overlay_params.absent_owner(workflow, name)
  local overlay = type(name) == "string" and name:match("^(%a[%w_-]*)%.[%w_]+$")
  if not overlay or parts.overlay.get(overlay) then return nil end
  for _, declared in ipairs(workflow.params or {}) do
    if declared[1] == name then return nil end
  end
  return overlay
end

---Those of the values whose overlays are not defined.
---@param workflow eddyline.Workflow
---@param given table
---@return table
function overlay_params.dormant(workflow, given)
  local dormant = {}
  for name, item in pairs(given) do
    if overlay_params.absent_owner(workflow, name) then dormant[name] = value.copy(item) end
  end
  return dormant
end

---@type table<string, boolean>
local announced = {}

---Gives a notice, once, of each overlay that has values here and is not defined.
---@param workflow eddyline.Workflow
---@param given table
function overlay_params.announce_dormant(workflow, given)
  for _, name in ipairs(value.keys(overlay_params.dormant(workflow, given))) do
    local overlay = overlay_params.absent_owner(workflow, name)
    if overlay and not announced[overlay] then
      announced[overlay] = true
      notice.post(("the overlay %s is not loaded, so it is not drawn; its parameters are kept"):format(overlay))
    end
  end
end

---Those of the values that go along to a workflow: of its overlays, and of overlays that are not defined.
---@param workflow eddyline.Workflow
---@param given table
---@return table
function overlay_params.carried(workflow, given)
  local carried = overlay_params.dormant(workflow, given)
  for _, declared in ipairs(declared_for(workflow.name)) do carried[declared[1]] = value.copy(given[declared[1]]) end
  return carried
end

return overlay_params
