"""The rows for data larger than memory, and for several ranks."""

import filecmp
import json
import shutil
import statistics
import sys

import h5py
import netCDF4
import numpy as np
import ranks
from support import EDDYLINE
from timing import abc, peak_of, row, run

MB = 1 << 20


def write_volumes(folder, nodes):
    axis = np.linspace(0, 6 * np.pi, nodes)
    stored = np.lib.format.open_memmap(folder / "big.npy", "w+", "f4", (nodes, nodes, nodes, 3))
    stored[:] = abc(axis)
    yield folder / "big.npy"
    with h5py.File(folder / "big.h5", "w") as file:
        file["velocity"] = stored
    yield folder / "big.h5"
    (folder / "big.h5").unlink()
    with netCDF4.Dataset(folder / "big.nc", "w") as file:
        for name in "zyx":
            file.createDimension(name, nodes)
        for c, name in enumerate("uvw"):
            file.createVariable(name, "f4", ("z", "y", "x"))[:] = stored[..., c]
    yield folder / "big.nc"
    for name in "big.nc", "big.npy":
        (folder / name).unlink()


IN_MEMORY = """local ed = require "eddyline"
local field = ed.open(arg[1])
ed.scene { field = field, params = { count = 1 } } -- which reads it whole
field:derive("entropy"):save(arg[2])
ed.save_points(field:critical_points(), arg[3])
"""

SERIES = """local ed = require "eddyline"
local field = ed.open(arg[1])
local lines = field:trace { count = 1000, start = 0, direction = "forward" }
local ftle = field:derive("ftle", { start = 0, duration = field:info().steps - 1 })
print(lines:point_count(), ftle:values():summary().mean)
"""


def large(folder, _field, _display):
    script, wanted, made = (
        folder / "a.lua",
        (folder / "whole.npy", folder / "whole.csv"),
        (folder / "e.npy", folder / "p.csv"),
    )
    for path in write_volumes(folder, 512):
        if path.suffix == ".npy":
            script.write_text(IN_MEMORY)
            run([EDDYLINE, "run", script, path, *wanted])
        command = [EDDYLINE, "convert", path, "--derive", "entropy", "--critical-points", "-o", made[0], "-o", made[1]]
        for limit, flags in [(512, []), (128 + 70, ["--memory", "128M"])][path.suffix != ".npy" :]:
            peak, seconds = peak_of([*command, *flags])[1:]
            if not all(filecmp.cmp(*pair, shallow=False) for pair in zip(wanted, made, strict=True)):
                sys.exit("the results in slabs differ from those in memory")
            name = f"Peak memory, entropy and critical points of a 512³ {path.suffix}" + (
                ", `--memory 128M`" if flags else ""
            )
            row(name, f"{peak / MB:.0f} MB, in {seconds:.0f} s", f"allowed: {limit} MB", peak / MB / limit, 1, True)
    step = abc(np.linspace(0, 2 * np.pi, 112)) * 0.2
    series = np.lib.format.open_memmap(folder / "series.npy", "w+", "f4", (64, *step.shape))
    for number in range(len(series)):
        series[number] = np.roll(step, number, 0)
    script.write_text(SERIES)
    output, peak, _ = peak_of([EDDYLINE, "run", "--memory", "128M", script, folder / "series.npy"])
    if output != peak_of([EDDYLINE, "run", script, folder / "series.npy"])[0]:
        sys.exit("the results within the limit differ")
    (folder / "series.npy").unlink()
    row(
        "Peak memory, pathlines and FTLE over 1 GB of steps, `--memory 128M`",
        f"{peak / MB:.0f} MB",
        "allowed: 198 MB",
        peak / MB / 198,
        1,
        True,
    )


def batch(folder, _field, _display):
    (folder / "s.json").write_text(json.dumps({"eddyline": 1, "field": {"files": ["@tornado"]}}))
    jobs = {
        "`batch`, 24 pictures": (
            ["batch", folder / "s.json", "--each", "frame", "--frames", 24, "-o", folder / "out/%02d.png"],
            1.7,
        ),
        "`convert`, the entropy of 400³": (
            ["convert", "@abc:400", "--derive", "entropy", "-o", folder / "out/e.npy"],
            None,
        ),
    }

    def seconds(command):
        shutil.rmtree(folder / "out", ignore_errors=True)
        (folder / "out").mkdir()
        return run([*command, "--threads", 1])[1]

    for name, (words, target) in jobs.items():
        turns = [[seconds(ranks.command(count, *words)) for count in (1, 2)] for _ in range(3)]
        one, two = (statistics.median(side) for side in zip(*turns, strict=True))
        row(name + ", on 2 ranks", f"{two:.1f} s", f"one rank: {one:.1f} s", one / two, target)
