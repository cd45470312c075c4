-- The colours of `view`: one quantity and one range, for lines and slice alike.
local ed = require "eddyline"
local ink = require "eddyline.workflows.common.ink"
local quantity = require "eddyline.workflows.common.quantity"
local selection = require "eddyline.workflows.view.selection"
local shape = require "eddyline.workflows.common.shape"

local color, vec = ed.color, ed.vec

local coloring = {}

local AXES = {
  { label = "along x", color = "#ff6b4a" }, { label = "along y", color = "#4cd6a0" },
  { label = "along z", color = "#6f86ff" },
}

---Whether the quantity exists away from the lines too.
---@param scene eddyline.Scene
---@return boolean
function coloring.fills_space(scene) return quantity.fills_space(scene.field, scene.params.color_by) end

---What the slice shows. In a flat view it gives way to a layer of the scene that fills the plane.
---@param scene eddyline.Scene
---@return string
function coloring.slice_shown(scene)
  local kind = scene.params.slice
  return (kind == "lic" or kind == "color") and scene:get("covered") and "none" or kind
end

---The colours of the layers that view's parameters imply: its one quantity, map and range.
coloring.implicit = {
  color_by = function(scene) return coloring.fills_space(scene) and scene.params.color_by or "none" end,
  colormap = function(scene) return scene.params.colormap end,
  legend = function(scene) return scene:get("legend") end,
  scalar = function(scene)
    local is_plain = quantity.is_line_speed(scene.field, scene.params.color_by)
    return not is_plain and coloring.fills_space(scene) and scene:get("scalar") or nil
  end,
}

---In a flat view the slice carries the colours, and the lines over it are plain.
---@param scene eddyline.Scene
---@return boolean
function coloring.on_slice(scene)
  local slice = scene.params.slice
  return shape.flat_axis(scene.field, scene.params) ~= nil and (slice == "lic" or slice == "color")
    and coloring.fills_space(scene)
end

---@param scene eddyline.Scene
---@param points eddyline.Array
---@param velocity? eddyline.Array At those points, if it is known.
---@return eddyline.Array
function coloring.at_points(scene, points, velocity)
  local name, time = scene.params.color_by, scene.params.time
  if not quantity.is_line_speed(scene.field, name) and coloring.fills_space(scene) then
    return scene:get("scalar"):sample(points)
  end
  return (velocity or scene.field:sample(points, time)):norm()
end

---@param scene eddyline.Scene
---@param lines eddyline.Lines
---@return eddyline.Array values For each point; the speed, when the colour is by direction.
function coloring.along(scene, lines)
  local name = scene.params.color_by
  if quantity.is_line_speed(scene.field, name) or name == "time" or name == "direction" then
    return lines:values(name == "time" and name or "speed")
  end
  if coloring.fills_space(scene) then return scene:get("scalar"):sample(lines) end
  if name == "curvature" or name == "torsion" then return (select(name == "curvature" and 1 or 2, lines:bending())) end
  if lines:point_count() == 0 then return ed.array(0) end
  local metric = name:match("(.*)_distance")
  local each = metric and lines:distances { metric = metric,
    to = scene:get("lines"):subset { selection.of(scene)[1] or 1 } }
    or lines:measures()[name]
  return each:gather(lines:values("line"))
end

---What matters in a mesh is where its nodes crowd, however small that area.
---@param scene eddyline.Scene
---@param range number[]
---@return number[]
local function widened_by_nodes(scene, range)
  local nodes, box = scene.field:nodes(20000), shape.box(scene.field, scene.params)
  local low, high = vec.corners(box)
  local outside = (nodes - nodes:max(low):min(high)):norm()
  local values = outside:where(0 / 0, coloring.at_points(scene, nodes))
  if values:summary().count < 100 then return range end
  local near = ed.colormap.robust_range(values, scene.params.colormap)
  return { math.min(range[1], near[1]), math.max(range[2], near[2]) }
end

---@param scene eddyline.Scene
---@return eddyline.Legend?
function coloring.legend(scene)
  local name = scene.params.color_by
  if scene:get("covered") and coloring.on_slice(scene) then return nil end
  if name == "direction" then
    local keys = { table.unpack(AXES) }
    if shape.flat_axis(scene.field, scene.params) then
      table.remove(keys, shape.flat_axis(scene.field, scene.params))
    end
    return { title = name, keys = keys }
  end
  local everywhere = coloring.on_slice(scene)
    or (scene:get("lines"):point_count() == 0 and scene.params.slice ~= "none" and coloring.fills_space(scene))
  local on_surface = scene.params.isosurface ~= "none" and not scene.field:info().flat_axis
    and coloring.fills_space(scene)
    and scene.params.isosurface ~= name and #scene:get("isosurface").points > 0
  local values <close> = everywhere
    and coloring.at_points(scene, scene.field:random_points { count = 50000, time = scene.params.time,
      within = shape.within(scene.field, scene.params) })
    or on_surface and coloring.at_points(scene, scene:get("isosurface").points)
    or coloring.along(scene, scene:get("lines"))
  local range = scene.params.range
  if range == "auto" then
    range = ed.colormap.robust_range(values, scene.params.colormap)
    if everywhere and shape.is_mesh(scene.field) then range = widened_by_nodes(scene, range) end
  end
  return quantity.legend(scene, values, range)
end

---@param scene eddyline.Scene
---@param values eddyline.Array
---@param shade? eddyline.Array
---@return eddyline.Array
function coloring.apply(scene, values, shade)
  local legend = scene:get("legend")
  return ed.colormap.apply(scene.params.colormap, values, legend and legend.range, shade)
end

---@param scene eddyline.Scene
---@param lines eddyline.Lines
---@return eddyline.Array colors For each point.
function coloring.of_lines(scene, lines)
  if scene.params.color_by ~= "direction" then
    local values <close> = coloring.along(scene, lines)
    return coloring.apply(scene, values)
  end
  -- The fourth power keeps the mixtures, which are dull, to the diagonals.
  local seen = lines:values("direction") * scene.params.stretch
  local shares, mixed = (seen / seen:norm():max(1e-30)) ^ 4 + 1e-9, ed.array { { 0, 0, 0, 255 } }
  shares = shares / (shares:column(1) + shares:column(2) + shares:column(3))
  for axis, key in ipairs(AXES) do mixed = mixed + shares:column(axis) * color.bytes(key.color) end
  return mixed:convert("uint8")
end

---The colour of lines over a slice that carries the colours.
---@param scene eddyline.Scene
---@param lines eddyline.Lines
---@return eddyline.Array|string
function coloring.ink(scene, lines)
  if scene:get("covered") then return ink.DARK end
  if scene.params.theme == "light" and scene:get("has_contours") then return ink.LIGHT end
  return ink.over(scene.params.colormap, function() return coloring.of_lines(scene, lines) end)
end

return coloring
