"""Going from one workflow to another in the window."""

import json

from window import WindowCase


class Switching(WindowCase):
    def test_the_camera_and_a_selection_go_along_and_the_palette_composes(self):
        scene = {"field": {"files": ["@five_critical_points:24"]}, "params": {"count": 12}, "size": [800, 560]}
        (self.folder / "a.json").write_text(json.dumps({"eddyline": 1} | scene))
        self.start("a.json")
        self.drag((300, 300), (380, 330))
        self.until("#scene.history == 1")
        self.tell('scene:run("view:select", { lines = { 2, 5 } })')
        camera = self.ask("scene:camera()")
        self.click("window:workflow")
        self.click("item:lines")
        self.until('scene.workflow.name == "lines"')
        self.settle()
        self.assertEqual(self.ask('scene:camera(), #scene:get("lines")'), [camera, 2])
        self.keys("ctrl+5")
        self.until('scene.workflow.name == "graph"')
        self.settle()
        self.tell('scene:run("graph:select", { nodes = { "P/source" } })')
        self.keys("ctrl+p")
        self.type("seed rivers")
        self.until('scene.workflow.name == "river"')
        self.settle()
        self.assertEqual(self.ask('scene:camera(), #scene:get("rivers")'), [camera, 1])
        self.keys("ctrl+z")
        self.until('scene.workflow.name == "graph"')
        self.settle()
        self.assertEqual(self.errors.read_text(), "")

    def test_the_picture_follows_a_command_that_changes_only_the_selection_it_received(self):
        split = {"run": "graph:split", "args": {"node": "L", "by": "entropy", "bins": "quantile"}}
        scene = {"field": {"files": ["@five_critical_points:24"]}, "workflow": "graph", "params": {"count": 200}}
        scene |= {"size": [640, 400], "commands": [split]}
        (self.folder / "a.json").write_text(json.dumps({"eddyline": 1} | scene))
        self.start("a.json")
        captions = []
        for node in ["L/high", "L/low"]:
            self.tell(f'scene:run("compose:thin-node", {{ node = "{node}" }})')
            self.settle()
            captions.append(self.ask("app.presenter.shown.panes[1].picture.caption"))
            self.assertEqual(captions[-1], self.ask("scene:received().label"))
        self.assertNotEqual(*captions)
