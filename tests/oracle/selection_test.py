"""`lines`, against a literal removal, and against NumPy's view of the lines that it writes."""

import itertools

import literal
import numpy as np
import vtk
from scipy.spatial import cKDTree
from support import Case
from vtk.util.numpy_support import vtk_to_numpy

SCENE = """
local scene = ed.scene { workflow = "lines", field = ed.open(given.files), params = given.params, size = given.size }
if given.camera then scene:run("camera:set", given.camera) end
"""
INSIDE = {"position": [0.5, -0.4, 0.9], "target": [0, 0, 1], "up": [0, 0, 1], "fov_degrees": 70}


def read_lines(path):
    reader = vtk.vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput()
    points, ends = vtk_to_numpy(data.GetPoints().GetData()), vtk_to_numpy(data.GetLines().GetOffsetsArray())
    return np.split(points, ends[1:-1]), data.GetPointData()


def project(view, points):
    """Pixels, and depths."""
    camera = view["camera"]
    ahead = np.subtract(camera["target"], camera["position"])
    right = np.cross(ahead, camera["up"])
    axes = np.array([right, -np.cross(right, ahead), ahead])
    seen = (points - camera["position"]) @ (axes / np.linalg.norm(axes, axis=1, keepdims=True)).T
    depth = np.full(len(seen), np.linalg.norm(ahead)) if camera.get("parallel") else seen[:, 2]
    focal = view["pane"]["height"] / 2 / np.tan(np.radians(camera["fov_degrees"]) / 2)
    return view["center"] + focal * seen[:, :2] / depth[:, None], depth


def densely(line, times=8):
    steps = np.linspace(0, len(line) - 1, times * len(line))
    return np.stack([np.interp(steps, np.arange(len(line)), column) for column in line.T], 1)


def in_sight(view, points):
    pixels, depth = project(view, points)
    return pixels[
        (depth > 1e-2) & (pixels > 0).all(1) & (pixels < [view["pane"]["width"], view["pane"]["height"]]).all(1)
    ]


class Selection(Case):
    def look(self, files, camera=None, **params):
        body = """
            scene:export "chosen.vtp"
            local report, p, field = scene:report(), scene.params, scene.field
            local slowest = math.max(p.min_speed, 1e-8) * field:info().max_speed
            local function flowing(count, seed)
              local points = field:random_points { count = count, seed = seed, min_speed = slowest }
              return points:gather(field:sample(points):norm():gt(slowest):find())
            end
            local random = field:trace { seeds = flowing(2000, 77):rows(1, report.kept + report.added), step = p.step,
              min_speed = slowest, max_length = p.length * ed.vec.length(ed.vec.sides(scene:get("picture").bounds)) }
            random:save "random.vtp"
            return { report = report, view = scene:view(), flow = flowing(8000, 78):table() }"""
        found = self.lua(SCENE + body, {"files": files, "camera": camera, "params": params or None})
        chosen, self.arrays = read_lines(self.folder / "chosen.vtp")
        return (
            found["report"],
            found["view"],
            np.array(found["flow"]),
            chosen,
            read_lines(self.folder / "random.vtp")[0],
        )

    def overlap(self, view, lines):
        prints = [np.unique((in_sight(view, densely(line)) // 3) @ [1, 1000]).astype(int) for line in lines]
        counts = np.bincount(np.concatenate(prints))
        return np.mean([counts[cells].mean() for cells in prints if len(cells)])

    def check(self, files, camera=None):
        report, view, flow, chosen, random = self.look(files, camera)
        self.assertEqual([report[key] for key in ("pool", "kept", "empty_tiles")], [2048, report["params"]["keep"], 0])
        self.assertEqual(len(chosen), report["kept"] + report["added"])
        # Each tile into which a point of the flow falls has a line within a tube's radius of it.
        tile = np.array([64, 40])
        pixels = np.concatenate([in_sight(view, densely(line, 30 if camera else 8)) for line in chosen])
        reach = 5 if camera else 3
        covered = {
            tuple(t)
            for d in itertools.product((-reach, reach), repeat=2)
            for t in np.unique((pixels + d) // tile, axis=0)
        }
        rect = view["rect"]
        shown = in_sight(view, flow)
        shown = shown[(np.abs((shown % tile) - tile / 2) < tile / 2 - 4).all(1)]  # a cell's centre decides at the edges
        self.assertGreater(rect["width"], 100)
        self.assertEqual({tuple(t) for t in shown // tile} - covered, set())
        self.assertLess(report["mean_overlap"], report["random_overlap"])
        if not camera:
            self.assertLess(self.overlap(view, chosen), self.overlap(view, random))

    def test_no_tile_is_empty_and_overlap_is_below_random_on_the_built_ins(self):
        for name in [
            "tornado",
            "abc",
            "five_critical_points",
            "two_swirls",
            "benard",
            "cylinder",
            "magnet",
            "double_gyre",
        ]:
            with self.subTest(name):
                self.check(["@" + name])

    def test_and_on_real_files(self):
        for names in ["vtk-legacy/kitchen.vtk"], ["plot3d/combxyz.bin", "plot3d/combq.bin"], ["vtk-legacy/carotid.vtk"]:
            paths = [str(self.data_file(name)) for name in names]
            with self.subTest(names[0]):
                self.check(paths)

    def test_and_from_inside(self):
        self.check(["@tornado"], INSIDE)

    def test_without_addition_the_empty_tiles_are_counted(self):
        report, view, flow, chosen, _ = self.look(["@abc:24"], fill=False, keep=10, pool=200)
        tiles = [{tuple(t) for t in in_sight(view, points) // [64, 40]} for points in (flow, np.concatenate(chosen))]
        self.assertEqual(report["added"], 0)
        # Random points miss some of the slivers along the silhouette.
        self.assertAlmostEqual(report["empty_tiles"], len(tiles[0] - tiles[1]) + 5, delta=12)
        self.assertGreater(report["empty_tiles"], 40)

    def test_the_tornados_core_shows_where_random_lines_hide_it(self):
        _, view, _, chosen, random = self.look(["@tornado"])
        axis = np.array(self.lua('return ed.open("@tornado"):vortex_cores():values("position"):table()'))
        axis = axis[(axis[:, 2] > 0.1) & (axis[:, 2] < 1.9)]
        near_axis, (targets, _) = cKDTree(axis), project(view, densely(axis, 1))

        def share_seen(lines):
            """Of the places on the axis, those where the nearest tube is one of the core's."""
            points = np.concatenate([densely(line, 4) for line in lines])
            pixels, depth = project(view, points)
            in_core = near_axis.query(points)[0] < 0.16
            over = cKDTree(pixels).query_ball_point(targets, 2)
            return np.mean([bool(rows) and in_core[rows[np.argmin(depth[rows])]] for rows in over])

        self.assertGreater(share_seen(chosen), 0.35)
        self.assertGreater(share_seen(chosen), 3 * share_seen(random))

    def test_the_removal_order_is_that_of_scoring_every_line_again(self):
        body = """
            local footprints = scene:get "footprints"
            return { cells = footprints.cells:table(), sizes = footprints.sizes:table(),
              worth = scene:get("worth"):table(), weights = scene:get("screen").weights:table(),
              removed = scene:get("removal").removed:table() }"""
        for name, camera, more in (
            ("@tornado:32", None, {}),
            ("@tornado:32", INSIDE, {"cell": 3}),
            ("@magnet:60", None, {}),
        ):
            params = {"pool": 250, "keep": 3, "steadiness": 0, "importance": "linear_entropy + angular_entropy"} | more
            found = self.lua(SCENE + body, {"files": [name], "camera": camera, "params": params, "size": [500, 400]})
            wanted = literal.removal_order(found["cells"], found["sizes"], found["worth"], found["weights"], 247)
            self.assertEqual(found["removed"], wanted)

    def test_the_file_tells_added_lines_from_kept_ones_and_gives_their_importance(self):
        report, _, _, chosen, _ = self.look(["@abc:24"], importance="length", pool=300, keep=20)
        firsts = np.cumsum([0] + [len(line) for line in chosen[:-1]])
        added, importance = (vtk_to_numpy(self.arrays.GetArray(name))[firsts] for name in ("added", "importance"))
        self.assertEqual(added.tolist(), [0] * 20 + [1] * report["added"])
        lengths = [np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in chosen]
        np.testing.assert_allclose(importance, lengths, rtol=1e-3, atol=1e-5)

    def test_a_saved_scene_gives_the_same_lines_on_any_number_of_threads(self):
        self.lua(SCENE + 'scene:export "a.vtp"; scene:save "a.json"', {"files": ["@tornado:24"], "camera": INSIDE})
        self.eddyline("open", "a.json", "--threads", 1, "--size", "2560x1600", "-o", "b.vtp")
        self.assertEqual((self.folder / "a.vtp").read_bytes(), (self.folder / "b.vtp").read_bytes())

    def test_bad_parameters_are_refused_with_their_cause(self):
        self.assert_refused(["lines", "@abc", "--importance", "lenght", "--report", "-"], '"lenght"', "length")
        self.assert_refused(["lines", "@abc", "--importance", "mean(length)", "--report", "-"], "along a line")
        self.assert_refused(["lines", "@abc", "--pool", 50001, "--report", "-"], "50000", status=2)
        self.assert_refused(["lines", "@abc", "--pane", "slice", "--report", "-"], "random", status=2)
