"""Critical points, separatrices, tracks, vortex cores and the measures of lines, against closed forms and VTK."""

import itertools
from functools import cache

import grids
import numpy as np
import vtk
from analysing import EVEN, UNEVEN, Analysing
from scipy import interpolate, optimize, spatial

COARSE = np.linspace(-1, 1, 9)
PLANE = COARSE, COARSE, [0]


def block(real, imaginary, third):
    return np.array([[real, -imaginary, 0], [imaginary, real, 0], [0, 0, third]])


TYPES = {
    "sink": np.diag([-1, -2, -3]),
    "source": np.diag([1, 1, 1]),
    "center": block(0, 1, -1),
    "attracting_spiral": block(-1, 2, -0.5),
    "repelling_spiral": block(0.01, 2, 3),
    "attracting_saddle": np.diag([-1, -2, 3]),
    "repelling_saddle": np.diag([1, 2, -0.1]),
    "attracting_spiral_saddle": block(-1, 2, 1),
    "repelling_spiral_saddle": block(1, 2, -1),
}


def linear(matrix, center=(0, 0, 0)):
    return lambda x, y, z: np.einsum("ij,j...->i...", matrix, [x - center[0], y - center[1], z - center[2]])


class Points(Analysing):
    def points(self, flow, axes=PLANE, **opts):
        return self.analyse(flow, axes, "return field:critical_points(given.opts)", opts=opts or None)

    def test_all_nine_types_on_planted_linear_fields(self):
        random = np.random.default_rng(1)
        for (name, matrix), axes in itertools.product(TYPES.items(), ([COARSE] * 3, (UNEVEN, COARSE, UNEVEN))):
            shear, center = np.eye(3) + random.uniform(-0.4, 0.4, (3, 3)), random.uniform(-0.7, 0.7, 3)
            planted = shear @ matrix @ np.linalg.inv(shear)
            (point,) = self.points(linear(planted, center), axes)
            self.assertEqual(point["type"], name)
            self.assert_values(point["position"], center)
            self.assert_values(point["jacobian"], planted)
            np.testing.assert_allclose(
                np.array(point["eigenvalues"]) @ [1, 1j], np.sort(np.linalg.eigvals(matrix)), atol=1e-4
            )

    def test_the_types_in_each_plane(self):
        for name, flat in itertools.product(
            ["sink", "source", "center", "attracting_spiral", "repelling_spiral", "saddle"], range(3)
        ):
            matrix = np.roll(TYPES.get(name, np.diag([1, -2, 0])), flat + 1, (0, 1))
            (point,) = self.points(
                linear(matrix, 0.1 * (np.arange(3) != flat)), [[0] if a == flat else COARSE for a in range(3)]
            )
            self.assertEqual((point["type"], len(point["eigenvalues"])), (name, 2))

    def test_one_saddle_wherever_it_lies_in_the_grid(self):
        script = """local found = {}
            for i, at in ipairs(given) do
              found[i] = ed.field { dims = { 9, 9, at[3] and 9 or 1 }, bounds = { -1, 1, -1, 1, -1, 1 },
                velocity = function(x, y, z) return x - at[1], at[2] - y, at[3] and z - at[3] end }:critical_points()
            end
            return found"""
        places = [0.25, 0.25 + 1e-12, 0.25 - 1e-12, 1e-7, 0.3, -1, 1]
        cases = [*itertools.product(places, repeat=2), *itertools.product(places, repeat=3)]
        for at, found in zip(cases, self.lua(script, cases), strict=True):
            self.assertEqual([point["type"] for point in found], ["saddle" if len(at) == 2 else "repelling_saddle"], at)
            self.assert_values(found[0]["position"][: len(at)], at, 1e-7)

    def test_two_zeros_in_one_cell_and_a_double_one(self):
        for axes in ([0, 1], [0, 1], [0]), ([0, 1],) * 3:
            for gap in 0.25, 2**-7:
                found = self.points(lambda x, y, z, g=gap: (x * y - 0.25 + g * g, x + y - 1, z - 0.5), axes)
                self.assert_values([point["position"][0] for point in found], [0.5 + gap, 0.5 - gap])
            (point,) = self.points(lambda x, y, z: (x * y - 0.25, x + y - 1, z - 0.5), axes)
            self.assertEqual(point["type"], "degenerate")
        self.assertEqual(
            [point["type"] for point in self.points(lambda x, y, z: (x * x + y * y, 0, 0))], ["degenerate"]
        )

    def test_walls_still_areas_and_curves_of_zeros_give_none(self):
        def cavity(x, y, z):
            inside = (abs(x) < 1) & (abs(y) < 1) & (abs(z) < 1) & ((x < 0.4) | (y < 0.4))
            return -(y + 0.1) * inside, (x + 0.1) * inside, (0.1 - z) * inside

        for axes in PLANE, [COARSE] * 3:
            self.assertEqual([point["type"] for point in self.points(cavity, axes)], ["center"])
            for flow in (
                lambda x, y, z: (0, 0, 0),
                lambda x, y, z: (y - 0.1, 0, 0),
                lambda x, y, z: (x + 0.7 * y, 2 * x + 1.4 * y, z),
            ):
                self.assertEqual(self.points(flow, axes), [])
        for axis in [0, 0, 1], [1, 1, 1], [0.3, 0.5, 0.81]:
            for center in [0, 0, 0], [0.03, 0.11, 0]:
                self.assertEqual(self.points(linear(np.cross(axis, np.eye(3)), center), [COARSE] * 3), [])

    def test_rounding_does_not_push_the_double_gyres_saddles_off_its_walls(self):
        for time in 0, 3:
            found = self.lua("return ed.open'@double_gyre':critical_points { time = given, tolerance = 0.01 }", time)
            self.assertEqual([point["type"] for point in found], ["saddle"] * 3 + ["center"] * 2 + ["saddle"] * 3)

    def test_masks_hide_only_what_is_in_their_cells(self):
        for masked, count in (0.25, 0), (0.5, 1), (-0.25, 1):
            self.assertEqual(
                len(self.points(lambda x, y, z, m=masked: (np.where(x == m, np.nan, x - 0.1), y, 0))), count
            )

    def test_in_noise_every_zero_that_a_root_finder_reaches(self):
        for axes in PLANE, [COARSE[::2]] * 3:
            rank = 2 + (len(axes[2]) > 1)

            def flow(x, y, z):
                return np.random.default_rng(3).normal(size=(3, *x.shape))

            values = self.velocity(flow, axes).astype(float).transpose(2, 1, 0, 3)[..., :rank]
            field = interpolate.RegularGridInterpolator(
                axes[:rank], values if rank == 3 else values[:, :, 0], bounds_error=False, fill_value=None
            )
            ours = np.array([point["position"][:rank] for point in self.points(flow, axes)])
            self.assert_values(field(ours), 0, 1e-7)
            self.assertGreater(spatial.distance.pdist(ours).min(), 1e-3)
            roots = [
                optimize.root(lambda p, f=field: f(p)[0], start)
                for start in np.random.default_rng(1).uniform(-1, 1, (150, rank))
            ]
            theirs = [root.x for root in roots if abs(root.fun).max() < 1e-9 and abs(root.x).max() < 1]
            self.assertGreater(len(theirs), 30)
            self.assertLess(spatial.KDTree(ours).query(theirs)[0].max(), 1e-5)

    def test_they_are_vtks(self):
        def flow(x, y, z):
            return np.sin(4 * x + 0.3) + 0.2 * y, np.sin(3 * y + 0.2) + 0.3 * z, np.cos(2 * z) - 0.1 * x

        grid = grids.with_vectors(grids.image((21,) * 3, (-1,) * 3, (0.1,) * 3), lambda p: np.stack(flow(*p.T), -1))
        topology = vtk.vtkVectorFieldTopology()
        topology.SetMaxNumSteps(1)
        theirs = grids.nodes_of(grids.run(topology, grid))
        ours = [point["position"] for point in self.points(flow, [EVEN] * 3)]
        self.assertEqual(len(ours), len(theirs))
        self.assertLess(spatial.KDTree(ours).query(theirs)[0].max(), 1e-4)

    def test_scale_tells_a_feature_from_noise(self):
        def flow(x, y, z):
            return np.array([x - 0.1, 0.2 - y, z]) + 0.25 * np.random.default_rng(1).normal(size=(3, *x.shape))

        for axes in (np.linspace(-1, 1, 61),) * 2 + ([0],), (EVEN, EVEN, UNEVEN):
            every = self.points(flow, axes)
            self.assertGreater(len(every), 5)
            self.assertNotIn("scale", every[0])
            (kept,) = self.points(flow, axes, min_scale=2.5)
            self.assert_values(kept["position"], [0.1, 0.2, 0], 0.35)

    def test_a_pair_lasts_until_smoothing_closes_it(self):
        # Smoothing by s makes x^2 into x^2 + s^2, so the zeros at +-a last until s = a.
        for cells in 4, 12:
            found = self.points(
                lambda x, y, z, a=cells: (x * x - a * a, y, 0), (np.arange(-80, 81), COARSE, [0]), scale=True
            )
            self.assertTrue(all(0.75 * cells < point["scale"] <= cells for point in found) and len(found) == 2, found)

    def test_separatrices_keep_to_the_eigenvectors(self):
        body = """local lines, origins = field:separatrices { fan = 5 }
            for i, origin in ipairs(origins) do origin.points = lines:points(i) end
            return origins"""
        shear = np.array([[1, 0.3, 0], [-0.2, 1, 0], [0.1, 0.4, 1]])
        for matrix, axes, leaving in (
            (np.diag([-1, 2, 0]), (UNEVEN, COARSE, [0]), [1]),
            (TYPES["attracting_spiral_saddle"], [UNEVEN] * 3, [2]),
            (TYPES["repelling_saddle"], [COARSE] * 3, [0, 1]),
        ):
            found = self.analyse(linear(shear @ matrix @ np.linalg.inv(shear)), axes, body)
            self.assertEqual(len(found), 4 if len(axes[2]) == 1 else 7)
            for line in found:
                own = np.linalg.solve(shear, np.transpose(line["points"]))[: 2 + (len(axes[2]) > 1)]
                self.assertAlmostEqual(abs(np.array(line["points"])).max(), 1, 5)
                self.assert_values(own[np.isin(range(len(own)), leaving) == (line["direction"] == "backward")], 0)


LINES = """local lines, more = field[given.method](field)
    local all = {}
    for i = 1, #lines do all[i] = ed.array.columns(lines:values("position", i), lines:values("time", i)):table() end
    return { all, more:table() }"""


class Features(Analysing):
    def lines(self, method, flow, axes, times=None):
        lines, more = self.analyse(flow, axes, LINES, times, method=method)
        return [np.array(line) for line in lines], np.array(more)

    def test_a_straight_vortex_has_one_core_through_nodes_or_not(self):
        for axis, center, along in (
            ([0, 0, 1], [0, 0, 0], 0),
            ([1, 0, 0], [0, 0.13, 0.2], 1),
            ([0.6, 0.48, 0.64], [0.1, 0, 0], 0.5),
        ):

            def flow(x, y, z, axis=axis, center=center, along=along):
                spin = linear(2 * np.cross(np.eye(3), axis), center)(x, y, z)
                return [part * np.exp(-(spin**2).sum(0) / 4) + along * a for part, a in zip(spin, axis, strict=True)]

            (core,), swirl = self.lines("vortex_cores", flow, (EVEN, UNEVEN, EVEN))
            self.assert_values(np.cross(core[:, :3] - center, axis), 0, 0.01)
            self.assertGreater(abs(core[[0, -1], :3]).max(1).min(), 0.98)
            self.assert_values(swirl, 2, 0.15)

    def test_a_ring_closes_and_a_mask_cuts_it_and_shear_has_none(self):
        def ring(x, y, z):
            r = np.hypot(x, y) + 1e-9
            return -z * x / r, -z * y / r, r - 0.6

        (core,), _ = self.lines("vortex_cores", ring, [EVEN] * 3)
        self.assert_values(np.column_stack([np.hypot(*core.T[:2]) - 0.6, core[:, 2]]), 0, 0.01)
        self.assert_values(core[0, :3], core[-1, :3])
        cut, _ = self.lines("vortex_cores", lambda x, y, z: ring(np.where(abs(x) < 0.01, np.nan, x), y, z), [EVEN] * 3)
        self.assertEqual(len(cut), 2)
        self.assertEqual(self.lines("vortex_cores", lambda x, y, z: (y + z * z, 0, 0), [EVEN] * 3)[0], [])
        (point,), swirl = self.lines("vortex_cores", lambda x, y, z: (0.3 - 3 * y, 3 * x, 0), PLANE)
        self.assert_values([*point[0, :3], *swirl], [0, 0.1, 0, 3])

    def test_a_bent_core_is_vtks(self):
        def flow(x, y, z):
            return 0.1 * np.sin(2 * z) - y, x - 0.2 * z * z - 0.013, 0.1 + 0 * z

        grid = grids.with_vectors(grids.image((21,) * 3, (-1,) * 3, (0.1,) * 3), lambda p: np.stack(flow(*p.T), -1))
        cores = vtk.vtkVortexCore()
        cores.SetInputArrayToProcess(0, 0, 0, 0, "velocity")
        theirs = grids.nodes_of(grids.run(cores, grid))
        (ours,), _ = self.lines("vortex_cores", flow, [EVEN] * 3)
        ours, theirs = ours[np.argsort(ours[:, 2])], theirs[abs(theirs[:, 2]) < 0.95]
        self.assertGreater(len(theirs), 10)
        self.assert_values([np.interp(theirs[:, 2], ours[:, 2], ours[:, a]) for a in (0, 1)], theirs.T[:2], 0.005)

    def test_a_track_follows_its_point_across_cells_and_steps(self):
        for axes in (UNEVEN, COARSE, [0]), [COARSE] * 3:
            (track,), types = self.lines(
                "feature_tracks", lambda x, y, z, t: (x + 0.75 - t, -y, z), axes, [0, 0.5, 0.6, 1.5, 2]
            )
            self.assert_values(track[:, :3], np.outer(track[:, 3] - 0.75, [1, 0, 0]), 1e-3)
            self.assert_values(track[[0, -1], 3], [0, 1.75], 1e-3)
            self.assertEqual(len(set(types)), 1)

    def test_tracks_separatrices_and_streaklines_end_at_a_mask(self):
        body = """local function reach(lines) return lines:values("position"):column(1):summary().max end
            local dye = field:streaklines { seeds = { { 0.3, 0.3, 0 } }, time = 0.6, spacing = 0.002 }
            return { reach((field:feature_tracks())), reach((field:separatrices())), reach(dye) }"""

        def flow(x, y, z, t):
            return np.where(x > 0.5, np.nan, x - 0.3 * t), -y, -z

        for axes in (UNEVEN, COARSE, [0]), (UNEVEN, COARSE, COARSE):
            self.assert_values(self.analyse(flow, axes, body, [0, 2]), UNEVEN[UNEVEN <= 0.5].max(), 5e-3)

    def test_a_pair_is_born_and_dies_between_steps(self):
        tracks, _ = self.lines(
            "feature_tracks", lambda x, y, z, t: (x * y - 0.4 + abs(t - 1), x - y, 0), PLANE, [0, 1, 2]
        )
        for track in tracks:
            self.assert_values(track[:, 0] ** 2, 0.4 - abs(track[:, 3] - 1))
            self.assert_values(track[[0, -1]][:, [0, 3]], [[0, 0.6], [0, 1.4]], 0.01)
        self.assertEqual(len(tracks), 2)


class Measures(Analysing):
    def test_helices_have_their_curvature_and_torsion(self):
        body = """local lines = field:trace { seeds = { { given.radius, 0, 0 } }, step = given.step, max_length = 1.5 }
            local curvature, torsion = lines:bending()
            local measures = lines:measures()
            for name, each in pairs(measures) do measures[name] = each:get(1) end
            return { curvature:table(), torsion:table(), measures }"""
        for radius, pitch, step in (0.5, 0.2, 0.25), (0.5, -0.2, 0.02), (0.03, 0.01, 0.05), (0.8, 0, 0.1):
            curvature, torsion, whole = self.analyse(
                lambda x, y, z, p=pitch: (-y, x, p), [EVEN] * 3, body, radius=radius, step=step
            )
            squared = radius**2 + pitch**2
            np.testing.assert_allclose(curvature, radius / squared, rtol=5e-3)
            np.testing.assert_allclose(torsion, pitch / squared, rtol=0.04, atol=1e-3)
            wanted = {
                "length": 3,
                "duration": 3 / squared**0.5,
                "curvature": radius / squared,
                "torsion": abs(pitch) / squared,
                "turning": 3 * radius / squared,
                "linear_entropy": 1,
                "angular_entropy": 1,
            }
            np.testing.assert_allclose([whole[name] for name in wanted], list(wanted.values()), rtol=0.015)

    def test_entropies_are_of_equal_times_and_a_straight_line_has_no_shape(self):
        body = """local lines = field:trace { seeds = { { 0.01, 0.007, 0 }, { 9, 9, 9 } },
              direction = "forward", step = 0.05 }
            local measures = lines:measures()
            for name, each in pairs(measures) do measures[name] = each:table() end
            return { lines:point_count(1), measures }"""
        count, found = self.analyse(lambda x, y, z: (x, y, 0), (EVEN, EVEN, [0]), body)
        shares = np.diff(np.geomspace(0.01, 1, count)) / 0.99
        self.assert_values(found["linear_entropy"], [-(shares * np.log2(shares)).sum() / np.log2(count - 1), 0], 2e-3)
        self.assertEqual([found[name] for name in ("angular_entropy", "curvature", "torsion", "turning")], [[0, 0]] * 4)

    def test_distances_are_the_literal_ones(self):
        def frechet(gaps):
            @cache
            def leash(i, j):
                return (
                    np.inf
                    if min(i, j) < 0
                    else max(gaps[i, j], min(leash(i - 1, j), leash(i, j - 1), leash(i - 1, j - 1)) if i + j else 0)
                )

            return leash(19, 19)

        def resampled(line):
            along = np.r_[0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()]
            return interpolate.interp1d(along, line, axis=0)(np.linspace(0, along[-1], 20))

        lines = [np.random.default_rng(size).normal(size=(size, 3)).cumsum(0) for size in (2, 5, 9, 30, 31)]
        script = """local rows, columns = ed.lines { given[1], given[2], {} }, ed.lines(given)
            return { rows:distances { to = columns, samples = 20 }:table(),
              rows:distances { to = columns, samples = 20, metric = "frechet" }:table() }"""
        closest, leashes = self.lua(script, [line.tolist() for line in lines])
        gaps = [[spatial.distance.cdist(resampled(a), resampled(b)) for b in lines] for a in lines[:2]]
        self.assert_values(
            closest, [[(g.min(0).mean() + g.min(1).mean()) / 2 for g in row] for row in gaps] + [[np.nan] * 5]
        )
        self.assert_values(leashes[:2], [[frechet(g) for g in row] for row in gaps])
