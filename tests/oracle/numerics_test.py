"""Reductions, products, packed bytes, eigenproblems and the Jacobian, against NumPy, SciPy and closed forms."""

import itertools
import warnings

import grids
import netCDF4
import numpy as np
import scipy.spatial
import vtk
from numerics import Numerics, write_globe
from numpy.testing import assert_allclose, assert_array_equal
from oracle import globes_test as globes


class Arrays(Numerics):
    def test_reductions_leave_out_nan(self):
        a = np.random.default_rng(1).integers(-4, 5, (9, 5)).astype(float)
        a[1, 0] = a[4, 3] = a[6] = a[:, 2] = np.nan
        found = self.arrays(
            """local results = {}
            for name in ("sum mean min max argmin argmax"):gmatch("%a+") do
              for _, per in ipairs { "row", "column" } do results[name .. per] = a[name](a, per) end
              results[name] = ed.array { a[name](a) }
            end
            return results""",
            a=a,
        )
        self.enterContext(warnings.catch_warnings(action="ignore"))
        for name, (per, axis) in itertools.product(
            ("sum", "mean", "min", "max"), (("row", 1), ("column", 0), ("", None))
        ):
            wanted = getattr(np, "nan" + name)(a, axis, keepdims=True)
            assert_allclose(found[name + per], np.where(np.isnan(a).all(axis, keepdims=True), np.nan, wanted))
        for name, filler in (("argmin", np.inf), ("argmax", -np.inf)):
            find, filled = getattr(np, name), np.nan_to_num(a, nan=filler)
            for per, axis in (("row", 1), ("column", 0)):
                assert_array_equal(
                    found[name + per].ravel(), np.where(np.isnan(a).all(axis), 0, find(filled, axis) + 1)
                )
            assert_array_equal(found[name].ravel() - 1, np.unravel_index(find(filled), a.shape))

    def test_nothing_to_reduce(self):
        found = self.lua("""local none = ed.array(0, { width = 2 })
            return { none:sum(), none:argmin() == nil, ed.array { 0 / 0 }:argmax() == nil, #none:sum("row"),
              ed.array { 0 / 0, math.huge }:argmin(), ed.array { 1, 5 }:min(2):table() }""")
        self.assertEqual(found, [0, True, True, 0, 2, [1, 2]])

    def test_products_and_masks(self):
        rng = np.random.default_rng(2)
        a, b, c = rng.normal(size=(7, 3)), rng.normal(size=(7, 3)), rng.normal(size=(4, 3))
        found = self.arrays(
            """local positive = a:column(1):gt(0)
            return { dot = a:dot(b), along = a:dot { 1, 2, 3 }, cross = a:cross(b), one = c:rows(1, 1):cross(a),
              transpose = a:transpose(), matmul = a:matmul(c:transpose()), distances = a:distances(c),
              listed = a:matmul { { 1, 0 }, { 0, 2 }, { 3, 0 } }, mask = a:mask(b:gt(0)), rows = a:mask(positive),
              integers = (a * 9):convert("int32"):mask(positive), filter = a:filter(positive) }""",
            a=a,
            b=b,
            c=c,
        )
        positive = a[:, :1] > 0
        wanted = {
            "dot": (a * b).sum(1, keepdims=True),
            "along": a @ [[1], [2], [3]],
            "cross": np.cross(a, b),
            "one": np.cross(c[0], a),
            "transpose": a.T,
            "matmul": a @ c.T,
            "listed": a @ [[1, 0], [0, 2], [3, 0]],
            "distances": scipy.spatial.distance.cdist(a, c),
            "mask": np.where(b > 0, a, np.nan),
            "rows": np.where(positive, a, np.nan),
            "integers": np.where(positive, np.rint(a * 9), np.nan),
            "filter": a[positive[:, 0]],
        }
        for name, values in wanted.items():
            assert_allclose(found[name], values, 1e-13, err_msg=name)

    def test_bytes_of_every_type_and_order(self):
        names = ["float32", "float64", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))]
        cases, wanted = [], []
        for name, order in itertools.product(names, ("little", "big")):
            kind = np.dtype(name).newbyteorder(order)
            values = [0.1, -np.inf, np.nan, 3e38]
            if kind.kind != "f":
                low, high = np.iinfo(name).min, np.iinfo(name).max
                values = [low, high - 2047 if kind.itemsize == 8 else high, 0 if kind.kind == "u" else -3, 100]
            wanted.append(np.array(values, kind).reshape(2, 2))
            (self.folder / f"{name}{order}").write_bytes(b"abc" + wanted[-1].tobytes())
            cases.append({"type": name, "byte_order": order})
        found = self.arrays(
            """local results = {}
            for i, case in ipairs(given) do
              local bytes = io.open(case.type .. case.byte_order, "rb"):read("a")
              results[i] = ed.array.from_bytes(bytes,
                { type = case.type, byte_order = case.byte_order, width = 2, offset = 3 })
              assert(results[i]:bytes(case) == bytes:sub(4), case.type)
            end
            local extremes = ed.array { -1e30, 1e30, 0 / 0, 2.6 }
            assert(extremes:bytes { type = "int16" } == string.pack("<hhhh", -32768, 32767, 0, 3))
            assert(extremes:bytes { type = "uint64" } == string.pack("<jjjj", 0, -1, 0, 3))
            assert(ed.array.from_bytes("abcde", { type = "uint8", rows = 2, width = 2 }):bytes() == "abcd")
            return results""",
            cases,
        )
        for i, values in enumerate(wanted):
            assert_array_equal(found[str(i + 1)], values.astype(float), str(cases[i]))

    def test_mistakes_are_named(self):
        self.assert_errors(
            {
                'a:sum("rows")': 'did you mean "row"',
                "a:min(nil)": "an array, a number or a row is needed",
                "a:dot { 1, 2 }": "4 x 3 and 1 x 2 do not match",
                "a:column(1, 2):cross(a)": "rows of 3",
                "a:matmul(a)": "needs one of 3 rows",
                "a:distances { 1 }": "rows of 3 and of 1",
                "a:filter(a)": "one number for each of the 4 rows",
                "ed.array(0):transpose()": "no rows",
                'ed.array.from_bytes("abc", { type = "int16" })': "3 bytes do not make whole rows",
                'ed.array.from_bytes("abc", { type = "int16", rows = 2 })': "need 4 bytes",
                'ed.array.from_bytes("abc", { type = "int8", offset = 4 })': "past the end",
                'ed.array.from_bytes("abc", {})': "type is missing",
                'ed.array.from_bytes(string.pack("<j", (1 << 53) + 1), { type = "int64" })': "more digits",
                "ed.eigen.general(a)": "4 or 9 numbers, not 3",
                "ed.eigen.symmetric { { 1, 0, 0, 1 }, { 1, 2, 3, 4 } }": "matrix 2 is not symmetric",
                "ed.eigen.dense(a)": "not 4 x 3",
                "ed.eigen.dense { { 1, 0 }, { 0, 0 / 0 } }": "NaN",
            },
            "local a = ed.array.random(4, 3)",
        )


def hard_matrices(n, rng):
    """Random ones of many sizes, and repeated or defective eigenvalues, as they are and turned."""
    plain = [
        np.zeros((n, n)),
        np.eye(n),
        np.diag([1.0, 1, -2][-n:]),
        np.diag([1, 1 + 1e-9, 1e-12][:n]),
        np.ones((n, n)),
    ]
    plain += [np.eye(n, k=1), np.eye(n, k=n - 1), np.eye(n) + np.eye(n, k=-1), np.eye(n, k=1) - np.eye(n, k=-1)]
    turns = np.linalg.qr(rng.normal(size=(20, n, n)))[0]
    random = rng.normal(size=(200, n, n)) * 10.0 ** rng.integers(-200, 200, (200, 1, 1))
    return np.array([*random, *rng.integers(-1, 2, (400, n, n)), *plain, *(q @ m @ q.T for q in turns for m in plain)])


def sizes_of(matrices):
    return np.maximum(np.abs(matrices).max((1, 2)), 1e-300)[:, None]


class Eigenproblems(Numerics):
    def assert_eigenpairs(self, matrices, values, vectors, tolerance):
        size = sizes_of(matrices)[..., None]
        assert_allclose(
            vectors @ (matrices / size).transpose(0, 2, 1), values[..., None] / size * vectors, 0, tolerance
        )
        assert_allclose(np.linalg.norm(vectors, axis=2), 1, 1e-13)
        assert_allclose(vectors.real.max(2), np.abs(vectors).max(2), 1e-13)

    def test_general_matrices(self):
        for n in (2, 3):
            m = hard_matrices(n, np.random.default_rng(n))
            found = self.arrays("return ed.eigen.general(m)", m=m)
            values = found["values"] + 1j * found["imaginary_values"]
            vectors = (found["vectors"] + 1j * found["imaginary_vectors"]).reshape(-1, n, n)
            self.assert_eigenpairs(m, values, vectors, 1e-9)
            assert_array_equal(values, np.sort(values))
            error = np.abs(values - np.sort(np.linalg.eigvals(m))) / sizes_of(m)
            self.assertLess(error[:200].max(), 1e-12)
            symmetric = (np.abs(m - m.transpose(0, 2, 1)).max(2) <= 1e-15 * sizes_of(m)).all(1)
            self.assertGreater(symmetric.sum(), 100)
            self.assertLess(error[symmetric].max(), 1e-13)
            assert_array_equal(values[symmetric].imag, 0)
            self.assertGreater(np.abs(np.linalg.det(vectors[symmetric])).min(), 0.01)

    def test_symmetric_matrices(self):
        for n in (2, 3):
            m = hard_matrices(n, np.random.default_rng(n))
            found = self.arrays("return ed.eigen.symmetric(m, { symmetrize = true })", m=m)
            part, vectors = (m + m.transpose(0, 2, 1)) / 2, found["vectors"].reshape(-1, n, n)
            assert_allclose(found["values"] / sizes_of(m), np.linalg.eigvalsh(part) / sizes_of(m), 0, 1e-14)
            assert_allclose(vectors @ vectors.transpose(0, 2, 1), np.broadcast_to(np.eye(n), m.shape), 0, 1e-14)
            whole = sizes_of(part)[:, 0] > 1e-3 * sizes_of(m)[:, 0]
            self.assert_eigenpairs(part[whole], found["values"][whole], vectors[whole], 1e-12)

    def test_a_covariance_matrix_of_low_rank(self):
        covariance = np.cov(np.random.default_rng(4).normal(size=(60, 25)))
        found = self.arrays("return ed.eigen.dense(m)", m=covariance)
        assert_allclose(found["values"][:, 0], np.linalg.eigvalsh(covariance), 0, 1e-12)
        assert_allclose(found["vectors"] @ found["vectors"].T, np.eye(60), 0, 1e-13)
        self.assert_eigenpairs(covariance[None], found["values"].T, found["vectors"][None], 1e-12)

    def test_nan_stays_in_its_row(self):
        for call in ("general", "symmetric"):
            found = self.arrays(f"return ed.eigen.{call}(m)", m=[[1, np.nan, 0, 1], [2, 0, 0, 1], [np.inf, 0, 0, 1]])
            assert_array_equal(found["values"], [[np.nan] * 2, [1, 2], [np.nan] * 2])
            self.assertTrue(all(np.isnan(values[::2]).all() for values in found.values()))


class Jacobians(Numerics):
    def jacobian(self, name, points, rate=1):
        """Also checks it against the derived scalars."""
        found = self.arrays(
            """local field = ed.open(given)
            return { jacobian = field:jacobian(points), divergence = field:derive("divergence"):sample(points),
              vorticity = field:derive("vorticity_z"):sample(points) }""",
            str(name),
            points=points,
        )
        jacobian = found["jacobian"].reshape(-1, 3, 3)
        assert_allclose(np.trace(jacobian, axis1=1, axis2=2), found["divergence"][:, 0], 0, 1e-5 * rate)
        assert_allclose(jacobian[:, 1, 0] - jacobian[:, 0, 1], found["vorticity"][:, 0], 0, 1e-5 * rate)
        return jacobian

    def test_a_quadratic_field_is_exact_on_grids(self):
        def velocity(p):
            x, y, z = p.T
            return np.stack([x * x - y * z, 3 * x * y + z * z, y * y - 2 * x + z], 1)

        points = np.random.default_rng(5).random((50, 3))
        points[:3] = [[0, 0, 0], [1, 1, 1], [2, 0.5, 0.5]]
        x, y, z = points.T
        wanted = np.moveaxis([[2 * x, -z, -y], [3 * y, 3 * x, 2 * z], [-2 + 0 * x, 2 * y, 1 + 0 * x]], 2, 0)
        wanted[2] = np.nan
        even = np.linspace(0, 1, 6)
        for axes in ((even, even, even), (even**2, even[::-1], np.sqrt(even))):
            name = grids.write(grids.with_vectors(grids.rectilinear(*axes), velocity), self.folder / "a.vtr")
            assert_allclose(self.jacobian(name, points), wanted, 0, 1e-5)

    def test_a_linear_field_is_exact_on_meshes_and_in_planes(self):
        rng = np.random.default_rng(6)
        even, matrix = np.linspace(0, 1, 5), (grids.linear(np.eye(3)) - grids.linear([0, 0, 0])).T
        bent = grids.structured(grids.lattice(even, even, even) + rng.uniform(-0.04, 0.04, (5, 5, 5, 3)))
        tetrahedra = grids.run(vtk.vtkDataSetTriangleFilter(), grids.with_vectors(bent))
        points = np.vstack([rng.uniform(0.1, 0.9, (30, 3)), [[3, 3, 3]]])
        in_plane = matrix * np.outer([1, 0, 1], [1, 0, 1])
        plane = grids.with_vectors(grids.rectilinear(even, [0.5], even))
        for grid, name, wanted in ((bent, "a.vts", matrix), (tetrahedra, "a.vtu", matrix), (plane, "a.vtr", in_plane)):
            found = self.jacobian(grids.write(grid, self.folder / name), points)
            assert_allclose(found[:-1], np.broadcast_to(wanted, (30, 3, 3)), 0, 2e-5, err_msg=name)
            self.assertTrue(np.isnan(found[-1]).all())

    def test_a_rigid_rotation_of_the_globe_has_no_strain(self):
        axis, rate = np.array([0.6, 0, 0.8]), globes.SPEED / globes.R
        points = np.array([[0.3, 10, 0], [359.5, -40, 0], [-170, 62, 0], [100, 75, 0], [72.9, 20, 0], [20, 89.7, 0]])
        spin = rate * globes.in_space(points[:, 0], points[:, 1]) @ axis
        wanted = spin[:, None, None] * [[0, -1, 0], [1, 0, 0], [0, 0, 0]]
        regular = write_globe(
            self.folder / "regular.nc", *np.meshgrid(np.arange(0, 360, 2.0), np.arange(-80, 81, 2.0)), axis
        )
        assert_allclose(self.jacobian(regular, points[:-1], rate), wanted[:-1], 0, 0.003 * rate)
        tripolar = write_globe(self.folder / "tripolar.nc", *globes.GRIDS["a gap at the seam and the fold"], axis)
        assert_allclose(self.jacobian(tripolar, points, rate), wanted, 0, 0.02 * rate)

    def test_strain_keeps_its_direction_around_each_pole(self):
        """Near the pole the flow is (x, -y) in a chart, so its strain turns against east and north."""
        for pole in (1, -1):
            lon, lat = globes.polar_square(pole)
            path = write_globe(self.folder / "a.nc", lon, lat, [0, 0, 1])
            with netCDF4.Dataset(path, "a") as file:
                distance, twice = np.radians(90 - pole * lat), np.radians(2 * lon)
                file["u"][:], file["v"][:] = -distance * np.sin(twice), -pole * distance * np.cos(twice)
            points = np.array([[10, 89.9, 0], [130, 89.5, 0], [-100, 88.8, 0]]) * [1, pole, 1]
            cosine, sine = np.cos(np.radians(2 * points[:, 0])), pole * np.sin(np.radians(2 * points[:, 0]))
            wanted = np.moveaxis([[-cosine, sine], [sine, cosine]], 2, 0)
            assert_allclose(self.jacobian(path, points, 1 / globes.R)[:, :2, :2] * globes.R, wanted, 0, 0.01)

    def test_one_point_lines_time_and_masks(self):
        found = self.lua("""local field = ed.field { dims = { 9, 9, 1 }, bounds = { 0, 8, 0, 8, 0, 0 },
              times = { 0, 2 }, velocity = function(x, y, _, t) if x < 7 then return 1 + t * y, 2 * x, 0 end end }
            local lines = ed.lines { { { 1, 1, 0 }, { 6, 2, 0 } } }
            return { field:jacobian { 2.5, 3 }, field:jacobian({ 6, 3, 0 }, { time = 0.5 }),
              field:jacobian(lines, { time = 2 }):table(), field:jacobian { 6.5, 3 } == nil, #field:jacobian {},
              #field:jacobian { { 1, 1 }, { 2, 2 } }, select(2, pcall(field.jacobian, field, lines, { time = 3 })) }""")
        assert_allclose(found[0], [[0, 0, 0], [2, 0, 0], [0, 0, 0]], 0, 1e-6)
        assert_allclose(found[1], [[0, 0.5, 0], [2, 0, 0], [0, 0, 0]], 0, 1e-6)
        assert_allclose(found[2], [[0, 2, 0, 2, 0, 0, 0, 0, 0]] * 2, 0, 1e-6)
        self.assertEqual(found[3:6], [True, 0, 2])
        self.assertIn("time", found[6])
