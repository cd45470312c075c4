-- The side panel: the scene's layers, and the parameters that the workflow declares.
local UI = require "eddyline.ui"
local controls = require "eddyline.ui.controls"
local layers = require "eddyline.ui.layers"
local params = require "eddyline.scene.params"
local value = require "eddyline.base.value"

local panel = { WIDTH = 276 }

local HEADING = 32
local TIPS = { Layers = "Click a layer to edit it, or drag it to reorder. Later layers lie over earlier ones." }

---@param app eddyline.App
---@param scene eddyline.Scene
---@param declared eddyline.Declaration
---@return eddyline.Control
local function control_of(app, scene, declared)
  local name = declared[1]
  local function reset() app.scene:set(name, params.default(declared, scene.field, scene.document.params)) end
  return {
    id = "param:" .. name, declared = declared, field = scene.field, current = scene.params[name],
    spelling = "--" .. name:gsub("_", "-"), reset = function() app:act(reset) end,
    set = function(new, gesture) app:run("param:set", { [name] = new }, gesture) end,
  }
end

---@param scene eddyline.Scene
---@return { title: string, rows: eddyline.Declaration[] }[]
local function grouped(scene)
  local groups, by_title, title, order = {}, {}, "", {}
  for _, declared in ipairs(scene.workflow.params) do
    title = declared.group or title
    if title ~= "" and (not declared.when or declared.when(scene.field, scene.params)) then
      if not by_title[title] then by_title[title], order[#order + 1] = { title = title, rows = {} }, title end
      table.insert(by_title[title].rows, declared)
    end
  end
  -- An overlay's groups come first, since it was loaded to be used.
  for _, of_overlays in ipairs { true, false } do
    for _, name in ipairs(order) do
      local is_overlays = by_title[name].rows[1][1]:find(".", 1, true) ~= nil
      if name ~= "Output" and is_overlays == of_overlays then groups[#groups + 1] = by_title[name] end
    end
  end
  groups[#groups + 1] = by_title.Output
  return groups
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param title string
---@param rect eddyline.Rect
local function draw_heading(app, ui, title, rect)
  local folded = app.panel.folded
  local hot = ui:region("group:" .. title, rect,
    { cursor = "hand", tip = TIPS[title], click = function() folded[title] = not folded[title] end })
  controls.chevron(ui, rect.x + 14, rect.y + 17, folded[title], hot)
  ui:text(title, rect.x + 30, rect.y + 17, { weight = 600 })
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
---@param width number
---@return eddyline.PanelRow[]
local function rows_of(app, ui, scene, width)
  local folded = app.panel.folded
  local rows = folded.Layers and {} or layers.rows(app, ui, scene, width)
  table.insert(rows, 1, { height = HEADING, draw = function(rect)
    draw_heading(app, ui, "Layers", rect)
    ui:button("layers:add", UI.rect(rect.x + rect.width - 70, rect.y + 5, 56, 23), "+ Add", { on = true,
      tip = "Add a layer", click = function() app:invoke { run = "window:add-layer" } end })
  end })
  rows[#rows + 1] = { height = 4, draw = function(rect) ui:rule(rect.x, rect.y + 3, rect.width, 1) end }
  for _, group in ipairs(grouped(scene)) do
    rows[#rows + 1] = { height = HEADING, draw = function(rect) draw_heading(app, ui, group.title, rect) end }
    for _, declared in ipairs(folded[group.title] and {} or group.rows) do
      rows[#rows + 1] =
        { height = UI.ROW, draw = function(rect) controls.draw(app, ui, control_of(app, scene, declared), rect) end }
    end
    rows[#rows + 1] = { height = folded[group.title] and 0 or 4 }
  end
  return rows
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
---@param rect eddyline.Rect
function panel.draw(app, ui, scene, rect)
  local state, rows, height = app.panel, rows_of(app, ui, scene, rect.width), 10
  for _, row in ipairs(rows) do height = height + row.height end
  state.scroll = value.clamp(state.scroll, 0, math.max(height - rect.height, 0))
  ui.canvas:rect(rect, { fill = ui.theme.panel })
  ui:rule(rect.x, rect.y, 1, rect.height)
  ui:region("panel", rect, { wheel = function(notches) state.scroll = math.floor(state.scroll - 48 * notches) end })
  ui.within = rect
  ui.canvas:clip(rect, function()
    local y = rect.y + 4 - state.scroll
    for _, row in ipairs(rows) do
      if row.draw and y + row.height > rect.y and y < rect.y + rect.height then
        row.draw(UI.rect(rect.x, y, rect.width, row.height))
      end
      y = y + row.height
    end
  end)
  ui.within = nil
  if height <= rect.height then return end
  local bar = UI.rect(rect.x + rect.width - 7, rect.y + rect.height * state.scroll / height, 4,
    rect.height * rect.height / height)
  ui.canvas:rect(bar, { fill = ui.theme.edge, radius = 2 })
  ui:region("panel:scroll", UI.rect(bar.x - 4, rect.y, 11, rect.height), {
    drag = function(_, y) state.scroll = math.floor((y - rect.y - bar.height / 2) / rect.height * height) end,
  })
end

return panel
