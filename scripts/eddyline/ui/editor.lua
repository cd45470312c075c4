-- One line of editable text.
local UI = require "eddyline.ui"
local color = require "eddyline.draw.color"
local window = require("eddyline.native").window

---@class eddyline.Editor
---@field before string The text up to the cursor.
---@field after string
---@field selected boolean All of it, so that typing replaces it.
local Editor = {}
Editor.__index = Editor

local LAST, FIRST = "[%z\1-\127\194-\244][\128-\191]*$", "^.[\128-\191]*"

---@param text? string
---@param selected? boolean
---@return eddyline.Editor
function Editor.new(text, selected)
  return setmetatable({ before = text or "", after = "", selected = selected or false }, Editor)
end

---@return string
function Editor:text() return self.before .. self.after end

---@param text string
function Editor:set(text) self.before, self.after, self.selected = text, "", false end

---@param text string
function Editor:insert(text)
  if self.selected then self:set("") end
  self.before = self.before .. text:gsub("%c", " ")
end

---@type table<string, fun(before: string, after: string): string, string>
local edits = {
  backspace = function(before, after) return before:gsub(LAST, ""), after end,
  delete = function(before, after) return before, (after:gsub(FIRST, "")) end,
  left = function(before, after) return before:gsub(LAST, ""), (before:match(LAST) or "") .. after end,
  right = function(before, after) return before .. (after:match(FIRST) or ""), (after:gsub(FIRST, "")) end,
  home = function(before, after) return "", before .. after end,
  ["end"] = function(before, after) return before .. after, "" end,
  ["ctrl+u"] = function(_, after) return "", after end,
  ["ctrl+k"] = function(before) return before, "" end,
  ["ctrl+w"] = function(before, after) return before:gsub("[%w_\128-\255]*[^%w_\128-\255]*$", ""), after end,
}
edits["ctrl+e"], edits["ctrl+backspace"] = edits["end"], edits["ctrl+w"]

---@param key string
---@return boolean used
function Editor:key(key)
  if key == "ctrl+v" then
    self:insert(window.clipboard())
  elseif key == "ctrl+a" then
    self.selected = true
  elseif key == "ctrl+c" and self.selected then
    window.clipboard(self:text())
  elseif self.selected and (key == "backspace" or key == "delete") then
    self:set("")
  elseif edits[key] then
    self.before, self.after = edits[key](self.before, self.after)
    self.selected = false
  else
    return false
  end
  return true
end

---The cursor does not blink, so that an idle window stays idle.
---@param ui eddyline.UI
---@param rect eddyline.Rect
---@param style eddyline.TextStyle
---@param placeholder? string
function Editor:draw(ui, rect, style, placeholder)
  local canvas, y = ui.canvas, rect.y + rect.height / 2
  style.size = style.size or UI.TEXT
  local cursor = canvas:measure(self.before, style)
  local left = rect.x + math.min(rect.width - 3 - cursor, 0)
  canvas:clip(rect, function()
    if self.selected then
      canvas:rect(UI.rect(left, y - 9, canvas:measure(self:text(), style), 18),
        { fill = color.fade(ui.theme.accent, 0.3) })
    end
    if self:text() == "" and placeholder then
      ui:text(placeholder, left + 4, y, { size = style.size, color = ui.theme.faint })
    end
    ui:text(self:text(), left, y, style)
    canvas:rect(UI.rect(canvas:snap(left + cursor), y - 8, 1.5, 16), { fill = ui.theme.accent })
  end)
end

return Editor
