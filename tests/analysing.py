"""A test case that makes fields of NumPy functions, and analyses them."""

import grids
import numpy as np
from reading import Reading

EVEN = np.linspace(-1, 1, 21)
UNEVEN = np.sinh(1.5 * np.linspace(-1, 1, 19)) / np.sinh(1.5)

MAKE = """
local steps = {}
for i, rows in ipairs(given.velocity) do
  for _, row in ipairs(rows) do row[1] = row[1] == "nan" and 0 / 0 or row[1] end
  steps[i] = ed.array(rows)
end
local field = ed.field { axes = given.axes, times = given.times, velocity = steps }
"""


class Analysing(Reading):
    def velocity(self, flow, axes, *time):
        x, y, z = np.moveaxis(grids.lattice(*axes), -1, 0)
        return np.stack(np.broadcast_arrays(*flow(x, y, z, *time), x)[:3], -1).astype("f4")

    def analyse(self, flow, axes, body, times=None, **given):
        """Runs `body` with a `field`, where flow(x, y, z[, t]) gives the components and NaN in u is a mask."""
        steps = [self.velocity(flow, axes, t) for t in times] if times is not None else [self.velocity(flow, axes)]
        rows = [[["nan", 0, 0] if np.isnan(v[0]) else v for v in step.reshape(-1, 3).tolist()] for step in steps]
        made = {"axes": [np.asarray(axis, float).tolist() for axis in axes], "velocity": rows}
        return self.lua(MAKE + body, given | made | {"times": [0] if times is None else list(times)})

    def values(self, flow, axes, what, times=None, **opts):
        body = "return field:derive(given.what, given.opts):values():table()"
        found = self.analyse(flow, axes, body, times, what=what, opts=opts or None)
        return np.array(found, float).reshape([len(axis) for axis in axes[::-1]])
