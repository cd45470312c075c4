-- The public Lua API, found by walking `ed` and an object of each class. Annotations say what is private.
local Canvas = require "eddyline.draw.canvas"
local annotations = require "eddyline.base.annotations"
local ed = require "eddyline"
local help = require "eddyline.ui.help"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local public = {}

---@type string[]
public.classes = {
  "Field", "Scalar", "Surface", "Lines", "Footprints", "Array", "System", "Scene", "Selection", "Projection", "Canvas",
  "Image",
}

---A small new object of each class.
---@return table<string, any>
function public.samples()
  local field = ed.open "@abc:6"
  local scene = ed.scene { field = field, size = { 64, 48 }, params = { count = 3, samples = 1 } }
  local lines = field:trace { count = 3, max_steps = 9 }
  scene:run("view:select", { lines = { 1 } })
  return {
    Field = field, Scalar = field:derive "speed", Surface = field:derive("speed"):isosurface(2), Lines = lines,
    Footprints = lines:footprints { view = scene:view() }, Array = ed.array.random(4, 3) + 1,
    System = ed.solve.system { nodes = 2, from = ed.array { 1 }, to = ed.array { 2 } }, Scene = scene,
    Selection = scene:selection(), Projection = scene:view(), Canvas = Canvas.new(native.pen(native.image(8, 8)), 1),
    Image = native.image(4, 4),
  }
end

---@class eddyline.Entry
---@field name string Such as "ed.vec.add" or "Field:trace".
---@field holder string Such as "ed.vec" or "Field".
---@field item any
---@field note? eddyline.Note Of a function that is written in Lua.
---@field tag? eddyline.Tag Of what its holder's class annotates as a field.

---The field that describes a member; one may stand for several, which it names in backquotes.
---@param class string
---@param key string
---@return eddyline.Tag?
local function tag_of(class, key)
  local sharing
  for _, tag in ipairs((annotations.types()[class] or { fields = {} }).fields) do
    if tag.name == key then return tag end
    for listed in tag.text:gmatch("[Aa]lso `(.-)`") do
      sharing = (" " .. listed .. " "):find(" " .. key .. " ") and tag or sharing
    end
  end
  return sharing
end

---@return eddyline.Entry[]
function public.entries()
  local entries, samples = {}, public.samples()
  local function add(holder, joint, class, key, item)
    local note, tag = type(item) == "function" and annotations.of(item) or nil, tag_of(class, key)
    if note and note.private then return end
    entries[#entries + 1] = { name = holder .. joint .. key, holder = holder, item = item, note = note, tag = tag }
  end
  local modules = {}
  for _, key in ipairs(value.keys(ed)) do
    local is_module = type(ed[key]) == "table" and not tag_of("eddyline", key)
    if is_module then modules[#modules + 1] = key else add("ed", ".", "eddyline", key, ed[key]) end
  end
  for _, name in ipairs(modules) do
    local class = "eddyline." .. name
    if getmetatable(ed[name]) then add("ed." .. name, "", class, "", getmetatable(ed[name]).__call) end
    for _, key in ipairs(value.keys(ed[name])) do
      if type(ed[name][key]) == "function" or tag_of(class, key) then
        add("ed." .. name, ".", class, key, ed[name][key])
      end
    end
  end
  for _, class in ipairs(public.classes) do
    for _, key in ipairs(help.members(samples[class])) do
      local item = samples[class][key]
      if type(item) == "function" and key ~= "new"
        and (type(samples[class]) ~= "table" or not rawget(samples[class], key)) then
        add(class, ":", "eddyline." .. class, key, item)
      end
    end
  end
  return entries
end

---The classes and aliases that the entries' types name, and those that these name, in that order.
---@param entries eddyline.Entry[]
---@return string[]
function public.types(entries)
  local types, names = annotations.types(), {}
  local function mention(tags)
    for _, tag in ipairs(tags) do
      for name in (tag.type or ""):gmatch("eddyline%.%w+") do
        if types[name] and not value.find(names, name) then names[#names + 1] = name end
      end
    end
  end
  for _, entry in ipairs(entries) do
    mention(entry.tag and { entry.tag } or entry.note.params)
    mention(entry.tag and {} or entry.note.returns)
  end
  for _, name in ipairs(names) do -- it grows meanwhile
    mention { types[name], { type = types[name].parent } }
    mention(types[name].fields)
  end
  return names
end

return public
