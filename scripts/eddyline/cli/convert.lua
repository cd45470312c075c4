-- eddyline convert
local field_module = require "eddyline.field"
local fields = require "eddyline.cli.fields"
local film = require "eddyline.export.film"
local flags = require "eddyline.cli.flags"
local notice = require "eddyline.base.notice"
local path = require "eddyline.base.path"
local show = require "eddyline.cli.show"
local slabs = require "eddyline.field.slabs"
local team = require "eddyline.field.team"
local topology = require "eddyline.analysis.topology"
local value = require "eddyline.base.value"
local voxels = require "eddyline.field.voxels"

local own_flags = {
  { "output", short = "-o", type = "string", repeats = true, meta = "FILE",
    help = "a .vti or .npy to write; with %04d in its name, one for each time step; may be repeated" },
  { "time", type = "number", help = "the instant to write; by default the first step" },
  { "scalar", type = "string", meta = "NAME", help = "write this scalar in place of the velocity" },
  { "derive", type = "string", meta = "NAME|FORMULA", help = "or a derived one, such as q, entropy or ftle" },
  { "ftle_duration", type = "number", help = "below 0 is backward" },
  { "critical_points", type = "boolean", help = "write those to the outputs that are .csv or .vtp" },
}

---@param name string
---@return boolean
local function holds_points(name) return path.extension(name) == "csv" or path.extension(name) == "vtp" end

---@param given table
local function check_usage(given)
  if not given.output then flags.misuse("convert needs -o FILE.vti or -o FILE.npy") end
  local wants_points = given.critical_points
  for _, name in ipairs(given.output) do
    if given.critical_points and holds_points(name) then
      wants_points = false
    elseif path.extension(name) ~= "vti" and path.extension(name) ~= "npy" then
      flags.misuse("cannot tell what to write to %s; convert writes .npy, .vti; and .csv, .vtp with --critical-points",
        name)
    end
    if given.time and film.numbered(name, 0) then
      flags.misuse("%s is for every time step, so it takes no --time", name)
    end
  end
  if wants_points then flags.misuse("--critical-points needs -o FILE.csv or -o FILE.vtp") end
  if given.scalar and given.derive then flags.misuse("give --scalar or --derive, not both") end
end

---Ranks share the slabs of a single volume, and otherwise the steps.
---@param field eddyline.Field
---@param quantity eddyline.Field|eddyline.Scalar
---@param pattern string
---@param times number[]
local function write(field, quantity, pattern, times)
  local function write_step(step)
    local name, opts = film.numbered(pattern, step - 1) or pattern, { time = times[step] }
    if holds_points(name) then topology.save(field:critical_points(opts), name) else quantity:save(name, opts) end
    return true
  end
  local in_slabs = not holds_points(pattern)
    and (quantity == field and voxels.streams(field, pattern) or quantity.rule and slabs.are_better(quantity.field))
  if in_slabs and #times == 1 then write_step(1) else team.share(#times, write_step) end
end

---@type eddyline.Verb
return {
  usage = "convert FIELD... -o FILE [FLAG]...",
  help = "write a field as .vti or .npy, on a uniform grid",
  flags = flags.join(fields.with_dates(own_flags), fields.flags),
  shared = true,
  run = function(given, operands)
    local field, quantity
    team.each(function()
      check_usage(given)
      show.check_outputs(given, operands)
      field = fields.open(operands, given)
      quantity = given.scalar and field:scalar(given.scalar)
        or given.derive and field:derive(given.derive, { duration = given.ftle_duration }) or field
      given.time = fields.time(field, given.time)
    end)
    local info = field_module.info(field)
    for _, name in ipairs(given.output) do
      if quantity == field and not holds_points(name)
        and (info.geographic or info.map_factors or not value.equal(info.units.rates, { 1, 1, 1 })) then
        notice.post(info.name .. ": its axes have other units than its velocity, which .vti and .npy cannot record, "
          .. "so lines in what is written take other paths" .. (info.geographic and " without --geographic" or ""))
      end
      local each_step = film.numbered(name, 0) ~= nil
      write(field, quantity, name, each_step and info.times or { given.time or info.times[1] })
      if info.steps > 1 and not each_step and not given.time then
        notice.post(("%s has the first of %d time steps; --time chooses another, "
          .. "and %%04d in the name writes all"):format(name, info.steps))
      end
    end
  end,
}
