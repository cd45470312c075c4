-- The levels of contours, and what they are called.
local ed = require "eddyline"

local levels = { MOST = 500 }

---@param span number
---@param count integer
---@return number interval The round one that gives the number of levels nearest to `count`.
function levels.round_interval(span, count)
  local wanted = span / count
  local power, best = 10.0 ^ math.floor(math.log(wanted, 10)), math.huge
  for _, factor in ipairs { 1, 2, 2.5, 4, 5, 10 } do
    local penalty = (factor == 2.5 or factor == 4) and 0.15 or 0
    if math.abs(math.log(factor * power / wanted)) + penalty < math.abs(math.log(best / wanted)) then
      best = factor * power
    end
  end
  return tonumber(("%.3g"):format(best)) or best
end

---@param interval number
---@param low number
---@param high number
---@return number[] levels The multiples of the interval between those two.
function levels.multiples(interval, low, high)
  local first, last, found = math.ceil(low / interval), math.floor(high / interval), {}
  if last - first >= levels.MOST or math.type(first) ~= "integer" or math.type(last) ~= "integer" then
    ed.errors.raise("an interval of %g gives %.3g contours from %g to %g, and the limit is %d", interval,
      (high - low) / interval, low, high, levels.MOST)
  end
  for multiple = first, last do found[#found + 1] = tonumber(("%.14g"):format(multiple * interval)) end
  return found
end

---@param list number[]
---@return number[] levels Rising, without repeats.
function levels.distinct(list)
  local all = ed.array(list)
  local sorted = all:gather(all:order())
  return sorted:gather((sorted:runs())):table() --[=[@as number[]]=]
end

---@param level number
---@return string
function levels.label(level)
  local text = ("%.7g"):format(level):gsub(",", "."):gsub("e%+?(%-?)0*", "e%1"):gsub("-", "−")
  return text
end

return levels
