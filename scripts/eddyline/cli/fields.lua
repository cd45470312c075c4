-- The FIELD operands of a command line, and the flags that go with them.
local flags = require "eddyline.cli.flags"
local open = require "eddyline.open"
local options = require "eddyline.options"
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

---The flags that a workflow leaves free; its own parameters keep their names.
---@param params eddyline.Declaration[]
---@return eddyline.Declaration[]
function fields.flags_beside(params)
  local free, taken = {}, options.names(params)
  for _, declared in ipairs(fields.flags) do
    free[#free + 1] = not value.find(taken, declared[1]) and declared or nil
  end
  return free
end

---@param operands string[]
---@param given table
---@param params? eddyline.Declaration[] Whose values are in `given` too.
---@return eddyline.Field
function fields.open(operands, given, params)
  if #operands == 0 then flags.misuse("a field is missing: name a file, or a built-in such as @tornado") end
  return open.open(operands, flags.pick(given, fields.flags_beside(params or {})))
end

return fields
