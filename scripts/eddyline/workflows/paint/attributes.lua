-- What the flow is like around each node, and the scaling that makes those numbers a space.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local errors, value, vec = ed.errors, ed.value, ed.vec

local attributes = { stages = {} }
local stages = attributes.stages

local COMPONENTS, OWN = { x = 1, y = 2, z = 3 }, { speed = true, flux = true, lambda2 = true }
local MOST, MOST_SAMPLES, SAMPLED = 8, 30000000, 50000
local PRESENT = 0.3 -- of the strongest rate; what is weaker is taken for noise
local CANCELLED, FAINTEST = 0.5, 0.1 -- of the mean speed around a node; of the strongest turning
local TINY = 1e-37 -- near the least of single precision, in which lambda2 is kept
local ROUNDING = 1e-4 -- of the usual speed: a smaller change across the whole box is no feature
local EXTREME = 2e-4 -- the share of samples beyond each end of a range

---@param text string Names and formulas, with commas between.
---@param field? eddyline.Field That must have them.
---@return string[]
function attributes.names(text, field)
  local names = {}
  for name in text:gsub("%b()", function(inner) return (inner:gsub(",", "\0")) end):gmatch("[^,]+") do
    names[#names + 1] = name:gsub("%z", ","):match("^%s*(.-)%s*$")
    if field and not (COMPONENTS[names[#names]] or OWN[names[#names]]) then field:derive(names[#names]) end
  end
  if #names == 0 or #names > MOST then errors.raise("there must be from 1 to %d attributes, not %d", MOST, #names) end
  return names
end

---The nodes that are painted: the field's own if it is a grid, and for a slab those of its middle.
---@param field eddyline.Field
---@param p table
---@return eddyline.Field
function attributes.grid_of(field, p)
  local grid, flat = field:voxels(), shape.flat_axis(field, p)
  local info = grid:info()
  if info.nodes > MOST_SAMPLES then
    errors.raise("%d samples are past the limit of %d; try --resample", info.nodes, MOST_SAMPLES)
  end
  if not flat or info.flat_axis then return grid end
  local dims, bounds = info.dims, shape.within(field, value.merge(p, { region = "auto" }))
  dims[flat] = 1
  local nodes =
    ed.field { dims = dims, bounds = bounds, velocity = ed.array(dims[1] * dims[2] * dims[3], { width = 3 }) }:nodes()
  local function stacked(sample) return ed.array.stack(table.unpack(value.map(info.times, sample))) end
  local scalars = {}
  for _, name in ipairs(info.scalars) do
    scalars[name] = stacked(function(time) return field:scalar(name):sample(nodes, time) end)
  end
  return ed.field { dims = dims, bounds = bounds, times = info.times, scalars = scalars,
    velocity = stacked(function(time) return field:sample(nodes, time) * vec.sub({ 1, 1, 1 }, vec.axis(flat)) end) }
end

---@class eddyline.Traits
---@field grid eddyline.Field
---@field velocity eddyline.Array
---@field values eddyline.Array A column for each attribute; NaN where there is none.

---A neighbourhood has Gaussian weights, with which the paper's flux is in proportion to the mean divergence. That of
---the mean flow would be the same but at a wall, where half a neighbourhood makes any shear look like a sink.
---@param grid eddyline.Field
---@param time number
---@param p { attributes: string, reach: integer }
---@param lenient? boolean A quantity that the grid lacks is NaN.
---@return eddyline.Traits
function attributes.of(grid, time, p, lenient)
  local info, offsets = grid:info(), ed.array.range(-2, 2, 2 * p.reach + 1)
  local function smooth(values) return ed.geometry.smooth(values, info.dims, (offsets * offsets * -0.5):exp()) end
  local velocity = grid:velocity(time)
  local mean = smooth(velocity)
  local columns = value.map(attributes.names(p.attributes), function(name)
    if COMPONENTS[name] then
      return velocity:column(COMPONENTS[name]) / velocity:norm():max(1e-30) + 0 * mean:column(1)
    end
    if name == "speed" then return mean:norm() end
    if name == "flux" then return smooth(grid:derive_from("divergence", velocity)) end
    if name == "lambda2" then return grid:derive_from(name, mean) end
    if lenient and not pcall(grid.derive, grid, name) then return ed.array(info.nodes) / 0 end
    return smooth(grid:derive(name, { time = time }):values())
  end)
  return { grid = grid, velocity = velocity, values = ed.array.columns(table.unpack(columns)) }
end

---@param scene eddyline.Scene
---@return eddyline.Field
function stages.grid(scene) return attributes.grid_of(scene.field, scene.params) end

---@param scene eddyline.Scene
---@return table
function stages.learned(scene) return attributes.of(scene:get("grid"), scene.params.reference, scene.params) end

---@param scene eddyline.Scene
---@return eddyline.Field
function stages.shown_field(scene)
  return scene.params.apply[1] and scene.field:open_like(scene.params.apply[1]) or scene.field
end

---@param scene eddyline.Scene
---@return eddyline.Field
function stages.shown_grid(scene)
  return scene.params.apply[1] and attributes.grid_of(scene:get("shown_field"), scene.params) or scene:get("grid")
end

---Of the field and the time that are shown.
---@param scene eddyline.Scene
---@return table
function stages.traits(scene)
  local p, grid = scene.params, scene:get("shown_grid")
  if not p.apply[1] and p.time == p.reference then return scene:get("learned") end
  return attributes.of(grid, value.clamp(p.time, grid:info().times[1], grid:info().times[grid:info().steps]), p)
end

---@param values eddyline.Array
---@return eddyline.Array
local function some_of(values)
  return #values > SAMPLED and values:gather((ed.array.random(SAMPLED) * #values):floor() + 1) or values
end

---The strongest turning is often in a corner or a shear layer. The eddies that one sees are where the flow around a
---node cancels out.
---@param traits eddyline.Traits Of the speed, flux, lambda2 and the mean of the speeds.
---@param strongest number
---@return { nodes: eddyline.Array, rates: eddyline.Array } middles
local function eddies_of(traits, strongest)
  local rates = (-traits.values:column(3)):sqrt()
  local nodes =
    (traits.values:column(1):lt(CANCELLED * traits.values:column(4)) * rates:gt(FAINTEST * strongest)):find()
  return { nodes = nodes, rates = rates:gather(nodes) }
end

---The usual speed, and nearly the strongest rate of turning or spreading; also that of vortices, sources and sinks, and
---whether there are any; and the middles of the eddies.
---@param scene eddyline.Scene
---@return table
function stages.measures(scene)
  local traits = attributes.of(scene:get("grid"), scene.params.reference,
    { attributes = "speed,flux,lambda2,(speed)", reach = scene.params.reach })
  local function high(values, share) return math.max(TINY, (some_of(values):quantile(share))) end
  local speed = high(traits.values:column(1), 0.75)
  local rounding = math.max(ROUNDING * speed / vec.length(vec.sides(traits.grid:info().bounds)), math.sqrt(TINY))
  local flux, has = traits.values:column(2) / traits.grid:info().dimensions, {}
  local rates = { source = high(flux, 1 - EXTREME), sink = high(-flux, 1 - EXTREME),
    vortex = math.sqrt(high(-traits.values:column(3), 1 - EXTREME)) }
  local rate = math.max(rates.source, rates.sink, rates.vortex, math.sqrt(high(traits.values:column(3), 1 - EXTREME)))
  for name, own in pairs(rates) do
    has[name], rates[name] = own > PRESENT * rate and rate > rounding, own > PRESENT * rate and own or rate
  end
  local eddies = eddies_of(traits, rates.vortex)
  if has.vortex and #eddies.nodes > 0 then rates.vortex = math.min(eddies.rates:quantile(0.6), rates.vortex) end
  return { speed = speed, rate = rate, rates = rates, has = has, eddies = eddies }
end

---@param values eddyline.Array
---@return eddyline.Array
local function asinh(values) return (values:abs() + (values * values + 1):sqrt()):log() * (values:ge(0) * 2 - 1) end

---Each attribute goes from -1 to 1, times its weight. Features are rare and extreme, so a linear scale would leave all
---else in one spot: this one is linear within the usual spread, and logarithmic beyond.
---@param scene eddyline.Scene
---@return fun(values: eddyline.Array): eddyline.Array
function stages.scaling(scene)
  local p, sample, rate = scene.params, some_of(scene:get("learned").values), scene:get("measures").rate
  local middles, units, lows, factors, weights, names = {}, {}, {}, {}, {}, attributes.names(p.attributes)
  if #p.weights > #names then ed.notice(("there are %d weights, but only %d attributes"):format(#p.weights, #names)) end
  for i, name in ipairs(names) do
    local low, quarter, middle, three_quarters, high = sample:column(i):quantile(EXTREME, 0.25, 0.5, 0.75, 1 - EXTREME)
    -- Where nothing spreads or turns, what is left of those is noise, and must not be blown up.
    local least = name == "flux" and 2 * PRESENT * rate or name == "lambda2" and (PRESENT * rate) ^ 2
    if least then low, high = math.min(low, -least), math.max(high, least) end
    units[i] = high > low
      and (p.scaling == "linear" and 1e3 * (high - low) or math.max(three_quarters - quarter, (high - low) / 100)) or 1
    local from, to = table.unpack(asinh(ed.array { low - middle, high - middle } / units[i]):table())
    middles[i], lows[i], factors[i], weights[i] = middle, from, to > from and 2 / (to - from) or 0, p.weights[i] or 1
  end
  if (ed.array(factors) * ed.array(weights)):summary().max == 0 then
    ed.notice("the attributes are the same everywhere, or have no weight, so all samples lie in one spot")
  end
  return function(values)
    return (((asinh((values - middles) / units) - lows) * factors - 1):max(-1.25):min(1.25) + 0 * values) * weights
  end
end

return attributes
