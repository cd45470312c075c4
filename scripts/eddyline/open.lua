-- Opening files and built-in flows.
local errors = require "eddyline.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.options"
local path = require "eddyline.path"
local script = require "eddyline.script"
local value = require "eddyline.value"

local open = {}

local opened = setmetatable({}, { __mode = "k" })

---@type eddyline.Declaration[]
open.options = {
  { "vector", type = "any", meta = "NAME[,NAME[,NAME]]", help = "the velocity's name, or its components' names" },
  { "bounds", type = "numbers", length = 6, meta = "X0,X1,Y0,Y1,Z0,Z1",
    help = "the box of a file that has no coordinates" },
}

---@param text any
---@param name string
---@param most number
---@return string[]
local function text_list(text, name, most)
  local list = type(text) == "string" and { text } or text
  local fits = type(list) == "table" and #list >= 1 and #list <= most
  for i = 1, fits and #list or 0 do fits = fits and type(list[i]) == "string" end
  if not fits then errors.raise("open: %s must be a name or a list of names, not %s", name, value.show(text)) end
  return table.move(list, 1, #list, 1, {})
end

---@param text string Such as "@tornado:200".
---@param opts table
---@return eddyline.Field
local function open_builtin(text, opts)
  local name, nodes = text:match("^(@[^:]*):?(.*)")
  local names = value.map(native.builtins, function(flow) return "@" .. flow.name end)
  local index = value.find(names, name)
  if not index then errors.raise("there is no built-in flow %s; %s", value.show(name), errors.hint(name, names)) end
  if opts.bounds or (opts.vector or "velocity") ~= "velocity" then errors.raise("%s takes no reader options", name) end
  if nodes == "" then return native.builtin(index, 0) end
  local resolution = { type = "integer", min = 2, max = 1 << 22 }
  return native.builtin(index, options.check_one(resolution, tonumber(nodes) or nodes, "the resolution of " .. name))
end

---Opens a file, several files that make one field (components, or time steps), or a built-in such as "@abc".
---@param files string|string[]
---@param opts? { vector?: string|string[], bounds?: number[] }
---@return eddyline.Field
function open.open(files, opts)
  files = text_list(files, "the field", math.huge)
  opts = options.check(open.options, opts, "open")
  local builtin = files[1]:find("^@") and #files == 1
  local source = value.merge(value.copy(opts), { files = builtin and files or value.map(files, path.absolute) })
  -- A script that is loaded again keeps its data.
  for earlier in pairs(script.reloading and opened or {}) do
    if value.equal(field_module.source(earlier), source) and pcall(native.sample, earlier, 0, 0, 0, 0) then
      return earlier
    end
  end
  local field
  if builtin then
    field = open_builtin(files[1], opts)
  else
    field = native.open(files, opts.vector ~= nil and text_list(opts.vector, "vector", 3) or {}, opts)
  end
  local name = files[1]:match("[^/]*$") .. (#files > 1 and (" and %d more"):format(#files - 1) or "")
  opened[field] = true
  return field_module.adopt(field, name, source)
end

return open
