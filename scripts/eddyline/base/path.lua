-- File names, and where Eddyline keeps the user's files.
local files = require("eddyline.native").files

local path = {}

---@param name string
---@return string
function path.folder(name) return name:match("^(.+)/[^/]*$") or name:match("^/") or "." end

---@param name string
---@return string
function path.base(name) return name:match("[^/]*$") end

---@param name string
---@return string extension In lower case, without the dot.
function path.extension(name) return (name:match("%.([^./]+)$") or ""):lower() end

---@param folder string
---@param name string Stays as it is, if it is absolute.
---@return string
function path.join(folder, name) return name:find("^/") and name or (folder == "/" and "" or folder) .. "/" .. name end

---With the links among its folders resolved. The file itself need not exist, and may be a link.
---@param name string
---@return string
function path.absolute(name)
  return path.join(files.real_path(path.folder(name)) or path.folder(name), path.base(name))
end

---The way to `target` from the folder of the file `from`, or of the file that it links to.
---@param target string
---@param from string
---@return string
function path.relative(target, from)
  local here, there = (files.real_path(from) or path.absolute(from)):match("^.*/"), path.absolute(target)
  local shared = here
  while there:sub(1, #shared) ~= shared do shared = shared:match("^(.*/).+/$") or shared:match("^(/).+") or "" end
  local way = here:sub(#shared + 1):gsub("[^/]+", "..") .. there:sub(#shared + 1)
  return way:find("^@") and "./" .. way or way
end

---@param kind "CONFIG"|"STATE"
---@param name string
---@return string
function path.user(kind, name)
  local home = os.getenv("XDG_" .. kind .. "_HOME") or ""
  if not home:find("^/") then
    home = (os.getenv("HOME") or "") .. (kind == "CONFIG" and "/.config" or "/.local/state")
  end
  return home .. "/eddyline/" .. name
end

---Makes a folder, and those above it.
---@param folder string
---@param open? boolean Others may read it, as far as the umask says.
---@return boolean exists
function path.make_folders(folder, open)
  return files.kind(folder) == "folder"
    or (path.folder(folder) ~= folder and path.make_folders(path.folder(folder), open)
    and files.make_folder(folder, open))
end

return path
