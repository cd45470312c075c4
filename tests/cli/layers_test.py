"""The checks of the engine's structure must report what they are there for, on small trees made here."""

import subprocess
import sys

from support import ROOT, Case


class Layers(Case):
    def write_tree(self, files):
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text)

    def run_tool(self, name, *words):
        done = subprocess.run([sys.executable, "-B", ROOT / "tools" / name, *words], capture_output=True, text=True)
        self.assertEqual(done.returncode, 1 if done.stderr else 0)
        return done.stderr

    def check_objects(self, files):
        self.write_tree(files)
        for name in files:
            if name.endswith(".c"):
                target = (self.folder / "build" / name).with_suffix(".o")
                target.parent.mkdir(parents=True, exist_ok=True)
                subprocess.run(["cc", "-Iengine", "-c", name, "-o", target], cwd=self.folder, check=True)
        return self.run_tool("check_objects.py", self.folder / "build", self.folder)

    def test_a_chain_passes_until_a_symbol_closes_it(self):
        chain = {
            "engine/mesh/a.c": "int b(void); int a(void) { return b(); }",
            "engine/mesh/b.c": "extern int c; int b(void) { return c; }",
            "engine/mesh/c.c": "int os(void); int c = 1; int d(void) { return os(); }",
            "engine/platform/linux.c": "int os(void) { return 0; }",
        }
        self.assertEqual(self.check_objects(chain), "")
        said = self.check_objects({"engine/mesh/c.c": "int a(void); int c = 1; int d(void) { return a(); }"})
        self.assertEqual(said.count("a circle"), 1)
        for step in "a.c uses b of engine/mesh/b.c", "b.c uses c of engine/mesh/c.c", "c.c uses a of engine/mesh/a.c":
            self.assertIn(step, said)

    def test_a_source_and_its_header_count_as_one(self):
        files = {
            "bindings/a.h": "",
            "bindings/b.h": '#include "a.h"\n',
            "bindings/a.c": '#include "b.h"\nint a;',
        }
        self.assertIn("a circle:\n  bindings/a.c includes bindings/b.h\n", self.check_objects(files))

    def test_a_symbol_of_a_later_room_is_reported(self):
        files = {
            "engine/base/a.c": "extern int b; int a(void) { return b; }",
            "engine/platform/b.c": "extern int c; int b; int *at = &c;",
            "bindings/c.c": "int c;",
        }
        self.assertEqual(
            self.check_objects(files).splitlines(),
            [
                "engine/base/a.c uses b of engine/platform/b.c, which is in a later room",
                "engine/platform/b.c uses c of bindings/c.c, which is in a later room",
            ],
        )

    def test_a_missing_object_is_no_pass(self):
        self.write_tree({"engine/base/a.c": "int a;"})
        self.assertIn("must have an object", self.run_tool("check_objects.py", self.folder / "build", self.folder))

    def test_only_linux_c_may_use_what_only_linux_has(self):
        self.write_tree(
            {
                "engine/platform/linux.c": "#include <sys/inotify.h>\n",
                "engine/base/a.c": '/* O_TMPFILE\n */ char *glob = "/*"; int flags = O_TMPFILE; /* */',
                "bindings/b.c": "#include <sys/xattr.h>\nint e = eventfd(0, 0);",
                "scripts/c.lua": '-- "/proc" has it\nio.open("/proc/self/stat")',
            }
        )
        said = [line.partition(";")[0] for line in self.run_tool("check_linux.py", self.folder).splitlines()]
        expected = [
            "bindings/b.c:1: only Linux has <sys/xattr.h>",
            "bindings/b.c:2: only Linux has eventfd",
            "engine/base/a.c:2: only Linux has O_TMPFILE",
            "scripts/c.lua:2: only Linux has /proc",
        ]
        self.assertEqual(said, expected)
