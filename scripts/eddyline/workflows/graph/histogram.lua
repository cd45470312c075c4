-- The values of the node that was last split, with the edges between its levels.
local ed = require "eddyline"

local color, value = ed.color, ed.value

local histogram = {}

local BARS = 60

---@class eddyline.Histogram
---@field title string
---@field edges number[]
---@field heights number[]
---@field colors eddyline.Color[]
---@field share_of fun(x: number): number
---@field value_at fun(share: number): number

---@param scene eddyline.Scene
---@return eddyline.Histogram|false
function histogram.stage(scene)
  local node = scene:get("tree").named[scene.state.last]
  local edges = node and node.division and node.division.edges
  if not edges then return false end
  local log = node.rule.bins == "log" and edges[1] > 0
  local values = node.division.attribute.get():gather(node.part.members)
  local scaled = log and values:log() or values
  local finite, low, high = scaled:isfinite():find(), table.unpack(ed.colormap.robust_range(scaled))
  if #finite == 0 then return false end
  local bars = ((scaled - low) / (high - low) * BARS):floor():max(0):min(BARS - 1):gather(finite) + 1
  local counts, owners = ed.array(BARS):add_at(bars, 1),
    scene:get("tree").groups:gather(node.part.objects):gather(finite)
  local colors, numbers = {}, bars:table()
  for _, row in ipairs((select(2, ed.solve.distinct(bars))):table()) do
    colors[numbers[row]] = scene:get("tree").leaves[owners:get(row)].color
  end
  return {
    title = ("%s of %s"):format(node.rule.by, node.label), edges = edges, colors = colors,
    heights = (counts / counts:summary().max):sqrt():table(),
    share_of = function(x) return value.clamp(((log and math.log(x) or x) - low) / (high - low), 0, 1) end,
    value_at = function(share)
      local x = low + value.clamp(share, 0, 1) * (high - low)
      return log and math.exp(x) or x
    end,
  }
end

---@param pane eddyline.Rect
---@return eddyline.Rect
function histogram.rect(pane)
  local width = math.min(0.42 * pane.width, 280)
  return { x = pane.x + pane.width - width - 24, y = pane.y + pane.height - 54, width = width, height = 30 }
end

---@param canvas eddyline.Canvas
---@param shown eddyline.Histogram
---@param rect eddyline.Rect
---@param theme eddyline.Theme
function histogram.draw(canvas, shown, rect, theme)
  local bottom, free = rect.y + rect.height, -math.huge
  canvas:text(shown.title, rect.x, rect.y - 11, { size = 12, color = theme.faint, max_width = rect.width })
  for bar, height in ipairs(shown.heights) do
    if height > 0 then
      canvas:rect({ x = rect.x + rect.width * (bar - 1) / BARS, y = bottom - height * rect.height,
        width = rect.width / BARS - 0.6, height = height * rect.height }, { fill = shown.colors[bar] })
    end
  end
  canvas:line({ { rect.x, bottom }, { rect.x + rect.width, bottom } }, { stroke = theme.edge })
  for _, edge in ipairs(shown.edges) do
    local x, text, style = rect.x + rect.width * shown.share_of(edge), ("%.3g"):format(edge),
      { size = 10.5, color = theme.faint, align = 0.5 }
    canvas:line({ { x, rect.y }, { x, bottom + 3 } }, { stroke = color.fade(theme.ink, 0.8) })
    canvas:circle(x, rect.y, 2.8, { fill = theme.paper, stroke = theme.ink })
    if x - canvas:measure(text, style) / 2 > free then
      canvas:text(text, x, bottom + 12, style)
      free = x + canvas:measure(text, style) / 2 + 4
    end
  end
end

---@param shown eddyline.Histogram
---@param rect eddyline.Rect
---@param x number
---@param y number
---@return eddyline.Hit?
function histogram.pick(shown, rect, x, y)
  if x < rect.x - 8 or y < rect.y - 8 then return nil end
  local gaps = ed.array(value.map(shown.edges, function(edge)
    return math.abs(rect.x + rect.width * shown.share_of(edge) - x)
  end))
  return { layer = "histogram", item = gaps:order():get(1), text = "drag to move the edge of a level",
    value_at = function(at) return shown.value_at((at - rect.x) / rect.width) end }
end

return histogram
