-- The colours of a layer: one colour, or a quantity through a colour map, with its range and legend.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"
local shape = require "eddyline.workflows.common.shape"

local value = ed.value

local tint = {}

local OTHER_MAPS = { light = { "ember", "current", "ice" }, dark = { "current", "ice", "dusk" } }

---@param field eddyline.Field
---@param what string
---@return boolean
local function is_name(field, what) return value.find(quantity.levels(field), what) ~= nil and what ~= "expression" end

---The parameters that `quantity` takes, for a name or a formula.
---@param field eddyline.Field
---@param time number?
---@param what string
---@return table params
---@return string name
local function as_quantity(field, time, what)
  local params = { time = time, expression = what, ftle_duration = "auto",
    ftle_nodes = quantity.default_ftle_nodes(field) }
  return params, is_name(field, what) and what or "expression"
end

---@param layer eddyline.SceneLayer
---@param what string A quantity's name, or a formula.
---@return eddyline.Scalar
function tint.scalar(layer, what) return quantity.scalar(layer.field, as_quantity(layer.field, layer.time, what)) end

---@param layer eddyline.SceneLayer
---@param what string
---@return string
function tint.title(layer, what) return quantity.title(layer.field, as_quantity(layer.field, layer.time, what)) end

---A parameter that takes a quantity's name or a formula.
---@param name string
---@param default string
---@param help string
---@param others? string[] More words that it takes.
---@return eddyline.Declaration
function tint.quantity_param(name, default, help, others)
  return { name, type = "string", default = default, meta = "QUANTITY", help = help,
    suggestions = function(field)
      local names = value.merge(others)
      for _, known in ipairs(quantity.levels(field)) do
        if known ~= "none" and known ~= "expression" then names[#names + 1] = known end
      end
      return names
    end,
    check = function(what, field)
      if not (value.find(others or {}, what) or what ~= "none" and is_name(field, what)) then field:derive(what) end
    end }
end

---@param _ eddyline.Field
---@param p table
---@return boolean
local function is_mapped(_, p) return p.color_by ~= "none" end

---Some parameters, followed by those of the colours.
---@param own eddyline.Declaration[]
---@param opts? { color_by?: string, also?: string[] } The default quantity, and more words that `color_by` takes.
---@return eddyline.Declaration[]
function tint.with_params(own, opts)
  opts = opts or {}
  local default = opts.color_by or "speed"
  local params = {
    { "color", type = "string", auto = true, default = "auto", meta = "#RRGGBB", check = function(given)
      if given ~= "auto" then ed.color.rgba(given) end
    end, help = "one colour for all, in place of color_by; auto suits the theme" },
    value.merge(tint.quantity_param("color_by", default, "a quantity or a formula; none takes the one colour",
      { "none", table.unpack(opts.also or {}) }),
      { follows = { "color", "of", "field" }, yields_to = { "color" }, default = function(field, p)
        local usual = default == "speed" and not field:has_velocity() and field:info().scalars[1] or default
        return p.color == "auto" and p.of ~= usual and usual or "none"
      end }),
    { "colormap", type = "choice", auto = true, choices = ed.colormap.names, default = "auto", when = is_mapped,
      accepts = ed.colormap.table, needs = ed.colormap.owners,
      help = "auto gives each quantity its own, and a diverging one where the sign matters" },
    { "range", type = "numbers", length = 2, auto = true, default = "auto", meta = "LOW,HIGH", when = is_mapped,
      follows = { "color_by" }, help = "the values at the ends of the colour map" },
    { "legend", type = "boolean", default = true, when = is_mapped, help = "draw its colour bar" },
    { "opacity", type = "number", min = 0, max = 1, default = 1, help = "from 0 to 1" },
  }
  return table.move(params, 1, #params, #own + 1, value.merge(own))
end

---@param layer eddyline.SceneLayer
---@return string
function tint.colormap(layer)
  if layer.colormap ~= "auto" then return layer.colormap end
  if quantity.is_signed(layer.field, layer.color_by) then return "balance" end
  if layer.color_by == "speed" then return layer.theme == "dark" and "ember" or "dusk" end
  local maps = OTHER_MAPS[layer.theme]
  return maps[((value.find(layer.field:info().scalars, layer.color_by) or 2) - 1) % #maps + 1]
end

---@param layer eddyline.SceneLayer
---@param points eddyline.Array
---@param velocity? eddyline.Array At those points, if it is known.
---@return eddyline.Array
function tint.values_at(layer, points, velocity)
  local scalar = layer:get("scalar")
  if scalar then return scalar:sample(points) end
  return (velocity or layer.field:sample(points, layer.time)):norm()
end

---@param values eddyline.Array
---@param range number[]
---@return boolean
local function suits(values, range)
  if values:summary().count == 0 then return true end
  local low, high = values:quantile(0.05, 0.95)
  local spread = range[2] - range[1]
  return low >= range[1] - 0.02 * spread and high <= range[2] + 0.02 * spread and high - low > 0.45 * spread
end

---The range of the workflow's own bar, if that has the same quantity and colours and holds most of these values. Two
---such bars with different ranges would mislead.
---@param layer eddyline.SceneLayer
---@param values eddyline.Array
---@return number[]?
local function range_of_workflow(layer, values)
  local own = layer:get("workflow_legend")
  if not (own and own.range) then return nil end
  if own.title ~= tint.title(layer, layer.color_by) or own.colormap ~= tint.colormap(layer) then return nil end
  local inside = values:ge(math.min(table.unpack(own.range))) * values:le(math.max(table.unpack(own.range)))
  return inside:sum() >= 0.7 * values:summary().count and own.range or nil
end

---A range that holds through the region is kept if it suits these values, so that layers of one quantity share a bar,
---and colours stand still while a slice is dragged.
---@param layer eddyline.SceneLayer
---@param values eddyline.Array
---@return number[]
local function automatic_range(layer, values)
  local every = math.max(#values // 20000, 1)
  local few = every > 1 and values:gather(ed.array.range(1, 1 + (#values - 1) // every * every,
    (#values - 1) // every + 1):floor()) or values
  local shared = range_of_workflow(layer, few)
  if shared then return shared end
  local range = layer:get("region_range")
  local is_level = layer.kind == "isosurface" and layer.of == layer.color_by -- its values differ only by rounding
  local low, high = few:quantile(0.02, 0.98)
  -- Values that hardly differ would fill a range of their own with the errors of interpolation.
  local least = range and (layer.kind == "isosurface" and 0.01 or 1e-4) * (range[2] - range[1])
  is_level = is_level or range and high - low < least and low >= range[1] and high <= range[2]
  if not (range and (is_level or suits(few, range))) then
    range = ed.colormap.robust_range(few, tint.colormap(layer))
  end
  if not quantity.is_signed(layer.field, layer.color_by) or layer.colormap:find(":log") then return range end
  local reach = math.max(-range[1], range[2])
  return { -reach, reach }
end

---@param layer eddyline.SceneLayer
---@param values eddyline.Array Those that the layer shows.
---@return eddyline.Legend? legend Nil if it has one colour, or no values.
function tint.legend(layer, values)
  local summary = layer.color_by ~= "none" and values:summary()
  if not summary or summary.count == 0 then return nil end
  if summary.max <= 0 and tint.colormap(layer):find(":log") then
    ed.notice(("layer %s: %s is nowhere above 0, so a logarithmic scale gives all of it the lowest colour")
      :format(layer.id, layer.color_by))
  end
  local range = layer.range == "auto" and automatic_range(layer, values) or layer.range
  return { title = tint.title(layer, layer.color_by), colormap = tint.colormap(layer), range = range,
    below = summary.min < math.min(range[1], range[2]), above = summary.max > math.max(range[1], range[2]) }
end

---@param layer eddyline.SceneLayer
---@param role string The theme's colour that "auto" stands for.
---@return eddyline.Color
function tint.solid(layer, role) return layer.color == "auto" and ed.themes[layer.theme][role] or layer.color end

---The colours of some values by the layer's stage "legend"; or its one colour.
---@param layer eddyline.SceneLayer
---@param values eddyline.Array
---@param role string As for `solid`.
---@return eddyline.Array|eddyline.Color
function tint.colors(layer, values, role)
  if layer.color_by == "none" then return tint.solid(layer, role) end
  local legend = layer:get("legend")
  return ed.colormap.apply(tint.colormap(layer), values, legend and legend.range)
end

---Completes what a layer has built with its legend, and the range in its report.
---@param layer eddyline.SceneLayer
---@param built eddyline.Built
---@return eddyline.Built
function tint.finish(layer, built)
  local legend = layer.color_by ~= "none" and layer:get("legend") or nil
  local range = legend and legend.range
  return value.merge(built, { legend = layer.legend and legend or nil,
    report = value.merge(built.report, { range = range }),
    hold = value.merge(built.hold, { range = range }) })
end

---Some stages, with those of the colours. `values` must be among them, and give what the layer colours.
---@param own table<string, eddyline.LayerStage>
---@return table<string, eddyline.LayerStage>
function tint.with_stages(own)
  return value.merge({
    scalar = function(layer)
      local what = layer.color_by
      local is_plain = quantity.is_line_speed(layer.field, what)
      return not is_plain and what ~= "none" and what ~= "time" and tint.scalar(layer, what) or nil
    end,
    region_range = function(layer)
      if layer.color_by == "time" then return nil end
      local points <close> =
        layer.field:random_points { count = 50000, time = layer.time, within = shape.within(layer.field, layer) }
      return ed.colormap.robust_range(tint.values_at(layer, points), tint.colormap(layer))
    end,
    workflow_legend = function(layer, scene)
      local bar = layer.field == scene.field and scene.workflow.stages.legend and scene:get("legend")
      return type(bar) == "table" and { title = bar.title, colormap = bar.colormap, range = bar.range } or nil
    end,
    legend = function(layer) return tint.legend(layer, layer:get("values")) end,
  }, own)
end

return tint
