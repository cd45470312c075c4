"""Jobs that run at once give the bytes that they give alone, whichever libraries they call."""

import json
import subprocess

import grids
import netCDF4
import numpy as np
from support import ROUNDS, Case

# Each is a file, a workflow, and an output. Together they call Qhull, expat, zlib, cJSON, netCDF, HDF5, UDUNITS-2,
# CHOLMOD, meshoptimizer, OpenGL, cairo, Pango and stb.
WORK = [
    ("points.csv", "view", "png"),
    ("flow.vti.series", "view", "svg"),
    ("wind.nc", "view", "pdf"),
    ("@magnet:30", "paint", "png"),
    ("@five_critical_points:12", "tour", "png"),
]

SCRIPT = """
local task = require "eddyline.base.task"
local function write(number, prefix)
  local file, workflow, kind = table.unpack(given.work[number])
  local scene = ed.scene { field = ed.open(file), workflow = workflow, size = { 200, 140 }, params = { samples = 1 } }
  scene:export(("%s-%d.%s"):format(prefix, number, kind))
end
for number = 1, #given.work do write(number, "alone") end
local running, problems = 0, {}
for number = 1, #given.work do
  for copy = 1, given.copies do
    running = running + 1
    task.start(nil, function() write(number, copy) end, function(ok, problem)
      running = running - 1
      if not ok then problems[#problems + 1] = problem end
    end)
  end
end
while running > 0 do task.pump() end
return problems
"""


class Threads(Case):
    def write_inputs(self):
        random = np.random.default_rng(1)
        x, y = random.uniform(-1, 1, (2, 2000))
        np.savetxt(self.folder / "points.csv", np.c_[x, y, -y, x], delimiter=",", header="x,y,u,v", comments="")
        grid = grids.image((12, 12, 12))
        grid.GetPointData().SetVectors(grids.array(random.normal(1, 0.3, (12**3, 3)), "velocity", 3))
        grids.write(grid, self.folder / "flow.vti")
        series = {"file-series-version": "1.0", "files": [{"name": "flow.vti", "time": 0.5}]}
        (self.folder / "flow.vti.series").write_text(json.dumps(series))
        with netCDF4.Dataset(self.folder / "wind.nc", "w") as wind:
            for axis in "y", "x":
                wind.createDimension(axis, 20)
                wind.createVariable(axis, "f8", axis)[:] = np.arange(20)
                wind[axis].units = "km"
            for name in "u", "v":
                wind.createVariable(name, "f4", ("y", "x"), zlib=True)[:] = random.normal(1, 0.3, (20, 20))
                wind[name].units = "m s-1"

    def test_jobs_at_once_write_what_they_write_alone(self):
        self.write_inputs()
        copies = 2 * ROUNDS
        self.assertEqual(self.lua(SCRIPT, {"work": WORK, "copies": copies}), [])
        for number, (_, workflow, kind) in enumerate(WORK, 1):
            alone = (self.folder / f"alone-{number}.{kind}").read_bytes()
            for copy in range(1, copies + 1):
                self.assertTrue((self.folder / f"{copy}-{number}.{kind}").read_bytes() == alone, (workflow, kind))

    def test_a_scripts_locale_does_not_reach_a_job(self):
        """PROJ is given its parameters as text, where a decimal comma would change them."""
        self.write_inputs()
        with netCDF4.Dataset(self.folder / "wind.nc", "a") as wind:
            mapping = wind.createVariable("crs", "i4")
            mapping.grid_mapping_name = "polar_stereographic"
            mapping.straight_vertical_longitude_from_pole = 10.5
            mapping.latitude_of_projection_origin = 90.0
            mapping.scale_factor_at_projection_origin = 0.5
            for axis, name in ("x", "u"), ("y", "v"):
                wind[axis].standard_name = f"projection_{axis}_coordinate"
                wind[name].grid_mapping = "crs"
        subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.folder / "de_DE"], check=True)
        script = 'assert(os.setlocale ""); return ed.open("wind.nc"):info().notices'
        self.assertEqual(self.lua(script, env={"LOCPATH": self.folder, "LC_ALL": "de_DE"}), self.lua(script))
