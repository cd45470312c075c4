-- tour: a flight through the places where a flow has most to show. After Ma, Walker, Wang, Kuhl and Shene, "FlowTour:
-- An Automatic Guide for Exploring Internal Flow Features".
local drawing = require "eddyline.workflows.tour.drawing"
local ed = require "eddyline"
local flight = require "eddyline.workflows.tour.flight"
local itinerary = require "eddyline.workflows.tour.itinerary"
local painting = require "eddyline.workflows.common.painting"
local scenery = require "eddyline.workflows.common.scenery"
local survey = require "eddyline.workflows.tour.survey"
local viewpoints = require "eddyline.workflows.tour.viewpoints"

local value, vec = ed.value, ed.vec
local NAME = ed.workflow.folder_name()

local stages = value.merge(scenery.stages, survey.stages, require "eddyline.workflows.tour.skeletons",
  viewpoints.stages,
  itinerary.stages, drawing.stages)

---For each region, the most that one of the tour's stops shows of it; summed.
---@param scene eddyline.Scene
---@return number
function stages.information(scene)
  local stops, views, sum = scene:get("flight").stops, {}, 0
  for number in ipairs(scene:get("regions")) do
    for _, stop in ipairs(stops) do views[#views + 1] = value.merge(stop, { region = number }) end
  end
  local shown = viewpoints.score(scene, views).shown
  for first = 1, #views, #stops do sum = sum + shown:rows(first, first + #stops - 1):summary().max end
  return sum
end

---@param scene eddyline.Scene
---@return table
local function report(scene)
  local arena, planned, ground, dims = scene:get("arena"), scene:get("flight"), scene:get("ground"),
    scene:get("voxels"):info().dims
  local function place(point) return vec.over(point, arena.stretch) end
  return {
    backend = ed.backend(), fov_degrees = scene:get("picture").camera.fov_degrees,
    threshold = scene:get("level") * ground.sign,
    seconds = (#planned.frames - 1) / flight.RATE, lines = #scene:get("lines"), information = scene:get("information"),
    dims = dims,
    regions = value.map(scene:get("regions"), function(region)
      return { center = place(region.center),
        voxels = math.floor(#region.nodes * dims[1] * dims[2] * dims[3] / ground.inner + 0.5), landmarks = value.map(
          region.landmarks, function(one) return { position = place(one.position), type = one.type } end) }
    end),
    viewpoints = value.map(scene:get("stops"), function(stop, i)
      local number = planned.lead + i
      return value.merge(flight.in_world(stop, arena), { region = stop.region, quality = stop.quality,
        pinned = stop.pinned, frame = planned.arrivals[number], caption = scene:get("captions")[number].text })
    end),
    path = value.map(planned.frames, function(frame) return flight.in_world(frame, arena) end),
    explanation = scene:get("seeded").explanation,
  }
end

---@type table<string, eddyline.Writer>
local geometry = {}

function geometry.lines(scene, path)
  local lines = scene:get("lines")
  lines:save(path, { arrays = { region = scene:get("seeded").groups:max(0):gather(lines:values("line")) } })
end

function geometry.path(scene, path)
  local arena, frames = scene:get("arena"), scene:get("flight").frames
  local function column(key)
    return ed.array(value.map(frames, function(frame) return flight.in_world(frame, arena)[key] end))
  end
  local arrays = { seconds = ed.array.range(0, #frames - 1, #frames) / flight.RATE }
  for _, key in ipairs { "target", "up" } do
    for axis = 1, 3 do arrays[key .. "_" .. ("xyz"):sub(axis, axis)] = column(key):column(axis) end
  end
  if path:lower():find("%.csv$") then return ed.save_cloud(path, column "position", arrays) end
  ed.lines(column "position"):save(path, { arrays = arrays })
end

function geometry.skeletons(scene, path) drawing.skeleton_lines(scene):save(path) end

function geometry.viewpoints(scene, path)
  local places, qualities = drawing.viewpoint_places(scene)
  ed.save_cloud(path, places, { quality = qualities })
end

function geometry.regions(scene, path)
  local shapes, numbers = drawing.region_shapes(scene), ed.array(0)
  if type(shapes) ~= "table" then return shapes:save(path) end
  for number, one in ipairs(shapes) do numbers = ed.array.stack(numbers, ed.array(#one.points) + number) end
  ed.surface.join(shapes):save(path, { arrays = { region = numbers } })
end

---@type eddyline.Writer
local function write_geometry(scene, path) geometry[scene.params.write](scene, path) end

ed.workflow.add {
  name = NAME,
  help = "fly through the hidden features",
  params = require "eddyline.workflows.tour.params",
  stages = stages,
  report = report,
  hold = painting.hold,
  exports = { vtp = write_geometry, csv = write_geometry },
  still = require "eddyline.workflows.tour.sheet",
  film = function(scene)
    local count = scene.params.frames
    if count == "auto" then
      count = math.floor((#scene:get("flight").frames - 1) / flight.RATE * scene.params.fps + 1.5)
    end
    return count, function(frame, number) frame:run(NAME .. ":seek", { progress = number / math.max(count - 1, 1) }) end
  end,
}

local flip = scenery.flip

ed.keymap.add({
  space = "timeline:play", b = "timeline:reverse", ["]"] = "timeline:faster", ["["] = "timeline:slower",
  right = "timeline:next", left = "timeline:previous",
  k = NAME .. ":pin", delete = NAME .. ":drop-this", ["shift+left"] = NAME .. ":earlier",
  ["shift+right"] = NAME .. ":later",
  g = flip("regions", "Regions on or off"), s = flip("skeletons", "Skeletons on or off"),
  v = flip("viewpoints", "Viewpoints on or off"),
  h = flip("path", "The path on or off"), i = flip("inset", "The inset on or off"),
  c = flip("color_by", "Next quantity to colour by"),
}, NAME)
