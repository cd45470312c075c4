-- The objects other than regions: lines, critical points, vortex cores and the tracks of critical points.
local ed = require "eddyline"
local regions = require "eddyline.workflows.graph.regions"
local shape = require "eddyline.workflows.common.shape"
local tracing = require "eddyline.workflows.common.tracing"

local value = ed.value

---@class eddyline.Attribute
---@field name string
---@field get fun(): eddyline.Array A number for each object.
---@field names? string[] Of its values 1, 2..., if it has only those.
---@field ordinal? boolean Those have an order.
---@field costly? boolean It is computed only when a node is split by it.

---@class eddyline.Kind
---@field id string
---@field noun string
---@field hue number
---@field corners integer Of its nodes; 0 for circles.
---@field count integer
---@field package attributes eddyline.Attribute[]
---@field lines? eddyline.Lines
---@field points? eddyline.Array Else, one for each object.
---@field instants? eddyline.Array Of those, from 0.
---@field package timed? boolean The lines have true times.
---@field package offset? integer Its objects come after so many of other kinds.

local kinds = { stages = {} }
local stages = kinds.stages

local ASKEW = { 1, 1.001, 1.002 } -- or rounding would share a diagonal line between two bins
local QUICK_NODES = 64 ^ 3 -- on more, the scale of the points is not worked out just for the guidance
local BATCH = 1000 -- lines at a time, so that their points take little memory

---Stacks what `compute` gives for each batch of lines.
---@param lines eddyline.Lines
---@param compute fun(batch: eddyline.Lines, before: integer): eddyline.Array
---@return eddyline.Array
function kinds.in_batches(lines, compute)
  local parts = {}
  for first = 1, math.max(#lines, 1), BATCH do
    local count = math.min(BATCH, #lines - first + 1)
    local batch <close> = lines:subset(ed.array.range(first, first + count - 1, count))
    parts[#parts + 1] = compute(batch, first - 1)
    ed.progress(first / math.max(#lines, 1))
  end
  return ed.array.stack(table.unpack(parts))
end

---@param lines eddyline.Lines
---@param ... string
---@return eddyline.Attribute[]
local function measured(lines, ...)
  local measures
  return value.map({ ... }, function(name)
    return { name = name, get = function()
      measures = measures or lines:measures()
      return measures[name]
    end }
  end)
end

---@param scene eddyline.Scene
---@return eddyline.Kind
function stages.lines(scene)
  local field, p, lattice, rms = scene.field, scene.params, scene:get("lattice"), scene:get("rms")
  local opts, times = value.merge(tracing.options(field, p, p.length), { count = p.count, seed = p.seed }),
    lattice.times
  if times[2] then
    opts.start, opts.time, opts.duration, opts.direction, opts.max_length = p.time, nil, times[#times] - p.time,
      "forward", nil
  end
  local lines = field:trace(opts)
  local attributes = measured(lines, "curvature", "torsion", "length")
  table.insert(attributes, 1, { name = "entropy", get = function()
    return kinds.in_batches(lines, function(batch)
      local velocity <close> = batch:values("direction") * batch:values("speed") * ASKEW
      return regions.entropies(lattice, velocity, batch:values("line"), #batch, rms)
    end)
  end })
  attributes[#attributes + 1] = { name = "speed", get = function() return lines:evaluate "speed" end }
  return { id = "L", noun = times[2] and "pathlines" or "streamlines", hue = 252, corners = 0, count = #lines,
    lines = lines, timed = true, attributes = attributes }
end

---@param scene eddyline.Scene
---@return number
function stages.rms(scene) return scene:get("regions").rms end

---@param scene eddyline.Scene
---@return eddyline.Kind
function stages.points(scene)
  local field, p, lattice = scene.field, scene.params, scene:get("lattice")
  local box = shape.box(field, p)
  local source = lattice.flat and not field:info().flat_axis and regions.flattened(scene) or field
  local function find(scale)
    local rows = {}
    for instant, time in ipairs(lattice.times) do
      for _, point in ipairs(source:critical_points { time = time, scale = scale }) do
        local inside, x, y, z = point.type ~= "degenerate", table.unpack(point.position)
        for axis, at in ipairs(point.position) do
          inside = inside and at >= box[2 * axis - 1] and at <= box[2 * axis]
        end
        rows[#rows + 1] = inside and { x, y, z, instant - 1, value.find(ed.point_types, point.type), point.scale or 0 }
          or nil
      end
    end
    return ed.array(rows, { width = 6 })
  end
  local rows = p.min_speed == 0 and find(false) or ed.array(0, { width = 6 }) -- those in the noise are noise
  return { id = "P", noun = "critical points", hue = 58, corners = 5, count = #rows, points = rows:column(1, 3),
    instants = rows:column(4), attributes = {
      { name = "type", names = ed.point_types, get = function() return rows:column(5) end },
      { name = "scale", costly = field:info().grid ~= "uniform" or field:info().nodes * #lattice.times > QUICK_NODES,
        get = function() return find(true):column(6) end },
    } }
end

---@param scene eddyline.Scene
---@param lines eddyline.Lines
---@param values eddyline.Array At their points.
---@return eddyline.Lines lines Those that enter the box.
---@return eddyline.Array values
local function entering(scene, lines, values)
  local lattice, owners = scene:get("lattice"), lines:values("line")
  local enters =
    ed.array(#lines):add_at(owners, regions.contain(lattice, (lines:values("position") - lattice.low) / lattice.cell))
  return lines:subset(enters:find()), values:gather(enters:gather(owners):find())
end

---@param scene eddyline.Scene
---@return eddyline.Kind
function stages.cores(scene)
  local lines, swirl = entering(scene, scene.field:vortex_cores { time = scene.params.time, min_swirl = 0.1 })
  local attributes = measured(lines, "length")
  attributes[2] = { name = "swirl", get = function() return (lines:reduce(swirl)) end }
  return { id = "C", noun = "vortex cores", hue = 15, corners = 5, count = #lines, lines = lines,
    attributes = attributes }
end

---@param scene eddyline.Scene
---@return eddyline.Kind
function stages.tracks(scene)
  local times = scene:get("lattice").times
  local lines, types =
    entering(scene, scene.field:feature_tracks { start = times[1], duration = times[#times] - times[1] })
  local attributes = measured(lines, "duration", "length")
  attributes[3] = { name = "type", names = ed.point_types, get = function()
    return types:gather((select(2, ed.solve.distinct(lines:values("line"))))) -- at its birth
  end }
  return { id = "F", noun = "feature flow lines", hue = 315, corners = 3, count = #lines, lines = lines, timed = true,
    attributes = attributes }
end

return kinds
