-- The volume view: the objects of the selected nodes, and those that an inspection finds.
local ed = require "eddyline"
local scenery = require "eddyline.workflows.common.scenery"
local shape = require "eddyline.workflows.common.shape"

local color, labels, value, vec = ed.color, ed.labels, ed.value, ed.vec

local stages = {}

local MOST_BOXES, FOUND_BOXES = 3000, 60 -- more boxes than the latter would cage what an inspection finds

---@class eddyline.Showing Of one kind.
---@field kind eddyline.Kind
---@field members eddyline.Array
---@field leaves eddyline.Array For each of those.
---@field nodes integer How many nodes they are from.
---@field total integer Before any were left out.
---@field chosen boolean Some are selected.

---With nothing selected, all but the regions. Of too many, each node keeps a share that favours the small ones.
---@param scene eddyline.Scene
---@return { [integer]: eddyline.Showing, P: eddyline.Showing?, node_of: fun(hit: eddyline.Hit?): string? }
function stages.volume(scene)
  local made, inspection, hidden, volume, by_layer = scene:get("tree"), scene:get("inspection"), scene:get("hidden"),
    {}, {}
  for _, root in ipairs(made.roots) do
    local kind, parts, chosen, total, weight = root.kind, {}, false, 0, 0
    for _, leaf in ipairs(root.leaves) do
      local queried, members = value.find(inspection.queried, leaf), leaf.part.members
      parts[#parts + 1] = not hidden[leaf] and ((queried or not scene:get("selected")[1] and kind.id ~= "R") and members
        or inspection.shares[leaf] and members:gather(inspection.found:gather(leaf.part.objects):find())) or nil
      chosen = chosen or queried ~= nil
    end
    for _, members in ipairs(parts) do total, weight = total + #members, weight + math.sqrt(#members) end
    local most = kind.lines and scene.params.shown or kind.locate and MOST_BOXES or total
    if parts[1] and (chosen or not kind.locate or total <= FOUND_BOXES) then
      local members = ed.array.stack(table.unpack(value.map(parts, function(own)
        return total <= most and own
          or own:gather(ed.array.range(1, #own, math.min(math.ceil(most * math.sqrt(#own) / weight), #own)):floor())
      end)))
      volume[#volume + 1] = { kind = kind, members = members, leaves = made.groups:gather(members + kind.offset),
        nodes = #parts, total = total, chosen = chosen }
      by_layer["objects " .. kind.id], volume.P = volume[#volume], kind.id == "P" and volume[#volume] or volume.P
    end
  end
  function volume.node_of(hit)
    local showing = hit and by_layer[hit.layer]
    local row = showing and (showing.kind.locate and (hit.item - 1) // 12 + 1 or hit.item)
    return row and row <= #showing.leaves and made.leaves[showing.leaves:get(row)].id or hit and hit.node
  end
  return volume
end

---@param scene eddyline.Scene
---@param showing eddyline.Showing
---@return eddyline.Lines edges Twelve for each box.
local function box_edges(scene, showing)
  local lattice, kind, corners = scene:get("lattice"), showing.kind, {}
  for axis = 1, 3 do
    for side = 0, 3 do
      local across =
        vec.add(vec.scale(vec.axis(axis % 3 + 1), side % 2 - 0.5), vec.axis((axis + 1) % 3 + 1), side // 2 - 0.5)
      table.move({ vec.add(across, vec.axis(axis), -0.5), vec.add(across, vec.axis(axis), 0.5) }, 1, 2, #corners + 1,
        corners)
    end
  end
  local each = ed.array.range(0, 24 * #showing.members - 1, 24 * #showing.members)
  local boxes = showing.members:gather((each / 24):floor() + 1)
  local places = kind.middles:gather(boxes) + ed.array(corners):gather(each % 24 + 1) * kind.sides:gather(boxes) * 0.94
  return ed.lines((places * kind.cell + lattice.low):max(lattice.low):min(lattice.high), ed.array(#each // 2) + 2)
end

---@param showing eddyline.Showing
---@return number
local function ball_size(showing) return value.clamp(14 / #showing.members ^ 0.33, 2.5, 6) end

---One node's lines show their speed, and its regions their entropy; those of several have their nodes' colours.
---@param scene eddyline.Scene
---@return { layers: eddyline.Layer[], legend: eddyline.Legend? }
function stages.objects(scene)
  local p, layers, legend, flat = scene.params, {}, nil, shape.flat_axis(scene.field, scene.params)
  local palette = ed.array(value.map(scene:get("tree").leaves, function(leaf) return color.bytes(leaf.color) end),
    { type = "uint8", width = 4 })
  for _, showing in ipairs(scene:get("volume")) do
    local kind, colors, look = showing.kind, palette:gather(showing.leaves),
      { name = "objects " .. showing.kind.id, pickable = true }
    local function mapped(title, values, all)
      if showing.nodes > 1 or legend then return nil end
      legend = { title = title, colormap = p.theme == "dark" and "ember" or "dusk",
        range = ed.colormap.robust_range(all or values) }
      return ed.colormap.apply(legend.colormap, values, legend.range)
    end
    if kind.locate then
      local edges, entropy = box_edges(scene, showing), scene:get("attributes").R.named.entropy.get()
      colors = showing.chosen and mapped("entropy (bits)", entropy:gather(showing.members), entropy) or colors
      layers[#layers + 1] = ed.layer.tubes(edges, value.merge(look,
        { lit = false, min_pixels = #showing.members > 150 and 0.55 or 1, lift = showing.chosen and #showing.members
          <= FOUND_BOXES and 150 or nil, color = colors:gather(((edges:values("line") - 1) / 12):floor() + 1) }))
    elseif kind.lines then
      local lines = kind.lines:subset(showing.members)
      look.color = kind.id == "L" and mapped(labels.quantity(scene.field, "speed"), lines:values("speed"))
        or colors:gather(lines:values("line"))
      layers[#layers + 1] = ed.layer.tubes(lines,
        scenery.line_look(scene, kind.id ~= "L" and 2.6 or value.clamp(math.sqrt(p.shown / #lines), 1, 1.6), look))
      layers[#layers + 1] = kind.id == "C" and flat
        and ed.layer.spheres(lines:values("position"), value.merge(look, { min_pixels = 7, lift = 8 })) or nil
    else
      layers[#layers + 1] = ed.layer.spheres(kind.points:gather(showing.members),
        value.merge(look, { color = colors, min_pixels = ball_size(showing), lift = 14 }))
    end
  end
  return { layers = layers, legend = legend }
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.object_layers(scene) return scene:get("objects").layers end

---@param scene eddyline.Scene
---@return eddyline.Picture
function stages.picture(scene)
  local keys, points, made, theme = {}, scene:get("volume").P, scene:get("tree"), ed.themes[scene.params.theme]
  for _, showing in ipairs(scene.params.legend and scene:get("volume") or {}) do
    keys[#keys + 1] = showing.total > #showing.members and { color = made.named[showing.kind.id].color, line = true,
      label = ("%d of %d %s"):format(#showing.members, showing.total, showing.kind.noun) } or nil
  end
  local function marks(canvas, view) -- or lines would hide them
    for i, at in ipairs(view:project(points.kind.points:gather(points.members)):table()) do
      if at[1] == at[1] then
        canvas:circle(at[1], at[2], ball_size(points),
          { fill = made.leaves[points.leaves:get(i)].color, stroke = theme.paper, width = 1.2 })
      end
    end
  end
  return scenery.picture(scene,
    { layers = { "mask", "outline", "object_layers" }, hover = function() end, legend = scene.params.legend
      and scene:get("objects").legend or nil, message = scene:get("lines").lines:explain(), keys = keys[1] and keys,
      marks = points and marks, caption = not scene:get("lattice").times[2] and scenery.caption(scene)
        or scene:received() and scene:received().label or nil })
end

return stages
