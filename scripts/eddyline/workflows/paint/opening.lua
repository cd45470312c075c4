-- The control points and strokes with which the command line and the window start.
local attributes = require "eddyline.workflows.paint.attributes"
local ed = require "eddyline"

local value = ed.value
local NAME = ed.workflow.folder_name()

local LOW, HIGH, DAB = 0.08, 0.92, 0.3
local PLAIN, PLAIN_CLASS, VORTEX_CLASS = { LOW, LOW }, 4, 1

---Each feature, its class, the attribute that tells it, and what is weakly like it but still plain flow.
local FEATURES =
  { { "source", 2, "flux", "divergent" }, { "sink", 3, "flux", "convergent" }, { "vortex", VORTEX_CLASS, "lambda2" } }
local WEAK = 0.12
local STRONG, RIGID, MISSED = 0.8, 0.85, 0.3 -- shares of the template's rate, of a rigid body's, and of such nodes
local LEFT = 0.2 -- the share of the eddies faster than the template that may stay plain
local MORE_EXAMPLES = 2 -- of each of two sorts, at these steps from the corner; above 0 is outward
local BESIDE = { { 0.05, -0.03 }, { -0.055, 0 }, { 0.05, 0.04 }, { 0.01, -0.07 } }

---The first two lie alike to plain flow, so that a source and an equal sink come out equal.
local CORNERS = { { LOW, HIGH }, { HIGH, LOW }, { HIGH, HIGH } }

---@param scene eddyline.Scene
---@param control eddyline.Control
---@param class integer
---@param name string
---@param radius number
local function mark(scene, control, class, name, radius)
  scene:run(NAME .. ":add-control", control)
  scene:run(NAME .. ":class", { class = class, name = name })
  scene:run(NAME .. ":stroke", { points = { control.uv }, radius = radius, softness = 0.1, class = class })
end

---@param scene eddyline.Scene
---@param corner number[]
---@return number[]? uv Beside it, so that each control point there can be seen and dragged.
local function free_place(scene, corner)
  for _, step in ipairs(BESIDE) do
    local uv, free = value.map(corner, function(at, axis) return at + (at > 0.5 and 1 or -1) * step[axis] end), true
    for _, other in ipairs(scene.state.controls) do free = free and not value.equal(other.uv, uv) end
    if free then return uv end
  end
end

---Adds a control point beside those in the vortices' corner, unless they would take in much else with it.
---@param scene eddyline.Scene
---@param control table Without its place.
---@param corner number[]
---@param most number Samples that they may gain.
---@return boolean added
local function try_control(scene, control, corner, most)
  local trial = scene:snapshot()
  control.uv = free_place(scene, corner)
  trial:run(NAME .. ":add-control", control)
  local before, after = scene:get("counts")[VORTEX_CLASS + 1], trial:get("counts")[VORTEX_CLASS + 1]
  if after > math.min(before + most, scene.params.largest * #scene:get("learned").values) then return false end
  scene:run(NAME .. ":add-control", control)
  return true
end

---One template misses vortices that are unlike it: faster ones, or those that draw fluid in. So a region that has
---stayed plain, though it turns as fast and nearly as a rigid body, gives an example too.
---@param scene eddyline.Scene
---@param column integer Of lambda2, among the attributes.
---@param uv number[]
local function add_missed_vortices(scene, column, uv)
  local grid, learned = scene:get("grid"), scene:get("learned")
  local rates = (-learned.values:column(column)):sqrt()
  local rigid = rates:gt(RIGID / 2 * grid:derive("vorticity", { time = scene.params.reference }):values())
  local mask = rigid * rates:gt(STRONG * scene:get("measures").rates.vortex)
  local turning, regions, labels = mask:find(), grid:scalar("turning", { values = mask }):regions { above = 0.5 }
  labels = labels:gather(turning)
  for _ = 1, MORE_EXAMPLES do
    local plain = scene:get("labels"):gather(turning):eq(PLAIN_CLASS)
    local votes = ed.array(#regions):add_at(labels, plain - 0.9)
    local missed = turning:gather(votes:gt(0):gather(labels):find())
    if #missed < math.max(MISSED * #turning, 9) then return end
    local faster = missed:gather(rates:gather(missed):order():rows(#missed // 2))
    local stillest = faster:get(learned.velocity:gather(faster):norm():order():get(1))
    if not try_control(scene, { at = { grid:nodes():get(stillest) } }, uv, 3 * #missed) then return end
  end
end

---A control point holds only what is about as strong as itself, and an eddy that turns faster can fall back among the
---plain flow. So the template is added again, at nearly the rate of the fastest of those, and at least twice its own.
---@param scene eddyline.Scene
---@param uv number[]
local function add_stronger_vortices(scene, uv)
  local measures = scene:get("measures")
  local strengths = measures.eddies.rates / measures.rates.vortex
  local fast = strengths:gt(1):find()
  for _ = 1, MORE_EXAMPLES do
    local missed = fast:gather(scene:get("labels"):gather(measures.eddies.nodes:gather(fast)):eq(PLAIN_CLASS):find())
    if #missed <= LEFT * #fast then return end
    local strength = tonumber(("%.2g"):format(math.max(strengths:gather(missed):quantile(0.9), 2)))
    if not try_control(scene, { template = "vortex", strength = strength }, uv, math.huge) then return end
  end
end

---What is missed is judged where the painting is learned, whichever time or file is shown.
---@param scene eddyline.Scene
---@param column integer Of lambda2, among the attributes.
---@param corner number[]
local function add_vortices(scene, column, corner)
  local learner = scene:snapshot()
  learner:set { apply = {}, time = scene.params.reference }
  add_missed_vortices(learner, column, corner)
  add_stronger_vortices(learner, corner)
  for i = #scene.state.controls + 1, #learner.state.controls do
    scene:run(NAME .. ":add-control", learner.state.controls[i])
  end
end

---A corner each for the vortices, sources and sinks, if there are any; all else is plain flow.
---@param scene eddyline.Scene
---@param names string[]
local function by_templates(scene, names)
  local count = 0
  scene:run(NAME .. ":class", { class = PLAIN_CLASS, name = "plain flow", color = "#e9c46a66" })
  scene:run(NAME .. ":stroke", { points = { { 0.5, 0.5 } }, radius = 0.75, softness = 0, class = PLAIN_CLASS })
  for _, feature in ipairs(FEATURES) do
    local name, class, telling, weak = table.unpack(feature)
    if value.find(names, telling) and scene:get("measures").has[name] then
      count = count + 1
      mark(scene, { template = name, uv = CORNERS[count] }, class, name, count == 3 and 1.2 * DAB or DAB)
      local near = value.map(CORNERS[count], function(corner) return corner == LOW and LOW or 0.4 end)
      if weak then scene:run(NAME .. ":add-control", { template = weak, strength = WEAK, uv = near }) end
    end
  end
  if count < 2 then scene:run(NAME .. ":add-control", { template = "saddle", uv = CORNERS[2] }) end
  scene:run(NAME .. ":add-control", { template = "stationary", uv = count < 3 and CORNERS[3] or { 0.45, 0.45 } })
  scene:run(NAME .. ":add-control", { template = "laminar", uv = PLAIN })
  if value.find(names, "lambda2") and scene:get("measures").has.vortex then
    add_vortices(scene, value.find(names, "lambda2"), CORNERS[count])
  end
end

---The high and the low end of the first two attributes, by examples from the data.
---@param scene eddyline.Scene
---@param names string[]
local function by_extremes(scene, names)
  local learned, whole = scene:get("learned"), scene:get("scaled").rows
  local nodes = learned.grid:nodes():gather(whole)
  local flowing = scene.field:sample(nodes, scene.params.reference):norm():isfinite():find()
  local ends = names[2] and { { { HIGH, 0.5 }, { LOW, 0.5 } }, { { 0.5, HIGH }, { 0.5, LOW } } }
    or { { { HIGH, HIGH }, { LOW, LOW } } }
  for i, places in ipairs(#flowing > 0 and ends or {}) do
    local order = learned.values:column(i):gather(whole):gather(flowing):order()
    for side, share in ipairs { 0.98, 0.02 } do
      local at = { nodes:get(flowing:get(order:get(math.floor(share * (#order - 1)) + 1))) }
      mark(scene, { at = at, uv = places[side] }, ({ 2, 3, 1, 5 })[2 * i + side - 2],
        (side == 1 and "high " or "low ") .. names[i], names[2] and 0.22 or DAB)
    end
  end
end

---@param scene eddyline.Scene
return function(scene)
  local names = attributes.names(scene.params.attributes)
  local open = (value.find(names, "flux") or value.find(names, "lambda2")) and by_templates or by_extremes
  open(scene, names)
end
