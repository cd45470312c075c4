-- A scene: a field, a workflow, and the commands run on them.
-- Commands work on a copy of the document, so a failed one changes nothing and undo is a swap.
local command = require "eddyline.command"
local errors = require "eddyline.errors"
local export = require "eddyline.export"
local figure = require "eddyline.figure"
local json = require "eddyline.json"
local native = require "eddyline.native"
local options = require "eddyline.options"
local params = require "eddyline.params"
local stage = require "eddyline.stage"
local value = require "eddyline.value"
local workflow = require "eddyline.workflow"

---@class eddyline.Document
---@field params table
---@field state table
---@field cameras table<string, eddyline.Camera> By pane; absent until moved.

---@class eddyline.Scene
---@field field eddyline.Field
---@field workflow eddyline.Workflow
---@field params table Assigning to it is scene:set.
---@field state table Plain data that commands keep.
---@field size integer[] Of its pictures, in pixels.
---@field package document eddyline.Document
---@field package history { run: string, args: table, before: eddyline.Document }[]
---@field package undone table[]
---@field package cache table
---@field package timings table<string, number>
local Scene = {}

---@param key string
function Scene:__index(key)
  if key == "state" then return self.document.state end
  if key == "workflow" then return workflow.get(self.workflow_name) end
  return Scene[key]
end

local declarations = {
  { "field", type = "eddyline.Field", required = true },
  { "workflow", type = "string", default = "view" },
  { "params", type = "table", default = {} },
  { "size", type = "numbers", length = 2, min = 1, max = 16384, default = { 1280, 800 } },
}

---@param spec { field: eddyline.Field, workflow?: string, params?: table, size?: integer[] }
---@return eddyline.Scene
function Scene.new(spec)
  spec = options.check(declarations, spec, "scene")
  local self = {
    field = spec.field, workflow_name = spec.workflow, size = value.map(spec.size, math.floor),
    document = { params = params.resolve(workflow.get(spec.workflow), spec.field, spec.params), state = {},
      cameras = {} },
    history = {}, undone = {}, cache = {}, timings = {}, accounted = { seconds = 0 },
  }
  self.params = setmetatable({}, {
    __index = function(_, name) return value.copy(self.document.params[name]) end,
    __newindex = function(_, name, new) self:set(name, new) end,
    __pairs = function() return pairs(value.copy(self.document.params)) end,
  })
  return setmetatable(self, Scene)
end

---The result of one of the workflow's stages, computed only if what it depends on has changed.
---@param name string
---@return any
function Scene:get(name) return stage.get(self, name) end

---Calls `work`, and files the seconds that it took, less those of stages within it, under `name`.
---@param name string
---@param work function
---@return any
function Scene:timed(name, work, ...)
  local accounted = self.accounted
  local start, before = native.clock(), accounted.seconds
  local result = work(...)
  local seconds = native.clock() - start
  self.timings[name] = math.max(seconds - (accounted.seconds - before), 0)
  accounted.seconds = before + seconds
  return result
end

---Runs a command. One that another command runs is part of it.
---@param name string
---@param args? table
function Scene:run(name, args)
  local definition = command.get(name)
  if not definition.run then errors.raise("%s needs the pointer; it cannot be run by name", name) end
  args = value.copy(options.check_one({ type = "table" }, args or {}, name .. ": the arguments"))
  local checked = definition.args and options.check(definition.args, args, name, "argument") or value.copy(args)
  if self.running then return definition.run(self, checked) end
  local before, done = self.document, false
  self.document, self.running = value.copy(before), true
  local _ <close> = setmetatable({}, {
    __close = function()
      self.running = nil
      if not done then self.document = before end
    end,
  })
  definition.run(self, checked)
  done = true
  self.history[#self.history + 1] = { run = name, args = args, before = before }
  self.undone = {}
end

---Changes a parameter, or a table of them, as one command.
---@param name string|table
---@param new? any
function Scene:set(name, new)
  if type(name) ~= "table" and new == nil then errors.raise("set: %s needs a value", value.show(name)) end
  local changes = type(name) == "table" and name or { [name] = new }
  self:run("param:set", params.with_followers(self.workflow, self.field, self.document.params, changes))
end

---@param from table[]
---@param to table[]
---@return boolean
local function step_history(self, from, to)
  local entry = table.remove(from)
  if not entry then return false end
  to[#to + 1] = value.merge(entry, { before = self.document })
  self.document = entry.before
  return true
end

---@return boolean undone False when there is nothing to undo.
function Scene:undo() return step_history(self, self.history, self.undone) end

---@return boolean redone
function Scene:redo() return step_history(self, self.undone, self.history) end

---@return eddyline.Camera
function Scene:camera()
  return value.copy(figure.arrange(self, self.size, figure.scale(self.size)).projection.camera)
end

---The workflow's results, with the field, parameters, camera and seconds by stage.
---@return table
function Scene:report()
  local report = value.merge(self.workflow.report(self), {
    workflow = self.workflow_name, field = self.field:info(), params = value.copy(self.document.params),
    camera = self:camera(), size = value.copy(self.size),
  })
  report.timings = json.object(value.copy(self.timings))
  return report
end

---Writes what the file's extension asks for.
---@param path string
---@param opts? { size?: integer[] }
function Scene:export(path, opts)
  opts = options.check({ value.merge(declarations[4], { default = self.size }) }, opts, "export")
  export.writer(self.workflow, path)(self, path, value.map(opts.size, math.floor))
end

---Shows the scene in a window, until that is closed.
function Scene:show() require("eddyline.app").run(self) end

return Scene
