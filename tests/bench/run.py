"""make bench: speed and memory beside other tools, as ratios from one run. Arguments pick groups by name."""

import json
import statistics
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
import literal  # noqa: E402
from outcomes import WORKFLOWS  # noqa: E402
from scale import batch, large  # noqa: E402
from series import mean  # noqa: E402
from support import DATA, EDDYLINE, ROOT, virtual_display  # noqa: E402
from timing import abc, missed, peak_of, result, row, run  # noqa: E402

DEBIAN = [sys.executable, HERE / "peers.py"]
NEWEST = [ROOT / "build/peers/bin/python", HERE / "peers.py"]

# The yardstick's job. Our step is in cell widths and VTK's in cell diagonals.
SAME_JOB = {"count": 500, "seeding": "random", "step": 0.25 * 3**0.5, "max_steps": 2000, "length": 0, "radius": 1 / 300}
SAME_JOB_FLAGS = [word for name, value in SAME_JOB.items() for word in ("--" + name.replace("_", "-"), value)]


def medians_in_turns(commands, key):
    turns = [[result(command)[key] for command in commands] for _ in range(3)]
    return [statistics.median(side) for side in zip(*turns, strict=True)]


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


def yardstick(folder, field, display):
    command = [*DEBIAN, "yardstick", field, folder / "vtk.png"]
    return statistics.median([run(command, DISPLAY=display)[1] for _ in range(4)][1:])


def whole_process(name, words, unit, target):
    seconds = statistics.median(run([EDDYLINE, *words, "--report", "-"])[1] for _ in range(5))
    row(name, f"{seconds:.2f} s", f"the yardstick: {unit:.2f} s", seconds / unit, target, True)


def lines(folder, field, display):
    unit = yardstick(folder, field, display)
    whole_process("`lines`, a pool of 2,048", ["lines", "@tornado", "--size", "1024x1024"], unit, 0.15)
    found = result([EDDYLINE, "run", HERE / "lines.lua"])
    seconds, removal = found["seconds"], found["timings"]["removal"]
    row("`lines`, after a camera move", f"{seconds:.3f} s", f"the yardstick: {unit:.2f} s", seconds / unit, 0.05, True)
    start = time.perf_counter()
    order = literal.removal_order(
        found["cells"], found["sizes"], found["worth"], found["weights"], len(found["removed"])
    )
    slow = time.perf_counter() - start
    if order != found["removed"]:
        sys.exit("the removal differs from the literal version")
    row("`lines`, the removal alone", f"{removal:.3f} s", f"the literal version: {slow:.2f} s", slow / removal)


def tour(folder, field, display):
    unit = yardstick(folder, field, display)
    whole_process("`tour`, five critical points", ["tour", "@five_critical_points"], unit, 0.5)
    whole_process("`tour`, 200³", ["tour", write_abc(folder / "large.vti", 200)], unit, 3)


def river(folder, field, display):
    unit, found = yardstick(folder, field, display), result([EDDYLINE, "run", HERE / "river.lua"])
    whole_process(f"`river`, {found['timelines']:,} timelines", ["river", "@benard", "--family", 4], unit, 0.3)
    seconds = found["seconds"]
    row("`river`, after a slider moves", f"{seconds:.3f} s", f"the yardstick: {unit:.2f} s", seconds / unit, 0.03, True)


def graph(folder, field, display):
    whole_process("`graph`, 3,000 lines", ["graph", "@two_swirls"], yardstick(folder, field, display), 0.3)
    found = result([EDDYLINE, "run", HERE / "graph.lua"])
    name, seconds = f"`graph`, an operation on {found['nodes']} nodes", found["seconds"]
    row(name, f"{1000 * seconds:.1f} ms", "a frame: 16.7 ms", 60 * seconds, 1, True)
    few, many = (
        min(run([EDDYLINE, "graph", "@two_swirls", "--count", n, "--report", "-"])[1] for _ in range(3))
        for n in (6000, 60000)
    )
    row(
        "`graph`, growth to 60,000 lines",
        f"{many:.2f} s",
        f"ten times 6,000: {10 * few:.2f} s",
        many / few / 10,
        1.3,
        True,
    )


def paint(folder, field, display):
    whole_process("`paint`, 100,000 samples", ["paint", "@magnet"], yardstick(folder, field, display), 0.6)
    # One process's drags are over in 10 ms, which one stall of the machine can cover.
    runs = [result([EDDYLINE, "run", HERE / "paint.lua"]) for _ in range(5)]
    found = {key: 1000 * statistics.median(one[key] for one in runs) for key in runs[0]}
    drag, frame, add = (f"{found[key]:.1f} ms" for key in ("drag", "frame", "add"))
    row(
        "`paint`, a drag",
        drag,
        f"a solve of the full graph: {found['solve']:.0f} ms",
        found["solve"] / found["drag"],
        20,
    )
    row("`paint`, with both views' colours", frame, "a frame: 16.7 ms", 0.06 * found["frame"], 1, True)
    row(
        "`paint`, adding a control point",
        add,
        f"the set-up: {found['set_up']:.0f} ms",
        found["add"] / found["set_up"],
        0.1,
        True,
    )
    few, many = (
        min(run([EDDYLINE, "paint", f"@magnet:{n}", "--report", "-"])[1] for _ in range(3)) for n in (316, 1000)
    )
    row(
        "`paint`, growth to a million",
        f"{many:.2f} s",
        f"ten times 100,000: {10 * few:.2f} s",
        many / few / 10,
        1.3,
        True,
    )


def layers(_folder, _field, _display):
    found = result([EDDYLINE, "run", "--threads", 2, HERE / "layers.lua"])
    if found["others"]:
        sys.exit(f"a change to one layer computed other stages again: {found['others']}")
    among, alone = 1000 * found["among"], 1000 * found["alone"]
    row("Changing one layer of five", f"{among:.0f} ms", f"that layer alone: {alone:.0f} ms", among / alone, 1.2, True)
    drags = {name: 1000 * (drag["computing"] + drag["painting"]) for name, drag in found["drags"].items()}
    for name, spent in (
        ("along an axis", max(drags["x"], drags["y"], drags["z"])),
        ("oblique", drags["oblique"]),
        ("oblique, with LIC", drags["lic"]),
        ("oblique, with lines", drags["lines"]),
    ):
        row(f"Dragging a slice of 256³, {name}", f"{spent:.1f} ms", "a 30 Hz frame: 33.3 ms", 0.03 * spent, 1, True)


def orbit(folder, field, display):
    ours = [EDDYLINE, "run", HERE / "orbit.lua", field, json.dumps(SAME_JOB)]
    sides = ours, [*DEBIAN, "orbit", field]
    pairs = [[result(side, DISPLAY=display, XDG_STATE_HOME=folder)["rate"] for side in sides] for _ in range(3)]
    rate, theirs = (statistics.median(side) for side in zip(*pairs, strict=True))
    row("Frames/s while orbiting them", f"{rate:.1f}", f"VTK: {theirs:.1f}", rate / theirs, 5)


def memory(folder, field, _display):
    wide = write_abc(folder / "large.vti", 320)
    for name, path, nodes, count in ("64³", field, 64, 500), ("320³", wide, 320, 500), ("64³", field, 64, 30000):
        command = [EDDYLINE, "view", path, "--count", count, "--length", 0, "-o", folder / "m.png", "--report", "-"]
        output, peak, _ = peak_of(command)
        report = json.loads(output)
        allowed = 1.5 * 12 * nodes**3 + 20 * report["points"] + 200e6
        ours, limit = f"{peak / 1e6:.0f} MB", f"allowed: {allowed / 1e6:.0f} MB"
        row(f"Peak memory, {name}, {count} lines", ours, limit, peak / allowed, 1, True)


def interactions(folder, _field, display):
    for workflow in WORKFLOWS:
        found = result([EDDYLINE, "run", HERE / "interact.lua", workflow], DISPLAY=display, XDG_STATE_HOME=folder)
        late, early = found["late"] / 1e6, found["early"] / 1e6
        name = f"Memory of `{workflow}` after 1,000 interactions"
        row(name, f"{late:.0f} MB", f"after 200: {early:.0f} MB", late / early, 1.1, True)
    few, many = (peak_of([EDDYLINE, "run", HERE / "text.lua", count])[1] / 1e6 for count in (500, 3000))
    row("Peak memory, text in 3,000 sizes", f"{many:.0f} MB", f"in 500: {few:.0f} MB", many / few, 1.1, True)


def main():
    groups = [
        tracing,
        meshes,
        loading,
        analysis,
        picture,
        lines,
        tour,
        river,
        graph,
        paint,
        layers,
        orbit,
        memory,
        interactions,
        large,
        mean,
        batch,
    ]
    print("| Measure | Eddyline | Beside | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name, virtual_display() as display:
        field = write_abc(Path(name) / "abc.vti")
        for group in groups:
            if group.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                group(Path(name), field, display)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
