-- The commands of the command line: the workflows, and the tools beside them.
local flags = require "eddyline.cli.flags"
local memory = require "eddyline.base.memory"
local show = require "eddyline.cli.show"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

---@class eddyline.Verb
---@field usage string
---@field help string
---@field flags eddyline.Declaration[]
---@field more_flags? fun(words: string[]): eddyline.Declaration[] Those that depend on the operands.
---@field flags_first? boolean Whatever follows the first operand is an operand.
---@field shared? boolean The ranks of an MPI job do it together.
---@field run fun(given: table, operands: string[], program: string)

local verbs = {}

local tools =
  { "open", "figure", "info", "measure", "convert", "batch", "run", "repl", "layers", "gallery", "doctor" }

---@type eddyline.Declaration[]
verbs.common_flags = {
  { "threads", type = "integer", min = 0, max = 256,
    help = "how many to compute on; by default one for each processor" },
  { "backend", type = "choice", choices = { "auto", "cpu", "cuda" }, help = "where to compute (auto)" },
  { "memory", type = "any", meta = "SIZE", help = "the most to take, such as 128M or 8G",
    parse = function(text) return flags.as_usage(memory.parse, text, "--memory") end },
  { "unlimited", type = "boolean", help = "lift the budget of work and memory that a stored scene has" },
  { "help", short = "-h", type = "boolean", help = "show this help" },
}

---@return string[]
function verbs.names() return flags.join(workflow.names(), tools) end

---@param name string
---@return eddyline.Verb
function verbs.find(name)
  return value.find(tools, name) and require("eddyline.cli." .. name) or show.verb(workflow.get(name))
end

return verbs
