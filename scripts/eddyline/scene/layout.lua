-- Where panes go: the first on the left, and the others stacked beside it; or all of that turned on its side.
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local parts = require "eddyline.scene.parts"
local value = require "eddyline.base.value"

---@class eddyline.Layout
---@field panes string[] Beside the main one.
---@field split number The main pane's share of the width.
---@field below? boolean They are under the main one, and side by side.
---@field corner? boolean The last side pane is under the main one, which has `stack` of the height.
---@field stack number The first side pane's share of the height, when there are more.

local layout = {}

local declarations = {
  { "panes", type = "list", default = {} },
  { "split", type = "number", min = 0.15, max = 0.85, default = 0.58 },
  { "below", type = "boolean" },
  { "corner", type = "boolean" },
  { "stack", type = "number", min = 0.15, max = 0.85, default = 0.5 },
}

---@param given table
---@param workflow string
---@return eddyline.Layout
function layout.check(given, workflow)
  local checked = value.copy(options.check(declarations, given, "layout", "key"))
  for i, name in ipairs(checked.panes) do
    options.check_one({ type = "choice", choices = parts.pane.names(workflow) }, name, "a pane")
    if value.find(checked.panes, name) ~= i then errors.raise("layout: the pane %s is listed twice", name) end
  end
  return checked
end

---@param name any
---@param workflow string
---@param where string
---@return string
function layout.check_pane(name, workflow, where)
  if type(name) == "string" and name:find("^panel %d") then return name end -- of a figure of several
  return options.check_one({ type = "choice", choices = { "main", table.unpack(parts.pane.names(workflow)) } }, name,
    where .. ": the pane")
end

---@param chosen eddyline.Layout
---@param count integer Of panes, with the main one.
---@param size number[] In points.
---@param scale number Edges fall on whole pixels.
---@return eddyline.Rect[]
function layout.rects(chosen, count, size, scale)
  if chosen.below then
    return value.map(layout.rects(value.merge(chosen, { below = false }), count, { size[2], size[1] }, scale),
      function(rect)
        return { x = rect.y, y = rect.x, width = rect.height, height = rect.width }
      end)
  end
  local function snap(points) return math.floor(points * scale + 0.5) / scale end
  if chosen.corner and count > 2 then
    local rects, top = layout.rects(value.merge(chosen, { corner = false }), count - 1, size, scale),
      snap(size[2] * chosen.stack)
    rects[1].height, rects[count] = top, { x = 0, y = top, width = rects[1].width, height = size[2] - top }
    return rects
  end
  local split = count > 1 and snap(size[1] * chosen.split) or size[1]
  local rects, top = { { x = 0, y = 0, width = split, height = size[2] } }, 0
  for i = 2, count do
    local bottom = i == count and size[2] or snap(size[2] * (chosen.stack + (1 - chosen.stack) * (i - 2) / (count - 2)))
    rects[i], top = { x = split, y = top, width = size[1] - split, height = bottom - top }, bottom
  end
  return rects
end

return layout
