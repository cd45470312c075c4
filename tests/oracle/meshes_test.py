"""Sampling and tracing on a mesh's own cells, against closed forms and VTK."""

import itertools
import resource

import grids
import meshes
import numpy as np
import vtk
from reading import Reading

ALL = [(kind, meshes.solid) for kind in meshes.SOLIDS] + [(kind, meshes.flat) for kind in meshes.FLATS]


def eastward(positions):
    return np.tile([1.0, 0, 0], (len(positions), 1))


class Cells(Reading):
    def test_every_kind_keeps_a_linear_field_in_every_format(self):
        forms = (
            ("a.vtu",),
            ("a.vtu", "SetDataModeToAscii"),
            ("a.vtk", "SetFileTypeToBinary"),
            ("a.vtk", ("SetFileVersion", 42)),
        )
        for (kind, make), (name, *settings) in itertools.product(ALL, forms):
            with self.subTest(kind=kind, name=name, settings=settings):
                grid, flat = grids.with_vectors(make(kind)), make is meshes.flat
                points = np.vstack([meshes.inside(200, 3 - flat), grids.nodes_of(grid)])
                info = self.assert_linear(grids.write(grid, self.folder / name, *settings), points, flat)
                self.assertEqual((info["grid"], info["cells"]), ("unstructured", grid.GetNumberOfCells()))

    def test_random_values_interpolate_as_in_vtk(self):
        for kind, make in ALL:
            if kind in ("polyhedra", "mixed", "polygons"):
                continue
            with self.subTest(kind):
                grid = grids.with_flow(make(kind))
                points = meshes.inside(100, 2 if make is meshes.flat else 3)
                found = self.read(grids.write(grid, self.folder / "a.vtu"), points)
                wanted = grids.probe(grid, points, "heat")
                self.assertGreater(np.isfinite(wanted).mean(), 0.95)
                # VTK takes a point up to a thousandth of a cell outside as inside.
                self.assertLess(np.nanquantile(abs(found["scalars"]["heat"] - wanted), 0.97), 1e-4)

    def test_polygons_use_mean_value_coordinates_even_when_concave(self):
        shapes = (
            [(0, 0), (3, 0), (4, 2), (2, 3), (0, 2)],
            [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)],
        )
        for corners in shapes:
            grid = grids.with_flow(
                grids.unstructured([(*p, 0) for p in corners], [(vtk.VTK_POLYGON, range(len(corners)))])
            )
            points, wanted = [(0.5, 0.4, 0), (2.6, 2, 0), (0.5, 1.9, 0)], []
            for point in points:
                spokes = np.array(corners) @ [1, 1j] - complex(*point[:2])
                halves = np.tan(np.angle(np.roll(spokes, -1) / spokes) / 2)
                wanted.append(
                    np.average(grids.point_values(grid, "heat"), weights=(halves + np.roll(halves, 1)) / abs(spokes))
                )
            found = self.read(grids.write(grid, self.folder / "a.vtu"), [*points, (1.5, 2, 0)])["scalars"]["heat"]
            self.assert_values(found[:3], wanted)
            self.assertEqual(found[3] is None, len(corners) == 8)

    def test_faces_of_many_corners_and_the_newer_arrays_for_them(self):
        angles = np.arange(6) * np.pi / 3
        nodes = [(np.cos(a), np.sin(a), z) for z in (0, 1, 2) for a in angles]
        sides = [[6 + i, 6 + (i + 1) % 6, 12 + (i + 1) % 6, 12 + i] for i in range(6)]
        faces = [list(range(6, 12)), list(range(12, 18)), *sides]
        grid = grids.with_vectors(
            grids.unstructured(nodes, [(vtk.VTK_HEXAGONAL_PRISM, range(12)), (vtk.VTK_POLYHEDRON, faces)])
        )
        path, points = (
            grids.write(grid, self.folder / "a.vtu", "SetDataModeToAscii"),
            meshes.inside() * [1, 1, 2] - [0.5, 0.5, 0],
        )
        self.assert_linear(path, points)
        arrays = {
            "face_connectivity": np.concatenate(faces),
            "face_offsets": np.cumsum([len(face) for face in faces]),
            "polyhedron_to_faces": range(8),
            "polyhedron_offsets": [0, 8],
        }
        newer = "".join(
            f'<DataArray type="Int64" Name="{name}">{" ".join(map(str, values))}</DataArray>'
            for name, values in arrays.items()
        )
        path.write_text(path.read_text().replace('Name="face', 'Name="old').replace("</Cells>", newer + "</Cells>"))
        self.assert_linear(path, points)

    def test_cell_data_is_averaged_as_vtk_does(self):
        for kind in "mixed", "tetrahedra":
            grid = meshes.solid(kind)
            random = np.random.default_rng(2).random((grid.GetNumberOfCells(), 4))
            grid.GetCellData().AddArray(grids.array(random[:, :3], "velocity", 3))
            grid.GetCellData().AddArray(grids.array(random[:, 3], "heat"))
            self.assert_reads(grids.write(grid, self.folder / "a.vtu"), grids.run(vtk.vtkCellDataToPointData(), grid))

    def test_polydata_in_any_axis_plane_with_lines_before_its_polygons(self):
        surface = grids.run(vtk.vtkGeometryFilter(), meshes.flat("polygons"))
        surface.SetPoints(grids.points(grids.nodes_of(surface)[:, [0, 2, 1]] + [0, 7, 0]))
        surface.SetLines(vtk.vtkCellArray())
        surface.GetLines().InsertNextCell(2, [0, 1])
        surface.GetCellData().AddArray(grids.array([[9.0, 9]] + [[1, 2]] * surface.GetNumberOfPolys(), "U", 2))
        for name in "a.vtp", "a.vtk":
            self.assert_values(
                self.read(grids.write(surface, self.folder / name), [[0.01, 7, 0.01]])["velocity"], [[1, 0, 2]]
            )

    def test_what_is_no_mesh_is_refused(self):
        sphere = vtk.vtkSphereSource()
        sphere.Update()
        self.assert_refused(
            ["info", grids.write(grids.with_vectors(sphere.GetOutput()), self.folder / "a.vtp")],
            "curved or tilted surface",
        )
        square = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
        for cell, phrase in (
            ((vtk.VTK_QUAD, [0, 1, 2, 9]), "cell 0 refers to node 9"),
            ((vtk.VTK_QUAD, [0, 1, 2]), "has 3 nodes"),
        ):
            self.assert_refused(
                ["info", grids.write(grids.with_vectors(grids.unstructured(square, [cell])), self.folder / "a.vtk")],
                phrase,
            )


class Tracing(Reading):
    def test_a_rigid_rotation_closes_on_every_kind(self):
        for kind, make in ALL:
            with self.subTest(kind):
                path = grids.write(grids.with_vectors(make(kind), meshes.swirl), self.folder / "a.vtu")
                for points, times, reason in self.trace(
                    path, seeds=[[0.9, 0.5, 0.4], [0.3, 0.6, 0.7]], step=0.1, direction="forward"
                ):
                    self.assertEqual(reason, "closed")
                    self.assertLess(np.ptp(np.hypot(*(points[:, :2] - 0.5).T)), 1e-5)
                    self.assertAlmostEqual(times[-1], 2 * np.pi, 3)

    def test_lines_end_on_the_wall_of_a_hole_and_cross_a_seam(self):
        ring = meshes.ring([1, 1.5, 2, 3])
        path = grids.write(grids.with_vectors(ring, eastward), self.folder / "a.vts")
        (blocked, _, reason), _, (empty, _, why) = self.trace(path, seeds=[[-2, 0.01, 0], [0, 2, 0], [0, 0, 0]])
        self.assertEqual((reason, len(empty), why), ("boundary", 0, "outside"))
        self.assert_values(blocked[[0, -1], 0], [-3, -1], 1e-3)
        path = grids.write(grids.with_vectors(ring, lambda p: meshes.swirl(p + 0.5)), self.folder / "a.vts")
        self.assertEqual(self.trace(path, seeds=[[0, 2, 0]])[0][2], "closed")

    def test_a_thin_wall_stops_lines_and_hanging_nodes_do_not(self):
        for gap, end in (0.01, 1), (0, 2):
            blocks = vtk.vtkMultiBlockDataSet()
            for number, axes in enumerate([([0, 1], [0, 1], [0, 1]), ([1 + gap, 1.5, 2], [0, 0.3, 1], [0, 0.6, 1])]):
                blocks.SetBlock(number, grids.with_vectors(grids.rectilinear(*axes), eastward))
            points = self.trace(grids.write(blocks, self.folder / "a.vtm"), seeds=[[0.1, 0.5, 0.5]])[0][0]
            self.assertAlmostEqual(points[-1, 0], end, 3)

    def blocks(self, *parts):
        blocks = vtk.vtkMultiBlockDataSet()
        for number, part in enumerate(parts):
            blocks.SetBlock(number, part)
        return grids.write(blocks, self.folder / "a.vtm")

    def test_lines_cross_a_round_interface_whose_nodes_do_not_match(self):
        rings = meshes.ring(np.linspace(0.2, 1.5, 21), 47), meshes.ring(np.linspace(1.5, 4, 31), 60)
        path = self.blocks(*(grids.with_vectors(ring, eastward) for ring in rings))
        lines = self.trace(path, seeds=[[-3, y, 0] for y in np.linspace(0.3, 1.4, 40)], direction="forward")
        self.assertGreater(min(points[-1, 0] for points, _, _ in lines), 3.7)

    def test_lines_pass_a_blanked_hole_that_another_block_covers(self):
        holed = grids.with_vectors(
            grids.rectilinear(np.arange(9.0), [0, 1], [0, 1]), lambda p: np.where(p[:, :1] == 4, np.nan, eastward(p))
        )
        for reach, end, reason in (5.5, 8, "boundary"), (4.5, 4.5, "masked"):
            cover = grids.with_vectors(grids.rectilinear([2.5, 3.7, reach], [-1, 2], [-1, 2]), eastward)
            for parts in (holed, cover), (cover, holed):
                points, _, why = self.trace(self.blocks(*parts), seeds=[[1, 0.5, 0.5]], direction="forward")[0]
                self.assertEqual((round(points[-1, 0], 2), why), (end, reason))

    def test_every_point_of_a_pyramid_with_a_lopsided_base_is_found(self):
        random = np.random.default_rng(2)
        corners = np.array([[0, 0, 0], [1, -0.9, 0], [1.02, 0.9, 0], [0, 0.01, 0], [0.2, 0.5, 1]])
        for _ in range(6):
            corners[[1, 2, 4]] += random.uniform(-0.1, 0.1, (3, 3)) * [1, 1, 0]
            grid = grids.with_vectors(grids.unstructured(corners, [(vtk.VTK_PYRAMID, range(5))]))
            self.assert_linear(grids.write(grid, self.folder / "a.vtu"), random.dirichlet([0.4] * 5, 2000) @ corners)

    def test_a_boundary_layer_thinner_than_a_float_resolves_survives(self):
        # Over the wall y = 50 + x / 2, the speed is the height in units of 1e-7; the box is 100 high.
        across = grids.lattice(np.linspace(0, 1, 11), [0, 1e-7, 2e-7, 4e-7, 1, -50], [0])[:, [5, 0, 1, 2, 3, 4]]
        grid = grids.structured(across + across[..., :1] * [0, 0.5, 0] + [0, 50, 0])
        grid.GetPointData().SetVectors(grids.array(np.clip(across[..., 1:2] * 1e7, 0, 4) * [1, 0.5, 0], "velocity", 3))
        path = grids.write(grid, self.folder / "a.vts")
        self.assert_values(self.read(path, [[0.25, 50.125 + 1.5e-7, 0]])["velocity"], [[1.5, 0.75, 0]])
        points, times, _ = self.trace(path, seeds=[[0.25, 50.125 + 1.5e-7, 0]], direction="forward", max_length=0.2)[0]
        self.assertAlmostEqual((points[-1, 0] - 0.25) / times[-1], 1.5, 2)

    def test_invalid_nodes_mask_their_cells(self):
        grid = grids.with_vectors(meshes.solid("voxels"), lambda p: np.where(p[:, :1] > 0.9, np.nan, eastward(p)))
        points, _, reason = self.trace(grids.write(grid, self.folder / "a.vtu"), seeds=[[0.1, 0.5, 0.5]])[0]
        self.assertEqual(reason, "masked")
        self.assertAlmostEqual(points[-1, 0], 2 / 3, 2)

    def test_pathlines_through_a_collection(self):
        for time in 0, 2:
            grids.write(
                grids.with_vectors(meshes.solid("wedges"), lambda p, t=time: eastward(p) * t / 4),
                self.folder / f"{time}.vtu",
            )
        sets = '<DataSet timestep="2" file="2.vtu"/><DataSet timestep="0" file="0.vtu"/>'
        (self.folder / "a.pvd").write_text(f'<VTKFile type="Collection"><Collection>{sets}</Collection></VTKFile>')
        points, times, reason = self.trace("a.pvd", seeds=[[0.1, 0.4, 0.5]], start=0, direction="forward")[0]
        self.assertEqual((reason, times[-1]), ("duration", 2))
        self.assert_values(points[:, 0], 0.1 + times**2 / 8)

    def test_lines_do_not_depend_on_the_threads(self):
        script = """local field, found = ed.open(given), {}
            for threads = 1, 2 do
              ed.threads(threads * threads)
              local lines = field:trace { count = 300, max_steps = 100 }
              found[threads] = lines:values("position"):table()
            end
            return found"""
        alone, shared = self.lua(
            script, str(grids.write(grids.with_flow(meshes.solid("mixed")), self.folder / "a.vtu"))
        )
        self.assertGreater(len(alone), 3000)
        self.assertEqual(alone, shared)

    def test_random_points_are_even_over_the_volume(self):
        for kind in "tetrahedra", "pyramids", "wedges":
            path = grids.write(grids.with_vectors(meshes.solid(kind, 2)), self.folder / "a.vtu")
            points = self.lua("return ed.open(given):random_points { count = 27000 }:table()", str(path))
            self.assert_values(np.histogramdd(np.array(points), 3, [(0, 1)] * 3)[0], 1000, 130)

    def test_the_outline_and_the_walls(self):
        script = """local field = ed.open(given) local edges, length = field:outline(), 0
            for i = 1, #edges do length = length + edges:length(i) end
            return { length, field:mask_surface():table() }"""
        path = grids.write(grids.with_vectors(meshes.ring([1, 2, 3], 70)), self.folder / "a.vts")
        self.assertAlmostEqual(
            self.lua(script, str(path))[0], (1 + 3) * 140 * np.sin(np.pi / 70) - 6 * np.sin(np.pi / 70) * 2, 4
        )
        whole = meshes.solid("voxels")
        cells = [(vtk.VTK_VOXEL, [whole.GetCell(i).GetPointId(k) for k in range(8)]) for i in range(27) if i != 13]
        length, corners = self.lua(
            script,
            str(
                grids.write(grids.with_vectors(grids.unstructured(grids.nodes_of(whole), cells)), self.folder / "a.vtu")
            ),
        )
        a, b, c = (np.reshape(corners, (-1, 3, 3)) - 0.5).transpose(1, 0, 2)
        self.assert_values([length, (a * np.cross(b, c)).sum() / 6], [4, 1 / 27])  # wound to face the flow


class Pieces(Reading):
    def test_ghost_cells_yield_to_the_piece_that_owns_them(self):
        for number, (first, ghost) in enumerate([(0, 2), (1, 0)]):
            piece, is_ghost = grids.image((4, 2, 2), (0, 0, 0), (1, 1, 1)), np.arange(3) == ghost
            piece.SetExtent(first, first + 3, 0, 1, 0, 1)
            piece.GetCellData().AddArray(grids.array(np.where(is_ghost[:, None], -999.0, [[1.0, 0, 0]]), "U", 3))
            piece.GetCellData().AddArray(grids.array(is_ghost.astype("u1"), "vtkGhostType"))
            grids.write(piece, self.folder / f"{number}.vti")
        for order in "01", "10":
            pieces = "".join(f'<Piece Extent="{n} {int(n) + 3} 0 1 0 1" Source="{n}.vti"/>' for n in order)
            (self.folder / "a.pvti").write_text(
                f'<VTKFile type="PImageData"><PImageData WholeExtent="0 4 0 1 0 1">{pieces}</PImageData></VTKFile>'
            )
            found = self.read("a.pvti", [[x, 0.5, 0.5] for x in range(5)])
            self.assert_values(found["velocity"], [[1, 0, 0]] * 5)

    def test_parallel_files_of_every_kind(self):
        axes = np.arange(7.0), np.arange(6.0) ** 1.5, np.arange(5.0)
        bent = grids.lattice(*axes) + 0.1 * np.sin(grids.lattice(*axes)[..., ::-1])
        kinds = {
            ".pvti": grids.image((7, 6, 5)),
            ".pvtr": grids.rectilinear(*axes),
            ".pvts": grids.structured(bent),
            ".pvtu": meshes.solid("hexahedra"),
        }
        for (suffix, grid), in_one_file in itertools.product(kinds.items(), (False, True)):
            with self.subTest(suffix, in_one_file=in_one_file):
                grid.GetCellData().AddArray(
                    grids.array(np.random.default_rng(5).random(grid.GetNumberOfCells()), "cell")
                )
                cutter = getattr(
                    vtk,
                    {".pvti": "vtkExtractVOI", ".pvtr": "vtkExtractRectilinearGrid", ".pvts": "vtkExtractGrid"}.get(
                        suffix, "vtkExtractUnstructuredGridPiece"
                    ),
                )()
                if suffix != ".pvtu":
                    cutter.SetVOI(grid.GetExtent())
                cutter.SetInputData(grids.with_flow(grid))
                name, last = (suffix.replace("p", ""), []) if in_one_file else (suffix, [("SetEndPiece", 2)])
                path = grids.write(cutter, self.folder / f"a{name}", ("SetNumberOfPieces", 3), *last)
                self.assertEqual(path.read_bytes().count(b"<Piece"), 3)
                found = self.assert_reads(path, grid)
                self.assert_values(
                    found["scalars"]["cell"], grids.point_values(grids.run(vtk.vtkCellDataToPointData(), grid), "cell")
                )

    def test_more_pieces_than_open_files_are_allowed(self):
        blocks = vtk.vtkMultiBlockDataSet()
        for number in range(60):
            blocks.SetBlock(number, grids.with_vectors(grids.image((2, 2, 2), (number, 0, 0), (1, 1, 1))))
        path = grids.write(blocks, self.folder / "a.vtm")
        self.assertIn(
            "60 cells",
            self.eddyline("info", path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24))).stdout,
        )

    def test_walls_empty_blocks_and_solids_in_a_multiblock_file(self):
        fluid, blocks = grids.with_vectors(meshes.solid("hexahedra")), vtk.vtkMultiBlockDataSet()
        wall = grids.with_vectors(grids.run(vtk.vtkGeometryFilter(), fluid), lambda p: 0 * p)
        for number, block in enumerate([wall, None, fluid, grids.image((2, 2, 2), (1, 0, 0), (1, 1, 1))]):
            blocks.SetBlock(number, block)
        path = grids.write(blocks, self.folder / "a.vtm")
        self.assert_linear(path, meshes.inside())
        self.assertEqual(self.read(path, [[1.5, 0.5, 0.5]])["velocity"], [[None] * 3])

    def test_a_tilted_image_is_a_mesh(self):
        grid = grids.image()
        grid.SetDirectionMatrix(0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, 1)
        self.assert_reads(grids.write(grids.with_flow(grid), self.folder / "a.vti"), grid)

    def test_lists_that_cannot_be_followed(self):
        for name, phrase in (
            ("a.vtm", "deeper than the limit"),
            ("http://localhost/a.vtu", "only local files"),
            ("gone.vtu", "gone.vtu: no such file"),
        ):
            (self.folder / "a.vtm").write_text(
                f'<VTKFile type="vtkMultiBlockDataSet"><DataSet file="{name}"/></VTKFile>'
            )
            self.assert_refused(["info", "a.vtm"], "a.vtm", phrase)
        for number in 0, 1:
            grid = meshes.solid("hexahedra")
            grid.SetPoints(grids.points(grids.nodes_of(grid) + number / 10))
            grids.write(grids.with_vectors(grid), self.folder / f"{number}.vtu")
        self.assert_refused(["info", "0.vtu", "1.vtu"], "moving mesh")


class Resampling(Reading):
    def test_the_grid_is_masked_and_its_error_is_measured(self):
        ring = grids.with_vectors(meshes.ring(np.linspace(1, 3, 21), 160), lambda p: np.sin(3 * p) * [1, 1, 0])
        path, nodes = grids.write(ring, self.folder / "a.vts"), grids.nodes_of(ring)
        found = self.read(path, nodes, resample=31)
        info, misses = (
            found["info"],
            np.linalg.norm(np.array(found["velocity"], float) - grids.point_values(ring, "velocity"), axis=1),
        )
        self.assertEqual(
            (info["grid"], info["dims"], info["resampled"]["from"]), ("uniform", [31, 31, 1], "curvilinear")
        )
        self.assertAlmostEqual(info["valid_fraction"], np.pi * 8 / 6.2**2, delta=0.02)
        top = self.read(path, nodes)["info"]["max_speed"]
        measured = np.sqrt(np.nanmean(misses**2)) / top, np.nanmax(misses) / top, np.isfinite(misses).mean()
        self.assert_values([info["resampled"][key] for key in ("rms_error", "max_error", "covered")], measured)
        self.assertIn("resampled to 31 x 31 x 1", info["notices"][-1])
        self.assertEqual(self.trace(path, {"resample": 31}, seeds=[[2.5, 1.05, 0]])[0][2], "masked")

    def test_a_scene_keeps_the_option(self):
        path = grids.write(grids.with_vectors(meshes.solid("wedges")), self.folder / "a.vtu")
        self.eddyline(path, "--resample", 9, "--y-down", "-o", "a.json")
        self.assertEqual(
            self.report("open", "a.json")["field"], self.report(path, "--resample", 9, "--y-down")["field"]
        )
