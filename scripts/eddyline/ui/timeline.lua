-- The bar of a picture's timeline: its buttons, and a scrubber with chapters.
local UI = require "eddyline.ui"
local color = require "eddyline.draw.color"
local value = require "eddyline.base.value"

local timeline = { HEIGHT = 48 }

---@param seconds number
---@return string
local function clock(seconds)
  return ("%d:%02d"):format(math.floor(seconds + 0.5) // 60, math.floor(seconds + 0.5) % 60)
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param shown eddyline.Timeline
---@param share number
---@param track eddyline.Rect
local function draw_track(app, ui, shown, share, track)
  local canvas, theme, y = ui.canvas, ui.theme, track.y + track.height / 2
  local function seek(pointer, _, gesture)
    local wanted = (pointer - track.x) / track.width
    for _, stop in ipairs(shown.stops) do wanted = math.abs(stop - wanted) * track.width < 4 and stop or wanted end
    app.player.playing = nil
    app.player:seek(wanted, gesture)
  end
  local hot = ui:region("timeline", UI.rect(track.x - 8, track.y - 26, track.width + 16, 44),
    { click = seek, drag = seek, cursor = "hand" })
  for i, chapter in ipairs(shown.chapters) do
    local to = shown.chapters[i + 1] and shown.chapters[i + 1].from or 1
    local part = UI.rect(track.x + track.width * chapter.from, track.y,
      math.max(track.width * (to - chapter.from) - 2, 1), track.height)
    local current = share >= chapter.from and share <= to
    canvas:rect(part, { fill = color.fade(chapter.color, current and 0.9 or 0.4), radius = 3 })
    if part.width > 34 then
      ui:text(chapter.label, part.x, y - 16,
        { size = 11, color = current and theme.ink or theme.faint, max_width = part.width - 4 })
    end
  end
  for _, stop in ipairs(shown.stops) do canvas:circle(track.x + track.width * stop, y, 1.6, { fill = theme.panel }) end
  canvas:circle(track.x + track.width * share, y, hot and 7.5 or 6.5,
    { fill = theme.ink, stroke = theme.panel, width = 1.5 })
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
---@param rect eddyline.Rect
function timeline.draw(app, ui, scene, rect)
  local player, shown, y = app.player, app.player:timeline(), rect.y + rect.height / 2
  ui.canvas:rect(rect, { fill = ui.theme.panel })
  ui:rule(rect.x, rect.y, rect.width, 1)
  for i, name in ipairs { "timeline:reverse", "timeline:play" } do
    local way = 2 * i - 3
    ui:play_button(name, rect.x + 32 * i - 9, y, player.playing and player.way == way, way, { click =
      function() app:invoke { run = name } end, tip = way > 0 and "Play or pause (Space)" or "Play backward (B)" })
  end
  ui:button("timeline:rate", UI.rect(rect.x + 72, y - 13, 48, 26), ("%g×"):format(player.rate),
    { tip = "The speed of playing ([ and ])",
    click = function() player.rate = player.RATES[value.find(player.RATES, player.rate) % #player.RATES + 1] end })
  local share = scene.params[shown.param] or 0
  draw_track(app, ui, shown, share, UI.rect(rect.x + 136, y + 5, math.max(rect.width - 240, 20), 6))
  ui:text(clock(share * shown.seconds) .. " / " .. clock(shown.seconds), rect.x + rect.width - 12, y, { align = 1 })
end

return timeline
