"""Checks the requires of scripts/eddyline, lazy ones too: a folder uses only those before it, no modules form a circle,
and a workflow or a layer uses only the public module and the workflows' own folders."""

import re
import sys
from pathlib import Path

from circles import circles

PUBLIC = "eddyline"
ORDER = [
    "base",
    "field",
    "analysis",
    "draw",
    "scene",
    "figure",
    "export",
    PUBLIC,
    "workflows",
    "layers",
    "ui",
    "app",
    "cli",
    "library",
    "boot",
]
FOR_ALL = {"eddyline.native", "eddyline.version"}

REQUIRE = re.compile(r"""\brequire\s*\(?\s*["'](eddyline(?:\.\w+)*)["']""")
COMMENT_OR_QUOTED_CODE = re.compile(r"--.*|'[^'\n]*require[^'\n]*'")


def requirements(scripts: Path) -> dict[str, set[str]]:
    """The modules that each module requires. Definitions for the type checker are no modules."""
    graph = {}
    for path in sorted((scripts / "eddyline").rglob("*.lua")):
        name = ".".join(path.relative_to(scripts).with_suffix("").parts).removesuffix(".init")
        text = path.read_text()
        if not text.startswith("---@meta"):
            graph[name] = set(REQUIRE.findall(COMMENT_OR_QUOTED_CODE.sub("", text)))
    return graph


def room_of(module: str) -> str:
    return PUBLIC if module == PUBLIC else module.split(".")[1]


def may_require(module: str, other: str) -> bool:
    if room_of(module) in ("workflows", "layers"):
        own_folder = ".".join(module.split(".")[: 3 if room_of(module) == "workflows" else 2])
        return other == PUBLIC or other.startswith((own_folder + ".", "eddyline.workflows.common."))
    if room_of(other) in ("workflows", "layers"):
        return module == "eddyline.boot"
    return other in FOR_ALL or room_of(other) in ORDER[: ORDER.index(room_of(module)) + 1]


def problems(scripts: Path) -> list[str]:
    graph = requirements(scripts)
    found = []
    for module, required in graph.items():
        if module not in FOR_ALL and room_of(module) not in ORDER:
            found.append(f"{module} is in no room")
            continue
        found += [f"{module} may not require {other}" for other in sorted(required) if not may_require(module, other)]
    return found + ["a circle: " + " -> ".join([*circle, circle[0]]) for circle in circles(graph)]


if __name__ == "__main__":
    scripts = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parent.parent / "scripts"
    sys.exit("\n".join(problems(scripts)) or None)
