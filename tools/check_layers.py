"""Checks the includes: an engine folder uses only those before it, and no Lua; SDL stays in platform/;
cuda/ uses only base and kernels. The interface to the system is in platform/ too, but comes before every folder."""

import re
import sys
from pathlib import Path

OS_FILES = ["platform/os.h", "platform/linux.c"]
ORDER = [
    *["platform/os", "base", "kernels", "mesh", "field", "analysis", "trace", "geometry", "solve"],
    *["io/parse", "io/dataset", "io/cf", "io/formats", "io/open", "io/write", "render", "platform"],
]


def room_of(name: str) -> str:
    """Of a path within engine/."""
    if name in OS_FILES:
        return "platform/os"
    return next((room for room in ORDER if name.startswith(room + "/")), name)


def problems(path: Path, root: Path) -> list[str]:
    folder = "cuda" if path.parent.name == "cuda" else room_of(path.relative_to(root / "engine").as_posix())
    if folder not in [*ORDER, "cuda"]:
        return [f"{path}: it is in no room of the engine"]
    allowed = ORDER[: ORDER.index("kernels" if folder == "cuda" else folder) + 1]
    found = []
    for bracket, name in re.findall(r'^#include ([<"])(.+)[>"]', path.read_text(), re.MULTILINE):
        own_but_later = bracket == '"' and room_of(name) not in allowed and not (path.parent / name).exists()
        if own_but_later or name.startswith(("lua", "lauxlib")) or (name.startswith("SDL") and folder != "platform"):
            found.append(f"{path}: {folder}/ may not include {name}")
    return found


def main() -> str | None:
    root = Path(__file__).resolve().parent.parent
    return (
        "\n".join(
            problem
            for path in sorted([*root.glob("engine/**/*.[ch]"), *root.glob("cuda/*")])
            for problem in problems(path, root)
        )
        or None
    )


if __name__ == "__main__":
    sys.exit(main())
