-- The processes that mpirun or srun has started together. Without those, a team of one.
local errors = require "eddyline.errors"
local json = require "eddyline.json"
local notice = require "eddyline.notice"
local ranks = require("eddyline.native").ranks
local task = require "eddyline.task"

local team = { rank = 0 }

local OPEN_MPI, MPICH = { "libmpi.so.40" }, { "libmpi.so.12", "libmpich.so.12", "libmpi_cray.so.12" }

local size, busy = 1, false

---@return integer count That the launcher has started; 1 without one.
---@return string[] libraries That may go with it.
local function launched()
  local function count(name) return math.tointeger(tonumber(os.getenv(name) or "")) end
  if count "OMPI_COMM_WORLD_SIZE" then return count "OMPI_COMM_WORLD_SIZE", OPEN_MPI end
  local first = os.getenv("PMIX_RANK") and OPEN_MPI or MPICH
  local second = first == MPICH and OPEN_MPI or MPICH
  return count "PMI_SIZE" or count "SLURM_STEP_NUM_TASKS" or 1,
    table.move(second, 1, #second, #first + 1, { table.unpack(first) })
end

---Meets the other ranks, if there are any. From then on only the first gives notices.
function team.join()
  local wanted, libraries = launched()
  if wanted == 1 then return end
  local joined, rank, first_problem
  for _, library in ipairs(os.getenv("EDDYLINE_MPI") and { os.getenv("EDDYLINE_MPI") } or libraries) do
    joined, rank, size = pcall(ranks.join, library)
    first_problem = first_problem or not joined and rank
    if joined or not rank:find("cannot be loaded") then break end
  end
  if not joined then
    size = 1
    errors.raise("%s; install Open MPI or MPICH, or name the library in EDDYLINE_MPI", first_problem)
  end
  team.rank, notice.muted = rank, rank > 0
  if size < wanted then
    errors.raise("%d ranks were started, but MPI has joined %d; the launcher and the library do not match "
      .. "(try srun --mpi=pmix, or name the library in EDDYLINE_MPI)", wanted, size)
  end
end

function team.leave() ranks.leave() end

---@return integer count Of those that would share work now; within shared work, 1.
function team.size() return busy and 1 or size end

---Calls `work` for each number from 1 to `count`, on whichever rank is free. All ranks call this together, and all get
---every result, or the same error.
---@param count integer
---@param work fun(number: integer): any Gives plain data, not nil.
---@return any[] results
function team.share(count, work)
  local results = {}
  if team.size() == 1 then
    for number = 1, count do
      task.progress((number - 1) / count)
      results[number] = work(number)
    end
    return results
  end
  local own = {}
  busy = true
  ranks.begin(count)
  for number in function() return ranks.next() + 1 end do
    if number > count then break end
    if not (own[1] and own[#own].failed) then
      local ok, result = xpcall(work, errors.locate, number)
      own[#own + 1] = { number = number, result = result, failed = not ok }
    end
  end
  busy = false
  for line in ranks.gather(json.encode(own) .. "\n"):gmatch("[^\n]+") do
    for _, one in ipairs(json.decode(line)) do
      if one.failed then errors.raise("%s", one.result) end
      results[one.number] = one.result
    end
  end
  return results
end

---Calls `work` on each rank, and raises on all of them if it fails on one; otherwise the rest would wait for ever.
---@param work fun(): any
---@return any result This rank's.
function team.each(work)
  if team.size() == 1 then return work() end
  local ok, result = xpcall(work, function(raised)
    return type(raised) == "table" and raised or errors.locate(raised)
  end)
  local problem = ranks.gather(ok and "" or json.encode { result } .. "\n"):match("[^\n]+")
  if problem then error(json.decode(problem)[1], 0) end
  return result
end

return team
