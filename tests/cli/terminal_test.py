"""What reaches a terminal: the progress of long work, and never an escape code from a file."""

import json
import os
import pty
import re
import subprocess

from support import EDDYLINE, Case, environment

CONTROLS = re.compile(rb"[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]|(?<![\x80-\xff])[\x80-\x9f]")
HOSTILE = "a\x1b]0;title\x07\x1b[31m\u009b2J"

WAITING = """
local ed = require "eddyline"
ed.workflow.add { name = "slow", stages = {
  pondering = function()
    ed.progress(0.25)
    local start = ed.clock()
    repeat until ed.clock() - start > SECONDS
    ed.notice "halfway"
    return {}
  end,
  picture = function(scene) return { layers = scene:get("pondering"), bounds = { 0, 1, 0, 1, 0, 1 } } end,
} }
"""


class Terminal(Case):
    def on_terminal(self, *words):
        ours, theirs = pty.openpty()
        env = environment(TERM="xterm")
        with subprocess.Popen([EDDYLINE, *words], cwd=self.folder, env=env, stdout=subprocess.DEVNULL, stderr=theirs):
            os.close(theirs)
            shown = b""
            try:
                while part := os.read(ours, 4096):
                    shown += part
            except OSError:
                pass  # the other end has closed
        os.close(ours)
        return shown

    def test_a_long_stage_shows_its_name_and_progress_on_a_terminal_only(self):
        (self.folder / "slow.lua").write_text(WAITING.replace("SECONDS", "3"))
        words = "slow", "@abc:4", "--script", "slow.lua", "--report", "-"
        shown = self.on_terminal(*words)
        self.assertRegex(shown, rb"eddyline: pondering, 25%, \d+ s")
        self.assertIn(b"\r\x1b[Keddyline: note: halfway\r\n", shown)
        (self.folder / "slow.lua").write_text(WAITING.replace("SECONDS", "2.3"))
        self.assertEqual(self.eddyline(*words).stderr, "eddyline: note: halfway\n")

    def test_names_from_files_never_carry_escape_codes(self):
        arrays = "".join(
            f"{kind} {name.encode().hex('%').join(['%', ''])} float\n{table}{'1 ' * 4 * width}\n"
            for kind, name, table, width in [
                ("VECTORS", HOSTILE, "", 3),
                ("SCALARS", "s" + HOSTILE, "LOOKUP_TABLE a\n", 1),
            ]
        )
        text = (
            f"# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 2 2 1\nPOINT_DATA 4\n{arrays}"
        )
        name = HOSTILE + ".vtk"
        (self.folder / name).write_text(text)
        (self.folder / "lone\udc9b.vtk").write_text("damaged")
        scenes = [
            {"params": {HOSTILE: 1}},
            {"workflow": HOSTILE},
            {"scripts": [HOSTILE]},
            {"commands": [{"run": HOSTILE}]},
        ]
        for i, keys in enumerate(scenes):
            (self.folder / f"{i}.json").write_text(json.dumps({"eddyline": 1, "field": {"files": [name]}} | keys))
        runs = [
            ["info", name],
            ["info", name, "--json"],
            ["info", name, "--vector", "none"],
            ["info", "lone\udc9b.vtk"],
            ["info", "missing" + HOSTILE],
            ["view", name, "--color-by", "none", "--report", "-"],
            ["view", name, "--count", "1", "--report", "-"],
            ["batch", "2.json", name, "lone\udc9b.vtk", "--each", "file", "-o", "%d.csv"],
            ["repl", name],
            *[["open", f"{i}.json", "--report", "-"] for i in range(len(scenes))],
        ]
        typed = b"field\nfield:info().vector\nprint(field:info().scalars[1])\n"
        for words in runs:
            with self.subTest(ascii(words)):
                done = subprocess.run(
                    [EDDYLINE, *words],
                    cwd=self.folder,
                    env=environment(HOME=self.folder),
                    input=typed,
                    capture_output=True,
                )
                self.assertTrue(done.stdout + done.stderr)
                self.assertIsNone(CONTROLS.search(done.stdout + done.stderr), done.stdout + done.stderr)
        self.assertEqual(json.loads(self.eddyline("info", name, "--json").stdout)["vector"], HOSTILE)
