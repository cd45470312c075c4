"""The other tools' side of the benchmarks: peers.py JOB FILE... prints a JSON result.

It runs under Debian's Python for Debian's VTK, and in the virtual environment for the rest.
"""

import json
import sys
import time

import vtk

LINES = 500
MAX_STEPS = 2000
STEP = 0.25  # in VTK's cell lengths, which are cell diagonals


def read(path):
    if path.endswith("xyz.bin"):
        reader = vtk.vtkMultiBlockPLOT3DReader()
        reader.SetXYZFileName(path)
        reader.SetQFileName(path.replace("xyz.bin", "q.bin"))
        reader.SetVectorFunctionNumber(200)  # the velocity
        reader.Update()
        return reader.GetOutput().GetBlock(0)
    readers = {"vti": vtk.vtkXMLImageDataReader, "vtu": vtk.vtkXMLUnstructuredGridReader, "vtk": vtk.vtkDataSetReader}
    reader = readers[path[-3:]]()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def make_tracer(field, seeds):
    points = vtk.vtkPoints()
    points.SetDataTypeToDouble()
    for seed in seeds:
        points.InsertNextPoint(seed)
    source = vtk.vtkPolyData()
    source.SetPoints(points)
    tracer = vtk.vtkStreamTracer()
    tracer.SetInputData(field)
    tracer.SetSourceData(source)
    tracer.SetIntegratorTypeToRungeKutta4()
    tracer.SetIntegrationDirectionToBoth()
    tracer.SetIntegrationStepUnit(vtk.vtkStreamTracer.CELL_LENGTH_UNIT)
    tracer.SetInitialIntegrationStep(STEP)
    tracer.SetMaximumNumberOfSteps(MAX_STEPS)
    tracer.SetMaximumPropagation(1e30)
    return tracer


def best_of(runs, work):
    """The result of the fastest run, and its seconds."""
    timed = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        timed.append((time.perf_counter() - start, result))
    seconds, result = min(timed, key=lambda pair: pair[0])
    return result, seconds


def load_seeds(path):
    with open(path) as file:
        return json.load(file)


def trace(field_path, seeds_path):
    if (vtk.vtkVersion.GetVTKMajorVersion(), vtk.vtkVersion.GetVTKMinorVersion()) > (9, 1):
        vtk.vtkSMPTools.SetBackend("STDThread")  # the wheels start single-threaded
    vtk.vtkSMPTools.Initialize(2)
    field, seeds = read(field_path), load_seeds(seeds_path)
    if not field.GetPointData().GetVectors():
        field.GetPointData().SetActiveVectors("uvw")

    def work():
        tracer = make_tracer(field, seeds)
        tracer.SetComputeVorticity(False)
        tracer.Update()
        return tracer.GetOutput()

    lines, seconds = best_of(2, work)
    steps = lines.GetNumberOfPoints() - lines.GetNumberOfLines()
    return {"rate": steps / seconds, "version": vtk.vtkVersion.GetVTKVersion()}


def load(path):
    if path.endswith(".csv"):
        import numpy as np

        return {"seconds": best_of(2, lambda: np.loadtxt(path, delimiter=",", skiprows=1))[1]}
    return {"seconds": best_of(2, lambda: read(path))[1]}


def streamtracer(field_path, seeds_path):
    from importlib.metadata import version

    import numpy as np
    from streamtracer import StreamTracer, VectorGrid
    from vtk.util.numpy_support import vtk_to_numpy

    field, seeds = read(field_path), np.array(load_seeds(seeds_path))
    values = vtk_to_numpy(field.GetPointData().GetVectors()).reshape(*field.GetDimensions()[::-1], 3)
    grid = VectorGrid(np.ascontiguousarray(values.transpose(2, 1, 0, 3), float), field.GetSpacing())

    def work():
        tracer = StreamTracer(MAX_STEPS, STEP * 3**0.5 * field.GetSpacing()[0])
        tracer.trace(seeds, grid)
        return sum(len(line) - 1 for line in tracer.xs)

    steps, seconds = best_of(2, work)
    return {"rate": steps / seconds, "version": version("streamtracer")}


def tube_window(field_path):
    import random

    field = read(field_path)
    side = field.GetBounds()[1]
    random.seed(1)
    tracer = make_tracer(field, [[random.random() * side for _ in range(3)] for _ in range(LINES)])
    tracer.SetComputeVorticity(False)
    tubes = vtk.vtkTubeFilter()
    tubes.SetInputConnection(tracer.GetOutputPort())
    tubes.SetNumberOfSides(8)
    tubes.SetRadius(side / 300)
    mapper = vtk.vtkPolyDataMapper()
    mapper.SetInputConnection(tubes.GetOutputPort())
    actor = vtk.vtkActor()
    actor.SetMapper(mapper)
    renderer = vtk.vtkRenderer()
    renderer.AddActor(actor)
    renderer.GetActiveCamera().SetPosition(-0.49, -0.79, 0.37)
    renderer.GetActiveCamera().SetViewUp(0, 0, 1)
    renderer.ResetCamera()
    window = vtk.vtkRenderWindow()
    window.AddRenderer(renderer)
    window.SetSize(1280, 800)
    return window, renderer


def yardstick(field_path, picture_path):
    window, _ = tube_window(field_path)
    window.Render()
    grab = vtk.vtkWindowToImageFilter()
    grab.SetInput(window)
    grab.ShouldRerenderOff()
    writer = vtk.vtkPNGWriter()
    writer.SetInputConnection(grab.GetOutputPort())
    writer.SetFileName(picture_path)
    writer.Write()
    return {}


def orbit(field_path):
    window, renderer = tube_window(field_path)
    window.SetMultiSamples(0)  # as ours while it moves; VTK's default of 8 is several times slower here
    window.Render()
    frames, start = 12, time.perf_counter()
    for _ in range(frames):
        renderer.GetActiveCamera().Azimuth(360 / frames)
        window.Render()
    window.WaitForCompletion()
    return {"rate": frames / (time.perf_counter() - start)}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
