-- Playing a field's time steps in the window.
local holding = require "eddyline.scene.holding"
local layer_outcomes = require "eddyline.app.layer_outcomes"
local value = require "eddyline.base.value"

---One run of playing, which is one step to undo.
---@class eddyline.Playing
---@field held? eddyline.Held
---@field filled? table<integer, boolean> Whether each time step has data, as far as that is known.
---@field step? eddyline.Step

local time_playing = {}

local SECONDS = 8 -- for all the time steps

---The first time from `time` on that has data, going round from the last step to the first. Between two steps the
---field is a blend, which needs both.
---@param field eddyline.Field
---@param time number
---@param filled table<integer, boolean>
---@return number time The same one, if no step has data.
local function with_data(field, time, filled)
  local times, following = field:info().times, 1
  local function is_filled(step)
    if filled[step] == nil then filled[step] = holding.has_data(field, times[step]) end
    return filled[step]
  end
  while following < #times and times[following] < time do following = following + 1 end
  if following > 1 and is_filled(following) and is_filled(following - 1) then return time end
  for ahead = 0, #times - 1 do
    local step = (following - 1 + ahead) % #times + 1
    if is_filled(step) then return times[step] end
  end
  return time
end

---@param scene eddyline.Scene
---@param filled table<integer, boolean>
---@param outcomes eddyline.LayerOutcomes
---@return eddyline.Held
local function hold(scene, filled, outcomes)
  local frame, time = scene:snapshot(), with_data(scene.field, scene.params.time, filled)
  if time ~= scene.params.time then frame:set("time", time) end
  return holding.now(layer_outcomes.without_failed(frame, layer_outcomes.build(frame, outcomes)))
end

---The command that shows the next frame. It may take long, so it is called from a task.
---@param scene eddyline.Scene
---@param playing eddyline.Playing
---@param seconds number Since the last frame.
---@param outcomes eddyline.LayerOutcomes
---@return string name
---@return table args
function time_playing.next_command(scene, playing, seconds, outcomes)
  local times, now = scene.field:info().times, scene.params.time
  local first, last = times[1], times[#times]
  playing.filled = playing.filled or {}
  if playing.step ~= scene.history[#scene.history] then playing.held = nil end -- the user has changed something
  playing.held = playing.held or hold(scene, playing.filled, outcomes)
  local time = now >= last and first or math.min(now + (last - first) * seconds / SECONDS, last)
  local params = value.merge(playing.held.params, { time = with_data(scene.field, time, playing.filled) })
  local layers = {}
  for _, spec in ipairs(scene:layers()) do
    local own = playing.held.layers[spec.id]
    if own then layers[#layers + 1] = value.merge(own, { id = spec.id }) end
  end
  if #layers == 0 then return "param:set", params end
  return "layer:hold", { params = params, layers = layers }
end

return time_playing
