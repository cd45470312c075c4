-- The tree of splits, whose leaves are the graph's nodes. The state holds `rules`, and in `splits` the rule of each
-- split node. A rule outlasts its use, because a structure split refers to nodes by their rules, and those may be
-- merged.
local attributes = require "eddyline.workflows.graph.attributes"
local ed = require "eddyline"
local links = require "eddyline.workflows.graph.links"
local regions = require "eddyline.workflows.graph.regions"

local color, errors, value = ed.color, ed.errors, ed.value

local tree = { stages = {} }
local stages = tree.stages

local MOST_NODES = 1000

---@alias eddyline.Reference (string|integer)[] A kind; and then in turn a rule's number, and a key among its parts.
---@alias eddyline.Rule { by: string, bins: string?, edges: number[]?, against: eddyline.Reference[]? }

---Some objects of one kind. It remembers how rules have divided it, while something uses the result.
---@class eddyline.Part
---@field kind eddyline.Kind
---@field members eddyline.Array Their numbers in the kind.
---@field objects eddyline.Array And among all.
---@field key string
---@field words string
---@field divided table<string, eddyline.Division>
---@field within? eddyline.Division Which lasts as long as this part does.
---@field guidance? eddyline.Guide[]

---@class eddyline.Division
---@field [integer] eddyline.Part
---@field keyed table<string, eddyline.Part>
---@field attribute? eddyline.Attribute
---@field edges? number[]
---@field against eddyline.Part[] Their addresses are in its key, so they must last as long.

---@param kind eddyline.Kind
---@param members eddyline.Array
---@param key string
---@param words string
---@return eddyline.Part
local function new_part(kind, members, key, words)
  return value.unique { kind = kind, members = members, objects = members + kind.offset, key = key, words = words,
    divided = setmetatable({}, { __mode = "v" }) }
end

---@param scene eddyline.Scene
---@return table
function stages.roots(scene)
  local roots = { catalogues = scene:get("attributes") }
  for _, kind in ipairs(scene:get("world").kinds) do
    roots[kind] = new_part(kind, ed.array.range(1, kind.count, kind.count), kind.id, kind.noun)
  end
  return roots
end

---@param part eddyline.Part
---@param levels eddyline.Array For each member.
---@param name_of fun(level: integer): string, string
---@param before? fun(a: integer, b: integer): boolean The order of levels; by default the largest part comes first.
---@return eddyline.Division
local function divide_by(part, levels, name_of, before)
  local order, found, division = levels:order(), {}, { keyed = {} }
  local firsts, sizes = levels:gather(order):runs()
  if #firsts > MOST_NODES then errors.raise("%d nodes are past the limit of %d", #firsts, MOST_NODES) end
  for i, first in ipairs(firsts:table()) do
    found[i] =
      { level = math.tointeger(levels:get(order:get(first))), rows = order:rows(first, first + sizes:get(i) - 1) }
  end
  table.sort(found, function(a, b)
    if before then return before(a.level, b.level) end
    return #a.rows > #b.rows or #a.rows == #b.rows and a.level < b.level
  end)
  for i, one in ipairs(found) do
    division[i] = new_part(part.kind, part.members:gather(one.rows), name_of(one.level, i))
    division.keyed[division[i].key] = division[i]
  end
  return division
end

---Objects of other kinds than regions hang together if they share a region.
---@param world eddyline.World
---@param part eddyline.Part
---@return eddyline.Array
local function pieces_of(world, part)
  if part.kind.locate then return regions.pieces(part.kind, part.members) end
  local kind = world.kinds.R or { offset = 0, count = 0 }
  local marks =
    ed.array(world.nodes):add_at(part.objects, 1):add_at(ed.array.range(1, kind.count, kind.count) + kind.offset, 2)
  local rows = (marks:gather(world.from) + marks:gather(world.to)):eq(3):find()
  return ed.solve.pieces { nodes = world.nodes, from = world.from:gather(rows),
    to = world.to:gather(rows) }:gather(part.objects)
end

---@param part eddyline.Part
---@param against eddyline.Part[]
---@param classes eddyline.Array
---@param sets integer[][]
---@return eddyline.Division
local function divide_by_structure(part, against, classes, sets)
  return divide_by(part, classes:gather(part.objects), function(class)
    local set = sets[class]
    local names = value.map(set, function(i) return against[i].words end)
    return set[1] and table.concat(set, "+") or "none", not set[1] and "unlinked" or #set > 2
      and ("to %s%d nodes"):format(#set == #against and "all " or "", #set) or "to " .. table.concat(names, " and ")
  end, function(a, b) -- as words of 1 and 0, descending
    for i = 1, math.max(#sets[a], #sets[b]) do
      if sets[a][i] ~= sets[b][i] then return (sets[a][i] or math.huge) < (sets[b][i] or math.huge) end
    end
    return false
  end)
end

---@param part eddyline.Part
---@param attribute eddyline.Attribute
---@param rule eddyline.Rule
---@return eddyline.Division
local function divide_by_attribute(part, attribute, rule)
  local edges = not attribute.names and (rule.edges or attributes.edges(attribute, part.members, rule.bins or "even"))
    or nil
  local division = divide_by(part, attributes.levels(attribute, part.members, edges), function(level)
    return attributes.name_of(attribute, level, edges)
  end, (edges or attribute.ordinal) and function(a, b) return a > b end or nil)
  division.attribute, division.edges = attribute, edges
  return division
end

---@param scene eddyline.Scene
---@return fun(part: eddyline.Part, rule: eddyline.Rule): eddyline.Division? divide Nil if the field lacks the
---attribute.
function tree.divider(scene)
  local world, roots, rules, prepared = scene:get("world"), scene:get("roots"), scene.state.rules or {}, {}
  local nothing, divide = { objects = ed.array(0), words = "nothing" }, nil
  local function resolve(reference)
    local part = roots[world.kinds[reference[1]] or ""]
    for i = 2, #reference, 2 do
      part = part and (divide(part, rules[reference[i]]) or { keyed = {} }).keyed[reference[i + 1]]
    end
    return part or nothing
  end
  function divide(part, rule)
    local own = prepared[rule] or { against = value.map(rule.against or {}, resolve) }
    own.key = own.key or ed.json.encode { rule.by, rule.bins or "even", rule.edges or {},
      value.map(own.against, function(one) return one == nothing and "" or tostring(one) end) }
    prepared[rule] = own
    local division = part.divided[own.key]
    if division then return division end
    local function numbered(word) return function(_, place) return tostring(place), word .. " " .. place end end
    if rule.against then
      if not own.classes then own.classes, own.sets = links.classes(world, own.against) end
      division = divide_by_structure(part, own.against, own.classes, own.sets)
    elseif rule.by == "object" then
      division = divide_by(part, part.members, function(member) return tostring(member), "no. " .. member end)
    elseif rule.by == "piece" then
      division = divide_by(part, pieces_of(world, part), numbered "piece")
    else
      local attribute = attributes.find(roots.catalogues[part.kind.id], rule.by)
      division = attribute and divide_by_attribute(part, attribute, rule)
    end
    if division then division.against = own.against end
    for _, child in ipairs(division or {}) do child.within = division end
    part.divided[own.key] = division
    return division
  end
  return divide
end

---@class eddyline.Node
---@field id string Its kind's, and then each key after a slash.
---@field part eddyline.Part
---@field kind eddyline.Kind
---@field count integer
---@field label string
---@field reference eddyline.Reference
---@field depth integer
---@field parent? eddyline.Node
---@field children eddyline.Node[]
---@field leaves eddyline.Node[]
---@field rule? eddyline.Rule
---@field division? eddyline.Division
---@field number? integer Among the leaves.
---@field color eddyline.Color

---@class eddyline.Tree
---@field roots eddyline.Node[]
---@field leaves eddyline.Node[]
---@field named table<string, eddyline.Node>
---@field groups eddyline.Array Each object's leaf.

---Around the kind's own colour, from dark to light; among many, neighbours differ more.
---@param root eddyline.Node
local function shade(root)
  local count = #root.leaves
  for i, leaf in ipairs(count > 1 and root.leaves or {}) do
    local t = (count > 6 and (i - 1) * 0.382 % 1 or (i - 1) / (count - 1)) - 0.5
    local warm = root.kind.hue < 100
    leaf.color = color.from_oklch((warm and 0.71 or 0.63) + (warm and 0.3 or 0.38) * t,
      0.145 - 0.07 * (warm and 0 or t),
      root.kind.hue + (warm and 76 or -64) * t)
  end
end

---@param scene eddyline.Scene
---@return eddyline.Tree
function stages.tree(scene)
  local world, rules, splits, divide = scene:get("world"), scene.state.rules, scene.state.splits or {},
    tree.divider(scene)
  local made = value.unique { leaves = {}, named = {} }
  local function grow(part, parent)
    local id, first = parent and parent.id .. "/" .. part.key or part.key, #made.leaves + 1
    local reference =
      parent and table.move({ splits[parent.id], part.key }, 1, 2, #parent.reference + 1, value.merge(parent.reference))
    local node = value.unique { id = id, part = part, kind = part.kind, count = #part.members, parent = parent,
      reference = reference or { id },
      depth = parent and parent.depth + 1 or 1, label = parent and parent.parent and parent.label .. ", " .. part.words
        or part.words,
      color = parent and parent.color or color.from_oklch(part.kind.hue < 100 and 0.72 or 0.62, 0.15, part.kind.hue) }
    made.named[id], node.division = node, splits[id] and divide(part, rules[splits[id]])
    node.rule = node.division and rules[splits[id]]
    node.children = value.map(node.division or {}, function(child) return grow(child, node) end)
    if not node.division then made.leaves[first], node.number = node, first end
    node.leaves = { table.unpack(made.leaves, first) }
    if #made.leaves > MOST_NODES then errors.raise("the graph would be past the limit of %d nodes", MOST_NODES) end
    return node
  end
  made.roots = value.map(world.kinds, function(kind) return grow(scene:get("roots")[kind]) end)
  for _, root in ipairs(made.roots) do shade(root) end
  made.groups = links.groups(world, value.map(made.leaves, function(leaf) return leaf.part end))
  return made
end

---@param made eddyline.Tree
---@param ids string[]?
---@return eddyline.Node[] leaves Those under the nodes that there are, in order.
function tree.leaves_of(made, ids)
  local wanted, leaves = {}, {}
  for _, id in ipairs(ids or {}) do
    for _, leaf in ipairs(made.named[id] and made.named[id].leaves or {}) do wanted[leaf] = true end
  end
  for _, leaf in ipairs(made.leaves) do leaves[#leaves + 1] = wanted[leaf] and leaf or nil end
  return leaves
end

---@alias eddyline.Edge { from: eddyline.Node, to: eddyline.Node, weight: number, type: string }

---@param scene eddyline.Scene
---@return eddyline.Edge[] edges The heaviest first.
function stages.edges(scene)
  local world, made = scene:get("world"), scene:get("tree")
  local count = #made.leaves
  local weights =
    ed.solve.quotient(links.graph(world, { weights = world.weights, groups = made.groups, count = count })):reshape(1)
  local places = weights:find()
  places = places:gather((-weights:gather(places)):order())
  local sums = weights:gather(places):table()
  local types = {}
  for _, a in ipairs(world.kinds) do
    types[a] = {}
    for _, b in ipairs(world.kinds) do types[a][b] = a.id .. "-" .. b.id end
  end
  return value.unique(value.map(places:table(), function(place, i)
    local a, b = (place - 1) // count + 1, (place - 1) % count + 1
    local from, to = made.leaves[math.min(a, b)], made.leaves[math.max(a, b)]
    return { from = from, to = to, weight = sums[i], type = types[from.kind][to.kind] }
  end))
end

return tree
