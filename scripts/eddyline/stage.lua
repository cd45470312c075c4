-- Stages are cached on what they read. While one runs, its reads of parameters, state and other stages are
-- noted; its result stands until one of those differs.
local errors = require "eddyline.errors"
local value = require "eddyline.value"

local stage = {}

---@alias eddyline.Read { from: "params"|"state"|"stage", key: any, seen: any }

---@param scene eddyline.Scene
---@param read eddyline.Read
---@return boolean
local function unchanged(scene, read)
  if read.from == "stage" then return value.equal(read.seen, stage.get(scene, read.key)) end
  return value.equal(read.seen, scene.document[read.from][read.key])
end

---A stand-in for the scene that notes what is read through it.
---@param scene eddyline.Scene
---@param reads eddyline.Read[]
---@return eddyline.Scene
local function watched(scene, reads)
  local function note(from, key, seen)
    reads[#reads + 1] = { from = from, key = key, seen = seen }
    return seen
  end
  local function refuse() errors.raise("a stage only reads the scene; commands change it") end
  local view = { run = refuse, set = refuse }
  for _, from in ipairs { "params", "state" } do
    view[from] = setmetatable({}, {
      __index = function(_, key) return note(from, key, scene.document[from][key]) end,
      __newindex = refuse,
    })
  end
  function view.get(_, name) return note("stage", name, stage.get(scene, name)) end
  return setmetatable(view, { __index = scene })
end

---@param scene eddyline.Scene
---@param name string
---@return any
function stage.get(scene, name)
  local stages = scene.workflow.stages
  local compute = stages[name]
    or errors.raise("there is no stage %s; %s", value.show(name), errors.hint(name, value.keys(stages)))
  local entry = scene.cache[name]
  local fresh = entry and entry.compute == compute
  for _, read in ipairs(fresh and entry.reads or {}) do fresh = fresh and unchanged(scene, read) end
  if not fresh then
    entry = { compute = compute, reads = {} }
    entry.result = scene:timed(name, compute, watched(scene, entry.reads))
    scene.cache[name] = entry
  end
  return entry.result
end

return stage
