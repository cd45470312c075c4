"""A flag that does nothing, and an error that was not measured, are said to be so."""

import numpy as np
from support import Case
from writers import netcdf


class Said(Case):
    def notices(self, *words):
        return self.eddyline(*words, "--count", 2, "--report", "report.json").stderr

    def test_a_flag_that_needs_another(self):
        self.eddyline("view", "@abc:8", "-o", "a.json")
        for alone, needed in (
            (["--rake", "1,1,1,2,2,2"], ["--seeding", "rake"]),
            (["--sphere", "3,3,3,1"], ["--seeding", "sphere"]),
            (["--iso-level", "1"], ["--isosurface", "speed"]),
            (["--clip-at", "0.3"], ["--clip", "+x"]),
        ):
            for command in ["view", "@abc:8"], ["open", "a.json"]:
                self.assertIn(f"{alone[0]} has no effect without {needed[0]}", self.notices(*command, *alone))
                self.assertNotIn("no effect", self.notices(*command, *alone, *needed))
        self.assertNotIn("no effect", self.notices("view", "@abc:8", "--rake", "1,1,1,2,2,2", "--surface"))

    def test_a_crop_between_the_nodes_claims_no_error(self):
        lon, lat = np.meshgrid(np.arange(4.0), np.arange(3.0))
        wind = ("level y x", np.ones((2, 3, 4), "f4"), {"coordinates": "lon lat"})
        grid = {"level": ("level", [850.0, 200.0], {"units": "hPa"}), "lat": ("y x", lat, {})}
        path = netcdf(self.folder / "a.nc", grid | {"lon": ("y x", lon + 0.1 * lat, {}), "u": wind, "v": wind})
        self.assertIn("no error can be measured", self.eddyline("info", path, "--crop", "0,3,0,2,300,400").stderr)
