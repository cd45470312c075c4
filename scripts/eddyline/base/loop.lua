-- The one event loop, which the window and the terminal share. It sleeps until something happens.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local script = require "eddyline.base.script"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"

---@class eddyline.Service
---@field tick fun(self: eddyline.Service): number? Does what is due; returns the seconds until more is.
---@field interrupt fun(self: eddyline.Service) Ctrl-C came, with no task to stop.
---@field wait? fun(self: eddyline.Service, seconds: number) Sleeps in place of the loop; negative is no limit.

local loop = {}

---@type eddyline.Service[]
local services = {}
local running = false

---Stops the work that the user can see.
---@return boolean stopped
function loop.stop_tasks()
  local listed = task.listed()
  for _, one in ipairs(listed) do one:cancel() end
  return #listed > 0
end

---@param service eddyline.Service
function loop.leave(service) table.remove(services, value.find(services, service)) end

---@return number seconds
local function turn()
  native.begin_slice()
  if native.interrupted() and not loop.stop_tasks() then services[1]:interrupt() end
  if native.files.changed() then script.reload_changed() end
  task.pump()
  local timeout = math.huge
  for _, service in ipairs(value.merge(services)) do timeout = math.min(timeout, service:tick() or math.huge) end
  return math.min(timeout, task.timeout())
end

---Adds a service, and runs the loop until none is left, unless it is running already.
---@param service eddyline.Service
function loop.join(service)
  services[#services + 1] = service
  if running then return end
  running = true
  local _ <close> = value.defer(function() running = false end)
  native.guard(errors.own_source)
  script.watch()
  while #services > 0 do
    local timeout = turn()
    timeout = timeout == math.huge and -1 or math.max(timeout, 0)
    local last = services[#services] -- the window, if there is one
    if last and last.wait then last:wait(timeout) elseif last then native.sleep(timeout) end
  end
end

return loop
