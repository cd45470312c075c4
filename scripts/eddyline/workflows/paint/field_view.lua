-- The field under its paint: in 2D or on a slice, as a picture; in 3D also as a surface for each class.
local arrows = require "eddyline.workflows.common.arrows"
local ed = require "eddyline"
local scenery = require "eddyline.workflows.common.scenery"
local shape = require "eddyline.workflows.common.shape"
local strokes = require "eddyline.workflows.paint.strokes"

local color, value, vec = ed.color, ed.value, ed.vec

local stages = {}

-- along the longest side: of the flow's picture, and the paint's
local STREAKS, LEAST_PIXELS, MOST_PIXELS = 900, 330, 1200
local CLEAR_ON_LIGHT, CLEAR_ON_DARK = { 40, 52, 72, 0 }, { 205, 215, 230, 0 } -- the streaks of a clear slice
local THINNED = 0.35

---@param scene eddyline.Scene
---@return eddyline.Scene stand_in With the field that is shown.
local function shown(scene)
  return { field = scene:get("shown_field"), params = scene.params, received = function() return scene:received() end,
    get = function(_, name) return scene:get(name) end }
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.mask(scene) return scenery.stages.mask(shown(scene)) end
stages.body_layers = scenery.stages.body_layers

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.outline(scene) return scenery.stages.outline(shown(scene)) end

---@class eddyline.Sheet
---@field axes integer[] Across it, up it, and through it.
---@field corners eddyline.Vec[]
---@field sides number[] As they are seen.

---@param scene eddyline.Scene
---@return eddyline.Sheet|false
function stages.sheet(scene)
  local field, p = scene:get("shown_field"), scene.params
  local axis, sides = shape.flat_axis(field, p) or ("xyz"):find(p.slice_axis), shape.sides(field, p, p.stretch)
  if not axis then return false end
  local axes = { axis == 1 and 2 or 1, axis == 3 and 2 or 3, axis }
  return { axes = axes, sides = { sides[axes[1]], sides[axes[2]] },
    corners = value.map({ { 0, 0 }, { 1, 0 }, { 0, 1 } }, function(shares)
      local corner = {}
      shares[3] = shape.flat_axis(field, p) and 0.5 or p.slice_at
      for i, share in ipairs(shares) do corner[axes[i]] = shape.level(field, p, axes[i], share) end
      return corner
    end) }
end

---@param sheet eddyline.Sheet
---@param most integer
---@return eddyline.Array points
---@return integer columns
local function pixels_of(sheet, most)
  local counts = value.map(sheet.sides, function(side)
    return math.max(math.floor(most * side / math.max(table.unpack(sheet.sides)) + 0.5), 1)
  end)
  return ed.array.lattice(sheet.corners, counts[1], counts[2]), counts[1]
end

---@param scene eddyline.Scene
---@param points eddyline.Array
---@return eddyline.Array vectors Within the sheet, as they are seen.
local function drift_at(scene, points)
  local field, axes, times = scene:get("shown_field"), scene:get("sheet").axes, scene:get("shown_field"):info().times
  local drift = field:drift(points, field:sample(points, value.clamp(scene.params.time, times[1], times[#times])))
  return ed.array.columns(drift:column(axes[1]) * math.abs(scene.params.stretch[axes[1]]),
    drift:column(axes[2]) * math.abs(scene.params.stretch[axes[2]]))
end

---@param scene eddyline.Scene
---@return boolean
local function is_clear(scene)
  return scene.params.slice_clear and not shape.flat_axis(scene:get("shown_field"), scene.params)
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.ground(scene)
  local sheet, p = scene:get("sheet"), scene.params
  if not sheet then return {} end
  local points <close>, columns = pixels_of(sheet, STREAKS)
  local drift, dark = drift_at(scene, points), p.theme == "dark"
  local streaks, flowing = p.slice == "lic" and ed.lic(drift, columns, 15, p.seed) or ed.array(#drift),
    drift:column(1):isfinite()
  local clear = is_clear(scene)
  local colors
  if clear then
    local tint = dark and CLEAR_ON_DARK or CLEAR_ON_LIGHT
    colors = flowing:where((streaks * (dark and 26 or -36) + (dark and 16 or 28)):max(4), 0) * { 0, 0, 0, 1 } + tint
  else
    local grey = streaks * (dark and 19 or 24) + (dark and 62 or p.slice == "lic" and 214 or 244)
    colors = grey * { 1, 1, 1.02, 0 } + flowing * { 0, 0, 0, 255 }
  end
  return { ed.layer.picture(sheet.corners, columns,
    { color = colors:convert("uint8"), lit = false, soft = clear, name = "field" }) }
end

---Each pixel's four nodes, as spots, so that places on the canvas are interpolated and not colours.
---@param scene eddyline.Scene
---@return table
function stages.pixels(scene)
  local sheet, info, spots = scene:get("sheet"), scene:get("shown_grid"):info(), scene:get("placement").spots
  local points <close>, columns = pixels_of(sheet,
    value.clamp(math.max(info.dims[sheet.axes[1]], info.dims[sheet.axes[2]]), LEAST_PIXELS, MOST_PIXELS))
  local last, rows, weights = #scene:get("placement").sizes, {}, {}
  local places = (points - vec.corners(info.bounds)) * value.map(vec.sides(info.bounds), function(side, axis)
    return side > 0 and (info.dims[axis] - 1) / side or 0
  end)
  for corner = 0, 3 do
    local low, weight = { 0, 0, 0 }, 1
    low[sheet.axes[3]] = -0.5
    for i = 1, 2 do
      local share, above = places:column(sheet.axes[i]) % 1, corner >> i - 1 & 1
      low[sheet.axes[i]], weight = -above, (above == 1 and share or share * -1 + 1) * weight
    end
    local own = spots:gather(ed.geometry.cells(places, low, { 1, 1, 1 }, info.dims))
    rows[corner + 1], weights[corner + 1] = own:min(last), weight * own:le(last)
  end
  local total = weights[1] + weights[2] + weights[3] + weights[4]
  return { columns = columns, rows = ed.array.columns(table.unpack(rows)):convert("int32"),
    absent = total:lt(0.999):find(),
    weights = (ed.array.columns(table.unpack(weights)) / total:max(1e-9)):convert("float32") }
end

---@param scene eddyline.Scene
---@param colors eddyline.Array
---@param look eddyline.Look
---@return eddyline.Layer
local function over_ground(scene, colors, look)
  return ed.layer.picture(scene:get("sheet").corners, scene:get("pixels").columns,
    value.merge({ color = colors, lit = false, soft = true, pickable = false }, look))
end

---On a clear slice, the paint of a class with no surface would muddy the surfaces behind it.
---@param scene eddyline.Scene
---@return eddyline.Array colors For each texel.
local function thinned_paint(scene)
  local paint, shares = scene:get("paint"), {}
  for number = 0, 255 do shares[number + 1] = scene:get("surfaces")[number] and 1 or THINNED end
  return (paint.colors * (ed.array(shares):gather(paint.numbers) * { 0, 0, 0, 1 } + { 1, 1, 1, 0 }))
    :convert("uint8")
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.coat(scene)
  if not (scene:get("sheet") and scene:get("basis") and #scene:get("cloud") > 0) then return {} end
  local pixels = scene:get("pixels")
  local texels = strokes.texels_at(ed.geometry.blend(scene:get("cloud"), pixels.rows, pixels.weights))
  local colors = is_clear(scene) and thinned_paint(scene) or scene:get("paint").colors
  return { over_ground(scene, colors:gather(texels:add_at(pixels.absent,
    texels:gather(pixels.absent) * -1 + (strokes.SIDE ^ 2 + 1))), { opacity = scene.params.opacity, lift = 2 }) }
end

---@param scene eddyline.Scene
---@param values eddyline.Array For each spot.
---@return eddyline.Surface surface Where they are a half.
local function surface_of(scene, values)
  local at_nodes = ed.array.stack(values, ed.array { 0 / 0 }):gather(scene:get("placement").spots)
  local soft = ed.geometry.smooth(at_nodes, scene:get("shown_grid"):info().dims, ed.array { 1, 3, 1 })
  return scene:get("shown_grid"):scalar("class", { values = soft }):isosurface(0.45)
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.highlight(scene)
  local kinship, ink, layers = scene:get("kinship"), ed.themes[scene.params.theme].ink, {}
  if not kinship then return layers end
  if scene:get("sheet") then
    local pixels, bytes = scene:get("pixels"), color.bytes(ink)
    layers[1] = over_ground(scene, (ed.geometry.blend(kinship, pixels.rows, pixels.weights) * { 0, 0, 0, 235 }
      + { bytes[1], bytes[2], bytes[3], 0 }):convert("uint8"), { lift = 4 })
  end
  layers[#layers + 1] = not scene:get("shown_grid"):info().flat_axis
    and ed.layer.surface(surface_of(scene, kinship), { color = ink, opacity = 0.5 }) or nil
  return layers
end

---@param scene eddyline.Scene
---@return table<integer, eddyline.Surface> surfaces By class.
function stages.surfaces(scene)
  local counts, total, surfaces = scene:get("counts"), scene:get("placement").sizes:summary().sum, {}
  local labels = scene:get("paint").classes:gather(scene:get("texels"):rows(1, #scene:get("cloud")))
  for _, class in ipairs(scene:get("shown_grid"):info().flat_axis and {} or scene:get("classes")) do
    local count = counts[class.number + 1]
    surfaces[class.number] = count > 0 and count <= scene.params.largest * total
      and surface_of(scene, labels:eq(class.number)) or nil
  end
  return surfaces
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.bodies(scene)
  local layers = {}
  for _, class in ipairs(scene:get("classes")) do
    local made = scene:get("surfaces")[class.number]
    layers[#layers + 1] = made and ed.layer.surface(made, { color = class.color, name = "field" })
  end
  return layers
end

---@param scene eddyline.Scene
---@return eddyline.Lines
function stages.lines(scene)
  local received = scene.params.seed_class == 0 and scene:received()
  if received and received.lines then
    local count = math.min(#received.lines, scene.params.count)
    return received.lines:subset(ed.array.range(1, #received.lines, count):floor())
  end
  local p, field, nodes = scene.params, scene:get("shown_field"), scene:get("labels"):eq(scene.params.seed_class):find()
  nodes = nodes:gather(
    ed.array.random(#nodes, 1, p.seed):order():rows(1, p.seed_class > 0 and math.min(#nodes, p.count) or 0))
  return field:trace { time = p.time,
    seeds = received and received:seeds(p.count, p.seed) or scene:get("shown_grid"):nodes():gather(nodes),
    within = shape.within(field, p), max_length = 0.3 * vec.length(shape.sides(field, p)), explain = false }
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.tubes(scene)
  local p, flat = scene.params, scene:get("shown_grid"):info().flat_axis
  return p.seed_class == 0 and not scene:received() and {}
    or { ed.layer.tubes(scene:get("lines"), { lit = not flat, min_pixels = 0.8, lift = flat and 6 or nil,
      pickable = false, radius = not flat and 0.002 * shape.longest_side(scene:get("shown_field"), p, p.stretch) or nil,
      color = p.seed_class == 0 and ed.themes[p.theme][flat and "ink" or "faint"]
      or color.mix(strokes.class(scene, p.seed_class).color, ed.themes[p.theme].ink, flat and 0.6 or 0.2) }) }
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.glyphs(scene)
  local sheet = scene:get("sheet")
  if not sheet or scene.params.slice ~= "glyphs" then return {} end
  local points = pixels_of(sheet, 34)
  local drift = drift_at(scene, points)
  local moving, speed, ways = drift:norm():find(), drift:norm(), {}
  local spacing = math.max(table.unpack(sheet.sides)) / 34
  drift = (drift / speed * ((speed / speed:quantile(0.9)):min(1) * 0.6 + 0.25) * (spacing / 2)):gather(moving)
  for i, axis in ipairs(sheet.axes) do
    ways[axis] = i < 3 and drift:column(i) / math.abs(scene.params.stretch[axis]) or ed.array(#drift)
  end
  points, ways = points:gather(moving), ed.array.columns(table.unpack(ways))
  local look = { color = ed.themes[scene.params.theme].ink, lit = false, lift = 6, pickable = false }
  if scene.params.glyph_length == "proportional" then
    local field = scene:get("shown_field")
    local times = field:info().times
    local speeds = field:sample(points, value.clamp(scene.params.time, times[1], times[#times])):norm()
    return arrows.layers({ points = points, directions = ways, speeds = speeds, spacing = spacing,
      stretch = scene.params.stretch }, look)
  end
  return { ed.layer.tubes(ed.lines(ed.array.columns(points - ways, points + ways):reshape(3), ed.array(#points) + 2),
    value.merge(look, { min_pixels = 0.55 })),
    ed.layer.cones(points + ways, ways, value.merge(look, { min_pixels = 2.2 })) }
end

---@param scene eddyline.Scene
---@return eddyline.Picture
function stages.picture(scene)
  local theme, controls, sample, keys = ed.themes[scene.params.theme], scene:get("examples"), scene.state.sample, {}
  for i, class in ipairs(scene.params.legend and scene:get("classes") or {}) do
    local is_large = not scene:get("shown_grid"):info().flat_axis and not scene:get("surfaces")[class.number]
      and scene:get("counts")[class.number + 1] > 0
    local remark = scene:get("sheet") and " (on the slice only)" or " (too large to draw)"
    keys[i] = { label = class.name .. (is_large and remark or ""), color = class.color }
  end
  return scenery.picture(shown(scene), {
    layers = { "ground", "coat", "highlight", "mask", "outline", "bodies", "glyphs", "tubes" }, keys = keys[1] and keys,
    caption = scenery.caption(shown(scene)),
    message = not controls[1] and "Double-click on a feature, or right-click the canvas, for a control point." or nil,
    marks = function(canvas, view)
      for number, at in ipairs(value.merge(value.map(controls, function(control) return control.at or false end),
        { [#controls + 1] = sample })) do
        local x, y = view:project(at or { 0 / 0, 0, 0 })
        if at and x then
          canvas:circle(x, y, controls[number] and 8 or 4.5,
            { fill = controls[number] and theme.ink or theme.alarm, stroke = theme.paper, width = 1.5 })
          if controls[number] then
            canvas:text(tostring(number), x, y, { size = 10.5, weight = 600, color = theme.paper, align = 0.5 })
          end
        end
      end
    end,
  })
end

return stages
