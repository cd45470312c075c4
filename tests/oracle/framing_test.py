"""What `view` chooses to show of meshes, maps and thin boxes."""

import json

import grids
import meshes
import numpy as np
from reading import Reading
from writers import netcdf


def eastward(positions):
    return np.tile([1.0, 0, 0], (len(positions), 1))


class Framing(Reading):
    def shown(self, path, **params):
        script = """local scene = ed.scene { field = ed.open(given.path), params = given.params }
            return { params = scene:report().params, bounds = scene:get("picture").bounds,
              flat = scene:get("picture").flat, points = scene:get("lines"):values("position"):table() }"""
        return self.lua(script, {"path": str(path), "params": params or None})

    def write(self, positions, flow=eastward):
        return grids.write(grids.with_vectors(grids.structured(positions), flow), self.folder / "a.vts")

    def test_a_far_field_is_left_out_and_lines_keep_to_the_region(self):
        path = grids.write(grids.with_vectors(meshes.ring(np.geomspace(1, 500, 40)), eastward), self.folder / "a.vts")
        found = self.shown(path)
        region, points = np.reshape(found["params"]["region"], (3, 2)), np.array(found["points"])
        self.assertTrue(-60 < region[0, 0] < -2 and 2 < region[0, 1] < 60, region)
        self.assert_values([points.min(0)[0], points.max(0)[0]], region[0], 1e-2)
        self.assertEqual(self.shown(path, region="auto")["bounds"][1], 500)

    def test_a_slab_or_a_wedge_is_flat_unless_the_flow_crosses_it(self):
        nodes = grids.lattice(np.linspace(0, 3, 7), np.linspace(0, 1, 5), [-0.04, 0.04])
        slab, wedge = nodes + nodes[..., :1] * [0, 0.1, 0], nodes * np.where([0, 0, 1], nodes[..., 1:2], 1)
        for positions in slab, wedge:
            self.assertEqual(self.shown(self.write(positions))["flat"], 3)
            self.assertNotIn("flat", self.shown(self.write(positions, lambda p: eastward(p) + [0, 0, 0.2])))

    def test_a_thin_box_is_stretched_but_not_in_a_scene_from_before_that(self):
        grids.write(grids.with_vectors(grids.image((6, 6, 3), (0, 0, 0), (20, 20, 0.5))), self.folder / "a.vti")
        self.assertEqual(self.shown("a.vti")["params"]["stretch"], [1, 1, 20])
        self.eddyline("a.vti", "-o", "a.json")
        scene = json.loads((self.folder / "a.json").read_text())
        for name in "flat", "region", "stretch":
            del scene["params"][name]
        (self.folder / "a.json").write_text(json.dumps(scene))
        self.assertEqual(self.report("open", "a.json")["params"]["stretch"], [1, 1, 1])

    def test_warm_fluid_rises_in_the_picture(self):
        grid = grids.with_vectors(
            grids.image((5, 5, 5), (-2, -2, -2), (1, 1, 1)), lambda p: p[:, [1, 0, 2]] * [-1, 1, 0]
        )
        for axis, up in (0, "y"), (2, "z"):
            grid.GetPointData().AddArray(grids.array(grids.nodes_of(grid)[:, axis], "T"))
            self.assertEqual(self.shown(grids.write(grid, self.folder / "a.vti"))["params"]["up"], up)

    def test_a_region_may_give_its_longitudes_either_way(self):
        wind = ("lat lon", np.ones((19, 36)))
        axes = {"lon": ("lon", np.arange(0, 360, 10.0)), "lat": ("lat", np.arange(-90, 91, 10.0))}
        path = netcdf(self.folder / "a.nc", axes | {"u": wind, "v": wind})
        self.assertEqual(self.shown(path, region=[-80, -20, 0, 50, 0, 0])["bounds"][:4], [280, 340, 0, 50])
        words = path, "--region", "-30,40,0,50,0,0", "--report", "-"
        self.assertIn("--west -30", self.eddyline(*words).stderr)
        self.assertNotIn("--west", self.eddyline(*words, "--west", "-30").stderr)
