-- Formulas such as "q / speed^2". They are parsed here and never loaded as Lua, so one from a scene can only compute.
local errors = require "eddyline.base.errors"
local value = require "eddyline.base.value"

local expression = {}

local LONGEST, DEEPEST = 1000, 40

---@alias eddyline.Term { number?: number, name?: string, call?: string, [integer]: eddyline.Term }
---@alias eddyline.Token { kind: "number"|"name"|"symbol"|"end", text: string, at: integer }

local BINDING = {
  ["or"] = 1, ["and"] = 2, ["<"] = 4, ["<="] = 4, [">"] = 4, [">="] = 4, ["=="] = 4, ["~="] = 4, ["!="] = 4,
  ["+"] = 5, ["-"] = 5, ["*"] = 6, ["/"] = 6, ["%"] = 6, ["^"] = 8, ["**"] = 8,
}
local PREFIX = { ["not"] = 3, ["-"] = 7, ["+"] = 7 }

---@param text string
---@return eddyline.Token[]
local function split(text)
  local tokens, at = {}, text:match("^%s*()")
  while at <= #text do
    local number = text:match("^%d*%.?%d*[eE][+-]?%d+", at) or text:match("^[%d.]+", at)
    local word, _, quoted = text:match("^[%a_\128-\255][%w_\128-\255]*", at), text:match("^([\"'`])(.-)%1", at)
    local symbol = text:match("^[<>=~!]=", at) or text:match("^%*%*", at) or text:sub(at, at)
    local token = number and tonumber(number) and { kind = "number", text = number }
      or quoted and { kind = "name", text = quoted }
      or { kind = word and not BINDING[word] and word ~= "not" and "name" or "symbol", text = word or symbol }
    token.at, tokens[#tokens + 1] = at, token
    at = text:match("^%s*()", at + #token.text + (quoted and 2 or 0))
  end
  tokens[#tokens + 1] = { kind = "end", text = "", at = at }
  return tokens
end

---@param text string
---@return eddyline.Term
function expression.parse(text)
  if #text > LONGEST then errors.raise("an expression of %d characters is past the limit of %d", #text, LONGEST) end
  local tokens, i = split(text), 1
  local function fail(wanted)
    errors.raise("the expression %s needs %s %s", value.show(text), wanted, tokens[i].kind == "end" and "at its end"
      or ("before %s, at character %d"):format(value.show(tokens[i].text), tokens[i].at))
  end
  local function take(symbol)
    local found = tokens[i].kind == "symbol" and tokens[i].text == symbol
    i = i + (found and 1 or 0)
    return found
  end
  local function parse(binding, depth)
    if depth > DEEPEST then errors.raise("an expression nests deeper than the limit of %d", DEEPEST) end
    local token, term = tokens[i]
    if token.kind == "symbol" and PREFIX[token.text] and take(token.text) then
      term = { call = "prefix " .. token.text, parse(PREFIX[token.text], depth + 1) }
    elseif take "(" then
      term = parse(0, depth + 1)
      if not take ")" then fail '")"' end
    elseif token.kind == "number" or token.kind == "name" then
      i, term = i + 1, token.kind == "name" and { name = token.text } or { number = tonumber(token.text) + 0.0 }
      if term.name and take "(" then
        term = { call = term.name }
        repeat term[#term + 1] = parse(0, depth + 1) until not take ","
        if not take ")" then fail '")"' end
      end
    else
      fail "a number, a name or a bracket"
    end
    while tokens[i].kind == "symbol" and (BINDING[tokens[i].text] or 0) > binding do
      local operator = tokens[i].text
      i = i + 1
      term = { call = operator, term, parse(BINDING[operator] - (BINDING[operator] == 8 and 1 or 0), depth + 1) }
    end
    return term
  end
  local whole = parse(0, 0)
  if tokens[i].kind ~= "end" then fail "an operator" end
  return whole
end

---Every name and function in a term.
---@param term eddyline.Term
---@param found? table<string, true>
---@return table<string, true>
function expression.words(term, found)
  found = found or {}
  found[term.name or term.call or ""] = true
  for _, part in ipairs(term) do expression.words(part, found) end
  return found
end

---A test of invalid values is invalid too, so that masks carry through.
---@param test fun(a: eddyline.Array, b: eddyline.Array): eddyline.Array
---@return fun(a: eddyline.Array, b: eddyline.Array): eddyline.Array
local function masking(test) return function(a, b) return test(a, b) + (a * 0 + b * 0) end end

---@alias eddyline.Operation { [1]: integer, [2]: fun(...: eddyline.Array): eddyline.Array } Its arguments, and itself.

---@type table<string, eddyline.Operation>
local operations = {
  ["+"] = { 2, function(a, b) return a + b end }, ["-"] = { 2, function(a, b) return a - b end },
  ["*"] = { 2, function(a, b) return a * b end }, ["/"] = { 2, function(a, b) return a / b end },
  ["%"] = { 2, function(a, b) return a % b end }, ["^"] = { 2, function(a, b) return a ^ b end },
  ["and"] = { 2, masking(function(a, b) return a:ne(0) * b:ne(0) end) },
  ["or"] = { 2, masking(function(a, b) return a:ne(0):max(b:ne(0)) end) },
  ["prefix not"] = { 1, function(a) return a:eq(0) + a * 0 end },
  ["prefix -"] = { 1, function(a) return -a end }, ["prefix +"] = { 1, function(a) return a end },
  tan = { 1, function(a) return a:sin() / a:cos() end }, log10 = { 1, function(a) return a:log() / math.log(10) end },
  where = { 3, function(test, yes, no) return test:where(yes + test * 0, no) + test * 0 end },
}
operations["**"] = operations["^"]
for name in ("abs sqrt exp log sin cos floor isfinite"):gmatch("%a+") do
  operations[name] = { 1, function(a) return a[name](a) end }
end
for name, method in pairs {
  ["<"] = "lt", ["<="] = "le", [">"] = "gt", [">="] = "ge", ["=="] = "eq", ["~="] = "ne", ["!="] = "ne", min = "min",
  max = "max", atan2 = "atan",
} do
  operations[name] = { 2, masking(function(a, b) return a[method](a, b) end) }
end

---@param term eddyline.Term
---@param look_up fun(name: string|number): eddyline.Array
---@param more table<string, eddyline.Operation>
---@return eddyline.Array
function expression.evaluate(term, look_up, more)
  if not term.call then return look_up(term.name or term.number) end
  local operation = operations[term.call] or more[term.call]
  if not operation then
    local names = {}
    for name in pairs(value.merge(operations, more)) do
      names[name] = name:find("^%w+$") and not BINDING[name] or nil
    end
    errors.raise("there is no function %s; %s", value.show(term.call), errors.hint(term.call, value.keys(names)))
  end
  if #term ~= operation[1] then errors.raise("%s takes %d, not %d arguments", term.call, operation[1], #term) end
  return operation[2](table.unpack(value.map(term, function(part) return expression.evaluate(part, look_up, more) end)))
end

return expression
