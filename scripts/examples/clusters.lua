-- Sorts streamlines into bundles by k-means on their shapes, and writes clusters.vtp and clusters.png.
--   eddyline run scripts/examples/clusters.lua [FIELD] [CLUSTERS]
local ed = require "eddyline"

local SAMPLES, COMPONENTS, ROUNDS = 24, 8, 100
local field, clusters = ed.open(arg[1] or "@magnet"), assert(tonumber(arg[2] or "6", 10), "CLUSTERS must be a count")
local traced = field:trace { count = 400 }
local lines = traced:subset(traced:measures().length:find())

-- Each line is one row of numbers, reduced to its principal components.
local shapes = lines:resample({ count = SAMPLES }):values("position"):reshape(3 * SAMPLES)
local centred = shapes - shapes:mean("column")
local axes = ed.eigen.dense(centred:transpose():matmul(centred)).vectors
local features = centred:matmul(axes:rows(#axes - COMPONENTS + 1):transpose())

-- Each first centre is the line that is furthest from those before it. Lloyd's iteration then moves them.
local centres = features:rows(1, 1)
for _ = 2, clusters do
  local furthest = features:distances(centres):min("row"):argmax("column")
  centres = ed.array.stack(centres, features:gather(furthest))
end
local labels = ed.array(#lines)
for _ = 1, ROUNDS do
  local nearest = features:distances(centres):argmin("row")
  if nearest:ne(labels):sum() == 0 then break end
  labels = nearest
  centres = ed.array(clusters, { width = COMPONENTS }):add_at(labels, features) / ed.array(clusters):add_at(labels, 1)
end

local cluster = labels:gather(lines:values("line"))
lines:save("clusters.vtp", { arrays = { cluster = cluster } })

local hue = cluster * (2 * math.pi / clusters)
local colors = (hue - { 0, 2.1, 4.2, 0 }):cos() * { 100, 100, 100, 0 } + { 135, 135, 135, 255 }
local radius = ed.vec.length(ed.vec.sides(field:info().bounds)) / 700
local tubes = ed.layer.tubes(lines, { color = colors:convert("uint8"), radius = radius })
local camera = ed.scene({ field = field }):camera()
ed.render({ layers = { tubes }, camera = camera, width = 900, height = 700 }):save("clusters.png")
