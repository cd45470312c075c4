-- Where several colour bars go: one above another while they stay tall enough to read, and then in more columns.
local legend_module = require "eddyline.figure.legend"
local value = require "eddyline.base.value"

local legend_rows = {}

local LEAST_HEIGHT, GAP, MOST_ROWS = 150, 34, 3 -- points

---@param count integer Of the bars.
---@param pane_height number
---@return integer columns
---@return integer rows
function legend_rows.shape(count, pane_height)
  local fitting = value.clamp((pane_height - 60) // (LEAST_HEIGHT + GAP), 1, MOST_ROWS)
  local columns = math.max(math.ceil(count / fitting), 1)
  return columns, math.max(math.ceil(count / columns), 1)
end

---@param count integer
---@param first eddyline.Rect Where a single bar would go.
---@param pane eddyline.Rect
---@return eddyline.Rect[]
function legend_rows.rects(count, first, pane)
  local _, rows = legend_rows.shape(count, pane.height)
  local total = first.height
  if rows > 1 then total = math.min(math.max(total, rows * (LEAST_HEIGHT + 70) + (rows - 1) * GAP),
    pane.height - 110) end
  local height = (total - (rows - 1) * GAP) / rows
  local top = value.clamp(first.y + (first.height - total) / 2, math.min(first.y, pane.y + 70), math.huge)
  local rects = {}
  for i = 0, count - 1 do
    rects[i + 1] = value.merge(first,
      { x = first.x + i // rows * legend_module.WIDTH, y = top + i % rows * (height + GAP), height = height })
  end
  return rects
end

return legend_rows
