"""Fields from fields, from the command line and in stored scenes, against NumPy, SciPy and VTK."""

import json
import shutil

import grids
import jsonschema
import meshes
import numpy as np
import writers
from scipy import ndimage
from support import ROOT, Case

LEVELS = np.array([1000.0, 900, 700, 500])


def weather(path, u, v, heat, unit="m/s", hours=None):
    """The arrays run over time, level, latitude (which falls) and longitude (all the way round)."""
    hours = np.arange(len(u)) * 6.0 if hours is None else hours
    dims = "time lev lat lon"
    variables = {
        "time": ("time", hours, {"units": "hours since 2000-01-01"}),
        "lev": ("lev", LEVELS, {"units": "hPa", "positive": "down"}),
        "lat": ("lat", np.linspace(60, -60, 5), {"units": "degrees_north"}),
        "lon": ("lon", np.arange(8) * 45.0, {"units": "degrees_east"}),
        "u": (dims, u, {"units": unit}),
        "v": (dims, v, {"units": unit}),
        "T": (dims, heat, {"units": "K"}),
    }
    return writers.netcdf(path, variables)


def as_nodes(values):
    """In the order of a field's nodes, along which every axis rises."""
    return np.flip(values, (-2, -3) if values.ndim > 2 else -2).ravel()


class Recipes(Case):
    def setUp(self):
        super().setUp()
        random = np.random.default_rng(5)
        self.u, self.v, self.heat = random.normal(size=(3, 7, 4, 5, 8)).astype("f4")
        self.u += 1000  # a covariance that is taken from sums of squares would lose its digits
        weather(self.folder / "a.nc", self.u, self.v, self.heat)

    def values(self, field, *names):
        body = f"""local field, all = {field}, {{}}
            for i, name in ipairs(given) do all[i] = field:derive(name):values():table() end
            return all"""
        return np.array(self.lua(body, names), float)

    def test_means_and_covariances_match_numpy(self):
        u, v = self.u.astype(float), self.v.astype(float)
        u[2, 1, 3], u[4] = np.nan, np.nan
        v[np.isnan(u)] = np.nan
        weather(self.folder / "gaps.nc", u, v, self.heat)
        du, dv = u - np.nanmean(u, 0), v - np.nanmean(v, 0)
        found = self.values('ed.open("gaps.nc"):mean()', "u", "v", "uu", "uv", "vv", "T")
        for got, steps in zip(found, [u, v, du * du, du * dv, dv * dv, self.heat], strict=True):
            np.testing.assert_allclose(got, as_nodes(np.nanmean(steps, 0)), rtol=1e-6, atol=1e-6)

    def test_a_level_lies_between_two_layers_and_is_named(self):
        wanted = as_nodes(0.75 * self.v[0, 1] + 0.25 * self.v[0, 2])
        np.testing.assert_allclose(self.values('ed.open("a.nc", { level = 850 })', "v")[0], wanted, atol=1e-6)
        for given, name in ("85000Pa", "850 hPa"), ("top", "500 hPa"), ("bottom", "1000 hPa"):
            info = json.loads(self.eddyline("info", "a.nc", "--level", given, "--json").stdout)
            self.assertEqual((info["level"], info["geographic"], info["wraps"]), (name, True, True))
        self.assertIn("200 lies outside", self.eddyline("info", "a.nc", "--level", 200, status=1).stderr)

    def test_a_difference_converts_units_and_matches_dates(self):
        weather(self.folder / "b.nc", 100 * self.v, 100 * self.heat, self.v, "cm/s", np.arange(7) * 6.0 - 6)
        found = self.values('ed.open("a.nc"):minus(ed.open("b.nc"))', "v", "T")
        np.testing.assert_allclose(found[0], as_nodes(self.v[0] - self.heat[1]), atol=1e-5)
        np.testing.assert_allclose(found[1], as_nodes(self.heat[0] - self.v[1]), atol=1e-5)

    def test_smoothing_matches_scipy_around_the_globe(self):
        found = self.values('ed.open("a.nc"):level(900):smooth { cells = 0.5 }', "v")[0].reshape(5, 8)
        wanted = ndimage.gaussian_filter(self.v[0, 1], 0.5, mode="wrap")
        np.testing.assert_allclose(found[2], wanted[2], atol=1e-6)

    def test_levels_that_follow_the_ground(self):
        positions = grids.lattice(np.arange(4.0), np.arange(3.0), [1.0, 0.5, 0])
        positions[..., 2] *= -1 - positions[..., 0]
        grids.write(grids.with_vectors(grids.structured(positions)), self.folder / "sea.vts")
        bottom, level = (self.values(f'ed.open("sea.vts"):level({at})', "u")[0] for at in ('"bottom"', -1.5))
        np.testing.assert_allclose(bottom, grids.linear(positions[0].reshape(-1, 3))[:, 0], atol=1e-5)
        wanted = grids.linear(positions[0].reshape(-1, 3) * [1, 1, 0] - [0, 0, 1.5])[:, 0]
        wanted[::4] = np.nan  # the sea is too shallow there
        np.testing.assert_allclose(level, wanted, atol=1e-5)

    def test_every_kind_of_cell_is_cut_mirrored_scaled_smoothed_and_subtracted(self):
        for kind in meshes.SOLIDS:
            grids.write(grids.with_vectors(meshes.solid(kind)), self.folder / f"{kind}.vtu")
        found = self.lua(
            """local all = {}
            for i, kind in ipairs(given) do
              local field = ed.open(kind .. ".vtu")
              local cut = field:section { normal = { 1, 2, 3 }, through = { 0.4, 0.5, 0.6 } }
              local points, columns = cut:random_points { count = 30 }, {}
              for c, name in ipairs { "x", "y", "z", "u", "v", "w" } do columns[c] = cut:derive(name):sample(points) end
              local face, covered = field:section { normal = "x", through = { 0, 0, 0 } }, 0
              for k = 1, 100 do covered = covered + (face:sample(0, k / 101, k * 0.618 % 1) and 1 or 0) end
              local whole = field:minus { 20, 0, 0 }:mirror { normal = "z" }
              all[i] = { rows = ed.array.columns(table.unpack(columns)):table(), covered = covered,
                mirrored = { whole:sample(0.3, 0.4, -0.2) },
                scaled = { field:scaled { length = 2 }:sample(0.6, 0.8, 0.4) },
                smooth = field:smooth():info().max_speed / field:info().max_speed,
                rest = field:minus(ed.open("voxels.vtu")):info() }
            end
            return all""",
            meshes.SOLIDS,
        )
        inner = grids.linear([0.3, 0.4, 0.2])
        for kind, one in zip(meshes.SOLIDS, found, strict=True):
            with self.subTest(kind):
                rows = np.array(one["rows"])
                np.testing.assert_allclose(rows[:, :3] @ [1, 2, 3], 3.2, atol=1e-5)
                np.testing.assert_allclose(rows[:, 3:], grids.linear(rows[:, :3]), atol=1e-5)
                self.assertEqual(one["covered"], 100)
                np.testing.assert_allclose(one["mirrored"], (inner - [20, 0, 0]) * [1, 1, -1], atol=1e-5)
                np.testing.assert_allclose(one["scaled"], 2 * inner, atol=1e-5)
                self.assertTrue(0.8 < one["smooth"] < 1)
                self.assertEqual(one["rest"]["valid_fraction"], 1)
                self.assertLess(one["rest"]["max_speed"], 1e-5)

    def test_a_scene_stores_its_recipe_in_order_and_notices_a_change_in_the_other_file(self):
        (self.folder / "work").mkdir()
        weather(self.folder / "work/b.nc", self.u / 2, self.v, self.heat)
        (self.folder / "a.nc").rename(self.folder / "work/a.nc")
        steps = ["--minus", "work/b.nc", "--mean", "--level", 850, "--minus", "1,0"]
        outputs = ["-o", "work/s.json", "-o", "work/s.lua", "--count", 5, "--size", "200x150"]
        made = self.report("view", "work/a.nc", *steps, *outputs)["field"]
        stored = json.loads((self.folder / "work/s.json").read_text())
        jsonschema.validate(stored, json.loads((ROOT / "schema/scene.schema.json").read_text()))
        recipe = [{"minus": {"files": ["b.nc"]}}, {"mean": {}}, {"level": 850}, {"minus": [1, 0]}]
        self.assertEqual((stored["eddyline"], stored["field"]["recipe"]), (2, recipe))
        shutil.move(self.folder / "work", self.folder / "moved")
        self.assertEqual(self.report("open", "moved/s.json")["field"], made)
        self.eddyline("run", "moved/s.lua", "moved/again.json")
        self.assertEqual(json.loads((self.folder / "moved/again.json").read_text())["field"], stored["field"])
        self.assertEqual(self.report("open", "moved/s.json", "--level", 500)["field"]["level"], "500 hPa")
        applied = self.report("open", "moved/s.json", "--field", "moved/b.nc")["field"]
        self.assertAlmostEqual(applied["max_speed"], 1, 5)
        weather(self.folder / "moved/b.nc", self.u / 3, self.v, self.heat)
        self.assertIn("has changed since", self.eddyline("open", "moved/s.json", "--report", "-").stderr)

    def test_the_pinned_scene_gives_its_field(self):
        info = self.report("open", ROOT / "tests/scenes/format-2-recipe.json")["field"]
        self.assertEqual((info["dims"], info["steps"], info["bounds"]), ([32, 33, 1], 1, [0, 4, -2, 2, 0, 0]))
        self.assertEqual(info["scalars"], ["uu", "uv", "vv", "samples"])
        self.assertAlmostEqual(info["max_speed"], 0.05, 6)  # a field less itself is at rest; then 0.1 * 2 / 4

    def test_a_file_of_scalars_opens_and_says_what_needs_a_velocity(self):
        def scalars(name, **arrays):
            variables = {key: ("time y x", values) for key, values in arrays.items()}
            return writers.netcdf(self.folder / name, {"time": ("time", np.arange(7.0)), **variables})

        heat, other = self.heat[:, 0], self.v[:, 0]
        scalars("heat.nc", T=heat, p=other)
        scalars("cold.nc", T=other)
        found = self.values('ed.open("heat.nc"):minus(ed.open("cold.nc")):mean()', "T", "p")
        np.testing.assert_allclose(found, [(heat - other).mean(0).ravel(), other.mean(0).ravel()], atol=1e-6)
        report = self.report("view", "heat.nc", "-o", "heat.png", "--size", "200x150")
        self.assertEqual((report["field"]["vector"], report["params"]["color_by"], report["lines"]), ([], "T", 0))
        self.assertTrue(heat[0].min() <= report["range"][0] < report["range"][1] <= heat[0].max())
        refusals = self.lua(
            """local field, all = ed.open("heat.nc"), {}
            local function try(work, ...) all[#all + 1] = select(2, pcall(work, ...)) end
            for _, name in ipairs { "trace", "velocity", "critical_points", "vortex_cores", "feature_tracks" } do
              try(field[name], field)
            end
            try(field.sample, field, 1, 1, 0)
            try(field.minus, field, { 1, 0 })
            try(field.save, field, "a.vti")
            for _, name in ipairs { "q", "ftle", "T * u" } do try(function() return field:derive(name):values() end) end
            for _, name in ipairs { "lines", "tour", "river", "graph", "paint" } do
              try(function() return ed.scene { field = field, workflow = name }:report() end)
            end
            return all"""
        )
        for message in refusals:
            self.assertRegex(str(message), "needs a velocity.*its scalars: T, p.*--vector U,V,W")
        for names in {"a": heat, "b": other}, {"u": heat, "T": other}:
            self.assert_refused(["info", scalars("doubt.nc", **names)], "no vector", "--vector U,V,W", "--vector none")
        info = json.loads(self.eddyline("info", "doubt.nc", "--vector", "none", "--json").stdout)
        self.assertEqual(info["scalars"], ["u", "T"])

    def test_flags_that_cannot_be_read_are_wrong_usage(self):
        self.assert_refused(["info", "@abc:4", "--section", "normal=x thru=0,0,0"], "normal, through", status=2)
        self.assert_refused(["info", "@abc:4", "--mirror", "1,2"], "takes a plane", status=2)
