-- Whether an output of a batch is finished: made from this scene, this data and these scripts. Outputs appear whole or
-- not at all, so one that exists is complete.
local dependencies = require "eddyline.scene.dependencies"
local field_module = require "eddyline.field"
local fingerprint = require "eddyline.scene.fingerprint"
local json = require "eddyline.base.json"
local load = require "eddyline.scene.load"
local native = require "eddyline.native"
local path = require "eddyline.base.path"
local save = require "eddyline.scene.save"

local freshness = {}

---@param scene eddyline.Scene
---@param name string Of the output.
---@return string
local function scene_stamp(scene, name)
  local data = fingerprint.digest(field_module.inputs(scene.field))
  return native.files.hash(save.text(scene, name, { without_dependencies = true }) .. data.unread)
end

---@param scene eddyline.Scene
---@param file string
---@return string
local function file_stamp(scene, file)
  local digest = fingerprint.digest_beside(scene.field, file)
  return native.files.hash(digest.contents .. digest.unread)
end

---Notes beside an output what it was made from, where the file system keeps such notes.
---@param scene eddyline.Scene
---@param name string
function freshness.stamp(scene, name)
  local read = json.object {}
  for _, file in ipairs(dependencies.all(scene)) do read[path.relative(file, name)] = file_stamp(scene, file) end
  native.files.stamp(name, json.encode { scene = scene_stamp(scene, name), read = read })
end

---A stamp also lists what a script reads only when a stage runs, which is not known beforehand.
---@param scene eddyline.Scene
---@param name string
---@param text string
---@return boolean
local function stamp_holds(scene, name, text)
  local valid, stamp = pcall(json.decode, text)
  if not valid or type(stamp) ~= "table" or type(stamp.read) ~= "table" then return false end
  if stamp.scene ~= scene_stamp(scene, name) then return false end
  for _, file in ipairs(dependencies.all(scene)) do
    if not stamp.read[path.relative(file, name)] then return false end
  end
  local folder = path.folder(native.files.real_path(name) or name)
  for file, recorded in pairs(stamp.read) do
    if file_stamp(scene, path.join(folder, file)) ~= recorded then return false end
  end
  return true
end

---@param scene eddyline.Scene
---@param name string
---@param scene_file string
---@return boolean
local function is_newer_than_inputs(scene, name, scene_file)
  local _, written = native.files.status(name)
  local newest = fingerprint.digest(field_module.inputs(scene.field)).newest
  for _, file in ipairs(dependencies.all(scene)) do
    newest = math.max(newest, fingerprint.digest_beside(scene.field, file).newest)
  end
  return written >= math.max(newest, select(2, native.files.status(scene_file)) or 0)
end

---Without a stamp, a picture is judged by the scene that it carries, and any other file by its age.
---@param name string
---@param scene fun(): eddyline.Scene
---@param scene_file string
---@return boolean
function freshness.is_finished(name, scene, scene_file)
  if native.files.kind(name) ~= "file" then return false end
  local stamp = native.files.stamp(name)
  if stamp then return stamp_holds(scene(), name, stamp) end
  local carries, text = pcall(function() return path.extension(name) == "png" and load.text(name) end)
  if carries and text then return text == native.as_utf8(save.text(scene(), name)) end
  return is_newer_than_inputs(scene(), name, scene_file)
end

return freshness
