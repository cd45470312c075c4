"""Each analysis as `view` shows, reports and writes it."""

import csv

import grids
import numpy as np
from PIL import Image
from support import Case

COLORS = ["vorticity", "vorticity_z", "divergence", "q", "lambda2", "helicity", "strain_rate", "entropy", "ftle"]
OF_LINES = ["curvature", "torsion", "linear_entropy", "angular_entropy", "mcp_distance", "frechet_distance"]


class Features(Case):
    def table(self, *words):
        self.eddyline(*words, "-o", "a.csv")
        with (self.folder / "a.csv").open() as file:
            return list(csv.DictReader(file))

    def test_every_quantity_colours_lines_and_is_written_with_them(self):
        for field, names in ("@abc:12", COLORS + OF_LINES), ("@magnet:12", ["vorticity_z", "entropy", "curvature"]):
            for name in names:
                with self.subTest(field=field, name=name):
                    values = [float(row[name]) for row in self.table(field, "--color-by", name, "--count", 5)]
                    self.assertTrue(np.isfinite(values).all() and (np.ptp(values) > 0 or name == "divergence"))

    def test_the_abc_flow_is_its_own_curl(self):
        self.eddyline("@abc:48", "--expression", "helicity / speed^2", "--write", "color", "-o", "a.npy")
        self.assertAlmostEqual(np.median(np.load(self.folder / "a.npy")), 1, 2)

    def test_critical_points_are_reported_written_and_drawn_in_their_colours(self):
        words = "@five_critical_points", "--critical-points", "--separatrices", "--write", "critical_points"
        report = self.report(*words, "-o", "a.vtp")
        self.assertEqual((len(report["critical_points"]), report["separatrices"]), (5, 28))
        written = grids.read_polydata(self.folder / "a.vtp")
        np.testing.assert_array_equal(
            grids.nodes_of(written), [point["position"] for point in report["critical_points"]]
        )
        self.assertEqual(sorted(grids.point_values(written, "type")), [2, 4, 5, 6, 7])
        self.eddyline("@magnet:40", "--critical-points", "--min-scale", 3, "--no-legend", "-o", "a.png")
        source = (np.array(Image.open(self.folder / "a.png"))[..., :3] == [0xE0, 0x24, 0x24]).all(-1)
        self.assertTrue(60 < source.sum() < 110, source.sum())

    def test_cores_tracks_streaklines_and_isosurfaces_are_written(self):
        self.assertEqual(len({row["line"] for row in self.table("@two_swirls", "--write", "cores")}), 4)
        self.assertEqual(len(self.table("@double_gyre:21", "--write", "cores")), 2)
        tracks = self.table("@double_gyre:21", "--write", "tracks")
        self.assertEqual({float(row["time"]) for row in tracks} & {0, 20}, {0, 20})
        dye = self.table("@double_gyre:21", "--streaklines", "--time", 3, "--duration", 2, "--count", 2)
        self.assertEqual((min(float(row["time"]) for row in dye), dye[0]["time"]), (1, "3"))
        report = self.report(
            "@abc:20", "--isosurface", "speed", "--iso-level", 2, "--write", "isosurface", "-o", "a.vtp"
        )
        written = grids.read_polydata(self.folder / "a.vtp")
        self.assertEqual(written.GetNumberOfPolys(), report["isosurface"]["triangles"])
        np.testing.assert_allclose(grids.point_values(written, "speed"), 2, atol=0.05)

    def test_an_empty_result_is_explained(self):
        for words, phrase in (
            (("@abc:8", "--isosurface", "speed", "--iso-level", 9), "speed runs from"),
            (("@abc:8", "--tracks"), "steady"),
            (("@double_gyre:9", "--streaklines"), "--time"),
        ):
            self.assertIn(phrase, self.eddyline(*words, "--report", "-").stderr)

    def test_a_scene_brings_them_back_and_finding_nothing_is_no_error(self):
        layers = (
            "--critical-points",
            "--separatrices",
            "--cores",
            "--tracks",
            "--isosurface",
            "lambda2",
            "--size",
            "400x300",
        )
        for field in "@tornado:12", "@double_gyre:15":
            self.eddyline(field, *layers, "--expression", "region(q > 0)", "-o", "a.png", "-o", "a.svg")
            self.eddyline("open", "a.png", "-o", "b.png")
            np.testing.assert_array_equal(Image.open(self.folder / "a.png"), Image.open(self.folder / "b.png"))
        for shape in (4, 4, 4, 3), (4, 4, 2):
            np.save(self.folder / "still.npy", np.zeros(shape))
            for kind in "critical_points", "separatrices", "tracks", "cores", "isosurface":
                self.assertEqual(self.table("still.npy", *layers, "--write", kind), [])
            self.eddyline("still.npy", *layers, "--color-by", "ftle", "--streaklines", "-o", "a.svg")
