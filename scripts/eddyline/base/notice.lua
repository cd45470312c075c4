-- Things that the user should know, but that end nothing.
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local notice = {
  muted = false, -- on a rank whose notices the first one gives too
  writes = true, -- to standard error; a library's host may take them through the listener alone
}

---Told of each notice; the window puts its status bar here.
---@type fun(text: string, is_error: boolean)?
notice.listener = nil

---Writes a line to standard error. Names in it may come from files, so control characters are taken out.
---@param text string
function notice.write(text)
  native.progress_clear()
  io.stderr:write("eddyline: " .. value.printable(text, true) .. "\n")
end

---@param text any
---@param is_error boolean
local function deliver(text, is_error)
  text = value.printable((tostring(text):gsub("%s*%c+%s*", " ")))
  if notice.writes and (is_error or not notice.muted) then notice.write((is_error and "" or "note: ") .. text) end
  notice.latest = { text, is_error } -- for a window that opens afterwards
  if notice.listener then notice.listener(text, is_error) end
end

---Tells the user something, on standard error and in the window.
---@param text string
function notice.post(text) deliver(text, false) end

---@param text string
function notice.error(text) deliver(text, true) end

return notice
