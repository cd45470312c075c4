-- What `eddyline measure` can measure: an entry for each flag.
local array = require "eddyline.base.array"
local charts = require "eddyline.figure.charts"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local flags = require "eddyline.cli.flags"
local ground = require "eddyline.analysis.ground"
local integrals = require "eddyline.analysis.integrals"
local labels = require "eddyline.figure.labels"
local native = require "eddyline.native"
local open_points = require "eddyline.field.open_points"
local options = require "eddyline.base.options"
local profile = require "eddyline.analysis.profile"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"

---What is measured at one time: a number, or a table.
---@class eddyline.Measured
---@field title string Says what was measured, and where.
---@field name? string Of a number's column; by default the flag's.
---@field value? number
---@field unit? string
---@field remark? string Follows the number.
---@field columns? { name: string, unit: string?, values: eddyline.Array }[]
---@field charts? eddyline.LineChart[] Of the table.
---@field trend? eddyline.LineChart With the one curve that stands for the table when steps are compared.
---@field details? table More for the report.
---@field explain? function Posts its notices.

---@class eddyline.MeasureKind
---@field flag table Its declaration.
---@field prepare fun(field: eddyline.Field, wanted: any, given: table): fun(time: number): eddyline.Measured

local MOST_SCALARS_PLOTTED = 5
local SIDES_OF_CIRCLE = 2880 -- its area is then short by under a millionth

---@param text string
---@param name string
---@return number[]
local function numbers_in(text, name)
  local declared = { type = "numbers" }
  return flags.as_usage(options.check_one, declared, options.parse(declared, text), name)
end

---Words such as normal=1,0,0.
---@param text string
---@param keys string[]
---@param name string
---@return table<string, number[]>
local function named_numbers(text, keys, name)
  local found = {}
  for word in text:gmatch("%S+") do
    local key, numbers = word:match("^([^=]*)=(.*)$")
    if not value.find(keys, key) then
      flags.misuse("%s has no key %s; %s", name, value.show(key or word), errors.hint(key or word, keys))
    end
    found[key] = numbers_in(numbers, name .. ": " .. key)
  end
  return found
end

---@param numbers number[]
---@param width integer
---@return number[][]
local function in_rows(numbers, width)
  local rows = {}
  for first = 1, #numbers, width do rows[#rows + 1] = { table.unpack(numbers, first, first + width - 1) } end
  return rows
end

---@param field eddyline.Field
---@param numbers number[]
---@return number[][]? pair Two vectors, if the numbers are as many as that takes.
local function two_vectors(field, numbers)
  local fits = #numbers == 6 or #numbers == 4 and field_module.info(field).flat_axis
  return fits and in_rows(numbers, #numbers // 2) or nil
end

---@param field eddyline.Field
---@param found eddyline.Profile
---@param scalars string[]
---@param distance_unit string?
---@return table[]
local function profile_columns(field, found, scalars, distance_unit)
  local info = field:info()
  local units, columns = info.units, { { name = "distance", unit = distance_unit, values = found.distance } }
  for axis = 1, 3 do
    columns[1 + axis] = { name = ("xyz"):sub(axis, axis), unit = units.axes[axis] ~= "" and units.axes[axis] or nil,
      values = found.position:column(axis) }
  end
  for axis, name in ipairs(found.velocity and { "u", "v", "w", "speed" } or {}) do
    columns[4 + axis] =
      { name = name, unit = units.velocity,
        values = axis <= 3 and found.velocity:column(axis) or found.velocity:norm() }
  end
  local taken = value.map(columns, function(column) return column.name end)
  for _, name in ipairs(scalars) do
    columns[#columns + 1] = { name = value.find(taken, name) and name .. " (scalar)" or name,
      unit = units.scalars[name] or units.components[name], values = found[profile.key(name)] }
  end
  return columns
end

---@type eddyline.MeasureKind
local line = {
  flag = { "line", type = "numbers", meta = "X,Y,Z,X,Y,Z",
    help = "the profile between two points; in 2D, X,Y,X,Y will do" },
  prepare = function(field, numbers, given)
    local ends = two_vectors(field, numbers) or {}
    if #ends == 0 then flags.misuse("--line needs two points, X,Y,Z,X,Y,Z; in 2D, X,Y,X,Y will do") end
    local from, to = integrals.vector(field, ends[1], "--line"), integrals.vector(field, ends[2], "--line")
    local scalars, unit = given.scalar or field_module.info(field).scalars, ground.of_line(ground.of(field), from, to)
    return function(time)
      local found =
        field:profile { from = from, to = to, count = given.count, scalars = scalars, time = time, explain = false }
      local outside, plotted = integrals.along(field, array { from, to }, time).outside, {}
      for _, name in ipairs(scalars) do
        local values = found[profile.key(name)]
        local range = values:summary()
        local is_telling = range.count > 0 and range.min < range.max or not found.velocity
        if given.scalar or is_telling and #plotted < MOST_SCALARS_PLOTTED then
          plotted[#plotted + 1] = { title = labels.quantity(field, name), values = values }
        end
      end
      local x_title, x = charts.distances(field, found)
      local lead = (given.scalar or not found.velocity) and plotted[1]
        or { title = labels.quantity(field, "speed"), values = found.velocity:norm() }
      return {
        title = ("profile from %s to %s"):format(charts.place(field, from), charts.place(field, to)),
        columns = profile_columns(field, found, scalars, unit), charts = charts.of_profile(field, found, plotted),
        trend = { curves = { { x = x, y = lead.values } }, x_title = x_title, y_title = lead.title },
        details = { from = from, to = to, outside = outside },
        explain = function() integrals.tell_of_outside(field, "line", outside, "has no values") end,
      }
    end
  end,
}

---@param number number
---@param unit string?
---@return string
local function amount(number, unit) return ("%.6g%s"):format(number, unit and " " .. unit or "") end

---@param field eddyline.Field
---@param text string
---@return eddyline.FluxOptions
local function parse_flux(field, text)
  if text:find("=") then return named_numbers(text, { "normal", "through", "from", "to" }, "--flux") end
  if not text:find("^[-+.%d][^,]*,") then return { patch = text } end
  local numbers = numbers_in(text, "--flux")
  local pair = two_vectors(field, numbers)
  return pair and { normal = pair[1], through = pair[2] } or { normal = numbers }
end

---@param field eddyline.Field
---@param wanted eddyline.FluxOptions
---@return string
local function flux_title(field, wanted)
  local function place(point) return charts.place(field, integrals.vector(field, point, "--flux")) end
  if wanted.patch then return "flux out through " .. wanted.patch end
  if wanted.from then return ("flux across the line from %s to %s"):format(place(wanted.from), place(wanted.to)) end
  return ("flux along %s through %s"):format(place(wanted.normal),
    place(wanted.through or vec.center(field_module.info(field).bounds)))
end

---@type eddyline.MeasureKind
local flux = {
  flag = { "flux", type = "string", repeats = true, meta = "NAME|PLANE",
    help = 'the flux out through a side such as xmin, through a plane "normal=1,0,0 through=2,0,0", or in 2D across '
      .. 'a line "from=0,0 to=0,1"; may be repeated' },
  prepare = function(field, text)
    local wanted = parse_flux(field, text)
    local extent = field_module.info(field).flat_axis and "length" or "area"
    return function(time)
      local found = integrals.flux(field, value.merge(wanted, { time = time }))
      local mean = found.extent > 0 and not ground.of(field).level_unit
        and found.value / found.extent or nil
      return {
        title = flux_title(field, wanted), name = wanted.patch and "flux " .. wanted.patch, value = found.value,
        unit = found.unit, details = value.merge(wanted, { [extent] = found.extent }),
        remark = ("%s %s"):format(extent, amount(found.extent, found.extent_unit))
          .. (mean and ", mean normal velocity " .. amount(mean, ground.of(field).speed_unit) or ""),
        explain = function() integrals.explain_flux(field, found) end,
      }
    end
  end,
}

---A circle, anticlockwise about its normal.
---@param field eddyline.Field
---@param text string
---@return number[][] points
---@return string title
local function circle(field, text)
  local given, flat =
    named_numbers(text, { "center", "radius", "normal" }, "--circulation"), field_module.info(field).flat_axis
  local radius = given.radius and #given.radius == 1 and given.radius[1] or 0
  if not given.center or radius <= 0 then
    flags.misuse("--circulation: a circle needs a center, and a radius above 0")
  end
  local center = integrals.vector(field, given.center, "--circulation: center")
  local normal =
    options.check_one({ type = "numbers", length = 3 }, given.normal or vec.axis(flat or 3), "--circulation: normal")
  if vec.length(normal) == 0 then flags.misuse("--circulation: the normal has no length") end
  normal = vec.unit(normal)
  local spoke, points =
    vec.scale(vec.unit(vec.cross(normal, vec.axis(math.abs(normal[1]) < 0.6 and 1 or 2))), radius), {}
  for i = 1, SIDES_OF_CIRCLE do
    points[i] = vec.add(center, vec.rotate(spoke, normal, 2 * math.pi * i / SIDES_OF_CIRCLE))
  end
  return points, ("circulation around the circle of radius %.6g about %s"):format(radius, charts.place(field, center))
end

---In 2D, numbers without spaces between the points are rows of three only if these all lie in the field's plane.
---@param field eddyline.Field
---@param text string
---@return number[][]
local function listed_points(field, text)
  local points = {}
  for word in text:gsub(",%s+", ","):gmatch("[^%s;]+") do points[#points + 1] = numbers_in(word, "--circulation") end
  if #points ~= 1 then return points end
  local numbers, flat = points[1], field_module.info(field).flat_axis
  local in_threes = #numbers % 3 == 0 and #numbers >= 9
  for i = flat or 1, flat and #numbers or 0, 3 do in_threes = in_threes and numbers[i] == numbers[flat] end
  return in_rows(numbers, flat and not in_threes and 2 or 3)
end

---@type eddyline.MeasureKind
local circulation = {
  flag = { "circulation", type = "string", repeats = true, meta = "CURVE",
    help = 'the circulation around points "X,Y,Z X,Y,Z ...", those of a .csv or .vtp file, or a circle '
      .. '"center=0,0,0 radius=1 normal=0,0,1"; may be repeated' },
  prepare = function(field, text)
    local points, title
    if native.files.kind(text) or not text:find("[,=]") then
      points = open_points(text, { field = field })
    elseif text:find("=") then
      points, title = circle(field, text)
    else
      points = listed_points(field, text)
    end
    return function(time)
      local found = integrals.circulation(field, points, time)
      return {
        title = title or ("circulation around %d points"):format(#points), value = found.value, unit = found.unit,
        remark = "length " .. amount(found.extent, found.extent_unit),
        details = { length = found.extent, outside = found.outside },
        explain = function() integrals.explain_circulation(field, found) end,
      }
    end
  end,
}

---@type eddyline.MeasureKind[]
return { line, flux, circulation }
