"""The row for a mean over a long series."""

import sys

import numpy as np
from support import EDDYLINE
from timing import abc, peak_of, row

MB = 1 << 20

MEAN = """local ed = require "eddyline"
local mean = ed.open(arg[1]):mean()
print(mean:velocity():column(1):summary().mean, mean:scalar("uu"):values():summary().mean)
"""


def mean(folder, _field, _display):
    """A mean that kept its steps would take 250 times as much for 500 as for 2."""
    step, script, path = abc(np.linspace(0, 2 * np.pi, 64)), folder / "mean.lua", folder / "series.npy"
    script.write_text(MEAN)
    peaks = []
    for count in 2, 500:
        series = np.lib.format.open_memmap(path, "w+", "f4", (count, *step.shape))
        for number in range(count):
            series[number] = step + number % 2
        del series
        output, peak, seconds = peak_of([EDDYLINE, "run", script, path])
        path.unlink()
        if not np.allclose([float(word) for word in output.split()], [step[..., 0].mean() + 0.5, 0.25], atol=1e-4):
            sys.exit("the mean or its variance is wrong")
        peaks.append(peak / MB)
    few, many = peaks
    name = "Peak memory, the mean and covariances of 500 steps of 64³"
    row(name, f"{many:.0f} MB, in {seconds:.1f} s", f"of 2 steps: {few:.0f} MB", many / few, 1.05, True)
