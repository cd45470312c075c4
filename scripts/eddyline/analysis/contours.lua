-- Contour lines of a scalar, in the cells of its own grid or mesh.
local array = require "eddyline.base.array"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local scalar = require "eddyline.field.scalar"
local vec = require "eddyline.base.vec"

---@class eddyline.Scalar
local Scalar = scalar.Scalar

local declarations = {
  { "normal", type = "numbers", length = 3 },
  { "through", type = "numbers", length = 3 },
  { "within", type = "numbers", length = 6 },
  { "time", type = "number" },
}

---The lines on which it has each of some values, in its own cells. A loop ends on its first point.
---@param levels number[]
---@param opts? { normal?: number[], through?: number[], within?: number[], time?: number } A 3D field needs the
---`normal` of a plane, which passes through the middle of the box by default. Lines end at the bounds `within`.
---@return eddyline.Lines lines
---@return eddyline.Array levels That of each line.
function Scalar:contours(levels, opts)
  local checked, info = options.check(declarations, opts, "contours"), field_module.info(self.field)
  options.check_one({ type = "numbers" }, levels, "contours: the levels")
  if not info.flat_axis and vec.length(checked.normal or { 0, 0, 0 }) == 0 then
    errors.raise("contours: a 3D field needs a normal, which cannot be 0,0,0")
  end
  checked.through = checked.through or vec.center(info.bounds)
  field_module.prepare(self.field)
  local volume = scalar.on_grid(self, self.field, checked.time)
  local points, sizes, line_levels = native.cell_contours(self.field, volume, array(levels), checked)
  return native.lines(points, sizes), line_levels
end
