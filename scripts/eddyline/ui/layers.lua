-- The panel's list of layers: a row for each, which unfolds to its parameters.
local UI = require "eddyline.ui"
local color = require "eddyline.draw.color"
local controls = require "eddyline.ui.controls"
local kinds = require "eddyline.scene.layer_kinds"
local layer_field = require "eddyline.scene.layer_field"
local layer_list = require "eddyline.scene.layer_list"
local options = require "eddyline.base.options"
local path = require "eddyline.base.path"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---A strip of the panel.
---@class eddyline.PanelRow
---@field height number
---@field draw? fun(rect: eddyline.Rect)

local layers = {}

local AXES = { "x", "y", "z" }
local NOTE, NOTE_LINE, MOST_NOTE_LINES = 12, 16, 6 -- a note's size, and the height of its lines

---@param spec table
---@return string
function layers.title(spec)
  local kind = spec.kind:gsub("^%l", string.upper)
  return kind .. " " .. spec.id
end

---The parameters that apply to a layer as it is set now: its kind's own, and then those of every kind.
---@param scene eddyline.Scene
---@param spec table
---@return eddyline.Declaration[]
---@return eddyline.Field field The one that it shows.
function layers.parameters(scene, spec)
  local field, seen = layer_field.of(scene.field, spec.field, spec.vector), value.merge(spec)
  for name, fallback in pairs(layer_list.inherited) do
    if seen[name] == nil then seen[name] = scene.params[name] end
    if seen[name] == nil then seen[name] = fallback(scene.field) end
  end
  if seen.time == "auto" then seen.time = layer_field.time(scene.field, field, scene.params.time) end
  local known, kind = pcall(kinds.get, spec.kind) -- its script may have stopped defining it
  local all, shown = known and kind.params or {}, {}
  for i = #kinds.common_params + 1, #all do
    local answered, applies = pcall(all[i].when or function() return true end, field, seen)
    if applies or not answered then shown[#shown + 1] = all[i] end
  end
  local common = { field = true, vector = spec.field ~= "", time = field:info().steps > 1 or spec.time ~= "auto" }
  for _, declared in ipairs(kinds.common_params) do
    if common[declared[1]] then shown[#shown + 1] = declared end
  end
  return shown, field
end

---Whether a layer has a plane that can be moved.
---@param declarations eddyline.Declaration[] Those that apply to it.
---@param spec table
---@return boolean
function layers.has_plane(declarations, spec)
  local names = options.names(declarations)
  for _, name in ipairs { "normal", "through" } do
    if not (value.find(names, name) and type(spec[name]) == "table" and #spec[name] == 3) then return false end
  end
  return true
end

---@param spec table A layer with a plane.
---@param digits integer
---@return string? place Such as "y = 2"; nil if the plane is oblique.
function layers.level(spec, digits)
  local function spelled(axis, level) return AXES[axis] .. " = " .. controls.as_text(level, digits) end
  for axis, name in ipairs(AXES) do
    if type(spec[name]) == "number" then return spelled(axis, spec[name]) end
  end
  for axis, part in ipairs(vec.unit(spec.normal)) do
    if math.abs(part) == 1 then return spelled(axis, spec.through[axis]) end
  end
end

---A few words that tell a layer from others of its kind.
---@param scene eddyline.Scene
---@param spec table
---@return string
local function summary(scene, spec)
  local words = {}
  for _, key in ipairs { "text", "name", "file", "field", "of", "color_by" } do
    local word = spec[key]
    if type(word) == "string" and word ~= "" and word ~= "none" and not value.find(words, word) then
      words[#words + 1] = (key == "file" or key == "field") and path.base(word) or word
    end
  end
  if layers.has_plane(layers.parameters(scene, spec), spec) then words[#words + 1] = layers.level(spec, 4) end
  return table.concat(words, ", ")
end

---@param ui eddyline.UI
---@param x number Of its centre.
---@param y number
---@param open boolean
---@param ink eddyline.Color
local function draw_eye(ui, x, y, open, ink)
  local lids, style = {}, { stroke = ink, width = 1.2, round = true }
  for i = 0, 24 do
    local along = math.cos(math.pi * i / 12)
    lids[i + 1] = { x + 7 * along, y + (i < 12 and 4.5 or -4.5) * (1 - along * along) }
  end
  ui.canvas:line(lids, style)
  if open then
    ui.canvas:circle(x, y, 2.1, { fill = ink })
  else
    ui.canvas:line({ { x - 5.5, y + 5.5 }, { x + 5.5, y - 5.5 } }, style)
  end
end

---What a layer's own row does with the pointer.
---@param app eddyline.App
---@param id integer|string
---@param place integer
---@param offsets number[] Of every layer's row, down the list.
---@return table region
local function heading_region(app, id, place, offsets)
  local region = { cursor = "hand" }
  function region.click() app.panel.layer, app.panel.picked = app.panel.layer ~= id and id or nil, false end
  function region.drag(_, y, gesture)
    local reached, to = offsets[place] + y - gesture.y, place
    for other, offset in ipairs(offsets) do
      if math.abs(offset - reached) < math.abs(offsets[to] - reached) then to = other end
    end
    if to == (gesture.to or place) then return end
    gesture.to = to
    if to == place then app:retract(gesture) else app:run("layer:move", { id = id, to = to }, gesture) end
  end
  function region.menu()
    local items = {}
    local function offer(label, name, to)
      items[#items + 1] = { label = label, choose = function() app:run(name, { id = id, to = to }) end }
    end
    if place > 1 then offer("Move up", "layer:move", place - 1) end
    if place < #offsets then offer("Move down", "layer:move", place + 1) end
    offer("Remove", "layer:remove")
    return items
  end
  return region
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
---@param spec table
---@param rect eddyline.Rect
---@param region table
local function draw_heading(app, ui, scene, spec, rect, region)
  local theme, id, unfolded = ui.theme, "layer:" .. spec.id, app.panel.layer == spec.id
  local bar, y = UI.rect(rect.x + 8, rect.y, rect.width - 18, 26), rect.y + 13
  local hot, right = ui:region(id, bar, region), bar.x + bar.width
  if unfolded or hot then
    ui.canvas:rect(bar, { fill = unfolded and color.fade(theme.accent, 0.15) or theme.control, radius = 6 })
  end
  controls.chevron(ui, rect.x + 16, y, not unfolded, hot)
  local title, x = layers.title(spec), rect.x + 32
  ui:text(title, x, y, { color = spec.visible and theme.ink or theme.faint, max_width = right - 54 - x })
  x = x + ui:width(title) + 8
  ui:text(summary(scene, spec), x, y + 0.5, { size = NOTE, color = theme.faint, max_width = right - 54 - x })
  ui:button(id .. ":visible", UI.rect(right - 50, rect.y + 1, 26, 24), nil, {
    tip = spec.visible and "Hide it" or "Show it",
    click = function() app:run("layer:set", { id = spec.id, visible = not spec.visible }) end,
  })
  draw_eye(ui, right - 37, y, spec.visible, spec.visible and theme.ink or theme.faint)
  ui:button(id .. ":remove", UI.rect(right - 24, rect.y + 1, 23, 24), nil,
    { tip = "Remove it", click = function() app:run("layer:remove", { id = spec.id }) end })
  controls.cross(ui, right - 13, y, theme.faint)
end

---Why a layer failed, or has nothing to show.
---@param ui eddyline.UI
---@param id integer|string
---@param outcome eddyline.LayerOutcome
---@param width number
---@return eddyline.PanelRow?
local function note_row(ui, id, outcome, width)
  local text = outcome.problem or outcome.explanation
  if not text then return nil end
  if text:find("^%l+ ") then text = text:gsub("^%l", string.upper) end -- and not if it starts with a file's name
  text = value.printable((text:gsub("/[^%s:]*/", "…/"):gsub("%s+", " ")))
  local lines = ui.canvas:wrap(text, width - 46, { size = NOTE })
  local count = math.min(#lines, MOST_NOTE_LINES)
  lines[count] = table.concat(lines, " ", count)
  return { height = NOTE_LINE * count + 6, draw = function(rect)
    ui:region("layer:" .. id .. ":note", rect, { tip = outcome.problem or text })
    for i = 1, count do
      ui:text(lines[i], rect.x + 32, rect.y + NOTE_LINE * (i - 0.5),
        { size = NOTE, color = outcome.problem and ui.theme.alarm or ui.theme.faint, max_width = width - 44 })
    end
  end }
end

---@param app eddyline.App
---@param spec table
---@param declared eddyline.Declaration
---@param field eddyline.Field
---@return eddyline.Control
local function control_of(app, spec, declared, field)
  local name = declared[1]
  local function set(new, gesture) app:run("layer:set", { id = spec.id, [name] = new }, gesture) end
  local function reset()
    local without = value.merge(spec)
    without[name] = nil
    app:act(function() set(layer_list.resolve(app.scene.field, app.scene.params, without)[name]) end)
  end
  return { id = ("layer:%s:%s"):format(spec.id, name), declared = declared, field = field, current = spec[name],
    is_file = name == "file" or name == "field", spelling = name .. "=", set = set,
    reset = not declared.required and reset or nil }
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
---@param width number
---@return eddyline.PanelRow[]
function layers.rows(app, ui, scene, width)
  local rows, offsets, height = {}, {}, 0
  local function add(row)
    rows[#rows + 1], height = row, height + (row and row.height or 0)
  end
  for place, spec in ipairs(scene:layers()) do
    local outcome = spec.visible and app:layer_outcomes()[spec.id] or {}
    offsets[place] = height
    add { height = UI.ROW, draw = function(rect)
      draw_heading(app, ui, scene, spec, rect, heading_region(app, spec.id, place, offsets))
    end }
    add(note_row(ui, spec.id, outcome, width))
    if app.panel.layer == spec.id then
      local declarations, field = layers.parameters(scene, spec)
      add { height = 3 }
      for _, declared in ipairs(declarations) do
        local control = control_of(app, spec, declared, field)
        control.chosen = (outcome.hold or {})[declared[1]]
        add { height = UI.ROW, draw = function(rect) controls.draw(app, ui, control, rect, 18) end }
      end
      add { height = 4 }
    end
  end
  return rows
end

return layers
