-- Immediate-mode widgets. Drawing a widget also lists the region in which it takes the pointer.
local color = require "eddyline.draw.color"

---@class eddyline.Hotspot
---@field id string
---@field rect eddyline.Rect
---@field click? fun(x: number, y: number)
---@field drag? fun(x: number, y: number, gesture: table) `gesture` is the same table throughout one drag.
---@field wheel? fun(notches: number)
---@field zooms? boolean It lies on the figure, which gets the wheel.
---@field menu? fun(): eddyline.MenuItem[]
---@field tip? string
---@field cursor? string

---@class eddyline.UI
---@field canvas eddyline.Canvas
---@field theme eddyline.Theme
---@field hot string? The id of the region under the pointer.
---@field regions eddyline.Hotspot[]
---@field within? eddyline.Rect Regions are cut to it.
local UI = { TEXT = 13, ROW = 28 }
UI.__index = UI

---@param canvas eddyline.Canvas
---@param theme eddyline.Theme
---@param hot string?
---@return eddyline.UI
function UI.new(canvas, theme, hot)
  return setmetatable({ canvas = canvas, theme = theme, hot = hot, regions = {} }, UI)
end

---@param x number
---@param y number
---@param width number
---@param height number
---@return eddyline.Rect
function UI.rect(x, y, width, height) return { x = x, y = y, width = width, height = height } end

---@param rect eddyline.Rect
---@param x number
---@param y number
---@return boolean
function UI.contains(rect, x, y)
  return x >= rect.x and y >= rect.y and x < rect.x + rect.width and y < rect.y + rect.height
end

---@param id string
---@param rect eddyline.Rect
---@param region? table
---@return boolean hot
function UI:region(id, rect, region)
  region = region or {}
  region.id, region.rect, region.within = id, rect, self.within
  self.regions[#self.regions + 1] = region
  return self.hot == id
end

---@param text string
---@param x number
---@param y number
---@param style? eddyline.TextStyle
function UI:text(text, x, y, style)
  style = style or {}
  style.size, style.color = style.size or UI.TEXT, style.color or self.theme.ink
  if (style.max_width or 9) > 8 then self.canvas:text(text:gsub("%c", " "), x, y, style) end
end

---@param text string
---@param size? number
---@return number
function UI:width(text, size) return (self.canvas:measure(text, { size = size or UI.TEXT })) end

---A hairline from (x, y), across or down.
---@param x number
---@param y number
---@param width number
---@param height number
function UI:rule(x, y, width, height)
  self.canvas:rect(UI.rect(x, y, math.max(width, 1), math.max(height, 1)), { fill = self.theme.rule })
end

---A raised surface, for menus and dialogs.
---@param rect eddyline.Rect
function UI:card(rect)
  for spread = 6, 2, -2 do
    self.canvas:rect(UI.rect(rect.x - spread, rect.y - spread + 3, rect.width + 2 * spread, rect.height + 2 * spread),
      { fill = { 0, 0, 0, 0.035 }, radius = 8 + spread })
  end
  self.canvas:rect(UI.rect(rect.x + 0.5, rect.y + 0.5, rect.width - 1, rect.height - 1),
    { fill = self.theme.card, stroke = self.theme.edge, radius = 8 })
end

---@param id string
---@param rect eddyline.Rect
---@param label string?
---@param region table With `on` for a toggle that is set, `off` for a button that is disabled.
---@return eddyline.Color ink
function UI:button(id, rect, label, region)
  local theme = self.theme
  region.cursor, region.click = not region.off and "hand" or nil, not region.off and region.click or nil
  local hot = self:region(id, rect, region) and not region.off
  if hot or region.on then
    self.canvas:rect(rect,
      { fill = region.on and color.fade(theme.accent, hot and 0.24 or 0.15) or theme.hover, radius = 6 })
  end
  local ink = region.off and theme.edge or region.on and theme.accent or theme.ink
  if label then self:text(label, rect.x + rect.width / 2, rect.y + rect.height / 2, { align = 0.5, color = ink }) end
  return ink
end

---@param id string
---@param x number Of its centre.
---@param y number
---@param playing any It then offers a pause.
---@param way 1|-1
---@param region table
function UI:play_button(id, x, y, playing, way, region)
  local ink = self:button(id, UI.rect(x - 15, y - 13, 30, 26), nil, region)
  if playing then
    for side = -5, 1, 6 do self.canvas:rect(UI.rect(x + side, y - 6, 4, 12), { fill = ink, radius = 1 }) end
  else
    self.canvas:line({ { x - 4 * way, y - 6.5 }, { x + 7 * way, y }, { x - 4 * way, y + 6.5 } }, { fill = ink })
  end
end

---@param id string
---@param rect eddyline.Rect
---@param on boolean
---@param region table
function UI:switch(id, rect, on, region)
  region.cursor = "hand"
  local hot, y = self:region(id, rect, region), rect.y + rect.height / 2
  self.canvas:rect(UI.rect(rect.x, y - 8, 30, 16),
    { fill = on and self.theme.accent or hot and self.theme.faint or self.theme.edge, radius = 8 })
  self.canvas:circle(rect.x + (on and 22 or 8), y, 6, { fill = "#ffffff" })
end

---A box that shows a value: a slider if it has a `share`, and a list if it has an `arrow`. The text leaves the
---width `reserved` free.
---@param id string
---@param rect eddyline.Rect
---@param text string
---@param region table
function UI:box(id, rect, text, region)
  local canvas, theme = self.canvas, self.theme
  canvas:rect(rect, { fill = self:region(id, rect, region) and theme.hover or theme.control, radius = 5 })
  if region.share then
    canvas:clip(UI.rect(rect.x, rect.y, rect.width * region.share, rect.height), function()
      canvas:rect(rect, { fill = color.fade(theme.accent, 0.24), radius = 5 })
    end)
  end
  local right, y = rect.x + rect.width, rect.y + rect.height / 2
  if region.arrow then
    canvas:line({ { right - 16, y - 2 }, { right - 12, y + 2 }, { right - 8, y - 2 } },
      { stroke = theme.faint, width = 1.4, round = true })
  end
  self:text(text, rect.x + 8, y, { max_width = rect.width - (region.arrow and 28 or 14) - (region.reserved or 0) })
end

---A key's name in a small frame, ending at `right`.
---@param text string
---@param right number
---@param y number
---@return number left
function UI:key(text, right, y)
  local width = math.max(self:width(text, 11.5) + 12, 20)
  self.canvas:rect(UI.rect(right - width, y - 9, width, 18), { fill = self.theme.control, radius = 4 })
  self:text(text, right - width / 2, y, { size = 11.5, color = self.theme.faint, align = 0.5 })
  return right - width
end

return UI
