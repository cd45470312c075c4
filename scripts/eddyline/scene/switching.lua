-- The commands that take a scene to another workflow, and the marks of what it received there.
local command = require "eddyline.scene.command"
local document = require "eddyline.scene.document"
local notice = require "eddyline.base.notice"
local parts = require "eddyline.scene.parts"

local MOST_MARKS = 500

command.add("workflow:switch", {
  help = "Go to another workflow, with the camera and the selection; and set parameters there",
  args = { { "to", type = "string", required = true }, { "params", type = "table", default = {} } },
  run = function(scene, args)
    local here = scene.document
    if args.to == here.workflow then return scene:set(args.params) end
    local source, there = scene:selection() and here.workflow or here.source,
      document.switched(scene, args.to, args.params)
    if not document.draws_on(there, source, args.to) then
      there.source = source
    elseif source ~= args.to and not scene.replaying then
      notice.post(("the selection in %s stays there, since it builds on the one in %s"):format(source, args.to))
    end
    scene.document = there
  end,
})

command.add("workflow:release", {
  help = "Let go of the selection from another workflow",
  when = function(scene) return scene.document.source ~= nil end,
  menu = true,
  args = {},
  run = function(scene) scene.document.source = nil end,
})

parts.overlay.add("received points", {
  draw = function(scene, canvas, view, _, theme)
    local points = scene:received() and scene:received().points
    for _, at in ipairs(points and view:project(points:rows(1, math.min(#points, MOST_MARKS))):table() or {}) do
      if at[1] == at[1] then
        canvas:circle(at[1], at[2], 4.5, { fill = theme.ink, stroke = theme.paper, width = 1.5 })
      end
    end
  end,
})
