-- Commands that act on the window, and their default bindings.
local Recovery = require "eddyline.app.recovery"
local command = require "eddyline.scene.command"
local dialogs = require "eddyline.app.dialogs"
local keymap = require "eddyline.scene.keymap"
local layer_adding = require "eddyline.app.layer_adding"
local listing = require "eddyline.ui.listing"
local popups = require "eddyline.ui.popups"
local quota = require "eddyline.base.quota"
local registry = require "eddyline.base.registry"
local show_gallery = require "eddyline.app.gallery"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

---@param name string
---@param keys string
---@param help string
---@param act fun(app: eddyline.App)
---@param more? table
local function action(name, keys, help, act, more)
  command.add(name, value.merge(more, { help = help, act = act }))
  for key in keys:gmatch("%S+") do keymap.add { [key] = name } end
end

---@param scene eddyline.Scene
---@return boolean
local function has_history(scene) return #scene.history > 0 end

---@param scene eddyline.Scene
---@return boolean
local function unsteady(scene) return scene.field:info().steps > 1 end

action("file:open", "ctrl+o", "Open…", function(app) dialogs.open(app) end)
action("file:gallery", "ctrl+g", "The gallery of scenes", function(app) show_gallery(app) end)
action("file:save", "ctrl+s", "Save the scene", function(app) dialogs.save(app, false) end)
action("file:save-as", "ctrl+shift+s", "Save the scene as…", function(app) dialogs.save(app, true) end)
action("file:export", "ctrl+e", "Export…", dialogs.export, { menu = true })
action("file:recover", "", "Open unsaved work…", function(app) dialogs.open(app, Recovery.folder() .. "/") end)
action("file:unlimited", "", "Lift the budget of work and memory", function()
  quota.lifted = true
  registry.version = registry.version + 1 -- so that a picture that was refused is tried again
end)
action("window:quit", "ctrl+q", "Quit", function(app) app:close() end)

action("edit:undo", "ctrl+z", "Undo", function(app)
  app:act(function() app.hovering:undo() end)
end, { menu = true })
action("edit:redo", "ctrl+shift+z ctrl+y", "Redo", function(app)
  app:act(function() app.hovering:redo() end)
end)

action("edit:replay", "", "Replay the commands", function(app)
  app:act(function()
    app.scene:replay(function(_, done, count)
      task.progress(done / count)
      repeat task.pause(0.15) until app.presenter.settled or app.presenter.content and app.presenter.content.animated
      task.pause(0.25)
    end)
  end, "Replaying")
end, { when = has_history })

action("window:palette", "ctrl+p", "Find a command", function(app)
  local items = listing.commands(app)
  popups.picker(app,
    { placeholder = "Type a command or a setting", items = function(text) return listing.matching(items, text) end })
end)

command.add("window:workflow", {
  help = "Switch the workflow…",
  act = function(app, args)
    if not args.name then
      local button = { app:locate "window:workflow" }
      return popups.menu(app, listing.workflows(app), button[1] and (button[1] - button[3] / 2) / app.scale or 8, 36)
    end
    app.playing, app.player.playing = nil, nil
    app:act(function()
      local scene = app.scene
      if args.name == scene.workflow_name then return end
      local known = (scene.document.others or {})[args.name]
      if app.player:timeline() and app.player:share() > 0 then scene:run("camera:set", scene:camera()) end
      scene:run("workflow:switch", { to = args.name })
      if scene.workflow.opening and not known then scene.workflow.opening(scene) end
    end, "Switching to " .. tostring(args.name))
  end,
})
for number, name in ipairs(workflow.shipped) do keymap.add_switch("ctrl+" .. number, name) end

action("window:add-layer", "", "Add a layer…", layer_adding.start)

action("window:menu", "right-click", "Context menu", function(app)
  popups.menu(app, listing.commands(app, app.pointer), table.unpack(app.pointer))
end)

action("window:bindings", "? f1", "List the keys and gestures", function(app)
  popups.sheet(app, "Keys and gestures", listing.bindings(app.scene))
end)

action("window:console", "` f2", "Show or hide the console", function(app)
  app.console.open = not (app.console.open and app.console.focused)
  app.console.focused = app.console.open
end)

action("window:panel", "p", "Show or hide the parameters", function(app)
  app.panel.open, app.panel.chosen = not app.panel.open, true
end)

action("time:play", "space", "Play or pause", function(app)
  if unsteady(app.scene) then
    app.playing = not app.playing and { at = app.now } or nil
  else
    app.paused = not app.paused
  end
end)

for name, way in pairs { next = 1, previous = -1 } do
  command.add("time:" .. name, {
    help = name:gsub("^%l", string.upper) .. " time step",
    when = unsteady,
    input = function(scene)
      local times, now = scene.field:info().times, scene.params.time
      for i = way > 0 and 1 or #times, way > 0 and #times or 1, way do
        if way * (times[i] - now) > 0 then return { time = times[i] }, "param:set" end
      end
    end,
  })
end
keymap.add { right = "time:next", left = "time:previous" }

for name, spec in pairs {
  play = { "Play or pause the tour", "toggle", 1 }, reverse = { "Play it backward, or pause", "toggle", -1 },
  faster = { "Play it faster", "change_rate", 1 }, slower = { "Play it slower", "change_rate", -1 },
  next = { "Next viewpoint", "step", 1 }, previous = { "Previous viewpoint", "step", -1 },
} do
  action("timeline:" .. name, "", spec[1], function(app)
    if app.player:timeline() then app.player[spec[2]](app.player, spec[3]) end
  end, { when = function(scene) return scene.workflow.film ~= nil end })
end
