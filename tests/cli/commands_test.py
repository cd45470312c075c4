"""The command line, as a user meets it."""

import json
import os
import resource

import grids
import numpy as np
from PIL import Image
from support import Case

SMALL = ["--size", "480x300"]
NO_GL = {"__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent"}


class Commands(Case):
    def pixels(self, *words, **options):
        self.eddyline("view", *words, "-o", "out.png", **options)
        return np.array(Image.open(self.folder / "out.png").convert("RGB")).astype(int)

    def test_every_built_in_gives_a_framed_and_colourful_picture(self):
        names = [word for word in self.eddyline("--help").stdout.split() if word.startswith("@") and ":" not in word]
        self.assertEqual(len(names), 8)
        for name in names:
            with self.subTest(name):
                pixels = self.pixels(name, *SMALL)
                self.assertEqual(pixels.shape, (300, 480, 3))
                self.assertGreater((np.ptp(pixels, axis=2) > 30).mean(), 0.06)
                border = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
                self.assertTrue((border == 255).all(), "something is cut off")

    def test_a_picture_is_the_same_for_any_threads_and_instruction_set(self):
        first = self.pixels("@tornado:24", *SMALL, "--threads", 1)
        np.testing.assert_array_equal(first, self.pixels("@tornado:24", *SMALL, "--threads", 5))
        np.testing.assert_array_equal(first, self.pixels("@tornado:24", *SMALL, env={"EDDYLINE_SIMD": 0}))
        self.assertTrue((first != self.pixels("@tornado:24", *SMALL, "--seed", 2)).any())

    def test_the_lines_look_the_same_in_any_units(self):
        z, y, x = np.meshgrid(*[np.linspace(-1, 1, 9)] * 3, indexing="ij")
        pictures = []
        for speed, low, side in (1, 0, 2), (1e-15, 0, 2e9), (1e15, 0, 2e-9), (1, 5800000.25, 2):
            np.save(self.folder / "a.npy", speed * np.stack([-y, x, 0.3 + 0 * z], -1))
            bounds = ",".join([f"{low},{low + side}"] * 3)
            pictures.append(
                self.pixels("a.npy", *SMALL, "--bounds", bounds, "--no-box", "--no-legend", "--seeding", "random")
            )
        for picture in pictures[1:]:
            self.assertLess(abs(picture - pictures[0]).mean(), 0.5)

    def test_outputs_and_a_report_come_from_one_run(self):
        report = self.report(
            "view", "@benard:33", "--count=12", "--color-by", "temperature", "-o", "a.vtp", "-o", "b.PNG", *SMALL
        )
        data = grids.read_polydata(self.folder / "a.vtp")
        self.assertEqual((report["lines"], data.GetNumberOfLines(), sum(report["stop_reasons"].values())), (12, 12, 12))
        self.assertEqual(report["points"], len(grids.point_values(data, "temperature")))
        self.assertLessEqual({"open", "lines", "render"}, set(report["timings"]))
        self.assertLessEqual({"position", "target", "up", "fov_degrees"}, set(report["camera"]))
        self.assertEqual(Image.open(self.folder / "b.PNG").size, (480, 300))

    def test_without_gl_a_picture_gives_its_cause_and_the_rest_works(self):
        for env in NO_GL, {"LIBGL_DRIVERS_PATH": "/nonexistent", "MESA_LOADER_DRIVER_OVERRIDE": "none", **NO_GL}:
            self.assert_refused(["view", "@abc:8", "-o", "a.png"], "need OpenGL 3.3", "libegl-mesa0", env=env)
        self.assertEqual(os.listdir(self.folder), [])
        self.assertEqual(self.report("view", "@abc:8", "--count", 3, "-o", "a.vtp", env=NO_GL)["lines"], 3)

    def test_without_a_display_the_window_says_what_to_do(self):
        self.assert_refused(["@abc:8"], "no display", "-o FILE.png")

    def test_wrong_usage_is_status_2(self):
        for words, phrase in (
            (["view", "@abc", "--cuont", "3"], 'did you mean "--count"?'),
            (["view", "@abc", "--count", "many"], "--count must be a whole number"),
            (["view", "@abc", "--count"], "needs a value"),
            (["view", "@abc", "--size", "99999x5"], "from 1 to 16384"),
            (["view", "@abc", "-o", "a.bmp"], "view writes"),
            (["view"], "a field is missing"),
            (["veiw", "@abc"], 'did you mean "view"?'),
            (["run"], "a script is missing"),
        ):
            self.assert_refused(words, phrase, status=2)

    def test_bad_input_is_status_1(self):
        (self.folder / "notes.txt").write_text("hello")
        (self.folder / "huge.vtk").write_text(
            "# vtk DataFile Version 3.0\n\nBINARY\nDATASET STRUCTURED_POINTS\n"
            "DIMENSIONS 1000 1000 1000\nPOINT_DATA 1000000000\nVECTORS v float\n"
        )
        for words, phrase in (
            (["info", "gone.vtk"], "gone.vtk: no such file"),
            (["info", "notes.txt"], "in no format"),
            (["info", "."], "folder"),
            (["info", "huge.vtk"], "12000000000 bytes are needed, and 0 are left"),
            (["view", "@tornado:8", "--time", "99", "--report", "-"], "from 0 to 12"),
            (["view", "@abc:8", "-o", "gone/a.png"], "its folder does not exist"),
        ):
            self.assert_refused(words, phrase)

    def test_a_full_disk_leaves_the_earlier_file(self):
        (self.folder / "a.vtp").write_text("earlier")

        def small_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        self.assert_refused(["view", "@abc:8", "-o", "a.vtp"], "cannot write a.vtp", preexec_fn=small_disk)
        self.assertEqual((os.listdir(self.folder), (self.folder / "a.vtp").read_text()), (["a.vtp"], "earlier"))

    def test_help_lists_every_parameter(self):
        text = self.eddyline("view", "--help").stdout
        for name in self.report("view", "@abc:4")["params"]:
            self.assertRegex(text, rf"--(\[no-\])?{name.replace('_', '-')}\b")

    def test_info_prints_what_lua_gets(self):
        self.assertEqual(
            json.loads(self.eddyline("info", "@benard:9", "--json").stdout),
            self.lua('return ed.open("@benard:9"):info()'),
        )
        self.assertIn("9 x 5 x 3", self.eddyline("info", "@benard:9").stdout)

    def test_a_script_gets_its_arguments_and_its_errors_name_its_line(self):
        (self.folder / "s.lua").write_text(
            'print(arg[0], #arg, ...)\nrequire("eddyline").open("@abc:4"):trace { stpe = 1 }'
        )
        done = self.eddyline("run", "s.lua", "--help", "a b", status=1)
        self.assertEqual(done.stdout, "s.lua\t2\t--help\ta b\n")
        self.assertEqual(done.stderr, 'eddyline: s.lua:2: trace: unknown option "stpe"; did you mean "step"?\n')
