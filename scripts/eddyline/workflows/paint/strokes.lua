-- The painted canvas, and what it makes of the samples.
local ed = require "eddyline"

local color, value = ed.color, ed.value

local strokes = { stages = {}, SIDE = 256 }
local stages, SIDE = strokes.stages, strokes.SIDE

local COLORS = { "#7a4fd6", "#e8503a", "#2b8be0", "#e9c46a", "#1fa67a", "#e0559f", "#ff8f1f", "#17b1c4" }

---@alias eddyline.Stroke { points: number[][], radius: number, class: integer, softness: number } Class 0 erases.
---@alias eddyline.Class { name: string, color: eddyline.Color }

---@param scene eddyline.Scene
---@param number integer
---@return eddyline.Class
function strokes.class(scene, number)
  return value.merge({ name = "class " .. number, color = COLORS[number]
    or color.from_oklch(0.66, 0.14, 137.5 * number) }, (scene.state.classes or {})[tostring(number)])
end

---The classes that are painted with or named, in order.
---@param scene eddyline.Scene
---@return (eddyline.Class|{ number: integer })[]
function stages.classes(scene)
  local used, classes = value.merge(scene.state.classes), {}
  for _, stroke in ipairs(scene.state.strokes or {}) do used[tostring(stroke.class)] = true end
  for number = 1, 255 do
    classes[#classes + 1] = used[tostring(number)] and value.merge(strokes.class(scene, number), { number = number })
      or nil
  end
  return classes
end

---@alias eddyline.Paint { classes: eddyline.Array, cover: eddyline.Array } For each texel, u fastest.

local texels

---@param paint eddyline.Paint
---@param stroke eddyline.Stroke
---@return eddyline.Paint
local function painted(paint, stroke)
  texels = texels or ed.array.voxels({ 0, 0, 0 }, { 1, 1, 1 }, { SIDE, SIDE, 1 }):column(1, 2)
  local dabs = { stroke.points[1] }
  for i = 2, #stroke.points do
    local a, b = stroke.points[i - 1], stroke.points[i]
    local count = math.ceil(math.sqrt((b[1] - a[1]) ^ 2 + (b[2] - a[2]) ^ 2) / math.max(stroke.radius / 6, 1 / SIDE))
    for k = 1, count do dabs[#dabs + 1] = { a[1] + (b[1] - a[1]) * k / count, a[2] + (b[2] - a[2]) * k / count } end
  end
  dabs = ed.array(dabs)
  local u, v, near = dabs:column(1):summary(), dabs:column(2):summary(), stroke.radius
  local rows = (texels:lt { u.min - near, v.min - near } + texels:gt { u.max + near, v.max + near }):norm():eq(0):find()
  local _, gaps = ed.geometry.nearest(dabs, texels:gather(rows))
  local inside = gaps:le(near):find()
  rows = rows:gather(inside)
  local own, before = ((gaps:gather(inside) / -near + 1) / math.max(stroke.softness, 1e-6)):min(1),
    paint.cover:gather(rows)
  own = own * own * (own * -2 + 3)
  -- Over another class a soft edge starts afresh; over its own it only adds.
  own = stroke.class == 0 and own * 0 or paint.classes:gather(rows):eq(stroke.class):where(own:max(before), own)
  return { classes = (paint.classes + 0):add_at(rows, paint.classes:gather(rows) * -1 + stroke.class),
    cover = (paint.cover + 0):add_at(rows, own - before) }
end

---All but the last, so that they need not be painted again as that one grows.
---@param scene eddyline.Scene
---@return table
function stages.earlier_strokes(scene)
  local all = scene.state.strokes or {}
  return value.copy { table.unpack(all, 1, #all - 1) }
end

---@param scene eddyline.Scene
---@return table
function stages.earlier_paint(scene)
  local paint = { classes = ed.array(SIDE * SIDE), cover = ed.array(SIDE * SIDE) }
  for _, stroke in ipairs(scene:get("earlier_strokes")) do paint = painted(paint, stroke) end
  return paint
end

---With `colors`, and one more texel, unpainted, for what has no place.
---@param scene eddyline.Scene
---@return table
function stages.paint(scene)
  local all, palette = scene.state.strokes or {}, ed.array(256, { width = 4 }):add_at({ 1 }, { 200, 200, 200, 0 })
  local paint = all[1] and painted(scene:get("earlier_paint"), all[#all]) or scene:get("earlier_paint")
  for _, class in ipairs(scene:get("classes")) do palette:add_at({ class.number + 1 }, color.bytes(class.color)) end
  local classes, cover = ed.array.stack(paint.classes, ed.array(1)), ed.array.stack(paint.cover, ed.array(1))
  local colors = palette:gather(classes + 1)
  return { classes = classes:convert("uint8"), numbers = (classes + 1):convert("int32"),
    colors = ed.array.columns(colors:column(1, 3), colors:column(4) * cover):convert("uint8") }
end

---@param places eddyline.Array On the canvas.
---@return eddyline.Array
function strokes.texels_at(places)
  return ed.geometry.cells(places, { 0, 0 }, { 1 / SIDE, 1 / SIDE }, { SIDE, SIDE })
end

---For each spot, and the one past the last. Without a control point nothing has a place.
---@param scene eddyline.Scene
---@return eddyline.Array
function stages.texels(scene)
  local texels_of = scene:get("basis") and strokes.texels_at(scene:get("cloud"))
    or ed.array(#scene:get("cloud"), { type = "int32" }):add_at(
    ed.array.range(1, #scene:get("cloud"), #scene:get("cloud")), SIDE * SIDE + 1)
  return ed.array.stack(texels_of, ed.array({ SIDE * SIDE + 1 }, { type = "int32" }))
end

---Each node's class.
---@param scene eddyline.Scene
---@return eddyline.Array
function stages.labels(scene)
  return scene:get("paint").classes:gather(scene:get("texels")):gather(scene:get("placement").spots)
end

---@param scene eddyline.Scene
---@return number[] counts By class, plus 1.
function stages.counts(scene)
  local sizes = scene:get("placement").sizes
  return ed.array(256):add_at(scene:get("paint").numbers:gather(scene:get("texels"):rows(1, #sizes)), sizes):table()
end

return strokes
