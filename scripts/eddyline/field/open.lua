-- Opening files and built-in flows.
local crop = require "eddyline.field.crop"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local inputs = require "eddyline.field.inputs"
local memory = require "eddyline.base.memory"
local native = require "eddyline.native"
local options = require "eddyline.base.options"
local path = require "eddyline.base.path"
local progress = require "eddyline.base.progress"
local reads = require "eddyline.base.reads"
local recipes = require "eddyline.field.recipes"
local script = require "eddyline.base.script"
local slabs = require "eddyline.field.slabs"
local value = require "eddyline.base.value"
local voxels = require "eddyline.field.voxels"

local open = {}

local opened = setmetatable({}, { __mode = "k" })

---@type eddyline.Declaration[]
open.reader_options = {
  { "vector", type = "any", meta = "NAME[,NAME[,NAME]]",
    help = "the velocity's name, or its components' names; none takes only the scalars" },
  { "bounds", type = "numbers", length = 6, meta = "X0,X1,Y0,Y1,Z0,Z1",
    help = "the box of a file that has no coordinates" },
  { "dims", type = "numbers", min = 1, max = 1 << 22, meta = "X,Y,Z",
    help = "the nodes along each axis, of bare values or of rows without positions" },
  { "dtype", type = "string", meta = "TYPE", help = "of bare values, such as float32, int16, or >f8 for big-endian" },
  { "planar", type = "boolean", help = "bare values have all of one component, and then the next" },
  { "offset", type = "integer", min = 0, max = 1 << 50, help = "the bytes before bare values" },
  { "columns", type = "any", meta = "NAME,NAME,...", help = "the names of a table's columns, such as x,y,u,v" },
  { "y_down", type = "boolean",
    help = "y runs down, as in an image: mirror it within the box, and the velocity with it" },
  { "geographic", type = "boolean", help = "x and y are longitude and latitude, in degrees" },
  { "time_unit", type = "string", meta = "UNIT",
    help = 'of the time steps, such as hours, or "hours since 1996-01-05"' },
  { "interval", type = "number", above = 0, help = "the time from one step to the next, in place of the files' times" },
  { "west", type = "number", min = -720, max = 720, help = "the longitude at which a map starts, such as -180" },
  { "entry", type = "integer", min = 1, max = 1 << 30,
    help = "which to read along an axis that is neither space nor time, such as an ensemble's" },
  voxels.resolution,
  table.unpack(crop.options),
}

---@type eddyline.Declaration[]
open.options = { { "level", type = "any" }, { "recipe", type = "list" }, table.unpack(open.reader_options) }

---@param text any
---@param name string
---@param most number
---@return string[]
local function text_list(text, name, most)
  local list = type(text) == "string" and { text } or text
  local fits = type(list) == "table" and #list >= 1 and #list <= most
  for i = 1, fits and #list or 0 do fits = fits and type(list[i]) == "string" end
  if not fits then errors.raise("open: %s must be a name or a list of names, not %s", name, value.show(text)) end
  return table.move(list, 1, #list, 1, {})
end

---@param text string Such as "@tornado:200".
---@param opts table
---@return eddyline.Field
local function open_builtin(text, opts)
  local name, nodes = text:match("^(@[^:]*):?(.*)")
  local names = value.map(native.builtins, function(flow) return "@" .. flow.name end)
  local index = value.find(names, name)
  if not index then errors.raise("there is no built-in flow %s; %s", value.show(name), errors.hint(name, names)) end
  for key, given in pairs(opts) do
    if not value.find({ "resample", "crop", "stride" }, key) and not (key == "vector" and given == "velocity") then
      errors.raise("%s takes no reader options", name)
    end
  end
  if nodes == "" then return native.builtin(index, 0) end
  local resolution = { type = "integer", min = 2, max = 1 << 22 }
  return native.builtin(index, options.check_one(resolution, tonumber(nodes) or nodes, "the resolution of " .. name))
end

---@param files string[]
---@param opts table
---@return eddyline.Field
local function open_files(files, opts)
  local dims = opts.dims and { opts.dims[1], opts.dims[2], opts.dims[3] or 1 }
  for _, nodes in ipairs(dims or {}) do
    if #opts.dims < 2 or #opts.dims > 3 or nodes % 1 ~= 0 then
      errors.raise("open: dims must be 2 or 3 whole numbers, not %s", value.show(opts.dims))
    end
  end
  local columns = opts.columns ~= nil and table.concat(text_list(opts.columns, "columns", math.huge), ",") or nil
  local no_velocity = opts.vector == "none"
  return native.open(files, opts.vector ~= nil and not no_velocity and text_list(opts.vector, "vector", 3) or {},
    value.merge(opts, { dims = dims, columns = columns, no_velocity = no_velocity,
      in_parts = opts.crop or opts.stride or native.memory() > 0 }))
end

---Opens a field, with nothing read but its outline.
---@param files string[]
---@param opts table
---@return eddyline.Field field
---@return string[] named The files that its files name.
---@return table info As the engine describes it.
local function outline(files, opts)
  local field = files[1]:find("^@") and #files == 1 and open_builtin(files[1], opts) or open_files(files, opts)
  local info, named = native.describe(field)
  local west, east = (opts.crop or {})[1], (opts.crop or {})[2]
  if east and west > east then west = west - 360 end -- from 330 to 30 is eastward
  local can_roll = info.wraps and info.grid ~= "curvilinear"
  if can_roll and east and not opts.west and (west < info.bounds[1] or east > info.bounds[2]) then
    return outline(files, value.merge(opts, { west = value.clamp(west, -720, 720) }))
  end
  return field, named, info
end

---@class eddyline.OpenOptions
---@field vector? string|string[]
---@field bounds? number[]
---@field dims? integer[]
---@field dtype? string
---@field planar? boolean
---@field offset? integer
---@field columns? string|string[]
---@field y_down? boolean
---@field geographic? boolean
---@field time_unit? string
---@field interval? number
---@field west? number
---@field entry? integer
---@field resample? integer
---@field stride? integer|integer[]
---@field crop? number[]
---@field level? number|string As `field:level`.
---@field recipe? eddyline.Recipe Steps that follow, such as { { mean = {} }, { minus = { 1, 0, 0 } } }.

---@param files string[]
---@param opts table The reader's.
---@return eddyline.Field
local function read(files, opts)
  local builtin = files[1]:find("^@") and #files == 1
  local source = value.merge(value.copy(opts), { files = builtin and files or value.map(files, path.absolute) })
  -- A script that is loaded again keeps its data.
  for earlier in pairs(script.reloading and opened or {}) do
    if value.equal(field_module.source(earlier), source) and pcall(native.sample, earlier, 0, 0, 0, 0) then
      return earlier
    end
  end
  local name = files[1]:match("[^/]*$") .. (#files > 1 and (" and %d more"):format(#files - 1) or "")
  local _ <close> = progress.stage("open")
  local field, named, info = outline(files, opts)
  local is_mesh, whole = info.grid ~= "uniform" and info.grid ~= "rectilinear", value.merge(source)
  if is_mesh and opts.stride then errors.raise("%s: a mesh takes no stride; --resample gives a coarse grid", name) end
  local notices = {}
  if not is_mesh and (opts.crop or opts.stride) then field, notices = crop.of_grid(field, opts) end
  if opts.resample or not slabs.is_large(field) then
    local now = native.describe(field)
    memory.check_step(value.merge(now, { name = name, dimensions = now.flat_axis and 2 or 3 }))
    native.load(field, true)
  end
  whole.resample = nil
  field_module.adopt(field, name, whole)
  for _, text in ipairs(notices) do field_module.add_notice(field, text) end
  field_module.set_inputs(field, inputs.new(source.files, named))
  for _, file in ipairs(files) do reads.note(file) end
  if opts.resample or is_mesh and opts.crop then
    field = voxels.resample(field, opts.resample, is_mesh and opts.crop and crop.box(opts.crop, info) or nil, source)
  end
  opened[field] = true
  return field
end

---Opens a file, several files that make one field (components, or time steps), or a built-in such as "@abc".
---@param files string|string[]
---@param opts? eddyline.OpenOptions
---@return eddyline.Field
function open.open(files, opts)
  files = text_list(files, "the field", math.huge)
  opts = options.check(open.options, opts, "open")
  local recipe, level = opts.recipe or {}, opts.level
  recipes.check(recipe)
  opts.recipe, opts.level = nil, nil
  local field = read(files, opts)
  return recipes.apply(level ~= nil and field:level(level) or field, recipe, open.open)
end

---Takes a stored recipe's steps, unless the field has been made by steps of its own.
---@param field eddyline.Field
---@param source table? A scene's key "field".
---@return eddyline.Field
function open.follow_recipe(field, source)
  if not source or recipes.has_made(field) then return field end
  return recipes.apply(source.level ~= nil and field:level(source.level) or field, source.recipe or {}, open.open)
end

---@class eddyline.Field
local Field = native.Field

---Opens another file, with the options that this field was read with if the two have the same format.
---The field's recipe is applied to it in any case.
---@param name string
---@return eddyline.Field
function Field:open_like(name)
  options.check_one({ type = "string" }, name, "open_like: the file")
  local opts = value.merge(field_module.source(self))
  local same = not name:find("^@") and path.extension(name) == path.extension((opts.files or {})[1] or "")
  opts.files = nil
  return open.open(name, same and opts or { recipe = opts.recipe })
end

return open
