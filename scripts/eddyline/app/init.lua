-- The window: gestures run commands, and the scene's figure is drawn roughly while they last.
local command = require "eddyline.command"
local errors = require "eddyline.errors"
local figure = require "eddyline.figure"
local keymap = require "eddyline.keymap"
local native = require "eddyline.native"

local app = {}

local REST_SECONDS = 0.15 -- without input, before the picture is drawn in full

---@param event table
---@param name string
---@return string? command
local function bound_to(event, name)
  return keymap.get((event.ctrl and "ctrl+" or "") .. (event.alt and "alt+" or "") .. (event.shift and "shift+" or "")
    .. name)
end

---@param scene eddyline.Scene
function app.run(scene)
  local window = native.window
  local opened, problem = window.open(scene.field:info().name .. " - Eddyline", table.unpack(scene.size))
  if not opened then errors.raise("%s; write a picture with -o FILE.png instead", problem) end
  local _ <close> = setmetatable({}, { __close = window.close })
  local drag, wanted = nil, "full"

  local function perform(name, event, from)
    local arranged = figure.arrange(scene, scene.size, 1)
    local definition, args, other = command.get(name), nil, nil
    if definition.input then
      args, other = definition.input(scene, {
        x = event.x, y = event.y, dx = event.x - from.x, dy = event.y - from.y, wheel = event.wheel,
        view = arranged.projection, flat = arranged.picture.flat ~= nil,
      })
    end
    scene:run(other or name, args)
    wanted = "draft"
  end

  local handlers = {
    redraw = function() wanted = wanted or "draft" end,
    press = function(event)
      drag = { from = event, name = bound_to(event, ({ "", "middle-", "right-", "", "" })[event.button] .. "drag") }
    end,
    release = function() drag = nil end,
    move = function(event)
      if not (drag and drag.name) then return end
      if drag.ran then scene:undo() end
      drag.ran = true
      perform(drag.name, event, drag.from)
    end,
  }
  function handlers.wheel(event)
    local name = not drag and bound_to(event, event.kind == "key" and event.text or "wheel")
    if name then perform(name, event, event) end
  end
  handlers.key = handlers.wheel

  while true do
    local event = window.wait(wanted == "draft" and 0 or wanted and not drag and REST_SECONDS or nil)
    if event then
      if event.kind == "quit" or (event.kind == "key" and event.text == "q") then return end
      if handlers[event.kind] then handlers[event.kind](event) end
    elseif wanted then
      scene.size = { window.size() }
      local image <close> = figure.image(scene, scene.size, 1, wanted == "draft")
      window.show(image)
      wanted = wanted == "draft" and "full" or nil
    end
  end
end

return app
