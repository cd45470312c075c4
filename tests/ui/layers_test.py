"""The list of layers and the handle of a plane, in the real window."""

import json

import numpy as np
from PIL import Image
from support import ROOT
from window import WindowCase

KINDS = """
ed.layer.add("brittle", { params = { { "word", type = "string", required = true } }, build = function(layer)
  if layer.word == "fail" then error("it broke") end
  return { explanation = "it says " .. layer.word }
end })
ed.layer.add("filed", { params = { { "file", type = "string", required = true } }, build = function() end })
"""

# Speed 1 + t x, with no data at t = 2.
GAPPED = """
local field = ed.field { dims = { 6, 6, 1 }, bounds = { 0, 1, 0, 1, 0, 0 }, times = { 0, 1, 2, 3, 4 },
  velocity = function(x, _, _, t) return t == 2 and 0 / 0 or 1 + x * (1 + t), 0, 0 end }
local made = ed.scene { field = field, size = { 640, 420 }, params = { lines = false, samples = 1, time = 0.9 },
  layers = { { kind = "slice", pixels = 40 }, { kind = "contours" } } }
app:switch_to(made)
"""

COMPARED = """
local function made(times, scalars)
  return ed.field { dims = { 4, 4, 1 }, bounds = { 0, 1, 0, 1, 0, 0 }, scalars = scalars,
    velocity = function(x) return times * (1 + x), 0, 0 end }
end
app:switch_to(ed.scene { field = made(1, { warmth = function(x) return x end }), compare = { made(3) },
  params = { lines = false, samples = 1 },
  layers = { { kind = "slice", pixels = 40 }, { kind = "slice", color_by = "warmth" } } })
"""


class Layers(WindowCase):
    def open(self, *layers):
        scene = {"eddyline": 2, "field": {"files": ["@abc:12"]}, "workflow": "view", "size": [1000, 760]}
        scene |= {"params": {"lines": False, "samples": 1}, "layers": layers}
        (self.folder / "scene.json").write_text(json.dumps(scene))
        self.start("scene.json")

    def layers(self):
        return self.ask("{ all = scene:layers() }")["all"] or []

    def steps(self):
        return self.ask("#scene:commands()")

    def do(self, action, *arguments, **options):
        """Does something that must be one step of the history."""
        before = self.steps()
        action(*arguments, **options)
        self.until(f"#scene:commands() > {before} and not app.press and app:is_settled()")
        self.assertEqual(self.steps(), before + 1)

    def undo(self):
        before = self.steps()
        self.keys("ctrl+z")
        self.until(f"#scene:commands() == {before - 1} and app:is_settled()")

    def palette(self, text):
        self.keys("ctrl+p")
        self.until("app.popup ~= nil")
        self.type(text)

    def figure(self):
        return self.screenshot()[45:700, :720]

    def test_a_slice_is_added_dragged_tilted_and_undone(self):
        self.open()
        self.click("layers:add")
        self.do(self.click, "item:slice")
        start = self.layers()[0]
        knob = self.locate("plane:move")
        np.testing.assert_allclose(knob, self.locate([np.pi] * 3), atol=0.5)

        self.do(self.drag, knob, self.locate([np.pi, 1.5, np.pi]))
        through = self.layers()[0]["through"]
        np.testing.assert_allclose(through, [np.pi, 1.5, np.pi], atol=0.04)
        self.assertEqual(self.ask("app.message.text"), f"Slice 1: y = {through[1]:g}")
        self.undo()
        self.assertEqual(self.layers(), [start])

        # In mid-drag the layer is a draft with the colours that it had. The scene itself has neither.
        held = self.ask("app:layer_outcomes()[1].hold.range")
        beyond = self.locate([np.pi, 9, np.pi]).astype(int)
        self.xdotool("mousemove", *knob.astype(int), "mousedown", 1, "mousemove", *beyond)
        self.until("app.presenter.content.scene:layers()[1].through[2] > 6")
        shown, stored = self.ask("app.presenter.content.scene:layers()[1]"), self.layers()[0]
        self.assertEqual((shown["range"], shown["draft"]), (held, True))
        self.assertEqual((stored["range"], "draft" in stored), ("auto", False))
        self.assertAlmostEqual(stored["through"][1], 2 * np.pi, 3)
        self.keys("Escape")
        self.xdotool("mouseup", 1)
        self.until("#scene:commands() == 1 and app:is_settled()")
        self.assertEqual(self.ask("app.presenter.content.scene:layers()[1]"), start)

        self.tell('scene:run("layer:set", { id = 1, x = 2, pixels = 100 })')
        self.settle()
        self.do(self.drag, self.locate("plane:move"), self.locate([4, np.pi, np.pi]))
        self.assertAlmostEqual(self.layers()[0]["x"], 4, delta=0.04)
        tip = self.locate("plane:tilt")
        self.do(self.drag, tip, tip + (10, -40))
        tilted = self.layers()[0]
        self.assertEqual(tilted["x"], "auto")
        self.assertGreater(abs(tilted["normal"][2]), 0.3)
        np.testing.assert_allclose(self.locate("plane:tilt"), tip + (10, -40), atol=5)

        self.tell('scene:export "with.png"')
        self.click("layer:1")
        self.until('not app:locate "plane:move"')
        self.tell('scene:export "without.png"')
        np.testing.assert_array_equal(*(Image.open(self.folder / name) for name in ("with.png", "without.png")))
        self.click(self.locate(tilted["through"]))
        self.locate("plane:move")

    def test_layers_are_edited_hidden_reordered_and_removed(self):
        self.open()
        empty = self.figure()
        self.do(self.palette, "Add an isosurface")
        self.click("layer:1")
        self.do(self.click, "layer:1:visible")
        self.until("not app.presenter.fading")
        np.testing.assert_array_equal(self.figure(), empty)
        self.do(self.palette, "Add a slice")

        self.click("layer:2:color_by:menu")
        self.do(self.click, "item:helicity")
        self.assertEqual(self.layers()[1]["color_by"], "helicity")
        self.click("layer:2:color_by")
        self.do(self.type, "u * v")
        self.click("layer:2:range")
        self.do(self.type, "-1, 2")
        opacity = self.locate("layer:2:opacity")
        self.do(self.drag, opacity + (50, 0), opacity)
        edited = self.layers()[1]
        self.assertEqual((edited["color_by"], edited["range"]), ("u * v", [-1, 2]))
        self.assertAlmostEqual(edited["opacity"], 0.5, delta=0.02)
        self.do(self.click, "layer:2:range:clear")
        self.assertEqual(self.layers()[1]["range"], "auto")
        self.click("layer:2:opacity", button=3)
        self.do(self.click, "item:Reset to the default")
        self.assertEqual(self.layers()[1]["opacity"], 1)

        self.do(self.drag, self.locate("layer:2"), self.locate("layer:1"))
        self.assertEqual([layer["id"] for layer in self.layers()], [2, 1])
        self.do(self.click, "layer:2:remove")
        self.undo()
        self.undo()
        self.assertEqual([layer["id"] for layer in self.layers()], [1, 2])

    def test_a_layer_that_fails_leaves_the_rest_and_required_values_are_asked_for(self):
        self.open({"kind": "slice", "pixels": 50})
        whole = self.figure()
        self.tell(KINDS.replace("\n", " "))
        self.palette("Add a brittle")
        self.do(self.type, "fail")
        self.locate("layer:2:note")
        self.assertIn("it broke", self.ask("app:layer_outcomes()[2].problem"))
        self.assertEqual(self.errors.read_text().count("it broke"), 1)
        np.testing.assert_array_equal(self.figure(), whole)
        self.assertTrue(self.ask("scene:camera().position"))
        self.assertFalse(self.ask('(pcall(scene.export, scene, "partial.png"))'))
        self.click("layer:2:word")
        self.do(self.type, "hello")
        self.assertEqual(self.ask("app:layer_outcomes()[2]"), {"explanation": "it says hello"})

        (self.folder / "points.txt").write_text("1")
        self.palette("Add a filed")
        self.do(self.type, "poi")
        self.assertEqual(self.layers()[2]["file"], str((self.folder / "points.txt").resolve()))

    def test_playing_holds_a_layers_range_and_passes_over_a_step_without_data(self):
        self.open()
        self.tell(GAPPED.replace("\n", " "))
        self.settle()
        held, levels = self.ask("scene:report().layers[1].range, scene:report().layers[2].levels")
        self.tell(
            """seen = {} local amend = scene.amend
            function scene.amend(...) local step = amend(...) seen[#seen + 1] = scene.params.time return step end
            """.replace("\n", " ")
        )
        self.keys("space")
        self.until("scene.params.time > 3")
        self.keys("space")
        self.until("not app.playing and app:is_settled()")
        self.assertEqual([time for time in self.ask("{ times = seen }")["times"] if 1 < time < 3], [])
        self.assertEqual((self.layers()[0]["range"], self.steps()), (held, 1))
        self.assertLessEqual(set(levels), set(self.layers()[1]["levels"]))
        self.undo()
        self.assertEqual((self.layers()[0]["range"], self.ask("scene.params.time")), ("auto", 0.9))

    def test_a_comparison_holds_the_shared_range_and_leaves_out_a_layer_that_one_field_cannot_show(self):
        self.open()
        self.tell(COMPARED.replace("\n", " "))
        self.settle()
        self.assertIn("warmth", self.ask("app:layer_outcomes()[2].problem"))
        self.assertEqual(self.ask("#app.presenter.shown.panes"), 2)
        self.assertAlmostEqual(self.ask("app:layer_outcomes()[1].hold.range[2]"), 6, delta=0.2)

    def test_a_stored_scene_that_was_played_keeps_its_time_and_range(self):
        report = self.report("open", ROOT / "tests/scenes/format-2-played.json")
        self.assertEqual((report["params"]["time"], report["layers"][0]["range"]), (2, [0, 0.25]))
