-- Checksums of everything that a scene reads, so that a change in any of it is noticed.
local field_module = require "eddyline.field"
local files = require("eddyline.native").files
local inputs = require "eddyline.field.inputs"
local value = require "eddyline.base.value"

local fingerprint = {}

local CHECKED_BYTES = 256 << 20 -- of a list of files together; beyond it, blocks spread through them
local LEAST_CHECKED = 1 << 17 -- of each file

---@class eddyline.Digest
---@field sum integer Of the checksums of the files that the user named.
---@field contents string A hash of the checksums of all the files, in order.
---@field count integer How many files those are.
---@field unread string A hash of the times at which the files that were checked only in part were written.
---@field newest integer When the last of the files was written.

---@param of eddyline.Inputs
---@return eddyline.Digest
local function make_digest(of)
  local sums, times, sum, newest = {}, {}, 0, 0
  for _, names in ipairs { of.given, of:indirect() } do
    for _, name in ipairs(names) do
      local checked = math.max(CHECKED_BYTES // #names, LEAST_CHECKED)
      local readable, result = pcall(files.checksum, name, checked)
      local size, written = files.status(name)
      sums[#sums + 1] = readable and math.tointeger(result:get(1)) or 0
      if names == of.given then sum = (sum + sums[#sums]) & 0xffffffff end
      if size and size > checked then times[#times + 1] = written end
      newest = math.max(newest, written or 0)
    end
  end
  return { sum = sum, contents = files.hash(table.concat(sums, " ")), count = #sums,
    unread = files.hash(table.concat(times, " ")), newest = newest }
end

---@type table<eddyline.Inputs, eddyline.Digest>
local digests = setmetatable({}, { __mode = "k" })

---@param of eddyline.Inputs
---@return eddyline.Digest
function fingerprint.digest(of)
  digests[of] = digests[of] or make_digest(of)
  return digests[of]
end

---What tells this data from other data. `checksum` alone covers a single file.
---@param field eddyline.Field
---@return table
function fingerprint.of_field(field)
  local info, digest = field_module.info(field), fingerprint.digest(field_module.inputs(field))
  return { dims = value.copy(info.dims), bounds = value.copy(info.bounds), steps = info.steps,
    checksum = ("%08x"):format(digest.sum), contents = digest.count > 1 and digest.contents or nil }
end

---Whether a field is the one that a fingerprint was taken of. The first release stored no `contents`.
---@param field eddyline.Field
---@param stored table
---@return boolean
function fingerprint.matches(field, stored)
  local now = fingerprint.of_field(field)
  now.files = stored.files
  if not stored.contents then now.contents = nil end
  return value.equal(stored, now)
end

---@type table<eddyline.Field, table<string, { size: integer?, written: integer?, inputs: eddyline.Inputs }>>
local others = setmetatable({}, { __mode = "k" })

---A file that is read beside a field, such as a script or a field to compare with. It is looked into again when it has
---been written, or the field has been opened anew.
---@param field eddyline.Field
---@param name string
---@return eddyline.Inputs
function fingerprint.inputs_beside(field, name)
  others[field] = others[field] or {}
  local known, size, written = others[field][name], files.status(name)
  if not known or known.size ~= size or known.written ~= written then
    known = { size = size, written = written, inputs = inputs.new { name } }
    others[field][name] = known
  end
  return known.inputs
end

---@param field eddyline.Field
---@param name string
---@return eddyline.Digest
function fingerprint.digest_beside(field, name) return fingerprint.digest(fingerprint.inputs_beside(field, name)) end

return fingerprint
