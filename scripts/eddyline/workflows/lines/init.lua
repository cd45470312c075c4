-- lines: the streamlines that show the most and hide the least from where the camera is. After Marchesin, Chen, Ho
-- and Ma, "View-Dependent Streamlines for 3D Vector Fields".
local Body = require "eddyline.workflows.lines.body"
local Screen = require "eddyline.workflows.lines.screen"
local addition = require "eddyline.workflows.lines.addition"
local drawing = require "eddyline.workflows.lines.drawing"
local ed = require "eddyline"
local painting = require "eddyline.workflows.common.painting"
local pool = require "eddyline.workflows.lines.pool"
local scenery = require "eddyline.workflows.common.scenery"
local tracing = require "eddyline.workflows.common.tracing"

local value = ed.value
local NAME = ed.workflow.folder_name()

local stages = value.merge(scenery.stages, pool.stages, addition.stages, drawing.stages, { body = Body.new })

---@param scene eddyline.Scene
---@return eddyline.Screen
function stages.screen(scene) return Screen.new(scene, "main") end

---@param scene eddyline.Scene
---@return eddyline.Footprints
function stages.footprints(scene) return scene:get("screen"):footprints(scene:get("pool"), scene.params.margin) end

---Overlaps end up nearly equal, so that the least turn would reorder the lines. A factor that stays with each seed
---keeps their scores apart.
---@param scene eddyline.Scene
---@return eddyline.Array
function stages.worth(scene)
  local lots = pool.lots(scene:get("seeds").draws, scene.params.seed + 1)
  return scene:get("importance") * (#lots > 0 and ((2 * lots - 1) * scene.params.steadiness):exp() or 1)
end

---@param scene eddyline.Scene
---@return { removed: eddyline.Array, kept: eddyline.Array }
function stages.removal(scene)
  local footprints = scene:get("footprints")
  local removed, kept = footprints:thin { worth = scene:get("worth"), weights = scene:get("screen").weights,
    keep = math.min(scene.params.keep, #footprints.sizes:find()) }
  return { removed = removed, kept = kept }
end

---@param scene eddyline.Scene
---@return eddyline.Lines
function stages.lines(scene) return scene:get("addition").lines end

---As many lines as were chosen, from random seeds: those of the pool that are in sight, and more if they are too few.
---@param scene eddyline.Scene
---@return eddyline.Lines
function stages.random(scene)
  local field, p, count, seen = scene.field, scene.params, #scene:get("lines"), scene:get("footprints").sizes:find()
  local lines = scene:get("pool"):subset(seen:rows(1, math.min(count, #seen)))
  if #lines == count then return lines end
  return lines:join(tracing.trace(field, p, (pool.seeds(field, p, count - #lines, p.seed + (1 << 35))), p.length))
end

---@param scene eddyline.Scene
---@return table keys For the picture.
function stages.chosen_picture(scene)
  return drawing.viewed(scene, scene:get("screen"), scene:get("lines"), scene:get("addition").empty)
end

---@param scene eddyline.Scene
---@return table keys For the picture.
function stages.random_picture(scene)
  local lines = scene:get("random")
  local function overlap(some) return (select(2, scene:get("screen"):occupancy(some))) end
  return value.merge(drawing.viewed(scene, Screen.new(scene, "random"), lines, {}), {
    caption =
      ("%d random lines: overlap %.2f, against %.2f"):format(#lines, overlap(lines), overlap(scene:get("lines"))),
  })
end

---@param scene eddyline.Scene
---@return eddyline.Picture
function stages.picture(scene) return drawing.picture(scene, "chosen_picture") end

ed.pane.add("random", {
  title = "Random",
  workflow = NAME,
  show = function(scene)
    local picture = drawing.picture(scene, "random_picture")
    picture.follows, picture.legend, picture.title = true, nil, nil
    return picture
  end,
})

---@type eddyline.Writer
local function write_lines(scene, path)
  local choice, name = scene:get("addition"), scene.params.color_by
  local numbers = choice.lines:values("line")
  local importance = ed.array.stack(scene:get("importance"):gather(scene:get("removal").kept),
    pool.importance(scene, choice.lines):rows(choice.kept + 1))
  choice.lines:save(path, { arrays = {
    [name] = name ~= "speed" and name ~= "direction" and drawing.along(scene, choice.lines) or nil,
    importance = importance:gather(numbers), added = numbers:gt(choice.kept),
  } })
end

ed.workflow.add {
  name = NAME,
  help = "choose the streamlines that suit the camera",
  params = require "eddyline.workflows.lines.params",
  stages = stages,
  layout = { split = 0.5 },
  report = function(scene)
    local choice, screen = scene:get("addition"), scene:get("screen")
    return {
      backend = ed.backend(), pool = #scene:get("seeds").points, kept = choice.kept,
      added = #choice.lines - choice.kept,
      empty_tiles = #choice.empty, mean_overlap = select(2, screen:occupancy(choice.lines)),
      random_overlap = select(2, screen:occupancy(scene:get("random"))), explanation = scene:get("pool"):explain(),
    }
  end,
  hold = painting.hold,
  exports = { vtp = write_lines, csv = write_lines },
}

local flip = scenery.flip

ed.keymap.add({
  o = flip("occupancy", "Occupancy buffer on or off"), a = flip("arrows", "Arrows on or off"),
  c = flip("color_by", "Next quantity to colour by"), f = flip("fill", "Added lines on or off"),
  v = { run = "pane:toggle", args = { name = "random" }, help = "Compare with as many random lines" },
}, NAME)
