"""Building on other systems, whose packages and toolkits are laid out here as they have them."""

import platform
import re
import subprocess
from pathlib import Path

from support import EDDYLINE, ROOT, Case, environment

OLDEST_SDL = (2, 0, 20)


def output(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout.strip()


class Systems(Case):
    def plan(self, *variables, **env):
        """The commands with which make would build the program."""
        command = ["make", "-nsC", ROOT, "program", f"BUILD={self.folder}/build", *variables]
        return subprocess.run(command, env=environment(MAKEFLAGS="", **env), capture_output=True, text=True)

    def plan_with_packages(self, versions, without=()):
        """pkg-config sees this machine's packages, but for Lua only those given."""
        packages = self.folder / "packages"
        packages.mkdir(exist_ok=True)
        for old in packages.iterdir():
            old.unlink()
        folders = output("pkg-config", "--variable=pc_path", "pkg-config").split(":")
        found = {path.name: path for folder in reversed(folders) for path in Path(folder).glob("*.pc")}
        for name, path in found.items():
            if not name.startswith(("lua", *without)):
                (packages / name).symlink_to(path)
        for name, version in versions.items():
            text = f"Name: Lua\nDescription: Lua\nVersion: {version}\nCflags: -I/{name}-{version}\nLibs: -l{name}\n"
            (packages / f"{name}.pc").write_text(text)
        return self.plan("CUDA=0", PKG_CONFIG_LIBDIR=packages)

    def test_lua_is_found_under_each_systems_name(self):
        for name in "lua", "lua54", "lua-5.4", "lua5.4":
            with self.subTest(name):
                commands = self.plan_with_packages({"lua": "5.1.5", name: "5.4.6"}).stdout
                self.assertIn(f"-isystem /{name}-5.4.6 ", commands)
                self.assertIn(f" -l{name} ", commands)
                self.assertNotIn("5.1.5", commands)

    def test_another_version_of_lua_is_refused(self):
        for version in "5.3.6", "5.5.0":
            done = self.plan_with_packages({"lua": version})
            self.assertNotEqual(done.returncode, 0)
            self.assertIn("no Lua 5.4", done.stderr)

    def test_headers_without_a_pc_file_cost_no_other_flags(self):
        commands = self.plan_with_packages({"lua": "5.4.6"}, without=("stb", "hdf5", "udunits")).stdout
        self.assertIn("-isystem /lua-5.4.6 ", commands)

    def test_the_cuda_runtime_is_found_in_each_layout(self):
        for number, place in enumerate(["lib64", "lib", f"targets/{platform.machine()}-linux/lib", None]):
            with self.subTest(place):
                toolkit = self.folder.resolve() / str(number)
                (toolkit / "bin").mkdir(parents=True)
                (toolkit / "bin/nvcc").touch(0o755)
                if place:  # Debian's is where the linker looks anyway
                    (toolkit / place).mkdir(parents=True)
                    (toolkit / place / "libcudart_static.a").touch()
                plan = self.plan("CUDA=1", f"NVCC={toolkit}/bin/nvcc").stdout
                (runtime,) = set(re.findall(r"\S*cudart_static\S*", plan))  # of the program and of the library
                self.assertEqual(
                    runtime, f"{toolkit}/bin/../{place}/libcudart_static.a" if place else "-lcudart_static"
                )

    def test_no_call_needs_a_newer_sdl_than_ubuntu_22_04_has(self):
        headers = Path(output("pkg-config", "--variable=includedir", "sdl2")) / "SDL2"
        text = "".join(path.read_text(errors="replace") for path in headers.glob("*.h"))
        documented = re.findall(r"since SDL (\d+)\.(\d+)\.(\d+)(?:(?!SDLCALL).)*SDLCALL (SDL_\w+)", text, re.DOTALL)
        since = {name: tuple(map(int, version)) for *version, name in documented}
        called = re.findall(r"\bSDL_\w+", output("nm", "-D", "--undefined-only", EDDYLINE))
        self.assertIn("SDL_CreateWindow", since.keys() & called)
        self.assertEqual([name for name in called if since.get(name, OLDEST_SDL) > OLDEST_SDL], [])
