"""Contours against VTK's and closed forms, and the layer that labels them."""

import re
import subprocess

import numpy as np
import vtk
from numerics import Numerics
from numpy.testing import assert_allclose
from scipy.spatial import cKDTree
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

BOWL = """local field = ed.field { dims = { 81, 81, 1 }, bounds = { -1, 1, -1, 1, 0, 0 },
  velocity = function(x, y) return -y, x, 0 end, scalars = { p = function(x, y) return x * x + y * y - 0.3 end } }
"""


def mesh(dims, simplices):
    """A warped box with a wavy scalar."""
    z, y, x = np.meshgrid(*(np.linspace(0, n > 1, n) for n in dims[::-1]), indexing="ij")
    points = np.stack([x + 0.1 * y * y, y + 0.1 * x * x, z], -1).reshape(-1, 3)
    grid = vtk.vtkStructuredGrid()
    grid.SetDimensions(*dims)
    grid.SetPoints(vtk.vtkPoints())
    grid.GetPoints().SetData(numpy_to_vtk(points, deep=True))
    for name, values in ("U", points + 1), ("p", (np.sin(5 * x) * np.cos(4 * y) + z * x).ravel()):
        array = numpy_to_vtk(values.astype("f4"), deep=True)
        array.SetName(name)
        grid.GetPointData().AddArray(array)
    grid.GetPointData().SetActiveScalars("p")
    return run(vtk.vtkDataSetTriangleFilter() if simplices else vtk.vtkAppendFilter(), grid)


def run(step, data):
    step.SetInputData(data)
    step.Update()
    return step.GetOutput()


class Contours(Numerics):
    def test_lines_on_meshes_are_those_of_vtk(self):
        levels, normal, through = [-0.41, 0.13, 0.62], (0.3, -0.2, 1), (0.5, 0.5, 0.47)
        for dims, simplices in ((14, 12, 1), True), ((14, 12, 1), False), ((9, 8, 7), True):
            data = mesh(dims, simplices)
            writer = vtk.vtkXMLUnstructuredGridWriter()
            writer.SetFileName(str(self.folder / "a.vtu"))
            writer.SetInputData(data)
            writer.Write()
            found = self.arrays(
                """local lines, levels = ed.open("a.vtu"):scalar("p"):contours(given[1],
                  { normal = given[2], through = given[3] })
                return { rows = ed.array.columns(lines:values("position"), lines:values("line"),
                  levels:gather(lines:values("line"))) }""",
                [levels, normal, through],
            )["rows"]
            if dims[2] > 1:
                plane, cutter = vtk.vtkPlane(), vtk.vtkCutter()
                plane.SetNormal(normal)
                plane.SetOrigin(through)
                cutter.SetCutFunction(plane)
                data = run(cutter, data)
            for level in levels:
                with self.subTest(dims=dims, simplices=simplices, level=level):
                    contour = vtk.vtkContourFilter()
                    contour.SetValue(0, level)
                    theirs = run(contour, data)
                    points = vtk_to_numpy(theirs.GetPoints().GetData())
                    ends = points[vtk_to_numpy(theirs.GetLines().GetConnectivityArray()).reshape(-1, 2)]
                    own = found[found[:, 4] == level]
                    steps = np.linalg.norm(np.diff(own[:, :3], axis=0), axis=1)[np.diff(own[:, 3]) == 0]
                    assert_allclose(steps.sum(), np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum(), rtol=1e-5)
                    self.assertLess(cKDTree(points).query(own[:, :3])[0].max(), 1e-5)
                    pieces = vtk.vtkPolyDataConnectivityFilter()
                    pieces.SetExtractionModeToAllRegions()
                    run(pieces, theirs)
                    self.assertEqual(len(set(own[:, 3])), pieces.GetNumberOfExtractedRegions())

    def test_circles_on_grids_have_their_lengths(self):
        found = self.lua(
            BOWL
            + """local ball = ed.field { dims = { 41, 41, 41 }, bounds = { -1, 1, -1, 1, 0, 2 },
              velocity = function(x, y, z) return x, y, z end }
            local function report(of, layer, params)
              layer.kind = "contours"
              return ed.scene { field = of, params = params, layers = { layer } }:report().layers[1]
            end
            return { report(field, { of = "p", levels = { -0.05, 0.34 } }),
              report(field, { of = "p", levels = { -0.05 } }, { region = { 0, 1, -1, 1, 0, 0 } }),
              report(ball, { levels = { 0.8 }, z = 0 }), report(ball, { levels = { 2.1 }, z = 2 }),
              report(ball, { levels = { 1.2 }, normal = { 0, 0.6, 2 }, through = { 0, 0, 1.09 ^ 0.5 } }),
              report(field, { of = "p" }), report(field, { of = "p", interval = 0.5 }),
              report(field, { of = "p", levels = { 12 } }) }"""
        )
        radii = [1.3, 0.25, 0.8, np.sqrt(2.1**2 - 4), np.sqrt(1.2**2 - 1)]
        assert_allclose([one["length"] for one in found[:5]], 2 * np.pi * np.array(radii), rtol=3e-3)
        self.assertEqual([one["lines"] for one in found[:5]], [2, 1, 1, 1, 1])
        self.assertEqual(found[5]["levels"], [round(0.2 * k, 1) for k in range(-1, 9)])
        self.assertEqual(found[6]["levels"], [0, 0.5, 1, 1.5])
        self.assertIn("from -0.", found[7]["explanation"])
        self.assertIn("give count", found[7]["explanation"])

    def test_a_surface_in_front_hides_labels_and_one_behind_does_not(self):
        for depth, expected in (0.1, False), (3.1, True), (6, True):
            layers = "--layer", "contours of=u y=3.1 levels=0.375 legend=false", "--layer", f"slice y={depth} pixels=16"
            self.eddyline("view", "@abc:8", "--no-lines", "--azimuth", 0, "--elevation", 0, *layers, "-o", "a.pdf")
            page = subprocess.run(["pdftotext", "-raw", self.folder / "a.pdf", "-"], capture_output=True, text=True)
            self.assertEqual("0.375" in re.sub(r"\s", "", page.stdout), expected, depth)

    def test_labels_lie_on_their_lines_and_apart(self):
        self.lua(
            BOWL
            + """ed.scene { field = field, size = { 800, 600 }, params = { box = false, legend = false, count = 0 },
              layers = { { kind = "contours", of = "p", levels = { -0.21, 0.06, 0.51 }, legend = false } }
            }:export "a.pdf" return 1"""
        )
        page = subprocess.run(["pdftotext", "-raw", self.folder / "a.pdf", "-"], capture_output=True, text=True)
        self.assertLessEqual({"−0.21", "0.06", "0.51"}, set(re.findall(r"−?0\.\d\d", re.sub(r"\s", "", page.stdout))))
        found = self.lua(
            BOWL
            + """local labels = require "eddyline.layers.contouring.labels"
            local view = ed.camera.projection({ position = { 0, 0, 1 }, target = { 0, 0, 0 }, up = { 0, 1, 0 },
              fov_degrees = 90, parallel = true }, 800, { 400, 400 })
            view.rect = { x = 0, y = 0, width = 800, height = 800 }
            local lines, levels = field:scalar("p"):contours { -0.21, 0.06, 0.51 }
            local pieces, placed = labels.project(lines, view), {}
            local canvas = { measure = function() return 30 end, line = function() end,
              text = function(_, text, x, y, style) placed[#placed + 1] = { tonumber(text), x, y, style.angle } end }
            labels.place(pieces, ed.value.map(levels:table(), function(x) return "" .. x end), canvas, view.rect, {})
            for _, piece in ipairs(pieces) do
              for _, label in ipairs(piece.labels) do labels.draw(canvas, label, {}, "#ffffff") end
            end
            return placed"""
        )
        level, x, y, angle = np.array(found).T
        self.assertEqual(len(set(level)), 3)
        assert_allclose(np.hypot(x - 400, y - 400), 400 * np.sqrt(level + 0.3), atol=2.5)
        assert_allclose(np.cos(np.radians(angle) - np.arctan2(400 - y, x - 400)), 0, atol=0.03)
        self.assertLessEqual(abs(angle).max(), 90)
        self.assertGreater(cKDTree(np.c_[x, y]).query(np.c_[x, y], 2)[0][:, 1].min(), 45)
