-- Arrows in proportion to the speed: on a plane, or on the data's own nodes. A reference arrow gives their scale.
local arrows = require "eddyline.workflows.common.arrows"
local ed = require "eddyline"
local plane = require "eddyline.layers.common.plane"
local shape = require "eddyline.workflows.common.shape"
local sites = require "eddyline.layers.common.sites"
local tint = require "eddyline.layers.common.tint"

local value = ed.value

local stages = { plane = plane.of }

---@param layer eddyline.SceneLayer
---@return eddyline.ArrowSpec|{ velocity: eddyline.Array }
function stages.arrows(layer)
  local placed = layer.on == "nodes" and sites.on_nodes(layer) or plane.lattice(layer, layer.density)
  local velocity = layer.field:sample(placed.points, layer.time)
  local moving = velocity:norm():find()
  local points = placed.points:gather(moving)
  velocity = velocity:gather(moving)
  return { points = points, velocity = velocity, speeds = velocity:norm(), spacing = placed.spacing,
    directions = layer.field:drift(points, velocity), stretch = layer.stretch }
end

---@param layer eddyline.SceneLayer
---@return eddyline.Array
function stages.values(layer) return tint.values_at(layer, layer:get("arrows").points, layer:get("arrows").velocity) end

---@param layer eddyline.SceneLayer
---@return eddyline.Look
function stages.look(layer)
  local flat = shape.flat_axis(layer.field, layer)
  return { name = "layer " .. layer.id, opacity = layer.opacity, lit = not flat, lift = flat and 2 or nil }
end

---@param speed number
---@return number rounded Down to 1, 2 or 5 times a power of ten.
local function round_down(speed)
  local power = 10 ^ math.floor(math.log(speed, 10))
  return power * (speed >= 5 * power and 5 or speed >= 2 * power and 2 or 1)
end

---@param layer eddyline.SceneLayer
---@param speed number
---@param length number Of an arrow of that speed, as lengths are seen.
---@return eddyline.Key
local function reference_key(layer, speed, length)
  local unit = layer.field:info().units.velocity
  return { label = ("%g%s"):format(speed, unit and " " .. unit or ""), arrow = length,
    color = layer.color_by == "none" and tint.solid(layer, "ink") or ed.themes[layer.theme].ink }
end

---Some parameters, after those of the plane, which only matter to arrows that lie on it.
---@param own eddyline.Declaration[]
---@return eddyline.Declaration[]
local function with_plane(own)
  local all = plane.with_params(own)
  for i, declared in ipairs(plane.params) do
    all[i] = value.merge(declared, { when = function(field, p) return p.on == "plane" and declared.when(field, p) end })
  end
  return all
end

ed.layer.add("glyphs", {
  help = "arrows in proportion to the speed, with a reference arrow",
  params = tint.with_params(with_plane {
    { "on", type = "choice", choices = { "nodes", "plane" },
      default = function(field, p) return shape.flat_axis(field, p) and "nodes" or "plane" end,
      help = "the data's own nodes, or a lattice on the plane; by default nodes in 2D and the plane in 3D" },
    { "density", type = "integer", min = 2, max = 1000, slider = { 8, 120 }, follows = { "on" },
      default = function(field, p) return shape.flat_axis(field, p) and 48 or p.on == "nodes" and 14 or 30 end,
      help = "the most arrows along the longest side; by default 48 in 2D, 30 on a plane and 14 among 3D nodes" },
    { "every", type = "integer", min = 1, max = 1 << 20, slider = { 1, 16 }, auto = true, default = "auto",
      when = function(_, p) return p.on == "nodes" end, help = "takes every so many nodes, in place of density" },
    { "scale", type = "number", above = 0, auto = true, default = "auto",
      help = "the speed of an arrow that is as long as their spacing; auto lets a twentieth of them be longer" },
    { "reference", type = "number", min = 0, auto = true, default = "auto",
      help = "the speed of the reference arrow; 0 leaves it out" },
  }, { color_by = "none" }),
  stages = tint.with_stages(stages),
  build = function(layer)
    local missed = layer.on == "plane" and plane.explain_miss(layer)
    if missed then return { explanation = missed } end
    local spec = layer:get("arrows")
    if #spec.points == 0 then
      return { explanation = "the flow is still or masked at all of its points", report = { arrows = 0 } }
    end
    local look = value.merge(layer:get("look"), { color = tint.colors(layer, layer:get("values"), "ink") })
    if layer.compressed then return arrows.compressed(spec, look) end
    local scale = layer.scale == "auto" and arrows.usual_scale(spec.speeds) or layer.scale
    local built = { layers = arrows.layers(value.merge(spec, { scale = scale }), look),
      report = { arrows = #spec.points, scale = scale }, hold = { scale = scale } }
    local speed = layer.reference == "auto" and round_down(1.5 * scale) or layer.reference
    if speed > 0 then built.keys = { reference_key(layer, speed, spec.spacing * speed / scale) } end
    return tint.finish(layer, built)
  end,
})
