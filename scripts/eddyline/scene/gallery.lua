-- The scenes that come with Eddyline.
local load = require "eddyline.scene.load"
local native = require "eddyline.native"
local path = require "eddyline.base.path"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

local gallery = { folder = path.folder(native.script_folder) .. "/scenes" }

---@class eddyline.Exhibit
---@field name string
---@field file string
---@field thumbnail string It need not exist.
---@field title string
---@field hint string
---@field workflows string Those that it goes through, such as "paint → tour".
---@field rank integer

---@param name string
---@return eddyline.Exhibit
local function exhibit_of(name)
  local file = ("%s/%s.json"):format(gallery.folder, name)
  local stored = load.peek(file)
  local first = stored.start and stored.start.workflow
  return {
    name = name, file = file, thumbnail = ("%s/thumbnails/%s.png"):format(gallery.folder, name),
    title = type(stored.params.title) == "string" and stored.params.title or name, hint = stored.hint or "",
    workflows = (first and first .. " → " or "") .. stored.workflow,
    rank = not first and value.find(workflow.shipped, stored.workflow) or #workflow.shipped + 1,
  }
end

---One of each workflow comes first, then a second of each, and so on. A file that is no scene is passed over.
---@return eddyline.Exhibit[]
function gallery.list()
  local exhibits, counts, turns, files = {}, {}, {}, native.files.list(gallery.folder)
  table.sort(files)
  for _, file in ipairs(files) do
    local ok, exhibit = pcall(exhibit_of, file:match("^(.*)%.json$"))
    if ok then
      counts[exhibit.rank] = (counts[exhibit.rank] or 0) + 1
      exhibits[#exhibits + 1], turns[exhibit] = exhibit, counts[exhibit.rank]
    end
  end
  table.sort(exhibits, function(a, b) return turns[a] < turns[b] or turns[a] == turns[b] and a.rank < b.rank end)
  return exhibits
end

---The scene does not keep its path, so that saving it asks for a name, and leaves ours alone.
---@param exhibit eddyline.Exhibit
---@return eddyline.Scene
function gallery.open(exhibit)
  local scene = load.open(exhibit.file)
  scene.path = nil
  return scene
end

return gallery
