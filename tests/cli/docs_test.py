"""The manual's examples run, its links lead somewhere, and its reference is current."""

import itertools
import re
import shlex

import grids
import netCDF4
import numpy as np
import vtk
from support import ROOT, Case

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language, pages=PAGES):
    return [code for page in pages for code in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


def cheap(words, outputs):
    """The command on a coarser grid, with a smaller picture, and with a report in place of a window."""
    words = [re.sub(r"^(@\w+)(:\d+)?$", r"\1:20", word) for word in words]
    if words[0] in ("convert", "measure", "batch", "layers"):
        return words
    film = ["--frames", 2] if any(name.endswith(".mp4") for name in outputs) else []
    return [*words, "--size", "160x100", "--samples", 1, *film, *([] if outputs else ["--report", "-"])]


class Manual(Case):
    def test_the_reference_is_what_make_docs_writes(self):
        for name in "reference", "api":
            written = self.eddyline("run", ROOT / f"tools/{name}.lua").stdout
            self.assertEqual((ROOT / f"docs/{name}.md").read_text(), written)

    def make_the_readers_files(self):
        self.eddyline("convert", "@five_critical_points:10", "-o", "flow.npy")
        velocity = np.load(self.folder / "flow.npy")
        grid = grids.image((10, 10, 10))
        grid.GetPointData().SetVectors(grids.array(velocity, "velocity", 3))
        for name in "flow.vtk", "run2.vtk":
            grids.write(grid, self.folder / name)
        tetrahedra = vtk.vtkDataSetTriangleFilter()
        tetrahedra.SetInputData(grid)
        tetrahedra.Update()
        grids.write(tetrahedra.GetOutput(), self.folder / "case.vtu")
        for component, name in enumerate("uv"):
            with netCDF4.Dataset(self.folder / f"{name}.nc", "w") as file:
                for axis in "time", "y", "x":
                    file.createDimension(axis, 10)
                file.createVariable(name, "f4", ("time", "y", "x"))[:] = velocity[..., component]
        (self.folder / "study.json").write_text(examples("json")[0])
        (self.folder / "fate.lua").write_text(examples("lua", [ROOT / "docs/tutorial.md"])[0])

    def test_every_command_runs(self):
        self.make_the_readers_files()
        commands = re.findall(r"^(?:build/)?eddyline (.*)", "".join(examples("sh")), re.MULTILINE)
        self.assertGreater(len(commands), 40)
        for command in commands:
            with self.subTest(command):
                words = shlex.split(command, comments=True)
                outputs = [after for word, after in itertools.pairwise(words) if word == "-o"]
                self.eddyline(*(words if words[0] == "info" else cheap(words, outputs)))
                for name in outputs:
                    self.assertTrue((self.folder / name.replace("%04d", "0001")).stat().st_size)

    def test_every_lua_example_runs(self):
        printed = [self.eddyline("run", "-", text=code).stdout for code in examples("lua")]
        self.assertRegex(printed[0], r"^closed\t6\.28")

    def test_the_scene_and_the_workflow_do_what_the_text_says(self):
        (self.folder / "a.json").write_text(examples("json")[0])
        self.assertEqual(self.report("open", "a.json")["selection"], [3, 7])
        (self.folder / "eddyline/workflows").mkdir(parents=True)
        (self.folder / "eddyline/workflows/dots.lua").write_text(examples("lua", [ROOT / "docs/scripting.md"])[-1])
        words = "dots", "@abc:8", "--count", 500, "-o", "a.png"
        self.assertEqual(self.report(*words, env={"XDG_CONFIG_HOME": self.folder})["points"], 500)

    def test_every_link_has_its_page_and_heading(self):
        for page in PAGES:
            for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(page=page.name, name=name, anchor=anchor):
                    text = (page.parent / name if name else page).read_text(errors="replace")
                    headings = [title.lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", text, re.M)]
                    self.assertIn(anchor, ["", *headings])
