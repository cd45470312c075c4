"""`tour` in the real window."""

import json
import time

import numpy as np
from window import WindowCase


class Tour(WindowCase):
    def setUp(self):
        super().setUp()
        params = {"count": 10, "around": 3, "context": 0, "samples": 1}
        scene = {"eddyline": 1, "field": {"files": ["@five_critical_points:24"]}, "workflow": "tour", "params": params}
        (self.folder / "a.json").write_text(json.dumps(scene))
        self.start("a.json")

    def progress(self):
        return self.ask("scene.params.progress")

    def eye(self):
        self.settle()
        return self.ask("app.presenter.shown.panes[1].projection.camera.position")

    def test_it_scrubs_plays_pauses_and_reverses(self):
        x, y, width = self.until('app:locate "timeline"')
        self.drag((x - width / 4, y), (x + width / 5, y))
        self.wait_for(lambda: abs(self.progress() - 0.7) < 0.02)
        self.assertEqual(self.ask("#scene:commands()"), 1)
        np.testing.assert_allclose(self.eye(), self.ask("scene:camera().position"))
        start = self.progress()
        self.keys("space")
        self.wait_for(lambda: self.progress() > start + 0.01)
        self.click("timeline:play")
        self.until("not app.player.playing")
        self.settle()
        paused = self.progress()
        time.sleep(0.3)
        self.assertEqual(self.progress(), paused)
        self.keys("bracketright", "b")
        self.wait_for(lambda: self.progress() < start)
        self.assertEqual(self.ask("app.player.rate"), 2)

    def test_the_user_takes_the_camera_pins_the_view_and_resumes(self):
        count = self.ask('#scene:get "stops"')
        self.keys("space")
        self.until("scene.params.progress > 0")
        self.drag((400, 300), (520, 330))
        self.until("scene.document.cameras.main ~= nil and not app.player.playing")
        taken = self.eye()
        self.keys("k")
        self.until(f'#scene:get "stops" == {count + 1}')
        self.until("not scene.document.cameras.main")
        np.testing.assert_allclose(self.eye(), taken, atol=1e-6)
        self.keys("Delete")
        self.until(f'#scene:get "stops" == {count}')
        self.drag((400, 300), (450, 300))
        self.until("scene.document.cameras.main")
        self.keys("Left")
        self.until("not scene.document.cameras.main")
        self.drag((400, 300), (450, 300))
        self.until("scene.document.cameras.main")
        stopped = self.progress()
        self.keys("space")
        self.wait_for(lambda: self.progress() > stopped)
        self.assertIsNone(self.ask("scene.document.cameras.main"))
