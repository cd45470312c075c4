-- Notices of what particles met on their way through time: steps without data, and the end of the flow.
local notice = require "eddyline.base.notice"

local losses = {}

---@class eddyline.Losses
---@field gap_count integer Steps without data that were passed over.
---@field gap_time number Of the earliest.
---@field early_share? number Of an FTLE's values, those that were taken over less than its duration.
---@field early_elapsed? number The mean time that those were taken over.

local NOTABLE_SHARE = 0.05

---A film asks again for each frame, so each kind is told once for a field.
---@type table<eddyline.Field, table<string, boolean>>
local told = setmetatable({}, { __mode = "k" })

---@param field eddyline.Field
---@param kind string
---@param text string
local function tell_once(field, kind, text)
  told[field] = told[field] or {}
  if not told[field][kind] then notice.post(field:info().name .. ": " .. text) end
  told[field][kind] = true
end

---@param field eddyline.Field
---@param found eddyline.Losses
function losses.tell_of_gaps(field, found)
  if found.gap_count == 0 then return end
  local when = ("time %.12g"):format(found.gap_time)
  local steps = found.gap_count == 1 and ("the step at %s has"):format(when)
    or ("%d steps, the first at %s, have"):format(found.gap_count, when)
  tell_once(field, "gap " .. when,
    steps .. " no valid velocity, so particles go on with one interpolated between the steps on either side")
end

---@param field eddyline.Field
---@param found eddyline.Losses
---@param start number
function losses.tell_of_empty_start(field, found, start)
  if found.early_share > 0 or #field:random_points { count = 1, time = start } > 0 then return end
  tell_once(field, "empty " .. start, ("there is no valid velocity at time %.12g, where the FTLE starts"):format(start))
end

---@param field eddyline.Field
---@param found eddyline.Losses
---@param duration number
function losses.tell_of_early_ends(field, found, duration)
  if found.early_share < NOTABLE_SHARE then return end
  tell_once(field, "early " .. duration,
    ("%.0f%% of the FTLE's particles leave the flow early, so their values are over %.3g on average, and not %.4g")
      :format(100 * found.early_share, found.early_elapsed, math.abs(duration)))
end

return losses
