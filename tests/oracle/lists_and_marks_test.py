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

    def test_an_undeclared_mark_is_a_notice(self):
        for value, doubted in (-9999, True), (999.9, True), (1e20, True), (1000, False):
            u = ONES.copy()
            u[0, 0] = value
            self.assertEqual("marks missing" in notices(self.read(self.write("y x", u), [[1, 1, 0]])), doubted, value)

    def test_heights_that_change_are_those_of_the_first_step(self):
        z = np.array([10.0, 20])[:, None, None, None] * np.arange(3)[:, None, None] * ONES
        more = {"time": ("time", [0.0, 1.0], {}), "z": ("time k y x", z, {"units": "m", "standard_name": "height"})}
        found = self.read(self.write("time k y x", z.astype("f4"), {"coordinates": "z"}, **more), [[1, 1, 15]])
        self.assert_values(found["velocity"], [[15, 15, 0]])
        self.assertIn("the grid moves", notices(found))


class Maps(Reading):
    def write(self, name, lon, lat, **more):
        places = {"lon": ("j i", lon, {"units": "degrees_east"}), "lat": ("j i", lat, {"units": "degrees_north"})}
        return netcdf(self.folder / name, places | more)

    def setUp(self):
        super().setUp()
        along, across = np.meshgrid(np.linspace(-0.2, 0.2, 5), np.linspace(-0.2, 0.2, 4))
        self.lon, self.lat = 10 + 0.8 * along - 0.6 * across, 0.6 * along + 0.8 * across
        self.flow = {"u": ("j i", ONES, {}), "v": ("j i", 0 * ONES, {})}

    def test_positions_without_values_are_a_notice(self):
        found = self.read(self.write("a.nc", np.nan * ONES, np.nan * ONES, **self.flow), [[1, 1, 0]])
        self.assertIn("no array fits as its x coordinates", notices(found))

    def test_angles_without_a_unit(self):
        for angle in np.arctan2(0.6, 0.8), np.degrees(np.arctan2(0.6, 0.8)):
            path = self.write("a.nc", self.lon, self.lat, angle=("j i", angle * ONES, {}), **self.flow)
            self.assert_values(self.read(path, [[10, 0, 0]])["velocity"], [[0.8, 0.6, 0]])

    def test_a_file_of_v_alone_says_where_it_points(self):
        files = [
            self.write(f"{name}.nc", self.lon, self.lat, **{name: ("j i", ONES, {"standard_name": meaning})})
            for name, meaning in (("vas", "northward_wind"), ("uas", "eastward_wind"))
        ]
        found = self.read(files, [[10, 0, 0]])
        self.assert_values(found["velocity"], [[1, 1, 0]])
        self.assertNotIn("does not say", notices(found))
