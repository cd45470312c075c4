-- Named definitions that remember which script made them, so that reloading a script replaces all of its
-- definitions at once, and a failed reload replaces none.
local value = require "eddyline.base.value"

local registry = {
  version = 0, -- grows with every change
}

---@class eddyline.Registry
---@field private stacks table<string, { item: any, load: table?, own: boolean? }[]> Later ones hide earlier ones.
local Registry = {}
Registry.__index = Registry

local all = {}
local loading = setmetatable({}, { __mode = "k" }) -- by coroutine

---@return eddyline.Registry
function registry.new()
  all[#all + 1] = setmetatable({ stacks = {} }, Registry)
  return all[#all]
end

---@param name string
---@param item any
function Registry:set(name, item)
  local stack, load = self.stacks[name] or {}, loading[coroutine.running()]
  local own = load and load.owner:find("^eddyline%.") ~= nil
  local place = #stack + 1
  while own and place > 1 and not stack[place - 1].own do place = place - 1 end -- ours never hide the user's
  if place > 1 and stack[place - 1].load == load then
    stack[place - 1].item = item
  else
    table.insert(stack, place, { item = item, load = load, own = own })
  end
  self.stacks[name] = stack
  registry.version = registry.version + 1
end

---@param name any
---@return any
function Registry:get(name)
  local stack = self.stacks[name]
  return stack and stack[#stack].item
end

---@param name string
---@return string? owner The script or module that defined it; nil for the console.
function Registry:owner(name)
  local stack = self.stacks[name]
  return stack and stack[#stack].load and stack[#stack].load.owner
end

---@return string[]
function Registry:names() return value.keys(self.stacks) end

---@param unwanted fun(load: table): boolean
local function drop(unwanted)
  for _, one in ipairs(all) do
    for name, stack in pairs(one.stacks) do
      for i = #stack, 1, -1 do
        if stack[i].load and unwanted(stack[i].load) then table.remove(stack, i) end
      end
      if #stack == 0 then one.stacks[name] = nil end
    end
  end
  registry.version = registry.version + 1
end

---Runs `define`, whose definitions take the place of those that `owner` made before.
---@param owner string A script's path, or the name of a module of ours.
---@param define function
function registry.replace(owner, define, ...)
  local thread, load, done = coroutine.running(), { owner = owner }, false
  local outer = loading[thread]
  loading[thread] = load
  local _ <close> = value.defer(function()
    loading[thread] = outer
    drop(function(other) return other.owner == owner and (other == load) ~= done end)
  end)
  define(...)
  done = true
end

return registry
