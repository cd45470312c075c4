-- Control points, and the harmonic projection that they pin to the canvas. It is linear in their places, so there is
-- one solution for each, and moving them only mixes those anew.
local attributes = require "eddyline.workflows.paint.attributes"
local ed = require "eddyline"
local exchange = require "eddyline.workflows.paint.exchange"
local templates = require "eddyline.workflows.paint.templates"

local value = ed.value

local projection = { stages = {} }
local stages = projection.stages

local CONTACTS = 48 -- the most representatives that a control point holds; each is one rank of an update

---@class eddyline.Control
---@field uv number[]
---@field template? string
---@field direction? eddyline.Vec Of the template's first axis.
---@field strength? number A factor on its rate.
---@field at? eddyline.Vec
---@field time? number

---@class eddyline.Anchor
---@field contacts eddyline.Array Representatives.
---@field arrows number[][] Of its neighbourhood: the place from -1 to 1, and the velocity, in the plane that is shown.

---@param grid eddyline.Field
---@param place eddyline.Vec
---@return integer node
function projection.node_at(grid, place) return exchange.nodes_at(grid, ed.array { place }):get(1) end

---@param traits eddyline.Traits
---@param middle integer
---@param radius integer
---@return eddyline.Array nodes Around it, the nearest first.
---@return number[][] arrows
local function neighbourhood(traits, middle, radius)
  local info, reaches = traits.grid:info(), {}
  local dims, hidden = info.dims, info.flat_axis or 3
  for axis = 1, 3 do reaches[axis] = dims[axis] > 1 and radius or 0 end
  local counts = value.map(reaches, function(reach) return 2 * reach + 1 end)
  local offsets = (ed.array.voxels({ 0, 0, 0 }, counts, counts):floor() - reaches)
  local places =
    offsets + { (middle - 1) % dims[1], (middle - 1) // dims[1] % dims[2], (middle - 1) // (dims[1] * dims[2]) }
  local rows = (places:lt(0) + places:ge(dims)):norm():eq(0):find()
  rows = rows:gather(offsets:gather(rows):norm():order())
  local nodes, arrows = ed.geometry.cells(places:gather(rows), { -0.5, -0.5, -0.5 }, { 1, 1, 1 }, dims), {}
  local across, up = hidden == 1 and 2 or 1, hidden == 3 and 2 or 3
  for i, offset in ipairs(offsets:gather(rows):table()) do
    local velocity = { traits.velocity:get(nodes:get(i)) }
    arrows[#arrows + 1] = offset[hidden] == 0 and velocity[1] == velocity[1]
      and { offset[across] / radius, offset[up] / radius, velocity[across], velocity[up] } or nil
  end
  return nodes, arrows
end

---As in the paper, a control point reaches the graph through the attribute neighbours of the nodes around it.
---@param scene eddyline.Scene
---@param control eddyline.Control
---@return eddyline.Anchor
local function anchor_of(scene, control)
  local p, chosen, traits, middle = scene.params, scene:get("representatives").points
  if control.template then
    traits, middle = templates.patch(scene, control)
  else
    local time = value.clamp(control.time or p.reference, scene.field:info().times[1],
      scene.field:info().times[scene.field:info().steps])
    traits = time == p.reference and scene:get("learned") or attributes.of(scene:get("grid"), time, p)
    middle = projection.node_at(traits.grid, control.at)
  end
  local nodes, arrows = neighbourhood(traits, middle, p.reach)
  local points = scene:get("scaling")(traits.values:gather(nodes))
  points = control.template and points:isfinite():where(points, 0) or points:gather(points:norm():isfinite():find())
  local emphasis = templates.emphasis(control.template, p.attributes)
  local nearest = ed.geometry.neighbors { points = chosen * emphasis, queries = points * emphasis,
    count = math.min(p.neighbors, #chosen) }:reshape(1)
  local rows = nearest:gather((select(2, ed.solve.distinct(nearest))))
  -- Thinned evenly, and keeping the nearest.
  local kept, spacing = rows, 0.01
  while #kept > CONTACTS do
    kept, spacing = rows:gather(ed.geometry.spread(chosen:gather(rows), spacing)), spacing * 1.15
  end
  return { contacts = kept, arrows = arrows }
end

---Remembers each control's anchor for as long as the graph lasts.
---@param scene eddyline.Scene
---@return table
function stages.anchoring(scene)
  return value.unique { known = {}, basis = { scene:get("graph"), scene:get("scaling"), scene:get("measures") } }
end

---@param scene eddyline.Scene
---@param control eddyline.Control
---@return eddyline.Anchor
local function anchor(scene, control)
  local known, key = scene:get("anchoring").known, ed.json.encode { control.template or "", control.direction or {},
    control.strength or 1, control.at or {}, control.time or "" }
  known[key] = known[key] or value.unique(anchor_of(scene, control))
  return known[key]
end

---What the controls are, without where: so this stays the same in a drag.
---@param scene eddyline.Scene
---@return eddyline.Control[]
function stages.examples(scene)
  return value.map(scene.state.controls or {}, function(control) return value.merge(control, { uv = false }) end)
end

---@param scene eddyline.Scene
---@return table
function stages.anchors(scene)
  return value.map(scene:get("examples"), function(control) return anchor(scene, control) end)
end

---A control point's penalty fixes it, and so its edges just hold its contacts.
---@param scene eddyline.Scene
---@return { values: eddyline.Array, sides: eddyline.Array, changes: integer }|false basis A column for each control.
function stages.basis(scene)
  local count, holds, sides = scene:get("graph").nodes, 0, {}
  for i, own in ipairs(scene:get("anchors")) do
    sides[i] = ed.array(count):add_at(own.contacts, scene.params.pull)
    holds = sides[i] + holds
  end
  if not sides[1] or holds:summary().max == 0 then return false end
  sides = ed.array.columns(table.unpack(sides))
  local values, changes = scene:get("system"):solve(holds, sides)
  -- Rounded, so that it does not depend on the order of the updates.
  return { values = ((values * 65536 + 0.5):floor() / 65536):convert("float32"), sides = sides, changes = changes }
end

---The places of the representatives.
---@param scene eddyline.Scene
---@return table
function stages.pinned(scene)
  local basis, controls = scene:get("basis"), scene.state.controls
  if not basis then return ed.array(scene:get("graph").nodes, { width = 2 }) + 0.5 end
  return ed.geometry.blend(ed.array(value.map(controls, function(control) return control.uv end)),
    ed.array.range(1, #controls, #controls):reshape(#controls), basis.values)
end

---And of the samples' spots.
---@param scene eddyline.Scene
---@return eddyline.Array
function stages.cloud(scene)
  return ed.geometry.blend(scene:get("pinned"), scene:get("placement").rows, scene:get("placement").weights)
end

---For each spot, 1 at the chosen sample, falling to 0 at `hops` edges of the graph from it.
---@param scene eddyline.Scene
---@return eddyline.Array|false
function stages.kinship(scene)
  if not scene.state.sample then return false end
  local placement, graph = scene:get("placement"), scene:get("graph")
  local spot = placement.spots:get(projection.node_at(scene:get("shown_grid"), scene.state.sample))
  if spot > #placement.sizes then return false end
  local hops = ed.solve.distances(
    value.merge(graph, { lengths = ed.array { 1 }, sources = placement.rows:rows(spot, spot):column(1) }))
  return ed.geometry.blend((hops / -(scene.params.hops + 1) + 1):max(0), placement.rows, placement.weights)
end

return projection
