-- Films: the scene's figure as time passes, the camera circles, its animations run, or its commands replay.
local camera_module = require "eddyline.draw.camera"
local errors = require "eddyline.base.errors"
local figure = require "eddyline.figure"
local holding = require "eddyline.scene.holding"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local progress = require "eddyline.base.progress"
local quota = require "eddyline.base.quota"
local save = require "eddyline.scene.save"
local task = require "eddyline.base.task"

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

---Evenly spaced times, without those that lie at or beside a step that has no data.
---@param field eddyline.Field
---@param count integer
---@return number[] frames
---@return number[] steps Those that the frames are made from.
local function frame_times(field, count)
  local times, frames, steps, has_data, step = field:info().times, {}, {}, {}, 1
  local first, last = times[1], times[#times]
  local function is_usable(index)
    if has_data[index] == nil then
      has_data[index] = holding.has_data(field, times[index])
      if has_data[index] then steps[#steps + 1] = times[index] end
    end
    return has_data[index]
  end
  for number = 0, count - 1 do
    local time = math.min(first + (last - first) * number / math.max(count - 1, 1), last)
    local slack = 1e-9 * (last - first)
    while step < #times and times[step + 1] <= time + slack do step = step + 1 end
    if is_usable(step) and (time <= times[step] + slack or is_usable(step + 1)) then
      frames[#frames + 1] = math.abs(time - times[step]) <= slack and times[step] or time
    end
  end
  return frames, steps
end

---@param scene eddyline.Scene
---@param count integer
---@return integer count
---@return fun(frame: eddyline.Scene, number: integer) make
local function plan_through_time(scene, count)
  local frames, steps = frame_times(scene.field, count)
  if #frames == 0 then errors.raise("no frame of the film would have any data") end
  if #frames < count then
    notice.post(("%d of %d frames are left out, since they lie at time steps without data"):format(count - #frames,
      count))
  end
  local held = holding.through(scene, #frames < #steps and frames or steps)
  return #frames, function(frame, number) holding.apply(frame, held, frames[number + 1]) end
end

---@param scene eddyline.Scene
---@return integer count
---@return fun(frame: eddyline.Scene, number: integer) make
local function plan(scene)
  if scene.params.film == "auto" and scene.workflow.film then return scene.workflow.film(scene) end
  local kind, count = subject(scene), math.tointeger(scene.params.frames) or 120
  if kind == "time" then return plan_through_time(scene, count) end
  local camera = scene:camera()
  return count, function(frame, number)
    if kind == "orbit" then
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
  frame.clock, frame.in_film = number / scene.params.fps, true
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
---@param count integer
---@param make fun(frame: eddyline.Scene, number: integer) Both from film.plan.
---@param deliver fun(frame: eddyline.Scene, number: integer)
local function each_frame(scene, count, make, deliver)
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
  local count, make = film.plan(scene)
  each_frame(scene, count, make, function(frame)
    local image <close> = figure.image(frame, true)
    video:add(image)
  end)
  video:finish()
end

---@type eddyline.Writer
function film.write_pictures(scene, pattern)
  local count, make = film.plan(scene)
  for number = 0, count - 1 do save.check_destination(scene, film.numbered(pattern, number)) end
  each_frame(scene, count, make, function(frame, number) film.write_picture(frame, film.numbered(pattern, number)) end)
end

return film
