-- The rivers' shapes in the layout's units, with y running up.
local ed = require "eddyline"

local value = ed.value

local FORK = 0.11 -- of the timelines each way, over which a branch leaves its parent

---@class eddyline.Banks Of a branch, at each timeline; and, where it forks from its parent, at that one's end too.
---@field reach eddyline.Reach
---@field x number[]
---@field low number[]
---@field high number[]
---@field middle number[]
---@field nodes integer[]

---@class eddyline.Valley
---@field [integer] eddyline.Banks
---@field bounds number[] Of x, and of y.

---@param list number[]
---@param passes integer
---@return number[] list The same, changed.
local function smoothed(list, passes)
  for _ = 1, passes do
    local before = list[1]
    for i = 2, #list - 1 do list[i], before = (before + 2 * list[i] + list[i + 1]) / 4, list[i] end
  end
  return list
end

---Shares out the parent's end among its children on one side, in their order, and eases each from its share.
---@param parent eddyline.Banks
---@param children eddyline.Banks[]
---@param sense 1|-1
---@param span integer In timelines.
local function fork(parent, children, sense, span)
  local at, total = sense > 0 and #parent.x or 1, 0
  local function nth(child, i) return sense > 0 and i or #child.x + 1 - i end
  local function width(child) return child.high[nth(child, 1)] - child.low[nth(child, 1)] + 1e-9 end
  local function level(child)
    return child.middle[nth(child, math.min(span, #child.x))]
  end
  table.sort(children, function(a, b) return level(a) < level(b) end)
  for _, child in ipairs(children) do total = total + width(child) end
  local edge = parent.low[at]
  for _, child in ipairs(children) do
    local shares, count = { low = edge, high = edge + (parent.high[at] - parent.low[at]) * width(child) / total,
      middle = parent.middle[at] }, math.min(span, #child.x)
    edge = shares.high
    for bank, share in pairs(shares) do
      local jump = share - child[bank][nth(child, 1)]
      for i = 1, count do
        child[bank][nth(child, i)] = child[bank][nth(child, i)] + jump * (1 - value.smoothstep(i / count))
      end
    end
    for key, first in pairs { x = parent.x[at], low = shares.low, high = shares.high, middle = shares.middle,
      nodes = child.nodes[nth(child, 1)] } do
      table.insert(child[key], sense > 0 and 1 or #child[key] + 1, first)
    end
  end
end

---@param scene eddyline.Scene
---@return eddyline.Valley
return function(scene)
  local network, x, y = scene:get("network"), scene:get("horizontal").x, scene:get("vertical").y
  local span = math.min(math.ceil(FORK * scene.params.timelines), 60)
  local valley = value.map(network.reaches, function(reach)
    local middles, widths = smoothed(y:rows(reach.first, reach.last):table(), span),
      smoothed(network.widths:rows(reach.first, reach.last):table(), span // 4)
    return {
      reach = reach, middle = middles, x = x:rows(reach.first, reach.last):table(),
      nodes = value.map(middles, function(_, i) return reach.first + i - 1 end),
      low = value.map(middles, function(middle, i) return middle - widths[i] / 2 end),
      high = value.map(middles, function(middle, i) return middle + widths[i] / 2 end),
    }
  end)
  local low, high = math.huge, -math.huge
  for _, banks in ipairs(valley) do
    local sides = { [1] = {}, [-1] = {} }
    for _, child in ipairs(banks.reach.children) do table.insert(sides[valley[child].reach.sense], valley[child]) end
    for sense, children in pairs(sides) do fork(banks, children, sense, span) end
    low, high = math.min(low, table.unpack(banks.low)), math.max(high, table.unpack(banks.high))
  end
  valley.bounds = { x:summary().min - 2, x:summary().max + 2, low, math.max(high, low + 1e-6) }
  return valley
end
