-- The canvas, with the cloud and the control points; and the brush, beside the chosen control point's neighbourhood.
local chips = require "eddyline.workflows.common.chips"
local ed = require "eddyline"
local strokes = require "eddyline.workflows.paint.strokes"

local color, value = ed.color, ed.value

local panes = {}

local SIDE, ROW = strokes.SIDE, 22

---@param pane eddyline.Rect
---@return eddyline.Rect
local function square_in(pane)
  local side = math.max(math.floor(math.min(pane.width - 44, pane.height - 36)), 1)
  return { x = math.floor(pane.x + (pane.width - side) / 2), y = math.floor(pane.y + (pane.height - side) / 2 + 6),
    width = side, height = side }
end

---@param control eddyline.Control
---@return string
local function title_of(control)
  local way = control.template == "laminar" and control.direction or {}
  for axis, part in ipairs(way) do
    if math.abs(part) > 0.99 * ed.vec.length { way[1], way[2] or 0, way[3] or 0 } then
      return ("laminar %s%s"):format(part > 0 and "+" or "−", ("xyz"):sub(axis, axis))
    end
  end
  if control.template and (control.strength or 1) > 1 then
    return ("%s ×%g"):format(control.template, control.strength)
  end
  return control.template or "from the data"
end

local from_top

---@param colors eddyline.Array For each texel.
---@return eddyline.Image
local function image_of(colors)
  local each = not from_top and ed.array.range(0, SIDE * SIDE - 1, SIDE * SIDE)
  from_top = from_top or (((each / SIDE):floor() * -1 + (SIDE - 1)) * SIDE + each % SIDE + 1):convert("int32")
  return ed.image(colors:gather(from_top), SIDE)
end

---@param scene eddyline.Scene
---@return eddyline.Image
function panes.paint_image(scene) return image_of(scene:get("paint").colors) end

---@param scene eddyline.Scene
---@param weights eddyline.Array For each spot.
---@param ink eddyline.Color
---@return eddyline.Image
local function cloud_image(scene, weights, ink)
  local counts, bytes, ramp = ed.array(SIDE * SIDE, { type = "float32" }):add_at(scene:get("texels"):rows(1, #weights),
    weights), color.bytes(ink), {}
  for count = 0, 63 do
    ramp[count + 1] = { bytes[1], bytes[2], bytes[3], count > 0 and 85 + 170 * math.log(count) / math.log(63) or 0 }
  end
  local unit = math.max(#scene:get("placement").spots / 40000, 1)
  return image_of(
    ed.array(ramp, { type = "uint8" }):gather(ed.geometry.cells(counts, { -0.999 * unit }, { unit }, { 64 })))
end

---@param scene eddyline.Scene
---@return eddyline.Drawing
function panes.canvas(scene)
  local theme, controls, chosen, kinship = ed.themes[scene.params.theme], value.copy(scene.state.controls or {}),
    scene.state.chosen, scene:get("kinship")
  local sizes, brush, brush_color = scene:get("placement").sizes, scene.params.brush,
    scene.params.class > 0 and strokes.class(scene, scene.params.class).color
  local images = { scene:get("paint_image"),
    scene:get("basis") and cloud_image(scene, sizes, color.mix(theme.ink, "#2f4f8f", 0.3)) or nil }
  images[#images + 1] = kinship and images[2] and cloud_image(scene, kinship:gt(0) * sizes * 20, theme.alarm) or nil
  local function place(uv, rect) return rect.x + uv[1] * rect.width, rect.y + (1 - uv[2]) * rect.height end
  return {
    draw = function(canvas, pane, _, in_window)
      local rect = square_in(pane)
      local put = chips.placer(canvas, pane, value.map(controls, function(control)
        local x, y = place(control.uv, rect)
        return { x = x - 7, y = y - 7, width = 14, height = 14 }
      end))
      canvas:rect(rect, { fill = theme.wall })
      for i, image in ipairs(images) do canvas:image(image, rect, i == 1 and 0.72 or 1) end
      canvas:rect(rect, { stroke = theme.edge })
      for number, control in ipairs(controls) do
        local x, y = place(control.uv, rect)
        local ringed = in_window and number == chosen
        canvas:circle(x, y, 9,
          { fill = theme.ink, stroke = ringed and theme.accent or theme.paper, width = ringed and 3 or 1.5 })
        canvas:text(tostring(number), x, y, { size = 11, weight = 600, color = theme.paper, align = 0.5 })
        local aside, away = (control.uv[1] > 0.5 and -1 or 1) * (3.2 * utf8.len(title_of(control)) + 19),
          control.uv[2] > 0.5 and -21 or 21
        if control.template then
          put({ text = title_of(control), size = 11, color = color.fade(theme.paper, 0.85), ink = theme.ink },
            { { x, y + away }, { x + aside, y }, { x + 0.7 * aside, y - away }, { x, y - away } })
        end
      end
    end,
    pick = function(x, y, pane)
      local rect = square_in(pane)
      local hit = { layer = "canvas", item = 0, x = x, y = y,
        uv_at = function(at_x, at_y) return { (at_x - rect.x) / rect.width, 1 - (at_y - rect.y) / rect.height } end }
      for number, control in ipairs(controls) do
        local at_x, at_y = place(control.uv, rect)
        if (x - at_x) ^ 2 + (y - at_y) ^ 2 < 121 then
          hit.layer, hit.item, hit.text = "control", number, title_of(control)
        end
      end
      return hit
    end,
    hover = function(canvas, hit, pane)
      if hit.layer == "canvas" then
        canvas:circle(hit.x, hit.y, brush * square_in(pane.rect).width,
          { stroke = brush_color or theme.faint, width = 1.5 })
      end
    end,
    locate = function(uv, pane) return place(ed.json.decode(uv), square_in(pane)) end,
  }
end

---@param canvas eddyline.Canvas
---@param arrows number[][]
---@param rect eddyline.Rect
---@param theme eddyline.Theme
local function draw_arrows(canvas, arrows, rect, theme)
  local fastest, count = 1e-300, math.max(math.sqrt(#arrows), 5)
  for _, arrow in ipairs(arrows) do fastest = math.max(fastest, math.sqrt(arrow[3] ^ 2 + arrow[4] ^ 2)) end
  local reach = rect.width / 2 * (1 - 1 / count) - 3
  for _, arrow in ipairs(arrows) do
    local x, y = rect.x + rect.width / 2 + reach * arrow[1], rect.y + rect.height / 2 - reach * arrow[2]
    local u, v = arrow[3] / fastest * 0.55 * rect.width / count, -arrow[4] / fastest * 0.55 * rect.width / count
    canvas:line({ { x - u, y - v }, { x + u, y + v }, { x + 0.3 * u - 0.4 * v, y + 0.3 * v + 0.4 * u }, { 0 / 0, 0 },
      { x + u, y + v }, { x + 0.3 * u + 0.4 * v, y + 0.3 * v - 0.4 * u } }, { stroke = theme.ink, round = true })
  end
end

---@param scene eddyline.Scene
---@return eddyline.Drawing
function panes.brush(scene)
  local theme, counts, total, current = ed.themes[scene.params.theme], scene:get("counts"),
    scene:get("placement").sizes:summary().sum, scene.params.class
  local chosen, rows, used = scene.state.chosen or #scene:get("examples"), {}, {}
  local control, anchor = scene:get("examples")[chosen], scene:get("anchors")[chosen]
  for i, class in ipairs(scene:get("classes")) do
    rows[i], used[class.number] =
      value.merge(class, { share = ("%.1f%%"):format(100 * counts[class.number + 1] / math.max(total, 1)) }), true
  end
  local free = current > 0 and not used[current] and current or math.min(#used + 1, 255)
  rows[#rows + 1] = value.merge(strokes.class(scene, free), { number = free, name = "a new class", faint = true })
  rows[#rows + 1] = { number = 0, name = "eraser", color = theme.wall, faint = true }
  local function frame(pane)
    local side, row = math.min(pane.height - 56, 0.4 * pane.width - 22), math.min((pane.height - 30) / #rows, ROW)
    return { x = pane.x + 22, y = pane.y + 32, width = side, height = side }, function(i)
      return { x = pane.x + side + 40, y = pane.y + 10 + (i - 1) * row, width = pane.width - side - 62, height = row }
    end
  end
  return {
    draw = function(canvas, pane, _, in_window)
      local patch, row_at = frame(pane)
      if patch.width < 10 then return end
      canvas:text(control and ("%d  %s"):format(chosen, title_of(control)) or "no control point", patch.x, pane.y + 21,
        { size = 12.5, color = theme.faint, max_width = patch.width })
      canvas:rect(patch, { fill = theme.wall, stroke = theme.edge })
      if anchor then draw_arrows(canvas, anchor.arrows, patch, theme) end
      for i, row in ipairs(in_window and rows or { table.unpack(rows, 1, #rows - 2) }) do
        local rect, size = row_at(i), math.min(13, 0.8 * row_at(i).height)
        local y = rect.y + rect.height / 2
        if in_window and row.number == current then canvas:rect(rect, { fill = theme.control, radius = 5 }) end
        canvas:circle(rect.x + 13, y, 0.46 * size, { fill = row.color, stroke = theme.edge })
        canvas:text(row.name, rect.x + 27, y,
          { size = size, color = row.faint and theme.faint or theme.ink, max_width = math.max(rect.width - 80, 1) })
        if row.share then
          canvas:text(row.share, rect.x + rect.width - 8, y, { size = size, color = theme.faint, align = 1 })
        end
      end
    end,
    pick = function(x, y, pane)
      local _, row_at = frame(pane)
      local row = x >= row_at(1).x and rows[math.floor((y - row_at(1).y) / row_at(1).height) + 1]
      return row and { layer = "class", item = row.number,
        text = "click to paint with it; right-click to name it or change its colour" } or nil
    end,
  }
end

return panes
