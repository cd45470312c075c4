-- The surface view.
local chips = require "eddyline.workflows.common.chips"
local curves = require "eddyline.workflows.river.curves"
local ed = require "eddyline"
local highlights = require "eddyline.workflows.river.highlights"
local scenery = require "eddyline.workflows.common.scenery"
local shape = require "eddyline.workflows.common.shape"
local surfaces = require "eddyline.workflows.river.surfaces"

local color, value, vec = ed.color, ed.value, ed.vec

local space = { stages = {} }
local stages = space.stages

local STRIPES = 16 -- timelines drawn each way
local FADED = 0.13 -- of the opacity, away from what is highlighted
local HALO = 0.1 -- box diagonals along the surface, at which a focal vertex's light is half gone

---@param scene eddyline.Scene
---@return eddyline.Lines[]
function stages.shores(scene)
  return value.map(scene:get("rivers"), function(river) return river.surface:boundary() end)
end

---For each corner of each triangle, from 0 to 1.
---@param scene eddyline.Scene
---@param number integer Of the river.
---@return eddyline.Array
local function emphasis(scene, number)
  local made, lit, levels, sources = scene:get("rivers")[number].surface, scene:get("highlights"), {}, {}
  for i, reach in ipairs(scene:get("network").reaches) do
    if reach.river == number then levels[reach.own] = lit.lit[i] and 1 or FADED end
  end
  for _, focal in ipairs(lit.vertices) do
    if focal.river == number then
      sources[#sources + 1], levels[scene:get("network").reaches[focal.reach].own] = focal.vertex, FADED
    end
  end
  local corners = (ed.array(levels):gather(made.owners) + { 0, 0, 0 }):reshape(1)
  if not sources[1] then return corners end
  local reach = HALO * vec.length(shape.sides(scene.field, scene.params, scene.params.stretch))
  local away = made:distances(sources, scene.params.stretch) / reach
  return corners:max((1.25 / (1 + ((away - 1) * 6):exp())):gather(made.triangles:reshape(1)))
end

---@param pixels number
---@param look eddyline.Look
---@return eddyline.Look
local function stroke(pixels, look)
  return value.merge({ lit = false, min_pixels = pixels, pickable = false, lift = 2 * pixels }, look)
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.sheets(scene)
  local p, network, lit, layers = scene.params, scene:get("network"), scene:get("highlights"), {}
  local flat, bright = shape.flat_axis(scene.field, p),
    ed.array(value.map(lit.lit, function(is) return is and 1 or 0 end)):gather(network.reach)
  local striped = (network.steps % math.ceil(p.timelines / STRIPES)):eq(0) * bright
  for number, river in ipairs(scene:get("rivers")) do
    if (lit.solo or number) == number then
      local levels, ink = emphasis(scene, number), color.mix(river.color, "#14172b", 0.4)
      local colors = ((levels * (p.opacity * (flat and 0.7 or 1))):min(1) * { 0, 0, 0, 1 } + { 1, 1, 1, 0 })
        * color.bytes(river.color)
      local faded = levels:summary().min < 1
      layers[#layers + 1] = ed.layer.surface(river.surface,
        { color = colors:convert("uint8"), back = "#ffffff70", lit = not flat, name = "surface " .. number })
      layers[#layers + 1] = ed.layer.tubes(scene:get("shores")[number],
        stroke(0.55, { color = faded and color.mix(ink, ed.themes[p.theme].paper, 0.65) or ink }))
      layers[#layers + 1] = ed.layer.tubes(scene:get("timelines"):subset((striped * network.river:eq(number)):find()),
        stroke(0.45, { color = color.mix(ink, river.color, 0.45) }))
    end
  end
  return layers
end

---Cones at points of a surface, along the flow there.
---@param scene eddyline.Scene
---@param river eddyline.River
---@param vertices integer[]
---@param look eddyline.Look
---@return eddyline.Layer
local function arrows(scene, river, vertices, look)
  local points, directions = river.surface.points:gather(vertices), {}
  for i, vertex in ipairs(vertices) do
    local point = points:rows(i, i)
    directions[i] = { river.field:drift(point,
      river.field:sample(point, scene.params.paths and river.surface.times:get(vertex) or river.time)):get(1) }
  end
  return ed.layer.cones(points, directions, value.merge({ pickable = false, lift = 12 }, look))
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.accents(scene)
  local lit, theme, layers = scene:get("highlights"), ed.themes[scene.params.theme], {}
  for number, reach in ipairs(scene:get("network").reaches) do
    local river, vertices = scene:get("rivers")[reach.river], {}
    if lit.branches[number] then
      local every = math.ceil(scene.params.timelines / 10)
      for i = math.min(every, #reach.timelines) // 2 + 1, #reach.timelines, every do
        vertices[#vertices + 1] = reach.timelines[i].first + reach.timelines[i].count // 2
      end
      layers[#layers + 1] = ed.layer.tubes(river.surface:subset(river.surface.owners:eq(reach.own):find()):boundary(),
        stroke(1.1, { color = theme.ink }))
      layers[#layers + 1] = arrows(scene, river, vertices, { color = theme.faint, min_pixels = 4 })
    end
  end
  for _, focal in ipairs(lit.vertices) do
    layers[#layers + 1] =
      arrows(scene, scene:get("rivers")[focal.river], { focal.vertex }, { color = theme.alarm, min_pixels = 6.5 })
  end
  return layers
end

---For each of the user's curves: its ends and its middle.
---@param scene eddyline.Scene
---@return eddyline.Vec[]
function space.grips(scene)
  local grips = {}
  for _, curve in ipairs(scene:get("curves")) do
    table.move({ curve[1], curve[#curve], curves.middle(curve) }, 1, 3, #grips + 1, grips)
  end
  return grips
end

---@param scene eddyline.Scene
---@return eddyline.Layer
function stages.handles(scene)
  return ed.layer.spheres(space.grips(scene), { opacity = 0, min_pixels = 7, name = "handles", pickable = false })
end

---Seeding curves and labels are drawn over everything, or the surfaces would hide them.
---@param scene eddyline.Scene
---@return fun(canvas: eddyline.Canvas, view: eddyline.Projection)
local function marks(scene)
  local theme, lit, network, rivers = ed.themes[scene.params.theme], scene:get("highlights"), scene:get("network"),
    scene:get("rivers")
  local seeds, named, grips = {}, {},
    (scene.params.family > 1 or #rivers < #scene:get("curves")) and space.grips(scene) or {}
  for number, reach in ipairs(network.reaches) do
    local river = rivers[reach.river]
    local timeline = reach.timelines[reach.parent and (#reach.timelines + 1) // 2 or 1 - reach.timelines[1].step]
    if (lit.solo or reach.river) == reach.river and (not reach.parent or lit.branches[number]) then
      local points, ink = surfaces.points_of(river, timeline), color.mix(river.color, theme.ink, 0.15)
      seeds[#seeds + 1] = not reach.parent and { points = points, ink = color.mix(river.color, theme.ink, 0.45) } or nil
      named[#named + 1] = scene.params.labels ~= "none"
        and { text = reach.label, color = ink, size = reach.parent and 10.5 or 13,
          ring = lit.branches[number] and theme.ink or nil, at = { points:get(#points) }, from = { points:get(1) } }
        or nil
    end
  end
  return function(canvas, view)
    for _, seed in ipairs(seeds) do
      local points = view:project(seed.points):table()
      canvas:line(points, { stroke = color.fade(theme.paper, 0.8), width = 4.4, round = true })
      canvas:line(points, { stroke = seed.ink, width = 2.2, round = true })
      for _, at in ipairs { points[1], points[#points] } do
        if at[1] == at[1] then canvas:circle(at[1], at[2], 3.6, { fill = seed.ink, stroke = theme.paper }) end
      end
    end
    for _, grip in ipairs(grips) do
      local x, y = view:project(grip)
      if x then canvas:circle(x, y, 3.2, { fill = theme.paper, stroke = theme.ink, width = 1.3 }) end
    end
    local place = chips.placer(canvas, view.rect)
    for _, chip in ipairs(named) do
      local x, y = view:project(chip.at)
      local from_x, from_y = view:project(chip.from)
      local angle = x and from_x and math.atan(y - from_y, x - from_x)
      if angle then place(chip, chips.around(x + 18 * math.cos(angle), y + 18 * math.sin(angle))) end
    end
  end
end

---The field's box; or, where the surfaces keep to a small part of an open one, that part.
---@param scene eddyline.Scene
---@return number[]
function stages.bounds(scene)
  local field, p, part = scene.field, scene.params, {}
  local whole = shape.box(field, p)
  if not p.close_up or shape.is_mesh(field) or shape.coverage(field) < 1 then return whole end
  if scene.state.bounds then return scene.state.bounds end
  local points = scene:get("timelines"):values("position")
  for axis, side in ipairs(vec.sides(whole)) do
    local ends = points:column(axis):summary()
    local margin = 0.1 * math.max(ends.max - ends.min, 0.5 * side)
    part[2 * axis - 1], part[2 * axis] = math.max(ends.min - margin, whole[2 * axis - 1]),
      math.min(ends.max + margin, whole[2 * axis])
  end
  local function size(box) return vec.length(vec.times(vec.sides(box), p.stretch)) end
  return size(part) < 0.7 * size(whole) and part or whole
end

---@param scene eddyline.Scene
---@return eddyline.Picture
function stages.picture(scene)
  local timelines, pointed, theme = scene:get("timelines"), highlights.pointed(scene), ed.themes[scene.params.theme]
  local solo = scene:get("rivers")[scene:get("highlights").solo]
  return scenery.picture(scene, {
    layers = { "mask", "outline", "sheets", "accents", "handles" }, marks = marks(scene), bounds = scene:get("bounds"),
    caption = scenery.caption(scene, solo and "only " .. solo.label),
    hover = function(canvas, hit, pane)
      for _, node in ipairs(pointed(hit)) do
        local points = pane.projection:project(timelines:values("position", node)):table()
        canvas:line(points, { stroke = theme.paper, width = 5, round = true })
        canvas:line(points, { stroke = theme.ink, width = 2.5, round = true })
      end
    end,
  })
end

return space
