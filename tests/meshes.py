"""Meshes of each kind of cell, over the unit cube or square, with their inner nodes moved."""

import itertools

import grids
import numpy as np
import vtk

FACES = (0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)
AROUND = (0, 0), (1, 0), (1, 1), (0, 1)
SOLIDS = "hexahedra", "voxels", "wedges", "pyramids", "tetrahedra", "polyhedra", "mixed"
FLATS = "quads", "pixels", "triangles", "strips", "polygons"


def shaken(dims, amount):
    positions = grids.lattice(*(np.linspace(0, 1, count) for count in dims))
    inner = (positions > 0) & (positions < 1)
    return (positions + inner * amount * np.random.default_rng(3).uniform(-1, 1, positions.shape) / max(dims)).reshape(
        -1, 3
    )


def cut(kind, c, positions):
    """The cells that fill the hexahedron with the corners `c`."""
    if kind == "wedges":
        return [(vtk.VTK_WEDGE, c[order]) for order in ([0, 2, 1, 4, 6, 5], [0, 3, 2, 4, 7, 6])]
    if kind == "pyramids":
        positions.append(np.mean([positions[node] for node in c], 0))
        return [(vtk.VTK_PYRAMID, [*c[list(face[::-1])], len(positions) - 1]) for face in FACES]
    if kind == "tetrahedra":
        return [(vtk.VTK_TETRA, c[[0, a, b, 6]]) for a, b in itertools.pairwise([1, 2, 3, 7, 4, 5, 1])]
    if kind == "polyhedra":
        return [(vtk.VTK_POLYHEDRON, [c[list(face)] for face in FACES])]
    return [(vtk.VTK_VOXEL, c[[0, 1, 3, 2, 4, 5, 7, 6]]) if kind == "voxels" else (vtk.VTK_HEXAHEDRON, c)]


def solid(kind, n=4):
    positions, cells = list(shaken((n, n, n), 0 if kind == "voxels" else 0.3)), []
    for number, (k, j, i) in enumerate(np.ndindex(n - 1, n - 1, n - 1)):
        corners = np.array([i + a + n * (j + b + n * (k + c)) for c in (0, 1) for a, b in AROUND])
        cells += cut(
            ("hexahedra", "polyhedra", "pyramids")[number % 3] if kind == "mixed" else kind, corners, positions
        )
    return grids.unstructured(positions, cells)


def flat(kind, n=5):
    cells = []
    for j, i in np.ndindex(n - 1, n - 1):
        a, b, c, d = (i + x + n * (j + y) for x, y in AROUND)
        cells += {
            "quads": [(vtk.VTK_QUAD, [a, b, c, d])],
            "pixels": [(vtk.VTK_PIXEL, [a, b, d, c])],
            "triangles": [(vtk.VTK_TRIANGLE, [a, b, c]), (vtk.VTK_TRIANGLE, [a, d, c])],
            "strips": [(vtk.VTK_TRIANGLE_STRIP, [a, b, d, c])],
            "polygons": [] if i % 2 else [(vtk.VTK_POLYGON, [a, b, b + 1, c + 1, c, d])],
        }[kind]
    return grids.unstructured(shaken((n, n, 1), 0 if kind == "pixels" else 0.3), cells)


def ring(radii, spokes=72):
    """A curvilinear grid around the origin, whose last spoke repeats its first."""
    polar = grids.lattice(np.arange(spokes + 1) % spokes * 2 * np.pi / spokes, radii, [0])
    return grids.structured(
        polar[..., 1:2] * np.stack([np.cos(polar[..., 0]), np.sin(polar[..., 0]), polar[..., 2]], -1)
    )


def swirl(positions):
    """A rigid rotation about the upright through the middle of the unit cube."""
    return np.stack([0.5 - positions[:, 1], positions[:, 0] - 0.5, 0 * positions[:, 2]], -1)


def inside(count=200, dimensions=3):
    return np.random.default_rng(4).random((count, 3)) * [1, 1, dimensions == 3]
