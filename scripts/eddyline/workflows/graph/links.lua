-- All objects, and the links between those of different kinds: the paper's heterogeneous graph.
local ed = require "eddyline"
local kinds = require "eddyline.workflows.graph.kinds"
local regions = require "eddyline.workflows.graph.regions"

local errors, options, value = ed.errors, ed.options, ed.value

local links = {}

---@class eddyline.Objects What a script's kind has.
---@field points? eddyline.Array|eddyline.Vec[]
---@field lines? eddyline.Lines
---@field attributes? table<string, eddyline.Array|number[]>

---@class eddyline.KindDefinition
---@field noun string In the plural.
---@field objects fun(scene: eddyline.Scene): eddyline.Objects
---@field link? fun(own: eddyline.Kind, other: eddyline.Kind): number[][]|eddyline.Array|nil Rows of an object of each,
---and a weight. Nil takes the usual rule.
---@field hue? number
---@field corners? integer

---@class eddyline.World
---@field kinds eddyline.Kind[] Those that have objects; also by id.
---@field nodes integer The number of objects, with which this is an eddyline.Graph.
---@field from eddyline.Array
---@field to eddyline.Array
---@field weights eddyline.Array

---@param text string
---@return string[]
function links.own_kinds(text)
  local names = {}
  for name in text:gmatch("[^,%s]+") do
    options.check_one({ type = "choice", choices = ed.kind.names("graph") }, name, "one of kinds")
    if name:find("[^%w_]") or name:find("^[LPRCF]$") or value.find(names, name) then
      errors.raise("a kind needs a name of its own, of letters and digits, not %s", value.show(name))
    end
    names[#names + 1] = name
  end
  return names
end

---@param text string
---@return table<string, string|false>
function links.owners(text)
  local owners = {}
  for _, name in ipairs(links.own_kinds(text)) do owners[name] = ed.kind.owner(name) or false end
  return owners
end

---@param given eddyline.Array|table
---@param width integer
---@param what string
---@return eddyline.Array?
local function as_array(given, width, what)
  local ok, rows = true, given
  if type(given) == "table" then ok, rows = pcall(ed.array, given, { width = width }) end
  if rows and not (ok and value.type(rows) == "eddyline.Array" and select(2, rows:shape()) == width) then
    errors.raise("%s must be rows of %d numbers", what, width)
  end
  return rows
end

---@param scene eddyline.Scene
---@param id string
---@return eddyline.Kind
local function own_kind(scene, id)
  local definition = scene.definitions and ed.kind.get(id)
  local made = options.check({ { "points", type = "any" }, { "lines", type = "eddyline.Lines" },
    { "attributes", type = "table", default = {} } }, definition.objects(scene), "the objects of " .. id, "key")
  made.points = not made.lines and as_array(made.points or errors.raise("the objects of %s need points or lines", id),
    3, "the points of " .. id) or nil
  local count = #(made.lines or made.points)
  return value.merge(definition, made,
    { id = id, count = count, attributes = value.map(value.keys(made.attributes), function(name)
      local values = as_array(made.attributes[name], 1, "the attribute " .. name)
      if value.type(values) ~= "eddyline.Array" or #values ~= count then
        errors.raise("the attribute %s of %s needs a number for each of its %d objects", name, id, count)
      end
      return { name = name, get = function() return values end }
    end) })
end

---@class eddyline.Samples
---@field places eddyline.Array
---@field instants? eddyline.Array|number
---@field owners eddyline.Array
---@field inside boolean

---@param lattice eddyline.Lattice
---@param kind eddyline.Kind
---@param lines? eddyline.Lines Some of its own.
---@return eddyline.Samples samples In cells.
local function samples_of(lattice, kind, lines)
  return {
    places = ((lines and lines:values("position") or kind.points) - lattice.low) / lattice.cell,
    owners = lines and lines:values("line") or ed.array.range(1, kind.count, kind.count),
    instants = not lattice.times[2] and 0 or kind.timed and regions.instants_at(lattice, lines:values("time"))
      or kind.instants,
    inside = kind.id == "L",
  }
end

---@param samples eddyline.Samples
---@param other eddyline.RegionKind
---@param lattice eddyline.Lattice
---@return eddyline.Array rows Of an object, a region that it passes, and 1.
local function passing(samples, other, lattice)
  local inside = not samples.inside and regions.contain(lattice, samples.places)
  -- else it lasts
  local both = ed.array.stack(table.unpack(value.map(samples.instants and { 1 } or lattice.times, function(_, i)
    local numbers = other.locate(samples.places, samples.instants or i - 1)
    return ed.array.columns(samples.owners, inside and numbers * inside or numbers)
  end)))
  both = both:gather((select(2, ed.solve.distinct(both))))
  return ed.array.columns(both, ed.array(#both) + 1):gather(both:column(2):find())
end

---@param samples eddyline.Samples
---@param others eddyline.Samples
---@param reach number
---@param timed boolean
---@return eddyline.Array rows Of an object, another, and how much nearer than `reach` they come at one instant.
local function nearing(samples, others, reach, timed)
  timed = timed and samples.instants and others.instants
  local function places(of)
    return timed and ed.array.columns(of.places, ed.array(#of.places) + of.instants * 1e6) or of.places
  end
  return ed.geometry.near_groups { points = places(others), groups = others.owners, queries = places(samples),
    query_groups = samples.owners, radius = reach } * { 1, 1, -1 } + { 0, 0, reach }
end

---@param own eddyline.Kind|eddyline.KindDefinition
---@param other eddyline.Kind
---@return eddyline.Array? rows By the script's rule, if it has one for these.
local function own_links(own, other)
  local rows = own.link and as_array(own.link(own, other), 3, "the links of " .. own.id)
  if not rows then return nil end
  local ends = #rows > 0 and rows:column(1, 2)
  if ends and #(ends:ge(1) * ends:le { own.count, other.count } * rows:column(3):gt(0)):eq(0):find() > 0 then
    errors.raise("a link from %s to %s needs an object of each, and a weight above 0", own.id, other.id)
  end
  return rows + { own.offset, other.offset, 0 }
end

---@param scene eddyline.Scene
---@return eddyline.Kind[]
local function kinds_of(scene)
  local all, names, offset = {}, { "lines", "points", "regions" }, 0
  names[#names + 1] = scene.params.cores and "cores" or nil
  names[#names + 1] = scene:get("lattice").times[2] and "tracks" or nil
  local made = value.map(names, function(name) return scene:get(name) end)
  for _, id in ipairs(links.own_kinds(scene.params.kinds)) do made[#made + 1] = own_kind(scene, id) end
  for _, kind in ipairs(made) do
    if kind.count > 0 then all[#all + 1] = value.merge(kind, { offset = offset }) end
    all[kind.id], offset = kind.count > 0 and all[#all] or nil, offset + kind.count
  end
  return all
end

---@param scene eddyline.Scene
---@return eddyline.World
function links.stage(scene)
  local all, lattice, found = kinds_of(scene), scene:get("lattice"), { ed.array(0, { width = 3 }) }
  for i, kind in ipairs(all) do
    local partners = {}
    for j, other in ipairs(all) do
      local ruled = j > i and (own_links(other, kind) or own_links(kind, other))
      found[#found + 1] = ruled or nil
      partners[#partners + 1] = j > i and not ruled and other or nil
    end
    local function link(own, lines, before, with)
      local samples = samples_of(lattice, own, lines)
      return ed.array.stack(table.unpack(value.map(with, function(other)
        return (other.locate and passing(samples, other, lattice) or nearing(samples, samples_of(lattice, other,
          other.lines), scene.params.link_distance, lattice.times[2] ~= nil)) + { own.offset + before, other.offset, 0 }
      end)))
    end
    local function link_all(own, with)
      found[#found + 1] = own.lines and kinds.in_batches(own.lines, function(batch, before)
        return link(own, batch, before, with)
      end)
        or link(own, nil, 0, with)
    end
    for _, other in ipairs(kind.locate and partners or {}) do link_all(other, { kind }) end
    if partners[1] and not kind.locate then link_all(kind, partners) end
  end
  local rows <close>, last = ed.array.stack(table.unpack(found)), all[#all] or { offset = 0, count = 0 }
  return { kinds = all, nodes = last.offset + last.count, from = rows:column(1):convert("int32"),
    to = rows:column(2):convert("int32"), weights = rows:column(3) }
end

---@param world eddyline.World
---@param more table
---@return eddyline.Graph graph For the solvers.
function links.graph(world, more)
  return value.merge({ nodes = world.nodes, from = world.from, to = world.to }, more)
end

---@param world eddyline.World
---@param some eddyline.Part[]
---@return eddyline.Array groups For each object, the number of the part that has it, or 0.
function links.groups(world, some)
  local groups = ed.array(world.nodes, { type = "int32" })
  for i, part in ipairs(some) do groups:add_at(part.objects, i) end
  return groups
end

---The objects, in classes by which of some parts they are linked to.
---@param world eddyline.World
---@param some eddyline.Part[]
---@return eddyline.Array classes For each object.
---@return integer[][] sets For each class.
function links.classes(world, some)
  local signatures = ed.solve.signatures(links.graph(world, { groups = links.groups(world, some), count = #some }))
  local classes, firsts = ed.solve.distinct(signatures)
  return classes, value.map(firsts:table(), function(row)
    local set = {}
    for word, bits in ipairs { signatures:get(row) } do
      for bit = 1, bits > 0 and 30 or 0 do set[#set + 1] = bits >> bit - 1 & 1 == 1 and 30 * (word - 1) + bit or nil end
    end
    return set
  end)
end

return links
