-- The limit on memory.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local memory = {}

local UNITS = { [""] = 0, k = 10, m = 20, g = 30, t = 40 }
local LEAST, MOST = 8 << 20, 1 << 60

---@param size any
---@param name string For the error.
---@return integer bytes
function memory.parse(size, name)
  local number, unit = tostring(size):lower():match("^([%d.]+)%s*([kmgt]?)i?b?$")
  local bytes = type(size) == "number" and size or tonumber(number or "") and tonumber(number) * 2.0 ^ UNITS[unit]
  if not (bytes and (bytes == 0 or bytes >= LEAST and bytes <= MOST)) then
    errors.raise("%s must be a size of at least 8M, such as 128M or 8G, not %s", name, value.show(size))
  end
  return math.floor(bytes)
end

---Sets the most memory to take, and returns it. Time steps are then cached within it, large fields are read in slabs
---where that is possible, and what cannot fit is refused.
---@param size? number|string Bytes, or such as "128M"; 0 is no limit.
---@return integer bytes
function memory.limit(size) return native.memory(size ~= nil and memory.parse(size, "memory: the limit") or nil) end

---@param bytes number
---@return string
function memory.show(bytes)
  return bytes < 1 << 30 and ("%.0f MB"):format(bytes / (1 << 20)) or ("%.1f GB"):format(bytes / (1 << 30))
end

---Raises, with what would help, unless a time step of a grid can be held.
---@param info eddyline.FieldInfo
function memory.check_step(info)
  local limit, bytes = native.memory(), 12 * info.nodes
  local room = limit > 0 and limit or native.processor().memory
  if bytes <= room or not info.dims then return end
  errors.raise("%s: its %s nodes take %s, and %s %s; %sread less with --stride %d or --crop", info.name,
    table.concat(info.dims, " x "), memory.show(bytes), limit > 0 and "--memory allows" or "the machine has",
    memory.show(room), limit > 0 and "raise that, or " or "", math.ceil((3 * bytes / room) ^ (1 / info.dimensions)))
end

return memory
