"""tools/setup.sh, against stand-ins for the package tools."""

import shutil
import subprocess

from support import ROOT, Case


class Setup(Case):
    def run_setup(self, **stand_ins):
        for tool in "tr", "sort", "sed", "grep", "xargs", "echo", "env":
            (self.folder / tool).symlink_to(shutil.which(tool))
        for name, body in {"id": "echo 0", **stand_ins}.items():
            path = self.folder / name.replace("_", "-")
            path.write_text(f"#!/bin/sh\n{body}\n")
            path.chmod(0o755)
        command = [ROOT / "tools/setup.sh", "build"]
        return subprocess.run(
            command, env={"PATH": str(self.folder)}, cwd=self.folder, capture_output=True, text=True, check=True
        )

    def test_only_the_missing_packages_are_installed_and_named(self):
        query = """shift 3; for p; do
            case $p in libsdl2-dev) ;; gcc) echo "not-installed $p";; *) echo "installed $p";; esac; done"""
        done = self.run_setup(dpkg_query=query, apt_get='echo "$@" >> log')
        self.assertEqual(done.stderr, "Installing: gcc libsdl2-dev\n")
        self.assertTrue((self.folder / "log").read_text().endswith("--no-install-recommends gcc libsdl2-dev\n"))

    def test_other_systems_get_the_list(self):
        self.assertIn("liblua5.4-dev", self.run_setup().stderr)
