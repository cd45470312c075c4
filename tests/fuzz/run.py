"""make fuzz: run.py PROGRAM SECONDS [PARSER]... fuzzes each parser for that long, from seeds that it generates.

What libFuzzer finds is kept beside the program, and so is its corpus, which the next run goes on from.
"""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from seeds import PARSERS  # noqa: E402


def write_seeds(program, parser):
    corpus = program.parent / "corpus" / parser.__name__
    corpus.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for number, content in enumerate(parser(Path(folder))):
            (corpus / f"seed-{number}").write_bytes(content)
    return corpus


def fuzz(program, seconds, corpus):
    limits = f"-max_total_time={seconds}", "-timeout=20", "-max_len=8192", "-rss_limit_mb=3000", "-malloc_limit_mb=2000"
    command = [program, corpus, *limits, f"-artifact_prefix={program.parent}/{corpus.name}-"]
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        errors="replace",
        env={**os.environ, "UBSAN_OPTIONS": "print_stacktrace=1"},
    )
    runs = re.search(r"^Done (\d+) runs", done.stderr, re.MULTILINE)
    if done.returncode == 0 and runs:
        return True, f"ok   {corpus.name}: {runs[1]} inputs"
    report = [line for line in done.stderr.splitlines() if not re.match(r"#\d+\s|INFO", line)]
    trace = [line for line in report if re.search(r"ERROR|runtime error|^ +#\d+ .*engine/", line)] or report
    return False, "\n".join([f"FAIL {corpus.name}", *trace[:8], *(line for line in report if "written to" in line)])


def main(program, seconds, *picks):
    corpora = [write_seeds(Path(program), parser) for parser in PARSERS if not picks or parser.__name__ in picks]
    failed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for passed, text in pool.map(lambda corpus: fuzz(Path(program), seconds, corpus), corpora):
            print(text, flush=True)
            failed += not passed
    print(f"{len(corpora) - failed} passed, {failed} failed")
    return 1 if failed or not corpora else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
