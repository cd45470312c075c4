-- Idealized flows, for control points. Each is the velocity around its middle, where it changes at a rate of 1.
local attributes = require "eddyline.workflows.paint.attributes"
local ed = require "eddyline"

local value, vec = ed.value, ed.vec

local templates =
  { names = { "source", "sink", "vortex", "saddle", "stationary", "laminar", "divergent", "convergent" } }

---In the plane of the first two axes; `z` is 0 in 2D. `speed` is the usual one, as a length.
---@type table<string, fun(x: number, y: number, z: number, speed: number): number, number, number>
local flows = {
  source = function(x, y, z) return x, y, z end,
  sink = function(x, y, z) return -x, -y, -z end,
  vortex = function(x, y) return -y, x, 0 end,
  saddle = function(x, y) return x, -y, 0 end,
  stationary = function() return 0, 0, 0 end,
  laminar = function(_, _, _, speed) return speed, 0, 0 end,
  divergent = function(_, y, z, speed) return speed, y, z end,
  convergent = function(_, y, z, speed) return speed, -y, -z end,
}

---A patch of one, with the data's own rate and speed. It reaches a third of that speed at the radius of a
---neighbourhood.
---@param scene eddyline.Scene
---@param control eddyline.Control
---@return eddyline.Traits traits
---@return integer middle The node.
function templates.patch(scene, control)
  local name, direction = control.template, control.direction
  local p, measures, flat = scene.params, scene:get("measures"), scene:get("grid"):info().flat_axis
  local normal = vec.axis(flat or 3)
  local along = direction and (flat and vec.across(direction, normal) or not flat and vec.unit(direction))
    or vec.axis(flat == 1 and 2 or 1)
  normal = flat and normal or vec.across(normal, along) or vec.axis(1)
  local across, reach = vec.cross(normal, along), 2 * p.reach + 1
  local rate = (measures.rates[({ divergent = "source", convergent = "sink" })[name] or name] or measures.rate)
    * (control.strength or 1)
  local speed = math.max(measures.speed / rate, 1e-30)
  local half, dims, bounds = reach * speed / (3 * p.reach), {}, {}
  for axis = 1, 3 do
    dims[axis], bounds[2 * axis - 1], bounds[2 * axis] = axis == flat and 1 or 2 * reach + 1,
      axis == flat and 0 or -half, axis == flat and 0 or half
  end
  local grid = ed.field { dims = dims, bounds = bounds, velocity = function(x, y, z)
    local at = { x, y, z }
    local u, v, w = flows[name](vec.dot(at, along), vec.dot(at, across), vec.dot(at, normal), speed)
    return table.unpack(vec.scale(vec.add(vec.add(vec.scale(along, u), across, v), normal, w), rate))
  end }
  return attributes.of(grid, 0, p, true), (dims[1] * dims[2] * dims[3] + 1) // 2
end

---How much each attribute counts in finding what a template stands for. A vortex is one at any speed: a stream may
---carry it, or its calm middle may fall between the nodes.
---@param name string?
---@param listed string The attributes.
---@return number[]
function templates.emphasis(name, listed)
  return value.map(attributes.names(listed), function(attribute)
    return name == "vortex" and attribute == "speed" and 0.25 or 1
  end)
end

return templates
