"""make install and uninstall, the manual page and completion. The package has `make test-package`."""

import functools
import json
import os
import pty
import re
import select
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from support import EDDYLINE, ROOT, Case, environment

SCRATCH = tempfile.TemporaryDirectory()
WHERE = 'print(require("eddyline.native").script_folder)'


def run(*words, env=None, **options):
    clean = environment(MAKEFLAGS="", **(env or {}))
    return subprocess.run(words, env=clean, capture_output=True, text=True, timeout=120, **options)


def make(target, **variables):
    """Takes the program as it is built."""
    variables = {"BUILD": os.path.relpath(Path(EDDYLINE).parent, ROOT), "DESTDIR": "", **variables}
    return run("make", "-sC", ROOT, "--old-file=all", target, *(f"{name}={text}" for name, text in variables.items()))


@functools.cache
def installed():
    """A prefix that was staged in one place, and moved to another."""
    stage = Path(SCRATCH.name) / 'it\'s a `stage`; "really"'
    make("install", DESTDIR=stage, PREFIX="/opt/flow tools").check_returncode()
    return (stage / "opt/flow tools").rename(Path(SCRATCH.name).resolve() / "moved here")


def contents(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


class Installed(Case):
    def output(self, *words, **options):
        done = run(*words, cwd=self.folder, **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_the_six_workflows_draw_from_another_folder(self):
        for line in (
            "view @abc:8",
            "lines @abc:8 --pool 60",
            "tour @abc:8 --views 2 --offsets 1 --count 10 --resolution 12 --landmarks 0",
            "river @abc:8 --rake 1,1,1,2,1,1 --timelines 20 --spacing 0.05",
            "graph @abc:8 --count 50",
            "paint @abc:6 --representatives 50",
        ):
            name = line.split()[0]
            with self.subTest(name):
                words = *line.split(), "--size", "200x150", "--samples", "1", "-o", "a.png", "--report", "-"
                self.assertEqual(json.loads(self.output(installed() / "bin/eddyline", *words))["workflow"], name)
                with Image.open(self.folder / "a.png") as picture:
                    self.assertGreater(len(set(picture.getdata())), 100)

    def test_each_program_takes_its_own_scripts(self):
        (self.folder / "link").symlink_to(installed() / "bin/eddyline")
        self.assertEqual(self.output("./link", "run", "-", input=WHERE), f"{installed()}/share/eddyline/scripts\n")
        (self.folder / "share").symlink_to(installed() / "share")
        (self.folder / "scripts").symlink_to(ROOT / "scripts")
        (self.folder / "build").mkdir()
        shutil.copy(EDDYLINE, self.folder / "build")
        self.assertEqual(self.output("build/eddyline", "run", "-", input=WHERE), f"{self.folder.resolve()}/scripts\n")

    def test_the_manuals_host_builds_and_runs_on_the_moved_library(self):
        page = (ROOT / "docs/library.md").read_text()
        (self.folder / "example.c").write_text(re.search(r"```c\n(.*?)```", page, re.DOTALL)[1])
        (self.folder / "prefix").symlink_to(installed())
        flags = self.output("pkg-config", "--cflags", "--libs", "prefix/lib/pkgconfig/eddyline.pc").split()
        self.output("cc", "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "example.c", *flags)
        self.assertIn("[libeddyline.so.0]", self.output("readelf", "--dynamic", "a.out"))
        printed = self.output("./a.out", env={"LD_LIBRARY_PATH": "prefix/lib"})
        self.assertIn(f"It prints `{printed.strip()}`", page)

    def test_the_library_exports_only_the_calls_of_its_header(self):
        declared = re.findall(r"^\w.*\b(eddyline_\w+)\(", (installed() / "include/eddyline.h").read_text(), re.M)
        symbols = self.output("nm", "--dynamic", installed() / "lib/libeddyline.so")
        self.assertCountEqual(re.findall(r"^\w+ [^A] (\w+)", symbols, re.M), declared)

    def test_a_program_without_its_scripts_says_where_they_belong(self):
        done = run(shutil.copy(EDDYLINE, self.folder), "--version")
        self.assertEqual(done.returncode, 1)
        self.assertIn("share/eddyline/", done.stderr)

    def test_the_data_is_whole_and_the_manuals_links_lead_somewhere(self):
        for folder in "scripts", "scenes", "schema":
            self.assertEqual(contents(installed() / "share/eddyline" / folder), contents(ROOT / folder))
        pages = list((installed() / "share/doc/eddyline").rglob("*.md"))
        self.assertGreater(len(pages), 20)
        for page in pages:
            for name in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
                self.assertTrue((page.parent / name).exists(), f"{page.name}: {name}")

    def test_the_manual_page_has_every_flag_and_no_warning(self):
        done = run("man", "--warnings", "-M", installed() / "share/man", "eddyline", env={"MANWIDTH": 80})
        self.assertEqual(done.stderr, "")
        verbs = re.findall(r"^  eddyline ([a-z]+)", self.eddyline("--help").stdout, re.M)
        self.assertIn("doctor", verbs)
        for verb in verbs:
            self.assertIn(f"\n   eddyline {verb} ", done.stdout)
            for flag in re.findall(r"^  (?:-\w, )?(--\S+)", self.eddyline(verb, "--help").stdout, re.M):
                self.assertIn(flag, done.stdout.split())

    def test_the_desktop_entry_is_valid_and_has_its_icon(self):
        entry = installed() / "share/applications/eddyline.desktop"
        self.assertEqual(self.output("desktop-file-validate", entry), "")
        icon = re.search(r"^Icon=(.*)", entry.read_text(), re.M)[1]
        self.assertIn("<svg", (installed() / f"share/icons/hicolor/scalable/apps/{icon}.svg").read_text())


class Removal(Case):
    def test_a_new_install_replaces_the_old_and_uninstall_leaves_what_was_there(self):
        prefix, ours = self.folder / "my prefix", self.folder / "my prefix/share/eddyline"
        (prefix / "share/man/man1").mkdir(parents=True)
        (prefix / "bin").mkdir(mode=0o700)
        (prefix / "bin/other").touch()
        before = contents(prefix)
        make("install", PREFIX=prefix).check_returncode()
        first = contents(prefix)
        (ours / "scripts/eddyline/stale.lua").touch()
        (ours / "scenes/retired.json").touch()
        (ours / "manifest").write_text("share/eddyline/scenes/retired.json\n" + (ours / "manifest").read_text())
        make("install", PREFIX=prefix).check_returncode()
        self.assertEqual(contents(prefix), first)
        self.assertEqual((prefix / "bin").stat().st_mode & 0o777, 0o700)
        make("uninstall", PREFIX=prefix).check_returncode()
        self.assertEqual(contents(prefix), before)

    def test_uninstall_keeps_a_users_file_among_ours(self):
        prefix = shutil.copytree(installed(), self.folder / "usr", symlinks=True)
        (prefix / "share/eddyline/scenes/mine.json").touch()
        make("uninstall", DESTDIR=self.folder, PREFIX="/usr").check_returncode()
        self.assertEqual([path.name for path in prefix.rglob("*") if not path.is_dir()], ["mine.json"])

    def test_a_bad_prefix_is_refused_with_the_cause(self):
        (self.folder / "file").touch()
        for target, prefix, cause in [
            ("install", "~/.local", "must be an absolute path"),
            ("install", self.folder / "file/usr", "file is no folder"),
            ("uninstall", self.folder, "give the PREFIX and DESTDIR that make install had"),
        ]:
            done = make(target, PREFIX=prefix)
            self.assertNotEqual(done.returncode, 0)
            self.assertIn(cause, done.stderr)
        self.assertEqual(contents(self.folder), ["file"])


class Completion(Case):
    # What is typed before Tab, and the words that the shell then has.
    LINES = {
        "riv": "river",
        "view @tor": "view|@tornado",
        "@abc:8 --max-st": "@abc:8|--max-steps",
        "info --backend cp": "info|--backend|cpu",
        "info --backend=cu": "info|--backend=cuda",
        "view my\\ f": "view|my flow.vtk",
        "my": "my flow.vtk",
        "view --script=my": "view|--script=my flow.vtk",
        "view --size my": "view|--size|my",
    }

    def offers(self, *words, **options):
        lines = self.eddyline("--complete", *words, **options).stdout.splitlines()
        return [line.partition("\t")[0] for line in lines]

    def test_the_offers_follow_the_declarations(self):
        self.assertEqual(self.offers("r"), ["files", "river", "run", "repl"])
        self.assertEqual(self.offers("doctor", "--j"), ["words", "--json"])
        self.assertEqual(self.offers("view", "--edge-l"), ["words"])
        self.assertEqual(self.offers("open", ROOT / "scenes/graph-cores.json", "--edge-l"), ["words", "--edge-limits"])
        self.assertEqual(self.offers("open", "--field", "@ab"), ["words", "@abc"])
        self.assertEqual(self.offers("view", "--color-by", "lam"), ["words", "lambda2"])
        self.assertEqual(self.offers("view", "--no-bo"), ["words", "--no-box"])
        self.assertEqual(self.offers("view", "--box", "@ab"), ["words", "@abc"])
        self.assertEqual(self.offers("view", "--", "--b"), ["files"])
        self.assertEqual(self.offers("run", "a.lua", "--"), ["files"])

    def test_a_script_on_the_line_is_not_run(self):
        (self.folder / "a.lua").write_text('io.open("ran", "w")')
        self.assertEqual(self.offers("view", "--script", "a.lua", "--thr"), ["words", "--threads"])
        self.assertFalse((self.folder / "ran").exists())

    def assert_tab_completes(self, shell, setup):
        """Types each line and Tab at a terminal, then has the shell print the line's words."""
        (self.folder / "my flow.vtk").touch()
        env = environment(PATH=f"{installed()}/bin:{os.environ['PATH']}", HOME=self.folder, TERM="xterm")
        env.update(SHARE=str(installed() / "share"), XDG_CONFIG_HOME=str(self.folder / ".config"))
        terminal, other_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        streams = dict.fromkeys(["stdin", "stdout", "stderr"], other_end)
        with subprocess.Popen(["setsid", "--ctty", *shell], cwd=self.folder, env=env, **streams) as process:
            os.close(other_end)

            def words_after(keys):
                os.write(terminal, f"{keys}\n".encode())
                shown = b""
                while not (found := re.search(rb"\|eddyline\|(.*)\|done", shown)):
                    self.assertTrue(select.select([terminal], [], [], 30)[0], shown)
                    shown += os.read(terminal, 65536)
                return found[1].decode()

            try:
                words_after(f"{setup}; printf '|%s' eddyline ready done")
                for typed, words in self.LINES.items():
                    self.assertEqual(words_after(f"eddyline {typed}\t done\x01printf '|%s' "), words)
            finally:
                process.kill()

    def test_bash_completes(self):
        self.assert_tab_completes(["bash", "--norc"], '. "$SHARE/bash-completion/completions/eddyline"')

    def test_zsh_completes(self):
        # Without the completions of other programs, which take a second to scan.
        setup = 'bindkey -e; fpath=(${fpath:#*/Completion/[^BUZ]*} "$SHARE/zsh/site-functions"); '
        setup += "autoload compinit; compinit -Du"
        self.assert_tab_completes(["zsh", "-f"], setup)

    def test_fish_completes(self):
        setup = 'set fish_autosuggestion_enabled 0; source "$SHARE/fish/vendor_completions.d/eddyline.fish"'
        self.assert_tab_completes(["fish", "--no-config"], setup)
