"""Real files, in the folder that EDDYLINE_TEST_DATA names, against independent readers' values."""

import json

import numpy as np
from support import Case

FILES = ["kitchen.vtk", "office.binary.vtk", "carotid.vtk", "RectGrid2.vtk", "tornado.vti", "uwnd.ref.npy"]

PROBE = """
local field = ed.open(given.files)
return { info = field:info(), values = field:sample(ed.array(given.points)):table() }
"""


class RealFiles(Case):
    def expectations(self):
        listed = json.loads(self.data_file("expected.json").read_text())
        chosen = [entry for entry in listed if entry["file"].rpartition("/")[2] in FILES]
        self.assertEqual(len(chosen), len(FILES))
        return chosen

    def test_they_match_their_reference_values(self):
        for expected in self.expectations():
            with self.subTest(expected["file"]):
                files = [str(self.data_file(name)) for name in [expected["file"], *expected["with"]]]
                found = self.lua(PROBE, {"files": files, "points": [probe["p"] for probe in expected["probes"]]})
                info = found["info"]
                for key in "dims", "steps", "vector", "scalars", "valid_fraction":
                    self.assertEqual(info[key], expected[key])
                np.testing.assert_allclose(info["bounds"], expected["bounds"], rtol=1e-6)
                np.testing.assert_allclose(info["max_speed"], expected["max_speed"], rtol=1e-6)
                wanted = [probe["v"] for probe in expected["probes"]]
                np.testing.assert_allclose(found["values"], wanted, rtol=0, atol=1e-5 * expected["max_speed"])

    def test_truncated_they_give_one_line(self):
        for expected in self.expectations():
            whole = self.data_file(expected["file"]).read_bytes()
            for share in 0.002, 0.3, 0.9:
                with self.subTest(expected["file"], share=share):
                    (self.folder / "cut").write_bytes(whole[: int(share * len(whole))])
                    self.assert_refused(["info", "cut"], "cut: ", "truncated")

    def test_the_carotids_lines_are_in_its_vessels(self):
        script = """local scene = ed.scene { field = ed.open(given) }
            return { scene:get("lines"):values("speed"):quantile(0.1), scene:report() }"""
        slow, report = self.lua(script, str(self.data_file("vtk-legacy/carotid.vtk")))
        self.assertGreater(slow, 0.5)  # the noise is near 0.004
        self.assertGreater(report["points"], 30 * report["lines"])
