-- A note: at a place in the field, or in a corner of the frame.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local tint = require "eddyline.layers.common.tint"

local value = ed.value

local CORNERS = { "top-left", "top-right", "bottom-left", "bottom-right" }
local INSET, PADDING = 12, 6

---@param _ eddyline.Field
---@param p table
---@return boolean
local function is_placed(_, p) return p.position ~= "auto" end

---@param layer eddyline.SceneLayer
---@return number[]? position With all three coordinates.
local function position_of(layer)
  if layer.position == "auto" then return nil end
  local position, flat = value.copy(layer.position), shape.flat_axis(layer.field, layer)
  if #position == 2 and flat then table.insert(position, flat, shape.level(layer.field, layer, flat, 0.5)) end
  if #position ~= 3 then ed.errors.raise("layer %s: position needs three numbers, or two in a flat view", layer.id) end
  local box = shape.box(layer.field, layer)
  if layer.field:info().geographic then
    position[1] = position[1] + 360 * math.floor(((box[1] + box[2]) / 2 - position[1]) / 360 + 0.5)
  end
  return position
end

---A flat view draws nothing outside its frame.
---@param layer eddyline.SceneLayer
---@param position number[]
---@return string?
local function explain_miss(layer, position)
  local box, flat = shape.box(layer.field, layer), shape.flat_axis(layer.field, layer)
  for axis = 1, flat and 3 or 0 do
    local low, high = box[2 * axis - 1], box[2 * axis]
    if axis ~= flat and math.abs(position[axis] - (low + high) / 2) > 0.501 * (high - low) then
      return ("its position is outside the frame, where %s runs from %g to %g")
        :format(("xyz"):sub(axis, axis), low, high)
    end
  end
end

---@param canvas eddyline.Canvas
---@param text string
---@param most number The width at which lines are broken.
---@param style eddyline.TextStyle
---@return string[] rows
---@return number width
local function break_into_rows(canvas, text, most, style)
  local rows, width = {}, 0
  for line in text:gmatch("([^\n]*)\n?") do
    for _, row in ipairs(canvas:measure(line, style) > most and canvas:wrap(line, most, style) or { line }) do
      rows[#rows + 1], width = row, math.max(width, (canvas:measure(row, style)))
    end
  end
  return rows, width
end

---Beside its point, on the side that the offset gives; or on the other, where the frame is in the way.
---@param at number
---@param offset number
---@param size number
---@param low number
---@param room number
---@return number start
local function beside(at, offset, size, low, room)
  local function start(away) return at + away - (away < 0 and size or away == 0 and size / 2 or 0) end
  local fits = start(offset) >= low and start(offset) + size <= low + room
  return math.max(math.min(start(fits and offset or -offset), low + room - size - 2), low + 2)
end

ed.layer.add("text", {
  help = "a note at a position, or in a corner",
  params = {
    { "text", type = "string", required = true, help = "what it says; {time} stands for the time",
      check = function(text)
        if #text > 4000 then ed.errors.raise("a layer's text is limited to 4000 bytes") end
      end },
    { "position", type = "numbers", auto = true, default = "auto", placed = true, meta = "X,Y,Z",
      help = "the point that it is about; auto puts it in a corner" },
    { "corner", type = "choice", choices = CORNERS, default = "top-left", help = "of the frame",
      when = function(field, p) return not is_placed(field, p) end },
    { "leader", type = "boolean", default = false, when = is_placed, help = "draw a line from the text to the point" },
    { "offset", type = "numbers", length = 2, meta = "RIGHT,UP", follows = { "leader" }, when = is_placed,
      default = function(_, p) return p.leader and { 36, 36 } or { 0, 0 } end,
      help = "from the point to the text, on the screen; by default 0,0, or 36,36 with a leader" },
    { "size", type = "number", min = 4, max = 200, slider = { 9, 40 }, default = 15, help = "of the letters" },
    { "bold", type = "boolean", default = false, help = "use heavier letters" },
    { "color", type = "string", auto = true, default = "auto", meta = "#RRGGBB", help = "auto suits the theme",
      check = function(given)
        if given ~= "auto" then ed.color.rgba(given) end
      end },
    { "background", type = "boolean", default = true, help = "put a card behind it" },
  },
  build = function(layer, scene)
    local text = layer.text:gsub("{time}", function() return ed.labels.time(layer.field, layer.time) end)
    local position, report = position_of(layer), { text = text }
    local problem = not text:find("%S") and "its text is empty" or position and explain_miss(layer, position)
    if problem then return { explanation = problem, report = report } end
    local style = { size = layer.size, weight = layer.bold and 600 or 400, color = tint.solid(layer, "ink") }
    local corner, offset, leader, background = layer.corner, layer.offset, layer.leader, layer.background
    local below_title = not shape.flat_axis(layer.field, layer) and (scene.params.title or "") ~= "" and 36 or 0
    return { report = report, marks = function(canvas, view, theme)
      local frame, pitch = view.rect --[[@as eddyline.Rect]], 1.3 * style.size
      local rows, width = break_into_rows(canvas, text, math.max(0.6 * frame.width, 100), style)
      local card = { x = frame.x + INSET, y = frame.y + INSET + below_title, width = width + 2 * PADDING,
        height = #rows * pitch + PADDING }
      if position then
        local x, y = view:project(position)
        if not (x and y) or x < frame.x - 1 or y < frame.y - 1 or x > frame.x + frame.width + 1
          or y > frame.y + frame.height + 1 then
          return
        end
        card.x = beside(x, offset[1], card.width, frame.x, frame.width)
        card.y = beside(y, -offset[2], card.height, frame.y, frame.height)
        local line = { { x, y }, { value.clamp(x, card.x + 2, card.x + card.width - 2),
          value.clamp(y, card.y + 2, card.y + card.height - 2) } }
        if leader then
          canvas:line(line, { stroke = ed.color.fade(theme.paper, 0.8), width = 3.2 })
          canvas:circle(x, y, 3.2, { fill = style.color, stroke = theme.paper, width = 1.2 })
          canvas:line(line, { stroke = style.color, width = 1.2 })
        end
      else
        if corner:find("right") then card.x = frame.x + frame.width - INSET - card.width end
        if corner:find("bottom") then card.y = frame.y + frame.height - INSET - card.height end
      end
      if background then canvas:rect(card, { fill = ed.color.fade(theme.paper, 0.9), radius = 5 }) end
      for i, row in ipairs(rows) do
        canvas:text(row, card.x + PADDING, card.y + PADDING / 2 + (i - 0.5) * pitch, style)
      end
    end }
  end,
})
