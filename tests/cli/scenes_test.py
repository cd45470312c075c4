"""Scene files: they bring a figure back exactly, say what is wrong with them, and are safe to open."""

import json
import os
import re
import shutil
import subprocess

import jsonschema
import numpy as np
from PIL import Image
from support import EDDYLINE, ROOT, Case, environment

SCHEMA = json.loads((ROOT / "schema/scene.schema.json").read_text())

STUDY = """
local scene = ed.scene { field = ed.open "work/data/flow.npy", size = { 500, 320 }, params = { count = 30 } }
scene:set { seeding = "rake", rake = { 1.5, 2, 1, 6.25, 2.1, 5 }, slice = "lic", slice_pixels = 90,
  slice_opacity = 0.7 }
scene:run("pane:toggle", { name = "profile" })
scene:run("view:select", { lines = { 3, 11 } })
scene:run("camera:set", { position = { 20.1, -15 / 7, 1 / 3 + 12 }, target = { 4, 4, 4 } })
scene:set { title = "1,5 m/s", shadows = true }
scene:save "work/study.json"
scene:export "work/first.png"
scene:export "work/study.lua"
"""


class Scenes(Case):
    def flow(self, name, turn=1.0, nodes=9):
        z, y, x = np.meshgrid(*[np.linspace(-1, 1, nodes)] * 3, indexing="ij")
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        np.save(self.folder / name, np.stack([-turn * y, turn * x, 0.2 + 0.1 * z], -1))

    def study(self):
        self.flow("work/data/flow.npy")
        self.lua(STUDY)
        return json.loads((self.folder / "work/study.json").read_text())

    def scene(self, **keys):
        (self.folder / "a.json").write_text(json.dumps({"eddyline": 1, "field": {"files": ["@abc:8"]}, **keys}))
        return "a.json"

    def pixels(self, name):
        return np.array(Image.open(self.folder / name))

    def test_a_figure_comes_back_to_the_byte(self):
        self.study()
        subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", self.folder / "de_DE.UTF-8"], check=True)
        german = {"LOCPATH": self.folder, "LC_ALL": "de_DE.UTF-8"}
        moved = (self.folder / "work").rename(self.folder / "a new place é")
        first = (moved / "first.png").read_bytes()
        (self.folder / "comma.lua").write_text(
            'assert(os.setlocale ""); assert(("%.1f"):format(0.5) == "0,5"); '
            'require("eddyline").open_scene(arg[1]):export(arg[2])'
        )
        for words, env in (
            (["open", moved / "study.json", "--threads", 1, "-o"], {}),
            (["open", moved / "study.json", "--threads", 7, "-o"], german),
            (["open", moved / "first.png", "-o"], {"EDDYLINE_SIMD": 0}),
            (["run", "comma.lua", moved / "study.json"], german),
            (["run", moved / "study.lua"], {}),
        ):
            with self.subTest(words):
                self.assertEqual(self.eddyline(*words, moved / "again.png", env=env).stderr, "")
                self.assertTrue((moved / "again.png").read_bytes() == first)

    def test_a_saved_scene_fits_the_schema_and_holds_every_parameter(self):
        stored = self.study()
        jsonschema.validate(stored, SCHEMA)
        self.assertEqual(stored["params"], self.report("open", "work/study.json")["params"])
        self.assertEqual(stored["field"]["files"], ["data/flow.npy"])
        self.assertEqual(json.loads(Image.open(self.folder / "work/first.png").text["eddyline"]), stored)

    def test_the_scenes_of_the_repository_open(self):
        scenes = [*ROOT.glob("scenes/*.json"), *ROOT.glob("tests/scenes/*.json")]
        self.assertGreater(len(scenes), 2)
        for path in scenes:
            with self.subTest(path.name):
                stored = json.loads(path.read_text())
                jsonschema.validate(stored, SCHEMA)
                done = self.eddyline("open", path, "--report", "-")
                self.assertEqual(done.stderr, "")
                self.assertLessEqual(stored["params"].items(), json.loads(done.stdout)["params"].items())

    def test_a_scene_of_format_1_opens_whole(self):
        stored = json.loads((ROOT / "tests/scenes/format-1.json").read_text())
        self.eddyline("open", ROOT / "tests/scenes/format-1.json", "-o", "again.json")
        again = json.loads((self.folder / "again.json").read_text())
        for key in "size", "layout", "cameras", "bindings", "commands":
            self.assertEqual(again[key], stored[key])
        report = self.report("open", "again.json")
        self.assertEqual((report["lines"], report["selection"]), (2, [2]))

    def test_a_scene_opens_through_a_link_and_with_a_name_that_is_not_utf8(self):
        name = os.fsdecode(b"caf\xe9.npy")
        np.save(self.folder / name, np.ones((4, 5, 2)))
        (self.folder / "figures").mkdir()
        (self.folder / "figures/a.json").touch()
        (self.folder / "link.json").symlink_to("figures/a.json")
        self.eddyline("view", name, "-o", "link.json")
        for scene in "link.json", "figures/a.json":
            self.assertEqual(self.report("open", scene)["field"]["dims"], [5, 4, 1])

    def test_an_exported_script_has_the_edits_made_by_hand(self):
        self.study()
        path = self.folder / "work/study.json"
        stored = json.loads(path.read_text())
        stored["params"]["slice"], stored["layout"]["panes"] = "color", ["slice"]
        stored["cameras"]["main"]["position"][0] += 3
        path.write_text(json.dumps(stored))
        self.eddyline("open", path, "-o", "a.png", "-o", "a.lua")
        self.eddyline("run", "a.lua", "b.png")
        np.testing.assert_array_equal(self.pixels("a.png"), self.pixels("b.png"))

    def test_a_long_history_undoes_step_by_step(self):
        self.scene(commands=[{"run": "view:add-seed", "args": {"at": [i / 20, 1, 1]}} for i in range(70)])
        script = """local scene, counts = ed.open_scene "a.json", {}
            while scene:undo() do counts[#counts + 1] = #scene:get "lines" end
            while scene:redo() do end
            return { counts, #scene.state.seeds }"""
        counts, again = self.lua(script)
        self.assertEqual((counts[:-1], len(counts), again), (list(range(69, 0, -1)), 70, 70))

    def test_defaults_follow_the_shape_of_other_data(self):
        self.eddyline("view", "@abc:16", "--count", 33, "--colormap", "ice", "-o", "a.json")
        direct = self.report("view", "@magnet:40", "--count", 33, "--colormap", "ice")["params"]
        self.assertEqual(self.report("open", "a.json", "--field", "@magnet:40")["params"], direct)

    def test_a_trailing_comma_is_named(self):
        (self.folder / "a.json").write_text('{"eddyline": 1,\n"params": {},\n}\n')
        self.assert_refused(["open", "a.json"], "line 2, column 13", "no comma")

    def test_flags_change_a_scene(self):
        report = self.report("open", "-o", "b.json", self.scene(params={"count": 9, "arrows": True}), "--count", 4)
        self.assertEqual((report["lines"], report["params"]["arrows"]), (4, True))

    def test_a_scene_lists_the_scripts_it_needs_or_says_that_it_cannot(self):
        definition = 'require("eddyline").command.add("mine", { run = function(s) s:set("count", 2) end }) '
        use = 'local ed = require "eddyline"; local s = ed.scene { field = ed.open "@abc:8" }; s:run "mine"; '
        (self.folder / "mine.lua").write_text(definition)
        done = self.eddyline("run", "-", text='require("eddyline").load "mine.lua" ' + use + 's:save "a.json"')
        self.assertEqual((done.stderr, self.report("open", "a.json", "--trust")["lines"]), ("", 2))
        self.assertEqual(self.eddyline("open", "a.json", "--script", "mine.lua", "--report", "-").stderr, "")
        self.assert_refused(["open", "a.json", "--report", "-"], "a.json: its scripts (mine.lua) were not loaded")
        self.assert_refused(["open", "a.json", "--trust", "-o", "mine.lua"], "is an input too")
        self.assertEqual((self.folder / "mine.lua").read_text(), definition)
        done = self.eddyline("run", "-", text=definition + use + 's:save "b.json"')
        self.assertIn("only where mine is defined", done.stderr)

    def test_a_range_goes_with_the_scalar_that_other_data_lacks(self):
        self.eddyline("view", "@benard:17", "--color-by", "temperature", "--range", "100,200", "-o", "a.json")
        self.assertEqual(self.report("open", "a.json", "--field", "@abc:8")["params"]["range"], "auto")
        self.assertEqual(self.report("open", "a.json", "--field", "@benard:21")["params"]["range"], [100, 200])

    def test_a_scene_in_a_code_page_gives_a_notice(self):
        text = '{"eddyline": 1, "field": {"files": ["@abc:8"]},\n"params": {"title": "Вихрь"}}'
        (self.folder / "a.json").write_bytes(text.encode("cp1251"))
        self.assertIn("line 2 is not UTF-8", self.eddyline("open", "a.json", "--report", "-").stderr)

    def test_reopened_commands_undo_to_the_start(self):
        self.study()
        script = """local scene, seedings = ed.open_scene "work/study.json", {}
            scene:replay(function() seedings[#seedings + 1] = scene.params.seeding end)
            while scene:undo() do end
            return { seedings, scene.params.title, scene.state.selection == nil, scene:camera().position[1] ~= 20.1 }"""
        self.assertEqual(self.lua(script), [["flow"] + ["rake"] * 5, "", True, True])

    def test_edits_by_hand_count(self):
        stored = self.study()
        stored["params"]["title"] = "edited"
        stored["commands"].append({"run": "param:set", "args": {"count": 12}})
        (self.folder / "work/study.json").write_text(json.dumps(stored))
        params = self.report("open", "work/study.json")["params"]
        self.assertEqual((params["title"], params["count"]), ("edited", 12))

    def test_changed_data_gives_a_notice_and_moved_data_a_hint(self):
        self.study()
        self.flow("work/data/flow.npy", turn=1.0001)
        self.assertIn(
            "flow.npy has changed since study.json", self.eddyline("open", "work/study.json", "--report", "-").stderr
        )
        shutil.rmtree(self.folder / "work/data")
        self.assert_refused(["open", "work/first.png", "--report", "-"], "flow.npy: no such file", "--field")

    def test_a_scene_applies_to_other_data(self):
        stored = self.study()
        self.flow("near.npy", turn=-2)
        near = self.report("open", "work/study.json", "--field", "near.npy")
        self.assertEqual(
            (near["field"]["name"], near["params"], near["selection"]), ("near.npy", stored["params"], [3, 11])
        )
        done = self.eddyline("open", "work/study.json", "--field", "@five_critical_points:9", "--report", "-")
        self.assertIn("rake, the camera", done.stderr)
        far = json.loads(done.stdout)
        self.assertEqual((far["params"]["title"], "outside" in far["stop_reasons"]), ("1,5 m/s", False))

    def test_mistakes_are_named(self):
        for keys, phrase in (
            ({"parms": {}}, 'unknown key "parms"; did you mean "params"?'),
            ({"params": {"cuont": 1}}, 'unknown parameter "cuont"; did you mean "count"?'),
            ({"field": {"files": ["@abc:8"], "vectr": "v"}}, 'did you mean "vector"?'),
            (
                {"commands": [{"run": "view:selcet"}]},
                'command 1: there is no command "view:selcet"; did you mean "view:select"?',
            ),
            ({"commands": [{"run": "view:select", "args": {"line": [1]}}]}, 'did you mean "lines"?'),
            ({"layout": {"panes": ["slcie"]}}, 'did you mean "slice"?'),
            ({"bindings": {"crtl+k": "camera:reset"}}, 'did you mean "ctrl"?'),
            ({"cameras": {"main": {"postion": [1, 2, 3]}}}, 'did you mean "position"?'),
            ({"params": {"count": "many"}}, "count must be a whole number"),
            ({"eddyline": 3, "new_key": 1}, "in format 3, and this Eddyline reads up to format 2"),
        ):
            with self.subTest(keys):
                self.assert_refused(["open", self.scene(**keys), "--report", "-"], "a.json: ", phrase)
        (self.folder / "a.json").write_text('{\n  "eddyline": 1,\n  "field": oops }')
        self.assert_refused(["open", "a.json"], "not valid JSON on line 3")
        Image.new("RGB", (2, 2)).save(self.folder / "b.png")
        self.assert_refused(["open", "b.png"], "carries no scene")

    def test_a_value_of_the_wrong_kind_anywhere_gives_a_plain_message(self):
        stored = {**self.study(), "bindings": {"j": {"run": "camera:reset"}}}
        stored["params"] = {"count": 30}

        def places(node, way):
            for key, child in (
                node.items() if isinstance(node, dict) else enumerate(node[:2]) if isinstance(node, list) else ()
            ):
                yield [*way, key]
                yield from places(child, [*way, key])

        cases = []
        for way in places(stored, []):
            for wrong in "text", -1.5, True, [None], {"a": [{}]}:
                copy = holder = json.loads(json.dumps(stored))
                for key in way[:-1]:
                    holder = holder[key]
                holder[way[-1]] = wrong
                cases.append(json.dumps(copy))
        script = """local messages = {}
            for i, text in ipairs(given) do
              io.open("work/bad.json", "w"):write(text):close()
              messages[i] = select(2, pcall(function() ed.open_scene("work/bad.json"):report() end)) or ""
            end
            return messages"""
        messages = self.lua(script, cases)
        self.assertGreater(sum(map(bool, messages)), 0.7 * len(cases))
        self.assertEqual(
            [message for message in messages if re.search(r"\.lua:\d|attempt to|bad argument", message)], []
        )

    def test_a_strangers_scene_only_reads_its_data(self):
        (self.folder / "evil.lua").write_text('io.open("touched", "w"):close()')
        attack = '"); os.execute("touch touched") --]] $(touch touched) `touch touched` %s%n <b>'
        name = self.scene(scripts=["evil.lua"], params={"title": attack}, bindings={"drag": "file:save"})
        trace = ["strace", "-f", "-o", "calls", "-e", "trace=execve,connect,socket,openat,creat,rename,mkdir,unlink"]
        env = environment(HOME=self.folder, ASAN_OPTIONS="detect_leaks=0")
        done = subprocess.run(
            [*trace, EDDYLINE, "open", name, "--report", "-"], cwd=self.folder, env=env, capture_output=True, text=True
        )
        self.assertEqual(json.loads(done.stdout)["params"]["title"], attack)
        self.assertIn("pass --trust", done.stderr)
        calls = (self.folder / "calls").read_text().splitlines()
        self.assertEqual(
            [call for call in calls[1:] if re.search(r"\w\(", call) and "O_RDONLY" not in call or "evil" in call], []
        )
        self.eddyline("open", name, "-o", "copy.lua", "-o", "copy.json")
        self.eddyline("run", "copy.lua", "out.svg")
        self.eddyline("open", "copy.json", "-o", "out.svg")
        self.assertFalse((self.folder / "touched").exists())
        self.eddyline("open", self.scene(scripts=["evil.lua"]), "--trust", "--report", "-")
        self.assertTrue((self.folder / "touched").exists())

    def test_a_scene_cannot_reach_further(self):
        os.mkfifo(self.folder / "pipe")
        for keys, phrase in (
            ({"commands": [{"run": "file:save"}]}, "file:save"),
            ({"commands": [{"run": "scene:export", "args": {"path": "x.png"}}]}, "there is no command"),
            ({"bindings": {"drag": "window:quit"}}, "window:quit"),
            ({"workflow": "../../evil"}, "there is no workflow"),
            ({"field": {"files": ["file:///data/a.vtk"]}}, "only local files"),
            ({"field": {"files": ["pipe"]}}, "pipe or a device"),
            ({"field": {"files": ["@abc:999999"]}}, "past the limit"),
            ({"size": [1e9, 1e9]}, "from 1 to 16384"),
            ({"commands": [{"run": "camera:reset"}] * 100001}, "limited to 100000 commands"),
        ):
            with self.subTest(phrase):
                self.assert_refused(["open", self.scene(**keys), "--report", "-"], phrase)
        self.assertEqual(sorted(os.listdir(self.folder)), ["a.json", "pipe"])
