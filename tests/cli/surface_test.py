"""What a release has made public stays: its names, and the scenes that it stored."""

import json
import re

from support import ROOT, Case

STORED = {path.stem.removeprefix("format-1-"): path for path in ROOT.glob("tests/scenes/format-1-*.json")}


def names(text):
    rows = [row.split(" = ") for row in text.splitlines()]
    return {f"{owner}: {name}" for owner, listed in rows for name in listed.split()}


class Surface(Case):
    def test_no_public_name_is_gone_and_new_ones_are_listed(self):
        listed = names((ROOT / "tests/surface.txt").read_text())
        present = names(self.eddyline("run", ROOT / "tools/surface.lua").stdout)
        self.assertEqual(listed - present, set(), "programs may use these")
        self.assertEqual(present - listed, set(), "make them private, or run `make docs`")

    def test_the_stored_scenes_use_every_recorded_command(self):
        recorded = re.findall(r"^\| `(\S+)` \| recorded", (ROOT / "docs/reference.md").read_text(), re.MULTILINE)
        scenes = [json.loads(path.read_text()) for path in ROOT.glob("tests/scenes/format-*.json")]
        used = {command["run"] for scene in scenes for command in scene.get("commands", [])}
        self.assertEqual(set(recorded), used)

    def opened(self, name):
        """The report of a stored scene, which loses nothing on being saved again."""
        done = self.eddyline("open", STORED[name], "-o", "again.json", "--report", "-")
        self.assertEqual(done.stderr, "")
        stored, again = (json.loads(path.read_text()) for path in (STORED[name], self.folder / "again.json"))
        for key in "workflow", "size", "layout", "cameras", "commands":
            self.assertEqual(again.get(key), stored.get(key))
        self.assertLessEqual(stored["params"].items(), again["params"].items())
        for other, params in stored.get("others", {}).items():
            self.assertLessEqual(params.items(), again["others"][other].items())
        return json.loads(done.stdout)

    def test_view(self):
        report = self.opened("view")
        self.assertEqual((report["lines"], report["selection"], len(report["critical_points"])), (2, [2], 5))

    def test_lines(self):
        report = self.opened("lines")
        self.assertEqual((report["pool"], report["kept"], report["camera"]["position"]), (120, 25, [3, 2, 2]))

    def test_tour(self):
        pinned = [view["position"] for view in self.opened("tour")["viewpoints"] if view.get("pinned")]
        self.assertEqual(pinned, [[1.5, 0.25, 1]])

    def test_river(self):
        starts = {river["label"]: river["curve"][0] for river in self.opened("river")["rivers"]}
        self.assertEqual(starts, {"A": [1, 1, 1], "B": [4, 4, 3]})

    def test_graph(self):
        report = self.opened("graph")
        self.assertEqual(report["inspection"], "connectors")
        for kind, nodes, objects in ("P", 5, 5), ("L", 2, 150):
            counts = [node["count"] for node in report["nodes"] if node["kind"] == kind]
            self.assertEqual((len(counts), sum(counts)), (nodes, objects))

    def test_paint(self):
        report = self.opened("paint")
        self.assertEqual([control["uv"] for control in report["controls"]], [[0.25, 0.75], [0.1, 0.1], [0.9, 0.1]])
        self.assertEqual([(row["name"], row["samples"] > 0) for row in report["classes"]], [("north", True)])

    def test_composed(self):
        report = self.opened("composed")
        self.assertEqual((report["workflow"], report["added"]), ("lines", 0))
        self.assertIn(report["pool"], range(1, 150))
