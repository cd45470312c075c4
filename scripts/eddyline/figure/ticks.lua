-- Round numbers along an axis, and their labels.
local ticks = {}

local superscripts = { ["-"] = "⁻", ["0"] = "⁰", ["1"] = "¹", ["2"] = "²", ["3"] = "³", ["4"] = "⁴", ["5"] = "⁵",
  ["6"] = "⁶", ["7"] = "⁷", ["8"] = "⁸", ["9"] = "⁹" }

local DEGREES = { [20] = 30, [50] = 60, [100] = 90, [200] = 180 }

---@class eddyline.Ticks: { value: number, label: string }[]
---@field suffix string For the axis's title: the power of ten that the labels leave out, or "".

---@param exponent integer
---@return string
function ticks.superscript(exponent) return (tostring(exponent):gsub(".", superscripts)) end

---@param low number
---@param high number
---@param most integer Roughly how many fit; at least two are given.
---@param degrees? boolean Wide steps are then parts of a turn.
---@return eddyline.Ticks
function ticks.between(low, high, most, degrees)
  low, high = math.min(low, high), math.max(low, high)
  local span, largest = high - low, math.max(math.abs(low), math.abs(high))
  if span ~= span or span == math.huge or span <= 1e-13 * largest or span < 1e-300 then return { suffix = "" } end
  local power, step, first, last = math.floor(math.log(span, 10)) + 1, nil, nil, nil
  for i = 0, 11 do
    local trial_power = power - i // 3
    local trial = ({ 5, 2, 1 })[i % 3 + 1] * 10.0 ^ trial_power
    trial = degrees and DEGREES[trial] or trial
    local from, to = math.ceil(low / trial - 1e-6), math.floor(high / trial + 1e-6)
    if step and last > first and to - from + 1 > most then break end
    step, first, last = trial, from, to
  end
  power = math.floor(math.log(step, 10) + 1e-9)
  local magnitude = math.floor(math.log(largest, 10) + 1e-6)
  local exponent = (magnitude < -3 or (magnitude > 4 and power > 2)) and 3 * (magnitude // 3) or 0
  local found = { suffix = exponent == 0 and "" or " (×10" .. ticks.superscript(exponent) .. ")" }
  for i = first, last do
    local label = ("%." .. math.max(exponent - power, 0) .. "f"):format(i * step / 10.0 ^ exponent)
    found[#found + 1] = { value = i * step, label = i == 0 and "0" or label:gsub(",", "."):gsub("-", "−") }
  end
  return found
end

---Ticks whose labels do not touch along `length` points.
---@param canvas eddyline.Canvas
---@param low number
---@param high number
---@param length number
---@param style eddyline.TextStyle
---@param across number How much of the axis's direction is horizontal, 0 to 1.
---@param degrees? boolean
---@return eddyline.Ticks
---@return number widest Of the labels.
function ticks.fit(canvas, low, high, length, style, across, degrees)
  local found, widest
  for most = math.min(math.max(math.floor(length / (canvas.tick_spacing or 62)) + 1, 0), 9), 0, -1 do
    found, widest = ticks.between(low, high, most, degrees), 0
    for _, tick in ipairs(found) do widest = math.max(widest, (canvas:measure(tick.label, style))) end
    if #found < 3 or across * widest + 22 <= length * (found[2].value - found[1].value) / math.abs(high - low) then
      break
    end
  end
  if #found == 2 and across * widest + 12 > length * (found[2].value - found[1].value) / math.abs(high - low) then
    table.remove(found, math.abs(found[1].value) > math.abs(found[2].value) and 2 or 1)
  end
  return found, widest
end

---Of the longest label, from its digits, so that no font is needed.
---@param marks eddyline.Ticks
---@return number points
function ticks.guess_width(marks)
  local longest = 3
  for _, tick in ipairs(marks) do longest = math.max(longest, utf8.len(tick.label)) end
  return 8.5 * longest
end

return ticks
