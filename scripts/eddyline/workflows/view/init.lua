-- view: field lines, coloured by speed or by a scalar, in a labelled box.
local ed = require "eddyline"
local seeding = require "eddyline.workflows.view.seeding"
local themes = require "eddyline.theme"
local value = require "eddyline.value"
local vec = require "eddyline.vec"

---@param field eddyline.Field
---@return integer? axis
local function flat_axis(field) return value.find(field:info().dims, 1) end

---@param field eddyline.Field
---@return number
local function longest_side(field) return math.max(table.unpack(vec.sides(field:info().bounds))) end

---@type eddyline.Declaration[]
local params = {
  { "pathlines", type = "boolean", default = false, help = "follow particles through the time steps, from `time`" },
  { "min_speed", type = "number", min = 0, max = 1,
    default = function(field, p) return p.pathlines and 0 or seeding.noise_level(field, p.time) end,
    help = "leave out flow slower than this share of the top speed; by default 0, unless the flow lies in noise" },
  { "seeding", type = "choice", choices = { "flow", "random", "even" },
    default = function(field, p) return flat_axis(field) and not p.pathlines and "even" or "flow" end,
    help = "where lines start: flow favours jets, vortices and wakes; by default even in 2D, and flow in 3D" },
  { "direction", type = "choice", choices = { "both", "forward", "backward" }, default = "both",
    help = "which way to trace from each seed" },
  { "length", type = "number", min = 0, default = function(field) return flat_axis(field) and 0 or 0.8 end,
    help = "the longest a line runs each way, in box diagonals; 0 is no limit; by default 0 in 2D and 0.8 in 3D" },
  { "duration", type = "number", min = 0, default = 0, help = "the longest time it runs each way; 0 is no limit" },
  { "method", type = "choice", choices = { "rk4", "euler", "rk2", "rk45" }, default = "rk4", help = "the integrator" },
  { "step", type = "number", min = 1e-6, max = 1e6, default = 0.25, help = "the length of a step, in cells" },
  { "max_steps", type = "integer", min = 1, max = 100000000,
    default = function(field) return math.max(2000, 16 * math.max(table.unpack(field:info().dims))) end,
    help = "the most steps each way; by default 2000, or 16 for each node along the longest axis" },
  { "count", type = "integer", min = 0, max = 10000000, default = seeding.default_count,
    help = "the number of lines; by default 160 in 2D, and in 3D as many as fill the box without hiding it" },
  { "color_by", type = "choice", default = "speed", help = "speed, time, or one of the field's scalars",
    choices = function(field) return { "speed", "time", table.unpack(field:info().scalars) } end },
  { "colormap", type = "choice", choices = ed.colormap.names,
    default = function(_, p) return p.theme == "dark" and "ember" or "dusk" end,
    help = "the colour map; by default dusk, or ember in the dark theme, so that high values stand out" },
  { "range", type = "numbers", length = 2, auto = true, default = "auto", meta = "LOW,HIGH",
    help = "the values at the ends of the colour map; auto leaves out the extreme 2% at each end" },
  { "radius", type = "number", above = 0, max = 0.1,
    default = function(field, p)
      if flat_axis(field) then return 0.0012 end
      -- A slender box is drawn larger, so its tubes take a smaller share.
      local sides = vec.sides(field:info().bounds)
      local bulk = math.max(((sides[1] * sides[2] * sides[3]) / longest_side(field) ^ 3) ^ 0.25, 0.45)
      return tonumber(("%.2g"):format(0.0039 * bulk * value.clamp(math.sqrt(320 / p.count), 0.3, 1)))
    end,
    help = "of the tubes, as a share of the box's longest side; by default thinner when there are more" },
  { "arrows", type = "boolean", default = function(field) return flat_axis(field) ~= nil end,
    help = "mark the direction of the flow; by default only in 2D" },
  { "occlusion", type = "number", min = 0, max = 2, default = 0.9, help = "the strength of ambient occlusion, in 3D" },
  { "samples", type = "integer", min = 1, max = 64, default = function(field) return flat_axis(field) and 13 or 5 end,
    help = "anti-aliasing samples for each pixel; by default 13 in 2D and 5 in 3D" },
  { "up", type = "choice", choices = { "x", "y", "z" }, default = "z", help = "the upright axis, in 3D" },
  { "azimuth", type = "number", min = -360, max = 360, default = -32,
    help = "the camera's home, in degrees around that axis" },
  { "elevation", type = "number", min = -89.9, max = 89.9, default = 22, help = "and in degrees above the horizon" },
  { "box", type = "boolean", default = true, help = "draw the labelled box, or the axes in 2D" },
  { "legend", type = "boolean", default = true, help = "draw the colour bar" },
  { "title", type = "string", default = "", help = "a title above the picture" },
}

local stages = {}

---@param scene eddyline.Scene
---@return eddyline.Lines
function stages.lines(scene)
  return scene.field:trace(seeding.trace_options(scene.field, scene.params, scene.params.count))
end

---@param scene eddyline.Scene
---@return eddyline.Array values For each point of the lines.
local function colored_values(scene)
  local lines, name = scene:get("lines"), scene.params.color_by
  if name == "speed" or name == "time" then return lines:values(name) end
  return scene.field:scalar(name):sample(lines, scene.params.time)
end

---@param scene eddyline.Scene
---@return { colors: eddyline.Array, legend: eddyline.Legend? }
function stages.coloring(scene)
  local values <close> = colored_values(scene)
  local range, summary = scene.params.range, values:summary()
  if range == "auto" then range = ed.colormap.robust_range(values) end
  return {
    colors = ed.colormap.apply(scene.params.colormap, values, range),
    legend = summary.count > 0 and {
      title = scene.params.color_by, colormap = scene.params.colormap, range = range,
      below = summary.min < math.min(range[1], range[2]), above = summary.max > math.max(range[1], range[2]),
    } or nil,
  }
end

---@param scene eddyline.Scene
---@param times number How much wider than a line.
---@param colors eddyline.Array
---@return eddyline.Look
local function line_look(scene, times, colors)
  local flat, radius = flat_axis(scene.field), scene.params.radius
  -- A flat view's lines are strokes: they keep their width on screen, whatever the zoom and the box's shape.
  if flat then return { color = colors, lit = false, min_pixels = times * radius * 900 } end
  return { color = colors, radius = times * radius * longest_side(scene.field), min_pixels = times * 0.55 }
end

---@param scene eddyline.Scene
---@return eddyline.Layer
function stages.tubes(scene)
  return ed.layer.tubes(scene:get("lines"), line_look(scene, 1, scene:get("coloring").colors))
end

---@param scene eddyline.Scene
---@return eddyline.Layer
function stages.arrows(scene)
  local lines, flat = scene:get("lines"), flat_axis(scene.field)
  local rows = lines:marks(longest_side(scene.field) * (flat and 0.3 or 0.4))
  return ed.layer.cones(lines:values("position"):gather(rows), lines:values("direction"):gather(rows),
    line_look(scene, flat and 3.6 or 2.7, scene:get("coloring").colors:gather(rows)))
end

---An obstacle is drawn whole. Where most is masked, only the far walls are, so that the flow inside shows.
---@param scene eddyline.Scene
---@return eddyline.Layer
function stages.mask(scene)
  local field, flat = scene.field, flat_axis(scene.field)
  local surface = field:mask_surface { time = scene.params.time, capped = field:info().valid_fraction > 0.8 }
  return ed.layer.mesh(surface, { color = themes[scene.params.theme].solid, lit = not flat, one_sided = not flat })
end

---@param scene eddyline.Scene
---@return eddyline.Picture
function stages.picture(scene)
  local p, info, flat = scene.params, scene.field:info(), flat_axis(scene.field)
  local lines = scene:get("lines")
  return {
    layers = { scene:get("mask"), scene:get("tubes"), p.arrows and scene:get("arrows") or nil },
    bounds = info.bounds, flat = flat, up = ("xyz"):find(p.up), azimuth = p.azimuth, elevation = p.elevation,
    box = p.box, samples = p.samples, occlusion = not flat and p.occlusion or nil,
    legend = p.legend and scene:get("coloring").legend or nil,
    title = p.title ~= "" and p.title or nil, caption = info.steps > 1 and ("t = %g"):format(p.time) or nil,
    message = lines:point_count() <= #lines and lines:explain() or nil,
  }
end

ed.workflow.add {
  name = "view",
  help = "streamlines or pathlines, coloured by speed or by a scalar",
  params = params,
  stages = stages,
  report = function(scene)
    local lines = scene:get("lines")
    local legend = scene:get("coloring").legend
    return {
      lines = #lines, points = lines:point_count(), stop_reasons = lines:stop_counts(), explanation = lines:explain(),
      range = legend and value.copy(legend.range),
    }
  end,
  exports = {
    vtp = function(scene, path)
      local name = scene.params.color_by
      scene:get("lines"):save(path,
        { arrays = { [name] = name ~= "speed" and name ~= "time" and colored_values(scene) or nil } })
    end,
  },
}
