"""The rarer parts of VTK's formats: cells of higher order, time steps in one file, and legacy keywords."""

import itertools

import grids
import meshes
import numpy as np
import vtk
from reading import Reading

QUADRATIC = [
    "QuadraticTriangle",
    "BiQuadraticTriangle",
    "QuadraticQuad",
    "BiQuadraticQuad",
    "QuadraticLinearQuad",
    "QuadraticTetra",
    "QuadraticHexahedron",
    "BiQuadraticQuadraticHexahedron",
    "TriQuadraticHexahedron",
    "QuadraticWedge",
    "QuadraticLinearWedge",
    "BiQuadraticQuadraticWedge",
    "QuadraticPyramid",
    "TriQuadraticPyramid",
]


def reference_nodes(cell):
    nodes = np.reshape(cell.GetParametricCoords(), (-1, 3))
    if cell.GetCellType() == vtk.VTK_QUADRATIC_PYRAMID:  # its own coordinates are those of a collapsed cube
        nodes[:, :2] += (0.5 - nodes[:, :2]) * nodes[:, 2:]
    return nodes


def lagrange(kind, size):
    cell = getattr(vtk, f"vtkLagrange{kind}")()
    cell.GetPointIds().SetNumberOfIds(size)
    cell.GetPoints().SetNumberOfPoints(size)
    if hasattr(cell, "SetUniformOrderFromNumPoints"):
        cell.SetUniformOrderFromNumPoints(size)
    cell.Initialize()
    return cell


class HigherOrder(Reading):
    def write_cell(self, cell):
        nodes = reference_nodes(cell)
        grid = grids.with_flow(grids.unstructured(nodes, [(cell.GetCellType(), range(len(nodes)))]))
        return nodes, grid, grids.write(grids.with_vectors(grid), self.folder / "a.vtu")

    def test_every_node_counts_and_the_whole_cell_is_filled(self):
        cells = [getattr(vtk, f"vtk{name}")() for name in QUADRATIC]
        cells += [lagrange(*kind) for kind in (("Triangle", 7), ("Tetra", 10), ("Wedge", 18), ("Hexahedron", 8))]
        for cell in cells:
            with self.subTest(cell.GetClassName()):
                nodes, grid, path = self.write_cell(cell)
                points = np.vstack([nodes, np.random.default_rng(1).dirichlet(np.full(len(nodes), 0.2), 300) @ nodes])
                found = self.read(path, points)
                self.assert_values(found["velocity"], grids.linear(points) * [1, 1, cell.GetCellDimension() == 3])
                self.assert_values(found["scalars"]["heat"][: len(nodes)], grids.point_values(grid, "heat"))
                self.assertNotIn("corners", str(found["info"]["notices"]))

    def test_the_centres_that_a_cell_lacks_have_the_values_of_vtks_shape_functions(self):
        halves = np.array(list(itertools.product([0, 0.5, 1], repeat=3)))
        places = {
            "QuadraticQuad": halves[halves[:, 2] == 0],
            "QuadraticHexahedron": halves,
            "BiQuadraticQuadraticHexahedron": halves,
            "QuadraticWedge": halves[halves[:, :2].sum(1) <= 1],
            "QuadraticPyramid": halves[halves[:, 2] == 0],
        }
        for name, points in places.items():
            with self.subTest(name):
                cell = getattr(vtk, f"vtk{name}")()
                nodes, grid, path = self.write_cell(cell)
                weights = [[0.0] * len(nodes) for _ in points]
                for point, row in zip(points, weights, strict=True):
                    cell.InterpolateFunctions(point, row)
                wanted = np.array(weights) @ grids.point_values(grid, "heat")
                self.assert_values(self.read(path, points)["scalars"]["heat"], wanted)

    def test_lines_cross_between_quadratic_cells(self):
        for kind in "hexahedra", "wedges", "tetrahedra":
            with self.subTest(kind):
                grid = grids.run(vtk.vtkLinearToQuadraticCellsFilter(), meshes.solid(kind))
                path = grids.write(grids.with_vectors(grid, meshes.swirl), self.folder / "a.vtu")
                _, times, reason = self.trace(path, seeds=[[0.9, 0.5, 0.4]], direction="forward")[0]
                self.assertEqual((reason, round(times[-1], 2)), ("closed", 6.28))

    def test_a_quadratic_polygon_keeps_its_middle_nodes(self):
        angles = np.array([0, 2, 4, 6, 8, 1, 3, 5, 7, 9]) * np.pi / 5
        nodes = np.stack([np.cos(angles), np.sin(angles), 0 * angles], -1)
        grid = grids.with_flow(grids.unstructured(nodes, [(vtk.VTK_QUADRATIC_POLYGON, range(10))]))
        found = self.read(grids.write(grid, self.folder / "a.vtu"), nodes)
        self.assert_values(found["scalars"]["heat"], grids.point_values(grid, "heat"))

    def test_nodes_that_do_not_count_are_a_notice(self):
        for cell in lagrange("Hexahedron", 64), lagrange("Triangle", 10):
            nodes, _, path = self.write_cell(cell)
            self.assertIn("between their corners", str(self.read(path, nodes)["info"]["notices"]))
