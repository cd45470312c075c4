-- Stages are cached on what they read. While one runs, its reads of parameters, state, the clock and other
-- stages are noted; its result stands until one of those differs.
local errors = require "eddyline.errors"
local value = require "eddyline.value"

local stage = {}

---@alias eddyline.Read { from: "params"|"state"|"stage"|"clock", key: any, seen: any }

---@param scene eddyline.Scene
---@param from string
---@param key any Nil reads the whole of the parameters or the state.
---@return any
local function look_up(scene, from, key)
  if from == "stage" then return stage.get(scene, key) end
  if from == "clock" then return scene.clock end
  if key == nil then return scene.document[from] end
  return scene.document[from][key]
end

---A stand-in for the scene that notes what is read through it.
---@param scene eddyline.Scene
---@param reads eddyline.Read[]
---@return eddyline.Scene
local function watched(scene, reads)
  local function read(from, key)
    local seen = look_up(scene, from, key)
    reads[#reads + 1] = { from = from, key = key, seen = from == "state" and value.copy(seen) or seen }
    return seen
  end
  local function refuse() errors.raise("a stage only reads the scene; commands change it") end
  local view = { run = refuse, set = refuse, get = function(_, name) return read("stage", name) end }
  for _, from in ipairs { "params", "state" } do
    view[from] = setmetatable({}, {
      __index = function(_, key) return read(from, key) end,
      __pairs = function() return pairs(read(from)) end,
      __newindex = refuse,
    })
  end
  return setmetatable(view, { __index = function(_, key) return key == "clock" and read("clock") or scene[key] end })
end

---@param scene eddyline.Scene
---@param name string
---@param compute fun(scene: eddyline.Scene): any
---@return any
function stage.run(scene, name, compute)
  local entry = scene.cache[name]
  local fresh = entry and entry.compute == compute
  for _, read in ipairs(fresh and entry.reads or {}) do
    fresh = fresh and value.equal(read.seen, look_up(scene, read.from, read.key))
  end
  if not fresh then
    entry = { compute = compute, reads = {} }
    entry.result = scene:timed(name, compute, watched(scene, entry.reads))
    scene.cache[name] = entry
  end
  return entry.result
end

---@param scene eddyline.Scene
---@param name string One of the workflow's stages.
---@return any
function stage.get(scene, name)
  local stages = scene.workflow.stages
  return stage.run(scene, name,
    stages[name] or errors.raise("there is no stage %s; %s", value.show(name), errors.hint(name, value.keys(stages))))
end

---Whether a stage's latest result depends on the clock.
---@param scene eddyline.Scene
---@param name string
---@return boolean
function stage.is_animated(scene, name)
  for _, read in ipairs(scene.cache[name] and scene.cache[name].reads or {}) do
    if read.from == "clock" or (read.from == "stage" and stage.is_animated(scene, read.key)) then return true end
  end
  return false
end

return stage
