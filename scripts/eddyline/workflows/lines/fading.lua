-- In the window, lines fade in and out as the choice changes. A line is known by its seed, so it lasts through time
-- too.
local ed = require "eddyline"

local SECONDS = 0.35
local LONGEST_STEP = 0.12 -- a slow frame does not skip the fade

---@class eddyline.Painted
---@field lines eddyline.Lines
---@field colors eddyline.Array For each point.
---@field layers fun(lines: eddyline.Lines, colors: eddyline.Array): eddyline.Layer[]
---@field whole eddyline.Layer[] Of all the lines.

---@alias eddyline.Presence { painted: eddyline.Painted, line: integer, opacity: number }

---@param painted eddyline.Painted
---@param opacities table<integer, number> By line.
---@return eddyline.Layer[]
local function layers_of(painted, opacities)
  local levels = ed.array(#painted.lines)
  for line, opacity in pairs(opacities) do levels:set(line, opacity) end
  local at_points = levels:gather(painted.lines:values("line"))
  local rows = at_points:find()
  local colors = painted.colors:gather(rows)
  return painted.layers(painted.lines:subset(levels:find()),
    ed.array.columns(colors:column(1, 3), (255 * at_points:gather(rows)):convert("uint8")))
end

---@param present table<string, eddyline.Presence>
---@return eddyline.Layer[]
local function draw(present)
  -- Those that are whole go in layers of their own, since translucent ones cost more and cast no shadow.
  local whole, partly, layers = {}, {}, {}
  for _, one in pairs(present) do
    local groups = one.opacity == 1 and whole or partly
    groups[one.painted] = groups[one.painted] or {}
    groups[one.painted][one.line] = one.opacity
  end
  for _, groups in ipairs { whole, partly } do
    for painted, opacities in pairs(groups) do
      for _, layer in ipairs(layers_of(painted, opacities)) do layers[#layers + 1] = layer end
    end
  end
  return layers
end

---A picture's `live`, which leads from whatever was shown before to these lines.
---@param painted eddyline.Painted
---@return fun(memory: table, now: number): eddyline.Layer[], boolean
return function(painted)
  return function(memory, now)
    if memory.reached == painted then return painted.whole, false end
    local step = (memory.reached and 0.03 or math.min(now - (memory.now or now), LONGEST_STEP)) / SECONDS
    local before, present, changing = memory.present, {}, false
    for line = 1, #painted.lines do
      local key = ("%a %a %a"):format(table.unpack(painted.lines:seed(line)))
      local opacity = before and math.min((before[key] and before[key].opacity or 0) + step, 1) or 1
      present[key], changing = { painted = painted, line = line, opacity = opacity }, changing or opacity < 1
    end
    for key, one in pairs(before or {}) do
      if not present[key] and one.opacity > step then
        present[key], changing = { painted = one.painted, line = one.line, opacity = one.opacity - step }, true
      end
    end
    memory.present, memory.now, memory.reached = present, now, not changing and painted or nil
    return changing and draw(present) or painted.whole, changing
  end
end
