"""Every workflow on every real file, with no options but the reader's."""

import json

from outcomes import WORKFLOWS, outcome
from support import Case


class RealFiles(Case):
    def run_on_all(self, workflow):
        for entry in json.loads(self.data_file("expected.json").read_text()):
            words = [self.data_file(name) for name in [entry["file"], *entry["with"]]]
            for name, value in (entry["options"] or {}).items():
                text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
                words.append(f"--{name.replace('_', '-')}={text}")
            with self.subTest(entry["file"]):
                self.assertIsInstance(outcome(self, workflow, *words, "--size", "640x400"), dict)


for name in WORKFLOWS:
    setattr(RealFiles, f"test_{name}", lambda self, name=name: self.run_on_all(name))
