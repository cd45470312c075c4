-- The cells and instants that a graph counts in, and its regions: boxes of cells, which can be halved.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local errors, value, vec = ed.errors, ed.value, ed.vec

local regions = { stages = {} }
local stages = regions.stages

local USUAL, MOST, MOST_STEPS = 4096, 200000, 50
local SAMPLES = 5 -- along the side of a region

---The field's own, if it is uniform; else about as many, for cubic cells.
---@param field eddyline.Field
---@param p table
---@return integer[]
local function dims_of(field, p)
  local info, flat, sides, size = field:info(), shape.flat_axis(field, p), shape.sides(field, p, p.stretch), 1
  local shown, whole = vec.sides(shape.box(field, p)), vec.sides(info.bounds)
  for axis, side in ipairs(sides) do size = size * (axis == flat and 1 or side) end
  local cell = (size / math.max(info.nodes, flat and 4000 or 32000)) ^ (flat and 1 / 2 or 1 / 3)
  return value.map(sides, function(side, axis)
    local cells = info.grid == "uniform" and (info.dims[axis] - 1) * shown[axis] / whole[axis] or side / cell
    return axis == flat and 1 or math.max(math.floor(cells + 0.5), 1) + 1
  end)
end

---@param field eddyline.Field
---@param p table
---@return integer
function regions.default_size(field, p)
  local dims = dims_of(field, p)
  return math.max(math.ceil((dims[1] * dims[2] * dims[3] / USUAL) ^ (shape.flat_axis(field, p) and 1 / 2 or 1 / 3)), 5)
end

---@class eddyline.Lattice
---@field low eddyline.Vec
---@field high eddyline.Vec
---@field dims integer[]
---@field cell eddyline.Vec Infinite across a flat field.
---@field flat integer?
---@field times number[] The instants.

---@param scene eddyline.Scene
---@return eddyline.Lattice
function stages.lattice(scene)
  local field, p, steps, last = scene.field, scene.params, 0, scene.params.time
  local dims, low, high = dims_of(field, p), vec.corners(shape.within(field, p) or shape.box(field, p))
  for _, time in ipairs(p.pathlines and field:info().times or {}) do
    if time > p.time and steps < MOST_STEPS then steps, last = steps + 1, time end
  end
  return { low = low, high = high, dims = dims, flat = shape.flat_axis(field, p),
    cell = value.map(dims, function(count, axis)
      return count > 1 and (high[axis] - low[axis]) / (count - 1) or math.huge
    end),
    times = ed.array.range(p.time, last, steps > 0 and math.min(p.instants, steps + 1) or 1):table() }
end

---@param lattice eddyline.Lattice
---@param times eddyline.Array
---@return eddyline.Array instants The number of the nearest to each, from 0.
function regions.instants_at(lattice, times)
  return ((times - lattice.times[1]) / (lattice.times[2] - lattice.times[1]) + 0.5):floor():max(0)
    :min(#lattice.times - 1)
end

---@param lattice eddyline.Lattice
---@param places eddyline.Array In cells.
---@return eddyline.Array inside 1 for each in the box, else 0.
function regions.contain(lattice, places)
  return (places:lt(-0.5) + places:gt(vec.add(lattice.dims, { 1, 1, 1 }, -0.5))):norm():eq(0)
end

---The entropy of each group's vectors, by direction and speed.
---@param lattice eddyline.Lattice
---@param vectors eddyline.Array
---@param groups eddyline.Array
---@param count integer
---@param rms number
---@return eddyline.Array
function regions.entropies(lattice, vectors, groups, count, rms)
  return ed.solve.entropies { vectors = vectors, groups = groups, count = count, rms = rms, flat = lattice.flat }
end

---Boxes in cells: the first are a regular grid, and each that is halved has eight more, from `first` on.
---@class eddyline.Boxes
---@field middles eddyline.Array
---@field sides eddyline.Array
---@field locate fun(places: eddyline.Array): eddyline.Array The smallest box at each place, in cells.

---@param lattice eddyline.Lattice
---@param size integer
---@param rounds eddyline.Vec[][] In each, the boxes at these places are halved.
---@return eddyline.Boxes
local function boxes_of(lattice, size, rounds)
  local counts = value.map(lattice.dims, function(count) return math.ceil(count / size) end)
  local total, spans, firsts = counts[1] * counts[2] * counts[3], vec.sub({ 1, 1, 1 }, vec.axis(lattice.flat or 0)), {}
  if total * #lattice.times > MOST then
    errors.raise("%d regions are past the limit of %d; raise region_size", total * #lattice.times, MOST)
  end
  local boxes = { middles = ed.array.voxels({ -0.5, -0.5, -0.5 }, vec.scale(counts, size), counts) * spans,
    sides = ed.array(total) + size }
  local function dot(rows, a, b, c) return rows:column(1) * a + rows:column(2) * b + rows:column(3) * c end
  function boxes.locate(places)
    local numbers = ed.geometry.cells(places, { -0.5, -0.5, -0.5 }, { size, size, size }, counts)
    for _, first in ipairs(firsts) do
      local own = first:gather(numbers)
      numbers = own:where(own + dot(places:gt(boxes.middles:gather(numbers)), 1, 2, 4), numbers)
    end
    return numbers
  end
  for _, points in ipairs(rounds) do
    local halved = ed.array(#boxes.sides)
      :add_at(boxes.locate((ed.array(points, { width = 3 }) - lattice.low) / lattice.cell), 1):find()
    local parents = (halved + ed.array(1, { width = 8 })):reshape(1)
    local corners = ed.array.voxels({ -0.5, -0.5, -0.5 }, { 1, 1, 1 },
      { 2, 2, 2 }):gather(ed.array.range(0, #parents - 1, #parents) % 8 + 1)
    firsts[#firsts + 1] =
      ed.array(#boxes.sides):add_at(halved, ed.array.range(0, #halved - 1, #halved) * 8 + (#boxes.sides + 1))
    boxes.middles =
      ed.array.stack(boxes.middles, boxes.middles:gather(parents) + corners * spans * boxes.sides:gather(parents))
    boxes.sides = ed.array.stack(boxes.sides, boxes.sides:gather(parents) / 2)
  end
  return boxes
end

---@param lattice eddyline.Lattice
---@param size integer
---@return eddyline.Array points With regions of five cells or fewer, the nodes.
local function sample_points(lattice, size)
  local apart = math.max(size / SAMPLES, 1)
  local counts = value.map(lattice.dims, function(count) return math.ceil(count / apart) end)
  local cell = value.map(lattice.cell, function(side) return side < math.huge and side or 0 end)
  return ed.array.voxels(vec.add(lattice.low, cell, -0.5), vec.scale(vec.times(counts, cell), apart),
    counts):max(lattice.low):min(lattice.high)
end

---The middle of a slab, as a 2D field.
---@param scene eddyline.Scene
---@return eddyline.Field
function regions.flattened(scene)
  local lattice, times = scene:get("lattice"), scene:get("lattice").times
  local points, low, high = sample_points(lattice, 1), lattice.low, lattice.high
  return ed.field { dims = lattice.dims, bounds = { low[1], high[1], low[2], high[2], low[3], high[3] },
    times = times[2] and times,
    velocity = ed.array.stack(table.unpack(value.map(times, function(time)
      return scene.field:sample(points, time) * vec.sub({ 1, 1, 1 }, vec.axis(lattice.flat))
    end))) }
end

---@class eddyline.RegionKind: eddyline.Kind
---@field middles eddyline.Array In cells.
---@field sides eddyline.Array
---@field locate fun(places: eddyline.Array, instants: eddyline.Array|number): eddyline.Array Or 0 for none.
---@field rms number Of the speed.

---A region is a box at an instant, where there is any flow in it.
---@param scene eddyline.Scene
---@return eddyline.RegionKind
function stages.regions(scene)
  local field, p, lattice = scene.field, scene.params, scene:get("lattice")
  local boxes, points, times = boxes_of(lattice, p.region_size, scene.state.refined or {}),
    sample_points(lattice, p.region_size), lattice.times
  local count, owners, least = #boxes.sides, boxes.locate((points - lattice.low) / lattice.cell),
    p.min_speed * field:info().max_speed
  local function each_instant(compute) return ed.array.stack(table.unpack(value.map(times, compute))) end
  local function means(values)
    local finite = values:isfinite()
    return ed.array(count):add_at(owners, finite:where(values, 0)) / ed.array(count):add_at(owners, finite)
  end
  local rms
  local measured = each_instant(function(time)
    local velocity <close> = field:sample(points, time)
    local speed = velocity:norm()
    rms = rms or speed:summary().rms
    if rms ~= rms then errors.raise("there is no graph of a field whose every cell is masked") end
    local flows = ed.array(count):add_at(owners, speed:ge(least))
    return ed.array.columns(flows, means(speed), regions.entropies(lattice, velocity, owners, count, rms))
  end)
  local kept = measured:column(1):find()
  local numbers, own = ed.array(#measured):add_at(kept, ed.array.range(1, #kept, #kept)), (kept - 1) % count + 1
  local instants, middles = ((kept - 1) / count):floor(), boxes.middles:gather(own)
  local function sampled(name, scalar_at, costly)
    return { name = name, costly = costly, get = function()
      return each_instant(function(time, i) return means(scalar_at(time, i):sample(points)) end):gather(kept)
    end }
  end
  local attributes = {
    { name = "entropy", get = function() return measured:column(3):gather(kept) end },
    { name = "speed", get = function() return measured:column(2):gather(kept) end },
    sampled("divergence", function(time) return field:derive("divergence", { time = time }) end),
    sampled("curl", function(time) return field:derive("vorticity", { time = time }) end),
    -- Up to the last instant; and at that one, back over the last interval.
    times[2] and sampled("ftle", function(time, i)
      return field:derive("ftle", { start = time, duration = (i < #times and times[#times] or times[i - 1]) - time,
        step = 2, nodes = lattice.flat and 160 or 32 })
    end, true),
  }
  for _, name in ipairs(field:info().scalars) do
    attributes[#attributes + 1] = sampled(name, function(time) return field:scalar(name, { time = time }) end)
  end
  local cell = value.map(lattice.cell, function(side) return side < math.huge and side or 0 end)
  return {
    id = "R", noun = "regions", hue = 152, corners = 4, count = #kept, attributes = attributes, instants = instants,
    rms = rms,
    middles = middles, sides = boxes.sides:gather(own), cell = cell,
    points = (middles * cell + lattice.low):max(lattice.low):min(lattice.high),
    locate = function(places, at)
      return numbers:gather(at == 0 and boxes.locate(places) or boxes.locate(places) + at * count)
    end,
  }
end

---Boxes that touch at one instant belong to one piece.
---@param kind eddyline.RegionKind
---@param members eddyline.Array
---@return eddyline.Array pieces
function regions.pieces(kind, members)
  local sides, each = kind.sides:gather(members), ed.array.range(1, #members, #members)
  local places = ed.array.columns(kind.middles:gather(members), kind.instants:gather(members) * 1e9)
  local near = ed.geometry.near_groups { points = places, groups = each, queries = places, query_groups = each,
    radius = 1.75 * sides:summary().max }
  local from, to = near:column(1), near:column(2)
  local touching = (places:gather(from) - places:gather(to)):abs()
    :gt((sides:gather(from) + sides:gather(to)) / 2 + 1e-6):norm():eq(0):find()
  return ed.solve.pieces { nodes = #members, from = from:gather(touching), to = to:gather(touching) }
end

return regions
