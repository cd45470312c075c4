"""Resampling lines, reading them back from files, and the example that clusters them."""

import grids
import numpy as np
import vtk
from numerics import Numerics, write_globe
from numpy.testing import assert_allclose, assert_array_equal
from support import ROOT
from vtk.util.numpy_support import vtk_to_numpy

TABLE = """local function table_of(lines)
  return ed.array.columns(lines:values("line"), lines:values("position"), lines:values("time"), lines:values("speed"),
    lines:values("distance"))
end
"""
TRACED = """local field = ed.open "@abc:12"
local lines = field:trace { seeds = { { 1, 2, 3 }, { 99, 0, 0 }, { 3, 3, 1 }, { 4, 1, 5 } }, max_steps = 30 }
"""
ROUND_THE_GLOBE = """local field = ed.open "globe.nc"
local lines = field:trace { seeds = { { 300, 0, 0 }, { 100, 30, 0 } }, direction = "forward", duration = 6e5 }
"""


class Lines(Numerics):
    def globe(self, sense=1):
        grid = np.meshgrid(np.arange(0, 360, 5.0), np.arange(-60, 61, 5.0))
        write_globe(self.folder / "globe.nc", *grid, [0, 0, sense])


class Resampling(Lines):
    def test_points_are_those_of_linear_interpolation(self):
        cases = [{"count": 17}, {"count": 2}, {"spacing": 0.37}, {"spacing": 99}]
        cases += [case | {"by": "time"} for case in cases]
        found = self.arrays(
            f"""{TABLE} {TRACED}
            local results = {{ old = table_of(lines) }}
            for i, opts in ipairs(given) do
              opts.arrays = {{ old = results.old }}
              local new, arrays = lines:resample(opts)
              assert(#new == 4 and new:point_count(2) == 0 and new:stop_reason(2) == "outside")
              results[i], results["carried" .. i] = table_of(new), arrays.old
            end
            return results""",
            cases,
        )
        for i, case in enumerate(cases, 1):
            for line in (1, 3, 4):
                old, new, carried = (found[key][found[key][:, 0] == line] for key in ("old", str(i), f"carried{i}"))
                along = old[:, 4 if "by" in case else 6]
                if "count" in case:
                    places = np.linspace(along[0], along[-1], case["count"])
                else:
                    places = np.append(np.arange(along[0], along[-1], case["spacing"]), along[-1])
                wanted = np.transpose([np.interp(places, along, column) for column in old.T])
                assert_allclose(new[:, :6], wanted[:, :6], 0, 2e-6, err_msg=str(case))
                assert_allclose(carried, wanted, 0, 1e-9, err_msg=str(case))

    def test_lines_of_no_length_and_spacings_that_fit_exactly(self):
        found = self.lua("""local lines = ed.lines {
              { { 1, 2, 3 } }, { { 1, 1, 1 }, { 1, 1, 1 } },
              { { 0, 0, 0 }, { 0.3, 0, 0 }, { 0.3, 0, 0 }, { 0.3, 0.4, 0 } } }
            local counted, spaced = lines:resample { count = 3 }, lines:resample { spacing = 0.1 }
            return { counted:points(1), counted:points(2), spaced:point_count(2), spaced:points(3) }""")
        self.assertEqual(found[:3], [[[1, 2, 3]] * 3, [[1, 1, 1]] * 3, 1])
        assert_allclose(found[3], [[min(k, 3) / 10, max(k - 3, 0) / 10, 0] for k in range(8)], 0, 1e-6)

    def test_across_the_date_line(self):
        for sense in (1, -1):
            self.globe(sense)
            found = self.arrays(f"""{TABLE} {ROUND_THE_GLOBE}
                local coarse = lines:resample {{ count = 5 }}
                return {{ length = table_of(lines:resample {{ count = 40 }}),
                  time = table_of(lines:resample {{ count = 40, by = "time" }}),
                  twice = table_of(coarse:resample {{ count = 40 }}) }}""")
            times = np.linspace(0, 6e5, 40)
            wanted = np.add.outer([300, 100], sense * np.degrees(20 * times / 6371000)).ravel() % 360
            for name, table in found.items():
                assert_allclose(table[:, 1], wanted, 0, 0.02, err_msg=name)
                assert_allclose(table[:, 4], np.tile(times, 2), 0, 20, err_msg=name)

    def test_mistakes_are_named(self):
        cases = {
            "lines:resample {}": "either count or spacing",
            "lines:resample { count = 3, spacing = 1 }": "either count or spacing",
            "lines:resample { count = 1 }": "count must be a whole number from 2",
            "lines:resample { spacing = 1e-300 }": "the limit is",
            "lines:resample { count = 3, arrays = { a = ed.array(3) } }": 'array "a" has 3 rows',
        }
        self.assert_errors(cases, TRACED)


class Reading(Lines):
    def test_saved_lines_come_back(self):
        for name in ("a.vtp", "a.csv"):
            found = self.arrays(
                f"""{TABLE} {TRACED}
                local name, velocity = '=a, "b"', field:sample(lines)
                local gaps = velocity:column(1):mask(velocity:column(2):gt(0.5))
                lines:save(given, {{ arrays = {{ velocity = velocity, [name] = gaps }} }})
                local back, arrays = ed.open_lines(given)
                assert(#back == 4 and not arrays.time)
                assert(given == "a.csv" or back:stop_reason(3) == assert(lines:stop_reason(3)))
                local results = {{ saved = ed.array.columns(table_of(lines), velocity, gaps),
                  read = ed.array.columns(table_of(back), arrays.velocity, arrays[name]) }}
                lines:subset({{}}):save(given)
                assert(#ed.open_lines(given) == 0)
                return results""",
                name,
            )
            self.assertTrue(np.isnan(found["saved"]).any())
            assert_allclose(found["read"], found["saved"], 0, 3e-6, err_msg=name)

    def test_a_line_that_crosses_the_date_line_is_one_line_again(self):
        self.globe()
        for name in ("a.vtp", "a.csv"):
            found = self.arrays(
                f"""{TABLE} {ROUND_THE_GLOBE}
                lines:save(given)
                return {{ saved = table_of(lines), alone = table_of(ed.open_lines(given)),
                  in_field = table_of(ed.open_lines(given, {{ field = field }})) }}""",
                name,
            )
            self.assertLess(np.diff(found["saved"][:, 1]).min(), -359)
            for key in ("alone", "in_field"):
                assert_allclose(found[key], found["saved"], 1e-6, 1e-3, err_msg=name + key)

    def test_polylines_that_vtk_writes(self):
        rng = np.random.default_rng(1)
        points, heat, lists = rng.random((9, 3)), rng.random((9, 2)), [[8, 2, 5], [2, 0], [1, 3, 4, 1]]
        data, lines, vertices = vtk.vtkPolyData(), vtk.vtkCellArray(), vtk.vtkCellArray()
        data.SetPoints(grids.points(points))
        for nodes in lists:
            lines.InsertNextCell(len(nodes), nodes)
        vertices.InsertNextCell(1, [7])
        data.SetLines(lines)
        data.SetVerts(vertices)
        data.GetPointData().AddArray(grids.array(heat, "heat", 2))
        data.GetPointData().AddArray(grids.array(np.arange(9.0), "IntegrationTime"))
        data.GetCellData().AddArray(grids.array(np.array([5, -6, 7, 8], "i2"), "label"))
        order = np.concatenate(lists)
        for name, *settings in (
            ["a.vtp"],
            ["a.vtp", "SetDataModeToAscii"],
            ["a.vtp", "SetDataModeToBinary", "SetByteOrderToBigEndian"],
            ["a.vtp", ("SetNumberOfPieces", 2)],
            ["a.vtk", "SetFileTypeToBinary"],
            ["a.vtk", ("SetFileVersion", 42)],
        ):
            grids.write(data, self.folder / name, *settings)
            found = self.arrays(f"""{TABLE} local lines, arrays, of_lines = ed.open_lines "{name}"
                return {{ table = table_of(lines), heat = arrays.heat, label = of_lines.label }}""")
            copies = max((self.folder / name).read_bytes().count(b"<Piece"), 1)
            assert_array_equal(found["table"][:, 0], np.repeat(np.arange(3 * copies) + 1, [3, 2, 4] * copies))
            assert_allclose(found["table"][:, 1:5], np.tile(np.c_[points[order], order], (copies, 1)), 0, 1e-6)
            assert_allclose(found["heat"], np.tile(heat[order], (copies, 1)), 1e-12 if name == "a.vtp" else 1e-9)
            assert_array_equal(found["label"][:, 0], [-6, 7, 8] * copies)

    def test_a_table_from_elsewhere(self):
        for content in (
            b"\xef\xbb\xbfy,line,x\r\n0,7,0\r\n4,7,3.125\r\n1,0,1\r\n2,0,1",
            b"Line;X;Y\r1;0;0\r1;3,125;4\r2;1;1\r2;1;2\r",
            b"line\tx\ty\n0\t0\t0\n0\t3.125\t4\n1\t1\t1\n1\t1\t2\n",
        ):
            (self.folder / "a.csv").write_bytes(content)
            found = self.lua('local lines = ed.open_lines "a.csv"; return { #lines, lines:points(1), lines:length(2) }')
            self.assertEqual(found, [2, [[0, 0, 0], [3.125, 4, 0]], 1])

    def test_faults_are_named(self):
        piece = """<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="2" NumberOfLines="{}"><Points>
            <DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 0 1 1 1</DataArray></Points><Lines>
            <DataArray type="Int32" Name="connectivity" format="ascii">0 {}</DataArray>
            <DataArray type="Int32" Name="offsets" format="ascii">2</DataArray></Lines></Piece></PolyData></VTKFile>"""
        files = {
            "line,x,y,z\n1,0,0,0\n2,1,1,1\n1,2,2,2\n": "must follow each other",
            "line,x,y,z\n1,0,0,0\n1,1,,1\n": "point 2 has the coordinate",
            "line,x,y,z\n1,0,0,0\n1,1,1,1\n1,2": "line 4",
            "line,x,y,z\n1,0,0,0\nsome words\n1,1,1,1\n": "line 3",
            "line,x,y,x\n1,0,0,0\n": 'named "x"',
            "line,a,b\n1,0,0\n": "needs the columns line, x and y",
            "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\n": "another kind",
            "": "this is neither",
            piece.format(1, 2): "goes through point 2",
            piece.format(0, 1): "no lines",
            piece.format(2, 1): 'array "offsets"',
            piece.format(1, 1)[:200]: "truncated",
        }
        for i, content in enumerate(files):
            (self.folder / f"bad{i}").write_text(content)
        self.assert_errors({f'ed.open_lines "bad{i}"': phrase for i, phrase in enumerate(files.values())})


class Example(Numerics):
    def test_clusters_are_the_cells_of_a_cellular_flow(self):
        def cells(p):
            x, y = np.pi * p[:, :2].T
            return np.stack([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y), 0 * x], 1)

        # Three vortices, with masked gaps between them.
        def apart(p):
            return np.where(p[:, :1] % 4 <= 1, cells(p), np.nan)

        grid = grids.with_vectors(grids.image((145, 17, 1), (0, 0, 0), (1 / 16, 1 / 16, 1)), apart)
        self.eddyline("run", ROOT / "scripts/examples/clusters.lua", grids.write(grid, self.folder / "a.vti"), 3)
        reader = vtk.vtkXMLPolyDataReader()
        reader.SetFileName(str(self.folder / "clusters.vtp"))
        reader.Update()
        vortex = np.round((vtk_to_numpy(reader.GetOutput().GetPoints().GetData())[:, 0] - 0.5) / 4)
        cluster = grids.point_values(reader.GetOutput(), "cluster")
        self.assertEqual((len(set(cluster)), len(set(zip(vortex, cluster, strict=True)))), (3, 3))
        self.assertTrue((self.folder / "clusters.png").exists())
