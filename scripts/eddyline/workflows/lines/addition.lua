-- Adds lines until every tile that shows flow has one. The candidates are spare lines that stay the same for every
-- camera, so that a nearby one adds the same; where none of those reaches a tile, lines are seeded behind it.
local Body = require "eddyline.workflows.lines.body"
local ed = require "eddyline"
local pool = require "eddyline.workflows.lines.pool"
local tracing = require "eddyline.workflows.common.tracing"

local addition = { stages = {} }

local SPARES = 1000
local ROUNDS = 4 -- of seeding in a tile, before it is left empty
local PROBES = 6 -- for each candidate: some miss the flow, and many give stubs
local HANDICAP = 10 -- added to the occupancy under a line, so that of those that hide nothing the longest wins

---@class eddyline.Filling
---@field scene eddyline.Scene
---@field screen eddyline.Screen
---@field occupancy eddyline.Array
---@field open eddyline.Array For each tile: 1 while it may show flow, and has no line.
---@field flowing table<integer, true> Tiles in which flow has been found.
---@field lines eddyline.Lines Those kept, then those added.

---@alias eddyline.Contest { tile: integer, [integer]: integer } A tile, and its candidates.

---Empty tiles are mostly at the silhouette, so half of the seeds are moved to the flow's edges.
---@param scene eddyline.Scene
---@return eddyline.Lines
function addition.stages.spares(scene)
  local field, p = scene.field, scene.params
  local seeds, draws = pool.seeds(field, p, SPARES, p.seed + (1 << 32))
  local moved, lots = seeds, pool.lots(draws, p.seed + 2)
  for turn = 0, 1 do
    local axis, sign = ((6 * lots):floor() + turn) % 3 + 1, (lots * (48 << turn)):floor() % 2 * 2 - 1
    local further = Body.leave(scene:get("body"), moved, axis:eq { 1, 2, 3 } * sign)
    moved = (tracing.flows_at(field, p, further) * lots:lt(0.5)):where(further, moved)
  end
  return tracing.trace(field, p, moved, p.added_length)
end

---The first few lines for each tile; and the tiles in the order of their first.
---@param self eddyline.Filling
---@param lines eddyline.Array Their numbers, with any repeats together.
---@param tiles eddyline.Array One for each.
---@return eddyline.Contest[]
---@return integer[] entrants The lines that are in one.
local function hold_contests(self, lines, tiles)
  local contests, entrants, by_tile, most = {}, {}, {}, self.scene.params.candidates
  local numbers = lines:convert("int32"):table()
  for i, tile in ipairs(tiles:convert("int32"):table()) do
    if not by_tile[tile] then
      by_tile[tile] = { tile = tile }
      contests[#contests + 1], self.flowing[tile] = by_tile[tile], true
    end
    if #by_tile[tile] < most then
      entrants[#entrants + 1] = entrants[#entrants] ~= numbers[i] and numbers[i] or nil
      table.insert(by_tile[tile], #entrants)
    end
  end
  return contests, entrants
end

---@param self eddyline.Filling
---@param cells eddyline.Array
local function occupy(self, cells)
  self.occupancy:add_at(cells, self.screen.weights:gather(cells))
  self.open = self.open * ed.array(#self.open):add_at(self.screen.tiles:gather(cells), 1):eq(0)
end

---Adds, for each tile that is still open when its turn comes, the candidate that reaches it and overlaps least.
---@param self eddyline.Filling
---@param candidates eddyline.Lines
---@param contests eddyline.Contest[]
---@param dislike fun(candidate: integer): number A factor on its overlap.
local function decide(self, candidates, contests, dislike)
  local footprints, chosen = self.screen:footprints(candidates), {}
  for _, contest in ipairs(contests) do
    local best, least = nil, math.huge
    for _, line in ipairs(self.open:get(contest.tile) > 0 and contest or {}) do
      local cells = footprints:of(line)
      local overlap = (self.occupancy:gather(cells):summary().sum + HANDICAP) / #cells * dislike(line)
      if overlap < least and #self.screen.tiles:gather(cells):eq(contest.tile):find() > 0 then
        best, least = line, overlap
      end
    end
    chosen[#chosen + 1] = best
    if best then occupy(self, footprints:of(best)) end
  end
  self.lines = self.lines:join(candidates:subset(chosen))
end

---@param self eddyline.Filling
local function add_spares(self)
  local spares, count, power = self.scene:get("spares"), #self.open, 4 * self.scene.params.steadiness
  local footprints = self.screen:footprints(spares)
  local tiles = self.screen.tiles:gather(footprints.cells)
  local meetings = ed.array(count * #spares, { type = "uint8" })
    :add_at((footprints:owners() - 1) * count + tiles, self.open:gather(tiles)):find() - 1
  local contests, entrants = hold_contests(self, (meetings / count):floor() + 1, meetings % count + 1)
  decide(self, spares:subset(entrants), contests, function(candidate) return entrants[candidate] ^ power end)
end

---Seeds lines in the flow behind random cells of the open tiles. The longest are the candidates.
---@param self eddyline.Filling
---@param round integer
local function add_seeded(self, round)
  local screen, field, p = self.screen, self.scene.field, self.scene.params
  local cells = (self.open:gather(screen.tiles) * screen.inside):find()
  cells = cells:gather(screen.tiles:gather(cells):order())
  local firsts, sizes = screen.tiles:gather(cells):runs()
  local count = #firsts * PROBES * p.candidates * round
  local run, lots = ed.array.range(0, count - 1, count) % #firsts + 1, ed.array.random(count, 2, p.seed + (round << 34))
  cells = cells:gather(firsts:gather(run) + (lots:column(1) * sizes:gather(run)):floor())
  local points = screen:points_behind(cells, lots:column(2))
  local flowing = tracing.flows_at(field, p, points):find()
  local tiles = screen.tiles:gather(cells:gather(flowing))
  for _, tile in ipairs(tiles:table()) do self.flowing[tile] = true end
  if not p.fill or #flowing == 0 then return end
  local probes <close>, lengths = tracing.trace(field, p, points:gather(flowing), p.added_length), {}
  for line = 1, #probes do lengths[line] = -probes:length(line) end
  local longest = ed.array(lengths):order()
  local contests, entrants = hold_contests(self, longest, tiles:gather(longest))
  decide(self, probes:subset(entrants), contests, function() return 1 end)
end

---@class eddyline.Choice
---@field lines eddyline.Lines Those kept, then those added.
---@field kept integer
---@field empty integer[] The tiles that show flow but no line.

---@param scene eddyline.Scene
---@return eddyline.Choice
function addition.stages.addition(scene)
  local screen, kept = scene:get("screen"), scene:get("pool"):subset(scene:get("removal").kept)
  local self = { scene = scene, screen = screen, lines = kept, flowing = {}, occupancy = ed.array(#screen.tiles),
    open = screen.showing * (scene:received() and 0 or 1) } -- a selection gets no other lines
  occupy(self, screen:footprints(kept).cells)
  if scene.params.fill and #self.open:find() > 0 then add_spares(self) end
  for round = 1, ROUNDS do
    if #self.open:find() > 0 then add_seeded(self, round) end
  end
  local empty = {}
  for _, tile in ipairs(self.open:find():table()) do empty[#empty + 1] = self.flowing[tile] and tile or nil end
  return { lines = self.lines, kept = #kept, empty = empty }
end

return addition
