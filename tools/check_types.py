"""Checks the type annotations in scripts/ and tools/: Lua's with lua-language-server, and Python's with mypy.

The files in tools/untyped.txt are older than the check. Their annotations are used, but they are not checked.
.luarc.json has the server's settings. It turns `invisible` off, since our @package means private to Eddyline, and not
to one file.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlparse

EXEMPT_LIST = "tools/untyped.txt"
SELF_CHECK = "tests/types/self_check.lua"
# The server goes through the files by name, and reports success if it breaks down on the way. So this one comes last.
SELF_CHECK_COPY = "~self_check.lua"
TIME_LIMIT = 900  # seconds


class CheckError(Exception):
    """The check itself could not be made."""


@dataclass(frozen=True, order=True)
class Finding:
    file: str
    line: int
    column: int
    code: str
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.message} [{self.code}]"


def source_files(root: Path) -> set[str]:
    paths = [*root.glob("scripts/**/*.lua"), *root.glob("tools/**/*.lua"), *root.glob("tools/**/*.py")]
    return {path.relative_to(root).as_posix() for path in paths}


def exempt_files(root: Path, sources: set[str]) -> set[str]:
    exempt = set((root / EXEMPT_LIST).read_text().splitlines())
    if stale := sorted(exempt - sources):
        raise CheckError(f"{EXEMPT_LIST} lists what is no source file; correct or remove: {', '.join(stale)}")
    return exempt


def run(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=TIME_LIMIT
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise CheckError(f"{command[0]} could not be run: {error}") from error


def copy_file(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def unannotated_functions(path: Path, file: str) -> list[Finding]:
    """The server finds a signature that is annotated in part, but takes one without any annotation as it is."""
    findings, annotated = [], False
    for number, line in enumerate(path.read_text(errors="replace").split("\n"), 1):
        header = re.match(r"(?:local )?function ([\w.:]+)\((?!_?\))", line)
        if header and not annotated:
            findings.append(Finding(file, number, 1, "unannotated", f"The parameters of {header[1]} need ---@param."))
        annotated = line.startswith(("---@param", "---@type")) or (annotated and line.startswith("--"))
    return findings


def read_findings(report: Path, workspace: Path) -> list[Finding]:
    findings = []
    for uri, diagnostics in (json.loads(report.read_text()) or {}).items():
        file = Path(unquote(urlparse(uri).path)).relative_to(workspace).as_posix()
        for diagnostic in diagnostics:
            start, message = diagnostic["range"]["start"], diagnostic["message"].split("\n")[0]
            code = diagnostic.get("code", "syntax")
            findings.append(Finding(file, start["line"] + 1, start["character"] + 1, code, message))
    return findings


def run_server(server: str, root: Path, folder: Path) -> list[Finding]:
    """Checks folder/workspace. The files in folder/library only supply types, which saves most of the time."""
    settings = json.loads((root / ".luarc.json").read_text())
    del settings["runtime.path"]  # so that modules are found as a user's editor finds them
    settings["workspace.library"] = [str(folder / "library")]
    settings["diagnostics.neededFileStatus"] = {"incomplete-signature-doc": "Any"}
    (folder / "settings.json").write_text(json.dumps(settings))
    report = folder / "report.json"
    paths = {"check": "workspace", "configpath": "settings.json", "logpath": "log", "metapath": "meta"}
    flags = [f"--{flag}={folder / name}" for flag, name in paths.items()]
    done = run([server, *flags, f"--check_out_path={report}", "--checklevel=Warning", "--check_format=json"], folder)
    logged = [line for log in folder.glob("log/*.log") for line in log.read_text(errors="replace").splitlines()]
    errors = [line for line in logged if re.match(r"\[[^]]*\]\[(error|fatal)\]", line)]
    if done.returncode not in (0, 1) or errors or not report.exists():
        details = "\n".join([done.stdout[-2000:], *errors[:5]])
        raise CheckError(f"lua-language-server broke down, with status {done.returncode}:\n{details}")
    try:
        return read_findings(report, folder / "workspace")
    except (ValueError, KeyError) as error:
        raise CheckError(f"the report of lua-language-server cannot be read: {error!r}") from error


def verify_self_check(root: Path, findings: list[Finding]) -> None:
    lines = enumerate((root / SELF_CHECK).read_text().splitlines(), 1)
    expected = {(number, code) for number, line in lines for code in re.findall(r"-- finds ([a-z-]+)$", line)}
    found = {(finding.line, finding.code): finding.message for finding in findings if finding.file == SELF_CHECK_COPY}
    problems = [f"{SELF_CHECK}:{line}: {code} was not reported" for line, code in sorted(expected - set(found))]
    for line, code in sorted(set(found) - expected):
        problems.append(f"{SELF_CHECK}:{line}: {code} was not expected: {found[line, code]}")
    if problems:
        raise CheckError("\n".join(["lua-language-server has failed the self-check:", *problems]))


def check_lua(server: str, root: Path, sources: set[str], checked: set[str]) -> list[str]:
    with tempfile.TemporaryDirectory(prefix="eddyline-types-") as name:
        folder = Path(name).resolve()
        for file in sources:
            if file.endswith(".lua"):
                copy_file(root / file, folder / ("workspace" if file in checked else "library") / file)
        copy_file(root / SELF_CHECK, folder / "workspace" / SELF_CHECK_COPY)
        findings = run_server(server, root, folder)
        for path in folder.glob("workspace/**/*.lua"):
            findings += unannotated_functions(path, path.relative_to(folder / "workspace").as_posix())
    verify_self_check(root, findings)
    return [str(finding) for finding in sorted(findings) if finding.file != SELF_CHECK_COPY]


def check_python(mypy: str, root: Path, checked: set[str]) -> list[str]:
    files = sorted(file for file in checked if file.endswith(".py"))
    if not files:
        return []
    done = run([mypy, "--strict", "--follow-imports=silent", "--cache-dir=build/mypy-cache", *files], root)
    return [] if done.returncode == 0 else [done.stdout.strip() or f"mypy ended with status {done.returncode}"]


def program(name: str) -> str:
    return str(Path(name).absolute()) if "/" in name else name


def main() -> str | None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--luals", type=program, default="lua-language-server", help="the program to run for Lua")
    parser.add_argument("--mypy", type=program, default="mypy", help="the program to run for Python")
    options = parser.parse_args()
    root = Path(__file__).resolve().parent.parent
    try:
        sources = source_files(root)
        checked = sources - exempt_files(root, sources)
        problems = check_lua(options.luals, root, sources, checked) + check_python(options.mypy, root, checked)
    except CheckError as error:
        return f"check_types: {error}"
    return "\n".join(problems) or None


if __name__ == "__main__":
    sys.exit(main())
