"""Every workflow on fields with nothing in them, and with outputs that cannot be written."""

import os
import resource
import shutil
import subprocess

import numpy as np
from outcomes import WORKFLOWS, outcome
from support import EDDYLINE, Case, environment

SMALL = "--size", "200x150", "--samples", 1
OUTPUTS = {
    "view": "png svg pdf vtp csv vti npy json lua",
    "lines": "vtp",
    "tour": "csv",
    "river": "vtp pdf",
    "graph": "csv svg",
    "paint": "npy vti",
}


class Extremes(Case):
    def outcomes(self, velocity):
        np.save(self.folder / "a.npy", velocity)
        found = {}
        for workflow in WORKFLOWS:
            with self.subTest(workflow):
                found[workflow] = outcome(self, workflow, "a.npy", *SMALL)
        return found

    def test_one_cell_gives_a_result(self):
        found = self.outcomes(np.random.default_rng(1).normal(size=(2, 2, 2, 3)))
        self.assertEqual([reason for reason in found.values() if isinstance(reason, str)], [])

    def test_a_still_field_gives_a_result_or_says_so(self):
        for reason in self.outcomes(np.zeros((6, 6, 6, 3))).values():
            if isinstance(reason, str):
                self.assertRegex(reason, "still|no flow|zero")

    def test_a_masked_field_gives_a_result_or_says_so(self):
        for reason in self.outcomes(np.full((6, 6, 6, 3), np.nan)).values():
            if isinstance(reason, str):
                self.assertRegex(reason, "masked|no node has a value")

    def test_an_output_that_does_not_fit_leaves_the_earlier_one(self):
        script = """local ed = require "eddyline"
            local scene = ed.scene { workflow = arg[1], field = ed.open "@abc:8", size = { 200, 150 } }
            for i = 2, #arg do print(select(2, pcall(scene.export, scene, arg[i]))) end"""
        for workflow, extensions in OUTPUTS.items():
            names = [f"{workflow}.{extension}" for extension in extensions.split()]
            for name in names:
                (self.folder / name).write_text("earlier")
            done = self.eddyline(
                *("run", "-", workflow, *names),
                text=script,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
            )
            self.assertEqual(done.stdout.splitlines(), [f"cannot write {name}: File too large" for name in names])
        self.assertEqual({path.read_text() for path in self.folder.iterdir()}, {"earlier"})

    def on_small_disk(self, commands):
        """Runs shell commands in a file system of 256 kB, which only they see."""
        script = f"mount -t tmpfs -o size=256k none disk && cd disk || exit 77; {commands}"
        (self.folder / "disk").mkdir()
        if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"], capture_output=True).returncode:
            self.skipTest("there are no mount namespaces")
        env = environment(PATH=f"{os.path.dirname(EDDYLINE)}:{os.environ['PATH']}")
        done = subprocess.run(["unshare", "-rm", "sh", "-c", script], cwd=self.folder, env=env, capture_output=True)
        if done.returncode == 77:
            self.skipTest("no file system can be mounted")
        return done.stdout.decode().split(), done.stderr.decode()

    def test_a_full_or_read_only_disk_is_named_and_nothing_is_lost(self):
        output, errors = self.on_small_disk("""echo earlier >a.npy
            eddyline convert @abc:40 -o a.npy; echo $?
            eddyline convert @abc:50 --memory 8M --derive q -o a.npy; echo $?
            mount -o remount,ro . && eddyline view @abc:8 -o b.json; echo $?
            ls -A; cat a.npy""")
        self.assertEqual(output, ["1", "1", "1", "a.npy", "earlier"])
        self.assertRegex(errors, "^(.*a.npy: No space left on device\n){2}.*b.json: Read-only file system\n$")
