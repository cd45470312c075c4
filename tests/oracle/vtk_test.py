"""The rarer parts of VTK's formats: cells of higher order, time steps in one file, and legacy keywords."""

import itertools
import math
from pathlib import Path

import grids
import meshes
import numpy as np
import vtk
from reading import Reading
from support import EDDYLINE

QUADRATIC = [
    "QuadraticTriangle",
    "BiQuadraticTriangle",
    "QuadraticQuad",
    "BiQuadraticQuad",
    "QuadraticLinearQuad",
    "QuadraticTetra",
    "QuadraticHexahedron",
    "BiQuadraticQuadraticHexahedron",
    "TriQuadraticHexahedron",
    "QuadraticWedge",
    "QuadraticLinearWedge",
    "BiQuadraticQuadraticWedge",
    "QuadraticPyramid",
    "TriQuadraticPyramid",
]


def reference_nodes(cell):
    nodes = np.reshape(cell.GetParametricCoords(), (-1, 3))
    if cell.GetCellType() == vtk.VTK_QUADRATIC_PYRAMID:  # its own coordinates are those of a collapsed cube
        nodes[:, :2] += (0.5 - nodes[:, :2]) * nodes[:, 2:]
    return nodes


def lagrange(kind, size, family="Lagrange"):
    cell = getattr(vtk, f"vtk{family}{kind}")()
    cell.GetPointIds().SetNumberOfIds(size)
    cell.GetPoints().SetNumberOfPoints(size)
    if hasattr(cell, "SetUniformOrderFromNumPoints"):
        cell.SetUniformOrderFromNumPoints(size)
    cell.Initialize()
    return cell


class HigherOrder(Reading):
    def write_cell(self, cell):
        nodes = reference_nodes(cell)
        grid = grids.with_flow(grids.unstructured(nodes, [(cell.GetCellType(), range(len(nodes)))]))
        return nodes, grid, grids.write(grids.with_vectors(grid), self.folder / "a.vtu")

    def test_every_node_counts_and_the_whole_cell_is_filled(self):
        cells = [getattr(vtk, f"vtk{name}")() for name in QUADRATIC]
        cells += [lagrange(*kind) for kind in (("Triangle", 7), ("Tetra", 10), ("Wedge", 18), ("Hexahedron", 8))]
        for side in 3, 4, 6, 9:
            sizes = math.comb(side + 1, 2), side**2, math.comb(side + 2, 3), side**3
            cells += map(lagrange, ("Triangle", "Quadrilateral", "Tetra", "Hexahedron"), sizes)
        for cell in cells:
            with self.subTest(cell.GetClassName(), size=cell.GetNumberOfPoints()):
                nodes, grid, path = self.write_cell(cell)
                points = np.vstack([nodes, np.random.default_rng(1).dirichlet(np.full(len(nodes), 0.2), 300) @ nodes])
                found = self.read(path, points)
                self.assert_values(found["velocity"], grids.linear(points) * [1, 1, cell.GetCellDimension() == 3])
                self.assert_values(found["scalars"]["heat"][: len(nodes)], grids.point_values(grid, "heat"))
                self.assertNotIn("corners", str(found["info"]["notices"]))

    def test_the_centres_that_a_cell_lacks_have_the_values_of_vtks_shape_functions(self):
        halves = np.array(list(itertools.product([0, 0.5, 1], repeat=3)))
        places = {
            "QuadraticQuad": halves[halves[:, 2] == 0],
            "QuadraticHexahedron": halves,
            "BiQuadraticQuadraticHexahedron": halves,
            "QuadraticWedge": halves[halves[:, :2].sum(1) <= 1],
            "QuadraticPyramid": halves[halves[:, 2] == 0],
        }
        for name, points in places.items():
            with self.subTest(name):
                cell = getattr(vtk, f"vtk{name}")()
                nodes, grid, path = self.write_cell(cell)
                weights = [[0.0] * len(nodes) for _ in points]
                for point, row in zip(points, weights, strict=True):
                    cell.InterpolateFunctions(point, row)
                wanted = np.array(weights) @ grids.point_values(grid, "heat")
                self.assert_values(self.read(path, points)["scalars"]["heat"], wanted)

    def test_lines_cross_between_quadratic_cells(self):
        for kind in "hexahedra", "wedges", "tetrahedra":
            with self.subTest(kind):
                grid = grids.run(vtk.vtkLinearToQuadraticCellsFilter(), meshes.solid(kind))
                path = grids.write(grids.with_vectors(grid, meshes.swirl), self.folder / "a.vtu")
                _, times, reason = self.trace(path, seeds=[[0.9, 0.5, 0.4]], direction="forward")[0]
                self.assertEqual((reason, round(times[-1], 2)), ("closed", 6.28))

    def test_lagrange_cells_are_cut_along_their_lattice(self):
        """A field with kinks along the planes of the lattice is kept only if every node is in its place."""
        for exchanged in False, True:
            nodes = reference_nodes(lagrange("Hexahedron", 64))
            if exchanged:  # as before VTK 9
                nodes[28:32] = nodes[[30, 31, 28, 29]]
            grid = grids.unstructured(nodes, [(vtk.VTK_LAGRANGE_HEXAHEDRON, range(64))])
            grid.GetPointData().AddArray(grids.array(abs(nodes - 1 / 3).prod(1), "heat"))
            points = meshes.inside()
            found = self.read(grids.write(grids.with_vectors(grid), self.folder / "a.vtu"), points)
            self.assert_values(found["scalars"]["heat"], abs(points - 1 / 3).prod(1))
        for kind, size in ("Triangle", 36), ("Tetra", 120):
            nodes = reference_nodes(cell := lagrange(kind, size))
            grid = grids.unstructured(nodes, [(cell.GetCellType(), range(size))])
            grid.GetPointData().AddArray(grids.array(abs(nodes - [1 / 7, 2 / 7, 3 / 7]).sum(1), "heat"))
            points = np.random.default_rng(1).dirichlet([1] * 4, 1000)[:, :3] * [1, 1, kind == "Tetra"]
            found = self.read(grids.write(grids.with_vectors(grid), self.folder / "a.vtu"), points)
            self.assert_values(found["scalars"]["heat"], abs(points - [1 / 7, 2 / 7, 3 / 7]).sum(1))

    def test_a_quadratic_polygon_keeps_its_middle_nodes(self):
        angles = np.array([0, 2, 4, 6, 8, 1, 3, 5, 7, 9]) * np.pi / 5
        nodes = np.stack([np.cos(angles), np.sin(angles), 0 * angles], -1)
        grid = grids.with_flow(grids.unstructured(nodes, [(vtk.VTK_QUADRATIC_POLYGON, range(10))]))
        found = self.read(grids.write(grid, self.folder / "a.vtu"), nodes)
        self.assert_values(found["scalars"]["heat"], grids.point_values(grid, "heat"))

    def test_nodes_that_do_not_count_are_a_notice(self):
        uneven = lagrange("Quadrilateral", 16)
        uneven.SetOrder(1, 7)
        for cell in lagrange("Wedge", 40), lagrange("Triangle", 10, "Bezier"), uneven:
            nodes, _, path = self.write_cell(cell)
            self.assertIn("between their corners", str(self.read(path, nodes)["info"]["notices"]))


def every_kind():
    yield "a.vti", grids.image((4, 4, 4), (0, 0, 0), [1 / 3] * 3)
    yield "a.vtr", grids.rectilinear([0, 0.3, 1], [0, 1], [0, 0.5, 1])
    yield "a.vts", grids.structured(meshes.shaken((4, 4, 4), 0.3).reshape(4, 4, 4, 3))
    yield "a.vtu", meshes.solid("mixed")
    yield "a.vtp", grids.run(vtk.vtkGeometryFilter(), meshes.flat("triangles"))


def write_steps(grid, path, times, planned=None, change=None):
    """Step i holds i + 1 times the linear field, and a scalar that never changes."""
    writer = getattr(vtk, grids.WRITERS[path.suffix])()
    writer.SetInputData(grids.with_vectors(grids.with_flow(grid)))
    writer.SetFileName(str(path))
    writer.SetNumberOfTimeSteps(planned or len(times))
    first = grids.point_values(grid, "velocity").copy()
    writer.Start()
    for step, time in enumerate(times):
        grids.point_values(grid, "velocity")[:] = (step + 1) * first
        grid.GetPointData().GetVectors().Modified()
        if change:
            change(step)
        writer.WriteNextTime(time)
    writer.Stop()
    return path


class Steps(Reading):
    def assert_steps(self, path, flat=False):
        points = meshes.inside(20, 3 - flat)
        for time, factor in (0, 1), (0.25, 1.5), (2, 3):
            found = self.read(path, points, time)
            self.assert_values(found["velocity"], factor * grids.linear(points) * [1, 1, not flat])
            self.assertNotIn(None, found["scalars"]["heat"])
        self.assertEqual(found["info"]["times"], [0, 0.5, 2])

    def test_every_kind_of_file_may_hold_several_steps(self):
        for name, grid in every_kind():
            with self.subTest(name):
                self.assert_steps(write_steps(grid, self.folder / name, [0, 0.5, 2]), name == "a.vtp")

    def test_a_run_that_stopped_early_has_the_steps_that_it_wrote(self):
        self.assert_steps(write_steps(meshes.solid("wedges"), self.folder / "a.vtu", [0, 0.5, 2], planned=5))

    def test_pieces_and_blocks_may_hold_several_steps(self):
        for first in 0, 1:
            grid = grids.image((2, 3, 3), (0, 0, 0), [0.5] * 3)
            grid.SetExtent(first, first + 1, 0, 2, 0, 2)
            write_steps(grid, self.folder / f"{first}.vti", [0, 0.5, 2])
        (self.folder / "a.pvti").write_text(
            '<VTKFile type="PImageData"><PImageData WholeExtent="0 2 0 2 0 2" Spacing=".5 .5 .5">'
            '<Piece Source="0.vti"/><Piece Source="1.vti"/></PImageData></VTKFile>'
        )
        (self.folder / "a.vtm").write_text(
            '<VTKFile type="vtkMultiBlockDataSet"><DataSet file="0.vti"/><DataSet file="1.vti"/></VTKFile>'
        )
        self.assert_steps("a.pvti")
        self.assert_steps("a.vtm")
        write_steps(grid, self.folder / "1.vti", [0, 1, 2])
        self.assert_refused(["info", "a.vtm"], "1.vti has other time steps")

    def test_an_array_may_hold_for_several_steps_or_lack_some(self):
        array = '<DataArray type="Float32" Name="{}" NumberOfComponents="{}" TimeStep="{}">{}</DataArray>'.format
        arrays = array("U", 2, "1", "5 0 " * 4) + array("U", 2, "0 2", "1 0 " * 4) + array("T", 1, "0", "7 " * 4)
        (self.folder / "a.vti").write_text(
            '<VTKFile type="ImageData"><ImageData WholeExtent="0 1 0 1 0 0" TimeValues="1 2 3">'
            f'<Piece Extent="0 1 0 1 0 0"><PointData>{arrays}</PointData></Piece></ImageData></VTKFile>'
        )
        found = [self.read("a.vti", [[0.5, 0.5, 0]], time) for time in (1, 2, 3)]
        values = [(step["velocity"][0][0], step["scalars"]["T"][0]) for step in found]
        self.assertEqual(values, [(1, 7), (5, None), (1, None)])
        self.assertIn('"T" is given for 1 of the 3 time steps', str(found[0]["info"]["notices"]))

    def test_nodes_that_move_are_a_notice(self):
        for speed in 0, 0.1:
            grid = meshes.solid("wedges")

            def move(step, grid=grid, speed=speed):
                grid.GetPoints().SetPoint(0, -speed * step, 0, 0)
                grid.GetPoints().Modified()

            found = self.read(write_steps(grid, self.folder / "a.vtu", [0, 1], change=move), [[0.5] * 3])
            self.assertEqual("move with time" in str(found["info"]["notices"]), speed > 0)


def table():
    made = vtk.vtkTable()
    made.AddColumn(grids.array(np.arange(12.0), "residual"))
    return made


def multiblock(*parts):
    blocks = vtk.vtkMultiBlockDataSet()
    for number, part in enumerate(parts):
        blocks.SetBlock(number, part)
    return blocks


def write_with(writer, data, path, binary=False):
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    if binary:
        writer.SetFileTypeToBinary()
    assert writer.Write()
    return path


class Blocks(Reading):
    def test_a_table_is_left_out_with_a_notice(self):
        halves = [grids.with_vectors(grids.image((2, 2, 2), (x, 0, 0), (0.5, 1, 1))) for x in (0, 0.5)]
        whole = grids.with_vectors(meshes.solid("wedges"))
        for blocks in multiblock(table(), whole), multiblock(halves[0], None, multiblock(table(), halves[1])):
            paths = [write_with(vtk.vtkCompositeDataWriter(), blocks, self.folder / f"{b}.vtk", b) for b in (0, 1)]
            for path in grids.write(blocks, self.folder / "a.vtm"), *paths:
                with self.subTest(path.name):
                    self.assertRegex(str(self.assert_linear(path, meshes.inside(20))["notices"]), "(?i)table.*left out")
        paths[0].write_text(paths[0].read_text().rpartition("CHILD ")[0])
        self.assert_refused(["info", paths[0]], "truncated")

    def test_a_table_alone_is_refused_as_one(self):
        self.assert_refused(["info", write_with(vtk.vtkTableWriter(), table(), self.folder / "a.vtk")], "TABLE")
        self.assert_refused(["info", write_with(vtk.vtkXMLTableWriter(), table(), self.folder / "a.vtt")], "Table")
        self.assert_refused(["info", grids.write(multiblock(table()), self.folder / "a.vtm")], "none of its blocks")

    def test_the_levels_of_amr_are_nested_blocks(self):
        source = vtk.vtkAMRGaussianPulseSource()
        source.Update()
        amr, points, wanted = source.GetOutput(), [], []
        for level in 0, 1:
            for index in range(amr.GetNumberOfDataSets(level)):
                grid = amr.GetDataSet(level, index)
                grids.with_vectors(grid, lambda p, level=level: 0 * p + level + 1)
                points.append(np.array(grid.GetCenter()) if level else [0, -1.9, 1])
                wanted.append([level + 1] * 3)
        for writer, name in (vtk.vtkXMLUniformGridAMRWriter(), "a.vthb"), (vtk.vtkCompositeDataWriter(), "a.vtk"):
            with self.subTest(name):
                found = self.read(write_with(writer, amr, self.folder / name), points, vector="velocity")
                self.assert_values(found["velocity"], wanted)


class Legacy(Reading):
    def write(self, body, version="3.0", encoding="ASCII"):
        body = body if isinstance(body, bytes) else body.encode()
        (self.folder / "a.vtk").write_bytes(f"# vtk DataFile Version {version}\nt\n{encoding}\n".encode() + body)
        return "a.vtk"

    def test_an_extent_places_a_grid_as_vtk_does(self):
        axes = [0, 1, 3.0], [0, 1.0], [0, 2.0]
        for grid in grids.image((3, 2, 2)), grids.rectilinear(*axes), grids.structured(grids.lattice(*axes)):
            grid.SetExtent(2, 4, -1, 0, 0, 1)
            name = grid.GetClassName().replace("ImageData", "StructuredPoints")
            writer = getattr(vtk, f"{name}Writer")()
            writer.WriteExtentOn()
            path = write_with(writer, grids.with_flow(grid), self.folder / "a.vtk")
            self.assertIn("EXTENT", path.read_text())
            self.assert_values(
                self.read(path, grids.nodes_of(grid))["velocity"], grids.point_values(grid, "velocity"), 1e-3
            )

    def test_every_kind_of_array_that_vtk_writes_is_read_or_passed(self):
        grid = grids.with_flow(grids.image((3, 3, 2)))
        variants, words, bits = vtk.vtkVariantArray(), vtk.vtkStringArray(), vtk.vtkBitArray()
        for i in range(18):
            variants.InsertNextValue([3, "two words", 0.5, ""][i % 4])
            words.InsertNextValue(["", "POINT_DATA 3"][i % 2])
            bits.InsertNextValue(i % 3 == 0)
        for name, array in ("variants", variants), ("words", words), ("bits", bits):
            array.SetName(name)
            grid.GetPointData().AddArray(array)
        grid.GetFieldData().AddArray(variants)
        velocity = grid.GetPointData().GetVectors()
        velocity.SetComponentName(1, "north")
        velocity.GetRange(-1)
        velocity.GetInformation().Set(vtk.vtkDataArray.UNITS_LABEL(), "m / s")
        for setting in "SetFileTypeToASCII", "SetFileTypeToBinary":
            found = self.read(grids.write(grid, self.folder / "a.vtk", setting), grids.nodes_of(grid))
            self.assert_values(found["velocity"], grids.point_values(grid, "velocity"), 1e-3)
            self.assertEqual(found["scalars"]["bits"], [1, 0, 0] * 6)
        grid.GetPointData().RemoveArray("variants")
        grid.GetFieldData().RemoveArray("variants")
        for setting in "SetDataModeToAscii", "SetDataModeToBinary", "SetCompressorTypeToNone":
            found = self.read(grids.write(grid, self.folder / "a.vti", setting), grids.nodes_of(grid))
            self.assertEqual(found["scalars"]["bits"], [1, 0, 0] * 6)

    def test_types_that_are_named_by_their_size(self):
        for name in "int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64":
            head = f"DATASET STRUCTURED_POINTS\nDIMENSIONS 2 2 2\nPOINT_DATA 8\nVECTORS U vtktype{name}\n"
            values = np.tile([1, 2, 100], 8).astype(np.dtype(name).newbyteorder(">"))
            path = self.write(head.encode() + values.tobytes(), "5.1", "BINARY")
            self.assert_values(self.read(path, [[0.5] * 3])["velocity"], [[1, 2, 100]])

    def test_blanking_hides_nodes(self):
        points = "POINTS 6 float 0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1.5 0"
        path = self.write(
            f"DATASET STRUCTURED_GRID\n{points}\nDIMENSIONS 3 2 1\nBLANKING 6 unsigned_char\n1 1 0 1 1 1\n"
            "POINT_DATA 6\nVECTORS U float\n" + "1 0 0 " * 6
        )
        self.assertEqual([v[0] for v in self.read(path, [[0.5, 0.5, 0], [1.5, 0.5, 0]])["velocity"]], [1, None])

    def test_the_parts_of_a_mesh_come_in_any_order(self):
        parts = "POINTS 3 float 0 0 0 1 0 0 0 1 0\n", "CELLS 1 4 3 0 1 2\n", "CELL_TYPES 1 5\n"
        for order in itertools.permutations(parts):
            path = self.write("DATASET UNSTRUCTURED_GRID\n" + "".join(order) + "CELL_DATA 1 VECTORS U float 1 2 0\n")
            self.assert_values(self.read(path, [[0.2, 0.2, 0]])["velocity"], [[1, 2, 0]])

    def test_what_is_passed_over_is_a_notice(self):
        path = self.write(
            "DATASET STRUCTURED_POINTS\nFIELD f 1 avtRealDims 1 6 int 0 1 0 1 0 0\nDIMENSIONS 2 2 1\n"
            "POINT_DATA 4\nFIELD f 2 short 1 3 float 1 2 3 U 3 4 float " + "1 0 0 " * 4
        )
        notices = str(self.read(path, [[0, 0, 0]])["info"]["notices"])
        self.assertIn("avtRealDims", notices)
        self.assertIn('"short" has values for 3 nodes', notices)

    def test_metadata_survives_an_editor(self):
        grid = grids.with_flow(grids.image((3, 3, 2)))
        grid.GetPointData().GetVectors().GetInformation().Set(vtk.vtkDataArray.UNITS_LABEL(), "m/s")
        path = grids.write(grid, self.folder / "a.vtk")
        text = path.read_text()
        self.assertIn("METADATA", text)
        for edited in (
            "\033[32m" + text,
            text.replace(" ", "\xa0", 4),
            text.replace("\n", "\r"),
            text.replace("\n\n", "\n"),
        ):
            path.write_bytes(edited.encode())
            self.assertEqual(self.read(path, [[1, -2, 3]])["info"]["scalars"], ["heat"])
        for edited, cause in (
            (text.replace(" ", "\xa0"), "no-break spaces"),
            (("\n" + text).replace("\n", "\n\033[0m"), "colour codes"),
        ):
            path.write_bytes(edited.encode())
            self.assert_refused(["info", path], cause)


class Memory(Reading):
    def sample(self, points, limit):
        """The error, and by how many bytes sampling raised the peak of resident memory."""
        np.savez(self.folder / "a.npz", points=points, velocity=np.ones(points.shape, "f4"))
        script = """ed.memory(given)
            local function peak() return 1024 * io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") end
            local field = ed.open("a.npz")
            local before = peak()
            local done, problem = pcall(field.sample, field, ed.array { { 0.5, 0.5, 0.5 } })
            return { done and "" or tostring(problem), peak() - before }"""
        return self.lua(script, limit)

    def test_triangulation_is_refused_before_it_starts(self):
        for dimensions, count in (2, 100000), (3, 30000):
            problem, growth = self.sample(np.random.default_rng(1).random((count, dimensions)), "16M")
            self.assertRegex(problem, f"triangulating its {count} scattered points needs about 5. MB.*--memory")
            self.assertLess(growth, 8e6)

    def test_points_that_need_more_than_the_estimate_stop_at_the_limit(self):
        if b"__asan_init" in Path(EDDYLINE).read_bytes():
            self.skipTest("the sanitizer's allocator does not tell how much is in use")
        along = np.random.default_rng(1).random((2, 1000, 1))
        skew_lines = np.vstack([along[0] * [1, 0, 0], along[1] * [0, 1, 0] + [0.5, -0.5, 1]])
        problem, growth = self.sample(skew_lines + 1e-9 * np.random.default_rng(2).random((2000, 3)), "8M")
        self.assertIn("needs more than the 8 MB that --memory allows", problem)
        self.assertLess(growth, 40e6)
