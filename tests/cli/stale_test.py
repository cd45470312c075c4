"""A change in anything that a scene reads is told by `open`, and makes `batch` write its outputs again."""

import json
import os

import numpy as np
from support import Case

SMALL = "--count", "3", "--seeding", "random"


def image(u, extent="0 2 0 2 0 0"):
    values = " ".join([f"{u} 0.5 0"] * 9)
    return (
        f'<VTKFile type="ImageData"><ImageData WholeExtent="{extent}" Origin="0 0 0" Spacing="1 1 1">'
        f'<Piece Extent="{extent}"><PointData Vectors="v"><DataArray type="Float32" Name="v" NumberOfComponents="3" '
        f'format="ascii">{values}</DataArray></PointData></Piece></ImageData></VTKFile>'
    )


def collection(*names):
    rows = "".join(f'<DataSet timestep="{i}" file="{name}"/>' for i, name in enumerate(names))
    return f'<VTKFile type="Collection"><Collection>{rows}</Collection></VTKFile>'


def parallel(name):
    return (
        '<VTKFile type="PImageData"><PImageData WholeExtent="0 2 0 2 0 0" Origin="0 0 0" Spacing="1 1 1">'
        f'<Piece Extent="0 2 0 2 0 0" Source="{name}"/></PImageData></VTKFile>'
    )


def blocks(name):
    return (
        '<VTKFile type="vtkMultiBlockDataSet"><vtkMultiBlockDataSet>'
        f'<DataSet index="0" file="{name}"/></vtkMultiBlockDataSet></VTKFile>'
    )


class Stale(Case):
    def write(self, files):
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text)

    def status(self, *more, env=None):
        words = "batch", "s.json", "--each", "seed=1", "-o", "out/%d.csv", *more
        return self.report(*words, env=env)["items"][0]["status"]

    def check(self, make, changes, told, flags=(), env=None):
        """`make` writes s.json; all is fresh until `changes` are written."""
        self.eddyline(*make, "-o", "s.json", env=env)
        opening = "open", "s.json", "--report", "r.json", *flags
        self.assertNotIn("has changed", self.eddyline(*opening, env=env).stderr)
        self.assertEqual([self.status(*flags, env=env), self.status(*flags, env=env)], ["done", "skipped"])
        self.write(changes)
        said = self.eddyline(*opening, env=env).stderr
        if told:
            self.assertIn(f"{told} has changed since s.json was saved", said)
        self.assertEqual([self.status(*flags, env=env), self.status(*flags, env=env)], ["done", "skipped"])

    def test_a_later_step_of_a_collection(self):
        self.write({"a.pvd": collection("0.vti", "1.vti"), "0.vti": image(1), "1.vti": image(2)})
        self.check(["view", "a.pvd", *SMALL], {"1.vti": image(3)}, "a.pvd")

    def test_a_piece_of_a_later_step(self):
        self.write({"a.pvd": collection("0.pvti", "s/1.vtm"), "0.pvti": parallel("0.vti"), "0.vti": image(1)})
        self.write({"s/1.vtm": blocks("1.pvti"), "s/1.pvti": parallel("p/1.vti"), "s/p/1.vti": image(2)})
        self.check(["view", "a.pvd", *SMALL], {"s/p/1.vti": image(3)}, "a.pvd")
        self.assert_refused(["view", "a.pvd", "-o", "s/p/1.vti"], "is an input too")

    def test_a_step_of_a_series_file(self):
        listing = {"file-series-version": "1.0", "files": [{"name": f"{i}.pvti", "time": i} for i in range(2)]}
        self.write({"a.series": json.dumps(listing), "0.vti": image(1), "1.vti": image(2)})
        self.write({"0.pvti": parallel("0.vti"), "1.pvti": parallel("1.vti")})
        self.check(["view", "a.series", *SMALL], {"1.vti": image(3)}, "a.series")

    def test_the_data_of_a_header(self):
        header = "NRRD0004\ntype: float\ndimension: 3\nsizes: 2 3 3\nkinds: vector domain domain\nencoding: ascii\n"
        self.write({"a.nhdr": header + "data file: a.txt\n", "a.txt": "1 2 " * 9})
        self.check(["view", "a.nhdr", *SMALL], {"a.txt": "2 1 " * 9}, "a.nhdr")

    def test_two_steps_that_change_places(self):
        self.write({"0.vti": image(1), "1.vti": image(2)})
        self.check(["view", "0.vti", "1.vti", *SMALL], {"0.vti": image(2), "1.vti": image(1)}, "0.vti and 1 more")

    def test_a_piece_of_the_field_that_a_river_compares_with(self):
        self.write({"a.vti": image(1), "b.pvti": parallel("p.vti"), "p.vti": image(2)})
        make = ["river", "a.vti", "--with", "b.pvti", "--timelines", "8", "--rake", "0.2,0.2,0,0.2,1,0"]
        self.check(make, {"p.vti": image(3)}, "b.pvti")

    def test_a_script(self):
        self.write({"a.vti": image(1), "my.lua": "local a = 1"})
        self.check(["view", "a.vti", *SMALL, "--script", "my.lua"], {"my.lua": "local a = 2"}, "my.lua", ["--trust"])

    def test_what_a_script_reads(self):
        ways = {
            "m.lua": 'require "m"',
            "d.lua": 'dofile "d.lua"',
            "t.txt": 'io.open("t.txt"):close()',
            "l.txt": 'for _ in io.lines "l.txt" do end',
        }
        for name, reading in ways.items():
            with self.subTest(name):
                self.write({"a.vti": image(1), "my.lua": 'dofile "inner.lua"', "inner.lua": reading, name: "return 1"})
                self.check(["view", "a.vti", *SMALL, "--script", "my.lua"], {name: "return 2"}, name, ["--trust"])

    def test_what_a_stage_reads_and_a_workflow_in_the_configuration(self):
        workflow = """require("eddyline").workflow.add { name = "mine",
          stages = { picture = function() return { layers = {}, bounds = { 0, 1, 0, 1, 0, 1 } } end },
          exports = { csv = function(_, path) io.open(path, "w"):write(io.open("t.txt"):read("a")):close() end } }"""
        self.write({"a.vti": image(1), "c/eddyline/workflows/mine.lua": workflow, "t.txt": "1"})
        env = {"XDG_CONFIG_HOME": self.folder / "c"}
        changes = {"c/eddyline/workflows/mine.lua": workflow + " -- more"}
        self.check(["mine", "a.vti"], changes, "config:workflows/mine.lua", env=env)
        self.write({"t.txt": "2"})
        self.assertEqual(self.status(env=env), "done")
        self.assertEqual((self.folder / "out/0.csv").read_text(), "2")

    def test_an_output_without_a_stamp_is_judged_by_its_age(self):
        self.write({"a.pvti": parallel("p.vti"), "p.vti": image(1)})
        self.eddyline("view", "a.pvti", *SMALL, "-o", "s.json")
        self.write({"out/0.csv": "copied from elsewhere"})
        self.assertEqual(self.status(), "skipped")
        later = (self.folder / "out/0.csv").stat().st_mtime + 5
        os.utime(self.folder / "p.vti", (later, later))
        self.assertEqual(self.status(), "done")

    def test_a_fingerprint_of_the_first_release_still_matches(self):
        self.write({"a.pvd": collection("0.vti", "1.vti"), "0.vti": image(1), "1.vti": image(2)})
        self.eddyline("view", "a.pvd", *SMALL, "-o", "s.json")
        scene = json.loads((self.folder / "s.json").read_text())
        del scene["field"]["fingerprint"]["contents"]
        self.write({"s.json": json.dumps(scene)})
        self.assertEqual(self.eddyline("open", "s.json", "--report", "r.json").stderr, "")

    def test_an_item_looks_at_no_more_files_as_the_series_grows(self):
        """Counts the paths that are resolved, since time is no measure in a test."""

        def resolved(count):
            for i in range(count):
                np.save(self.folder / f"{count}-{i:03}.npy", np.ones((3, 3, 2), "f4"))
            names = sorted(path.name for path in self.folder.glob(f"{count}-*.npy"))
            self.eddyline("view", *names, *SMALL, "-o", "s.json")
            counter = """local files, calls = require("eddyline.native").files, 0
              local real_path = files.real_path
              function files.real_path(name) calls = calls + 1 return real_path(name) end
              KEPT = setmetatable({}, { __gc = function() print(calls) end })"""
            self.write({"count.lua": counter})
            words = "batch", "s.json", "--each", "step", "-o", f"{count}/%d.csv", "--script", "count.lua"
            return int(self.eddyline(*words).stdout) / count

        self.assertLess(resolved(80), 1.1 * resolved(20))
