-- A scene: a field, a workflow, and the commands run on them.
-- Commands work on a copy of the document, so a failed one changes nothing, and undo is a swap.
local camera_module = require "eddyline.draw.camera"
local command = require "eddyline.scene.command"
local comparison = require "eddyline.scene.comparison"
local document_module = require "eddyline.scene.document"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local host = require "eddyline.scene.host"
local json = require "eddyline.base.json"
local keymap = require "eddyline.scene.keymap"
local layer_list = require "eddyline.scene.layer_list"
local layer_stages = require "eddyline.scene.layer_stages"
local layout = require "eddyline.scene.layout"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local overlay_params = require "eddyline.scene.overlay_params"
local params = require "eddyline.scene.params"
local progress = require "eddyline.base.progress"
local quota = require "eddyline.base.quota"
local save = require "eddyline.scene.save"
local scene_size = require "eddyline.scene.size"
local stage = require "eddyline.scene.stage"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

---The early steps of a long stored history have no `before`; undo works it out.
---@alias eddyline.Step { run: string, args: table, before: eddyline.Document?, hover: string? }

---@class eddyline.Scene
---@field field eddyline.Field
---@field workflow eddyline.Workflow
---@field params table Assigning to it is scene:set.
---@field state table Plain data that commands keep; elsewhere it gives copies.
---@field clock number Seconds of animation; 0 in a still picture.
---@field size integer[] Of its pictures, in pixels.
---@field bindings table Its own, which come before the keymap's.
---@field scripts string[] The files that it listed when it was opened.
---@field path? string Where it was opened from, or last saved.
---@field hint? string What to try; the window shows it until the first command.
---@field package replaying? boolean Its commands were recorded earlier.
---@field package held_panels? eddyline.Held[] In a film's frame: what each panel keeps.
---@field package in_film? boolean It is one of a film's frames.
---@field package paper eddyline.Paper
---@field package comparison? eddyline.Comparison
---@field package panels? eddyline.Scene[] Of a figure of scenes.
---@field package scale? number Pixels per point, if the window sets it.
---@field definitions? integer In a stage: a stage that reads it is computed again when a script defines anything.
---@field package saved? { document: eddyline.Document } A new table with each save.
---@field package untrusted? { bindings: table } Its scripts were not loaded, so its bindings wait too.
---@field package quota? eddyline.Quota Limits its work, if it was stored and is not trusted.
---@field package workflow_name string
---@field package document eddyline.Document
---@field package history eddyline.Step[]
---@field package undone eddyline.Step[]
---@field package running? { thread: thread, before: eddyline.Document }
---@field package cache table Of this workflow's stages.
---@field package caches table<string, table> By workflow.
---@field package presets table<string, table> The parameters with which a stored scene entered each workflow.
---@field package entries table<string, table> The parameters that were last worked out for entering each.
---@field package timings table<string, number>
local Scene = {}

---@param key string
function Scene:__index(key)
  if key == "state" then
    return self.running and self.running.thread == coroutine.running() and self.document.state or self.state_view
  end
  if key == "workflow" then return workflow.get(self.document.workflow) end
  if key == "workflow_name" then return self.document.workflow end
  if key == "cache" then
    self.caches[self.document.workflow] = self.caches[self.document.workflow] or {}
    return self.caches[self.document.workflow]
  end
  return Scene[key]
end

local OPTIONAL = { path = true, hint = true, saved = true, running = true, untrusted = true, quota = true }

local function refuse_state()
  errors.raise("only a command may change scene.state, so that it is saved and can be undone")
end

---@param key string
---@param new any
function Scene:__newindex(key, new)
  if key == "state" then refuse_state() end
  if self.document.params[key] ~= nil and not OPTIONAL[key] then
    errors.raise("%s is a parameter; set scene.params.%s", key, key)
  end
  rawset(self, key, new)
end

---@return string
function Scene:__tostring() return ("eddyline.Scene: %s of %s"):format(self.workflow_name, self.field:info().name) end

---@param self table
---@param accounted? table The seconds spent in stages, if another scene's count too.
---@return eddyline.Scene
local function complete(self, accounted)
  self.accounted = accounted or { seconds = 0 }
  local function view(part, assign)
    return setmetatable({}, {
      __index = function(_, name)
        local absent = part == "params" and self.document.params[name] == nil
        if absent and overlay_params.are_missing(self.document) then self:conform() end
        return value.copy(self.document[part][name])
      end,
      __newindex = assign,
      __pairs = function() return pairs(value.copy(self.document[part])) end,
    })
  end
  self.params = view("params", function(_, name, new) self:set(name, new) end)
  self.state_view = view("state", refuse_state)
  return setmetatable(self, Scene)
end

local declarations = {
  { "field", type = "eddyline.Field", required = true },
  { "workflow", type = "string", default = "view" },
  { "params", type = "table", default = {} },
  { "cameras", type = "table", default = {} },
  { "layout", type = "table", default = {} },
  { "layers", type = "list", default = {} },
  { "bindings", type = "table", default = {} },
}
for _, more in ipairs { scene_size.options, comparison.options } do
  table.move(more, 1, #more, #declarations + 1, declarations)
end

---@class eddyline.SceneOptions
---@field field eddyline.Field
---@field workflow? string "view" by default.
---@field params? table
---@field size? integer[]|string Of its pictures: in pixels (1280 by 800), or on paper, as in "85mmx60mm".
---@field dpi? number Pixels in an inch; by default 300 for a size on paper.
---@field font_size? number In points; by default 8 for a size on paper.
---@field compare? eddyline.Field[] Shown beside the field, with one camera, time and colour range.
---@field difference? boolean Shows the field minus each of those too.
---@field grid? string Of those panels: columns by rows, such as "1x2".
---@field cameras? table<string, eddyline.Camera> By pane.
---@field layout? eddyline.Layout
---@field layers? eddyline.LayerSpec[]
---@field bindings? table<string, eddyline.Binding>

---A new scene, with no commands run on it.
---@param spec eddyline.SceneOptions
---@return eddyline.Scene
function Scene.new(spec)
  spec = options.check(declarations, spec, "scene")
  local pixels, paper = scene_size.resolve(spec, "scene")
  local mesh_seconds = field_module.prepare(spec.field)
  local _ <close> = progress.stage("defaults")
  local document = { params = params.resolve(workflow.get(spec.workflow), spec.field, spec.params), state = {},
    cameras = {}, workflow = spec.workflow }
  document.layout = layout.check(value.merge(workflow.get(spec.workflow).layout, spec.layout), spec.workflow)
  document.layers = layer_list.resolve_all(spec.field, document.params, spec.layers)
  for pane, camera in pairs(spec.cameras) do
    layout.check_pane(pane, spec.workflow, "cameras")
    document.cameras[pane] = camera_module.check(camera, "the camera of " .. tostring(pane))
  end
  return complete {
    field = spec.field, size = pixels, paper = paper, comparison = comparison.new(spec), document = document,
    bindings = keymap.check(spec.bindings), scripts = {}, clock = 0, history = {}, undone = {}, caches = {},
    timings = { mesh = mesh_seconds }, presets = {}, entries = {},
  }
end

---Makes this the figure of some scenes. It is as little trusted as the least trusted of them.
---@package
---@param scenes eddyline.Scene[]
function Scene:adopt(scenes)
  rawset(self, "panels", scenes)
  for _, panel in ipairs(scenes) do
    self.quota = self.quota or panel.quota
    self.untrusted = self.untrusted or panel.untrusted and { bindings = {} }
    for _, name in ipairs(panel.scripts) do
      if not value.find(self.scripts, name) then self.scripts[#self.scripts + 1] = name end
    end
  end
end

---A scene that stays as this one is now, whatever happens to this one, and shares its cached stages.
---@return eddyline.Scene
function Scene:snapshot()
  local copy = value.merge(self,
    { document = self.running and self.running.before, history = value.merge(self.history), undone = {} })
  copy.running = nil
  return complete(copy)
end

---Fits the parameters, those in the history too, to a workflow that has been defined anew.
---@package
function Scene:conform()
  local function fitted(document)
    return document_module.with_params(document, function(name, given)
      return params.resolve(workflow.get(name), self.field, (params.fitting(workflow.get(name), self.field, given)))
    end)
  end
  local current = fitted(self.document)
  if current == self.document then return end
  self.document = current
  for _, steps in ipairs { self.history, self.undone } do
    for _, step in ipairs(steps) do step.before = step.before and fitted(step.before) end
  end
end

---The result of one of the workflow's stages, computed only if what it depends on has changed.
---@param name string
---@return any
function Scene:get(name) return stage.get(self, name) end

---The scene in another workflow, for reading: as it was left there, or else with the defaults; at this scene's time,
---and under its camera.
---@param name string
---@return eddyline.Scene
function Scene:beside(name)
  local copy = value.merge(self, { history = {}, undone = {} })
  copy.running, copy.document = nil,
    name == self.workflow_name and self.document or document_module.switched(self, name)
  return complete(copy, self.accounted)
end

---Copies of its layers, each with all of its parameters, in their order.
---@return eddyline.LayerSpec[]
function Scene:layers() return value.copy(self.document.layers or {}) end

---@package
---@param address string A layer's id, a line feed, and a key.
---@return any
function Scene:read_layer(address) return layer_stages.look_up(self.document, address) end

---The workflow whose selection came along to this one, if any did.
---@return string?
function Scene:source() return self.document.source end

---Whether a pane's camera has been moved from the one that frames the data.
---@param pane? string "main" by default.
---@return boolean
function Scene:has_moved(pane) return self.document.cameras[pane or "main"] ~= nil end

---Which side panes are shown, and where.
---@return eddyline.Layout
function Scene:get_layout() return value.copy(self.document.layout) end

---What is selected in this workflow.
---@return eddyline.Selection?
function Scene:selection() return stage.selection(self) end

---The selection that came along from another workflow.
---@return eddyline.Selection?
function Scene:received() return self.document.source and self:beside(self.document.source):selection() end

---Calls `work`, and files the seconds that it took, less those of stages within it, under `name`.
---@package
---@param name string
---@param work function
---@return any
function Scene:timed(name, work, ...)
  local _ <close> = progress.stage(name)
  local _ <close> = quota.enter(self.quota)
  local accounted = self.accounted
  local start, before = native.clock(), accounted.seconds
  local result = work(...)
  local seconds = native.clock() - start
  self.timings[name] = math.max(seconds - (accounted.seconds - before), 0)
  accounted.seconds = before + seconds
  return result
end

---Waits for a command that another task is running.
---@param self eddyline.Scene
---@return boolean nested The caller is itself inside a command.
local function take_turn(self)
  while self.running and self.running.thread ~= coroutine.running() do
    if not (task.current() and coroutine.isyieldable()) then errors.raise("another command is still running") end
    task.pause(0.01)
  end
  return self.running ~= nil
end

---Runs a command in place of the latest step, if that is `replaced`; so a whole drag is one step.
---@package
---@param replaced eddyline.Step?
---@param name string
---@param args? table
---@param in_place? boolean Saves copying the document, which nothing else may refer to; a failure then spoils it.
---@return eddyline.Step?
function Scene:amend(replaced, name, args, in_place)
  local definition = command.get(name)
  if not definition.run then errors.raise("%s works on the window; it cannot be run on a scene, or recorded", name) end
  args = options.check_one({ type = "table" }, args or {}, name .. ": the arguments")
  -- Through JSON, so that the command gets now exactly what it will get from a saved scene.
  local storable, text = pcall(json.encode, args)
  if not storable then errors.raise("%s: the arguments must be plain data: %s", name, text) end
  args = value.copy(json.decode(text))
  local checked = definition.args and options.check(definition.args, value.copy(args), name, "argument")
    or value.copy(args)
  local nested = take_turn(self)
  if not nested and definition.when and not definition.when(self) then
    local flow = name:match("^[^:]*")
    local elsewhere = flow ~= self.workflow_name and value.find(workflow.names(), flow)
    errors.raise("%s does not apply now%s", name, elsewhere and ": the scene is in " .. self.workflow_name or "")
  end
  for key, more in pairs(definition.settle and not self.replaying and definition.settle(self, checked) or {}) do
    args[key], checked[key] = value.copy(more), value.copy(more)
  end
  if nested then return nil, definition.run(self, checked) end
  local place = replaced and replaced == self.history[#self.history] and #self.history or #self.history + 1
  local step = { run = name, args = args, before = self.history[place] and replaced.before or self.document }
  local previous = self.document
  self.running, self.document = { thread = coroutine.running(), before = previous },
    in_place and previous or value.copy(step.before)
  if in_place then step.before = nil end
  local _ <close> = value.defer(function()
    self.running = nil
    if self.history[place] ~= step then self.document = previous end
  end)
  definition.run(self, checked)
  if not in_place then value.share(self.document, step.before) end -- so a step keeps only what it has changed
  self.history[place], self.undone = step, {}
  return step
end

---Runs a command. One that another command runs is part of it.
---@param name string
---@param args? table Plain data: tables, strings, numbers and booleans.
function Scene:run(name, args) self:amend(nil, name, args) end

---Changes a parameter, or a table of them, as one command. Nil takes one back to its default.
---@param name string|table
---@param new? any
function Scene:set(name, new)
  if type(name) ~= "table" and new == nil then return self:run("param:reset", { name = name }) end
  self:run("param:set", params.storable(self.workflow, type(name) == "table" and name or { [name] = new }))
end

---The document that the first `count` recorded commands make.
---@package
---@param count integer
---@return eddyline.Document
function Scene:rebuild(count)
  local scratch = self:snapshot()
  scratch.document, scratch.history = value.copy(self.history[1] and self.history[1].before or self.document), {}
  for i = 1, count do scratch:amend(nil, self.history[i].run, self.history[i].args, true) end
  return scratch.document
end

---@param self eddyline.Scene
---@param from eddyline.Step[]
---@param to eddyline.Step[]
---@return boolean
local function step_history(self, from, to)
  if take_turn(self) then errors.raise("a command cannot undo or redo") end
  local step = from[#from]
  if not step then return false end
  local before = step.before or self:rebuild(#from - 1)
  from[#from], to[#to + 1] = nil, value.merge(step, { before = self.document })
  self.document = before
  return true
end

---@return boolean undone False when there is nothing to undo.
function Scene:undo() return step_history(self, self.history, self.undone) end

---Runs what was last undone again.
---@return boolean redone
function Scene:redo() return step_history(self, self.undone, self.history) end

---The recorded commands, oldest first.
---@return { run: string, args: table }[]
function Scene:commands()
  return value.map(self.history, function(step) return { run = step.run, args = value.copy(step.args) } end)
end

---Undoes every command, and runs them again one by one.
---@param each? fun(scene: eddyline.Scene, done: integer, count: integer) Called at the start, and after each.
function Scene:replay(each)
  local steps, last, undone = self.history, self.document, self.undone
  -- Whatever stops the replay, the scene ends as it began.
  local _ <close> = value.defer(function() self.history, self.document, self.undone = steps, last, undone end)
  self.history, self.document = {}, steps[1] and steps[1].before or last
  for done = 0, #steps do
    if done > 0 then self:run(steps[done].run, steps[done].args) end
    if each then each(self, done, #steps) end
  end
end

---Writes the scene as JSON, which `eddyline open` and ed.open_scene read.
---@param name string
function Scene:save(name)
  save.check_destination(self, name)
  local copy = self:snapshot()
  native.files.write(name, save.text(copy, name))
  self.path, self.saved = name, { document = copy.document }
end

---Shows the scene in the window, and waits until that is closed; in the console it returns at once.
function Scene:show() host.show(self) end

return Scene
