"""What `eddyline convert` writes, as VTK and NumPy read it."""

import grids
import meshes
import numpy as np
import vtk
from reading import Reading
from writers import VALUES, netcdf


class Convert(Reading):
    def image(self, name):
        reader = vtk.vtkXMLImageDataReader()
        reader.SetFileName(str(self.folder / name))
        reader.Update()
        return reader.GetOutput()

    def test_a_uniform_grid_comes_back_to_the_bit(self):
        grid = grids.with_flow(grids.image(), name='a <b> & "c"')
        self.eddyline(
            "convert", grids.write(grid, self.folder / "a.vtk", "SetFileTypeToBinary"), "-o", "b.vti", "-o", "b.npy"
        )
        back, wanted = self.image("b.vti"), grids.point_values(grid, 'a <b> & "c"')
        self.assertEqual(
            (back.GetBounds(), back.GetPointData().GetVectors().GetName()), (grid.GetBounds(), 'a <b> & "c"')
        )
        np.testing.assert_array_equal(grids.point_values(back, 'a <b> & "c"'), wanted)
        np.testing.assert_array_equal(np.load(self.folder / "b.npy"), wanted.reshape(4, 5, 6, 3))
        self.eddyline("convert", "a.vtk", "--scalar", "heat", "-o", "c.npy")
        np.testing.assert_array_equal(np.load(self.folder / "c.npy"), grids.point_values(back, "heat").reshape(4, 5, 6))

    def test_meshes_and_stretched_grids_are_resampled(self):
        for name, grid in (
            ("a.vts", meshes.ring([1, 2, 3])),
            ("a.vtr", grids.rectilinear([0, 1, 5], [0, 1, 2], [0, 2, 3])),
        ):
            done = self.eddyline("convert", grids.write(grids.with_vectors(grid), self.folder / name), "-o", "b.vti")
            self.assertIn("resampled to", done.stderr)
            back = self.image("b.vti")
            nodes, values = grids.nodes_of(back), grids.point_values(back, "velocity")
            valid = np.isfinite(values[:, 0])
            self.assert_values(values[valid, :2], grids.linear(nodes[valid])[:, :2])
            if name == "a.vts":
                self.assertFalse(valid[np.hypot(nodes[:, 0], nodes[:, 1]) < 0.99].any())
                np.testing.assert_array_equal(grids.point_values(back, "vtkValidPointMask"), valid)

    def test_time_steps_and_a_map_without_its_seam(self):
        wind = np.random.default_rng(1).random((2, 3, 5, 8)).astype("f4")
        places = {
            "lon": ("lon", np.arange(8) * 45.0),
            "lat": ("lat", np.arange(5) * 10.0),
            "time": ("time", [0.0, 6, 12]),
        }
        path = netcdf(
            self.folder / "a.nc",
            places | {name: ("time lat lon", values) for name, values in zip("uv", wind, strict=True)},
        )
        self.eddyline("convert", path, "-o", "s%02d.npy", "-o", "s%d.vti")
        np.testing.assert_array_equal(
            [np.load(self.folder / f"s{step:02d}.npy") for step in range(3)], np.moveaxis(wind, 0, -1)
        )
        self.assertEqual(self.read(["s2.vti", "s0.vti", "s1.vti"], [[0, 0, 0]])["info"]["times"], [0, 6, 12])
        self.eddyline("view", path, "--time", 3, "-o", "b.npy")
        self.assert_values(np.load(self.folder / "b.npy"), np.moveaxis(wind[:, :2].mean(1), 0, -1))
        self.assertIn("first of 3 time steps", self.eddyline("convert", path, "-o", "b.npy").stderr)

    def test_mistakes(self):
        np.save(self.folder / "a.npy", VALUES)
        self.assert_refused(["convert", "a.npy"], "needs -o", status=2)
        self.assert_refused(["convert", "a.npy", "-o", "a.txt"], ".npy, .vti", status=2)
        self.assert_refused(["convert", "a.npy", "-o", "a.npy"], "would be overwritten", status=2)
        (self.folder / "a.series").write_text('{"file-series-version": "1.0", "files": [{"name": "a.npy", "time": 1}]}')
        self.assert_refused(["convert", "a.series", "-o", "a.npy"], "would be overwritten")
        np.testing.assert_array_equal(np.load(self.folder / "a.npy"), VALUES)
