-- The window. Events become commands, commands change the scene, and the presenter shows it. Whatever can
-- take time runs as a task, so the window always answers.
local ConsoleView = require "eddyline.ui.console"
local Hovering = require "eddyline.app.hovering"
local Input = require "eddyline.app.input"
local Player = require "eddyline.app.player"
local Presenter = require "eddyline.app.presenter"
local Recovery = require "eddyline.app.recovery"
local UI = require "eddyline.ui"
local chrome = require "eddyline.app.chrome"
local command = require "eddyline.scene.command"
local dialogs = require "eddyline.app.dialogs"
local errors = require "eddyline.base.errors"
local events = require "eddyline.app.events"
local figure = require "eddyline.figure"
local layer_outcomes = require "eddyline.app.layer_outcomes"
local listing = require "eddyline.ui.listing"
local loop = require "eddyline.base.loop"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local overlay_params = require "eddyline.scene.overlay_params"
local path = require "eddyline.base.path"
local popups = require "eddyline.ui.popups"
local registry = require "eddyline.base.registry"
local script = require "eddyline.base.script"
local task = require "eddyline.base.task"
local time_playing = require "eddyline.app.time_playing"

registry.replace("eddyline.app.actions", require, "eddyline.app.actions")

---@class eddyline.PanelState
---@field scroll number
---@field folded table<string, boolean> By heading.
---@field open? boolean
---@field chosen? boolean The user has opened or closed it.
---@field layer? integer|string The layer that is unfolded, and shows its handle.
---@field picked? boolean That layer was chosen by a click in the figure.

---@class eddyline.App: eddyline.Service
---@field scene eddyline.Scene
---@field scale number Pixels per point.
---@field pointer number[] Where it is in the window, as x and y.
---@field act fun(self: eddyline.App, work: function, label?: string) Runs work in the background, in its turn.
---@field invoke fun(self: eddyline.App, binding: { run: string, args?: table }) Acts as that binding's key would.
---@field input_at fun(self: eddyline.App, x: number, y: number): eddyline.Input? What a gesture there is given.
---@field menu fun(self: eddyline.App, items: eddyline.MenuItem[], x: number, y: number) Opens a menu there.
---@field prompt fun(self: eddyline.App, spec: eddyline.Prompt) Opens a text field over a list that follows its text.
---@field key_of fun(self: eddyline.App, command: string): string? The shortest key of a command, as menus spell it.
---@field package choose_file fun(self: eddyline.App, title: string, pick: fun(name: string))
---@field package panel eddyline.PanelState
---@field package editing? { id: string, editor: eddyline.Editor, commit: fun(typed: string) } The panel's text field.
---@field package message? { text: string, is_error: boolean?, since: number } For the status bar.
---@field package rects table<string, eddyline.Rect>
---@field package size number[] In points.
---@field package presenter eddyline.Presenter
---@field package hovering eddyline.Hovering
---@field package player eddyline.Player
---@field package recovery eddyline.Recovery
---@field package console eddyline.ConsoleView
---@field package popup? eddyline.Popup
---@field package queue { work: function, label: string?, gesture: table? }[]
local App = { menu = popups.menu, prompt = popups.picker, choose_file = dialogs.choose_file }
App.__index = App

function App:key_of(name) return listing.keys(self.scene)[name] end

---@package
---@return eddyline.LayerOutcomes
function App:layer_outcomes() return self.presenter.outcomes end

local window = native.window
local module = {
  ---@type eddyline.App?
  current = nil,
}

local TIP_AFTER, BUSY_AFTER, FRAME = 0.55, 0.3, 1 / 60 -- seconds

---Runs `work` in the background, after whatever the user did before.
---@param work function
---@param label? string For the status bar.
---@param gesture? table Work that still waits is dropped when the same gesture brings more.
function App:act(work, label, gesture)
  local last = self.queue[#self.queue]
  self.queue[#self.queue + (gesture and last and last.gesture == gesture and 0 or 1)] =
    { work = work, label = label, gesture = gesture }
  if not gesture then self:work_off() end
end

function App:work_off()
  while not self.working and self.queue[1] do
    local next_up = table.remove(self.queue, 1)
    self.working = true
    task.start(next_up.label or "Working", next_up.work, function(ok, problem)
      self.working = false
      if not ok and problem then notice.error(problem) end
    end)
  end
end

---Runs a command on the scene. All of one gesture's commands are one step to undo.
---@param name string
---@param args? table
---@param gesture? table
function App:run(name, args, gesture)
  self.message = nil
  self:act(function()
    local step = self.scene:amend(gesture and gesture.step, name, args)
    if gesture then gesture.step = step end
  end, nil, gesture)
end

---Takes back what a gesture did, if that is still the latest step.
---@package
---@param gesture table
function App:retract(gesture)
  self:act(function()
    self.hovering:beneath(function()
      local scene = self.scene
      if gesture.step and gesture.step == scene.history[#scene.history] and scene:undo() then scene.undone = {} end
    end)
  end)
end

---@package
---@param binding { run: string, args?: table }
---@param input eddyline.Input?
---@param gesture? table
function App:perform(binding, input, gesture)
  local definition = command.get(binding.run)
  if definition.when and not definition.when(self.scene) then return end
  if definition.act then return definition.act(self, binding.args or {}) end
  if binding.args or not definition.input then return self:run(binding.run, binding.args, gesture) end
  if not input then return end
  self.message, gesture = nil, gesture or {}
  self:act(function()
    gesture.base = gesture.base or self.scene:snapshot()
    local args, other = definition.input(gesture.base, input)
    if args then gesture.step = self.scene:amend(gesture.step, other or binding.run, args) end
  end, nil, gesture)
end

---Does what a hover binding asks for. It is called from work that `act` runs.
---@package
---@param binding { run: string, args?: table }
---@param input eddyline.Input
function App:perform_hover(binding, input)
  local definition, name, args = command.get(binding.run), binding.run, binding.args
  if definition.when and not definition.when(self.scene) then return end
  if definition.act then return definition.act(self, args or {}) end
  if definition.input and not args then
    args, name = definition.input(self.scene:snapshot(), input)
    if not args then return end
  end
  self.hovering:record(binding.run, name or binding.run, args)
  self.handled_at = self.now
end

---Does what a key with this binding would.
---@param binding { run: string, args?: table }
---@param at? number[] A place in the window; by default the pointer's, or the middle of the figure.
function App:invoke(binding, at)
  local area = self.rects.figure
  at = at or self.hot == "figure" and self.pointer or { area.x + area.width / 4, area.y + area.height / 2 }
  self:perform(binding, self:input_at(at[1], at[2]))
  self:work_off()
end

---@package
---@param x number In the window's points.
---@param y number
---@return number x, number y In the figure's.
function App:to_figure(x, y)
  local zoom = self.presenter.shown.scale / self.scale
  return (x - self.rects.figure.x) / zoom, (y - self.rects.figure.y) / zoom
end

---@param x number
---@param y number
---@return eddyline.Input?
function App:input_at(x, y)
  return self.presenter.shown
    and Input.new(self.presenter.shown, self.scene:snapshot().document.cameras, self:to_figure(x, y))
end

---Where something is in the window, in pixels: a widget by its id, such as "param:count"; a point of the field; or
---something in a drawn pane.
---@param what string|eddyline.Vec
---@param pane? string
---@return number? x, number? y, number? width
function App:locate(what, pane)
  if type(what) == "table" then
    local shown, area = self.presenter.shown, self.rects.figure
    local x, y = figure.pane(shown, pane or "main").projection:project(what)
    return x and area.x * self.scale + x * shown.scale, y and area.y * self.scale + y * shown.scale
  end
  for _, drawn in ipairs(pane and self.presenter.shown and self.presenter.shown.panes or {}) do
    if drawn.picture.name == pane and drawn.picture.locate then
      local x, y = drawn.picture.locate(what, drawn.rect)
      return self.rects.figure.x * self.scale + x * self.presenter.shown.scale,
        self.rects.figure.y * self.scale + y * self.presenter.shown.scale
    end
  end
  for _, regions in ipairs { self.front_regions, self.back_regions } do
    for _, region in ipairs(regions) do
      local rect = region.rect
      if region.id == what then
        return (rect.x + rect.width / 2) * self.scale, (rect.y + rect.height / 2) * self.scale, rect.width * self.scale
      end
    end
  end
end

---Whether the window shows the finished picture of the scene, with nothing left to do.
---@return boolean
function App:is_settled()
  return self.presenter.settled and self.settled_on == self.scene.document
    and not (self.working or self.queue[1] or self.presenter.fading)
end

---@package
---@param x number
---@param y number
---@param able? string Only a region with this handler.
---@return eddyline.Hotspot?
function App:region_at(x, y, able)
  for _, regions in ipairs { self.front_regions, self.back_regions } do
    for i = #regions, 1, -1 do
      local region = regions[i]
      local inside = UI.contains(region.rect, x, y) and (not region.within or UI.contains(region.within, x, y))
      if inside and (not able or region[able] or region.id == "outside") then return region end
    end
  end
end

---Finds what is under the pointer, which also changes when the window does.
---@package
---@return boolean changed
function App:hover()
  if self.press then return false end
  self.hovered = self:region_at(table.unpack(self.pointer))
  if (self.hovered and self.hovered.id) == self.hot then return false end
  self.hot, self.hovered_at, self.probe, self.pointed = self.hovered and self.hovered.id, self.now, nil, nil
  window.cursor(self.hovered and self.hovered.cursor)
  return true
end

---@package
---@return eddyline.Task? task The oldest that has taken long enough to be worth showing.
function App:busy()
  local oldest = task.listed()[1]
  return oldest and native.clock() - oldest.started > (oldest.label == "Drawing" and 4 or 1) * BUSY_AFTER and oldest
    or nil
end

---@package
---@return string
function App:title()
  return (self.scene.path and path.base(self.scene.path) or self.scene.field:info().name)
    .. (self.recovery:is_dirty() and " •" or "")
end

---@package
---@return string? hint The scene's, until the user has done something.
function App:hint()
  self.hinted = self.hinted or #self.scene.history >= self.first_step
  return not self.hinted and self.scene.hint and self.scene.hint:find("%S") and self.scene.hint or nil
end

---Shows another scene.
---@param scene eddyline.Scene
function App:switch_to(scene)
  if self.recovery then self.recovery:close() end
  if self.presenter then self.presenter:stop() end
  if overlay_params.are_missing(scene.document) then scene:conform() end -- the configuration may just have loaded
  self.scene, self.steps, self.first_step = scene, scene.field:info().steps, #scene.history + 1
  self.presenter, self.player, self.recovery = Presenter.new(), Player.new(self), Recovery.new(scene)
  self.playing, self.drawn, self.press, self.hinted = nil, nil, nil, false
  self.version, self.panel.layer = registry.version, nil
  self:act(function() self.recovery:restore() end)
end

---Shows the scene that a reloaded script has made, with what the user did to the one before.
---@param scene eddyline.Scene
function App:continue_with(scene)
  local steps, first = self.scene:commands(), #scene.history + 1
  for i = self.first_step, #steps do
    local ok, problem = pcall(scene.run, scene, steps[i].run, steps[i].args)
    if not ok then notice.error(("left out %s: %s"):format(steps[i].run, problem)) end
  end
  scene.path, self.recovery.scene = self.scene.path, scene
  self.scene, self.steps, self.first_step = scene, scene.field:info().steps, first
end

---Moves the clock and the time on, as fast as pictures arrive.
function App:animate()
  local presenter, playing, scene = self.presenter, self.playing, self.scene
  local elapsed = math.min(self.now - (self.animated_at or self.now), 0.25)
  if presenter.painting or presenter.computing or self.working or elapsed < FRAME and self.animated_at then return end
  self.animated_at = self.now
  if presenter.content and presenter.content.animated and not self.paused then scene.clock = scene.clock + elapsed end
  self.player:advance(elapsed)
  if not playing then return end
  self:act(function()
    self.hovering:beneath(function()
      playing.step = scene:amend(playing.step,
        time_playing.next_command(scene, playing, math.max(elapsed, FRAME), presenter.outcomes))
    end)
  end)
end

function App:measure()
  local width, height, scale = window.size()
  self.pixels, self.scale, self.size = { width, height }, scale, { width / scale, height / scale }
  if not self.panel.chosen then self.panel.open = self.size[1] >= 900 end
  self.rects = chrome.layout(self)
end

---@return number? seconds
function App:update()
  self.now = native.clock()
  self:work_off()
  if self.version ~= registry.version and not self.scene.running then
    self.version = registry.version
    self:act(function()
      self.hovering:beneath(function() self.scene:conform() end)
    end)
  end
  self:measure()
  self:animate()
  local scene, presenter, area = self.scene:snapshot(), self.presenter, self.rects.figure
  local moving = self.playing or self.player:is_moving()
    or presenter.content and presenter.content.animated and not self.paused
  local handled = moving or self.press and self.press.dragging or self.now - (self.handled_at or 0) < 0.1
  local pixels = { math.floor(area.width * self.scale + 0.5), math.floor(area.height * self.scale + 0.5) }
  local zoom = math.min(1.15 * figure.scale { area.width, area.height }, 1)
  scene.size, scene.scale = pixels, zoom * self.scale
  local draft = self.press and self.press.draft
  local shown = draft and layer_outcomes.drafted(scene, draft.id, draft.hold) or scene
  local timeouts = { presenter:update(shown, self.now, handled or false) or math.huge, self.recovery:update(self.now) }
  if presenter.settled and self.probed_version ~= presenter.version then
    self.probed_version = presenter.version
    if self.probe or self.pointed then events.refresh(self) end
  end
  self.settled_on = scene.document
  local fading = presenter.fading
  if fading then fading.since = fading.since or self.now end
  if fading and self.now - fading.since >= presenter.FADE then presenter.fading = fading.image:close() end
  local waiting = self.hovered and self.hovered.tip and not (self.press or self.popup or self.editing)
    and self.hovered_at + TIP_AFTER - self.now
  local busy = self:busy()
  chrome.draw(self, scene, busy, waiting and waiting <= 0 and self.hovered or nil)
  if self.shown_title ~= self:title() then window.title(native.as_utf8(self:title()) .. " - Eddyline") end
  self.shown_title = self:title()
  timeouts[#timeouts + 1] = waiting and waiting > 0 and waiting or nil
  timeouts[#timeouts + 1] = (self.player.playing or presenter.fading or presenter.glide or presenter.changing
    or presenter.resting or handled and not (self.press and not moving)) and FRAME or nil
  timeouts[#timeouts + 1] = self:hover() and 0 or nil
  timeouts[#timeouts + 1] = task.listed()[1] and 0.1 or nil
  return math.min(table.unpack(timeouts))
end

---A script's error is reported, once, and the window goes on.
---@param work function
---@return any
function App:attempt(work, ...)
  native.begin_slice()
  local ok, result = xpcall(work, errors.locate, ...)
  native.begin_slice()
  if ok then return result end
  native.interrupted()
  if not (self.message and self.message.text == result) then notice.error(result) end
end

function App:tick() return module.current == self and self:attempt(self.update, self) or nil end

function App:interrupt() self:close() end

---@param seconds number
function App:wait(seconds)
  local event = window.wait(seconds)
  while event do
    self.now, event.x, event.y = native.clock(), event.x / self.scale, event.y / self.scale
    if events[event.kind] then self:attempt(events[event.kind], self, event) end
    local quiet = event.kind == "wake" or event.kind == "move" and not (self.press and not self.press.input)
      or event.kind == "wheel" and self.hot == "figure"
    if not quiet then self.touched = self.touched + 1 end
    -- What the next event hits may depend on what this one opened.
    if module.current ~= self or event.kind == "release" then return end
    event = window.wait(0)
  end
end

function App:close()
  module.current, notice.listener = nil, nil
  self.presenter:stop() -- first, so that it does not tell of a cancelled computation
  loop.stop_tasks()
  self.recovery:close()
  loop.leave(self)
  window.close()
end

---@param scene eddyline.Scene
---@param first? string A command on the window, to start with.
function module.show(scene, first)
  if module.current and script.reloading then
    module.current:continue_with(scene)
    error(script.DONE)
  elseif module.current then
    return module.current:switch_to(scene)
  end
  local opened, problem = window.open("Eddyline", math.max(scene.size[1], 480), math.max(scene.size[2], 320))
  if not opened then errors.raise("%s; write a picture instead, with -o FILE.png or scene:export", problem) end
  native.warm_up()
  script.load_config()
  local self = setmetatable({
    queue = {}, images = {}, front_regions = {}, back_regions = {}, pointer = { -1, -1 }, touched = 0,
    now = native.clock(),
    panel = { scroll = 0, folded = { Box = true, Features = true, Tracing = true, Figure = true, Output = true } },
  }, App)
  self.console, self.hovering = ConsoleView.new(self), Hovering.new(self)
  function notice.listener(text, is_error)
    local is_sentence = not is_error and text:find("^%l+ ") -- and does not start with a file's name
    self.message =
      { text = is_sentence and text:gsub("^%l", string.upper) or text, is_error = is_error, since = native.clock() }
    self.console:write(text, is_error and "alarm" or "faint")
  end
  if notice.latest then notice.listener(table.unpack(notice.latest)) end
  module.current = self
  self:switch_to(scene)
  self:measure()
  if first then self:perform { run = first } end
  loop.join(self)
end

return module
