"""Sizes on paper, figures of scenes, and comparisons."""

import json
import re
import shutil
import struct
import subprocess

import numpy as np
from PIL import Image
from support import ROOT, Case

QUICK = ["--count", 8, "--samples", 1, "--slice", "color"]
MM = 72 / 25.4


class Figures(Case):
    def rotation(self, name, times=1, steps=None):
        """v = times (-y, x) on the square from -1 to 1, whose speed is times the radius."""
        y, x = np.mgrid[-1:1:17j, -1:1:17j]
        files = []
        for step, factor in enumerate(steps or [1]):
            rows = np.stack([-y, x, 0 * x], -1).reshape(-1, 3) * times * factor
            files.append(f"{name}{step if steps else ''}.vtk")
            head = "DATASET STRUCTURED_POINTS\nDIMENSIONS 17 17 1\nORIGIN -1 -1 0\nSPACING 0.125 0.125 1\n"
            body = "\n".join(" ".join(map(str, row)) for row in rows)
            text = f"# vtk DataFile Version 3.0\nv\nASCII\n{head}POINT_DATA 289\nVECTORS v float\n{body}\n"
            (self.folder / files[-1]).write_text(text)
        if not steps:
            return files[0]
        listed = [{"name": file, "time": step} for step, file in enumerate(files)]
        (self.folder / f"{name}.vtk.series").write_text(json.dumps({"file-series-version": "1.0", "files": listed}))
        return f"{name}.vtk.series"

    def pixels(self, name):
        return np.asarray(Image.open(self.folder / name).convert("RGB"))

    def stored(self, name):
        return json.loads((self.folder / name).read_text())

    def words(self, name):
        """A PDF's size, and its words with their boxes, by Poppler."""
        if not shutil.which("pdftotext"):
            self.skipTest("pdftotext is not installed")
        text = subprocess.check_output(["pdftotext", "-bbox", self.folder / name, "-"], text=True)
        page = [float(side) for side in re.search(r'<page width="(.*?)" height="(.*?)"', text).groups()]
        found = re.findall(r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', text)
        return page, [(word[4], *map(float, word[:4])) for word in found]

    def font_sizes(self, name):
        """The sizes of a PDF's text, from its text matrices."""
        if not shutil.which("pdftohtml"):
            self.skipTest("pdftohtml is not installed")
        command = ["pdftohtml", "-xml", "-i", "-stdout", "-zoom", "3", self.folder / name]
        return {
            int(size) / 3
            for size in re.findall(r'<fontspec .*?size="(\d+)"', subprocess.check_output(command, text=True))
        }

    def assert_legible(self, name):
        """No word leaves the page or touches another. Poppler's boxes include the space between lines."""
        page, words = self.words(name)
        boxes = [(word, x0 + 1, y0 + 1.5, x1 - 1, y1 - 1.5) for word, x0, y0, x1, y1 in words]
        for i, (word, x0, y0, x1, y1) in enumerate(boxes):
            self.assertTrue(x0 > 0 and y0 > 0 and x1 < page[0] and y1 < page[1], word)
            for other, u0, v0, u1, v1 in boxes[:i]:
                self.assertFalse(x0 < u1 and u0 < x1 and y0 < v1 and v0 < y1, (word, other))
        return [word[0] for word in words]

    def test_a_page_has_its_true_size_and_font_size_in_every_format(self):
        outputs = [word for kind in ("png", "pdf", "svg", "json") for word in ("-o", f"a.{kind}")]
        self.eddyline(self.rotation("a"), *QUICK, "--title", "Rotation", "--size", "85mmx60mm", *outputs)
        self.assertEqual(self.pixels("a.png").shape[:2], (709, 1004))
        data = (self.folder / "a.png").read_bytes()
        self.assertEqual(struct.unpack_from(">IIB", data, data.index(b"pHYs") + 4), (11811, 11811, 1))
        self.assertAlmostEqual(Image.open(self.folder / "a.png").info["dpi"][0], 300, places=2)
        svg = re.search(r'width="([\d.]+)pt" height="([\d.]+)pt"', (self.folder / "a.svg").read_text())
        np.testing.assert_allclose([float(side) for side in svg.groups()], (85 * MM, 60 * MM), atol=1e-3)
        stored = self.stored("a.json")
        self.assertEqual((stored["eddyline"], stored["size"]), (2, "85mmx60mm"))
        rows = np.nonzero((self.pixels("a.png") < 250).any((1, 2)))[0]
        self.assertTrue(0 < rows[0] < 25 and 709 - 25 < rows[-1] < 708, rows[[0, -1]])

        np.testing.assert_allclose(self.words("a.pdf")[0], (85 * MM, 60 * MM), atol=1e-3)
        self.assertEqual(self.font_sizes("a.pdf"), {8})
        self.assertLessEqual({"Rotation", "x", "y", "speed"}, set(self.assert_legible("a.pdf")))
        self.eddyline("open", "a.png", "--size", "4x3in", "--dpi", 100, "--font-size", 11, "-o", "b.pdf", "-o", "b.png")
        self.assertEqual((self.words("b.pdf")[0], self.font_sizes("b.pdf")), ([288, 216], {11}))
        self.assertEqual(self.pixels("b.png").shape[:2], (300, 400))
        self.eddyline("@abc:8", "--count", 5, "--size", "8.5cmx6cm", "-o", "c.pdf")
        self.assertLessEqual({"x", "y", "z", "speed"}, set(self.assert_legible("c.pdf")))

    def test_lua_takes_sizes_on_paper_and_a_scene_in_pixels_stays_as_it_was(self):
        sizes = self.lua("""
          local scene = ed.scene { field = ed.open "@abc:8", size = "2inx1.5in", dpi = 100, font_size = 6,
            params = { count = 3, samples = 1 } }
          scene:export("a.png", { dpi = 200 })
          scene:export "a.lua"
          local first = scene.size
          scene:export("b.json", { size = { 300, 200 } })
          scene:export("b.png", { size = { 300, 200 } })
          local figure = ed.figure.new { panels = { scene, scene }, share = { "range" }, size = "10cmx5cm" }
          return { first, figure.size }""")
        self.assertEqual(sizes, [[200, 150], [1181, 591]])
        self.assertEqual(self.pixels("a.png").shape[:2], (300, 400))
        self.assertEqual(self.stored("b.json")["eddyline"], 1)
        self.assertNotIn("dpi", Image.open(self.folder / "b.png").info)
        self.eddyline("run", "a.lua", "c.json")
        self.assertEqual([self.stored("c.json")[key] for key in ("size", "dpi", "font_size")], ["2inx1.5in", 100, 6])

    def test_a_figure_shares_its_bars_and_reopens_without_its_scene_files(self):
        layer = ["--layer", "glyphs color_by=u"]
        own = [
            self.report(self.rotation("a"), *QUICK, *layer, "-o", "a.json"),
            self.report(self.rotation("b", 3), *QUICK, *layer, "--size", "320x200", "-o", "b.png"),
        ]
        words = ["figure", "a.json", "b.png", "--grid", "2x1", "--size", "170mmx60mm", "--dpi", 100]
        report = self.report(*words, "--share", "range", "-o", "f.pdf", "-o", "f.png", "-o", "f.json")
        self.assertEqual([panel["letter"] for panel in report["panels"]], ["(a)", "(b)"])
        for panel in report["panels"]:
            self.assertEqual(panel["range"], [own[0]["range"][0], own[1]["range"][1]])
            self.assertEqual(panel["layers"][0]["range"], own[1]["layers"][0]["range"])
        left, right = (panel["frame"] for panel in report["panels"])
        np.testing.assert_allclose(left[1:], right[1:])
        self.assertGreater(right[0], left[0] + left[2])
        apart = self.report(*words, "-o", "g.pdf")
        self.assertEqual([panel["range"] for panel in apart["panels"]], [one["range"] for one in own])

        (self.folder / "a.json").unlink()
        (self.folder / "b.png").unlink()
        (self.folder / "deep").mkdir()
        self.assertEqual(self.eddyline("open", "f.json", "-o", "deep/1.png").stderr, "")
        self.eddyline("open", "deep/1.png", "-o", "2.png")
        np.testing.assert_array_equal(self.pixels("2.png"), self.pixels("f.png"))
        self.rotation("b", 4)
        self.assertIn("b.vtk has changed", self.eddyline("open", "f.png", "--report", "-").stderr)
        (self.folder / "b.vtk").unlink()
        self.assert_refused(["open", "f.json", "-o", "x.png"], "panel 2", "b.vtk")

        shared, separate = self.assert_legible("f.pdf"), self.assert_legible("g.pdf")
        self.assertEqual([shared.count(word) for word in ("speed", "u", "(a)", "(b)")], [1, 1, 1, 1])
        self.assertEqual([separate.count(word) for word in ("speed", "u")], [2, 2])

    def test_a_figure_shares_the_camera_and_the_time_only_if_asked(self):
        found = self.lua("""
          local function make(time, x)
            return ed.scene { field = ed.open "@tornado:8", params = { count = 3, time = time },
              cameras = { main = { position = { x, 5, 5 }, target = { 0, 0, 1 } } } }
          end
          return ed.value.map({ {}, { "camera", "time" } }, function(share)
            local report = ed.figure.new({ panels = { make(1, 4), make(2, 6) }, share = share }):report()
            return { report.panels[2].time, report.panels[2].camera.position[1] }
          end)""")
        self.assertEqual(found, [[2, 6], [1, 4]])

    def test_each_panel_keeps_its_budget_and_its_scripts_wait_for_trust(self):
        (self.folder / "s.lua").write_text('io.open("ran", "w"):close()')
        scene = {"eddyline": 1, "field": {"files": ["@abc:8"]}, "params": {"count": 3}}
        (self.folder / "a.json").write_text(json.dumps(scene))
        (self.folder / "b.json").write_text(json.dumps({**scene, "scripts": ["s.lua"]}))
        self.assertIn("were not loaded", self.eddyline("figure", "a.json", "b.json", "-o", "f.json").stderr)
        self.assertEqual(self.eddyline("open", "f.json", "--report", "-").stderr.count("were not loaded"), 1)
        self.assertFalse((self.folder / "ran").exists())
        self.eddyline("open", "f.json", "--trust", "--report", "-")
        self.assertTrue((self.folder / "ran").exists())
        greedy = {**scene, "params": {"count": 3, "samples": 64}}
        figure = {"eddyline": 2, "panels": [scene, greedy], "size": [16000, 16000]}
        (self.folder / "g.json").write_text(json.dumps(figure))
        self.assert_refused(["open", "g.json", "-o", "g.png"], "budget")

    def test_a_comparison_has_one_range_and_camera_and_its_difference(self):
        words = [self.rotation("a"), "--compare", self.rotation("b", 3), "--difference", *QUICK, "--size", "600x240"]
        report = self.report(*words, "-o", "c.png", "-o", "c.lua")
        a, b, difference = report["panels"]
        self.assertEqual([panel["title"] for panel in report["panels"]], ["a.vtk", "b.vtk", "a.vtk − b.vtk"])
        self.assertEqual((a["range"], a["camera"], report["range"]), (b["range"], b["camera"], b["range"]))
        # The speeds are r, 3 r and 2 r.
        low, high = a["range"][0], a["range"][1] / 3
        np.testing.assert_allclose(difference["range"], [2 * low, 2 * high], rtol=1e-4)
        self.eddyline("open", "c.png", "-o", "d.png")
        self.eddyline("run", "c.lua", "e.png")
        for name in "d.png", "e.png":
            np.testing.assert_array_equal(self.pixels(name), self.pixels("c.png"))

    def test_a_comparison_draws_one_level_and_one_scale_of_arrows(self):
        layers = ["--layer", "isosurface of=speed", "--layer", "glyphs"]
        panels = self.report("@abc:6", "--compare", "@abc:12", "--count", 3, *layers)["panels"]
        first, second = ([one["layers"][0]["level"], one["layers"][1]["scale"]] for one in panels)
        self.assertEqual(first, second)
        alone = self.report("@abc:12", "--count", 3, *layers)["layers"]
        self.assertTrue(alone[0]["level"] != second[0] and alone[1]["scale"] != second[1])

    def test_the_bars_of_a_wide_picture_lie_under_it_and_swatches_fit(self):
        wide = [self.rotation("a", 12), *QUICK, "--size", "85mmx60mm"]
        self.eddyline(*wide, "--stretch", "4,1,1", "--layer", "glyphs color_by=u", "-o", "a.pdf")
        self.assert_legible("a.pdf")
        tops = {word[0]: word[2] for word in self.words("a.pdf")[1]}
        self.assertTrue(tops["speed"] > tops["x"] and tops["u"] > tops["x"], tops)
        self.eddyline(*wide, "--colormap", "categories", "--range", "0,11", "-o", "b.pdf")
        self.assertLessEqual(set(map(str, range(12))), set(self.assert_legible("b.pdf")))

    def test_a_film_of_a_comparison_covers_both_fields_at_all_steps(self):
        a, b = self.rotation("a", steps=[1, 2]), self.rotation("b", steps=[1, 5])
        self.eddyline(a, "--compare", b, *QUICK, "--size", "400x200", "--frames", 2, "-o", "f%d.png")
        last = self.report(b, *QUICK, "--time", 1)
        for number in 0, 1:
            panels = self.report("open", f"f{number}.png")["panels"]
            self.assertEqual([(one["time"], one["range"][1]) for one in panels], [(number, last["range"][1])] * 2)

    def test_a_pinned_figure_opens_whole(self):
        report = self.report("open", ROOT / "tests/scenes/format-2-figure.json")
        self.assertEqual(report["size"], [1004, 354])
        self.assertEqual([panel["letter"] for panel in report["panels"]], ["(a)", "(b)", "(c)"])
        self.assertEqual([panel["range"] for panel in report["panels"]], [[0, 5]] * 3)

    def test_mistakes_are_named(self):
        a = self.rotation("a")
        self.eddyline(a, "-o", "a.json")
        for words, phrase, status in [
            ([a, "--size", "85mm"], "85mmx60mm", 2),
            ([a, "--size", "85ftx60ft"], "ft is no unit", 2),
            ([a, "--size", "0mmx60mm"], "no length", 2),
            ([a, "--size", "9000mmx60mm"], "change the size or the dpi", 1),
            ([a, "--size", "20mmx15mm", "--font-size", 20], "smaller font size", 1),
            ([a, "--dpi", 0], "--dpi", 2),
            ([a, "--difference"], "needs a field to compare with", 2),
            ([a, "--compare", "none.vtk"], "none.vtk", 1),
            ([a, "--compare", a, "--grid", "1x1"], "no room for 2 panels", 2),
            (["figure"], "a scene is missing", 2),
            (["figure", "a.json", a], "a.vtk is no scene", 2),
            (["figure", "a.json", "--grid", "wide"], "such as 2x1", 2),
            (["figure", "a.json", "--share", "rnage"], "range", 2),
            (["figure", *["a.json"] * 27], "26 panels", 2),
            (["figure", "a.json", "-o", "a.json"], "is an input too", 2),
            (["figure", "a.json", "-o", "a.lua"], "save it as .json", 1),
        ]:
            with self.subTest(words):
                self.assert_refused([*words, "-o", "x.pdf"], phrase, status=status)
