-- Fitting a stored scene to other data.
local layer_list = require "eddyline.scene.layer_list"
local make_field = require "eddyline.field.make_field"
local notice = require "eddyline.base.notice"
local params = require "eddyline.scene.params"
local save = require "eddyline.scene.save"
local value = require "eddyline.base.value"
local vec = require "eddyline.base.vec"
local workflow = require "eddyline.scene.workflow"

---@param a number[]
---@param b any
---@return boolean
local function overlap(a, b)
  for axis = 1, 3 do
    local low, high = 2 * axis - 1, 2 * axis
    if type(b) ~= "table" or type(b[low]) ~= "number" or type(b[high]) ~= "number" then return true end
    local shared = math.min(a[high], b[high]) - math.max(a[low], b[low])
    if shared < 0.5 * math.max(a[high] - a[low], b[high] - b[low]) then return false end
  end
  return true
end

---Leaves out the values that only followed from the old field's shape, so that they follow the new one's.
---A still field of the stored shape stands in for the old one.
---@param given table
---@param flow eddyline.Workflow
---@param old table The fingerprint.
local function forget_defaults(given, flow, old)
  local ok, stand_in = pcall(function()
    local dims = value.map(vec.sides(old.bounds), function(side, axis)
      return side > 0 and math.min(old.dims and math.max(old.dims[axis], 2) or 32, 32) or 1
    end)
    return make_field { dims = dims, bounds = old.bounds, velocity = function() return 0, 0, 0 end }
  end)
  local stored = value.copy(given)
  for _, declared in ipairs(ok and flow.params or {}) do
    local known, default = pcall(params.default, declared, stand_in, stored)
    if known and value.equal(default, stored[declared[1]]) then given[declared[1]] = nil end
  end
end

---The workflow that takes most of some parameters; a stored command does not say in which it ran.
---@param flows eddyline.Workflow[]
---@param field eddyline.Field
---@param given table
---@return eddyline.Workflow
local function likeliest(flows, field, given)
  local best, most = flows[1], -1
  for _, flow in ipairs(flows) do
    local count = pcall(params.check_names, flow, given)
      and #value.keys((params.fitting(flow, field, given)))
    if count and count > most then best, most = flow, count end
  end
  return best
end

---Leaves out what cannot hold for other data: names that it lacks, times outside it, and places, if its box is
---elsewhere.
---@param stored table
---@param field eddyline.Field
return function(stored, field)
  local flows, info, left_out = save.workflows(stored), field:info(), {}
  local old = stored.field and stored.field.fingerprint or {}
  local moved = not overlap(info.bounds, old.bounds)
  local function fit(given, flow)
    params.check_names(flow, given)
    local kept = params.fitting(flow, field, given)
    for _, declared in ipairs(flow.params) do
      if moved and declared.placed then kept[declared[1]] = nil end
      for _, leader in ipairs(declared.follows or {}) do
        if left_out[leader] or given[leader] ~= nil and kept[leader] == nil then kept[declared[1]] = nil end
      end
    end
    if kept.time and (kept.time < info.times[1] or kept.time > info.times[info.steps]) then kept.time = nil end
    for name in pairs(given) do left_out[name] = left_out[name] or kept[name] == nil or nil end
    return kept
  end
  local kinds = {} -- by id, for the commands that set a layer's keys
  local function fit_layer(spec, _, kind)
    if type(spec) ~= "table" then return spec end
    kinds[tostring(spec.id)] = spec.kind or kinds[tostring(spec.id)]
    local kept, dropped = layer_list.fitting(field, spec, spec.kind or kind, moved)
    for _, name in ipairs(dropped) do left_out[("a layer's %s"):format(name)] = true end
    return kept
  end
  local start, steps = stored.start or {}, {}
  for _, part in ipairs { stored, start } do
    local all = value.merge(part.others, { [stored.workflow] = part.params })
    for _, name in ipairs(value.keys(all)) do
      if moved and part == stored then forget_defaults(all[name], workflow.get(name), old) end
      all[name] = fit(all[name], workflow.get(name))
    end
    part.params, all[stored.workflow] = all[stored.workflow], nil
    part.others = all
    part.layers = part.layers and value.map(part.layers, fit_layer)
  end
  for i, step in ipairs(stored.commands) do
    if type(step) == "table" and step.run == "param:set" and type(step.args) == "table" then
      step.args = fit(step.args, likeliest(flows, field, step.args))
    elseif type(step) == "table" and (step.run == "layer:add" or step.run == "layer:set") then
      step.args = fit_layer(step.args, nil, type(step.args) == "table" and kinds[tostring(step.args.id)] or nil)
    elseif type(step) == "table" and step.run == "layer:hold" and type(step.args) == "table"
      and type(step.args.params) == "table" and type(step.args.layers) == "table" then
      step.args.params = fit(step.args.params, likeliest(flows, field, step.args.params))
      step.args.layers = value.map(step.args.layers, function(changes)
        return fit_layer(changes, nil, type(changes) == "table" and kinds[tostring(changes.id)] or nil)
      end)
    elseif type(step) == "table" and step.run == "workflow:switch" and type(step.args) == "table"
      and type(step.args.params) == "table" then
      step.args.params = fit(step.args.params, workflow.get(step.args.to))
    end
    if not (moved and type(step) == "table" and step.run == "camera:set") then steps[#steps + 1] = step end
    if i == start.commands then start.kept = #steps end
  end
  stored.commands, start.commands = steps, start.kept or start.commands
  if moved then left_out["the camera"], stored.cameras, start.cameras = next(stored.cameras) and true, {}, {} end
  if next(left_out) then
    local names = table.concat(value.keys(left_out), ", ")
    notice.post("left at their defaults, since they do not fit this field: " .. names)
  end
end
