-- The commands that change a scene's layers.
local command = require "eddyline.scene.command"
local errors = require "eddyline.base.errors"
local layer_list = require "eddyline.scene.layer_list"
local path = require "eddyline.base.path"
local value = require "eddyline.base.value"

local ID = { "id", type = "any", required = true }

---Files are recorded by their whole paths, so that a saved scene can name them from its own place.
---@param _ eddyline.Scene
---@param args table
---@return table
local function with_whole_paths(_, args) return layer_list.with_paths(args, path.absolute) end

command.add("layer:add", {
  help = "Add a layer: its kind, its parameters, and optionally an id",
  hidden = true,
  settle = with_whole_paths,
  run = function(scene, args)
    local document = scene.document
    document.layers = document.layers or {}
    layer_list.append(document.layers, layer_list.resolve(scene.field, document.params, args))
  end,
})

command.add("layer:set", {
  help = "Set parameters of the layer that has this id",
  hidden = true,
  settle = with_whole_paths,
  run = function(scene, args)
    local layers = scene.document.layers or {}
    local place = layer_list.place_of(layers, args.id)
    args.id = nil
    layers[place] = layer_list.change(scene.field, scene.document.params, layers[place], args)
  end,
})

command.add("layer:hold", {
  help = "Set the scene's parameters and those of several layers in one step, as playing does",
  hidden = true,
  args = { { "params", type = "table", default = {} }, { "layers", type = "list", default = {} } },
  run = function(scene, args)
    scene:run("param:set", args.params)
    for _, changes in ipairs(args.layers) do
      if type(changes) == "table" and (changes.file or changes.field) then
        errors.raise("layer:hold takes no file or field; use layer:set")
      end
      scene:run("layer:set", changes)
    end
  end,
})

command.add("layer:remove", {
  help = "Remove a layer",
  hidden = true,
  args = { ID },
  run = function(scene, args)
    local layers = scene.document.layers or {}
    table.remove(layers, layer_list.place_of(layers, args.id))
    if #layers == 0 then scene.document.layers = nil end
  end,
})

command.add("layer:move", {
  help = "Move a layer to another place in the order, where later ones lie over earlier ones",
  hidden = true,
  args = { ID, { "to", type = "integer", min = 1, required = true } },
  run = function(scene, args)
    local layers = scene.document.layers or {}
    local moved = table.remove(layers, layer_list.place_of(layers, args.id))
    table.insert(layers, value.clamp(args.to, 1, #layers + 1), moved)
  end,
})
