"""Scripts in the real window: the console, reloading, errors, endless loops and the examples."""

import json
import signal

import numpy as np
from support import ROOT
from window import WindowCase

EXAMPLES = ROOT / "scripts/examples"

COUNTER = """local ed = require "eddyline"
ed.command.add("test:add", { run = function(scene) scene.state.total = (scene.state.total or 0) + %s end })
ed.keymap.add { %s = "test:add" }
"""

WORKFLOW = """local ed = require "eddyline"
ed.workflow.add {
  name = "dots", params = { %s },
  stages = { picture = function(scene)
    local points = scene.field:random_points { count = scene.params.dots }
    return { layers = { ed.layer.spheres(points, { min_pixels = 4 }) }, bounds = scene.field:info().bounds }
  end },
  report = function(scene) return { dots = scene.params.dots } end,
}
"""
DOTS = '{ "dots", type = "integer", min = 1, max = 99, default = 9 }'


class Scripting(WindowCase):
    def write(self, name, text):
        """As an editor saves: to another file, which then replaces it."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".new").write_text(text)
        path.with_suffix(".new").replace(path)

    def message(self, text):
        return self.until(f"app.message and app.message.text:find({json.dumps(text)}, 1, true) and app.message.text")

    def test_the_console_acts_on_the_scene_completes_and_recalls(self):
        self.start("@abc:12")
        self.keys("grave")
        self.type("scene.params.cou", "Tab")
        self.type(" = scene.params.count // 2")
        first = self.until("scene:commands()[1]")["args"]["count"]
        self.keys("Up", "Return")
        self.until(f"scene.params.count == {first // 2}")
        self.type("for i = 1, 2 do")
        self.type("print(10 * i) end")
        self.until('app.console.log[#app.console.log].text == "20"')
        self.type("nothing()")
        self.assertIn(
            "console:1: attempt to call a nil",
            self.until("app.console.log[#app.console.log].tone == 'alarm' and app.console.log[#app.console.log].text"),
        )

    def test_escape_and_ctrl_c_stop_endless_loops(self):
        self.write(
            "s.lua",
            """local ed = require "eddyline"
            ed.command.add("spin", { run = function(scene) scene.state.spoilt = true; while true do end end })
            ed.command.add("hang", { act = function() _G.hung = true
              while true do pcall(function() while true do end end) end end })
            ed.keymap.add { j = "spin", k = "hang" }""",
        )
        self.start("@abc:12", "--script", "s.lua")
        self.keys("j")
        self.locate("cancel")
        self.keys("Escape")
        self.until("not app.working")
        self.assertEqual(self.ask("scene.state.spoilt == nil, #scene:commands()"), [True, 0])
        self.keys("k", "Escape")
        self.assertIn("s.lua:4: stopped", self.until("hung and app.message.text"))
        for stop in lambda: self.keys("ctrl+c"), lambda: self.program.send_signal(signal.SIGINT):
            self.tell("app.console.open, app.console.focused = true, true")
            self.type("while true do end")
            self.locate("cancel")
            stop()
            self.until('app.console.log[#app.console.log].text == "stopped"')

    def test_saving_a_script_reloads_it_and_keeps_data_camera_and_state(self):
        self.write("s.lua", COUNTER % (1, "j"))
        self.start("@abc:12", "--script", "s.lua")
        self.drag((400, 400), (500, 420))
        self.keys("j")
        self.until("scene.state.total == 1")
        self.tell('kept = { field, scene:get "lines" }')
        camera = self.ask("scene:camera()")
        self.write("s.lua", COUNTER % (10, "k"))
        self.message("Reloaded s.lua")
        self.keys("j", "k")
        self.until("scene.state.total == 11")
        for broken, place in (
            (COUNTER % ("+", "j"), "s.lua:2: "),
            (COUNTER % (100, "j") + "error 'late'", "s.lua:4: late"),
        ):
            self.write("s.lua", broken)
            self.message(place)
        self.keys("j", "k")
        self.until("scene.state.total == 21")
        self.write("s.lua", COUNTER % ("{}", "k"))
        self.message("Reloaded")
        self.keys("k")
        self.message("s.lua:2: attempt to perform arithmetic")
        same = 'scene:camera(), scene.state.total, kept[1] == field and kept[2] == scene:get "lines"'
        self.assertEqual(self.ask(same), [camera, 21, True])

    def test_a_script_that_shows_its_own_scene_reloads_too(self):
        script = """local ed = require "eddyline"
            local field = ed.open "@abc:12"
            ed.command.add("tell", { act = function(app)
              local scene = app.scene
              print(ed.json.encode { scene.params.count, scene.params.arrows, scene:camera(),
                tostring(("%%p"):format(scene.field)) })
              io.stdout:flush() end })
            ed.keymap.add { j = "tell" }
            ed.scene { field = field, params = { count = %d } }:show()
            print "closed" """
        self.write("s.lua", script % 5)
        self.launch("run", "s.lua")
        self.wait_for(lambda: np.ptp(self.screenshot()[100:700, 200:700], axis=2).max() > 60)
        self.drag((400, 400), (500, 420))
        self.keys("a", "j")
        _, *before = json.loads(self.program.stdout.readline())
        self.write("s.lua", script % 9)
        self.wait_for(lambda: "reloaded" in self.errors.read_text())
        self.keys("j", "ctrl+q")
        self.assertEqual(json.loads(self.program.stdout.readline()), [9, *before])
        self.assertEqual((self.program.stdout.read(), self.program.wait(30)), (b"closed\n", 0))

    def test_init_lua_rebinds_and_a_users_workflow_gets_flags_a_panel_and_reloading(self):
        self.write(
            "config/eddyline/init.lua",
            'require("eddyline").keymap.add { a = false, ["Ctrl+J"] = { run = "param:set", args = { count = 7 } } }',
        )
        self.write("config/eddyline/workflows/dots.lua", WORKFLOW % DOTS)
        self.assertEqual(
            self.report("dots", "@abc:4", "--dots", 5, env={"XDG_CONFIG_HOME": self.folder / "config"})["dots"], 5
        )
        self.start("@abc:12")
        self.keys("a", "ctrl+j")
        self.until("scene.params.count == 7")
        self.assertFalse(self.ask("scene.params.arrows"))
        self.tell('ed.scene { workflow = "dots", field = field, params = { dots = 20 } }:show()')
        self.locate("param:dots")
        self.write(
            "config/eddyline/workflows/dots.lua", WORKFLOW % (DOTS + ', { "big", type = "boolean", default = false }')
        )
        self.click("param:big")
        self.until("scene.params.big and scene.params.dots == 20")

    def test_a_scene_brings_its_own_bindings_and_scripts(self):
        self.write("s.lua", COUNTER % (3, "j"))
        scene = {
            "eddyline": 1,
            "field": {"files": ["@abc:12"]},
            "scripts": ["s.lua"],
            "bindings": {"shift+right-click": "test:add"},
        }
        self.write("a.json", json.dumps(scene))
        self.start("a.json", "--trust")
        self.click((400, 400), 3, holding="shift")
        self.until("scene.state.total == 3")
        self.kill(self.program)
        self.start("@abc:8")
        self.drop(self.folder / "a.json")
        self.click("item:Trust s.lua, which can do whatever you can")
        self.until('scene.path and scene.bindings["shift+right-click"] ~= nil')

    def test_a_faulty_overlay_is_reported_and_the_rest_still_draws(self):
        self.write(
            "s.lua", 'require("eddyline").overlay.add("bad", {\ndraw = function(_, canvas) canvas:circle() end })'
        )
        self.start("@abc:12", "--script", "s.lua")
        self.message("s.lua:2: ")
        self.assertGreater(np.ptp(self.screenshot()[100:700, 200:700], axis=2).max(), 60)


class Examples(WindowCase):
    def start_example(self, name):
        self.assertLess(len((EXAMPLES / name).read_text().splitlines()), 40)
        np.save(self.folder / "shear.npy", np.fromfunction(lambda y, x, c: (1 + y) * (c == 0), (11, 21, 2)))
        self.start("shear.npy", "--script", EXAMPLES / name)

    def orange_pixels(self):
        return np.argwhere(abs(self.screenshot()[40:770, :1000].astype(int) - [255, 159, 26]).sum(2) < 12) + [40, 0]

    def test_the_lasso_selects_the_lines_through_it(self):
        self.start_example("lasso.lua")
        self.tell('scene:set { seeding = "rake", rake = { 1, 1, 0, 1, 9, 0 }, count = 9 }')
        self.settle()
        corners = [
            ["mousemove", *self.locate([x, y, 0]).round().astype(int)]
            for x, y in ((8, 2.5), (12, 2.5), (12, 5.5), (8, 5.5))
        ]
        self.xdotool("keydown", "ctrl", *corners[0], "mousedown", 1, *corners[1], *corners[2], *corners[3])
        self.wait_for(lambda: len(self.orange_pixels()) > 300)
        self.xdotool("mouseup", 1, "keyup", "ctrl")
        self.assertEqual(self.until("scene.state.selection"), [3, 4, 5])
        self.assertEqual(self.ask("scene:commands()[2]"), {"run": "view:select", "args": {"lines": [3, 4, 5]}})

    def test_sprayed_particles_drift_with_the_flow(self):
        self.start_example("spray.lua")
        self.drag(self.locate([2, 5, 0]), self.locate([2, 8, 0]), holding="alt")
        np.testing.assert_allclose(self.until("scene.state.spray")[0], [2, 5, 0], atol=0.03)
        downstream = self.locate([8, 5, 0])[0]
        self.wait_for(lambda: (self.orange_pixels()[:, 1] > downstream).any())

    def test_the_probe_plots_along_its_line(self):
        self.start_example("probe.lua")
        self.drag(self.locate([15, 1, 0]), self.locate([15, 6, 0]), holding="ctrl+shift")
        self.until("scene.state.probe and scene.state.probe.to[2] > 5.9")
        self.settle()
        curve = np.argwhere(abs(self.screenshot()[56:266, 16:356].astype(int) - [224, 123, 0]).sum(2) < 60)
        self.assertLess(np.corrcoef(curve.T)[0, 1], -0.99)  # the speed rises evenly
