-- What a pane of `lines` shows: coloured tubes, or the occupancy buffer.
local Screen = require "eddyline.workflows.lines.screen"
local ed = require "eddyline"
local fading = require "eddyline.workflows.lines.fading"
local painting = require "eddyline.workflows.common.painting"
local pool = require "eddyline.workflows.lines.pool"
local scenery = require "eddyline.workflows.common.scenery"
local shape = require "eddyline.workflows.common.shape"

local color = ed.color

local drawing = { stages = { scalar = painting.scalar } }

local OCCUPANCY = { 0, 6 } -- the range of its colours
local SAMPLE = 400 -- lines of the pool that set the colours' range

---@type eddyline.Along
function drawing.along(scene, lines)
  if scene.params.color_by ~= "importance" then return painting.along(scene, lines) end
  return pool.importance(scene, lines):gather(lines:values("line"))
end

---It comes from the pool, so that colours stay as they are while the camera moves.
---@param scene eddyline.Scene
---@return eddyline.Legend?
function drawing.stages.legend(scene)
  local count = math.min(#scene:get("pool"), SAMPLE)
  return painting.legend(scene, scene:get("pool"):subset(ed.array.range(1, count, count)), drawing.along)
end

---@param scene eddyline.Scene
---@param lines eddyline.Lines
---@return table keys For the picture.
local function tubes(scene, lines)
  local p, colors = scene.params, painting.colors(scene, lines, drawing.along)
  local most = not shape.flat_axis(scene.field, p) and Screen.tube(scene).max_pixels or nil
  local look, arrows = scenery.line_look(scene, 1, { name = "lines", pickable = true, max_pixels = most }), p.arrows
  local function layers(some, their_colors)
    look.color = their_colors
    return { ed.layer.tubes(some, look), arrows and scenery.arrows(scene, some, their_colors, 1, most) or nil }
  end
  local painted = { lines = lines, colors = colors, layers = layers, whole = layers(lines, colors) }
  return { layers = painted.whole, live = fading(painted) }
end

---@param scene eddyline.Scene
---@return eddyline.Legend
local function occupancy_legend(scene)
  return { title = "occupancy", range = OCCUPANCY, above = true,
    colormap = scene.params.theme == "dark" and "ember" or "dusk" }
end

---@param scene eddyline.Scene
---@param screen eddyline.Screen
---@param lines eddyline.Lines
---@param empty integer[] Tiles to outline.
---@return table keys For the picture.
local function buffer(scene, screen, lines, empty)
  local occupancy, theme, tiles = screen:occupancy(lines), ed.themes[scene.params.theme], scene.params.tiles
  local colors = ed.colormap.apply(occupancy_legend(scene).colormap, occupancy, OCCUPANCY, occupancy / occupancy)
  local image, rect, pane = ed.image(colors, screen.columns), screen.view.rect, screen.view.pane
  local showing = screen.showing:find():table()
  local function outline(canvas, list, style)
    for _, tile in ipairs(list) do
      local left, top = (tile - 1) % tiles / tiles, (tile - 1) // tiles / tiles
      local x, y = canvas:snap(pane.x + pane.width * left, 1), canvas:snap(pane.y + pane.height * top, 1)
      canvas:rect({ x = x, y = y, width = canvas:snap(pane.x + pane.width * (left + 1 / tiles), 1) - x,
        height = canvas:snap(pane.y + pane.height * (top + 1 / tiles), 1) - y }, style)
    end
  end
  return { marks = function(canvas)
    outline(canvas, showing, { stroke = color.fade(theme.edge, 0.45) })
    canvas:image(image,
      { x = rect.x, y = rect.y, width = screen.columns * screen.cell, height = screen.rows * screen.cell })
    outline(canvas, empty, { stroke = theme.alarm, fill = color.fade(theme.alarm, 0.12) })
  end }
end

---@param scene eddyline.Scene
---@param screen eddyline.Screen
---@param lines eddyline.Lines
---@param empty integer[]
---@return table keys Those of a picture that depend on its view.
function drawing.viewed(scene, screen, lines, empty)
  return scene.params.occupancy and buffer(scene, screen, lines, empty) or tubes(scene, lines)
end

---@param scene eddyline.Scene
---@param viewed string
---@return eddyline.Picture
function drawing.picture(scene, viewed)
  local p, lines = scene.params, scene:get("pool")
  return scenery.picture(scene, {
    layers = { "mask", "outline" }, viewed = viewed, caption = scenery.caption(scene) or "", -- room for one
    legend = p.legend and (p.occupancy and occupancy_legend(scene) or scene:get("legend")) or nil,
    shadows = p.shadows and not shape.flat_axis(scene.field, p) and 0.6 or nil,
    message = lines:point_count() <= #lines and lines:explain() or nil,
  })
end

return drawing
