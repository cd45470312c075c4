"""The explorer's window, under real key and mouse events."""

import json
import time

import numpy as np
from PIL import Image
from window import WindowCase


def stream(folder):
    """v = (1, 0, 0) in a box of 8 x 4 x 4, so that every line is known."""
    np.save(folder / "stream.npy", np.broadcast_to([1.0, 0, 0], (5, 5, 9, 3)))
    return "stream.npy"


class Camera(WindowCase):
    def camera(self):
        camera = self.ask("app.presenter.shown.panes[1].projection.camera")
        return np.array(camera["target"]), np.subtract(camera["position"], camera["target"])

    def moved_by(self, gesture):
        steps = self.ask("#scene:commands()")
        gesture()
        self.until(f"#scene:commands() == {steps + 1}")
        time.sleep(0.2)
        self.settle()
        return self.camera()

    def test_it_orbits_zooms_pans_and_goes_home(self):
        self.start("@abc:12")
        home, eye = self.camera()
        target, turned = self.moved_by(lambda: self.drag((400, 400), (500, 400)))
        np.testing.assert_allclose([*target, turned[2]], [*home, eye[2]])
        self.assertAlmostEqual(np.degrees(np.arctan2(eye[1], eye[0]) - np.arctan2(turned[1], turned[0])), 35)
        np.testing.assert_allclose(self.moved_by(lambda: self.click((400, 400), 4, times=2))[1], turned / 1.15**2)
        before = self.locate(target := self.camera()[0].tolist())
        self.moved_by(lambda: self.drag((400, 400), (430, 350), holding="shift"))
        np.testing.assert_allclose(self.locate(target) - before, [30, -50], atol=1e-6)
        np.testing.assert_allclose(self.moved_by(lambda: self.keys("r")), [home, eye])

    def test_a_jump_of_the_camera_is_animated(self):
        self.start(stream(self.folder))
        self.tell(
            """seen = {}; local paint = app.presenter.paint
            function app.presenter.paint(self, wanted, ...) local eye = wanted.cameras.main
              seen[#seen + 1] = math.atan(eye.position[2] - eye.target[2], eye.position[1] - eye.target[1])
              return paint(self, wanted, ...) end""".replace("\n", " ")
        )
        self.keys("x")
        self.until("#seen > 0 and app:is_settled()")
        way = self.ask("seen")
        self.assertGreater(len(set(way)), 1)
        self.assertEqual(way, sorted(way))


class Explorer(WindowCase):
    def test_drag_a_rake_undo_save_and_reopen(self):
        self.start("@magnet:40")
        self.click("param:seeding")
        self.click("item:rake")
        self.until('scene.params.seeding == "rake"')
        self.settle()
        self.assertEqual(self.ask("scene.params.rake"), [0, -0.8, 0, 0, 0.8, 0])
        self.drag(self.locate([0, 0.8, 0]), self.locate([0.5, 0.5, 0]))
        self.until("scene.params.rake[4] > 0.49")
        dragged = self.ask("scene.params.rake")
        np.testing.assert_allclose(dragged, [0, -0.8, 0, 0.5, 0.5, 0], atol=0.004)
        np.testing.assert_allclose(self.ask('scene:get("lines"):seed(scene.params.count)'), dragged[3:], atol=1e-12)
        self.keys("ctrl+z")
        self.until("scene.params.rake[4] == 0")
        self.keys("ctrl+shift+z", "ctrl+s", "ctrl+u")
        self.type("my scene")
        self.until('scene.path == "my scene.json"')
        self.settle()
        self.xdotool("mousemove", 3, 3)
        figure = self.screenshot()[45:770, :1000]
        self.keys("ctrl+q")
        self.program.stdin.close()
        self.assertEqual(self.program.wait(30), 0)

        self.start("my scene.json")
        self.assertEqual(self.ask("scene.params.rake, #scene:commands()"), [dragged, 2])
        self.wait_for(lambda: np.array_equal(self.screenshot()[45:770, :1000], figure))
        self.keys("ctrl+z", "ctrl+z")
        self.until('scene.params.seeding == "even"')

    def test_a_click_picks_the_right_line_at_scale_2(self):
        self.start(stream(self.folder), env={"GDK_SCALE": 2})
        self.assertEqual(self.screenshot().shape[:2], (1600, 2560))
        self.tell('scene:set { seeding = "rake", rake = { 1, 2, 0.5, 1, 2, 3.5 }, count = 16, handles = false }')
        self.settle()
        for line in 3, 4, 12:
            pixel = self.locate([6, 2, 0.3 + 0.2 * line]).round().astype(int)
            self.click(pixel)
            self.until(f"(scene.state.selection or {{}})[1] == {line}")
            self.settle()
            red, _, blue = self.screenshot()[pixel[1], pixel[0]].astype(int)
            self.assertGreater(blue - red, 30, "the line is not drawn where it was clicked")
            time.sleep(0.5)  # or the next click makes it a double click
        self.click(self.locate([6, 2, 0.5]), holding="shift")
        self.until("#scene.state.selection == 2")
        self.assertRegex(self.until("app.probe"), r"at (5\.99|6).*velocity 1, 0, 0 .*line 1$")

    def test_panes_resize_and_share_the_selection(self):
        self.start(stream(self.folder))
        self.tell('scene:set { seeding = "rake", rake = { 1, 1, 1, 1, 3, 3 }, count = 3, slice_axis = "x" }')
        self.click("pane:slice")
        self.drag(self.locate("split"), (502, 400))
        self.until("scene.document.layout.split == 0.5")
        self.settle()
        self.click(self.locate([4, 3, 3], "slice"))
        self.assertEqual(self.until("scene.state.selection"), [3])
        self.assertEqual(self.ask("scene:report().selection"), [3])

    def test_a_sphere_is_dragged_and_seeds_are_clicked(self):
        self.start("@magnet:40")
        self.tell('scene:set("seeding", "sphere")')
        self.settle()
        self.drag(self.locate([0.2, 0, 0]), self.locate([0, 0.5, 0]))
        self.until("math.abs(scene.params.sphere[4] - 0.5) < 0.005")
        self.click(self.locate([-0.7, 0.6, 0]), times=2)
        np.testing.assert_allclose(self.until("scene.state.seeds"), [[-0.7, 0.6, 0]], atol=0.004)
        self.assertEqual(self.ask('#scene:get "lines", scene.state.selection == nil'), [1, True])

    def test_the_panel_slides_types_switches_and_resets(self):
        self.start("@abc:12")
        x, y, width = self.ask('app:locate "param:opacity"')
        self.drag((x + 40, y), (x - width / 4, y))
        self.until("scene.params.opacity == 0.25")
        self.click("param:count")
        self.type("-3")
        self.assertIn("count must be a whole number", self.until("app.message and app.message.text"))
        time.sleep(0.5)
        self.click("param:count")
        self.type("17")
        self.click("param:arrows")
        self.click("param:opacity", 3)
        self.click("item:Reset to the default")
        self.until("#scene:commands() == 4")
        self.assertEqual(self.ask("scene.params.count, scene.params.arrows, scene.params.opacity"), [17, True, 1])

    def test_palette_menu_list_of_keys_and_theme(self):
        self.start("@abc:12")
        self.keys("ctrl+p")
        self.type("theme dark")
        self.until('scene.params.theme == "dark"')
        self.settle()
        self.assertLess(self.screenshot().mean(), 70)
        self.click((300, 300), 3)
        self.click("item:Undo")
        self.until('scene.params.theme == "light"')
        self.keys("question")
        self.locate("sheet")
        self.keys("Escape")
        self.until("not app.popup")

    def test_the_time_slider_seeks_steps_and_plays(self):
        self.start("@tornado:12")
        self.click("param:time")
        self.until("scene.params.time == 6")
        self.keys("Right")
        self.until("scene.params.time == 6.25")
        self.keys("space")
        self.until("scene.params.time > 6.6")
        self.keys("space")
        self.settle()
        self.assertEqual(self.ask("#scene:commands()"), 3)

    def test_files_open_by_browsing_and_by_dropping(self):
        (self.folder / "some data").mkdir()
        stream(self.folder / "some data")
        self.start("@abc:8")
        self.keys("ctrl+o")
        self.click("item:some data/")
        self.click("item:stream.npy")
        self.until('field:info().name == "stream.npy"')
        (self.folder / "a b.json").write_text(json.dumps({"eddyline": 1, "field": {"files": ["@magnet:20"]}}))
        self.drop(self.folder / "a b.json")
        self.until('field:info().name == "@magnet:20"')
        self.keys("ctrl+o")
        self.type(str(self.folder / "some data/stream.npy"))  # after the folder that is offered
        self.until('field:info().name == "stream.npy"')

    def test_the_window_exports_what_the_command_line_does(self):
        self.start("@abc:12")
        self.keys("ctrl+e", "ctrl+u")
        self.type("window.png")
        self.until('app.message and app.message.text:find "Wrote"')
        self.eddyline("view", "@abc:12", "-o", "line.png")
        np.testing.assert_array_equal(
            *(np.array(Image.open(self.folder / name)) for name in ("window.png", "line.png"))
        )

    def test_a_long_computation_leaves_the_window_alive_and_can_be_cancelled(self):
        self.start("@abc:12")
        self.tell('scene:set { count = 3000, length = 0, step = 1e-5, max_steps = 1e8, seeding = "even" }')
        self.locate("cancel")
        version = self.ask("app.presenter.version")
        self.drag((400, 400), (500, 400))
        self.until(f"app.presenter.version > {version} and app.presenter.computing ~= nil")
        self.click("cancel")
        self.until("not app.presenter.computing")
        self.keys("ctrl+z", "ctrl+z")
        self.until("scene.params.step == 0.11 and app:is_settled()")

    def test_an_idle_window_never_wakes(self):
        self.start("@abc:12")
        self.drag((400, 400), (500, 400))
        self.until("#scene:commands() == 1 and app:is_settled()")

        def switches():
            with open(f"/proc/{self.program.pid}/status") as status:
                return [line for line in status if "ctxt_switches" in line]

        def sleeps_a_second():
            before = switches()
            time.sleep(1)
            return switches() == before

        self.wait_for(sleeps_a_second, 10)

    def test_work_after_a_save_comes_back_by_either_start(self):
        for words in ["@abc:12"], ["@abc:12"], ["abc.json"]:
            self.start(*words)
            if self.ask("#scene:commands()"):
                self.assertEqual(self.ask("scene.params.arrows, scene.params.theme"), [True, "dark"])
                self.keys("ctrl+z")
            else:
                self.assertFalse((self.folder / "abc.json").exists())
                self.keys("a")
            self.keys("ctrl+shift+s", "Return")
            self.until("scene.path and not app.recovery:is_dirty()")
            self.keys("t")
            self.wait_for(lambda: any('"dark"' in path.read_text() for path in self.folder.glob("state/*/*/*.json")))
            self.kill(self.program)

    def test_every_scene_left_unsaved_is_kept(self):
        self.start("@abc:12")
        for count in 5, 6:
            self.tell(f'scene.params.count = {count}; ed.scene {{ field = ed.open "@abc:8" }}:show()')
        kept = [json.loads(path.read_text())["params"]["count"] for path in self.folder.glob("state/*/unsaved/2*")]
        self.assertEqual(sorted(kept), [5, 6])

    def test_saving_asks_before_it_replaces_an_edit(self):
        self.eddyline("view", "@abc:12", "--count", 14, "-o", "a.json")
        self.start("a.json")
        path = self.folder / "a.json"
        path.write_text(edited := path.read_text().replace('"count": 14', '"count": 15'))
        self.keys("t", "ctrl+s")
        self.locate("item:Replace a.json")
        self.assertEqual(path.read_text(), edited)
        self.keys("Return")
        self.wait_for(lambda: '"dark"' in path.read_text())
        self.tell('scene.params.count = 16; scene:save "a.json"')
        self.until("not app.recovery:is_dirty() and not app.recovery:file_has_changed()")

    def test_unsaved_work_comes_back_after_a_kill(self):
        self.start("@abc:12")
        self.keys("a", "t")
        folder = self.folder / "state/eddyline/unsaved"
        self.wait_for(lambda: any('"dark"' in path.read_text() for path in folder.glob("*.json")))
        self.kill(self.program)
        self.start("@abc:12")
        self.assertEqual(self.ask("scene.params.arrows, scene.params.theme, #scene:commands()"), [True, "dark", 2])
        self.program.stdin.close()
        self.program.wait(30)
        (left,) = folder.iterdir()
        self.assertEqual(self.report("open", left)["params"]["theme"], "dark")
        self.start("@abc:12")
        self.assertEqual(self.ask("#scene:commands()"), 0)
