"""A test case that opens files and samples them."""

import grids
import numpy as np
from support import Case

SAMPLE = """
local field = ed.open(given.files, given.options)
local points, t = ed.array(given.points), given.time
local found = { info = field:info(), velocity = field:sample(points, t):table(), scalars = ed.json.object() }
for _, name in ipairs(found.info.scalars) do found.scalars[name] = field:scalar(name):sample(points, t):table() end
return found
"""


class Reading(Case):
    def read(self, files, points, time=None, **options):
        files = [str(path) for path in (files if isinstance(files, list) else [files])]
        return self.lua(
            SAMPLE, {"files": files, "points": np.asarray(points).tolist(), "options": options, "time": time}
        )

    def assert_values(self, got, wanted, tolerance=1e-4):
        np.testing.assert_allclose(np.array(got, float), wanted, atol=tolerance, rtol=0)

    def assert_reads(self, path, grid, name="velocity"):
        found = self.read(path, grids.nodes_of(grid))
        self.assert_values(found["velocity"], grids.point_values(grid, name))
        self.assert_values(found["scalars"]["heat"], grids.point_values(grid, "heat"))
        self.assertEqual(found["info"]["vector"], name)
        return found

    def assert_linear(self, files, points, flat=False, time=None, **options):
        """The files hold grids.linear, which every interpolation must give back exactly."""
        found = self.read(files, points, time, **options)
        self.assert_values(found["velocity"], grids.linear(points) * [1, 1, not flat])
        return found["info"]

    def trace(self, files, opts=None, **options):
        """Each line's points, times and reason to stop."""
        script = """local lines, all = ed.open(given.files, given.opts):trace(given.options), {}
            for i = 1, #lines do all[i] = { lines:points(i), lines:times(i), lines:stop_reason(i) } end
            return all"""
        files = [str(path) for path in (files if isinstance(files, list) else [files])]
        found = self.lua(script, {"files": files, "opts": opts, "options": options})
        return [(np.array(points), np.array(times), reason) for points, times, reason in found]
