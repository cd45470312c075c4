"""The dragged line and its profile, in the real window."""

import json

import numpy as np
from window import WindowCase


class Transect(WindowCase):
    def begin(self, *words):
        self.eddyline(*words, "--samples", 1, "--size", "900x560", "-o", "a.json")
        self.start("a.json")
        self.settle()
        self.xdotool("mousemove", 200, 200, "keydown", "w")
        self.until("#app.presenter.shown.panes == 2")
        self.settle()

    def place(self, point):
        return self.locate(point).round().astype(int)

    def assert_line(self, start, end, atol):
        def is_there():
            line = self.ask("scene.state.transect or false")
            return line and np.allclose([line["from"], line["to"]], [start, end], atol=atol)

        self.wait_for(is_there)

    def changed_pane(self, before):
        self.wait_for(lambda: (self.pane() != before).mean() > 0.005)
        return self.pane()

    def pane(self):
        rect = self.ask("app.rects.figure")
        right = int(rect["x"] + rect["width"])
        return self.screenshot()[int(rect["y"]) + 60 : int(rect["y"] + rect["height"]), right - 150 : right]

    def test_a_line_is_drawn_moved_undone_and_stored(self):
        self.begin("@double_gyre:16", "--count", 10)
        start, middle, end, moved = [0.3, 0.2, 0], [1, 0.5, 0], [1.7, 0.8, 0], [1.2, 0.1, 0]
        empty = self.pane()
        self.xdotool("mousemove", *self.place(start), "mousedown", 1, "mousemove", *self.place(middle))
        self.assert_line(start, middle, 0.03)
        halfway = self.changed_pane(empty)
        self.xdotool("mousemove", *self.place(end))
        self.assert_line(start, end, 0.03)
        self.changed_pane(halfway)
        self.xdotool("mouseup", 1, "keyup", "w")
        self.settle()

        self.drag(self.place(end), self.place(moved))
        self.assert_line(start, moved, 0.03)
        self.keys("ctrl+z")
        self.assert_line(start, end, 0.03)
        self.settle()
        self.tell('scene:save "b.json"')
        self.keys("ctrl+z")
        self.until("scene.state.transect == nil")
        stored = json.loads((self.folder / "b.json").read_text())
        self.assertEqual([step["run"] for step in stored["commands"]], ["transect:open", "transect:set"])
        self.assertEqual((stored["eddyline"], stored["layout"]["panes"]), (2, ["transect"]))
        self.assertNotIn("transect", (self.folder / "a.json").read_text())

    def test_in_3d_the_line_keeps_to_the_slice_behind_the_streamlines(self):
        self.begin("@abc:10", "--count", 60, "--layer", "slice normal=0,0,1 through=0,0,2")
        start, end = [1, 1.5, 2], [5, 4, 2]
        self.drag(self.place(start), self.place(end))
        self.xdotool("keyup", "w")
        self.assert_line(start, end, 0.2)
        np.testing.assert_allclose(self.ask("scene.state.transect.from[3], scene.state.transect.to[3]"), 2, atol=1e-4)
