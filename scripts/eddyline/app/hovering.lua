-- The steps that hover bindings record. A pointer moves all the time, and on its way to everything else, so its steps
-- must not get in the way: each binding keeps one step at the end of the history, undo and redo pass over such steps,
-- and they do not end what can be redone.

---@class eddyline.Hovering
---@field private app eddyline.App
---@field private steps eddyline.Step[] Those since anything else was done; each has its binding's command as `hover`.
---@field private undone eddyline.Step[] What could be redone before them.
local Hovering = {}
Hovering.__index = Hovering

---@param app eddyline.App
---@return eddyline.Hovering
function Hovering.new(app) return setmetatable({ app = app, steps = {}, undone = {} }, Hovering) end

---@private
---@return boolean
function Hovering:is_latest()
  local history = self.app.scene.history
  return #self.steps > 0 and self.steps[#self.steps] == history[#history]
end

---Takes the latest hovering out of the history, as if it had not happened.
---@private
---@return eddyline.Step[] steps
function Hovering:take_back()
  if not self:is_latest() then return {} end
  local scene, steps = self.app.scene, self.steps
  for _ = 1, #steps do scene:undo() end
  scene.undone, self.steps = self.undone, {}
  return steps
end

---Records hovering again. What no longer applies is left out.
---@private
---@param steps eddyline.Step[]
---@param except? string
function Hovering:restore(steps, except)
  for _, step in ipairs(steps) do
    if step.hover ~= except then pcall(self.record, self, step.hover, step.run, step.args) end
  end
end

---Runs a command, in place of the one that the same binding ran last.
---@param binding string The command that is bound.
---@param name string The command that it runs.
---@param args? table
function Hovering:record(binding, name, args)
  local scene = self.app.scene
  if not self:is_latest() then self.steps, self.undone = {}, scene.undone end
  for i = 1, #self.steps - 1 do
    if self.steps[i].hover == binding then
      self:restore(self:take_back(), binding)
      self:record(binding, name, args)
      return
    end
  end
  local last = self.steps[#self.steps]
  local replaced = last and last.hover == binding and last or nil
  local step = scene:amend(replaced, name, args) --[[@as eddyline.Step]]
  step.hover = binding
  self.steps[#self.steps + (replaced and 0 or 1)] = step
end

---Does `work` beneath the latest hovering, so that it can replace the step before.
---@param work function
function Hovering:beneath(work)
  local steps = self:take_back()
  work()
  self:restore(steps)
end

---@return boolean
function Hovering:can_redo() return #(self:is_latest() and self.undone or self.app.scene.undone) > 0 end

---Undoes the latest step that is not hovering, and the hovering since.
function Hovering:undo()
  local scene = self.app.scene
  self:take_back()
  repeat until not (scene:undo() and scene.undone[#scene.undone].hover)
end

---Redoes the next step that is not hovering, and the hovering before it.
function Hovering:redo()
  if not self:can_redo() then return end
  local scene = self.app.scene
  self:take_back()
  repeat until not (scene:redo() and scene.history[#scene.history].hover)
end

return Hovering
