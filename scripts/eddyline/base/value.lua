-- Plain Lua data: copying, comparing and describing it.
local value = {}

local UNIQUE = {}

---Makes a table equal only to itself, as one must be that a stage gives and that leads back to itself.
---@generic T
---@param made T
---@return T
function value.unique(made)
  if (getmetatable(made) or UNIQUE) ~= UNIQUE then error("value.unique takes a plain table, not an object", 2) end
  return setmetatable(made, UNIQUE)
end

---A deep copy of tables; anything else is shared.
---@generic T
---@param original T
---@return T
function value.copy(original)
  if type(original) ~= "table" then return original end
  local copy = {}
  for key, item in pairs(original) do copy[key] = value.copy(item) end
  return copy
end

---Whether two values are the same, tables by their content.
---@param a any
---@param b any
---@return boolean
function value.equal(a, b)
  if rawequal(a, b) then return true end
  if type(a) ~= "table" or type(b) ~= "table" or getmetatable(a) == UNIQUE then return a ~= a and b ~= b end
  for key, item in pairs(a) do
    if not value.equal(item, b[key]) then return false end
  end
  for key in pairs(b) do
    if a[key] == nil then return false end
  end
  return true
end

---Makes `new` use the tables of `old` that are the same as its own, and in the same place. Neither may change later.
---@generic T
---@param new T
---@param old any
---@return T shared `old` itself, if all is the same.
function value.share(new, old)
  if type(new) ~= "table" or type(old) ~= "table" or rawequal(new, old) or getmetatable(new) then return new end
  local same = true
  for key, item in pairs(new) do
    item = value.share(item, old[key])
    new[key] = item
    same = same and rawequal(item, old[key])
      and (type(item) ~= "number" or math.type(item) == math.type(old[key]) and 1 / item == 1 / old[key])
  end
  for key in pairs(old) do same = same and new[key] ~= nil end
  return same and old or new
end

---A new table with the entries of all the arguments; later ones win, and nil is skipped.
---@param ... table?
---@return table
function value.merge(...)
  local merged = {}
  for i = 1, select("#", ...) do
    for key, item in pairs(select(i, ...) or {}) do merged[key] = item end
  end
  return merged
end

---The keys of a table.
---@param map table
---@return any[] keys Sorted as text.
function value.keys(map)
  local keys = {}
  for key in pairs(map) do keys[#keys + 1] = key end
  table.sort(keys, function(a, b) return tostring(a) < tostring(b) end)
  return keys
end

---Where an item is in a list, if it is.
---@param list any[]
---@param wanted any
---@return integer?
function value.find(list, wanted)
  for i, item in ipairs(list) do
    if item == wanted then return i end
  end
end

---A new list of what `change` gives for each item.
---@generic T, U
---@param list T[]
---@param change fun(item: T, index: integer): U
---@return U[]
function value.map(list, change)
  local changed = {}
  for i, item in ipairs(list) do changed[i] = change(item, i) end
  return changed
end

---The nearest number to `x` from `low` to `high`.
---@param x number
---@param low number
---@param high number
---@return number
function value.clamp(x, low, high) return math.max(low, math.min(high, x)) end

---From 0 to 1 as `t` goes, but at rest at both ends.
---@param t number
---@return number
function value.smoothstep(t) return t * t * (3 - 2 * t) end

---@param x any
---@return boolean
function value.is_finite(x) return type(x) == "number" and x - x == 0 end

---For `local _ <close> = value.defer(f)`: calls `action` however the block is left.
---@param action function
---@return table
function value.defer(action) return setmetatable({}, { __close = function() action() end }) end

---The engine's name for a userdata's type, such as "eddyline.Field"; else Lua's.
---@param x any
---@return string
function value.type(x) return type(x) == "userdata" and (getmetatable(x) or {}).__name or type(x) end

---@param character string A byte past ASCII, and the continuation bytes after it.
---@return string?
local function without_c1_controls(character)
  if not utf8.len(character) then return (character:gsub("[\128-\159]", "?")) end
  if utf8.codepoint(character) < 0xa0 then return "?" end
end

---Text that cannot drive a terminal: every control character becomes a question mark, in UTF-8 or as a lone byte.
---@param text string
---@param keep_lines? boolean Leaves tabs and line feeds.
---@return string
function value.printable(text, keep_lines)
  text = text:gsub(keep_lines and "[\0-\8\11-\31\127]" or "[\0-\31\127]", "?")
  return (text:gsub("[\128-\255][\128-\191]*", without_c1_controls))
end

---A short one-line rendering, for messages.
---@param x any
---@param depth? integer
---@return string
function value.show(x, depth)
  if type(x) == "string" then return '"' .. value.printable(x:sub(1, 80)) .. (#x > 80 and '..."' or '"') end
  if type(x) == "number" then
    return x ~= x and "nan" or math.type(x) == "integer" and tostring(x) or ("%g"):format(x)
  end
  if type(x) == "boolean" or x == nil then return tostring(x) end
  if type(x) ~= "table" or depth == 2 or (x[1] == nil and next(x)) then return "a " .. value.type(x) end
  local items = {}
  for i = 1, math.min(#x, 6) do items[i] = value.show(x[i], (depth or 0) + 1) end
  return "{" .. table.concat(items, ", ") .. (#x > 6 and ", ...}" or "}")
end

return value
