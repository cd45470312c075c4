-- What opens over the window and takes its keys: menus, lists that filter as you type, and tables of text.
local Editor = require "eddyline.ui.editor"
local UI = require "eddyline.ui"
local color = require "eddyline.draw.color"
local value = require "eddyline.base.value"

---@class eddyline.MenuItem
---@field label string
---@field choose fun()
---@field hint? string
---@field help? string In a menu whose items all have one, it stands in a second column.
---@field key? string
---@field marked? boolean
---@field fill? string What Tab puts in the text field.

---@class eddyline.Prompt
---@field title? string
---@field text? string What the field holds at first.
---@field placeholder? string
---@field items fun(text: string): eddyline.MenuItem[]

---@class eddyline.Popup
---@field draw fun(ui: eddyline.UI, size: number[])
---@field key fun(key: string)
---@field editor? eddyline.Editor
---@field dims? boolean Darkens the window.
---@field covers? boolean It fills the window, so that nothing need be drawn under it.

local popups = {}

---A list with one current row, of which `room` rows show.
---@param app eddyline.App
local function new_list(app)
  local list = { items = {}, current = 1, first = 1, room = 1 }

  function list.choose(index)
    local item = list.items[index]
    if not item then return end
    app.popup = nil
    item.choose()
  end

  function list.key(key)
    local move = ({ up = -1, down = 1, pageup = -list.room, pagedown = list.room })[key]
    if key == "return" then list.choose(list.current) end
    if not move then return end
    list.current = value.clamp(list.current + move, 1, #list.items)
    list.first = value.clamp(list.first, list.current - list.room + 1, list.current)
  end

  function list.draw(ui, x, y, width, room)
    list.room = room
    list.first = value.clamp(list.first, 1, math.max(#list.items - room + 1, 1))
    local function wheel(notches) list.first = list.first - math.floor(2 * notches + 0.5) end
    for i = list.first, math.min(list.first + room - 1, #list.items) do
      local item, rect = list.items[i], UI.rect(x + 5, y + UI.ROW * (i - list.first), width - 10, UI.ROW)
      local hot = ui:region("item:" .. item.label, rect,
        { click = function() list.choose(i) end, wheel = wheel, cursor = "hand" })
      if hot or i == list.current then
        ui.canvas:rect(rect,
          { fill = i == list.current and color.fade(ui.theme.accent, 0.16) or ui.theme.control, radius = 5 })
      end
      local right, middle = rect.x + rect.width - 7, rect.y + UI.ROW / 2
      if item.key then right = ui:key(item.key, right, middle) - 8 end
      if item.help and list.help_at then
        ui:text(item.help, rect.x + list.help_at, middle,
          { size = 12, color = ui.theme.faint, max_width = right - rect.x - list.help_at })
      elseif item.hint and ui:width(item.label) + ui:width(item.hint, 12) < right - rect.x - 30 then
        ui:text(item.hint, right, middle, { size = 12, color = ui.theme.faint, align = 1 })
      end
      ui:text(item.label, rect.x + 9, middle, { max_width = right - rect.x - 12, weight = item.marked and 600 or nil })
    end
    if #list.items > room then
      local height = UI.ROW * room
      ui.canvas:rect(UI.rect(x + width - 4, y + height * (list.first - 1) / #list.items, 2.5,
        height * room / #list.items), { fill = ui.theme.edge, radius = 1 })
    end
  end

  return list
end

---@param ui eddyline.UI
---@param list table
---@return number width Of its menu.
local function make_room_for_help(ui, list)
  local labels, help = 0, 0
  for _, item in ipairs(list.items) do
    labels, help = math.max(labels, ui:width(item.label)), math.max(help, ui:width(item.help or "", 12))
  end
  list.help_at = math.ceil(labels) + 28
  return list.help_at + help + 28
end

---@param app eddyline.App
---@param items eddyline.MenuItem[]
---@param x number
---@param y number
---@param least_width? number
function popups.menu(app, items, x, y, least_width)
  local list, width = new_list(app), nil
  list.items, list.current = items, 0
  for i, item in ipairs(items) do list.current = item.marked and i or list.current end
  app.popup = #items > 0 and {
    key = list.key,
    draw = function(ui, size)
      if not width then
        width = least_width or 160
        for _, item in ipairs(items) do
          width = math.max(width, ui:width(item.label) + (item.key and ui:width(item.key) + 30 or 0) + 34)
        end
        if items[1].help then width = make_room_for_help(ui, list) end
      end
      local room, wide = math.min(#items, math.floor((size[2] - 30) / UI.ROW)),
        math.floor(math.min(width, size[1] - 16))
      local height = room * UI.ROW + 10
      local rect = UI.rect(math.floor(math.min(x, size[1] - wide - 8)), math.floor(math.min(y, size[2] - height - 8)),
        wide, height)
      ui:card(rect)
      list.draw(ui, rect.x, rect.y + 5, wide, room)
    end,
  } or nil
end

---A text field over a list that depends on its text. Tab takes the current item's `fill`.
---@param app eddyline.App
---@param spec eddyline.Prompt
function popups.picker(app, spec)
  local list, editor, listed_for = new_list(app), Editor.new(spec.text), nil
  local function refresh()
    if listed_for == editor:text() then return end
    listed_for, list.items, list.current, list.first = editor:text(), spec.items(editor:text()), 1, 1
  end
  app.popup = {
    editor = editor,
    dims = true,
    key = function(key)
      refresh()
      if key == "tab" and (list.items[list.current] or {}).fill then editor:set(list.items[list.current].fill) end
      list.key(key)
    end,
    draw = function(ui, size)
      refresh()
      local top, head = math.floor(math.min(70, size[2] / 9)), spec.title and 68 or 46
      local width, room = math.floor(math.min(600, size[1] - 32)),
        value.clamp(math.floor((size[2] - top - head - 30) / UI.ROW), 1, 12)
      local rect = UI.rect((size[1] - width) // 2, top, width, head + 10 + UI.ROW * value.clamp(#list.items, 1, room))
      ui:card(rect)
      ui:region("picker", rect)
      if spec.title then
        ui:text(spec.title, rect.x + 14, top + 19,
          { size = 12, weight = 600, color = ui.theme.faint, max_width = width - 28 })
      end
      editor:draw(ui, UI.rect(rect.x + 14, top + head - 44, width - 28, 42), { size = 15 }, spec.placeholder)
      ui:rule(rect.x + 1, top + head - 1, width - 2, 1)
      list.draw(ui, rect.x, top + head + 5, width, room)
      if #list.items == 0 then ui:text("Nothing matches", rect.x + 14, top + head + 19, { color = ui.theme.faint }) end
    end,
  }
end

---Rows of text and a key, in as many columns as fit.
---@param app eddyline.App
---@param title string
---@param rows { label: string, key: string }[]
function popups.sheet(app, title, rows)
  local skipped, height = 0, 25
  local function scroll(by) skipped = skipped + by end
  app.popup = {
    dims = true,
    key = function(key) scroll(({ up = -1, down = 1, pageup = -8, pagedown = 8 })[key] or 0) end,
    draw = function(ui, size)
      local columns = value.clamp(math.floor((size[1] - 60) / 370), 1, 3)
      local column_width, each = math.floor(math.min(380, (size[1] - 60) / columns)), (#rows + columns - 1) // columns
      local room = math.min(each, math.floor((size[2] - 100) / height))
      local rect = UI.rect(0, 0, columns * column_width + 16, room * height + 68)
      rect.x, rect.y, skipped = (size[1] - rect.width) // 2, (size[2] - rect.height) // 2,
        value.clamp(skipped, 0, each - room)
      ui:card(rect)
      ui:region("sheet", rect, { wheel = function(notches) scroll(-math.floor(2 * notches + 0.5)) end })
      ui:text(title, rect.x + 22, rect.y + 28, { size = 16, weight = 600 })
      if room < each then
        ui:text("scroll for more", rect.x + rect.width - 22, rect.y + 28,
          { size = 12, color = ui.theme.faint, align = 1 })
      end
      for i, row in ipairs(rows) do
        local x, place = rect.x + 22 + (i - 1) // each * column_width, (i - 1) % each - skipped
        if place >= 0 and place < room then
          local y = rect.y + 64 + place * height
          ui:text(row.label, x, y, { max_width = ui:key(row.key, x + column_width - 28, y) - x - 8 })
        end
      end
    end,
  }
end

---@param ui eddyline.UI
---@param size number[]
---@param text string
---@param near eddyline.Rect
function popups.tooltip(ui, size, text, near)
  local style = { size = 12, color = ui.theme.paper }
  local rows, width = ui.canvas:wrap(text, 280, style), 0
  for _, row in ipairs(rows) do width = math.max(width, ui:width(row, 12) + 18) end
  local height, below = 17 * #rows + 10, near.y + near.height + 6
  local rect = UI.rect(math.floor(value.clamp(near.x, 6, size[1] - width - 6)),
    below + height < size[2] and below or near.y - height - 6, width, height)
  ui.canvas:rect(rect, { fill = ui.theme.ink, radius = 5 })
  for i, row in ipairs(rows) do ui:text(row, rect.x + 9, rect.y + 17 * i - 3.5, style) end
end

return popups
