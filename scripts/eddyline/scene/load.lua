-- Opening a scene. It reads local data files and nothing more: the commands that it may run only change the
-- scene, and its scripts are loaded only on trust.
local Scene = require "eddyline.scene"
local adapt = require "eddyline.scene.adapt"
local command = require "eddyline.scene.command"
local comparison = require "eddyline.scene.comparison"
local dependencies = require "eddyline.scene.dependencies"
local document = require "eddyline.scene.document"
local errors = require "eddyline.base.errors"
local field_module = require "eddyline.field"
local fingerprint = require "eddyline.scene.fingerprint"
local format = require "eddyline.scene.format"
local inputs = require "eddyline.field.inputs"
local json = require "eddyline.base.json"
local layer_kinds = require "eddyline.scene.layer_kinds"
local layer_list = require "eddyline.scene.layer_list"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local open = require "eddyline.field.open"
local options = require "eddyline.base.options"
local params = require "eddyline.scene.params"
local path = require "eddyline.base.path"
local progress = require "eddyline.base.progress"
local quota = require "eddyline.base.quota"
local recipes = require "eddyline.field.recipes"
local save = require "eddyline.scene.save"
local script = require "eddyline.base.script"
local scene_size = require "eddyline.scene.size"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

local load = {}

local MAX_BYTES, MAX_COMMANDS = 64 << 20, 100000
local QUICK_UNDOS = 50 -- a copy of the document for every command would take quadratic time and memory
local PNG = "\137PNG\r\n\26\n"

local scene_keys = {
  { "eddyline", type = "integer", min = 1, required = true },
  { "$schema", type = "string" },
  { "hint", type = "string" },
  { "field", type = "table" },
  { "workflow", type = "string", default = "view" },
  { "commands", type = "list", default = {} },
  { "scripts", type = "list", default = {} },
  { "layers", type = "list" },
  { "start", type = "table" },
  { "panels", type = "list" },
}
for _, more in ipairs { scene_size.options, comparison.options } do
  table.move(more, 1, #more, #scene_keys + 1, scene_keys)
end
for _, name in ipairs { "params", "others", "cameras", "layout", "bindings" } do
  scene_keys[#scene_keys + 1] = { name, type = "table", default = {} }
end
local field_keys =
  { { "files", type = "list", required = true }, { "fingerprint", type = "table" }, table.unpack(open.options) }
local step_keys = { { "run", type = "string", required = true }, { "args", type = "table" } }
local start_keys = {
  { "commands", type = "integer", min = 0 }, { "workflow", type = "string" }, { "params", type = "table" },
  { "others", type = "table" }, { "cameras", type = "table" }, { "layout", type = "table" },
  { "layers", type = "list" },
}

---Whether a file holds a scene, as JSON or in a picture, rather than a field.
---@param name string
---@return boolean
function load.recognizes(name)
  local ok, start = pcall(native.files.read, name, 4096)
  local lists_files = ok and start:find('"file%-series%-version"')
  return ok and (start:sub(1, #PNG) == PNG or start:find("^%s*{") ~= nil and not lists_files)
end

---The text of a scene, or of the one in a picture.
---@param name string
---@return string
function load.text(name)
  local bytes, size = native.files.read(name, MAX_BYTES)
  if bytes:find("^<") or bytes:find("^%%PDF") then errors.raise("of pictures, only a PNG carries its scene") end
  if bytes:sub(1, #PNG) ~= PNG then
    return size <= MAX_BYTES and bytes or errors.raise("a scene is limited to %d MB", MAX_BYTES >> 20)
  end
  local at = #PNG + 1
  while at + 8 <= #bytes do
    local length, kind, data = string.unpack(">I4c4", bytes, at)
    local text = kind == "iTXt" and bytes:sub(data, data + length - 1):match("^eddyline%z%z.[^%z]*%z[^%z]*%z(.*)")
    if text then return text end
    at = data + length + 4
  end
  errors.raise("this picture carries no scene; it is not Eddyline's, or an editor has stripped it")
end

---JSON holds only Unicode, so the bytes of a name that is not UTF-8 are stored as Latin-1's characters.
---@param folder string
---@param file string
---@return string
local function locate(folder, file)
  local name = path.join(folder, file)
  local bytes = path.join(folder, (file:gsub("[\194\195][\128-\191]", function(c)
    return string.char(utf8.codepoint(c))
  end)))
  return not native.files.kind(name) and native.files.kind(bytes) and bytes or name
end

---@param name string Of the scene.
---@param file string That it names.
---@return string
local function beside(name, file)
  if file:find("^%a[%w+.-]*://") then errors.raise("%s is a URL; only local files are read", value.show(file)) end
  return locate(path.folder(native.files.real_path(name)), file)
end

---@param name string Of the scene.
---@param files any[]
local function locate_files(name, files)
  for i, file in ipairs(files) do
    options.check_one({ type = "string" }, file, "a file's name")
    files[i] = file:find("^@") and file or beside(name, file)
  end
end

---@param name string Of the scene.
---@param given any
---@param key string
---@return table
local function parse_field(name, given, key)
  local source = options.check(field_keys, given, key, "key")
  locate_files(name, source.files)
  source.recipe = recipes.with_paths(source.recipe, function(file) return beside(name, file) end)
  return source
end

---@param name string
---@param given any Its JSON, decoded.
---@return table
local function parse(name, given)
  if type(given) ~= "table" or given.eddyline == nil then errors.raise('this is no scene: it has no "eddyline": 1') end
  if type(given.eddyline) == "number" and given.eddyline > format.LATEST then
    errors.raise("this scene is in format %s, and this Eddyline reads up to format %d; a newer Eddyline is needed",
      value.show(given.eddyline), format.LATEST)
  end
  local stored = options.check(scene_keys, given, "the scene", "key")
  if #stored.commands > MAX_COMMANDS then errors.raise("a scene is limited to %d commands", MAX_COMMANDS) end
  stored.field = stored.field and parse_field(name, stored.field, "field")
  if stored.panels and not given.workflow then stored.workflow = "figure" end
  if stored.panels and stored.compare then errors.raise('a scene cannot have both "panels" and "compare"') end
  comparison.columns(nil, #(stored.compare or {}) + #(stored.panels or {}))
  stored.compare = stored.compare
    and value.map(stored.compare, function(one) return parse_field(name, one, "compare") end)
  stored.start = stored.start and options.check(start_keys, stored.start, "start", "key")
  for _, others in ipairs { stored.others, stored.start and stored.start.others } do
    for flow, own in pairs(others) do
      options.check_one({ type = "string" }, flow, "others: a workflow's name")
      options.check_one({ type = "table" }, own, "others: " .. flow)
    end
  end
  locate_files(name, stored.scripts)
  return stored
end

---A scene's checked keys, with nothing opened or run.
---@param name string
---@return table
function load.peek(name) return parse(name, json.decode(load.text(name))) end

---@param what string
---@param name string Of the scene.
local function tell_of_change(what, name)
  notice.post(("%s has changed since %s was saved, so the picture may differ"):format(what, path.base(name)))
end

---@param source table? The scene's key "field".
---@param name string
---@return eddyline.Field
local function open_field(source, name)
  if not source then errors.raise('"field" is missing; add it, or give --field') end
  local reader_options = value.merge(source)
  reader_options.files, reader_options.fingerprint = nil, nil
  local ok, field = pcall(open.open, source.files, reader_options)
  if not ok then
    errors.raise("%s%s", field, field:find("no such file") and " (if the data has moved, give --field)" or "")
  end
  if source.fingerprint and not fingerprint.matches(field, source.fingerprint) then
    tell_of_change(field_module.info(field).name, name)
  end
  return field
end

---Commands may each make the stages run again, so their work is only known by its pace. The few slowest are left out of
---that, since they fill the caches.
---@param count integer
---@return fun(done: integer) check Raises if the rest would take longer than the quota allows.
local function pace_of_replay(count)
  local start, slowest = native.clock(), { 0, 0, 0 }
  local last = start
  return function(done)
    local now = native.clock()
    slowest[1], last = math.max(slowest[1], now - last), now
    table.sort(slowest)
    progress.set(done / count)
    local usual = now - start - slowest[1] - slowest[2] - slowest[3]
    if done > 2 * #slowest and usual > 0.25 then
      quota.admit("seconds", usual / (done - #slowest) * (count - done), "seconds for its commands")
    end
  end
end

---@param stored table
---@param field eddyline.Field
---@param panels eddyline.Scene[]?
---@param compared eddyline.Comparison?
---@return eddyline.Scene
local function build(stored, field, panels, compared)
  local function make(flow, given, layout, cameras, layers)
    return Scene.new { field = field, workflow = flow, size = stored.size, dpi = stored.dpi,
      font_size = stored.font_size, bindings = stored.bindings, params = given, layout = layout,
      cameras = cameras, layers = layers }
  end
  local start, presets = stored.start or {}, save.presets(stored)
  local first = start.workflow or stored.workflow
  local same = first == stored.workflow
  local scene = make(first, presets[first], start.layout or same and stored.layout or nil,
    start.cameras or same and stored.cameras or nil, start.layers or stored.layers)
  scene.presets, scene.comparison = presets, compared
  if panels then scene:adopt(panels) end
  for gesture, binding in pairs(scene.bindings) do
    if binding and command.get(binding.run).act then
      errors.raise("a scene may bind only commands that change it, and %s, on %s, acts on the window", binding.run,
        gesture)
    end
  end
  scene.replaying = true
  local _ <close> = progress.stage("commands")
  local check_pace = pace_of_replay(#stored.commands)
  for i, step in ipairs(stored.commands) do
    check_pace(i - 1)
    step = options.check(step_keys, step, "command " .. i, "key")
    local in_place = i > 1 and i <= #stored.commands - QUICK_UNDOS
    local ok, problem = xpcall(scene.amend, errors.locate, scene, nil, step.run, step.args, in_place)
    if not ok then errors.raise("command %d: %s", i, problem) end
    -- The stored values have the last word, over a later change of defaults and for the sake of edits by hand.
    if i == start.commands then
      if scene.workflow_name ~= stored.workflow then
        errors.raise("its commands end in %s, but its workflow is %s", scene.workflow_name, stored.workflow)
      end
      local last = make(stored.workflow, stored.params, stored.layout, stored.cameras, stored.layers).document
      scene.document = value.merge(document.with_params(scene.document, function(name, given)
        return stored.others[name] and params.resolve(workflow.get(name), field, stored.others[name]) or given
      end), last, { state = scene.document.state })
      scene.document.layers = last.layers
    end
  end
  scene.replaying = false
  return scene
end

---Whether the user has already loaded every script that a scene lists.
---@param stored table
---@return boolean
function load.has_its_scripts(stored)
  for _, file in ipairs(stored.scripts) do
    if not value.find(script.included, path.absolute(file)) then return false end
  end
  return true
end

---A saved scene holds every parameter of its day, so one that it lacks came later, and must not change it.
---@param stored table
local function complete_params(stored)
  local saved = stored.field and stored.field.fingerprint
  for flow, given in pairs(saved and value.merge(stored.others, { [stored.workflow] = stored.params }) or {}) do
    for _, declared in ipairs(workflow.get(flow).params) do
      if given[declared[1]] == nil then given[declared[1]] = value.copy(declared.before) end
    end
  end
  for _, spec in ipairs(saved and stored.layers or {}) do
    for _, declared in ipairs(type(spec) == "table" and spec.kind and layer_kinds.get(spec.kind).params or {}) do
      if spec[declared[1]] == nil then spec[declared[1]] = value.copy(declared.before) end
    end
  end
end

---@param stored table
---@param name string
local function locate_params(stored, name)
  local function located(file) return path.absolute(beside(name, file)) end
  for _, part in ipairs { stored, stored.start } do
    part.params = params.with_paths(workflow.get(stored.workflow), part.params, located)
    part.layers = layer_list.all_with_paths(part.layers, located)
    for flow, given in pairs(part.others or {}) do
      part.others[flow] = params.with_paths(workflow.get(flow), given, located)
    end
  end
  local flows = save.workflows(stored)
  for _, step in ipairs(stored.commands) do
    if type(step) == "table" then step.args = params.step_with_paths(flows, step, located) end
  end
end

---@param stored table
---@param field eddyline.Field? In place of the scene's own.
---@return eddyline.Quota
local function quota_for(stored, field)
  if field then return quota.new(12 * field_module.info(field).nodes) end
  local files = value.merge(recipes.files(stored.field))
  for _, source in ipairs(stored.compare or {}) do
    local more = recipes.files(source)
    table.move(more, 1, #more, #files + 1, files)
  end
  local data, bytes = inputs.new(files), 0
  for _, names in ipairs { data.given, data:indirect() } do
    local counted = {}
    for _, file in ipairs(names) do
      local identity = native.files.real_path(file) or file
      if not counted[identity] then bytes = bytes + (native.files.status(file) or 0) end
      counted[identity] = true
    end
  end
  return quota.new(bytes)
end

---@type fun(name: string, stored: table, opts: table): eddyline.Scene
local open_stored

---Each panel is a scene of its own, with its own fingerprints, scripts and budget. Other data goes to the first.
---@param name string
---@param stored table
---@param opts table
---@return eddyline.Scene[]
local function open_panels(name, stored, opts)
  if not stored.panels[1] then errors.raise("panels must not be empty") end
  return value.map(stored.panels, function(given, i)
    local ok, panel = pcall(function()
      local own = parse(name, given)
      if own.panels then errors.raise("a panel cannot have panels") end
      return open_stored(name, own, i == 1 and opts or value.merge(opts, { field = false }))
    end)
    return ok and panel or errors.raise("panel %d: %s", i, panel)
  end)
end

function open_stored(name, stored, opts)
  local withheld = not (opts.trust or opts.scripts_loaded or load.has_its_scripts(stored))
    and ("its scripts (%s) were not loaded; if you trust them, pass --trust, or choose Trust in the window")
      :format(table.concat(value.map(stored.scripts, path.base), ", "))
  for _, file in ipairs(opts.trust and stored.scripts or {}) do script.include(file) end
  if withheld then stored.kept_bindings, stored.bindings = stored.bindings, {} end
  local limits = not (opts.trust or opts.unlimited) and quota_for(stored, opts.field) or nil
  local ok, scene = pcall(function()
    local _ <close> = quota.enter(limits)
    complete_params(stored)
    locate_params(stored, name)
    local reread = stored.field and next(opts.reader or {}) ~= nil
    local panels = stored.panels and open_panels(name, stored, opts)
    local field = panels and panels[1].field or opts.field and open.follow_recipe(opts.field, stored.field)
      or open_field(reread and value.merge(stored.field, opts.reader, { fingerprint = false }) or stored.field, name)
    field_module.load(field)
    if opts.field or reread then adapt(stored, field) end
    local others = stored.compare and value.map(stored.compare, function(source)
      return open_field(reread and value.merge(source, opts.reader, { fingerprint = false }) or source, name)
    end)
    return build(stored, field, panels,
      comparison.new { compare = others, difference = stored.difference, grid = stored.grid })
  end)
  if not ok and withheld then
    errors.raise("%s; without them, %s", withheld, (tostring(scene):gsub("; did you mean .*", "")))
  end
  if not ok then errors.raise("%s", scene) end
  if withheld and not scene.untrusted then notice.post(path.base(name) .. ": " .. withheld) end
  scene.scripts, scene.hint = value.map(stored.scripts, path.absolute), stored.hint
  scene.quota = limits
  scene.untrusted = withheld and { bindings = stored.kept_bindings } or nil
  local checksums = stored.field and stored.field.fingerprint and stored.field.fingerprint.files
  if type(checksums) == "table" then
    local trusted = #stored.scripts > 0 and not withheld
    for _, file in ipairs(dependencies.changed(scene, checksums, native.files.real_path(name), trusted)) do
      tell_of_change(file, name)
    end
  end
  scene.path = not (opts.field or next(opts.reader or {})) and path.extension(name) == "json" and name or nil
  return scene
end

---@param name string
---@param opts table
---@return eddyline.Scene
local function open_scene(name, opts)
  local text = load.text(name)
  local valid, fault = utf8.len(text)
  if not valid then
    local line = select(2, text:sub(1, fault):gsub("\n", "")) + 1
    notice.post(("%s: line %d is not UTF-8, so it may be garbled; save it as UTF-8"):format(path.base(name), line))
  end
  return open_stored(name, parse(name, json.decode(text)), opts)
end

---Opens a .json scene, or the scene in a picture of ours.
---@param name string
---@param opts? { field?: eddyline.Field, trust?: boolean, unlimited?: boolean } `field` applies it to other data;
---`unlimited` lifts its budget of work and memory; `trust` does too, and loads its scripts.
---@return eddyline.Scene
function load.open(name, opts)
  options.check_one({ type = "string" }, name, "open_scene: the file")
  opts = options.check({ { "field", type = "eddyline.Field" }, { "trust", type = "boolean" },
    { "unlimited", type = "boolean" }, { "scripts_loaded", type = "boolean" }, { "reader", type = "table" } }, opts,
    "open_scene")
  local ok, scene = pcall(open_scene, name, opts)
  if not ok then
    errors.raise("%s%s", tostring(scene):sub(1, #name + 1) == name .. ":" and "" or name .. ": ", scene)
  end
  return scene
end

return load
