"""The other tools' side of the analysis benchmarks; see peers.py."""

import json
import sys

import numpy as np
import vtk
from peers import best_of, read
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy


def speeds(field):
    return np.linalg.norm(vtk_to_numpy(field.GetPointData().GetVectors()), axis=1)


def timed_filter(algorithm, field):
    def work():
        algorithm.Modified()
        algorithm.Update()

    vtk.vtkSMPTools.Initialize(2)
    algorithm.SetInputData(field)
    return best_of(5, work)[1], algorithm.GetOutput()


def entropy(path):
    """It is given bins that are ready; ours are part of our time."""
    from skimage.filters import rank

    field = read(path)
    values = speeds(field).reshape(field.GetDimensions()[::-1])
    bins = (values / values.max() * 232).astype("u1")
    return {"seconds": best_of(3, lambda: rank.entropy(bins, np.ones((9, 9, 9), "u1")))[1]}


def critical_points(path):
    topology = vtk.vtkVectorFieldTopology()
    topology.SetMaxNumSteps(1)  # of separatrices
    seconds, points = timed_filter(topology, read(path))
    return {"seconds": seconds, "found": points.GetNumberOfPoints()}


def isosurface(path):
    field, edges = read(path), vtk.vtkFlyingEdges3D()
    field.GetPointData().SetScalars(numpy_to_vtk(speeds(field), deep=True))
    edges.SetValue(0, 2.5)
    edges.ComputeNormalsOff()
    edges.ComputeScalarsOff()
    seconds, surface = timed_filter(edges, field)
    return {"seconds": seconds, "found": surface.GetNumberOfPolys()}


def double_gyre(t, x, y):
    a = 0.25 * np.sin(np.pi * t / 5)
    f, slope = a * x * x + (1 - 2 * a) * x, 2 * a * x + 1 - 2 * a
    return -0.1 * np.pi * np.sin(np.pi * f) * np.cos(np.pi * y), 0.1 * np.pi * np.cos(np.pi * f) * np.sin(
        np.pi * y
    ) * slope


def ftle(ours_path):
    """The quickest of its interpolants and tolerances whose error is no more than ours."""
    from numbacs import diagnostics, flows, integration
    from scipy.integrate import solve_ivp

    t, x, y = np.linspace(0, 20, 201), np.linspace(0, 2, 201), np.linspace(0, 1, 101)
    start = np.array(np.meshgrid(x, y, indexing="ij"))
    ends = solve_ivp(
        lambda time, p: np.ravel(double_gyre(time, *p.reshape(2, -1))),
        (0, 10),
        start.ravel(),
        "DOP853",
        [10],
        rtol=1e-10,
        atol=1e-12,
    )
    exact = diagnostics.ftle_grid_2D(np.stack(ends.y.reshape(start.shape), -1), 10.0, 0.01, 0.01)

    def error(found):
        return float(np.sqrt(np.mean((found - exact)[1:-1, 1:-1] ** 2)))

    u, v = double_gyre(*np.meshgrid(t, x, y, indexing="ij"))
    grid, *splines = flows.get_interp_arrays_2D(t, x, y, u, v)
    kinds = {
        "cubic": flows.get_flow_2D(grid, *splines, extrap_mode="linear"),
        "linear": flows.get_flow_linear_2D(grid, u, v, extrap_mode="linear"),
    }
    ours, best = error(np.load(ours_path).T), {"seconds": np.inf}
    for kind, flow in kinds.items():
        for tolerance in 10.0 ** np.arange(-2, -6.5, -0.5):

            def work(flow=flow, tolerance=tolerance):
                moved = integration.flowmap_grid_2D(
                    flow, 0.0, 10.0, x, y, np.ones(1), rtol=tolerance, atol=tolerance / 100
                )
                return diagnostics.ftle_grid_2D(moved, 10.0, 0.01, 0.01)

            found, seconds = best_of(2, work)
            if seconds < best["seconds"] and error(found) <= ours:
                best = {"seconds": seconds, "kind": kind, "error": error(found), "our_error": ours}
            if seconds >= best["seconds"]:
                break
    return best


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
