-- The handle of the chosen layer's plane. It is drawn over the figure's image, so no export has it.
local UI = require "eddyline.ui"
local color = require "eddyline.draw.color"
local controls = require "eddyline.ui.controls"
local figure = require "eddyline.figure"
local layer_list = require "eddyline.scene.layer_list"
local layers = require "eddyline.ui.layers"
local native = require "eddyline.native"
local plane_drag = require "eddyline.app.plane_drag"
local value = require "eddyline.base.value"

local handle = {}

local NAN = 0 / 0
local GRASP = 12 -- points around a part of the handle that take the pointer

---The chosen layer, if it shows a plane that can move; and the box in which it moves.
---@param app eddyline.App
---@param scene eddyline.Scene
---@param pane eddyline.Arrangement
---@return table? spec
---@return number[]? box
local function chosen_plane(app, scene, pane)
  local place = app.panel.layer and layer_list.find(scene.document.layers, app.panel.layer)
  local spec = place and scene.document.layers[place]
  if not (spec and spec.visible and pane.projection) or pane.picture.flat then return nil end
  local declarations, field = layers.parameters(scene, spec)
  if not layers.has_plane(declarations, spec) then return nil end
  return spec, field == scene.field and pane.picture.bounds or field:info().bounds
end

---@param spec table
---@return string
local function describe(spec)
  local place = layers.level(spec, 7)
    or ("through %s, with the normal %s"):format(controls.as_text(spec.through, 7), controls.as_text(spec.normal, 3))
  return layers.title(spec) .. ": " .. place
end

---@param app eddyline.App
---@param spec table
---@param grip eddyline.Grip
---@param tilts boolean
---@return table region
local function draggable(app, spec, grip, tilts)
  local zoom = app.presenter.shown.scale / app.scale
  return {
    cursor = "hand", zooms = true,
    tip = tilts and "Drag to tilt the plane" or "Drag to move the plane. Shift-drag tilts it.",
    drag = function(x, y, gesture)
      gesture.draft = gesture.draft or { id = spec.id, hold = (app:layer_outcomes()[spec.id] or {}).hold }
      local change = (tilts or gesture.held.shift) and plane_drag.tilt or plane_drag.move
      local changes = change(grip, (x - gesture.x) / zoom, (y - gesture.y) / zoom)
      app:run("layer:set", value.merge(changes, { id = spec.id }), gesture)
      app.message = { text = describe(value.merge(spec, changes)), since = native.clock() }
    end,
  }
end

---@param ui eddyline.UI
---@param grip eddyline.Grip
---@param from number[] The handle's ends, in the window.
---@param to number[]
local function draw_parts(ui, grip, from, to)
  local canvas, accent, halo = ui.canvas, ui.theme.accent, "#ffffff"
  local moving, tilting = ui.hot == "plane:move" and 1.5 or 0, ui.hot == "plane:tilt" and 1.5 or 0
  canvas:line({ from, to }, { stroke = halo, width = 5.5 + moving, round = true })
  canvas:line({ from, to }, { stroke = accent, width = 2.5 + moving, round = true })
  canvas:circle(from[1], from[2], 11.5 + moving, { fill = halo })
  canvas:circle(from[1], from[2], 9.5 + moving, { fill = accent })
  local angle = plane_drag.is_end_on(grip) and math.pi / 2 or math.atan(to[2] - from[2], to[1] - from[1])
  for way = -1, 1, 2 do -- arrowheads, which show the way that it moves
    local dx, dy = way * math.cos(angle), way * math.sin(angle)
    local function point(on, aside) return { from[1] + on * dx - aside * dy, from[2] + on * dy + aside * dx } end
    canvas:line({ point(2, -3.5), point(7, 0), point(2, 3.5) }, { fill = halo })
  end
  canvas:circle(to[1], to[2], 7.5 + tilting, { fill = halo })
  canvas:circle(to[1], to[2], 4.8 + tilting, { stroke = accent, width = 2.4 })
end

---@param app eddyline.App
---@param ui eddyline.UI
---@param scene eddyline.Scene
function handle.draw(app, ui, scene)
  local shown, area = app.presenter.shown, app.rects.figure
  if not shown then return end
  local pane, zoom = shown.panes[1], shown.scale / app.scale
  local spec, box = chosen_plane(app, scene, pane)
  local grip = spec and box and plane_drag.grip(spec, box, pane.projection)
  if not (spec and grip) then return end
  local function in_window(x, y) return { area.x + (x or NAN) * zoom, area.y + (y or NAN) * zoom } end
  local from, to = in_window(table.unpack(grip.from)), in_window(table.unpack(grip.to))
  local rim = value.map((app:layer_outcomes()[spec.id] or {}).rim or {},
    function(point) return in_window(pane.projection:project(point)) end)
  rim[#rim + 1] = rim[1]
  local corner = in_window(pane.rect.x, pane.rect.y)
  ui.within = UI.rect(corner[1], corner[2], pane.rect.width * zoom, pane.rect.height * zoom)
  ui.canvas:clip(ui.within, function()
    ui.canvas:line(rim, { stroke = color.fade(ui.theme.accent, 0.9), width = 1.5, round = true })
    draw_parts(ui, grip, from, to)
  end)
  local function take(id, share, reach)
    local x, y = from[1] + share * (to[1] - from[1]), from[2] + share * (to[2] - from[2])
    ui:region(id, UI.rect(x - reach, y - reach, 2 * reach, 2 * reach), draggable(app, spec, grip, id == "plane:tilt"))
  end
  take("plane:move", 0, GRASP)
  for step = 1, 5 do take("plane:move", step / 7, 6) end
  take("plane:tilt", 1, GRASP - 2)
  take("plane:move", 0, GRASP - 3) -- seen end on, the handle moves the plane
  ui.within = nil
end

---A click in the figure chooses the layer under it. One elsewhere gives up a layer that was chosen so.
---@param app eddyline.App
---@param input eddyline.Input
function handle.choose(app, input)
  local all = app.scene.document.layers
  if not all or not input.view then return end
  local hit = figure.pick(input.arranged, input.x, input.y)
  local place = layer_list.find(all, hit and hit.layer and hit.layer:match("^layer (.+)$") or "")
  if place and app.panel.layer ~= all[place].id then
    app.panel.layer, app.panel.picked = all[place].id, true
  elseif not hit and app.panel.picked then
    app.panel.layer, app.panel.picked = nil, false
  end
end

return handle
