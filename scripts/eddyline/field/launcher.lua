-- What the environment says of the launcher, such as mpirun or srun, that has started this process.
local native = require "eddyline.native"
local value = require "eddyline.base.value"

local launcher = {}

local OPEN_MPI, MPICH = { "libmpi.so.40" }, { "libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12" }

local RANK_VARIABLES = { "PMIX_RANK", "OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMI_ID" }

-- With one of these, an MPI library has a way to find the other ranks. The last two are a user's own choice.
local PMI_VARIABLES =
  { "PMIX_RANK", "PMI_FD", "PMI_PORT", "PMI_RANK", "PMI_SIZE", "I_MPI_PMI_LIBRARY", "EDDYLINE_MPI" }

---@param name string
---@return string? text Nil if it is empty too.
local function variable(name)
  local text = os.getenv(name)
  return text ~= "" and text or nil
end

---@param name string
---@return integer?
local function integer(name) return math.tointeger(tonumber(variable(name) or "")) end

---@param names string[]
---@return string? name The first that is set.
local function first_set(names)
  for _, name in ipairs(names) do
    if variable(name) then return name end
  end
end

---The name of an empty folder that records that this rank has started MPI. It is made of the process that the launcher
---started, which is the oldest ancestor with this rank in its environment.
---@return string? marker
---@return boolean? is_last Whether that is this process, so that no call can follow.
local function marker()
  local name = first_set(RANK_VARIABLES)
  if not name then return nil end
  local entry, pid = ("%s=%s"):format(name, variable(name)), native.process_id()
  local parent, start_time = native.process_parent(pid)
  while parent and native.process_has_variable(parent, entry) do
    pid = parent
    parent, start_time = native.process_parent(pid)
  end
  local folder = variable "PMIX_SERVER_TMPDIR" or variable "TMPDIR" -- the launcher removes the first
  if not folder or native.files.kind(folder) ~= "folder" then folder = "/tmp" end
  local job = variable "PMIX_NAMESPACE" or variable "PMI_PORT" or ""
  local identity = native.files.hash(table.concat({ job, variable(name), pid, start_time or "" }, " "))
  return folder .. "/.eddyline-rank-" .. identity, pid == native.process_id()
end

---A launcher lets each rank start MPI once. A second start aborts or hangs the whole job.
function launcher.mark_used()
  local name, is_last = marker()
  if name and not is_last then native.files.make_folder(name) end
end

---@return string? reason Why MPI cannot be started.
local function find_obstacle()
  if not variable "OMPI_COMM_WORLD_SIZE" and not first_set(PMI_VARIABLES) then
    return "srun has started several tasks without MPI (try srun --mpi=pmix)"
  end
  local name, descriptor = marker(), integer "PMI_FD"
  if name and native.files.kind(name) then return "this rank has started MPI before, and cannot do so twice" end
  if descriptor and not variable "PMIX_RANK" and not native.ranks.connection_is_open(descriptor) then
    return "this rank's connection to the launcher is closed, as it is after another MPI program"
  end
end

---@return string[] libraries That may go with the launcher, the likeliest first.
local function find_libraries()
  if variable "EDDYLINE_MPI" then return { variable "EDDYLINE_MPI" } end
  if variable "OMPI_COMM_WORLD_SIZE" then return OPEN_MPI end
  if variable "PMIX_RANK" then return { OPEN_MPI[1], table.unpack(MPICH) } end
  return value.merge(MPICH, { [#MPICH + 1] = OPEN_MPI[1] })
end

---@class eddyline.Launch
---@field size integer The ranks that were started are at least so many.
---@field libraries string[]
---@field obstacle? string Why they cannot be joined.

---@return eddyline.Launch? launch Nil for a process that is alone, or is told to work alone.
function launcher.detect()
  if variable "EDDYLINE_MPI" == "none" then return nil end
  local size = integer "OMPI_COMM_WORLD_SIZE" or integer "PMI_SIZE"
  if not size and variable "PMI_PORT" then
    size = 1 -- only MPI can tell
  else
    size = size or integer "SLURM_STEP_NUM_TASKS" or 1
    if size <= 1 then return nil end
  end
  return { size = size, libraries = find_libraries(), obstacle = find_obstacle() }
end

return launcher
