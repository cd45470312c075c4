"""A comparison and a figure of scenes, in the real window."""

import numpy as np
from window import WindowCase

QUICK = ["--count", 20, "--samples", 1, "--size", "880x500"]


class Panels(WindowCase):
    def moved_halves(self):
        """Drags in the right half, and tells which halves of the window have changed."""
        before = self.screenshot()
        self.drag((600, 250), (650, 270))
        self.until("#scene:commands() > 0")
        self.settle()
        changed = (self.screenshot() != before).any(2)[80:400]
        return [bool(np.mean(half) > 0.01) for half in (changed[:, :350], changed[:, 450:])]

    def test_orbiting_one_side_of_a_comparison_moves_both(self):
        self.eddyline("@abc:8", "--compare", "@abc:10", *QUICK, "-o", "a.json")
        self.start("a.json")
        self.assertEqual(self.moved_halves(), [True, True])

    def test_the_panels_of_a_figure_have_their_own_cameras(self):
        self.eddyline("@abc:8", *QUICK, "-o", "a.json")
        self.eddyline("figure", "a.json", "a.json", "--size", "880x500", "-o", "f.json")
        self.start("f.json")
        self.assertEqual(self.moved_halves(), [False, True])
        self.tell('scene:save "f.json"')
        cameras = [panel["camera"] for panel in self.report("open", "f.json")["panels"]]
        self.assertNotEqual(cameras[0], cameras[1])

    def test_the_status_bar_gives_the_values_of_the_panel_under_the_pointer(self):
        for name, speed in ("a", 1), ("b", 3):
            np.save(self.folder / f"{name}.npy", np.full((8, 8, 2), (speed, 0), np.float32))
        self.eddyline("a.npy", "--compare", "b.npy", *QUICK, "-o", "a.json")
        self.start("a.json")
        for x, speed in (220, 1), (600, 3):
            self.xdotool("mousemove", x, 250)
            self.until(f'app.probe and app.probe:find("speed {speed}") ~= nil')
