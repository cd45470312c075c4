"""A stored scene that asks for endless work or memory is refused before that work starts."""

import json
import resource

from support import Case


def capped():
    """Were a refusal missing, the run would end here, and not take the machine."""
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


class Budget(Case):
    def write_scene(self, field="@double_gyre:24", **keys):
        source = field if isinstance(field, dict) else {"files": [field]}
        (self.folder / "s.json").write_text(json.dumps({"eddyline": 1, "field": source, "size": [80, 60]} | keys))

    def test_each_kind_of_endless_work_is_refused_with_the_flag(self):
        tiny_steps = {"count": 50, "seeding": "random", "step": 1e-6, "max_steps": 10**8}
        scenes = {
            "tiny steps": {"params": tiny_steps},
            "tiny steps between even lines": {"params": tiny_steps | {"seeding": "even"}},
            "tiny steps from a command": {"commands": [{"run": "param:set", "args": tiny_steps}]},
            "lines that never end": {"field": "@abc:16", "params": {"count": 10**7, "seeding": "random", "length": 0}},
            "a pool": {"workflow": "lines", "params": {"step": 1e-6, "max_steps": 10**8}},
            "a surface": {"field": "@abc:64", "params": tiny_steps | {"seeding": "rake", "surface": True, "count": 0}},
            "streaklines": {"params": {"count": 10**6, "streaklines": True, "seeding": "random", "time": 5}},
            "a vast built-in": {"field": "@abc:900"},
            "a vast resampling": {"field": {"files": ["@abc:8"], "resample": 900}},
            "a vast FTLE": {"field": "@abc:8", "params": {"color_by": "ftle", "ftle_nodes": 900}},
            "a long FTLE": {"field": "@abc:64", "params": {"color_by": "ftle", "ftle_duration": 3e4}},
            "a vast picture": {"size": [16384, 16384], "params": {"samples": 64, "slice": "none"}},
        }
        for name, scene in scenes.items():
            with self.subTest(name):
                self.write_scene(**scene)
                self.assert_refused(["open", "s.json", "-o", "a.png"], "budget", "--unlimited", preexec_fn=capped)

    def test_an_endless_film_is_refused(self):
        self.write_scene(params={"frames": 10**6, "slice": "none"})
        self.assert_refused(["open", "s.json", "-o", "%d.png"], "frames", "--unlimited", preexec_fn=capped)

    def test_endless_commands_are_refused_by_their_pace(self):
        slow = """local ed = require "eddyline"
          ed.command.add("my:slow", { run = function()
            local start = ed.clock()
            repeat until ed.clock() > start + 0.06
          end })"""
        (self.folder / "slow.lua").write_text(slow)
        self.write_scene("@abc:8", commands=[{"run": "my:slow"}] * 90000)
        words = "open", "s.json", "--script", "slow.lua", "-o", "a.png"
        self.assert_refused(words, "its commands", "--unlimited", preexec_fn=capped)

    def test_a_computation_is_refused_by_its_pace(self):
        self.write_scene("@abc:48", params={"color_by": "ftle", "ftle_duration": 3e4})
        script = """local scene = require("eddyline").open_scene "s.json"
          scene.quota.particle_steps, scene.quota.seconds = 0, 0.1
          scene:report()"""
        self.assert_refused(["run", "-"], "seconds more", "--unlimited", text=script, preexec_fn=capped)

    def test_a_high_limit_on_steps_is_no_fault_where_lines_end(self):
        self.write_scene(params={"count": 50, "seeding": "random", "max_steps": 10**8, "slice": "none"})
        self.assertEqual(self.report("open", "s.json")["lines"], 50)

    def test_the_flag_and_trust_lift_it_and_it_ends_with_the_scenes_work(self):
        self.write_scene("@abc:8", params={"frames": 30000, "count": 1})
        plan = """local film = require "eddyline.export.film"
          return { (pcall(film.plan, ed.open_scene "s.json")),
            (film.plan(ed.open_scene("s.json", { unlimited = true }))),
            (film.plan(ed.open_scene("s.json", { trust = true }))),
            (film.plan(ed.scene { field = ed.open "@abc:8", params = { frames = 30000 } })) }"""
        self.assertEqual(self.lua(plan), [False, 30000, 30000, 30000])
        script = 'print((require("eddyline.export.film").plan(require("eddyline").open_scene "s.json")))'
        self.assertEqual(self.eddyline("run", "--unlimited=true", "-", text=script).stdout, "30000\n")
