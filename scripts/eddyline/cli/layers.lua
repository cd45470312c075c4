-- The flag --layer: a kind, and then KEY=VALUE for each parameter. A value with spaces goes in quotes.
local errors = require "eddyline.base.errors"
local flags = require "eddyline.cli.flags"
local kinds = require "eddyline.scene.layer_kinds"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

local layers = {}

---@param text string
---@param at integer Just after the equals sign.
---@return string value
---@return integer next
local function take_value(text, at)
  local quote = text:match("^['\"]", at)
  if not quote then return text:match("^(%S*)()", at) end
  local quoted, after = text:match("^.([^" .. quote .. "]*)" .. quote .. "()", at)
  if not quoted then errors.raise("--layer: a quote is not closed in %s", value.show(text)) end
  return quoted, after
end

---@param text string
---@return eddyline.LayerSpec
local function parse(text)
  local name, at = text:match("^%s*([^%s=]+)%f[%s\0]%s*()")
  if not name then errors.raise('--layer starts with a kind, as in "slice color_by=T", not %s', value.show(text)) end
  local declarations, spec = kinds.get(name).params or {}, { kind = name }
  while at <= #text do
    local key, start = text:match("^([%w_-]+)=()", at)
    if not key then
      errors.raise("--layer %s: %s is no KEY=VALUE; a value with spaces goes in quotes", name,
        value.show(text:match("%S+", at)))
    end
    local word, after = take_value(text, start)
    key, at = key:gsub("-", "_"), text:match("^%s*()", after)
    if spec[key] ~= nil then errors.raise("--layer %s: %s is given twice", name, key) end
    if key == "id" then
      spec.id = word
    else
      options.check_names(declarations, { [key] = true }, "layer " .. name, "key")
      local declared = declarations[value.find(options.names(declarations), key)]
      spec[key] = options.check_one(declared, options.parse(declared, word), ("layer %s: %s"):format(name, key))
    end
  end
  return spec
end

---@type eddyline.Declaration
layers.flag = {
  "layer", type = "table", repeats = true, meta = '"KIND KEY=VALUE..."',
  parse = function(text) return flags.as_usage(parse, text) end,
  help = "add a layer, such as a slice or an isosurface; may be repeated. eddyline layers lists the kinds",
}

layers.usage = "layers [KIND]..."
layers.help = "list the kinds of layer, or the keys of some"
layers.flags = {}

---@param _ table
---@param operands string[]
function layers.run(_, operands)
  for _, name in ipairs(operands[1] and {} or kinds.names()) do
    print(("  %-12s %s"):format(name, kinds.get(name).help))
  end
  for _, name in ipairs(operands) do
    local kind = flags.as_usage(kinds.get, name)
    io.write(flags.help(("%s: %s"):format(name, kind.help), kind.params, function(declared) return declared[1] end))
  end
end

return layers
