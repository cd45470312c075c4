-- The part of a field that the options `crop` and `stride` leave.
local errors = require "eddyline.base.errors"
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local crop = {}

---@type eddyline.Declaration[]
crop.options = {
  { "stride", type = "any", meta = "N|X,Y,Z", help = "read only every so many nodes of a grid, for a quick look" },
  { "crop", type = "numbers", meta = "X0,X1,Y0,Y1,Z0,Z1",
    help = "read only the nodes in this box, in the file's coordinates; a mesh is resampled in it" },
}

---@param given any
---@param flat integer?
---@return integer[]
local function strides_of(given, flat)
  local strides = type(given) == "table" and value.merge(given) or { given or 1 }
  if #strides == 1 then strides = { strides[1], strides[1], strides[1] } end
  if #strides == 2 then table.insert(strides, flat or 3, 1) end
  for axis = 1, 3 do
    local stride = #strides == 3 and type(strides[axis]) == "number" and math.tointeger(strides[axis])
    if not stride or stride < 1 then
      errors.raise("open: stride must be a whole number from 1, or one for each axis, not %s", value.show(given))
    end
    strides[axis] = math.min(stride, 1 << 22)
  end
  return strides
end

---The six bounds, within the field's. Four are those of a 2D field's plane, or of x and y.
---@param given number[]?
---@param info table As the engine describes a field.
---@return number[]
function crop.box(given, info)
  local box, bounds = value.merge(given or info.bounds), info.bounds
  if #box ~= 4 and #box ~= 6 then errors.raise("a crop needs 4 or 6 numbers, not %d", #box) end
  local rest = info.flat_axis or 3
  for i = 2 * rest - 1, #box == 4 and 2 * rest or 0 do table.insert(box, i, bounds[i]) end
  if info.geographic and box[1] > box[2] then box[1] = box[1] - 360 end -- from 330 to 30 is eastward
  local turns = info.geographic and (box[2] < bounds[1] or box[1] > bounds[2])
    and ((bounds[1] + bounds[2] - box[1] - box[2]) / 720 + 0.5) // 1 or 0
  box[1], box[2] = box[1] + 360 * turns, box[2] + 360 * turns
  for axis = 1, 3 do
    local low, high = 2 * axis - 1, 2 * axis
    local from, to = math.min(box[low], box[high]), math.max(box[low], box[high])
    local slack = 1e-6 * (bounds[high] - bounds[low])
    if axis == info.flat_axis then from, to = bounds[low], bounds[high] end
    if from > bounds[high] + slack or to < bounds[low] - slack then
      errors.raise("the crop's %s, %g to %g, lies outside the field's, %g to %g", ("xyz"):sub(axis, axis), from, to,
        bounds[low], bounds[high])
    end
    box[low], box[high] = math.max(from, bounds[low]), math.min(to, bounds[high])
  end
  return box
end

---@param info table As the engine describes a field.
---@param axis integer
---@param box number[]
---@param taken number
---@return string
local function describe_nearer_layer(info, axis, box, taken)
  local name, unit = info.units.names[axis], info.units.axes[axis]
  local low, high = box[2 * axis - 1], box[2 * axis]
  return ("the crop's %s, %s, lies between two layers of nodes, so it takes the nearer one, at %.9g%s"):format(
    name ~= "" and name or ("xyz"):sub(axis, axis), (low == high and "%.9g" or "%.9g to %.9g"):format(low, high), taken,
    unit ~= "" and " " .. unit or "")
end

---@param grid eddyline.Field Fresh from the engine.
---@param opts table
---@return eddyline.Field
---@return string[] notices
function crop.of_grid(grid, opts)
  local info, notices = native.describe(grid), {}
  local box, strides, window, spanned = crop.box(opts.crop, info), strides_of(opts.stride, info.flat_axis), {}, 0
  for axis = 1, 3 do
    local at = native.axis(grid, axis)
    local first, last, slack = 1, #at, 1e-3 * (at[#at] - at[1]) / #at -- for coordinates that were stored as floats
    while first < #at and at[first] < box[2 * axis - 1] - slack do first = first + 1 end
    while last > 1 and at[last] > box[2 * axis] + slack do last = last - 1 end
    if last < first then -- between two layers, it takes the nearer
      first = at[first] - box[2 * axis] < box[2 * axis - 1] - at[last] and first or last
      last = first
      notices[#notices + 1] = describe_nearer_layer(info, axis, box, at[first])
    end
    table.move({ first - 1, (last - first) // strides[axis] + 1, strides[axis] }, 1, 3, #window + 1, window)
    spanned = spanned + (window[#window - 1] > 1 and 1 or 0)
  end
  if spanned < 2 then
    errors.raise("the crop and stride leave %d x %d x %d of %s nodes, which is no field", window[2], window[5],
      window[8], table.concat(info.dims, " x "))
  end
  return native.part(grid, table.unpack(window)), notices
end

return crop
