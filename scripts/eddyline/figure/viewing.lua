-- What a scene can tell once its figure is laid out: its views, what is at a pixel, and its report.
local figure = require "eddyline.figure"
local json = require "eddyline.base.json"
local layering = require "eddyline.figure.layering"
local panels = require "eddyline.figure.panels"
local value = require "eddyline.base.value"

---@class eddyline.Scene
---@field package lenient? boolean A layer that fails is left out of its figure.
local Scene = require "eddyline.scene"

---How a pane maps the field onto a picture of the scene's size.
---@param pane? string "main" by default.
---@return eddyline.Projection
function Scene:view(pane)
  local scene = setmetatable(value.merge(self, { lenient = true }), Scene) -- a broken layer must not stop the camera
  return figure.pane(figure.compose(scene, pane or "main"), pane or "main").projection
end

---A pane's camera, or the one that frames the data.
---@param pane? string
---@return eddyline.Camera
function Scene:camera(pane) return value.copy(self:view(pane).camera) end

---What is at a pixel of the scene's picture, counted from its top left corner.
---@param x number
---@param y number
---@return eddyline.Hit?
function Scene:pick(x, y)
  local composed = figure.compose(self)
  return figure.pick(figure.pane_at(composed, x / composed.scale, y / composed.scale), x / composed.scale,
    y / composed.scale)
end

---The entries of a report's `panels`.
---@param composed eddyline.Figure
---@return table[]
local function report_panels(composed)
  local reports = value.map(composed.panels or {}, function(panel)
    local scene = panel.scene
    return value.merge(scene.workflow.report(scene), { letter = panel.letter, title = panel.title,
      workflow = scene.workflow_name, field = scene.field:info(), params = value.copy(scene.document.params),
      time = scene.params.time, layers = layering.report(scene) })
  end)
  for _, pane in ipairs(composed.panes) do
    if pane.picture.role == "main" and pane.projection then
      local frame = pane.picture.fit.frame
      reports[pane.panel].camera = value.copy(pane.projection.camera)
      reports[pane.panel].frame =
        value.map({ frame.x, frame.y, frame.width, frame.height }, function(points) return points * composed.scale end)
    end
  end
  return reports
end

---The workflow's results, with the field, parameters, camera and seconds by stage.
---@return table
function Scene:report()
  local each = panels.has_any(self) and report_panels(figure.compose(self, "main")) or nil
  local own = each and self.comparison and value.merge(each[1]) or self.workflow.report(self)
  if each then own.title, own.frame, own.time = nil, nil, nil end
  local report = value.merge(own, {
    panels = each,
    workflow = self.workflow_name, field = self.field:info(), params = value.copy(self.document.params),
    camera = self:camera(), size = value.copy(self.size), layers = each and own.layers or layering.report(self),
  })
  report.timings = json.object(value.copy(self.timings))
  return report
end
