-- Output files, by extension.
local errors = require "eddyline.errors"
local figure = require "eddyline.figure"
local value = require "eddyline.value"

local export = {}

---@alias eddyline.Writer fun(scene: eddyline.Scene, path: string, size: integer[])

---@type table<string, eddyline.Writer>
local pictures = {
  png = function(scene, path, size)
    local image <close> = figure.image(scene, size, figure.scale(size))
    scene:timed("write", image.save, image, path)
  end,
}

---@param path string
---@return string
local function extension(path) return (path:match("%.([^./]+)$") or ""):lower() end

---@param path string
---@return boolean
function export.needs_gl(path) return pictures[extension(path)] ~= nil end

---Raises if the workflow cannot write that kind of file.
---@param workflow eddyline.Workflow
---@param path string
---@return eddyline.Writer
function export.writer(workflow, path)
  if type(path) ~= "string" then errors.raise("export: the path must be a string, not %s", value.show(path)) end
  local writers = value.merge(pictures, workflow.exports)
  return writers[extension(path)]
    or errors.raise("cannot tell what to write to %s; %s writes .%s", path, workflow.name,
      table.concat(value.keys(writers), ", ."))
end

return export
