-- Ctrl-drag a loop to select the lines that pass through it.
--   eddyline @tornado --script scripts/examples/lasso.lua
local ed = require "eddyline"

ed.command.add("lasso:select", {
  help = "Select the lines inside a loop",

  -- While the pointer moves.
  sketch = function(canvas, input)
    canvas:line(input.path, { fill = "#ff9f1a44", stroke = "#ff9f1a", width = 2, closed = true })
  end,

  -- When it is released: pixels become line numbers, which is what the scene records.
  input = function(scene, input)
    if not input.view then return nil end
    local lines = scene:get "lines"
    local caught = input.view:project(lines:values "position"):inside(input.path)
    local numbers = {}
    for _, number in ipairs(lines:values("line"):gather(caught:find()):table()) do
      if number ~= numbers[#numbers] then numbers[#numbers + 1] = number end
    end
    return { lines = numbers }, "view:select"
  end,
})

ed.keymap.add { ["ctrl+drag"] = "lasso:select" }
