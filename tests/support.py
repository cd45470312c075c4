"""What the Python tests and the benchmarks share."""

import contextlib
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EDDYLINE = str(ROOT / os.environ.get("EDDYLINE", "build/eddyline"))
DATA = Path(os.environ["EDDYLINE_TEST_DATA"]).resolve() if os.environ.get("EDDYLINE_TEST_DATA") else None
ROUNDS = int(os.environ.get("EDDYLINE_TEST_ROUNDS", 1))  # of the random tests


def environment(**changes):
    """The caller's environment with no display, and none of the user's own settings."""
    kept = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "WAYLAND_DISPLAY")}
    own = {
        "XDG_CONFIG_HOME": "/nonexistent",
        "LSAN_OPTIONS": f"suppressions={ROOT}/tests/leaks.supp:print_suppressions=0",
        "TSAN_OPTIONS": f"suppressions={ROOT}/tests/races.supp:halt_on_error=1",
    }
    return {**kept, **own, **{key: str(value) for key, value in changes.items()}}


@contextlib.contextmanager
def virtual_display(size="1600x1000"):
    """Starts an X server, and yields its name."""
    reading, writing = os.pipe()
    command = ["Xvfb", "-displayfd", str(writing), "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, pass_fds=[writing], stderr=subprocess.DEVNULL) as server:
        os.close(writing)
        try:
            with os.fdopen(reading) as pipe:
                number = pipe.readline().strip()
            if not number:
                raise RuntimeError("Xvfb did not start")
            yield f":{number}"
        finally:
            server.terminate()


class Case(unittest.TestCase):
    """Runs the program in a scratch folder."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def eddyline(self, *words, status=0, text=None, env=None, **options):
        done = subprocess.run(
            [EDDYLINE, *map(str, words)],
            cwd=options.pop("cwd", self.folder),
            env=environment(**(env or {})),
            input=text or "",
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=120,
            **options,
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def lua(self, body, given=None, env=None):
        """Runs a function body that has `ed` and `given`, and returns its result through JSON."""
        (self.folder / "given.json").write_text(json.dumps(given))
        script = (
            'local ed = require "eddyline"; local given = ed.json.decode(io.open("given.json"):read("a"))\n'
            f"print(ed.json.encode((function() {body} end)()))"
        )
        return json.loads(self.eddyline("run", "-", text=script, env=env).stdout)

    def report(self, *words, **options):
        return json.loads(self.eddyline(*words, "--report", "-", **options).stdout)

    def assert_refused(self, words, *phrases, status=1, **options):
        """The command fails with one line, which has each phrase."""
        message = self.eddyline(*words, status=status, **options).stderr
        self.assertEqual(len(message.splitlines()), 1, message)
        for phrase in phrases:
            self.assertIn(phrase, message)

    def data_file(self, name):
        if not DATA:
            self.skipTest("EDDYLINE_TEST_DATA is not set")
        return DATA / name
