-- Seed rivers at a graph node's critical points.
local ed = require "eddyline"
local vec = ed.vec

local MOST, SIZE = 6, 0.02 -- rivers; half of a curve, in box diagonals

---A short curve beside a critical point: a surface from the point itself would never move. It lies a little way along
---the point's axis, and across it, so that the surface shows what happens in the point's plane.
---@param point eddyline.CriticalPoint
---@param reach number
---@param flat integer?
---@return eddyline.Vec[]
local function curve_beside(point, reach, flat)
  local axis = point.axis or vec.axis(flat == 1 and 2 or 1)
  local across = vec.unit(vec.cross(axis, vec.axis(flat or math.abs(axis[1]) < 0.6 and 1 or 2)))
  local middle = vec.add(vec.add(point.position, axis, reach), across, flat and 0 or 1.3 * reach)
  return { vec.add(middle, across, -reach), vec.add(middle, across, reach) }
end

ed.command.add("compose:rivers-at-node", {
  help = "Seed rivers at the graph node's critical points",
  args = { { "node", type = "string" } }, -- by default, the selected ones

  run = function(scene, args)
    scene:run("workflow:switch", { to = "graph" })
    if args.node then scene:run("graph:select", { nodes = { args.node } }) end
    local selection, info = scene:selection(), scene.field:info()
    if not (selection and selection.points) then error("select a node of critical points first, in graph", 0) end
    local reach, curves = SIZE * vec.length(vec.sides(info.bounds)), {}
    for _, point in ipairs(scene.field:critical_points { time = scene.params.time }) do
      local _, gap = ed.geometry.nearest(selection.points, ed.array { point.position })
      if gap:get(1) < reach / 10 then curves[#curves + 1] = curve_beside(point, reach, info.flat_axis) end
    end
    if #curves > MOST then ed.notice(("rivers start at the first %d of %d points"):format(MOST, #curves)) end
    scene:run("workflow:switch", { to = "river" })
    scene:run("river:curves", { curves = { table.unpack(curves, 1, math.min(#curves, MOST)) } })
  end,
})
