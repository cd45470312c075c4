"""Files written by VTK and NumPy read back with the values that went in."""

import itertools
import json

import grids
import numpy as np
import vtk
from reading import Reading


class Legacy(Reading):
    def test_each_grid_in_each_form(self):
        axes = [0, 1, 3, 7], [5, 4.5, 2], [-1, 0.25]
        lattice = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], -1)
        kinds = {
            "image": grids.image(),
            "mirrored image": grids.image(spacing=(-1, 2, -0.5)),
            "rectilinear": grids.rectilinear(*axes),
            "structured": grids.structured(lattice),
            "structured, i along z": grids.structured(lattice.transpose(2, 0, 1, 3)),
        }
        for (kind, grid), form, version in itertools.product(kinds.items(), ("ASCII", "Binary"), (42, 51)):
            with self.subTest(kind=kind, form=form, version=version):
                grids.with_flow(grid)
                path = grids.write(grid, self.folder / "a.vtk", f"SetFileTypeTo{form}", ("SetFileVersion", version))
                self.assert_reads(path, grid)

    def test_every_number_type(self):
        for dtype in ["f8", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"]:
            with self.subTest(dtype):
                grid = grids.with_flow(grids.image(), dtype)
                self.assert_reads(grids.write(grid, self.folder / "a.vtk", "SetFileTypeToBinary"), grid)
                self.assert_reads(grids.write(grid, self.folder / "a.vti"), grid)

    def test_other_attributes_and_metadata_are_passed_over(self):
        grid = grids.with_flow(grids.image(), name="flow speed [m/s] é")
        data, count = grid.GetPointData(), grid.GetNumberOfPoints()
        data.SetNormals(grids.array(np.ones((count, 3)), "normals", 3))
        data.SetTCoords(grids.array(np.ones((count, 2)), "uv", 2))
        data.SetTensors(grids.array(np.ones((count, 9)), "stress", 9))
        data.SetScalars(grids.array(np.ones((count, 3), "u1"), "colors", 3))
        data.GetVectors().SetComponentName(1, "north")
        data.GetVectors().GetRange(-1)
        data.GetArray("heat").GetInformation().Set(vtk.vtkDataArray.UNITS_LABEL(), "K")
        words = vtk.vtkStringArray()
        words.SetName("notes")
        for text in "two words", "", "x" * 300:
            words.InsertNextValue(text)
        grid.GetFieldData().AddArray(words)
        for name, setting in (
            ("a.vtk", "SetFileTypeToASCII"),
            ("b.vtk", "SetFileTypeToBinary"),
            ("a.vti", "SetDataModeToAscii"),
            ("b.vti", "SetDataModeToBinary"),
        ):
            with self.subTest(name):
                self.assert_reads(grids.write(grid, self.folder / name, setting), grid, "flow speed [m/s] é")

    def test_text_as_editors_save_it(self):
        grid = grids.with_flow(grids.rectilinear([0, 1, 3], [0, 2], [1, 2]))
        for name, setting in ("a.vtk", "SetFileTypeToASCII"), ("a.vti", "SetDataModeToAscii"):
            text = grids.write(
                grid if name == "a.vtk" else grids.with_flow(grids.image()), self.folder / name, setting
            ).read_text()
            clean = self.read(self.folder / name, [[1, 0.5, 1.5], [2, 1, 4]])
            forms = [text.encode(code) for code in ("utf-8-sig", "utf-16")] + [text.replace("\n", "\r\n").encode()]
            forms += [text.lower().encode(), text.replace("\n", "\n\n").encode()] if name == "a.vtk" else []
            for form in forms:
                (self.folder / name).write_bytes(form)
                self.assertEqual(self.read(self.folder / name, [[1, 0.5, 1.5], [2, 1, 4]]), clean)

    def test_cell_data_is_averaged_as_vtk_does(self):
        grid, random = grids.image(), np.random.default_rng(2)
        grid.GetCellData().SetVectors(grids.array(random.random((60, 3)), "velocity", 3))
        grid.GetCellData().AddArray(grids.array(random.random(60), "heat"))
        averaged = vtk.vtkCellDataToPointData()
        averaged.SetInputData(grid)
        averaged.Update()
        for name in "a.vtk", "a.vti":
            self.assert_reads(grids.write(grid, self.folder / name), averaged.GetOutput())

    def test_a_curved_grid_is_not_taken_for_a_straight_one(self):
        lattice = np.stack(np.meshgrid(*[np.arange(4.0)] * 3, indexing="ij")[::-1], -1)
        lattice[2, 1, 2, 0] += 0.1
        grid = grids.with_flow(grids.structured(lattice))
        self.assertEqual(
            self.assert_reads(grids.write(grid, self.folder / "a.vtk"), grid)["info"]["grid"], "curvilinear"
        )


class ImageData(Reading):
    def test_every_encoding_and_compressor(self):
        grid = grids.with_flow(grids.image((13, 9, 7)))
        modes = ["SetDataModeToBinary"], ["SetDataModeToAppended"], ["SetDataModeToAppended", "EncodeAppendedDataOff"]
        for mode, compressor, bits, order in itertools.product(
            modes, ("None", "ZLib", "LZ4", "LZMA"), (32, 64), ("Big", "Little")
        ):
            settings = [
                *mode,
                f"SetCompressorTypeTo{compressor}",
                f"SetHeaderTypeToUInt{bits}",
                f"SetByteOrderTo{order}Endian",
            ]
            with self.subTest(settings):
                self.assert_reads(grids.write(grid, self.folder / "a.vti", *settings, ("SetBlockSize", 1000)), grid)

    def test_extent_direction_and_pieces(self):
        grid = grids.image()
        grid.SetExtent(-2, 3, 10, 14, 0, 3)
        grid.SetDirectionMatrix(0, 1, 0, -1, 0, 0, 0, 0, 1)
        grids.with_flow(grid)
        self.assert_reads(grids.write(grid, self.folder / "a.vti"), grid)
        piece = (
            '<Piece Extent="{} 0 1 0 0"><PointData><DataArray type="Int8" Name="v" NumberOfComponents="2">{}'
            "</DataArray></PointData></Piece>"
        )
        pieces = piece.format("1 2", "2 0 3 0 2 1 3 1") + piece.format("0 1", "1 0 2 0 1 1 2 1")
        path = self.folder / "b.vti"
        path.write_text(
            f'<VTKFile type="ImageData"><ImageData WholeExtent="0 3 0 1 0 0">{pieces}</ImageData></VTKFile>'
        )
        found = self.read(path, [[0.5, 0.5, 0], [1.5, 1, 0], [2.5, 0, 0]])
        self.assert_values(found["velocity"], [[1.5, 0.5, 0], [2.5, 1, 0], [np.nan] * 3])

    def test_paraviews_valid_point_mask_masks(self):
        grid = grids.with_flow(grids.image())
        grid.GetPointData().AddArray(grids.array((np.arange(120) >= 30).astype("i1"), "vtkValidPointMask"))
        info = self.read(grids.write(grid, self.folder / "a.vti"), [[0, 0, 0]])["info"]
        self.assertEqual((info["valid_fraction"], info["scalars"]), (0.75, ["heat"]))

    def test_two_components_lie_in_the_plane(self):
        grid = grids.image((3, 1, 3), (0, 5, 0), (1, 1, 1))
        grid.GetPointData().AddArray(grids.array(np.tile([1.0, 2.0], 9), "wind", 2))
        self.assertEqual(self.read(grids.write(grid, self.folder / "a.vti"), [[1, 5, 1]])["velocity"], [[1, 0, 2]])

    def test_a_series_is_ordered_by_its_times_or_its_numbers(self):
        for timed, order, times in (True, [10, 9, 2], [0.5, 1, 4]), (False, [2, 9, 10], [0, 1, 2]):
            paths = []
            for number, time in (10, 0.5), (2, 4), (9, 1):
                grid = grids.image()
                grid.GetPointData().SetVectors(grids.array(np.full((120, 3), float(number)), "velocity", 3))
                if timed:
                    grid.GetFieldData().AddArray(grids.array(np.array([time], float), "TimeValue"))
                paths.append(grids.write(grid, self.folder / f"run{number}.vti"))
            found = [self.read(paths, [[1, 0, 3]], time) for time in times]
            self.assertEqual([step["velocity"][0][0] for step in found], order)
            self.assertEqual(found[0]["info"]["times"], times)
        other = grids.write(grids.with_flow(grids.image(origin=(9, 9, 9))), self.folder / "run11.vti")
        self.assert_refused(["info", *paths, other], "run11.vti has another grid")


class Mistakes(Reading):
    def test_decimals_in_names_order_a_series(self):
        names = ["0.25", "0.5", "1", "1.25", "10"]
        for name in names:
            np.save(self.folder / f"t{name}.npy", np.full((4, 4, 2), float(name)))
        found = [self.read([f"t{name}.npy" for name in reversed(names)], [[1, 1, 0]], step) for step in range(5)]
        self.assertEqual([step["velocity"][0][0] for step in found], [float(name) for name in names])
        self.assertIn("no distinct times", found[0]["info"]["notices"][0])

    def test_surplus_text_is_refused(self):
        path = grids.write(grids.with_flow(grids.image()), self.folder / "a.vti", "SetDataModeToAscii")
        path.write_text(path.read_text().replace('NumberOfComponents="3"', 'NumberOfComponents="2"'))
        self.assert_refused(["info", path], "more than the 240 values")

    def test_blanked_cells_are_masked(self):
        grid = grids.with_flow(grids.image())
        grid.GetCellData().AddArray(grids.array(32 * (np.arange(60) == 0).astype("u1"), "vtkGhostType"))
        found = self.read(grids.write(grid, self.folder / "a.vti"), [[1.2, -1.5, 4], [3, 1, 8]])
        self.assertEqual([value[0] is None for value in found["velocity"]], [True, False])

    def test_components_keep_the_axes_that_their_names_give(self):
        for names, wanted in (("u", "w"), [1, 0, 2]), (("u", "v"), [1, 0, 2]), (("Ux", "Uy"), [1, 0, 0]):
            grid = grids.image((3, 1, 3), (0, 0, 0), (1, 1, 1))
            for level, name in enumerate(names, 1):
                grid.GetPointData().AddArray(grids.array(np.full(9, float(level)), name))
            self.assertEqual(self.read(grids.write(grid, self.folder / "a.vti"), [[1, 0, 1]])["velocity"], [wanted])


class Choosing(Reading):
    def file_with(self, **widths):
        grid = grids.image()
        for index, (name, width) in enumerate(widths.items()):
            grid.GetPointData().AddArray(grids.array(np.full((120, width), index + 1.0), name, width))
        return grids.write(grid, self.folder / "a.vti")

    def test_the_velocity_is_chosen_by_name_with_a_notice(self):
        done = self.eddyline("info", self.file_with(vorticity=3, U=3, force=3), "--json")
        self.assertEqual(json.loads(done.stdout)["vector"], "U")
        self.assertIn("vorticity, U, force", done.stderr)

    def test_components_are_found_or_named(self):
        path = self.file_with(p=1, Vz=1, Vx=1, Vy=1)
        self.assertEqual(self.read(path, [[1, 0, 3]])["velocity"], [[3, 4, 2]])
        found = self.read(path, [[1, 0, 3]], vector=["p", "Vy"])
        self.assertEqual((found["velocity"], found["info"]["scalars"]), ([[1, 4, 0]], ["Vz", "Vx"]))

    def test_doubt_and_absence_are_errors(self):
        self.assert_refused(["info", self.file_with(a=3, b=3)], "any of a, b", "--vector")
        self.assert_refused(["info", self.file_with(a=1, b=1)], "no vector", "a, b")
        self.assert_refused(["info", self.file_with(U=3), "--vector", "V"], 'no vector called "V"', "vectors: U")


class NumPy(Reading):
    def save(self, values, name="a.npy"):
        np.save(self.folder / name, values)
        return self.folder / name

    def test_types_orders_and_layouts(self):
        values = np.random.default_rng(1).integers(0, 100, (4, 5, 6, 3))
        nodes = [index[::-1] for index in np.ndindex(4, 5, 6)]
        for dtype, order, first in itertools.product(("<f4", ">f8", "<f2", "u1", ">i2", "<i8"), "CF", (False, True)):
            with self.subTest(dtype=dtype, order=order, components_first=first):
                path = self.save(np.array(np.moveaxis(values, -1, 0) if first else values, dtype, order=order))
                self.assert_values(self.read(path, nodes)["velocity"], values.reshape(-1, 3))

    def test_a_plane_takes_bounds_and_nan_masks(self):
        values = np.random.default_rng(1).random((4, 5, 2))
        values[0, 0, 1] = np.nan
        found = self.read(self.save(values), [[1, 10, 0], [0.1, 39, 0]], bounds=[0, 1, 40, 10, 0, 0])
        self.assertEqual((found["info"]["dims"], found["info"]["valid_fraction"]), ([5, 4, 1], 0.95))
        self.assert_values(found["velocity"], [[*values[3, 4], 0], [np.nan] * 3])

    def test_time_steps(self):
        values = np.random.default_rng(1).random((4, 2, 5, 6, 3))
        for order in "CF":
            found = self.read(self.save(np.array(values, order=order)), [[5, 3, 1]], 2.5)
            self.assert_values(found["velocity"], [values[2:, 1, 3, 5].mean(0)])

    def test_a_file_for_each_component(self):
        u, v = self.save(np.full((1, 4, 5), 1.0), "u.npy"), self.save(np.full((1, 4, 5), 2.0), "v.npy")
        a, b = self.save(np.full((4, 5), 1.0), "east.npy"), self.save(np.full((4, 5), 2.0), "north.npy")
        for files in [u, v], [v, u], [a, b]:
            self.assertEqual(self.read(files, [[1, 1, 0]])["velocity"], [[1, 2, 0]])
        self.assert_refused(["info", u], "no vector", "2 or 3 components")

    def test_what_is_no_field_is_refused(self):
        self.assert_refused(["info", self.save(np.zeros((3, 4, 2), complex))], "<c16", "only real")
        self.assert_refused(["info", self.save(np.zeros((3, 4, 2), object))], "only real")
        self.assert_refused(["info", self.save(np.zeros(9))], "has 1 axes")

    def test_a_file_that_changes_after_opening_is_not_misread(self):
        self.save(np.ones((3, 2, 4, 4, 3)))
        script = """local field = ed.open "a.npy"
            io.open("a.npy", "a"):write("more"):close()
            return select(2, pcall(field.sample, field, 0, 0, 0, 2))"""
        self.assertIn("has changed since it was opened", self.lua(script))
