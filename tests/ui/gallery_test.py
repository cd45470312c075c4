"""The gallery, in the real window."""

import numpy as np
from PIL import Image
from support import ROOT
from window import WindowCase


class Gallery(WindowCase):
    def title(self):
        return self.xdotool("getwindowname", self.window)

    def test_the_program_alone_shows_it_and_keys_open_a_scene(self):
        self.launch()
        # The dark thumbnail of the gyres, where the tornado's picture is white.
        self.wait_for(lambda: (self.screenshot()[340:520, 1000:1250].max(2) < 40).mean() > 0.3)
        self.keys("Down", "Right", "Right", "Right", "Return")
        self.wait_for(lambda: self.title().startswith("@double_gyre"))

    def test_a_size_alone_shows_it_in_a_window_of_that_size(self):
        self.launch("--size", "900x640")
        self.assertIn("Geometry: 900x640", self.xdotool("getwindowgeometry", self.window))
        self.keys("Down", "Right", "Right", "Right", "Return")
        self.wait_for(lambda: not self.title().startswith("@tornado"))

    def test_the_window_lifts_the_budget_of_a_scene(self):
        scene = '{"eddyline": 1, "field": {"files": ["@abc:8"]}, "params": {"count": 3}}'
        (self.folder / "s.json").write_text(scene)
        self.start("s.json")
        self.tell("scene.quota.line_points = 10 scene.params.count = 4")
        self.until('app.message and app.message.text:find "Lift the budget"')
        self.tell('ed.command.get("file:unlimited").act(app)')
        self.until("#scene:get('lines') == 4 and app:is_settled()")

    def test_a_scene_says_what_to_try_until_it_is_tried_and_is_not_saved_over(self):
        self.start("@abc:8")
        self.click("file:gallery")
        self.click("scene:convection")
        self.until('scene.params.title == "Convection cells" and scene.path == nil')
        self.assertIn("Click a line", self.ask("scene.hint"))
        self.locate("hint")
        self.keys("t")
        self.until('not app:locate "hint"')

    def test_every_scene_is_listed_with_a_hint_and_a_thumbnail(self):
        listed = [line.split("\t")[0] for line in self.eddyline("gallery", "--list").stdout.splitlines()]
        self.assertEqual(sorted(listed), sorted(map(str, ROOT.glob("scenes/*.json"))))
        for path in ROOT.glob("scenes/*.json"):
            self.assertIn('"hint": "', path.read_text())
            self.assertGreater(np.std(Image.open(path.parent / "thumbnails" / f"{path.stem}.png")), 10)
