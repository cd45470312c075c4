"""`tour`: where it goes, how its camera moves, and what it writes."""

import json
import subprocess

import grids
import literal
import numpy as np
import vtk
from PIL import Image
from scipy import ndimage
from scipy.spatial.transform import Rotation
from support import Case

QUICK = "@five_critical_points:24"


def columns(views):
    return [np.array([view[key] for view in views], float) for key in ("position", "target", "up")]


def unit(rows):
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


def planted(seed, nodes, sides=(1, 1, 1)):
    """A blend of linear flows that keeps each one's zero, and those zeros."""
    random, sides = np.random.default_rng(seed), np.array(sides, float)
    places = []
    while len(places) < 2 + seed % 6:
        place = random.uniform(0.12, 0.88, 3) * sides
        if all(np.linalg.norm(place - other) > 0.2 for other in places):
            places.append(place)
    points = grids.lattice(*(np.linspace(0, side, round(nodes * side / sides.max()) or 1) for side in sides))
    velocity, total = 0, 0
    for place in places:
        weight = 1 / (((points - place) ** 2).sum(-1, keepdims=True) + 1e-12) ** 2
        velocity, total = velocity + weight * ((points - place) @ random.normal(size=(3, 3))), total + weight
    return velocity / total * (sides > 0), np.array(places)


class Tour(Case):
    def check_flight(self, report):
        stretch = report["camera"].get("stretch", 1)
        positions, targets, ups = columns(report["path"])
        self.assertTrue(np.isfinite([positions, targets, ups]).all())
        ahead = unit((targets - positions) * stretch)
        np.testing.assert_allclose((ahead * ups).sum(1), 0, atol=1e-6)
        frames = Rotation.from_matrix(np.stack([np.cross(ahead, ups), ups, -ahead], -1))
        self.assertLess(np.degrees((frames[1:] * frames[:-1].inv()).magnitude()).max(), 3)  # rolls count too
        for stop in report["viewpoints"]:
            for got, wanted in zip(columns([report["path"][stop["frame"] - 1]]), columns([stop]), strict=True):
                np.testing.assert_allclose(got, wanted, atol=1e-6 * (1 + np.abs(wanted).max()))
        return positions, ahead

    def tour_of(self, velocity, *flags, sides=(1, 1, 1)):
        np.save(self.folder / "a.npy", velocity)
        report = self.report("tour", "a.npy", *flags)
        return report, np.array(report["field"]["bounds"][1::2]) / np.maximum(sides, 1e-9)

    def test_every_planted_point_is_looked_at_from_near(self):
        for seed, nodes, sides in [(seed, 40, (1, 1, 1)) for seed in range(6)] + [
            (10, 24, (1, 1, 1)),
            (11, 70, (2, 1, 0.6)),
        ]:
            velocity, places = planted(seed, nodes, sides)
            report, scale = self.tour_of(velocity, sides=sides)
            positions, ahead = self.check_flight(report)
            for place in places * scale:
                with self.subTest(seed=seed, place=place):
                    centred = (unit(place - positions) * ahead).sum(1) > np.cos(np.radians(15))
                    self.assertLess(
                        np.linalg.norm(place - positions[centred], axis=1).min(), np.linalg.norm(scale * sides) / 2
                    )

    def test_in_2d_it_pans_and_zooms_to_each(self):
        velocity, places = planted(3, 90, (1, 1, 0))
        report, scale = self.tour_of(velocity[0, ..., :2], sides=(1, 1, 0))
        positions, ahead = self.check_flight(report)
        np.testing.assert_allclose(ahead, np.tile([0, 0, -1], (len(ahead), 1)), atol=1e-9)
        for place in places * scale:
            nearest = np.linalg.norm((positions - place)[:, :2], axis=1).argmin()
            self.assertLess(np.linalg.norm((positions[nearest] - place)[:2]), 3)
            self.assertLess(positions[nearest, 2], positions[0, 2] / 2)

    def test_of_the_kitchens_many_points_it_visits_none_at_a_wall(self):
        report = self.report("tour", self.data_file("vtk-legacy/kitchen.vtk"))
        visited = np.array([own["position"] for region in report["regions"] for own in region["landmarks"]])
        low, high = np.reshape(report["field"]["bounds"], (3, 2)).T
        self.assertEqual(len(visited), 10)
        self.assertGreater(np.minimum(visited - low, high - visited).min(), 0.15)

    def test_no_panel_of_the_burning_room_stands_between_a_viewpoint_and_its_target(self):
        path = self.data_file("vtk-xml/fire_ug.vtu")
        report = self.report("tour", path)
        positions, targets, _ = columns(report["viewpoints"])
        points = np.linspace(targets, positions, 60).reshape(-1, 3)
        low, high = np.reshape(report["field"]["bounds"], (3, 2)).T
        points = points[((points > low) & (points < high)).all(1)]
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        reader.Update()
        self.assertGreater(len(points), 500)
        self.assertTrue(np.isfinite(grids.probe(reader.GetOutput(), points, "uvw")).all())

    def test_regions_are_scipys_without_the_small_ones(self):
        flags = "--landmarks", 0, "--threshold", 5.7, "--max-regions", 100
        report, _ = self.tour_of(planted(5, 48)[0], *flags)
        self.lua('ed.open("a.npy"):derive("entropy"):save "entropy.npy"')
        labels, _ = ndimage.label(np.load(self.folder / "entropy.npy") > 5.7, np.ones((3, 3, 3)))
        sizes = np.bincount(labels.ravel())[1:]
        self.assertLess(sizes.min(), 48**3 / 1000)
        self.assertEqual([region["voxels"] for region in report["regions"]], sorted(sizes[sizes >= 48**3 / 1000])[::-1])
        middle = ndimage.center_of_mass(labels == sizes.argmax() + 1)[::-1]
        np.testing.assert_allclose(report["regions"][0]["center"], middle, atol=1e-6)

    def test_a_tube_has_its_axis_for_a_skeleton_and_a_closed_surface(self):
        found = self.lua("""
            local scene = ed.scene { workflow = "tour", field = ed.open "@five_critical_points:41",
              params = { regions_from = "-(x - 0.5)^2 - (y - 0.25)^2", threshold = -0.02, views = 3, bank = 180 } }
            local surface = scene:get("surfaces")[1]
            return { skeleton = scene:get("skeletons")[1].samples:table(), views = scene:report().viewpoints,
              euler = #surface.points - #surface.triangles / 2 }""")
        skeleton = np.array(found["skeleton"])
        self.assertLess(np.abs(skeleton[:, :2] - [0.5, 0.25]).max(), 0.03)
        self.assertGreater(np.ptp(skeleton[:, 2]), 0.7)
        self.assertEqual(found["euler"], 2)
        positions, targets, ups = columns(found["views"])
        ahead = unit(targets - positions)
        np.testing.assert_allclose(ups, unit([0, 0, 1] - ahead * ahead[:, 2:]), atol=0.05)

    def test_regions_come_in_the_cheapest_order(self):
        stops = self.report("tour", QUICK)["viewpoints"]
        regions = list(dict.fromkeys(stop["region"] for stop in stops))
        ends = [[stop for stop in stops if stop["region"] == number][end] for number in regions for end in (0, -1)]
        positions, targets, _ = columns(ends)
        ahead, other_end = unit(targets - positions), np.arange(len(ends)) ^ 1
        distances = np.linalg.norm(positions[other_end, None] - positions, axis=2)
        angles = np.arccos(np.clip(ahead[other_end] @ ahead.T, -1, 1))
        costs, taken = distances / distances.max() * angles / angles.max(), np.arange(0, len(ends), 2)
        self.assertGreater(len(regions), 3)
        self.assertAlmostEqual(costs[taken[:-1], taken[1:]].sum(), literal.cheapest_route(costs), 5)

    def test_it_reveals_more_than_the_external_and_the_random_tour(self):
        for name in QUICK, "@tornado:24", "@two_swirls:32":
            flow, external, random = (
                self.report("tour", name, "--route", route) for route in ("flow", "external", "random")
            )
            self.assertGreater(flow["information"], 1.3 * max(external["information"], random["information"]), name)
            self.check_flight(random)
            positions, bounds = self.check_flight(external)[0], np.array(external["field"]["bounds"])
            self.assertTrue(((positions < bounds[::2]) | (positions > bounds[1::2])).any(1).all())

    def scene_report(self, body, **params):
        start = f'local scene = ed.scene {{ workflow = "tour", field = ed.open "{QUICK}", params = given }}\n'
        return self.lua(start + body + "\nreturn scene:report()", params or None)

    def test_it_is_smooth_over_a_pole_through_its_target_and_at_any_pace(self):
        pins = [
            [[0.5, 0.2, 0.9], [0.5, 0.5, 0.5], [0, 0, 1]],
            [[0.5, 0.5, 1.2], [0.5, 0.5, 0.5], [0, 1, 0]],
            [[0.5, 0.8, 0.9], [0.5, 0.5, 0.5], [0, 0, -1]],
            [[0.5, 0.5, -0.2], [0.5, 0.5, 0.5], [1, 0, 0]],
            [[0.5, 0.5, 1.2], [0.5, 0.5, 0.5], [1, 0, 0]],
            [[0.5, 0.5, 1.2], [0.5, 0.5, 0.5], [1, 0, 0]],
            [[0.5, 0.5, 0.5], [0.5, 0.5, 1.2], [1, 0, 0]],
            [[0.5, 0.5, 0.5], [0.5, 0.5, 0.50001], [-1, 0, 0]],
        ]
        lists = json.dumps(pins).replace("[", "{").replace("]", "}")
        body = f"""for i, pin in ipairs {lists} do
            scene:run("tour:pin", {{ position = pin[1], target = pin[2], up = pin[3], to = i }}) end"""
        for pace in 1, 10:
            report = self.scene_report(body, pace=pace, linger=0)
            self.check_flight(report)
            np.testing.assert_allclose(columns(report["viewpoints"][: len(pins)])[0], np.array(pins)[:, 0])

    def test_without_lingering_or_turning_the_steps_are_equal(self):
        body = """for _ = 1, #scene:get "stops" do scene:run("tour:drop", { viewpoint = 1 }) end
            for i, x in ipairs { 0, 0.1, 0.45, 0.6, 0.9 } do
              scene:run("tour:pin", { position = { x, 0.2, 0.5 }, target = { x, 0.78, 0.5 }, to = i })
            end"""
        steps = np.linalg.norm(
            np.diff(columns(self.scene_report(body, linger=0, overview=False, pace=0.2)["path"])[0], axis=0), axis=1
        )
        self.assertLess(steps.max() / steps.min(), 1.05)

    def test_viewpoints_are_dropped_moved_and_saved(self):
        before = [stop["position"] for stop in self.scene_report("")["viewpoints"]]
        body = """scene:run("tour:drop", { viewpoint = 2 }); scene:run("tour:move", { viewpoint = 1, to = 3 })
            assert(not pcall(scene.run, scene, "tour:drop", { viewpoint = 99 })); scene:save "a.json" """
        report = self.scene_report(body)
        self.assertEqual([stop["position"] for stop in report["viewpoints"]], [*before[2:4], before[0], *before[4:]])
        self.check_flight(report)
        np.testing.assert_allclose(report["camera"]["position"], before[0])
        self.assertEqual(self.report("open", "a.json", "--threads", 1)["path"], report["path"])

    def test_changes_are_kept_by_place_and_twins_told_apart(self):
        body = """local view = scene:get("stops")[2]
            scene:run("tour:pin", { position = view.position, target = view.target, to = 5 })
            scene:run("tour:drop", { viewpoint = 5 }); assert(not scene:get("stops")[4].pinned)
            scene:run("tour:pin", { position = { 0, 0, 0 }, target = { 0.5, 0.5, 0.5 } })
            scene:run("tour:drop", { viewpoint = 8 }); scene:save "a.json" """
        self.scene_report(body)
        velocity, _ = planted(0, 12)
        np.save(self.folder / "a.npy", velocity)
        elsewhere = ("a.npy", "--bounds", "100,101,100,101,100,101")
        self.assertEqual(
            self.report("open", "a.json", "--field", *elsewhere)["viewpoints"],
            self.report("tour", *elsewhere)["viewpoints"],
        )

    def test_a_pin_keeps_its_frame_and_caption_when_only_the_stops_are_worked_out_again(self):
        pin = 'scene:run("tour:pin", { position = { 2, 1, 1 }, target = { 0, 0, 0 }, to = 2 })'
        again = self.scene_report(pin + '; scene:undo(); scene:get "stops"; scene:redo()')
        self.assertTrue(again["viewpoints"][1]["pinned"])
        self.assertEqual(again["viewpoints"], self.scene_report(pin)["viewpoints"])

    def test_a_mask_is_a_region_and_an_endless_tour_is_refused(self):
        (region,) = self.report("tour", QUICK, "--regions-from", "x > 0.5")["regions"]
        self.assertAlmostEqual(region["center"][0], 0.76, delta=0.03)
        self.assert_refused(["tour", QUICK, "--pace", 0.1, "--linger", 30, "--views", 20, "--report", "-"], "the limit")

    def test_captions_name_the_points_and_a_scalar_leads_to_its_peaks(self):
        names = {"source", "attracting spiral", "repelling spiral", "attracting saddle", "repelling saddle"}
        self.assertLessEqual(names, {stop["caption"] for stop in self.report("tour", QUICK)["viewpoints"]})
        report = self.report("tour", "@benard:33", "--regions-from", "temperature")
        centers = [region["center"] for region in report["regions"]]
        warmth = self.lua('return ed.open("@benard:33"):scalar("temperature"):sample(ed.array(given)):table()', centers)
        self.assertGreater(max(warmth), report["threshold"])
        self.assertLess(self.report("tour", "@two_swirls:24", "--regions-from", "lambda2")["threshold"], 0)
        self.assert_refused(["tour", QUICK, "--regions-from", "sped", "--report", "-"], "speed")

    def test_a_stream_that_hardly_bends_is_no_vortex(self):
        z, y, x = np.meshgrid(*[np.linspace(-1, 1, 16)] * 3, indexing="ij")
        for stream, caption in (0, "vortex"), (20, "even flow"):
            np.save(self.folder / "a.npy", np.stack([-y, x, stream + 0.1 + 0 * z], -1))
            report = self.report("tour", "a.npy", "--regions-from", "(x - 7.5)^2 + (y - 7.5)^2 < 9", "--offsets", 1)
            self.assertEqual({stop["caption"] for stop in report["viewpoints"]}, {caption})

    def test_a_featureless_field_gets_an_orbit_and_a_notice(self):
        for velocity in (
            np.ones((9, 9, 9, 3)),
            np.zeros((2, 2, 2, 3)),
            np.full((3, 3, 3, 3), np.nan),
            np.ones((9, 9, 2)),
        ):
            np.save(self.folder / "a.npy", velocity)
            done = self.eddyline("tour", "a.npy", "--report", "-", "-o", "a.png", "--size", "160x100")
            report = json.loads(done.stdout)
            self.assertIn("no region stands out", done.stderr)
            self.assertEqual(report["regions"], [])
            ahead = self.check_flight(report)[1]
            self.assertEqual(np.ptp(ahead[:, 0]) > 1.5, velocity.ndim == 4)

    def test_it_writes_a_sheet_a_frame_a_film_and_geometry(self):
        small = "tour", QUICK, "--size", "320x200", "--samples", 1
        self.eddyline(*small, "--frames", 3, "-o", "sheet.png", "-o", "sheet.svg", "-o", "f%d.png")
        self.eddyline(*small, "--progress", 0.5, "-o", "half.png")
        sheet, half, middle, first = (
            np.array(Image.open(self.folder / f"{name}.png")) for name in ("sheet", "half", "f1", "f0")
        )
        np.testing.assert_array_equal(half, middle)
        self.assertGreater((sheet != first).mean(), 0.1)
        seconds = self.report(*small, "--fps", 0.2, "-o", "a.mp4")["seconds"]
        probe = [
            "ffprobe",
            "-v",
            "error",
            "-count_packets",
            "-show_entries",
            "stream=nb_read_packets",
            "-of",
            "csv=p=0",
        ]
        self.assertEqual(int(subprocess.check_output([*probe, self.folder / "a.mp4"])), round(0.2 * seconds) + 1)
        body = """for _, name in ipairs { "lines", "path", "skeletons", "viewpoints", "regions" } do
            scene.params.write = name; scene:export(name .. ".csv"); scene:export(name .. ".vtp") end"""
        path = columns(self.scene_report(body)["path"])
        written = np.genfromtxt(self.folder / "path.csv", delimiter=",", names=True)
        np.testing.assert_allclose(
            [written["x"], written["target_y"], written["up_z"]], [path[i][:, i] for i in range(3)], atol=1e-5
        )
        self.assertEqual(
            set(np.genfromtxt(self.folder / "regions.csv", delimiter=",", names=True)["region"]), {1, 2, 3, 4}
        )

    def test_real_files(self):
        for name in "vtk-legacy/kitchen.vtk", "openfoam/legacy/hotRoom_400.vtk", "netcdf/nc4uvt.nc", "piv/B00001.txt":
            report = self.report("tour", self.data_file(name))
            self.check_flight(report)
            self.assertGreater(len(report["regions"]), 0)
            self.assertLess(report["seconds"], 90)
