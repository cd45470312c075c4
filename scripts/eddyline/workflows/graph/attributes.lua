-- The attributes of objects, computed on first use, and their levels.
local ed = require "eddyline"
local exchange = require "eddyline.workflows.graph.exchange"
local kinds = require "eddyline.workflows.graph.kinds"

local errors, labels, value = ed.errors, ed.labels, ed.value

local attributes = {}

local LEVELS = { "low", "medium-low", "medium", "medium-high", "high" }
local TRIED, SAMPLES, ROUNDS = 600, 24, 8 -- lines among which clusters find their middles, and points on each

---k-medoids among some of the lines; then each goes to the nearest medoid, so the time is linear in their number.
---@param lines eddyline.Lines
---@param count integer
---@param metric string
---@return eddyline.Array clusters
local function cluster(lines, count, metric)
  local whole = lines:evaluate("length"):gt(0):find()
  if #whole == 0 then return ed.array(#lines) / 0 end
  local tried <close> = lines:subset(whole:rows(1, math.min(#whole, TRIED)))
  local distances, each = tried:distances { metric = metric, samples = SAMPLES }, ed.array.range(1, #tried, #tried)
  local medoids, gaps, lots = { 1 }, distances:column(1), ed.array.random(#tried, count)
  for i = 2, count do -- as in k-means++
    if gaps:summary().max == 0 then break end
    medoids[i] = (-lots:column(i):log() / gaps ^ 2):order():get(1)
    gaps = gaps:min(distances:column(medoids[i]))
  end
  for _ = 1, ROUNDS do
    local owners = ed.solve.match { costs = distances, rows = each, columns = ed.array(medoids) }
    local sums = ed.array(#tried, { width = #tried }):add_at(owners, distances)
    medoids = value.map(medoids, function(medoid)
      return owners:eq(medoid):where(sums:rows(medoid, medoid):reshape(1), math.huge):order():get(1)
    end)
  end
  local middles <close> = tried:subset(medoids)
  return kinds.in_batches(lines, function(batch)
    local away = batch:distances { to = middles, metric = metric, samples = SAMPLES }
    return ed.solve.match { costs = away:isfinite():where(away, 0), rows = ed.array.range(1, #batch, #batch),
      columns = ed.array.range(1, #middles, #middles) } + away:column(1) * 0
  end)
end

---@class eddyline.Catalogue A kind's attributes: in a list, and by name.
---@field [integer] eddyline.Attribute
---@field named table<string, eddyline.Attribute>

---@param attribute eddyline.Attribute
---@return eddyline.Attribute
local function remembering(attribute)
  local values
  return value.merge(attribute, { get = function()
    values = values or attribute.get()
    return values
  end })
end

---@param scene eddyline.Scene
---@return table<string, eddyline.Catalogue>
function attributes.stage(scene)
  local all, times, count, metric = {}, scene:get("lattice").times, scene.params.clusters, scene.params.metric
  local more = exchange.attributes(scene)
  for _, kind in ipairs(scene:get("world").kinds) do
    local listed, catalogue = value.merge(kind.attributes), { named = {} }
    for _, attribute in ipairs(more(kind)) do listed[#listed + 1] = attribute end
    listed[#listed + 1] = kind.id == "L"
      and { name = "cluster", costly = true, get = function() return cluster(kind.lines, count, metric) end,
        names = value.map(ed.array(count):table(), function(_, i) return "cluster " .. i end) } or nil
    listed[#listed + 1] =
      times[2] and kind.instants and { name = "time", ordinal = true, get = function() return kind.instants + 1 end,
        names = value.map(times, function(time) return labels.time(scene.field, time) end) } or nil
    for _, attribute in ipairs(listed) do
      local name = catalogue.named[attribute.name] and attribute.name .. "_scalar" or attribute.name
      catalogue[#catalogue + 1] = remembering(value.merge(attribute, { name = name }))
      catalogue.named[name] = catalogue[#catalogue]
    end
    all[kind.id] = catalogue
  end
  return all
end

---An attribute by its name, or by a formula over those.
---@param catalogue eddyline.Catalogue
---@param by string
---@return eddyline.Attribute? attribute
---@return string? problem
function attributes.find(catalogue, by)
  if catalogue.named[by] then return catalogue.named[by] end
  ed.formula.check(by)
  local known, problem = pcall(ed.formula.evaluate, by, function(name)
    return catalogue.named[name] and ed.array { 1 } or errors.raise("there is no attribute %s; %s",
      value.show(name), errors.hint(name, value.map(catalogue, function(one) return one.name end)))
  end)
  if not known or not catalogue[1] then return nil, known and "its objects have no attributes" or problem end
  return remembering { name = by, get = function()
    local values = ed.formula.evaluate(by, function(name) return catalogue.named[name].get() end)
    return ed.array(#catalogue[1].get()) + values
  end }
end

---The four values between five levels. Even and logarithmic ones span the whole kind but for its extreme 2% at each
---end; quantiles are the node's own.
---@param attribute eddyline.Attribute
---@param members eddyline.Array
---@param bins string
---@return number[]
function attributes.edges(attribute, members, bins)
  local values = attribute.get()
  if bins == "quantile" then return { values:gather(members):quantile(0.2, 0.4, 0.6, 0.8) } end
  attribute[bins] = attribute[bins] or ed.colormap.robust_range(bins == "log" and values:log() or values)
  local edges = ed.array.range(attribute[bins][1], attribute[bins][2], 6):rows(2, 5)
  return (bins == "log" and edges:exp() or edges):table()
end

---@param attribute eddyline.Attribute
---@param members eddyline.Array
---@param edges? number[]
---@return eddyline.Array levels From 2; and 1 where there is no value.
function attributes.levels(attribute, members, edges)
  local values, levels = attribute.get():gather(members), 1
  for _, edge in ipairs(attribute.names and {} or edges) do levels = values:gt(edge) + levels end
  return values:isfinite():where((attribute.names and values or levels) + 1, 1)
end

---@param attribute eddyline.Attribute
---@param level integer As `levels` gives it.
---@param edges? number[]
---@return string key, string words
function attributes.name_of(attribute, level, edges)
  if level == 1 then return "none", "no " .. attribute.name end
  if attribute.names then
    local name = attribute.names[level - 1]
    return name:find("^[%a_]+$") and name or tostring(level - 1), (name:gsub("_", " "))
  end
  if #edges == #LEVELS - 1 then return LEVELS[level - 1], LEVELS[level - 1] .. " " .. attribute.name end
  local low, high = edges[level - 2], edges[level - 1]
  return tostring(level - 1), attribute.name .. (low and high and (" %.3g to %.3g"):format(low, high)
    or low and (" > %.3g"):format(low) or (" ≤ %.3g"):format(high))
end

---@alias eddyline.Guide { name: string, bits: number, share: number, shared: string?, telling: boolean }

---For each attribute, the entropy of a split by it; and where all objects agree, on what.
---@param catalogue eddyline.Catalogue
---@param part eddyline.Part
---@return eddyline.Guide[]
function attributes.guidance(catalogue, part)
  if part.guidance then return part.guidance end
  local guides = {}
  for _, attribute in ipairs(catalogue) do
    if not attribute.costly then
      local edges = not attribute.names and attributes.edges(attribute, part.members, "even") or nil
      local levels = attributes.levels(attribute, part.members, edges)
      local shares = ed.array(#(attribute.names or LEVELS) + 1):add_at(levels, 1) / #levels
      local bits, level = -(shares * shares:log()):summary().sum / math.log(2), math.tointeger(levels:get(1))
      guides[#guides + 1] =
        { name = attribute.name, bits = math.max(bits, 0), share = value.clamp(bits / math.log(#LEVELS, 2), 0, 1),
          shared = shares:get(level) == 1 and select(2, attributes.name_of(attribute, level, edges)) or nil,
          telling = attribute.names and level > 1 or level == 2 or level == #LEVELS + 1 }
    end
  end
  part.guidance = guides
  return guides
end

return attributes
