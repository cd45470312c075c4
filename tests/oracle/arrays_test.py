"""Formats that hold bare arrays: .npz, HDF5, NRRD, MetaImage, AmiraMesh, PLOT3D, .vec and raw values."""

import itertools
import zipfile

import grids
import h5py
import numpy as np
import vtk
import writers
from reading import Reading
from writers import FLAT_POINTS, NODES, POINTS, VALUES, X, Y, Z

U, V, W = np.moveaxis(VALUES, -1, 0)
BOX = [1, 3, -3, 3, 0, 0.5]


class Files(Reading):
    def file(self, content, name="a.bin"):
        (self.folder / name).write_bytes(content)
        return name


class Archives(Files):
    def each_archive(self, arrays):
        np.savez(self.folder / "a.npz", note=np.array(["text"]), **arrays)
        np.savez_compressed(
            self.folder / "b.npz", **{name: np.asfortranarray(values).astype(">f4") for name, values in arrays.items()}
        )
        with h5py.File(self.folder / "a.h5", "w", userblock_size=512) as file:
            for name, values in arrays.items():
                file.create_dataset(f"run/{name}", data=values, compression="gzip")
        return ["a.npz", "b.npz", "a.h5"]

    def test_the_usual_ways_to_lay_out_a_field(self):
        axes, meshed = {"x": X, "y": Y, "z": Z}, dict(zip("XYZ", np.moveaxis(NODES, -1, 0), strict=True))
        parts = {"u": U, "v": V, "w": W}
        layouts = {
            "axes": axes | parts,
            "indexed [x, y, z]": axes | {name: values.T for name, values in parts.items()},
            "meshgrid": meshed | parts,
            "meshgrid, ij": {name: values.T for name, values in (meshed | parts).items()},
            "meshgrid, xy": {name: values.transpose(1, 2, 0) for name, values in (meshed | parts).items()},
            "columns": {name: values[:, None] for name, values in axes.items()} | parts,
            "one vector": axes | {"velocity": VALUES, "p": U},
            "components first": axes | {"velocity": np.moveaxis(VALUES, -1, 0)[..., :5]},
            "lists": {name: values.ravel() for name, values in (meshed | parts).items()},
            "rows": {"points": NODES.reshape(-1, 3), "velocity": VALUES.reshape(-1, 3)},
        }
        for layout, arrays in layouts.items():
            for name in self.each_archive(arrays):
                with self.subTest(layout, file=name):
                    self.assertEqual(self.assert_linear(name, POINTS)["bounds"], BOX)

    def test_time_steps(self):
        ramp = np.array([0, 4, 8, 0])[:, None, None]
        for name in self.each_archive({"x": X, "y": Y, "t": [0, 2, 3, 9], "u": U[0] * ramp, "v": V[0] * ramp}):
            self.assertEqual(self.assert_linear(name, FLAT_POINTS, True, 0.5)["times"], [0, 2, 3, 9])

    def test_matlab_stores_y_fastest(self):
        with h5py.File(self.folder / "a.mat", "w", userblock_size=512) as file:
            file.update({"x": X[:4, None], "y": Y[:, None], "u": U[0, :, :4].T, "v": V[0, :, :4].T})
        with (self.folder / "a.mat").open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")
        self.assert_linear("a.mat", NODES[0, :, :4].reshape(-1, 3), True)

    def test_other_vectors_yield_to_components_and_are_a_last_resort(self):
        grid = grids.image()
        grid.GetPointData().SetVectors(grids.array(grids.nodes_of(grid), "GridVelocity", 3))
        found = self.read(grids.write(grid, self.folder / "a.vti"), POINTS)
        self.assertIn("the only vector", str(found["info"]["notices"]))
        for name in "VelocityX", "VelocityY", "VelocityZ":
            grid.GetPointData().AddArray(grids.array(grids.nodes_of(grid)[:, 0], name))
        self.assertEqual(self.read(grids.write(grid, self.folder / "a.vti"), POINTS)["info"]["vector"][0], "VelocityX")

    def test_doubt_and_damage(self):
        for name in self.each_archive({"a/u": U, "a/v": V, "b/u": U, "b/v": 2 * V}):
            self.assert_refused(["info", name], "a/u", "b/v", "--vector")
        self.assertEqual(self.read("a.npz", [[0, 0, 0]], vector=["b/u", "b/v"])["velocity"], [[14, 11, 0]])
        whole = bytearray((self.folder / "a.npz").read_bytes())
        whole[whole.index(U.tobytes()) + 50] ^= 1
        self.assert_refused(["info", self.file(whole), "--vector", "a/u,a/v"], '"a/u"', "checksum")
        with zipfile.ZipFile(self.folder / "a.xlsx", "w") as file:
            file.writestr("sheet.xml", "<a/>")
        self.assert_refused(["info", "a.xlsx"], "no NumPy arrays")

    def test_links_to_other_files_are_not_followed(self):
        self.each_archive({"u": U, "v": V})
        with h5py.File(self.folder / "b.h5", "w") as file:
            file["run"] = h5py.ExternalLink("a.h5", "run")
        self.assert_refused(["info", "b.h5"], "external link")

    def test_numbered_components_make_a_series(self):
        names = []
        for number, (name, values) in itertools.product((10, 9, 100), (("v", V), ("u", U))):
            names.append(f"{name}_{number}.npy")
            np.save(self.folder / names[-1], values[0] * number)
        self.assertEqual(
            [self.read(names, [[0, 0, 0]], step)["velocity"][0][:2] for step in range(3)],
            [[14 * k, 5.5 * k] for k in (9, 10, 100)],
        )


class Headers(Files):
    def test_nrrd(self):
        for encoding, dtype in itertools.product(("raw", "gzip", "ascii"), ("<f4", ">f8")):
            self.assert_linear(self.file(writers.nrrd(encoding, dtype)), POINTS)
        self.file(b"junk" + VALUES.astype("<f4").tobytes(), "values.raw")
        for skip in 4, -1:
            header = writers.nrrd(more=f"byte skip: {skip}\ndata file: values.raw\n").split(b"\n\n")[0]
            self.assert_linear(self.file(header), POINTS)
        turned = self.read(self.file(writers.nrrd(more="measurement frame: (0,1,0) (-1,0,0) (0,0,1)\n")), POINTS)
        self.assert_values(turned["velocity"], grids.linear(POINTS)[:, [1, 0, 2]] * [-1, 1, 1])
        header = b"NRRD0001\ntype: double\ndimension: 3\nsizes: 2 5 4\naxis mins: nan 1 -4\naxis maxs: nan 3 4\n"
        header += b"centers: ??? node cell\nencoding: raw\n\n"
        self.assert_linear(self.file(header + VALUES[0, ..., :2].tobytes()), FLAT_POINTS, True)

    def test_metaimage(self):
        image = grids.image((5, 4, 3), (1, -3, 0), (0.5, 2, 0.25))
        image.GetPointData().SetScalars(grids.array(VALUES.astype("f4"), "a", 3))
        for name, compressed in itertools.product(("a.mha", "a.mhd"), (False, True)):
            writer = vtk.vtkMetaImageWriter()
            writer.SetInputData(image)
            writer.SetFileName(str(self.folder / name))
            writer.SetCompression(compressed)
            writer.Write()
            self.assert_linear(name, POINTS)
        header = "NDims = 3\nDimSize = 4 5 3\nOffset = 1 -3 0\nElementSpacing = 2 0.5 0.25\n"
        header += "TransformMatrix = 0 1 0 1 0 0 0 0 1\nElementByteOrderMSB = True\n"
        header += "ElementNumberOfChannels = 3\nElementType = MET_DOUBLE\nElementDataFile = LOCAL\n"
        self.assert_linear(self.file(header.encode() + VALUES.transpose(0, 2, 1, 3).astype(">f8").tobytes()), POINTS)

    def test_amira(self):
        for form, coordinates in itertools.product(
            ("BINARY-LITTLE-ENDIAN", "BINARY", "3D ASCII"), (None, "rectilinear", "curvilinear")
        ):
            with self.subTest(form=form, coordinates=coordinates):
                self.assert_linear(self.file(writers.amira(form.split()[-1], False, coordinates)), POINTS)
        self.assert_linear(self.file(writers.amira(codec=True, coordinates="rectilinear")), POINTS)


class Unmarked(Files):
    def pair(self, blocks, **variant):
        return [
            self.file(content, name)
            for content, name in zip(writers.plot3d(blocks, **variant), ("a.x", "a.q"), strict=True)
        ]

    def test_plot3d_in_every_variant(self):
        bent = NODES + 0.02 * np.sin(7 * NODES[..., ::-1]) * [1, 1, 0]
        inner = POINTS * [0.9, 0.9, 1] + [0.2, 0, 0]
        storages = [{"order": "text"}] + [
            {"order": o, "real": r, "marked": m} for o, r, m in itertools.product("<>", ("f4", "f8"), (False, True))
        ]
        for storage, multiple, rank in itertools.product(storages, (False, True), (2, 3)):
            with self.subTest(storage, multiple=multiple, rank=rank):
                whole = bent[: 1 if rank == 2 else 3]
                files = self.pair(
                    [whole[:, :, :3], whole[:, :, 2:]] if multiple else [whole], multiple=multiple, rank=rank, **storage
                )
                found = self.read(files[:: -1 if multiple else 1], inner * [1, 1, rank == 3])
                self.assert_values(found["velocity"], grids.linear(inner * [1, 1, rank == 3]) * [1, 1, rank == 3], 1e-3)

    def test_vtk_reads_our_idea_of_plot3d(self):
        self.pair([NODES], order=">", marked=True, multiple=True, blanks=lambda block: block[..., 0] < 3)
        reader = vtk.vtkMultiBlockPLOT3DReader()
        reader.SetXYZFileName(str(self.folder / "a.x"))
        reader.SetQFileName(str(self.folder / "a.q"))
        reader.AutoDetectFormatOn()
        reader.AddFunction(200)
        reader.Update()
        self.assert_values(grids.point_values(reader.GetOutput().GetBlock(0), "Velocity"), VALUES.reshape(-1, 3))
        self.assertEqual(self.assert_linear(["a.x", "a.q"], POINTS[POINTS[:, 0] < 2.5])["valid_fraction"], 0.8)

    def test_plot3d_series_and_halves(self):
        files = self.pair([NODES], order=">", time=5) + [self.file(writers.plot3d([NODES], ">", time=2)[1], "b.q")]
        self.assertEqual(self.assert_linear(files, POINTS)["times"], [2, 5])
        self.assert_refused(["info", "a.q"], "PLOT3D solution", "name the grid")
        wide = grids.lattice(np.arange(40), Y, Z)
        self.assert_refused(["info", self.pair([wide])[0]], "PLOT3D grid")

    def test_vec_and_raw_values(self):
        for order in "<>":
            self.assert_linear(
                self.file(np.array([5, 4, 3], order + "i4").tobytes() + VALUES.astype(order + "f4").tobytes()),
                POINTS,
                bounds=BOX,
            )
        cases = [
            (VALUES.astype("f4").tobytes(), {}),
            (VALUES.tobytes(), {}),
            (VALUES.astype(">f8").tobytes(), {"dtype": ">f8"}),
            (b"header" + np.moveaxis(VALUES, -1, 0).astype("f4").tobytes(), {"offset": 6, "planar": True}),
            (np.stack([VALUES] * 4).astype("f4").tobytes(), {}),
        ]
        for content, options in cases:
            self.assert_linear(self.file(content), POINTS, dims=[5, 4, 3], bounds=BOX, **options)
        parts = [
            self.file(values.astype("f4").tobytes(), f"{name}.raw") for name, values in (("w", W), ("u", U), ("v", V))
        ]
        self.assert_linear(parts, POINTS, dims=[5, 4, 3], bounds=BOX)
        self.assert_refused(["info", "a.bin", "--dims", "5,4,7"], "no whole vector", "--dtype")
        self.assert_refused(["info", "a.bin"], "no format", "--dims")
