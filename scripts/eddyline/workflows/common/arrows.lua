-- Arrows whose length is proportional to the speed.
local ed = require "eddyline"

local value = ed.value

local arrows = {}

local USUAL_LENGTH = 0.95 -- of the spacing, at the speed that a twentieth of the arrows exceed
local LONGEST = 4 -- times that; a faster jet makes all of them shorter
local HEAD_SHARE = 0.38 -- of an arrow's length, up to the usual length
local CONE_LENGTH, CONE_AHEAD = 2.9, 0.6 -- a cone's length in radii, and the share of it that lies ahead of its point

---@param look eddyline.Look
---@param radius number
---@return eddyline.Look
local function shaft_look(look, radius)
  local own = value.merge(look, { radius = radius })
  if value.type(own.color) == "eddyline.Array" then own.color = ed.array.columns(own.color, own.color):reshape(4) end
  return own
end

---@class eddyline.ArrowSpec
---@field points eddyline.Array Each arrow is centred on one.
---@field directions eddyline.Array In the file's coordinates, of any length but 0.
---@field speeds eddyline.Array
---@field spacing number Between the points, as they are seen.
---@field stretch eddyline.Vec
---@field scale? number The speed of an arrow that is as long as the spacing; by default `usual_scale`.

---@param speeds eddyline.Array
---@return number
function arrows.usual_scale(speeds)
  return math.max(speeds:quantile(0.95), speeds:summary().max / LONGEST) / USUAL_LENGTH
end

---Arrows with a least and a greatest length, as scenes of the first release have them.
---@param spec eddyline.ArrowSpec
---@param look eddyline.Look
---@return eddyline.Layer[]
function arrows.compressed(spec, look)
  local points, spacing, speeds = spec.points, spec.spacing, spec.speeds
  local half = spec.directions / (spec.directions * spec.stretch):norm()
    * ((speeds / speeds:quantile(0.95)):min(1) * 0.3 * spacing + 0.02 * spacing)
  local shafts = ed.lines(ed.array.columns(points - half, points + half):reshape(3), ed.array(#points) + 2)
  return { ed.layer.tubes(shafts, shaft_look(look, 0.04 * spacing)),
    ed.layer.cones(points + half, spec.directions, value.merge(look, { radius = 0.13 * spacing })) }
end

---@param spec eddyline.ArrowSpec
---@param look eddyline.Look Its `color` may have a row for each arrow.
---@return eddyline.Layer[]
function arrows.layers(spec, look)
  if #spec.points == 0 then return {} end
  local usual_length = USUAL_LENGTH * spec.spacing
  local along = spec.directions / (spec.directions * spec.stretch):norm()
  local lengths = spec.speeds * (spec.spacing / (spec.scale or arrows.usual_scale(spec.speeds)))
  local head_lengths = lengths:min(usual_length) * HEAD_SHARE
  local tails, tips = spec.points - along * (lengths / 2), spec.points + along * (lengths / 2)

  local full_head = usual_length * HEAD_SHARE
  local heads = ed.layer.cones(tips - along * (head_lengths * CONE_AHEAD),
    along / along:norm() * (head_lengths / full_head),
    value.merge(look, { radius = full_head / CONE_LENGTH, scaled = true }))

  local ends = ed.array.columns(tails, tips - along * head_lengths):reshape(3)
  return { ed.layer.tubes(ed.lines(ends, ed.array(#spec.points) + 2), shaft_look(look, 0.025 * spec.spacing)), heads }
end

return arrows
