-- eddyline measure
local field_module = require "eddyline.field"
local fields = require "eddyline.cli.fields"
local flags = require "eddyline.cli.flags"
local kinds = require "eddyline.cli.measure.kinds"
local notice = require "eddyline.base.notice"
local path = require "eddyline.base.path"
local results = require "eddyline.cli.measure.results"
local show = require "eddyline.cli.show"
local size = require "eddyline.scene.size"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"

local kind_flags = value.map(kinds, function(kind) return kind.flag end)

local own_flags = {
  { "count", type = "integer", min = 2, max = 10000000,
    help = "evenly spaced points on the line; by default 201, and one more wherever it changes cells" },
  { "scalar", type = "string", repeats = true, meta = "NAME|FORMULA",
    help = "take this along the line, in place of all of the field's scalars; may be repeated" },
  { "time", type = "number", help = "the instant to measure; by default the first step" },
  { "every_step", type = "boolean", help = "measure at each time step" },
  { "output", short = "-o", type = "string", repeats = true, meta = "FILE",
    help = "write a table (.csv), the report (.json) or a plot (.png, .svg, .pdf); may be repeated" },
  { "report", type = "string", meta = "FILE", help = "write the results as JSON; - is standard output" },
  value.merge(show.size_flag, { help = "of the plot, in pixels or on paper, as in 900x600 or 85mmx60mm" }),
  size.options[2],
  size.options[3],
}

---@type table<string, fun(all: eddyline.MeasureResults, name: string, asked: eddyline.SizeOptions)>
local writers = {
  csv = results.write_csv, png = results.write_plot, svg = results.write_plot, pdf = results.write_plot,
  json = function(all, name) show.write_report(results.report(all), name) end,
}

---@param given table
---@return { kind: eddyline.MeasureKind, wanted: any }[]
local function requests_in(given)
  local requests = {}
  for _, kind in ipairs(kinds) do
    local wanted = given[kind.flag[1]]
    for _, one in ipairs(kind.flag.repeats and wanted or { wanted or nil }) do
      requests[#requests + 1] = { kind = kind, wanted = one }
    end
  end
  return requests
end

---@param given table
local function check_usage(given)
  if #requests_in(given) == 0 then
    flags.misuse("measure needs one of %s", table.concat(value.map(kind_flags, flags.name), ", "))
  end
  if given.time and given.every_step then flags.misuse("give --time or --every-step, not both") end
  if (given.count or given.scalar) and not given.line then flags.misuse("--count and --scalar go with --line") end
  for _, name in ipairs(given.output or {}) do
    if not writers[path.extension(name)] then
      flags.misuse("cannot tell what to write to %s; measure writes .%s", name,
        table.concat(value.keys(writers), ", ."))
    end
  end
end

---Refuses a .csv file for results that are no single table.
---@param all eddyline.MeasureResults
---@param given table
local function check_tables(all, given)
  for _, name in ipairs(all.has_table and #all > 1 and given.output or {}) do
    if path.extension(name) == "csv" then
      flags.misuse("%s can hold one table, and these measurements make several; write .json, or measure them apart",
        name)
    end
  end
end

---@param field eddyline.Field
---@param given table
---@return eddyline.MeasureResults
local function measure(field, given)
  local info = field_module.info(field)
  local times = given.every_step and info.times or { fields.time(field, given.time) or info.times[1] }
  ---@type eddyline.MeasureResults
  local all = { field = field, times = times, is_series = given.every_step == true }
  local measurers, counts = {}, {}
  for i, request in ipairs(requests_in(given)) do
    measurers[i] = request.kind.prepare(field, request.wanted, given)
    all[i] = { kind = request.kind.flag[1], name = request.kind.flag[1] }
  end
  for step, time in ipairs(times) do
    for i, series in ipairs(all) do
      series[step] = measurers[i](time)
      all.has_table = all.has_table or series[step].columns ~= nil
    end
    if step == 1 then check_tables(all, given) end
    task.progress(step / #times)
  end
  for _, series in ipairs(all) do
    local name = series[1].name or series.kind
    counts[name] = (counts[name] or 0) + 1
    series.name = counts[name] > 1 and name .. " " .. counts[name] or name
  end
  return all
end

---Posts each measurement's notices, for the step at which most of it is outside the flow.
---@param all eddyline.MeasureResults
local function explain(all)
  for _, series in ipairs(all) do
    local worst = series[1]
    for _, one in ipairs(series) do
      if ((one.details or {}).outside or 0) > ((worst.details or {}).outside or 0) then worst = one end
    end
    if worst.explain then worst.explain() end
  end
end

---@type eddyline.Verb
return {
  usage = "measure FIELD... --line|--flux|--circulation WHERE [FLAG]...",
  help = "measure a profile, a flux or a circulation",
  flags = flags.join(kind_flags, fields.with_dates(own_flags), fields.flags),
  run = function(given, operands)
    check_usage(given)
    show.check_outputs(given, flags.join(operands, given.circulation or {}))
    local field = fields.open(operands, given)
    local all, info = measure(field, given), field_module.info(field)
    explain(all)
    if info.steps > 1 and not given.time and not given.every_step then
      notice.post(("this is the first of %d time steps; --time chooses another, and --every-step takes all")
        :format(info.steps))
    end
    if given.report ~= "-" then print(results.text(all)) end
    for _, name in ipairs(given.output or {}) do
      writers[path.extension(name)](all, name, flags.pick(given, size.options))
    end
    if given.report then show.write_report(results.report(all), given.report) end
  end,
}
