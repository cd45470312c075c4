-- What `view` writes to files of geometry and of volumes; the parameter `write` chooses.
local coloring = require "eddyline.workflows.view.coloring"
local ed = require "eddyline"
local selection = require "eddyline.workflows.view.selection"

local errors = ed.errors

---@type table<string, eddyline.Writer>
local geometry = {}

---The selected lines, or all if none is.
function geometry.lines(scene, path)
  local name, chosen = scene.params.color_by, selection.of(scene)
  local lines = #chosen > 0 and scene:get("lines"):subset(chosen) or scene:get("lines")
  local plain = name == "speed" or name == "time" or name == "direction"
  lines:save(path, { arrays = { [name] = not plain and coloring.along(scene, lines) or nil } })
end
geometry.color = geometry.lines

function geometry.critical_points(scene, path) ed.save_points(scene:get("critical_points"), path) end

function geometry.separatrices(scene, path)
  scene:get("separatrices").lines:save(path, { arrays = { leaves = scene:get("separatrices").leaves } })
end

function geometry.cores(scene, path)
  local found = scene:get("cores")
  if scene.field:info().flat_axis then
    return ed.save_cloud(path, found.lines:values("position"), { swirl = found.swirl })
  end
  found.lines:save(path, { arrays = { swirl = found.swirl } })
end

function geometry.tracks(scene, path)
  scene:get("tracks").lines:save(path, { arrays = { type = scene:get("tracks").types } })
end

function geometry.isosurface(scene, path)
  if scene.params.isosurface == "none" then errors.raise("there is no isosurface to write; choose its quantity") end
  local found = scene:get("isosurface")
  if scene.field:info().flat_axis then return found:save(path) end
  found:save(path, { arrays = { piece = found:pieces(),
    [scene.params.color_by] = coloring.fills_space(scene) and coloring.at_points(scene, found.points) or nil } })
end

function geometry.surface(scene, path)
  local made = scene:get("surface")
  made:save(path, { arrays = { time = made.times, speed = made.speeds } })
end

---@type eddyline.Writer
local function write_geometry(scene, path) geometry[scene.params.write](scene, path) end

---@type eddyline.Writer
local function write_volume(scene, path)
  if scene.params.write ~= "color" then return scene.field:save(path, { time = scene.params.time }) end
  if not coloring.fills_space(scene) then
    errors.raise("only lines have a %s, so it makes no volume", scene.params.color_by)
  end
  scene:get("scalar"):save(path)
end

return { vtp = write_geometry, csv = write_geometry, vti = write_volume, npy = write_volume }
