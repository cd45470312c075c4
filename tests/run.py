"""make test: runs every test file, three at a time, and ends with "N passed, N failed".

Arguments pick the files whose path has one of them; stress/ runs only if it is picked.
Each file prints a TAP line for each test.
"""

import importlib.util
import re
import subprocess
import sys
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support import EDDYLINE, ROOT, ROUNDS, environment

TESTS = ROOT / "tests"


def run_python_file(path):
    spec = importlib.util.spec_from_file_location("tests_in_file", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    cases = [case for suite in unittest.defaultTestLoader.loadTestsFromModule(module) for case in suite]
    print(f"1..{len(cases)}", flush=True)
    for case in cases:
        result = unittest.TestResult()
        unittest.TestSuite([case]).run(result)
        name = case.id().rpartition(".")[2]
        for part, trace in result.errors + result.failures:
            print(f"# {part}\n{trace}")
        skip = f" # SKIP {result.skipped[0][1]}" if result.skipped else ""
        print(f"ok - {name}{skip}" if result.wasSuccessful() else f"not ok - {name}", flush=True)


def command_for(path):
    if path.stem == "host_test":
        return [ROOT / "build/sanitize/tests/cuda/host_test"]
    if path.stem == "gpu_test":
        return [Path(EDDYLINE).parent / "tests/cuda/gpu_test"]
    if path.suffix == ".c":
        return [Path(EDDYLINE).parent / path.relative_to(ROOT).with_suffix("")]
    if path.suffix == ".lua":
        return [EDDYLINE, "run", TESTS / "lua/harness.lua", path]
    return [sys.executable, "-X", "utf8", __file__, "--file", path]  # VTK resets the locale


def run_file(path):
    """The file's numbers of passed, failed and skipped tests, and what to print about it."""
    env = environment(CMOCKA_MESSAGE_OUTPUT="TAP")
    limit = None if path.parent.name == "stress" or ROUNDS > 1 else 280
    start = time.monotonic()
    try:
        done = subprocess.run(
            command_for(path), env=env, capture_output=True, text=True, errors="replace", timeout=limit
        )
    except subprocess.TimeoutExpired:
        return 0, 1, 0, f"FAIL {path.relative_to(TESTS)}: out of time"
    lines = re.sub(r"(?m)^not (ok \d+ # SKIP)", r"\1", done.stdout).splitlines()  # cmocka's way to skip
    skips = [line for line in lines if line.startswith("ok ") and "# SKIP" in line]
    passed = sum(line.startswith("ok ") for line in lines) - len(skips)
    failed = sum(line.startswith("not ok ") for line in lines)
    planned = re.search(r"^1\.\.(\d+)", done.stdout, re.MULTILINE)
    if not failed and (done.returncode or not passed + len(skips) or int(planned[1]) != passed + len(skips)):
        failed = 1  # it crashed, leaked, or ran nothing
    details = [line for line in lines if not line.startswith("ok ")] + [done.stderr] if failed else []
    heading = f"{'FAIL' if failed else 'ok  '} {path.relative_to(TESTS)} ({passed} in {time.monotonic() - start:.0f} s)"
    return passed, failed, len(skips), "\n".join([heading, *skips, *details])


def main(picks):
    linked_twice = [TESTS / "cuda/host_test", TESTS / "cuda/gpu_test"]  # both from cuda/parity.c
    files = sorted(
        path
        for path in [*TESTS.glob("*/*_test.*"), *linked_twice]
        if (any(pick in str(path) for pick in picks) if picks else path.parent.name != "stress")
    )
    totals = [0, 0, 0]
    files.sort(key=lambda path: path.parent.name != "ui")  # they are long, and mostly wait
    with ThreadPoolExecutor(3) as pool:
        for *counts, text in pool.map(run_file, files):
            print(text, flush=True)
            totals = [total + count for total, count in zip(totals, counts, strict=True)]
    if totals[2]:
        print(f"{totals[2]} skipped")
    print(f"{totals[0]} passed, {totals[1]} failed")
    return 1 if totals[1] or not files else 0


if __name__ == "__main__":
    sys.exit(run_python_file(sys.argv[2]) if sys.argv[1:2] == ["--file"] else main(sys.argv[1:]))
