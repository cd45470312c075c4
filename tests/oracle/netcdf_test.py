"""NetCDF by the CF conventions, the grids of ROMS and WRF, and flow on the globe."""

import datetime
import json

import cftime
import grids
import netCDF4
import numpy as np
from PIL import Image
from reading import Reading
from writers import POINTS, VALUES, X, Y, Z, netcdf

DEGREE = 6371000 * np.pi / 180
LON, LAT = np.arange(0, 360, 10.0), np.arange(90, -91, -10.0)


class Maps(Reading):
    def write(self, variables, name="a.nc", **options):
        return netcdf(self.folder / name, variables, **options)

    def globe(self, u, v, lon=LON, lat=LAT, name="a.nc", times=None, units="hours since 2000-01-01", **more):
        dims, shape = ("lat lon", ()) if times is None else ("time lat lon", (len(times),))
        variables = {"lon": ("lon", lon, {"units": "degrees_east"}), "lat": ("lat", lat, {"units": "degrees_north"})}
        for part, values in ("u", u), ("v", v):
            if values is not None:
                variables[part] = (
                    dims,
                    np.broadcast_to(values, (*shape, len(lat), len(lon))).astype("f4"),
                    {"units": "m s-1"},
                )
        return self.write(
            variables | ({} if times is None else {"time": ("time", times, {"units": units, **more})}), name
        )


class Conventions(Maps):
    def test_every_format_and_order_of_axes(self):
        for form, order in zip(
            ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC", "NETCDF4"),
            ("zyx", "xyz", "yzx", "zxy", "xzy"),
            strict=True,
        ):
            with self.subTest(form):
                parts = {
                    name: (" ".join(order), np.einsum("zyx->" + order, VALUES[..., c])) for c, name in enumerate("uvw")
                }
                path = self.write(
                    {"x": ("x", X), "y": ("y", Y), "z": ("z", Z), "heat": ("z y x", VALUES[..., 0])} | parts, form=form
                )
                self.assert_linear(path, POINTS)
                self.assert_values(self.read(path, POINTS)["scalars"]["heat"], grids.linear(POINTS)[:, 0])
                path.write_bytes(path.read_bytes()[:-5])
                self.assert_refused(["info", path], "a.nc", "truncated")

    def test_packing_and_missing_values_as_netcdf4_has_them(self):
        stored = np.arange(-10, 10).reshape(4, 5)
        cases = [
            (stored.astype("i2"), {"scale_factor": 0.5, "add_offset": 3.0, "_FillValue": np.int16(-10)}),
            (stored.astype("f4"), {"missing_value": np.float32([-9, 4])}),
            (stored.astype("i4"), {"valid_range": np.int32([-8, 8])}),
            (stored.astype("i1"), {"_Unsigned": "true"}),
            (np.where(stored == 0, netCDF4.default_fillvals["f4"], stored).astype("f4"), {}),
            (stored.astype("f8"), {"valid_min": -9.0, "_FillValue": np.nan}),
        ]
        for values, attributes in cases:
            with self.subTest(attributes):
                path = self.write(
                    {"u": ("y x", values, attributes), "v": ("y x", np.zeros((4, 5)))}, form="NETCDF3_CLASSIC"
                )
                with netCDF4.Dataset(path) as file:
                    wanted = file["u"][:].astype(float).filled(np.nan)
                means = (wanted[1:, 1:] + wanted[1:, :-1] + wanted[:-1, 1:] + wanted[:-1, :-1]) / 4
                found = self.read(path, [[i + 0.5, j + 0.5, 0] for j, i in np.ndindex(3, 4)])
                self.assert_values(np.array(found["velocity"], float)[:, 0], means.ravel())

    def test_the_velocity_is_found_by_name_or_by_meaning(self):
        ones = np.ones((4, 5))
        for names in (
            ("uo", "vo"),
            ("UGRD_10m", "VGRD_10m"),
            ("water_u", "water_v"),
            ("eastward_wind", "northward_wind"),
            ("a", "b"),
        ):
            meanings = [
                {"standard_name": f"{way}_sea_water_velocity"} if names[0] == "a" else {}
                for way in ("eastward", "northward")
            ]
            variables = {name: ("y x", ones, meaning) for name, meaning in zip(names, meanings, strict=True)}
            found = self.read(
                self.write({"sst": ("y x", ones), "other": ("n", np.ones(7))} | dict(reversed(variables.items()))),
                POINTS,
            )
            self.assertEqual((found["info"]["vector"], found["info"]["scalars"]), (list(names), ["sst"]))
        self.assert_refused(
            ["info", self.write({name: ("y x", ones) for name in ("u200", "v200", "u850", "v850")})],
            "(u200, v200), (u850, v850)",
        )
        members = self.write({name: ("number y x", [ones, 2 * ones, ones, ones]) for name in "uv"})
        self.assertIn('4 entries along "number"', str(self.read(members, POINTS)["info"]["notices"]))

    def test_components_and_times_in_separate_files(self):
        files = [
            self.globe(*parts, name=f"{name}{day}.nc", times=times, units=units)
            for day, times, units in (
                (2, [0.0, 0.5], "days since 2000-01-02"),
                (1, [0.0, 12, 24], "hours since 2000-01-01 00:00:00"),
            )
            for name, parts in (("v", (None, day)), ("u", (10 * day, None)))
        ]
        found = self.read(files, [[5, 5, 0]], 0.5)
        self.assertEqual((found["info"]["times"], found["velocity"]), ([-1, -0.5, 0, 0.5], [[20, 2, 0]]))
        self.assert_refused(["info", files[0], files[3]], "3 time steps", "have 2")

    def test_the_origins_of_time_in_every_calendar(self):
        origins = "1-1-1 00:00:0.0", "1582-10-04", "1900-02-28T06:30:00Z", "2001-03-01 12:00:00 -06:00"
        for calendar in "standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day":
            files = [
                self.globe(1, 1, name=f"{i}.nc", times=[0.0], units=f"days since {origin}", calendar=calendar)
                for i, origin in enumerate(origins)
            ]
            dates = [cftime.num2date(0, f"days since {origin}", calendar) for origin in origins]
            self.assert_values(
                self.read(files, POINTS)["info"]["times"],
                [(date - dates[0]) / datetime.timedelta(days=1) for date in dates],
            )

    def test_a_url_is_never_opened(self):
        self.assert_refused(["info", "http://localhost:1/a.nc"], "only local files")
        (self.folder / "file:").mkdir()
        self.globe(1, 2, name="file:/a.nc").rename(self.folder / "file:/a.nc#mode=nczarr")
        self.assertEqual(self.read("file:///a.nc#mode=nczarr", [[5, 5, 0]])["velocity"], [[1, 2, 0]])


class Models(Maps):
    ANGLE = 0.5

    def rotated(self, i, j):
        """A small grid at the equator, turned by ANGLE."""
        place = (np.asarray(i)[None] + 1j * np.asarray(j)[:, None]) * 0.01 * np.exp(1j * self.ANGLE)
        return place.real + 20, place.imag

    def along_grid(self, i, j):
        """The components, along the grid, of u = 1 + 10 lat and v = 100 (lon - 20)."""
        lon, lat = self.rotated(i, j)
        return (1 + 10 * lat + 100j * (lon - 20)) * np.exp(-1j * self.ANGLE)

    def assert_earthward(self, path, heights):
        lon, lat = (values[0, 0] for values in self.rotated([2.3], [1.6]))
        found = self.read(path, [[lon, lat, z] for z in heights])
        self.assert_values(np.array(found["velocity"])[:, :2], [[1 + 10 * lat, 100 * (lon - 20)]] * len(heights))
        return found

    def test_roms_in_three_dimensions(self):
        i, j, s = np.arange(6), np.arange(5), np.array([-0.9, -0.5, -0.1])
        lon, lat = self.rotated(i, j)
        variables = {
            "lon_rho": ("eta_rho xi_rho", lon, {"units": "degree_east"}),
            "lat_rho": ("eta_rho xi_rho", lat, {"units": "degree_north"}),
            "angle": ("eta_rho xi_rho", 0 * lon + self.ANGLE),
            "h": ("eta_rho xi_rho", 0 * lon + 90),
            "hc": ("", 10.0),
            "Cs_r": ("s_rho", -(s**2)),
            "u": ("s_rho eta_u xi_u", [self.along_grid(i[1:] - 0.5, j).real] * 3),
            "v": ("s_rho eta_v xi_v", [self.along_grid(i, j[1:] - 0.5).imag] * 3),
            "w": ("s_w eta_rho xi_rho", np.arange(4.0)[:, None, None] + 0 * lon),
        }
        for number, heights in (1, 10 * s - 80 * s**2), (2, 90 * (10 * s - 90 * s**2) / 100):
            levels = {
                "standard_name": f"ocean_s_coordinate_g{number}",
                "formula_terms": "s: s_rho C: Cs_r eta: zeta depth: h depth_c: hc",
            }
            found = self.assert_earthward(self.write(variables | {"s_rho": ("s_rho", s, levels)}), heights)
            self.assert_values(np.array(found["velocity"])[:, 2], [0.5, 1.5, 2.5])
        del variables["angle"]
        self.assert_earthward(self.write(variables | {"s_rho": ("s_rho", s, levels)}), heights)

    def test_wrf(self):
        i, j = np.arange(6), np.arange(5)
        lon, lat = self.rotated(i, j)
        plane, faces = "Time south_north west_east", np.array([0, 100, 300, 700.0])[:, None, None] + 0 * lon

        def twice(values):
            return np.array([values] * 2, "f8")

        path = self.write(
            {
                "Times": (
                    "Time DateStrLen",
                    np.array([list("2005-08-28_22:00:00"), list("2005-08-29_01:30:00")], "S1"),
                ),
                "XLONG": (plane, twice(lon), {"units": "degree_east"}),
                "XLAT": (plane, twice(lat), {"units": "degree_north"}),
                "XLONG_U": (
                    "Time south_north west_east_stag",
                    twice(self.rotated(np.arange(7) - 0.5, j)[0]),
                    {"units": "degree_east"},
                ),
                "COSALPHA": (plane, twice(0 * lon + np.cos(self.ANGLE))),
                "SINALPHA": (plane, twice(0 * lon + np.sin(self.ANGLE))),
                "U": (
                    "Time bottom_top south_north west_east_stag",
                    twice([self.along_grid(np.arange(7) - 0.5, j).real] * 3),
                ),
                "V": (
                    "Time bottom_top south_north_stag west_east",
                    twice([self.along_grid(i, np.arange(6) - 0.5).imag] * 3),
                ),
                **{
                    name: ("Time bottom_top_stag south_north west_east", twice(faces * factor))
                    for name, factor in (("W", 0.01), ("PH", 1), ("PHB", 8.81))
                },
                "U10": (plane, twice(self.along_grid(i, j).real)),
                "V10": (plane, twice(self.along_grid(i, j).imag)),
            }
        )
        found = self.assert_earthward(path, [50, 123, 500])
        self.assert_values(np.array(found["velocity"])[:, 2], [0.5, 1.23, 5])
        self.assertEqual(found["info"]["times"], [0, 3.5])
        near_ground = self.read(path, [[20, 0, 0]], vector=["U10", "V10"])
        self.assert_values(near_ground["velocity"], [[1, 0, 0]])

    def test_faces_with_coordinates_of_their_own(self):
        places = {"xC": X + 0.25, "xF": X, "yC": Y + 1, "yF": Y}
        variables = {name: (name, values) for name, values in places.items()}
        for c, (name, x, y) in enumerate([("u", "xF", "yC"), ("v", "xC", "yF")]):
            variables[name] = f"{y} {x}", grids.linear(grids.lattice(places[x], places[y], [0]))[0, ..., c]
        self.assert_linear(self.write(variables), [[1.5, -1, 0], [2.7, 1.9, 0]], True)


class Products(Maps):
    def at_level(self, name, hectopascals, hour=0, parts="uv", speed=10, unit="m/s"):
        variables = {"lon": ("lon", LON), "lat": ("lat", LAT), "level": ("level", [hectopascals], {"units": "hPa"})}
        variables["time"] = ("time", [hour], {"units": "hours since 2000-01-01"})
        values = np.full((1, 1, len(LAT), len(LON)), speed, "f4")
        return self.write(variables | {part: ("time level lat lon", values, {"units": unit}) for part in parts}, name)

    def test_levels_are_named_and_never_taken_for_steps(self):
        low = self.at_level("a.nc", 850)
        self.assertEqual(self.read(low, POINTS)["info"]["level"], "850 hPa")
        self.assert_refused(["info", low, self.at_level("b.nc", 250, 6)], "850 hPa", "250 hPa")
        parts = self.at_level("u.nc", 850, parts="u"), self.at_level("v.nc", 250, parts="v")
        self.assert_refused(["info", *parts], "850 hPa", "250 hPa")

    def test_speeds_take_the_first_files_unit(self):
        files = [self.at_level("a.nc", 850), self.at_level("b.nc", 850, 6, speed=2000, unit="cm s-1")]
        self.assert_values(self.read(files, [[5, 5, 0]], 6)["velocity"], [[20, 20, 0]])
        files = [self.at_level("u.nc", 850, parts="u"), self.at_level("v.nc", 850, 0, "v", 36, "km/h")]
        self.assert_values(self.read(files, [[5, 5, 0]])["velocity"], [[10, 10, 0]])

    def test_absolute_times_and_months_of_thirty_days(self):
        info = self.read(self.globe(1, 0, times=[20240131.5, 20240201], units="day as %Y%m%d.%f"), POINTS)["info"]
        self.assertEqual(info["times"], [np.datetime64("2024-02-01").astype(int) - d for d in (0.5, 0)])
        path = self.globe(1, 0, times=[0, 1], units="months since 2000-01-01", calendar="360_day")
        self.assertEqual(self.read(path, POINTS)["info"]["units"]["seconds"], 30 * 86400)

    def test_the_time_may_be_a_date(self):
        path = self.globe(np.reshape([0, 24], (2, 1, 1)), 0, times=[0, 24])
        self.eddyline("convert", path, "--time", "2000-01-01T06:30", "-o", "a.npy")
        self.assert_values(np.load(self.folder / "a.npy")[..., 0], 6.5)
        self.assert_refused(["@abc", "--time", "2000-01-01", "-o", "a.png"], "no dates", status=2)

    def test_an_entry_of_an_ensemble(self):
        values = np.arange(3.0).reshape(3, 1, 1) + np.zeros((4, 5))
        path = self.write({"u": ("member y x", values), "v": ("member y x", -values)})
        self.assertIn("--entry", str(self.read(path, [[1, 1, 0]])["info"]["notices"]))
        self.assert_values(self.read(path, [[1, 1, 0]], entry=3)["velocity"], [[2, -2, 0]])
        self.assert_refused(["info", path, "--entry", "4"], "3 entries")
        self.assert_refused(["info", self.globe(1, 0, name="b.nc"), "--entry", "2"], "no entry 2")

    def test_a_map_starts_where_it_is_asked_to_and_is_whole(self):
        def wind(lon):
            return np.cos(np.radians(lon)) + 2 * np.sin(np.radians(lon))

        pacific = np.r_[-180:-139:2.0, 100:180:2.0]
        for lon, west, ends in (
            (LON, -30, [-30, 320]),
            (LON, 25, [20, 370]),
            (np.r_[LON, 360], -180, [-180, 180]),
            (np.r_[330:360:10.0, 0:50:10.0], None, [-30, 40]),
            (LON[25:], -120, [-110, -10]),
            (pacific, None, [100, 220]),
        ):
            with self.subTest(ends):
                found = self.read(self.globe(wind(lon), 0, lon), [[x, 0, 0] for x in lon], west=west)
                self.assertEqual(found["info"]["bounds"][:2], ends)
                self.assert_values(np.array(found["velocity"], float)[:, 0], wind(lon))

    def test_nemos_components_on_grids_of_their_own(self):
        def place(i, j):
            return i * np.cos(0.4) - j * np.sin(0.4), i * np.sin(0.4) + j * np.cos(0.4)

        i, j = np.meshgrid(np.arange(12) / 100, np.arange(10) / 100)
        for names, order in (("uo", "vo"), 1), (("vozocrtx", "vomecrty"), -1):
            files = []
            for name, (di, dj), angle in zip(names, [(0.005, 0), (0, 0.005)], (0.4, 0.4 + np.pi / 2), strict=True):
                lon, lat = place(i + di, j + dj)
                along = 10 * lat * np.cos(angle) + (1 - 10 * lon) * np.sin(angle)
                variables = {"nav_lon": ("y x", lon), "nav_lat": ("y x", lat), name: ("y x", along)}
                files.append(self.write(variables, name + ".nc"))
            lon, lat = place(i[2:-2, 2:-2].ravel(), j[2:-2, 2:-2].ravel())
            found = self.read(files[::order], np.column_stack([lon, lat, 0 * lon]))
            self.assert_values(found["velocity"], np.column_stack([10 * lat, 1 - 10 * lon, 0 * lon]))

    def test_winds_along_a_rotated_grid_stay_on_it(self):
        lon, lat = np.meshgrid(X, Y)
        variables = {"rlon": ("rlon", X, {"standard_name": "grid_longitude"}), "lon": ("rlat rlon", lon + lat)}
        variables |= {"rlat": ("rlat", Y, {"standard_name": "grid_latitude"}), "lat": ("rlat rlon", lat - lon)}
        for prefix, axis in ("grid_", "rotated longitude"), ("", "longitude"):
            for part, way in ("u", "eastward"), ("v", "northward"):
                variables[part] = ("rlat rlon", lon, {"standard_name": f"{prefix}{way}_wind"})
            self.assertEqual(self.read(self.write(variables), POINTS)["info"]["axes"][0], axis)
        del variables["lon"], variables["lat"]
        self.assertIn("no true longitudes", str(self.read(self.write(variables), POINTS)["info"]["notices"]))


class Geography(Maps):
    def test_a_degree_of_longitude_shrinks_with_latitude(self):
        points, times, _ = self.trace(
            self.globe(10, 10), seeds=[[100, 60]], direction="forward", step=0.01, max_steps=200
        )[0]
        self.assertAlmostEqual((points[1, 0] - 100) / (points[1, 1] - 60), 2, 2)
        mercator = np.degrees(np.arctanh(np.sin(np.radians(points[:, 1]))))  # a rhumb line is straight on that map
        self.assert_values(points[:, 0] - 100, mercator - mercator[0], 1e-3)
        self.assert_values(times * 10 / DEGREE, points[:, 1] - 60, 1e-3)

    def test_longitude_wraps(self):
        for lon in LON, LON[::-1], np.append(LON, 360), np.roll(LON, 5):
            path = self.globe(2 + np.cos(np.radians(lon)), 0, lon)
            self.assert_values(
                self.read(path, [[-5, 0, 0], [355, 0, 0], [715, 0, 0]])["velocity"],
                [[2 + (1 + np.cos(np.pi / 18)) / 2, 0, 0]] * 3,
            )
            (first, _, reason), (second, _, _) = self.trace(path, seeds=[[-5, 30], [355, 30]], direction="forward")
            self.assertEqual((reason, first.tolist()), ("closed", second.tolist()))
            self.assert_values(np.sort(np.diff(first[:, 0]))[:2], [-360, 0], 2.6)
        info = self.read(self.globe(1, 0), POINTS)["info"]
        self.assertEqual((info["dims"], info["bounds"][:2], info["wraps"]), ([36, 19, 1], [0, 350], True))

    def test_a_region_takes_either_longitude_and_does_not_wrap(self):
        path = self.globe(1, 0, np.array([170, 175, 180, -175, -170.0]))
        (points, _, reason), _ = self.trace(path, seeds=[[-177, 0], [183, 0]])
        self.assertEqual((points[0, 0], points[-1, 0], reason), (170, 190, "boundary"))

    def test_no_segment_crosses_the_map(self):
        path = self.globe(10, np.where(np.cos(np.radians(LON)) > 0.5, 2, 0))
        words = (
            "--seeding",
            "rake",
            "--rake",
            "340,0,0,340,1,0",
            "--count",
            1,
            "--length",
            0.1,
            "--slice",
            "none",
            "--no-box",
            "--no-legend",
            "--no-handles",
        )
        self.eddyline(path, *words, "-o", "a.vtp", "-o", "a.png", "-o", "a.svg", "-o", "a.csv")
        pieces = grids.lines_of(grids.read_polydata(self.folder / "a.vtp"))
        self.assertEqual([np.ptp(piece[:, 0]) < 70 for piece in pieces], [True, True])
        inked = (np.array(Image.open(self.folder / "a.png").convert("L")) < 250).any(0)
        self.assertEqual([part.any() for part in np.array_split(inked, 4)], [True, False, False, True])

    def test_the_pole_gives_no_nan(self):
        lon, lat = np.meshgrid(np.radians(LON), np.radians(LAT))
        path = self.globe(-np.sin(lat) * np.cos(lon), np.sin(lon), times=[0.0, 1e5])  # a rigid rotation over both poles
        for options in {}, {"start": 0}:
            lines = self.trace(
                path, seeds=[[0, 90], [90, 80], [89, 80], [33, -90], [10, 89.999]], max_steps=300, **options
            )
            self.assertTrue(
                all(
                    np.isfinite(points).all() and np.isfinite(times).all() and abs(points[:, 1]).max() <= 90
                    for points, times, _ in lines
                )
            )
            self.assertGreater(lines[2][0][:, 0].max(), 260)  # it passes the pole, and goes on down the other side

    def test_pathlines_take_the_files_unit_of_time(self):
        for units, options in ("hours since 2000-01-01", None), ("", {"time_unit": "hours"}):
            points = self.trace(
                self.globe(10, 0, times=[0.0, 48], units=units),
                options,
                seeds=[[355, 60]],
                start=0,
                duration=24,
                direction="forward",
            )[0][0]
            self.assertAlmostEqual(points[-1, 0], 355 + 2 * 864000 / DEGREE - 360, 3)

    def test_levels_move_by_their_own_velocity(self):
        ones = np.ones((3, len(LAT), len(LON)))
        cases = [
            ({"units": "hPa"}, "Pa s**-1", 0.01),
            ({"units": "m", "positive": "down"}, "m/s", -1),
            ({"units": "km"}, "cm/s", 1e-5),
            ({"units": "hPa"}, "m/s", 0),
        ]
        for level, unit, rate in cases:
            variables = {"lon": ("lon", LON), "lat": ("lat", LAT), "lev": ("lev", [900.0, 500, 100], level)}
            variables |= {
                name: ("lev lat lon", ones * factor, {"units": unit if name == "w" else "m/s"})
                for name, factor in (("u", 10), ("v", 0), ("w", 1e-3))
            }
            points, times, _ = self.trace(
                self.write(variables), seeds=[[10, 0, 500]], direction="forward", duration=1e5
            )[0]
            self.assert_values(points[-1], [10 + 1e6 / DEGREE, 0, 500 + 100 * rate], 1e-3)

    def test_a_thin_ocean_is_stretched_and_points_down(self):
        ones = np.ones((3, 4, 5))
        variables = {
            "x": ("x", X * 500, {"units": "km"}),
            "y": ("y", Y * 100, {"units": "km"}),
            "depth": ("depth", [0.0, 5, 10], {"units": "m", "positive": "down"}),
        }
        path = self.write(variables | {name: ("depth y x", ones) for name in "uv"})
        script = """local scene = ed.scene { field = ed.open(given) }
            local view = scene:view()
            return { view:project { 500, -300, 0 } }, { view:project { 500, -300, 10 } }"""
        top, bottom = self.lua(f"return {{ (function() {script} end)() }}", str(path))
        self.assertGreater(bottom[1] - top[1], 80)

    def test_a_table_of_longitudes_is_a_map_and_an_array_can_be_called_one(self):
        (self.folder / "a.csv").write_text(
            "Longitude,Latitude,u,v\n" + "".join(f"{x},{y},1,1\n" for x in LON for y in LAT)
        )
        np.save(self.folder / "a.npy", np.ones((19, 36, 2)))
        for words in ["a.csv"], ["a.npy", "--geographic", "--bounds", "0,350,90,-90,0,0"]:
            self.assertTrue(json.loads(self.eddyline("info", *words, "--json").stdout)["wraps"])
        self.assert_refused(
            ["info", "a.npy", "--geographic", "--bounds", "0,350,0,180,0,0"], "no longitudes and latitudes"
        )
