-- A gesture, as a command's `input` sees it.
local figure = require "eddyline.figure"
local layer_module = require "eddyline.draw.layer"
local space = require "eddyline.figure.space"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---Positions are in the figure's points, as overlays draw and eddyline.Projection works.
---@class eddyline.Input
---@field x number Where the pointer is.
---@field y number
---@field dx number How far it has come in this drag.
---@field dy number
---@field path number[][] Every {x, y} of the drag.
---@field wheel number Notches away from the user.
---@field pane string The name of the pane in which it began.
---@field rect eddyline.Rect That pane's place in the figure.
---@field view? eddyline.Projection That pane's, as it was then; nil in a drawn pane.
---@field flat boolean
---@field package scene? eddyline.Scene That of the pane's panel, in a figure of several.
---@field package arranged eddyline.Arrangement
local Input = {}
Input.__index = Input

---@param shown eddyline.Figure
---@param cameras table<string, eddyline.Camera> The scene's, which may be ahead of what is shown.
---@param x number
---@param y number
---@return eddyline.Input
function Input.new(shown, cameras, x, y)
  local pane = figure.pane_at(shown, x, y)
  local scene = pane.panel and shown.panels[pane.panel].scene
  local function camera_of(one) return cameras[one.picture.name] or one.home end
  if pane.projection then
    pane = space.arrange(pane.picture, pane.rect, camera_of(pane.picture.follows and shown.panes[1] or pane))
  end
  return setmetatable({
    x = x, y = y, dx = 0, dy = 0, path = { { x, y } }, wheel = 0, pane = pane.picture.name, view = pane.projection,
    flat = pane.picture.flat ~= nil, rect = value.copy(pane.rect), arranged = pane, scene = scene,
  }, Input)
end

---@package
---@param x number
---@param y number
function Input:move(x, y)
  self.x, self.y, self.dx, self.dy = x, y, x - self.path[1][1], y - self.path[1][2]
  self.path[#self.path + 1] = { x, y }
end

---What was under the pointer when the gesture began.
---@param layer? string Looks only at the layers of this name, through whatever is in front.
---@return eddyline.Hit?
function Input:pick(layer) return figure.pick(self.arranged, self.path[1][1], self.path[1][2], layer) end

---The point under the pointer now: in the plane of a flat view; else on what is there; else level with the
---camera's target. Nil in a drawn pane.
---@return eddyline.Vec?
function Input:position()
  if not self.view then return nil end
  local picture = self.arranged.picture
  local hit = not picture.flat and figure.pick(self.arranged, self.x, self.y)
  return hit and hit.position or self.view:unproject(self.x, self.y, picture.flat and vec.center(picture.bounds) or nil)
end

---The point at a place of the pane, in the plane of a flat view or else on the nearest slice or surface, through any
---lines and markers. Nil where there is none.
---@param x number
---@param y number
---@return eddyline.Vec?
function Input:surface(x, y)
  if not self.view then return nil end
  local picture, surfaces = self.arranged.picture, {}
  if picture.flat then return self.view:unproject(x, y, vec.center(picture.bounds)) end
  for _, one in ipairs(picture.layers) do
    local look = layer_module.look_of(one)
    if look.is_surface and look.pickable then surfaces[#surfaces + 1] = one end
  end
  local found = #surfaces > 0 and space.pick(self.arranged, surfaces, x, y)
  return found and { table.unpack(found, 3) } or nil
end

return Input
