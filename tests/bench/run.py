"""make bench: speed and memory beside other tools, as ratios from one run. Arguments pick groups by name."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

import grids  # noqa: E402
from support import DATA, EDDYLINE, ROOT, environment, virtual_display  # noqa: E402

DEBIAN = [sys.executable, HERE / "peers.py"]
NEWEST = [ROOT / "build/peers/bin/python", HERE / "peers.py"]

# The yardstick's job. Our step is in cell widths and VTK's in cell diagonals.
SAME_JOB = {"count": 500, "seeding": "random", "step": 0.25 * 3**0.5, "max_steps": 2000, "length": 0, "radius": 1 / 300}
SAME_JOB_FLAGS = [word for name, value in SAME_JOB.items() for word in ("--" + name.replace("_", "-"), value)]

missed = []


def row(name, ours, peer, ratio, target=None, at_most=False):
    met = target is None or (ratio <= target if at_most else ratio >= target)
    goal = "" if target is None else f"{'at most' if at_most else 'at least'} {target:g}"
    print(f"| {name} | {ours} | {peer} | {ratio:.3g} | {goal}{'' if met else ', **missed**'} |", flush=True)
    if not met:
        missed.append(name)


def run(command, **env):
    """The command's output and its seconds."""
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], env=environment(**env), capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode())
    return done.stdout, time.perf_counter() - start


def result(command, **env):
    return json.loads(run(command, **env)[0])


def medians_in_turns(commands, key):
    turns = [[result(command)[key] for command in commands] for _ in range(3)]
    return [statistics.median(side) for side in zip(*turns, strict=True)]


def abc(axis):
    z, y, x = np.meshgrid(axis, axis, axis, indexing="ij", sparse=True)
    a, b = 3**0.5, 2**0.5
    parts = a * np.sin(z) + np.cos(y), b * np.sin(x) + a * np.cos(z), np.sin(y) + b * np.cos(x)
    return np.stack(np.broadcast_arrays(*(part.astype("f4") for part in parts)), -1)


def write_abc(path, nodes=64, stretched=False):
    axis = np.linspace(0, 2 * np.pi, nodes)
    if stretched:
        axis = axis - 0.6 * np.sin(axis)  # cells four times as wide in the middle as at the walls
        grid, writer = vtk.vtkRectilinearGrid(), vtk.vtkRectilinearGridWriter()
        for assign in grid.SetXCoordinates, grid.SetYCoordinates, grid.SetZCoordinates:
            assign(numpy_to_vtk(axis, deep=True))
        writer.SetFileTypeToBinary()
    else:
        grid, writer = vtk.vtkImageData(), vtk.vtkXMLImageDataWriter()
        grid.SetSpacing([axis[1]] * 3)
        writer.SetCompressorTypeToNone()
        writer.EncodeAppendedDataOff()
    grid.SetDimensions(nodes, nodes, nodes)
    vectors = numpy_to_vtk(abc(axis).reshape(-1, 3), deep=True)
    vectors.SetName("velocity")
    grid.GetPointData().SetVectors(vectors)
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.Write()
    return path


def tracing(folder, field, _display):
    seeds = folder / "seeds.json"
    seeds.write_text(json.dumps((np.random.default_rng(1).random((4000, 3)) * 2 * np.pi).tolist()))
    stretched = write_abc(folder / "stretched.vtk", stretched=True)

    def ours(path):
        return result([EDDYLINE, "run", "--threads", 2, HERE / "trace.lua", path, seeds])["rate"]

    def compare(name, rate, tool, peer, target):
        theirs = f"{tool} {peer['version']}: {peer['rate'] / 1e6:.2f} M"
        row(f"RK4 steps/s, {name}", f"{rate / 1e6:.1f} M", theirs, rate / peer["rate"], target)

    # In turns, so that a busy spell of the machine falls on both sides.
    turns = [(ours(field), ours(stretched), result([*DEBIAN, "trace", field, seeds])) for _ in range(5)]
    uniform, uneven = (statistics.median(turn[i] for turn in turns) for i in (0, 1))
    debian = {**turns[0][2], "rate": statistics.median(turn[2]["rate"] for turn in turns)}
    compare("64³", uniform, "VTK", debian, 60)
    compare("64³ stretched", uneven, "on the uniform grid, VTK", debian, 30)
    compare("64³", uniform, "VTK", result([*NEWEST, "trace", field, seeds]), 2)
    compare("64³", uniform, "streamtracer", result([*NEWEST, "streamtracer", field, seeds], RAYON_NUM_THREADS=2), 2)


def meshes(folder, _field, _display):
    for name, files in (
        ("fire_ug.vtu", ["vtk-xml/fire_ug.vtu"]),
        ("the combustor", ["plot3d/combxyz.bin", "plot3d/combq.bin"]),
    ):
        if not DATA:
            print(f"| RK4 steps/s, {name} | skipped: EDDYLINE_TEST_DATA is not set | | | |")
            continue
        paths, seeds = [DATA / file for file in files], folder / "seeds.json"
        (folder / "seeds.lua").write_text(
            'local ed = require "eddyline"\n'
            "print(ed.json.encode(ed.open { ... }:random_points { count = 500 }:table()))"
        )
        seeds.write_bytes(run([EDDYLINE, "run", folder / "seeds.lua", *paths])[0])
        sides = (
            [EDDYLINE, "run", "--threads", 2, HERE / "trace.lua", *paths, seeds],
            [*DEBIAN, "trace", paths[0], seeds],
        )
        ours, theirs = medians_in_turns(sides, "rate")
        row(f"RK4 steps/s, {name}", f"{ours / 1e6:.2f} M", f"VTK: {theirs / 1e6:.2f} M", ours / theirs, 5)


def loading(folder, _field, _display):
    def compare(name, path, tool):
        ours, theirs = medians_in_turns(
            [[EDDYLINE, "run", "--threads", 2, HERE / "load.lua", path], [*DEBIAN, "load", path]], "seconds"
        )
        row(f"Loading {name}", f"{ours:.2f} s", f"{tool}: {theirs:.2f} s", ours / theirs, 1, True)
        path.unlink()

    grid = grids.image((256, 256, 256))
    grid.GetPointData().SetVectors(grids.array(abc(np.linspace(0, 2 * np.pi, 256)), "velocity", 3))
    forms = {
        "legacy": ("a.vtk", "SetFileTypeToBinary"),
        "raw .vti": ("a.vti", "SetCompressorTypeToNone", "EncodeAppendedDataOff"),
        "zlib and base64 .vti": ("a.vti",),
        "inline .vti": ("a.vti", "SetCompressorTypeToNone", "SetDataModeToBinary"),
    }
    for name, (file, *settings) in forms.items():
        compare(f"256³, {name}", grids.write(grid, folder / file, *settings), "VTK")
    axis, random = np.linspace(0, 2 * np.pi, 100), np.random.default_rng(1)
    rows = np.hstack([grids.lattice(axis, axis, axis).reshape(-1, 3), abc(axis).reshape(-1, 3)])
    tables = {
        "6 digits": (rows, "%g"),
        "19 digits, shuffled": (random.permutation(rows), "%.18e"),
        "scattered": (random.random(rows.shape), "%g"),
    }
    for name, (values, digits) in tables.items():
        np.savetxt(folder / "a.csv", values, digits, ",", header="x,y,z,u,v,w", comments="")
        compare(f"a million rows, {name}", folder / "a.csv", "numpy.loadtxt")


def analysis(folder, field, _display):
    debian, newest = ([python, HERE / "analysis_peers.py"] for python, _ in (DEBIAN, NEWEST))

    def ours(job, *more):
        return [EDDYLINE, "run", "--threads", 2, "--backend", "cpu", HERE / "analysis.lua", job, *more]

    small, large = write_abc(folder / "small.vti", 48), write_abc(folder / "large.vti", 138)
    for name, job, path, peer, tool, target in (
        ("Entropy, 64³", "entropy", field, newest, "scikit-image", 15),
        ("Critical points, 48³", "critical_points", small, debian, "vtkVectorFieldTopology", 50),
        ("Isosurface, 64³", "isosurface", field, debian, "vtkFlyingEdges3D", 1),
        ("Isosurface, 138³", "isosurface", large, debian, "vtkFlyingEdges3D", 1),
    ):
        seconds, theirs = medians_in_turns([ours(job, path), [*peer, job, path]], "seconds")
        row(name, f"{seconds * 1e3:.1f} ms", f"{tool}: {theirs * 1e3:.1f} ms", theirs / seconds, target)
    seconds = result(ours("ftle", "@double_gyre", folder / "ftle.npy"))["seconds"]
    theirs = result([*newest, "ftle", folder / "ftle.npy"], NUMBA_NUM_THREADS=2)
    row(
        "FTLE, double gyre",
        f"{seconds:.2f} s, error {theirs['our_error']:.1e}",
        f"NumbaCS, {theirs['kind']}: {theirs['seconds']:.2f} s, error {theirs['error']:.1e}",
        theirs["seconds"] / seconds,
        1,
    )
    for job in "q", "entropy", "critical_points", "isosurface":
        few, many = medians_in_turns([ours(job, field), ours(job, large)], "seconds")
        name = f"Growth of {job.replace('_', ' ')}, 64³ to 138³"
        row(name, f"{many * 1e3:.1f} ms", f"ten times 64³: {few * 1e4:.1f} ms", many / few / 10, 1.3, True)


def picture(folder, field, display):
    theirs = [*DEBIAN, "yardstick", field, folder / "vtk.png"]
    ours = [EDDYLINE, "view", field, *SAME_JOB_FLAGS, "-o", folder / "ours.png"]
    # The first pair fills the disk and shader caches.
    pairs = [(run(ours)[1], run(theirs, DISPLAY=display)[1]) for _ in range(6)][1:]
    seconds, yardstick = (statistics.median(side) for side in zip(*pairs, strict=True))
    row(
        "File to PNG, 500 lines",
        f"{seconds:.2f} s",
        f"the yardstick: {yardstick:.2f} s",
        seconds / yardstick,
        0.4,
        True,
    )


def orbit(folder, field, display):
    ours = [EDDYLINE, "run", HERE / "orbit.lua", field, json.dumps(SAME_JOB)]
    sides = ours, [*DEBIAN, "orbit", field]
    pairs = [[result(side, DISPLAY=display, XDG_STATE_HOME=folder)["rate"] for side in sides] for _ in range(3)]
    rate, theirs = (statistics.median(side) for side in zip(*pairs, strict=True))
    row("Frames/s while orbiting them", f"{rate:.1f}", f"VTK: {theirs:.1f}", rate / theirs, 5)


def memory(folder, field, _display):
    large = write_abc(folder / "large.vti", 320)
    for name, path, nodes, count in ("64³", field, 64, 500), ("320³", large, 320, 500), ("64³", field, 64, 30000):
        command = [EDDYLINE, "view", path, "--count", count, "--length", 0, "-o", folder / "m.png", "--report", "-"]
        # A child's peak counts its parent's memory up to the exec, so a small process stands between.
        output = run([sys.executable, "-S", HERE / "peak.py", *command])[0]
        report, peak = json.loads(output)
        allowed = 1.5 * 12 * nodes**3 + 20 * report["points"] + 200e6
        ours, limit = f"{peak / 1e6:.0f} MB", f"allowed: {allowed / 1e6:.0f} MB"
        row(f"Peak memory, {name}, {count} lines", ours, limit, peak / allowed, 1, True)


def main():
    groups = [tracing, meshes, loading, analysis, picture, orbit, memory]
    print("| Measure | Eddyline | Beside | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name, virtual_display() as display:
        field = write_abc(Path(name) / "abc.vti")
        for group in groups:
            if group.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                group(Path(name), field, display)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
