-- Output files, by extension.
local errors = require "eddyline.base.errors"
local figure = require "eddyline.figure"
local film = require "eddyline.export.film"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local panels = require "eddyline.figure.panels"
local path = require "eddyline.base.path"
local save = require "eddyline.scene.save"
local size = require "eddyline.scene.size"
local value = require "eddyline.base.value"

local export = {}

---@alias eddyline.Writer fun(scene: eddyline.Scene, name: string)

---@param scene eddyline.Scene
---@param name string
---@return eddyline.Figure
local function still(scene, name)
  if panels.has_any(scene) then return figure.compose(scene, nil, true) end
  return scene.workflow.still and scene.workflow.still(scene, path.extension(name)) or figure.compose(scene)
end

---@type eddyline.Writer
local function write_page(scene, name)
  scene:timed("write", figure.write_page, still(scene, name), name, path.extension(name) == "pdf")
end

---@type eddyline.Writer
local function write_volume(scene, name) scene.field:save(name, { time = scene.params.time }) end

---@type table<string, eddyline.Writer>
local writers = {
  png = function(scene, name)
    if film.numbered(name, 0) then return film.write_pictures(scene, name) end
    local image <close> = figure.paint(still(scene, name), {})
    scene:timed("write", image.save, image, name, save.is_possible(scene) and save.text(scene, name) or nil)
  end,
  svg = write_page,
  pdf = write_page,
  mp4 = film.write_video,
  vti = write_volume,
  npy = write_volume,
  json = function(scene, name) scene:save(name) end,
  lua = function(scene, name) native.files.write(name, require "eddyline.export.script"(scene, name)) end,
}

---@param name string
---@return boolean
function export.needs_gl(name) return path.extension(name) == "png" or path.extension(name) == "mp4" end

---@param workflow eddyline.Workflow
---@return string[]
function export.extensions(workflow) return value.keys(value.merge(writers, workflow.exports)) end

---Raises if the workflow cannot write that kind of file.
---@param workflow eddyline.Workflow
---@param name string
---@return eddyline.Writer
function export.writer(workflow, name)
  if type(name) ~= "string" then errors.raise("export: the path must be a string, not %s", value.show(name)) end
  return value.merge(writers, workflow.exports)[path.extension(name)]
    or errors.raise("cannot tell what to write to %s; %s writes .%s", name, workflow.name,
      table.concat(export.extensions(workflow), ", ."))
end

---@param scene eddyline.Scene
---@param opts? { size?: integer[]|string, dpi?: number, font_size?: number }
---@param where string
---@return eddyline.Scene copy At that size, and at the start of its animations.
local function prepare(scene, opts, where)
  local copy = scene:snapshot()
  size.change(copy, options.check(size.options, opts, where), where)
  copy.clock = 0
  return copy
end

---The picture that the scene's PNG would have.
---@param scene eddyline.Scene
---@param opts? { size?: integer[]|string, dpi?: number, font_size?: number }
---@return eddyline.Image
function export.picture(scene, opts) return figure.paint(still(prepare(scene, opts, "picture"), "picture.png"), {}) end

---@class eddyline.Scene
local Scene = require "eddyline.scene"

---Writes what the file's extension asks for. A name such as frame%04d.png gives numbered pictures.
---@param name string
---@param opts? { size?: integer[]|string, dpi?: number, font_size?: number }
function Scene:export(name, opts)
  local copy = prepare(self, opts, "export")
  save.check_destination(self, name)
  export.writer(self.workflow, name)(copy, name)
end

return export
