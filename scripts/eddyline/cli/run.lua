-- eddyline run
local errors = require "eddyline.errors"
local flags = require "eddyline.cli.flags"

---@type eddyline.Verb
return {
  usage = "run SCRIPT.lua [ARG]...",
  help = "run a Lua script; - reads it from standard input",
  flags = {},
  flags_first = true,
  run = function(_, operands, program)
    local script = table.remove(operands, 1) or flags.misuse("a script is missing")
    local chunk, problem = loadfile(script ~= "-" and script or nil, "t")
    if not chunk then errors.raise("%s", problem) end
    _G.arg = table.move(operands, 1, #operands, 1, { [0] = script, [-1] = program })
    chunk(table.unpack(operands))
  end,
}
