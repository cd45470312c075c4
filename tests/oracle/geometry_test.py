"""Sets of points, splines, routes, decimation and the scores of views, against SciPy and literal versions."""

import literal
import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree, distance_matrix
from support import Case


class Geometry(Case):
    def setUp(self):
        super().setUp()
        self.random = np.random.default_rng(7)

    def call(self, name, *arrays):
        body = """local arrays = {}
            for i, rows in ipairs(given.arrays) do arrays[i] = type(rows) == "table" and ed.array(rows) or rows end
            return ed.geometry[given.name](table.unpack(arrays)):table()"""
        return np.array(self.lua(body, {"name": name, "arrays": [np.asarray(a).tolist() for a in arrays]}))

    def test_nearest_spread_and_tree(self):
        points, queries = self.random.random((200, 4)), self.random.random((50, 4))
        np.testing.assert_array_equal(self.call("nearest", points, queries), cKDTree(points).query(queries)[1] + 1)
        taken = points[self.call("spread", points, 0.4) - 1]
        self.assertGreaterEqual(cKDTree(taken).query(taken, 2)[0][:, 1].min(), 0.4)
        self.assertLess(cKDTree(taken).query(points)[0].max(), 0.4)
        edges, gaps = self.call("spanning_tree", points) - 1, distance_matrix(points, points)
        self.assertEqual(sorted(edges[:, 1]), list(range(1, 200)))
        self.assertAlmostEqual(gaps[edges[:, 0], edges[:, 1]].sum(), minimum_spanning_tree(gaps).sum())

    def test_the_spline_is_scipys_with_averaged_knots(self):
        for count in 2, 3, 4, 5, 30:
            points, times, degree = (
                self.random.random((count, 3)),
                np.cumsum(self.random.random(count) ** 3 + 0.01),
                min(3, count - 1),
            )
            inner = [times[j : j + degree].mean() for j in range(1, count - degree)]
            spline = make_interp_spline(
                times, points, degree, [times[0]] * (degree + 1) + inner + [times[-1]] * (degree + 1)
            )
            at = np.concatenate([times, np.linspace(times[0], times[-1], 50)])
            found = self.call("spline", points, times, at)
            np.testing.assert_allclose(found, spline(at), atol=1e-8)
            np.testing.assert_allclose(found[:count], points, atol=1e-9)

    def test_a_route_is_the_cheapest_of_all(self):
        for count in 2, 3, 5, 6:
            costs = self.random.random((2 * count, 2 * count))
            route = self.call("route", costs) - 1
            self.assertEqual(sorted(route // 2), list(range(count)))
            self.assertAlmostEqual(costs[route[:-1], route[1:]].sum(), literal.cheapest_route(costs))

    def test_a_long_route_follows_pieces_that_lie_in_a_row(self):
        ends = (
            self.random.permutation(40)[:, None] * 3 + self.random.permuted(np.tile([0, 2], (40, 1)), axis=1)
        ).astype(float)
        costs = np.abs(ends[:, ::-1].reshape(-1, 1) - ends.reshape(1, -1))
        route = self.call("route", costs) - 1
        self.assertEqual(costs[route[:-1], route[1:]].sum(), 39)

    def test_a_decimated_sphere_is_closed_and_nearly_as_large(self):
        found = self.lua("""
            local field = ed.open "@five_critical_points:30"
            local ball = field:derive("(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2"):isosurface(0.16):decimate(200)
            return { points = ball.points:table(), triangles = ball.triangles:table(), area = ball:area() }""")
        self.assertEqual((len(found["triangles"]), len(found["points"])), (200, 102))
        np.testing.assert_allclose(np.linalg.norm(np.array(found["points"]) - 0.5, axis=1), 0.4, atol=2e-3)
        self.assertAlmostEqual(found["area"] / (4 * np.pi * 0.16), 0.96, delta=0.04)


class Views(Case):
    def score(self, lines, cameras, **more):
        body = """local function array(rows) return rows and ed.array(rows) end
            local scores = ed.lines(given.lines):score_views { positions = array(given.positions),
              ups = array(given.ups),
              targets = array(given.targets), groups = array(given.groups), focus = array(given.focus), aspect = 1 }
            for key, column in pairs(scores) do scores[key] = column:table() end
            return scores"""
        given = dict(zip(("positions", "targets", "ups"), zip(*cameras, strict=True), strict=True))
        return self.lua(body, given | more | {"lines": [np.asarray(line, float).tolist() for line in lines]})

    def test_a_square_tells_two_bits_face_on_and_less_edge_on(self):
        square = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 0]]
        middle, far = [0.5, 0.5, 0], 500
        cameras = [
            [[0.5, 0.5, far], middle, [0, 1, 0]],
            [[far, far, 0], middle, [0, 0, 1]],
            [[0.5, 0.5, 9], [0.5, 0.5, 10], [0, 1, 0]],
        ]
        sides = np.arange(48) // 12
        wanted = [literal.mutual_information(sides, seen) for seen in (sides, np.array([0, 1, 1, 0])[sides], 0 * sides)]
        self.assertEqual(wanted, [2, 1, 0])
        np.testing.assert_allclose(self.score([square], cameras)["focus"], np.array(wanted) * 4 / 2**0.5, rtol=1e-4)

    def test_another_line_is_occlusion_in_front_and_noise_behind_or_beside(self):
        square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 0]]) - [0.5, 0.5, 0]
        camera = [[0, 0, 4], [0, 0, 0], [0, 1, 0]]
        for other, kind in (
            (square * 0.75 + [0, 0, 1], "occlusion"),
            (square * 1.25 - [0, 0, 1], "noise"),
            (square * 0.3 + [0, 0, 1], "noise"),
        ):
            scores = self.score([square, other], [camera], groups=[1, 2], focus=[1])
            ratio = np.ptp(other[:, 0])
            np.testing.assert_allclose(scores[kind], np.array(scores["focus"]) * ratio, rtol=1e-4)
            self.assertEqual(scores["noise" if kind == "occlusion" else "occlusion"], [0])
            self.assertEqual(scores["shown"][0] == 0, kind == "occlusion")
