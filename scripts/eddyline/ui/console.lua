-- The console in the window: a log of results and notices, and a line to type Lua in.
local Console = require "eddyline.ui.interpreter"
local Editor = require "eddyline.ui.editor"
local UI = require "eddyline.ui"
local value = require "eddyline.base.value"

---@class eddyline.ConsoleView
---@field open boolean
---@field focused boolean
---@field editor eddyline.Editor
---@field log { text: string, tone: string }[]
---@field version integer Grows with the log.
---@field private lua eddyline.Console
---@field private history string[]
---@field private recalled integer How far back in the history.
---@field private scroll integer
local View = {}
View.__index = View

local ROW, SIZE, MOST_LINES, LONGEST_LINE = 17, 12.5, 2000, 4000

---@param app eddyline.App
---@return eddyline.ConsoleView
function View.new(app)
  local self = setmetatable(
    { open = false, editor = Editor.new(), log = {}, version = 0, history = {}, recalled = 0, scroll = 0 }, View)
  self.lua = Console.new(function()
    return app.scene, app end, function(text, is_error) self:write(text, is_error and "alarm" or "ink")
  end)
  self:write("Lua, on the live scene. Try  scene.params.count = 500  or  help()", "faint")
  return self
end

---@param text string
---@param tone string A colour of the theme.
function View:write(text, tone)
  for line in (text .. "\n"):gmatch("([^\n]*)\n") do
    self.log[#self.log + 1] = { text = line:sub(1, LONGEST_LINE):gsub("\t", "    "), tone = tone }
    if #self.log > MOST_LINES then table.remove(self.log, 1) end
  end
  self.scroll, self.version = 0, self.version + 1
end

---@param key string
---@return boolean used
function View:key(key)
  if key == "return" then
    local line = self.editor:text()
    self:write((self.lua.pending and "… " or "› ") .. line, "faint")
    if line:find("%S") and line ~= self.history[#self.history] then self.history[#self.history + 1] = line end
    self.editor:set("")
    self.recalled = 0
    self.lua:enter(line)
  elseif key == "up" or key == "down" then
    self.recalled = value.clamp(self.recalled + (key == "up" and 1 or -1), 0, #self.history)
    self.editor:set(self.history[#self.history + 1 - self.recalled] or "")
  elseif key == "tab" then
    local addition, matches = self.lua:complete(self.editor.before)
    self.editor:insert(addition)
    if addition == "" and #matches > 1 then self:write(table.concat(matches, "  "), "accent") end
  elseif key == "ctrl+l" then
    self.log = {}
  else
    return self.editor:key(key)
  end
  return true
end

---@param ui eddyline.UI
---@param rect eddyline.Rect
function View:draw(ui, rect)
  ui.canvas:rect(rect, { fill = ui.theme.panel })
  ui:rule(rect.x, rect.y, rect.width, 1)
  ui:region("console", rect, {
    click = function() self.focused = true end, cursor = "text",
    wheel = function(notches)
      self.scroll = value.clamp(self.scroll + math.floor(2 * notches + 0.5), 0, #self.log - 1)
    end,
  })
  local input = UI.rect(rect.x + 8, rect.y + rect.height - 32, rect.width - 16, 26)
  local columns = math.max(math.floor((rect.width - 32) / ui.canvas:measure("m", { size = SIZE, monospace = true })), 1)
  local y, index = input.y - 13, #self.log - self.scroll
  while index > 0 and y > rect.y + 10 do
    local entry = self.log[index]
    local length = utf8.len(entry.text)
    for row = math.max(((length or 1) + columns - 1) // columns, 1), 1, -1 do
      local text = length and entry.text:sub(utf8.offset(entry.text, (row - 1) * columns + 1),
        (utf8.offset(entry.text, row * columns + 1) or 0) - 1)
      if y > rect.y + 10 then
        ui:text(text or entry.text, rect.x + 16, y, { size = SIZE, monospace = true, color = ui.theme[entry.tone] })
      end
      y = y - ROW
    end
    index = index - 1
  end
  ui.canvas:rect(input,
    { fill = ui.theme.card, stroke = self.focused and ui.theme.accent or ui.theme.edge, radius = 5 })
  ui:text(self.lua.pending and "…" or "›", input.x + 8, input.y + 13,
    { size = SIZE, monospace = true, color = ui.theme.accent })
  self.editor:draw(ui, UI.rect(input.x + 23, input.y, input.width - 30, 26), { size = SIZE, monospace = true })
end

return View
