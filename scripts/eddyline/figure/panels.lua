-- The panels of a comparison or of a figure of scenes: a scene for each, with what they share applied to it.
local comparison = require "eddyline.scene.comparison"
local holding = require "eddyline.scene.holding"
local params = require "eddyline.scene.params"
local ranges = require "eddyline.figure.ranges"
local size = require "eddyline.scene.size"
local value = require "eddyline.base.value"

---@class eddyline.Panel
---@field scene eddyline.Scene A copy.
---@field letter? string
---@field title? string
---@field is_difference? boolean
---@field is_held? boolean Its ranges are those of a whole film.
---@field is_stored? boolean It has cameras and a layout of its own.

local panels = { WORKFLOW = "figure" }

---@param scene eddyline.Scene
---@return boolean
local function is_figure(scene) return scene.panels ~= nil and scene.workflow_name == panels.WORKFLOW end

---@param scene eddyline.Scene
---@return boolean
function panels.has_any(scene) return scene.comparison ~= nil or is_figure(scene) end

---@param scene eddyline.Scene A panel's copy.
---@param held eddyline.Held
local function impose(scene, held)
  local document = scene.document
  scene.document = value.merge(document, { params = value.merge(document.params, held.params),
    layers = document.layers and value.map(document.layers, function(spec)
      return value.merge(spec, held.layers[spec.id])
    end) })
end

---Gives panels the ranges and levels that a film holds.
---@param list eddyline.Panel[]
---@param held eddyline.Held[]?
local function hold(list, held)
  for i, own in ipairs(held or {}) do
    list[i].is_held = true
    impose(list[i].scene, own)
  end
end

---@param scene eddyline.Scene
---@return eddyline.Panel[]
---@return eddyline.Sheet
local function of_comparison(scene)
  local list, title = comparison.panels(scene), scene.document.params.title
  hold(list, scene.held_panels)
  local levels = holding.levels(list[1].scene) -- or two isosurfaces would look alike, and mean different values
  for i = 2, #list do
    if not list[i].is_difference then impose(list[i].scene, levels) end
  end
  local range = ranges.share(list)
  return list, { columns = comparison.columns(scene.comparison.grid, #list), title = title ~= "" and title or nil,
    shares = { range = true, camera = true, time = true }, range = range }
end

---@param figure eddyline.Scene
---@param index integer
---@return eddyline.Scene
local function adapted(figure, index)
  local given, copy = figure.document.params, figure.panels[index]:snapshot()
  local own, changes = copy.document.params, {}
  if index == 1 or given.share_time then changes.time = comparison.time_in(given.time, figure.field, copy.field) end
  changes.theme = given.theme
  if own.samples and given.samples ~= "auto" then changes.samples = given.samples end
  if not value.equal(own, value.merge(own, changes)) then
    copy.document = value.merge(copy.document, { params = params.change(copy.workflow, copy.field, own, changes) })
  end
  for _, spec in ipairs(figure.document.layers or {}) do -- the figure's own layers are drawn in every panel
    local layers = value.merge(copy.document.layers)
    layers[#layers + 1] = value.merge(spec, { id = "figure-" .. spec.id })
    copy.document = value.merge(copy.document, { layers = layers })
  end
  copy.clock, copy.quota = figure.clock, figure.quota and copy.quota
  return copy
end

---@param scene eddyline.Scene
---@return eddyline.Panel[]
---@return eddyline.Sheet
local function of_figure(scene)
  local given, list = scene.document.params, {}
  for i = 1, #scene.panels do
    local copy = adapted(scene, i)
    for _, panel in ipairs(copy.comparison and of_comparison(copy) or { { scene = copy } }) do
      list[#list + 1] = value.merge(panel, { is_stored = true })
    end
  end
  hold(list, scene.held_panels)
  local columns = comparison.columns(given.grid, #list)
  for i, panel in ipairs(list) do panel.letter = given.letters and "(" .. string.char(96 + i) .. ")" or nil end
  local range = given.share_range and ranges.share(list, given.range ~= "auto" and given.range or nil) or nil
  return list, { columns = columns, title = given.title ~= "" and given.title or nil, range = range,
    shares = { range = given.share_range, camera = given.share_camera, time = given.share_time } }
end

---@param scene eddyline.Scene One that has panels.
---@return eddyline.Panel[]
---@return eddyline.Sheet
function panels.of(scene)
  if is_figure(scene) then return of_figure(scene) end
  return of_comparison(scene)
end

---@class eddyline.Scene
local Scene = require "eddyline.scene"

---The scenes of its panels, as they are drawn.
---@package
---@return eddyline.Scene[]?
function Scene:panel_scenes()
  return panels.has_any(self) and value.map((panels.of(self)), function(panel) return panel.scene end) or nil
end

---The size, in points, at which a stored scene's cameras were placed.
---@param scene eddyline.Scene
---@param scale number Of its pixels.
---@return number[]
function panels.usual_size(scene, scale)
  if size.page(scene).scale then return size.DEFAULT end
  return { scene.size[1] / scale, scene.size[2] / scale }
end

return panels
