-- Formulas over arrays that a script names itself.
local array = require "eddyline.base.array"
local expression = require "eddyline.base.expression"
local options = require "eddyline.base.options"

local formula = {}

---Raises, with the place, unless the text is a formula. Its names and functions are not looked up.
---@param text string
function formula.check(text) expression.parse(options.check_one({ type = "string" }, text,
  "formula.check: the text")) end

---The value of a formula such as "speed > 2 * sqrt(q)", with the operators and functions of `field:derive`.
---@param text string
---@param look_up fun(name: string): eddyline.Array Gives the array of a name, or raises.
---@return eddyline.Array values One row if the formula has only numbers.
function formula.evaluate(text, look_up)
  local term = expression.parse(options.check_one({ type = "string" }, text, "formula.evaluate: the text"))
  return expression.evaluate(term, function(name)
    if type(name) == "number" then return array { name } end
    return options.check_one({ type = "eddyline.Array" }, look_up(name), "formula.evaluate: the value of " .. name)
  end, {})
end

return formula
