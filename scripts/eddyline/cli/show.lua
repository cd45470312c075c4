-- eddyline WORKFLOW: a scene from the command line, shown or written.
local Scene = require "eddyline.scene"
local export = require "eddyline.export"
local fields = require "eddyline.cli.fields"
local flags = require "eddyline.cli.flags"
local json = require "eddyline.json"
local native = require "eddyline.native"

local show = {}

---@param text string
---@return (integer|string)[]|string
local function parse_size(text)
  local width, height = text:match("^(%d+)[xX](%d+)$")
  return width and { tonumber(width), tonumber(height) } or flags.misuse("--size must look like 1280x800, not %s", text)
end

---@type eddyline.Declaration[]
show.flags = {
  { "output", short = "-o", type = "string", repeats = true, meta = "FILE",
    help = "write a file instead of opening a window; the extension says what; may be repeated" },
  { "report", type = "string", meta = "FILE", help = "write results and timings as JSON; - is standard output" },
  { "size", type = "numbers", length = 2, min = 1, max = 16384, parse = parse_size, meta = "WxH",
    help = "of the picture or the window, in pixels (1280x800)" },
}

---Refuses outputs that cannot be written before any work is done, and starts OpenGL if it will be needed.
---@param workflow eddyline.Workflow
---@param given table
function show.prepare(workflow, given)
  local draws = not given.output and not given.report
  for _, path in ipairs(given.output or {}) do
    flags.as_usage(export.writer, workflow, path)
    native.check_writable(path)
    draws = draws or export.needs_gl(path)
  end
  if given.report and given.report ~= "-" then native.check_writable(given.report) end
  if draws then native.warm_up() end
end

---@param scene eddyline.Scene
---@param given table
function show.deliver(scene, given)
  if not given.output and not given.report then return scene:show() end
  for _, path in ipairs(given.output or {}) do scene:export(path) end
  if not given.report then return end
  local text = json.encode(scene:report(), true) .. "\n"
  if given.report == "-" then io.write(text) else native.write_file(given.report, text) end
end

---@param workflow eddyline.Workflow
---@return eddyline.Verb
function show.verb(workflow)
  return {
    usage = workflow.name .. " FIELD... [--PARAMETER VALUE]...",
    help = workflow.help,
    flags = flags.join(show.flags, fields.flags, workflow.params),
    run = function(given, operands)
      show.prepare(workflow, given)
      local start = native.clock()
      local field = fields.open(operands, given)
      local opened = native.clock()
      local scene = Scene.new { workflow = workflow.name, field = field, size = given.size,
        params = flags.pick(given, workflow.params) }
      scene.timings.open, scene.timings.defaults = opened - start, native.clock() - opened
      show.deliver(scene, given)
    end,
  }
end

return show
