"""Checks the C files of engine/ and bindings/ by the objects of a build: check_objects.py BUILD [ROOT].

No files depend on each other in a circle, whether by includes, by symbols or by both; a .c and its .h count as one.
An object uses the symbols only of its own room and of those before it, and bindings/ comes after every room.
"""

import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from check_layers import ORDER, room_of
from circles import circles

# For each file, the files that it uses, and one reason for each.
Uses = dict[Path, dict[Path, str]]


def find_sources(root: Path) -> list[Path]:
    return sorted(path.relative_to(root) for top in ("engine", "bindings") for path in (root / top).rglob("*.[ch]"))


def uses_by_includes(root: Path, sources: list[Path]) -> Uses:
    uses: Uses = defaultdict(dict)
    for source in sources:
        for name in re.findall(r'^\s*#\s*include\s*"(.+?)"', (root / source).read_text(), re.MULTILINE):
            beside = root / source.parent / name
            header = beside if beside.exists() else root / "engine" / name
            uses[source][header.resolve().relative_to(root)] = "includes"
    return uses


def uses_by_symbols(build: Path, sources: list[Path]) -> Uses:
    source_of = {str(build / source.with_suffix(".o")): source for source in sources if source.suffix == ".c"}
    command = ["nm", "--extern-only", "--portability", "--print-file-name", *source_of]
    listing = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if listing.returncode != 0:
        sys.exit(f"{build} must have an object for each C file")
    defined_in = {}
    wanted = []
    for line in listing.stdout.splitlines():
        object_file, _, entry = line.rpartition(": ")
        symbol, kind = entry.split()[:2]
        if kind in ("U", "w", "v"):
            wanted.append((source_of[object_file], symbol))
        else:
            defined_in[symbol] = source_of[object_file]
    uses: Uses = defaultdict(dict)
    for source, symbol in wanted:
        if symbol in defined_in:
            uses[source].setdefault(defined_in[symbol], f"uses {symbol} of")
    return uses


def rank_of(source: Path) -> int:
    room = room_of(source.as_posix().removeprefix("engine/"))
    return ORDER.index(room) if room in ORDER else len(ORDER)


def out_of_order(uses: Uses) -> list[str]:
    return [
        f"{source} {reason} {other}, which is in a later room"
        for source, used in uses.items()
        for other, reason in used.items()
        if rank_of(other) > rank_of(source)
    ]


def in_circles(*all_uses: Uses) -> list[str]:
    steps: dict[str, dict[str, str]] = defaultdict(dict)
    for uses in all_uses:
        for source, used in uses.items():
            for other, reason in used.items():
                steps[str(source.with_suffix(""))][str(other.with_suffix(""))] = f"{source} {reason} {other}"
    found = []
    for circle in circles({unit: set(used) for unit, used in steps.items()}):
        pairs = zip(circle, [*circle[1:], circle[0]], strict=True)
        found.append("a circle:" + "".join(f"\n  {steps[unit][following]}" for unit, following in pairs))
    return found


def problems(build: Path, root: Path) -> list[str]:
    sources = find_sources(root)
    by_symbols = uses_by_symbols(build, sources)
    return out_of_order(by_symbols) + in_circles(uses_by_includes(root, sources), by_symbols)


if __name__ == "__main__":
    root = Path(sys.argv[2]) if sys.argv[2:] else Path(__file__).parent.parent
    sys.exit("\n".join(problems(Path(sys.argv[1]), root.resolve())) or None)
