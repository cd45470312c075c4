"""Fluxes, circulations and profiles against closed forms and VTK; and the components of a file's other vectors."""

import csv
import json
import struct

import grids
import meshes
import numpy as np
import vtk
import writers
from scipy.spatial import ConvexHull
from support import ROOT, Case

RADIUS = 6371e3
GRADED = np.concatenate([[0], np.geomspace(1e-7, 1, 9)])
PLANES = [
    ([1, 0, 0], [0.37, 0, 0]),
    ([0, 0, -2], [0, 0, 1 / 3]),
    ([1, 1, 0], [0.5, 0.5, 0]),
    ([0.3, -1, 0.8], [0.4, 0.6, 0.5]),
    ([1, 1, 1], [1, 0, 0]),
    ([0, 1, 0], [0, 1e-7, 0]),
]
SIDES = {"xmin": 0.5, "xmax": -0.5, "ymin": -0.5, "ymax": 0.5, "zmin": -1, "zmax": 1}
LOOP = np.array([[0.1, 0.2, 0.1], [0.9, 0.05, 0.7], [1, 1, 1], [0.3, 0.8, 0.2]])

MEASURE = """
local all = {}
for name, planes in pairs(given.planes) do
  local field, found = ed.open(name), { planes = {}, sides = ed.json.object {} }
  for i, plane in ipairs(planes) do found.planes[i] = field:flux { normal = plane[1], through = plane[2] } end
  for _, side in ipairs(given.sides or {}) do found.sides[side] = field:flux { patch = side } end
  if given.loop then
    found.circulation = field:circulation(given.loop)
    local profile = field:profile { from = given.loop[1], to = given.loop[3], count = 7 }
    for key, rows in pairs(profile) do found[key] = rows:table() end
  end
  all[name] = found
end
return all
"""


def helix(positions):
    return np.stack([-positions[:, 1], positions[:, 0], np.ones(len(positions))], -1)


def through_cube(normal, through):
    """The flux of the helix through the polygon in which a plane meets the unit cube."""
    normal = np.array(normal) / np.linalg.norm(normal)
    corners = np.array(list(np.ndindex(2, 2, 2)), float)
    heights = (corners - through) @ normal
    points = [
        corners[a] + heights[a] / (heights[a] - heights[b]) * (corners[b] - corners[a])
        for a, b in np.ndindex(8, 8)
        if np.abs(corners[a] - corners[b]).sum() == 1 and heights[a] < 0 <= heights[b]
    ]
    ring = np.array(points)[ConvexHull(points @ np.linalg.svd([normal])[2][1:].T).vertices]
    triangles = np.array([[ring[0], ring[i], ring[i + 1]] for i in range(1, len(ring) - 1)])
    areas = np.linalg.norm(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]), axis=1) / 2
    return areas @ helix(triangles.mean(1)) @ normal


def twice_the_area(loop):
    return np.cross(loop, np.roll(loop, -1, 0)).sum(0)[2]


def vtk_flux(grid, name, normal, through):
    plane, cutter = vtk.vtkPlane(), vtk.vtkCutter()
    plane.SetNormal(normal)
    plane.SetOrigin(through)
    cutter.SetCutFunction(plane)
    summed = grids.run(vtk.vtkIntegrateAttributes(), grids.run(cutter, grid))
    return grids.point_values(summed, name).reshape(3) @ normal / np.linalg.norm(normal)


class Measuring(Case):
    def write(self, name, grid, flow=helix):
        return grids.write(grids.with_vectors(grid, flow), self.folder / name).name

    def table(self, name):
        with open(self.folder / name) as file:
            rows = list(csv.DictReader(file))
        return {key: np.array([float(row[key] or "nan") for row in rows]) for key in rows[0]}

    def test_a_linear_field_is_integrated_exactly_on_every_kind_of_cell(self):
        names = [self.write(f"{kind}.vtu", meshes.solid(kind)) for kind in meshes.SOLIDS]
        names.append(self.write("uniform.vti", grids.image((4, 5, 7), (0, 0, 0), (1 / 3, 1 / 4, 1 / 6))))
        names.append(self.write("graded.vtr", grids.rectilinear(GRADED, GRADED, 1 - GRADED)))
        names.append(self.write("mirrored.vts", grids.structured(grids.lattice(1 - GRADED, GRADED, GRADED))))
        found = self.lua(MEASURE, {"planes": dict.fromkeys(names, PLANES), "sides": list(SIDES), "loop": LOOP.tolist()})
        along = np.linspace(LOOP[0], LOOP[2], 7)
        for name in names:
            with self.subTest(name):
                one = found[name]
                np.testing.assert_allclose(one["planes"], [through_cube(*plane) for plane in PLANES], atol=2e-7)
                np.testing.assert_allclose([one["sides"][side] for side in SIDES], list(SIDES.values()), atol=2e-7)
                self.assertAlmostEqual(one["circulation"], twice_the_area(LOOP), 6)
                np.testing.assert_allclose(one["position"], along, atol=1e-14)
                np.testing.assert_allclose(one["velocity"], helix(along), atol=1e-6)
                np.testing.assert_allclose(one["distance"], np.linalg.norm(along - along[0], axis=1), atol=1e-14)

    def test_flat_fields_give_fluxes_through_lines(self):
        names = [self.write(f"{kind}.vtu", meshes.flat(kind)) for kind in meshes.FLATS]
        names.append(self.write("graded.vtr", grids.rectilinear(GRADED, GRADED, [2])))
        planes = [([1, 0], [0.3, 0]), ([-1, 2], [0, 0]), ([0, 1, 0], [0, 0.5, 7])]
        sides = list(SIDES)[:4]
        found = self.lua(
            MEASURE, {"planes": dict.fromkeys(names, planes), "sides": sides, "loop": LOOP[:, :2].tolist()}
        )
        for name in names:
            with self.subTest(name):
                np.testing.assert_allclose(found[name]["planes"], [-0.5, 0.625, 0.5], atol=1e-6)
                np.testing.assert_allclose(
                    [found[name]["sides"][s] for s in sides], [SIDES[s] for s in sides], atol=1e-6
                )
                self.assertAlmostEqual(found[name]["circulation"], twice_the_area(LOOP), 6)

    def test_random_values_on_tetrahedra_give_the_flux_of_vtk(self):
        grid = grids.with_flow(meshes.solid("tetrahedra", 6))
        grids.write(grid, self.folder / "a.vtu")
        found = self.lua(MEASURE, {"planes": {"a.vtu": PLANES[:4]}})["a.vtu"]["planes"]
        np.testing.assert_allclose(
            found, [vtk_flux(grid, "velocity", *plane) for plane in PLANES[:4]], rtol=1e-5, atol=1e-4
        )

    def test_the_thinnest_cells_count_in_integrals_and_profiles(self):
        def spike(positions):
            return np.outer(positions[:, 1] == GRADED[2], [1e6, 1e6, 0])

        area = 1e6 * (GRADED[3] - GRADED[1]) / 2
        for name, grid in (
            ("a.vtr", grids.rectilinear([0, 1], GRADED, [0])),
            ("a.vts", grids.structured(grids.lattice([0, 1], GRADED, [0]))),
            ("b.vts", grids.structured(grids.lattice([0, 1], GRADED, [0, 0.5, 1]))),
        ):
            with self.subTest(name):
                words = "--flux", "1,0,0,0.5,0,0", "--line", "0.3,0,0,0.3,1,0"
                line, flux = self.report("measure", self.write(name, grid, spike), *words)["measurements"]
                self.assertAlmostEqual(flux["value"] / area, 1, 5)
                self.assertAlmostEqual(np.trapz(line["columns"]["v"], line["columns"]["distance"]) / area, 1, 5)

    def test_masked_cells_add_nothing_and_a_notice_says_so(self):
        def stepped(positions):
            return np.where((positions[:, :1] < 0.4) & (positions[:, 1:2] < 0.4), np.nan, [1.0, 0, 0])

        axis = np.linspace(0, 1, 5)
        for name, grid in (
            ("a.vtr", grids.rectilinear(axis, axis, axis)),
            ("a.vts", grids.structured(grids.lattice(axis, axis, axis))),
        ):
            words = [f"--flux=normal={n},0,0 through={x},0,0" for n, x in ((1, 0.3), (1, 0.5), (-1, 0.5), (1, 2))]
            words += ["--circulation", "0,0.1,0 1,0.1,0 1,1,0 0,1,0", "--line", "-1,0.1,0.5,1,0.1,0.5", "--count", 9]
            done = self.eddyline("measure", self.write(name, grid, stepped), *words, "--report", "-")
            line, *numbers = json.loads(done.stdout)["measurements"]
            np.testing.assert_allclose([one["value"] for one in numbers], [0.5, 1, -1, 0, -0.5], atol=1e-6)
            self.assertEqual(line["columns"]["u"], [None] * 6 + [1] * 3)
            for phrase in "75% of the line lies outside", "23.7% of the curve lies outside", "no part of the plane":
                self.assertIn(phrase, done.stderr)

    def test_overlapping_blocks_count_once(self):
        blocks = vtk.vtkAppendFilter()
        blocks.AddInputData(grids.image((3, 3, 3), (0, 0, 0), (0.5, 0.5, 0.5)))
        blocks.AddInputData(grids.image((5, 5, 5), (0.5, 0, 0), (0.125, 0.125, 0.125)))
        blocks.SetMergePoints(False)
        blocks.Update()
        planes = [PLANES[1], PLANES[3], ([1, 0, 0], [0.5, 0, 0]), ([0, 0, 1], [0, 0, 0.5])]
        found = self.lua(MEASURE, {"planes": {self.write("a.vtu", blocks.GetOutput()): planes}})["a.vtu"]["planes"]
        np.testing.assert_allclose(found, [through_cube(*plane) for plane in planes], atol=1e-6)

    def test_maps_are_measured_in_metres_on_the_sphere(self):
        lon, lat, depth = np.arange(0, 360, 10.0), np.arange(-80, 81, 10.0), np.array([0, 0.5, 2])
        ones = np.ones((3, len(lat), len(lon)))
        axes = {"lon": ("lon", lon, {"units": "degrees_east"}), "lat": ("lat", lat, {"units": "degrees_north"})}
        speed = {"units": "cm/s"}
        flat = {"u": ("lat lon", 300 * ones[0], speed), "v": ("lat lon", 200 * ones[0], speed)}
        deep = {"u": ("depth lat lon", 300 * ones, speed), "v": ("depth lat lon", 200 * ones, speed)}
        writers.netcdf(self.folder / "flat.nc", axes | flat)
        writers.netcdf(self.folder / "deep.nc", axes | deep | {"depth": ("depth", depth, {"units": "km"})})
        parallel, meridian = 2 * np.pi * RADIUS * np.cos(np.radians(60)), np.radians(160) * RADIUS
        fluxes = "--flux", "0,1,0,0,60,0", "--flux", "1,0,0,-5,0,0"
        words = *fluxes, "--circulation", "0,60 120,60 240,60", "--line", "-30,60,30,60"
        line, *numbers = self.report("measure", "flat.nc", *words)["measurements"]
        np.testing.assert_allclose([one["value"] for one in numbers], [2 * parallel, 3 * meridian, 3 * parallel], 1e-6)
        self.assertEqual([one["unit"] for one in numbers] + [line["units"]["distance"]], ["m²/s"] * 3 + ["m"])
        self.assertAlmostEqual(line["columns"]["distance"][-1] / parallel, 1 / 6)
        numbers = self.report("measure", "deep.nc", *fluxes)["measurements"]
        np.testing.assert_allclose([one["value"] for one in numbers], [4000 * parallel, 6000 * meridian], 1e-6)
        self.assertEqual(numbers[0]["unit"], "m³/s")

    def test_projected_maps_and_pressure_levels_have_true_units(self):
        axis, ones, speed = np.linspace(0, 4000, 9), np.ones((9, 9)), {"units": "m/s", "grid_mapping": "crs"}
        mercator = {"grid_mapping_name": "mercator", "standard_parallel": 0.0, "earth_radius": RADIUS}
        mercator["longitude_of_projection_origin"] = 0.0
        variables = {n: (n, axis, {"units": "km", "standard_name": f"projection_{n}_coordinate"}) for n in "xy"}
        variables |= {"u": ("y x", 3 * ones, speed), "v": ("y x", 2 * ones, speed), "crs": ("", 0, mercator)}
        writers.netcdf(self.folder / "a.nc", variables)
        line, *numbers = self.report("measure", "a.nc", "--flux=xmax", "--flux=ymax", "--line=0,0,0,4000")[
            "measurements"
        ]
        latitude = np.arctan(np.sinh(4e6 / RADIUS))
        found = [line["columns"]["distance"][-1], *(one["value"] for one in numbers)]
        np.testing.assert_allclose(found, [RADIUS * latitude, 3 * RADIUS * latitude, 8e6 * np.cos(latitude)], 1e-4)

        levels = {"level": ("level", [1000.0, 850, 500], {"units": "hPa"})}
        levels |= {n: (n, [0.0, 10], {"units": f"degrees_{way}"}) for n, way in (("lon", "east"), ("lat", "north"))}
        levels |= {n: ("level lat lon", np.ones((3, 2, 2)), {"units": "m/s"}) for n in "uv"}
        writers.netcdf(self.folder / "b.nc", levels)
        line, flux = self.report("measure", "b.nc", "--flux=xmax", "--line=5,5,1000,5,5,500")["measurements"]
        self.assertAlmostEqual(flux["value"] / (500 * np.radians(10) * RADIUS), 1, 6)
        self.assertEqual((flux["unit"], line["units"]["distance"]), ("m² hPa/s", "hPa"))
        (flux,) = self.report("measure", "b.nc", "--level", 850, "--flux=xmax")["measurements"]
        self.assertEqual((round(flux["value"] / (np.radians(10) * RADIUS), 6), flux["unit"]), (1, "m²/s"))

    def test_a_series_gives_tables_and_plots_against_time(self):
        axis, times = np.linspace(0, 2, 3), np.array([0, 1, 3.0])
        u = (1 + times)[:, None, None] * np.ones((3, 3, 3))
        variables = {name: (name, axis, {"units": "m"}) for name in "xy"} | {"time": ("time", times, {"units": "s"})}
        variables |= {name: ("time y x", u, {"units": "m/s"}) for name in "uv"} | {"p": ("time y x", 2 * u)}
        writers.netcdf(self.folder / "a.nc", variables)
        outputs = [word for name in ("a.csv", "a.png", "a.svg", "a.pdf", "a.json") for word in ("-o", name)]
        done = self.eddyline("measure", "a.nc", "--flux", "xmin", "--flux", "from=1,0 to=1,1", "--every-step", *outputs)
        self.assertIn("flux out through xmin: mean -4.66667 m²/s, from -8 to -2", done.stdout)
        table = self.table("a.csv")
        np.testing.assert_allclose(
            [table["time"], table["flux xmin"], table["flux"]], [times, -2 - 2 * times, 1 + times]
        )
        self.assertEqual(json.loads((self.folder / "a.json").read_text())["times"], list(times))
        for name, start in ("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF"):
            self.assertTrue((self.folder / name).read_bytes().startswith(start))
        self.eddyline(
            "measure", "a.nc", "--line", "0,0,2,0", "--count", 2, "--every-step", "-o", "b.csv", "-o", "b.png"
        )
        np.testing.assert_allclose(self.table("b.csv")["p"], np.repeat(2 + 2 * times, 2))
        around = self.report("measure", "a.nc", "--time", 2, "--flux", "xmax", "--circulation", "center=1,1 radius=1")
        np.testing.assert_allclose([one["value"] for one in around["measurements"]], [6, 0], atol=1e-9)

    def test_a_stored_scene_has_its_line_and_its_plot(self):
        body = """local scene = ed.open_scene(given)
            scene:export("a.svg")
            return { scene.state.transect, scene:get_layout().panes }"""
        line, shown = self.lua(body, str(ROOT / "tests/scenes/format-2-transect.json"))
        self.assertEqual((line, shown), ({"from": [0.2, 0.3, 0], "to": [1.8, 0.7, 0]}, ["transect"]))
        self.assertIn("<svg", (self.folder / "a.svg").read_text())

    def test_a_field_of_scalars_has_a_profile_and_no_flux(self):
        axis = np.arange(3.0)
        writers.netcdf(self.folder / "a.nc", {"x": ("x", axis), "y": ("y", axis), "sst": ("y x", np.outer(axis, axis))})
        self.eddyline("measure", "a.nc", "--line", "0,2,2,2", "--count", 3, "-o", "a.csv", "-o", "a.svg")
        self.eddyline("measure", "a.nc", "--line", "0,2,2,2", "--size", "2inx1in", "--dpi", 200, "-o", "a.png")
        self.assertEqual(struct.unpack(">II", (self.folder / "a.png").read_bytes()[16:24]), (400, 200))
        self.assertEqual(list(self.table("a.csv")), ["distance", "x", "y", "z", "sst"])
        self.assertEqual(list(self.table("a.csv")["sst"]), [0, 2, 4])
        self.assertIn("velocity", self.eddyline("measure", "a.nc", "--flux", "xmin", status=1).stderr)

    def test_means_and_sections_keep_true_vectors(self):
        for step, other in enumerate(([3.0, 4, 1], [-3.0, 0, 1])):
            grid = grids.image((3, 3, 3), (-1, -1, -1), (1, 1, 1))
            grid.GetPointData().AddArray(grids.array(np.tile(other, (27, 1)), "B (mT)", 3))
            self.write(f"a{step}.vti", grid)
        words = "--mean", "--section", "normal=1,2,3", "--line", "0,0,0.5,0", "--count", 2, "--scalar=B", "--scalar=B_y"
        (line,) = self.report("measure", "a0.vti", "a1.vti", *words)["measurements"]
        found = [line["columns"][name][0] for name in ("B", "B_y", "u", "v", "w")]
        np.testing.assert_allclose(found, [5**0.5, 2, 0, 0, 1], atol=1e-6)
        self.assertEqual(line["units"]["B"], "mT")

    def test_bad_requests_name_their_cause(self):
        self.write("a.vtu", meshes.flat("quads"), lambda positions: helix(positions) * [1, 1, 0])
        for words, phrase, status in (
            (["--flux", "xmn"], '"xmin"', 1),
            (["--flux", "0,0,1"], "must not point along z", 1),
            (["--flux", "norml=1,0"], '"normal"', 2),
            (["--line", "0,0,0,0"], "starts and ends at", 1),
            (["--line", "0,0,1"], "two points", 2),
            (["--circulation", "0,0 1,1"], "3 or more points", 1),
            (["--line", "0,0,1,1", "--flux", "xmin", "-o", "a.csv"], "one table", 2),
            ([], "--line, --flux, --circulation", 2),
        ):
            self.assert_refused(["measure", "a.vtu", *words], phrase, status=status)

    def test_other_vectors_and_tensors_have_components_and_magnitudes(self):
        grid = grids.with_flow(grids.image((4, 3, 3)), name="U")
        random = np.random.default_rng(2)
        given = {name: random.random((36, width)) for name, width in {"B": 3, "S": 6, "G": 9, "vorticity": 3}.items()}
        given |= {name: random.random((36, 1)) for name in ("Ex", "Ey", "dudx", "dudy")}
        for name, values in given.items():
            grid.GetPointData().AddArray(grids.array(values, name, values.shape[1]))
        grid.GetCellData().AddArray(grids.array(np.tile([3.0, 4, 12], (12, 1)), "C", 3))
        velocity, norm = grids.point_values(grid, "U"), lambda rows: np.linalg.norm(rows, axis=1)
        wanted = {
            "U": norm(velocity),
            "U_z": velocity[:, 2],
            "B": norm(given["B"]),
            "B_y": given["B"][:, 1],
            "S_yz": given["S"][:, 4],
            "S": norm(given["S"] * np.sqrt([1, 1, 1, 2, 2, 2])),
            "G_zx": given["G"][:, 6],
            "C": np.full(36, 13),
            "E": norm(np.hstack([given["Ex"], given["Ey"]])),
            "file_vorticity_x": given["vorticity"][:, 0],
            "B_x * U_y / B": given["B"][:, 0] * velocity[:, 1] / norm(given["B"]),
        }
        body = """local field, found = ed.open(given.file), {}
            for _, name in ipairs(given.names) do found[name] = field:derive(name):values():table() end
            local part = ed.open(given.file, { stride = 2 }):scalar("B_y"):values():table()
            local section = field:section { normal = "x" }
            for _, name in ipairs { "B_y", "U_x" } do
              local found_there = section:scalar(name):sample(1.75, 0, 5)
              assert(math.abs(found_there / field:scalar(name):sample(1.75, 0, 5) - 1) < 1e-6)
            end
            return { found, field:info().scalars, field:info().components, part }"""
        for file in "a.vti", "a.vtk":
            grids.write(grid, self.folder / file, *(["SetFileTypeToBinary"] if file == "a.vtk" else []))
            found, scalars, components, part = self.lua(body, {"file": file, "names": list(wanted)})
            for name, values in wanted.items():
                np.testing.assert_allclose(found[name], values, 1e-6, err_msg=name)
            self.assertEqual(sorted(scalars), ["Ex", "Ey", "dudx", "dudy", "heat"])
            self.assertNotIn("dud", components)
            self.assertEqual(components[:4], ["U", "U_x", "U_y", "U_z"])
            np.testing.assert_allclose(part, wanted["B_y"].reshape(3, 3, 4)[::2, ::2, ::2].ravel(), 1e-6)
        words = "--count", 5, "--color-by", "B_y", "--isosurface", "B", "--layer", "slice color_by=S_xy"
        low, high = self.report("view", "a.vti", *words)["layers"][0]["range"]
        self.assertTrue(given["S"][:, 3].min() <= low < high <= given["S"][:, 3].max())
