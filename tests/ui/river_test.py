"""`river` in the real window."""

import json

import numpy as np
from window import WindowCase


class River(WindowCase):
    def setUp(self):
        super().setUp()
        params = {"rake": [-2, -0.3, -0.7, -2, 0.3, 0.7], "family": 2, "duration": 4, "timelines": 40, "samples": 1}
        scene = {"eddyline": 1, "field": {"files": ["@cylinder:64"]}, "workflow": "river", "params": params}
        (self.folder / "a.json").write_text(json.dumps(scene))
        self.start("a.json")

    def on(self, label):
        """A pixel of that branch's river."""
        self.settle()
        return np.array(
            self.ask(
                f"""(function()
              local pane, wanted = app.presenter.shown.panes[2], {{}}
              for x = 40, pane.rect.width - 40, 16 do for y = pane.rect.y, pane.rect.y + pane.rect.height, 6 do
                local text = pane.picture.pick(x, y, pane.rect).text
                if text and text:match "%S+" == "{label}" then wanted[#wanted + 1] = {{ x, y + app.rects.figure.y }} end
              end end
              return wanted[#wanted // 2] end)()""".replace("\n", " ")
            )
        )

    def test_rivers_branches_and_vertices_are_highlighted_together(self):
        plain = self.screenshot()[60:380]
        self.click(self.on("B"), holding="r")
        self.until('scene.state.river == "B" and scene:get("horizontal").springs ~= nil')
        self.click(self.on("A1"), holding="b")
        self.until('(scene.state.branches or {})[1] == "A1"')
        self.click(self.on("A2"), holding="v")
        self.until("scene.state.vertices ~= nil")
        self.assertEqual(
            self.ask('scene:get("network").reaches[scene:get("highlights").vertices[1].reach].label'), "A2"
        )
        self.assertEqual(self.ask("scene.state.river, #scene.state.branches"), ["B", 1])
        self.settle()
        self.assertGreater((self.screenshot()[60:380] != plain).any(2).sum(), 2000)
        self.keys("Escape")
        self.until("not (scene.state.river or scene.state.branches or scene.state.vertices)")
        self.keys("n")
        self.until('scene.state.solo == "A"')
        self.settle()
        self.click(self.locate((-1.4, -0.1, -0.5)), holding="b")
        self.until('(scene.state.branches or {})[1] == "A"')

    def test_zooms_are_linked_the_minimap_moves_and_curves_are_dragged(self):
        end = self.locate((-2, 0.3, 0.7))
        self.drag(end, end - (0, 12))
        self.until("scene.params.rake[6] > 0.8 and scene.params.rake[3] == -0.7")
        self.click(self.on("A1"), button=4, times=4)
        self.until("scene.state.window and scene.state.window[2] - scene.state.window[1] < 0.42")
        self.assertIsNotNone(self.ask("scene.document.cameras.main"))
        self.settle()
        rect = self.ask("app.presenter.shown.panes[2].rect")
        grip = np.array([rect["width"] - 125, rect["y"] + self.ask("app.rects.figure.y") + 22])
        self.drag(grip, grip - (300, -40))
        self.until("scene.state.minimap and scene.state.minimap[1] < 0.7")
        self.keys("Home")
        self.until("not scene.state.window and not scene.document.cameras.main")
