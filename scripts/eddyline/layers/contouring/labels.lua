-- Labels along contours, placed on the screen: where a line is straight, and clear of other lines and labels.
local ed = require "eddyline"

local labels = {}

local DETAIL = 1.5 -- points between the vertices that are kept
local TRIAL_STEP, REPEAT, APART = 9, 340, 46 -- in points: between trials, and labels on one line and on any two
local CELL = 4 -- of the grid that notes where lines run

---A part of a line that is in the frame.
---@class eddyline.ScreenLine
---@field line integer Its number among the lines.
---@field points number[][] Rows of x, y and the distance along it.
---@field labels eddyline.ContourLabel[] In order along it.

---@class eddyline.ContourLabel
---@field from number[] The point of the line at which its gap begins.
---@field to number[]
---@field x number
---@field y number
---@field text string
---@field width number
---@field cost number
---@field owner eddyline.ScreenLine

---@param lines eddyline.Lines
---@param view eddyline.Projection
---@return eddyline.ScreenLine[]
function labels.project(lines, view)
  local count, frame = lines:point_count(), view.rect
  if count < 2 or not frame then return {} end
  local places, numbers = view:project(lines:values("position") --[[@as userdata]]), lines:values("line")
  local before = ed.array.stack(places:rows(1, 1), places:rows(1, count - 1))
  local starts = ed.array.stack(ed.array { 1 }, numbers:rows(2):ne(numbers:rows(1, count - 1)))
  local steps = (places - before):norm()
  local broken = starts + steps:isfinite():eq(0)
  local outside = (places:max(before):lt { frame.x, frame.y }
    + places:min(before):gt { frame.x + frame.width, frame.y + frame.height }):sum("row")
  local joined = (broken + outside):eq(0) -- to the point before
  local joins_next = ed.array.stack(joined:rows(2), ed.array { 0 })
  local along = joined:where(steps, 0):running_sum()
  local advanced = (along / DETAIL):floor():ne(((along - joined:where(steps, 0)) / DETAIL):floor())
  local rows = ed.array.columns(places, along, numbers, joined):filter(joined:ne(joins_next) + advanced):table()
  local found = {}
  for _, row in ipairs(rows --[=[@as number[][]]=]) do
    if row[5] == 0 then found[#found + 1] = { line = math.floor(row[4]), points = {}, labels = {} } end
    table.insert(found[#found].points, row)
  end
  return found
end

---@param points number[][]
---@param along number
---@return number[]
local function point_at(points, along)
  local low, high = 1, #points
  while high - low > 1 do
    local middle = (low + high) // 2
    if points[middle][3] <= along then low = middle else high = middle end
  end
  local a, b = points[low], points[high]
  local share = (along - a[3]) / math.max(b[3] - a[3], 1e-9)
  return { a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2]), along }
end

---@param x number
---@param y number
---@return number
local function cell_of(x, y) return x // CELL * 65536 + y // CELL end

---@param pieces eddyline.ScreenLine[]
---@return table<number, eddyline.ScreenLine|true> owners Of each cell, the line in it; true if there are several.
local function occupancy(pieces)
  local owners = {}
  for _, piece in ipairs(pieces) do
    for i = 2, #piece.points do
      local a, b = piece.points[i - 1], piece.points[i]
      local count = math.min((b[3] - a[3]) // CELL + 1, 400)
      for step = 1, count do
        local cell = cell_of(a[1] + (b[1] - a[1]) * step / count, a[2] + (b[2] - a[2]) * step / count)
        owners[cell] = (owners[cell] or piece) ~= piece or piece
      end
    end
  end
  return owners
end

---@param label eddyline.ContourLabel
---@param owners table
---@param height number
---@return number share Of the label that lies on other lines.
local function crowding(label, owners, height)
  local dx, dy = label.to[1] - label.from[1], label.to[2] - label.from[2]
  local across, hits = 0.45 * height / math.sqrt(dx * dx + dy * dy), 0
  for along = -0.4, 0.41, 0.2 do
    for side = -1, 1 do
      local aside = side * across
      local owner = owners[cell_of(label.x + along * dx - aside * dy, label.y + along * dy + aside * dx)]
      if owner and owner ~= label.owner then hits = hits + 1 end
    end
  end
  return hits / 15
end

---@param piece eddyline.ScreenLine
---@param along number
---@param width number
---@param frame eddyline.Rect
---@return eddyline.ContourLabel? label Nil if the line bends there, or the frame is near.
local function try_label(piece, along, width, frame)
  local gap = width + 8
  local from, to = point_at(piece.points, along - gap / 2), point_at(piece.points, along + gap / 2)
  local dx, dy, x, y = to[1] - from[1], to[2] - from[2], (from[1] + to[1]) / 2, (from[2] + to[2]) / 2
  local bend = 1 - math.sqrt(dx * dx + dy * dy) / gap
  local margin = math.min(math.min(x - frame.x, frame.x + frame.width - x) - math.abs(dx) / 2,
    math.min(y - frame.y, frame.y + frame.height - y) - math.abs(dy) / 2)
  if bend > 0.08 or margin < 8 then return nil end
  local to_end = math.min(along - piece.points[1][3], piece.points[#piece.points][3] - along)
  return { from = from, to = to, x = x, y = y, width = width, owner = piece, text = "",
    cost = 12 * bend + 0.35 * math.abs(dy) / gap + 8 / margin + 8 / to_end }
end

---@param label eddyline.ContourLabel
---@param placed eddyline.ContourLabel[]
---@return boolean
local function is_clear(label, placed)
  for _, other in ipairs(placed) do
    local distance = math.sqrt((label.x - other.x) ^ 2 + (label.y - other.y) ^ 2)
    local room = math.max(APART, (label.width + other.width) / 2 + 16)
    if other.text == label.text then room = other.owner == label.owner and 0.6 * REPEAT or 2.5 * APART end
    if distance < room then return false end
    if other.owner == label.owner and math.abs(other.from[3] - label.from[3]) < REPEAT then return false end
  end
  return true
end

---Gives the pieces their labels. Each line gets its first before any gets a second.
---@param pieces eddyline.ScreenLine[]
---@param texts string[] For each line.
---@param canvas eddyline.Canvas
---@param frame eddyline.Rect
---@param style eddyline.TextStyle
---@param is_hidden? fun(x: number, y: number): boolean Whether something lies in front of the lines there.
function labels.place(pieces, texts, canvas, frame, style, is_hidden)
  local owners, widths, trials, placed = occupancy(pieces), {}, {}, {}
  local hidden = {} -- by squares, since asking is slow
  local function is_seen(label)
    local square = label.x // APART * 65536 + label.y // APART
    hidden[square] = hidden[square] or is_hidden ~= nil and is_hidden(label.x, label.y)
    return not hidden[square]
  end
  for _, piece in ipairs(pieces) do
    local text, first, last = texts[piece.line], piece.points[1][3], piece.points[#piece.points][3]
    widths[text] = widths[text] or canvas:measure(text, style)
    local room = widths[text] + 20
    for along = first + room, last - room, math.max(TRIAL_STEP, (last - first) / 400) do
      local label = try_label(piece, along, widths[text], frame)
      local crowded = label and crowding(label, owners, style.size or 14)
      if label and crowded < 0.25 then
        label.text, label.cost = text, label.cost + 6 * crowded + 1e-9 * #trials
        trials[#trials + 1] = label
      end
    end
  end
  table.sort(trials, function(a, b) return a.cost < b.cost end)
  for round = 1, 2 do
    for _, label in ipairs(trials) do
      if (round == 2 or not label.owner.labels[1]) and is_clear(label, placed) and is_seen(label) then
        placed[#placed + 1] = label
        table.insert(label.owner.labels, label)
      end
    end
  end
  for _, piece in ipairs(pieces) do table.sort(piece.labels, function(a, b) return a.from[3] < b.from[3] end) end
end

---@param piece eddyline.ScreenLine
---@return number[][] points Of the line, broken at its labels.
function labels.with_gaps(piece)
  local points, next_label, resumes = {}, 1, -math.huge
  for _, point in ipairs(piece.points) do
    while piece.labels[next_label] and piece.labels[next_label].from[3] <= point[3] do
      local label = piece.labels[next_label]
      table.move({ label.from, { 0 / 0, 0 / 0 }, label.to }, 1, 3, #points + 1, points)
      next_label, resumes = next_label + 1, label.to[3]
    end
    if point[3] > resumes then points[#points + 1] = point end
  end
  return points
end

---Draws it upright, on a halo.
---@param canvas eddyline.Canvas
---@param label eddyline.ContourLabel
---@param style eddyline.TextStyle
---@param halo eddyline.Color
function labels.draw(canvas, label, style, halo)
  local heading = math.atan(label.from[2] - label.to[2], label.to[1] - label.from[1])
  local angle = math.min((heading + math.pi / 2 - 0.02) % math.pi - math.pi / 2 + 0.02, math.pi / 2) -- reads upwards
  local height = (style.size or 14) + 1
  local reach = math.max(label.width / 2 + 3 - height / 2, 0.1)
  local dx, dy = reach * math.cos(angle), -reach * math.sin(angle)
  canvas:line({ { label.x - dx, label.y - dy }, { label.x + dx, label.y + dy } },
    { stroke = halo, width = height, round = true })
  canvas:text(label.text, label.x, label.y, ed.value.merge(style, { align = 0.5, angle = math.deg(angle) }))
end

return labels
