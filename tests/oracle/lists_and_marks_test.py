"""Lists of files with steps of their own, entries, marks and names that are easily misread."""

import json

import netCDF4
import numpy as np
from reading import Reading
from writers import netcdf

AXES = {"x": ("x", np.arange(5.0), {"units": "m"}), "y": ("y", np.arange(4.0), {"units": "m"})}
ONES = np.ones((4, 5), "f4")


def notices(found):
    return " ".join(found["info"]["notices"])


class Lists(Reading):
    def write_steps(self, name, speeds_by_time):
        arrays = "".join(
            f'<DataArray type="Float32" Name="velocity" NumberOfComponents="3" TimeStep="{step}" format="ascii">'
            f"{f'{speed} 0 0 ' * 4}</DataArray>"
            for step, speed in enumerate(speeds_by_time.values())
        )
        (self.folder / name).write_text(
            '<VTKFile type="ImageData"><ImageData WholeExtent="0 1 0 1 0 0" Origin="0 0 0" Spacing="1 1 1" '
            f'TimeValues="{" ".join(map(str, speeds_by_time))}"><Piece Extent="0 1 0 1 0 0">'
            f"<PointData>{arrays}</PointData></Piece></ImageData></VTKFile>"
        )

    def write_lists(self, names):
        sets = "".join(f'<DataSet timestep="{time}" file="{name}"/>' for time, name in enumerate(names))
        (self.folder / "a.pvd").write_text(f'<VTKFile type="Collection"><Collection>{sets}</Collection></VTKFile>')
        files = [{"name": name, "time": time} for time, name in enumerate(names)]
        (self.folder / "a.series").write_text(json.dumps({"files": files}))
        return self.folder / "a.pvd", self.folder / "a.series"

    def test_files_with_steps_of_their_own_give_them_all(self):
        self.write_steps("a.vti", {0: 1, 1: 7, 2: 3})
        self.write_steps("b.vti", {3: 4, 4: 9})
        for names in ["a.vti", "b.vti"], 3 * ["a.vti"] + 2 * ["b.vti"]:
            for path in self.write_lists(names):
                for time, speed in (1, 7), (4, 9):
                    found = self.read(path, [[0.5, 0.5, 0]], time)
                    self.assert_values(found["velocity"], [[speed, 0, 0]])
                self.assertEqual(found["info"]["times"], [0, 1, 2, 3, 4])
                self.assertIn("their own times", notices(found))

    def test_such_a_file_among_single_steps_is_refused(self):
        self.write_steps("a.vti", {0: 1})
        self.write_steps("b.vti", {1: 4, 2: 9})
        with self.assertRaisesRegex(AssertionError, "b.vti has several time steps"):
            self.read(self.write_lists(["a.vti", "b.vti"])[0], [[0.5, 0.5, 0]], 1)


class Arrays(Reading):
    def write(self, dims, values, marks=(), **more):
        parts = {name: (dims, values, dict(marks)) for name in "uv"}
        return netcdf(self.folder / "a.nc", AXES | parts | more)

    def test_entry_chooses_the_member_and_leaves_expver_merged(self):
        u = np.full((2, 2, 3, 4, 5), np.nan, "f4")
        for step in range(2):
            u[step, step] = 10 * step + np.arange(3)[:, None, None]
        path = self.write("time expver number y x", u, time=("time", [0.0, 1.0], {}))
        for entry in 1, 2, 3:
            for step in range(2):
                found = self.read(path, [[1, 1, 0]], step, entry=entry)
                self.assert_values(found["velocity"][0][0], 10 * step + entry - 1)

    def test_a_mark_of_the_whole_file_masks(self):
        u = ONES.copy()
        u[0, 0] = -999
        path = self.write("y x", u)
        with netCDF4.Dataset(path, "a") as file:
            file.missing_value = -999.0
        self.assert_values(self.read(path, [[1, 1, 0]])["info"]["max_speed"], np.sqrt(2))

    def test_an_acceleration_is_no_speed(self):
        for unit, doubted in ("m/s^2", True), ("m/s2", True), ("m/frame", False), ("m", False):
            found = self.read(self.write("y x", ONES, {"units": unit}), [[1, 1, 0]])
            self.assertEqual("is no speed" in notices(found), doubted, unit)

    def test_the_arrays_of_a_grid_are_no_velocity(self):
        for names in ("lon_u", "lon_v"), ("umask", "vmask"), ("e1u", "e1v"):
            grid = {name: ("y x", ONES, {}) for name in names}
            with self.assertRaisesRegex(AssertionError, "there is no vector"):
                self.read(netcdf(self.folder / "a.nc", grid), [[1, 1, 0]])
            flow = {name: ("y x", ONES, {}) for name in ("drift_u", "drift_v")}
            found = self.read(netcdf(self.folder / "a.nc", grid | flow), [[1, 1, 0]])
            self.assertEqual(found["info"]["vector"], ["drift_u", "drift_v"])

    def test_a_path_surface_crosses_missing_steps(self):
        u = 0.1 * np.arange(6)[:, None, None] * ONES
        u[2:4] = np.nan
        path = self.write("time y x", u, time=("time", np.arange(6.0), {}))
        script = """local x = given.x
            local made = ed.open(given.file):stream_surface { curve = { { x, 1.3, 0 }, { x, 1.6, 0 } },
              start = given.start, duration = given.duration, direction = given.direction, timelines = 7 }
            return { made.points:column(1):table(), made.times:table() }"""
        for start, duration, direction in (0, 5, "forward"), (5, 5, "backward"), (2.5, 2, "both"):
            given = {"file": str(path), "x": 2, "start": start, "duration": duration, "direction": direction}
            x, times = map(np.array, self.lua(script, given))
            self.assert_values(x, 2 + 0.05 * (times**2 - start**2))
            self.assertAlmostEqual(np.abs(times - start).max(), duration, 4)
