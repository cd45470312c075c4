-- eddyline info
local fields = require "eddyline.cli.fields"
local flags = require "eddyline.cli.flags"
local json = require "eddyline.base.json"
local labels = require "eddyline.figure.labels"
local value = require "eddyline.base.value"

---@param field eddyline.Field
---@return string
local function describe(field)
  local info, rows = field:info(), {}
  local function add(label, format, ...) rows[#rows + 1] = value.printable(("%-10s" .. format):format(label, ...)) end
  add("field", "%s", info.name)
  local function after(unit) return unit and " " .. unit or "" end
  add("grid", "%s, %dD, %s nodes%s", info.grid, info.dimensions,
    info.dims and table.concat(info.dims, " x ") or info.nodes, info.cells and (", %d cells"):format(info.cells) or "")
  add("bounds", "%s%s", table.concat(value.map(labels.axes(field), function(title, axis)
    return ("%s %.9g to %.9g"):format(title, info.bounds[2 * axis - 1], info.bounds[2 * axis])
  end), ", "), info.wraps and "; all the way round" or "")
  add("time", info.steps == 1 and "steady" or "%d steps, from %.12g to %.12g%s", info.steps, info.times[1],
    info.times[info.steps], after(info.units.time))
  if info.units.calendar then
    add("dates", info.steps == 1 and "%s" or "%s to %s", labels.time(field, info.times[1]),
      labels.time(field, info.times[info.steps]))
    if not info.units.calendar:find("gregorian") and info.units.calendar ~= "standard" then
      add("calendar", "%s", info.units.calendar)
    end
  end
  if info.level then add("level", "%s", info.level) end
  if info.derived then add("made as", "%s", table.concat(info.derived, "; ")) end
  if field:has_velocity() then
    add("vector", "%s", type(info.vector) == "table" and table.concat(info.vector, ", ") or info.vector)
    add("top speed", "%g%s", info.max_speed, after(info.units.velocity))
  else
    add("vector", "none")
  end
  add("valid", "%.4g%% of the nodes", 100 * info.valid_fraction)
  add("scalars", "%s", #info.scalars > 0 and table.concat(info.scalars, ", ") or "none")
  if #info.components > 0 then add("parts", "%s", table.concat(info.components, ", ")) end
  return table.concat(rows, "\n")
end

---@type eddyline.Verb
return {
  usage = "info FIELD... [--json]",
  help = "describe a field",
  flags = flags.join({ { "json", type = "boolean", help = "print it as JSON" } }, fields.flags),
  run = function(given, operands)
    local field = fields.open(operands, given)
    print(given.json and json.encode(field:info(), true) or describe(field))
  end,
}
