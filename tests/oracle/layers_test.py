"""Layers and colour maps, against closed forms and VTK."""

import json

import jsonschema
import numpy as np
import vtk
from PIL import Image
from support import ROOT, Case
from vtk.util import numpy_support

SCHEMA = json.loads((ROOT / "schema/scene.schema.json").read_text())

HELIX = """
local function helix(n)
  local nodes = ed.field { dims = { n, n, n }, bounds = { -1, 1, -1, 1, -1, 1 },
    velocity = ed.array(n * n * n, { width = 3 }) }:nodes()
  local x, y = nodes:column(1), nodes:column(2)
  return ed.field { dims = { n, n, n }, bounds = { -1, 1, -1, 1, -1, 1 }, velocity = ed.array.columns(-y, x, x * 0 + 1),
    scalars = { T = (x * 3):sin() + y * nodes:column(3) } }
end
local scene = ed.scene { field = helix(33), size = { 120, 90 }, params = { lines = false, samples = 1 } }
local function add(spec)
  scene:run("layer:add", spec)
  local all = scene:report().layers
  return all[#all]
end
"""

BEADS = """local ed = require "eddyline"
BUILT = {}
ed.layer.add("beads", {
  params = { { "count", type = "integer", default = 50 }, { "color", type = "string", default = "#ff00ff" } },
  build = function(layer)
    BUILT[#BUILT + 1] = layer.id
    local points = layer.field:random_points { count = layer.count, time = layer.time }
    return ed.layer.spheres(points, { color = layer.color, lit = false, min_pixels = 4 })
  end,
})
"""


def helix_in_vtk():
    z, y, x = np.meshgrid(*[np.linspace(-1, 1, 33)] * 3, indexing="ij")
    image = vtk.vtkImageData()
    image.SetDimensions(33, 33, 33)
    image.SetOrigin(-1, -1, -1)
    image.SetSpacing(*[1 / 16] * 3)
    image.GetPointData().SetScalars(numpy_support.numpy_to_vtk((np.sin(3 * x) + y * z).ravel(), deep=True))
    return image


class Layers(Case):
    def test_areas_match_closed_forms(self):
        found = self.lua(
            HELIX
            + """return { add { kind = "slice", z = 0.3 }, add { kind = "slice", normal = { 1, 1, 0 } },
              add { kind = "slice", normal = { 1, 1, 1 } }, add { kind = "isosurface", of = "speed", level = 1.25 },
              add { kind = "isosurface", of = "sqrt(x^2 + y^2 + z^2)", level = 0.8 } }"""
        )
        wanted = [4, 4 * np.sqrt(2), 3 * np.sqrt(3), 2 * np.pi * 0.75 * 2, 4 * np.pi * 0.64]
        np.testing.assert_allclose([layer["area"] for layer in found], wanted, 4e-3)
        self.assertEqual([layer["id"] for layer in found], [1, 2, 3, 4, 5])

    def test_an_oblique_slice_has_the_values_of_vtks(self):
        plane, cutter, integral = vtk.vtkPlane(), vtk.vtkCutter(), vtk.vtkIntegrateAttributes()
        plane.SetNormal(1, 2, 3)
        plane.SetOrigin(0.3, 0.2, 0.1)
        cutter.SetCutFunction(plane)
        cutter.SetInputData(helix_in_vtk())
        integral.SetInputConnection(cutter.GetOutputPort())
        integral.Update()
        area = integral.GetOutput().GetCellData().GetArray("Area").GetValue(0)
        total = integral.GetOutput().GetPointData().GetArray(0).GetTuple1(0)
        extremes = cutter.GetOutput().GetPointData().GetScalars().GetRange()
        entry, values = self.lua(
            HELIX
            + """local entry = add { kind = "slice", normal = { 1, 2, 3 }, through = { 0.3, 0.2, 0.1 }, color_by = "T" }
              return { entry, scene:get("layer 1 values"):summary() }"""
        )
        self.assertAlmostEqual(entry["area"] / area, 1, delta=3e-3)
        self.assertAlmostEqual(values["mean"], total / area, delta=2e-3)
        np.testing.assert_allclose([values["min"], values["max"]], extremes, atol=0.02)

    def test_lines_in_a_plane_and_from_seeds_are_circles(self):
        (self.folder / "seeds.csv").write_text("x,y,z\n0.5,0,0\n0,0.25,0\n")
        spreads, counts, radii = self.lua(
            HELIX
            + """add { kind = "slice", z = 0.5, style = "lines" }
              local lines, spreads = scene:get "layer 1 lines", {}
              for i = 1, #lines do
                local points = lines:values("position", i)
                local radius = points:column(1, 2):norm()
                spreads[i] = radius:max() - radius:min() + (points:column(3) - 0.5):abs():max()
              end
              local counts = { add { kind = "lines", file = "seeds.csv" }.lines,
                add { kind = "lines", seeds = { 0.1, 0, 0 } }.lines,
                add { kind = "lines", rake = { 0.1, 0, 0, 0.9, 0, 0 }, count = 7 }.lines }
              local from_file = scene:get "layer 2 lines"
              return { spreads, counts, ed.value.map({ 1, 2 }, function(i)
                return from_file:values("position", i):column(1, 2):norm():mean()
              end) }"""
        )
        self.assertGreater(len(spreads), 10)
        self.assertLess(max(spreads), 2e-3)
        self.assertEqual(counts, [2, 1, 7])
        np.testing.assert_allclose(radii, [0.5, 0.25], 1e-3)

    def test_glyphs_lie_on_the_datas_own_nodes(self):
        np.save(self.folder / "a.npy", np.ones((7, 9, 2)))
        every, thinned = self.lua(
            """local scene = ed.scene { field = ed.open "a.npy", layers = { { kind = "glyphs", every = 1 },
              { kind = "glyphs", every = 3, scale = 4, reference = 2 } } }
            local key = scene:get("layer 2").keys[1]
            assert(key.label == "2" and key.arrow == 1.5, "half of the spacing")
            return { scene:get("layer 1 arrows").points:table(), scene:get("layer 2 arrows").points:table() }"""
        )
        np.testing.assert_allclose(every, [[x, y, 0] for y in range(7) for x in range(9)], atol=1e-9)
        np.testing.assert_allclose(thinned, [[x, y, 0] for y in (0, 3, 6) for x in (0, 3, 6)], atol=1e-9)

    def test_a_change_builds_only_its_layer_and_can_be_undone(self):
        (self.folder / "beads.lua").write_text(BEADS)
        log = self.lua(
            """ed.load "beads.lua"
            local scene, log = ed.scene { field = ed.open "@abc:8", params = { lines = false } }, {}
            local function note()
              BUILT = {}
              local ids = ed.value.map(scene:report().layers, function(entry) return entry.id end)
              log[#log + 1] = table.concat(ids, ",") .. " built " .. table.concat(BUILT, ",")
            end
            scene:run("layer:add", { kind = "beads" })
            scene:run("layer:add", { kind = "beads", id = "b" })
            note()
            scene:run("layer:set", { id = "b", count = 9 }) note()
            scene:run("layer:move", { id = "b", to = 1 }) note()
            scene:run("layer:set", { id = 1, visible = false, count = 3 }) note()
            scene:run("layer:remove", { id = "b" }) note()
            scene:undo() scene:undo() note()
            scene:run("layer:add", { kind = "slice", id = "s", pixels = 20, style = "lic" })
            local streaks = scene:get "layer s streaks"
            scene:run("layer:set", { id = "s", color_by = "q", colormap = "turbo" })
            assert(scene:get "layer s streaks" == streaks)
            return log"""
        )
        self.assertEqual(log, ["1,b built 1,b", "1,b built b", "b,1 built ", "b,1 built ", "1 built ", "b,1 built "])

    def test_a_slice_shares_the_bar_of_lines_with_the_same_colours(self):
        layers = "--layer", "slice pixels=32", "--layer", "slice pixels=32 colormap=magma"
        report = self.report("view", "@abc:12", "--count", "40", *layers)
        self.assertEqual(report["layers"][0]["range"], report["range"])
        self.assertNotEqual(report["layers"][1]["range"], report["range"])

    def test_streamlines_are_told_apart_from_contours(self):
        colors = self.lua(
            """local scene = ed.scene { field = ed.open "@double_gyre:16", params = { count = 5 } }
            local before = scene:get("line_style").look.color
            scene:run("layer:add", { kind = "contours" })
            return { { ed.color.rgba(before) }, { ed.color.rgba(scene:get("line_style").look.color) } }"""
        )
        self.assertLess(max(colors[0][:3]), 0.3)
        self.assertGreater(min(colors[1][:3]), 0.9)

    def test_a_users_kind_is_drawn_under_tour(self):
        (self.folder / "beads.lua").write_text(BEADS)
        words = "tour", "@five_critical_points:12", "--views", "1", "--resolution", "12", "--count", "5"
        words += "--samples", "1", "--size", "300x200", "--script", "beads.lua", "--layer", "beads count=400"
        for more in [], ["--no-sheet"]:
            self.eddyline(*words, *more, "-o", "a.png")
            red, green, blue = np.moveaxis(np.asarray(Image.open(self.folder / "a.png").convert("RGB"), int), 2, 0)
            self.assertGreater(((red > 150) & (blue > 150) & (green < 40)).sum(), 100)

    def test_a_scene_keeps_its_layers_and_their_files_when_its_folder_moves(self):
        folder = self.folder / "first"
        folder.mkdir()
        np.save(folder / "a.npy", np.ones((5, 5, 2)))
        np.save(folder / "b.npy", np.arange(18).reshape(3, 3, 2))
        (folder / "seeds.csv").write_text("x,y\n1,1\n")
        words = "--layer", "slice field=b.npy pixels=16 color_by='u + 1'", "--no-lines", "--size", "90x70"
        self.eddyline("view", "a.npy", *words, "-o", "s.json", cwd=folder)
        self.eddyline("open", "s.json", "--layer", "lines file=seeds.csv", "-o", "t.json", "-o", "t.lua", cwd=folder)
        wanted = self.report("open", "first/t.json")["layers"]
        folder.rename(self.folder / "second")
        stored = json.loads((self.folder / "second/t.json").read_text())
        jsonschema.validate(stored, SCHEMA)
        self.assertEqual((stored["eddyline"], stored["layers"][0]["field"]), (2, "b.npy"))
        self.assertEqual(self.report("open", "second/t.json")["layers"], wanted)
        self.eddyline("run", "second/t.lua", "second/u.json")
        self.assertEqual(json.loads((self.folder / "second/u.json").read_text())["layers"], stored["layers"])
        self.assert_refused(["open", "second/t.json", "-o", "second/seeds.csv"], "is an input too")
        (self.folder / "second/seeds.csv").write_text("x,y\n1,2\n")
        self.assertIn("seeds.csv has changed", self.eddyline("open", "second/t.json", "--report", "r.json").stderr)

    def test_other_data_keeps_the_keys_that_fit_it(self):
        self.eddyline("view", "@benard:8", "--layer", "slice color_by=temperature opacity=0.5", "-o", "s.json")
        said = self.eddyline("open", "s.json", "--field", "@abc:8", "-o", "t.json").stderr
        self.assertIn("a layer's color_by", said)
        layer = json.loads((self.folder / "t.json").read_text())["layers"][0]
        self.assertEqual((layer["color_by"], layer["opacity"]), ("speed", 0.5))

    def test_bad_layers_are_refused_and_empty_ones_say_why(self):
        for text, phrase in {
            "slise": 'did you mean "slice"',
            "slice nromal=1,0,0": 'did you mean "normal"',
            "slice colormap=virdis": 'did you mean "viridis"',
            "slice color_by='q": "a quote is not closed",
            "slice 1,0,0": "is no KEY=VALUE",
        }.items():
            self.assert_refused(["view", "@abc:4", "--layer", text, "--report", "-"], phrase, status=2)
        self.assert_refused(["view", "@abc:4", "--layer", "slice color_by=sped", "--report", "-"], '"speed"')
        reasons = self.lua(
            HELIX
            + """return { add { kind = "slice", z = 5 }.explanation,
              add { kind = "slice", normal = { 1, 1, 1 }, through = { 9, 9, 9 } }.explanation,
              add { kind = "isosurface", level = 50 }.explanation,
              add { kind = "lines", seeds = { 7, 7, 7 } }.explanation,
              select(2, pcall(scene.run, scene, "layer:set", { id = 9 })) }"""
        )
        phrases = "misses the box", "misses the box", "runs from 1 to 1.73", "outside the field", "are 1, 2, 3, 4"
        for reason, phrase in zip(reasons, phrases, strict=True):
            self.assertIn(phrase, reason)

    def test_the_pinned_scene_opens_whole(self):
        path = ROOT / "tests/scenes/format-2-layers.json"
        stored = json.loads(path.read_text())
        jsonschema.validate(stored, SCHEMA)
        done = self.eddyline("open", path, "-o", "again.json", "--report", "-")
        self.assertEqual(done.stderr, "")
        again = json.loads((self.folder / "again.json").read_text())
        self.assertEqual(again["commands"], stored["commands"])
        for old, new in zip(stored["layers"], again["layers"], strict=True):
            self.assertLessEqual(old.items(), new.items())
        cut, _, lines, _ = json.loads(done.stdout)["layers"]
        self.assertAlmostEqual(cut["area"] / (2 * np.pi) ** 2, np.sqrt(2), delta=0.01)
        self.assertEqual((cut["range"], lines["lines"]), ([-2, 2], 5))


class Colors(Case):
    def test_published_maps_have_matplotlibs_colours(self):
        wanted = {
            "viridis": [(68, 1, 84), (42, 118, 142), (253, 231, 37)],
            "magma": [(0, 0, 4), (137, 40, 129), (252, 253, 191)],
            "cividis": [(0, 34, 78), (101, 104, 112), (254, 232, 56)],
            "turbo": [(48, 18, 59), (63, 246, 138), (122, 4, 3)],
            "coolwarm": [(59, 76, 192), (190, 210, 246), (180, 4, 38)],
            "RdBu": [(103, 0, 31), (252, 215, 194), (5, 48, 97)],
        }
        body = "return ed.value.map(given, function(name) return ed.colormap.table(name):table() end)"
        found = np.array(self.lua(body, [*wanted, "RdBu_r"]))
        np.testing.assert_allclose(found[:-1, [0, 100, 255], :3], list(wanted.values()), atol=1)
        np.testing.assert_array_equal(found[-1], found[-2][::-1])

    def test_steps_logarithms_categories_and_a_users_colours(self):
        found = self.lua(
            """local function reds(name, values, range)
              return ed.colormap.apply(name, ed.array(values), range):column(1):table()
            end
            ed.colormap.add("mine", { "#000000", "#ff0000" })
            return { reds("mine:4", { 0.01, 0.249, 0.251, 0.6, 0.751, 9 }, { 0, 1 }),
              reds("#000000,#ff0000:log", { -1, 0, 1, 10, 1000 }, { 1, 1000 }), reds("mine_r", { 0, 1 }, { 0, 1 }),
              reds("categories", { 0, 1.2, 12, 13 }),
              ed.colormap.robust_range(ed.array.range(0.3, 18.7, 500), "mine:8"),
              ed.colormap.robust_range(ed.array { 2, 5, 3 }, "categories") }"""
        )
        wanted = [[0, 0, 85, 170, 255, 255], [0, 0, 0, 85, 255], [255, 0], [0, 230, 0, 230], [0, 20], [2, 5]]
        self.assertEqual(found, wanted)

    def test_a_films_range_covers_its_steps_and_it_passes_over_missing_ones(self):
        names = [f"{i}.npy" for i in range(5)]
        for name, speed in zip(names, [1, 2, np.nan, 8, 4], strict=True):
            np.save(self.folder / name, speed * np.linspace(0.5, 1, 9)[:, None, None] * np.ones((9, 4, 2)) / 2**0.5)
        words = "--interval", "86400", "--time-unit", "seconds", "--slice", "color", "--slice-pixels", "16"
        words += "--layer", "glyphs color_by=u", "--no-lines", "--samples", "1", "--size", "80x60", "--frames", "9"
        said = self.eddyline("view", *names, *words, "-o", "f%d.png").stderr
        self.assertIn("3 of 9 frames are left out", said)
        scenes = [json.loads(Image.open(self.folder / f"f{i}.png").text["eddyline"]) for i in range(6)]
        self.assertEqual([scene["params"]["time"] / 86400 for scene in scenes], [0, 0.5, 1, 3, 3.5, 4])
        for scene in scenes:
            np.testing.assert_allclose(scene["params"]["range"], [0.5, 8], 0.03)
            np.testing.assert_allclose(scene["layers"][0]["range"], np.array([0.5, 8]) / 2**0.5, 0.03)

    def test_times_are_shown_in_a_readable_unit(self):
        for i in range(3):
            np.save(self.folder / f"{i}.npy", np.ones((2, 2, 2)))
        labels = self.lua(
            """return ed.value.map(given, function(case)
              local field = ed.open({ "0.npy", "1.npy", "2.npy" }, { interval = case[1], time_unit = case[2] })
              return ed.labels.time(field, 2 * case[1], case[3] or "readable")
            end)""",
            [[86400, "seconds"], [86400, "seconds", "file"], [250, "s"], [0.002, "s"], [864000, "s"], [6, "hours"]],
        )
        self.assertEqual(labels, ["t = 48 h", "t = 1.728e+05 seconds", "t = 500 s", "t = 4 ms", "t = 20 d", "t = 12 h"])
