-- The parameter panel, made from the workflow's declarations.
local Editor = require "eddyline.ui.editor"
local UI = require "eddyline.ui"
local options = require "eddyline.base.options"
local params = require "eddyline.scene.params"
local popups = require "eddyline.ui.popups"
local value = require "eddyline.base.value"

local panel = { WIDTH = 276 }

local LABEL = 104

---@param x any
---@param digits integer
---@return string
local function as_text(x, digits)
  if type(x) == "table" then
    return table.concat(value.map(x, function(item) return as_text(item, digits) end), ", ")
  end
  return math.type(x) == "float" and ("%." .. digits .. "g"):format(x):gsub(",", ".") or tostring(x)
end

---@param declared eddyline.Declaration
---@return number? low, number? high
local function slider_ends(declared)
  if declared.type ~= "number" and declared.type ~= "integer" then return nil end
  local ends = declared.slider or declared.min and declared.max and { declared.min, declared.max }
  return table.unpack(ends or {})
end

---@param app eddyline.App
---@param declared eddyline.Declaration
---@param rect eddyline.Rect
---@param current number
---@param region table Gains the slider's position and its drag.
local function make_slider(app, declared, rect, current, region)
  local low, high = slider_ends(declared)
  local warp, unwarp = declared.log and math.log or tonumber, declared.log and math.exp or tonumber
  region.share = value.clamp((warp(math.max(current, low)) - warp(low)) / (warp(high) - warp(low)), 0, 1)
  region.cursor = "across"
  function region.drag(x, _, gesture)
    local new = unwarp(warp(low) + value.clamp((x - rect.x) / rect.width, 0, 1) * (warp(high) - warp(low)))
    new = tonumber(("%.3g"):format(declared.type == "integer" and math.floor(new + 0.5) or new))
    app:run("param:set", { [declared[1]] = value.clamp(new, low, high) }, gesture)
  end
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
---@param declared eddyline.Declaration
---@param rect eddyline.Rect
local function draw_control(app, ui, scene, declared, rect)
  local name = declared[1]
  local id, current = "param:" .. name, scene.params[name]
  local function set(new) app:run("param:set", { [name] = new }) end
  local region =
    { tip = (declared.help or ""):gsub("`", ""):gsub("^%l", string.upper) .. " (--" .. name:gsub("_", "-") .. ")" }
  function region.menu()
    local function reset() app.scene:set(name, params.default(declared, scene.field, scene.document.params)) end
    return { { label = "Reset to the default", choose = function() app:act(reset) end } }
  end
  if declared.type == "boolean" then
    function region.click() set(not current) end
    return ui:switch(id, rect, current, region)
  elseif declared.type == "choice" then
    region.arrow, region.cursor = true, "hand"
    function region.click()
      popups.menu(app, value.map(params.choices(declared, scene.field), function(choice)
        return { label = choice, marked = choice == current, choose = function() set(choice) end }
      end), rect.x, rect.y + rect.height + 3, rect.width)
    end
  elseif app.editing and app.editing.id == id then
    ui.canvas:rect(rect, { fill = ui.theme.card, stroke = ui.theme.accent, radius = 5 })
    ui:region(id, rect, { cursor = "text" })
    return app.editing.editor:draw(ui, UI.rect(rect.x + 8, rect.y, rect.width - 14, rect.height), {})
  else
    region.cursor = "text"
    function region.click()
      local text = as_text(current, 12)
      app.editing = { id = id, editor = Editor.new(text, true) }
      function app.editing.commit(typed)
        if typed ~= text then set(options.parse(declared, typed)) end
      end
    end
    if slider_ends(declared) and type(current) == "number" then make_slider(app, declared, rect, current, region) end
  end
  ui:box(id, rect, as_text(current, 4), region)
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
---@param scene eddyline.Scene
---@param rect eddyline.Rect
function panel.draw(app, ui, scene, rect)
  local state, groups, height = app.panel, grouped(scene), 10
  for _, group in ipairs(groups) do
    height = height + 32 + (state.folded[group.title] and 0 or UI.ROW * #group.rows + 4)
  end
  state.scroll = value.clamp(state.scroll, 0, math.max(height - rect.height, 0))
  ui.canvas:rect(rect, { fill = ui.theme.panel })
  ui:rule(rect.x, rect.y, 1, rect.height)
  ui:region("panel", rect, { wheel = function(notches) state.scroll = math.floor(state.scroll - 48 * notches) end })
  ui.within = rect
  ui.canvas:clip(rect, function()
    local y = rect.y + 4 - state.scroll
    for _, group in ipairs(groups) do
      local folded, x = state.folded[group.title], rect.x + 14
      local hot = ui:region("group:" .. group.title, UI.rect(rect.x, y, rect.width, 32), {
        cursor = "hand", click = function() state.folded[group.title] = not folded end,
      })
      ui.canvas:line(folded and { { x + 2, y + 13 }, { x + 6, y + 17 }, { x + 2, y + 21 } }
        or { { x, y + 15 }, { x + 4, y + 19 }, { x + 8, y + 15 } },
        { stroke = hot and ui.theme.ink or ui.theme.faint, width = 1.4, round = true })
      ui:text(group.title, x + 16, y + 17, { weight = 600 })
      y = y + 32
      for _, declared in ipairs(folded and {} or group.rows) do
        if y + UI.ROW > rect.y and y < rect.y + rect.height then
          local label = declared[1]:match("[^.]*$"):gsub("_", " ") -- an overlay's name is in the heading
          ui:text(label, x, y + 12, { color = ui.theme.faint, max_width = LABEL - 6 })
          draw_control(app, ui, scene, declared, UI.rect(x + LABEL, y, rect.width - LABEL - 28, 24))
        end
        y = y + UI.ROW
      end
      y = y + (folded and 0 or 4)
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
