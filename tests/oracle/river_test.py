"""Stream surfaces against closed forms, the solvers against SciPy, and the rivers' layout."""

import itertools

import grids
import numpy as np
from scipy import linalg, sparse, spatial
from scipy.sparse import csgraph
from support import Case

OBSTACLE = ("@cylinder:64", "--rake=-2,-0.3,-0.7,-2,0.3,0.7", "--duration", 5, "--timelines", 60)


def branches_of(report):
    return {branch["label"]: branch for river in report["rivers"] for branch in river["branches"]}


def column(branch, key):
    return np.array([timeline[key] for timeline in branch["timelines"]])


def gaps(report):
    """Between each two timelines that follow each other, also across forks."""
    branches, found = branches_of(report), []
    for branch in branches.values():
        pairs = [branch["timelines"]]
        if branch["parent"]:
            pairs.append(sorted(branches[branch["parent"]]["timelines"] + branch["timelines"], key=lambda t: t["time"]))
        found += [later["x"] - earlier["x"] for run in pairs for earlier, later in itertools.pairwise(run)]
    return np.array(found)


class Surfaces(Case):
    def surface(self, velocity, opts, more=""):
        body = f"""local field = ed.field {{ dims = {{ 21, 21, 21 }}, bounds = {{ -1, 1, -1, 1, -1, 1 }}, {more}
              velocity = function(x, y, z, t) return {velocity} end }}
            local made = field:stream_surface(given)
            return {{ points = made.points:table(), triangles = made.triangles:table(), branches = made.branches,
              times = made.times:table(), along = made.along:table(), area = made:area(),
                truncated = made.truncated }}"""
        made = self.lua(body, opts)
        return made, np.array(made["points"]), np.array(made["triangles"]) - 1

    def test_a_saddle_keeps_its_invariant_and_splits(self):
        for method in "rk4", "rk45":
            opts = {"curve": [[-0.1, 1, -0.1], [0.1, 1, 0.1]], "duration": 12, "spacing": 0.03, "method": method}
            made, points, triangles = self.surface("x, -y, 0", opts)
            np.testing.assert_allclose(points[:, 2], points[:, 0] * points[:, 1], atol=2e-4)
            self.assertLess(np.linalg.norm(points[triangles] - points[np.roll(triangles, 1, 1)], axis=2).max(), 0.09)
            self.assertEqual([branch["name"] for branch in made["branches"]], ["", "1", "2"])
            self.assertLess(points[:, 0].min(), -0.95)
            self.assertGreater(points[:, 0].max(), 0.95)
            self.assertFalse(made["truncated"])

    def test_a_turn_sweeps_a_cylinder_both_ways_and_euler_drifts(self):
        opts = {"curve": [[0.5, 0, -0.3], [0.5, 0, 0.3]], "duration": 3}
        made, points, _ = self.surface("-y, x, 0", opts)
        np.testing.assert_allclose(np.hypot(*points.T[:2]), 0.5, atol=1e-5)
        np.testing.assert_allclose(np.arctan2(points[:, 1], points[:, 0]), made["times"], atol=1e-4)
        self.assertAlmostEqual(made["area"], 0.6 * 3, delta=2e-3)
        self.assertGreater(np.hypot(*self.surface("-y, x, 0", opts | {"method": "euler"})[1].T[:2]).min(), 0.4999)
        self.assertGreater(np.hypot(*self.surface("-y, x, 0", opts | {"method": "euler"})[1].T[:2]).max(), 0.51)

    def test_a_path_surface_follows_the_time_steps(self):
        opts = {"curve": [[-0.5, 0, -0.3], [-0.5, 0, 0.3]], "duration": 1, "start": 0, "direction": "forward"}
        made, points, _ = self.surface("1, t, 0", opts, "times = { 0, 1, 2 },")
        times = np.array(made["times"])
        np.testing.assert_allclose(points[:, :2], np.c_[times - 0.5, times**2 / 2], atol=1e-5)

    def test_chaos_ends_at_the_budget_with_a_notice(self):
        words = ("river", "@abc:24", "--rake=3,3,3,3,4,4", "--duration", 500, "--max-vertices", 3000)
        self.assertIn("3000 vertices", self.eddyline(*words, "--report", "r.json").stderr)
        (river,) = self.report(*words)["rivers"]
        self.assertTrue(river["truncated"])
        self.assertLess(river["vertices"], 3300)

    def test_a_rake_tears_at_an_obstacle_and_at_a_seam(self):
        report = self.report("river", "@cylinder:96", "--rake=0,0,-1.5,0,0,1.5", "--timelines", 5, "--duration", 0.1)
        self.assertAlmostEqual(column(branches_of(report)["A"], "width")[0] * report["cell"], 1.8, delta=0.25)
        files = [self.data_file(f"netcdf/{name}wnd_mean.nc") for name in "uv"]
        widths = [
            column(
                branches_of(self.report("river", *files, "--rake=-20,30,0,20,40,0", "--timelines", 1, "--west", west))[
                    "A"
                ],
                "width",
            ).max()
            for west in (0, -180)
        ]
        self.assertLess(widths[0], 2 * widths[1])

    def test_view_draws_and_writes_the_rakes_surface(self):
        words = ("view", OBSTACLE[0], "--surface", OBSTACLE[1], "--size", "320x200", "--write", "surface")
        self.eddyline(*words, "-o", "a.png", "-o", "a.csv")
        table = np.genfromtxt(self.folder / "a.csv", delimiter=",", names=True)
        np.testing.assert_allclose(table["x"][table["time"] == 0], -2, atol=1e-5)
        self.assertGreater(table["x"].max(), 3)


class Solvers(Case):
    def test_they_agree_with_scipy(self):
        for seed in range(3):
            random, nodes = np.random.default_rng(seed), 30
            pairs = np.unique(np.sort(np.r_[random.integers(nodes, size=(60, 2)), np.c_[0:29, 1:30]]), axis=0)
            pairs = pairs[pairs[:, 0] != pairs[:, 1]]
            lengths, weights = random.uniform(0.1, 2, (2, len(pairs)))
            counts, start = random.integers(1, 9, (6, 5)), random.normal(size=(nodes, 2))
            given = {"from": pairs[:, 0] + 1, "to": pairs[:, 1] + 1, "lengths": lengths, "weights": weights}
            body = """for key, list in pairs(given) do given[key] = ed.array(list) end
                local graph = { nodes = 30, from = given.from, to = given.to, lengths = given.lengths }
                local merge = require("eddyline.base.value").merge
                local places, stresses = ed.solve.stress_layout(merge(graph, { weights = given.weights,
                  start = given.start }))
                return { ed.solve.least_squares(merge(graph, { weights = given.weights })):table(), places:table(),
                  stresses:table(), ed.solve.distances(merge(graph, { sources = ed.array { 1, 9 } })):table(),
                  ed.solve.divergences(given.counts):table() }"""
            given = {key: rows.tolist() for key, rows in (given | {"counts": counts, "start": start}).items()}
            x, places, stresses, distances, divergences = map(np.array, self.lua(body, given))
            rows = np.eye(nodes)[pairs[:, 1]] - np.eye(nodes)[pairs[:, 0]]
            wanted = linalg.lstsq(rows * np.sqrt(weights)[:, None], lengths * np.sqrt(weights))[0]
            np.testing.assert_allclose(x, wanted - wanted[0], atol=1e-9)
            self.assertAlmostEqual(stresses[-1], weights @ (np.linalg.norm(rows @ places, axis=1) - lengths) ** 2)
            self.assertTrue((np.diff(stresses) <= 1e-12).all() and stresses[-1] < stresses[0] / 3)
            graph = sparse.coo_array((lengths, pairs.T), (nodes, nodes))
            np.testing.assert_allclose(distances, csgraph.dijkstra(graph, False, [0, 8]).min(0), rtol=1e-6)
            wanted = [[spatial.distance.jensenshannon(a, b, 2) ** 2 for b in counts] for a in counts]
            np.testing.assert_allclose(divergences, wanted, atol=1e-5)

    def test_matches_in_order_are_the_cheapest_and_pairs_are_all_within_reach(self):
        random = np.random.default_rng(1)
        costs, values, groups = random.random((4, 6)), random.random(40), random.integers(1, 4, 40)
        body = """local columns = ed.array.range(1, 6, 6)
            local opts = { costs = ed.array(given[1]), rows = ed.array.range(1, 4, 4), columns = columns }
            local free = ed.solve.match(opts)
            opts.levels, opts.stumble = columns, 0.1
            local from, to = ed.solve.pairs_within { values = ed.array(given[2]), groups = ed.array(given[3]),
              reaches = ed.array(40) + 0.1 }
            return { free:table(), ed.solve.match(opts):table(), ed.array.columns(from:min(to),
              from:max(to)):table() }"""
        free, ordered, pairs = self.lua(body, [costs.tolist(), values.tolist(), groups.tolist()])
        self.assertEqual(free, list(costs.argmin(1) + 1))
        ways = itertools.combinations_with_replacement(range(6), 4)
        best = min(ways, key=lambda way: costs[range(4), way].sum() + 0.1 * (np.diff(way) != 1).sum())
        self.assertEqual(ordered, list(np.add(best, 1)))
        near = np.triu((np.abs(values - values[:, None]) <= 0.1) & (groups != groups[:, None]))
        self.assertEqual(sorted(pairs), (np.argwhere(near) + 1).tolist())


class Rivers(Case):
    def test_nothing_is_flipped_at_any_ws_and_stress_never_rises(self):
        body = """local scene, reports = ed.scene { workflow = "river", field = ed.open(given[1]),
              params = given[2] }, {}
            for _, ws in ipairs { 0, 0.02, 0.3, 0.7, 0.99, 1 } do
              scene.params.ws = ws
              reports[#reports + 1] = scene:report()
            end
            return reports"""
        forked = {"rake": [-2, -0.3, -0.7, -2, 0.3, 0.7], "family": 3, "vary": "rotate", "timelines": 50}
        for field, params in [
            ("@cylinder:64", forked),
            ("@cylinder:64", forked | {"similarity": "jsd"}),
            ("@benard:40", {"family": 4, "timelines": 60}),
        ]:
            reports = self.lua(body, [field, params])
            self.assertEqual(set(gaps(reports[0])), {4})
            self.assertGreater(np.ptp(gaps(reports[-1])), 0.5)
            for report in reports:
                self.assertGreater(gaps(report).min(), 0)
                for stresses in report["stress"].values():
                    self.assertLessEqual(np.diff(stresses).max(), 1e-9 * stresses[0])
                self.assertLessEqual(report["energy"]["linear"], report["energy"]["second_round"] * (1 + 1e-6))

    def test_the_horizontal_places_are_those_of_a_dense_solve(self):
        body = """local scene = ed.scene { workflow = "river", field = ed.open "@benard:40",
              params = { family = 3, ws = 0.6, timelines = 50 } }
            local found = scene:get "horizontal"
            local springs = found.springs
            return { found.x:table(), found.energy, ed.array.columns(springs.from, springs.to, springs.lengths,
              springs.weights):table() }"""
        x, energy, springs = map(np.array, self.lua(body))
        ends, roots = springs[:, :2].astype(int) - 1, np.sqrt(springs[:, 3])
        rows = (np.eye(len(x))[ends[:, 1]] - np.eye(len(x))[ends[:, 0]]) * roots[:, None]
        wanted = linalg.lstsq(rows, springs[:, 2] * roots, cond=1e-12)[0]
        np.testing.assert_allclose(x - x[0], wanted - wanted[0], atol=1e-4)
        self.assertAlmostEqual(energy, ((rows @ wanted - springs[:, 2] * roots) ** 2).sum(), delta=1e-6 * energy)

    def test_stacked_surfaces_keep_their_order_and_their_distances(self):
        body = """local field = ed.field { dims = { 21, 21, 21 }, bounds = { 0, 1, 0, 1, 0, 1 },
              velocity = function() return 1, 0, 0 end }
            local scene = ed.scene { workflow = "river", field = field,
              params = { lambda = 0, clearance = false, timelines = 20, duration = 0.4 } }
            local curves = {}
            for i, z in ipairs(given) do curves[i] = { { 0.5, 0.4, z }, { 0.5, 0.6, z } } end
            scene:run("river:curves", { curves = curves })
            return scene:report()"""
        heights = np.array([0.5, 0.1, 0.9, 0.3, 0.8])
        report = self.lua(body, heights.tolist())
        y = np.array([column(branch, "y") for branch in branches_of(report).values()]) * report["cell"]
        self.assertTrue((y.argsort(0) == heights.argsort()[:, None]).all())
        np.testing.assert_allclose(y - y[0], np.broadcast_to((heights - heights[0])[:, None], y.shape), atol=0.01)
        np.testing.assert_allclose(column(branches_of(report)["A"], "width") * report["cell"], 0.2, rtol=1e-4)

    def test_a_large_gap_leaves_no_branches_overlapping(self):
        chaos = ("@abc:24", "--rake=3,3,3,3,4,4", "--duration", 12, "--family", 2, "--timelines", 40)
        for words in OBSTACLE, (*OBSTACLE, "--family", 2, "--vary", "rotate"), (*OBSTACLE, "--no-clearance"), chaos:
            branches = branches_of(self.report("river", *words, "--lambda", 200))
            self.assertGreater(len(branches), 2)
            for a, b in itertools.combinations(branches.values(), 2):
                _, i, j = np.intersect1d(column(a, "x"), column(b, "x"), return_indices=True)
                apart = np.abs(column(a, "y")[i] - column(b, "y")[j])
                self.assertTrue((apart > (column(a, "width")[i] + column(b, "width")[j]) / 2).all())

    def test_a_vortex_that_has_moved_is_aligned_by_divergence(self):
        """A stream twists around its axis at one place, which is further on in the second file."""
        x, y, z = np.moveaxis(grids.lattice(np.linspace(0, 6, 91), *[np.linspace(-1, 1, 31)] * 2), -1, 0)
        for name, eye in ("a.npy", 2), ("b.npy", 3.8):
            spin = 7 * np.exp(-(((x - eye) / 0.4) ** 2))
            np.save(self.folder / name, np.stack([np.ones_like(x), -spin * z, spin * y], -1))
        body = """local function open(name) return ed.open(name, { bounds = { 0, 6, -1, 1, -1, 1 } }) end
            open("b.npy"):save "b.vti"
            return ed.scene { workflow = "river", field = open "a.npy", params = { with = { "b.vti" }, ws = 0.9,
              rake = { 0.1, 0.2, 0, 0.1, 0.5, 0 }, duration = 5.5, timelines = 110,
                similarity = given[1] } }:report()"""

        def miss(similarity):
            a, b = branches_of(self.lua(body, [similarity])).values()
            return np.interp(1.9, column(a, "time"), column(a, "x")) - np.interp(3.7, column(b, "time"), column(b, "x"))

        self.assertLess(abs(miss("jsd")), 4)
        self.assertGreater(abs(miss("mcpd")), 40)

    def test_another_file_is_read_as_the_first(self):
        np.save(self.folder / "a.npy", np.random.default_rng(1).normal(1, 0.2, (12, 12, 2)))
        a, b = self.report("river", "a.npy", "--bounds", "5,6,5,6,0,0", "--with", "a.npy", "--timelines", 20)["rivers"]
        self.assertEqual(*(list(column(river["branches"][0], "width")) for river in (a, b)))

    def test_families_vary_as_they_say(self):
        def curves(vary):
            report = self.report("river", *OBSTACLE, "--family", 3, "--vary", vary, "--timelines", 5)
            ends = np.array([[river["curve"][0], river["curve"][-1]] for river in report["rivers"]])
            return ends, np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / np.hypot(0.6, 1.4)

        ends, lengths = curves("shift")
        np.testing.assert_allclose(np.linalg.norm(ends[0] - ends[2], axis=1), 0.4 * np.hypot(0.6, 1.4), atol=1e-3)
        ends, lengths = curves("rotate")
        np.testing.assert_allclose(np.c_[ends.mean(1), lengths], [[-2, 0, 0, 1]] * 3, atol=1e-3)
        np.testing.assert_allclose(curves("lengthen")[1], [1 / 1.4, 1, 1.4], atol=1e-3)
        ends, _ = curves("endpoint")
        np.testing.assert_allclose(
            np.linalg.norm(ends[:, 1] - [-2, 0.3, 0.7], axis=1), 0.2 * np.hypot(0.6, 1.4), atol=1e-3
        )

    def test_it_writes_vectors_and_surfaces_and_a_scene_brings_highlights_back(self):
        body = """local scene = ed.scene { workflow = "river", field = ed.open "@cylinder:64", size = { 500, 400 },
              params = { rake = { -2, -0.3, -0.7, -2, 0.3, 0.7 }, family = 2, timelines = 40, samples = 1 } }
            scene:run("river:highlight", { river = "B" }); scene:run("river:highlight", { branch = "A1" })
            scene:run("river:highlight", { river = "A", at = { -1, 0, 0.5 } })
            assert(select(2, pcall(scene.run, scene, "river:highlight", { river = "Q" })):find "no river")
            for _, name in ipairs { "a.png", "a.svg", "a.csv" } do scene:export(name) end
            scene:save "a.json"
            return scene:report()"""
        report = self.lua(body)
        self.eddyline("open", "a.json", "-o", "b.png", "--threads", 1)
        self.assertEqual((self.folder / "a.png").read_bytes(), (self.folder / "b.png").read_bytes())
        self.assertNotIn("<image", (self.folder / "a.svg").read_text())
        table = np.genfromtxt(self.folder / "a.csv", delimiter=",", names=True)
        self.assertEqual(
            list(np.bincount(table["river"].astype(int))[1:]), [one["vertices"] for one in report["rivers"]]
        )
        self.assertEqual(len(set(table["branch"])), len(branches_of(report)))

    def test_what_cannot_be_done_is_refused(self):
        for words, phrase in [
            (("--rake=50,0,0,51,0,0",), "outside the box"),
            (("--methods", "rk4,eular"), "euler"),
            (("--family", 20, "--methods", "rk4,euler"), "limit of 26"),
        ]:
            self.assert_refused(["river", "@abc:12", *words, "--report", "-"], phrase)
