"""Overlays with parameters and restyling, the lens example, and markers in plots."""

import json
import shutil

import numpy as np
from PIL import Image
from support import ROOT, Case

LENS = ROOT / "scripts/examples/lens.lua"
SMALL = "--size", "400x300", "--samples", 1

HIDE = """local ed = require "eddyline"
ed.overlay.add("hide", {
  params = { { "on", type = "boolean", default = false, help = "hide the host's layers" } },
  layers = function(scene)
    return ed.layer.spheres({ { 2, 4, 4 } }, { color = "#00ff00", lit = false, min_pixels = 9, lift = 50 })
  end,
  restyle = function(scene, layer)
    if scene.params["hide.on"] then return ed.layer.restyle(layer, { opacity = 0 }) end
  end,
})
"""


class Overlays(Case):
    def pixels(self, name):
        return np.array(Image.open(self.folder / name).convert("RGB")).astype(int)

    def stored(self, name):
        return json.loads((self.folder / name).read_text())

    def test_a_parameter_has_a_flag_help_and_a_scene_key(self):
        shown = self.eddyline("tour", "--script", LENS, "--help").stdout
        self.assertRegex(shown, r"--lens\.radius X +as a share of the pane's height \(0\.16\)")
        self.assertIn("--[no-]lens.pinned", shown)
        report = self.report("@abc:12", "--script", LENS, "--lens.radius", 0.3, "--lens.pinned", "-o", "a.json")
        for params in report["params"], self.stored("a.json")["params"]:
            self.assertEqual((params["lens.radius"], params["lens.pinned"]), (0.3, True))
            np.testing.assert_allclose(params["lens.at"], [np.pi] * 3, 1e-6)
        self.assert_refused(["@abc:12", "--script", LENS, "--lens.radius", 7], "--lens.radius", "0.5", status=2)
        self.assert_refused(["@abc:12", "--lens.radius", 0.3], "unknown flag", status=2)

    def test_the_lens_changes_only_its_circle_and_comes_back_from_a_picture(self):
        self.assertLess(len(LENS.read_text().splitlines()), 40)
        words = "@abc:12", "--count", 300, "--occlusion", 0, "--no-shadows", *SMALL
        self.eddyline(*words, "-o", "plain.png", "-o", "plain.svg")
        self.eddyline(*words, "--script", LENS, "--lens.radius", 0.2, "-o", "lens.png", "-o", "lens.svg")
        changed = np.abs(self.pixels("lens.png") - self.pixels("plain.png")).max(2) > 8
        rows, columns = np.nonzero(changed)
        middle = (columns.min() + columns.max()) // 2
        self.assertAlmostEqual(np.ptp(columns), 2 * 60 + 5, delta=4)
        self.assertGreater(changed[rows.min() + 30 : rows.min() + 90, middle - 30 : middle + 30].mean(), 0.5)
        self.assertLess(*[(self.folder / name).stat().st_size for name in ("lens.svg", "plain.svg")])
        self.eddyline("open", "lens.png", "--trust", "-o", "again.png")
        np.testing.assert_array_equal(self.pixels("again.png"), self.pixels("lens.png"))

    def test_an_overlay_restyles_every_workflow_but_not_its_own_layers(self):
        (self.folder / "hide.lua").write_text(HIDE)
        for name in "view", "lines", "tour", "river", "graph", "paint":
            with self.subTest(name):
                self.lua(
                    """ed.load "hide.lua"
                    local scene = ed.scene { field = ed.open "@abc:10", workflow = given, size = { 400, 300 },
                      params = { legend = false, samples = 1 }, layout = { panes = {} } }
                    scene:export "shown.png"
                    scene:set("hide.on", true)
                    scene:export "hidden.png"
                    return true""",
                    name,
                )
                shown, hidden = self.pixels("shown.png"), self.pixels("hidden.png")
                if name != "tour":  # a contact sheet has no overlay's layers
                    self.assertGreater((hidden[..., 1] - hidden[..., 0] > 200).sum(), 40)
                self.assertLess(*[(image.min(2) < 225).sum() + room for image, room in ((hidden, 500), (shown, 0))])

    def test_a_scene_opens_without_its_overlay_and_loses_nothing(self):
        shutil.copy(LENS, self.folder)
        self.lua(
            """local scene = ed.scene { field = ed.open "@abc:10", size = { 400, 300 }, params = { samples = 1 } }
            scene:export "plain.png"
            ed.load "lens.lua"
            assert(scene.params["lens.radius"] == 0.16)
            scene:set("lens.radius", 0.3)
            scene:run("workflow:switch", { to = "lines" })
            assert(scene.params["lens.radius"] == 0.3)
            scene:set("lens.at", { 2, 3, 4 })
            scene:run("param:next", { name = "lens.pinned" })
            scene:run("workflow:switch", { to = "view" })
            assert(scene.params["lens.pinned"] and scene:undo() and scene:undo() and not scene.params["lens.pinned"])
            assert(scene:redo() and scene:redo())
            scene:save "a.json"
            scene:export "lens.png"
            return true"""
        )
        told = self.eddyline("open", "a.json", "-o", "without.png", "-o", "b.json", "-o", "b.lua").stderr
        self.assertIn("its scripts (lens.lua) were not loaded; if you trust them, pass --trust", told)
        np.testing.assert_array_equal(self.pixels("without.png"), self.pixels("plain.png"))
        for key in "params", "others", "commands", "scripts", "start":
            self.assertEqual(self.stored("b.json")[key], self.stored("a.json")[key])
        self.eddyline("open", "b.json", "--trust", "-o", "with.png")
        np.testing.assert_array_equal(self.pixels("with.png"), self.pixels("lens.png"))
        self.assertEqual(self.report("open", "a.json", "--field", "@abc:8")["params"]["lens.radius"], 0.3)
        self.assertIn("the overlay lens is not loaded", self.eddyline("run", "b.lua", "b.png").stderr)

    def test_mistakes_in_an_overlay_are_named(self):
        problems = self.lua(
            """local scene = ed.scene { field = ed.open "@abc:8", size = { 100, 100 } }
            local function problem(...) return select(2, pcall(...)) end
            local size = { "size", type = "number", max = 1, default = 1 }
            local function restyled(made)
              ed.overlay.add("a", { params = { size }, restyle = function() return made end })
              return problem(scene.export, scene, "a.png")
            end
            return {
              problem(ed.overlay.add, "a b", { params = { size } }),
              problem(ed.overlay.add, "a", { params = { size, size } }),
              problem(ed.overlay.add, "a", { params = { { "size", type = "number" } } }),
              problem(ed.overlay.add, "a", { params = { { "size", type = "number", max = 1, default = 2 } } }),
              restyled(false), restyled { opacity = 0.5 },
              problem(scene.set, scene, "a.sise", 0), problem(scene.set, scene, "b.size", 0),
              problem(ed.workflow.add, { name = "w", stages = {}, key = "ctrl+click" }),
            }"""
        )
        wanted = (
            "must be one word",
            'a parameter "size" already',
            "needs a name, a type and a default",
            "the default of size must be a number up to 1",
            "overlay a: restyle must return a layer, a list of layers or nil, not false",
            "not options",
            'did you mean "a.size"',
            'unknown parameter "b.size"',
            "must be a key",
        )
        for problem, part in zip(problems, wanted, strict=True):
            self.assertIn(part, problem)

    def test_markers_stand_at_their_points_in_their_colours_and_inside_the_frame(self):
        places = self.lua(
            """local colors = ed.array({ { 255, 0, 0, 255 }, { 0, 0, 0, 255 }, { 0, 0, 255, 255 } }, { type = "uint8" })
            local spec, places = { series = {
              { x = ed.array { 0, 0 / 0, 4 }, y = ed.array { 0, 1, 4 }, line = false, marker_size = 20,
                marker_colors = colors },
              { x = { 1 }, y = { 3 }, marker = "triangle", marker_size = 20, color = "#00ff00" },
            } }, nil
            ed.overlay.add("plot", { draw = function(_, canvas, _, rect)
              canvas:rect(rect, { fill = "#ffffff" })
              ed.plot(canvas, rect, spec)
              local place = ed.figure.plot_mapping(rect, spec)
              places = { { place(0, 0) }, { place(1, 3) }, { place(4, 4) }, { place(2, 2) } }
              local short = { x = { 1 }, y = { 1 }, marker_colors = colors }
              assert(not pcall(ed.plot, canvas, rect, { series = { short } }))
            end })
            ed.scene { field = ed.open "@abc:8", params = { count = 1, samples = 1 } }:export "a.png"
            return places"""
        )
        image = self.pixels("a.png")
        for channel in range(3):
            rows, columns = np.nonzero((np.abs(image - 255 * np.eye(3)[channel]) < 60).all(2))
            np.testing.assert_allclose([columns.mean() + 0.5, rows.mean() + 0.5], places[channel], atol=0.5)
            self.assertAlmostEqual(len(rows), np.pi * 9.2**2, delta=30)
        self.assertGreater(places[0][0] - 10, 72)
        x, y = map(int, places[3])
        self.assertGreater(image[y - 2 : y + 3, x - 2 : x + 3].min(), 200)  # no line joins them
