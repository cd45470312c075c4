-- A body from a file, in one colour, or coloured by the field around it or by one of the file's own arrays.
local ed = require "eddyline"
local shape = require "eddyline.workflows.common.shape"
local tint = require "eddyline.layers.common.tint"
local walls = require "eddyline.layers.common.walls"

local value, vec = ed.value, ed.vec

local FINENESS = 100 -- edges along its diagonal, where the field colours it

local stages = {}

---@param layer eddyline.SceneLayer
---@return { surface: eddyline.Surface, on_points: table<string, eddyline.Array>, on_triangles: table }
function stages.contents(layer)
  local surface, on_points, on_triangles = ed.open_surface(layer.file)
  return { surface = surface, on_points = on_points, on_triangles = on_triangles }
end

---@param layer eddyline.SceneLayer
---@return { surface: eddyline.Surface, rows: eddyline.Array } body With the numbers of its points among the file's.
function stages.body(layer)
  local surface, rows = layer:get("contents").surface:split_creases(layer.crease)
  return { surface = ed.surface.new(surface.points * layer.scale + layer.offset, surface.triangles), rows = rows }
end

---@param layer eddyline.SceneLayer
---@return eddyline.Array? values Those of the file that colour it: for each point, or for each triangle's corners.
function stages.own_values(layer)
  local contents, name = layer:get("contents"), layer.color_by
  local values = contents.on_points[name] or contents.on_triangles[name]
  if name == "none" or not values then return nil end
  if select(2, values:shape()) > 1 then values = values:norm() end
  if contents.on_points[name] then return values:gather(layer:get("body").rows) end
  return ed.array.columns(values, values, values):reshape(1)
end

---A uniform grid has no detail below its cells, and more triangles would only swell an SVG or a PDF.
---@param layer eddyline.SceneLayer
---@return number
local function longest_edge(layer)
  local info, finest = layer.field:info(), walls.diagonal(layer:get("body").surface) / FINENESS
  if info.grid ~= "uniform" then return finest end
  local cell = math.huge
  for axis, side in ipairs(vec.sides(info.bounds)) do
    if side > 0 then cell = math.min(cell, side / (info.dims[axis] - 1)) end
  end
  return math.max(finest, cell / 2)
end

---@param layer eddyline.SceneLayer
---@return eddyline.Surface
function stages.refined(layer)
  return (walls.refine(layer:get("body").surface, longest_edge(layer)):split_creases(layer.crease))
end

---A workflow leaves out the field's own walls near these points, since those would show through the body.
---@param layer eddyline.SceneLayer
---@return { points: eddyline.Array, spacing: number }
function stages.skin(layer)
  return { points = layer:get("refined").points, spacing = longest_edge(layer) }
end

---@param layer eddyline.SceneLayer
---@return eddyline.Surface
function stages.shown(layer)
  if layer.color_by == "none" or layer:get("own_values") then return layer:get("body").surface end
  return layer:get("refined")
end

---@param layer eddyline.SceneLayer
---@return eddyline.Array
function stages.values(layer)
  if layer.color_by == "none" then return ed.array(0) end
  local own, contents = layer:get("own_values"), layer:get("contents")
  if own then return own end
  local names = value.keys(value.merge(contents.on_points, contents.on_triangles))
  local known, problem = pcall(layer.get, layer, "scalar")
  if not known and type(problem) == "string" and names[1] then
    ed.errors.raise("%s; and the file's arrays are %s", problem, table.concat(names, ", "))
  end
  return walls.sample(layer.field, layer:get("shown"), function(points) return tint.values_at(layer, points) end)
end

---A body has the extremes of a flow, so the range of the region around it would not suit.
---@return nil
function stages.region_range() return nil end

---In a flat view a body is its shadow on the plane.
---@param layer eddyline.SceneLayer
---@param surface eddyline.Surface
---@return eddyline.Surface
local function as_seen(layer, surface)
  local flat = shape.flat_axis(layer.field, layer)
  if not flat then return surface end
  local level = vec.scale(vec.axis(flat), shape.level(layer.field, layer, flat, 0.5))
  return ed.surface.new(surface.points * vec.sub({ 1, 1, 1 }, vec.axis(flat)) + level, surface.triangles)
end

---@param layer eddyline.SceneLayer
---@return eddyline.Lines
function stages.edge_lines(layer)
  local surface = as_seen(layer, layer:get("body").surface)
  if layer.edges == "sharp" then return surface:boundary() end
  local rings = ed.array.columns(surface.triangles, surface.triangles:column(1))
  return ed.lines(surface.points:gather(rings:reshape(1)), ed.array(#rings) + 4)
end

---A file in millimetres, in a flow in metres, is the usual cause.
---@param layer eddyline.SceneLayer
---@return string?
local function explain_misfit(layer)
  local points, box = layer:get("body").surface.points, layer.field:info().bounds
  local low, high = { points:min("column"):get(1) }, { points:max("column"):get(1) }
  local flat = shape.flat_axis(layer.field, layer)
  for axis = 1, 3 do
    local first, last = box[2 * axis - 1], box[2 * axis]
    local apart = high[axis] < first or low[axis] > last
    if axis ~= flat and (apart or high[axis] - low[axis] > 30 * vec.length(vec.sides(box))) then
      return ("along %s it spans %g to %g, and the field %g to %g; scale and offset can move it")
        :format(("xyz"):sub(axis, axis), low[axis], high[axis], first, last)
    end
  end
end

local params = tint.with_params({
  { "file", type = "string", required = true, meta = "FILE", help = "STL, OBJ, PLY or VTK" },
  { "scale", type = "number", above = 0, default = 1, help = "multiplies its coordinates, as 0.001 does for mm to m" },
  { "offset", type = "numbers", length = 3, default = { 0, 0, 0 }, meta = "X,Y,Z", help = "is added after that" },
  { "edges", type = "choice", choices = { "none", "sharp", "all" }, help = "the edges to draw; by default sharp in 2D",
    default = function(field, p) return shape.flat_axis(field, p) and "sharp" or "none" end },
  { "crease", type = "number", min = 0, max = 180, default = 30,
    help = "the angle between faces from which an edge is sharp, in degrees" },
}, { color_by = "none" })
for i, declared in ipairs(params) do
  if declared[1] == "color_by" then -- only the file can tell whether a name is known
    params[i] = value.merge(declared, { help = "an array of the file, or a quantity or formula of the field" })
    params[i].check = nil
  end
end

ed.layer.add("geometry", {
  help = "a body from STL, OBJ, PLY or VTK",
  params = params,
  stages = tint.with_stages(stages),
  build = function(layer)
    local body, values, flat = layer:get("body").surface, layer:get("values"), shape.flat_axis(layer.field, layer)
    local look = { opacity = layer.opacity, lit = not flat, lift = flat and 6 or nil, name = "layer " .. layer.id }
    local built = { explanation = explain_misfit(layer), report = { triangles = #body.triangles, area = body:area() },
      layers = { ed.layer.surface(as_seen(layer, layer:get("shown")),
        value.merge(look, { color = tint.colors(layer, values, "solid") })) } }
    if layer.edges ~= "none" then
      built.layers[2] = ed.layer.tubes(layer:get("edge_lines"), value.merge(look, { lit = false,
        color = ed.themes[layer.theme].ink, min_pixels = layer.edges == "all" and 0.35 or 0.7,
        lift = flat and 8 or nil }))
    end
    if not built.explanation and layer.color_by ~= "none" and values:summary().count == 0 then
      built.explanation = ("%s has no values on it or near it"):format(layer.color_by)
    end
    return tint.finish(layer, built)
  end,
})
