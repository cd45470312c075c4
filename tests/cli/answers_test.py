"""Results that once were wrong without a word, each against its closed form."""

import csv
import json

import netCDF4
import numpy as np
from PIL import Image
from support import Case


def saddle_series(missing):
    """u = (x, -y) / 10 at nine times, so the FTLE is 0.1 over any duration."""
    x, y = np.meshgrid(np.linspace(-1, 1, 21), np.linspace(-1, 1, 21))
    steps = np.stack([np.stack([x, -y], axis=-1) / 10] * 9)
    steps[missing] = np.nan
    return steps


class Answers(Case):
    def write_series(self, steps):
        names = [f"{i}.npy" for i in range(len(steps))]
        for name, step in zip(names, steps, strict=True):
            np.save(self.folder / name, step)
        return names

    def run_on(self, names, body):
        files = ", ".join(f"'{name}'" for name in names)
        start = f"local ed = require 'eddyline' local field = ed.open({{ {files} }}, "
        done = self.eddyline("run", "-", text=start + "{ bounds = { -1, 1, -1, 1, 0, 0 }, interval = 1 })\n" + body)
        return json.loads(done.stdout), done.stderr

    def test_particles_cross_missing_steps(self):
        body = """
          local start, sign = START, SIGN
          local line = field:trace { seeds = { { 0.1, 0.1, 0 } }, start = start, duration = 6,
            direction = sign > 0 and "forward" or "backward" }:points(1)
          print(ed.json.encode { line[sign > 0 and #line or 1],
            field:advect({ { 0.1, 0.1, 0 } }, { start = start, duration = 6 * sign }):table()[1] })"""
        for missing, start, sign in [([2], 0, 1), ([3, 4, 6], 1.5, 1), ([5], 8, -1), ([2, 3], 7.5, -1)]:
            with self.subTest(missing=missing):
                names = self.write_series(saddle_series(missing))
                ends, said = self.run_on(names, body.replace("START, SIGN", f"{start}, {sign}"))
                np.testing.assert_allclose(ends, [[0.1 * np.exp(0.6 * sign), 0.1 * np.exp(-0.6 * sign), 0]] * 2, 1e-3)
                self.assertEqual(said.count(f"time {missing[0]}"), 1, said)

    def test_an_ftle_across_a_missing_step_is_over_its_whole_duration(self):
        steps = saddle_series([2]) * np.arange(9)[:, None, None, None] / 8  # a rate of t / 80
        body = 'print((field:derive("ftle", { time = 0, duration = 8 }):sample(0, 0, 0)))'
        exponent, said = self.run_on(self.write_series(steps), body)
        self.assertAlmostEqual(exponent, 0.05, 4)
        self.assertIn("the step at time 2 has no valid velocity", said)

    def test_an_ftle_says_how_many_particles_end_early(self):
        body = 'print((field:derive("ftle", { time = 0, duration = 8 }):sample(0, 0, 0)))'
        _, said = self.run_on(self.write_series(saddle_series([])), body)
        self.assertIn("57% of the FTLE's particles leave", said)  # 12 of 21 columns have |x| > exp(-0.8)
        _, said = self.run_on(self.write_series(saddle_series([6, 7, 8])), body)
        self.assertIn("100% of the FTLE's particles leave", said)
        _, said = self.run_on(
            self.write_series(saddle_series([0])), 'field:derive("ftle", { time = 0 }):values() print(0)'
        )
        self.assertIn("no valid velocity at time 0, where the FTLE starts", said)

    def test_a_track_has_the_speed_of_its_critical_point(self):
        x, y = np.meshgrid(np.linspace(-1, 1, 21), np.linspace(-1, 1, 21))
        names = self.write_series([np.stack([0.04 * t - y, x - 0.03 * t], axis=-1) for t in range(6)])
        words = "--bounds=-1,1,-1,1,0,0", "--interval", "0.5", "--tracks", "--write", "tracks", "-o", "t.csv"
        self.eddyline("view", *names, *words)
        with open(self.folder / "t.csv") as table:
            speeds = [float(row["speed"]) for row in csv.DictReader(table)]
        self.assertGreaterEqual(len(speeds), 6)
        np.testing.assert_allclose(speeds, 0.1, 1e-3)

    def test_a_contour_has_the_speed_of_the_flow(self):
        speeds = self.lua('return ed.open("@double_gyre"):derive("speed"):isosurface(0.2):values("speed"):table()')
        np.testing.assert_allclose(speeds, 0.2, 0.01)

    def test_arrows_are_proportional_and_centred(self):
        def spans(*more):
            words = "--slice", "glyphs", "--count", "0", "--no-legend", "--colormap", "dusk", "--range=-9,-8"
            self.eddyline(
                "view", "a.npy", "--bounds", "0,30,0,4,0,0", *words, *more, "--size", "3000x600", "-o", "a.png"
            )
            red, green, blue = np.moveaxis(np.asarray(Image.open(self.folder / "a.png").convert("RGB"), int), 2, 0)
            inked = (green < 170) & (red > green + 40) & (red > blue)
            rows = np.flatnonzero(np.diff(inked.any(axis=1).astype(int))).reshape(-1, 2)
            edges = [np.flatnonzero(np.diff(inked[top : bottom + 1].any(axis=0).astype(int))) for top, bottom in rows]
            return np.array([row[[20, 21]] for row in edges[::-1]], float)

        y = np.linspace(0, 4, 5)[:, None] * np.ones(31)
        np.save(self.folder / "a.npy", np.stack([y, 0 * y], axis=-1))
        found = spans()
        lengths = found[:, 1] - found[:, 0]
        np.testing.assert_allclose(lengths, lengths[3] * np.array([0.5, 1.5, 2.5, 3.5]) / 3.5, atol=3)
        np.testing.assert_allclose(found.mean(axis=1), found[3].mean(), atol=2)

    def test_a_saved_scene_keeps_its_compressed_arrows(self):
        self.eddyline("view", "@double_gyre:16", "--slice", "glyphs", "-o", "s.json")
        scene = json.loads((self.folder / "s.json").read_text())
        self.assertEqual(scene["params"].pop("glyph_length"), "proportional")
        (self.folder / "s.json").write_text(json.dumps(scene))
        self.assertEqual(self.report("open", "s.json")["params"]["glyph_length"], "compressed")

    def test_a_crop_between_levels_says_which_it_takes(self):
        with netCDF4.Dataset(self.folder / "a.nc", "w") as data:
            axes = ("level", "hPa", [200, 250, 300]), ("lat", "degrees_north", [0, 1]), ("lon", "degrees_east", [0, 1])
            for name, units, values in axes:
                data.createDimension(name, len(values))
                data.createVariable(name, "f8", name).units = units
                data[name][:] = values
            for name in "uv":
                data.createVariable(name, "f4", ("level", "lat", "lon"))[:] = 1

        def notices(level):
            info = json.loads(self.eddyline("info", "a.nc", f"--crop=0,1,0,1,{level},{level}", "--json").stdout)
            return " ".join(info["notices"])

        self.assertIn("220, lies between two layers of nodes, so it takes the nearer one, at 200 hPa", notices(220))
        self.assertNotIn("crop", notices(250))

    def write_sheared_block(self, stretch=lambda s: s):
        z, y, x = np.meshgrid(*[stretch(np.linspace(0, 1, 13))] * 3, indexing="ij")
        points = np.stack([x + 0.2 * y, y, z], axis=-1).reshape(-1, 3)
        rows = "\n".join(" ".join(map(str, row)) for row in points)
        (self.folder / "a.vtk").write_text(
            "# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_GRID\nDIMENSIONS 13 13 13\n"
            f"POINTS {13**3} double\n{rows}\nPOINT_DATA {13**3}\nVECTORS v double\n{rows}\n"
        )

    def test_a_crop_of_one_level_of_a_curvilinear_grid_is_a_plane(self):
        self.write_sheared_block()
        for crop, flat, point in [("0,1.2,0,1,0.3,0.3", 3, [0.6, 0.5, 0.3]), ("0.5,0.5,0,1,0,1", 1, [0.5, 0.4, 0.7])]:
            body = f"""local field = ed.open("a.vtk", {{ crop = {{ {crop} }} }})
              return {{ field:info(), {{ field:sample(given) }} }}"""
            info, velocity = self.lua(body, point)
            self.assertEqual(info["flat_axis"], flat)
            self.assertLess(info["nodes"], 20000)
            np.testing.assert_allclose(np.delete(velocity, flat - 1), np.delete(point, flat - 1), 1e-5)
        self.assert_refused(["info", "a.vtk", "--crop", "0,1,0.5,0.5,0.3,0.3"], "a line or a point")

    def test_a_rake_outside_the_automatic_region_is_told_so(self):
        self.write_sheared_block(lambda s: s**12)
        said = self.eddyline("view", "a.vtk", "--seeding", "rake", "--rake", "0.8,0.7,0.7,0.8,0.8,0.8", "--report", "-")
        self.assertIn("outside the region that lines keep to", said.stderr)
        self.assertNotIn("no valid cell", said.stderr)

    def test_a_repeated_flag_says_which_value_it_drops(self):
        words = "view", "@abc:8", "--count", "1", "--count", "1", "--isosurface", "q", "--isosurface", "speed"
        said = self.eddyline(*words, "-o", "a.json").stderr
        self.assertEqual(said, 'eddyline: note: --isosurface takes one value, so "speed" replaces "q"\n')

    def test_a_mesh_has_its_own_line_in_the_timings(self):
        self.write_sheared_block()
        for more in [], ["--resample", "8"]:
            self.assertGreater(self.report("view", "a.vtk", "--count", "2", *more)["timings"]["mesh"], 0)
        self.assertNotIn("mesh", self.report("view", "@abc:8", "--count", "2")["timings"])
