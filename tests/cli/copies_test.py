"""The workflows stand on public names: a copy in the user's folder does what the original does."""

import json
import shutil
import subprocess
import sys

import numpy as np
from PIL import Image
from support import ROOT, Case

WORKFLOWS = ROOT / "scripts/eddyline/workflows"
SMALL = {
    "view": ["@abc:12", "--count", "20", "--pane", "slice"],
    "lines": ["@abc:12", "--pool", "64"],
    "tour": ["@five_critical_points:16", "--views", "2", "--resolution", "16", "--count", "20"],
    "river": ["@abc:12", "--count", "2", "--timelines", "16"],
    "graph": ["@abc:12", "--count", "100"],
    "paint": ["@double_gyre:24", "--representatives", "200"],
}

# Refuses every module of ours but the public one, once that is loaded, unless our own code asks.
ONLY_PUBLIC = """
local own, original = "@" .. require("eddyline.native").script_folder, require
function require(name)
  local level = 2
  while debug.getinfo(level, "S").what == "C" or debug.getinfo(level, "S").source:find "base/folders" do
    level = level + 1
  end
  local is_ours = debug.getinfo(level, "S").source:sub(1, #own) == own
  assert(is_ours or name == "eddyline", "a copy required " .. name)
  return original(name)
end
"""


class Copies(Case):
    def setUp(self):
        super().setUp()
        self.config = self.folder / "config/eddyline"
        self.env = {"XDG_CONFIG_HOME": self.folder / "config"}

    def picture(self, workflow, words, env=None):
        self.eddyline(workflow, *words, "--size", "400x260", "--samples", "1", "-o", "a.png", env=env)
        with Image.open(self.folder / "a.png") as image:
            return np.array(image), json.loads(image.text["eddyline"])

    def test_each_copy_gives_the_picture_of_its_original(self):
        shutil.copytree(WORKFLOWS / "common", self.config / "workflows/common")
        for name in SMALL:
            shutil.copytree(WORKFLOWS / name, self.config / "workflows" / ("my_" + name))
        (self.config / "init.lua").write_text(ONLY_PUBLIC)
        for name, words in SMALL.items():
            with self.subTest(name):
                wanted, scene = self.picture(name, words)
                self.assertGreater(wanted.std(), 5)
                copied, own_scene = self.picture("my_" + name, words, self.env)
                np.testing.assert_array_equal(copied, wanted)
                self.assertEqual(own_scene["workflow"], "my_" + name)
                self.assertEqual(own_scene["params"], scene["params"])
                runs = [step["run"].replace(name, "my_" + name) for step in scene["commands"]]
                self.assertEqual([step["run"] for step in own_scene["commands"]], runs)

    def test_an_edit_changes_the_copy_and_not_the_original_beside_it(self):
        copy = shutil.copytree(WORKFLOWS / "view", self.config / "workflows/mine")
        wanted, _ = self.picture("view", SMALL["view"])
        self.eddyline("mine", *SMALL["view"], "-o", "s.json", env=self.env)
        text = (copy / "panes.lua").read_text()
        (copy / "panes.lua").write_text(text.replace('"%s = %.4g"', '"the slice at %s = %.4g"'))
        self.assertTrue((self.picture("mine", SMALL["view"], self.env)[0] != wanted).any())
        np.testing.assert_array_equal(self.picture("view", SMALL["view"], self.env)[0], wanted)
        said = self.eddyline("open", "s.json", "--report", "r.json", env=self.env).stderr
        self.assertIn("config:workflows/mine/panes.lua has changed", said)

    def test_the_check_of_the_rooms_finds_each_kind_of_fault(self):
        modules = {
            "init": 'require "eddyline.base.a"',
            "loose": "",
            "base/a": 'local function f() return require("eddyline.base.b") end',
            "base/b": 'require "eddyline.base.a" require "eddyline.field.c" -- require "eddyline.app"',
            "field/c": 'require "eddyline.native"',
            "workflows/x/init": 'require "eddyline" require "eddyline.native" require "eddyline.workflows.y.z"',
        }
        for name, text in modules.items():
            (self.folder / "eddyline" / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / "eddyline" / (name + ".lua")).write_text(text)
        command = [sys.executable, "-B", ROOT / "tools/check_lua_layers.py", self.folder]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 1)
        wanted = [
            "eddyline.base.b may not require eddyline.field.c",
            "eddyline.loose is in no room",
            "eddyline.workflows.x may not require eddyline.native",
            "eddyline.workflows.x may not require eddyline.workflows.y.z",
            "a circle: eddyline.base.a -> eddyline.base.b -> eddyline.base.a",
        ]
        self.assertEqual(done.stderr.splitlines(), wanted)
