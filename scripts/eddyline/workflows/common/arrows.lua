-- Arrows whose length is proportional to the speed.
local ed = require "eddyline"

local value = ed.value

local arrows = {}

local USUAL_LENGTH = 0.95 -- of the spacing, at the speed that a twentieth of the arrows exceed
local LONGEST = 4 -- times that; a faster jet makes all of them shorter
local HEAD_SHARE = 0.38 -- of an arrow's length, up to the usual length
local CONE_LENGTH, CONE_AHEAD = 2.9, 0.6 -- a cone's length in radii, and the share of it that lies ahead of its point

---@class eddyline.ArrowSpec
---@field points eddyline.Array Each arrow is centred on one.
---@field directions eddyline.Array In the file's coordinates, of any length but 0.
---@field speeds eddyline.Array
---@field spacing number Between the points, as they are seen.
---@field stretch eddyline.Vec

---@param spec eddyline.ArrowSpec
---@param look eddyline.Look Its `color` may have a row for each arrow.
---@return eddyline.Layer[]
function arrows.layers(spec, look)
  if #spec.points == 0 then return {} end
  local usual_speed = math.max(spec.speeds:quantile(0.95), spec.speeds:summary().max / LONGEST)
  local usual_length = USUAL_LENGTH * spec.spacing
  local along = spec.directions / (spec.directions * spec.stretch):norm()
  local lengths = spec.speeds * (usual_length / usual_speed)
  local head_lengths = lengths:min(usual_length) * HEAD_SHARE
  local tails, tips = spec.points - along * (lengths / 2), spec.points + along * (lengths / 2)

  local full_head = usual_length * HEAD_SHARE
  local heads = ed.layer.cones(tips - along * (head_lengths * CONE_AHEAD),
    along / along:norm() * (head_lengths / full_head),
    value.merge(look, { radius = full_head / CONE_LENGTH, scaled = true }))

  local shaft_look = value.merge(look, { radius = 0.025 * spec.spacing })
  if value.type(look.color) == "eddyline.Array" then
    local colors = look.color --[[@as eddyline.Array]]
    shaft_look.color = ed.array.columns(colors, colors):reshape(4)
  end
  local ends = ed.array.columns(tails, tips - along * head_lengths):reshape(3)
  return { ed.layer.tubes(ed.lines(ends, ed.array(#spec.points) + 2), shaft_look), heads }
end

return arrows
