"""Where a NetCDF file's nodes lie and which way its components point, as various writers tell it."""

import numpy as np
from reading import Reading
from writers import netcdf

EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
DEGREE = 6371000 * np.pi / 180
ALONG, ACROSS = np.meshgrid(*2 * [np.linspace(-0.2, 0.2, 5)])
TURN = np.radians(30)
LON = 260 + ALONG * np.cos(TURN) - ACROSS * np.sin(TURN)
LAT = ALONG * np.sin(TURN) + ACROSS * np.cos(TURN)
TURNED, AS_STORED = [[10 * np.cos(TURN), 5, 0]], [[10, 0, 0]]


class Placing(Reading):
    def write(self, lon, lat, u, v=0.0, marks=(), names=("lon", "lat"), file="a.nc", **more):
        marks = {"units": "m s-1", "coordinates": " ".join(names)} | dict(marks)
        variables = {names[0]: ("y x", lon, EAST), names[1]: ("y x", lat, NORTH)}
        for name, values in ("u", u), ("v", v):
            if values is not None:
                variables[name] = ("y x", np.broadcast_to(values, lon.shape).astype("f4"), marks)
        return netcdf(self.folder / file, variables | more)

    def assert_notice(self, found, phrase, present=True):
        self.assertEqual(phrase in " ".join(found["info"]["notices"]), present, found["info"]["notices"])


class Orientation(Placing):
    def test_marks_that_components_follow_the_grid_or_do_not(self):
        east = {"standard_name": "eastward_wind"}
        for marks, wanted in (
            ({"standard_name": "x_wind"}, TURNED),
            ({"standard_name": "grid_eastward_wind"}, TURNED),
            ({"standard_name": "sea_water_x_velocity"}, TURNED),
            (east | {"GRIB_uvRelativeToGrid": 1}, TURNED),
            ({"uvRelativeToGrid": "1"}, TURNED),
            ({"ResolutionAndComponentFlags": 56}, TURNED),
            ({"GRIB_VectorComponentFlag": "gridRelative"}, TURNED),
            ({"long_name": "Velocity in grid-x direction"}, TURNED),
            (east, AS_STORED),
            ({"standard_name": "x_wind", "GRIB_uvRelativeToGrid": 0}, AS_STORED),
            ({"GRIB_resolutionAndComponentFlags": 48}, AS_STORED),
            ({"GRIB_VectorComponentFlag": "easterlyNortherlyRelative"}, AS_STORED),
            ({"description": "earth rotated u", "GRIB_uvRelativeToGrid": 1}, AS_STORED),
        ):
            with self.subTest(marks):
                found = self.read(self.write(LON, LAT, 10, marks=marks), [[260, 0, 0]])
                self.assert_values(found["velocity"], wanted)
                self.assert_notice(found, "does not say", False)

    def test_marks_beside_the_velocity(self):
        def everywhere(value, **attributes):
            return "y x", np.full(LON.shape, value), attributes

        note = "u and v components of vector quantities are resolved relative to "
        for more, wanted in (
            ({"gridrot_0": everywhere(-TURN, note1=note + "grid")}, TURNED),
            ({"g3_rot_2": everywhere(-np.pi / 2)}, [[0, 10, 0]]),
            ({"gridrot_0": everywhere(-TURN, note1=note + "earth")}, AS_STORED),
            ({"AngleCS": everywhere(0.6), "AngleSN": everywhere(0.8)}, [[6, 8, 0]]),
            ({"ANGLE": everywhere(TURN)}, TURNED),
            ({"crs": ("", 0, {"grid_mapping_name": "rotated_latitude_longitude"})}, TURNED),
            ({"crs": ("", 0, {"grid_mapping_name": "mercator", "GRIB_param_ResCompFlag": 8})}, TURNED),
        ):
            with self.subTest(list(more)):
                self.assert_values(self.read(self.write(LON, LAT, 10, **more), [[260, 0, 0]])["velocity"], wanted)

    def test_no_mark_or_a_strange_one_is_a_notice(self):
        found = self.read(self.write(LON, LAT, 10, marks={"uvRelativeToGrid": "perhaps"}), [[260, 0, 0]])
        self.assert_values(found["velocity"], AS_STORED)
        self.assert_notice(found, '"uvRelativeToGrid", which tells how the components point, is not understood')
        self.assert_notice(found, "turned by up to 30 degrees")

    def test_a_wind_along_a_polar_grid_blows_straight_over_the_pole(self):
        x, y = np.meshgrid(*2 * [np.linspace(-2, 2, 9)])
        path = self.write(np.degrees(np.arctan2(y, x)), 90 - np.hypot(x, y), 10, marks={"standard_name": "x_wind"})
        lon = np.radians([0, 45, 100, 180, 250])
        found = self.read(path, [[east, 89.7, 0] for east in np.degrees(lon)])
        self.assert_values(found["velocity"], -10 * np.stack([np.sin(lon), np.cos(lon), 0 * lon], -1), 0.01)


class Placeholders(Placing):
    def test_any_placeholder_in_any_shape(self):
        corner, island, node, edge = np.s_[3:, :3], np.s_[1:3, 1:3], np.s_[4, 2], np.s_[5, :3]
        cases = [(corner, value) for value in ((0, 0), (359, -1), (np.nan, np.nan), (1e20, 1e20), (77, 7))]
        cases += [(island, (-1, -1)), (node, (0, 0)), (node, (9.96921e36, 44)), (edge, (-999, -999)), (edge, (-9, -9))]
        for k, (hole, value) in enumerate(cases):
            with self.subTest(hole=hole, value=value):
                lon, lat = np.meshgrid(np.arange(10.0, 18), np.arange(40.0, 46))
                u, inside = np.ones(lon.shape), [lon[hole].min(), lat[hole].min(), 0]
                (lon[hole], lat[hole]), u[hole] = value, [np.nan, 0][k % 2]
                path = self.write(lon, lat, u, marks={"standard_name": "sea_water_x_velocity"})
                found = self.read(path, [[13, 44, 0], [13.5, 42.5, 0], inside])
                self.assert_values(found["velocity"], [[1, 0, 0], [1, 0, 0], [np.nan] * 3], 1e-3)
                self.assertEqual(found["info"]["bounds"], [10, 17, 40, 45, 0, 0])
                self.assert_notice(found, f"coordinates of {u[hole].size} nodes")

    def test_a_true_node_may_lie_where_placeholders_do(self):
        lon, lat = np.meshgrid(np.arange(-3.0, 9), np.arange(-3.0, 6))
        u = lon + 10
        lon[-2:, -3:] = lat[-2:, -3:] = 0
        found = self.read(self.write(lon, lat, u), [[0.2, 0.2, 0], [-1, -1, 0]])
        self.assert_values(found["velocity"], [[10.2, 0, 0], [9, 0, 0]])
        self.assert_notice(found, "coordinates of 6 nodes")

    def test_files_half_a_cell_apart_that_are_mostly_land(self):
        paths = []
        for name, shift in ("u", (0.5, 0)), ("v", (0, 0.5)):
            lon, lat = np.meshgrid(np.arange(10.0, 40) + shift[0], np.arange(20.0, 50) + shift[1])
            values = {"u": None, "v": None, name: lon + lat}
            lon[:, 12:] = lat[:, 12:] = -1
            paths.append(self.write(lon, lat, **values, names=("nav_lon", "nav_lat"), file=name + ".nc"))
        self.assert_values(self.read(paths, [[15, 30, 0]])["velocity"], [[45, 45, 0]], 1e-3)


class Coordinates(Placing):
    def test_true_positions_beside_nominal_axes(self):
        x, y = np.arange(5.0), np.arange(70.0, 75)
        lon, lat = np.meshgrid(x, y)
        axes = {"x": ("x", x, EAST), "y": ("y", y, NORTH)}
        for names, marks in (("true_x", "true_y"), {}), (("geolon", "geolat"), {"coordinates": ""}):
            path = self.write(lon + 5 * (lat - 70), lat, lon, marks=marks, names=names, **axes)
            self.assert_values(self.read(path, [[12, 72, 0]])["velocity"], [[2, 0, 0]], 1e-3)
        found = self.read(self.write(lon - 360, lat, lon, **axes), [[2, 72, 0]])
        self.assertEqual((found["info"]["grid"], found["info"]["bounds"][:2]), ("uniform", [0, 4]))

    def test_true_lengths_beside_numbered_axes(self):
        x, y = np.meshgrid(np.arange(4.0), np.arange(3.0))
        marks = {"coordinates": "xc yc"}
        variables = {"x": ("x", x[0]), "y": ("y", y[:, 0]), "xc": ("y x", 10 * x + y), "yc": ("y x", 10 * y)}
        path = netcdf(self.folder / "a.nc", variables | {"u": ("y x", x, marks), "v": ("y x", y, marks)})
        self.assert_values(self.read(path, [[21, 10, 0]])["velocity"], [[2, 1, 0]])

    def test_degrees_west(self):
        lon = np.arange(10.0, 14)
        variables = {"lon": ("lon", lon, {"units": "degrees_west"}), "lat": ("lat", [0.0, 1], NORTH)}
        path = netcdf(self.folder / "a.nc", variables | {name: ("lat lon", [lon, lon]) for name in "uv"})
        self.assert_values(self.read(path, [[-11, 0.5, 0]])["velocity"], [[11, 11, 0]])

    def test_roms_with_blank_faces_and_as_many_faces_as_centres(self):
        for blank in 0.0, np.nan:
            wet = np.ones((5, 5), "i2")
            wet[0, 0] = 0
            variables = {
                "u": ("eta_u xi_u", 10 + 10 * (ALONG + 0.05), {"coordinates": "lon_u lat_u"}),
                "v": ("eta_v xi_v", 0 * ALONG, {"coordinates": "lon_v lat_v"}),
                "mask_u": ("eta_u xi_u", wet, {"scale_factor": 0.99998}),
                "angle": ("eta_rho xi_rho", np.full((5, 5), TURN)),
            }
            for at in "u", "v", "rho":
                for name, values, units in ("lon", LON, EAST), ("lat", LAT, NORTH):
                    variables[f"{name}_{at}"] = (f"eta_{at} xi_{at}", values * (1 if at == "rho" else blank), units)
            found = self.read(netcdf(self.folder / "a.nc", variables), [[260, 0, 0]])
            self.assert_values(found["velocity"], TURNED)
            self.assertEqual(found["info"]["valid_fraction"], 23 / 25)

    def test_blank_coordinates_give_way_to_usable_ones(self):
        path = self.write(0 * LON, 0 * LAT, 10, east=("y x", LON, EAST), north=("y x", LAT, NORTH))
        self.assert_values(self.read(path, [[260, 0, 0]])["velocity"], AS_STORED)

    def test_a_grid_that_moves_is_a_notice(self):
        for shifts in [0, 0, 0], [0, 0, 3], [0, 3, 0]:
            variables = {name: ("time y x", np.ones((3, 5, 5))) for name in "uv"} | {
                "XLONG": ("time y x", [LON + shift for shift in shifts], EAST),
                "XLAT": ("time y x", [LAT] * 3, NORTH),
            }
            found = self.read(netcdf(self.folder / "a.nc", variables), [[260, 0, 0]])
            self.assert_notice(found, 'the grid moves ("XLONG"', any(shifts))

    def test_radians(self):
        lon, lat = np.meshgrid([10.0, 20, 30], [40.0, 50])
        for dims, x, y in (("lon", "lat"), lon[0], lat[:, 0]), (("lat lon",) * 2, lon + lat / 10, lat):
            names = ("lon", "lat") if x.ndim == 1 else ("longitude", "latitude")
            variables = {
                name: (dim, np.radians(values), {"units": "radians"})
                for name, dim, values in zip(names, dims, (x, y), strict=True)
            } | {"u": ("lat lon", x + 0 * lat), "v": ("lat lon", lat)}
            self.assert_values(
                self.read(netcdf(self.folder / "a.nc", variables), [[22, 45, 0]])["velocity"], [[22, 45, 0]]
            )
        rows = np.stack([np.radians(lon), np.radians(lat), lon, lat], -1).reshape(-1, 4)
        np.savetxt(self.folder / "a.csv", rows, delimiter=",", header="lon [rad],lat [rad],u,v", comments="")
        self.assert_values(self.read(self.folder / "a.csv", [[22, 45, 0]])["velocity"], [[22, 45, 0]])


class RepeatedLongitudes(Placing):
    def test_lines_and_samples_go_round(self):
        halos = np.arange(-15.0, 380, 10)
        for lon, blank in (
            (np.arange(20.0, 421, 10), []),
            (halos, [0, 1, -2, -1]),
            (halos % 360, []),
            (np.arange(0, 380, 7.0), []),
        ):
            for order, opts in (1, {}), (-1, {}), (-1, {"west": -100}):
                with self.subTest(first=lon[0], order=order, opts=opts):
                    u, wave = np.ones((3, len(lon))), np.tile(np.sin(np.radians(lon)), (3, 1))
                    u[:, blank] = np.nan
                    variables = {"lon": ("lon", lon[::order], EAST), "lat": ("lat", [-1.0, 0, 1], NORTH)}
                    for name, values in ("u", u), ("v", np.zeros(u.shape)), ("wave", wave):
                        variables[name] = ("lat lon", values[:, ::order], {"units": "m/s"})
                    path = netcdf(self.folder / "a.nc", variables)
                    line = self.trace(path, opts, seeds=[[350, 0, 0]], duration=100 * DEGREE, direction="forward")[0]
                    self.assert_values(line[0][-1, 0] % 360, 90, 1e-3)
                    around = np.arange(0, 360, 11.0)
                    found = self.read(path, [[east, 0, 0] for east in around], **opts)
                    self.assert_values(found["scalars"]["wave"], np.sin(np.radians(around)), 0.004)
                    self.assertTrue(found["info"]["wraps"])
                    self.assert_values(found["info"]["bounds"][0], opts.get("west", 10), 10)
