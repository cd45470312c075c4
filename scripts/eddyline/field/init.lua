-- What a field can do. open.lua and make_field.lua make them.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local inputs = require "eddyline.field.inputs"
local json = require "eddyline.base.json"
local lines_module = require "eddyline.field.lines"
local losses = require "eddyline.field.losses"
local memory = require "eddyline.base.memory"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local options = require "eddyline.base.options"
local progress = require "eddyline.base.progress"
local trace_cost = require "eddyline.field.trace_cost"
local value = require "eddyline.base.value"

local WITHIN = { "within", type = "numbers", length = 6 }

---@class eddyline.Field
---@field close fun(self: eddyline.Field) Frees it now, as `<close>` does.
local Field = native.Field

---@class eddyline.FieldInfo
---@field name string
---@field grid "uniform"|"rectilinear"|"curvilinear"|"unstructured"|"points"
---@field dims integer[]? Not of unstructured meshes and scattered points.
---@field nodes integer
---@field cells integer? Of a mesh.
---@field bounds number[] xmin, xmax, ymin, ymax, zmin, zmax
---@field dimensions 2|3
---@field flat_axis integer? Of a 2D field.
---@field slab_axis integer? Along which a 3D field is one cell thick.
---@field axes string[] Their names.
---@field units eddyline.Units
---@field geographic boolean x and y are longitude and latitude.
---@field map_factors boolean x and y are projected or polar, so their scale changes from place to place.
---@field level? string That a flat map is at, such as "500 hPa".
---@field wraps boolean The longitudes go all the way round.
---@field stretch number[] Brings unlike axes to one scale, in which lengths are taken; below 0 where one points down.
---@field resampled eddyline.Resampling?
---@field derived string[]? How it was made from other fields, in words.
---@field section eddyline.Section? Of a section or a level.
---@field steps integer
---@field times number[]
---@field vector string|string[] Its name, or its components' names; an empty list if it has only scalars.
---@field scalars string[]
---@field valid_fraction number Of the nodes, at the first step.
---@field max_speed number At the first step.
---@field notices string[]

---What the file says of them; a text that it lacks is empty or missing.
---@class eddyline.Units
---@field axes string[]
---@field velocity string?
---@field scalars table<string, string>
---@field time string?
---@field seconds number? In a unit of time.
---@field calendar string? If the times are dates: its name in the CF conventions, such as "standard" or "360_day".
---@field origin number? Time 0, in seconds after 1970 by that calendar.
---@field epoch number? The same, if the calendar counts real days, so that `os.date` can take it.
---@field rates number[] How far a unit of velocity moves each coordinate in a unit of time; longitude at the equator.

local field_module = {}

---@class eddyline.FieldRecord
---@field info eddyline.FieldInfo
---@field source table?
---@field inputs eddyline.Inputs
---@field loaded boolean
---@field mesh_seconds number?

---@type table<eddyline.Field, eddyline.FieldRecord>
local known = setmetatable({}, { __mode = "k" })

local USUAL_MARKS = { 999, 999.9, 9999, 9999.9, 99999, 999999, 32767, 1e20, 1e30 }

---A notice, if the top speed is that of one to three components that hold a usual mark of missing values.
---@param speed number
---@return string?
local function doubt_speed(speed)
  if speed > 1e30 then return ("a speed of %g suggests a fill value, or the wrong byte order"):format(speed) end
  for _, mark in ipairs(USUAL_MARKS) do
    for components = 1, 3 do
      if math.abs(speed / mark / math.sqrt(components) - 1) < 4e-5 then
        return ("a speed of %g suggests that ±%g marks missing values, but nothing says so, and they are kept")
          :format(speed, mark)
      end
    end
  end
end

---Takes in a field fresh from the engine.
---@param field eddyline.Field
---@param name string
---@param source? table What opens it again: `files`, and the reader's options.
---@param quiet? boolean Posts none of its notices.
---@return eddyline.Field
function field_module.adopt(field, name, source, quiet)
  local info = native.describe(field)
  info.name = name
  info.dimensions = info.flat_axis and 2 or 3
  local units, listed = info.units, info.units.scalars
  info.axes = value.map(units.names, function(called, axis)
    return called ~= "" and called or ("xyz"):sub(axis, axis)
  end)
  info.level, units.level = units.level, nil
  units.names, units.scalars = nil, json.object {}
  for i, unit in ipairs(listed) do units.scalars[info.scalars[i]] = unit ~= "" and unit or nil end
  if #info.vector == 1 then info.vector = info.vector[1] end
  info.notices[#info.notices + 1] = doubt_speed(info.max_speed or 0)
  known[field] = { info = info, source = source, inputs = inputs.new(), loaded = info.max_speed ~= nil }
  for _, text in ipairs(quiet and {} or info.notices) do notice.post(name .. ": " .. text) end
  return field
end

---Posts a notice about a field, and keeps it among those of its `info`.
---@param field eddyline.Field
---@param text string
function field_module.add_notice(field, text)
  table.insert(known[field].info.notices, text)
  notice.post(known[field].info.name .. ": " .. text)
end

---The field's own record, which the caller must not change. It may lack the top speed and the valid share.
---@param field eddyline.Field
---@return eddyline.FieldInfo
function field_module.info(field)
  if not known[field] then
    errors.raise("a field is needed, not %s; call methods as field:name(...)", value.show(field))
  end
  return known[field].info
end
local info_of = field_module.info

---@param info eddyline.FieldInfo
---@return boolean
function field_module.has_velocity(info) return #info.vector > 0 end

---Raises if the field has only scalars.
---@param field eddyline.Field
---@param what string That needs a velocity.
function field_module.need_velocity(field, what)
  local info = info_of(field)
  if field_module.has_velocity(info) then return end
  errors.raise("%s needs a velocity, and there is no vector in %s; its scalars: %s. If some are the velocity's "
    .. "components, name them with --vector U,V,W", what, info.name, table.concat(info.scalars, ", "))
end

---@param field eddyline.Field
---@return table? source Nil for a field made in Lua.
function field_module.source(field) return known[field].source end

---The files that a field is read from.
---@param field eddyline.Field
---@return eddyline.Inputs
function field_module.inputs(field) return known[field].inputs end

---@param field eddyline.Field
---@param files eddyline.Inputs
function field_module.set_inputs(field, files) known[field].inputs = files end

---Notes that a field was made from another, and so from the same files.
---@param field eddyline.Field
---@param original eddyline.Field
function field_module.inherit(field, original)
  known[field].inputs, known[field].mesh_seconds = known[original].inputs, known[original].mesh_seconds
end

---Whether the first step has been read whole. That of a large field waits until it is needed.
---@param field eddyline.Field
---@return boolean
function field_module.is_loaded(field) return info_of(field) and known[field].loaded end

---Reads the first step, or says at once why it cannot.
---@param field eddyline.Field
function field_module.load(field)
  if field_module.is_loaded(field) then return end
  local info = info_of(field)
  local _ <close> = progress.stage("open")
  memory.check_step(info)
  native.load(field)
  local found = native.describe(field)
  info.max_speed, info.valid_fraction, known[field].loaded = found.max_speed, found.valid_fraction, true
  local doubt = doubt_speed(info.max_speed)
  if doubt then field_module.add_notice(field, doubt) end
end

---Loads a field and, if it is a mesh, sets that up for sampling.
---@param field eddyline.Field
---@return number? seconds That the mesh took, whenever that was; of a resampled field, the mesh that it came from.
function field_module.prepare(field)
  field_module.load(field)
  local record, grid = known[field], info_of(field).grid
  if not record.mesh_seconds and grid ~= "uniform" and grid ~= "rectilinear" then
    local _ <close> = progress.stage("mesh")
    local start = native.clock()
    native.prepare(field)
    record.mesh_seconds = native.clock() - start
  end
  return record.mesh_seconds
end

---@return string
function Field:__tostring()
  local info = info_of(self)
  return ("eddyline.Field: %s, %s")
    :format(info.name, info.dims and table.concat(info.dims, " x ") or info.nodes .. " nodes")
end

---A position as three numbers. In 2D, two numbers are the coordinates within the plane.
---@param field eddyline.Field
---@param point any
---@param name string
---@return number[]
local function position(field, point, name)
  local info = info_of(field)
  local flat = info.flat_axis
  local fits = type(point) == "table" and (#point == 3 or (#point == 2 and flat))
  for i = 1, fits and #point or 0 do fits = fits and type(point[i]) == "number" end
  if not fits then errors.raise("%s must be {x, y, z}, not %s", name, value.show(point)) end
  if #point == 3 then return point end
  local whole = { point[1], point[2] }
  table.insert(whole, flat, info.bounds[2 * flat])
  return whole
end

---The arguments of `sample` as x, y, z and the time.
---@param field eddyline.Field
---@return number x, number y, number z, number? t
function field_module.place(field, x, y, z, t)
  if type(x) ~= "table" and z ~= nil then return x, y, z, t end
  local point = position(field, type(x) == "table" and x or { x, y }, "sample: the position")
  if type(x) == "table" then t = y end
  return point[1], point[2], point[3], t
end

---@param field eddyline.Field
---@param quantity integer A scalar's index, or 0 for the velocity.
---@param time? number Used unless the arguments give one.
function field_module.sample(field, quantity, time, x, y, z, t)
  if type(x) == "userdata" then return native.sample_all(field, quantity, y or time or info_of(field).times[1], x) end
  x, y, z, t = field_module.place(field, x, y, z, t)
  return native.sample(field, quantity, x, y, z, t or time)
end

---@param field eddyline.Field
---@param points any An array, or a list of positions.
---@param name string Of one of them.
---@return eddyline.Array
function field_module.points(field, points, name)
  if value.type(points) == "eddyline.Array" then return points end
  if type(points) ~= "table" then errors.raise("%ss must be a list of points, not %s", name, value.show(points)) end
  local regular, rows = pcall(array, points, { width = 3 })
  if regular then return rows end
  return array(value.map(points, function(point, i) return position(field, point, name .. " " .. i) end), { width = 3 })
end

---The velocity in the file's units, or nil where there is none. `t` defaults to the first step.
---Given an array of points, or lines, it returns an array with NaN in place of nil.
---@param x number
---@param y number
---@param z number
---@param t? number
---@return number? u, number? v, number? w
---@overload fun(self: eddyline.Field, point: eddyline.Position, t?: number): number?, number?, number?
---@overload fun(self: eddyline.Field, points: eddyline.Positions, t?: number): eddyline.Array
function Field:sample(x, y, z, t)
  field_module.need_velocity(self, "sample")
  return field_module.sample(self, 0, nil, x, y, z, t)
end

---False if the field has only scalars. Whatever needs a velocity then raises an error.
---@return boolean
function Field:has_velocity() return field_module.has_velocity(info_of(self)) end

---How fast the coordinates change at some points. That is the velocity, unless the axes have other units than it,
---such as degrees, or a map's scale.
---@param points eddyline.Array
---@param velocity eddyline.Array At those points.
---@return eddyline.Array
function Field:drift(points, velocity)
  local info = info_of(self)
  local rates = velocity * info.units.rates
  if info.map_factors then return native.from_ground(self, points, rates) end
  if not info.geographic then return rates end
  return array.columns(rates:column(1) / (points:column(2) * (math.pi / 180)):cos():max(1e-4), rates:column(2, 3))
end

local MAX_LINES = 10000000
local shared = {
  { "count", type = "integer", min = 0, max = MAX_LINES },
  { "seed", type = "integer", default = 1 },
  { "time", type = "number" },
  WITHIN,
  { "min_speed", type = "number", min = 0, default = 0 },
}

---Random points, uniform by volume over the valid cells; none if no cell qualifies.
---@param opts { count: integer, seed?: integer, time?: number, min_speed?: number, within?: number[] } Slower
---cells are left out, and so is what lies outside the bounds `within`.
---@return eddyline.Array
function Field:random_points(opts)
  opts = options.check(shared, opts, "random_points")
  if not opts.count then errors.raise("random_points: count is missing") end
  return native.scatter(self, 0, opts.time or info_of(self).times[1], opts.count, opts.seed, opts.min_speed, opts)
end

---The positions of the nodes: x fastest on a grid, and in the file's order on a mesh.
---@param most? integer Gives no more than this many, spread over them.
---@return eddyline.Array
function Field:nodes(most)
  return native.nodes(self, most == nil and info_of(self).nodes
    or options.check_one({ type = "integer", min = 0, max = 1 << 30 }, most, "nodes: the count"))
end

---The velocity at each of `nodes()`; NaN where there is none.
---@param time? number By default the first step.
---@return eddyline.Array
function Field:velocity(time)
  field_module.need_velocity(self, "velocity")
  time = options.check_one({ type = "number" }, time or info_of(self).times[1], "velocity: the time")
  local volume <close> = native.volume(self, 0, time)
  return native.volume_to_array(self, volume)
end

---As `ed.lines`, but in the field's space, so that they can be joined with traced lines and go round a globe.
---@param points eddyline.Array
---@param sizes eddyline.Array How many points each line has.
---@param opts? { times?: eddyline.Array, speeds?: eddyline.Array } A row for each point.
---@return eddyline.Lines
function Field:lines(points, sizes, opts)
  opts = options.check({ { "times", type = "eddyline.Array" }, { "speeds", type = "eddyline.Array" } }, opts, "lines")
  return native.lines(points, sizes, opts.times, opts.speeds, self)
end

---The shape of the invalid cells, as triangles for ed.layer.mesh that face the flow; of a 3D mesh, its walls too.
---`capped` closes it along the walls of the box. Of a 3D mesh, `within` keeps only the faces inside those bounds.
---@param opts? { time?: number, capped?: boolean, within?: number[] }
---@return eddyline.Array
function Field:mask_surface(opts)
  opts = options.check({ { "time", type = "number" }, { "capped", type = "boolean" }, WITHIN }, opts, "mask_surface")
  return native.mask_surface(self, 0, opts.time or info_of(self).times[1], opts)
end

---A mesh's boundary in 2D, or its creases in 3D, as lines of two points; without those along the box. A grid has none.
---@param opts? { time?: number, within?: number[] }
---@return eddyline.Lines
function Field:outline(opts)
  opts = options.check({ { "time", type = "number" }, WITHIN }, opts, "outline")
  local ends <close> = native.outline(self, 0, opts.time or info_of(self).times[1], opts)
  return lines_module.new(ends, array(#ends // 2) + 2)
end

---@class eddyline.TraceOptions
---@field seeds? number[][]|eddyline.Array
---@field count? integer Instead of seeds: this many at random, in valid cells (500 if neither is given).
---@field spacing? number Instead of seeds: lines about this far apart, in world units; `count` fixes how many.
---@field within? number[] The bounds of a box that seeds and lines keep to. Where it is flat, only seeds do.
---@field seed? integer Of the random numbers.
---@field direction? "both"|"forward"|"backward"
---@field method? "rk4"|"euler"|"rk2"|"rk45"
---@field step? number In cells (0.25).
---@field tolerance? number Of rk45, in cells per step (1e-4).
---@field max_steps? integer Each way (2000).
---@field max_length? number Each way, in world units.
---@field duration? number Each way.
---@field min_speed? number A streamline stalls below it.
---@field close_loops? boolean False goes on around a closed streamline.
---@field time? number The instant that streamlines show.
---@field start? number Given: pathlines, from that time.
---@field explain? boolean False posts no notice about empty lines.
local trace_options = {
  { "seeds", type = "any" },
  { "spacing", type = "number", above = 0 },
  { "direction", type = "choice", choices = { "both", "forward", "backward" }, default = "both" },
  { "method", type = "choice", choices = { "rk4", "euler", "rk2", "rk45" }, default = "rk4" },
  { "step", type = "number", min = 1e-6, max = 1e6, default = 0.25 },
  { "tolerance", type = "number", above = 0, default = 1e-4 },
  { "max_steps", type = "integer", min = 1, max = 100000000, default = 2000 },
  { "max_length", type = "number", above = 0, max = math.huge },
  { "duration", type = "number", above = 0, max = math.huge },
  { "close_loops", type = "boolean", default = true },
  { "start", type = "number" },
  { "explain", type = "boolean", default = true },
  table.unpack(shared),
}

---@param field eddyline.Field
---@param opts table
---@return eddyline.Array?
local function choose_seeds(field, opts)
  if opts.seeds ~= nil and (opts.count or opts.spacing) then
    errors.raise("trace: seeds take neither count nor spacing")
  end
  local seeds = opts.seeds ~= nil and field_module.points(field, opts.seeds, "trace: seed") or nil
  trace_cost.admit(field, opts, seeds)
  if opts.spacing then
    if opts.count == 0 then return array(0, { width = 3 }) end
    return nil
  end
  return seeds or native.scatter(field, 0, opts.time, opts.count or 500, opts.seed, opts.min_speed, opts)
end

---Streamlines or pathlines. Line i belongs to seed i, even when it is empty. When most are empty, a notice
---says why.
---@param opts? eddyline.TraceOptions
---@return eddyline.Lines
function Field:trace(opts)
  local info = info_of(self)
  opts = options.check(trace_options, opts, "trace")
  if opts.start and opts.time then errors.raise("trace: give time for streamlines or start for pathlines, not both") end
  if opts.count ~= 0 then field_module.need_velocity(self, "tracing") end
  opts.pathlines = opts.start ~= nil
  field_module.load(self)
  opts.time = opts.start or opts.time or info.times[1]
  local lines, gaps = native.trace(self, opts, choose_seeds(self, opts))
  losses.tell_of_gaps(self, gaps)
  local explanation = lines_module.diagnose(lines, info, opts)
  if explanation and opts.explain then notice.post(explanation) end
  return lines
end

return field_module
