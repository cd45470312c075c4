"""What the benchmarks share: running a command, and printing a row."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from support import environment

missed = []


def row(name, ours, peer, ratio, target=None, at_most=False):
    met = target is None or (ratio <= target if at_most else ratio >= target)
    goal = "" if target is None else f"{'at most' if at_most else 'at least'} {target:g}"
    print(f"| {name} | {ours} | {peer} | {ratio:.3g} | {goal}{'' if met else ', **missed**'} |", flush=True)
    if not met:
        missed.append(name)


def run(command, **env):
    """The command's output and its seconds."""
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], env=environment(**env), capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode())
    return done.stdout, time.perf_counter() - start


def result(command, **env):
    return json.loads(run(command, **env)[0])


def peak_of(command):
    """The command's output, its peak resident bytes and its seconds."""
    # A child's peak counts its parent's memory up to the exec, so a small process stands between.
    output, seconds = run([sys.executable, "-S", Path(__file__).parent / "peak.py", *command])
    text, _, peak = output.decode().rstrip().rpartition("\n")
    return text, int(peak), seconds


def abc(axis):
    z, y, x = np.meshgrid(axis, axis, axis, indexing="ij", sparse=True)
    a, b = 3**0.5, 2**0.5
    parts = a * np.sin(z) + np.cos(y), b * np.sin(x) + a * np.cos(z), np.sin(y) + b * np.cos(x)
    return np.stack(np.broadcast_arrays(*(part.astype("f4") for part in parts)), -1)
