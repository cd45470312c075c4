-- The processes that mpirun or srun has started together. Without those, a team of one.
local errors = require "eddyline.base.errors"
local json = require "eddyline.base.json"
local launcher = require "eddyline.field.launcher"
local native = require "eddyline.native"
local notice = require "eddyline.base.notice"
local task = require "eddyline.base.task"

local ranks = native.ranks

---@class eddyline.Team
---@field rank integer Among the ranks that have this command.
---@field twins? integer A hash of the command, where MPI cannot join the other processes that may have it.
local team = { rank = 0 }

local size, busy = 1, false

---@param libraries string[]
---@return integer size
local function start_mpi(libraries)
  local first_problem
  for _, library in ipairs(libraries) do
    local joined, problem, count = pcall(ranks.join, library)
    if joined then return count end
    first_problem = first_problem or problem
    if not problem:find("cannot be loaded") then break end
  end
  errors.raise("%s; install Open MPI or MPICH, name the library in EDDYLINE_MPI, or set that to none", first_problem)
end

---Meets the other ranks that have the same command in the same folder, if there are any. From then on only the first of
---them gives notices.
---@param command table Plain data that says what is to be done.
function team.join(command)
  local launch = launcher.detect()
  if not launch then return end
  local key = native.files.hash(json.encode { native.files.real_path(".") or "", command })
  if launch.obstacle then
    team.twins = tonumber(key:sub(-7), 16) + 1
    notice.post(launch.obstacle .. ", so each process does its whole command alone (EDDYLINE_MPI=none hides this note)")
    return
  end
  local joined = start_mpi(launch.libraries)
  launcher.mark_used()
  local keys = ranks.gather(key)
  local color = 0
  while keys:sub(color * #key + 1, (color + 1) * #key) ~= key do color = color + 1 end
  team.rank, size = ranks.split(color)
  notice.muted = team.rank > 0
  if joined < launch.size then
    errors.raise("%d ranks were started, but MPI has joined %d; the launcher and the library do not match "
      .. "(try srun --mpi=pmix, name the library in EDDYLINE_MPI, or set that to none)", launch.size, joined)
  end
end

function team.leave()
  io.stdout:flush()
  ranks.leave()
end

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

---Calls `work` on the first rank alone. All ranks call this together, and all get its result or its error.
---@param work fun(): string?
---@return string result Empty for nil.
function team.first(work)
  if team.size() == 1 then return work() or "" end
  return ranks.gather(team.each(function() return team.rank == 0 and work() or "" end))
end

return team
