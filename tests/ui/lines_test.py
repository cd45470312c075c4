"""`lines` in the real window."""

import json

import numpy as np
from window import WindowCase

SEEDS = """(function() local lines, seeds = app.presenter.content.scene:get "lines", {}
  for i = 1, #lines do seeds[i] = table.concat(lines:seed(i), " ") end
  return seeds end)()""".replace("\n", " ")


class Lines(WindowCase):
    def setUp(self):
        super().setUp()
        scene = {"eddyline": 1, "field": {"files": ["@abc:24"]}, "workflow": "lines", "params": {"pool": 500}}
        (self.folder / "a.json").write_text(json.dumps(scene))
        self.start("a.json")

    def test_the_selection_follows_an_orbit_and_fades(self):
        before = set(self.ask(SEEDS))
        self.tell(
            "faded = 0; local live = app.presenter.live; function app.presenter.live(self, ...) "
            "local content = live(self, ...); faded = faded + (self.changing and 1 or 0); return content end"
        )
        self.xdotool("mousemove", 300, 400, "mousedown", 1, "mousemove", 400, 400, "mousemove", 550, 380)
        self.wait_for(lambda: len(before & set(self.ask(SEEDS))) < len(before) / 2)  # with the button still down
        self.xdotool("mouseup", 1)
        self.settle()
        self.assertGreater(self.ask("faded"), 1)
        self.keys("ctrl+z")
        self.wait_for(lambda: set(self.ask(SEEDS)) == before)

    def test_keys_show_the_buffer_and_random_lines_which_share_the_camera(self):
        tubes = self.screenshot()
        self.keys("o")
        self.until("scene.params.occupancy")
        self.settle()
        self.assertGreater((self.screenshot() != tubes).any(2)[60:760, :1000].mean(), 0.1)
        self.keys("o", "v")
        self.until("#app.presenter.shown.panes == 2")
        self.settle()
        self.assertIn("random lines", self.ask("app.presenter.shown.panes[2].picture.caption"))
        corner = [0, 0, 0]
        home = self.locate(corner)
        self.drag((750, 400), (810, 400))
        self.until("scene.document.cameras.main")
        self.settle()
        self.assertGreater(np.abs(self.locate(corner) - home).max(), 5)
        cameras = [self.ask(f"app.presenter.shown.panes[{pane}].projection.camera") for pane in (1, 2)]
        self.assertEqual(*cameras)
