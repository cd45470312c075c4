-- Background work. A task is a coroutine in which the engine's long calls run on other threads, and a
-- user's loops are paused now and then, so that the window keeps answering.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local progress = require "eddyline.base.progress"
local value = require "eddyline.base.value"

---@class eddyline.Task
---@field label? string Shown in the status bar; a task without one is not listed there, or stopped by Escape.
---@field started number
---@field fraction? number Set by task.progress.
---@field package thread thread
---@field package job? userdata
---@field package wakes? number
---@field package finish? fun(ok: boolean, result: any)
local Task = {}
Task.__index = Task

local task = {}

---@type eddyline.Task[]
local tasks = {}
local abandoned = {} -- cancelled jobs, kept until they end, since collecting one would wait for it

---@param self eddyline.Task
---@param ok boolean
---@param result any
local function conclude(self, ok, result)
  table.remove(tasks, value.find(tasks, self))
  coroutine.close(self.thread)
  if self.finish then self.finish(ok, result) end
end

---@param self eddyline.Task
local function step(self)
  native.begin_slice(self.thread)
  local ok, result = coroutine.resume(self.thread)
  native.begin_slice()
  if not ok then return conclude(self, false, errors.locate(result, self.thread)) end
  if coroutine.status(self.thread) == "dead" then return conclude(self, true, result) end
  self.job = value.type(result) == "eddyline.Job" and result or nil
  self.wakes = type(result) == "number" and result or nil
end

---@param label string?
---@param work fun(): any
---@param finish? fun(ok: boolean, result: any)
---@return eddyline.Task
local function enlist(label, work, finish)
  local self =
    setmetatable({ label = label, started = native.clock(), thread = coroutine.create(work), finish = finish }, Task)
  tasks[#tasks + 1] = self
  return self
end

---Runs `work` until it first has to wait. `finish` gets its result or its error; nil, if it was cancelled.
---@param label string?
---@param work fun(): any
---@param finish? fun(ok: boolean, result: any)
---@return eddyline.Task? running Nil if it has ended already.
function task.start(label, work, finish)
  local self = enlist(label, work, finish)
  native.make_background(self.thread)
  step(self)
  return value.find(tasks, self) and self or nil
end

---Has brief `work` done in one piece, as soon as the running task waits for something else.
---@param work fun()
---@return fun() ensure Does it now unless it has succeeded, so that its error reaches the caller.
function task.meanwhile(work)
  local done = false
  local function ensure()
    if not done then work() end
    done = true
  end
  if task.current() then enlist(nil, ensure) end
  return ensure
end

function Task:cancel()
  if not value.find(tasks, self) or coroutine.status(self.thread) ~= "suspended" then return end
  if self.job then
    self.job:cancel()
    abandoned[self.job] = true
  end
  conclude(self, false, nil)
end

---@return number? fraction Nil when unknown.
function Task:progress()
  local fraction = self.fraction or self.job and select(2, self.job:poll())
  return fraction and fraction > 0 and fraction or nil
end

---Continues each task that can.
function task.pump()
  for _, one in ipairs(value.merge(tasks)) do
    local ready = one.job and one.job:poll() or not one.job and (one.wakes or 0) <= native.clock()
    if ready and value.find(tasks, one) and coroutine.status(one.thread) == "suspended" then step(one) end
  end
  for job in pairs(abandoned) do abandoned[job] = not job:poll() or nil end
end

---@return number seconds Until a task can continue without a job ending first.
function task.timeout()
  local soonest = math.huge
  for _, one in ipairs(tasks) do
    if not one.job then soonest = math.min(soonest, (one.wakes or 0) - native.clock()) end
  end
  return soonest
end

---@return eddyline.Task[] tasks Those with a label, oldest first.
function task.listed()
  local listed = {}
  for _, one in ipairs(tasks) do listed[#listed + 1] = one.label and one or nil end
  return listed
end

---@return eddyline.Task?
function task.current()
  for _, one in ipairs(tasks) do
    if one.thread == coroutine.running() then return one end
  end
end

---Lets other work go on for a while. Outside a task it returns at once.
---@param seconds number
function task.pause(seconds)
  if task.current() and coroutine.isyieldable() then coroutine.yield(native.clock() + seconds) end
end

---Tells the status bar, or the terminal, how far the running work has come.
---@param fraction number
function task.progress(fraction)
  if task.current() then task.current().fraction = fraction end
  progress.set(fraction)
end

return task
