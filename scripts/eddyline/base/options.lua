-- Declarations of named values, and checks against them. One declaration serves an options table, a
-- workflow's parameter, its flag and its help.
local errors = require "eddyline.base.errors"
local value = require "eddyline.base.value"

---@class eddyline.Declaration
---@field [1] string The name.
---@field type "integer"|"number"|"boolean"|"string"|"choice"|"numbers"|"list"|"table"|"function"|"any"|string
---@field help? string
---@field default? any For a parameter, also a function of the field and the earlier parameters.
---@field before? any For a parameter added later: its value in scenes that were saved without it.
---@field required? boolean
---@field min? number
---@field max? number
---@field above? number A lower limit that is itself too low.
---@field nonzero? boolean Its numbers may not be 0.
---@field choices? string[]|fun(field: eddyline.Field): string[]
---@field accepts? fun(given: any) Of a choice: it also takes any other value for which this does not raise.
---@field suggestions? fun(field: eddyline.Field): string[] What a text might be, for the panel to offer.
---@field length? integer Of a list of numbers.
---@field auto? boolean Also takes "auto".
---@field follows? string[] Parameters on which its default depends.
---@field yields_to? string[] Of a layer: giving one of these a value returns it to its default.
---@field placed? boolean It is tied to the data, as a position is, and means nothing in another box.
---@field group? string Its heading in the panel; by default that of the one before.
---@field slider? number[] The ends of its slider, if not min and max. With `log`, it is logarithmic.
---@field log? boolean
---@field when? fun(field: eddyline.Field, params: table): boolean Whether the panel shows it.
---@field only_with? string The flag that makes `when` true, to tell a user who gives this one without it.
---@field check? fun(given: any, field: eddyline.Field) For a parameter: raises if the value will not do.
---@field name_function? fun(given: function): string What a parameter stores in place of a function.
---@field needs? fun(given: any): table<string, string|false> The owner of each definition that it names, so that a
---stored scene can tell which scripts it needs.
---@field paths? boolean A list of files, which a stored scene names from its own place.
---@field into? string For a flag: it adds `item` of its value to the list of this name, which several flags share.
---@field item? fun(given: any): any
---@field meta? string What stands for its value in --help.

local options = {}

---@param declared eddyline.Declaration
---@param x any
---@return boolean
local function in_range(declared, x)
  if type(x) ~= "number" or x ~= x or (math.abs(x) == math.huge and declared.max ~= x) then return false end
  if declared.nonzero and x == 0 then return false end
  return x >= (declared.min or x) and x <= (declared.max or x) and (not declared.above or x > declared.above)
end

---@param declared eddyline.Declaration
---@return string
local function describe_range(declared)
  local min, max = declared.min, declared.max ~= math.huge and declared.max
  if min and max then return (" from %s to %s"):format(value.show(min), value.show(max)) end
  local low = min and " of at least " .. value.show(min) or declared.above and " above " .. value.show(declared.above)
  return (low or "") .. (max and " up to " .. value.show(max) or "")
end

---For each type: the value in its normal form, or nil; and what it must be.
---@type table<string, fun(declared: eddyline.Declaration, x: any): any, string>
local types = {
  number = function(declared, x) return in_range(declared, x) and x or nil, "a number" .. describe_range(declared) end,
  integer = function(declared, x)
    return in_range(declared, x) and math.tointeger(x) or nil, "a whole number" .. describe_range(declared)
  end,
  numbers = function(declared, x)
    local fits = type(x) == "table" and #x == (declared.length or #x) and (#x > 0 or next(x) == nil)
    for i = 1, fits and #x or 0 do fits = fits and in_range(declared, x[i]) end
    local count = declared.length and declared.length .. " " or ""
    return fits and table.move(x, 1, #x, 1, {}) or nil,
      "a list of " .. count .. "numbers" .. describe_range(declared) .. (declared.nonzero and ", none of them 0" or "")
  end,
  list = function(_, x) return type(x) == "table" and (#x > 0 or next(x) == nil) and x or nil, "a list" end,
  any = function(_, x) return x, "" end,
}

---Returns `x` in its normal form, or raises an error that starts with `name`.
---@param declared eddyline.Declaration|{ type: string } It needs no name.
---@param x any
---@param name string
---@param field? eddyline.Field For choices that depend on it.
---@return any
function options.check_one(declared, x, name, field)
  if declared.auto and x == "auto" then return x end
  if declared.type == "choice" then
    local choices = declared.choices
    if type(choices) == "function" then
      if not field then return x end
      choices = choices(field)
    end
    if not value.find(choices, x) and declared.accepts then
      local accepted, problem = pcall(declared.accepts, x)
      if not accepted then errors.raise("%s: %s", name, problem) end
    elseif not value.find(choices, x) then
      errors.raise("%s cannot be %s; %s", name, value.show(x), errors.hint(x, choices))
    end
    return x
  end
  local normal, wanted = nil, declared.type == "boolean" and "true or false" or "a " .. declared.type
  if types[declared.type] then
    normal, wanted = types[declared.type](declared, x)
  elseif value.type(x) == declared.type then
    normal = x
  end
  if normal == nil then
    errors.raise("%s must be %s%s, not %s", name, wanted, declared.auto and ', or "auto"' or "", value.show(x))
  end
  return normal
end

---@param declarations eddyline.Declaration[]
---@return string[]
function options.names(declarations)
  return value.map(declarations, function(declared) return declared[1] end)
end

---Raises unless `given` is a table whose keys are all declared.
---@param declarations eddyline.Declaration[]
---@param given any
---@param where string
---@param noun? string What a key is called; "option" by default.
function options.check_names(declarations, given, where, noun)
  noun = noun or "option"
  if type(given) ~= "table" then errors.raise("%s: the %ss must be a table, not %s", where, noun, value.show(given)) end
  local names = options.names(declarations)
  for _, key in ipairs(value.keys(given)) do
    if not value.find(names, key) then
      errors.raise("%s: unknown %s %s; %s", where, noun, value.show(key), errors.hint(key, names))
    end
  end
end

---A checked copy of `given`, with defaults filled in.
---@param declarations eddyline.Declaration[]
---@param given table?
---@param where string
---@param noun? string
---@return table
function options.check(declarations, given, where, noun)
  if given == nil then given = {} end
  options.check_names(declarations, given, where, noun)
  local checked = {}
  for _, declared in ipairs(declarations) do
    local name = declared[1]
    if given[name] ~= nil then
      checked[name] = options.check_one(declared, given[name], where .. ": " .. name)
    elseif declared.required then
      errors.raise("%s: %s is missing", where, name)
    else
      checked[name] = declared.default
    end
  end
  return checked
end

local switches = { ["true"] = true, yes = true, on = true, ["1"] = true }
for _, word in ipairs { "false", "no", "off", "0" } do switches[word] = false end

---What typed text means for a declaration. Text that means nothing comes back as it is, to fail the check.
---@param declared eddyline.Declaration
---@param text string
---@return any
function options.parse(declared, text)
  if declared.type == "number" or declared.type == "integer" then
    return tonumber(text) or text == "inf" and math.huge or text
  elseif declared.type == "boolean" and switches[text:lower()] ~= nil then
    return switches[text:lower()]
  elseif declared.paths then
    return { text ~= "" and text or nil }
  elseif declared.type == "numbers" and text ~= "auto" then
    local numbers = {}
    for word in text:gmatch("[^,%s]+") do numbers[#numbers + 1] = tonumber(word) or word end
    return numbers
  end
  return text
end

return options
