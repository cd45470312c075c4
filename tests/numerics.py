"""Arrays to and from Lua with every digit and NaN, and a globe to test on."""

import numpy as np
from oracle import globes_test as globes
from support import Case
from writers import netcdf

PRELUDE = """
    local function load(name, width)
      return ed.array.from_bytes(io.open(name, "rb"):read("a"), { type = "float64", width = width })
    end
    local function pack(array)
      local _, width = array:shape()
      return { width, (array:bytes { type = "float64" }:gsub(".", function(c) return ("%02x"):format(c:byte()) end)) }
    end
"""


def write_globe(path, lon, lat, axis):
    """A rigid rotation about the axis, on a regular grid if the longitudes and latitudes make one."""
    east, north, marks = {"units": "degrees_east"}, {"units": "degrees_north"}, {"units": "m s-1"}
    if (lon == lon[0]).all():
        dims, variables = "lat lon", {"lon": ("lon", lon[0], east), "lat": ("lat", lat[:, 0], north)}
    else:
        dims, variables = "j i", {"lon": ("j i", lon, east), "lat": ("j i", lat, north)}
        marks["coordinates"] = "lon lat"
    for name, way, values in zip("uv", ("eastward", "northward"), globes.rotation(axis, lon, lat), strict=True):
        variables[name] = (dims, values, marks | {"standard_name": way + "_wind"})
    return netcdf(path, variables)


class Numerics(Case):
    def arrays(self, body, given=None, **inputs):
        """Runs a body that has the inputs as arrays, and returns a table of arrays. NaN and every digit survive."""
        loads = ""
        for name, values in inputs.items():
            rows = np.asarray(values, "<f8").reshape(len(values), -1)
            rows.tofile(self.folder / name)
            loads += f'local {name} = load("{name}", {rows.shape[1]})\n'
        found = self.lua(
            f"""{PRELUDE} {loads}
            local results = {{}}
            for name, array in pairs((function() {body} end)()) do results[tostring(name)] = pack(array) end
            return results""",
            given,
        )
        return {name: np.frombuffer(bytes.fromhex(text), "<f8").reshape(-1, n) for name, (n, text) in found.items()}

    def assert_errors(self, cases, setup=""):
        calls = ", ".join(f"select(2, pcall(function() {call}; error('no error') end)) .. ''" for call in cases)
        for (call, phrase), message in zip(cases.items(), self.lua(f"{setup} return {{ {calls} }}"), strict=True):
            with self.subTest(call):
                self.assertIn(phrase, message)
