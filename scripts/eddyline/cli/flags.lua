-- Command-line flags, from declarations: `max_steps` is --max-steps.
local errors = require "eddyline.base.errors"
local notice = require "eddyline.base.notice"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

local flags = {}

---Raises an error that ends the program with the status for wrong usage.
---@param format string
---@param ... any
function flags.misuse(format, ...) error({ usage = format:format(...) }, 0) end

---Calls `check`, and reports its failure as wrong usage.
---@param check function
---@return any
function flags.as_usage(check, ...)
  local ok, result = pcall(check, ...)
  if not ok then flags.misuse("%s", result) end
  return result
end

---@param declared eddyline.Declaration
---@return string
function flags.name(declared) return "--" .. declared[1]:gsub("_", "-") end

---@param word string
---@param declarations eddyline.Declaration[]
---@return eddyline.Declaration
---@return string? value If the word holds one.
local function find_flag(word, declarations)
  local name, attached = word:match("^(%-%-[^=]+)=(.*)")
  name = (name or word):gsub("_", "-")
  for _, declared in ipairs(declarations) do
    if name == flags.name(declared) or name == declared.short then return declared, attached end
  end
  for _, declared in ipairs(declarations) do
    if declared.type == "boolean" and word:gsub("^%-%-no%-", "--") == flags.name(declared) then
      return declared, "false"
    end
  end
  flags.misuse("unknown flag %s; %s", name, errors.hint(name, value.map(declarations, flags.name)))
end

---@param words string[]
---@param declarations eddyline.Declaration[] One with `repeats` collects a list; `parse` reads its text.
---@param quiet? boolean Says nothing of a flag that is given twice.
---@return table given By name; without defaults.
---@return string[] operands
function flags.parse(words, declarations, quiet)
  local given, operands, i = {}, {}, 0
  while i < #words do
    i = i + 1
    local word = words[i]
    if word == "--" then return given, table.move(words, i + 1, #words, #operands + 1, operands) end
    if word:find("^%-.") then
      local declared, text = find_flag(word, declarations)
      local switch = declared.type == "boolean" and type(options.parse(declared, words[i + 1] or "")) ~= "boolean"
      if not text and not switch then i, text = i + 1, words[i + 1] or flags.misuse("%s needs a value", word) end
      local parsed = declared.parse and declared.parse(text) or options.parse(declared, text or "true")
      parsed = flags.as_usage(options.check_one, declared, parsed, flags.name(declared))
      if declared.into then
        local list = given[declared.into] or {}
        list[#list + 1] = declared.item(parsed)
        given[declared.into], parsed = list, nil
      elseif declared.repeats or declared.paths then
        parsed = table.move(declared.paths and parsed or { parsed }, 1, 1, #(given[declared[1]] or {}) + 1,
          given[declared[1]] or {})
      elseif given[declared[1]] ~= nil and not value.equal(given[declared[1]], parsed) and not quiet then
        notice.post(("%s takes one value, so %s replaces %s"):format(flags.name(declared), value.show(parsed),
          value.show(given[declared[1]])))
      end
      given[declared[1]] = parsed
    else
      operands[#operands + 1] = word
    end
  end
  return given, operands
end

---The entries of `given` that the declarations name.
---@param given table
---@param declarations eddyline.Declaration[]
---@return table
function flags.pick(given, declarations)
  local picked = {}
  for _, declared in ipairs(declarations) do
    local name = declared.into or declared[1]
    picked[name] = given[name]
  end
  return picked
end

---Posts a notice for each given flag that does nothing for lack of another.
---@param given table
---@param scene eddyline.Scene
function flags.tell_of_idle(given, scene)
  for _, declared in ipairs(scene.workflow.params) do
    if declared.only_with and given[declared[1]] ~= nil and not declared.when(scene.field, scene.params) then
      notice.post(("%s has no effect without %s"):format(flags.name(declared), declared.only_with))
    end
  end
end

---@param ... eddyline.Declaration[]
---@return eddyline.Declaration[]
function flags.join(...)
  local all = {}
  for _, list in ipairs { ... } do table.move(list, 1, #list, #all + 1, all) end
  return all
end

---@param declared eddyline.Declaration
---@return string
local function placeholder(declared)
  if declared.meta then return " " .. declared.meta end
  if type(declared.choices) == "table" then return " " .. table.concat(declared.choices, "|") end
  return ({ boolean = "", integer = " N", number = " X", string = " TEXT", numbers = " X,..." })[declared.type]
    or " NAME"
end

---@param heading string
---@param declarations eddyline.Declaration[]
---@param spell? fun(declared: eddyline.Declaration): string Gives names as keys, and not as flags.
---@return string
function flags.help(heading, declarations, spell)
  local rows, indent = { "", heading }, (" "):rep(28)
  for _, declared in ipairs(declarations) do
    local name, default = (spell or flags.name)(declared), declared.default
    if declared.type == "boolean" and default ~= nil then name = name:gsub("^%-%-", "--[no-]") end
    name = "  " .. (declared.short and declared.short .. ", " or "") .. name .. placeholder(declared)
    local text = (declared.help or ""):gsub("`", "")
    if default ~= nil and default ~= "" and type(default) ~= "function" then
      text = ("%s (%s)"):format(text, type(default) == "string" and default or value.show(default))
    end
    if #name >= #indent then rows[#rows + 1], name = name, "" end
    local row = name .. indent:sub(#name + 1)
    for word in text:gmatch("%S+") do
      if #row + #word >= 100 then rows[#rows + 1], row = row, indent end
      row = row .. " " .. word
    end
    rows[#rows + 1] = row
  end
  return table.concat(rows, "\n") .. "\n"
end

return flags
