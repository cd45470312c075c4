"""Grids written by VTK, and its answers about them."""

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

vtk.vtkObject.GlobalWarningDisplayOff()

KINDS = {
    "vti": "ImageData",
    "vtr": "RectilinearGrid",
    "vts": "StructuredGrid",
    "vtu": "UnstructuredGrid",
    "vtp": "PolyData",
}
WRITERS = {f".{p.lower()}{suffix}": f"vtkXML{p}{kind}Writer" for suffix, kind in KINDS.items() for p in ("", "P")}
WRITERS |= {".vtk": "vtkDataSetWriter", ".vtm": "vtkXMLMultiBlockDataWriter"}


def array(values, name=None, components=1):
    made = numpy_to_vtk(np.ascontiguousarray(values).reshape(-1, components), deep=True)
    made.SetName(name)
    return made


def points(coordinates):
    made = vtk.vtkPoints()
    made.SetData(array(np.asarray(coordinates, float), components=3))
    return made


def nodes_of(grid):
    return np.array([grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())])


def image(dims=(6, 5, 4), origin=(1, -2, 3), spacing=(0.5, 1, 2)):
    grid = vtk.vtkImageData()
    grid.SetDimensions(dims)
    grid.SetOrigin(origin)
    grid.SetSpacing(spacing)
    return grid


def rectilinear(*axes):
    grid = vtk.vtkRectilinearGrid()
    grid.SetDimensions([len(axis) for axis in axes])
    for assign, axis in zip((grid.SetXCoordinates, grid.SetYCoordinates, grid.SetZCoordinates), axes, strict=True):
        assign(array(np.asarray(axis, float)))
    return grid


def structured(positions):
    """`positions` is shaped (nk, nj, ni, 3)."""
    grid = vtk.vtkStructuredGrid()
    grid.SetDimensions(positions.shape[2::-1])
    grid.SetPoints(points(positions))
    return grid


def lattice(*axes):
    """The positions of a grid, shaped (nk, nj, ni, 3)."""
    return np.stack(np.meshgrid(*[np.asarray(axis, float) for axis in axes[::-1]], indexing="ij")[::-1], -1)


def linear(positions):
    """A field whose every component depends on every coordinate in its own way."""
    return np.asarray(positions, float) @ np.array([[1, 2, -1], [-3, 0.5, 2], [0.25, -1, 1.5]]) + [4, 5, 6]


def with_vectors(grid, function=linear):
    grid.GetPointData().SetVectors(array(function(nodes_of(grid)), "velocity", 3))
    return grid


def unstructured(positions, cells):
    """Cells are pairs of a type and nodes; a polyhedron's are a list of faces."""
    grid = vtk.vtkUnstructuredGrid()
    grid.SetPoints(points(positions))
    for kind, nodes in cells:
        if kind == vtk.VTK_POLYHEDRON:
            nodes = [len(nodes), *(number for face in nodes for number in (len(face), *face))]
        ids = vtk.vtkIdList()
        for node in nodes:
            ids.InsertNextId(int(node))
        grid.InsertNextCell(kind, ids)
    return grid


def run(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def probe(data, positions, name="velocity"):
    """VTK's values, NaN where it finds no cell."""
    where, probing = vtk.vtkPolyData(), vtk.vtkProbeFilter()
    where.SetPoints(points(positions))
    probing.SetSourceData(data)
    probing.SetComputeTolerance(False)
    probing.SetTolerance(1e-9)
    found = run(probing, where)
    values = point_values(found, name).astype(float)
    values[point_values(found, "vtkValidPointMask") == 0] = np.nan
    return values


def with_flow(grid, dtype="f4", name="velocity"):
    """Adds random vectors, and a random scalar called "heat"."""
    random, count = np.random.default_rng(1), grid.GetNumberOfPoints()
    grid.GetPointData().SetVectors(array((100 * random.random((count, 3))).astype(dtype), name, 3))
    grid.GetPointData().AddArray(array(random.random(count), "heat"))
    return grid


def write(grid, path, *settings):
    """Settings are the writer's method names, or (name, argument) pairs."""
    writer = getattr(vtk, WRITERS[path.suffix])()
    if isinstance(grid, vtk.vtkAlgorithm):
        writer.SetInputConnection(grid.GetOutputPort())
    else:
        writer.SetInputData(grid)
    writer.SetFileName(str(path))
    for setting in settings:
        name, *arguments = [setting] if isinstance(setting, str) else setting
        getattr(writer, name)(*arguments)
    assert writer.Write()
    return path


def point_values(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name))


def lines_of(polydata):
    positions, cells = vtk_to_numpy(polydata.GetPoints().GetData()), polydata.GetLines()
    order, offsets = vtk_to_numpy(cells.GetConnectivityArray()), vtk_to_numpy(cells.GetOffsetsArray())
    return [positions[order[start:end]] for start, end in zip(offsets, offsets[1:], strict=False)]


def read_polydata(path):
    reader = vtk.vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()
