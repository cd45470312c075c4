-- Adding a layer from the window: choosing its kind, and asking for what it cannot do without.
local kinds = require "eddyline.scene.layer_kinds"
local listing = require "eddyline.ui.listing"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

local adding = {}

---Asks for the required parameters one by one. Then it adds the layer, and unfolds it.
---@param app eddyline.App
---@param spec table
local function complete(app, spec)
  for _, declared in ipairs(kinds.get(spec.kind).params or {}) do
    local name = declared[1]
    if declared.required and spec[name] == nil then
      local title = listing.adding_label(spec.kind) .. ": " .. (declared.help or name):gsub("`", "")
      local function take(answer) complete(app, value.merge(spec, { [name] = answer })) end
      local function items(text)
        return { { label = "Add it", choose = function() take(options.parse(declared, text)) end } }
      end
      if name == "file" then
        app:choose_file(title, take)
      else
        app:prompt { title = title, placeholder = name, items = items }
      end
      return
    end
  end
  app.message = nil
  app:act(function()
    app.scene:run("layer:add", spec)
    local all, panel = app.scene:layers(), app.panel
    panel.layer, panel.picked, panel.folded.Layers, panel.scroll = all[#all].id, false, false, 0
  end, "Adding a layer")
end

---@param app eddyline.App
---@param args { kind: string? } Without a kind, it offers them.
function adding.start(app, args)
  if args.kind then
    complete(app, { kind = args.kind })
    return
  end
  local x, y = app:locate "layers:add"
  app:menu(listing.layer_kinds(app), x and x / app.scale or app.size[1], y and y / app.scale + 16 or 70)
end

return adding
