"""Drives the real window, on a virtual display, with real key and mouse events."""

import contextlib
import json
import select
import subprocess
import time

import numpy as np
import Xlib.display
from PIL import ImageGrab
from support import EDDYLINE, Case, environment, virtual_display
from Xlib.protocol import event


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
                command,
                cwd=self.folder,
                env=self.env,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                bufsize=0,
            )
        self.addCleanup(self.kill, self.program)
        self.window = self.wait_for(
            lambda: self.xdotool("search", "--onlyvisible", "--pid", self.program.pid, check=False)
        )
        self.xdotool("windowmove", self.window, 0, 0, "windowfocus", self.window)
        # SDL reads the keyboard afresh when the pointer enters, which must not happen in mid-gesture.
        self.xdotool("mousemove", 3, 3)

    @staticmethod
    def kill(program):
        program.kill()
        program.wait()
        with contextlib.suppress(OSError):
            program.stdin.close()
        program.stdout.close()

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

    def start(self, *words, env=None):
        """Opens the window under `eddyline repl`, through which a test can ask about the live scene."""
        self.launch("repl", *words, env=env)
        self.settle()

    def ask(self, expression):
        self.program.stdin.write(f'print("=" .. ed.json.encode {{ {expression} }})\n'.encode())
        while True:
            self.assertTrue(select.select([self.program.stdout], [], [], 30)[0], self.errors.read_text())
            line = self.program.stdout.readline().decode()
            self.assertTrue(line, self.errors.read_text())
            if line.startswith("="):
                values = json.loads(line[1:])
                return values[0] if len(values) == 1 else values or None

    def tell(self, statement):
        self.ask(f"(function() {statement} end)()")

    def until(self, expression):
        return self.wait_for(lambda: self.ask(expression))

    def settle(self):
        self.until("app:is_settled()")

    def locate(self, what, pane="main"):
        """The pixel of a widget, or of a point of the field."""
        what = json.dumps(what) if isinstance(what, str) else "{" + ", ".join(map(repr, what)) + "}"
        return np.array(self.until(f'app:locate({what}, "{pane}")')[:2])

    def click(self, where, button=1, holding=None, times=1):
        where = self.locate(where) if isinstance(where, str) else where
        words = ["mousemove", *map(round, where), "click", "--repeat", times, "--delay", 40, button]
        self.xdotool(*(["keydown", holding, *words, "keyup", holding] if holding else words))

    def keys(self, *names):
        self.xdotool("key", *names)

    def type(self, text, then="Return"):
        self.xdotool("type", "--delay", 3, "--", text)
        if then:
            self.keys(then)

    def drop(self, path):
        """Drops a file on the window, as a file manager does (XDND)."""
        server = Xlib.display.Display(self.display)
        source = server.screen().root.create_window(0, 0, 1, 1, 0, Xlib.X.CopyFromParent)
        target, atom = server.create_resource_object("window", int(self.window)), server.intern_atom
        source.set_selection_owner(atom("XdndSelection"), Xlib.X.CurrentTime)
        for kind, *data in (
            ("XdndEnter", 5 << 24, atom("text/uri-list"), 0, 0),
            ("XdndPosition", 0, 200 << 16 | 200, 0, atom("XdndActionCopy")),
            ("XdndDrop", 0, 0, 0, 0),
        ):
            target.send_event(event.ClientMessage(window=target, client_type=atom(kind), data=(32, [source.id, *data])))
        while (request := server.next_event()).type != Xlib.X.SelectionRequest:
            pass
        request.requestor.change_property(request.property, request.target, 8, (path.as_uri() + "\r\n").encode())
        fields = {name: getattr(request, name) for name in ("time", "requestor", "selection", "target", "property")}
        request.requestor.send_event(event.SelectionNotify(**fields))
        server.sync()
        self.addCleanup(server.close)

    def screenshot(self):
        size = dict(line.split("=") for line in self.xdotool("getwindowgeometry", "--shell", self.window).split())
        box = 0, 0, int(size["WIDTH"]), int(size["HEIGHT"])
        return np.array(ImageGrab.grab(box, xdisplay=self.display).convert("RGB"))
