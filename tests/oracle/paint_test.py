"""`paint`: its graph and projection against SciPy, and what it finds in planted fields."""

import grids
import netCDF4
import numpy as np
import writers
from PIL import Image
from scipy import ndimage, sparse, spatial
from scipy.sparse import csgraph, linalg
from support import Case

SCENE = 'local scene = ed.scene { workflow = "paint", field = ed.open(given.field), params = given.params }\n'
CORNERS = [[0.05, 0.05], [0.95, 0.95], [0.05, 0.95], [0.95, 0.05]]
CONTROLS = 'for _, control in ipairs(given.controls) do scene:run("paint:add-control", control) end\n'


def at_corners(names):
    return [{"template": name, "uv": uv} for name, uv in zip(names, CORNERS, strict=False)]


def planted(seed, size=200, noise=0.08):
    """A stream with vortices of both senses, sources and sinks, each a little different; and their centres by kind."""
    random, points = np.random.default_rng(seed), grids.lattice(np.arange(size), np.arange(size), [0])[0, ..., :2]
    places = grids.lattice(*[np.arange(20, size, 40)] * 2, [0]).reshape(-1, 3)[:, :2] + random.integers(-6, 7, (25, 2))
    places = places.astype(int)
    velocity, kinds = random.normal(0, noise, points.shape) + (0.3, 0.1), random.permutation(25) % 3
    for place, kind in zip(places, kinds, strict=True):
        away = (points - place) / random.uniform(4, 6)
        pattern = [away[..., ::-1] * (-1, 1) * random.choice([-1, 1]), away, -away][kind]
        velocity += pattern * random.uniform(1.4, 2.4) * np.exp(-(away**2).sum(-1, keepdims=True) / 2)
    return velocity, [places[kinds == kind] for kind in range(3)], spatial.KDTree(places).query(points)[0]


def centre_of_swirl(u, v, reach):
    """Graftieaux's centre, which bad vectors in a core do not move; as a flat index."""
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    heading, outward = np.nan_to_num(np.exp(1j * np.arctan2(v, u))), np.exp(1j * np.arctan2(y, x))
    swirl = ndimage.correlate(heading.imag, outward.real) - ndimage.correlate(heading.real, outward.imag)
    return np.abs(swirl).argmax()


def layered(path, level, attributes, shelf):
    """A slow stream on 12 levels, with a vortex in the middle ones only. On a shelf, most of the last two is land."""
    x, y, z = np.moveaxis(grids.lattice(np.arange(48.0), np.arange(32.0), np.arange(12.0)), -1, 0)
    spin = np.exp(-((x - 24) ** 2 + (y - 22) ** 2) / 30 - (z - 5.5) ** 2 / 6)
    land = np.where(shelf & (z > 9) & (x > 8), np.nan, 0)
    variables = {name: (name, 20 * np.arange(float(size)), {"units": "km"}) for name, size in (("x", 48), ("y", 32))}
    variables[level] = level, 80 * np.arange(1.0, 13), attributes
    for name, values in ("u", 0.05 + (22 - y) * spin), ("v", (x - 24) * spin):
        variables[name] = f"{level} y x", values + land
    return writers.netcdf(path, variables)


class Projection(Case):
    def test_the_graph_and_the_full_projection_are_scipys(self):
        velocity = ndimage.gaussian_filter(np.random.default_rng(2).normal(size=(26, 26, 2)), (2, 2, 0))
        velocity[:, 17:] += 3  # so that the nearest neighbours alone leave pieces
        velocity[:, 13:21] = np.nan
        np.save(self.folder / "a.npy", velocity)
        body = """local graph = scene:get "graph"
            return { scene:get("representatives").points:table(), ed.array.columns(graph.from, graph.to):table(),
              scene:get("basis").sides:table(), scene:get("cloud"):table() }"""
        given = {
            "field": "a.npy",
            "params": {"representatives": 0},
            "controls": at_corners(["source", "sink", "laminar"]),
        }
        points, edges, sides, cloud = map(np.array, self.lua(SCENE + CONTROLS + body, given))
        self.assertEqual(len(points), 26 * 18)
        nearest = spatial.KDTree(points).query(points, 14)[1]
        wanted = {frozenset((i, j)) for i, row in enumerate(nearest) for j in row[1:]}

        def matrix(pairs):
            return sparse.coo_array(
                (np.ones(len(pairs)), np.array([list(pair) for pair in pairs]).T), (len(points),) * 2
            )

        joins = 0
        while (pieces := csgraph.connected_components(matrix(wanted), False))[0] > 1:
            apart = spatial.distance.cdist(points, points) + 99 * (pieces[1] == pieces[1][:, None])
            wanted, joins = wanted | {frozenset(np.unravel_index(apart.argmin(), apart.shape))}, joins + 1
        self.assertGreater(joins, 0)
        self.assertEqual({frozenset(edge - 1) for edge in edges}, wanted)
        # With the control points as nodes under the paper's penalty.
        weights = sparse.bmat([[matrix(wanted) + matrix(wanted).T, sides], [sides.T, None]])
        penalty = np.r_[np.zeros(len(points)), [1e8] * 3]
        system = sparse.csc_matrix(csgraph.laplacian(weights) + sparse.diags(penalty))
        solved = linalg.spsolve(system, penalty[:, None] * np.r_[np.zeros((len(points), 2)), CORNERS[:3]])
        np.testing.assert_allclose(cloud, solved[:-3], atol=1e-4)

    def test_an_update_and_a_downdate_restore_the_solution(self):
        body = """local before = scene:get "cloud"
            scene:run("paint:add-control", { at = { 0.3, 0.5 }, uv = { 0.5, 1 } })
            local with, added = scene:get "cloud", scene:get("basis").changes
            scene:save "a.json"
            local fresh = ed.open_scene "a.json"
            scene:run("paint:remove-control", { control = 4 })
            local function gap(a, b) return (a - b):abs():summary().max end
            return { gap(before, scene:get "cloud"), gap(with, fresh:get "cloud"), gap(before, with), added,
              scene:get("basis").changes, fresh:get("basis").changes }"""
        given = {"field": "@magnet:70", "controls": at_corners(["source", "sink", "laminar"])}
        restored, same, moved, added, removed, anew = self.lua(SCENE + CONTROLS + body, given)
        self.assertLess(max(restored, same), 4e-5)
        self.assertGreater(moved, 0.2)
        self.assertTrue(added == removed > 0 and anew == -1)

    def test_the_cloud_spreads(self):
        body = """local spreads = {}
            for i, controls in ipairs(given.sets) do
              for _, control in ipairs(controls) do scene:run("paint:add-control", control) end
              spreads[i] = scene:report().spread
              for _ = 1, 4 do scene:undo() end
            end
            return spreads"""
        sets = [
            "stationary laminar divergent convergent",
            "source sink vortex laminar",
            "source sink stationary laminar",
            "laminar vortex source sink",
        ]
        spreads = self.lua(SCENE + body, {"field": "@magnet", "sets": [at_corners(names.split()) for names in sets]})
        self.assertGreater(np.min(spreads), 0.4)

    def test_attributes_of_linear_flows(self):
        body = """local field = ed.field { dims = { 21, 21 }, bounds = { -1, 1, -1, 1 },
              velocity = function(x, y) return 3 + 0.5 * x - 2 * y, 4 + 2 * x + 0.5 * y end }
            local scene = ed.scene { workflow = "paint", field = field,
              params = { attributes = "x, y, speed, flux, lambda2, max(vorticity, 0)" } }
            return { scene:get("learned").values:get(221) }"""
        np.testing.assert_allclose(self.lua(body), [0.6, 0.8, 5, 1, 0.25 - 4, 4], rtol=1e-5)


class Painting(Case):
    def test_planted_features_are_found_from_one_example_each(self):
        body = """for class = 1, 3 do scene:run("paint:stroke", { points = { given.controls[class].uv },
              radius = 0.25, class = class }) end
            scene:export "classes.npy"
            return scene:report()"""
        for seed in range(4):
            velocity, centres, away = planted(seed, noise=0.05 * (1 + seed))
            np.save(self.folder / "a.npy", velocity)
            examples = [own[0] for own in centres] + [
                np.unravel_index(away[9:-9, 9:-9].argmax(), (182, 182))[::-1] + np.array(9)
            ]
            controls = [
                {"at": at.tolist(), "uv": np.clip(uv, 0.1, 0.9).tolist()}
                for at, uv in zip(examples, CORNERS, strict=True)
            ]
            report = self.lua(SCENE + CONTROLS + body, {"field": "a.npy", "controls": controls})
            classes = np.load(self.folder / "classes.npy")
            self.assertEqual(classes.shape, (1, 200, 200))
            right = np.concatenate([classes[0, own[:, 1], own[:, 0]] == kind for kind, own in enumerate(centres, 1)])
            self.assertGreaterEqual(right.mean(), 0.9)
            self.assertLess((classes[0][away > 16] > 0).mean(), 0.05)
            self.assertEqual(
                [own["samples"] for own in report["classes"]], [(classes == kind).sum() for kind in (1, 2, 3)]
            )

    def test_the_command_line_tells_them_apart_past_masked_and_constant_areas(self):
        velocity, centres, _ = planted(7)
        velocity[-5:], velocity[:, :4] = (0.3, 0.1), np.nan
        np.save(self.folder / "a.npy", velocity)
        np.save(self.folder / "b.npy", velocity[::-1] * (1, -1))
        report = self.report("paint", "a.npy", "-o", "classes.npy")
        classes = np.load(self.folder / "classes.npy")[0]
        self.assertEqual([own["name"] for own in report["classes"]], ["vortex", "source", "sink", "plain flow"])
        self.assertEqual((report["samples"], classes[:, :4].max()), (np.isfinite(velocity[..., 0]).sum(), 0))
        for kind, own in enumerate(centres, 1):
            self.assertGreater((classes[own[:, 1], own[:, 0]] == kind).mean(), 0.85)
        self.eddyline("paint", "a.npy", "--apply", "b.npy", "-o", "classes.npy")
        self.assertGreater((np.load(self.folder / "classes.npy")[0, ::-1] == classes).mean(), 0.999)

    def test_the_command_line_finds_vortices_that_are_unlike_the_template(self):
        body = """local scene = ed.scene { workflow = "paint", field = ed.open(given.field) }
            scene.workflow.opening(scene)
            local nodes = ed.geometry.nearest(scene.field:nodes(), ed.array(given.cores))
            return scene:get("labels"):gather(nodes):table()"""
        swirls = [[x, y + 0.07 * np.sin(phase), 0] for x, y, phase in ((-0.44, -0.08, 0.5), (0.44, 0.08, 1.1))]
        spirals = [[0.22, 0.45, 0.27], [0.78, 0.7, 0.78]]
        for field, cores in ("@two_swirls", swirls), ("@five_critical_points", spirals):
            self.assertEqual(self.lua(body, {"field": field, "cores": cores}), [1, 1])

    def test_the_command_line_finds_a_few_strong_eddies_among_many_weak_ones(self):
        for seed in range(3):
            random, points = np.random.default_rng(seed), grids.lattice(*[np.arange(240)] * 2, [0])[0, ..., :2]
            places = random.permutation(points[15::30, 15::30].reshape(-1, 2)).astype(int)
            velocity = ndimage.gaussian_filter(random.normal(0, 2, points.shape), (4, 4, 0))
            for number, place in enumerate(places):
                away = (points - place) / 5
                spin = random.choice([-1, 1]) * random.uniform(0.8, 1.2) * (4 if number < 8 else 1)
                velocity += away[..., ::-1] * (-spin, spin) * np.exp(-(away**2).sum(-1, keepdims=True) / 2)
            np.save(self.folder / "a.npy", velocity)
            self.eddyline("paint", "a.npy", "-o", "classes.npy")
            classes = np.load(self.folder / "classes.npy")[0]
            self.assertEqual(classes[places[:8, 1], places[:8, 0]].tolist(), [1] * 8)
            self.assertLess((classes[spatial.KDTree(places).query(points)[0] > 10] == 1).mean(), 0.05)

    def test_the_slice_of_an_ocean_or_an_atmosphere_hides_no_class(self):
        def violet(*words):
            self.eddyline("paint", *words, "--show", "field", "--no-legend", "--size", "480x320", "-o", "a.png")
            red, green, blue = np.array(Image.open(self.folder / "a.png").convert("RGB"), int).transpose(2, 0, 1)
            return ((blue > green + 45) & (red > green + 10)).sum()

        for kind in ("depth", {"units": "m", "positive": "down"}, True), ("pressure", {"units": "hPa"}, False):
            path = layered(self.folder / "a.nc", *kind)
            self.assertGreater(violet(path), 0.8 * violet(path, "--slice-axis", "none") + 10, kind[0])

    def test_the_classes_do_not_depend_on_the_units(self):
        def classes(speed, length):
            np.save(self.folder / "a.npy", planted(7)[0] * speed)
            self.eddyline("paint", "a.npy", "--bounds", f"0,{length},0,{length},0,0", "-o", "classes.npy")
            return np.load(self.folder / "classes.npy")

        usual = classes(1, 200)
        for units in (1e-9, 3e8), (1e-6, 1e-4), (1e5, 1e21), (1e3, 1e-3):  # a mantle, a cell, a galaxy, a nozzle
            self.assertLess((classes(*units) != usual).sum(), 0.02 * (usual < 4).sum(), units)

    def test_fields_with_nothing_in_them(self):
        for fill in 0.0, 1.0:
            np.save(self.folder / "a.npy", np.full((2, 2, 2, 3), fill))
            self.assertEqual(self.report("paint", "a.npy", "-o", "a.png", "--size", "300x200")["spread"], [0, 0])
        np.save(self.folder / "a.npy", np.full((5, 5, 2), np.nan))
        self.assertIn("nothing to paint", self.eddyline("paint", "a.npy", "--report", "-", status=1).stderr)

    def test_a_painting_follows_a_moving_vortex_in_3d(self):
        body = """local field = ed.field { dims = { 30, 20, 8 }, bounds = { 0, 3, 0, 2, 0, 1 }, times = { 0, 1 },
              velocity = function(x, y, z, t)
                local spin = 5 * math.exp(-((x - 1 - t) ^ 2 + (y - 1) ^ 2) / 0.1)
                return 0.1 * y + spin * (1 - y), spin * (x - 1 - t), 0.1 * z
              end }
            local scene = ed.scene { workflow = "paint", field = field, params = { seed_class = 1, count = 5,
              samples = 1 }, size = { 400, 300 } }
            scene:run("paint:add-control", { at = { 1, 1, 0.5 }, uv = { 1, 1 } })
            scene:run("paint:add-control", { at = { 2.8, 0.2, 0.5 }, uv = { 0, 0 } })
            scene:run("paint:stroke", { points = { { 1, 1 } }, radius = 0.3 })
            local found = {}
            for time = 0, 1 do
              scene.params.time = time
              found[time + 1] = { scene:get("surfaces")[1].points:column(1):summary().mean,
                scene:get("lines"):seed(1)[1] }
            end
            scene:run("paint:highlight", { at = { 2, 1, 0.5 } }); scene:export "a.png"
            scene:run("paint:stroke", { points = { { 1, 0.5 }, { 1, 1 } }, radius = 0.5, class = 0 })
            return { found, scene:get("labels"):summary().max }"""
        found, erased = self.lua(body)
        np.testing.assert_allclose(found, [[1, 1], [2, 2]], atol=0.3)
        self.assertEqual(erased, 0)

    def test_equal_poles_come_out_equal_and_other_attributes_are_split_at_their_ends(self):
        source, sink, _ = (own["samples"] for own in self.report("paint", "@magnet:101")["classes"])
        self.assertAlmostEqual(source / sink, 1, delta=0.25)
        high, low = self.report("paint", "@benard:24", "--attributes", "temperature")["classes"]
        self.assertEqual((high["name"], low["name"]), ("high temperature", "low temperature"))
        self.assertGreater(high["attributes"]["temperature"]["min"], 0.5)
        self.assertLess(low["attributes"]["temperature"]["max"], 0.5)

    def test_shear_along_a_wall_is_no_flux(self):
        body = """local field = ed.field { dims = { 21, 21 }, bounds = { 0, 1, 0, 1 },
              velocity = function(x, y) return x * x, -2 * x * y end }
            local scene = ed.scene { workflow = "paint", field = field, params = { attributes = "flux" } }
            return scene:get("learned").values:abs():summary().max"""
        self.assertLess(self.lua(body), 0.02)

    def test_the_cavitys_vortex_and_the_arctics_eddies_are_picked_out(self):
        self.eddyline("paint", self.data_file("vtk-xml/cavity_re1000.vtu"), "-o", "a.npy")
        classes = np.load(self.folder / "a.npy")[0]
        self.assertEqual(classes[int(0.565 * len(classes)), int(0.531 * len(classes))], 1)  # by Ghia, Ghia and Shin
        ocean = self.data_file("netcdf/Arctic20_1to5Feb_2016.nc"), "--crop=-9999,9999,-9999,9999,0,0"
        self.eddyline("paint", *ocean, "-o", "a.npy")
        self.eddyline("convert", *ocean, "--derive", "q", "-o", "q.npy")
        eddies, q = np.load(self.folder / "a.npy")[0] == 1, np.load(self.folder / "q.npy").squeeze()
        self.assertGreater(ndimage.label(eddies)[1], 3)
        self.assertGreater(np.nanmean(q[eddies]), 0)

    def test_the_arctics_largest_deep_eddy_is_a_vortex_with_no_options(self):
        path = self.data_file("netcdf/Arctic20_1to5Feb_2016.nc")
        with netCDF4.Dataset(path) as file:
            u, v = (file[name][0, list(file["depth"]).index(1000)].filled(np.nan) for name in "uv")
        self.eddyline("paint", path, "-o", "a.npy")
        classes = np.load(self.folder / "a.npy")
        self.assertEqual(classes[len(classes) // 3].flat[centre_of_swirl(u, v, 4)], 1)
        self.assertLess((classes == 1).sum(), 0.08 * (classes > 0).sum())

    def test_the_piv_vortex_is_picked_out(self):
        path = self.data_file("piv/PIVchallengeCaseAvelField.txt")
        self.eddyline("paint", path, "-o", "classes.npy")
        self.eddyline("convert", path, "-o", "v.npy")
        classes, flow = np.load(self.folder / "classes.npy")[0], np.nan_to_num(np.load(self.folder / "v.npy"))
        self.assertEqual(classes.flat[centre_of_swirl(flow[..., 0], flow[..., 1], 12)], 1)
        self.assertLess((classes == 1).mean(), 0.06)
