"""`graph` in the real window."""

import json

from window import WindowCase


class Graph(WindowCase):
    def at(self, node, pane="graph"):
        self.settle()
        return self.locate(node, pane)

    def test_nodes_are_split_inspected_picked_and_merged(self):
        params = {"count": 200, "shown": 20, "samples": 1}
        scene = {"eddyline": 1, "field": {"files": ["@five_critical_points:20"]}, "workflow": "graph", "params": params}
        (self.folder / "a.json").write_text(json.dumps(scene))
        self.start("a.json")
        self.click(self.at("P"), times=2)
        self.until('scene:get("tree").named["P/source"] ~= nil')
        self.click(self.at("L"), button=3)
        self.until("app.popup ~= nil")
        self.keys("Down", "Return")
        self.until('scene:get("tree").named["L/high"] ~= nil')

        edges = self.ask('scene:get("histogram").edges')
        self.settle()
        width, height = self.ask("app.rects.figure.width, app.rects.figure.y + app.rects.figure.height")
        self.drag((width - 60, height - 40), (width - 40, height - 40))
        self.wait_for(lambda: self.ask('scene:get("histogram").edges')[3] > edges[3])

        self.settle()
        self.click(self.locate(self.ask('{ scene:get("points").points:get(1) }')))
        self.until('#scene:get "selected" == 1 and scene:get("selected")[1].part.members:get(1) == 1')
        self.keys("n")
        self.until('scene:get("inspection").rings ~= nil')
        self.click(self.at("P", "history"))
        self.until('#scene:get "selected" == #scene:get("tree").named.P.leaves')
        self.keys("c")
        self.until('scene:get("inspection").mode == "connectors"')
        self.click(self.at("R"), button=5)
        self.until('#scene:get("inspection").queried == 2')
        self.keys("x")
        self.until('scene:get("tree").named["R/none"] ~= nil')
        self.keys("m")
        self.until('not scene:get("tree").named["P/source"] and scene:get("tree").named["R/none"] ~= nil')
        self.keys("ctrl+z")
        self.until('scene:get("tree").named["P/source"] ~= nil')
