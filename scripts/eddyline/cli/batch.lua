-- eddyline batch: a scene over time steps, frames, files or a parameter's values, on one process or on several ranks.
local errors = require "eddyline.base.errors"
local film = require "eddyline.export.film"
local flags = require "eddyline.cli.flags"
local freshness = require "eddyline.cli.freshness"
local list_items = require "eddyline.cli.items"
local load = require "eddyline.scene.load"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local path = require "eddyline.base.path"
local save = require "eddyline.scene.save"
local show = require "eddyline.cli.show"
local stored = require "eddyline.cli.stored"
local team = require "eddyline.field.team"
local value = require "eddyline.base.value"
local workflow = require "eddyline.scene.workflow"

local own_flags = {
  { "each", type = "string", meta = "WHAT", help = "step, frame, file, or PARAMETER=a,b,c; lists are parted by ;" },
  { "redo", type = "boolean", help = "write the items that are finished again" },
}

local TELL_EVERY = 2 -- seconds, shared among the ranks

---@param given table
---@param operands string[]
---@return eddyline.Items
local function prepare(given, operands)
  if not operands[1] then flags.misuse("a scene is missing") end
  if not given.each then flags.misuse("batch needs --each step, frame, file or PARAMETER=a,b,c") end
  if not (given.output or given.report) then flags.misuse("batch needs -o out/%%04d.png, or --report") end
  for _, pattern in ipairs(given.output or {}) do
    if not film.numbered(pattern, 0) then
      flags.misuse("%s needs a number in the file's own name, as in out/%%04d.png", pattern)
    end
  end
  local items, scene = list_items(operands, given)
  items.scene_file = operands[1]
  local known, flow =
    pcall(function() return scene and scene.workflow or workflow.get(load.peek(operands[1]).workflow) end)
  if known then show.check_formats(flow, given) end -- else one of its scripts may define that
  for _, pattern in ipairs(given.output or {}) do path.make_folders(path.folder(pattern), true) end
  show.check_outputs(given, flags.join(operands, given.field or {}, given.script or {}))
  return items
end

---@param items eddyline.Items
---@param number integer
---@param given table
---@param entry table The report's, which it completes.
local function do_item(items, number, given, entry)
  local made
  local function scene()
    made = made or items.scene(number)
    return made
  end
  entry.status = given.output and "skipped" or "done"
  for _, name in ipairs(entry.outputs) do
    if given.redo or not freshness.is_finished(name, scene, items.scene_file) then
      entry.status = "done"
      if items.frames and path.extension(name) == "png" then
        save.check_destination(scene(), name)
        film.write_picture(scene(), name)
      else
        scene():export(name)
      end
      freshness.stamp(scene(), name)
    end
  end
  entry.report = not given.output and scene():report() or nil
end

---@param items eddyline.Items
---@param given table
---@return table[] entries
local function run_items(items, given)
  local start, count, told, ranks = native.clock(), #items.values, -math.huge, team.size()
  return team.share(count, function(number)
    local began, notices = native.clock(), {}
    local entry = { index = number - 1, value = items.values[number], rank = team.rank,
      outputs = value.map(given.output or {}, function(pattern) return film.numbered(pattern, number - 1) end) }
    local title = ("item %d of %d (%s %s)"):format(number, count, items.noun, value.show(entry.value))
    notice.listener = function(text) notices[#notices + 1] = text end
    local ok, problem = xpcall(do_item, errors.locate, items, number, given, entry)
    notice.listener, entry.seconds, entry.notices = nil, native.clock() - began, notices[1] and notices
    if not ok then
      entry.status, entry.error = "failed", problem
      notice.error(title .. ": " .. problem)
    elseif entry.status == "done" and native.clock() - told > TELL_EVERY * ranks then
      told = native.clock()
      notice.write(("%s is done%s, after %.0f s")
        :format(title, ranks > 1 and " on rank " .. team.rank or "", told - start))
    end
    collectgarbage()
    return entry
  end)
end

---@type eddyline.Verb
return {
  usage = "batch SCENE --each WHAT -o out/%04d.png",
  help = "run a scene over steps, frames, files or values",
  flags = flags.join(own_flags, stored.flags),
  more_flags = stored.more_flags,
  shared = true,
  run = function(given, operands)
    local start = native.clock()
    local items = team.each(function() return prepare(given, operands) end)
    local entries, counts = run_items(items, given), { done = 0, skipped = 0, failed = 0 }
    if team.rank > 0 then return end
    for _, entry in ipairs(entries) do counts[entry.status] = counts[entry.status] + 1 end
    if given.report then
      show.write_report(value.merge(counts, { each = items.noun, ranks = team.size(), items = entries,
        timings = { total = native.clock() - start } }), given.report)
    end
    local summary = ("%d done, %d finished before, %d failed"):format(counts.done, counts.skipped, counts.failed)
    if counts.failed > 0 then errors.raise("%s", summary) end
    notice.write(summary)
  end,
}
