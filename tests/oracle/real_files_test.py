"""Real files, in the folder that EDDYLINE_TEST_DATA names, against independent readers' values."""

import json
from pathlib import Path

import grids
import numpy as np
import vtk
from support import Case

TOLERANCES = {"uniform": 1e-3, "rectilinear": 1e-3, "curvilinear": 1e-2, "unstructured": 1e-2, "points": 5e-2}

# In a polygon VTK weighs the corners by their inverse squared distance, which gets even a linear field wrong. So
# two reference values differ from ours by design; meshes_test.py checks ours.
IN_A_POLYGON = {"vtk-xml/lz4_quads.vtu": [1, 2]}

PROBE = """
local field = ed.open(given.files, given.options)
return { info = field:info(), values = field:sample(ed.array(given.points)):table() }
"""


class RealFiles(Case):
    def expectations(self):
        listed = json.loads(self.data_file("expected.json").read_text())
        self.assertGreaterEqual(len(listed), 35)
        return [(entry, [str(self.data_file(name)) for name in [entry["file"], *entry["with"]]]) for entry in listed]

    def misses(self, expected, files):
        """The field's description, and how far each probe is off, as a share of the top speed."""
        points, wanted = ([probe[key] for probe in expected["probes"]] for key in "pv")
        found = self.lua(PROBE, {"files": files, "options": expected["options"], "points": points})
        return found["info"], abs(np.array(found["values"], float) - wanted).max(1) / expected["max_speed"]

    def test_they_match_their_reference_values(self):
        for expected, files in self.expectations():
            with self.subTest(expected["file"]):
                info, misses = self.misses(expected, files)
                self.assertEqual((info.get("dims"), info["steps"]), (expected["dims"], expected["steps"]))
                for key in "bounds", "max_speed", "valid_fraction":
                    np.testing.assert_allclose(info[key], expected[key], rtol=2e-6, err_msg=key)
                if expected["vector"]:
                    self.assertEqual(np.ravel(info["vector"])[:2].tolist(), np.ravel(expected["vector"])[:2].tolist())
                self.assertLessEqual(set(expected["scalars"]), {*info["scalars"], *np.ravel(info["vector"])})
                np.testing.assert_array_less(
                    np.delete(misses, IN_A_POLYGON.get(expected["file"], [])), TOLERANCES[expected["grid"]]
                )

    def test_the_reference_values_in_a_polygon_are_vtks_inverse_distances(self):
        expected = next(entry for entry, _ in self.expectations() if entry["file"] in IN_A_POLYGON)
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(self.data_file(expected["file"])))
        reader.Update()
        corners = [reader.GetOutput().GetCell(2).GetPointId(k) for k in range(5)]
        places, values = (
            grids.nodes_of(reader.GetOutput())[corners],
            grids.point_values(reader.GetOutput(), "pvector")[corners],
        )
        for index in IN_A_POLYGON[expected["file"]]:
            probe = expected["probes"][index]
            weights = 1 / ((places - probe["p"]) ** 2).sum(1)
            np.testing.assert_allclose(np.average(values, 0, weights), probe["v"], atol=1e-5)

    def test_truncated_they_give_one_line(self):
        for expected, files in self.expectations():
            whole = Path(files[0]).read_bytes()
            for share in 0.002, 0.3, 0.9:
                with self.subTest(expected["file"], share=share):
                    cut = whole[: max(int(share * len(whole)), 12)]
                    if expected["file"].startswith(("piv", "csv")):  # a table that ends with a row is a smaller table
                        cut = cut[: cut.rfind(b"\n") + 3] if b"\n" in cut else cut
                    (self.folder / "cut").write_bytes(cut)
                    self.assert_refused(["info", "cut", *files[1:]], "cut: ", "truncated")

    def test_every_default_picture_has_lines(self):
        for expected, files in self.expectations():
            with self.subTest(expected["file"]):
                report = self.report(*files, *(f"--{key}={value}" for key, value in expected["options"].items()))
                self.assertGreater(report["lines"], 20)
                self.assertGreater(report["points"], 10 * report["lines"])

    def test_lines_on_meshes_follow_vtks(self):
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(self.data_file("vtk-xml/fire_ug.vtu")))
        reader.Update()
        mesh, seeds = reader.GetOutput(), [[1, 1, 1], [2, 0.5, 2], [4, 1, 1.5], [0.5, 2, 0.3]]
        mesh.GetPointData().SetActiveVectors("uvw")
        script = """local field = ed.open(given.file)
        local lines = field:trace { seeds = given.seeds, direction = "forward", max_length = 1 }
            return { lines:points(1), lines:points(2), lines:points(3), lines:points(4) }"""
        for seed, ours in zip(seeds, self.lua(script, {"file": reader.GetFileName(), "seeds": seeds}), strict=True):
            tracer = vtk.vtkStreamTracer()
            tracer.SetStartPosition(seed)
            tracer.SetIntegratorTypeToRungeKutta4()
            tracer.SetInitialIntegrationStep(0.02)
            tracer.SetMaximumPropagation(1)
            np.testing.assert_allclose(ours[-1], grids.lines_of(grids.run(tracer, mesh))[0][-1], atol=2e-3)

    def test_the_carotids_lines_are_in_its_vessels(self):
        script = """local scene = ed.scene { field = ed.open(given) }
            return { scene:get("lines"):values("speed"):quantile(0.1), scene:report() }"""
        slow, report = self.lua(script, str(self.data_file("vtk-legacy/carotid.vtk")))
        self.assertGreater(slow, 0.5)  # the noise is near 0.004
        self.assertGreater(report["points"], 30 * report["lines"])
