"""Drives the real window, on a virtual display, with real key and mouse events."""

import contextlib
import subprocess
import time

import numpy as np
from PIL import ImageGrab
from support import EDDYLINE, Case, environment, virtual_display


class WindowCase(Case):
    @classmethod
    def setUpClass(cls):
        cls.display = cls.enterClassContext(virtual_display("2600x1700"))

    def launch(self, *words, env=None):
        folders = {f"XDG_{kind}_HOME": self.folder / kind.lower() for kind in ("CONFIG", "STATE")}
        self.env = environment(DISPLAY=self.display, **folders, **(env or {}))
        self.errors = self.folder / "stderr.txt"
        with self.errors.open("w") as errors:
            command = [EDDYLINE, *map(str, words)]
            self.program = subprocess.Popen(
                command, cwd=self.folder, env=self.env, stdin=subprocess.PIPE, stderr=errors
            )
        self.addCleanup(self.kill, self.program)
        self.window = self.wait_for(
            lambda: self.xdotool("search", "--onlyvisible", "--pid", self.program.pid, check=False)
        )
        self.xdotool("windowmove", self.window, 0, 0, "windowfocus", self.window)

    @staticmethod
    def kill(program):
        program.kill()
        program.wait()
        with contextlib.suppress(OSError):
            program.stdin.close()

    def xdotool(self, *words, check=True):
        command = ["xdotool", *map(str, words)]
        return subprocess.run(command, env=self.env, capture_output=True, text=True, check=check).stdout.strip()

    def wait_for(self, condition, seconds=40):
        """The condition's first true result."""
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            self.assertLess(time.monotonic(), deadline, "waited in vain\n" + self.errors.read_text())
            time.sleep(0.03)
        return result

    def drag(self, start, end, button=1, holding=None):
        moves = [word for point in np.linspace(start, end, 6)[1:] for word in ("mousemove", *point.round().astype(int))]
        words = ["mousemove", *map(round, start), "mousedown", button, *moves, "mouseup", button]
        self.xdotool(*(["keydown", holding, *words, "keyup", holding] if holding else words))

    def screenshot(self):
        size = dict(line.split("=") for line in self.xdotool("getwindowgeometry", "--shell", self.window).split())
        box = 0, 0, int(size["WIDTH"]), int(size["HEIGHT"])
        return np.array(ImageGrab.grab(box, xdisplay=self.display).convert("RGB"))
