-- Recipes: the steps that make one field from another, as plain data. A step is a table with one key, such as
-- { smooth = { cells = 2 } }. A new kind of step needs a method that ends in `derived.adopt`, and a row in METHODS.
local derived = require "eddyline.field.recipes.derived"
local errors = require "eddyline.base.errors"
local json = require "eddyline.base.json"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

require "eddyline.field.recipes.calibrate"
require "eddyline.field.recipes.mean"
require "eddyline.field.recipes.minus"
require "eddyline.field.recipes.section"
require "eddyline.field.recipes.symmetry"

---@alias eddyline.Recipe table<string, any>[]

local recipes = { has_made = derived.is_derived }

local MOST_STEPS = 32 -- with those of the fields that are subtracted
local MOST_COPYINGS = 4 -- each reads six covariances for one, so the work grows faster than the memory

---The methods of a field that a step may name.
local METHODS = { "level", "mean", "minus", "mirror", "resample", "revolve", "scaled", "section", "smooth" }

---@param step table
---@return table? source What opens the field that the step subtracts, if it has one.
local function other_source(step)
  return type(step.minus) == "table" and step.minus.files ~= nil and step.minus or nil
end

---@param recipe any
---@param before integer How many steps have been met already.
---@return integer count
local function check_steps(recipe, before)
  local count, copyings = before, 0
  for i, step in ipairs(options.check_one({ type = "list" }, recipe, "recipe")) do
    local names = type(step) == "table" and value.keys(step) or {}
    if #names ~= 1 then
      errors.raise('recipe: step %d must have one key, as {"smooth": {"cells": 2}} has, not %s', i, value.show(step))
    end
    options.check_one({ type = "choice", choices = METHODS }, names[1], "recipe: step " .. i)
    count = count + 1
    if count > MOST_STEPS then errors.raise("a recipe is limited to %d steps", MOST_STEPS) end
    if step.mirror or step.revolve then copyings = copyings + 1 end
    if copyings > MOST_COPYINGS then errors.raise("a recipe is limited to %d of mirror and revolve", MOST_COPYINGS) end
    local other = other_source(step)
    if other then
      for _, file in ipairs(options.check_one({ type = "list" }, other.files, "minus: files")) do
        options.check_one({ type = "string" }, file, "minus: a file's name")
      end
      count = check_steps(other.recipe or {}, count)
    end
  end
  return count
end

---Raises unless it has the form of a recipe. The methods check their own arguments.
---@param recipe any
function recipes.check(recipe) check_steps(recipe, 0) end

---@param field eddyline.Field
---@param recipe eddyline.Recipe
---@param open fun(files: string[], opts: table): eddyline.Field
---@return eddyline.Field
function recipes.apply(field, recipe, open)
  recipes.check(recipe)
  for _, step in ipairs(recipe) do
    local method, argument = next(step)
    local other = other_source(step)
    if other then
      local opts = value.merge(other)
      opts.files = nil
      argument = open(other.files, opts)
    end
    field = field[method](field, argument)
  end
  return field
end

---A copy, ready for JSON, in which each file has another name.
---@param recipe eddyline.Recipe?
---@param rename fun(file: string): string It is not given built-in flows.
---@return eddyline.Recipe?
function recipes.with_paths(recipe, rename)
  if recipe == nil then return nil end
  recipes.check(recipe)
  return value.map(recipe, function(step)
    local method, argument = next(step)
    local other = other_source(step)
    if other then
      local files = value.map(other.files, function(file) return file:find("^@") and file or rename(file) end)
      argument = value.merge(other, { files = files, recipe = recipes.with_paths(other.recipe, rename) })
    end
    local has_keys = type(argument) == "table" and #argument == 0
    return { [method] = has_keys and json.object(value.merge(argument), { "files" }) or argument }
  end)
end

---@param source table? What opens a field.
---@return string[] files Its own, and those that its recipe names.
function recipes.files(source)
  local files = {}
  for _, file in ipairs(source and source.files or {}) do files[#files + 1] = not file:find("^@") and file or nil end
  recipes.with_paths(source and source.recipe, function(file)
    files[#files + 1] = file
    return file
  end)
  return files
end

---A stored recipe with the steps that flags give: each replaces the next stored step of its kind, or comes last.
---@param stored eddyline.Recipe?
---@param given eddyline.Recipe?
---@return eddyline.Recipe?
function recipes.amend(stored, given)
  local recipe, is_new = value.merge(stored), {}
  for _, step in ipairs(given or {}) do
    local place = 1
    while recipe[place] and (is_new[place] or next(recipe[place]) ~= next(step)) do place = place + 1 end
    recipe[place], is_new[place] = step, true
  end
  return recipe[1] and recipe or nil
end

return recipes
