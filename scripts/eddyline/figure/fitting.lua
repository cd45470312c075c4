-- Places a figure's content in a grid: the panels of a figure or a comparison, or one scene on paper.
local errors = require "eddyline.base.errors"
local grid = require "eddyline.figure.grid"
local heading = require "eddyline.figure.heading"
local layout = require "eddyline.scene.layout"
local legend_rows = require "eddyline.figure.legend_rows"
local notice = require "eddyline.base.notice"
local size = require "eddyline.scene.size"
local space = require "eddyline.figure.space"
local value = require "eddyline.base.value"

---One scene's part of a figure's content.
---@class eddyline.PanelContent
---@field scene eddyline.Scene
---@field count integer Of its pictures, which follow those of the panel before.
---@field overlaid table<string, eddyline.Layer|eddyline.Layer[]>
---@field letter? string
---@field title? string
---@field cameras? table<string, eddyline.Camera> By the names of its pictures: its homes.
---@field layout? eddyline.Layout If not the figure's.
---@field points? number[] The size at which its cameras were placed.

---@class eddyline.Sheet
---@field columns? integer
---@field title? string
---@field shares table<string, boolean>
---@field range? number[] Of the first shared quantity.

local fitting = {}

local TITLE_HEIGHT = 28
local UNIT_BOX = { 0, 1, 0, 1, 0, 1 }
local CROP_SLACK = 0.1 -- a box that leaves the window by less than this share of its height was meant to be whole
local LEAST_CHART, USUAL_SHARE = { 320, 260 }, 0.6 -- a chart needs that size, or this share of its size in the window

---@param picture eddyline.Picture
---@return eddyline.Legend[]
local function legends_of(picture) return value.merge(picture.legends or { picture.legend }) end

---Fits a 3D picture to what a moved camera shows: the whole box from another side, or a part of it.
---@param fit table
---@param picture eddyline.Picture
---@param usual eddyline.Rect
---@param camera eddyline.Camera
local function follow_camera(fit, picture, usual, camera)
  local view = space.arrange(picture, usual, camera).projection
  local extent = view:extent(picture.bounds)
  local slack = CROP_SLACK * usual.height
  fit.start = camera
  local is_cropped = extent and (extent.x < usual.x - slack or extent.y < usual.y - slack
    or extent.x + extent.width > usual.x + usual.width + slack
    or extent.y + extent.height > usual.y + usual.height + slack)
  local home = space.arrange(picture, usual).projection
  local is_orbited = value.equal(camera.target, home.camera.target)
    and view.focal / view.distance < 1.01 * home.focal / home.distance
  fit.is_close_up = not extent or is_cropped and not is_orbited
  if extent and not fit.is_close_up then
    fit.usual = extent
    fit.offset = { view.center[1] - extent.x - extent.width / 2, view.center[2] - extent.y - extent.height / 2 }
  else
    fit.usual = value.merge(usual, { width = 2 * (view.center[1] - usual.x) })
  end
end

---Makes an item of a picture. Its home is the one that it has in the window, so a camera shows the same on any page.
---@param picture eddyline.Picture
---@param usual eddyline.Rect Its place in the window.
---@param start eddyline.Camera? The camera that the layout is made for.
---@param camera eddyline.Camera?
---@return eddyline.GridItem
local function make_item(picture, usual, start, camera)
  local arranged = space.arrange(picture, usual)
  local extent = not picture.camera and arranged.projection:extent(picture.bounds)
  local fit = { home = arranged.home, start = start, usual = extent or usual, usual_height = usual.height }
  if start and extent and not picture.flat then follow_camera(fit, picture, usual, start) end
  local aspect = fit.usual.width / fit.usual.height
  return {
    picture = value.merge(picture, { fit = fit, legends = legends_of(picture) }), camera = camera,
    heading = { title = picture.title, caption = picture.caption }, elastic = not extent,
    aspect = aspect == aspect and value.clamp(aspect, 1e-3, 1e3) or 1,
  }
end

---Takes from the items the bars that they all have, and those that the next in the row has too.
---@param bars eddyline.Legend[][] Of each item.
---@param columns integer
---@return eddyline.Legend[] common
local function share_bars(bars, columns)
  local common = {}
  for _, legend in ipairs(value.merge(bars[1])) do
    local everywhere = true
    for _, own in ipairs(bars) do everywhere = everywhere and legend_rows.find(own, legend) ~= nil end
    for _, own in ipairs(everywhere and bars or {}) do
      legend_rows.add(common, table.remove(own, legend_rows.find(own, legend)))
    end
  end
  for i = 1, #bars - 1 do
    for place = i % columns ~= 0 and #bars[i] or 0, 1, -1 do
      if legend_rows.find(bars[i + 1], bars[i][place]) then
        legend_rows.add(bars[i + 1], table.remove(bars[i], place))
      end
    end
  end
  return common
end

---Frames that show the same place are labelled only along the outside of the grid.
---@param items eddyline.GridItem[]
---@param columns integer
local function share_axes(items, columns)
  local function alike(one, other)
    local a, b = one.picture, other and other.picture
    return a and b and a.flat and a.name == b.name and a.box == b.box and value.equal(a.titles, b.titles)
  end
  for i, item in ipairs(items) do
    if (i - 1) % columns > 0 and alike(item, items[i - 1]) then item.picture.fit.plain_up = true end
    if alike(item, items[i + columns]) then item.picture.fit.plain_across = true end
  end
end

---A caption that all the items have is written once, at the end of the first row.
---@param items eddyline.GridItem[]
---@param columns integer
local function share_caption(items, columns)
  for _, item in ipairs(items) do
    if item.heading.caption ~= items[1].heading.caption then return end
  end
  for i, item in ipairs(items) do
    if i ~= math.min(columns, #items) then item.heading.caption = nil end
    item.heading.is_common = true
  end
end

---@alias eddyline.PanelPart { picture: eddyline.Picture, usual: eddyline.Rect, item: eddyline.GridItem? }

---The panes of each panel; and the items of the grid, in which a panel of several panes is one elastic item.
---@param content eddyline.Content
---@param document eddyline.Document
---@return eddyline.PanelPart[][] parts
---@return eddyline.GridItem[] items
local function make_items(content, document)
  local all, items, leaders, done = {}, {}, {}, 0
  for i, panel in ipairs(content.panels) do
    local points, own = panel.points or size.DEFAULT, {}
    local usual = layout.rects(panel.layout or document.layout, panel.count, points, 1)
    for k = 1, panel.count do
      local picture = content.pictures[done + k]
      own[k] = { picture = picture, usual = usual[k] }
      if not picture.draw then
        local name = picture.follows and content.pictures[done + 1].name or picture.name
        local start = content.at_rest and document.cameras[name] or (panel.cameras or {})[name]
        local item = make_item(picture, usual[k], start, document.cameras[name])
        local leader = leaders[name] or item
        item.picture.fit, item.aspect = value.merge(leader.picture.fit), leader.aspect -- one name, one camera
        item.picture.name, item.picture.role, item.picture.follows = name, picture.role or picture.name, nil
        leaders[name], own[k].item = leader, item
      end
    end
    local only = panel.count == 1 and own[1].item
    items[i] = only or { heading = {}, aspect = points[1] / points[2], elastic = true }
    items[i].heading.letter, items[i].heading.title = panel.letter, panel.title or items[i].heading.title
    all[i], done = own, done + panel.count
  end
  return all, items
end

---A chart has no measured layout. In too little room its words would collide, so it shrinks.
---@param part eddyline.PanelPart
---@param rect eddyline.Rect
---@param printed boolean?
---@return eddyline.Picture
local function shrunk(part, rect, printed)
  local picture = part.picture
  local least = picture.least_size or LEAST_CHART
  local zoom = math.min(rect.width / math.min(least[1], USUAL_SHARE * part.usual.width),
    rect.height / math.min(least[2], USUAL_SHARE * part.usual.height))
  if zoom >= 1 or type(picture.draw) ~= "function" then return picture end
  return value.merge(picture, { draw = function(canvas, _, theme)
    if printed then
      notice.post(("the %s pane is too small for the font size, so its text is smaller; a larger size avoids that")
        :format(picture.role or picture.name))
    end
    canvas:moved(rect.x, rect.y, function()
      picture.draw(canvas, { x = 0, y = 0, width = rect.width / zoom, height = rect.height / zoom }, theme, false)
    end, zoom)
  end })
end

---Divides a cell among the panes of one panel.
---@param parts eddyline.PanelPart[]
---@param chosen eddyline.Layout
---@param cell eddyline.Cell
---@param spec eddyline.Grid
---@param shrinks boolean?
---@return eddyline.Arrangement[]
local function place_parts(parts, chosen, cell, spec, shrinks)
  local function snap(points) return math.floor(points * spec.scale + 0.5) / spec.scale end
  local top = cell.heading.height > 0 and snap(cell.room.y) or cell.rect.y
  local rects = layout.rects(chosen, #parts, { cell.rect.width, cell.rect.y + cell.rect.height - top }, spec.scale)
  return value.map(parts, function(part, k)
    local rect = value.merge(rects[k], { x = cell.rect.x + rects[k].x, y = top + rects[k].y })
    if not part.item then
      return { picture = shrinks and shrunk(part, rect, spec.printed) or part.picture, rect = rect }
    end
    return grid.fit({ part.item }, rect, { columns = 1, scale = spec.scale, printed = spec.printed }).panes[1]
  end)
end

---@param content eddyline.Content
---@param document eddyline.Document Gives the cameras and the layout.
---@param pixels integer[]
---@param scale number
---@return eddyline.Arrangement[] panes Each has the index of its `panel`.
---@return fun(canvas: eddyline.Canvas, theme: eddyline.Theme) finish Draws what belongs to no pane.
function fitting.place(content, document, pixels, scale)
  local sheet = content.sheet or { shares = {} }
  local top = sheet.title and math.floor(TITLE_HEIGHT * scale) / scale or 0
  local page = { x = 0, y = top, width = pixels[1] / scale, height = pixels[2] / scale - top }
  local parts, items = make_items(content, document)
  local columns = math.min(sheet.columns or grid.choose_columns(items, page), #items)
  local spec = { columns = columns, scale = scale, printed = content.printed, legends = {} }
  if #items > 1 and sheet.shares.range then
    spec.legends = share_bars(value.map(parts, function(own)
      if own[1].item then return own[1].item.picture.legends end
      own[1].picture = value.merge(own[1].picture, { legends = legends_of(own[1].picture) })
      return own[1].picture.legends
    end), columns)
  end
  if sheet.shares.camera then share_axes(items, columns) end
  if sheet.shares.time then share_caption(items, columns) end
  local fitted, panes = grid.fit(items, page, spec), {}
  if content.printed and not fitted.fits then
    errors.raise("the labels leave no room for the picture; give a larger size or a smaller font size")
  end
  for i, panel in ipairs(content.panels) do
    local placed = fitted.panes[i] and { fitted.panes[i] }
      or place_parts(parts[i], panel.layout or document.layout, fitted.cells[i], spec, not content.scene.scale)
    for _, pane in ipairs(placed) do
      pane.panel, panes[#panes + 1] = i, pane
    end
  end
  return panes, function(canvas, theme)
    for i, cell in ipairs(fitted.cells) do
      if not fitted.panes[i] then
        heading.draw(canvas, items[i].heading, cell.heading, cell.rect.x + cell.rect.width, theme)
      end
    end
    local view = panes[1].projection
      or space.arrange({ name = "", bounds = UNIT_BOX, layers = {} }, page).projection
    for i, rect in ipairs(fitted.bars) do legend_rows.draw(canvas, spec.legends[i], rect, theme, false, view) end
    if sheet.title then
      canvas:text(sheet.title, page.width / 2, top / 2 + 2,
        { size = 19, weight = 600, color = theme.ink, align = 0.5, max_width = page.width - 8 })
    end
  end
end

return fitting
