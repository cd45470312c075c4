-- Keeps the window's figure up with the scene, in the background. Computing and painting are separate tasks,
-- so the camera still moves over the old content while new content is on its way. What moves is painted as a
-- draft, and in full once it rests.
local camera_module = require "eddyline.camera"
local figure = require "eddyline.figure"
local notice = require "eddyline.notice"
local registry = require "eddyline.registry"
local task = require "eddyline.task"
local value = require "eddyline.value"

---@class eddyline.Presenter
---@field shown? eddyline.Figure
---@field image? eddyline.Image
---@field fading? { image: eddyline.Image, since: number } The picture before, while it fades out.
---@field version integer Grows with each new image.
---@field settled boolean The image is the scene's finished picture.
local Presenter = { FADE = 0.18 }
Presenter.__index = Presenter

local REST, GLIDE = 0.12, 0.3 -- seconds
local PATIENCE = 0.5 -- how long outdated work may go on, so that a drag shows something

---@return eddyline.Presenter
function Presenter.new() return setmetatable({ version = 0, moved_at = 0, settled = false }, Presenter) end

---@param scene eddyline.Scene
---@param now number
function Presenter:compute(scene, now)
  local document = scene.document
  local wanted = {
    scene.field, scene.workflow_name, registry.version, document.params, document.state, document.layout.panes,
    self.content and self.content.animated and scene.clock,
  }
  if value.equal(wanted, self.computed_for) then return end
  if self.computing then
    if now - self.computing.started < PATIENCE
      or value.equal({ table.unpack(wanted, 1, 6) }, { table.unpack(self.computed_for, 1, 6) }) then return end
    self.superseding = true
    self.computing:cancel()
    self.superseding = false
  end
  self.computed_for = wanted
  self.computing = task.start("Computing", function() return figure.gather(scene) end, function(ok, result)
    self.computing = nil
    if ok then
      self.content, self.failure = result, nil
    elseif not self.superseding then
      self.failure = result or "Cancelled. Undo goes back; any other change starts again."
      if result then notice.error(result) else notice.post(self.failure) end
    end
  end)
end

---The scene's cameras, or those on the way to them after a jump.
---@param document eddyline.Document
---@param now number
---@param direct boolean
---@return table<string, eddyline.Camera>
function Presenter:cameras(document, now, direct)
  if not value.equal(document.cameras, self.target) then
    self.glide = not direct and self.shown and { from = self.shown.panes, since = now } or nil
    self.target = document.cameras
  end
  local t = self.glide and (now - self.glide.since) / GLIDE + 0.1 or 1
  if t >= 1 then self.glide = nil end
  local cameras = value.merge(document.cameras)
  for _, pane in ipairs(self.glide and self.glide.from or {}) do
    local name = pane.picture.name
    if pane.projection then
      cameras[name] = camera_module.blend(pane.projection.camera, cameras[name] or pane.home, t * t * (3 - 2 * t))
    end
  end
  return cameras
end

---@param wanted table
---@param draft boolean
---@param fades boolean
function Presenter:paint(wanted, draft, fades)
  local content = self.content
  self.painted_for, self.painted_content, self.draft = wanted, content, draft
  self.painting = task.start(not draft and "Drawing" or nil, function()
    local composed = figure.place(content, wanted, wanted.pixels, wanted.scale)
    return { composed, figure.paint(composed,
      { draft = draft, opaque = true, clock = wanted.clock, on_error = self.report }) }
  end, function(ok, result)
    self.painting = nil
    if not ok and result then
      self.failure, self.draft = result, false
      self.report(result)
    elseif ok then
      if self.fading then self.fading.image:close() end
      self.fading = fades and self.image and { image = self.image } or nil
      if self.image and not self.fading then self.image:close() end
      self.shown, self.image, self.version = result[1], result[2], self.version + 1
    end
  end)
end

---@param scene eddyline.Scene A snapshot.
---@param pixels integer[]
---@param scale number
---@param now number
---@param handled boolean The user is dragging or playing, so that more changes will come.
---@return number? seconds Until it should be called again.
function Presenter:update(scene, pixels, scale, now, handled)
  self.report = self.report or function(problem) -- once, not with every frame
    if problem ~= self.reported then notice.error(problem) end
    self.reported = problem
  end
  self:compute(scene, now)
  self.settled = false
  if not self.content then return self.computing and PATIENCE end
  local wanted = {
    cameras = self:cameras(scene.document, now, handled), layout = scene.document.layout, pixels = pixels,
    scale = scale,
    clock = self.content.animated and scene.clock or 0,
  }
  local fresh_content = self.content ~= self.painted_content
  if fresh_content or not value.equal(wanted, self.painted_for) then
    self.moved_at = now
    if self.painting and not self.draft then self.painting:cancel() end
    local same_place = self.painted_for and value.equal(pixels, self.painted_for.pixels)
    if not self.painting then
      self:paint(wanted, true, fresh_content and same_place and not handled and not self.content.animated)
    end
    return self.computing and PATIENCE
  end
  if self.painting or self.computing then return self.computing and PATIENCE end
  if not self.draft then
    self.settled = true
  elseif not handled then
    if now - self.moved_at < REST then return self.moved_at + REST - now end
    self:paint(wanted, false, false)
  end
end

function Presenter:stop()
  self.superseding = true
  for _, name in ipairs { "computing", "painting" } do
    if self[name] then self[name]:cancel() end
  end
end

return Presenter
