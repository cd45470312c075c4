"""Ranks that do not all run one command once, and conversions that meet on one name."""

import os
import shlex
import shutil
import signal
import subprocess
import time

import numpy as np
import ranks
from support import EDDYLINE, Case, environment

RANK = "${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-$PMI_ID}}"
LAUNCHERS = {**ranks.LAUNCHERS, "pmi-port": [*ranks.LAUNCHERS["mpich"], "-pmi-port"]}
CONVERT = shlex.quote(EDDYLINE) + " convert"


class Volumes(Case):
    def setUp(self):
        super().setUp()
        self.values = np.random.default_rng(1).normal(size=(2, 20, 6, 7, 3)).astype("f4")
        for number, values in enumerate(self.values):
            np.save(self.folder / f"in{number}.npy", values)

    def assert_holds(self, name, number):
        np.testing.assert_array_equal(np.load(self.folder / name), self.values[number])
        self.assertEqual(list(self.folder.rglob(".*.part*")), [])


class Launchers(Volumes):
    def launch(self, kind, count, script, status=0, env=None):
        if not shutil.which(LAUNCHERS[kind][0]):
            self.skipTest(kind + " is not installed")
        for old in self.folder.rglob("out*"):
            old.unlink()
        command = [*LAUNCHERS[kind], "-n", str(count), "sh", "-ec", script]
        env = environment(TMPDIR=self.folder, **(env or {}))
        done = subprocess.run(command, cwd=self.folder, env=env, capture_output=True, text=True, timeout=60)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def test_ranks_share_work_only_with_those_of_the_same_command(self):
        self.eddyline("view", "@double_gyre:12", "--count", 3, "-o", "s.json")
        batch = f"{shlex.quote(EDDYLINE)} batch s.json --each seed=1,2,3 --threads {RANK} --report out.json"
        script = f"if [ {RANK} -lt 2 ]; then {CONVERT} in{RANK}.npy -o out{RANK}.npy; else {batch}; fi"
        for kind in LAUNCHERS:
            with self.subTest(kind):
                self.launch(kind, 4, script)
                self.assert_holds("out0.npy", 0)
                self.assert_holds("out1.npy", 1)
                self.assertIn('"ranks": 2', (self.folder / "out.json").read_text())

    def test_the_same_words_in_another_folder_are_another_command(self):
        for number in 0, 1:
            (self.folder / str(number)).mkdir()
            np.save(self.folder / f"{number}/in.npy", self.values[number])
        self.launch("mpich", 2, f"cd {RANK}; exec {CONVERT} in.npy -o out.npy")
        self.assert_holds("0/out.npy", 0)
        self.assert_holds("1/out.npy", 1)

    def test_a_failure_of_a_later_rank_is_told_and_spares_the_others(self):
        (self.folder / "in1.npy").unlink()
        done = self.launch("openmpi", 2, f"{CONVERT} in{RANK}.npy -o out{RANK}.npy", status=1)
        self.assertIn("in1.npy: no such file", done.stderr)
        self.assert_holds("out0.npy", 0)

    def test_a_script_may_call_again_on_all_ranks_or_on_one(self):
        script = f"{CONVERT} in0.npy -o out0.npy; ({CONVERT} in1.npy --memory 64M -o out1.npy; true);"
        script += f"[ {RANK} = 0 ] || {CONVERT} in1.npy -o out2.npy"
        for kind in LAUNCHERS:
            with self.subTest(kind):
                lines = self.launch(kind, 2, script).stderr.splitlines()
                self.assertEqual(["cannot do so twice" in line for line in lines], [True] * 3, lines)
                for name, number in ("out0.npy", 0), ("out1.npy", 1), ("out2.npy", 1):
                    self.assert_holds(name, number)

    def test_a_closed_connection_to_the_launcher_is_not_used(self):
        done = self.eddyline("convert", "in0.npy", "-o", "out.npy", env={"PMI_SIZE": 2, "PMI_FD": 99})
        self.assertIn("is closed", done.stderr)
        self.assert_holds("out.npy", 0)

    def test_slurm_tasks_without_pmi_run_alone(self):
        done = self.eddyline("convert", "in0.npy", "-o", "out.npy", env={"SLURM_STEP_NUM_TASKS": 4})
        self.assertIn("--mpi=pmix", done.stderr)
        self.assert_holds("out.npy", 0)

    def test_none_leaves_mpi_alone(self):
        script = f"[ {RANK} = 0 ] || {CONVERT} in1.npy -o out.npy"
        for kind in LAUNCHERS:
            with self.subTest(kind):
                self.assertEqual(self.launch(kind, 2, script, env={"EDDYLINE_MPI": "none"}).stderr, "")
                self.assert_holds("out.npy", 1)


class Writers(Volumes):
    SLOW = "convert", "@abc:64", "--derive", "entropy", "--memory", "64M", "--threads", "1", "-o", "out.npy"
    OTHER = "convert", "in1.npy", "--memory", "64M", "-o", "out.npy"

    def start(self, **env):
        options = {"cwd": self.folder, "env": environment(**env), "stderr": subprocess.DEVNULL}
        program = self.enterContext(subprocess.Popen([EDDYLINE, *self.SLOW], **options))
        self.addCleanup(program.kill)
        return program

    def wait_until(self, program, condition):
        while not condition():
            self.assertIsNone(program.poll())
            time.sleep(0.001)

    def stopped_writer(self, **env):
        """A conversion that holds its lock, and is stopped."""
        program, partial = self.start(**env), self.folder / ".out.npy.part"
        self.wait_until(program, lambda: partial.exists() and self.locks_on(partial))
        program.send_signal(signal.SIGSTOP)
        return program

    @staticmethod
    def locks_on(path):
        """Those that are held, and those that are waited for."""
        with open("/proc/locks") as locks:
            return locks.read().count(f":{path.stat().st_ino} ")

    def test_the_second_writer_is_refused_and_the_first_is_unharmed(self):
        self.eddyline(*self.SLOW[:-1], "alone.npy")
        first = self.stopped_writer()
        (self.folder / "link").symlink_to(".")
        self.assert_refused(self.OTHER, "out.npy", "another conversion")
        self.assert_refused([*self.OTHER[:-1], "link/out.npy"], "another conversion")
        if command := ranks.command(2, *self.OTHER):
            done = subprocess.run(command, cwd=self.folder, env=environment(), capture_output=True, timeout=60)
            self.assertEqual((done.returncode, done.stderr.count(b"another conversion")), (1, 1))
        first.send_signal(signal.SIGCONT)
        self.assertEqual(first.wait(), 0)
        self.assertEqual((self.folder / "out.npy").read_bytes(), (self.folder / "alone.npy").read_bytes())

    def test_the_file_of_a_killed_writer_is_taken_over(self):
        first = self.stopped_writer()
        first.kill()
        first.wait()
        (self.folder / ".out.npy.part").write_bytes(b"x" * 100000)
        self.eddyline(*self.OTHER)
        self.assert_holds("out.npy", 1)

    def test_a_task_that_could_not_join_waits_for_the_one_with_its_command(self):
        partial = self.folder / ".out.npy.part"
        first = self.stopped_writer(SLURM_STEP_NUM_TASKS=2)
        written = self.enterContext(partial.open())
        second = self.start(SLURM_STEP_NUM_TASKS=2)
        self.wait_until(second, lambda: self.locks_on(partial) == 2)
        self.assertIn(
            "another conversion", self.eddyline(*self.OTHER, status=1, env={"SLURM_STEP_NUM_TASKS": 2}).stderr
        )
        first.send_signal(signal.SIGCONT)
        self.assertEqual((first.wait(), second.wait()), (0, 0))
        self.assertTrue(os.path.samestat(os.fstat(written.fileno()), (self.folder / "out.npy").stat()))

    def test_without_locks_each_writer_has_a_file_of_its_own(self):
        partial = self.folder / ".out.npy.part"
        partial.write_text("another writer's")
        refusing = ["strace", "-f", "-o", "/dev/null", "-P", partial, "-e", "inject=fcntl:error=ENOLCK"]
        subprocess.run([*refusing, EDDYLINE, *self.OTHER], cwd=self.folder, env=environment(), check=True)
        self.assertEqual(partial.read_text(), "another writer's")
        partial.unlink()
        self.assert_holds("out.npy", 1)
