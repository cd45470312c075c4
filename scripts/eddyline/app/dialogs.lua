-- Opening, saving and exporting from the window.
local Scene = require "eddyline.scene"
local export = require "eddyline.export"
local load = require "eddyline.scene.load"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local open = require "eddyline.field.open"
local path = require "eddyline.base.path"
local popups = require "eddyline.ui.popups"
local script = require "eddyline.base.script"
local task = require "eddyline.base.task"
local value = require "eddyline.base.value"

local dialogs = {}

local files = native.files

---Opens a field, a scene or a picture of ours in place of the current scene. Scripts are only offered.
---@param app eddyline.App
---@param name string
function dialogs.open_file(app, name)
  local function offer(items) popups.menu(app, items, 80, 60) end
  local function show(trust)
    app:act(function()
      local current = app.scene
      if load.recognizes(name) then return app:switch_to(load.open(name, { trust = trust })) end
      local scene = Scene.new { field = open.open(name), workflow = current.workflow_name,
        params = { theme = current.params.theme }, size = current.size }
      if scene.workflow.opening then scene.workflow.opening(scene) end
      app:switch_to(scene)
    end, "Opening " .. path.base(name))
  end
  local is_scene, stored = pcall(function() return load.recognizes(name) and load.peek(name) end)
  if path.extension(name) == "lua" then
    offer { { label = "Run " .. path.base(name) .. ", which can do whatever you can",
      choose = function() app:act(function() script.include(name) end) end } }
  elseif is_scene and stored and not load.has_its_scripts(stored) then
    local names = table.concat(value.map(stored.scripts, path.base), ", ")
    offer {
      { label = "Open without its scripts", marked = true, choose = function() show(false) end },
      { label = "Trust " .. names .. ", which can do whatever you can", choose = function() show(true) end },
    }
  else
    show(false)
  end
end

---A whole path may be typed after the folder that was offered.
---@param text string
---@return string
local function expanded(text)
  text = text:match("^.*/(~?/.*)") or text
  return (text:gsub("^~/", function() return (os.getenv("HOME") or "") .. "/" end))
end

---The entries of the typed folder that start with the typed name.
---@param text string
---@param browse fun(text: string)
---@param pick fun(name: string)
---@return eddyline.MenuItem[]
local function entries(text, browse, pick)
  local folder, typed = expanded(text):match("^(.-)([^/]*)$")
  local exact, folders, others = {}, {}, {}
  for _, name in ipairs(files.list(folder == "" and "." or folder)) do
    local hidden = name:find("^%.") and name ~= ".." and (name == "." or not typed:find("^%."))
    if not hidden and name:sub(1, #typed):lower() == typed:lower() and #folders + #others < 2000 then
      local inside = files.kind(folder .. name) == "folder"
        and (files.real_path(folder .. name) or folder .. name):gsub("/?$", "/", 1)
      table.insert(name == typed and exact or inside and folders or others, {
        label = name .. (inside and "/" or ""), fill = inside or folder .. name,
        choose = function() (inside and browse or pick)(inside or folder .. name) end,
      })
    end
  end
  table.move(folders, 1, #folders, #exact + 1, exact)
  return table.move(others, 1, #others, #exact + 1, exact)
end

---@param app eddyline.App
---@return string
local function working_folder(app)
  return (files.real_path(app.scene.path and path.folder(app.scene.path) or ".") or ""):gsub("/?$", "/", 1)
end

---@param app eddyline.App
---@param text? string
function dialogs.open(app, text)
  local function pick(name) dialogs.open_file(app, name) end
  popups.picker(app, {
    title = "Open a field, a scene or a picture. Type @ for the built-in flows.",
    text = text or working_folder(app),
    items = function(typed)
      local start, items = typed:match("^@.*") or typed:match("/(@[^/]*)$"),
        entries(typed, function(folder) dialogs.open(app, folder) end, pick)
      for _, flow in ipairs(start and native.builtins or {}) do
        local name = "@" .. flow.name .. (start:match(":%d+$") or "")
        if name:sub(1, #start) == start then
          items[#items + 1] = { label = name, hint = flow.summary, choose = function() pick(name) end }
        end
      end
      return items
    end,
  })
end

---Asks for a file that exists.
---@param app eddyline.App
---@param title string
---@param pick fun(name: string)
---@param text? string
function dialogs.choose_file(app, title, pick, text)
  local function browse(folder) dialogs.choose_file(app, title, pick, folder) end
  local function items(typed) return entries(typed, browse, pick) end
  popups.picker(app, { title = title, text = text or working_folder(app), items = items })
end

---Asks for the name of a file to write. An existing one is replaced only by a row that says so.
---@param app eddyline.App
---@param title string
---@param text string
---@param write fun(name: string)
local function ask_name(app, title, text, write)
  local function again(typed) ask_name(app, title, typed, write) end
  popups.picker(app, {
    title = title,
    text = text,
    items = function(typed)
      local name, items = expanded(typed), entries(typed, again, again)
      if path.base(name) == "" or files.kind(name) == "folder" then return items end
      if files.kind(name) then table.remove(items, 1) end
      table.insert(items, 1, { label = (files.kind(name) and "Replace " or "Write ") .. path.base(name), marked = true,
        choose = function() write(name) end })
      return items
    end,
  })
end

---@param app eddyline.App
---@param extension string
---@return string
local function suggestion(app, extension)
  return working_folder(app) .. path.base(app.scene.path or app.scene.field:info().name):match("^@?([^.:]*)") .. "."
    .. extension
end

---@param app eddyline.App
---@param ask boolean Even if the scene has a file.
function dialogs.save(app, ask)
  local function write(name)
    app:act(function()
      local scene = app.scene
      scene:save(path.extension(name) == "json" and name or name .. ".json")
      notice.post("saved " .. scene.path)
    end, "Saving")
  end
  if ask or not app.scene.path then return ask_name(app, "Save the scene", suggestion(app, "json"), write) end
  if not app.recovery:file_has_changed() then return write(app.scene.path) end
  ask_name(app, "The file has changed since it was opened. Replace it, or give another name.",
    path.absolute(app.scene.path), write)
end

---@param app eddyline.App
function dialogs.export(app)
  ask_name(app, "Export as ." .. table.concat(export.extensions(app.scene.workflow), " ."), suggestion(app, "png"),
    function(name)
      task.start("Writing " .. path.base(name), function() app.scene:export(name) end, function(ok, problem)
        if ok then notice.post("wrote " .. name) else notice.error(problem or "cancelled") end
      end)
    end)
end

return dialogs
