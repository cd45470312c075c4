-- What the user does to control points, strokes and classes.
local ed = require "eddyline"
local projection = require "eddyline.workflows.paint.projection"
local scenery = require "eddyline.workflows.common.scenery"
local strokes = require "eddyline.workflows.paint.strokes"
local templates = require "eddyline.workflows.paint.templates"

local color, errors, options, value = ed.color, ed.errors, ed.options, ed.value
local NAME = ed.workflow.folder_name()

local MOST_CONTROLS, MOST_POINTS = 64, 5000
local UV, CONTROL = { "uv", type = "numbers", length = 2, min = 0, max = 1 }, { "control", type = "integer", min = 1 }
local CLASS = { "class", type = "integer", min = 0, max = 255 }

---@param name string
---@param definition eddyline.Command
local function add(name, definition)
  ed.command.add(NAME .. ":" .. name,
    value.merge({ when = function(scene) return scene.workflow.name == NAME end }, definition))
end

---@param uv number[]
---@return number[]
local function on_canvas(uv)
  return value.map(uv, function(x) return math.floor(value.clamp(x, 0, 1) * 1e4 + 0.5) / 1e4 end)
end

---@param scene eddyline.Scene
---@param args { control: integer? }
---@return integer number That given, or else the chosen one's.
local function number_of(scene, args)
  local count = #(scene.state.controls or {})
  if count == 0 then errors.raise("there are no control points") end
  local number = args.control or scene.state.chosen or count
  return number >= 1 and number <= count and number
    or errors.raise("there is no control point %d, of %d", number, count)
end

---@param scene eddyline.Scene
---@param given number[]? In a 2D field, it may be just the two in its plane.
---@param what string
---@param is_direction? boolean
---@return eddyline.Vec?
local function in_space(scene, given, what, is_direction)
  local info, whole = scene.field:info(), value.copy(given)
  local flat = info.flat_axis or 3
  if whole and #whole == 2 then table.insert(whole, flat, is_direction and 0 or info.bounds[2 * flat]) end
  return whole and options.check_one({ type = "numbers", length = 3 }, whole, what)
end

---@param field eddyline.Field
---@param at eddyline.Vec
---@param time number
---@param name string Of the command.
local function check_flow(field, at, time, name)
  local times = field:info().times
  if times[2] then
    options.check_one({ type = "number", min = times[1], max = times[#times] }, time, name .. ": time")
  end
  if not field:sample(at, time) then errors.raise("%s: there is no flow at %s", name, value.show(at)) end
end

add("add-control", {
  help = "Add a control point here", menu = true,
  args = { { "template", type = "choice", choices = templates.names },
    { "at", type = "numbers" }, value.merge(UV, { default = { 0.5, 0.5 } }), { "direction", type = "numbers" },
    { "strength", type = "number", min = 0.001, max = 1000 }, { "time", type = "number" } },
  input = function(scene, input)
    if not input.view then return ed.notice("point at the field, or right-click the canvas for a template") end
    if scene.params.apply[1] then
      return ed.notice("control points come from the first field; clear apply to add one")
    end
    return { at = input:position(), time = scene.params.time }
  end,
  settle = function(scene, args)
    local at = in_space(scene, args.at, "paint:add-control: at")
    if at then check_flow(scene.field, at, args.time or scene.params.reference, NAME .. ":add-control") end
  end,
  run = function(scene, args)
    local controls = scene.state.controls or {}
    if (args.template == nil) == (args.at == nil) then errors.raise("paint:add-control: give either template or at") end
    if #controls == MOST_CONTROLS then errors.raise("the limit is %d control points", MOST_CONTROLS) end
    args.at = in_space(scene, args.at, "paint:add-control: at")
    args.direction = in_space(scene, args.direction, "paint:add-control: direction", true)
    if args.direction and ed.vec.length(args.direction) == 0 then
      errors.raise("paint:add-control: the direction has no length")
    end
    controls[#controls + 1] = args
    scene.state.controls, scene.state.chosen = controls, #controls
  end,
})

add("add-received", {
  help = "Add a control point in the selection from another workflow", menu = true,
  when = function(scene) return scene.workflow.name == NAME and scene:source() ~= nil end,
  input = function(scene)
    local received = scene:received()
    local places = received and (received.points or received:seeds(1))
    return places and { at = { places:get(#(scene.state.controls or {}) % #places + 1) }, time = scene.params.time },
      NAME .. ":add-control"
  end,
})

add("move-control", {
  help = "Move a control point", args = { CONTROL, value.merge(UV, { required = true }) },
  input = function(scene, input)
    local hit = input:pick("control")
    local uv, from, to = scene.state.controls[hit.item].uv, hit.uv_at(table.unpack(input.path[1])),
      hit.uv_at(input.x, input.y)
    return { control = hit.item, uv = on_canvas { uv[1] + to[1] - from[1], uv[2] + to[2] - from[2] } }
  end,
  run = function(scene, args)
    scene.state.chosen = number_of(scene, args)
    scene.state.controls[scene.state.chosen].uv = args.uv
  end,
})

add("remove-control", {
  help = "Remove the chosen control point", args = { CONTROL }, menu = true,
  run = function(scene, args)
    local number = number_of(scene, args)
    table.remove(scene.state.controls, number)
    scene.state.chosen = nil
  end,
})

add("stroke", {
  help = "Paint",
  args = { { "points", type = "list", required = true }, { "radius", type = "number", min = 0.002, max = 1.5 }, CLASS,
    { "softness", type = "number", min = 0, max = 1 } },
  input = function(_, input)
    local hit, points = input:pick("canvas"), {}
    for i, at in ipairs(input.path) do
      points[#points + 1] = (i % math.ceil(#input.path / 1000) == 0 or i == 1) and on_canvas(hit.uv_at(at[1], at[2]))
        or nil
    end
    return { points = points }
  end,
  run = function(scene, args)
    if not args.points[1] or #args.points > MOST_POINTS then
      errors.raise("paint:stroke: a stroke has from 1 to %d points", MOST_POINTS)
    end
    for _, point in ipairs(args.points) do
      options.check_one({ type = "numbers", length = 2, min = -1, max = 2 }, point, "paint:stroke: a point")
    end
    local p = scene.params
    scene.state.strokes = scene.state.strokes or {}
    table.insert(scene.state.strokes, value.merge({ radius = p.brush, class = p.class, softness = p.softness }, args))
  end,
})

add("clear", { help = "Wipe the canvas", args = {}, menu = true, run = function(scene) scene.state.strokes = nil end })

add("class", {
  help = "Name a class, or set its colour",
  args =
    { value.merge(CLASS, { min = 1, required = true }), { "name", type = "string" }, { "color", type = "string" } },
  run = function(scene, args)
    if args.color then color.rgba(args.color) end
    scene.state.classes = scene.state.classes or {}
    scene.state.classes[tostring(args.class)] =
      value.merge(scene.state.classes[tostring(args.class)], { name = args.name, color = args.color })
  end,
})

add("highlight", {
  help = "Highlight the samples that are like one, or none", args = { { "at", type = "numbers" } },
  input = function(scene, input)
    local at = input.view and input:pick("field") and input:position()
    local same = at and scene.state.sample and projection.node_at(scene:get("shown_grid"),
      at) == projection.node_at(scene:get("shown_grid"), scene.state.sample)
    return (at or scene.state.sample) and { at = not same and at or nil } or nil
  end,
  settle = function(scene, args)
    local at, field = in_space(scene, args.at, "paint:highlight: at"), scene:get("shown_field")
    local times = field:info().times
    if at then check_flow(field, at, value.clamp(scene.params.time, times[1], times[#times]), NAME .. ":highlight") end
  end,
  run = function(scene, args) scene.state.sample = in_space(scene, args.at, "paint:highlight: at") end,
})

add("take-class", { help = "Paint with this class",
  input = function(_, input) return { class = input:pick("class").item }, "param:set" end })

add("resize", {
  help = "Resize the brush",
  input = function(scene, input)
    return { brush = tonumber(("%.2g"):format(value.clamp(scene.params.brush * 1.2 ^ input.wheel, 0.01, 0.6))) },
      "param:set"
  end,
})

add("templates", {
  help = "Add an idealized control point",
  act = function(app)
    local hit, items = app:input_at(table.unpack(app.pointer)), {}
    hit = hit and hit:pick("canvas")
    local function offer(label, template, direction)
      local args = { template = template, direction = direction, uv = hit and on_canvas(hit.uv_at(hit.x, hit.y)) }
      items[#items + 1] =
        { label = "Add " .. label, choose = function() app:invoke { run = NAME .. ":add-control", args = args } end }
    end
    for _, name in ipairs(templates.names) do offer(name, name) end
    for _, way in ipairs { { "−x", -1, 0 }, { "y", 0, 1 }, { "−y", 0, -1 } } do
      offer("laminar, along " .. way[1], "laminar", { way[2], way[3] })
    end
    app:menu(items, table.unpack(app.pointer))
  end,
})

add("rename", {
  help = "Name a class, or colour it by #rrggbb",
  act = function(app)
    local hit = app:input_at(table.unpack(app.pointer))
    local number = (hit and hit:pick("class") or { item = app.scene.params.class }).item
    if number == 0 then return end
    app:prompt({ title = ("A name for %s, or a colour as #rrggbb")
      :format(strokes.class(app.scene, number).name), items = function(text)
        local key = text:find("^#%x%x%x%x%x%x$") and "color" or "name"
        return { text ~= "" and { label = (key == "name" and "Call it " or "Colour it ") .. text,
          choose = function() app:invoke { run = NAME .. ":class",
            args = { class = number, [key] = text } } end } or nil }
      end })
  end,
})

local bindings = {
  click = NAME .. ":highlight", ["double-click@field"] = NAME .. ":add-control",
  ["drag@control"] = NAME .. ":move-control",
  ["click@control"] = NAME .. ":move-control",
  ["drag@canvas"] = NAME .. ":stroke", ["click@canvas"] = NAME .. ":stroke", ["wheel@canvas"] = NAME .. ":resize",
  ["right-click@canvas"] = NAME .. ":templates",
  ["click@class"] = NAME .. ":take-class", ["right-click@class"] = NAME .. ":rename",
  delete = NAME .. ":remove-control",
  escape = { run = NAME .. ":highlight", args = {}, help = "Highlight nothing" },
  e = { run = "param:set", args = { class = 0 }, help = "The eraser" },
  g = scenery.flip("slice", "Next picture of the flow"), s = scenery.flip("slice_axis", "Next slice"),
}
ed.keymap.add(bindings, NAME)
