-- Prints the manual page, eddyline(1), from the declarations of verbs, flags and parameters. `make install` runs it.
local verbs = require "eddyline.cli.verbs"
local ed = require "eddyline"
local flags = require "eddyline.cli.flags"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local ROFF = { ["\\"] = "\\e", ["-"] = "\\-", ["'"] = "\\(aq", ["^"] = "\\(ha", ["~"] = "\\(ti" }

---Text that roff prints as it is, and may break after a | or a comma.
---@param text string
---@return string
local function escaped(text)
  return (text:gsub("[\\%-'^~]", ROFF):gsub("([|,])(%S)", "%1\\:%2"):gsub("^%.", "\\&.")
    :gsub("[\194-\244][\128-\191]*", function(letter) return ("\\[u%04X]"):format(utf8.codepoint(letter)) end))
end

---@param term string Its first word is bold.
---@param meaning string
local function item(term, meaning)
  print((".TP\n%s\n%s"):format(escaped(term):gsub("^%S+", "\\fB%0\\fR"), escaped(meaning)))
end

---@param text string
local function paragraph(text) print(".PP\n" .. escaped(text)) end

---@param declared eddyline.Declaration
---@return string text Its entry in --help.
local function entry(declared) return flags.help("", { declared }) end

---@param declarations eddyline.Declaration[]
local function list(declarations)
  for _, declared in ipairs(declarations) do
    local term, meaning = entry(declared):match("^%s*(.-)%s%s+(.-)%s*$")
    item(term, (meaning:gsub("%s+", " ")))
  end
end

local workflows, uses = ed.workflow.names(), {}
for _, name in ipairs(workflows) do
  for _, text in ipairs(value.map(verbs.find(name).flags, entry)) do uses[text] = (uses[text] or 0) + 1 end
end

---Splits flags into those that every workflow has, with one meaning and default, and the rest.
---@param declarations eddyline.Declaration[]
---@return eddyline.Declaration[] shared
---@return eddyline.Declaration[] own
local function split(declarations)
  local shared, own = {}, {}
  for _, declared in ipairs(declarations) do
    table.insert(uses[entry(declared)] == #workflows and shared or own, declared)
  end
  return shared, own
end

---@param name string
local function command(name)
  local verb = verbs.find(name)
  local shared, own = split(verb.flags)
  print(".SS " .. escaped("eddyline " .. verb.usage))
  print(escaped(verb.help:gsub("^%l", string.upper) .. "."))
  if shared[1] and not value.find(workflows, name) then
    paragraph(("Of the flags of the workflows, it takes %s."):format(table.concat(value.map(shared, flags.name), ", ")))
  end
  if verb.more_flags then paragraph "It also takes the reader's flags and the parameters of the scene's workflow." end
  list(own)
end

print(('.TH EDDYLINE 1 "" "Eddyline %s" "User Commands"\n.nh\n.ad l'):format(ed.version))
print ".SH NAME\neddyline \\- open a vector field and show what matters in it"

print ".SH SYNOPSIS\n.nf\n\\fBeddyline\\fR [FIELD]"
for _, name in ipairs(verbs.names()) do
  print((escaped(verbs.find(name).usage):gsub("^%S+", "\\fBeddyline %0\\fR")))
end
print "\\fBeddyline\\fR [COMMAND] \\fB\\-\\-help\\fR\n\\fBeddyline \\-\\-version\\fR\n.fi"

print ".SH DESCRIPTION"
print(escaped(("Eddyline visualizes flows. Each workflow (%s) opens a window, or with -o or --report writes files "
  .. "and needs no display."):format(table.concat(workflows, ", "))))
paragraph("A FIELD is a file, several files that make one field, or one of these built-in flows; "
  .. "@abc:200 sets the resolution.")
for _, flow in ipairs(native.builtins) do item("@" .. flow.name, flow.summary) end

print ".SH OPTIONS"
print(escaped "A value follows its flag after a space or =, and -- ends the flags. Defaults are in parentheses.")
print ".SS Flags of every command"
list(verbs.common_flags)
print ".SS Flags of the workflows"
list((split(verbs.find("view").flags)))

print ".SH COMMANDS"
for _, name in ipairs(verbs.names()) do command(name) end

print ".SH EXIT STATUS\n0 when done, 1 for bad input or a failure, and 2 for wrong usage."

print ".SH FILES"
item("~/.config/eddyline/", "Your init.lua and workflows/, which are loaded at the start; follows XDG_CONFIG_HOME.")
item("~/.local/state/eddyline/", "Unsaved work and the history of the console; follows XDG_STATE_HOME.")
item("PREFIX/share/eddyline/", "The scripts, example scenes and the schema of scenes, for PREFIX/bin/eddyline.")

print ".SH EXAMPLES"
item("eddyline view @tornado -o tornado.png", "Write a picture, with no display.")
item("eddyline open tornado.png --field flow.vtk", "Apply that picture's scene to your own data, in a window.")

print ".SH SEE ALSO"
print(escaped "The manual starts at PREFIX/share/doc/eddyline/README.md.")
print(escaped "Its page docs/command-line.md lists the environment variables.")
