-- Stream surfaces and path surfaces, and their trees of branches.
local array = require "eddyline.base.array"
local field_module = require "eddyline.field"
local losses = require "eddyline.field.losses"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local options = require "eddyline.base.options"
local surface = require "eddyline.analysis.surface"
local vec = require "eddyline.base.vec"

---@class eddyline.TimelineRow
---@field step integer 0 for the seeding curve, and below that upstream.
---@field time number After the seeding curve's.
---@field first integer Its points are `count` of the surface's, from this one on.
---@field count integer
---@field length number

---@class eddyline.Branch
---@field name string "" for the first, which has the seeding curve; then "1", "1-2" and so on.
---@field parent? integer
---@field sense 1|-1|0 Downstream of its parent, or upstream.
---@field timelines eddyline.TimelineRow[] In the order of time.

---@class eddyline.StreamSurface: eddyline.Surface
---@field times eddyline.Array At each point.
---@field speeds eddyline.Array
---@field along eddyline.Array Where on the seeding curve each point comes from, from 0 to 1.
---@field owners eddyline.Array Each triangle's branch.
---@field branches eddyline.Branch[] Each before its children; none if the curve is not in the flow.
---@field truncated boolean A limit has ended it early.

local SHORTEST = 4 -- timelines; a last branch with fewer is a fray, and counts as its parent

local declarations = {
  { "curve", type = "any", required = true },
  { "duration", type = "number", above = 0, required = true },
  { "timelines", type = "integer", min = 1, max = 100000, default = 100 },
  { "spacing", type = "number", above = 0 },
  { "direction", type = "choice", choices = { "both", "forward", "backward" }, default = "both" },
  { "method", type = "choice", choices = { "rk4", "euler", "rk2", "rk45" }, default = "rk4" },
  { "step", type = "number", min = 1e-2, max = 1e6, default = 0.5 },
  { "tolerance", type = "number", above = 0, default = 1e-4 },
  { "min_speed", type = "number", min = 0, default = 0 },
  { "time", type = "number" }, { "start", type = "number" }, { "within", type = "numbers", length = 6 },
  { "max_vertices", type = "integer", min = 100, max = 20000000, default = 100000 },
  { "max_timelines", type = "integer", min = 1, max = 1 << 30, default = 1 << 30 },
  { "explain", type = "boolean", default = true },
}

---Drops frays, and joins a branch to its parent where no fork is left between them.
---@param branch table With `children` by sense, and `members`, the engine's branches that it stands for.
local function simplify(branch)
  local function absorb(child)
    table.move(child.members, 1, #child.members, #branch.members + 1, branch.members)
  end
  for sense, children in pairs(branch.children) do
    local kept = {}
    for _, child in ipairs(children) do
      simplify(child)
      local below = child.children[sense]
      if #child.timelines >= (below[1] and 1 or SHORTEST) then
        kept[#kept + 1] = child
      else
        absorb(child)
        table.move(below, 1, #below, #kept + 1, kept)
      end
    end
    if #kept == 1 then
      absorb(kept[1])
      table.move(kept[1].timelines, 1, #kept[1].timelines, #branch.timelines + 1, branch.timelines)
      kept = kept[1].children[sense]
    end
    branch.children[sense] = kept
  end
end

---@param rows eddyline.Array The engine's branches.
---@param timelines eddyline.Array And its timelines.
---@param interval number
---@return eddyline.Branch[]
---@return eddyline.Array numbers For each of the engine's branches, which of those it is part of.
local function grow_tree(rows, timelines, interval)
  local raw, branches, numbers = {}, {}, array(#rows, { type = "int32" })
  for i, row in ipairs(rows:table()) do
    raw[i] = { members = { i }, timelines = {}, children = { [1] = {}, [-1] = {} } }
    if row[1] > 0 then table.insert(raw[row[1]].children[row[2]], raw[i]) end
  end
  for _, row in ipairs(timelines:table()) do
    table.insert(raw[row[1]].timelines, { step = math.tointeger(row[2]), time = row[2] * interval,
      first = math.tointeger(row[3]), count = math.tointeger(row[4]), length = row[5] })
  end
  local function list(branch, name, parent, sense)
    table.sort(branch.timelines, function(a, b) return a.step < b.step end)
    branches[#branches + 1] = { name = name, parent = parent, sense = sense, timelines = branch.timelines }
    local number, count = #branches, 0
    for _, member in ipairs(branch.members) do numbers:set(member, number) end
    for way = 1, -1, -2 do
      for _, child in ipairs(branch.children[way]) do
        count = count + 1
        list(child, (parent and name .. "-" or "") .. count, number, way)
      end
    end
  end
  if raw[1] then
    simplify(raw[1])
    list(raw[1], "", nil, 0)
  end
  return branches, numbers
end

---@class eddyline.StreamSurfaceOptions
---@field curve number[][]|eddyline.Array The seeding curve: two points or more.
---@field duration number Each way.
---@field timelines? integer Each way (100).
---@field spacing? number The longest edge of a timeline, in world units; by default an eightieth of the box's diagonal.
---@field direction? "both"|"forward"|"backward"
---@field method? "rk4"|"euler"|"rk2"|"rk45"
---@field step? number In cells (0.5).
---@field tolerance? number Of rk45.
---@field min_speed? number
---@field time? number The instant that a stream surface shows.
---@field start? number Given: a path surface, from that time.
---@field within? number[]
---@field max_vertices? integer (100,000)
---@field max_timelines? integer Of all branches together.
---@field explain? boolean False posts no notice when a limit ends it.

---@class eddyline.Field
local Field = native.Field

---The surface that a curve sweeps as the flow carries it. It tears where the flow parts, at obstacles and at the walls.
---@param opts eddyline.StreamSurfaceOptions
---@return eddyline.StreamSurface
function Field:stream_surface(opts)
  local info = field_module.info(self)
  opts = options.check(declarations, opts, "stream_surface")
  field_module.need_velocity(self, "stream_surface")
  opts.pathlines, opts.time = opts.start ~= nil, opts.start or opts.time or info.times[1]
  opts.spacing = opts.spacing or vec.length(vec.times(vec.sides(info.bounds), info.stretch)) / 80
  local vertices, triangles, timelines, rows, gaps =
    native.trace(self, opts, field_module.points(self, opts.curve, "stream_surface: curve point"))
  losses.tell_of_gaps(self, gaps)
  local made = surface.new(vertices:column(1, 3), triangles:column(1, 3))
  local branches, numbers = grow_tree(rows, timelines, opts.duration / opts.timelines)
  made.times, made.speeds, made.along = vertices:column(4), vertices:column(5), vertices:column(6)
  made.branches, made.owners, made.truncated = branches, numbers:gather(triangles:column(4)), #rows:column(3):find() > 0
  if made.truncated and opts.explain then
    notice.post(("a surface ends early, at %d vertices; shorten it, or raise max_vertices"):format(#vertices))
  end
  return made
end
