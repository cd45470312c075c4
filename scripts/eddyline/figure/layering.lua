-- Adds a scene's layers to a workflow's picture: what they draw, their legends and keys, and their marks.
local drawables = require "eddyline.draw.layer"
local layer_stages = require "eddyline.scene.layer_stages"
local legend_rows = require "eddyline.figure.legend_rows"
local native = require "eddyline.native"
local themes = require "eddyline.draw.theme"
local value = require "eddyline.base.value"

local layering = {}

---@alias eddyline.StageGetter fun(name: string): any

---What each of the visible layers has built, in their order.
---@param scene eddyline.Scene
---@param get eddyline.StageGetter
---@return eddyline.Built[]
local function built_layers(scene, get)
  local all = {}
  for _, spec in ipairs(scene.document.layers or {}) do
    if spec.visible and scene.lenient then
      local ok, built = pcall(get, layer_stages.name(spec.id))
      all[#all + 1] = ok and built or nil
    elseif spec.visible then
      all[#all + 1] = get(layer_stages.name(spec.id))
    end
  end
  return all
end

---@param list any[]
---@param more any[]?
local function extend(list, more) table.move(more or {}, 1, #(more or {}), #list + 1, list) end

---@param layers eddyline.Layer[]
---@param view eddyline.Projection
---@param x number
---@param y number
---@return eddyline.Vec? point Of the opaque surface that is seen there.
local function nearest_surface(layers, view, x, y)
  local opaque, pane = {}, view.pane --[[@as eddyline.Rect]]
  for _, one in ipairs(layers) do
    local look = drawables.look_of(one)
    if look.is_surface and look.is_opaque then opaque[#opaque + 1] = one end
  end
  local shot = { width = math.ceil(pane.width), height = math.ceil(pane.height), scale = 1, phase = 0,
    shift = { view.center[1] - pane.x - pane.width / 2, view.center[2] - pane.y - pane.height / 2 } }
  local hit = native.pick(opaque, view.camera, shot, x - pane.x, y - pane.y, 0)
  return #hit > 0 and { select(3, hit:get(1)) } or nil
end

---@param scene eddyline.Scene
---@param picture eddyline.Picture|{ draw: function?, fixed: integer?, bare: boolean? } Its `layers` are one list.
---@param get eddyline.StageGetter
---@return eddyline.Picture picture The same one, if the scene has no layers.
function layering.apply(scene, picture, get)
  local all = built_layers(scene, get)
  if #all == 0 or picture.draw then return picture end
  local layers, legends, keys, marks = {}, { picture.legend }, value.merge(picture.keys), {}
  for _, built in ipairs(all) do
    extend(layers, built.layers)
    extend(keys, not picture.bare and built.keys or nil) -- or each cell of a sheet has them
    marks[#marks + 1] = built.marks
    if built.legend and scene.document.params.legend ~= false then legend_rows.add(legends, built.legend) end
  end
  local added = #layers
  extend(layers, picture.layers)
  local theme = themes[scene.document.params.theme]
  local whole = value.merge(picture, {
    layers = layers, fixed = picture.fixed and picture.fixed + added, legend = legends[1], legends = legends,
    keys = keys[1] and keys or nil,
    marks = function(canvas, view)
      local function surface_at(x, y) return nearest_surface(layers, view, x, y) end
      for _, draw in ipairs(marks) do draw(canvas, view, theme, surface_at) end
      if picture.marks then picture.marks(canvas, view) end
    end,
  })
  if added > 0 then whole.message = nil end
  return whole
end

---A workflow's legend, if it has one, and those of the scene's layers, without repeats.
---@param scene eddyline.Scene
---@param own? eddyline.Legend
---@return eddyline.Legend[]
function layering.legends(scene, own)
  local picture = layering.apply(scene, { layers = {}, bounds = {}, legend = own },
    function(name) return scene:get(name) end)
  return picture.legends or { own }
end

---The entries of a report's `layers`.
---@param scene eddyline.Scene
---@return table[]
function layering.report(scene)
  return value.map(scene.document.layers or {}, function(spec)
    local built = spec.visible and scene:get(layer_stages.name(spec.id)) or {}
    return value.merge({ range = built.legend and value.copy(built.legend.range) }, value.copy(built.report),
      { id = spec.id, kind = spec.kind, visible = spec.visible, explanation = built.explanation })
  end)
end

return layering
