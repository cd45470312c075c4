"""Lines beside those of VTK and SciPy."""

import grids
import numpy as np
import vtk
from scipy.integrate import solve_ivp
from scipy.interpolate import RegularGridInterpolator
from support import Case
from vtk.util.numpy_support import vtk_to_numpy

TRACE = """
local lines, all = ed.open(given.file):trace(given.options), {}
for i = 1, #lines do all[i] = { points = lines:points(i), times = lines:times(i), reason = lines:stop_reason(i) } end
return all
"""


def swirl(positions):
    x, y, z = (positions - 32).T
    return np.stack([-y + 4 * np.sin(z / 7), x + 4 * np.cos(z / 9), 3 * np.sin(x / 8) + 0.1 * y], -1)


def distances(points, polyline):
    start, along = polyline[:-1], np.diff(polyline, axis=0)
    offset = points[:, None] - start
    t = np.clip((offset * along).sum(-1) / np.maximum((along * along).sum(-1), 1e-30), 0, 1)
    return np.linalg.norm(offset - t[..., None] * along, axis=-1).min(1)


class Lines(Case):
    def test_streamlines_follow_vtks_to_a_hundredth_of_a_cell_over_fifty_cells(self):
        even = np.arange(65.0)
        seeds = (32 + np.random.default_rng(1).uniform(6, 12, (12, 3)) * [1, -1, 1]).tolist()
        for grid in (
            grids.image((65, 65, 65), (0, 0, 0), (1, 1, 1)),
            grids.rectilinear(*[even + 3 * np.sin(even * np.pi / 32)] * 3),
        ):
            grid.GetPointData().SetVectors(grids.array(swirl(grids.nodes_of(grid)).astype("f4"), "velocity", 3))
            path = grids.write(grid, self.folder / "a.vtk", "SetFileTypeToBinary")
            source = vtk.vtkPolyData()
            source.SetPoints(grids.points(seeds))
            tracer = vtk.vtkStreamTracer()
            tracer.SetInputData(grid)
            tracer.SetSourceData(source)
            tracer.SetIntegratorTypeToRungeKutta4()
            tracer.SetIntegrationStepUnit(vtk.vtkStreamTracer.LENGTH_UNIT)
            tracer.SetInitialIntegrationStep(0.1)
            tracer.SetMaximumPropagation(50)
            tracer.Update()
            for method in "rk4", "rk45":
                options = {"seeds": seeds, "direction": "forward", "max_length": 50, "method": method}
                ours = self.lua(TRACE, {"file": str(path), "options": options})
                for line, theirs in zip(ours, grids.lines_of(tracer.GetOutput()), strict=True):
                    self.assertEqual(line["reason"], "length")
                    self.assertLess(distances(np.array(line["points"]), theirs).max(), 0.01)

    def test_pathlines_follow_scipys(self):
        axes = np.arange(9.0), np.arange(2.0), np.arange(21.0), np.arange(25.0)
        t, _, y, x = np.meshgrid(*axes, indexing="ij")
        values = np.stack([10 - y + 3 * np.sin(t + x / 5), x - 12 + 2 * np.cos(t), 0 * x], -1) / 2
        np.save(self.folder / "a.npy", values)
        flow = RegularGridInterpolator(axes, values)
        (line,) = self.lua(TRACE, {"file": "a.npy", "options": {"seeds": [[16, 10, 0.5]], "start": 3.3}})
        np.testing.assert_allclose([line["times"][0], line["times"][-1]], [0, 8], atol=1e-6)
        times = np.clip(line["times"], 0, 8)
        exact = solve_ivp(
            lambda t, p: flow([t, *p[::-1]])[0], (0, 8), line["points"][0], t_eval=times, rtol=1e-8, atol=1e-8
        )
        np.testing.assert_allclose(line["points"], exact.y.T, atol=2e-3)

    def test_vtk_reads_the_exported_lines(self):
        name = 'heat <"&> é'
        script = """
            local field = ed.field { dims = { 9, 9, 9 }, bounds = { 6e5, 6e5 + 8, 0, 8, 0, 8 },
              velocity = function(_, y) return 2 + y, 0.5, 0 end,
              scalars = { [given] = function(_, y) return 3 * y end } }
            local seeds = { { 6e5 + 1.001, 1, 1 }, { 0, 0, 0 }, { 6e5 + 4, 4, 4 } }
            local lines = field:trace { seeds = seeds, max_steps = 20 }
            lines:save("a.vtp", { arrays = { [given] = field:scalar(given):sample(lines) } })
            return { lines:points(1), lines:points(3), lines:values("time"):table() }"""
        *wanted, times = self.lua(script, name)
        data = grids.read_polydata(self.folder / "a.vtp")
        self.assertEqual([line.tolist() for line in grids.lines_of(data)], wanted)
        self.assertEqual(grids.point_values(data, "time").tolist(), times)
        y = np.concatenate(wanted)[:, 1]
        np.testing.assert_allclose(grids.point_values(data, "speed"), np.hypot(2 + y, 0.5), rtol=1e-6)
        np.testing.assert_allclose(grids.point_values(data, name), 3 * y, rtol=1e-6)
        self.assertEqual(vtk_to_numpy(data.GetCellData().GetArray("seed")).tolist(), [1, 3])
        self.assertEqual(vtk_to_numpy(data.GetCellData().GetArray("stop_reason")).tolist(), [5, 1])

    def test_the_five_critical_points_are_the_only_ones(self):
        script = """local field, axis, rows = ed.open "@five_critical_points", ed.array.range(0, 1, 51):table(), {}
            for _, x in ipairs(axis) do for _, y in ipairs(axis) do for _, z in ipairs(axis) do
              rows[#rows + 1] = { field:sample(x, y, z) } end end end
            return rows"""
        values = np.array(self.lua(script)).reshape(51, 51, 51, 3)
        corners = np.stack([values[i : 50 + i, j : 50 + j, k : 50 + k] for i, j, k in np.ndindex(2, 2, 2)])
        candidates = np.argwhere(((corners.min(0) <= 0) & (corners.max(0) >= 0)).all(-1))
        flow, kinds = RegularGridInterpolator([np.arange(51)] * 3, values, bounds_error=False, fill_value=None), {}
        for point in candidates + 0.5:
            for _ in range(20):
                jacobian = (flow(point + np.eye(3) / 2) - flow(point - np.eye(3) / 2)).T
                point = point - np.linalg.solve(jacobian, flow(point)[0])
            roots = np.linalg.eigvals(jacobian)
            kinds[tuple(point.round(2))] = (int((roots.real > 0).sum()), bool(abs(roots.imag).max() > 0.01))
        self.assertEqual(sorted(kinds.values()), [(0, True), (1, False), (2, False), (3, False), (3, True)])
