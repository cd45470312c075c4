-- What a scene can tell once its figure is laid out: its views, what is at a pixel, and its report.
local figure = require "eddyline.figure"
local json = require "eddyline.base.json"
local layering = require "eddyline.figure.layering"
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

---The workflow's results, with the field, parameters, camera and seconds by stage.
---@return table
function Scene:report()
  local report = value.merge(self.workflow.report(self), {
    workflow = self.workflow_name, field = self.field:info(), params = value.copy(self.document.params),
    camera = self:camera(), size = value.copy(self.size), layers = layering.report(self),
  })
  report.timings = json.object(value.copy(self.timings))
  return report
end
