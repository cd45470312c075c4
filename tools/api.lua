-- Prints docs/api.md from the annotations in the source. `make docs` runs it.
local annotations = require "eddyline.base.annotations"
local public = dofile((arg[0]:match(".*/") or "") .. "public.lua")
local value = require "eddyline.base.value"

local types = annotations.types()

---@param kind string
---@return string
local function code(kind) return "`" .. kind:gsub("eddyline%.", "") .. "`" end

---@param tag eddyline.Tag
---@param label? string
local function print_tag(tag, label)
  local name = tag.name and ("`%s%s` "):format(tag.name, tag.optional and "?" or "") or ""
  print(("- %s%s%s%s"):format(label or "", name, code(tag.type), tag.text ~= "" and ": " .. tag.text or ""))
end

---@param entry eddyline.Entry
local function print_entry(entry)
  local note, tag = entry.note, entry.tag
  if tag then
    local shared = not entry.name:find("[.:]" .. tag.name .. "$")
    return print(("\n**`%s`** %s"):format(entry.name,
      shared and ("As `%s`."):format(tag.name) or code(tag.type) .. " " .. tag.text):gsub(" $", "") .. "")
  end
  local names = value.map(note.params, function(param) return param.name end)
  print(("\n**`%s(%s)`** %s"):format(entry.name, table.concat(names, ", "), note.text):gsub(" $", "") .. "")
  if note.params[1] or note.returns[1] then print "" end
  for _, param in ipairs(note.params) do print_tag(param) end
  for _, result in ipairs(note.returns) do print_tag(result, "→ ") end
end

---@param name string
---@param with_methods? boolean
local function print_fields(name, with_methods)
  local first = true
  for _, field in ipairs(types[name].fields) do
    if with_methods or not field.type:find("^fun%(self") then
      if first then print "" end
      first = print_tag(field)
    end
  end
end

print [[
# Lua API

`make docs` writes this page from the annotations in the source. [Lua](lua.md) is the overview. What is listed here
keeps working in later releases, and anything else that can be reached is private. `?` marks what may be left out.]]
local entries, holder = public.entries(), nil
for _, entry in ipairs(entries) do
  if entry.holder ~= holder then
    holder = entry.holder
    print("\n## " .. holder)
    if value.find(public.classes, holder) then print_fields("eddyline." .. holder) end
  end
  print_entry(entry)
end
print "\n## Types"
for _, name in ipairs(public.types(entries)) do
  local note, short = types[name], name:match("%w+$")
  if not value.find(public.classes, short) then
    local kind = note.alias and code(note.type) or note.parent and "A " .. code(note.parent) .. "." or ""
    print((("\n**`%s`** %s %s"):format(short, kind, note.text):gsub("  ", " "):gsub(" +$", "")))
    print_fields(name, true)
  end
end
