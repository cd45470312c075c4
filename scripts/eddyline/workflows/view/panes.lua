-- The side panes of `view`: the slice seen flat, and the colour's quantity along the lines.
local coloring = require "eddyline.workflows.view.coloring"
local ed = require "eddyline"
local selection = require "eddyline.workflows.view.selection"
local shape = require "eddyline.workflows.common.shape"
local slice = require "eddyline.workflows.view.slice"

local color, labels, value = ed.color, ed.labels, ed.value
local NAME = ed.workflow.folder_name()

local MOST_CURVES, MOST_POINTS = 60, 160

ed.pane.add("slice", {
  title = "Slice",
  workflow = NAME,
  show = function(scene)
    local plane, crossings, bounds = scene:get("plane"), scene:get("crossings"), shape.box(scene.field, scene.params)
    local layers = slice.in_pane(scene)
    local chosen, is_chosen = selection.of(scene), ed.array(#scene:get("lines"))
    for _, number in ipairs(chosen) do is_chosen:set(number, 1) end
    local points = crossings:column(1, 3)
    local marked = points:gather(is_chosen:gather(crossings:column(4)):find())
    table.move({
      ed.layer.spheres(points,
        { color = "#1b2038", lit = false, min_pixels = #points > 300 and 1.1 or 1.8, name = "crossings" }),
      ed.layer.spheres(marked, { color = "#ff9f1a", min_pixels = 5.5, pickable = false }),
    }, 1, 2, #layers + 1, layers)
    bounds[2 * plane.axis - 1], bounds[2 * plane.axis] = plane.level, plane.level
    return { layers = layers, bounds = bounds, flat = plane.axis, stretch = scene.params.stretch,
      titles = labels.axes(scene.field), degrees = scene.field:info().geographic,
      caption = ("%s = %.4g"):format(labels.axes(scene.field)[plane.axis], plane.level) }
  end,
})

---@param scene eddyline.Scene
---@param number integer
---@return table series
local function curve(scene, number)
  local line <close> = scene:get("lines"):subset { number }
  local count = line:point_count()
  local rows = (ed.array.range(1, count, math.min(count, MOST_POINTS)) + 0.5):floor()
  return { id = number, x = line:values("distance"):gather(rows):table(),
    y = coloring.along(scene, line):gather(rows):table() }
end

ed.pane.add("profile", {
  title = "Profile",
  workflow = NAME,
  show = function(scene)
    local chosen, count, series = selection.of(scene), #scene:get("lines"), {}
    local faint =
      color.fade(ed.themes[scene.params.theme].faint, (#chosen > 0 and 0.16 or 0.4) * (count < 20 and 2 or 1))
    for i = 1, math.min(count, MOST_CURVES) do
      series[i] =
        value.merge(curve(scene, 1 + (i - 1) * count // math.min(count, MOST_CURVES)), { color = faint, width = 1 })
    end
    local colors = ed.themes[scene.params.theme].series
    for i = 1, math.min(#chosen, MOST_CURVES) do
      series[#series + 1] = value.merge(curve(scene, chosen[i]), { color = colors[(i - 1) % #colors + 1], width = 2.2 })
    end
    local name = scene.params.color_by
    local spec =
      { series = series, x_title = "distance along the line", y_title = name == "direction" and "speed" or name }
    return {
      draw = function(canvas, rect, theme) ed.plot(canvas, rect, value.merge(spec, { theme = theme })) end,
      pick = function(x, y, rect)
        local place, nearest, least = ed.figure.plot_mapping(rect, spec), nil, 8 ^ 2
        for _, one in ipairs(series) do
          for k, along in ipairs(one.x) do
            local px, py = place(along, one.y[k])
            if (px - x) ^ 2 + (py - y) ^ 2 <= least then nearest, least = one.id, (px - x) ^ 2 + (py - y) ^ 2 end
          end
        end
        return nearest and { layer = "lines", item = nearest }
      end,
    }
  end,
})
