"""Hidden cells, ghosts and overlapping blocks."""

import itertools

import grids
import numpy as np
import vtk
from reading import Reading


def eastward(positions):
    return np.tile([1.0, 0, 0], (len(positions), 1))


def centers_of(grid):
    return np.array([np.reshape(grid.GetCell(i).GetBounds(), (3, 2)).mean(1) for i in range(grid.GetNumberOfCells())])


def mark(attributes, name, values, dtype="u1"):
    attributes.AddArray(grids.array(np.asarray(values).astype(dtype), name))


def as_mesh(grid):
    return grids.run(vtk.vtkAppendFilter(), grid)


def every_kind(dims):
    """Grids with nodes at whole numbers."""
    axes = [np.arange(float(count)) for count in dims]
    image = grids.image(dims, (0, 0, 0), (1, 1, 1))
    yield "a.vti", image
    yield "a.vtr", grids.rectilinear(*axes)
    yield "a.vtk", grids.rectilinear(axes[0][::-1], *axes[1:])
    yield "a.vts", grids.structured(grids.lattice(*axes).transpose(2, 0, 1, 3))
    yield "b.vts", grids.structured(grids.lattice(*axes) + 0.01 * np.sin(grids.lattice(*axes)[..., [1, 0, 2]]))
    yield "a.vtu", as_mesh(grids.image(dims, (0, 0, 0), (1, 1, 1)))
    if dims[2] == 1:
        yield "a.vtp", grids.run(vtk.vtkGeometryFilter(), grids.image(dims, (0, 0, 0), (1, 1, 1)))


class Marked(Reading):
    def blocks(self, *parts):
        blocks = vtk.vtkMultiBlockDataSet()
        for number, part in enumerate(parts):
            blocks.SetBlock(number, part)
        return grids.write(blocks, self.folder / "a.vtm")

    def assert_hides(self, path, centers, hidden, **options):
        found = self.read(path, centers, **options)
        self.assertEqual([value[0] is None for value in found["velocity"]], list(hidden))
        return found


class Hidden(Marked):
    def test_a_hidden_cell_hides_only_itself(self):
        for dims in (8, 7, 1), (6, 5, 4):
            for name, grid in every_kind(dims):
                with self.subTest(name, dims=dims):
                    centers = centers_of(grids.with_vectors(grid))
                    hidden = np.random.default_rng(1).random(len(centers)) < 0.2
                    mark(grid.GetPointData(), "heat", np.ones(grid.GetNumberOfPoints()), "f4")
                    mark(grid.GetCellData(), "vtkGhostType", 32 * hidden)
                    path = grids.write(grid, self.folder / name)
                    found = self.assert_hides(path, centers, hidden)
                    self.assertEqual([value is None for value in found["scalars"]["heat"]], list(hidden))
                    self.assert_linear(path, centers[~hidden], flat=dims[2] == 1)

    def test_lines_pass_beside_a_hidden_cell_and_stop_at_it(self):
        for name, grid in every_kind((8, 7, 1)):
            with self.subTest(name):
                hidden = (abs(centers_of(grid) - [3.5, 1.5, 0]) < 0.1).all(1)
                mark(grids.with_vectors(grid, eastward).GetCellData(), "vtkGhostType", 32 * hidden)
                seeds = [[0.5, 2.5, 0], [0.5, 1.5, 0]]
                lines = self.trace(grids.write(grid, self.folder / name), seeds=seeds, direction="forward")
                self.assert_values([points[-1, 0] for points, _, _ in lines], [7, 3], 0.02)

    def test_a_hidden_point_hides_its_cells(self):
        for name, grid in every_kind((5, 5, 1)):
            for array, shown, hidden in ("vtkGhostType", 0, 2), ("avtGhostNodes", 4, 2), ("IBLANK", -1, 0):
                with self.subTest(name, array=array):
                    centers, at = centers_of(grid), (abs(grids.nodes_of(grid) - [1, 2, 0]) < 0.1).all(1)
                    dtype = "u1" if shown >= 0 else "i4"
                    mark(grids.with_vectors(grid).GetPointData(), array, np.where(at, hidden, shown), dtype)
                    path = grids.write(grid, self.folder / name)
                    grid.GetPointData().RemoveArray(array)
                    self.assert_hides(path, centers, (abs(centers - [1, 2, 0]) < 0.6).all(1))

    def test_the_values_of_hidden_cells_reach_no_node(self):
        marks = ("vtkGhostType", 0, 32), ("avtGhostZones", 0, 32), ("iblank", 1, 0), ("cellMask", 1, 0)
        for (name, grid), (array, shown, value) in zip(every_kind((6, 5, 4)), itertools.cycle(marks)):
            with self.subTest(name, array=array):
                centers = centers_of(grid)
                hidden = np.random.default_rng(2).random(len(centers)) < 0.2
                grid.GetCellData().SetVectors(grids.array(np.where(hidden[:, None], 1e9, eastward(centers)), "U", 3))
                mark(grid.GetCellData(), array, np.where(hidden, value, shown))
                found = self.assert_hides(grids.write(grid, self.folder / name), centers, hidden)
                self.assert_values(found["info"]["max_speed"], 1)

    def test_a_grid_with_a_thick_obstacle_stays_a_grid(self):
        grid = grids.with_vectors(grids.image((8, 7, 1), (0, 0, 0), (1, 1, 1)), eastward)
        centers = centers_of(grid)
        hidden = (abs(centers - [3, 3, 0]) < 1).all(1)
        mark(grid.GetCellData(), "vtkGhostType", 32 * hidden)
        found = self.assert_hides(grids.write(grid, self.folder / "a.vti"), centers, hidden)
        self.assertEqual((found["info"]["grid"], found["info"]["notices"]), ("uniform", []))

    def test_what_cannot_be_exact_is_a_notice(self):
        centers = centers_of(grids.image((8, 7, 1), (0, 0, 0), (1, 1, 1)))
        for name, cell in ("0", 9), ("1", 32), ("2", 9):
            grid = grids.with_vectors(grids.image((8, 7, 1), (0, 0, 0), (1, 1, 1)), eastward)
            mark(grid.GetCellData(), "vtkGhostType", 32 * (np.arange(42) == cell))
            grids.write(grid, self.folder / f"{name}.vti")
        self.assertIn("must stay a grid", str(self.read("0.vti", centers, stride=1)["info"]["notices"]))
        self.assert_hides(["0.vti", "2.vti"], centers, np.arange(42) == 9, time=1)
        found = self.read(["0.vti", "1.vti", "2.vti"], centers[[9, 32]], time=1)
        self.assertEqual([value[0] is None for value in found["velocity"]], [False, True])
        self.assertIn("change with time", str(found["info"]["notices"]))


class Ghosts(Marked):
    def pieces(self, array, value, on_cells, marked_on_cells):
        """Two boxes that meet at x = 4, each with a layer of stale ghosts."""
        for first, is_ghost in (0, lambda p: p[:, 0] > 4), (3, lambda p: p[:, 0] < 4):
            grid = grids.image((6, 3, 3), (0, 0, 0), (1, 1, 1))
            grid.SetExtent(first, first + 5, 0, 2, 0, 2)
            places = grids.nodes_of(grid), centers_of(grid)
            attributes = grid.GetPointData(), grid.GetCellData()
            values = np.where(is_ghost(places[on_cells])[:, None], -9.0, [1, 0, 0])
            attributes[on_cells].SetVectors(grids.array(values, "U", 3))
            mark(attributes[marked_on_cells], array, value * is_ghost(places[marked_on_cells]))
            yield grid

    def test_every_writers_ghosts_yield_to_their_owners(self):
        cases = [(array, 1, on_cells, True) for array in ("vtkGhostType", "avtGhostZones") for on_cells in (0, 1)]
        cases += [("vtkGhostLevels", 2, 1, True), ("avtGhostZones", 2, 1, True)]
        cases += [(array, 1, 0, False) for array in ("vtkGhostType", "avtGhostNodes", "vtkGhostLevels")]
        points = [[x, 1.2, 0.7] for x in np.arange(0, 8.1, 0.5)]
        for case, order in itertools.product(cases, (1, -1)):
            with self.subTest(case=case, order=order):
                parts = list(self.pieces(*case))[::order]
                listed = ""
                for number, part in enumerate(parts):
                    grids.write(part, self.folder / f"{number}.vti")
                    listed += f'<Piece Source="{number}.vti"/>'
                (self.folder / "a.pvti").write_text(
                    f'<VTKFile type="PImageData"><PImageData WholeExtent="0 8 0 2 0 2">{listed}</PImageData></VTKFile>'
                )
                for path in "a.pvti", self.blocks(*parts):
                    found = self.read(path, points)
                    self.assert_values(found["velocity"], eastward(points))
                    self.assertEqual((found["info"]["notices"], found["info"]["scalars"]), ([], []))

    def test_a_mark_that_is_not_understood_is_a_notice(self):
        for array, value in ("ghost_flag", 1), ("vtkGhostType", 64), ("avtGhostZones", 128), ("Blanking", 1):
            grid = grids.with_vectors(grids.image())
            mark(grid.GetCellData(), array, value * (np.arange(60) == 3))
            found = self.assert_hides(grids.write(grid, self.folder / "a.vti"), centers_of(grid), [False] * 60)
            self.assertRegex(found["info"]["notices"][0], f'"{array}".*not understood')
            self.assertIn("not understood", str(self.read("a.vti", [[1, -2, 3]], stride=1)["info"]["notices"]))


class Nests(Marked):
    def levels(self, flat, on_cells=False):
        """The speed is 1 in a box of side 6, 2 from 2 to 4, and 4 from 2.5 to 3.5."""
        for speed, low, high in (1, 0, 6), (2, 2, 4), (4, 2.5, 3.5):
            count = int((high - low) * speed) + 1
            grid = grids.image((count, count, 1 if flat else count), (low, low, 0 if flat else low), [1 / speed] * 3)
            attributes = grid.GetCellData() if on_cells else grid.GetPointData()
            places = centers_of(grid) if on_cells else grids.nodes_of(grid)
            attributes.SetVectors(grids.array(speed * eastward(places), "U", 3))
            yield grid

    def test_the_finest_block_wins_in_any_order(self):
        along = np.arange(0.125, 6, 0.125)
        speeds = 1 + (abs(along - 3) <= 1) + 2 * (abs(along - 3) <= 0.5)
        for flat, on_cells in (True, False), (False, False), (True, True):
            z = 0 if flat else 3.1
            for parts in itertools.permutations(self.levels(flat, on_cells)):
                with self.subTest(flat=flat, on_cells=on_cells, order=[part.GetSpacing()[0] for part in parts]):
                    path = self.blocks(*parts)
                    found = self.read(path, [[x, 3, z] for x in along])["velocity"]
                    self.assert_values(np.array(found)[:, 0], speeds)
                    points, times, _ = self.trace(path, seeds=[[0.5, 2.9, z]], direction="forward", step=0.02)[0]
                    self.assert_values([points[-1, 0], times[-1]], [6, 3.5 + 1 / 2 + 1 / 4], 0.01)

    def test_a_turned_block_of_tetrahedra_wins_inside_its_own_walls(self):
        coarse = grids.with_vectors(grids.image((4, 4, 4), (-3, -3, -3), (2, 2, 2)), eastward)
        turn = np.array([[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]])
        fine = grids.structured(grids.lattice(*[np.linspace(-1, 1, 5)] * 3) @ turn)
        fine = grids.with_vectors(grids.run(vtk.vtkDataSetTriangleFilter(), fine), lambda p: 2 * eastward(p))
        points = np.random.default_rng(1).uniform(-2, 2, (500, 3))
        for parts in (coarse, fine), (fine, coarse):
            path = self.blocks(*parts)
            found = np.array(self.read(path, points)["velocity"])[:, 0]
            self.assert_values(found, 1 + (abs(points @ turn.T) < 1).all(1))
            _, times, _ = self.trace(path, seeds=[[-3, 0, 0.1]], direction="forward", step=0.01)[0]
            self.assertAlmostEqual(times[-1], 6 - 1 / 0.8, delta=0.02)
