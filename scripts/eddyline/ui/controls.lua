-- The widget for a declared parameter, of a workflow or of a layer.
local Editor = require "eddyline.ui.editor"
local UI = require "eddyline.ui"
local options = require "eddyline.base.options"
local params = require "eddyline.scene.params"
local path = require "eddyline.base.path"
local popups = require "eddyline.ui.popups"
local value = require "eddyline.base.value"

---A parameter, as the panel edits it.
---@class eddyline.Control
---@field id string Of its widget.
---@field declared eddyline.Declaration
---@field field eddyline.Field
---@field current any
---@field chosen? any What "auto" stands for now.
---@field is_file? boolean
---@field spelling string How the command line names it.
---@field set fun(new: any, gesture: table?)
---@field reset? fun() Takes it back to its default, if it has one.

local controls = {}

local LABEL, BUTTON = 104, 22 -- widths

---@param x any
---@param digits integer
---@return string
function controls.as_text(x, digits)
  if type(x) == "table" then
    return table.concat(value.map(x, function(item) return controls.as_text(item, digits) end), ", ")
  end
  if math.type(x) ~= "float" then return tostring(x) end
  return (("%." .. digits .. "g"):format(x):gsub(",", "."))
end

---@param declared eddyline.Declaration
---@return number[]?
local function slider_ends(declared)
  if declared.type ~= "number" and declared.type ~= "integer" then return nil end
  return declared.slider or declared.min and declared.max and { declared.min, declared.max }
end

---@param control eddyline.Control
---@param rect eddyline.Rect
---@param region table Gains the slider's position and its drag.
local function make_slider(control, rect, region)
  local declared, ends = control.declared, slider_ends(control.declared)
  if not ends or type(control.current) ~= "number" then return end
  local low, high = ends[1], ends[2]
  local warp, unwarp = declared.log and math.log or tonumber, declared.log and math.exp or tonumber
  region.share = value.clamp((warp(math.max(control.current, low)) - warp(low)) / (warp(high) - warp(low)), 0, 1)
  region.cursor = "across"
  function region.drag(x, _, gesture)
    local new = unwarp(warp(low) + value.clamp((x - rect.x) / rect.width, 0, 1) * (warp(high) - warp(low)))
    local rounded = tonumber(("%.3g"):format(declared.type == "integer" and math.floor(new + 0.5) or new)) or low
    control.set(value.clamp(rounded, low, high), gesture)
  end
end

---@param app eddyline.App
---@param control eddyline.Control
local function start_editing(app, control)
  local text = controls.as_text(control.current, 12)
  app.editing = { id = control.id, editor = Editor.new(text, true), commit = function(typed)
    if typed == text then return end
    control.set(typed == "" and control.declared.auto and "auto" or options.parse(control.declared, typed))
  end }
end

---@param app eddyline.App
---@param control eddyline.Control
---@param rect eddyline.Rect
local function open_choices(app, control, rect)
  local declared = control.declared
  local words = value.merge(declared.suggestions and declared.suggestions(control.field)
    or params.choices(declared, control.field))
  if declared.auto and not value.find(words, "auto") then table.insert(words, 1, "auto") end
  local items = value.map(words, function(word)
    return { label = word, marked = word == control.current, choose = function() control.set(word) end }
  end)
  if declared.accepts then
    items[#items + 1] = { label = "Type another…", choose = function() start_editing(app, control) end }
  end
  popups.menu(app, items, rect.x, rect.y + rect.height + 3, rect.width)
end

---A small cross, as a button's picture.
---@param ui eddyline.UI
---@param x number Of its centre.
---@param y number
---@param ink eddyline.Color
function controls.cross(ui, x, y, ink)
  for way = -3.5, 3.5, 7 do
    ui.canvas:line({ { x - 3.5, y - way }, { x + 3.5, y + way } }, { stroke = ink, width = 1.4, round = true })
  end
end

---A button in the right end of a box, which takes the parameter back to "auto" or to no file.
---@param ui eddyline.UI
---@param control eddyline.Control
---@param rect eddyline.Rect Of the button.
local function draw_clear(ui, control, rect)
  local hot = ui:region(control.id .. ":clear", rect, { cursor = "hand",
    tip = control.is_file and "Use no file" or "Back to auto",
    click = function() control.set(control.is_file and "" or "auto") end })
  controls.cross(ui, rect.x + 10, rect.y + rect.height / 2, hot and ui.theme.ink or ui.theme.faint)
end

---A box that takes typed text, or the name of a file.
---@param app eddyline.App
---@param ui eddyline.UI
---@param control eddyline.Control
---@param rect eddyline.Rect
---@param region table
local function draw_entry(app, ui, control, rect, region)
  local declared, current = control.declared, control.current
  local text, clearable = controls.as_text(current, 4), declared.auto and current ~= "auto"
  if control.is_file then
    text, clearable = current == "" and "Choose…" or path.base(current), current ~= "" and not declared.required
    region.cursor = "hand"
    function region.click() app:choose_file(region.tip, control.set) end
  else
    region.cursor = "text"
    function region.click() start_editing(app, control) end
    make_slider(control, rect, region)
  end
  region.arrow = declared.suggestions ~= nil
  region.reserved = clearable and BUTTON or nil
  if ui:width(text) > rect.width - 14 - (region.reserved or 0) and type(current) == "table" then
    text = controls.as_text(current, 3)
  end
  ui:box(control.id, rect, text, region)
  if current == "auto" and control.chosen then
    ui:text(controls.as_text(control.chosen, 3), rect.x + rect.width - 8, rect.y + rect.height / 2,
      { size = 12, color = ui.theme.faint, align = 1, max_width = rect.width - 50 })
  end
  local button = UI.rect(rect.x + rect.width - BUTTON, rect.y, BUTTON, rect.height)
  if declared.suggestions then
    ui:region(control.id .. ":menu", button,
      { cursor = "hand", click = function() open_choices(app, control, rect) end })
  elseif clearable then
    draw_clear(ui, control, button)
  end
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param control eddyline.Control
---@param rect eddyline.Rect
local function draw_widget(app, ui, control, rect)
  local declared = control.declared
  local help = (declared.help or ""):gsub("`", ""):gsub("^%l", string.upper)
  local region = { tip = ("%s (%s)"):format(help, control.spelling) }
  function region.menu() return { control.reset and { label = "Reset to the default", choose = control.reset } } end
  if app.editing and app.editing.id == control.id then
    ui.canvas:rect(rect, { fill = ui.theme.card, stroke = ui.theme.accent, radius = 5 })
    ui:region(control.id, rect, { cursor = "text" })
    app.editing.editor:draw(ui, UI.rect(rect.x + 8, rect.y, rect.width - 14, rect.height), {})
  elseif declared.type == "boolean" then
    function region.click() control.set(not control.current) end
    ui:switch(control.id, rect, control.current, region)
  elseif declared.type == "choice" then
    region.arrow, region.cursor = true, "hand"
    function region.click() open_choices(app, control, rect) end
    ui:box(control.id, rect, controls.as_text(control.current, 4), region)
  else
    draw_entry(app, ui, control, rect, region)
  end
end

---A parameter's name and its widget.
---@param app eddyline.App
---@param ui eddyline.UI
---@param control eddyline.Control
---@param row eddyline.Rect As wide as the panel.
---@param indent? number Of the name.
function controls.draw(app, ui, control, row, indent)
  local label = control.declared[1]:match("[^.]*$"):gsub("_", " ") -- an overlay's name is in the heading
  indent = indent or 0
  ui:text(label, row.x + 14 + indent, row.y + 12, { color = ui.theme.faint, max_width = LABEL - 6 - indent })
  draw_widget(app, ui, control, UI.rect(row.x + 14 + LABEL, row.y, row.width - LABEL - 28, 24))
end

---The arrow before something that folds.
---@param ui eddyline.UI
---@param x number Of its left end.
---@param y number Of its middle.
---@param folded boolean?
---@param hot boolean
function controls.chevron(ui, x, y, folded, hot)
  local points = folded and { { x + 2, y - 4 }, { x + 6, y }, { x + 2, y + 4 } }
    or { { x, y - 2 }, { x + 4, y + 2 }, { x + 8, y - 2 } }
  ui.canvas:line(points, { stroke = hot and ui.theme.ink or ui.theme.faint, width = 1.4, round = true })
end

return controls
