-- river: stream surfaces, flattened into rivers that can be compared side by side. After Zhang, Tao, Wang and Wang,
-- "SurfRiver: Flattening Stream Surfaces for Comparative Visualization".
local curves = require "eddyline.workflows.river.curves"
local ed = require "eddyline"
local proposals = require "eddyline.workflows.river.proposals"
local scenery = require "eddyline.workflows.common.scenery"

local value = ed.value
local NAME = ed.workflow.folder_name()

require "eddyline.workflows.river.commands"

local stages = { candidates = proposals.candidates, valley = require "eddyline.workflows.river.banks",
  highlights = require("eddyline.workflows.river.highlights").stage }
for _, name in ipairs { "surfaces", "features", "alignment", "ordering", "space" } do
  local part = require("eddyline.workflows.river." .. name)
  stages = value.merge(stages, part.stages or part)
end
stages = value.merge(stages, scenery.stages)

---The user's curves, before any family is made of them.
---@param scene eddyline.Scene
---@return eddyline.Vec[][]
function stages.curves(scene)
  return scene.params.rake ~= "auto" and { curves.of_rake(scene) } or scene.state.curves or proposals.pick(scene)
end

ed.pane.add("rivers", { title = "Rivers", workflow = NAME, show = require "eddyline.workflows.river.chart" })

---@param scene eddyline.Scene
---@return table
local function report(scene)
  local network, horizontal, vertical = scene:get("network"), scene:get("horizontal"), scene:get("vertical")
  local x, y, widths, first = horizontal.x:table(), vertical.y:table(), network.widths:table(),
    scene:get("first_round").stresses
  local rivers = value.map(scene:get("rivers"), function(river, number)
    return { label = river.label, note = river.note, branches = {}, vertices = #river.surface.points,
      truncated = river.surface.truncated, curve = scene:get("timelines"):points(network.seeds:get(number)) }
  end)
  for _, reach in ipairs(network.reaches) do
    table.insert(rivers[reach.river].branches, {
      label = reach.label, parent = reach.parent and network.reaches[reach.parent].label or ed.json.null,
      timelines = value.map(reach.timelines, function(timeline, i)
        local node = reach.first + i - 1
        return { time = timeline.time, x = x[node], y = y[node], width = widths[node] }
      end),
    })
  end
  return {
    backend = ed.backend(), rivers = rivers, timelines = network.count, duration = scene:get("duration"),
    cell = network.cell,
    energy = { horizontal = horizontal.energy, first_round = first:get(#first),
      second_round = vertical.stresses:get(#vertical.stresses), linear = vertical.energy },
    stress = { first_round = first:table(), second_round = vertical.stresses:table() },
  }
end

---@type eddyline.Writer
local function write_surfaces(scene, path)
  local parts, before = value.map(scene:get("rivers"), function(river) return river.surface end), 0
  local function stacked(get) return ed.array.stack(table.unpack(value.map(parts, get))) end
  ed.surface.join(parts):save(path, { arrays = {
    river = stacked(function(part, number) return ed.array(#part.points) + number end):convert("int32"),
    time = stacked(function(part) return part.times end), speed = stacked(function(part) return part.speeds end),
    branch = stacked(function(part)
      local numbers, corners = ed.array(#part.points) + 1, part.triangles:reshape(1)
      local owners = (part.owners + { 0, 0, 0 }):reshape(1)
      for own = #part.branches, 1, -1 do
        numbers = ed.array(#numbers):add_at(corners, owners:eq(own)):where(own, numbers)
      end
      before = before + #part.branches
      return numbers + (before - #part.branches)
    end):convert("int32"),
  } })
end

---@param scene eddyline.Scene
---@param extension string
---@return eddyline.Figure?
local function still(scene, extension)
  local show = scene.params.show == "auto" and extension ~= "png" and "rivers" or scene.params.show
  return show ~= "auto"
    and ed.figure.of_panes(scene, show == "all" and { "main", "rivers" } or { show == "rivers" and show or "main" })
    or nil
end

ed.workflow.add {
  name = NAME,
  help = "compare stream surfaces, flattened into rivers",
  params = require "eddyline.workflows.river.params",
  stages = stages,
  layout = { panes = { "rivers" }, below = true, split = 0.54 },
  report = report,
  hold = function(scene) return { duration = scene:get("duration") } end,
  selection = function(scene)
    local river = scene.state.river and scene:get("rivers")[scene:get("focal")]
    return river and { region = river.surface.points, label = "river " .. river.label,
      cell = ed.vec.scale(ed.vec.sides(scene.field:info().bounds), 2 * scene.params.spacing) }
  end,
  exports = { vtp = write_surfaces, csv = write_surfaces },
  still = still,
}
