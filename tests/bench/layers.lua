-- Seconds of CPU time, over all threads: for a step of a slice's drag through 256³, and for a change to one layer.
local ed = require "eddyline"
local figure = require "eddyline.figure"
local layer_outcomes = require "eddyline.app.layer_outcomes"
local plane_drag = require "eddyline.app.plane_drag"

local field = ed.open "@abc:256"

local function median(seconds) return (ed.array(seconds):quantile(0.5)) end

-- What the window does between a move of the pointer and the picture, 31 times across the box.
local function drag(slice)
  local scene = ed.scene { field = field, params = { lines = false }, layers = { slice } }
  local outcomes = layer_outcomes.build(scene, {})
  local grip, hold = plane_drag.grip(scene:layers()[1], field:info().bounds, scene:view()), outcomes[1].hold
  local computing, painting, walls, step, kept = {}, {}, {}, nil, {}
  for i = 1, 31 do
    local share, start, wall = (i - 16) / 8, os.clock(), ed.clock()
    local changes = plane_drag.move(grip, share * (grip.to[1] - grip.from[1]), share * (grip.to[2] - grip.from[2]))
    step = scene:amend(step, "layer:set", ed.value.merge(changes, { id = 1 }))
    local shown = layer_outcomes.drafted(scene:snapshot(), 1, hold)
    outcomes = layer_outcomes.build(shown, outcomes)
    assert(not (outcomes[1].problem or outcomes[1].explanation))
    local content = figure.gather(shown)
    computing[i] = os.clock() - start
    figure.paint(figure.place(content, shown.document, shown.size, 1), { draft = true, opaque = true, kept = kept })
      :close()
    painting[i], walls[i] = os.clock() - start - computing[i], ed.clock() - wall
  end
  return { computing = median(computing), painting = median(painting), wall = median(walls) }
end

local drags = {
  x = drag { kind = "slice", x = 3.14 }, y = drag { kind = "slice", y = 3.14 }, z = drag { kind = "slice", z = 3.14 },
  oblique = drag { kind = "slice", normal = { 1, 1, 0.5 } },
  lic = drag { kind = "slice", normal = { 1, 1, 0.5 }, style = "lic" },
  lines = drag { kind = "slice", normal = { 1, 1, 0.5 }, style = "lines" },
}

-- The two scenes take turns, so that a busy spell of the machine falls on both.
local slice = { kind = "slice" }
local alone = ed.scene { field = field, params = { lines = false }, layers = { slice } }
local among = ed.scene { field = field,
  layers = { slice, { kind = "slice", x = 1 }, { kind = "isosurface" }, { kind = "lines" }, { kind = "glyphs" } } }
local seconds, others = { [alone] = {}, [among] = {} }, {}
for i = 0, 15 do
  for _, scene in ipairs { alone, among } do
    local start = os.clock()
    scene.timings = {}
    scene:run("layer:set", { id = 1, y = 1 + i / 4 })
    figure.gather(scene)
    if i > 0 then seconds[scene][i] = os.clock() - start end
    for name in pairs(i > 0 and scene.timings or {}) do others[name] = not name:find("^layer 1") or nil end
  end
end
others.body_layers = nil -- it reads the list of layers, only to name those that are bodies
print(ed.json.encode { drags = drags, alone = median(seconds[alone]), among = median(seconds[among]),
  others = table.concat(ed.value.keys(others), ", ") })
