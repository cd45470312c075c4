-- Labelled contour lines of a quantity, on a flat field or on a plane through a 3D one.
local ed = require "eddyline"
local labels = require "eddyline.layers.contouring.labels"
local levels = require "eddyline.layers.contouring.levels"
local plane = require "eddyline.layers.common.plane"
local quantity = require "eddyline.workflows.common.quantity"
local shape = require "eddyline.workflows.common.shape"
local tint = require "eddyline.layers.common.tint"

local value, vec = ed.value, ed.vec

local stages = { plane = plane.of }

---@param layer eddyline.SceneLayer
---@return eddyline.Scalar
function stages.quantity(layer) return tint.scalar(layer, layer.of) end

---@param layer eddyline.SceneLayer
---@return eddyline.Array values On the plane.
function stages.samples(layer) return layer:get("quantity"):sample(plane.lattice(layer, 240).points) end

---The interval suits the bulk of the values, and the levels reach only a little beyond those, so that a spike does not
---become a blot.
---@param layer eddyline.SceneLayer
---@return { list: number[], interval: number? }
function stages.chosen_levels(layer)
  if layer.levels ~= "auto" then return { list = levels.distinct(layer.levels) } end
  local samples, all = layer:get("samples"), layer:get("quantity"):values():summary()
  local seen = samples:summary()
  if seen.count == 0 or seen.max - seen.min <= 1e-6 * math.abs(seen.max) then return { list = {} } end
  if layer.interval ~= "auto" then
    local span = seen.max - seen.min
    return { interval = layer.interval,
      list = levels.multiples(layer.interval, math.max(all.min, seen.min - span), math.min(all.max, seen.max + span)) }
  end
  local low, high = samples:quantile(0.005, 0.995)
  if high - low <= 1e-3 * (seen.max - seen.min) then low, high = seen.min, seen.max end
  local interval, reach = levels.round_interval(high - low, layer.count), (high - low) / 2
  return { interval = interval,
    list = levels.multiples(interval, math.max(all.min, low - reach), math.min(all.max, high + reach)) }
end

---@param layer eddyline.SceneLayer
---@return { lines: eddyline.Lines, levels: eddyline.Array }
function stages.contours(layer)
  local found = layer:get("plane")
  local lines, line_levels = layer:get("quantity"):contours(layer:get("chosen_levels").list, { normal = found.normal,
    through = found.corners[1], within = layer.region ~= "auto" and shape.box(layer.field, layer) or nil })
  return { lines = lines, levels = line_levels }
end

---@param layer eddyline.SceneLayer
---@return eddyline.SceneLayer layer As `tint` must see it, to colour by the level.
local function by_level(layer)
  if layer.color_by ~= "none" and layer.color_by ~= "level" and layer.color_by ~= layer.of then
    ed.errors.raise("layer %s: contours take color_by=level or one colour, not %s", layer.id,
      value.show(layer.color_by))
  end
  local found = layer:get("contours").levels:summary()
  local reach = math.max(-found.min, found.max)
  local range = quantity.is_signed(layer.field, layer.of) and { -reach, reach } or { found.min, found.max }
  return setmetatable({ color_by = layer.color_by ~= "none" and layer.of or nil,
    range = layer.range == "auto" and found.min < found.max and range or nil }, { __index = layer })
end

---@param layer eddyline.SceneLayer
---@return eddyline.Legend?
function stages.legend(layer) return tint.legend(by_level(layer), layer:get("contours").levels) end

---@return nil
function stages.region_range() return nil end

---Dashes are cut in space, so that what lies in front hides them.
---@param layer eddyline.SceneLayer
---@return eddyline.Layer[]
local function tubes(layer)
  local found, seen = layer:get("contours"), layer:get("plane")
  local dashed, side = found.levels:lt(layer.dashed and 0 or -math.huge), math.max(seen.width, seen.height)
  local function drawn(lines, point_levels)
    return ed.layer.tubes(lines, { color = tint.colors(by_level(layer), point_levels, "ink"), lit = false,
      radius = 0.0007 * layer.width * side, min_pixels = 0.55 * layer.width, max_pixels = 1.5 * layer.width,
      opacity = layer.opacity, name = "layer " .. layer.id })
  end
  local solid = found.lines:subset(dashed:eq(0):find())
  local layers = { drawn(solid, found.levels:filter(dashed:eq(0)):gather(solid:values("line"))) }
  if dashed:sum() == 0 then return layers end
  local negative = found.lines:subset(dashed:find())
  local _, sizes = negative:values("line"):runs()
  local even = ed.lines(negative:values("position") * layer.stretch, sizes):resample { spacing = side / 260 }
  local numbers, count = even:values("line"), even:point_count()
  local dash = (ed.array.range(0, count - 1, count) / 4):floor()
  local kept = (ed.array.range(0, count - 1, count) % 4):lt(3)
  local _, dash_sizes = (dash + numbers):filter(kept):runs()
  layers[2] = drawn(ed.lines((even:values("position") / layer.stretch):filter(kept), dash_sizes),
    found.levels:filter(dashed):gather(numbers:filter(kept)))
  return layers
end

---@param found eddyline.Plane
---@param view eddyline.Projection
---@param point eddyline.Vec? That is seen at (x, y).
---@param x number
---@param y number
---@return boolean
local function is_in_front(found, view, point, x, y)
  if not point then return false end
  local _, directions = view:rays { { x, y } }
  local height = vec.dot(vec.sub(point, found.corners[1]), found.normal)
    / vec.length(vec.over(found.normal, view.camera.stretch or { 1, 1, 1 }))
  return math.abs(height) > 2e-3 * found.width and height * vec.dot({ directions:get(1) }, found.normal) < 0
end

---In a flat view the lines are drawn here too, since their gaps depend on the camera.
---@param layer eddyline.SceneLayer
---@param flat boolean
---@return function
local function marks(layer, flat)
  local found, width, opacity, labelled = layer:get("contours"), layer.width, layer.opacity, layer.labels
  local line_levels, dashed = found.levels:table() --[=[@as number[]]=], layer.dashed
  local colors = tint.colors(by_level(layer), found.levels, "ink") --[[@as eddyline.Array]]
  local texts = value.map(line_levels, levels.label)
  local plain, size = layer.color_by == "none", layer.label_size
  local inks = value.map(line_levels, function(_, line)
    return ed.color.fade(plain and tint.solid(layer, "ink") or ("#%02x%02x%02x"):format(colors:get(line)), opacity)
  end)
  local own_plane = layer:get("plane")
  return function(canvas, view, theme, surface_at)
    local function is_hidden(x, y) return not flat and is_in_front(own_plane, view, surface_at(x, y), x, y) end
    local pieces, style = labels.project(found.lines, view), { size = size, weight = 500 }
    if labelled then labels.place(pieces, texts, canvas, view.rect, style, is_hidden) end
    for _, piece in ipairs(flat and pieces or {}) do
      local points, dash = labels.with_gaps(piece), dashed and line_levels[piece.line] < 0 and 3 + 1.5 * width or nil
      canvas:line(points, { stroke = ed.color.fade(theme.paper, 0.35 * opacity), width = width + 1.4, dash = dash })
      canvas:line(points, { stroke = inks[piece.line], width = width, dash = dash })
    end
    for _, piece in ipairs(pieces) do
      style.color = plain and inks[piece.line] or ed.color.fade(theme.ink, opacity)
      for _, label in ipairs(piece.labels) do
        labels.draw(canvas, label, style, ed.color.fade(theme.paper, 0.85 * opacity))
      end
    end
  end
end

---@param layer eddyline.SceneLayer
---@return string
local function explain_absence(layer)
  local seen, name = layer:get("samples"):summary(), layer.of
  if seen.count == 0 then return name .. " has no values on its plane" end
  if seen.max - seen.min <= 1e-6 * math.abs(seen.max) then
    return ("%s is %g all over its plane"):format(name, seen.max)
  end
  return ("no level lies where %s does, from %g to %g%s"):format(name, seen.min, seen.max,
    layer.levels ~= "auto" and #layer.levels == 1 and "; for a number of levels, give count" or "")
end

---@param _ eddyline.Field
---@param p table
---@return boolean
local function is_automatic(_, p) return p.levels == "auto" end

ed.layer.add("contours", {
  help = "labelled lines on which a quantity is constant",
  params = tint.with_params(plane.with_params {
    value.merge(tint.quantity_param("of", "speed", "the quantity, or a formula; by default the speed"),
      { default = function(field) return not field:has_velocity() and field:info().scalars[1] or "speed" end }),
    { "levels", type = "numbers", auto = true, default = "auto", meta = "A,B,...", follows = { "of" },
      check = function(list)
        if #list > levels.MOST then ed.errors.raise("contours are limited to %d levels", levels.MOST) end
      end, help = "the values to draw; auto takes the multiples of interval" },
    { "interval", type = "number", above = 0, auto = true, default = "auto", follows = { "of" }, when = is_automatic,
      help = "between levels; auto is a round number that gives about count of them" },
    { "count", type = "integer", min = 1, max = 150, slider = { 2, 40 }, default = 10, when = is_automatic,
      help = "about how many levels there are" },
    { "labels", type = "boolean", default = true, help = "write the levels along the lines" },
    { "label_size", type = "number", min = 4, max = 72, slider = { 8, 20 }, default = 12, help = "of the labels" },
    { "dashed", type = "boolean", default = true, help = "dash the levels below 0" },
    { "width", type = "number", above = 0, max = 20, slider = { 0.4, 4 }, default = 1.1, help = "of the lines" },
  }, { color_by = "none", also = { "level" } }),
  stages = stages,
  build = function(layer)
    local missed = plane.explain_miss(layer)
    local found = not missed and layer:get("contours")
    if not found or #found.lines == 0 then
      return { explanation = missed or explain_absence(layer), report = { lines = 0 } }
    end
    local flat = shape.flat_axis(layer.field, layer) ~= nil
    local present = levels.distinct(found.levels:table() --[=[@as number[]]=])
    local interval, length = layer:get("chosen_levels").interval, 0
    for line = 1, #found.lines do length = length + found.lines:length(line) end
    local built = tint.finish(layer, { layers = not flat and tubes(layer) or nil, marks = marks(layer, flat),
      -- An interval that the user gave stands. A held one could come to give too many levels.
      hold = layer.interval == "auto" and { levels = layer:get("chosen_levels").list } or nil,
      report = { lines = #found.lines, levels = present, interval = interval, length = length } })
    if layer.order > 0 and not flat and shape.is_obstacle(layer.field) then
      table.insert(built.layers, plane.outline(layer, "edge"))
    end
    built.report.range = built.report.range or { found.levels:min(), found.levels:max() }
    if layer.legend and layer.color_by == "none" then
      built.keys = { { line = true, color = tint.solid(layer, "ink"),
        label = tint.title(layer, layer.of) .. (interval and ", every " .. levels.label(interval) or "") } }
    end
    return built
  end,
})
