-- The seconds of setting `paint` up, of adding a control point, and of a drag, up to the colours of both views; and of
-- one solve for u and v on the factor of the full graph.
local ed = require "eddyline"

local field = ed.open "@magnet"

local function timed(work, ...)
  local start = ed.clock()
  work(...)
  return ed.clock() - start
end

local function median(work)
  local times = {}
  for i = 1, 7 do times[i] = work(i) end
  return ed.array(times):quantile(0.5)
end

local function set_up(scene)
  for i, name in ipairs { "source", "sink", "laminar", "stationary" } do
    scene:run("paint:add-control", { template = name, uv = { i % 2, i // 3 } })
  end
  scene:run("paint:stroke", { points = { { 1, 0 } }, radius = 0.3 })
  scene:get "labels"
end

local scene, found = ed.scene { workflow = "paint", field = field }, {}
found.set_up = timed(set_up, scene)
found.add = median(function(i)
  local seconds = timed(function()
    scene:run("paint:add-control", { at = { 0.1 * i, 0.1 } })
    scene:get "labels"
  end)
  scene:undo()
  scene:get "labels"
  return seconds
end)
for key, stages in pairs { drag = { "labels" }, frame = { "coat", "counts" } } do
  found[key] = median(function(i)
    return timed(function()
      scene:run("paint:move-control", { control = 1, uv = { i / 8, #stages / 4 } })
      for _, stage in ipairs(stages) do scene:get(stage) end
      if key == "frame" then ed.pane.get("canvas").show(scene) end
    end)
  end)
end
local full = ed.scene { workflow = "paint", field = field, params = { representatives = 0 } }
set_up(full)
local sides = full:get("basis").sides
local system, holds, both = full:get "system", sides:column(1) + sides:column(2) + sides:column(3) + sides:column(4),
  sides:column(1, 2)
found.solve = median(function() return timed(system.solve, system, holds, both) end)
print(ed.json.encode(found))
