-- Takes each event to the widget, the text field or the binding that it is for.
local dialogs = require "eddyline.app.dialogs"
local figure = require "eddyline.figure"
local keymap = require "eddyline.scene.keymap"
local listing = require "eddyline.ui.listing"
local loop = require "eddyline.base.loop"
local plane_handle = require "eddyline.app.plane_handle"
local popups = require "eddyline.ui.popups"
local task = require "eddyline.base.task"

---@type table<string, fun(app: eddyline.App, event: table)>
local events = {}

local BUTTONS = { "", "middle-", "right-" }
local DRAG_FROM = 3 -- points
local WHEEL_PAUSE = 0.4 -- seconds; notches closer together are one step to undo

---The binding of a gesture: that for the layer under it, if there is one.
---@param app eddyline.App
---@param held table The event, which has the keys that are down.
---@param name string
---@param input eddyline.Input
---@return table?
local function binding_for(app, held, name, input)
  local all = keymap.all(app.scene)
  local gesture = keymap.spell(held, name)
  if held.letter and all[keymap.spell(held, name, held.letter)] then
    return all[keymap.spell(held, name, held.letter)]
  end
  for bound, binding in pairs(all) do
    local layer = bound:sub(1, #gesture + 1) == gesture .. "@" and bound:sub(#gesture + 2)
    if layer and listing.available(binding.run, app.scene) and input:pick(layer) then return binding end
  end
  return all[gesture]
end

---@param app eddyline.App
local function finish_editing(app)
  local editing = app.editing
  app.editing = nil
  if editing then editing.commit(editing.editor:text()) end
end

---Shows the field's values under the pointer in the status bar.
---@param app eddyline.App
local function probe(app)
  if app.probing then
    app.probe_again = true
    return
  end
  local input, scene = app.hot == "figure" and app:input_at(table.unpack(app.pointer)), app.scene:snapshot()
  scene = input and input.scene or scene
  app.probing = task.start(nil, function()
    local hit = input and figure.pick(input.arranged, input.x, input.y)
    local pointed = hit and app.hot == "figure" and input.arranged.picture.hover and hit or nil
    if pointed or app.pointed then
      app.pointed = pointed and { hit = hit, shown = app.presenter.shown, at = app.now }
    end
    if hit and hit.text then return hit.text end
    local point = input and (input.flat and input:position() or hit and hit.position)
    if not point then return nil end
    local text = ("at %.6g, %.6g, %.6g"):format(point[1], point[2], point[3])
    if scene.field:has_velocity() then
      local u, v, w = scene.field:sample(point, scene.params.time)
      if not u then return nil end
      local speed = scene.field:info().section and "speed in the plane" or "speed"
      text = ("%s     velocity %.4g, %.4g, %.4g     %s %.4g"):format(text, u, v, w, speed,
        (u * u + v * v + w * w) ^ 0.5)
    end
    local known, scalar = pcall(scene.field.scalar, scene.field, scene.params.color_by)
    local level = known and scalar:sample(point, scene.params.time)
    return text .. (level and ("     %s %.4g"):format(scalar.name, level) or "")
      .. (hit and hit.layer == "lines" and "     line " .. hit.item or "")
  end, function(ok, text)
    app.probing, app.probe = nil, ok and app.hot == "figure" and text or nil
    if app.probe and app.message and app.now - app.message.since > (app.message.is_error and 8 or 2) then
      app.message = nil
    end
    if app.probe_again then
      app.probe_again = false
      probe(app)
    end
  end)
end

---The picture has changed under a pointer at rest.
events.refresh = probe

---Runs the binding of a pointer that moves with no button down. Only the latest move waits for its turn.
---@param app eddyline.App
---@param event table
local function hover(app, event)
  local bound = false
  for gesture in pairs(keymap.all(app.scene)) do bound = bound or gesture:find("hover", 1, true) ~= nil end
  if not bound then return end
  app:act(function()
    local input = app:input_at(event.x, event.y)
    local binding = input and binding_for(app, event, "hover", input)
    if binding then app:perform_hover(binding, input) end
  end, nil, app.hovering)
end

function events.move(app, event)
  local press, x, y = app.press, event.x, event.y
  app.pointer = { x, y }
  if not press then
    app:hover()
    if app.hot ~= "figure" then return end
    hover(app, event)
    return probe(app)
  end
  if not press.dragging and (x - press.x) ^ 2 + (y - press.y) ^ 2 < DRAG_FROM ^ 2 then return end
  if press.input then
    press.input:move(app:to_figure(x, y))
    press.binding = press.dragging and press.binding
      or binding_for(app, press.held, BUTTONS[press.button] .. "drag", press.input)
    press.sketch = press.binding and (listing.available(press.binding.run, app.scene) or {}).sketch
    if press.binding and not press.sketch then app:perform(press.binding, press.input, press) end
  elseif press.button == 1 and press.region.drag then
    press.region.drag(x, y, press)
  else
    return
  end
  press.dragging = true
end

function events.press(app, event)
  local region = app:region_at(event.x, event.y)
  app.pointer = { event.x, event.y }
  if app.press or not region or not BUTTONS[event.button] then return end
  if not (app.editing and app.editing.id == region.id) then finish_editing(app) end
  app.console.focused = app.console.focused and region.id == "console"
  app.press = {
    x = event.x, y = event.y, button = event.button, held = event, region = region, double = event.clicks == 2,
    input = region.id == "figure" and app:input_at(event.x, event.y) or nil,
  }
end

function events.release(app, event)
  local press = app.press
  if not press or press.button ~= event.button then return end
  app.press, app.handled_at = nil, press.dragging and app.now or app.handled_at
  if press.dragging then
    if press.sketch then app:perform(press.binding, press.input) end
  elseif press.input then
    local double = press.double and press.button == 1 and not press.held.letter
    local binding =
      binding_for(app, press.held, (double and "double-" or BUTTONS[press.button]) .. "click", press.input)
    -- The first click of a double click was not meant.
    if double and binding and app.clicked then app:retract(app.clicked) end
    app.clicked = press
    if press.button == 1 then plane_handle.choose(app, press.input) end
    if binding then app:perform(binding, press.input, press) end
  elseif press.button == 3 and press.region.menu then
    popups.menu(app, press.region.menu(), event.x, event.y)
  elseif press.region.click and (press.button == 1 or press.region.id == "outside") then
    press.region.click(event.x, event.y)
  end
end

function events.wheel(app, event)
  local region = app:region_at(event.x, event.y, "wheel")
  if region and region.wheel then return region.wheel(event.wheel) end
  local under = app:region_at(event.x, event.y) or {}
  if app.press or not (under.id == "figure" or under.zooms) then return end
  local turn = app.turn
  if not (turn and app.now - turn.at < WHEEL_PAUSE and turn.x == event.x and turn.y == event.y) then
    turn = { input = app:input_at(event.x, event.y), x = event.x, y = event.y }
  end
  if not turn.input then return end
  app.turn, app.handled_at, turn.at, turn.input.wheel = turn, app.now, app.now, turn.input.wheel + event.wheel
  local binding = binding_for(app, event, "wheel", turn.input)
  if binding then app:perform(binding, turn.input, turn) end
end

---@param app eddyline.App
---@return eddyline.Editor?
local function focused_editor(app)
  if app.popup then return app.popup.editor end
  return app.editing and app.editing.editor or app.console.open and app.console.focused and app.console.editor or nil
end

---Escape takes back one thing at a time, the most pressing first.
---@param app eddyline.App
---@return boolean used
local function escape(app)
  if app.press and app.press.dragging then
    app:retract(app.press)
    app.press = nil
  elseif app.popup or app.editing then
    app.popup, app.editing = nil, nil
  elseif app:busy() or #task.listed() > 0 and task.listed()[1].label ~= "Drawing" then
    loop.stop_tasks()
  elseif app.player.playing then
    app.player.playing = nil
  elseif app.playing or app.console.open then
    app.playing, app.console.open = nil, app.playing and app.console.open or false
  else
    return false
  end
  return true
end

---@param app eddyline.App
---@param key string
---@return boolean used
local function run_bound(app, key)
  local binding = keymap.all(app.scene)[key]
  if binding then app:invoke(binding) end
  return binding ~= nil
end

local KEY_NAMES = { ["keypad enter"] = "return" }

function events.key(app, event)
  local name = KEY_NAMES[event.text] or event.text
  local key, editor = keymap.spell(event, name), focused_editor(app)
  app.swallow_text = false
  if key == "escape" and escape(app) or key == "ctrl+c" and loop.stop_tasks() then return end
  if app.popup then return editor and editor:key(key) or app.popup.key(key) end
  if app.editing then return (key == "return" or key == "tab") and finish_editing(app) or editor:key(key) end
  if editor and app.console:key(key) then return end
  local chord, typed = event.ctrl or event.alt, utf8.len(name) == 1 or name == "space"
  -- Signs are bound by the character that they type, which differs between keyboards.
  if not chord and typed and (editor or not name:find("^%a")) then return end
  app.swallow_text = run_bound(app, key) and typed
end

function events.text(app, event)
  local editor, binding = focused_editor(app), keymap.all(app.scene)[event.text]
  if app.swallow_text then
    app.swallow_text = false
  elseif editor == app.console.editor and editor:text() == "" and binding and binding.run == "window:console" then
    app.console.open = false
  elseif editor then
    editor:insert(event.text)
  elseif app.popup then
    app.popup = not binding and app.popup or nil
  elseif not event.text:find("^[%a ]") then
    run_bound(app, event.text)
  end
end

function events.leave(app)
  if not app.press then app.pointer = { -1, -1 } end
end

function events.drop(app, event)
  app.popup = nil
  dialogs.open_file(app, event.text)
end

function events.quit(app) app:close() end

function events.redraw(app) app.drawn = nil end

return events
