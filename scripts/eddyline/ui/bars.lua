-- The tool bar, the time slider and the status bar.
local UI = require "eddyline.ui"
local labels = require "eddyline.figure.labels"
local listing = require "eddyline.ui.listing"
local loop = require "eddyline.base.loop"
local parts = require "eddyline.scene.parts"
local value = require "eddyline.base.value"

local bars = { TOOLS = 40, TIME = 36, STATUS = 26 }

---@param app eddyline.App
---@param scene eddyline.Scene
---@return table[] left
---@return table[] right Each has a `rank`: the lowest go first when room is short.
local function tools(app, scene)
  local left = {
    { "Gallery", "file:gallery", rank = 2 }, { "Open", "file:open", rank = 5 },
    { "Save", "file:save", rank = 5 }, { "Export", "file:export", rank = 4 },
    { "Undo", "edit:undo", rank = 3, off = #scene.history == 0, gap = true },
    { "Redo", "edit:redo", rank = 3, off = not app.hovering:can_redo() },
    { scene.workflow_name:gsub("^%l", string.upper) .. " ▾", "window:workflow", rank = 6, gap = true },
  }
  local right = {}
  for _, name in ipairs(parts.pane.names(scene.workflow_name)) do
    local title = parts.pane.get(name, scene.workflow_name).title
    right[#right + 1] = {
      title, "pane:toggle", { name = name }, id = "pane:" .. name, rank = 2,
      tip = "Show or hide the " .. title:lower() .. " pane",
      on = value.find(scene.document.layout.panes, name) ~= nil,
    }
  end
  return left, table.move({
    { "Console", "window:console", rank = 4, on = app.console.open, gap = true },
    { "Parameters", "window:panel", rank = 6, on = app.panel.open },
    { scene.params.theme == "dark" and "Light" or "Dark", "param:next", { name = "theme" }, rank = 1, gap = true,
      tip = "Light or dark theme" },
    { "Commands", "window:palette", rank = 7 }, { "?", "window:bindings", rank = 7 },
  }, 1, 5, #right + 1, right)
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
---@param rect eddyline.Rect
function bars.tools(app, ui, scene, rect)
  ui.canvas:rect(rect, { fill = ui.theme.panel })
  ui:rule(rect.x, rect.y + rect.height - 1, rect.width, 1)
  local left, right = tools(app, scene)
  local function span(list, least)
    local total = 0
    for _, tool in ipairs(list) do
      tool.width = tool.width or math.floor(ui:width(tool[1]) + 20)
      if tool.rank >= least then total = total + tool.width + (tool.gap and 15 or 2) end
    end
    return total
  end
  local least = 1
  while least < 7 and span(left, least) + span(right, least) > rect.width - 20 do least = least + 1 end
  local keys = listing.keys(scene)
  for x, list in pairs { [8] = left, [rect.width - 6 - span(right, least)] = right } do
    for _, tool in ipairs(list) do
      if tool.rank >= least then
        if tool.gap and x > 8 then ui:rule(x + 5, 12, 1, 16) end
        x = x + (tool.gap and 13 or 0)
        ui:button(tool.id or tool[2], UI.rect(x, 6, tool.width, 27), tool[1], {
          on = tool.on, off = tool.off, click = function() app:invoke { run = tool[2], args = tool[3] } end,
          tip = (tool.tip or listing.title { run = tool[2] }) .. (keys[tool[2]] and " (" .. keys[tool[2]] .. ")" or ""),
        })
        x = x + tool.width + 2
      end
    end
  end
  local from, to = span(left, least) + 24, rect.width - span(right, least) - 22
  if to - from > 60 then
    ui:text(app:title(), (from + to) / 2, 19.5, { color = ui.theme.faint, align = 0.5, max_width = to - from })
  end
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
---@param rect eddyline.Rect
function bars.time(app, ui, scene, rect)
  local canvas, theme, times = ui.canvas, ui.theme, scene.field:info().times
  canvas:rect(rect, { fill = theme.panel })
  ui:rule(rect.x, rect.y, rect.width, 1)
  local x, y = rect.x + 23, rect.y + rect.height / 2
  ui:play_button("time:play", x, y, app.playing, 1, { click = function() app:invoke { run = "time:play" } end, tip =
    "Play or pause" .. (listing.keys(scene)["time:play"] and " (" .. listing.keys(scene)["time:play"] .. ")" or "") })
  local room = scene.field:info().units.calendar and 130 or 104
  local track, first, span = UI.rect(x + 30, y - 2, rect.width - 74 - room, 4), times[1], times[#times] - times[1]
  local at = track.width * value.clamp((scene.params.time - first) / span, 0, 1)
  local function seek(pointer, _, gesture)
    local wanted, nearest = first + span * value.clamp((pointer - track.x) / track.width, 0, 1), first
    for _, time in ipairs(times) do
      nearest = math.abs(time - wanted) < math.abs(nearest - wanted) and time or nearest
    end
    app:run("param:set", { time = math.abs(nearest - wanted) * track.width < 5 * span and nearest or wanted }, gesture)
  end
  local hot = ui:region("param:time", UI.rect(track.x - 8, rect.y, track.width + 16, rect.height),
    { click = seek, drag = seek, cursor = "hand" })
  canvas:rect(track, { fill = theme.hover, radius = 2 })
  canvas:rect(UI.rect(track.x, track.y, at, 4), { fill = theme.accent, radius = 2 })
  for _, time in ipairs(#times * 8 < track.width and times or {}) do
    canvas:rect(UI.rect(canvas:snap(track.x + track.width * (time - first) / span - 0.5), y + 7, 1, 3),
      { fill = theme.edge })
  end
  canvas:circle(track.x + at, y, hot and 7.5 or 6.5, { fill = theme.accent })
  ui:text(labels.time(scene.field, scene.params.time, "readable"), track.x + track.width + 18, y,
    { max_width = room + 16 })
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param rect eddyline.Rect
---@param busy eddyline.Task?
function bars.status(app, ui, rect, busy)
  local theme, y, right = ui.theme, rect.y + rect.height / 2 + 0.5, rect.x + rect.width - 10
  ui.canvas:rect(rect, { fill = theme.panel })
  ui:rule(rect.x, rect.y, rect.width, 1)
  if busy then
    ui:button("cancel", UI.rect(right - 56, y - 10, 60, 20), "Cancel",
      { click = loop.stop_tasks, tip = "Stop it (Esc)" })
    local track, fraction = UI.rect(right - 166, y - 2, 100, 4), busy:progress()
    local lead = fraction and 0 or 35 + 35 * math.sin(3 * (app.now - busy.started))
    ui.canvas:rect(track, { fill = theme.hover, radius = 2 })
    ui.canvas:rect(UI.rect(track.x + lead, track.y, fraction and 100 * fraction or 30, 4),
      { fill = theme.accent, radius = 2 })
    ui:text(busy.label, track.x - 10, y, { size = 12, align = 1, max_width = 180 })
    right = track.x - 26 - math.min(ui:width(busy.label, 12), 180)
  end
  local message = app.message
  if app:hint() and not message then
    local hint = app:hint():gsub("%s+", " ")
    local width = math.min(math.ceil(ui:width(hint, 12.5)) + 26, right - 8)
    local pill = UI.rect(right - width, rect.y + 3, width, rect.height - 5)
    ui:region("hint", pill, { tip = hint })
    ui.canvas:rect(pill, { fill = theme.accent, radius = pill.height / 2 })
    ui:text(hint, pill.x + 12, y, { size = 12.5, color = theme.paper, max_width = width - 22 })
    right = pill.x - 8
  end
  local text = message and message.text or app.probe or app.hinted and app.scene.hint
    or "Ctrl+P for commands, ? for keys"
  -- The end of a long path matters more than its start.
  if message and ui:width(text, 12) > right - 24 then text = text:gsub("/[^%s:]*/", "…/") end
  ui:text(text, 12, y, { size = 12, max_width = math.max(right - 12, 1),
    color = message and (message.is_error and theme.alarm or theme.ink) or theme.faint })
  ui:region("status", UI.rect(0, rect.y, right, rect.height),
    { tip = message and message.text, click = message and function() app.console.open = true end })
end

return bars
