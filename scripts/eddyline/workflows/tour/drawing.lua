-- The tour's layers and its picture.
local captions = require "eddyline.workflows.tour.captions"
local ed = require "eddyline"
local flight = require "eddyline.workflows.tour.flight"
local inset = require "eddyline.workflows.tour.inset"
local marks = require "eddyline.workflows.common.marks"
local painting = require "eddyline.workflows.common.painting"
local scenery = require "eddyline.workflows.common.scenery"

local color, value, vec = ed.color, ed.value, ed.vec
local NAME = ed.workflow.folder_name()

local drawing = { stages = { scalar = painting.scalar, map = inset.map } }
local stages = drawing.stages

-- A factor on the radius, and how far the colour fades: of the lines seeded at the place in view, of the rest of its
-- region, of other regions' and of the context; of all in an overview; and of a region that is looked at as a whole.
local LOOKS = {
  solid = { in_view = { 1, 0 }, in_focus = { 0.42, 0.5 }, aside = { 0.25, 0.8 }, context = { 0.25, 0.8 },
    whole = { 1.2, 0 }, region = { 0.75, 0 } },
  flat = { in_view = { 1, 0 }, in_focus = { 0.7, 0.15 }, aside = { 0.5, 0.4 }, context = { 0.4, 0.6 },
    whole = { 0.6, 0 }, region = { 0.9, 0 } },
}
local IN_VIEW = 0.09 -- box diagonals from a stop's target to the seeds of its lines

---@param scene eddyline.Scene
---@return eddyline.Legend?
function stages.legend(scene) return painting.legend(scene, scene:get("lines")) end

---@param scene eddyline.Scene
---@param times number How much wider than a line in focus.
---@param look eddyline.Look
---@return eddyline.Look
local function sized(scene, times, look)
  local flat = scene:get("arena").flat
  return scenery.line_look(scene, times,
    value.merge(not flat and { max_pixels = times * math.max(6, 3000 * scene.params.radius) } or nil, look))
end

---The lines, in layers that thicken together: by region, and by the stop that they were seeded nearest to.
---@param scene eddyline.Scene
---@return { layers: eddyline.Layer[], region: integer, place: eddyline.Vec? }[]
function stages.patches(scene)
  local seeded, arena, stops, patches = scene:get("seeded"), scene:get("arena"), {}, {}
  for _, stop in ipairs(scene:get("stops")) do stops[#stops + 1] = stop.region and stop.target or nil end
  local nearest, gaps = ed.geometry.nearest(ed.array(stops, { width = 3 }), seeded.seeds)
  nearest = ed.array.stack(nearest * gaps:lt(IN_VIEW * arena.diagonal), ed.array(#seeded.groups - #seeded.seeds))
  for region = -1, #scene:get("regions") do
    for stop = 0, #stops do
      local lines = seeded.lines:subset((seeded.groups:eq(region) * nearest:eq(stop)):find())
      local colors = #lines > 0 and painting.colors(scene, lines)
      patches[#patches + 1] = colors and { region = region, place = stops[stop], layers = {
        ed.layer.tubes(lines, sized(scene, 1, { color = colors, name = "lines", pickable = true })),
        arena.flat and scenery.arrows(scene, lines, colors, 1, nil, 0.4) or nil,
      } } or nil
    end
  end
  return patches
end

---@param scene eddyline.Scene
---@param from eddyline.Viewpoint
---@param to eddyline.Viewpoint
---@param share number Of the way between them.
---@param scale? number
---@return eddyline.Layer[]
function drawing.tubes(scene, from, to, share, scale)
  local arena, layers, featureless = scene:get("arena"), {}, not scene:get("regions")[1]
  local looks, pale = LOOKS[arena.flat and "flat" or "solid"], ed.themes[scene.params.theme].edge
  local function look(patch, stop)
    if scene.params.viewpoints then return { looks.aside[1], 1 } end -- their colours would pass for qualities
    if patch.region < 0 then return featureless and looks.whole or looks.context end
    if not stop.region then return looks.whole end
    local here = patch.place and vec.length(vec.sub(patch.place, stop.target)) < IN_VIEW / 2 * arena.diagonal
    if not (stop.sight or here) and patch.region == stop.region then return looks.region end
    return here and looks.in_view or patch.region == stop.region and looks.in_focus or looks.aside
  end
  share = value.smoothstep(share)
  for _, patch in ipairs(scene:get("patches")) do
    local a, b = look(patch, from), look(patch, to)
    local times, tint = (a[1] + share * (b[1] - a[1])) * (scale or 1), color.fade(pale, a[2] + share * (b[2] - a[2]))
    layers[#layers + 1] = ed.layer.restyle(patch.layers[1], { scale = times, tint = tint })
    layers[#layers + 1] = patch.layers[2]
      and ed.layer.restyle(patch.layers[2], { scale = math.sqrt(times), tint = tint })
  end
  return layers
end

---@param scene eddyline.Scene
---@param points eddyline.Vec[]
---@return eddyline.Array
local function in_world(scene, points) return ed.array(points, { width = 3 }) / scene:get("arena").stretch end

---@param scene eddyline.Scene
---@return eddyline.Layer
function stages.landmark_layer(scene)
  local landmarks = scene:get("landmarks")
  return ed.layer.spheres(in_world(scene, value.map(landmarks, function(one) return one.position end)),
    sized(scene, scene:get("arena").flat and 4.5 or 3,
      { color = marks.colors(value.map(landmarks, function(one) return one.type end)), lift = 10, lit = true }))
end

---@param scene eddyline.Scene
---@return eddyline.Lines
function drawing.skeleton_lines(scene)
  local ends = ed.array(0, { width = 3 })
  for _, skeleton in ipairs(scene:get("skeletons")) do
    ends = ed.array.stack(ends, skeleton.points:gather(skeleton.edges:reshape(1)))
  end
  return ed.lines(ends / scene:get("arena").stretch, ed.array(#ends // 2) + 2)
end

---@param scene eddyline.Scene
---@return eddyline.Lines
function drawing.path_line(scene)
  local key = scene:get("arena").flat and "target" or "position"
  return ed.lines(in_world(scene, value.map(scene:get("flight").frames, function(frame) return frame[key] end)))
end

---@param scene eddyline.Scene
---@return eddyline.Array positions
---@return eddyline.Array qualities
function drawing.viewpoint_places(scene)
  local views, key = scene:get("viewpoints"), scene:get("arena").flat and "target" or "position"
  return in_world(scene, value.map(views, function(view) return view[key] end)),
    ed.array(value.map(views, function(view) return view.quality end), { width = 1 })
end

---@param scene eddyline.Scene
---@return eddyline.Surface[]|eddyline.Lines
function drawing.region_shapes(scene)
  local found, stretch = scene:get("surfaces"), scene:get("arena").stretch
  if type(found) == "table" then
    return value.map(found, function(one) return ed.surface.new(one.points / stretch, one.triangles) end)
  end
  return ed.lines(found:values("position") / stretch, ed.array(#found):add_at(found:values("line"), 1))
end

---@param scene eddyline.Scene
---@return eddyline.Legend
function stages.quality_legend(scene)
  local _, qualities = drawing.viewpoint_places(scene)
  return { title = "quality of the viewpoint", colormap = "current", range = ed.colormap.robust_range(qualities) }
end

---@param scene eddyline.Scene
---@return eddyline.Layer
function stages.path_layer(scene)
  return ed.layer.tubes(drawing.path_line(scene),
    sized(scene, 1, { color = ed.themes[scene.params.theme].ink, min_pixels = 1.1, max_pixels = 2, lift = 5 }))
end

---@param scene eddyline.Scene
---@return eddyline.Layer[]
function stages.workings(scene)
  local p, theme, layers = scene.params, ed.themes[scene.params.theme], {}
  if p.regions and scene:get("arena").flat then
    layers[1] = ed.layer.tubes(drawing.region_shapes(scene), sized(scene, 1, { color = theme.series[4], lift = 4 }))
  elseif p.regions then
    layers = value.map(drawing.region_shapes(scene), function(one, number)
      return ed.layer.surface(one, { color = inset.color(theme, number), opacity = 0.3, pickable = false })
    end)
  end
  layers[#layers + 1] = p.skeletons
    and ed.layer.tubes(drawing.skeleton_lines(scene), sized(scene, 2, { color = "#ff9f1a", lift = 6 })) or nil
  if p.viewpoints then
    local places, qualities = drawing.viewpoint_places(scene)
    layers[#layers + 1] = ed.layer.spheres(places,
      sized(scene, 3, { color = ed.colormap.apply("current", qualities, scene:get("quality_legend").range), lift = 8 }))
  end
  layers[#layers + 1] = p.path and scene:get("path_layer") or nil
  return layers
end

---@param scene eddyline.Scene
---@return eddyline.Caption[]
function stages.captions(scene)
  return value.map(scene:get("flight").stops, function(stop) return captions.of(scene, stop) end)
end

---A chapter for each visit to a region.
---@param scene eddyline.Scene
---@return eddyline.Timeline
function stages.timeline(scene)
  local planned, theme, chapters, stops = scene:get("flight"), ed.themes[scene.params.theme], {}, {}
  local landmarks
  for i, stop in ipairs(planned.stops) do
    local before, caption = planned.stops[i - 1], scene:get("captions")[i]
    stops[i] = flight.arrival(planned, i)
    if not before or before.region ~= stop.region or before.overview ~= stop.overview then
      chapters[#chapters + 1] = { from = before and (stops[i - 1] + stops[i]) / 2 or 0,
        label = caption.text, color = stop.region and inset.color(theme, stop.region) or theme.faint }
      landmarks = {}
    end
    if caption.type and not value.find(landmarks, caption.text) then
      landmarks[#landmarks + 1] = caption.text
      chapters[#chapters].label = table.concat(landmarks, ", ")
    end
  end
  return { param = "progress", seek = NAME .. ":seek", seconds = (#planned.frames - 1) / flight.RATE,
    chapters = chapters,
    stops = stops }
end

---@param scene eddyline.Scene
---@param view eddyline.Viewpoint
---@param layers (eddyline.Layer|string)[]
---@return eddyline.Picture
function drawing.picture(scene, view, layers)
  local p, arena = scene.params, scene:get("arena")
  return scenery.picture(scene, {
    layers = table.move(layers, 1, #layers, 5, { "mask", "outline", "landmark_layer", "workings" }),
    camera = value.merge(flight.in_world(view, arena), { fov_degrees = p.fov_degrees, parallel = arena.flat and true }),
    caption = scenery.caption(scene), message = scene:get("seeded").explanation,
    legend = p.legend and scene:get(p.viewpoints and "quality_legend" or "legend") or nil,
  })
end

---@param scene eddyline.Scene
---@return eddyline.Picture
function stages.picture(scene)
  local p, planned, theme = scene.params, scene:get("flight"), ed.themes[scene.params.theme]
  local frame, progress = flight.at(planned, p.progress), p.progress
  local from, nearest = math.floor(frame.leg), math.floor(frame.leg + 0.5)
  local picture = drawing.picture(scene, frame,
    drawing.tubes(scene, planned.stops[from], planned.stops[from + 1] or planned.stops[from], frame.leg % 1))
  local map, caption = p.inset and scene:get("map"),
    p.captions and not planned.stops[nearest].passing and scene:get("captions")[nearest]
  local opacity, position = value.clamp((0.42 - math.abs(frame.leg - nearest)) / 0.03, 0, 1), picture.camera.position
  picture.timeline = scene:get("timeline")
  function picture.marks(canvas, view)
    if map then inset.draw(canvas, map, view, progress, theme) end
    -- It would not be true of what the user has turned to.
    if caption and opacity > 0 and value.equal(view.camera.position, position) then
      captions.ring(canvas, caption, view, opacity, theme)
      captions.draw(canvas, caption, view.rect, opacity, theme)
    end
  end
  return picture
end

return drawing
