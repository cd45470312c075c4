"""Checks the includes: an engine folder uses only those before it, and no Lua; SDL stays in platform/;
cuda/ uses only base and kernels."""

import re
import sys
from pathlib import Path

ORDER = ["base", "kernels", "mesh", "field", "io", "trace", "geometry", "solve", "render", "platform"]


def problems(path: Path) -> list[str]:
    folder = path.parent.name
    allowed = ORDER[: ORDER.index("kernels" if folder == "cuda" else folder) + 1]
    found = []
    for bracket, name in re.findall(r'^#include ([<"])(.+)[>"]', path.read_text(), re.MULTILINE):
        own_but_later = bracket == '"' and name.split("/")[0] not in allowed and not (path.parent / name).exists()
        if own_but_later or name.startswith(("lua", "lauxlib")) or (name.startswith("SDL") and folder != "platform"):
            found.append(f"{path}: {folder}/ may not include {name}")
    return found


def main() -> str | None:
    root = Path(__file__).resolve().parent.parent
    return (
        "\n".join(
            problem
            for path in sorted([*root.glob("engine/*/*.[ch]"), *root.glob("cuda/*")])
            for problem in problems(path)
        )
        or None
    )


if __name__ == "__main__":
    sys.exit(main())
