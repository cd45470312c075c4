-- Fits pictures into a grid that fills a page. Their labels are measured, so margins are no wider than they must be,
-- and the frames of a row or a column share their margins, so that they line up.
local heading = require "eddyline.figure.heading"
local keys = require "eddyline.figure.keys"
local legend_rows = require "eddyline.figure.legend_rows"
local lying_bar = require "eddyline.figure.lying_bar"
local ruler = require "eddyline.figure.ruler"
local space = require "eddyline.figure.space"
local value = require "eddyline.base.value"

---@class eddyline.GridItem
---@field picture? eddyline.Picture With its `fit`. Without one, the item only has a heading over its room.
---@field camera? eddyline.Camera
---@field heading eddyline.Heading
---@field aspect number The width of its frame over the height.
---@field elastic? boolean It fills a room of any shape.

---@class eddyline.Grid
---@field columns integer
---@field scale number Edges fall on whole pixels.
---@field printed? boolean
---@field legends? eddyline.Legend[] Those that all the items share.
---@field below? boolean The bars lie under the pictures.

---@alias eddyline.Margins { left: number, right: number, top: number, bottom: number, heading: number }
---@alias eddyline.Cell { rect: eddyline.Rect, room: eddyline.Rect, heading: eddyline.Rect }
---@alias eddyline.Track { before: number, after: number, share: number, start: number?, length: number? }

local grid = {}

local EDGE, GUTTER, BAR_GAP, KEY_SLACK = 4, 12, 10, 7
local LEAST_ROOM, TALLEST_SHARED_BAR = 24, 420
local WORTH_LYING = 1.2 -- how much more area the frames must get, for the bars to go under them
local MOST_UNEQUAL = 2 -- of the columns' widths; past that, the frames of a row differ in height
local FIRST_GUESS = { left = 50, right = 10, top = 20, bottom = 45, heading = 0 }

---The largest rectangle of an item's shape in its room.
---@param item eddyline.GridItem
---@param room eddyline.Rect
---@return eddyline.Rect
local function frame_in(item, room)
  if item.elastic then return room end
  local width = math.min(room.width, room.height * item.aspect)
  local height = width / item.aspect
  return { x = room.x + (room.width - width) / 2, y = room.y, width = width, height = height }
end

---Arranges an item's picture in a cell, with its bars and keys beyond its labels.
---@param item eddyline.GridItem
---@param cell eddyline.Cell
---@param spec eddyline.Grid
---@return eddyline.Arrangement?
---@return eddyline.Margins margins What it needs around its room.
local function arrange(item, cell, spec)
  local room, frame, picture = cell.room, frame_in(item, cell.room), item.picture
  local ink, arranged = ruler.new(frame, spec.printed), nil
  if picture then
    local fit = value.merge(picture.fit, { frame = frame })
    fit.top = cell.heading.y + heading.height(ink, item.heading, cell.heading.width)
    if spec.below and picture.legends[1] then fit.plain_across = nil end -- or the bar would pass for its axis
    arranged = space.arrange(value.merge(picture, { fit = fit }), cell.rect, item.camera)
    space.measure(ink, arranged)
    local x = math.max(frame.x + frame.width + BAR_GAP, picture.flat and ink.right + 2 or ink.right + BAR_GAP)
    local inset, legends = picture.flat and 0 or 0.08 * frame.height, picture.legends or {}
    fit.bars = spec.below and legend_rows.fit_below(ink, legends, frame.x, ink.bottom + BAR_GAP, frame.width)
      or legend_rows.fit(ink, legends, x, frame.y + inset, frame.height - 2 * inset, spec.printed)
    local middle = frame.x + frame.width / 2
    local reach = math.min(middle - cell.rect.x, cell.rect.x + cell.rect.width - middle) + BAR_GAP
    ink.bottom = ink.bottom + (picture.keys and keys.height(picture.keys, 2 * reach) - KEY_SLACK or 0)
    fit.keys_rect = { x = middle - reach, y = 0, width = 2 * reach, height = ink.bottom + KEY_SLACK + 2 }
    fit.heading, fit.heading_rect = item.heading, cell.heading
  end
  local above = heading.height(ink, item.heading, cell.heading.width)
  local over = math.max(room.y - ink.top, 0)
  return arranged, {
    left = math.max(room.x - ink.left, 0), right = math.max(ink.right - room.x - room.width, 0),
    top = picture and picture.flat and math.max(above, over) or above + over, heading = above,
    bottom = math.max(ink.bottom - room.y - room.height, 0),
  }
end

---@param items eddyline.GridItem[]
---@param margins eddyline.Margins[]
---@param count integer Of the columns.
---@return eddyline.Track[] columns
---@return eddyline.Track[] rows
local function make_tracks(items, margins, count)
  local columns, rows = {}, {}
  local function widen(tracks, index, before, after, share)
    local track = tracks[index] or { before = 0, after = 0, share = 0 }
    tracks[index] = { before = math.max(track.before, before), after = math.max(track.after, after),
      share = math.max(track.share, share) }
  end
  for i, item in ipairs(items) do
    widen(columns, (i - 1) % count + 1, margins[i].left, margins[i].right, item.aspect)
  end
  local widest = 0
  for _, column in ipairs(columns) do widest = math.max(widest, column.share) end
  for _, column in ipairs(columns) do column.share = math.max(column.share, widest / MOST_UNEQUAL) end
  for i, item in ipairs(items) do
    widen(rows, (i - 1) // count + 1, margins[i].top, margins[i].bottom,
      columns[(i - 1) % count + 1].share / item.aspect)
  end
  return columns, rows
end

---@param tracks eddyline.Track[]
---@param length number
---@return number unit The length of a share of 1, if the tracks fill `length`.
local function unit_of(tracks, length)
  local shares = 0
  for _, track in ipairs(tracks) do
    length, shares = length - track.before - track.after - GUTTER, shares + track.share
  end
  return (length + GUTTER - 2 * EDGE) / shares
end

---Places the tracks in the middle of a span. Some of the room that is left over goes between them.
---@param tracks eddyline.Track[]
---@param start number
---@param length number
---@param unit number
local function spread(tracks, start, length, unit)
  local spare = 0
  for _, track in ipairs(tracks) do spare = spare + track.share * (unit_of(tracks, length) - unit) end
  local extra = value.clamp(spare / (#tracks + 1), 0, 2 * GUTTER)
  local at = start + EDGE + math.max(spare - extra * (#tracks - 1), 0) / 2
  for _, track in ipairs(tracks) do
    track.start, track.length = at + track.before, track.share * unit
    at = track.start + track.length + track.after + GUTTER + extra
  end
end

---@param tracks eddyline.Track[]
---@param index integer
---@param low number The edges of the page.
---@param high number
---@param scale number
---@return number start, number length Of the track with its margins, and half of each gutter.
local function span_of(tracks, index, low, high, scale)
  local function boundary(first)
    local one, next_one = tracks[first], tracks[first + 1]
    local middle = (one.start + one.length + one.after + next_one.start - next_one.before) / 2
    return math.floor(middle * scale + 0.5) / scale
  end
  local start = index > 1 and boundary(index - 1) or low
  return start, math.max((index < #tracks and boundary(index) or high) - start, 1)
end

---@param items eddyline.GridItem[]
---@param margins eddyline.Margins[]
---@param page eddyline.Rect
---@param spec eddyline.Grid
---@param strip number The room that the shared bars take.
---@return eddyline.Cell[] cells
---@return eddyline.Rect beside The place of the shared bars.
---@return boolean fits
local function make_cells(items, margins, page, spec, strip)
  local columns, rows = make_tracks(items, margins, spec.columns)
  local wide, high = page.width - (spec.below and 0 or strip), page.height - (spec.below and strip or 0)
  local across, down, elastic = unit_of(columns, wide), unit_of(rows, high), false
  for _, item in ipairs(items) do elastic = elastic or item.elastic or false end
  local least = LEAST_ROOM / math.max(columns[1].share, rows[1].share)
  local fits = math.min(across, down) >= least
  across, down = math.max(across, least), math.max(down, least)
  spread(columns, page.x, wide, elastic and across or math.min(across, down))
  spread(rows, page.y, high, elastic and down or math.min(across, down))
  local last, lowest = columns[#columns], rows[#rows]
  local bars_x, bars_y = last.start + last.length + last.after, lowest.start + lowest.length + lowest.after
  local right, bottom = page.x + page.width, page.y + page.height
  if strip > 0 and spec.below then
    bottom = math.floor((bars_y + 2) * spec.scale) / spec.scale
  elseif strip > 0 then
    right = math.floor((bars_x + 2) * spec.scale) / spec.scale
  end
  local cells = value.map(items, function(item, i)
    local column, row = (i - 1) % spec.columns + 1, (i - 1) // spec.columns + 1
    local x, width = span_of(columns, column, page.x, right, spec.scale)
    local y, height = span_of(rows, row, page.y, bottom, spec.scale)
    local room = { x = columns[column].start, y = rows[row].start, width = columns[column].length,
      height = rows[row].length }
    local frame = frame_in(item, room)
    local outdent = item.picture and item.picture.flat and 0 or frame.x - room.x + columns[column].before
    return { rect = { x = x, y = y, width = width, height = height }, room = room, heading = { x = frame.x - outdent,
      y = room.y - rows[row].before, width = frame.width + outdent, height = rows[row].before } }
  end)
  if spec.below then
    local left = columns[1].start
    return cells, { x = left, y = bars_y + BAR_GAP, width = last.start + last.length - left, height = 0 }, fits
  end
  local whole = lowest.start + lowest.length - rows[1].start
  local height = #rows > 1 and math.min(whole, TALLEST_SHARED_BAR) or whole
  local x = math.max(last.start + last.length + BAR_GAP, bars_x + 4)
  return cells, { x = x, y = rows[1].start + (whole - height) / 2, width = 0, height = height }, fits
end

---@class eddyline.Fitted
---@field cells eddyline.Cell[]
---@field panes table<integer, eddyline.Arrangement> Of the items that have pictures.
---@field bars eddyline.BarPlace[] Of the shared legends.
---@field fits boolean The labels leave room for the pictures.

---Labels depend on the size of a frame, and that on the labels; a few rounds settle both, as margins only grow.
---@param items eddyline.GridItem[] Row by row.
---@param page eddyline.Rect
---@param spec eddyline.Grid
---@return eddyline.Fitted
local function settle(items, page, spec)
  local margins, strip, fitted = value.map(items, function() return FIRST_GUESS end), 0, nil
  for round = 1, 6 do
    local cells, beside, fits = make_cells(items, margins, page, spec, strip)
    local ink, settled, legends = ruler.new(beside, spec.printed), round > 1, spec.legends or {}
    local bars = spec.below and legend_rows.fit_below(ink, legends, beside.x, beside.y, beside.width)
      or legend_rows.fit(ink, legends, beside.x, beside.y, beside.height, spec.printed)
    fitted = { cells = cells, panes = {}, fits = fits, bars = bars }
    local wanted = bars[1] and BAR_GAP + (spec.below and ink.bottom - beside.y or ink.right - beside.x) or 0
    local is_beside = bars[1] ~= nil and not spec.below
    settled, strip = settled and wanted <= strip + 0.5, round > 2 and math.max(strip, wanted) or wanted
    for i, item in ipairs(items) do
      local arranged, needed = arrange(item, cells[i], spec)
      if is_beside and i + spec.columns > #items then
        needed.bottom = math.max(needed.bottom, ink.bottom - cells[i].room.y - cells[i].room.height)
      end
      if is_beside and i <= spec.columns then needed.top = math.max(needed.top, cells[i].room.y - ink.top) end
      for side, length in pairs(needed) do
        settled = settled and length <= margins[i][side] + 0.5 and (round > 2 or length > margins[i][side] - 2)
        if round > 2 then needed[side] = math.max(length, margins[i][side]) end
      end
      fitted.panes[i], margins[i] = arranged, needed
    end
    if settled then break end
  end
  return fitted
end

---@param items eddyline.GridItem[]
---@param spec eddyline.Grid
---@return boolean
local function has_only_plain_bars(items, spec)
  local all = value.merge(spec.legends)
  for _, item in ipairs(items) do
    if item.elastic then return false end
    for _, legend in ipairs(item.picture.legends or {}) do all[#all + 1] = legend end
  end
  for _, legend in ipairs(all) do
    if not lying_bar.suits(legend) then return false end
  end
  return all[1] ~= nil
end

---The bars stand on the right, unless the pictures are so wide that they are much larger with the bars under them.
---@param items eddyline.GridItem[] Row by row.
---@param page eddyline.Rect
---@param spec eddyline.Grid
---@return eddyline.Fitted
function grid.fit(items, page, spec)
  local beside = settle(items, page, spec)
  local top = beside.cells[1].heading.y - page.y
  if top < 3 * EDGE or not has_only_plain_bars(items, spec) then return beside end
  local below = settle(items, page, value.merge(spec, { below = true }))
  local gain = (below.cells[1].room.width / beside.cells[1].room.width) ^ 2
  return below.fits and gain > WORTH_LYING and below or beside
end

---The number of columns. Items stand side by side, unless another shape makes them much larger.
---@param items eddyline.GridItem[]
---@param page eddyline.Rect
---@return integer
function grid.choose_columns(items, page)
  local guesses, best, largest = value.map(items, function() return FIRST_GUESS end), #items, -math.huge
  for count = #items, 1, -1 do
    local columns, rows = make_tracks(items, guesses, count)
    local unit, area = math.max(math.min(unit_of(columns, page.width), unit_of(rows, page.height)), 0), 0
    for i, item in ipairs(items) do area = area + (columns[(i - 1) % count + 1].share * unit) ^ 2 / item.aspect end
    if count == #items then area = area * (#items < 4 and 2.2 or 1) end
    if area > largest then best, largest = count, area end
  end
  return best
end

return grid
