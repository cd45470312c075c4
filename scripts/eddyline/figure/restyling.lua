-- Lets overlays fade, cut or replace the layers of the main pane. This happens when the figure is placed under its
-- camera, so the effect follows the camera in every frame, and what is picked is what is seen.
local errors = require "eddyline.base.errors"
local layer = require "eddyline.draw.layer"
local parts = require "eddyline.scene.parts"
local value = require "eddyline.base.value"

local restyling = {}

---@alias eddyline.OwnedLayer { layer: eddyline.Layer, owner: string? } `owner` is the overlay that added it.

---@param made any A layer, or a list of them.
---@return any[]
local function as_list(made) return type(made) == "table" and made or { made } end

---@param name string Of the overlay.
---@param scene eddyline.Scene
---@param layers eddyline.OwnedLayer[]
---@param view eddyline.Projection
---@return eddyline.OwnedLayer[]
local function restyle_by(name, scene, layers, view)
  local restyle, results = parts.overlay.get(name, scene.workflow_name).restyle, {}
  for _, one in ipairs(layers) do
    local made = nil
    if one.owner ~= name then made = restyle(scene, one.layer, view, layer.look_of(one.layer).name) end
    if made == nil then made = one.layer end
    if type(made) == "table" and made[1] == nil and next(made) then
      errors.raise("overlay %s: restyle must return layers, not options; pass those to ed.layer.restyle", name)
    end
    for _, result in ipairs(as_list(made)) do
      if value.type(result) ~= "eddyline.Layer" then
        errors.raise("overlay %s: restyle must return a layer, a list of layers or nil, not %s", name,
          value.show(result))
      end
      results[#results + 1] = { layer = result, owner = one.owner }
    end
  end
  return results
end

---The overlays that restyle.
---@param scene eddyline.Scene
---@return string[] names
function restyling.overlays(scene)
  local names = {}
  for _, name in ipairs(parts.overlay.names(scene.workflow_name)) do
    if parts.overlay.get(name, scene.workflow_name).restyle then names[#names + 1] = name end
  end
  return names
end

---Gives a pane its layers as they are after each overlay has had its turn, in the order of their names.
---@param pane eddyline.Arrangement
---@param scene eddyline.Scene
---@param overlaid table<string, eddyline.Layer|eddyline.Layer[]> The layers that each overlay added.
---@param on_error? fun(problem: string) Takes an overlay's error, and that overlay is then passed over.
function restyling.apply(pane, scene, overlaid, on_error)
  local names, owners = restyling.overlays(scene), {}
  if #names == 0 then return end
  for name, made in pairs(overlaid) do
    for _, one in ipairs(as_list(made)) do owners[one] = name end
  end
  local owned = value.map(pane.picture.layers, function(one) return { layer = one, owner = owners[one] } end)
  for _, name in ipairs(names) do
    if on_error then
      local ok, result = xpcall(restyle_by, errors.locate, name, scene, owned, pane.projection)
      if ok then owned = result else on_error(tostring(result)) end
    else
      owned = restyle_by(name, scene, owned, pane.projection)
    end
  end
  pane.picture = value.merge(pane.picture, { layers = value.map(owned, function(one) return one.layer end) })
end

return restyling
