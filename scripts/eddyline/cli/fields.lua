-- The FIELD operands of a command line, and the flags that go with them.
local flags = require "eddyline.cli.flags"
local open = require "eddyline.open"
local value = require "eddyline.value"

local fields = {}

---@param text string
---@return string|string[]
local function split_names(text)
  local names = {}
  for name in (text .. ","):gmatch("([^,]*),") do names[#names + 1] = name end
  return (#names == 2 or #names == 3) and names or text
end

---@type eddyline.Declaration[]
fields.flags = value.map(open.options, function(declared)
  return value.merge(declared, { parse = declared[1] == "vector" and split_names or nil })
end)

---@param operands string[]
---@param given table
---@return eddyline.Field
function fields.open(operands, given)
  if #operands == 0 then flags.misuse("a field is missing: name a file, or a built-in such as @tornado") end
  return open.open(operands, flags.pick(given, open.options))
end

return fields
