-- One colour range for each quantity that several panels show.
local layer_kinds = require "eddyline.scene.layer_kinds"
local layer_stages = require "eddyline.scene.layer_stages"
local value = require "eddyline.base.value"

---A colour scale that a parameter sets: the workflow's, or that of the layer at `place`.
---@alias eddyline.PanelScale { legend: eddyline.Legend, place: integer? }

local ranges = {}

---@param scene eddyline.Scene
---@return eddyline.PanelScale[]
local function scales_of(scene)
  local scales, document = {}, scene.document
  local function add(legend, place)
    if legend and legend.range then
      scales[#scales + 1] = { legend = legend, place = place }
    end
  end
  if document.params.range then
    add(scene.workflow.stages.legend and scene:get("legend") or scene:get("picture").legend)
  end
  for place, spec in ipairs(document.layers or {}) do
    if spec.visible and spec.range and spec.color_by ~= "none" then
      local staged = (layer_kinds.get(spec.kind).stages or {}).legend
      local made = scene:get(layer_stages.name(spec.id, staged and "legend" or nil))
      add(staged and made or made and made.legend, place)
    end
  end
  return scales
end

---By the caches of a scene, those of its recoloured copy.
---@type table<table, { caches: table, copied: table }>
local recolored = setmetatable({}, { __mode = "k" })

---The copy has caches of its own, or the two would undo each other's colours; but it starts from the original's
---results, so nothing that is independent of the colours is computed twice.
---@param scene eddyline.Scene
---@return eddyline.Scene
local function recolorable(scene)
  local own = recolored[scene.caches] or { caches = {}, copied = setmetatable({}, { __mode = "k" }) }
  recolored[scene.caches] = own
  for flow, cache in pairs(scene.caches) do
    own.caches[flow] = own.caches[flow] or {}
    for name, entry in pairs(cache) do
      if not own.copied[entry] then own.caches[flow][name], own.copied[entry] = entry, true end
    end
  end
  local copy = scene:snapshot()
  copy.caches = own.caches
  copy.document = value.merge(scene.document, { layers = scene.document.layers and value.merge(scene.document.layers) })
  return copy
end

---@param scene eddyline.Scene From `recolorable`.
---@param scale eddyline.PanelScale
---@param look { range: number[], colormap: string }
local function recolor(scene, scale, look)
  local document = scene.document
  local given = scale.place and document.layers[scale.place] or document.params
  local changed = value.merge(given, { range = look.range, colormap = given.colormap and look.colormap })
  if scale.place then document.layers[scale.place] = changed else document.params = changed end
end

---@param a number[]
---@param b number[]
---@return number[] range It runs the way that `a` does.
local function union(a, b)
  local low, high = math.min(a[1], a[2], b[1], b[2]), math.max(a[1], a[2], b[1], b[2])
  return a[1] <= a[2] and { low, high } or { high, low }
end

---A difference has a range of its own; where it has both signs, 0 is in the middle of a diverging map.
---@param panel eddyline.Panel
---@return eddyline.Scene
local function recolor_difference(panel)
  local scene = panel.scene
  local function freed(given)
    return given.range and not panel.is_held and value.merge(given, { range = "auto" }) or given
  end
  scene.document = value.merge(scene.document, { params = freed(scene.document.params),
    layers = scene.document.layers and value.map(scene.document.layers, freed) })
  local scales = scales_of(scene)
  local copy = recolorable(scene)
  for _, scale in ipairs(scales) do
    local range = scale.legend.range --[[@as number[] ]]
    local reach = math.max(-range[1], range[2])
    if range[1] < 0 and range[2] > 0 then recolor(copy, scale, { range = { -reach, reach }, colormap = "balance" }) end
  end
  return copy
end

---Gives each quantity the range that covers all of its panels' ranges, and the first one's colour map.
---@param panels eddyline.Panel[] Their scenes are replaced.
---@param fixed? number[] The range of the first quantity.
---@return number[]? range That of the first quantity.
function ranges.share(panels, fixed)
  local looks, first = {}, nil
  local found = value.map(panels, function(panel, i)
    local scales = panel.is_difference and {} or scales_of(panel.scene)
    for _, scale in ipairs(scales) do
      local legend = scale.legend
      local look = looks[legend.title] or { range = legend.range, colormap = legend.colormap, panel = i }
      look.range, look.is_shared = union(look.range, legend.range), look.is_shared or look.panel ~= i
      looks[legend.title], first = look, first or look
    end
    return scales
  end)
  if first and fixed then first.range, first.is_shared = fixed, true end
  for i, panel in ipairs(panels) do
    panel.scene = panel.is_difference and recolor_difference(panel) or recolorable(panel.scene)
    for _, scale in ipairs(found[i]) do
      local look = looks[scale.legend.title]
      if look.is_shared then recolor(panel.scene, scale, look) end
    end
  end
  return first and first.range
end

return ranges
