-- Which command a key or gesture runs.
local keymap = {}

---@type table<string, string>
local bound = {}

---@param bindings table<string, string> Such as { ["shift+drag"] = "camera:pan" }.
function keymap.add(bindings)
  for gesture, name in pairs(bindings) do bound[gesture] = name end
end

---@param gesture string
---@return string?
function keymap.get(gesture) return bound[gesture] end

return keymap
