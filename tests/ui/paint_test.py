"""`paint` in the real window."""

import json

import numpy as np
from window import WindowCase


class Paint(WindowCase):
    def on_canvas(self, *uv):
        self.settle()
        return self.locate(json.dumps(uv), "canvas")

    def source_color(self):
        self.settle()
        x, y = self.locate((-0.4, 0, 0)).astype(int)
        return self.screenshot()[y - 3 : y + 4, x - 3 : x + 4].mean((0, 1))

    def test_it_paints_drags_and_undoes(self):
        controls = [{"template": "source", "uv": [0.1, 0.9]}, {"template": "laminar", "uv": [0.5, 0.1]}]
        scene = {
            "eddyline": 1,
            "field": {"files": ["@magnet:60"]},
            "workflow": "paint",
            "params": {"samples": 1, "class": 2, "brush": 0.2},
        }
        scene["commands"] = [{"run": "paint:add-control", "args": control} for control in controls]
        (self.folder / "a.json").write_text(json.dumps(scene))
        self.start("a.json")
        bare = self.source_color()
        self.drag(self.on_canvas(0.1, 0.78), self.on_canvas(0.25, 0.9))
        self.until("#scene:commands() == 3 and #scene.state.strokes[1].points > 1")
        self.wait_for(lambda: self.source_color()[0] - self.source_color()[2] > 60)
        self.drag(self.on_canvas(0.1, 0.9), self.on_canvas(0.9, 0.6))
        self.until("scene.state.controls[1].uv[1] > 0.88")
        self.wait_for(lambda: np.abs(self.source_color() - bare).max() < 2)
        self.keys("ctrl+z")
        self.wait_for(lambda: self.source_color()[0] - self.source_color()[2] > 60)
        self.keys("ctrl+z")
        self.until("not scene.state.strokes")
        self.click(self.locate((0.4, 0, 0)))
        self.until('scene.state.sample and scene:get("kinship"):summary().max > 0.5')
        self.settle()
        self.click(self.locate((0.4, 0.03, 0)), times=2)
        self.until("#scene.state.controls == 3")
        self.click(self.on_canvas(0.9, 0.9), button=3)
        self.until("app.popup ~= nil")
        self.keys("Down", "Down", "Return")
        self.until('(scene.state.controls[4] or {}).template == "sink"')
