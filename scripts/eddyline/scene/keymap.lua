-- Which command a key or gesture runs.
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local registry = require "eddyline.base.registry"
local value = require "eddyline.base.value"

---A command's name; or the name and arguments; or false, for nothing.
---@alias eddyline.Binding string|{ run: string, args?: table, help?: string }|false

local keymap = {}

local bound = registry.new()

local MODIFIERS = { "ctrl", "alt", "shift" }
local NAMES = {}
for name in ([[click double-click middle-click right-click drag middle-drag right-drag wheel hover space tab return
  escape backspace delete insert home end pageup pagedown left right up down
  f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 f11 f12]]):gmatch("%S+") do
  NAMES[#NAMES + 1] = name
end

---A gesture in its normal spelling: modifiers, a key or a gesture's name, and optionally @ and a layer's name.
---@package
---@param gesture string
---@return string
function keymap.normalize(gesture)
  options.check_one({ type = "string" }, gesture, "a key or gesture")
  local rest, layer = gesture:match("^(.+)(@.+)$")
  local held = {}
  rest = (rest or gesture):lower():gsub("(%a+)%+", function(modifier)
    if #modifier == 1 then held.letter, modifier = modifier, nil end
    held[modifier and options.check_one({ type = "choice", choices = MODIFIERS }, modifier,
      "the modifier in " .. gesture) or "none"] = true
    return ""
  end)
  if utf8.len(rest) ~= 1 then
    options.check_one({ type = "choice", choices = NAMES }, rest, "the key in " .. gesture)
  end
  return keymap.spell(held, rest, held.letter) .. (layer or "")
end

---@package
---@param held { ctrl?: boolean, alt?: boolean, shift?: boolean }
---@param name string
---@param letter? string Of a key that is held during a gesture of the pointer.
---@return string
function keymap.spell(held, name, letter)
  return (held.ctrl and "ctrl+" or "") .. (held.alt and "alt+" or "") .. (held.shift and "shift+" or "")
    .. (letter and letter .. "+" or "") .. name
end

local binding_keys =
  { { "run", type = "string", required = true }, { "args", type = "table" }, { "help", type = "string" } }

---@package
---@param bindings table<string, eddyline.Binding>
---@return table<string, table|false> checked By gesture in its normal spelling.
function keymap.check(bindings)
  if type(bindings) ~= "table" then errors.raise("bindings must be a table, not %s", value.show(bindings)) end
  local checked = {}
  for gesture, binding in pairs(bindings) do
    checked[keymap.normalize(gesture)] = binding and options.check(binding_keys,
      type(binding) == "string" and { run = binding } or binding, "the binding of " .. gesture, "key")
  end
  return checked
end

---Binds keys and gestures, such as { g = "camera:reset", ["ctrl+drag"] = "lasso", ["click@lines"] = "view:select" }.
---@param bindings table<string, eddyline.Binding>
---@param workflow? string They hold only in this one.
function keymap.add(bindings, workflow)
  local prefix = workflow and options.check_one({ type = "string" }, workflow, "keymap.add: the workflow") .. "\n" or ""
  for gesture, binding in pairs(keymap.check(bindings)) do bound:set(prefix .. gesture, binding) end
end

---Whether a gesture is one of the pointer's, and not a key.
---@package
---@param gesture string In its normal spelling.
---@return boolean
function keymap.is_pointer(gesture)
  local name = gesture:match("^(.+)@.") or gesture
  return value.find({ "click", "drag", "wheel", "hover" }, name:match("%a*$")) ~= nil
end

---Binds the key that switches the window to a workflow.
---@package
---@param key string
---@param workflow string
function keymap.add_switch(key, workflow)
  if keymap.is_pointer(keymap.normalize(key)) then
    errors.raise('the key of the workflow %s must be a key such as "ctrl+7", not %s', workflow, value.show(key))
  end
  keymap.add { [key] = { run = "window:workflow", args = { name = workflow }, help = "Switch to " .. workflow } }
end

---@param name string
---@return boolean
local function is_ours(name) return (bound:owner(name) or ""):find("^eddyline%.") ~= nil end

---All bindings in force. The scene's own come first, then the user's; and a workflow's before general ones.
---@param scene? eddyline.Scene Without one, those of `view`.
---@return table<string, { run: string, args?: table, help?: string }>
function keymap.all(scene)
  local all, prefix = {}, (scene and scene.workflow_name or "view") .. "\n"
  for _, name in ipairs(bound:names()) do
    if not name:find("\n") then all[name] = bound:get(name) or nil end
  end
  for _, name in ipairs(bound:names()) do
    local gesture = name:sub(1, #prefix) == prefix and name:sub(#prefix + 1)
    if gesture and (bound:get(gesture) == nil or is_ours(gesture) or not is_ours(name)) then
      all[gesture] = bound:get(name) or nil
    end
  end
  for gesture, binding in pairs(scene and scene.bindings or {}) do all[gesture] = binding or nil end
  return all
end

return keymap
