"""Checks that engine/platform/linux.c is the only source that uses what POSIX lacks and Linux has.

The list is of what has been needed, and of its likely successors. Comments may name them.
"""

import re
import sys
from pathlib import Path

ALLOWED = "engine/platform/linux.c"
SOURCES = ["engine/**/*.[ch]", "bindings/**/*.[ch]", "cuda/*", "scripts/**/*.lua"]

SYSTEM_HEADERS = "auxv epoll eventfd fanotify inotify prctl sendfile signalfd statfs syscall sysinfo timerfd vfs xattr"
NAMES = r"""
    (inotify|fanotify|epoll|timerfd|memfd|pidfd)_\w+ eventfd\w* signalfd [lf]?(get|set|list|remove)xattr
    O_(TMPFILE|PATH|DIRECT|NOATIME) AT_EMPTY_PATH F_OFD_\w+ F_[GS]ETPIPE_SZ renameat2 statx fallocate
    copy_file_range sync_file_range sendfile syscall prctl sysinfo getauxval gettid
    \w+_[gs]etaffinity\w* sched_getcpu cpu_set_t madvise MADV_\w+ mremap MAP_(POPULATE|HUGETLB|NORESERVE)
    mallinfo2? mallopt malloc_trim
"""
PATH = r"""["'](/proc|/sys)\b"""
IN_C = re.compile(
    rf"<(linux/.+|sys/({'|'.join(SYSTEM_HEADERS.split())})\.h)>|\b({'|'.join(NAMES.split())})\b|{PATH}",
)
IN_LUA = re.compile(PATH)

# Strings are matched too, so that what looks like a comment within one is kept.
C_STRING_OR_COMMENT = re.compile(r""""(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'|(?P<comment>/\*.*?\*/|//[^\n]*)""", re.DOTALL)
LUA_STRING_OR_COMMENT = re.compile(r""""(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'|(?P<comment>--.*)""")


def blank_comment(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n") if match["comment"] else match[0]


def problems(root: Path) -> list[str]:
    found = []
    for path in sorted(path for pattern in SOURCES for path in root.glob(pattern)):
        name = path.relative_to(root).as_posix()
        if name == ALLOWED:
            continue
        is_lua = path.suffix == ".lua"
        code = (LUA_STRING_OR_COMMENT if is_lua else C_STRING_OR_COMMENT).sub(blank_comment, path.read_text())
        for match in (IN_LUA if is_lua else IN_C).finditer(code):
            line = code.count("\n", 0, match.start()) + 1
            used = match[0].lstrip("\"'")
            found.append(f"{name}:{line}: only Linux has {used}; reach it through engine/platform/os.h")
    return found


if __name__ == "__main__":
    root = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parent.parent
    sys.exit("\n".join(problems(root)) or None)
