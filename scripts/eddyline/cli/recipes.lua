-- The flags that make one field from another. Each adds a step to the recipe, in the order given.
local errors = require "eddyline.base.errors"
local flags = require "eddyline.cli.flags"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local recipe_flags = {}

local AXES = { x = 1, y = 2, z = 3 }

---@param text string
---@return (string|number)[] items Those between its commas.
local function split(text)
  local items = {}
  for word in text:gmatch("[^,%s]+") do items[#items + 1] = tonumber(word) or word end
  return items
end

---Reads "normal=1,1,0 through=0,0,0.5".
---@param text string
---@param flag string
---@param names string[]
---@return table? opts Nil if the text names nothing.
local function named(text, flag, names)
  if not text:find("=") then return nil end
  local opts = {}
  for word in text:gmatch("%S+") do
    local name, given = word:match("^([^=]+)=(.+)")
    if not name then flags.misuse("%s takes words such as %s=..., not %s", flag, names[1], value.show(word)) end
    if not value.find(names, name) then
      flags.misuse("%s: unknown option %s; %s", flag, value.show(name), errors.hint(name, names))
    end
    local items = split(given)
    opts[name] = #items == 1 and items[1] or items
  end
  return opts
end

---Reads "y", "y=0.5", a normal, a normal and a point, or the options by name.
---@param text string
---@param flag string
---@return table
local function plane(text, flag)
  if AXES[text] then return { normal = text } end
  local axis, level = text:match("^([xyz])=(.*)")
  if axis then
    local through = { 0, 0, 0 }
    through[AXES[axis]] = tonumber(level) or flags.misuse("%s: %s is no number", flag, value.show(level))
    return { normal = axis, through = through }
  end
  local numbers = split(text)
  local opts = named(text, flag, { "normal", "through" })
  if opts then return opts end
  if #numbers ~= 3 and #numbers ~= 6 then
    flags.misuse('%s takes a plane such as y=0.5 or "normal=1,1,0 through=0,0,0.5", not %s', flag, value.show(text))
  end
  return { normal = { table.unpack(numbers, 1, 3) }, through = numbers[4] and { table.unpack(numbers, 4, 6) } }
end

---Reads "z", "z,12", "0,0,1,12", or the options by name.
---@param text string
---@return table
local function sector(text)
  local opts, items = named(text, "--revolve", { "axis", "copies", "through" }), split(text)
  if opts then return opts end
  if AXES[items[1]] and #items <= 2 then return { axis = items[1], copies = items[2] } end
  if #items ~= 3 and #items ~= 4 then
    flags.misuse('--revolve takes an axis and a count, such as z,12 or "axis=0,0,1 copies=12", not %s',
      value.show(text))
  end
  return { axis = { table.unpack(items, 1, 3) }, copies = items[4] }
end

---Reads options that are given by name, or as values in their order.
---@param flag string
---@param names string[]
---@return fun(text: string): table
local function listed(flag, names)
  return function(text)
    local opts, items = named(text, flag, names), split(text)
    if opts then return opts end
    if #items == 0 or #items > #names then
      flags.misuse("%s takes %s, not %s", flag, table.concat(names, ","):upper(), value.show(text))
    end
    opts = {}
    for i, item in ipairs(items) do opts[names[i]] = item end
    return opts
  end
end

---Reads a frame's velocity, a file, or several files with commas between them.
---@param text string
---@return table
local function subtrahend(text)
  if native.files.kind(text) then return { files = { text } } end
  local numbers = split(text)
  local is_frame = #numbers > 0
  for _, item in ipairs(numbers) do is_frame = is_frame and type(item) == "number" end
  if is_frame then return numbers end
  local files = {}
  for name in (text .. ","):gmatch("([^,]*),") do files[#files + 1] = name end
  return { files = files }
end

---@param name string
---@param method string
---@param meta string
---@param help string
---@param read fun(text: string): any
---@return eddyline.Declaration
local function step_flag(name, method, meta, help, read)
  return { name, type = "any", meta = meta, help = help, into = "recipe",
    parse = read, item = function(argument) return { [method] = argument } end }
end

---@type eddyline.Declaration[]
recipe_flags.all = {
  { "mean", type = "boolean", help = "the mean over the time steps, with the covariances as the scalars uu, uv, ...",
    into = "recipe", item = function(wanted) return wanted and { mean = {} } or nil end },
  step_flag("mean_over", "mean", "START[,DURATION]", "the same, over some of the steps",
    listed("--mean-over", { "start", "duration" })),
  step_flag("minus", "minus", "FILE|U,V,W", "subtract another field, or the velocity of a moving frame", subtrahend),
  step_flag("section", "section", "PLANE", 'the 2D field in a plane: y=0.5, or "normal=1,1,0 through=0,0,0.5"',
    function(text) return plane(text, "--section") end),
  step_flag("level", "level", "Z|top|bottom", "the map at a level, such as 850, or with a unit 850hPa",
    function(text) return tonumber(text) or text end),
  step_flag("mirror", "mirror", "PLANE", "add the reflection in a plane of symmetry, such as y=0",
    function(text) return plane(text, "--mirror") end),
  step_flag("revolve", "revolve", "AXIS[,COPIES]", "the whole turn of a sector, or of a 2D flow around an axis",
    sector),
  step_flag("smooth", "smooth", "CELLS", "apply a Gaussian filter with this standard deviation",
    listed("--smooth", { "cells" })),
  step_flag("scale", "scaled", "LENGTH[,TIME[,UNIT]]", "multiply positions and times, as from pixels and frames",
    listed("--scale", { "length", "time", "unit" })),
}

return recipe_flags
