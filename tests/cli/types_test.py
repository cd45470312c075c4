"""tools/check_types.py must fail when it cannot check. Stand-ins play the checkers here; each run with the real
server proves itself on tests/types/self_check.lua."""

import shutil
import subprocess
import sys

from support import ROOT, Case

# Reports the marked lines of every file that it is asked to check, as the real server would.
SERVER = """
import json, pathlib, re, sys
flags = dict(word[2:].split("=", 1) for word in sys.argv[1:])
report = {}
for path in pathlib.Path(flags["check"]).rglob("*.lua"):
    for row, line in enumerate(path.read_text().splitlines()):
        for code in re.findall("-- finds (?!unannotated)(.+)", line):
            place = {"start": {"line": row, "character": 0}}
            report.setdefault(path.as_uri(), []).append({"range": place, "code": code, "message": "Wrong."})
%s
pathlib.Path(flags["check_out_path"]).write_text(json.dumps(report))
sys.exit(1 if report else 0)
"""
FAULTY = "print(x.y) -- finds undefined-field\n"


class Types(Case):
    def setUp(self):
        super().setUp()
        for name in "tools/check_types.py", "tools/types.mk", "tests/types/self_check.lua", ".luarc.json":
            self.write(name, (ROOT / name).read_text())
        self.write("tools/untyped.txt", "scripts/old.lua\n")
        self.write("scripts/old.lua", FAULTY)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def check(self, fault="", mypy="true"):
        server = self.write("server", f"#!{sys.executable}\n{SERVER % fault}")
        server.chmod(0o755)
        command = [sys.executable, self.folder / "tools/check_types.py", "--luals", server, "--mypy", mypy]
        return subprocess.run(command, capture_output=True, text=True, timeout=60)

    def assert_fails(self, done, text):
        self.assertNotEqual(done.returncode, 0)
        self.assertIn(text, done.stderr)

    def test_only_files_that_are_not_listed_are_checked(self):
        done = self.check()
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.write("scripts/deep/new.lua", FAULTY)
        self.assert_fails(self.check(), "scripts/deep/new.lua:1:1: Wrong. [undefined-field]")

    def test_a_function_without_annotations_is_a_finding(self):
        self.write("tools/new.lua", "---@param a number\nfunction m.f(a) end\n---Text.\nfunction m.g(a) end\n")
        self.assertEqual(
            self.check().stderr, "tools/new.lua:4:1: The parameters of m.g need ---@param. [unannotated]\n"
        )

    def test_an_exempt_file_must_exist(self):
        (self.folder / "scripts/old.lua").unlink()
        self.assert_fails(self.check(), "correct or remove: scripts/old.lua")

    def test_a_server_that_crashes_is_a_failure(self):
        self.assert_fails(self.check("import os; os.kill(os.getpid(), 9)"), "broke down, with status -9")
        self.assert_fails(self.check("sys.exit(0)"), "broke down, with status 0")

    def test_a_server_that_logs_an_error_is_a_failure(self):
        log = "log = pathlib.Path(flags['logpath']); log.mkdir(); (log / 'a.log').write_text('[1:2][error][#0]: ouch')"
        self.assert_fails(self.check(log), "ouch")

    def test_a_server_that_finds_nothing_is_a_failure(self):
        self.assert_fails(self.check("report = {}"), "param-type-mismatch was not reported")

    def test_mypy_must_run_and_pass(self):
        self.assert_fails(self.check(mypy="false"), "mypy ended with status 1")
        self.assert_fails(self.check(mypy="./absent"), "could not be run")

    def test_a_missing_server_is_not_skipped(self):
        command = [shutil.which("make"), "-f", "tools/types.mk", "lint-types"]
        (self.folder / "bin").mkdir()
        env = {"PATH": str(self.folder / "bin")}
        done = subprocess.run(command, cwd=self.folder, env=env, capture_output=True, text=True)
        self.assert_fails(done, "Put it on the PATH, or install micromamba")
