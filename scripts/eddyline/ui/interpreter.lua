-- Lua typed by the user, acting on the live scene. The window's console and `eddyline repl` both use it.
local command = require "eddyline.scene.command"
local help = require "eddyline.ui.help"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"

---@class eddyline.Console
---@field env table
---@field pending? string The lines so far of an unfinished statement.
---@field private write fun(text: string, is_error?: boolean)
local Console = {}
Console.__index = Console

---@param x any
---@param depth integer
---@return string
local function pretty(x, depth)
  if type(x) == "string" then return depth == 0 and x or value.show(x) end
  if type(x) ~= "table" or (getmetatable(x) or {}).__tostring then return tostring(x) end
  if depth == 3 then return "{...}" end
  local items, keys = {}, value.keys(x)
  for i = 1, math.min(#keys, 60) do
    items[i] = #keys == #x and pretty(x[i], depth + 1) or tostring(keys[i]) .. " = " .. pretty(x[keys[i]], depth + 1)
  end
  return #keys == 0 and "{}" or "{ " .. table.concat(items, ", ") .. (#keys > 60 and ", ... }" or " }")
end

---@param results table From table.pack.
---@param render fun(x: any, depth: integer): string
---@return string
local function join(results, render)
  local texts = {}
  for i = 1, results.n do texts[i] = render(results[i], 0) end
  return table.concat(texts, "\t")
end

---@param live fun(): eddyline.Scene?, eddyline.App?
---@param write fun(text: string, is_error?: boolean)
---@return eddyline.Console
function Console.new(live, write)
  local env = { ed = require "eddyline" }
  function env.print(...) write(join(table.pack(...), tostring)) end
  function env.help(x) write(help.about(x, (live()))) end
  setmetatable(env, {
    __index = function(_, name)
      local scene, app = live()
      return ({ scene = scene, field = scene and scene.field, app = app })[name] or _G[name]
    end,
  })
  return setmetatable({ env = env, write = write }, Console)
end

---Runs a line in the background, and calls `done` when it has ended, or needs more lines.
---@param line string
---@param done? fun(ok: boolean)
function Console:enter(line, done)
  done = done or function() end
  local text = (self.pending and self.pending .. "\n" or "") .. line
  local chunk, problem = load("return " .. text, "=console", "t", self.env)
  if not chunk then chunk, problem = load(text, "=console", "t", self.env) end
  self.pending = not chunk and problem:find("<eof>$") and text or nil
  if not chunk then
    if not self.pending then self.write(problem, true) end
    return done(self.pending ~= nil)
  end
  task.start("Running Lua", function()
    local results = table.pack(chunk())
    if results.n > 0 then self.write(join(results, pretty)) end
  end, function(ok, failure)
    if not ok then self.write(failure or "stopped", true) end
    done(ok)
  end)
end

---@param text string
---@return string[] names
---@return string typed The start of a name that the text ends with.
function Console:candidates(text)
  local quoted = text:match("[\"']([%w_:-]*)$")
  if quoted and select(2, text:gsub("[\"']", "")) % 2 == 1 then
    local scene = self.env.scene
    return text:find("set%s*%(?%s*.[%w_]*$") and scene and help.members(scene.params) or command.names(), quoted
  end
  local chain, typed = text:match("([%a_][%w_.]*)[.:]([%w_]*)$")
  if not chain then
    return value.keys(value.merge(_G, self.env, { scene = true, field = true, app = true })), text:match("[%w_]*$")
  end
  local holder = self.env
  for name in chain:gmatch("[^.]+") do holder = type(holder) == "table" and holder[name] or nil end
  return help.members(holder), typed
end

---@param text string What is before the cursor.
---@return string addition What all the matches go on with.
---@return string[] matches
function Console:complete(text)
  local names, typed = self:candidates(text)
  local matches, shared = {}, nil
  for _, name in ipairs(names) do
    if type(name) == "string" and name:sub(1, #typed) == typed then
      matches[#matches + 1], shared = name, shared or name
      while name:sub(1, #shared) ~= shared do shared = shared:sub(1, -2) end
    end
  end
  return (shared or ""):sub(#typed + 1), matches
end

return Console
