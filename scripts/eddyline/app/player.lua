-- Plays a picture's timeline, such as a tour's.
local value = require "eddyline.base.value"

---@class eddyline.Timeline
---@field param string The parameter that says how far along it is, from 0 to 1.
---@field seek string The command that sets it, given it by name, and takes the camera back.
---@field seconds number
---@field chapters { from: number, label: string, color: eddyline.Color }[]
---@field stops number[] Where the arrow keys go.

---@class eddyline.Player
---@field way 1|-1
---@field rate number
---@field playing? { from: number } It waits until then, while the camera comes back.
local Player = { RATES = { 0.25, 0.5, 1, 2, 4 } }
Player.__index = Player

local RETURN = 0.35 -- seconds

---@param app eddyline.App
---@return eddyline.Player
function Player.new(app) return setmetatable({ app = app, way = 1, rate = 1 }, Player) end

---@return eddyline.Timeline?
function Player:timeline()
  local content = self.app.presenter.content
  return content and content.scene.workflow_name == self.app.scene.workflow_name and content.pictures[1].timeline or nil
end

---@param share number
---@param gesture? table
function Player:seek(share, gesture)
  self.app:run(self:timeline().seek, { [self:timeline().param] = value.clamp(share, 0, 1) }, gesture)
end

---@return number
function Player:share() return self.app.scene.params[self:timeline().param] end

---@param way 1|-1 Played in this direction already, it pauses.
function Player:toggle(way)
  if self.playing and self.way == way then
    self.playing = nil
    return
  end
  self.way, self.playing = way, { from = self.app.now + (self.app.scene.document.cameras.main and RETURN or 0) }
  self:seek(self:share() == (1 + way) / 2 and (1 - way) / 2 or self:share(), self.playing)
end

---@param way 1|-1
function Player:step(way)
  local stops = self:timeline().stops
  self.playing = nil
  for i = way > 0 and 1 or #stops, way > 0 and #stops or 1, way do
    if way * (stops[i] - self:share()) > 1e-9 then return self:seek(stops[i]) end
  end
  if self.app.scene.document.cameras.main then self:seek(self:share()) end
end

---@param steps integer
function Player:change_rate(steps) self.rate = self.RATES[value.find(self.RATES, self.rate) + steps] or self.rate end

---@return boolean
function Player:is_moving() return self.playing ~= nil and self.app.now >= self.playing.from end

---It pauses at the end, and when the user takes the camera.
---@param seconds number
function Player:advance(seconds)
  local app = self.app
  if not self:is_moving() then return end
  if not self:timeline() or app.scene.document.cameras.main or app.press and app.press.dragging
    or self:share() == (1 + self.way) / 2 then
    self.playing = nil
    return
  end
  self:seek(self:share() + self.way * self.rate * seconds / math.max(self:timeline().seconds, 1e-3), self.playing)
  app:work_off()
end

return Player
