-- eddyline WORKFLOW: a scene from the command line, shown or written.
local Scene = require "eddyline.scene"
local comparison = require "eddyline.scene.comparison"
local export = require "eddyline.export"
local field_module = require "eddyline.field"
local fields = require "eddyline.cli.fields"
local film = require "eddyline.export.film"
local flags = require "eddyline.cli.flags"
local json = require "eddyline.base.json"
local layers = require "eddyline.cli.layers"
local layout = require "eddyline.scene.layout"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local path = require "eddyline.base.path"
local size = require "eddyline.scene.size"
local value = require "eddyline.base.value"

local show = {}

---@param text string
---@return (integer|string)[]|string
local function parse_size(text)
  return flags.as_usage(size.check, text, "--size")
end

---@type eddyline.Declaration
show.script_flag = {
  "script", type = "string", repeats = true, meta = "FILE.lua",
  help = "load a script, and again when it is saved; may be repeated",
}

---@type eddyline.Declaration
show.size_flag = {
  "size", type = "any", parse = parse_size, meta = "WxH",
  help = "of the picture or the window, in pixels (1280x800); or on paper, in mm, cm, in or pt, as in 85mmx60mm",
}

---@type eddyline.Declaration[]
show.output_flags = {
  { "output", short = "-o", type = "string", repeats = true, meta = "FILE",
    help = "write a file instead of opening a window; the extension says what; may be repeated" },
  { "report", type = "string", meta = "FILE", help = "write results and timings as JSON; - is standard output" },
  show.script_flag,
  show.size_flag,
  size.options[2],
  size.options[3],
}

---@type eddyline.Declaration[]
show.flags = flags.join(show.output_flags, {
  { "pane", type = "string", repeats = true, meta = "NAME", help = "show this side pane too; may be repeated" },
  layers.flag,
})

---@type eddyline.Declaration[]
local compare_flags = {
  { "compare", type = "string", repeats = true, meta = "FIELD",
    help = "show this field beside it, with one camera, time and colour range; may be repeated" },
  comparison.options[2],
  comparison.options[3],
}

---The flags of a comparison that a workflow leaves free; its own parameters keep their names.
---@param params eddyline.Declaration[]
---@return eddyline.Declaration[]
function show.compare_flags(params)
  local free, taken = {}, options.names(params)
  for _, declared in ipairs(compare_flags) do
    if not value.find(taken, declared[1]) then free[#free + 1] = declared end
  end
  return free
end

---The options of a comparison, with its fields opened as the first one was.
---@param given table
---@param params eddyline.Declaration[]
---@param reader? table Options of the reader that hold unless they are given.
---@return { compare: eddyline.Field[]?, difference: boolean?, grid: string? }
function show.compared(given, params, reader)
  local asked = flags.pick(given, show.compare_flags(params))
  asked.compare = asked.compare and value.map(asked.compare, function(name)
    return fields.open({ name }, given, params, reader)
  end)
  return asked
end

---@param name string
---@return string
local function identity(name) return native.files.real_path(name) or path.absolute(name) end

---Refuses outputs that cannot be written, or would destroy an input or each other, before any work is done.
---@param given table
---@param inputs string[]
function show.check_outputs(given, inputs)
  local report, taken = given.report ~= "-" and given.report or nil, {}
  for _, name in ipairs(inputs) do taken[identity(name)] = "an input" end
  for _, name in ipairs(flags.join(given.output or {}, { report })) do
    if taken[identity(name)] then
      flags.misuse("%s is %s too, and would be overwritten", name, taken[identity(name)])
    end
    taken[identity(name)] = "another output"
    native.files.check_writable(name)
  end
  for _, pattern in ipairs(given.output or {}) do
    for name, kind in pairs(taken) do
      if film.could_write(identity(pattern), name) then
        flags.misuse("%s is %s too, and would be overwritten", name, kind)
      end
    end
  end
  local existing = report and native.files.kind(report) == "file" and native.files.read(report, 4096) or ""
  if existing:find("^%s*[^%s{]") or existing:find('^%s*{%s*"eddyline"') then
    flags.misuse("%s holds something else than a report, and would be overwritten; --report - prints it", report)
  end
end

---Starts OpenGL if it will be needed.
---@param given table
function show.warm_up(given)
  local draws = not given.output and not given.report
  for _, name in ipairs(given.output or {}) do draws = draws or export.needs_gl(name) end
  if draws then native.warm_up() end
end

---@param workflow eddyline.Workflow
---@param given table
function show.check_formats(workflow, given)
  for _, name in ipairs(given.output or {}) do flags.as_usage(export.writer, workflow, name) end
end

---The panes that are shown, with those that the flags ask for.
---@param shown string[]?
---@param workflow eddyline.Workflow
---@param given table
---@return string[]
function show.panes(shown, workflow, given)
  local panes = flags.join(shown or {}, {})
  for _, name in ipairs(given.pane or {}) do
    panes[#panes + 1] = not value.find(panes, name) and name or nil
  end
  return flags.as_usage(layout.check, { panes = panes }, workflow.name).panes
end

---@param report table
---@param name string
function show.write_report(report, name)
  local text = json.encode(report, true) .. "\n"
  if name == "-" then io.write(text) else native.files.write(name, text) end
end

---@param scene eddyline.Scene
---@param given table
function show.deliver(scene, given)
  if not given.output and not given.report then return scene:show() end
  for _, name in ipairs(given.output or {}) do scene:export(name) end
  if given.report then show.write_report(scene:report(), given.report) end
end

---@param workflow eddyline.Workflow
---@return eddyline.Verb
function show.verb(workflow)
  return {
    usage = workflow.name .. " FIELD... [--PARAMETER VALUE]...",
    help = workflow.help,
    flags = flags.join(show.flags, show.compare_flags(workflow.params), fields.flags_beside(workflow.params),
      fields.with_dates(workflow.params)),
    run = function(given, operands)
      show.check_formats(workflow, given)
      show.check_outputs(given, flags.join(operands, given.script or {}))
      show.warm_up(given)
      local start = native.clock()
      local field = fields.open(operands, given, workflow.params)
      field_module.prepare(field)
      local compared = show.compared(given, workflow.params)
      flags.as_usage(comparison.new, compared)
      local opened = native.clock()
      given.time = fields.time(field, given.time)
      local scene = Scene.new { workflow = workflow.name, field = field, size = given.size, dpi = given.dpi,
        font_size = given.font_size, compare = compared.compare, difference = compared.difference, grid = compared.grid,
        layout = { panes = show.panes(workflow.layout.panes, workflow, given) },
        params = flags.pick(given, workflow.params), layers = given.layer }
      scene.timings.open, scene.timings.defaults = opened - start - (scene.timings.mesh or 0), native.clock() - opened
      flags.tell_of_idle(given, scene)
      if workflow.opening then workflow.opening(scene) end
      show.deliver(scene, given)
    end,
  }
end

return show
