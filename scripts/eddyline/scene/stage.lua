-- Stages are cached on what they read. While one runs, its reads of parameters, state, the clock, views and
-- other stages are noted; its result stands until one of those differs.
local Selection = require "eddyline.scene.selection"
local errors = require "eddyline.base.errors"
local layer_stages = require "eddyline.scene.layer_stages"
local registry = require "eddyline.base.registry"
local value = require "eddyline.base.value"

local stage = {}

---@class eddyline.Read
---@field from "params"|"state"|"stage"|"clock"|"view"|"definitions"|"selection"|"source"|"layer"|"layers"
---@field key any Nil reads the whole of the parameters or the state.
---@field via string? The other workflow in which it was read.
---@field seen any

---By workflow, its scene and the results that have been found fresh during one call from outside. Without it, a stage
---would be checked once for each way that leads to it.
---@alias eddyline.Checked table<string, { scene: eddyline.Scene, fresh: table<string, { result: any }> }>

---@param scene eddyline.Scene
---@param name string Of a workflow.
---@param checked eddyline.Checked
---@return { scene: eddyline.Scene, fresh: table }
local function checked_in(scene, name, checked)
  checked[name] = checked[name] or { scene = name == scene.workflow_name and scene or scene:beside(name), fresh = {} }
  return checked[name]
end

---@param scene eddyline.Scene
---@param read eddyline.Read
---@param checked eddyline.Checked
---@return any
local function look_up(scene, read, checked)
  local from, key = read.from, read.key
  if read.via and from == "state" and read.via ~= scene.workflow_name then -- without setting that workflow up
    local state = ((scene.document.others or {})[read.via] or { state = {} }).state
    return key == nil and state or state[key]
  end
  if read.via then scene = checked_in(scene, read.via, checked).scene end
  if from == "stage" then return stage.get(scene, key, checked) end
  if from == "selection" then return stage.selection(scene, checked) end
  if from == "layer" then return layer_stages.look_up(scene.document, key) end
  if from == "clock" then return scene.clock end
  if from == "view" then return scene:view(key) end
  if from == "definitions" then return registry.version end
  if key == nil then return scene.document[from] end
  return scene.document[from][key]
end

local function refuse() errors.raise("a stage only reads the scene; commands change it") end

---A stand-in for the scene that notes what is read through it.
---@param scene eddyline.Scene
---@param name string Of the stage.
---@param reads eddyline.Read[]
---@param checked eddyline.Checked
---@param via? string The workflow that it stands for, if not the scene's.
---@return eddyline.Scene
local function watched(scene, name, reads, checked, via)
  local noted = {}
  local function read(from, key)
    local one, id = { from = from, key = key, via = via }, from .. " " .. tostring(key)
    local seen = look_up(scene, one, checked)
    if not noted[id] then
      one.seen = from == "state" and value.copy(seen) or seen
      reads[#reads + 1], noted[id] = one, true
    end
    return seen
  end
  local view = { run = refuse, set = refuse }
  function view.get(_, other) return read("stage", other) end
  function view.read_layer(_, address) return read("layer", address) end
  function view.layers() return value.copy(read("layers") or {}) end
  function view.selection() return read("selection") end
  function view.beside(_, other) return watched(scene, name, reads, checked, other) end
  function view.received() return read("source") and view:beside(read("source")):selection() end
  function view.view(_, pane)
    pane = pane or "main"
    if not via and name == (pane == "main" and "picture" or "pane " .. tostring(pane)) then
      errors.raise("a picture cannot depend on its own view; name a stage that does, as its `viewed`")
    end
    return read("view", pane)
  end
  for _, from in ipairs { "params", "state" } do
    view[from] = setmetatable({}, {
      __index = function(_, key) return read(from, key) end,
      __pairs = function() return pairs(read(from)) end,
      __newindex = refuse,
    })
  end
  return setmetatable(view, { __index = function(_, key)
    return (key == "clock" or key == "definitions") and read(key)
      or (via and checked_in(scene, via, checked).scene or scene)[key]
  end })
end

---@param scene eddyline.Scene
---@param name string
---@param compute fun(scene: eddyline.Scene): any
---@param checked? eddyline.Checked
---@return any
function stage.run(scene, name, compute, checked)
  checked = checked or {}
  local found_fresh = checked_in(scene, scene.workflow_name, checked).fresh
  if found_fresh[name] then return found_fresh[name].result end
  local entry = scene.cache[name]
  local fresh = entry and entry.compute == compute
  for _, read in ipairs(fresh and entry.reads or {}) do
    fresh = fresh and value.equal(read.seen, look_up(scene, read, checked))
  end
  if not fresh then
    entry = { compute = compute, reads = {} }
    entry.result = scene:timed(name, compute, watched(scene, name, entry.reads, checked))
    scene.cache[name] = entry
  end
  found_fresh[name] = entry
  return entry.result
end

---@param scene eddyline.Scene
---@param name string One of the workflow's stages.
---@param checked? eddyline.Checked
---@return any
function stage.get(scene, name, checked)
  local stages = scene.workflow.stages
  return stage.run(scene, name,
    stages[name] or layer_stages.find(scene, name)
      or errors.raise("there is no stage %s; %s", value.show(name), errors.hint(name, value.keys(stages))),
    checked)
end

---@param scene eddyline.Scene
---@return eddyline.Selection?
local function selection_of(scene)
  return scene.definitions and Selection.new(scene.field, scene.workflow_name, scene.workflow.selection(scene))
end

---@param scene eddyline.Scene
---@param checked? eddyline.Checked
---@return eddyline.Selection?
function stage.selection(scene, checked) return stage.run(scene, "the selection", selection_of, checked) end

---Whether a stage's latest result depends on something.
---@param scene eddyline.Scene
---@param name string
---@param from "clock"|"view"
---@return boolean
function stage.depends_on(scene, name, from)
  local waiting = { { scene.workflow_name, scene.cache[name] } }
  for _, one in ipairs(waiting) do
    for _, read in ipairs(one[2] and one[2].reads or {}) do
      if read.from == from then return true end
      local flow = read.via or one[1]
      local entry = read.from == "stage" and scene.caches[flow][read.key]
      if entry and not waiting[entry] then waiting[#waiting + 1], waiting[entry] = { flow, entry }, true end
    end
  end
  return false
end

return stage
