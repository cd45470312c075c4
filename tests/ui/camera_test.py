"""The window orbits, pans and zooms."""

import json

import numpy as np
from PIL import Image
from window import WindowCase

SCRIPT = """
local ed = require "eddyline"
local scene = ed.scene { field = ed.open(arg[1]), size = { 1280, 800 }, params = { count = 20 } }
local before = scene:camera()
scene:export "before.png"
scene:show()
io.open("cameras.json", "w"):write(ed.json.encode { before, scene:camera() }):close()
"""


class Camera(WindowCase):
    def cameras_around(self, field, gesture):
        (self.folder / "s.lua").write_text(SCRIPT)
        self.launch("run", "s.lua", field)
        exported = np.array(Image.open(self.folder / "before.png"))
        self.wait_for(lambda: np.array_equal(self.screenshot(), exported))
        gesture()
        self.wait_for(lambda: not np.array_equal(self.screenshot(), exported))
        self.xdotool("key", "q")
        self.assertEqual(self.program.wait(30), 0)
        cameras = json.loads((self.folder / "cameras.json").read_text())
        return [(np.array(camera["target"]), np.subtract(camera["position"], camera["target"])) for camera in cameras]

    def test_dragging_orbits(self):
        (target, eye), (new_target, new_eye) = self.cameras_around("@abc:12", lambda: self.drag((500, 400), (600, 400)))
        np.testing.assert_allclose([*new_target, new_eye[2]], [*target, eye[2]])
        self.assertAlmostEqual(np.degrees(np.arctan2(eye[1], eye[0]) - np.arctan2(new_eye[1], new_eye[0])), 35)

    def test_the_wheel_zooms(self):
        (_, eye), (_, new_eye) = self.cameras_around("@abc:12", lambda: self.xdotool("mousemove", 600, 400, "click", 4))
        np.testing.assert_allclose(new_eye, eye / 1.15)

    def test_dragging_pans_a_flat_view(self):
        (target, eye), (new_target, new_eye) = self.cameras_around(
            "@magnet:20", lambda: self.drag((500, 400), (600, 400))
        )
        pixel = 2 * eye[2] * np.tan(np.radians(13)) / 800
        np.testing.assert_allclose([*new_target, *new_eye], [*(target - [100 * pixel, 0, 0]), *eye], atol=1e-9)
