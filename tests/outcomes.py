"""Running a workflow on a field for which nothing is promised but a sound result or a clear reason."""

import json
import re
import subprocess

import numpy as np
from PIL import Image
from support import EDDYLINE, environment

WORKFLOWS = "view", "lines", "tour", "river", "graph", "paint"


def has_null(value):
    """Our JSON has null for NaN, and for the parent of a river's first branch."""
    if isinstance(value, dict):
        return any(has_null(item) for key, item in value.items() if key != "parent")
    return value is None or (isinstance(value, list) and any(map(has_null, value)))


def outcome(case, workflow, *words):
    """The report, or else the reason. Anything else fails the test."""
    command = [EDDYLINE, workflow, *map(str, words), "-o", "a.png", "--report", "-"]
    done = subprocess.run(command, cwd=case.folder, env=environment(), capture_output=True, text=True, timeout=200)
    case.assertIn(done.returncode, (0, 1), done.stderr)
    case.assertNotRegex(done.stderr, r"\.lua:\d+:|\bnan\b|\bnil\b")
    if done.returncode:
        return re.sub("^eddyline: ", "", done.stderr.splitlines()[-1])
    report = json.loads(done.stdout)
    case.assertEqual([key for key, value in report.items() if has_null(value)], [])
    case.assertGreater(np.ptp(np.array(Image.open(case.folder / "a.png").convert("L"))), 60)
    return report
