-- eddyline run
local errors = require "eddyline.base.errors"
local flags = require "eddyline.cli.flags"
local script = require "eddyline.base.script"

---@type eddyline.Verb
return {
  usage = "run SCRIPT.lua [ARG]...",
  help = "run a Lua script; - reads it from standard input",
  flags = {},
  flags_first = true,
  run = function(_, operands, program)
    local name = table.remove(operands, 1) or flags.misuse("a script is missing")
    _G.arg = table.move(operands, 1, #operands, 1, { [0] = name, [-1] = program })
    if name ~= "-" then return script.load(name, table.unpack(operands)) end
    local chunk, problem = loadfile(nil, "t")
    if not chunk then errors.raise("%s", problem) end
    chunk(table.unpack(operands))
  end,
}
