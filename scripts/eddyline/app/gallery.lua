-- The gallery: a card for each scene that comes with Eddyline, over the whole window.
local UI = require "eddyline.ui"
local dialogs = require "eddyline.app.dialogs"
local gallery = require "eddyline.scene.gallery"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local HEAD, FOOT, MARGIN, GAP = 84, 34, 28, 18 -- points
local LEAST_WIDTH, CAPTION, SHAPE = 250, 48, 5 / 8 -- of a card

---@class eddyline.GalleryView
---@field app eddyline.App
---@field exhibits eddyline.Exhibit[]
---@field thumbnails table<eddyline.Exhibit, eddyline.Image|false>
---@field current integer
---@field columns integer
---@field scroll number
---@field reveal? boolean The current card is to be scrolled into sight.
local View = {}
View.__index = View

---@param number integer
function View:choose(number)
  local app, exhibit = self.app, self.exhibits[number]
  if not exhibit then return end
  app.popup = nil
  app:act(function() app:switch_to(gallery.open(exhibit)) end, "Opening " .. exhibit.name)
end

---@param key string
function View:key(key)
  if key == "return" then return self:choose(self.current) end
  if key == "ctrl+o" then return dialogs.open(self.app) end
  if key == "ctrl+q" then return self.app:close() end
  local move = ({ left = -1, right = 1, up = -self.columns, down = self.columns })[key]
  if move then self.current, self.reveal = value.clamp(self.current + move, 1, #self.exhibits), true end
end

---@param exhibit eddyline.Exhibit
---@return eddyline.Image|false
function View:thumbnail(exhibit)
  if self.thumbnails[exhibit] == nil then
    local ok, image = pcall(native.read_image, exhibit.thumbnail)
    self.thumbnails[exhibit] = ok and image
  end
  return self.thumbnails[exhibit]
end

---@param ui eddyline.UI
---@param number integer
---@param rect eddyline.Rect
function View:draw_card(ui, number, rect)
  local exhibit, theme, canvas = self.exhibits[number], ui.theme, ui.canvas
  local hot = ui:region("scene:" .. exhibit.name, rect, { cursor = "hand", click = function() self:choose(number) end })
  if hot and self.pointed ~= number then self.current, self.pointed = number, number end
  local chosen, picture = number == self.current,
    UI.rect(rect.x + 4, rect.y + 4, rect.width - 8, rect.height - CAPTION - 8)
  canvas:rect(UI.rect(rect.x + 0.5, rect.y + 0.5, rect.width - 1, rect.height - 1),
    { fill = theme.card, stroke = chosen and theme.accent or theme.rule, width = chosen and 2 or 1, radius = 7 })
  if self:thumbnail(exhibit) then
    canvas:image(self:thumbnail(exhibit), picture)
  else
    canvas:rect(picture, { fill = theme.control, radius = 4 })
  end
  local x, y, room = rect.x + 12, rect.y + rect.height - CAPTION, rect.width - 24
  ui:text(exhibit.title, x, y + 14, { weight = 600, max_width = room })
  ui:text(exhibit.workflows, x, y + 33, { size = 12, color = theme.accent, max_width = room })
end

---@param ui eddyline.UI
---@param area eddyline.Rect
function View:draw_cards(ui, area)
  local room = area.width - 2 * MARGIN + GAP
  self.columns = math.max(math.floor(room / (LEAST_WIDTH + GAP)), 1)
  local width = math.floor(room / self.columns) - GAP
  local height = math.floor((width - 8) * SHAPE) + 8 + CAPTION
  local function top_of(number) return 2 + (number - 1) // self.columns * (height + GAP) end
  if self.reveal then
    local top = top_of(self.current)
    self.scroll, self.reveal = value.clamp(self.scroll, top + height + GAP - area.height, top - 2), false
  end
  local whole = top_of(#self.exhibits) + height + GAP
  self.scroll = value.clamp(self.scroll, 0, math.max(whole - area.height, 0))
  ui.within = area
  ui.canvas:clip(area, function()
    for number in ipairs(self.exhibits) do
      local x, y = MARGIN + (number - 1) % self.columns * (width + GAP),
        math.floor(area.y + top_of(number) - self.scroll)
      if y + height > area.y and y < area.y + area.height then
        self:draw_card(ui, number, UI.rect(x, y, width, height))
      end
    end
  end)
  ui.within = nil
  if whole <= area.height then return end
  ui.canvas:rect(UI.rect(area.width - 9, area.y + area.height * self.scroll / whole, 4, area.height ^ 2 / whole),
    { fill = ui.theme.edge, radius = 2 })
end

---@param ui eddyline.UI
---@param size number[]
function View:draw(ui, size)
  local theme, whole, right = ui.theme, UI.rect(0, 0, size[1], size[2]), size[1] - MARGIN
  ui.canvas:rect(whole, { fill = theme.panel })
  ui:region("gallery", whole, { wheel = function(notches) self.scroll = self.scroll - 70 * notches end })
  ui:text("Eddyline", MARGIN, 32, { size = 22, weight = 600 })
  ui:text("Choose a scene, or drop your own file on the window.", MARGIN, 59,
    { color = theme.faint, max_width = right - MARGIN })
  ui:button("gallery:close", UI.rect(right - 64, 18, 64, 30), "Close", { click = function() self.app.popup = nil end })
  ui:button("gallery:open", UI.rect(right - 184, 18, 112, 30), "Open a file…",
    { on = true, click = function() dialogs.open(self.app) end })
  self:draw_cards(ui, UI.rect(0, HEAD, size[1], math.max(size[2] - HEAD - FOOT, 1)))
  ui:rule(0, size[2] - FOOT, size[1], 1)
  ui:text(self.exhibits[self.current] and self.exhibits[self.current].hint or "There are no scenes in "
    .. gallery.folder, MARGIN, size[2] - FOOT / 2, { color = theme.faint, max_width = right - MARGIN })
end

---@param app eddyline.App
return function(app)
  local self =
    setmetatable({ app = app, exhibits = gallery.list(), thumbnails = {}, current = 1, columns = 1, scroll = 0 }, View)
  app.popup =
    { covers = true, key = function(key) self:key(key) end, draw = function(ui, size) self:draw(ui, size) end }
end
