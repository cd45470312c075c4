-- eddyline --complete WORD...: what the last word could become, for the shells' scripts in packaging/completion.
-- It prints "files" if a file's name fits there too and "words" if not; then a line for each word, with a tab and
-- its meaning.
local verbs = require "eddyline.cli.verbs"
local flags = require "eddyline.cli.flags"
local native = require "eddyline.native"
local open = require "eddyline.field.open"
local script = require "eddyline.base.script"
local value = require "eddyline.base.value"

---@alias eddyline.Offer { [1]: string, [2]: string? } A word and its meaning.

---@param word string
---@return eddyline.Offer[] offers
---@return boolean files
local function fields(word)
  if not word:find("^@") then return {}, true end
  return value.map(native.builtins, function(flow) return { "@" .. flow.name, flow.summary } end), false
end

---@param declared eddyline.Declaration
---@param word string
---@return eddyline.Offer[] offers
---@return boolean files
local function values_of(declared, word)
  if declared.meta == "FIELD" then return fields(word) end
  local choices = declared.type == "boolean" and { "true", "false" } or declared.choices or {}
  -- The user's field may take minutes to read, so one with no scalars of its own stands in for it.
  if type(choices) == "function" then choices = choices(open.open { "@abc:4" }) end
  return value.map(flags.join(choices, { declared.auto and "auto" or nil }), function(choice) return { choice } end),
    (declared.meta or ""):find("^FILE") ~= nil
end

---@param declarations eddyline.Declaration[]
---@param word string
---@return eddyline.Offer[]
local function flag_names(declarations, word)
  local offers = {}
  for _, declared in ipairs(declarations) do
    local name = flags.name(declared)
    offers[#offers + 1] = { name, declared.help }
    if declared.short then offers[#offers + 1] = { declared.short, declared.help } end
    if declared.type == "boolean" and declared.default ~= nil and word:find("^%-%-n") then
      offers[#offers + 1] = { "--no-" .. name:sub(3), "switch off: " .. (declared.help or name) }
    end
  end
  return offers
end

---@param declarations eddyline.Declaration[]
---@param word string?
---@return eddyline.Declaration?
local function flag_called(declarations, word)
  for _, declared in ipairs(word and declarations or {}) do
    if word:gsub("_", "-") == flags.name(declared) or word == declared.short then return declared end
  end
end

---@param declarations eddyline.Declaration[]
---@param words string[]
---@return boolean
local function has_operand(declarations, words)
  for i, word in ipairs(words) do
    if not word:find("^%-.") and not flag_called(declarations, words[i - 1]) then return true end
  end
  return false
end

---@param verb eddyline.Verb
---@param before string[] The words between the verb and this one.
---@param word string
---@return eddyline.Offer[] offers
---@return boolean files
local function after_verb(verb, before, word)
  local declarations = flags.join(verb.flags, verb.more_flags and verb.more_flags(before) or {}, verbs.common_flags)
  if not (value.find(before, "--") or verb.flags_first and has_operand(declarations, before)) then
    local pending = flag_called(declarations, before[#before])
    if pending and pending.type ~= "boolean" then return values_of(pending, word) end
    local name, attached = word:match("^(%-%-[^=]+)=(.*)")
    if flag_called(declarations, name) then
      local offers, files = values_of(flag_called(declarations, name), attached)
      return value.map(offers, function(offer) return { name .. "=" .. offer[1], offer[2] } end), files
    end
    if word:find("^%-") then return flag_names(declarations, word), false end
  end
  if verb.usage:find("^%S+ %[?FIELD") then return fields(word) end
  return {}, verb.usage:find("^%S+ %[?%u") ~= nil
end

---@param word string
---@return eddyline.Offer[] offers
---@return boolean files
local function first_word(word)
  if word:find("^%-") then return { { "--help", "list the commands" }, { "--version", "print the version" } }, false end
  local offers, files = fields(word)
  for _, name in ipairs(verbs.names()) do
    if name:sub(1, #word) == word then offers[#offers + 1] = { name, verbs.find(name).help } end
  end
  return offers, files and word ~= ""
end

---@param before string[]
---@param word string
---@return eddyline.Offer[] offers
---@return boolean files
local function offers_for(before, word)
  if not before[1] then return first_word(word) end
  local name = value.find(verbs.names(), before[1]) and table.remove(before, 1)
    or require("eddyline.scene.load").recognizes(before[1]) and "open" or "view"
  return after_verb(verbs.find(name), before, word)
end

---@param words string[] Those after the program's name, up to the cursor.
return function(words)
  script.load_config() -- but no --script: a line that is still being typed must run nothing
  local word = table.remove(words) or ""
  local offers, files = offers_for(words, word)
  print(files and "files" or "words")
  for _, offer in ipairs(offers) do
    if offer[1]:sub(1, #word) == word then print(offer[1], ((offer[2] or ""):gsub("`", ""):gsub("%s+", " "))) end
  end
end
