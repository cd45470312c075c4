-- What scripts can add to any workflow's figure: overlays on its main pane, and more panes. And to `graph`, kinds of
-- object and attributes.
local options = require "eddyline.base.options"
local registry = require "eddyline.base.registry"

---@alias eddyline.OverlayDraw
---| fun(s: eddyline.Scene, c: eddyline.Canvas, view: eddyline.Projection, rect: eddyline.Rect, theme: eddyline.Theme)

---@class eddyline.Overlay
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
---@field hover? eddyline.Hover
---@field package locate? fun(what: string, rect: eddyline.Rect): number, number
---@field live? fun(memory: table, now: number): function, boolean As in a picture, but it gives a `draw`.
---@field pick? fun(x: number, y: number, rect: eddyline.Rect): eddyline.Hit?

---@param kind string
---@param declarations eddyline.Declaration[]
local function collection(kind, declarations)
  local defined, self = registry.new(), {}
  local in_workflow = registry.new() -- so that a workflow and a copy of it can each have one of the same name
  declarations[#declarations + 1] = { "workflow", type = "string" }

  ---Defines one, or replaces the one of that name.
  ---@param name string
  ---@param definition eddyline.Overlay|eddyline.Pane|eddyline.KindDefinition|eddyline.AttributeDefinition
  function self.add(name, definition)
    options.check_one({ type = "string" }, name, kind .. ".add: the name")
    local checked = options.check(declarations, definition, kind .. " " .. name)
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
  overlay = collection("overlay", { { "layers", type = "function" }, { "draw", type = "function" } }),
  pane = collection("pane",
    { { "title", type = "string", required = true }, { "show", type = "function", required = true } }),
}
