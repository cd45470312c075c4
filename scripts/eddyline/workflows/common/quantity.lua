-- The quantities that a workflow can colour by, and take isosurfaces of.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"

local labels, value = ed.labels, ed.value

local quantity = {}

local OF_LINES = {
  "direction", "time", "curvature", "torsion", "linear_entropy", "angular_entropy", "mcp_distance", "frechet_distance",
}
local SIGNED = { "vorticity_x", "vorticity_y", "vorticity_z", "divergence", "q", "lambda2", "helicity", "torsion" }

---@param field eddyline.Field
---@param name string
---@return boolean
local function is_own(field, name)
  if name == "speed" or name == "time" or name == "direction" then return false end
  local info = field:info()
  return value.find(info.scalars, name) ~= nil or value.find(info.components, name) ~= nil
end

---@param field eddyline.Field
---@param first string[]
---@param last string[]
---@return string[]
local function listed(field, first, last)
  local info = field:info()
  for _, names in ipairs { info.scalars, ed.derived_names, { "expression" }, last, info.components } do
    for _, name in ipairs(names) do first[#first + 1] = not value.find(first, name) and name or nil end
  end
  return first
end

---@param field eddyline.Field
---@return string[]
function quantity.colors(field) return listed(field, { "speed", "direction", "time" }, OF_LINES) end

---@param field eddyline.Field
---@return string[]
function quantity.levels(field) return listed(field, { "none", "speed" }, {}) end

---Those that need no more parameters.
---@param field eddyline.Field
---@param own? string One of the workflow's.
---@return string[]
function quantity.of_any_line(field, own)
  local names = {}
  for _, name in ipairs(listed(field, { "direction", "speed", own }, {})) do
    names[#names + 1] = (name ~= "ftle" and name ~= "expression" or is_own(field, name)) and name or nil
  end
  return names
end

---Whether it exists away from the lines too.
---@param field eddyline.Field
---@param name string
---@return boolean
function quantity.fills_space(field, name) return is_own(field, name) or not value.find(OF_LINES, name) end

---Whether it is the length of the velocity that lines follow. A section's speed is the true one, and so is not.
---@param field eddyline.Field
---@param name string
---@return boolean
function quantity.is_line_speed(field, name) return name == "speed" and not field:info().section end

---Whether its sign matters, so that 0 belongs in the middle of its colours.
---@param field eddyline.Field
---@param name string
---@return boolean
function quantity.is_signed(field, name)
  if field:info().derived and value.find({ "uv", "uw", "vw" }, name) then return true end
  return not is_own(field, name) and value.find(SIGNED, name) ~= nil
end

---The FTLE's duration from the time shown: the one asked for, as far as the steps reach. At their end it turns round.
---@param field eddyline.Field
---@param params table
---@return number
local function ftle_duration(field, params)
  local times = field:info().times
  local wanted = params.ftle_duration == "auto" and field:usual_duration(params.time) or params.ftle_duration
  if #times == 1 then return wanted end
  local function within(duration) return value.clamp(duration, times[1] - params.time, times[#times] - params.time) end
  return math.abs(within(wanted)) > 1e-6 * math.abs(wanted) and within(wanted) or within(-wanted)
end

---@param params table
---@return string
local function formula(params) return params.expression:find("%S") and params.expression or "speed" end

---@param field eddyline.Field
---@param params table
---@param name string
---@return boolean
function quantity.uses_ftle(field, params, name)
  return not is_own(field, name) and (name == "expression" and params.expression or name):find("ftle") ~= nil
end

---@param field eddyline.Field
---@param params table
---@param name string
---@return eddyline.Scalar
function quantity.scalar(field, params, name)
  local opts = { time = params.time }
  if is_own(field, name) then return field:scalar(name, opts) end
  if quantity.uses_ftle(field, params, name) then
    opts.step = 2
    opts.duration, opts.nodes = ftle_duration(field, params), params.ftle_nodes > 0 and params.ftle_nodes or nil
  end
  return field:derive(name == "expression" and formula(params) or name, opts)
end

---In 2D the ridges are worth a finer grid than the field's.
---@param field eddyline.Field
---@return integer
function quantity.default_ftle_nodes(field)
  local info = field:info()
  local wanted = info.geographic and 300 or 600
  return info.flat_axis and (shape.is_mesh(field) or math.max(table.unpack(info.dims)) < wanted) and wanted or 0
end

local TITLES = {
  q = "Q", lambda2 = "λ₂", entropy = "entropy (bits)", mcp_distance = "mean closest point distance",
  frechet_distance = "Fréchet distance",
}
local UNITS = { q = "s⁻²", lambda2 = "s⁻²", vorticity = "s⁻¹", divergence = "s⁻¹", strain = "s⁻¹" }

---@param field eddyline.Field
---@param params table
---@param name string
---@return string
function quantity.title(field, params, name)
  if is_own(field, name) or name == "speed" or name == "time" then return labels.quantity(field, name) end
  if name == "expression" then return formula(params) end
  local info = field:info()
  if name == "ftle" then
    local duration = ftle_duration(field, params)
    return ("%s FTLE over %.4g%s"):format(duration > 0 and "forward" or "backward", math.abs(duration),
      info.units.seconds and " " .. info.units.time:match("^%S*") or "")
  end
  local per_second = (info.units.velocity or ""):find("^[mck]?m/s$")
    and (info.geographic or info.units.axes[1]:find("^[mck]?m$"))
  local unit = per_second and UNITS[name:match("^%w*")]
  return (TITLES[name] or name:gsub("_", " ")) .. (unit and (" (%s)"):format(unit) or "")
end

---The colour bar of the parameter `color_by`. An automatic range of a signed quantity gets 0 in its middle.
---@param scene eddyline.Scene
---@param values eddyline.Array
---@param range number[]
---@return eddyline.Legend? legend Nil if there are no values.
function quantity.legend(scene, values, range)
  local p, summary = scene.params, values:summary()
  if p.range == "auto" and quantity.is_signed(scene.field, p.color_by) and not p.colormap:find(":log") then
    range = { -math.max(-range[1], range[2]), math.max(-range[1], range[2]) }
  end
  return summary.count > 0 and {
    title = quantity.title(scene.field, p, p.color_by), colormap = p.colormap, range = range,
    below = summary.min < math.min(range[1], range[2]), above = summary.max > math.max(range[1], range[2]),
  } or nil
end

return quantity
