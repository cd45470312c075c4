-- The selected lines, which every pane shares. They are kept by number, so they stay selected as a rake moves.
local ed = require "eddyline"

local value = ed.value
local NAME = ed.workflow.folder_name()

local selection = {}

---@param scene eddyline.Scene
---@return integer[] numbers Those of the selection that exist.
function selection.of(scene)
  local numbers, count = {}, #scene:get("lines")
  for _, number in ipairs(scene.state.selection or {}) do numbers[#numbers + 1] = number <= count and number or nil end
  return numbers
end

---@param add boolean
---@return fun(scene: eddyline.Scene, input: eddyline.Input): table?, string
local function on_click(add)
  return function(scene, input)
    local hit = input:pick()
    if hit and hit.layer ~= "lines" and hit.layer ~= "crossings" then hit = input:pick("lines") end
    local line =
      hit and (hit.layer == "crossings" and math.tointeger(select(4, scene:get("crossings"):get(hit.item))) or hit.item)
    return (line or scene.state.selection and not add) and { lines = { line }, toggle = add or nil } or nil,
      NAME .. ":select"
  end
end

ed.command.add(NAME .. ":select", {
  help = "Select a line",
  args = { { "lines", type = "numbers", min = 1, max = 1 << 31, required = true }, { "toggle", type = "boolean" } },
  when = function(scene) return scene.workflow.name == NAME end,
  input = on_click(false),
  run = function(scene, args)
    local chosen = {}
    for _, number in ipairs(args.toggle and scene.state.selection or {}) do chosen[number] = true end
    for _, number in ipairs(args.lines) do chosen[math.floor(number)] = not (args.toggle and chosen[number]) or nil end
    local numbers = value.keys(chosen)
    table.sort(numbers)
    scene.state.selection = numbers[1] and numbers
  end,
})

ed.command.add(NAME .. ":select-more", { help = "Add a line to the selection, or take it out", input = on_click(true) })

ed.command.add(NAME .. ":select-none", {
  help = "Clear the selection",
  when = function(scene) return scene.state.selection ~= nil end,
  menu = true,
  args = {},
  run = function(scene) scene.state.selection = nil end,
})

ed.keymap.add({ click = NAME .. ":select", ["shift+click"] = NAME .. ":select-more" }, NAME)

return selection
