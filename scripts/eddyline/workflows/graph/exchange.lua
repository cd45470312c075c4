-- What `graph` gives to other workflows, and the attributes that come from those or from scripts.
local ed = require "eddyline"
local kinds = require "eddyline.workflows.graph.kinds"

local options, value, vec = ed.options, ed.value, ed.vec

---@class eddyline.Sampler
---@field sample fun(points: eddyline.Array): eddyline.Array A number for each point; NaN has no say.
---@field names? string[] Of its values 1, 2..., if it has only those. An object then gets its commonest, not the mean.

---@class eddyline.AttributeDefinition
---@field make fun(scene: eddyline.Scene): eddyline.Sampler? Nil leaves the attribute out.

local exchange = {}

local SPLIT, MOST_PLACES = 3, 2000000 -- a region is sampled at so many places along each side

---@param kind eddyline.RegionKind
---@param members eddyline.Array
---@param split integer
---@return eddyline.Array points That fill those regions.
---@return eddyline.Array rows Of `members`, for each.
local function fill(kind, members, split)
  local counts = value.map(kind.cell, function(side) return side > 0 and split or 1 end)
  local offsets = ed.array.voxels({ -0.5, -0.5, -0.5 }, { 1, 1, 1 }, counts) * kind.cell
  local each = ed.array.range(0, #offsets * #members - 1, #offsets * #members)
  local rows = (each / #offsets):floor() + 1
  return kind.points:gather(members):gather(rows)
    + offsets:gather(each % #offsets + 1) * kind.sides:gather(members):gather(rows), rows
end

---@param sampler eddyline.Sampler
---@param points eddyline.Array
---@param owners eddyline.Array
---@param count integer
---@return eddyline.Array values For each owner.
local function summarize(sampler, points, owners, count)
  local values = options.check_one({ type = "eddyline.Array" }, sampler.sample(points), "an attribute's samples")
  if not sampler.names then
    local finite = values:isfinite()
    return ed.array(count):add_at(owners, finite:where(values, 0)) / ed.array(count):add_at(owners, finite)
  end
  local best, most = ed.array(count) / 0, ed.array(count)
  for number in ipairs(sampler.names) do
    local votes = ed.array(count):add_at(owners, values:eq(number))
    best, most = votes:gt(most):where(number, best), most:max(votes)
  end
  return best
end

---@param sampler eddyline.Sampler
---@param kind eddyline.Kind
---@return eddyline.Array
local function measure(sampler, kind)
  local all = ed.array.range(1, kind.count, kind.count)
  if kind.lines then
    return kinds.in_batches(kind.lines, function(batch)
      return summarize(sampler, batch:values("position"), batch:values("line"), #batch)
    end)
  end
  local points, owners = kind.points, all
  if kind.locate then points, owners = fill(kind, all, kind.count * SPLIT ^ 3 > MOST_PLACES and 1 or SPLIT) end
  return summarize(sampler, points, owners, kind.count)
end

---@param scene eddyline.Scene
---@return fun(kind: eddyline.Kind): eddyline.Attribute[]
function exchange.attributes(scene)
  local samplers, received = {}, scene:received()
  samplers.selection = received and { names = { "in the selection" }, sample = function(points)
    local inside = received:contains(points)
    return inside / inside
  end }
  for _, name in ipairs(scene.definitions and ed.attribute.names("graph")) do
    local made = ed.attribute.get(name).make(scene)
    samplers[name] = made and options.check({ { "sample", type = "function", required = true },
      { "names", type = "list" } }, made, "the attribute " .. name, "key") or nil
  end
  return function(kind)
    return value.map(value.keys(samplers), function(name)
      return { name = name, names = samplers[name].names, get = function() return measure(samplers[name], kind) end }
    end)
  end
end

---The objects of the selected nodes. Cores and tracks are no field lines, and count as thin regions. Of points at
---several instants, those at the one that is shown stand for all.
---@param scene eddyline.Scene
---@return eddyline.Selected?
function exchange.selection(scene)
  local nodes = (scene.state.selected or {})[1] and scene:get("selected") or {}
  local lines, points, region, cell = ed.array(0), ed.array(0, { width = 3 }), ed.array(0, { width = 3 }), nil
  for _, node in ipairs(nodes) do
    local kind, members = node.kind, node.part.members
    if kind.id == "L" then
      lines = ed.array.stack(lines, members)
    elseif kind.locate then
      region = ed.array.stack(region, (fill(kind, members, SPLIT)))
      cell = vec.scale(kind.cell, kind.sides:summary().max / SPLIT)
    elseif kind.lines then
      region = ed.array.stack(region, kind.lines:subset(members):values("position"))
    else
      local present = kind.instants and members:gather(kind.instants:gather(members):eq(0):find()) or members
      points = ed.array.stack(points, kind.points:gather(#present > 0 and present or members))
    end
  end
  return nodes[1] and { lines = scene:get("lines").lines:subset(lines),
    points = points, region = region, cell = cell, label = nodes[2] and #nodes .. " nodes of the graph"
    or nodes[1].kind.noun .. (nodes[1].label ~= nodes[1].kind.noun and ": " .. nodes[1].label or "") }
end

return exchange
