-- The Lua side of libeddyline: what eddyline_run, eddyline_call and eddyline_picture do.
local Scene = require "eddyline.scene"
local ed = require "eddyline"
local errors = require "eddyline.base.errors"
local export = require "eddyline.export"
local notice = require "eddyline.base.notice"
local value = require "eddyline.base.value"

local library = {}

-- The process is the host's, so a script may neither end it nor change its locale.
local setlocale = os.setlocale
rawset(os, "exit", function() errors.raise("os.exit would end the program that Eddyline is a guest in") end)
rawset(os, "setlocale", function(locale, category)
  if locale ~= nil then errors.raise("os.setlocale would change the program that Eddyline is a guest in") end
  return setlocale(nil, category)
end)

---@param send fun(text: string) Gets each notice, in place of standard error.
function library.send_notices(send)
  notice.listener = send
  notice.writes = false
end

---@param ok boolean
---@param ... any The results, or the message.
---@return any ...
local function results_or_raise(ok, ...)
  if not ok then error((...), 0) end
  return ...
end

---@param source string
---@param ... any
---@return any ...
function library.run(source, ...)
  local chunk, problem = load(source, "=script", "t")
  if not chunk then error(problem, 0) end
  return results_or_raise(xpcall(chunk, errors.locate, ...))
end

-- It stands in for the line of a user's script, so that an argument of the wrong type is explained as it is there.
local call_as_user = assert(load("local callee = ...; return table.pack(callee(select(2, ...)))", "=host"))

---@param callee any
---@param ... any
---@return any ...
function library.apply(callee, ...)
  local is_callable = type(callee) == "function" or type(callee) == "table" and (getmetatable(callee) or {}).__call
  if not is_callable then errors.raise("%s cannot be called", value.show(callee)) end
  local ok, results = xpcall(call_as_user, errors.locate, callee, ...)
  if not ok then error((results:gsub("^host:1: ", "")), 0) end
  return table.unpack(results, 1, results.n)
end

---@param holder any A module, or a class.
---@return string[] names
local function public_names(holder)
  local names = {}
  for name in pairs(type(holder) == "table" and holder or {}) do
    if type(name) == "string" and not name:find("^__") then names[#names + 1] = name end
  end
  table.sort(names)
  return names
end

---@param name string Such as "array.range".
---@return any
local function find_member(name)
  ---@type any
  local found = ed
  local place = "eddyline"
  for key in (name .. "."):gmatch("(.-)%.") do
    if type(found) ~= "table" or found[key] == nil then
      errors.raise('%s has no "%s"; %s', place, key, errors.hint(key, public_names(found)))
    end
    found = found[key]
    place = place .. "." .. key
  end
  return found
end

---@param object any
---@param name string
---@return any
local function find_method(object, name)
  if type(object) ~= "table" and type(object) ~= "userdata" then
    errors.raise(":%s needs an object as its first argument, not %s", name, value.show(object))
  end
  if object[name] == nil then
    errors.raise('there is no method "%s"; %s', name, errors.hint(name, public_names(getmetatable(object))))
  end
  return object[name]
end

---@param name string A function of the public module, or a colon and a method of the first argument.
---@param ... any
---@return any ...
function library.call(name, ...)
  local method = name:match("^:(.*)")
  if method then return library.apply(find_method((...), method), ...) end
  return library.apply(find_member(name), ...)
end

---@param subject any A scene or an image.
---@param width integer
---@param height integer
---@return eddyline.Image
function library.picture(subject, width, height)
  local has_size = width ~= 0 or height ~= 0
  if value.type(subject) == "eddyline.Image" then
    if has_size then errors.raise("picture: an image has its own size; give 0 for the width and the height") end
    return subject
  end
  if getmetatable(subject) ~= Scene then
    errors.raise("picture: the subject must be a scene or an image, not %s", value.show(subject))
  end
  return library.apply(export.picture, subject, { size = has_size and { width, height } or nil })
end

return library
