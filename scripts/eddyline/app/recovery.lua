-- Unsaved work is copied to the user's state folder soon after each change. If the program is killed, the same
-- start (the same field and parameters, or the same scene) finds the copy and goes on from it.
local field_module = require "eddyline.field"
local json = require "eddyline.base.json"
local load = require "eddyline.scene.load"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local path = require "eddyline.base.path"
local save = require "eddyline.scene.save"
local task = require "eddyline.base.task"

---@class eddyline.Recovery
---@field scene eddyline.Scene
---@field clean eddyline.Document As last opened or saved.
---@field written eddyline.Document
---@field key string|false Of the start.
---@field saved_key? string Of the scene's file, once it has been saved; opening that recovers too.
---@field followed? table The scene's latest save.
---@field on_disk? string The text of the scene's file, as last opened or saved.
local Recovery = {}
Recovery.__index = Recovery

local files = native.files
local DELAY = 0.25 -- seconds
local KEPT = 20 -- scenes that were left on purpose

---@return string
function Recovery.folder() return path.user("STATE", "unsaved") end

---@param scene eddyline.Scene
---@return string
local function short_name(scene) return scene.field:info().name:gsub("[^%w_]+", "_"):sub(1, 40) end

---@param scene eddyline.Scene
---@return string key The same for the same start.
local function key_of(scene)
  local source = field_module.source(scene.field)
  local file = scene.path and path.absolute(scene.path)
  local start = json.encode { source, scene.workflow_name, scene.document.params, scene:commands(), file }
  for _, field in ipairs(scene.comparison and scene.comparison.fields or {}) do
    start = start .. json.encode(field_module.source(field))
  end
  for _, panel in ipairs(scene.panels or {}) do start = start .. key_of(panel) end
  return short_name(scene) .. "-" .. files.hash(start)
end

---@param scene eddyline.Scene
---@return string?
local function text_on_disk(scene)
  return scene.path and files.kind(scene.path) == "file" and files.read(scene.path, 1 << 26) or nil
end

---@param scene eddyline.Scene
---@return eddyline.Recovery
function Recovery.new(scene)
  local self = setmetatable({ scene = scene, clean = scene.document, written = scene.document }, Recovery)
  self.key, self.on_disk = save.is_possible(scene) and key_of(scene), text_on_disk(scene)
  return self
end

---@return string
function Recovery:file()
  return ("%s/%s+%s.%d.json"):format(Recovery.folder(), self.key, self.saved_key or "", native.process_id())
end

---Whether someone else has changed the scene's file.
---@return boolean
function Recovery:file_has_changed() return (text_on_disk(self.scene) or self.on_disk) ~= self.on_disk end

---Goes on from the work of a program that started the same way, and is gone.
function Recovery:restore()
  for _, name in ipairs(self.key and files.list(Recovery.folder()) or {}) do
    local key, saved_key, process = name:match("^(.*)%+(.*)%.(%d+)%.json$")
    local pid = math.tointeger(tonumber(process) or 0) or 0
    if (key == self.key or saved_key == self.key) and not native.process_is_running(pid) then
      local copy = path.join(Recovery.folder(), name)
      local found = load.open(copy, { field = self.scene.field, scripts_loaded = true, unlimited = true })
      self.scene.document, self.scene.history, self.written = found.document, found.history, found.document
      os.rename(copy, self:file())
      return notice.post("recovered unsaved work; undo takes it back")
    end
  end
end

---@return boolean
function Recovery:is_dirty() return self.scene.document ~= self.clean end

---Takes note of a save, whether the window or a script made it.
function Recovery:follow_save()
  if not self.scene.saved or self.scene.saved == self.followed then return end
  self.followed = self.scene.saved
  local document = self.followed.document
  if self.key then os.remove(self:file()) end
  self.clean, self.written, self.saved_key = document, document, self.key and key_of(self.scene)
  self.on_disk = text_on_disk(self.scene)
end

---@param scene eddyline.Scene
---@param name string
local function write(scene, name)
  path.make_folders(Recovery.folder())
  files.write(name, save.text(scene, name))
end

---@param now number
---@return number? seconds Until it should be called again.
function Recovery:update(now)
  self:follow_save()
  local scene = self.scene
  if not self.key or self.writing or scene.running or scene.document == self.written then return nil end
  self.due = self.due or now + DELAY
  if now < self.due then return self.due - now end
  self.due, self.written = nil, scene.document
  if not self:is_dirty() then return os.remove(self:file()) and nil end
  local snapshot = scene:snapshot()
  self.writing = task.start(nil, function() write(snapshot, self:file()) end, function(ok, problem)
    self.writing = nil
    if not ok and problem and not self.warned then notice.post("unsaved work cannot be backed up: " .. problem) end
    self.warned = self.warned or not ok
  end)
end

---Keeps a scene under the time and its field's name, and drops the oldest such ones.
---@param scene eddyline.Scene
---@return string name
local function shelve(scene)
  local number = 0
  local name
  repeat
    number = number + 1
    name = ("%s/%s-%d %s.json"):format(Recovery.folder(), os.date("%Y-%m-%d %H%M%S"), number, short_name(scene))
  until not files.kind(name)
  write(scene, name)
  local shelved = {}
  for _, other in ipairs(files.list(Recovery.folder())) do
    shelved[#shelved + 1] = other:find("^%d+%-%d+%-%d+ %d+%-%d+ .*%.json$") and other or nil
  end
  table.sort(shelved)
  for i = 1, #shelved - KEPT do os.remove(path.join(Recovery.folder(), shelved[i])) end
  return name
end

---The scene is left on purpose, so it will not come back by itself; but it can still be opened.
function Recovery:close()
  self:follow_save()
  if self.writing then self.writing:cancel() end
  if not self.key then return end
  if self:is_dirty() then
    local ok, result = pcall(shelve, self.scene:snapshot())
    notice.post((ok and "the unsaved scene is in " or "the unsaved scene could not be kept: ") .. result)
  end
  os.remove(self:file())
end

return Recovery
