-- The name and progress of long work, on a terminal. Background tasks have the window's status bar instead.
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local progress = {}

---The stages that are running, outermost first.
---@type { name: string, fraction: number? }[]
local running = {}

---Shows the outermost stage that counts its own progress, such as a film; or else the innermost.
local function show()
  local chosen = running[#running]
  for i = #running, 1, -1 do
    if running[i].fraction then chosen = running[i] end
  end
  if not chosen then return native.progress_stage() end
  native.progress_stage(value.printable(chosen.name), chosen.fraction)
end

local ENDS_STAGE = { __close = function(stage)
  table.remove(running, value.find(running, stage))
  show()
end }

---For `local _ <close> = progress.stage(name)`.
---@param name string
---@return table?
function progress.stage(name)
  if native.in_background() then return nil end
  running[#running + 1] = setmetatable({ name = name }, ENDS_STAGE)
  show()
  return running[#running]
end

---@param fraction number How far the innermost stage has come.
function progress.set(fraction)
  if native.in_background() or #running == 0 then return end
  running[#running].fraction = fraction
  show()
end

return progress
