"""The scale and the north of projected, rotated and polar grids, against closed forms on the sphere."""

import h5py
import numpy as np
from numpy import cos, sin, tan
from reading import Reading
from writers import netcdf

R, SPEED, HOURS = 6371000.0, 30.0, 3600
CENTRE = np.radians([10.0, 50.0])
AT_CENTRE = {"longitude_of_projection_origin": 10.0, "latitude_of_projection_origin": 50.0}
CONE = {"longitude_of_central_meridian": 10.0, "latitude_of_projection_origin": 50.0, "standard_parallel": [30.0, 60.0]}
HEIGHT = 35786000.0


# Snyder, "Map Projections: A Working Manual". Each takes radians, and gives x and y in radii.
def seen_from_centre(lon, lat, centre=CENTRE):
    """East, north and up, of a point of the unit sphere."""
    apart, there = lon - centre[0], centre[1]
    return (
        cos(lat) * sin(apart),
        cos(there) * sin(lat) - sin(there) * cos(lat) * cos(apart),
        sin(there) * sin(lat) + cos(there) * cos(lat) * cos(apart),
    )


def azimuthal(scale, centre=CENTRE):
    def forward(lon, lat):
        east, north, up = seen_from_centre(lon, lat, centre)
        return scale(up) * east, scale(up) * north

    return forward


def conic(radius, n):
    return lambda lon, lat: (
        radius(lat) * sin(n * (lon - CENTRE[0])),
        radius(CENTRE[1]) - radius(lat) * cos(n * (lon - CENTRE[0])),
    )


def mercator(lon, lat):
    return lon, np.arcsinh(tan(lat))


def oblique(lon, lat):
    """With a central line that runs east."""
    east, north, up = seen_from_centre(lon, lat)
    return np.arctan2(east, up), np.arctanh(north)


def geostationary(lon, lat):
    east, north, up = seen_from_centre(lon, lat, (CENTRE[0], 0))
    away = 1 + HEIGHT / R - up
    return HEIGHT / R * np.arctan(east / np.hypot(north, away)), HEIGHT / R * np.arctan(north / away)


LOW, HIGH = np.radians([30, 60])
N_LCC = np.log(cos(LOW) / cos(HIGH)) / np.log(tan(np.pi / 4 + HIGH / 2) / tan(np.pi / 4 + LOW / 2))
N_AEA = (sin(LOW) + sin(HIGH)) / 2
POLAR = azimuthal(lambda up: (1 + sin(HIGH)) / (1 + up), np.radians([-45, 90]))
PROJECTIONS = {
    "albers_conical_equal_area": (
        CONE,
        conic(lambda lat: np.sqrt(cos(LOW) ** 2 + 2 * N_AEA * (sin(LOW) - sin(lat))) / N_AEA, N_AEA),
    ),
    "azimuthal_equidistant": (AT_CENTRE, azimuthal(lambda up: np.arccos(up) / np.sqrt(1 - up**2))),
    "geostationary": (
        {"longitude_of_projection_origin": 10.0, "perspective_point_height": HEIGHT, "sweep_angle_axis": "x"},
        geostationary,
    ),
    "lambert_azimuthal_equal_area": (AT_CENTRE, azimuthal(lambda up: np.sqrt(2 / (1 + up)))),
    "lambert_conformal_conic": (
        CONE,
        conic(lambda lat: cos(LOW) / N_LCC * (tan(np.pi / 4 + LOW / 2) / tan(np.pi / 4 + lat / 2)) ** N_LCC, N_LCC),
    ),
    "lambert_cylindrical_equal_area": (
        {"longitude_of_central_meridian": 0.0, "standard_parallel": 30.0},
        lambda lon, lat: (lon * cos(LOW), sin(lat) / cos(LOW)),
    ),
    "mercator": ({"longitude_of_projection_origin": 0.0, "scale_factor_at_projection_origin": 1.0}, mercator),
    "oblique_mercator": (AT_CENTRE | {"azimuth_of_central_line": 90.0}, oblique),
    "orthographic": (AT_CENTRE, azimuthal(lambda up: 1)),
    "polar_stereographic": (
        {
            "straight_vertical_longitude_from_pole": -45.0,
            "latitude_of_projection_origin": 90.0,
            "standard_parallel": 60.0,
        },
        POLAR,
    ),
    "sinusoidal": ({"longitude_of_projection_origin": 0.0}, lambda lon, lat: (lon * cos(lat), lat)),
    "stereographic": (AT_CENTRE | {"scale_factor_at_projection_origin": 0.9}, azimuthal(lambda up: 1.8 / (1 + up))),
    "transverse_mercator": (
        {"longitude_of_central_meridian": 0.0, "scale_factor_at_central_meridian": 0.9},
        lambda lon, lat: (0.9 * np.arctanh(cos(lat) * sin(lon)), 0.9 * np.arctan2(tan(lat), cos(lon))),
    ),
    "vertical_perspective": (AT_CENTRE | {"perspective_point_height": 2 * R}, azimuthal(lambda up: 2 / (3 - up))),
}
START = np.radians([35.0, 40.0])

MEASURE = """local field = ed.open(given.path)
local line = field:trace { seeds = { given.seed }, duration = given.duration, direction = "forward" }:points(1)
local found = { last = line[#line], notices = field:info().notices }
local at = ed.array { given.seed }
found.velocity, found.drift = field:sample(at):table()[1], field:drift(at, field:sample(at)):table()[1]
for _, name in ipairs { "vorticity_z", "divergence", "strain_rate" } do
  found[name] = field:derive(name):sample(given.seed[1], given.seed[2], given.seed[3])
end
found.ftle = field:derive("ftle", { duration = given.duration }):sample(given.seed[1], given.seed[2], given.seed[3])
return found"""


class Grids(Reading):
    def measure(self, path, seed, duration):
        return self.lua(MEASURE, {"path": str(path), "seed": [*seed, 0][:3], "duration": duration})

    def assert_notice(self, found, phrase):
        self.assertIn(phrase, " ".join(found["notices"]))

    def write(self, x, y, u, v, mapping, units="m", names=("eastward_wind", "northward_wind"), **marks):
        variables = {
            "x": ("x", x, {"units": units, "standard_name": "projection_x_coordinate"}),
            "y": ("y", y, {"units": units, "standard_name": "projection_y_coordinate"}),
            "crs": ("", 0, mapping),
        }
        for name, values, meaning in zip("uv", (u, v), names, strict=True):
            attributes = {"units": "m s-1", "standard_name": meaning, "grid_mapping": "crs"} | marks
            variables[name] = ("y x", np.broadcast_to(values, (len(y), len(x))).astype(float), attributes)
        return netcdf(self.folder / "a.nc", variables)

    def mercator(self, mapping, metres=1.0, units="m", radius=R, **marks):
        """10 m/s along x at 60 degrees north, for 1000 s."""
        y = radius * mercator(0, HIGH)[1]
        x_axis, y_axis = np.linspace(0, 40e3, 5) / metres, (y + np.array([-1e4, 0, 1e4])) / metres
        path = self.write(x_axis, y_axis, 10, 0, mapping, units, ("x_wind", "y_wind"), **marks)
        return self.measure(path, [0, y / metres], 1000)


def latitudes_of(forward, x, y):
    """By Newton's method."""
    wanted = np.stack(np.meshgrid(x, y), -1) / R
    place = np.broadcast_to(START, wanted.shape).copy()

    def project(points):
        return np.stack(forward(points[..., 0], points[..., 1]), -1)

    for _ in range(8):
        slopes = np.stack([(project(place + step) - project(place)) / 1e-7 for step in np.eye(2) * 1e-7], -1)
        place += np.linalg.solve(slopes, (wanted - project(place))[..., None])[..., 0]
    return place[..., 1]


class Projections(Grids):
    def assert_turns_with_the_earth(self, forward, mapping, metres=1.0, units="m", offset=0.0):
        """A rigid rotation keeps its latitude, strains nothing, and has a vorticity of 2 omega sin(latitude)."""
        seed = R * np.array(forward(*START))
        x, y = seed[:, None] + np.linspace(-250e3, 250e3, 41)
        path = self.write(
            (x + offset) / metres, y / metres, SPEED * cos(latitudes_of(forward, x, y)), 0, mapping, units
        )
        omega, shift = SPEED / R, [offset, 0]
        found = self.measure(path, (seed + shift) / metres, 2 * HOURS)
        end = R * np.array(forward(START[0] + omega * 2 * HOURS, START[1]))
        self.assert_values(np.array(found["last"][:2]) * metres - shift, end, 10)
        pace = R * (np.array(forward(START[0] + omega, START[1])) - forward(*START))
        self.assert_values(np.array(found["drift"][:2]) * metres, pace, 2e-3)
        self.assert_values(np.linalg.norm(found["velocity"]), SPEED * cos(START[1]))
        rates = [found[name] / omega for name in ("vorticity_z", "divergence", "strain_rate", "ftle")]
        self.assert_values(rates, [2 * sin(START[1]), 0, 0, 0], 3e-3)
        self.assert_notice(found, "are turned to the grid's x and y")

    def test_every_projection_of_cf(self):
        for name, (attributes, forward) in PROJECTIONS.items():
            with self.subTest(name):
                self.assert_turns_with_the_earth(forward, {"grid_mapping_name": name, "earth_radius": R} | attributes)

    def test_kilometres_with_a_false_easting_in_them(self):
        mapping = {"grid_mapping_name": "polar_stereographic", "earth_radius": R, "false_easting": 2000.0}
        mapping |= {"straight_vertical_longitude_from_pole": -45.0, "standard_parallel": 60.0}
        self.assert_turns_with_the_earth(POLAR, mapping, 1e3, "km", 2e6)

    def test_a_satellites_angles(self):
        mapping = {"grid_mapping_name": "geostationary", "earth_radius": R} | PROJECTIONS["geostationary"][0]
        self.assert_turns_with_the_earth(geostationary, mapping, HEIGHT, "rad")

    def test_definitions_as_text(self):
        wkt = (
            f'PROJCS["a",GEOGCS["b",DATUM["c",SPHEROID["d",{R},0],TOWGS84[500,0,0,0,0,0,0]],PRIMEM["Greenwich",0],'
            'UNIT["degree",0.0174532925199433]],PROJECTION["Mercator_1SP"],PARAMETER["central_meridian",0],'
            'PARAMETER["scale_factor",1],UNIT["foot",0.3048]]'
        )
        text = {"grid_mapping_name": "mercator", "standard_parallel": "0.0", "earth_radius": "6371000"}
        for mapping, metres, units, marks in (
            (text, 1, "m", {"grid_mapping": "other: lat lon crs: x y"}),
            ({"proj4": f"+proj=merc +R={R} +units=km +nadgrids=@null"}, 1e3, "km", {}),
            ({"crs_wkt": wkt}, 0.3048, "", {}),
            ({"spatial_ref": wkt}, 1, "m", {}),
        ):
            with self.subTest(mapping):
                found = self.mercator(mapping, metres, units, **marks)
                self.assert_values(found["last"][0] * metres, 20e3, 0.5)
                self.assert_values(found["velocity"], [10, 0, 0])

    def test_the_webs_mercator_is_measured_on_the_ellipsoid(self):
        found = self.mercator({"epsg_code": "EPSG:3857"}, radius=6378137)
        self.assert_values(found["last"][0], 20e3 * np.sqrt(1 - 0.00669438 * 0.75), 0.5)

    def test_hdf5(self):
        y = R * mercator(0, HIGH)[1]
        with h5py.File(self.folder / "a.h5", "w") as file:
            file["x"], file["y"] = np.linspace(0, 40e3, 5), y + np.array([-1e4, 0, 1e4])
            file["u"], file["v"] = np.full((3, 5), 10.0), np.zeros((3, 5))
            file.attrs["proj4"] = f"+proj=merc +R={R}"
        self.assert_values(self.measure(self.folder / "a.h5", [0, y], 1000)["last"][0], 20e3, 0.5)

    def test_a_mapping_that_cannot_be_used_is_a_notice(self):
        for mapping, marks, cause in (
            ({"grid_mapping_name": "potato"}, {}, '"potato" is unknown'),
            ({"grid_mapping_name": "lambert_conformal_conic"}, {}, "lacks standard_parallel"),
            ({"proj4": "+proj=potato"}, {}, "PROJ does not accept it"),
            ({"proj4": "+proj=merc +init=own_file:1"}, {}, "names other files"),
            ({"proj4": "+proj=longlat +R=1"}, {}, "not a projected"),
            ({"proj4": f"+proj=ortho +R={R}"}, {}, "off the map"),
            ({}, {"grid_mapping": "gone"}, "does not hold it"),
        ):
            with self.subTest(cause):
                found = self.mercator(mapping, **marks)
                self.assert_notice(found, cause)
                self.assert_values(found["last"][0], 10e3, 0.5)

    def test_without_proj_its_package_is_named(self):
        self.mercator({"proj4": f"+proj=merc +R={R}"})
        for version in range(15, 50):
            (self.folder / f"libproj.so.{version}").write_text("no library")
        done = self.eddyline("info", "a.nc", env={"LD_LIBRARY_PATH": str(self.folder)})
        self.assertIn("libproj-dev", done.stderr)

    def test_a_saddle_has_its_rates_on_the_ground(self):
        y = R * mercator(0, HIGH)[1]
        axis = np.linspace(-1e4, 1e4, 6)
        mapping = {"proj4": f"+proj=merc +R={R}"}
        path = self.write(axis, y + axis, 1e-3 * axis, -1e-3 * axis[:, None], mapping, names=("x_wind", "y_wind"))
        jacobian = self.lua("return ed.open(given):critical_points()[1].jacobian", str(path))
        self.assert_values([jacobian[0][0], jacobian[1][1]], [2e-3, -2e-3], 1e-6)


class RotatedPoles(Grids):
    def test_east_and_north_are_turned_to_the_grid(self):
        def rotated(lon, lat):
            east, north, up = seen_from_centre(lon, lat)
            return np.degrees([np.arctan2(east, up), np.arcsin(north)])

        seed = rotated(*START)
        x, y = seed[:, None] + np.linspace(-3, 3, 31)
        pole = {"grid_north_pole_longitude": -170.0, "grid_north_pole_latitude": 40.0}
        variables = {
            "rlon": ("rlon", x, {"units": "degrees"}),
            "rlat": ("rlat", y, {"units": "degrees"}),
            "pole": ("", 0, {"grid_mapping_name": "rotated_latitude_longitude"} | pole),
            "u": ("rlat rlon", np.full((31, 31), SPEED), {"standard_name": "eastward_wind", "grid_mapping": "pole"}),
            "v": ("rlat rlon", np.zeros((31, 31)), {"standard_name": "northward_wind", "grid_mapping": "pole"}),
        }
        found = self.measure(netcdf(self.folder / "a.nc", variables), seed, HOURS)
        self.assert_values(found["last"][:2], rotated(START[0] + SPEED * HOURS / R / cos(START[1]), START[1]))


class Angles(Grids):
    def cylinder(self, theta, units, radius="r"):
        r = np.linspace(0, 300, 7)
        swirl = np.broadcast_to(r / 100, (2, len(theta), len(r)))
        variables = {radius: (radius, r, {"units": "cm"}), "theta": ("theta", theta, {"units": units})}
        variables["z"] = ("z", [0.0, 100.0], {"units": "cm"})
        for name, values in zip("uvw", (0 * swirl, swirl, 0 * swirl), strict=True):
            variables[name] = (f"z theta {radius}", values, {"units": "m s-1"})
        return netcdf(self.folder / "a.nc", variables)

    def test_a_rigid_rotation_in_cylindrical_coordinates(self):
        for units, radian in ("radians", 1), ("degrees", 180 / np.pi):
            with self.subTest(units):
                found = self.measure(self.cylinder(np.linspace(0, 3, 13) * radian, units), [200, radian / 2, 50], 1)
                self.assert_values(np.array(found["last"]) / [1, radian, 1], [200, 1.5, 50])
                rates = [found[name] for name in ("vorticity_z", "divergence", "strain_rate", "ftle")]
                self.assert_values(rates, [2, 0, 0, 0], 1e-3)

    def test_any_other_angle_is_a_notice(self):
        for units, radius in ("", "r"), ("rad", "s"):
            found = self.read(self.cylinder(np.linspace(0, 3, 13), units, radius), [[0, 0, 0]])
            self.assert_notice(found["info"], '"theta" is an angle, but is taken as a length')
