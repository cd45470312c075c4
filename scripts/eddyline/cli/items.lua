-- The items of a batch: what --each varies.
local fields = require "eddyline.cli.fields"
local film = require "eddyline.export.film"
local flags = require "eddyline.cli.flags"
local holding = require "eddyline.scene.holding"
local load = require "eddyline.scene.load"
local options = require "eddyline.base.options"
local params = require "eddyline.scene.params"
local path = require "eddyline.base.path"
local stored = require "eddyline.cli.stored"
local value = require "eddyline.base.value"

---@class eddyline.Items
---@field values any[] What tells each from the others.
---@field noun string What those are.
---@field scene fun(number: integer): eddyline.Scene
---@field frames? boolean They are a film's.
---@field scene_file? string

---@param scene eddyline.Scene
---@param name string
---@param values any[]
---@return eddyline.Items
local function of_values(scene, name, values)
  return { noun = name, values = values, scene = function(number)
    local copy = scene:snapshot()
    copy:set { [name] = values[number] }
    return copy
  end }
end

---Values that are lists themselves, or have commas in them, are parted by semicolons.
---@param scene eddyline.Scene
---@param name string
---@param text string
---@return eddyline.Items
local function of_parameter(scene, name, text)
  local declared, values = flags.as_usage(params.declaration, scene.workflow, name), {}
  for word in text:gmatch((declared.type == "numbers" or text:find(";")) and "[^;]+" or "[^,]+") do
    values[#values + 1] = name == "time" and word:find("^%d%d%d%d%-") and fields.time(scene.field, word)
      or options.parse(declared, word)
  end
  if not values[1] then flags.misuse("--each %s= needs values, such as %s=a,b,c", name, name) end
  return of_values(scene, name, values)
end

---Each is read with the scene's own options, if it has the same format.
---@param name string Of the scene.
---@param given table
---@param files string[]
---@return eddyline.Items
local function of_files(name, given, files)
  if not files[1] then flags.misuse("--each file needs the files, after the scene") end
  local reader = value.merge(load.peek(name).field)
  local own = reader.files and reader.files[1] or "@"
  reader.files, reader.fingerprint = nil, nil
  return { noun = "file", values = files, scene = function(number)
    local alike = not (own:find("^@") or files[number]:find("^@"))
      and path.extension(own) == path.extension(files[number])
    return stored.open(name, given, { files[number] }, alike and reader or nil)
  end }
end

---@param operands string[] The scene, and for "file" the files.
---@param given table
---@return eddyline.Items
---@return eddyline.Scene? scene That they are all made from.
return function(operands, given)
  local name, each = operands[1], given.each
  if each == "file" then return of_files(name, given, flags.join({ table.unpack(operands, 2) }, given.field or {})) end
  local parameter, text = each:match("^([%w_-]+)=(.*)")
  if not (parameter or each == "step" or each == "frame") then
    flags.misuse("--each must be step, frame, file or PARAMETER=a,b,c, not %s", value.show(each))
  end
  if operands[2] then flags.misuse("batch takes one scene; files come after it only with --each file") end
  local scene = stored.open(name, given, given.field)
  if parameter then return of_parameter(scene, (parameter:gsub("-", "_")), text), scene end
  if each == "step" then
    local times, held = scene.field:info().times, nil
    return { noun = "time", values = times, scene = function(number)
      local copy = scene:snapshot()
      held = held or holding.now(scene)
      holding.apply(copy, held, times[number])
      return copy
    end }, scene
  end
  local count, make = film.plan(scene)
  local numbers = {}
  for number = 1, count do numbers[number] = number - 1 end
  return { noun = "frame", values = numbers, frames = true,
    scene = function(number) return film.frame(scene, make, number - 1) end }, scene
end
