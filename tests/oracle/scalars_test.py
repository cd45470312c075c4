"""Derived scalars, entropy, the FTLE, and the shapes in scalars, against closed forms, NumPy, SciPy and VTK."""

import grids
import meshes
import numpy as np
import vtk
from analysing import EVEN, UNEVEN, Analysing
from scipy import integrate, ndimage, spatial, stats
from vtk.util.numpy_support import vtk_to_numpy
from writers import netcdf

BOXES = [(EVEN, UNEVEN, EVEN[::2]), (UNEVEN, EVEN, [0]), ([3], EVEN, UNEVEN), (EVEN, [0], EVEN)]
RADIUS = 6371000


def wavy(x, y, z):
    return np.sin(2 * y + z) + x * z, np.cos(3 * x) * (1 + z) + y, np.sin(x + 2 * y * z) - z * z


def from_gradient(v, g):
    strain, spin = (g + g.swapaxes(-1, -2)) / 2, (g - g.swapaxes(-1, -2)) / 2
    curl = 2 * spin[..., [2, 0, 1], [1, 2, 0]]
    return {
        "speed": np.linalg.norm(v, axis=-1),
        "vorticity": np.linalg.norm(curl, axis=-1),
        "divergence": np.trace(g, axis1=-2, axis2=-1),
        "q": ((spin**2).sum((-1, -2)) - (strain**2).sum((-1, -2))) / 2,
        "lambda2": np.linalg.eigvalsh(strain @ strain + spin @ spin)[..., 1],
        "helicity": (v * curl).sum(-1),
        "strain_rate": np.sqrt(2 * (strain**2).sum((-1, -2))),
    } | {f"vorticity_{name}": curl[..., a] for a, name in enumerate("xyz")}


EVERY = """local all = {}
    for _, name in ipairs(given.names) do all[name] = field:derive(name):values():table() end
    return all"""
NAMES = list(from_gradient(np.zeros(3), np.zeros((3, 3))))


class Derived(Analysing):
    def test_each_is_numpys_on_stretched_grids_and_planes(self):
        for axes in BOXES:
            v = self.velocity(wavy, axes).astype(float) * [len(axis) > 1 for axis in axes]
            slopes = [
                np.gradient(v, at, axis=2 - a, edge_order=2) if len(at) > 1 else 0 * v for a, at in enumerate(axes)
            ]
            found = self.analyse(wavy, axes, EVERY, names=NAMES)
            for name, wanted in from_gradient(v, np.stack(slopes, -1)).items():
                np.testing.assert_allclose(found[name], wanted.ravel(), atol=2e-5, rtol=2e-6, err_msg=name)

    def test_q_and_vorticity_are_vtks_inside_the_box(self):
        grid = grids.with_vectors(grids.image((21,) * 3, (-1,) * 3, (0.1,) * 3), lambda p: np.stack(wavy(*p.T), -1))
        gradient = vtk.vtkGradientFilter()
        gradient.SetInputScalars(0, "velocity")
        gradient.ComputeQCriterionOn()
        gradient.ComputeVorticityOn()
        theirs, inner = grids.run(gradient, grid), (slice(1, -1),) * 3
        for name, wanted in (
            ("q", grids.point_values(theirs, "Q-criterion")),
            ("vorticity_y", grids.point_values(theirs, "Vorticity")[:, 1]),
        ):
            self.assert_values(self.values(wavy, [EVEN] * 3, name)[inner], wanted.reshape((21,) * 3)[inner])

    def test_a_quadratic_flow_is_exact_up_to_a_mask(self):
        def flow(x, y, z):
            return np.where(np.hypot(x, y) < 0.4, np.nan, x * x), y * y + x, 0

        x, y, _ = np.moveaxis(grids.lattice(UNEVEN, EVEN, [0]), -1, 0)
        self.assert_values(
            self.values(flow, (UNEVEN, EVEN, [0]), "divergence"), np.where(np.hypot(x, y) < 0.4, np.nan, 2 * x + 2 * y)
        )

    def test_a_linear_flow_is_exact_on_every_kind_of_cell(self):
        g = (grids.linear(np.eye(3)) - grids.linear(np.zeros(3))).T
        for kind in meshes.SOLIDS:
            path = grids.write(grids.with_vectors(meshes.solid(kind)), self.folder / "a.vtu")
            found = self.lua("return ed.open(given):derive('q'):sample(ed.array.random(50, 3)):table()", str(path))
            self.assert_values(found, from_gradient(np.zeros(3), g)["q"], 1e-3)

    def test_on_the_globe_a_solid_rotation_has_its_vorticity_and_no_divergence(self):
        lon, lat = np.arange(0, 360, 3.0), np.arange(-84, 85, 3.0)
        east, north = np.radians(np.meshgrid(lon, lat))
        wind = {"u": -np.sin(north) * np.cos(east), "v": np.sin(east)}  # about the axis through 0 E, 0 N
        variables = {name: ("lat lon", 10 * part, {"units": "m/s"}) for name, part in wind.items()}
        path = netcdf(self.folder / "a.nc", variables | {"lon": ("lon", lon), "lat": ("lat", lat)})
        found = self.lua("local field = ed.open(given.path) " + EVERY, {"path": str(path), "names": NAMES})
        self.assert_values(np.multiply(found["vorticity_z"], RADIUS / 20), (np.cos(north) * np.cos(east)).ravel(), 5e-3)
        self.assert_values(np.multiply(found["divergence"], RADIUS / 20), 0, 5e-3)

    def test_formulas(self):
        axes = BOXES[0]
        (x, y, z), (u, v, w) = np.moveaxis(grids.lattice(*axes), -1, 0), np.moveaxis(self.velocity(wavy, axes), -1, 0)
        for formula, wanted in {
            "-2^2 + 2^-1 * 2**3^2 / 64 - 7 % 4 - 1e-1": -3.1 + 0 * x,
            "speed^2 - u*u - 'v'^2 + sin(pi * x)": w * w + np.sin(np.pi * x),
            "where(not x > 0.05 and y < 0 or z == 1, max(u, v), atan2(y, 2))": np.where(
                (x < 0.05) & (y < 0) | (z == 1), np.maximum(u, v), np.arctan2(y, 2)
            ),
            "sqrt(x + 0.05) > 0.5": np.where(x < -0.05, np.nan, x > 0.2001)
            + (abs(x - 0.2) < 1e-9) * (np.sqrt(x + 0.05 + 0j).real > 0.5),
        }.items():
            self.assert_values(self.values(wavy, axes, formula), wanted)
        self.assertAlmostEqual(
            self.lua("return ed.open'@benard:9':derive(function(s) return s.q * 0 + s.x end):sample(0.25, 0.1, 0.1)"),
            0.25,
        )
        for formula, phrase in {
            "vorticty": '"vorticity"',
            "q +": "at its end",
            "q q": "character 3",
            "sqrt(1, 2)": "takes 1",
            "sqr(q)": '"sqrt"',
            "os.exit(3)": "needs an operator",
            "(" * 50 + "1": "limit of 40",
            "1+" * 600: "limit of 1000",
        }.items():
            self.assert_refused(["convert", "@abc:4", "--derive", formula, "-o", "a.npy"], phrase)

    def test_time_and_files(self):
        body = """local spin = field:derive "vorticity"
            spin:save("a.npy", { time = 2 }) spin:save "a.vti"
            return { spin:sample(0, 0, 0), spin:sample(0, 0, 0, 0.5), spin:sample(0, 0, 0, 3) == nil }"""
        found = self.analyse(
            lambda x, y, z, t: (-y * (1 + t), x * (1 + t), 0), (EVEN, EVEN[::2], EVEN[::4]), body, [0, 2]
        )
        self.assert_values(found, [2, 3, 1])
        self.assert_values(np.load(self.folder / "a.npy"), np.full((6, 11, 21), 6))
        reader = vtk.vtkXMLImageDataReader()
        reader.SetFileName(str(self.folder / "a.vti"))
        reader.Update()
        self.assert_values(grids.point_values(reader.GetOutput(), "vorticity"), 2)


class Entropy(Analysing):
    def literal_bins(self, v, flat):
        speed = np.linalg.norm(v, axis=-1)
        above = 29 * (1 - v[..., 2] / speed)
        ring = 0 * above if flat else np.digitize(above, [1, 9, 21, 37, 49, 57])
        sectors = 32 if flat else np.array([1, 8, 12, 16, 12, 8, 1])[ring]
        sector = np.round(np.arctan2(v[..., 1], v[..., 0]) / (2 * np.pi) * sectors) % sectors
        return (ring * 32 + sector) * 4 + np.digitize(speed / np.sqrt(np.nanmean(speed**2)), [1 / 3, 2 / 3, 4 / 3])

    def test_it_is_that_of_each_windows_histogram(self):
        def flow(x, y, z):
            u, v, w = wavy(2 * x, 2 * y, z)
            return np.where(np.hypot(x, y - 0.2) < 0.3, np.nan, u), v, w

        for axes, radius in ((UNEVEN, EVEN[::2], EVEN[::2]), 4), ((np.linspace(-1, 1, 110), EVEN, [0]), 7):
            flat = len(axes[2]) == 1
            bins = self.literal_bins(self.velocity(flow, axes).astype(float) * [1, 1, not flat], flat)
            wanted = ndimage.generic_filter(
                bins,
                lambda window: stats.entropy(np.unique(window[window >= 0], return_counts=True)[1], base=2),
                2 * radius + 1,
                mode="constant",
                cval=-1,
            )
            self.assert_values(self.values(flow, axes, "entropy", radius=radius), wanted + 0 * bins)

    def test_a_noisy_stream_has_none_and_a_source_is_its_peak(self):
        for axis in np.eye(3):
            self.assertEqual(
                self.values(
                    lambda x, y, z, a=axis: [c + 0.01 * np.sin(99 * x * y + c) for c in a], [EVEN] * 3, "entropy"
                ).max(),
                0,
            )
        found = self.values(
            lambda x, y, z: [c / np.sqrt(x * x + y * y + z * z + 1e-9) for c in (x, y, z)], [EVEN] * 3, "entropy"
        )
        self.assertEqual(found.argmax(), found.size // 2)
        self.assertAlmostEqual(found.max(), np.log2(58), delta=0.1)  # so the patches are of one size


def double_gyre(x, y, _z, t):
    a = 0.25 * np.sin(np.pi * t / 5)
    f = a * x * x + (1 - 2 * a) * x
    return (
        -0.1 * np.pi * np.sin(np.pi * f) * np.cos(np.pi * y),
        0.1 * np.pi * np.cos(np.pi * f) * np.sin(np.pi * y) * (2 * a * x + 1 - 2 * a),
        0,
    )


class Transport(Analysing):
    def test_a_saddle_gives_1_both_ways_even_where_particles_leave(self):
        for axes in (EVEN, EVEN, [0]), (UNEVEN, UNEVEN, EVEN[::5]):
            for duration in 1, -1, 4:
                self.assert_values(self.values(lambda x, y, z: (x, -y, 0), axes, "ftle", duration=duration), 1, 1e-3)

    def test_backward_is_not_forward(self):
        body = """return { field:derive("ftle", { start = 0, duration = -1 }):sample(0.5, 0),
            field:derive("ftle", { duration = 1 }):sample(0.5, 0) }"""
        found = self.analyse(lambda x, y, z: (-x * x, 0, 0), (np.linspace(0, 2, 201), EVEN, [0]), body)
        self.assert_values(found, [np.log(4), 0], 1e-3)

    def test_beside_a_mask_it_is_right_or_invalid(self):
        found = self.values(
            lambda x, y, z: (np.where(np.hypot(x - 0.6, y) < 0.2, np.nan, x), -y, 0),
            (EVEN, EVEN, [0]),
            "ftle",
            duration=1,
        )
        self.assertTrue(0.03 < np.isnan(found).mean() < 0.12)
        self.assert_values(found[~np.isnan(found)], 1, 1e-3)

    def test_the_double_gyre_is_scipys(self):
        def between_steps(t, p):
            step, share = divmod(10 * t, 1)
            before, after = (np.ravel(double_gyre(*p.reshape(2, -1), 0, k / 10)[:2]) for k in (step, step + 1))
            return before + share * (after - before)

        x, y = np.linspace(0, 2, 61), np.linspace(0, 1, 31)
        start = np.array(np.meshgrid(x, y))
        for first, duration in (1, 4), (6, -4):
            ends = (
                integrate.solve_ivp(
                    between_steps,
                    (first, first + duration),
                    start.ravel(),
                    rtol=1e-7,
                    atol=1e-10,
                )
                .y[:, -1]
                .reshape(start.shape)
            )
            stretch = np.linalg.norm(
                np.stack([np.gradient(ends, x, axis=2), np.gradient(ends, y, axis=1)]), 2, axis=(0, 1)
            )
            opts = f"start = {first}, duration = {duration}"
            found = self.lua(
                f"return ed.open'@double_gyre:401':derive('ftle', {{ {opts}, nodes = 61 }}):values():table()"
            )
            self.assert_values(found, np.log(stretch).ravel() / 4, 1e-3)
        self.assert_refused(
            ["convert", "@double_gyre:9", "--derive", "ftle", "--ftle-duration", "-1", "-o", "a.npy"],
            "from 0 to -1",
            "0 to 20",
        )

    def test_a_solid_rotation_of_the_globe_stretches_nothing(self):
        lon, lat = np.arange(0, 360, 5.0), np.arange(-60, 61, 5.0)
        wind = 30 * np.cos(np.radians(lat))[:, None] + 0 * lon
        variables = {"u": ("lat lon", wind), "v": ("lat lon", 0 * wind), "lon": ("lon", lon), "lat": ("lat", lat)}
        script = """local field = ed.open(given)
            return { field:derive("ftle", { duration = 1e6 }):values():table(),
              field:advect({ { 350, 0 } }, { duration = 1e6 }):table() }"""
        exponents, ends = self.lua(script, str(netcdf(self.folder / "a.nc", variables)))
        self.assert_values(np.multiply(exponents, 1e6), 0, 1e-3)
        self.assert_values(ends, [[np.degrees(30e6 / RADIUS) - 10, 0, 0]], 1e-2)

    def test_nor_does_one_across_the_poles(self):
        lon, lat = np.arange(0, 360, 2.5), np.arange(-90, 91, 2.5)
        east, north = np.radians(np.meshgrid(lon, lat))
        variables = {"u": ("lat lon", -30 * np.sin(north) * np.cos(east)), "v": ("lat lon", 30 * np.sin(east))}
        path = netcdf(self.folder / "a.nc", variables | {"lon": ("lon", lon), "lat": ("lat", lat)})
        found = self.lua("return ed.open(given):derive('ftle', { duration = 5e5 }):values():table()", str(path))
        found = np.reshape(np.array(found, float), east.shape)
        self.assertTrue(np.isnan(found[[0, -1]]).all())
        self.assertLess(np.isnan(found[1:-1]).sum(), 10)  # those that run straight into one
        self.assertLess(np.nanmax(abs(found)) * 5e5, 0.05)

    def test_streaklines_of_a_swinging_stream(self):
        body = """local lines, seeds = field:streaklines { seeds = { { 0, 0, 0 }, { 0, 9, 0 }, { 0.5, 0.2, 0 } },
              time = 0.8, spacing = 0.002 }
            return { seeds:table(), lines:points(1), lines:times(1), lines:points(2) }"""
        for axes in (UNEVEN, EVEN, [0]), (EVEN[::5],) * 3:
            seeds, points, released, cut = self.analyse(lambda x, y, z, t: (1, t, 0), axes, body, [0, 0.3, 1])
            points, released = np.array(points), np.array(released)
            self.assertEqual(seeds, [1, 3])
            self.assert_values(released[[0, -1]], [0.8, 0])
            self.assert_values(points[:, :2], np.column_stack([0.8 - released, (0.64 - released**2) / 2]))
            self.assertLess(np.linalg.norm(np.diff(points, axis=0), axis=1).max(), 0.002)
            self.assertAlmostEqual(cut[-1][0], 1, 2)


SURFACE = """local found = field:derive "u":isosurface(given.level)
    found:save("a.vtp", { arrays = { piece = found:pieces() } })
    return { found.points:table(), found.triangles:table(), found:area(), (select(2, found:pieces())) }"""


def noise(x, y, z):
    return np.random.default_rng(1).random(x.shape), 0, 0


class Shapes(Analysing):
    def surface(self, flow, axes, level):
        points, triangles, area, pieces = self.analyse(flow, axes, SURFACE, level=level)
        return np.array(points), np.array(triangles) - 1, area, pieces

    def test_two_balls_have_their_area_and_volume(self):
        def balls(x, y, z):
            return -np.minimum(np.sqrt((x - 0.5) ** 2 + y * y + z * z), np.sqrt((x + 0.5) ** 2 + y * y + z * z)), 0, 0

        points, triangles, area, pieces = self.surface(balls, (np.linspace(-1, 1, 70), UNEVEN / 2, EVEN / 2), -0.4)
        a, b, c = points[triangles].swapaxes(0, 1)
        self.assertEqual((pieces, len(points) - len(triangles) / 2), (2, 4))  # Euler's formula
        self.assert_values(
            [area / (8 * np.pi * 0.16), (a * np.cross(b, c)).sum() / 6 / (8 / 3 * np.pi * 0.064)], 1, 0.02
        )
        written = grids.read_polydata(self.folder / "a.vtp")
        np.testing.assert_array_equal(vtk_to_numpy(written.GetPolys().GetConnectivityArray()), triangles.ravel())
        np.testing.assert_array_equal(
            grids.point_values(written, "piece") == 1, (points[:, 0] > 0) == (points[0, 0] > 0)
        )

    def test_in_noise_it_has_vtks_vertices_and_is_a_manifold(self):
        for size in 64, 65, 131:
            axes = np.arange(size), np.arange(7), np.arange(8)
            points, triangles, _, _ = self.surface(noise, axes, 0.5)
            grid = grids.image((size, 7, 8), (0, 0, 0), (1, 1, 1))
            grid.GetPointData().SetScalars(grids.array(self.velocity(noise, axes)[..., 0], "s"))
            edges = vtk.vtkFlyingEdges3D()
            edges.SetValue(0, 0.5)
            theirs = grids.nodes_of(grids.run(edges, grid))
            self.assertEqual(len(points), len(theirs))
            self.assertLess(spatial.KDTree(points).query(theirs)[0].max(), 1e-4)
            sides = [tuple(side) for side in triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)]
            self.assertEqual(len(set(sides)), len(sides))
            for side in set(sides) - {side[::-1] for side in sides}:  # only along the walls
                self.assertTrue(((points[list(side)] % [size - 1, 6, 7]) == 0).all(0).any())

    def test_a_mask_cuts_a_hole_and_leaves_no_loose_points(self):
        points, triangles, area, _ = self.surface(
            lambda x, y, z: (np.where((abs(x) < 0.01) & (abs(abs(y) - 0.1) < 0.01), np.nan, z), 0, 0), [EVEN] * 3, 0.03
        )
        self.assertAlmostEqual(area, 4 - 8 * 0.01)
        self.assertEqual(len(np.unique(triangles)), len(points))

    def test_in_a_plane_it_is_lines(self):
        body = """local lines = field:derive "speed":isosurface(given.level)
            return { #lines, lines:points(1), lines:length(1) }"""
        for axes in (EVEN, UNEVEN, [0]), ([0], EVEN, EVEN):
            count, points, length = self.analyse(lambda x, y, z: (x, y, z), axes, body, level=0.77)
            self.assertEqual((count, points[0]), (1, points[-1]))
            self.assertAlmostEqual(length, 2 * np.pi * 0.77, delta=0.03)
            self.assertEqual(self.analyse(lambda x, y, z: (x, y, z), axes, body, level=1.2)[0], 4)

    def test_regions_are_scipys(self):
        body = "local regions, numbers = field:derive 'u':regions(given.opts) return { regions, numbers:table() }"
        for axes, diagonal, above in (BOXES[0], False, 0.75), (BOXES[0], True, 0.93), (BOXES[1], True, 0.7):
            values = self.velocity(noise, axes)[..., 0]
            labels, _ = ndimage.label(values > above, np.ones((3, 3, 3)) if diagonal else None)
            regions, numbers = self.analyse(
                noise, axes, body, opts={"above": above, "diagonal": diagonal, "min_nodes": 2}
            )
            sizes = np.bincount(labels.ravel())[1:]
            self.assertEqual([region["nodes"] for region in regions], sorted(sizes[sizes >= 2], reverse=True))
            pairs = {(ours, theirs) for ours, theirs in zip(numbers, labels.ravel(), strict=True) if ours}
            self.assertEqual(len(pairs), len(regions))
            self.assertEqual(regions[0]["max"], values.ravel()[np.equal(numbers, 1)].max())
        (whole,), _ = self.analyse(noise, BOXES[0], body, opts={"below": 2})
        self.assert_values([whole["size"], *whole["center"], *whole["bounds"]], [8, 0, 0, 0, *[-1, 1] * 3])

    def test_the_distance_transform_is_exact(self):
        for axes in BOXES:
            nodes, chosen = grids.lattice(*axes), self.velocity(noise, axes)[..., 0] > 0.99
            flow = lambda x, y, z: (noise(x, y, z)[0],) * 3  # noqa: E731
            wanted = spatial.KDTree(nodes[chosen]).query(nodes)[0]
            self.assert_values(self.values(flow, axes, "distance(max(u, v) > 0.99)"), wanted, 1e-6)
        chosen = self.velocity(noise, [EVEN] * 3)[..., 0] > 0.999
        self.assert_values(
            self.values(noise, [EVEN] * 3, "distance(u > 0.999)"), ndimage.distance_transform_edt(~chosen, 0.1), 1e-6
        )

    def test_regions_and_distances_go_round_the_globe(self):
        lon, lat = np.arange(0, 360, 10.0), np.arange(-10, 11, 10.0)
        wind = np.cos(np.radians(lon + 10)) + 0 * lat[:, None]
        path = netcdf(
            self.folder / "a.nc",
            {"u": ("lat lon", wind), "v": ("lat lon", wind), "lon": ("lon", lon), "lat": ("lat", lat)},
        )
        script = """local u = ed.open(given):derive "u"
            return { (u:regions { above = 0.9 }), u:distance { above = 0.99 }:sample(20, 0) }"""
        (region,), distance = self.lua(script, str(path))
        self.assert_values([region["nodes"], region["center"][0] % 360, distance], [15, 350, 30])
