"""The window on Wayland. Weston runs inside the virtual X display, since SDL 2.26 crashes on a compositor that has no
input devices, as Weston's headless back end is."""

import shutil
import subprocess

import numpy as np
from PIL import ImageGrab
from support import EDDYLINE, environment, virtual_display
from window import WindowCase

WIDTH, HEIGHT = 640, 400


class Wayland(WindowCase):
    @classmethod
    def setUpClass(cls):
        cls.display = cls.enterClassContext(virtual_display(f"{2 * WIDTH}x{2 * HEIGHT}"))

    def start_weston(self, scale):
        if not shutil.which("weston"):
            self.skipTest("weston is not installed")
        self.scale = scale
        folders = {f"XDG_{kind}": self.folder for kind in ("RUNTIME_DIR", "STATE_HOME")}
        self.env = environment(**folders, DISPLAY=self.display)
        self.errors = self.folder / "stderr.txt"
        self.errors.touch()
        command = ["weston", "--backend=x11-backend.so", "--use-pixman", "--shell=kiosk-shell.so", "--no-config"]
        command += ["--socket=wayland", f"--width={WIDTH}", f"--height={HEIGHT}", f"--scale={scale}"]
        weston = self.enterContext(subprocess.Popen(command, env=self.env, stderr=subprocess.DEVNULL))
        self.addCleanup(weston.terminate)
        self.wait_for((self.folder / "wayland").exists)
        self.client_env = environment(**folders, WAYLAND_DISPLAY="wayland", SDL_VIDEODRIVER="wayland")

    def launch(self, *words, env=None):
        options = {"cwd": self.folder, "env": self.client_env, "stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with self.errors.open("w") as errors:
            self.program = subprocess.Popen([EDDYLINE, *words], stderr=errors, bufsize=0, **options)
        self.addCleanup(self.kill, self.program)

    def screenshot(self):
        box = 0, 0, self.scale * WIDTH, self.scale * HEIGHT
        return np.array(ImageGrab.grab(box, xdisplay=self.display).convert("RGB"))

    def show_theme(self, name):
        """Waits until the compositor shows that theme's paper."""
        self.tell(f'scene:set {{ theme = "{name}", samples = 1 }}')
        self.settle()
        self.wait_for(lambda: (np.median(self.screenshot()) > 128) == (name == "light"), seconds=10)

    def test_the_window_still_draws_after_a_command_that_exports(self):
        self.start_weston(scale=1)
        self.start("@double_gyre:24")
        self.show_theme("light")
        self.tell('ed.command.add("test:export", { act = function(app) app.scene:export("a.png") end })')
        self.tell('ed.keymap.add { f9 = "test:export" }')
        self.xdotool("mousemove", 100, 100, "click", 1, "key", "F9")
        self.wait_for((self.folder / "a.png").exists, seconds=10)
        self.show_theme("dark")
        self.show_theme("light")
        self.assertNotIn("eddyline:", self.errors.read_text())

    def test_a_dense_screen_shows_the_whole_window(self):
        self.start_weston(scale=2)
        self.start("@double_gyre:24")
        self.show_theme("light")
        x, y = self.locate("file:export") * 2 / self.ask("app.scale")
        self.xdotool("mousemove", round(x), round(y), "click", 1)
        self.until("app.popup ~= nil")
        self.assertEqual(self.ask("require('eddyline.native').window.size()")[0] / self.ask("app.scale"), WIDTH)
        self.assertLess(np.ptp(self.screenshot()[-3, WIDTH:], axis=0).max(), 10, "the status bar is at the bottom")
