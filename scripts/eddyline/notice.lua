-- Things that the user should know, but that stop nothing.
local notice = {}

---Told of each notice; the window puts its status bar here.
---@type fun(text: string)?
notice.listener = nil

---Tells the user something, on standard error and in the window.
---@param text string
function notice.post(text)
  text = tostring(text):gsub("%c", " ")
  io.stderr:write("eddyline: note: ", text, "\n")
  if notice.listener then notice.listener(text) end
end

return notice
