"""Layers that show another file, and keys of a layer that compete."""

import json

import netCDF4
import numpy as np
from PIL import Image
from support import Case

SMALL = "--no-lines", "--size", "90x70"


class LayerFields(Case):
    def write(self, name, x, y=(0, 5, 10), unit="m", times=None, clock=None, levels=None, offset=0):
        """u is 1, v is 0, and `mark` is x + time + level + offset."""
        on_map = unit == "degrees_east"
        axes = [("time", times, clock), ("lev", levels, "hPa")]
        axes += [("lat", y, "degrees_north"), ("lon", x, unit)] if on_map else [("y", y, unit), ("x", x, unit)]
        axes = [axis for axis in axes if axis[1] is not None]
        with netCDF4.Dataset(self.folder / name, "w") as file:
            for axis, values, units in axes:
                file.createDimension(axis, len(values))
                file.createVariable(axis, "f8", axis)[:] = values
                file[axis].units = units
            grids = np.meshgrid(*(axis[1] for axis in axes), indexing="ij")
            mark = sum(grids[:-2]) + grids[-1] + offset
            for variable, values in ("u", mark * 0 + 1), ("v", mark * 0), ("mark", mark):
                file.createVariable(variable, "f4", [axis[0] for axis in axes])[:] = values

    def show(self, *words, keys=""):
        layer = f"slice field=b.nc pixels=64 color_by=mark {keys}"
        done = self.eddyline("view", "a.nc", *words, "--layer", layer, *SMALL, "--report", "-")
        return json.loads(done.stdout)["layers"][0], done.stderr

    def test_the_time_is_matched_by_date(self):
        self.write("a.nc", (0, 1), times=(0, 24, 48, 240), clock="hours since 2020-01-03")
        self.write("b.nc", (0, 1), times=(0, 2, 4, 6), clock="days since 2020-01-01")
        layer, said = self.show("--time", 24)
        np.testing.assert_allclose(layer["range"], (3, 4), atol=0.03)
        self.assertNotIn("do not reach", said)
        self.assertIn("shown at 2020-01-07", self.show("--time", 240)[1])

    def test_it_keeps_to_the_box_or_says_that_it_misses_it(self):
        self.write("a.nc", (0, 1, 2))
        self.write("b.nc", (1, 5, 9))
        self.assertAlmostEqual(self.show()[0]["area"], 10)
        self.write("b.nc", (5, 7, 9))
        self.assertIn("outside the scene's box", self.show()[0]["explanation"])
        self.write("b.nc", (0, 1, 2), unit="km")
        said = self.eddyline("view", "a.nc", "--layer", "slice field=b.nc", "-o", "a.png", status=1).stderr
        self.assertIn("its x is in km, and the scene's in m", said)

    def test_longitudes_are_turned_to_the_scenes(self):
        self.write("a.nc", (-100, -90, -80), unit="degrees_east")
        for longitudes in np.arange(0, 360, 10), np.arange(250, 300, 10):
            self.write("b.nc", longitudes, unit="degrees_east")
            np.testing.assert_allclose(self.show()[0]["range"], (260, 280), atol=0.5)

    def test_a_volume_is_cut_at_the_scenes_level(self):
        self.write("a.nc", (0, 1), unit="degrees_east", levels=(700,))
        self.write("b.nc", (0, 1), unit="degrees_east", levels=(1000, 500))
        np.testing.assert_allclose(self.show()[0]["range"], (700, 701), atol=0.03)

    def picture(self, *words):
        self.eddyline("view", *words, "--size", "160x120", "--samples", 1, "-o", "a.png")
        return np.asarray(Image.open(self.folder / "a.png").convert("RGB")).astype(int)

    def test_a_parallel_plane_neither_hides_nor_is_hidden(self):
        def write_at(name, z, kind):
            points = "".join(f"{x} {y} {z}\n" for y in (0, 1) for x in (0, 1))
            nodes = f"ORIGIN 0 0 {z}\nSPACING 1 1 1\n" if kind == "POINTS" else f"POINTS 4 float\n{points}"
            head = f"# vtk DataFile Version 3.0\na\nASCII\nDATASET STRUCTURED_{kind}\nDIMENSIONS 2 2 1\n"
            (self.folder / name).write_text(f"{head}{nodes}POINT_DATA 4\nVECTORS U float\n" + "1 0 0\n" * 4)

        words = "a.vtk", "--layer", "slice field=b.vtk color=#00ff00", "--layer", "glyphs field=b.vtk color=#ff0000"
        write_at("a.vtk", 0, "POINTS")
        for kind, z in ("POINTS", 5), ("POINTS", -5), ("GRID", 5):
            write_at("b.vtk", 0, kind)
            wanted = self.picture(*words)
            write_at("b.vtk", z, kind)
            np.testing.assert_array_equal(self.picture(*words), wanted)

    def test_a_slice_leaves_the_arrowheads_of_lines(self):
        np.save(self.folder / "a.npy", np.ones((4, 4, 2)))
        ground = "a.npy", "--layer", "slice color=#00ff00 pixels=16"
        for bare, marked in (
            (("--no-arrows",), ("--arrows",)),
            [("--no-lines", "--layer", f"lines color=#000000 arrows={word}") for word in ("false", "true")],
        ):
            greens = [(self.picture(*ground, *words) == (0, 255, 0)).all(axis=2).sum() for words in (bare, marked)]
            self.assertLess(greens[1], greens[0] - 20)

    def test_an_isosurface_is_cut_off_at_the_region(self):
        for level, is_seen in (2, True), (3.3, False):
            layer = f"isosurface of=x level={level} color=#ff0000 legend=false"
            pixels = self.picture("@abc:8", "--no-lines", "--region", "0,3,0,6,0,6", "--layer", layer)
            self.assertEqual((pixels[..., 0] - pixels[..., 1] > 80).any(), is_seen)

    def test_the_recipe_is_followed_but_for_a_difference(self):
        self.write("a.nc", (0, 1), times=(0, 2), clock="s")
        self.write("b.nc", (0, 1), times=(0, 2), clock="s", offset=10)
        for keys in "", "vector=u,v", "vector=none":
            layer, _ = self.show("--minus", "b.nc", "--mean", keys=keys)
            np.testing.assert_allclose(layer["range"], (11, 12), atol=0.03)

    def test_the_recipe_keeps_the_scenes_planes_and_period(self):
        self.write("a.nc", (0, 2), levels=(600, 400), times=(0, 48), clock="hours since 2020-01-03")
        self.write("b.nc", (1, 2), levels=(1000, 400), times=(0, 2, 4, 12), clock="days since 2020-01-01")
        layer, _ = self.show("--mean", "--section", "z", "--mirror", "x")
        np.testing.assert_allclose(layer["range"], (504, 505), atol=0.05)
        self.assertAlmostEqual(layer["area"], 40)  # a gap of one cell is bridged; its own mirror would give 20

    def test_a_key_replaces_its_rivals(self):
        found = self.lua("""local scene = ed.scene { field = ed.open "@abc:8", layers = {
              { kind = "slice", z = 1, color_by = "q" }, { kind = "lines", seeds = { 1, 1, 1 } } } }
            scene:run("layer:set", { id = 1, x = 2, color = "#ff0000" })
            local first = ed.value.copy(scene:layers()[1])
            scene:run("layer:set", { id = 1, normal = { 1, 1, 0 } })
            scene:run("layer:set", { id = 2, rake = { 1, 1, 1, 2, 2, 2 } })
            return { first.x, first.z, first.color_by, scene:layers()[1].x, scene:layers()[2].seeding }""")
        self.assertEqual(found, [2, "auto", "none", "auto", "rake"])

    def test_idle_keys_and_a_useless_scale_are_told_of(self):
        self.write("a.nc", (0, 1))
        self.write("b.nc", (0, 1), offset=-5)
        said = self.show(keys="x=0.5 colormap=magma:log")[1]
        self.assertIn("x has no effect", said)
        self.assertIn("mark is nowhere above 0", said)
        self.assertNotIn("no effect", self.show(keys="style=lines density=5")[1])

    def test_an_automatic_level_lies_within_a_narrow_range(self):
        layer = self.report("view", "@abc:8", "--layer", "isosurface of=101325+x", *SMALL)["layers"][0]
        self.assertAlmostEqual(layer["level"], 101325 + 0.95 * 2 * np.pi, delta=0.1)

    def test_a_kinds_faulty_legend_is_named(self):
        said = self.lua("""ed.layer.add("odd", { build = function() return { legend = { title = "a" } } end })
            local scene = ed.scene { field = ed.open "@abc:8", layers = { { kind = "odd" } } }
            return tostring(select(2, pcall(scene.report, scene)))""")
        self.assertIn("layer 1 (odd): the legend's colormap", said)
