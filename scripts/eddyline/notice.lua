-- Things that the user should know, but that end nothing.
local notice = {
  muted = false, -- on a rank whose notices the first one gives too
}

---Told of each notice; the window puts its status bar here.
---@type fun(text: string, is_error: boolean)?
notice.listener = nil

---@param text any
---@param is_error boolean
local function deliver(text, is_error)
  text = tostring(text):gsub("%s*%c+%s*", " ")
  if is_error or not notice.muted then
    io.stderr:write((is_error and "eddyline: " or "eddyline: note: ") .. text .. "\n")
  end
  notice.latest = { text, is_error } -- for a window that opens afterwards
  if notice.listener then notice.listener(text, is_error) end
end

---Tells the user something, on standard error and in the window.
---@param text string
function notice.post(text) deliver(text, false) end

---@param text string
function notice.error(text) deliver(text, true) end

return notice
