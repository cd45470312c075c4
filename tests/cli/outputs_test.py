"""Pictures, pages, films and tables, read back by other tools."""

import csv
import json
import os
import resource
import subprocess
from xml.etree import ElementTree

import numpy as np
import writers
from PIL import Image, ImageFilter
from support import Case

SMALL = ["--size", "480x300"]
AWKWARD = 'a <b>&amp; "c" $(d) \\e %s é'


class Outputs(Case):
    def tool(self, *words):
        return subprocess.run(words, cwd=self.folder, capture_output=True, check=True).stdout

    def blurred(self, name):
        return np.array(Image.open(self.folder / name).convert("RGB").filter(ImageFilter.GaussianBlur(4)), float)

    def test_a_half_opaque_red_quad_on_no_background(self):
        self.lua("""
            ed.workflow.add { name = "quad", stages = { picture = function()
              local corners = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 0, 1, 0 }, { 1, 0, 0 }, { 1, 1, 0 } }
              local quad = ed.layer.mesh(corners, { color = "#ff0000", opacity = 0.5, lit = false })
              return { layers = { quad }, bounds = { 0, 1, 0, 1, 0, 0 }, flat = 3, box = false }
            end } }
            local scene = ed.scene { workflow = "quad", field = ed.open "@abc:4", params = { transparent = true } }
            scene:export("a.png", { size = { 300, 200 } })
            scene:export("a.svg", { size = { 300, 200 } })""")
        self.tool("rsvg-convert", "a.svg", "-o", "b.png")
        for name in "a.png", "b.png":
            pixels = np.array(Image.open(self.folder / name))
            self.assertEqual(np.unique(pixels[40:160, 90:210].reshape(-1, 4), axis=0).tolist(), [[255, 0, 0, 128]])
            self.assertEqual(pixels[100, 10, 3], 0)

    def test_a_picture_larger_than_a_tile_is_the_same_figure(self):
        self.eddyline("view", "@abc:12", "--count", 30, "--samples", 2, "--size", "4480x2800", "-o", "large.png")
        self.eddyline("view", "@abc:12", "--count", 30, "-o", "usual.png")
        Image.open(self.folder / "large.png").resize((1280, 800), Image.BOX).save(self.folder / "shrunk.png")
        self.assertLess(abs(self.blurred("shrunk.png") - self.blurred("usual.png")).mean(), 0.6)
        for size in "1x1", "3x900", "900x2":
            self.eddyline("view", "@abc:12", "--size", size, "-o", "tiny.png", "-o", "tiny.svg")

    def test_svg_and_pdf_are_vectors_that_look_like_the_png(self):
        for field, images in (
            (["@magnet:40", "--slice", "none"], 0),
            (["@cylinder:49"], 0),
            (["@magnet:40"], 1),
            (["@abc:12", "--slice", "color"], 1),
            (["@abc:12", "--slice", "color", "--clip", "+x"], 1),
        ):
            with self.subTest(field):
                self.eddyline("view", *field, "--count", 40, *SMALL, "-o", "a.png")
                self.eddyline(
                    "view",
                    *field,
                    "--count",
                    40,
                    *SMALL,
                    "-o",
                    "a.svg",
                    "-o",
                    "a.pdf",
                    env={"__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent"},
                )
                tags = [element.tag.rpartition("}")[2] for element in ElementTree.parse(self.folder / "a.svg").iter()]
                self.assertEqual((tags.count("image"), tags.count("path") > 100), (images, True))
                kinds = [row.split()[2] for row in self.tool("pdfimages", "-list", "a.pdf").splitlines()[2:]]
                self.assertEqual(kinds.count(b"image"), images)
                self.tool("rsvg-convert", "a.svg", "-o", "svg.png")
                self.tool("pdftoppm", "-r", "96", "-png", "-singlefile", "a.pdf", "pdf")
                for name in "svg.png", "pdf.png":
                    self.assertLess(abs(self.blurred(name) - self.blurred("a.png")).mean(), 3)

    def test_no_title_of_an_axis_is_cut_off_from_any_side(self):
        axes = {"lon": "degrees_east", "lat": "degrees_north", "pressure": "hPa"}
        variables = {name: (name, [10.0, 30, 50], {"units": units}) for name, units in axes.items()}
        variables |= {name: ("pressure lat lon", np.ones((3, 3, 3))) for name in "uv"}
        writers.netcdf(self.folder / "a.nc", variables)
        self.lua("""local scene = ed.scene { field = ed.open "a.nc", size = { 500, 600 },
              params = { legend = false, samples = 1, count = 1, occlusion = 0 } }
            for _, elevation in ipairs { 20, 55, 70 } do
              for azimuth = -60, 60, 24 do
                scene:set { azimuth = azimuth, elevation = elevation }
                scene:export(("%d,%d.png"):format(azimuth, elevation))
              end
            end
            return true""")
        sides = {path.stem: np.array(Image.open(path).convert("L"))[:, [0, -1]] for path in self.folder.glob("*.png")}
        self.assertEqual((len(sides), [name for name, pixels in sides.items() if pixels.min() < 250]), (18, []))

    def test_a_title_stays_text(self):
        self.eddyline("view", "@abc:8", "--count", 3, "--title", AWKWARD, "-o", "a.pdf", "-o", "a.svg", "-o", "a.png")
        self.assertIn(AWKWARD, self.tool("pdftotext", "a.pdf", "-").decode())
        ElementTree.parse(self.folder / "a.svg")
        self.assertEqual(self.report("open", "a.png")["params"]["title"], AWKWARD)

    def test_a_character_in_no_font_gives_a_notice(self):
        self.assertIn(
            "no installed font", self.eddyline("view", "@abc:8", "--title", "\U0010ff00", "-o", "a.svg").stderr
        )

    def test_a_csv_cell_stays_text(self):
        names = ["=cmd|' /C calc'!A0", '-a, "b"\nc', "plain é"]
        script = """local field = ed.field { dims = { 3, 3 }, velocity = function() return 2, 0 end }
            local lines, arrays = field:trace { seeds = { { 0, 0.1 } }, step = 1 }, {}
            for _, name in ipairs(given) do arrays[name] = ed.array { 7, 0 / 0, 9 } end
            lines:save("a.csv", { arrays = arrays })"""
        self.lua(script, names)
        with open(self.folder / "a.csv", newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        self.assertEqual(header, ["line", "x", "y", "z", "time", "speed", "'" + names[1], "'" + names[0], names[2]])
        self.assertEqual(
            rows[1:], [["1", "1", "0.1", "0", "0.5", "2", "", "", ""], ["1", "2", "0.1", "0", "1", "2", "9", "9", "9"]]
        )

    def test_a_film_has_its_frames_and_any_name(self):
        name = "-i $(x); 'a:b' 100%.mp4"
        self.eddyline(
            "view",
            "@abc:12",
            "--count",
            20,
            "--size",
            "321x201",
            "--frames",
            6,
            "--fps",
            12,
            "-o",
            name,
            "-o",
            "50%done.png",
        )
        self.assertEqual(sorted(os.listdir(self.folder)), [name, "50%done.png"])
        (self.folder / name).rename(self.folder / "a.mp4")
        (stream,) = json.loads(self.tool("ffprobe", "-show_streams", "-of", "json", "a.mp4"))["streams"]
        self.assertEqual(
            [stream[key] for key in ("nb_frames", "r_frame_rate", "width", "height")], ["6", "12/1", 322, 202]
        )
        self.tool("ffmpeg", "-i", "a.mp4", "frame%d.png")
        self.assertLess(abs(self.blurred("frame1.png")[:201, :321] - self.blurred("50%done.png")).mean(), 2.5)
        self.assertGreater(abs(self.blurred("frame1.png") - self.blurred("frame3.png")).mean(), 2.5)

    def test_without_ffmpeg_a_film_says_so_and_leaves_nothing(self):
        self.assert_refused(["view", "@abc:8", "-o", "a.mp4"], "needs the ffmpeg program", env={"PATH": "/nonexistent"})
        self.assertEqual(os.listdir(self.folder), [])

    def test_numbered_pictures_run_through_time_with_one_colour_range(self):
        self.eddyline("view", "@tornado:12", "--count", 9, "--size", "200x150", "--frames", 3, "-o", "f%03d.png")
        params = [json.loads(Image.open(self.folder / f"f00{i}.png").text["eddyline"])["params"] for i in range(3)]
        self.assertEqual([frame["time"] for frame in params], [0, 6, 12])
        self.assertEqual((len(params[0]["range"]), params[0]["range"]), (2, params[1]["range"]))

    def test_dashes_move_with_the_flow(self):
        np.save(self.folder / "a.npy", np.broadcast_to([1.0, 0], (5, 11, 2)))
        flags = [
            "--dashes",
            "--no-arrows",
            "--no-box",
            "--no-legend",
            "--slice",
            "none",
            "--seeding",
            "rake",
            "--count",
            1,
            "--no-handles",
        ]
        self.eddyline(
            "view", "a.npy", *flags, "--radius", 0.01, "--frames", 2, "--fps", 4, "--size", "1280x800", "-o", "%d.png"
        )
        first, second = (
            (np.array(Image.open(self.folder / f"{i}.png").convert("L"))[391] < 240).astype(float) for i in range(2)
        )
        shift = max(range(-40, 41), key=lambda by: np.roll(first, by) @ second)
        self.assertAlmostEqual(shift, 0.07 * 1240 * 0.75 / 4, delta=1.5)  # a period is 0.07 of the box

    def test_an_output_never_replaces_an_input_or_another_output(self):
        np.save(self.folder / "a.npy", np.ones((4, 4, 2)))
        before = (self.folder / "a.npy").read_bytes()
        self.assert_refused(["view", "a.npy", "--report", "./a.npy"], "is an input too", status=2)
        self.assert_refused(["view", "--report", "a.npy", "@abc:4"], "something else than a report", status=2)
        self.assert_refused(["view", "a.npy", "-o", "b.json", "--report", "b.json"], "another output", status=2)
        self.assertEqual((self.folder / "a.npy").read_bytes(), before)
        (self.folder / "f1.png").write_bytes(before)
        self.assert_refused(["view", "f1.png", "--dashes", "-o", "f%d.png"], "is an input too", status=2)
        self.assert_refused(["view", "@abc:4", "-o", "h%02d.png", "-o", "h01.png"], "another output", status=2)

    def test_a_film_that_does_not_fit_leaves_the_earlier_one(self):
        (self.folder / "a.mp4").write_text("earlier")
        words = ["view", "@abc:8", "--size", "320x200", "--frames", 8, "-o", "a.mp4"]
        self.assert_refused(words, "a.mp4", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
        self.assertEqual([path.read_text() for path in self.folder.iterdir()], ["earlier"])

    def test_a_kill_in_mid_write_leaves_nothing_behind(self):
        script = """local ed = require "eddyline"
            ed.overlay.add("fatal", { draw = function() os.execute "kill -9 $PPID" end })
            ed.scene { field = ed.open "@abc:4" }:export "a.pdf" """
        self.eddyline("run", "-", text=script, status=-9)
        self.assertEqual(os.listdir(self.folder), [])
