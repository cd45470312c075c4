-- Raising and reporting errors. Ours carry no position; a report adds the place in the user's script.
local own_source = "@" .. require("eddyline.native").script_folder .. "/eddyline/"

local errors = { own_source = own_source }

local last_located -- so that a message passed on from one handler to the next gains no second place

---Raises a formatted message. Whoever reports it adds the place in the user's script.
---@param format string
---@param ... any
function errors.raise(format, ...) error(format:format(...), 0) end

---@param a string
---@param b string
---@return integer edits Insertions, deletions, changes and swaps of neighbours.
local function edit_distance(a, b)
  local before, previous = {}, {}
  for j = 0, #b do previous[j] = j end
  for i = 1, #a do
    local row = { [0] = i }
    for j = 1, #b do
      row[j] = math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a:byte(i) == b:byte(j) and 0 or 1))
      if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
        row[j] = math.min(row[j], before[j - 2] + 1)
      end
    end
    before, previous = previous, row
  end
  return previous[#b]
end

---What to add to a message about an unknown name: the nearest known one, and all of them if that is far off.
---@param name any
---@param known string[]
---@return string
function errors.hint(name, known)
  name = tostring(name):sub(1, 60):lower()
  local nearest, least = nil, math.huge
  for _, candidate in ipairs(known) do
    local distance = edit_distance(name, candidate:lower())
    if #name > 2 and candidate:lower():find(name, 1, true) then distance = math.min(distance, 1.5) end
    if distance < least then nearest, least = candidate, distance end
  end
  if not nearest then return "there are none" end
  if least <= math.max(2, #name / 3) or #known > 32 then return ('did you mean "%s"?'):format(nearest) end
  return "choose from " .. table.concat(known, ", ")
end

---Marks a message as having its place already.
---@param message string
---@return string
function errors.located(message)
  last_located = message
  return message
end

---If Lua itself stumbled in a function of ours, that is most likely over an argument of the wrong type.
---@param message string
---@param thread thread
---@param level integer Of the function that the user called, as this one's caller sees it.
---@return string
local function explained(message, thread, level)
  if not (message:find("%.lua:%d+: attempt to ") or message:find("%.lua:%d+: bad argument ")) then return message end
  level = level + (thread == coroutine.running() and 1 or 0)
  local frame, arguments = debug.getinfo(thread, level, "Sfu"), {}
  if not frame or frame.source:sub(1, #own_source) ~= own_source then return message end
  for i = 1, frame.nparams do
    local name, given = debug.getlocal(thread, level, i)
    arguments[name] = given
  end
  return require("eddyline.base.annotations").blame(frame.func, arguments) or message
end

---A message handler for xpcall: the message, with the file and line of the innermost user code.
---@param problem any
---@param thread? thread Where it was raised, if not in the running one.
---@return string
function errors.locate(problem, thread)
  local message = tostring(problem)
  if message == last_located then return message end
  for level = thread and 0 or 2, 200 do
    local frame = debug.getinfo(thread or coroutine.running(), level, "Sl")
    if not frame then break end
    if frame.currentline > 0 and frame.source:sub(1, #own_source) ~= own_source then
      -- Lua shortens long paths in its own messages; the whole path is what an editor can open.
      local file = frame.source:match("^[@=](.*)") or frame.short_src
      if message:sub(1, #frame.short_src + 1) == frame.short_src .. ":" then
        return file .. message:sub(#frame.short_src + 1)
      end
      if message:sub(1, #file + 1) == file .. ":" then return message end
      message = explained(message, thread or coroutine.running(), level - 1)
      return ("%s:%d: %s"):format(file, frame.currentline, message)
    end
  end
  return message
end

return errors
