-- A stored scene on the command line, as `open` and `batch` take it: with flags that change it.
local comparison = require "eddyline.scene.comparison"
local fields = require "eddyline.cli.fields"
local flags = require "eddyline.cli.flags"
local load = require "eddyline.scene.load"
local show = require "eddyline.cli.show"
local size = require "eddyline.scene.size"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

local stored = {}

---@type eddyline.Declaration[]
stored.flags = flags.join({
  { "field", type = "string", repeats = true, meta = "FIELD",
    help = "apply the scene to other data; repeat it for several files" },
  { "trust", type = "boolean", help = "load the scene's scripts, which can do whatever you can" },
}, show.flags)

---The parameters of the scene among some words.
---@param words string[]
---@return eddyline.Declaration[]
local function params_of(words)
  for i, word in ipairs(words) do
    local is_output = words[i - 1] == "-o" or words[i - 1] == "--output"
    local ok, named = pcall(function() return not is_output and workflow.get(load.peek(word).workflow) end)
    if ok and named then return named.params end
  end
  return workflow.common_params()
end

---@param words string[]
---@return eddyline.Declaration[]
function stored.more_flags(words)
  local params = params_of(words)
  return flags.join(show.compare_flags(params), fields.flags_beside(params), fields.with_dates(params))
end

---@param name string
---@param given table
---@param files string[]? In place of the scene's own field.
---@param reader? table The reader's options for those, unless flags say otherwise.
---@return eddyline.Scene
function stored.open(name, given, files, reader)
  local params = params_of { name }
  local own = flags.pick(given, fields.flags_beside(params))
  local readable, found = pcall(load.peek, name)
  local source = readable and found.field or { files = { "" } }
  if files then
    reader = value.merge(reader, { level = source.level, recipe = source.recipe })
  elseif own.recipe then
    own.recipe = fields.recipe(source, own.recipe)
  end
  local scene = load.open(name,
    { trust = given.trust, reader = not files and own or nil, field = files and fields.open(files, own, nil, reader) })
  local changes = flags.pick(given, scene.workflow.params)
  changes.time = fields.time(scene.field, changes.time)
  if next(changes) then scene:set(changes) end
  flags.tell_of_idle(changes, scene)
  for _, spec in ipairs(given.layer or {}) do scene:run("layer:add", spec) end
  if given.pane then
    scene:run("pane:resize", { panes = show.panes(scene.document.layout.panes, scene.workflow, given) })
  end
  size.change(scene, given, "open")
  local compared, before = show.compared(given, params), scene.comparison or {}
  if next(compared) then
    if scene.panels then flags.misuse("a figure of scenes cannot be compared; compare one of its scenes") end
    scene.comparison = flags.as_usage(comparison.new,
      value.merge({ compare = before.fields, difference = before.difference, grid = before.grid }, compared))
  end
  return scene
end

return stored
