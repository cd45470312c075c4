-- The colours of lines, by the parameters `color_by`, `colormap` and `range`. The workflow has the stages `scalar` and
-- `legend`, and `along` may give a quantity of its own.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"
local shape = require "eddyline.workflows.common.shape"

local painting = {}

---@alias eddyline.Along fun(scene: eddyline.Scene, lines: eddyline.Lines): eddyline.Array

---@param scene eddyline.Scene
---@return eddyline.Scalar
function painting.scalar(scene) return quantity.scalar(scene.field, scene.params, scene.params.color_by) end

---The colour's quantity at each point; the speed, if it is the direction.
---@type eddyline.Along
function painting.along(scene, lines)
  local name = scene.params.color_by
  if quantity.is_line_speed(scene.field, name) or name == "direction" then return lines:values("speed") end
  return scene:get("scalar"):sample(lines)
end

---@param scene eddyline.Scene
---@param lines eddyline.Lines They set the range.
---@param along? eddyline.Along
---@return eddyline.Legend?
function painting.legend(scene, lines, along)
  local p = scene.params
  if p.color_by == "direction" then
    return { title = "direction", directions = true, flat = shape.flat_axis(scene.field, p) }
  end
  local values = (along or painting.along)(scene, lines)
  return quantity.legend(scene, values, p.range == "auto" and ed.colormap.robust_range(values, p.colormap) or p.range)
end

---@param scene eddyline.Scene
---@param lines eddyline.Lines
---@param along? eddyline.Along
---@return eddyline.Array colors For each point.
function painting.colors(scene, lines, along)
  local p, legend = scene.params, scene:get("legend")
  if p.color_by == "direction" then return ed.colormap.by_direction(lines:values("direction") * p.stretch) end
  return ed.colormap.apply(p.colormap, (along or painting.along)(scene, lines), legend and legend.range)
end

---A workflow's `hold`, which keeps the colours' range through time.
---@param scene eddyline.Scene
---@return table params
function painting.hold(scene) return { range = scene:get("legend") and scene:get("legend").range } end

return painting
