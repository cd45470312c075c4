-- A comparison: the same scene on other fields. Each follows the scene's parameters, layers, cameras and commands.
local errors = require "eddyline.base.errors"
local notice = require "eddyline.base.notice"
local field_module = require "eddyline.field"
local layer_field = require "eddyline.scene.layer_field"
local options = require "eddyline.base.options"
local params = require "eddyline.scene.params"
local path = require "eddyline.base.path"
local quota = require "eddyline.base.quota"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

---@class eddyline.Comparison
---@field fields eddyline.Field[]
---@field difference? boolean
---@field grid? string
---@field package sides? eddyline.Side[] Made when they are first drawn.

---@class eddyline.Side
---@field field eddyline.Field
---@field title string
---@field is_difference? boolean
---@field package base? eddyline.Scene Keeps its stages.
---@field package replayed? { steps: table[], document: eddyline.Document }

local comparison = { MOST_PANELS = 26 } -- as there are letters

---@type eddyline.Declaration[]
comparison.options = {
  { "compare", type = "list" },
  { "difference", type = "boolean", help = "with --compare: show the first field minus each other one too" },
  { "grid", type = "string", meta = "COLUMNSxROWS", help = "with --compare: how the panels are set, such as 1x2" },
}

---@param grid string? Such as "2x1", or "auto".
---@param count integer Of the panels.
---@return integer? columns
function comparison.columns(grid, count)
  if count > comparison.MOST_PANELS then errors.raise("a figure is limited to %d panels", comparison.MOST_PANELS) end
  if not grid or grid == "auto" then return nil end
  local columns, rows = grid:match("^(%d%d?)[xX](%d%d?)$")
  if not columns then errors.raise("grid must be columns by rows, such as 2x1, not %s", value.show(grid)) end
  if columns * rows < count then errors.raise("a grid of %s has no room for %d panels", grid, count) end
  return math.tointeger(tonumber(columns))
end

---@param spec { compare: any[]?, difference: boolean?, grid: string? }
---@return eddyline.Comparison?
function comparison.new(spec)
  if not (spec.compare and spec.compare[1]) then
    if spec.difference then errors.raise("difference needs a field to compare with") end
    if spec.grid then errors.raise("grid needs a field to compare with") end
    return nil
  end
  for _, field in ipairs(spec.compare) do options.check_one({ type = "eddyline.Field" }, field, "compare: a field") end
  comparison.columns(spec.grid, 1 + #spec.compare * (spec.difference and 2 or 1))
  return { fields = value.merge(spec.compare), difference = spec.difference or nil, grid = spec.grid }
end

---The same moment in another field's units, as far as its steps reach.
---@param time number
---@param from eddyline.Field
---@param to eddyline.Field
---@return number
function comparison.time_in(time, from, to) return layer_field.time(from, to, time) end

---The fields' names; with as many of their folders as it takes to tell them apart.
---@param fields eddyline.Field[]
---@return string[]
local function titles_of(fields)
  local titles = value.map(fields, function(field) return field:info().name end)
  local folders = value.map(fields, function(field)
    local source = field_module.source(field)
    return source and not source.files[1]:find("^@") and path.folder(path.absolute(source.files[1])) or "/"
  end)
  local function repeats(list)
    for i, title in ipairs(list) do
      if value.find(list, title) ~= i then return true end
    end
    return false
  end
  local longer = value.merge(titles)
  for _ = 1, 4 do
    if not repeats(longer) then return longer end
    for i, folder in ipairs(folders) do
      if folder ~= "/" then longer[i], folders[i] = path.base(folder) .. "/" .. longer[i], path.folder(folder) end
    end
  end
  return titles
end

---@param scene eddyline.Scene
---@return eddyline.Side[]
local function sides_of(scene)
  local compared = scene.comparison --[[@as eddyline.Comparison]]
  if compared.sides then return compared.sides end
  local _ <close> = quota.enter(scene.quota)
  local fields = { scene.field, table.unpack(compared.fields) }
  local titles = titles_of(fields)
  local sides = value.map(fields, function(field, i) return { field = field, title = titles[i] } end)
  for i = 2, compared.difference and #fields or 0 do
    sides[#sides + 1] = { field = scene.field:minus(fields[i]), title = titles[1] .. " − " .. titles[i],
      is_difference = true }
  end
  compared.sides = sides
  return sides
end

---The commands up to the last that can have changed the state.
---@param scene eddyline.Scene
---@return { run: string, args: table }[]
local function stateful_steps(scene)
  local steps, last = {}, 0
  for _, step in ipairs(scene.history) do
    local group = step.run:match("^[^:]*")
    if group ~= "camera" and group ~= "pane" then steps[#steps + 1] = { run = step.run, args = step.args } end
    if group ~= "camera" and group ~= "pane" and group ~= "param" and group ~= "layer" then last = #steps end
  end
  return table.move(steps, 1, last, 1, {})
end

---A state names what was found in its own field, so another field gets its state by running the same commands.
---@param scene eddyline.Scene
---@param side eddyline.Side
---@return eddyline.Document
local function replayed_document(scene, side)
  local steps = stateful_steps(scene)
  if side.replayed and value.equal(side.replayed.steps, steps) then return side.replayed.document end
  local scratch = side.base:snapshot()
  scratch.replaying = true
  for _, step in ipairs(steps) do
    local ok, problem = pcall(scratch.run, scratch, step.run, step.args)
    if not ok and type(problem) ~= "string" then error(problem, 0) end
    if not ok and step.run ~= "param:set" then
      notice.post(("%s: left out %s: %s"):format(side.title, step.run, problem))
    end
  end
  side.replayed = { steps = steps, document = scratch.document }
  return scratch.document
end

---@param scene eddyline.Scene
---@param side eddyline.Side
---@return eddyline.Scene
local function scene_of(scene, side)
  local now = scene.document
  local function timed(given)
    return value.merge(given, { time = comparison.time_in(given.time, scene.field, side.field) })
  end
  local ok, resolved = pcall(params.resolve, scene.workflow, side.field, timed(now.params))
  if not ok then errors.raise("%s: %s", side.title, resolved) end
  if not side.base then
    local _ <close> = quota.enter(scene.quota)
    local first = scene.history[1] and scene.history[1].before or now
    local fitting = params.fitting(workflow.get(first.workflow), side.field, timed(first.params))
    side.base = scene.new { field = side.field, workflow = first.workflow, params = fitting }
  end
  side.base.quota = scene.quota
  local copy, own = side.base:snapshot(), replayed_document(scene, side)
  copy.document = value.merge(own, { workflow = now.workflow, params = resolved, cameras = now.cameras,
    layout = now.layout, state = own.workflow == now.workflow and own.state or {} })
  copy.document.layers, copy.clock = now.layers, scene.clock
  return copy
end

---A scene for each panel, the scene's own first.
---@param scene eddyline.Scene
---@return eddyline.Panel[]
function comparison.panels(scene)
  return value.map(sides_of(scene), function(side, i)
    local copy = i == 1 and scene:snapshot() or scene_of(scene, side)
    if i == 1 then copy.document, copy.comparison = scene.document, nil end
    return { scene = copy, title = side.title, is_difference = side.is_difference }
  end)
end

return comparison
