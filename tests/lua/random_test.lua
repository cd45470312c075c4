-- Seeded random commands against each workflow. One may be refused, but only by a message of ours; and the scene that
-- results must draw, and come back the same from its file. EDDYLINE_TEST_ROUNDS makes it longer.
local test, expect = ...
local ed = require "eddyline"
local params = require "eddyline.scene.params"
local value = require "eddyline.base.value"

local ROUNDS, STEPS = tonumber(os.getenv "EDDYLINE_TEST_ROUNDS" or "1"), 25
local FIELDS =
  { "@five_critical_points:10", "@double_gyre:16", "@cylinder:20", "@magnet:16", "@tornado:8", "@benard:14" }
local SMALL = {
  view = { count = 12 }, lines = { pool = 30, tiles = 5 },
  tour = { count = 10, context = 5, around = 3, offsets = 1, views = 3, resolution = 10, landmarks = 4, pace = 8 },
  river = { count = 2, timelines = 12, spacing = 0.05 }, graph = { count = 30 }, paint = { representatives = 200 },
}
local JUNK = { 0, -1, 0.5, 1e300, -1e-300, "", "%s", "é", true, {}, { {} }, { 1 }, { "a" }, { a = 1 }, { { 1 }, 2 } }

local function any(list) return list[math.random(math.max(#list, 1))] end

local function several(count, make, ...)
  local made = {}
  for i = 1, count do made[i] = make(...) end
  return made
end

local function point(scene)
  local low, high = ed.vec.corners(scene.field:info().bounds)
  return value.map(low, function(least, axis) return least + (1.1 * math.random() - 0.05) * (high[axis] - least) end)
end

local function uv() return several(2, function() return math.random() end) end

local function node(scene)
  return scene.workflow.name == "graph" and any(value.keys(scene:get("tree").named)) or any { "L", "P", "R" }
end

local function number(declared, usual)
  local low, high = declared.min or declared.above or -2, declared.max or math.huge
  high = math.min(high, math.max(type(usual) == "number" and 2 * usual or 0, low + 3)) -- large ones are merely slow
  if type(usual) == "number" and declared[1]:find "step$" or declared[1] == "spacing" or declared[1] == "pace" then
    low = math.max(low, 0.05)
  end
  local chosen = any { low, high, low + (high - low) * math.random(), low + (high - low) * math.random() ^ 3 }
  return declared.type == "integer" and math.floor(chosen) or chosen
end

local by_name = {
  node = node, at = point, position = point, target = point, up = point, direction = point, uv = uv,
  nodes = function(scene) return several(math.random(0, 3), node, scene) end,
  by = function() return any { "entropy", "speed", "type", "object", "piece", "length", "time", "speed * 2" } end,
  name = function(scene) return any { any(scene.workflow.params)[1], any(ed.pane.names(scene.workflow.name)) } end,
  points = function() return several(math.random(3), uv) end,
  curves = function(scene) return several(math.random(2), several, 2, point, scene) end,
  lines = function() return several(math.random(3), math.random, 9) end,
  branch = function() return any { "A", "A1", "B", "B2" } end,
  color = function() return "#336699" end,
  rake = function(scene) return table.move(point(scene), 1, 3, 4, point(scene)) end,
}
by_name.only = by_name.nodes

local function argument(scene, declared, usual)
  if math.random(12) == 1 then return any(JUNK) end
  if declared.type == "choice" then return any(params.choices(declared, scene.field)) end
  if declared.type == "boolean" then return math.random(2) == 1 end
  if declared.type == "number" or declared.type == "integer" then return number(declared, usual) end
  if by_name[declared[1]] then return by_name[declared[1]](scene) end
  if declared.type == "numbers" then return several(declared.length or math.random(3), number, declared) end
  return any { "speed", "x * y", "rk4,euler", "L", any(JUNK) }
end

local function own_commands(scene)
  local names = {}
  for _, name in ipairs(ed.command.names()) do
    local definition = ed.command.get(name)
    if definition.run and definition.args and not name:find "^compose:" and name ~= "workflow:switch"
      and (not definition.when or definition.when(scene)) then
      names[#names + 1] = name
    end
  end
  return names
end

local function random_command(scene)
  local lot = math.random(20)
  if lot <= 7 then
    local declared = any(scene.workflow.params)
    return "param:set", { [declared[1]] = argument(scene, declared, scene.params[declared[1]]) }
  elseif lot == 8 then
    return "camera:set", { position = point(scene), target = point(scene), fov_degrees = any { 30, 1, 170 } }
  elseif lot == 9 then
    local to = any(value.keys(SMALL))
    return "workflow:switch", { to = to, params = SMALL[to] }
  end
  local name, args = any(own_commands(scene)), {}
  for _, declared in ipairs(ed.command.get(name).args) do
    if declared.required or math.random(2) == 1 then args[declared[1]] = argument(scene, declared) end
  end
  return name, args
end

---Whether it worked. An error that Lua raised, rather than we, names a line of our scripts.
local function attempt(story, work, ...)
  local ok, problem = pcall(work, ...)
  expect.truth(ok or not tostring(problem):find "%.lua:%d+:",
    ("%s\nafter %s"):format(problem, table.concat(story, "\n")))
  return ok
end

local function results(scene) return ed.json.encode(value.merge(scene:report(), { timings = false })) end

local function play(workflow, seed)
  math.randomseed(seed)
  local field = FIELDS[seed % #FIELDS + 1]
  local scene = ed.scene { workflow = workflow, field = ed.open(field), params = SMALL[workflow], size = { 320, 240 } }
  local story = { ("%s of %s, seed %d"):format(workflow, field, seed) }
  if scene.workflow.opening then scene.workflow.opening(scene) end
  for _ = 1, STEPS do
    local name, args = random_command(scene)
    story[#story + 1] = name .. " " .. ed.json.encode(args)
    if attempt(story, scene.run, scene, name, args)
      and (not attempt(story, results, scene) or math.random(12) == 1) then
      story[#story + 1] = "undo"
      scene:undo()
    end
  end
  local file, outputs = expect.scratch ".json", { ".svg", ".vtp", ".csv", ".png" }
  attempt(story, scene.export, scene, expect.scratch(outputs[seed // #FIELDS % #outputs + 1]))
  scene:save(file)
  expect.truth(results(ed.open_scene(file)) == results(scene), "it differs when opened\n" .. table.concat(story, "\n"))
  return #scene:commands()
end

for number_of, workflow in ipairs(value.keys(SMALL)) do
  test(workflow .. " stands random commands", function()
    local recorded, games = 0, 2 * ROUNDS
    expect.notices(function()
      for game = 1, games do recorded = recorded + play(workflow, 7 * game + number_of) end
    end)
    expect.truth(recorded > games * STEPS / 3, "most commands were refused")
  end)
end
