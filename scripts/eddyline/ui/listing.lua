-- Commands and bindings as rows for the palette, the context menu and the list of keys.
local command = require "eddyline.scene.command"
local keymap = require "eddyline.scene.keymap"
local kinds = require "eddyline.scene.layer_kinds"
local params = require "eddyline.scene.params"
local parts = require "eddyline.scene.parts"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

local listing = {}

---@param gesture string
---@return string
local function spelled(gesture)
  local keys, layer = gesture:match("^(.+)@(.+)$")
  return (keys or gesture):gsub("%f[%a]%l", string.upper):gsub("%-%u", string.lower):gsub("^Escape$", "Esc")
    .. (layer and " on " .. layer or "")
end

---@param name string
---@param scene eddyline.Scene
---@return eddyline.Command? definition If it exists, and is on offer.
function listing.available(name, scene)
  local ok, definition = pcall(command.get, name)
  return ok and (not definition.when or definition.when(scene)) and definition or nil
end

---@param binding { run: string, help?: string }
---@return string
function listing.title(binding)
  local ok, definition = pcall(command.get, binding.run)
  return binding.help or ok and definition.help or binding.run
end

---@param scene eddyline.Scene
---@return table<string, string> keys By command; for those bound without arguments.
function listing.keys(scene)
  local all, keys = keymap.all(scene), {}
  for _, gesture in ipairs(value.keys(all)) do
    local name = all[gesture].run
    if not all[gesture].args and #spelled(gesture) < #(keys[name] or ("?"):rep(99)) then
      keys[name] = spelled(gesture)
    end
  end
  return keys
end

---@param scene eddyline.Scene
---@return { label: string, key: string }[] rows Gestures first, then keys.
function listing.bindings(scene)
  local rows = {}
  for gesture, binding in pairs(keymap.all(scene)) do
    local pointer = keymap.is_pointer(gesture)
    local label = listing.title(binding)
    rows[#rows + 1] =
      { label = label, key = spelled(gesture), order = (pointer and "1" or "2") .. binding.run .. label .. gesture }
  end
  table.sort(rows, function(a, b) return a.order < b.order end)
  return rows
end

---@param app eddyline.App
---@return eddyline.MenuItem[] items Ours in their order, and then the user's.
function listing.workflows(app)
  local names = value.merge(workflow.shipped)
  for _, name in ipairs(workflow.names()) do names[#names + 1] = not value.find(names, name) and name or nil end
  local all, keys = keymap.all(app.scene), {}
  for _, gesture in ipairs(value.keys(all)) do
    local name = all[gesture].run == "window:workflow" and (all[gesture].args or {}).name
    if name then keys[name] = keys[name] or spelled(gesture) end
  end
  return value.map(names, function(name)
    return { label = name, hint = workflow.get(name).help, marked = name == app.scene.workflow_name,
      key = keys[name],
      choose = function() app:invoke { run = "window:workflow", args = { name = name } } end }
  end)
end

local UNCOUNTED = { geometry = true, text = true }

---@param kind string
---@return string label Such as "Add a slice".
function listing.adding_label(kind)
  if UNCOUNTED[kind] or kind:find("s$") then return "Add " .. kind end
  return (kind:find("^[aeiou]") and "Add an " or "Add a ") .. kind
end

---@param app eddyline.App
---@return eddyline.MenuItem[] items Each adds a layer.
function listing.layer_kinds(app)
  return value.map(kinds.names(), function(kind)
    return { label = kind, help = kinds.get(kind).help,
      choose = function() app:invoke { run = "window:add-layer", args = { kind = kind } } end }
  end)
end

---@param app eddyline.App
---@param at? number[] Where the context menu was opened; nil for the palette, which lists more.
---@return eddyline.MenuItem[]
function listing.commands(app, at)
  local scene, items = app.scene, {}
  local keys = listing.keys(scene)
  local function add(label, hint, binding, key)
    items[#items + 1] = { label = label, hint = hint, key = key, choose = function() app:invoke(binding, at) end }
  end
  for _, name in ipairs(command.names()) do
    local definition, needs_more = listing.available(name, scene), false
    for _, declared in ipairs(definition and definition.args or {}) do needs_more = needs_more or declared.required end
    local dragged = keymap.is_pointer((keys[name] or ""):lower():gsub(" on .*", ""))
    if definition
      and (at and definition.menu or not (at or definition.hidden or needs_more or dragged and not definition.run)) then
      add(definition.help or name, not at and name or nil, { run = name }, keys[name])
    end
  end
  for _, item in ipairs(not at and listing.workflows(app) or {}) do
    items[#items + 1] = not item.marked and value.merge(item, { label = "Switch to " .. item.label }) or nil
  end
  for _, item in ipairs(not at and listing.layer_kinds(app) or {}) do
    items[#items + 1] = value.merge(item, { label = listing.adding_label(item.label), hint = item.help })
  end
  for _, name in ipairs(not at and parts.pane.names(scene.workflow_name) or {}) do
    add("Show or hide the " .. parts.pane.get(name, scene.workflow_name).title:lower() .. " pane", "pane:toggle",
      { run = "pane:toggle", args = { name = name } })
  end
  for _, declared in ipairs(not at and scene.workflow.params or {}) do
    local name = declared[1]
    for _, choice in ipairs(declared.type == "boolean" and { not scene.params[name] }
      or params.choices(declared, scene.field) or {}) do
      local word = choice == true and "on" or choice or "off"
      add(name:gsub("[_.]", " "):gsub("^%l", string.upper) .. ": " .. word, "param:set",
        { run = "param:set", args = { [name] = choice } })
    end
  end
  return items
end

---The items that have every word of `text`; those whose label starts with it come first.
---@param items eddyline.MenuItem[]
---@param text string
---@return eddyline.MenuItem[]
function listing.matching(items, text)
  local leading, others = {}, {}
  text = text:lower()
  for _, item in ipairs(items) do
    local haystack, matches = (item.label .. " " .. (item.hint or "")):lower(), true
    for word in text:gmatch("%S+") do matches = matches and haystack:find(word, 1, true) end
    if matches then table.insert((haystack:sub(1, #text) == text or item.hint == text) and leading or others, item) end
  end
  return table.move(others, 1, #others, #leading + 1, leading)
end

return listing
