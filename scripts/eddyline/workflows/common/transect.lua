-- A line that is dragged over any workflow's picture, and a pane that plots the field along it. The line is in the
-- scene's state, so a scene without one stores nothing of it.
local ed = require "eddyline"
local quantity = require "eddyline.workflows.common.quantity"

local charts, vec = ed.charts, ed.vec

local ENDS = "transect-ends"
local ENOUGH_TO_PLOT = 4000 -- points
local ROOM_FOR_TWO = 400 -- the height that two charts need

---@param scene eddyline.Scene
---@return { from: eddyline.Vec, to: eddyline.Vec }?
local function line_of(scene) return scene.state.transect end

---@param scene eddyline.Scene
---@return boolean
local function is_shown(scene) return ed.value.find(scene:get_layout().panes, "transect") ~= nil end

---Opens the pane. Among several in one column, it gets an equal share.
---@param scene eddyline.Scene
local function show(scene)
  if is_shown(scene) then return end
  scene:run("pane:toggle", { name = "transect" })
  local layout = scene:get_layout()
  if #layout.panes > 2 and not layout.corner then
    scene:run("pane:resize", { stack = math.max(1 / #layout.panes, 0.15) })
  end
end

---The point of the flat field, or of the slice or surface, at a place of the pane. Off any surface, it is as far from
---the eye as `level`.
---@param input eddyline.Input
---@param x number
---@param y number
---@param level? eddyline.Vec
---@return eddyline.Vec
local function point_at(input, x, y, level) return input:surface(x, y) or input.view:unproject(x, y, level) end

ed.command.add("transect:set", {
  help = "Plot the field along the line between two points",
  hidden = true,
  args = { { "from", type = "numbers", length = 3, required = true },
    { "to", type = "numbers", length = 3, required = true } },
  run = function(scene, args)
    scene.field:profile { from = args.from, to = args.to, count = 2, scalars = {}, explain = false }
    scene.state.transect = args
    show(scene)
  end,
})

ed.command.add("transect:clear", {
  help = "Remove the transect",
  when = function(scene) return line_of(scene) ~= nil end,
  menu = true,
  args = {},
  run = function(scene)
    scene.state.transect = nil
    if is_shown(scene) then scene:run("pane:toggle", { name = "transect" }) end
  end,
})

-- The pane opens with the key, and so before the drag: the picture must not move from under the pointer.
ed.command.add("transect:open", {
  help = "Show the transect pane; hold the key and drag to draw its line",
  args = {},
  input = function(scene) return not is_shown(scene) and {} or nil end,
  run = show,
})

ed.command.add("transect:draw", {
  help = "Draw a line, and plot the field along it",
  hidden = true,
  input = function(_, input)
    if not input.view or input.pane ~= "main" then return nil end
    local from = point_at(input, input.x - input.dx, input.y - input.dy, input:surface(input.x, input.y))
    local to = point_at(input, input.x, input.y, from)
    return not ed.value.equal(from, to) and { from = from, to = to } or nil, "transect:set"
  end,
})

ed.command.add("transect:move-end", {
  help = "Move an end of the transect",
  hidden = true,
  when = function(scene) return line_of(scene) ~= nil end,
  input = function(scene, input)
    local hit, line = input:pick(ENDS), line_of(scene)
    if not hit or not line then return nil end
    local key = hit.item == 1 and "from" or "to"
    local end_point = line[key] ---@type eddyline.Vec
    local x, y = input.view:project(end_point)
    if type(x) ~= "number" or not y then return nil end
    line[key] = point_at(input, x + input.dx, y + input.dy, end_point)
    return not ed.value.equal(line.from, line.to) and line or nil, "transect:set"
  end,
})

ed.keymap.add { w = "transect:open", ["w+drag"] = "transect:draw", ["drag@" .. ENDS] = "transect:move-end" }

ed.overlay.add("transect", {
  -- The ends are drawn over everything; the layer is for picking them.
  layers = function(scene)
    local line = line_of(scene)
    return { line and ed.layer.spheres({ line.from, line.to }, { opacity = 0, min_pixels = 10, name = ENDS }) }
  end,
  draw = function(scene, canvas, view, _, theme)
    local line = line_of(scene)
    if not line then return end
    local points = {}
    for i = 0, 64 do points[i + 1] = vec.lerp(line.from, line.to, i / 64) end
    local path = ed.value.map(points, function(point)
      local x, y = view:project(point)
      return { x or (0 / 0), y or (0 / 0) }
    end)
    canvas:line(path, { stroke = theme.paper, width = 5, round = true })
    canvas:line(path, { stroke = theme.ink, width = 2, round = true })
    for i, at in ipairs { path[1], path[#path] } do
      if at[1] == at[1] then
        canvas:circle(at[1], at[2], 9, { fill = theme.ink, stroke = theme.paper, width = 1.5 })
        canvas:text(i == 1 and "A" or "B", at[1], at[2], { color = theme.paper, size = 11, align = 0.5 })
      end
    end
  end,
})

---The quantity that the picture is coloured by, if it is not the speed and has values off the lines; otherwise the
---field's first scalar.
---@param scene eddyline.Scene
---@param positions eddyline.Array
---@return { title: string, values: eddyline.Array }?
local function second_quantity(scene, positions)
  local field, params = scene.field, scene.params
  local name = params.color_by
  local is_usable = name ~= "speed" and ed.value.find(quantity.levels(field), name) and name ~= "none"
    and quantity.fills_space(field, name) and name ~= "entropy" and not quantity.uses_ftle(field, params, name)
  if not is_usable then name = field:info().scalars[1] end
  if not name then return nil end
  return { title = quantity.title(field, params, name),
    values = quantity.scalar(field, params, name):sample(positions, params.time) --[[@as eddyline.Array]] }
end

---@param text string
---@return eddyline.Drawing
local function message(text)
  return { draw = function(canvas, rect, theme)
    canvas:text(text, rect.x + rect.width / 2, rect.y + rect.height / 2, { color = theme.ink, size = 13, align = 0.5 })
  end }
end

ed.pane.add("transect", {
  title = "Transect",
  show = function(scene)
    local field, line = scene.field, line_of(scene)
    if not line then return message("Hold W and drag a line in the picture.") end
    local wanted = { from = line.from, to = line.to, scalars = {}, time = scene.params.time, explain = false }
    local profile = field:profile(wanted)
    if #profile.distance > ENOUGH_TO_PLOT then
      profile = field:profile(ed.value.merge(wanted, { count = ENOUGH_TO_PLOT }))
    end
    local second = second_quantity(scene, profile.position)
    local leading = profile.velocity or second and second.values
    if not leading or leading:summary().count == 0 then return message("The line lies outside the flow.") end
    local list = charts.of_profile(field, profile, { second })
    local heading = ("From A %s to B %s"):format(charts.place(field, line.from, 4), charts.place(field, line.to, 4))
    return { draw = function(canvas, rect, theme)
      local has_room = rect.height > ROOM_FOR_TWO or rect.width > 2 * ROOM_FOR_TWO
      charts.draw(canvas, rect, has_room and list or { list[1] }, theme, heading)
    end }
  end,
})
