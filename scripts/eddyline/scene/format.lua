-- Which format a stored scene is in. One that an earlier release can open keeps that release's number.
local value = require "eddyline.base.value"

local format = { LATEST = 2 }

---The keys that format 1 does not have: at the top of a scene, and in its `field`.
local NEW_KEYS = { "layers", "dpi", "font_size", "compare", "panels" }
local NEW_FIELD_KEYS = { "level", "recipe" }
local NEW_COMMANDS = "^layer:"

---@param part table?
---@param keys string[]
---@return boolean
local function has_any(part, keys)
  for _, key in ipairs(keys) do
    if part and part[key] ~= nil then return true end
  end
  return false
end

---@param layout table?
---@return boolean
local function has_transect_pane(layout) return value.find((layout or {}).panes or {}, "transect") ~= nil end

---@param step { run: string, args: table? }
---@return boolean
local function uses_transect(step)
  local args = step.args or {}
  return step.run:find("^transect:") ~= nil or step.run == "pane:toggle" and args.name == "transect"
end

---@param stored table A scene, as it is written.
---@return integer
function format.needed_by(stored)
  if type(stored.size) == "string" then return 2 end
  if has_any(stored, NEW_KEYS) or has_any(stored.start, NEW_KEYS) or has_any(stored.field, NEW_FIELD_KEYS) then
    return 2
  end
  if has_transect_pane(stored.layout) or has_transect_pane((stored.start or {}).layout) then return 2 end
  for _, step in ipairs(stored.commands or {}) do
    if step.run:find(NEW_COMMANDS) or uses_transect(step) then return 2 end
  end
  return 1
end

return format
