-- Films: the scene's figure as time passes, the camera circles, its animations run, or its commands replay.
local camera_module = require "eddyline.draw.camera"
local errors = require "eddyline.base.errors"
local figure = require "eddyline.figure"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local progress = require "eddyline.base.progress"
local quota = require "eddyline.base.quota"
local save = require "eddyline.scene.save"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"

local film = {}

local NUMBERED = "^(.*)%%(0?%d?)d%f[%A]([^/]*)$"

---The name of a frame, if the file's own name has one %d or %04d; any other %, as in 100%done, is just a character.
---@param name string
---@param number integer
---@return string?
function film.numbered(name, number)
  local before, width, after = name:match(NUMBERED)
  return before and before .. ("%0" .. math.max(tonumber(width) or 1, 1) .. "d"):format(number) .. after
end

---Whether a film written to `pattern` could have a frame called `name`.
---@param pattern string
---@param name string
---@return boolean
function film.could_write(pattern, name)
  local before, _, after = pattern:match(NUMBERED)
  local number = before and math.tointeger(tonumber(name:sub(#before + 1, #name - #after):match("^%d+$")))
  return number ~= nil and film.numbered(pattern, number) == name
end

---@param scene eddyline.Scene
---@return string
local function subject(scene)
  local chosen, unsteady = scene.params.film, scene.field:info().steps > 1
  if chosen == "time" and not unsteady then errors.raise("film is time, but the field has only one step") end
  if chosen ~= "auto" then return chosen end
  local composed = figure.compose(scene)
  if composed.animated then return "clock" end
  if unsteady then return "time" end
  return composed.panes[1].picture.flat
    and errors.raise("nothing moves in this scene; --dashes gives a film of a steady 2D flow") or "orbit"
end

---@param scene eddyline.Scene
---@return integer count
---@return fun(frame: eddyline.Scene, number: integer) make
local function plan(scene)
  if scene.params.film == "auto" and scene.workflow.film then return scene.workflow.film(scene) end
  local kind, count, info = subject(scene), math.tointeger(scene.params.frames) or 120, scene.field:info()
  local camera, held = scene:camera(), kind == "time" and scene.workflow.hold(scene)
  return count, function(frame, number)
    if kind == "time" then
      local first, last = info.times[1], info.times[info.steps]
      frame:set(value.merge(held, { time = math.min(first + (last - first) * number / math.max(count - 1, 1), last) }))
    elseif kind == "orbit" then
      frame:run("camera:set", camera_module.orbit(camera, 360 * number / count, 0))
    elseif kind == "replay" then
      for _ = 1, #scene.history - (number + 1) * (#scene.history + 1) // (count + 1) do frame:undo() end
    end
  end
end

---@param scene eddyline.Scene
---@return integer count
---@return fun(frame: eddyline.Scene, number: integer) make
function film.plan(scene)
  local _ <close> = quota.enter(scene.quota)
  quota.admit("frames", tonumber(scene.params.frames) or 0, "frames")
  local count, make = plan(scene)
  quota.admit("frames", count, "frames")
  return count, make
end

---@param scene eddyline.Scene
---@param make fun(frame: eddyline.Scene, number: integer) From film.plan.
---@param number integer
---@return eddyline.Scene
function film.frame(scene, make, number)
  local frame = scene:snapshot()
  frame.clock = number / scene.params.fps
  make(frame, number)
  return frame
end

---Writes a frame as it is seen, where a still picture might be a summary.
---@type eddyline.Writer
function film.write_picture(frame, name)
  local image <close> = figure.image(frame)
  image:save(name, save.is_possible(frame) and save.text(frame, name) or nil)
end

---Calls `deliver` with each frame's scene.
---@param scene eddyline.Scene
---@param deliver fun(frame: eddyline.Scene, number: integer)
local function each_frame(scene, deliver)
  local count, make = film.plan(scene)
  local _ <close> = progress.stage("film")
  local start = native.clock()
  local told = start
  for number = 0, count - 1 do
    task.progress(number / count)
    deliver(film.frame(scene, make, number), number)
    local now = native.clock()
    if now - told > (told == start and 5 or 30) and number > 0 and number + 1 < count and not task.current() then
      local left = (now - start) / (number + 1) * (count - number - 1)
      notice.post(("frame %d of %d; about %s to go"):format(number + 1, count,
        left < 100 and ("%.0f s"):format(left) or ("%.0f min"):format(left / 60)))
      told = now
    end
  end
end

---@type eddyline.Writer
function film.write_video(scene, name)
  local video <close> = native.video(name, scene.size[1], scene.size[2], scene.params.fps)
  each_frame(scene, function(frame)
    local image <close> = figure.image(frame, true)
    video:add(image)
  end)
  video:finish()
end

---@type eddyline.Writer
function film.write_pictures(scene, pattern)
  for number = 0, film.plan(scene) - 1 do save.check_destination(scene, film.numbered(pattern, number)) end
  each_frame(scene, function(frame, number) film.write_picture(frame, film.numbered(pattern, number)) end)
end

return film
