"""Curvilinear grids that go round the globe or over a pole. A rigid rotation has a closed form everywhere."""

import numpy as np
from numpy import cos, sin
from reading import Reading
from writers import netcdf

R, SPEED = 6371000.0, 20.0
TURN = 2 * np.pi * R / SPEED


def in_space(lon, lat):
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack(np.broadcast_arrays(cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)), -1)


def on_map(p):
    return np.degrees([np.arctan2(p[..., 1], p[..., 0]), np.arctan2(p[..., 2], np.hypot(p[..., 0], p[..., 1]))])


def rotation(axis, lon, lat):
    velocity = SPEED * np.cross(axis, in_space(lon, lat))
    return (velocity * in_space(lon + 90, 0)).sum(-1), (velocity * in_space(lon, lat + 90)).sum(-1)


def rotated(p, axis, angle):
    return p * cos(angle) + np.cross(axis, p) * sin(angle) + np.outer(p @ axis, axis) * (1 - cos(angle))


def tripolar(columns, rows, count=120):
    """Murray's grid: regular up to 60 degrees north, and above that bipolar. Row 60 is the fold, and the row
    past it is the one before it, run backward."""
    i, j = np.meshgrid(np.radians(np.asarray(columns) * 360 / count), np.asarray(rows, float))
    lat = np.radians(-60 + 2.5 * j)
    flat = np.tan(np.pi / 4 - np.minimum(lat, np.pi / 3) / 2) * np.exp(1j * i)
    radius, opening = np.tan(np.pi / 12), (60 - j) / 12
    bipolar = np.tanh(np.log(np.abs(1 / np.tan(i / 2 + 1e-9))) / 2 + 0.25j * np.pi * opening * np.sign(sin(i + 2e-9)))
    flat = np.where(j > 48, radius * bipolar, flat) * np.exp(1j * np.radians(73))
    return np.degrees(np.angle(flat)), 90 - 2 * np.degrees(np.arctan(np.abs(flat)))


def polar_square(pole=1, count=40):
    x, y = np.meshgrid(*2 * [np.linspace(-25, 25, count)])
    return np.degrees(np.arctan2(pole * y, x)), pole * (90 - np.hypot(x, y))


GRIDS = {
    "a gap at the seam and the fold": tripolar(np.arange(120) + 0.5, np.arange(60) + 0.5),
    "halos at both": tripolar(np.arange(-1, 121) + 0.5, np.arange(62)),
    "transposed": [array.T for array in tripolar(np.arange(120) + 0.5, np.arange(60) + 0.5)],
    "upside down": tripolar(np.arange(120) + 0.5, np.arange(60)[::-1] + 0.5),
}
TILTED = in_space(73, 10)


class Globes(Reading):
    def write(self, lon, lat, axis, mask=1, levels=None):
        marks = {"units": "m s-1", "coordinates": "lon lat"}
        variables = {"lon": ("j i", lon, {"units": "degrees_east"}), "lat": ("j i", lat, {"units": "degrees_north"})}
        for name, way, values in zip("uv", ("eastward", "northward"), rotation(axis, lon, lat), strict=True):
            dims, values = ("depth j i", [values * mask] * len(levels)) if levels else ("j i", values * mask)
            variables[name] = (dims, values, marks | {"standard_name": way + "_sea_water_velocity"})
        if levels:
            variables["depth"] = ("depth", levels, {"units": "m"})
        variables["height"] = ("j i", in_space(lon, lat)[..., 0])
        return netcdf(self.folder / "a.nc", variables)

    def assert_samples(self, path, lon, lat, axis, z=0.0):
        found = self.read(path, np.stack([lon, lat, z + 0 * lon], -1))
        self.assert_values(np.array(found["velocity"], float)[:, :2].T, rotation(axis, lon, lat), 0.005 * SPEED)
        self.assertTrue(found["info"]["wraps"])
        return found

    def assert_lines(self, path, lon, lat, axis, share, z=0.0):
        seeds = np.stack(np.broadcast_arrays(lon, lat, z), -1)
        for sense, direction in (1, "forward"), (-1, "backward"):
            lines = self.trace(path, seeds=seeds.tolist(), duration=share * TURN, direction=direction)
            ends = np.array([points[-1 if sense > 0 else 0] for points, _, _ in lines])
            wanted = rotated(in_space(*seeds.T[:2]), axis, sense * 2 * np.pi * share)
            self.assert_values(in_space(*ends.T[:2]), wanted, 0.002)

    def test_tripolar_grids_have_values_everywhere(self):
        random = np.random.default_rng(1)
        lon = np.r_[random.uniform(-180, 180, 1500), np.linspace(68, 78, 50), [180, -180, 179.9, 0, 90]]
        lat = np.r_[random.uniform(-58, 58, 500), random.uniform(66, 90, 1000), np.full(52, 10), [70, 90, 90]]
        for name, grid in GRIDS.items():
            with self.subTest(name):
                found = self.assert_samples(self.write(*grid, TILTED), lon, lat, TILTED)
                self.assert_values(found["scalars"]["height"], in_space(lon, lat)[:, 0], 0.005)
                self.assertEqual((found["info"]["grid"], found["info"]["bounds"][:2]), ("curvilinear", [-180, 180]))

    def test_lines_cross_the_seam_and_the_fold(self):
        for name, grid in GRIDS.items():
            with self.subTest(name):
                self.assert_lines(self.write(*grid, [0, 0, 1]), [150, 60, -170], [0, 40, 80], np.eye(3)[2], 0.9)
                self.assert_lines(self.write(*grid, TILTED), [163, 163, 150, 175], [60, 80, 70, 75], TILTED, 0.15)

    def test_halos_that_are_masked_leave_no_gap(self):
        lon, lat = GRIDS["halos at both"]
        mask = np.ones(lon.shape)
        mask[:, [0, -1]] = mask[-1] = np.nan
        self.assert_samples(self.write(lon, lat, TILTED, mask), np.linspace(68, 78, 50), np.zeros(50), TILTED)

    def test_land_on_the_seam_stops_a_line(self):
        lon, lat = GRIDS["halos at both"]
        path = self.write(lon, lat, [0, 0, 1], np.where(np.abs(lon + 177.5) < 1, np.nan, 1))
        points, _, reason = self.trace(path, seeds=[[150, 0, 0]], direction="forward")[0]
        self.assertEqual(reason, "masked")
        self.assert_values(points[-1, 0], 179.5, 0.05)

    def test_a_crop_may_reach_past_the_seam(self):
        found = self.read(self.write(*GRIDS["transposed"], [0, 0, 1]), [[150, 0, 0]], crop=[100, 200, -10, 10])
        self.assert_values(found["velocity"], [[SPEED, 0, 0]], 0.005 * SPEED)

    def test_longitudes_in_any_range(self):
        lon, lat = GRIDS["halos at both"]
        for shifted in lon % 360, np.unwrap(lon, period=360) - 360:
            self.assert_lines(self.write(shifted, lat, [0, 0, 1]), [150, 60], [0, 40], np.eye(3)[2], 0.9)

    def test_lines_go_over_a_pole(self):
        axis = in_space(30, 0)
        for pole, count, levels in (1, 40, None), (-1, 41, None), (1, 41, [0.0, 10.0, 30.0]):
            with self.subTest(pole=pole, count=count):
                path, z = self.write(*polar_square(pole, count), axis, levels=levels), 5.0 if levels else 0.0
                lon, lat = np.linspace(-180, 180, 200), pole * (90 - np.linspace(0, 5, 200) ** 2)
                self.assert_samples(path, lon, lat, axis, z)
                self.assert_lines(path, [120, 120.001, 120.1, 125, -60, 0], pole * 85, axis, 0.03, z)

    def test_vorticity_and_stretching_around_a_pole(self):
        lon, lat = np.linspace(-180, 180, 50), np.linspace(78, 89.9, 50)
        body = """local field, at = ed.open(given.path), ed.array(given.points)
            return { field:derive("vorticity_z"):sample(at):table(), field:derive("strain_rate"):sample(at):table(),
              field:derive("ftle", { duration = 5e4 }):sample(at):table() }"""
        axis, points = in_space(30, 40), np.stack([lon, lat, 0 * lon], -1).tolist()
        found = np.array(self.lua(body, {"path": str(self.write(*polar_square(), axis)), "points": points}), float)
        self.assert_values(found[:2] * R / SPEED, [2 * in_space(lon, lat) @ axis, 0 * lon], 0.03)
        self.assert_values(found[2, :40] * R / SPEED, 0, 0.1)
