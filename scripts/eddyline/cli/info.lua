-- eddyline info
local fields = require "eddyline.cli.fields"
local flags = require "eddyline.cli.flags"
local json = require "eddyline.json"

---@param info eddyline.FieldInfo
---@return string
local function describe(info)
  local rows = {}
  local function add(label, format, ...) rows[#rows + 1] = ("%-10s" .. format):format(label, ...):gsub("%c", "?") end
  add("field", "%s", info.name)
  add("grid", "%s, %dD, %s nodes", info.grid, info.dimensions, table.concat(info.dims, " x "))
  add("bounds", "x %.9g to %.9g, y %.9g to %.9g, z %.9g to %.9g", table.unpack(info.bounds))
  add("time", info.steps == 1 and "steady" or "%d steps, from %g to %g", info.steps, info.times[1],
    info.times[info.steps])
  add("vector", "%s", type(info.vector) == "table" and table.concat(info.vector, ", ") or info.vector)
  add("top speed", "%g", info.max_speed)
  add("valid", "%.4g%% of the nodes", 100 * info.valid_fraction)
  add("scalars", "%s", #info.scalars > 0 and table.concat(info.scalars, ", ") or "none")
  return table.concat(rows, "\n")
end

---@type eddyline.Verb
return {
  usage = "info FIELD... [--json]",
  help = "describe a field",
  flags = flags.join({ { "json", type = "boolean", help = "print it as JSON" } }, fields.flags),
  run = function(given, operands)
    local info = fields.open(operands, given):info()
    print(given.json and json.encode(info, true) or describe(info))
  end,
}
