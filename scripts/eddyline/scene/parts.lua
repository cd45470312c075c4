-- What scripts can add to any workflow's figure: overlays on its main pane, and more panes. And to `graph`, kinds of
-- object and attributes.
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local registry = require "eddyline.base.registry"
local value = require "eddyline.base.value"

---@alias eddyline.OverlayDraw
---| fun(s: eddyline.Scene, c: eddyline.Canvas, view: eddyline.Projection, rect: eddyline.Rect, theme: eddyline.Theme)

---Gives what to draw in place of one of the main pane's layers: a layer or a list of them, which may be empty. Nil
---keeps the layer. `name` is that in the layer's look.
---@alias eddyline.OverlayRestyle
---| fun(scene: eddyline.Scene, layer: eddyline.Layer, view: eddyline.Projection, name: string?): any

---@class eddyline.Overlay
---@field params? eddyline.Declaration[] Each has a default. Everywhere else, a parameter is called OVERLAY.NAME.
---@field restyle? eddyline.OverlayRestyle Called for every frame, with each layer but the overlay's own.
---@field layers? fun(scene: eddyline.Scene): eddyline.Layer[]? Cached like a stage; reading `scene.clock` animates it.
---@field draw? eddyline.OverlayDraw
---@field workflow? string Only for this one.

---@class eddyline.Pane
---@field title string
---@field show fun(scene: eddyline.Scene): eddyline.Picture|eddyline.Drawing Cached like a stage.
---@field workflow? string Only for this one.

---Draws in the window, over any pane that has one, while the pointer is on something in any pane.
---@alias eddyline.Hover fun(canvas: eddyline.Canvas, hit: eddyline.Hit, pane: eddyline.Arrangement)

---A pane that is drawn in 2D.
---@class eddyline.Drawing
---@field draw fun(canvas: eddyline.Canvas, rect: eddyline.Rect, theme: eddyline.Theme, in_window: boolean)
---@field least_size? number[] In points. In less room than this, a picture file shows it scaled down.
---@field hover? eddyline.Hover
---@field package locate? fun(what: string, rect: eddyline.Rect): number, number
---@field live? fun(memory: table, now: number): function, boolean As in a picture, but it gives a `draw`.
---@field pick? fun(x: number, y: number, rect: eddyline.Rect): eddyline.Hit?

---Gives an overlay's parameters their full names, and a heading in the panel.
---@param name string
---@param overlay eddyline.Overlay
local function qualify_params(name, overlay)
  if not overlay.params then return end
  if not name:find("^%a[%w_-]*$") then
    errors.raise("overlay %s: its name starts the names of its parameters, so it must be one word", value.show(name))
  end
  local seen = {}
  overlay.params = value.map(overlay.params, function(declared, i)
    if type(declared) ~= "table" or type(declared[1]) ~= "string" or not declared.type or declared.default == nil then
      errors.raise("overlay %s: parameter %d needs a name, a type and a default", name, i)
    end
    local own = declared[1]
    if not own:find("^[%w_]+$") then
      errors.raise("overlay %s: the parameter %s must be named in letters, digits and _", name, value.show(own))
    end
    if seen[own] then errors.raise('overlay %s: there is a parameter "%s" already', name, own) end
    seen[own] = true
    if type(declared.default) ~= "function" then
      options.check_one(declared, declared.default, ("overlay %s: the default of %s"):format(name, own))
    end
    local heading = i == 1 and name:gsub("[_-]", " "):gsub("^%l", string.upper) or nil
    return value.merge({ group = heading }, declared, { name .. "." .. own })
  end)
end

---@param kind string
---@param declarations eddyline.Declaration[]
---@param complete? fun(name: string, checked: table)
local function collection(kind, declarations, complete)
  local defined, self = registry.new(), {}
  local in_workflow = registry.new() -- so that a workflow and a copy of it can each have one of the same name
  declarations[#declarations + 1] = { "workflow", type = "string" }

  ---Defines one, or replaces the one of that name.
  ---@param name string
  ---@param definition eddyline.Overlay|eddyline.Pane|eddyline.KindDefinition|eddyline.AttributeDefinition
  function self.add(name, definition)
    options.check_one({ type = "string" }, name, kind .. ".add: the name")
    local checked = options.check(declarations, definition, kind .. " " .. name)
    if complete then complete(name, checked) end
    defined:set(name, checked)
    if checked.workflow then in_workflow:set(checked.workflow .. "\n" .. name, checked) end
  end

  ---Its definition, if there is one.
  ---@param name string
  ---@param workflow? string Takes the one for this workflow, where several have the name.
  ---@return table?
  function self.get(name, workflow)
    local latest = defined:get(name)
    if not (latest and workflow) or (latest.workflow or workflow) == workflow then return latest end
    return in_workflow:get(workflow .. "\n" .. name)
  end

  ---The script that defined it; for a parameter's `needs`.
  ---@param name string
  ---@return string?
  function self.owner(name) return defined:owner(name) end

  ---@param workflow string
  ---@return string[] names Of those that apply to the workflow.
  function self.names(workflow)
    local names = {}
    for _, name in ipairs(defined:names()) do
      names[#names + 1] = self.get(name, workflow or "") and name or nil
    end
    return names
  end

  return self
end

return {
  kind = collection("kind", { { "noun", type = "string", required = true },
    { "objects", type = "function", required = true }, { "link", type = "function" },
    { "hue", type = "number", default = 310 }, { "corners", type = "integer", min = 0, max = 12, default = 6 } }),
  attribute = collection("attribute", { { "make", type = "function", required = true } }),
  overlay = collection("overlay", { { "layers", type = "function" }, { "draw", type = "function" },
    { "restyle", type = "function" }, { "params", type = "list" } }, qualify_params),
  pane = collection("pane",
    { { "title", type = "string", required = true }, { "show", type = "function", required = true } }),
}
