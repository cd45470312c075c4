"""Reading in parts, slabs and the limit on memory; against NumPy's slices and the results in memory."""

import json

import grids
import h5py
import numpy as np
from support import Case
from writers import netcdf

RANDOM = np.random.default_rng(7)
SMALL = RANDOM.normal(size=(2, 9, 10, 11, 3)).astype("f4")  # two steps

PARTS = """
for i, opts in ipairs(given.cases) do
  local field = ed.open(given.file, opts)
  field:save(i .. ".npy", { time = field:info().times[field:info().steps] })
end
return true
"""


def wavy(shape):
    z, y, x = np.meshgrid(*(np.arange(n) * 0.37 for n in shape), indexing="ij")
    return np.stack([np.sin(y + z / 3), np.sin(z - x / 2), np.sin(x) * np.cos(y / 2)], -1).astype("f4")


class Parts(Case):
    def assert_parts(self, name, values, **options):
        """Of a file whose nodes are at 0, 1, 2..."""
        cases, wanted = [], []
        for _ in range(6):
            low = [int(RANDOM.integers(0, n - 5)) for n in values.shape[2::-1]]
            high = [int(RANDOM.integers(a + 4, n)) for a, n in zip(low, values.shape[2::-1], strict=True)]
            stride = RANDOM.integers(1, 4, 3).tolist()
            cases.append(options | {"crop": np.ravel([low, high], "F").tolist(), "stride": stride})
            wanted.append(values[tuple(slice(low[a], high[a] + 1, stride[a]) for a in (2, 1, 0))])
        self.lua(PARTS, {"file": name, "cases": cases})
        for number, part in enumerate(wanted, 1):
            np.testing.assert_array_equal(np.load(self.folder / f"{number}.npy"), part, name)

    def test_raw_and_npy_in_every_layout(self):
        for name, stored in {
            "plain": SMALL,
            "wide": SMALL[1].astype(">f8"),
            "fortran": np.asfortranarray(SMALL),
            "planar": np.moveaxis(SMALL[1], -1, 0).copy(),
        }.items():
            np.save(self.folder / f"{name}.npy", stored)
            self.assert_parts(f"{name}.npy", SMALL[1])
        np.moveaxis(SMALL, -1, 1).tofile(self.folder / "a.raw")
        self.assert_parts("a.raw", SMALL[1], dims=[11, 10, 9], planar=True, dtype="float32")

    def test_netcdf_and_hdf5(self):
        axes = {name: (name, np.arange(size, dtype="f8")) for name, size in zip("zyx", (9, 10, 11), strict=True)}
        for form, order in ("NETCDF3_CLASSIC", "zyx"), ("NETCDF4", "xzy"):
            parts = {
                name: ("time " + " ".join(order), np.einsum("tzyx->t" + order, SMALL[:, ::-1, ..., c]))
                for c, name in enumerate("uvw")
            }
            netcdf(self.folder / "a.nc", axes | {"z": ("z", np.arange(8.0, -1, -1))} | parts, form)
            self.assert_parts("a.nc", SMALL[1])
        for chunks in None, (4, 4, 4, 1):
            with h5py.File(self.folder / "a.h5", "w") as file:
                file.create_dataset("velocity", data=SMALL[1], chunks=chunks, compression=chunks and "gzip")
            self.assert_parts("a.h5", SMALL[1])

    def test_other_formats_too(self):
        np.savez_compressed(self.folder / "a.npz", velocity=SMALL[1])
        self.assert_parts("a.npz", SMALL[1])
        grid = grids.image((11, 10, 9), (0, 0, 0), (1, 1, 1))
        grid.GetPointData().SetVectors(grids.array(SMALL[1].reshape(-1, 3), "velocity", 3))
        for name in "a.vti", "a.vtk":
            grids.write(grid, self.folder / name)
            self.assert_parts(name, np.array(self.whole(name)))

    def whole(self, name):
        self.eddyline("convert", name, "-o", "whole.npy")
        np.testing.assert_allclose(np.load(self.folder / "whole.npy"), SMALL[1], atol=1e-4)
        return np.load(self.folder / "whole.npy")

    def info(self, *words):
        return json.loads(self.eddyline("info", *words, "--json").stdout)

    def test_a_crop_of_a_map_may_cross_its_seam(self):
        lon, lat = np.arange(0, 360, 10.0), np.arange(80, -81, -20.0)
        u = np.add.outer(1000 * lat, lon).astype("f4")
        axes = {"lon": ("lon", lon, {"units": "degrees_east"}), "lat": ("lat", lat, {"units": "degrees_north"})}
        netcdf(self.folder / "a.nc", axes | {"u": ("lat lon", u), "v": ("lat lon", u)})
        self.assertEqual(self.info("a.nc", "--crop", "-30,20,0,40")["bounds"][:4], [-30, 20, 0, 40])
        self.eddyline("convert", "a.nc", "--crop", "330,20,0,40", "-o", "a.npy")
        np.testing.assert_array_equal(np.load(self.folder / "a.npy")[..., 0], u[4:1:-1][:, [33, 34, 35, 0, 1, 2]])

    def test_one_layer_is_a_plane_and_a_mesh_is_resampled(self):
        info = self.info("@abc:20", "--crop", "0,7,0,7,2,2")
        self.assertEqual((info["dims"], info["scalars"]), ([20, 20, 1], ["out_of_plane"]))
        nodes = grids.lattice(*[np.linspace(0, 4, 9)] * 3)
        grids.write(
            grids.with_vectors(grids.structured(nodes + 0.05 * np.sin(nodes[..., ::-1]))), self.folder / "a.vts"
        )
        self.eddyline("convert", "a.vts", "--crop", "1,2,1,3,2,3", "--resample", 5, "-o", "a.npy")
        places = grids.lattice(np.linspace(1, 2, 3), np.linspace(1, 3, 5), np.linspace(2, 3, 3))
        np.testing.assert_allclose(
            np.load(self.folder / "a.npy").reshape(-1, 3), grids.linear(places.reshape(-1, 3)), atol=1e-4
        )
        self.assert_refused(["info", "a.vts", "--stride", 2], "a mesh takes no stride")

    def test_a_file_past_the_limit_opens_in_parts(self):
        with (self.folder / "vast.raw").open("wb") as file:
            file.truncate(12 * 2000**3)  # it takes no room
        words = "vast.raw", "--dims", "2000,2000,2000", "--dtype", "float32"
        self.assert_refused(["info", *words], "past the limit", "--stride")
        self.assertEqual(self.info(*words, "--stride", 100)["dims"], [20, 20, 20])
        self.assert_refused(["view", *words, "--memory", "1G", "--report", "-"], "89.4 GB", "1.0 GB", "--stride 7")

    def test_bad_parts_and_sizes(self):
        self.assert_refused(["info", "@abc", "--crop", "9,10,0,1,0,1"], "outside the field's")
        self.assert_refused(["info", "@abc", "--crop", "1,2"], "4 or 6")
        self.assert_refused(["info", "@abc", "--stride", 100], "no field")
        self.assert_refused(["info", "@abc", "--stride", 1.5], "whole number")
        for size in "lots", "128", "-1G":
            self.assert_refused(["info", "@abc", "--memory", size], "such as 128M", status=2)

    def test_a_scene_keeps_its_part_and_flags_change_it(self):
        self.eddyline("view", "@abc:41", "--stride", 2, "--crop", "0,4,0,7,0,7", "-o", "a.json")
        self.assertEqual(self.report("open", "a.json")["field"]["dims"], [13, 21, 21])
        self.assertEqual(self.report("open", "a.json", "--stride", 1)["field"]["dims"], [26, 41, 41])


class Slabs(Case):
    def assert_same_in_slabs(self, *words, outputs=("a.npy", "a.vti")):
        found = []
        for limit in (), ("--memory", "8M"):
            self.eddyline("convert", *words, *(word for name in outputs for word in ("-o", name)), *limit)
            found.append([(self.folder / name).read_bytes() for name in outputs])
        self.assertTrue(found[0] == found[1], words)
        self.assertEqual(list(self.folder.glob(".*")), [])

    def test_scalars_and_points_are_those_in_memory(self):
        values = wavy((90, 80, 84))
        values[RANDOM.random(values.shape[:3]) < 0.002] = np.nan
        np.save(self.folder / "f.npy", values)
        for what in "entropy", "lambda2", "q / speed^2 + z * entropy":
            self.assert_same_in_slabs("f.npy", "--derive", what)
        self.assert_same_in_slabs("f.npy")
        self.assert_same_in_slabs("f.npy", "--critical-points", outputs=["a.csv"])
        self.assertGreater(len((self.folder / "a.csv").read_text().splitlines()), 100)
        infos = [self.eddyline("info", "f.npy", "--json", *limit).stdout for limit in ((), ("--memory", "8M"))]
        self.assertEqual(*infos)

    def test_points_on_the_faces_between_slabs_come_once(self):
        z, y, x = np.mgrid[:120, :70, :70]
        np.save(self.folder / "f.npy", np.stack([x - 30, y - 30.5, np.round(np.sin(z * np.pi / 2))], -1).astype("f4"))
        self.assert_same_in_slabs("f.npy", "--critical-points", outputs=["a.csv"])
        np.testing.assert_array_equal(
            np.genfromtxt(self.folder / "a.csv", delimiter=",", names=True)["z"], range(0, 120, 2)
        )

    def test_stretched_levels_between_steps_and_a_map(self):
        values = wavy((70, 64, 72))
        axes = {"x": ("x", np.arange(72.0)), "y": ("y", np.arange(64.0)[::-1]), "z": ("z", np.arange(70.0) ** 1.1)}
        parts = {name: ("time z y x", np.stack([values[..., c], values[..., c - 1]])) for c, name in enumerate("uvw")}
        netcdf(self.folder / "a.nc", axes | parts)
        self.assert_same_in_slabs("a.nc", "--derive", "vorticity", "--time", 0.25, outputs=["a.npy"])
        flat = wavy((2, 700, 720))[0]
        axes = {
            "lon": ("lon", np.arange(720) / 2, {"units": "degrees_east"}),
            "lat": ("lat", np.linspace(-80, 80, 700), {"units": "degrees_north"}),
        }
        netcdf(self.folder / "b.nc", axes | {"u": ("lat lon", flat[..., 0]), "v": ("lat lon", flat[..., 2])})
        self.assert_same_in_slabs("b.nc", "--derive", "entropy + divergence")

    def test_a_scalar_that_needs_everything_is_refused_and_nothing_is_lost(self):
        (self.folder / "a.npy").write_text("earlier")
        words = ["convert", "@abc:200", "--memory", "16M", "-o", "a.npy", "--derive"]
        self.assert_refused([*words, "ftle"], "92 MB", "--stride 3")
        self.assert_refused([*words, "distance(q > 0)"], "--memory allows 16 MB", "--crop")
        self.assertEqual([path.read_text() for path in self.folder.iterdir()], ["earlier"])

    def test_a_series_larger_than_the_limit_gives_the_same_pathlines_and_ftle(self):
        np.save(self.folder / "f.npy", np.stack([np.roll(wavy((40, 40, 40)), step, 1) for step in range(60)]))
        script = """ed.memory(given.limit)
            local field = ed.open("f.npy")
            local lines = field:trace { count = 20, start = 0, direction = "forward" }
            local ftle = field:derive("ftle", { start = 1.5, duration = 55, nodes = 8 })
            return { lines:values("position"):table(), ftle:values():table() }"""
        self.assertEqual(self.lua(script, {"limit": "8M"}), self.lua(script, {"limit": 0}))
