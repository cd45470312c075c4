-- eddyline convert
local fields = require "eddyline.cli.fields"
local film = require "eddyline.export.film"
local flags = require "eddyline.cli.flags"
local notice = require "eddyline.notice"
local path = require "eddyline.path"
local show = require "eddyline.cli.show"
local value = require "eddyline.value"

local own_flags = {
  { "output", short = "-o", type = "string", repeats = true, meta = "FILE",
    help = "a .vti or .npy to write; with %04d in its name, one for each time step; may be repeated" },
  { "time", type = "number", help = "the instant to write; by default the first step" },
  { "scalar", type = "string", meta = "NAME", help = "write this scalar in place of the velocity" },
  { "derive", type = "string", meta = "NAME|FORMULA", help = "or a derived one, such as q, entropy or ftle" },
  { "ftle_duration", type = "number", help = "below 0 is backward" },
}

---@type eddyline.Verb
return {
  usage = "convert FIELD... -o FILE [FLAG]...",
  help = "write a field as .vti or .npy, on a uniform grid",
  flags = flags.join(fields.with_dates(own_flags), fields.flags),
  run = function(given, operands)
    if not given.output then flags.misuse("convert needs -o FILE.vti or -o FILE.npy") end
    for _, name in ipairs(given.output) do
      if path.extension(name) ~= "vti" and path.extension(name) ~= "npy" then
        flags.misuse("cannot tell what to write to %s; convert writes .npy, .vti", name)
      end
      if given.time and film.numbered(name, 0) then
        flags.misuse("%s is for every time step, so it takes no --time", name)
      end
    end
    if given.scalar and given.derive then flags.misuse("give --scalar or --derive, not both") end
    show.check_outputs(given, operands)
    local field = fields.open(operands, given)
    local info, quantity = field:info(), given.scalar and field:scalar(given.scalar)
      or given.derive and field:derive(given.derive, { duration = given.ftle_duration }) or field
    if quantity == field and (info.geographic or not value.equal(info.units.rates, { 1, 1, 1 })) then
      notice.post(info.name .. ": its axes have other units than its velocity, which .vti and .npy cannot record, "
        .. "so lines in what is written take other paths" .. (info.geographic and " without --geographic" or ""))
    end
    given.time = fields.time(field, given.time)
    for _, name in ipairs(given.output) do
      local each_step = film.numbered(name, 0) ~= nil
      for step, time in ipairs(each_step and info.times or { given.time or info.times[1] }) do
        quantity:save(film.numbered(name, step - 1) or name, { time = time })
      end
      if info.steps > 1 and not each_step and not given.time then
        notice.post(("%s has the first of %d time steps; --time chooses another, "
          .. "and %%04d in the name writes all"):format(name, info.steps))
      end
    end
  end,
}
