"""The lens, hover bindings, an overlay's parameters and a workflow's key, in the real window."""

import json

import numpy as np
from support import ROOT
from window import WindowCase

LENS = (ROOT / "scripts/examples/lens.lua").read_text()

HOVERS = """local ed = require "eddyline"
for _, name in ipairs { "plain", "held" } do
  ed.command.add(name, {
    input = function(_, input) return { x = input.x, rect = input.rect } end,
    run = function(scene, args) scene.state[name] = args end,
  })
end
ed.keymap.add { hover = "plain", ["ctrl+hover"] = "held" }
ed.workflow.add { name = "empty", key = "%s",
  stages = { picture = function(scene) return { layers = {}, bounds = scene.field:info().bounds } end } }
"""


class Overlays(WindowCase):
    def write(self, name, text):
        (self.folder / "new").write_text(text)
        (self.folder / "new").replace(self.folder / name)

    def sweep(self, start, end):
        self.xdotool(*[word for at in np.linspace(start, end, 8).astype(int) for word in ("mousemove", *at)])

    def steps(self):
        return self.ask("#scene:commands()")

    def point_lens(self, x, y):
        self.sweep((x - 60, y - 40), (x, y))
        self.wait_for(lambda: np.allclose(self.ask('app:locate(scene.params["lens.at"])'), (x, y), atol=0.5))

    def test_the_lens_follows_the_pointer_and_stays_out_of_the_way_of_undo(self):
        self.write("lens.lua", LENS)
        self.eddyline("@abc:12", "--count", 150, "--samples", 1, "--size", "960x640", "-o", "a.json")
        self.start("a.json", "--script", "lens.lua")
        before = self.screenshot()
        self.point_lens(250, 300)
        self.point_lens(230, 380)
        self.settle()
        self.assertEqual(self.steps(), 1)
        changed = (self.screenshot() != before).any(2)
        self.assertGreater(changed[350:410, 200:260].mean(), 0.4)

        self.keys("t")
        self.point_lens(300, 300)
        self.keys("ctrl+z")
        self.until('scene.params.theme == "light"')
        self.point_lens(320, 320)
        self.keys("ctrl+y")
        self.until('scene.params.theme == "dark"')
        self.assertEqual(self.steps(), 2)

        depth = 'app.presenter.shown.panes[1].projection:depth(scene.params["lens.at"])'
        first = self.ask(depth)
        self.click((320, 320), button=4, holding="shift", times=3)
        self.until(f"math.abs({depth} / {first} - 1.01 ^ 3) < 1e-3")
        self.keys("k")
        pinned = self.until('scene.params["lens.pinned"] and scene.params["lens.at"]')
        self.sweep((320, 320), (500, 200))

        x, y = self.locate("param:lens.radius")
        self.drag((x - 30, y), (x + 30, y))
        self.until('scene.params["lens.radius"] > 0.3')
        self.settle()
        self.assertEqual(self.ask('scene.params["lens.at"]'), pinned)
        self.keys("ctrl+z")
        self.until('scene.params["lens.radius"] == 0.16')

        more = '{ "zoom", type = "integer", default = 3 }, { "pinned"'
        self.write("lens.lua", LENS.replace('{ "pinned"', more).replace("local beam", 'error "oops"; local beam'))
        self.until('app.message and app.message.text:find("lens.lua:%d+: oops") ~= nil')
        self.locate("param:lens.zoom")
        self.settle()
        self.assertEqual(self.ask('scene.params["lens.zoom"], scene.params["lens.at"]'), [3, pinned])

    def test_hovering_keeps_one_step_for_each_binding_and_a_workflow_has_its_key(self):
        self.write("s.lua", HOVERS % "ctrl+7")
        self.eddyline("@double_gyre:16", "--count", 10, "--samples", 1, "--size", "640x480", "-o", "a.json")
        self.start("a.json", "--script", "s.lua")
        self.keys("space")
        for x in 200, 300, 400:
            self.sweep((100, 200), (x, 200))
            self.xdotool("keydown", "ctrl", "mousemove", x + 9, 210, "keyup", "ctrl")
            self.until(f"scene.state.held and scene.state.held.x > {x}")
        self.keys("space")
        self.until("not app.playing")
        self.settle()
        self.assertLessEqual(self.steps(), 5)
        self.assertEqual(self.ask("scene.state.plain.rect"), self.ask("app.presenter.shown.panes[1].rect"))

        for key in "ctrl+7", "ctrl+1":
            self.keys(key)
            self.until(f'scene.workflow.name == "{"empty" if key == "ctrl+7" else "view"}"')
        self.write("s.lua", HOVERS % "ctrl+2")
        listed = 'require("eddyline.ui.listing").workflows(app)'
        self.until(f'{listed}[7].key == "Ctrl+2"')
        self.assertEqual(self.ask(f"{listed}[1].key, not {listed}[2].key"), ["Ctrl+1", True])
        self.assertFalse(self.ask(f"require('eddyline').keymap.all(scene)[{json.dumps('ctrl+7')}] ~= nil"))
