"""eddyline batch, alone and as several ranks."""

import json
import os
import signal
import subprocess
import time

import numpy as np
import ranks
from PIL import Image
from support import EDDYLINE, Case, environment


class Batch(Case):
    def setUp(self):
        super().setUp()
        self.write_scene("@double_gyre:24")

    def write_scene(self, field, **params):
        scene = {"eddyline": 1, "field": {"files": [field]}, "size": [200, 140]}
        (self.folder / "s.json").write_text(json.dumps(scene | {"params": {"count": 12, "samples": 1} | params}))

    def on_ranks(self, count, *words, status=0, kind="openmpi"):
        command = ranks.command(count, *words, kind=kind) or self.skipTest(kind + " is not installed")
        done = subprocess.run(command, cwd=self.folder, env=environment(), capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def files(self, folder):
        return {path.name: path.read_bytes() for path in sorted((self.folder / folder).iterdir())}

    def params_of(self, name):
        return json.loads(Image.open(self.folder / name).text["eddyline"])["params"]

    def test_steps_share_their_colours_and_equal_single_runs(self):
        times = json.loads(self.eddyline("info", "@double_gyre:24", "--json").stdout)["times"]
        report = self.report("batch", "s.json", "--each", "step", "-o", "a/b/%04d.json")
        self.assertEqual(
            [(one["index"], one["value"], one["rank"]) for one in report["items"]],
            [(i, time, 0) for i, time in enumerate(times)],
        )
        stored = [json.loads(text)["params"] for text in self.files("a/b").values()]
        self.assertEqual([one["time"] for one in stored], times)
        self.assertEqual({tuple(one["range"]) for one in stored}, {tuple(self.report("open", "s.json")["range"])})

    def test_frames_are_those_of_the_film(self):
        for folder in "film", "batch":
            (self.folder / folder).mkdir()
        self.eddyline("open", "s.json", "--frames", 3, "-o", "film/%d.png")
        self.eddyline("batch", "s.json", "--each", "frame", "--frames", 3, "-o", "batch/%d.png")
        self.assertEqual(len(self.files("film")), 3)
        self.assertEqual(self.files("batch"), self.files("film"))

    def test_values_may_be_lists_and_reports_come_without_outputs(self):
        items = self.report("batch", "s.json", "--each", "range=0,1;0,2")["items"]
        self.assertEqual([one["report"]["range"] for one in items], [[0, 1], [0, 2]])
        items = self.report("batch", "s.json", "--each", "max-steps=3,4")["items"]
        self.assertEqual([one["report"]["params"]["max_steps"] for one in items], [3, 4])

    def test_a_bad_file_is_told_and_the_rest_finish(self):
        for number in 1, 3:
            np.save(self.folder / f"{number}.npy", np.full((5, 6, 2), number, "f4"))
        (self.folder / "2.npy").write_bytes((self.folder / "1.npy").read_bytes()[:150])
        self.write_scene("1.npy")
        words = "batch", "s.json", "1.npy", "2.npy", "3.npy", "--each", "file", "--report", "-"
        for done in (
            self.eddyline(*words, "-o", "a/%d.csv", status=1),
            self.on_ranks(2, *words, "-o", "b/%d.csv", status=1),
        ):
            self.assertEqual([one["status"] for one in json.loads(done.stdout)["items"]], ["done", "failed", "done"])
            self.assertRegex(done.stderr, "item 2 of 3.*2.npy.*truncated")
        self.assertEqual(list(self.files("b")), ["0.csv", "2.csv"])
        speeds = np.genfromtxt(self.folder / "b/2.csv", delimiter=",", names=True)["speed"]
        np.testing.assert_allclose(speeds, 3 * 2**0.5, rtol=1e-5)

    def test_a_rerun_skips_what_is_finished_but_not_a_picture_of_another_scene(self):
        def statuses(values, *more):
            report = self.report("batch", "s.json", "--each", "count=" + values, "-o", "o/%d.png", *more)
            return [one["status"] for one in report["items"]]

        self.assertEqual(statuses("3,4"), ["done", "done"])
        self.assertEqual(statuses("3,5,6"), ["skipped", "done", "done"])
        self.assertEqual(self.params_of("o/1.png")["count"], 5)
        self.assertEqual(statuses("3", "--redo"), ["done"])

    def test_a_rerun_knows_other_files_by_their_stamp(self):
        words = "batch", "s.json", "-o", "%d.csv", "--each"
        self.eddyline(*words, "count=3,4")
        if "user.eddyline" not in os.listxattr(self.folder / "0.csv"):
            self.skipTest("this file system has no extended attributes")
        self.assertEqual([one["status"] for one in self.report(*words, "count=3,5")["items"]], ["skipped", "done"])

    def test_pages_are_the_same_whatever_was_drawn_before_and_whenever(self):
        for folder, values in ("a", "1,2"), ("b", "2"):
            self.eddyline(
                "batch", "s.json", "--each", "seed=" + values, "-o", folder + "/%d.svg", "-o", folder + "/%d.pdf"
            )
        self.assertEqual([self.files("a")[name] for name in ("1.pdf", "1.svg")], list(self.files("b").values()))
        self.assertNotIn(b"CreationDate", self.files("b")["0.pdf"])

    def test_any_number_of_ranks_gives_the_same_bytes(self):
        words = "batch", "s.json", "--each", "seed=" + ",".join(map(str, range(12))), "--report", "-"
        self.eddyline(*words, "-o", "one/%d.png")
        for count, kind in (2, "openmpi"), (4, "openmpi"), (2, "mpich"):
            with self.subTest(count=count, kind=kind):
                report = json.loads(self.on_ranks(count, *words, "-o", f"{kind}{count}/%d.png", kind=kind).stdout)
                self.assertEqual(self.files(f"{kind}{count}"), self.files("one"))
                self.assertEqual(([one["value"] for one in report["items"]], report["ranks"]), ([*range(12)], count))
                self.assertGreater(len({one["rank"] for one in report["items"]}), 1)

    def test_a_killed_batch_resumes(self):
        words = "batch", "s.json", "--each", "frame", "--frames", "30"
        self.eddyline(*words, "-o", "whole/%02d.png")
        command = [EDDYLINE, *words, "-o", "cut/%02d.png"]
        with subprocess.Popen(command, cwd=self.folder, env=environment(), stderr=subprocess.DEVNULL) as program:
            while not (self.folder / "cut/02.png").exists() and program.poll() is None:
                time.sleep(0.002)
            os.kill(program.pid, signal.SIGKILL)
        before = len(list(self.folder.glob("cut/*.png")))
        report = self.report(*words, "-o", "cut/%02d.png")
        self.assertEqual((report["skipped"], report["done"]), (before, 30 - before))
        self.assertLess(before, 30)
        self.assertEqual(
            {name: data for name, data in self.files("cut").items() if name[0] != "."}, self.files("whole")
        )

    def test_ranks_share_the_slabs_of_a_conversion(self):
        values = np.random.default_rng(1).normal(size=(60, 12, 14, 3)).astype("f4")
        values[40, 3, 3] = np.nan
        np.save(self.folder / "f.npy", values)
        for count in 1, 2, 4:
            (self.folder / str(count)).mkdir()
            words = "convert", "f.npy", "--derive", "entropy", "-o", f"{count}/e.npy", "-o", f"{count}/e.vti"
            self.on_ranks(count, *words) if count > 1 else self.eddyline(*words)
            self.assertEqual(self.files(str(count)), self.files("1"))
        done = self.on_ranks(2, "convert", "missing.npy", "-o", "a.npy", status=1)
        self.assertEqual(done.stderr.count("no such file"), 1)

    def test_wrong_usage(self):
        for words, phrase in (
            (("-o", "%d.png"), "needs --each"),
            (("--each", "steps", "-o", "%d.png"), "must be step, frame"),
            (("--each", "step", "-o", "a.png"), "needs a number"),
            (("--each", "cuont=1", "-o", "%d.png"), '"count"'),
            (("--each", "file", "-o", "%d.png"), "needs the files"),
            (("--each", "step", "-o", "%d.gif"), "cannot tell"),
        ):
            self.assert_refused(["batch", "s.json", *words], phrase, status=2)
        words = ["batch", "s.json", "--each", "step", "-o", "%d.png"]
        self.assert_refused(words, "libnone.so", "EDDYLINE_MPI", env={"PMI_SIZE": 2, "EDDYLINE_MPI": "libnone.so"})
