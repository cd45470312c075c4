"""Units, calendars and attributes as many writers spell them, and vectors stored in other ways."""

import ctypes
import re

import cftime
import h5py
import numpy as np
from reading import Reading
from writers import netcdf

DEGREE = 6371000 * np.pi / 180
LON, LAT = np.arange(4.0), np.arange(-1.0, 2)
ONES = np.ones((3, 4))
MIDDLE = [[1.5, 0.5, 0]]
INFOS = "local all = {} for i, name in ipairs(given) do all[i] = ed.open(name):info() end return all"


class Files(Reading):
    def write(self, variables, name="a.nc", **options):
        axes = {"lon": ("lon", LON, {"units": "degrees_east"}), "lat": ("lat", LAT, {"units": "degrees_north"})}
        return netcdf(self.folder / name, axes | variables, **options)

    def wind(self, name="a.nc", unit="m s-1", times=None, **time):
        if times is None:
            return self.write({part: ("lat lon", ONES, {"units": unit}) for part in "uv"}, name)
        parts = {part: ("time lat lon", [ONES] * len(times), {"units": unit}) for part in "uv"}
        return self.write(parts | {"time": ("time", np.array(times, float), time)}, name)

    def infos(self, paths, env=None):
        return self.lua(INFOS, [str(path) for path in paths], env)

    @staticmethod
    def notices(info):
        """Those beyond the choice of the velocity."""
        return "\n".join(text for text in info["notices"] if not text.startswith("taking "))


class Units(Files):
    def test_speeds_in_any_spelling(self):
        sizes = {
            1: "m/s|ms-1|ms^-1|m s^{-1}|m s⁻¹|M/S|m_per_s|Meters per second|m.s-1|mps|m s -1|[m/s]| m/sec ",
            0.01: "cm/s|cms-1|CM/SEC|centimeter second-1|0.01 m/s|10^-2 m s^-1",
            0.44704: "mph|MPH|miles per hour|mi/hr",
            1852 / 3600: "knots|kts|KT|kn|nmi/h",
            1 / 3.6: "km/h|kph|kmh-1|Km/hr",
            0.3048: "ft/s|fps",
            1000 / 86400: "km day-1",
            0.01 / 31556925.9747: "cm/a|cm yr-1",
            1e-6: "µm/s|microns/second",
            201.168 / 1209600: "furlongs/fortnight",
        }
        cases = [(text, size) for size, texts in sizes.items() for text in texts.split("|")]
        infos = self.infos([self.wind(f"{i}.nc", text) for i, (text, _) in enumerate(cases)])
        for (text, size), info in zip(cases, infos, strict=True):
            with self.subTest(text):
                self.assertAlmostEqual(info["units"]["rates"][1] * DEGREE / size, 1, places=5)
                self.assertEqual(self.notices(info), "")

    def test_a_mile_an_hour_carries_a_line_that_far(self):
        ((points, times, _),) = self.trace(self.wind(unit="mph"), seeds=[[0, 0, 0]], duration=1e4, direction="forward")
        self.assertAlmostEqual(points[-1, 1] * DEGREE / times[-1], 0.44704, places=4)

    def test_lengths_pressures_and_times(self):
        def box(name, x, z, w, time):
            parts = {c: ("time z y x", np.ones((2, 2, 3, 4)), {"units": w if c == "w" else "m/s"}) for c in "uvw"}
            axes = {"x": (LON, x), "y": (LAT, x), "z": ([1.0, 2], z), "time": ([0.0, 1], time)}
            axes = {axis: (axis, values, {"units": unit}) for axis, (values, unit) in axes.items()}
            return netcdf(self.folder / name, axes | parts)

        first, second = self.infos(
            [box("a.nc", "nmi", "atm", "mb/hr", "fortnights"), box("b.nc", "100 km", "fathoms", "mm/s", "3 hrs")]
        )
        np.testing.assert_allclose(first["units"]["rates"], np.array([1 / 1852, 1 / 1852, 1 / 36 / 101325]) * 1209600)
        np.testing.assert_allclose(second["units"]["rates"], np.array([1e-5, 1e-5, 1e-3 / 1.8288]) * 10800, rtol=1e-5)
        self.assertEqual(self.notices(first) + self.notices(second), "")

    def test_a_unit_that_is_not_understood_is_a_notice(self):
        texts = "Beaufort", "m/s (approx", "s/m", "m/s @ 5", "-1 m/s", "kg m-2 s-1", "m/s2", "0 m/s", "lg(re m/s)"
        for text, info in zip(texts, self.infos([self.wind(f"{i}.nc", t) for i, t in enumerate(texts)]), strict=True):
            self.assertIn(f'the unit "{text}" of "u"', self.notices(info))
            self.assertAlmostEqual(info["units"]["rates"][1] * DEGREE, 1)
        self.assertRegex(self.eddyline("info", "1.nc").stderr, r"\A(eddyline: .*\n)*\Z")
        axes = {"x": ("x", LON, {"units": "cubits"}), "y": ("y", LAT, {"units": "px"})}
        (info,) = self.infos(
            [netcdf(self.folder / "a.nc", axes | {c: ("y x", ONES, {"units": "px/frame"}) for c in "uv"})]
        )
        self.assertRegex(self.notices(info), '^the unit "cubits" of x is not understood[^\n]*$')
        path = self.wind(times=[0, 1], units="ticks")
        self.assertIn('"ticks" of its times', self.notices(self.read(path, MIDDLE)["info"]))
        self.assertEqual(self.notices(self.read(path, MIDDLE, time_unit="hours")["info"]), "")

    def test_later_files_are_converted_or_have_a_notice(self):
        files = [self.wind(f"{i}.nc", unit, [i], units="hours") for i, unit in enumerate(("m/s", "mph", "Beaufort"))]
        found = self.read(files, MIDDLE, 1)
        self.assert_values(found["velocity"], [[0.44704, 0.44704, 0]])
        self.assertIn('2.nc: "u" is in "Beaufort" here', self.notices(found["info"]))

    def test_common_units_need_no_library_and_a_missing_one_is_named(self):
        (self.folder / "libudunits2.so.0").write_text("")
        files = [self.wind("a.nc", "m s-1", [0, 1], units="hours since 2000-01-01"), self.wind("b.nc", "mph")]
        for env, package in (
            ({"LD_LIBRARY_PATH": self.folder}, "libudunits2-0"),
            ({"UDUNITS2_XML_PATH": "no"}, "2-data"),
        ):
            common, rare = self.infos(files, env)
            self.assertEqual((self.notices(common), common["units"]["seconds"]), ("", 3600))
            self.assertIn(package, self.notices(rare))


class Calendars(Files):
    NAMES = [
        "standard",
        "gregorian",
        "proleptic_gregorian",
        "julian",
        "noleap",
        "365_day",
        "all_leap",
        "366_day",
        "360_day",
    ]

    def test_labels_are_the_dates_of_cftime(self):
        days = np.r_[np.random.default_rng(1).integers(-570000, 300000, 300), -8:8, 115900:115940] + 0.25
        unit = "days since 1582-10-04 12:00"
        files = [str(self.wind(f"{name}.nc", times=[0, 1], units=unit, calendar=name.upper())) for name in self.NAMES]
        script = """local labels, all = require "eddyline.figure.labels", {}
            for i, name in ipairs(given.files) do
              local field = ed.open(name)
              all[i] = {}
              for k, day in ipairs(given.days) do all[i][k] = labels.time(field, day) end
            end
            return all"""
        for name, labels in zip(self.NAMES, self.lua(script, {"files": files, "days": days.tolist()}), strict=True):
            self.assertEqual(labels, [date.isoformat(" ")[:16] for date in cftime.num2date(days, unit, name)], name)

    def test_time_takes_a_date_of_the_files_calendar(self):
        for name, date, day in (
            ("365_day", "2001-03-01", 424),
            ("360_day", "2001-02-30", 419),
            ("julian", "2001-03-01", 425),
        ):
            path = self.wind(times=[414, 434], units="days since 2000-01-01", calendar=name)
            self.eddyline("view", path, "--time", date, "-o", "scene.json")
            self.assertRegex((self.folder / "scene.json").read_text(), f'"time":\\s*{day}\\b')
        self.assertRegex(self.eddyline("info", path).stdout, r"2001-02-18 00:00 to 2001-03-10 00:00\ncalendar +julian")
        self.assertIn("julian calendar", self.eddyline(path, "--time", "2001-02-29", "-o", "a.png", status=2).stderr)

    def test_origins_in_any_spelling(self):
        texts = [
            "2000-01-02T06:00:00Z",
            "2000-1-2 6:0:0.0",
            "2000-01-02 06:00:00 UTC",
            "20000102T060000",
            "2000/01/02 06",
            "2000-01-02 06:00:00 (UTC)",
            "2000-01-02 00:00 -6:00",
            "2000-01-02T11:30:00+0530",
            "2000-01-02 06:00:00 0:00",
            "2000-01-02_06:00:00",
        ]
        files = [self.wind(f"{i}.nc", times=[0], units=f"Hours since {text}") for i, text in enumerate(texts)]
        self.assertEqual([info["units"]["epoch"] for info in self.infos(files)], [946792800] * len(texts))

    def test_what_gives_no_dates_is_a_notice(self):
        cases = [
            ({"units": f"days since {text}"}, text)
            for text in ("02-01-2000", "2000-02-30", "2000-01-01 6:00 EST", "launch")
        ]
        cases += [({"units": "days since 2000-01-01", "calendar": "martian"}, "martian")]
        cases += [({"units": "days since 2000-01-01", "month_lengths": np.full(12, 31)}, "month_lengths")]
        infos = self.infos([self.wind(f"{i}.nc", times=[0, 1], **time) for i, (time, _) in enumerate(cases)])
        for (_, phrase), info in zip(cases, infos, strict=True):
            self.assertIn(phrase, self.notices(info))
            self.assertNotIn("calendar", info["units"])

    def test_months_of_thirty_days_are_dates(self):
        path = self.wind(times=[0.5, 13], units="months since 1960-01-01", calendar="360")
        self.assertIn("1960-01-16 00:00 to 1961-02-01 00:00", self.eddyline("info", path).stdout)

    def test_files_of_different_calendars_keep_their_dates(self):
        model = self.wind("a.nc", times=[0], units="days since 2000-01-01", calendar="noleap")
        info = self.read([model, self.wind("b.nc", times=[60], units="days since 2000-01-01")], MIDDLE)["info"]
        self.assertEqual((info["times"], info["units"]["calendar"]), ([0, 59], "noleap"))
        self.assertIn("different calendars", self.notices(info))
        self.assert_refused(["info", model, self.wind("b.nc", times=[59], units="days since 2000-01-01")], "2000-02-29")


class Attributes(Files):
    STORED = np.arange(-10, 10).reshape(4, 5)

    def write_both(self, stored, attributes):
        """The array as the scalar `s` of a NetCDF file and of a plain HDF5 one."""
        zeros = np.zeros(stored.shape)
        with h5py.File(self.folder / "a.h5", "w") as file:
            file.update(u=zeros, v=zeros, s=stored)
            file["s"].attrs.update(attributes)
        variables = {"u": ("y x", zeros), "v": ("y x", zeros), "s": ("y x", stored, attributes)}
        return netcdf(self.folder / "a.nc", variables), self.folder / "a.h5"

    def check(self, stored, attributes, wanted, notice=None):
        for path in self.write_both(stored, attributes):
            with self.subTest(attributes, format=path.suffix):
                found = self.read(path, [[i + 0.5, j + 0.5, 0] for j, i in np.ndindex(3, 4)])
                means = (wanted[1:, 1:] + wanted[1:, :-1] + wanted[:-1, 1:] + wanted[:-1, :-1]) / 4
                self.assert_values(found["scalars"]["s"], means.ravel())
                self.assertRegex(self.notices(found["info"]), re.escape(notice) if notice else "^$")

    def without(self, *marks):
        return np.where(np.isin(self.STORED, marks), np.nan, self.STORED)

    def test_missing_values_of_any_type_and_number(self):
        s = self.STORED
        self.check(s.astype("f4"), {"missing_value": "-10"}, self.without(-10))
        self.check(s.astype("i2"), {"missing_value": " -10.f, 9e0"}, self.without(-10, 9))
        self.check(s.astype("f4"), {"MissingValue": ["-10", "9"]}, self.without(-10, 9))
        self.check(s.astype("f4"), {"missing_value": np.r_[100:120, 9.0]}, self.without(9))
        self.check(np.where(s == 9, -999.9, s), {"missing_value": np.float32(-999.9)}, self.without(9))
        self.check(np.where(s == 9, 1e20, s).astype("f4"), {"fill_value": 1e20}, self.without(9))
        self.check(s.astype("i2"), {"scale_factor": 0.5, "missing_value": 4.5}, self.without(9) / 2)

    def test_packing_ranges_and_signs_of_any_type(self):
        s = self.STORED
        self.check(s.astype("i2"), {"scale_factor": "0.5", "add_offset": "1d1"}, s / 2 + 10)
        self.check(s.astype("i2"), {"Scale_Factor": [0.5] * 9, "add_offset": np.int8([3])}, s / 2 + 3)
        self.check(s.astype("f4"), {"valid_range": "[-9, 8]"}, self.without(-10, 9))
        self.check((s / 10).astype("f4"), {"valid_min": "-0.9", "valid_max": 0.8}, self.without(-10, 9) / 10)
        self.check(s.astype("i1"), {"_Unsigned": 1, "missing_value": 246}, self.without(-10) % 256)
        self.check(s.astype("i1"), {"_Unsigned": "True ", "valid_range": np.int8([0, -2])}, self.without(-1) % 256)
        self.check(s.astype("u1"), {"_Unsigned": "false", "missing_value": np.uint8(246)}, self.without(-10))

    def test_what_makes_no_sense_is_a_notice(self):
        s = self.STORED.astype("i2")
        self.check(s, {"missing_value": "n/a"}, s, 'missing_value = "n/a"')
        self.check(s, {"scale_factor": [2.0, 3.0], "add_offset": np.nan}, s, "scale_factor = 2, ...")
        self.check(s, {"missing_value": np.arange(500.0)}, s, "missing_value")
        self.check(s, {"valid_range": [1, 2, 3], "_Unsigned": "perhaps"}, s, "perhaps")
        self.check(s, {"valid_range": [5, -5]}, s, "from 5 to -5, is empty")
        self.check(s, {"Slope": 0.1}, s, "Slope = 0.1")

    def test_an_array_that_is_not_used_has_no_notice(self):
        parts = {c: ("lat lon", ONES) for c in "uv"}
        (info,) = self.infos([self.write(parts | {"other": ("n", np.ones(5), {"scale_factor": "some"})})])
        self.assertEqual(self.notices(info), "")

    def test_numpys_dates_are_times(self):
        times = np.array(["2020-02-29T06", "2020-02-29T12"], "datetime64[ns]")
        np.savez(self.folder / "a.npz", u=[ONES, ONES], v=[ONES, ONES], time=times)
        self.assertIn("2020-02-29 06:00 to 2020-02-29 12:00", self.eddyline("info", "a.npz").stdout)


class Complements(Files):
    def entries(self, dims, name, values):
        """`values` are by time and entry."""
        stored = np.einsum("te,yx->" + dims, np.array(values), ONES).astype("i2")
        names = " ".join({"t": "time", "e": name, "y": "lat", "x": "lon"}[letter] for letter in dims)
        parts = {part: (names, stored, {"_FillValue": np.int16(-1)}) for part in ("u", "v", "heat")}
        return self.write(parts | {"time": ("time", np.arange(4.0), {"units": "hours since 2023-01-01"})})

    def test_entries_that_complete_each_other_are_merged(self):
        for dims, name in ("teyx", "expver"), ("tyxe", "expver"), ("etyx", "version"), ("teyx", "stream"):
            path = self.entries(dims, name, [[1, -1], [2, -1], [-1, 3], [-1, 4]])
            found = self.read(path, MIDDLE, 1.5)
            self.assertEqual((found["velocity"], found["scalars"]), ([[2.5, 2.5, 0]], {"heat": [2.5]}))
            self.assertRegex(self.notices(found["info"]), f'^the 2 entries along "{name}" complete each other[^\n]*$')

    def test_the_first_entry_wins_and_one_can_be_chosen(self):
        path = self.entries("teyx", "expver", [[1, 7], [2, -1], [-1, 3], [-1, 4]])
        self.assertEqual(self.read(path, MIDDLE, 0)["velocity"], [[1, 1, 0]])
        self.assertEqual(self.read(path, MIDDLE, 0, entry=2)["velocity"], [[7, 7, 0]])

    def test_members_of_an_ensemble_stay_apart(self):
        found = self.read(self.entries("teyx", "member", [[1, 5], [2, 6], [3, 7], [-1, 8]]), MIDDLE, 3)
        self.assertEqual(found["velocity"], [[None] * 3])
        self.assertIn("only the first is read", self.notices(found["info"]))


class Directions(Files):
    """The flow is (8, 6), which goes to 53.13 degrees."""

    TO = np.degrees(np.arctan2(8, 6))

    def pair(self, speed, direction, angle, more=None, name="a.nc", **attributes):
        variables = {direction: ("lat lon", angle * ONES, attributes), speed: ("lat lon", 10 * ONES, more or {})}
        return self.write({key: variable for key, variable in variables.items() if key}, name)

    def check(self, files, **options):
        found = self.read(files, MIDDLE, **options)
        self.assert_values(found["velocity"], [[8, 6, 0]])
        self.assertEqual(self.notices(found["info"]), "")
        return found["info"]

    def test_by_standard_names_and_descriptions(self):
        wind, sea = {"standard_name": "wind_speed"}, {"standard_name": "sea_water_speed"}
        self.check(self.pair("a", "b", self.TO + 180, wind, standard_name="wind_from_direction", units="degree"))
        self.check(self.pair("a", "b", np.radians(self.TO), wind, standard_name="wind_to_direction", units="rad"))
        self.check(self.pair("a", "b", self.TO, sea, standard_name="direction_of_sea_water_velocity"))
        self.check(self.pair("a", "b", self.TO - 180, sea, standard_name="sea_water_velocity_from_direction"))
        self.check(self.pair("wspd", "wdir", self.TO, long_name="Direction toward which it blows, from true north"))
        self.check(
            self.pair("a", "b", self.TO, {"long_name": "Current speed"}, long_name="Current direction from north")
        )

    def test_by_usual_names(self):
        for names in "wind_speed wind_dir", "WS10M WD10M", "ff dd", "si10 wdir10", "speed WindDirection":
            self.assertEqual(self.check(self.pair(*names.split(), self.TO + 180))["vector"], names.split())
        for names in "current_speed current_direction", "CSPD CDIR", "wind_speed wind_to_direction":
            self.check(self.pair(*names.split(), self.TO))

    def test_by_hand(self):
        self.check(self.pair("a", "b", self.TO), vector=["a", "to:b"])
        self.check(self.pair("a", "wdir", self.TO + 180), vector=["wdir", "a"])
        self.check(self.pair("a", "b", np.arctan2(6, 8), units="radians"), vector=["a", "angle:b"])
        self.assert_refused(["info", "a.nc", "--vector", "a,b"], "--vector a,from:b")
        self.assert_refused(["info", self.pair("speed", "direction", 0)], "--vector speed,from:direction")

    def test_in_two_files_and_in_a_table(self):
        self.check([self.pair(None, "wdir", self.TO + 180), self.pair("wspd", None, 0, name="b.nc")])
        rows = "".join(f"{x},{y},10,{self.TO + 180}\n" for x in LON for y in LAT)
        (self.folder / "a.csv").write_text("x,y,Wind speed (m/s),Wind direction (deg)\n" + rows)
        self.check(self.folder / "a.csv")

    def test_vectors_are_interpolated_and_not_directions(self):
        path = self.pair("wspd", "wdir", np.array([350, 350, 10, 990]))
        found = self.read(path, [*MIDDLE, [2.5, 0.5, 0]])["velocity"]
        self.assert_values(found, [[0, -10 * np.cos(np.radians(10)), 0], [np.nan] * 3])

    def test_components_win_and_other_directions_do_not_count(self):
        def named(names):
            return self.write({name: ("lat lon", ONES) for name in names.split()})

        self.assertEqual(self.infos([named("wspd wdir u10 v10")])[0]["vector"], ["u10", "v10"])
        self.assertEqual(self.infos([named("wind_gust_speed wave_dir wspd wdir")])[0]["vector"], ["wspd", "wdir"])
        self.assert_refused(["info", named("wind_speed wave_direction")], "no vector")
        self.assert_refused(["info", named("ws10 wd10 ws50 wd50")], "(ws10, wd10), (ws50, wd50)")

    def test_directions_are_not_turned_with_the_grid(self):
        lon, lat = np.meshgrid(LON, LAT)
        variables = {"lon": lon - 0.1 * lat, "lat": lat + 0.1 * lon, "COSALPHA": 0.8 * ONES, "SINALPHA": 0.6 * ONES}
        variables |= {"wspd": 10 * ONES, "wdir": (self.TO + 180) * ONES}
        self.check(netcdf(self.folder / "a.nc", {name: ("y x", values) for name, values in variables.items()}))


class NumberedNames(Files):
    def named(self, names):
        np.savez(self.folder / "a.npz", **dict.fromkeys(names.split(), np.ones((4, 5))))
        return self.folder / "a.npz"

    def test_numbers_that_count_steps_are_no_axes(self):
        self.assertEqual(self.infos([self.named("u_0 u_1 v_0")])[0]["vector"], ["u_0", "v_0"])
        self.assert_refused(["info", self.named("u_0 u_1 v_0 v_1")], "(u_0, v_0), (u_1, v_1)")
        self.assert_refused(["info", self.named("U1 U2 U3 V1 V2 V3")], "(U1, V1), (U2, V2)")
        for names in "u0 u1 u2 u3", "vel_1 vel_2 vel_3 vel_4":
            self.assert_refused(["info", self.named(names)], "no vector")

    def test_numbers_that_count_axes_still_do(self):
        for names, more in ("u_0 u_1", ""), ("u1 u2 u3", ""), ("U:0 U:1 U:2", " V:0 V:1 V:2"):
            self.assertEqual(self.infos([self.named(names + more)])[0]["vector"], names.split())


class Storage(Files):
    def hdf5(self, scales, fill):
        """Has x, y and u; `fill` adds the rest. With dimension scales, it is read as NetCDF 4."""
        with h5py.File(self.folder / "a.h5", "w") as file:
            file["x"], file["y"], file["u"] = LON, LAT, ONES
            fill(file)
            for axis, name in enumerate("yx" if scales else ""):
                file[name].make_scale()
                for part in "uv":
                    if isinstance(file.get(part, getlink=True), h5py.HardLink):
                        file[part].dims[axis].attach_scale(file[name])
        return self.folder / "a.h5"

    def outside(self, name):
        source = str(self.folder / "source.h5")

        def virtual(file):
            layout = h5py.VirtualLayout((3, 4), "f8")
            layout[:] = h5py.VirtualSource(source, "v", (3, 4))
            file.create_virtual_dataset(name, layout)

        return {
            "a virtual dataset": virtual,
            "in external storage": lambda file: file.create_dataset(name, (3, 4), "f8", external=[(source, 0, 96)]),
            "an external link": lambda file: file.update({name: h5py.ExternalLink(source, "v")}),
        }

    def test_values_in_other_files_are_never_read(self):
        for present in False, True:
            if present:
                with h5py.File(self.folder / "source.h5", "w") as file:
                    file["v"] = ONES
            for scales in False, True:
                for what, fill in self.outside("v").items():
                    self.assert_refused(["info", self.hdf5(scales, fill)], f'"v" is {what}')

    def test_an_array_that_the_field_can_do_without_is_left_out(self):
        for what, fill in self.outside("heat").items():
            path = self.hdf5(False, lambda file, fill=fill: (fill(file), file.update(v=ONES)))
            (info,) = self.infos([path])
            self.assertEqual((info["scalars"], self.notices(info)), ([], f'"heat" is left out, since it is {what}'))

    def test_a_filter_that_is_not_installed_is_named(self):
        for scales in False, True:
            for number, phrase in (32001, "Blosc"), (307, "bzip2"), (41234, "filter 41234"):

                def fill(file, number=number):
                    options = {"chunks": (3, 4), "compression": number, "allow_unknown_filter": True}
                    file.create_dataset("v", (3, 4), "f8", **options).id.write_direct_chunk((0, 0), b"packed")

                path = self.hdf5(scales, fill)
                message = self.eddyline("info", path, status=1, env={"HDF5_PLUGIN_PATH": self.folder / "no"}).stderr
                self.assertIn(phrase, message)
                self.assertNotIn("damaged", message)

    def test_zstandard_needs_no_plugin(self):
        values, packed = (7 * ONES).tobytes(), ctypes.create_string_buffer(999)
        size = ctypes.CDLL("libzstd.so.1").ZSTD_compress(packed, ctypes.c_size_t(999), values, ctypes.c_size_t(96), 3)

        def write(scales, chunk):
            options = {"chunks": (3, 4), "compression": 32015, "compression_opts": (3,), "allow_unknown_filter": True}
            return self.hdf5(
                scales,
                lambda file: file.create_dataset("v", (3, 4), "f8", **options).id.write_direct_chunk((0, 0), chunk),
            )

        for scales in False, True:
            self.assertEqual(self.read(write(scales, packed.raw[:size]), MIDDLE)["velocity"], [[1, 7, 0]])
            self.assert_refused(["info", write(scales, packed.raw[: size - 3])], "damaged")

    def test_a_file_that_is_rewritten_while_open_is_read_anew(self):
        for k in 1, 2:
            netcdf(self.folder / f"{k}.nc", {part: ("y x", np.full((3 + k, 9), k * 1.0)) for part in "uv"})
            with h5py.File(self.folder / f"{k}.h5", "w") as file:
                file.update({part: np.full((3 + k, 9), k * 1.0) for part in "uv"})
        script = """local old = ed.open("1" .. given)
            old:info()
            local new <close>, over = io.open("2" .. given, "rb"), io.open("1" .. given, "wb")
            over:write(new:read("a")):close()
            local field = ed.open("1" .. given)
            return { field:info().dims[2], field:sample(ed.array { { 1, 1, 0 } }):table(), old:info().dims[2] }"""
        for ending in ".nc", ".h5":
            self.assertEqual(self.lua(script, ending), [5, [[2, 2, 0]], 4])

    def test_jobs_that_read_at_once_get_what_they_get_alone(self):
        """Each job opens a series and traces through its steps, so that it is in the libraries for long."""
        series, random = [], np.random.default_rng(2)
        for form in "NETCDF4", "NETCDF3_CLASSIC", "HDF5":
            series.append([str(self.folder / f"{form}{step}.nc") for step in range(30)])
            for step, name in enumerate(series[-1]):
                parts = {part: random.random((30, 40)).astype("f4") for part in "uv"}
                if form == "HDF5":
                    with h5py.File(name, "w") as file:
                        for part, values in parts.items():
                            file.create_dataset(part, data=values, compression="gzip", chunks=(10, 10))
                else:
                    unit = {"units": f"{step + 20} inch/min"}
                    netcdf(name, {part: ("y x", values, unit) for part, values in parts.items()}, form)
        script = """local task = require "eddyline.base.task"
            local function work(names)
              local lines = ed.open(names):trace { seeds = { { 1, 1, 0 } }, start = 0, duration = 29 }
              return { lines:points(1), lines:times(1) }
            end
            local together, alone, left = {}, {}, 6 * #given
            for i = 1, left do
              task.start("job", function() return work(given[(i - 1) % #given + 1]) end, function(_, found)
                together[i], left = found, left - 1
              end)
            end
            local running = #task.listed()
            while left > 0 do task.pump() end
            for i, names in ipairs(given) do alone[i] = work(names) end
            return { together, alone, running }"""
        together, alone, running = self.lua(script, series)
        self.assertGreater(running, 1)
        self.assertEqual([times[-1] for _, times in alone], [29] * 3)
        self.assertEqual(together, alone * 6)
