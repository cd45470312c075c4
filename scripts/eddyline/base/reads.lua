-- The files that the user's scripts read: modules, other scripts, tables and fields. A result that depends on a script
-- depends on those too.
local errors = require "eddyline.base.errors"
local files = require("eddyline.native").files
local path = require "eddyline.base.path"

local reads = {}

---By the absolute path of a Lua file, the files that its code has read.
---@type table<string, table<string, boolean>>
local by_reader = {}

local OWN = errors.own_source

---Notes that the innermost of the user's scripts on the stack reads a file.
---@param name any
function reads.note(name)
  if type(name) ~= "string" or name:find("%z") or ("@" .. name):sub(1, #OWN) == OWN then return end
  for level = 2, 200 do
    local frame = debug.getinfo(level, "S")
    if not frame then return end
    if frame.source:find("^@") and frame.source:sub(1, #OWN) ~= OWN then
      if files.kind(name) ~= "file" then return end
      local reader = path.absolute(frame.source:sub(2))
      by_reader[reader] = by_reader[reader] or {}
      by_reader[reader][path.absolute(name)] = true
      return
    end
  end
end

---Some scripts, and all that they have read, directly or through other scripts.
---@param scripts string[] Absolute paths.
---@return table<string, boolean>
function reads.closure(scripts)
  local found, waiting = {}, table.move(scripts, 1, #scripts, 1, {})
  while #waiting > 0 do
    local name = table.remove(waiting)
    if not found[name] then
      found[name] = true
      for other in pairs(by_reader[name] or {}) do waiting[#waiting + 1] = other end
    end
  end
  return found
end

---@param owner table
---@param key string Of a function whose first argument is a file to read.
local function observe(owner, key)
  local original = owner[key]
  owner[key] = function(name, ...)
    local mode = key == "open" and ... or "r"
    if mode == "r" or mode == "rb" then reads.note(name) end
    return original(name, ...)
  end
end

local observing = false

---From now on, what scripts read through Lua's own functions is noted.
function reads.start()
  if observing then return end
  observing = true
  observe(_G, "dofile")
  observe(_G, "loadfile")
  observe(io, "open")
  observe(io, "lines")
  observe(io, "input")
  table.insert(package.searchers, 2, function(module) reads.note((package.searchpath(module, package.path))) end)
end

return reads
