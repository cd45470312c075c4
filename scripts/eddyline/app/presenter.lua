-- Keeps the window's figure up with the scene, in the background. Computing and painting are separate tasks,
-- so the camera still moves over the old content while new content is on its way. What moves is painted as a
-- draft, and in full once it rests.
local camera_module = require "eddyline.draw.camera"
local figure = require "eddyline.figure"
local layer_outcomes = require "eddyline.app.layer_outcomes"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local registry = require "eddyline.base.registry"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"

---@class eddyline.Presenter
---@field shown? eddyline.Figure
---@field image? eddyline.Image
---@field fading? { image: eddyline.Image, since: number } The picture before, while it fades out.
---@field changing? boolean Live layers are on their way to the finished ones.
---@field resting? boolean The content is behind the camera, and will follow soon.
---@field outcomes eddyline.LayerOutcomes Of the layers, when they were last built.
---@field version integer Grows with each new image.
---@field settled boolean The image is the scene's finished picture.
local Presenter = { FADE = 0.18 }
Presenter.__index = Presenter

local REST, GLIDE = 0.12, 0.3 -- seconds
local PATIENCE = 0.5 -- how long outdated work may go on, so that a drag shows something

---@return eddyline.Presenter
function Presenter.new()
  return setmetatable({ version = 0, moved_at = 0, rested_at = 0, settled = false, memories = {}, kept = {},
    outcomes = {} }, Presenter)
end

---@param scene eddyline.Scene
---@param now number
---@param handled boolean
function Presenter:compute(scene, now, handled)
  local document = scene.document
  local wanted = { scene.field, scene.workflow_name, registry.version, document.params, document.state,
    document.layout.panes, source = document.source, others = document.others, layers = document.layers }
  local seen, content = { document.cameras, document.layout, scene.size, scene.scale }, self.content or {}
  local same = value.equal(wanted, self.computed_for)
  self.resting = false
  if same and not (content.animated and scene.clock ~= self.computed_clock)
    and not (content.viewed and not value.equal(seen, self.computed_view)) then
    return
  end
  self.resting = same and handled and not content.animated and now < self.rested_at
  if self.resting then return end
  if self.computing then
    if same or now - self.computing.started < PATIENCE then return end
    self.superseding = true
    self.computing:cancel()
    self.superseding = false
  end
  self.computed_for, self.computed_clock, self.computed_view = wanted, scene.clock, seen
  local function gather()
    self.outcomes = layer_outcomes.build(scene, self.outcomes)
    return figure.gather(layer_outcomes.without_failed(scene, self.outcomes))
  end
  self.computing = task.start("Computing", gather, function(ok, result)
    self.computing, self.rested_at = nil, 2 * native.clock() - now -- following a drag gets half of the time
    if ok then
      self.content, self.failure, self.news = result, nil, self.news or not same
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
    if pane.projection and not pane.picture.follows then
      cameras[name] = camera_module.blend(pane.projection.camera, cameras[name] or pane.home, value.smoothstep(t))
    end
  end
  return cameras
end

---The content as it is on the way, in panes whose layers change smoothly. Those do without shadows, for speed.
---@param content eddyline.Content
---@param now number
---@return eddyline.Content
function Presenter:live(content, now)
  local memories, changing = {}, false
  local pictures = value.map(content.pictures, function(picture)
    if not picture.live then return picture end
    memories[picture.name] = self.memories[picture.name] or {}
    local layers, moving = picture.live(memories[picture.name], now)
    changing = changing or moving
    if picture.draw then return value.merge(picture, { draw = layers }) end
    return value.merge(picture, { shadows = 0,
      layers = table.move(layers, 1, #layers, picture.fixed + 1, { table.unpack(picture.layers, 1, picture.fixed) }) })
  end)
  self.memories, self.changing = memories, changing
  return value.merge(content, { pictures = pictures })
end

---@param wanted table
---@param draft boolean
---@param fades boolean
---@param now number
function Presenter:paint(wanted, draft, fades, now)
  local content = self.content
  self.painted_for, self.painted_content, self.draft, self.news = wanted, content, draft, false
  self.painting = task.start(not draft and "Drawing" or nil, function()
    local composed = figure.place(draft and self:live(content, now) or content, wanted, wanted.pixels, wanted.scale,
      self.report)
    return { composed, figure.paint(composed,
      { draft = draft, opaque = true, clock = wanted.clock, on_error = self.report, kept = self.kept }) }
  end, function(ok, result)
    self.painting = nil
    if not ok and result then
      self.failure, self.draft, self.changing = result, false, false
      self.report(result)
    elseif ok then
      if self.fading then self.fading.image:close() end
      self.fading = fades and self.image and { image = self.image } or nil
      if self.image and not self.fading then self.image:close() end
      self.shown, self.image, self.version = result[1], result[2], self.version + 1
    end
  end)
end

---@param scene eddyline.Scene A snapshot, with the figure's size and scale.
---@param now number
---@param handled boolean The user is dragging or playing, so that more changes will come.
---@return number? seconds Until it should be called again.
function Presenter:update(scene, now, handled)
  self.report = self.report or function(problem) -- once, not with every frame
    if problem ~= self.reported then notice.error(problem) end
    self.reported = problem
  end
  self:compute(scene, now, handled)
  self.settled = false
  if not self.content then return self.computing and PATIENCE end
  local wanted = {
    cameras = self:cameras(scene.document, now, handled), layout = scene.document.layout, pixels = scene.size,
    scale = scene.scale,
    clock = self.content.animated and scene.clock or 0,
  }
  if self.content ~= self.painted_content or self.changing or not value.equal(wanted, self.painted_for) then
    self.moved_at = now
    if self.painting and not self.draft then self.painting:cancel() end
    local same_place = self.painted_for and value.equal(scene.size, self.painted_for.pixels)
    if not self.painting then
      self:paint(wanted, true, self.news and same_place and not handled and not self.content.animated, now)
    end
    return self.computing and PATIENCE
  end
  if self.painting or self.computing then return self.computing and PATIENCE end
  if not self.draft then
    self.settled = true
  elseif not handled then
    if now - self.moved_at < REST then return self.moved_at + REST - now end
    self:paint(wanted, false, false, now)
  end
end

function Presenter:stop()
  self.superseding = true
  for _, name in ipairs { "computing", "painting" } do
    if self[name] then self[name]:cancel() end
  end
end

return Presenter
