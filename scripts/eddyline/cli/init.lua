-- The command line. Exit status: 0 done, 1 bad input or failure, 2 wrong usage.
local ed = require "eddyline"
local errors = require "eddyline.base.errors"
local flags = require "eddyline.cli.flags"
local native = require "eddyline.native"
local load = require "eddyline.scene.load"
local notice = require "eddyline.base.notice"
local quota = require "eddyline.base.quota"
local script = require "eddyline.base.script"
local team = require "eddyline.field.team"
local value = require "eddyline.base.value"
local verbs = require "eddyline.cli.verbs"

local cli = {}

local function print_overview()
  print("Eddyline opens a vector field and shows what matters in it.\n\nUsage:")
  print(("  eddyline %-42s %s"):format("[FIELD]", "explore a field in a window; without one, the gallery"))
  for _, name in ipairs(verbs.names()) do
    print(("  eddyline %-42s %s"):format(verbs.find(name).usage, verbs.find(name).help))
  end
  print(("  eddyline %-42s %s"):format("COMMAND --help | --version", "a command's flags; the version"))
  print("\nA FIELD is a file, several files that make one field, or a built-in flow (@abc:200 sets its resolution):")
  for _, flow in ipairs(native.builtins) do print(("  @%-22s %s"):format(flow.name, flow.summary)) end
end

---The operands, if all the flags are the gallery's.
---@param words string[]
---@return string[]?
local function operands_beside_gallery_flags(words)
  local declarations = flags.join(verbs.find("gallery").flags, verbs.common_flags)
  local parsed, _, operands = pcall(flags.parse, words, declarations, true)
  return parsed and operands or nil
end

---A first word that is no command is a field, unless it is more likely a mistyped command.
---@param words string[]
---@return string verb
local function take_verb(words)
  local first = words[1]
  if value.find(verbs.names(), first) then return table.remove(words, 1) end
  local operands = (not first or first:find("^%-.")) and operands_beside_gallery_flags(words)
  if operands and not operands[1] then return "gallery" end
  first = operands and operands[1] or first
  if not operands and first:find("^%a+$") and not io.open(first) then
    flags.misuse('there is no command or file "%s"; %s', first, errors.hint(first, verbs.names()))
  end
  return load.recognizes(first) and "open" or "view"
end

---@param verb eddyline.Verb
---@param words string[]
---@return table given
---@return string[] operands
local function parse(verb, words)
  local declarations, own = flags.join(verb.flags, verbs.common_flags), #words
  if verb.flags_first then
    own = 0
    while (words[own + 1] or ""):find("^%-.") do own = own + (words[own + 1]:find("=") and 1 or 2) end
  end
  local given, operands = flags.parse(table.move(words, 1, math.min(own, #words), 1, {}), declarations)
  return given, table.move(words, own + 1, #words, #operands + 1, operands)
end

---Scripts come before the flags are read, since they may define the workflow and its flags.
---@param words string[]
local function load_scripts(words)
  script.load_config()
  for i, word in ipairs(words) do
    if word == "--" then break end
    local name = word == "--script" and words[i + 1] or word:match("^%-%-script=(.*)")
    if name then script.include(name) end
  end
end

---@param words string[] With the program at index 0.
local function dispatch(words)
  if words[1] == "--version" then return print("eddyline " .. ed.version) end
  if words[1] == "--complete" then return require("eddyline.cli.complete")(table.move(words, 2, #words, 1, {})) end
  if words[1] ~= "run" and words[1] ~= "info" then load_scripts(words) end
  if words[1] == "--help" or words[1] == "-h" or words[1] == "help" then return print_overview() end
  local verb = verbs.find(take_verb(words))
  if verb.more_flags then verb = value.merge(verb, { flags = flags.join(verb.flags, verb.more_flags(words)) }) end
  local given, operands = parse(verb, words)
  if given.help then
    io.write("Usage: eddyline ", verb.usage, "\n\n", verb.help:gsub("^%l", string.upper) .. ".\n")
    return io.write(flags.help("Flags:", flags.join(verb.flags, verbs.common_flags)))
  end
  if (given.threads or 0) > 0 then native.limit_gl_threads(given.threads) end
  if verb.shared then -- ranks on unlike machines may differ in what they compute on
    team.join { verb.usage, value.merge(given, { threads = false, backend = false }), operands }
  end
  ed.memory(given.memory)
  quota.lifted = given.unlimited
  if given.backend then ed.backend(given.backend) end
  ed.threads(given.threads)
  verb.run(given, operands, words[0])
end

---@param words string[]
---@return integer status
function cli.main(words)
  local ok, problem = xpcall(dispatch, function(raised)
    return type(raised) == "table" and rawget(raised, "usage") and raised or errors.locate(raised)
  end, words)
  local _ <close> = value.defer(team.leave)
  if ok or team.rank > 0 then return 0 end -- the first rank speaks for all
  io.stdout:flush()
  notice.write(type(problem) == "table" and problem.usage or problem)
  return type(problem) == "table" and 2 or 1
end

return cli
