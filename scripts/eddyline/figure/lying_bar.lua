-- A colour bar that lies under a picture. It is the upright bar, drawn through a canvas that turns it to the right and
-- keeps its words level.
local legend_module = require "eddyline.figure.legend"
local value = require "eddyline.base.value"

local lying_bar = {}

local TICK_SPACING = 56 -- level labels take more of the bar's length
local LABEL_DEPTH = 5 -- half of a label's height

---@param canvas eddyline.Canvas
---@param rect eddyline.Rect The bar spans its width.
---@return eddyline.Canvas
local function turned(canvas, rect)
  local function point(x, y) return rect.x + rect.width - y, rect.y + x end
  local function area(upright)
    local x, y = point(upright.x, upright.y + upright.height)
    return { x = x, y = y, width = upright.height, height = upright.width }
  end
  local proxy = { scale = canvas.scale, tick_spacing = TICK_SPACING }
  function proxy.snap(_, coordinate) return coordinate end
  function proxy.measure() return LABEL_DEPTH, LABEL_DEPTH end
  function proxy.rect(_, upright, style) canvas:rect(area(upright), style) end
  function proxy.gradient(_, upright, colors) canvas:gradient(area(upright), colors) end
  function proxy.line(_, points, style)
    canvas:line(value.map(points, function(one) return { point(one[1], one[2]) } end), style)
  end
  function proxy.text(_, words, x, y, style)
    local level = value.merge(style, { align = 0.5 })
    level.angle = nil
    local across, down = point(style.align and x or x + LABEL_DEPTH, y)
    canvas:text(words, across, down, level)
  end
  return proxy --[[@as eddyline.Canvas]]
end

---@param legend eddyline.Legend
---@return boolean
function lying_bar.suits(legend) return not (legend_module.swatches(legend) or legend.directions) end

---@param canvas eddyline.Canvas
---@param legend eddyline.Legend
---@param rect eddyline.Rect The bar spans its width, along its top.
---@param theme eddyline.Theme
---@param backed boolean Something may lie behind it.
---@param view eddyline.Projection
function lying_bar.draw(canvas, legend, rect, theme, backed, view)
  legend_module.draw(turned(canvas, rect), legend, { x = 0, y = 0, width = legend_module.WIDTH, height = rect.width },
    theme, backed, view)
end

return lying_bar
