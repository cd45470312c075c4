"""Seeded random keys and gestures in the real window of each workflow."""

import json
import random

from outcomes import WORKFLOWS
from support import ROUNDS
from window import WindowCase

FIELDS = "@five_critical_points:12", "@double_gyre:16", "@cylinder:24"
SMALL = {
    "view": {"count": 20},
    "lines": {"pool": 60},
    "tour": {"count": 20, "context": 10, "offsets": 1, "views": 3, "resolution": 12, "landmarks": 4},
    "river": {"count": 2, "timelines": 20},
    "graph": {"count": 60},
    "paint": {"representatives": 300},
}
KEYS = [
    *"abcdefghiklmnorstuvxyz",
    *["space", "Delete", "Home", "Left", "Right", "Up", "Down", "Return", "Tab", "bracketleft", "question"],
    *["Escape"] * 3,
    *["shift+Left", "shift+Right", "ctrl+z", "ctrl+z", "ctrl+y", "ctrl+g"],
]
WIDTH, HEIGHT, EVENTS = 720, 480, 60


class Monkey(WindowCase):
    def act(self, lots):
        def place():
            return lots.randrange(WIDTH), lots.randrange(42, HEIGHT)  # below the buttons that write files

        holding, lot = lots.choice([None] * 6 + ["shift", "b", "v", "r", "l"]), lots.random()
        if lot < 0.35:
            self.keys(lots.choice(KEYS))
        elif lot < 0.6:
            self.drag(place(), place(), lots.choice([1, 1, 1, 2, 3]), holding)
        elif lot < 0.9:
            button = lots.choice([1, 1, 1, 2, 3, 4, 5])
            self.click(place(), button, holding, lots.choice([1, 1, 2]))
            if button == 3:
                self.keys("Escape")  # the menu offers to write files
        else:
            self.xdotool("mousemove", *place())

    def play(self, workflow, seed):
        scene = {"eddyline": 1, "field": {"files": [FIELDS[seed % 3]]}, "workflow": workflow, "size": [WIDTH, HEIGHT]}
        (self.folder / f"{seed}.json").write_text(json.dumps(scene | {"params": SMALL[workflow] | {"samples": 1}}))
        self.start(f"{seed}.json")
        self.tell("if scene.workflow.opening then scene.workflow.opening(scene) end")
        self.tell("first = scene")  # a click in the gallery may open another
        lots, before = random.Random(f"{workflow} {seed}"), self.ask("#first:commands()")
        for _ in range(EVENTS):
            self.act(lots)
            self.until("not (app.working or app.queue[1])")
        recorded = self.ask("#first:commands()") - before
        self.program.stdin.close()
        self.assertEqual(self.program.wait(120), 0, self.errors.read_text())
        self.assertNotRegex(self.errors.read_text(), r"\.lua:\d+:|Sanitizer|runtime error")
        return recorded

    def play_all(self, workflow):
        self.assertGreater(sum(self.play(workflow, WORKFLOWS.index(workflow) + game) for game in range(ROUNDS)), ROUNDS)


for name in WORKFLOWS:
    setattr(Monkey, f"test_{name}", lambda self, name=name: self.play_all(name))
