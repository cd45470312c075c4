"""The choice of back end, as a user meets it: in the program itself, and in one linked with the stand-in."""

import json
import subprocess
from pathlib import Path

from support import EDDYLINE, Case, environment

VIEW = "view", "@abc:16", "--count", "9", "--color-by", "q", "--isosurface", "entropy", "--report", "-"


class Choice(Case):
    def stand_in(self, *words, **env):
        command = [Path(EDDYLINE).with_name("eddyline-stand-in"), *words]
        return subprocess.run(command, env=environment(**env), capture_output=True, text=True)

    def results(self, done):
        report = json.loads(done.stdout)
        return report["backend"], [report[key] for key in ("points", "stop_reasons", "range", "isosurface")]

    def test_without_a_device_cuda_is_refused_with_the_reason(self):
        env = {"CUDA_VISIBLE_DEVICES": ""}
        found = json.loads(self.eddyline("doctor", "--json", env=env).stdout)
        self.assertEqual((found["cuda"]["available"], found["gl"]["available"], found["backend"]), (False, True, "cpu"))
        self.assert_refused([*VIEW, "--backend", "cuda"], found["cuda"]["detail"], env=env)
        self.assertEqual(self.eddyline(*VIEW, env=env).stderr, "")
        self.assertRegex(self.eddyline("doctor").stdout, r"OpenGL .*\nCUDA .*\nCPU .*AVX2")

    def test_auto_takes_a_device_and_gives_the_same(self):
        _, wanted = self.results(self.eddyline(*VIEW, "--backend", "cpu"))
        self.assertEqual(self.results(self.stand_in(*VIEW)), ("cuda", wanted))
        self.assertEqual(self.results(self.stand_in(*VIEW, "--backend", "cpu")), ("cpu", wanted))
        self.assertIn("a stand-in on the host", self.stand_in("doctor").stdout)

    def test_after_a_failure_auto_goes_on_with_a_notice_and_cuda_stops(self):
        _, wanted = self.results(self.eddyline(*VIEW, "--backend", "cpu"))
        done = self.stand_in(*VIEW, EDDYLINE_STAND_IN_FAILS=12)
        self.assertEqual(self.results(done), ("cpu", wanted))
        self.assertRegex(done.stderr, r"\Aeddyline: note: CUDA could not .*on the CPU from now on\n\Z")
        done = self.stand_in(*VIEW, "--backend", "cuda", EDDYLINE_STAND_IN_FAILS=12)
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("CUDA could not", done.stderr)
