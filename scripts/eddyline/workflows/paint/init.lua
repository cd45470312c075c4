-- paint: find features by example, and paint them. After Daniels, Anderson, Nonato and Silva, "Interactive Vector Field
-- Feature Identification".
local attributes = require "eddyline.workflows.paint.attributes"
local ed = require "eddyline"
local exchange = require "eddyline.workflows.paint.exchange"
local panes = require "eddyline.workflows.paint.panes"

local errors, value = ed.errors, ed.value
local NAME = ed.workflow.folder_name()

require "eddyline.workflows.paint.commands"

local stages = value.merge(attributes.stages, exchange.stages, require("eddyline.workflows.paint.space").stages,
  require("eddyline.workflows.paint.projection").stages,
  require("eddyline.workflows.paint.strokes").stages, (require "eddyline.workflows.paint.field_view"))

stages.paint_image = panes.paint_image

ed.pane.add("canvas", { title = "Canvas", workflow = NAME, show = panes.canvas })
ed.pane.add("brush", { title = "Brush", workflow = NAME, show = panes.brush })

---@param scene eddyline.Scene
---@return table
local function report(scene)
  local placement, names, values = scene:get("placement"), attributes.names(scene.params.attributes),
    scene:get("traits").values
  local total, cloud = math.floor(placement.sizes:summary().sum),
    scene:get("cloud"):gather(placement.spots:gather(placement.spots:le(#placement.sizes):find()))
  return {
    backend = ed.backend(), samples = total, representatives = scene:get("graph").nodes,
    spread = value.map({ 1, 2 }, function(axis)
      local low, high = cloud:column(axis):quantile(0.05, 0.95)
      return high - low
    end),
    controls = value.map(scene.state.controls or {}, value.copy),
    classes = value.map(scene:get("classes"), function(class)
      local own, statistics = values:gather(scene:get("labels"):eq(class.number):find()), {}
      for i, name in ipairs(#own > 0 and names or {}) do
        local summary = own:column(i):summary()
        statistics[name] = { mean = summary.mean, min = summary.min, max = summary.max,
          deviation = (own:column(i) - summary.mean):summary().rms }
      end
      return { class = class.number, name = class.name, color = class.color, samples = #own,
        share = #own / math.max(total, 1), attributes = ed.json.object(statistics) }
    end),
  }
end

---@type eddyline.Writer
local function write_labels(scene, path)
  scene:get("shown_grid"):scalar("class", { values = scene:get("labels") }):save(path, { all_axes = true })
end

---@type eddyline.Writer
local function write_geometry(scene, path)
  local class = scene.params.seed_class
  if class > 0 and #scene:get("lines") == 0 then errors.raise("no lines: nothing is painted with class %d", class) end
  if class > 0 then return scene:get("lines"):save(path) end
  local parts, numbers = {}, ed.array(0)
  for _, number in ipairs(value.keys(scene:get("surfaces"))) do
    parts[#parts + 1] = scene:get("surfaces")[number]
    numbers = ed.array.stack(numbers, ed.array(#parts[#parts].points) + number)
  end
  if not parts[1] then errors.raise("there are no surfaces of classes to write, and no lines: seed_class is 0") end
  ed.surface.join(parts):save(path, { arrays = { class = numbers } })
end

ed.workflow.add {
  name = NAME,
  help = "find features by example, and paint them",
  params = require "eddyline.workflows.paint.params",
  stages = stages,
  layout = { panes = { "canvas", "brush" }, split = 0.63, stack = 0.68 },
  opening = require "eddyline.workflows.paint.opening",
  report = report,
  selection = exchange.selection,
  exports = { npy = write_labels, vti = write_labels, vtp = write_geometry, csv = write_geometry },
  still = function(scene)
    return scene.params.show ~= "all"
      and ed.figure.of_panes(scene, { scene.params.show == "field" and "main" or "canvas" }) or nil
  end,
}
