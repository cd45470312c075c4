"""What the layers geometry, image, text and particles draw."""

import json
import subprocess

import numpy as np
import vtk
from numerics import Numerics
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from support import ROOT

# Notes the trails that a scene draws at some moment.
TRAILS = """local function trails(scene)
  local tubes, drawn = ed.layer.tubes, nil
  ed.layer.tubes = function(lines, look) drawn = lines:values("position"):reshape(21); return tubes(lines, look) end
  scene:get("layer 1")
  ed.layer.tubes = tubes
  return drawn
end
"""


class Kinds(Numerics):
    def cube(self):
        source, writer = vtk.vtkCubeSource(), vtk.vtkSTLWriter()
        writer.SetInputConnection(source.GetOutputPort())
        writer.SetFileName(str(self.folder / "cube.stl"))
        writer.Write()

    def test_a_body_takes_the_values_just_outside_its_wall(self):
        self.cube()
        (self.folder / "own.ply").write_text(
            "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float cp\n"
            "element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 5\n1 0 6\n0 1 7\n3 0 1 2\n"
        )
        found = self.arrays(
            """local function solid(x, y, z) return math.max(math.abs(x - 1), math.abs(y), math.abs(z)) < 0.49 end
            local field = ed.field { dims = { 33, 33, 33 }, bounds = { 0, 2, -1, 1, -1, 1 },
              velocity = function(x, y, z) return solid(x, y, z) and 0 / 0 or 1 + x + 2 * y, 0, 0 end }
            local scene = ed.scene { field = field, layers = {
              { kind = "geometry", file = "cube.stl", scale = 0.9, offset = { 1, 0, 0 }, color_by = "u" },
              { kind = "geometry", file = "own.ply", color_by = "cp" },
              { kind = "geometry", file = "cube.stl", scale = 1000 } } }
            local report = scene:report().layers
            assert(report[1].triangles == 12 and math.abs(report[1].area - 6 * 0.81) < 1e-9)
            assert(not report[1].explanation and report[3].explanation:find("scale and offset"))
            local body = ed.array.columns(scene:get("layer 1 shown").points, scene:get("layer 1 values"))
            return { body = body:gather(ed.array.range(1, #body, 2000):floor()), own = scene:get("layer 2 values") }"""
        )
        offsets = found["body"][:, :3] - [1, 0, 0]
        wall = np.where(abs(offsets) > 0.4499, 0.5 * np.sign(offsets), offsets)
        on_one_face = (abs(offsets) > 0.4499).sum(1) == 1
        assert_allclose(found["body"][on_one_face, 3], (2 + wall @ [1, 2, 0])[on_one_face], atol=0.05)
        self.assertTrue(np.isfinite(found["body"]).all())
        assert_array_equal(found["own"].ravel(), [5, 6, 7])

    def test_an_image_is_upright_and_fills_its_bounds(self):
        Image.fromarray(np.kron([[4000, 3000], [2000, 1000]], np.ones((20, 30))).astype("u2")).save(
            self.folder / "a.tif"
        )
        (self.folder / "a.csv").write_text(
            "x [px],y [px],u,v\n" + "".join(f"{x},{y},1,0\n" for x in (10, 45, 80) for y in (0, 20, 40))
        )
        found = self.lua(
            """local all = {}
            for i, bounds in ipairs { "auto", { 0, 60, 40, 0 } } do
              local scene = ed.scene { field = ed.open "a.csv", size = { 300, 200 },
                params = { count = 0, samples = 1 }, layers = { { kind = "image", file = "a.tif", bounds = bounds } } }
              scene:export(i .. ".png")
              all[i] = ed.value.map({ { 25, 30 }, { 35, 30 }, { 25, 10 }, { 35, 10 } }, function(at)
                return { scene:view():project { at[1], at[2], 0 } }
              end)
            end
            return all"""
        )
        scale = (300 * 200 / (1280 * 800)) ** 0.3
        for number, levels in (1, [255, 170, 85, 0]), (2, [85, 0, 255, 170]):
            picture = Image.open(self.folder / f"{number}.png").convert("L")
            assert_allclose([picture.getpixel((x * scale, y * scale)) for x, y in found[number - 1]], levels, atol=2)

    def test_text_stays_text(self):
        note = "text text='<b>5%</b> & {time}' position=1,1,1 leader=true"
        self.eddyline("view", "@abc:8", "--no-lines", "--layer", note, "-o", "a.pdf")
        page = subprocess.run(["pdftotext", self.folder / "a.pdf", "-"], capture_output=True, text=True)
        self.assertIn("<b>5%</b> & t = 0", page.stdout)

    def test_particles_turn_with_a_vortex_and_stay_spread(self):
        found = self.arrays(
            TRAILS
            + """local field = ed.field { dims = { 21, 21, 1 }, bounds = { -1, 1, -1, 1, 0, 0 },
              velocity = function(x, y) return -y, x, 0 end }
            local function at(clock, scene)
              scene = scene or ed.scene { field = field, layers = { { kind = "particles", count = 1000 } } }
              scene.clock = clock
              return trails(scene), scene
            end
            local first, scene = at(50)
            local trace = getmetatable(field).trace
            getmetatable(field).trace = error
            local second = at(50.1, scene)
            getmetatable(field).trace = trace
            return { first = first, second = second, again = at(50.1), rate = ed.array { scene:get("layer 1 rate") } }
            """
        )
        assert_array_equal(found["second"], found["again"])
        first, second = (found[key][:, 18] + 1j * found[key][:, 19] for key in ("first", "second"))
        self.assertAlmostEqual(np.median(np.angle(second / first)) / found["rate"].item(), 0.1, delta=1e-3)
        counts = np.histogram2d(second.real, second.imag, 3, [[-1, 1]] * 2)[0]
        assert_allclose(counts, 1000 / 9, rtol=0.3)

    def test_particles_follow_pathlines(self):
        found = self.arrays(
            TRAILS
            + """local field = ed.field { dims = { 5, 5, 1 }, bounds = { 0, 10, 0, 10, 0, 0 }, times = { 0, 1, 2 },
              velocity = function(_, _, _, t) return 1, t, 0 end }
            local scene = ed.scene { field = field, layers = { { kind = "particles", count = 300 } } }
            local start = trails(scene)
            scene:set { time = 1.5 }
            return { start = start, later = trails(scene), rate = ed.array { scene:get("layer 1 rate") } }"""
        )
        span = 0.45 * found["rate"].item()
        for key, step in ("start", [span, 0, 0]), ("later", [span, (1.5**2 - (1.5 - span) ** 2) / 2, 0]):
            assert_allclose(np.median(found[key][:, 18:] - found[key][:, :3], axis=0), step, atol=2e-3)

    def test_the_stored_scene_keeps_its_results(self):
        done = self.eddyline("open", ROOT / "tests/scenes/format-2-kinds.json", "-o", "a.svg", "--report", "-")
        self.assertEqual(done.stderr, "")
        contours, particles, text = json.loads(done.stdout)["layers"]
        self.assertEqual((contours["levels"], particles["lines"], text["text"]), ([-1, 0, 1], 50, "At t = 0"))
