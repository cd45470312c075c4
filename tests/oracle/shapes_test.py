"""Surfaces, images and positions from files, as VTK and Pillow write them and as people type them."""

import gzip
import struct

import numpy as np
import vtk
from numerics import Numerics
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from vtk.util.numpy_support import vtk_to_numpy

MEASURE = """return ed.value.map(given, function(name)
  local surface = ed.open_surface(name)
  local function corner(k) return surface.points:gather(surface.triangles:column(k)) end
  return { #surface.triangles, surface:area(), corner(1):dot(corner(2):cross(corner(3))):sum() / 6 }
end)"""
NOTCH = "# an L\nv 0 0 0\nv 2 0 0\nv 2 1 0 1\nv 1 1 0\nv 1 2 0\nv 0 2 0\ng a\nf 3/1 4//2 5/1/1 \\\n -1 1 2\n"


def made(source):
    source.Update()
    return source.GetOutput()


class Shapes(Numerics):
    def write(self, name, writer, data, *settings):
        for setting in settings:
            getattr(writer, setting)()
        writer.SetFileName(str(self.folder / name))
        writer.SetInputData(data)
        writer.Write()
        return name

    def spheres(self):
        source = vtk.vtkSphereSource()
        sphere = made(source)
        return sphere, [
            self.write("a.stl", vtk.vtkSTLWriter(), sphere),
            self.write("b.stl", vtk.vtkSTLWriter(), sphere, "SetFileTypeToBinary"),
            self.write("a.ply", vtk.vtkPLYWriter(), sphere, "SetFileTypeToASCII"),
            self.write("b.ply", vtk.vtkPLYWriter(), sphere, "SetDataByteOrderToBigEndian"),
            self.write("c.ply", vtk.vtkPLYWriter(), sphere, "SetDataByteOrderToLittleEndian"),
            self.write("a.vtp", vtk.vtkXMLPolyDataWriter(), sphere),
        ]

    def test_surfaces_have_the_area_and_volume_that_vtk_measures(self):
        sphere, names = self.spheres()
        stripper, mass = vtk.vtkStripper(), vtk.vtkMassProperties()
        stripper.SetInputData(sphere)
        mass.SetInputData(sphere)
        names += [
            self.write("a.obj", vtk.vtkOBJWriter(), sphere),
            self.write("a.vtk", vtk.vtkPolyDataWriter(), made(stripper)),
        ]
        (self.folder / "b.obj.gz").write_bytes(gzip.compress((self.folder / "a.obj").read_bytes()))
        (self.folder / "c.stl").write_bytes(b"solid" + (self.folder / "b.stl").read_bytes()[5:])
        (self.folder / "l.obj").write_text(NOTCH)
        *found, notch = self.lua(MEASURE, [*names, "b.obj.gz", "c.stl", "l.obj"])
        assert_allclose(found, [[96, mass.GetSurfaceArea(), mass.GetVolume()]] * 10, rtol=1e-5)
        self.assertEqual(notch, [4, 3, 0])

    def test_solid_cells_give_their_outer_faces(self):
        names = []
        for kind in 10, 12, 13, 14, 24, 25:
            source = vtk.vtkCellTypeSource()
            source.SetCellType(kind)
            source.SetBlocksDimensions(2, 3, 4)
            names.append(self.write(f"{kind}.vtu", vtk.vtkXMLUnstructuredGridWriter(), made(source)))
        assert_allclose(np.array(self.lua(MEASURE, names))[:, 1:], [[52, 24]] * len(names), rtol=1e-6)

    def test_a_file_that_is_cut_anywhere_is_refused(self):
        names = []
        for name in self.spheres()[1]:
            whole = (self.folder / name).read_bytes()
            for size in np.linspace(0, len(whole) - 60, 25).astype(int):
                names.append(f"{size}-{name}")
                (self.folder / names[-1]).write_bytes(whole[:size])
        messages = self.lua(
            "return ed.value.map(given, function(name) return tostring(select(2, pcall(ed.open_surface, name))) end)",
            names,
        )
        for name, message in zip(names, messages, strict=True):
            self.assertRegex(message, f"^{name}: .*(truncated|empty|ends)")

    def test_bad_surfaces_name_their_fault(self):
        header = "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\n"
        cases = {
            "v 0 0 0\nv 1 0 0\nf 1 2 3\n": "the vertex 3, but there are 2",
            "v 0 0 0\nv 1,5 0 0\n": 'line 2: "1,5" is not a number',
            "v 0 0 nan\nf 1 1 1\n": "point 1 has the coordinate nan",
            "solid\nfacet normal 0 0 0\nouter loop\nvertx 0 0 0\n": 'line 4 has "vertx"',
            header + "end_header\n0 0\n": "1 points, but no faces",
            header + "element face 1\nproperty list uchar int vertex_index\nend_header\n0 0\n3 0 0 7\n": "node 7",
            header + "elemnt face 1\nend_header\n": 'line 6 starts with "elemnt"',
            "x,y\n1,2\n": "not STL, OBJ, PLY or VTK",
        }
        for number, text in enumerate(cases):
            (self.folder / str(number)).write_text(text)
        self.assert_errors({f'ed.open_surface "{number}"': phrase for number, phrase in enumerate(cases.values())})
        for name in self.spheres()[1][:4]:
            self.assert_refused(["info", name], "geometry file=")

    def test_creases_part_a_cube_but_not_a_ball(self):
        self.write("cube.stl", vtk.vtkSTLWriter(), made(vtk.vtkCubeSource()))
        self.spheres()
        found = self.lua(
            """local cube, ball = ed.open_surface "cube.stl", ed.open_surface "a.stl"
            return { #cube.points, #cube:split_creases().points, #ball:split_creases(60).points }"""
        )
        self.assertEqual(found, [8, 24, 50])

    def test_images_keep_their_levels(self):
        rng = np.random.default_rng(1)
        deep, colors = rng.integers(0, 65536, (21, 34)).astype("u2"), rng.integers(0, 256, (21, 34, 4)).astype("u1")
        grey, opaque = colors[..., 0], np.dstack([colors[..., :3], np.full((21, 34), 255, "u1")])
        files = {f"g.{kind}": grey for kind in ("png", "bmp", "pgm", "tif")} | {"d.png": deep, "d.tif": deep}
        files |= {"c.png": colors, "f.tif": deep.astype("f4") / 8, "e.jpg": np.full((21, 34), 77, "u1")}
        for name, pixels in files.items():
            Image.fromarray(pixels).save(self.folder / name)
        for name in "o.bmp", "o.tif", "o.ppm":
            Image.fromarray(opaque[..., :3]).save(self.folder / name)
            files[name] = opaque
        Image.fromarray(deep).save(self.folder / "z.tif", compression="tiff_lzw")
        (self.folder / "d.pgm").write_bytes(b"P5\n# a remark\n34 21\n65535\n" + deep.astype(">u2").tobytes())
        (self.folder / "t.pgm").write_text("P2 34 21 65535\n" + " ".join(map(str, deep.ravel())))
        files |= dict.fromkeys(["z.tif", "d.pgm", "t.pgm"], deep)
        found = self.arrays(
            """local all, columns = {}
            for _, name in ipairs(given) do all[name], columns = ed.open_image(name); assert(columns == 34) end
            return all""",
            list(files),
        )
        for name, pixels in files.items():
            assert_array_equal(found[name], pixels.reshape(21 * 34, -1), name)
            whole = (self.folder / name).read_bytes()
            (self.folder / name).write_bytes(whole[: len(whole) * 3 // 4])
        (self.folder / "huge.pgm").write_bytes(b"P5 99999 2 255 " + struct.pack("i", 0))
        self.assert_errors(
            {f'ed.open_image "{name}"': "truncated" for name in files} | {'ed.open_image "huge.pgm"': "1 to 16384"}
        )

    def test_positions_are_read_however_they_are_written(self):
        texts = [
            "1.5 2 3\n-4  5e0 6",
            "\ufeffx,y,z\r\n1.5,2,3\r\n-4,5,6\r\n\r\n",
            '"id","Points:2","Points:0","Points:1"\n7,3,1.5,2\n8,6,-4,5\n',
            "name;X [m];Y [m];Z [m]\na;1,5;2;3\nb;-4;5;6\n",
            "# seeds\n# z (m) x (m) y (m)\n3 1.5 2\n6 -4 5\n",
            "x-coordinate\ty-coordinate\tz-coordinate\n1.5\t2\t3\n-4\t5\t6\n",
            "(\n(1.5 2 3)\n(-4 5 6)\n)\n",
            "1.5, 2, 3,\n-4, 5, 6,\n",
            "# vtk DataFile Version 3.0\na\nASCII\nDATASET POLYDATA\nPOINTS 2 float\n1.5 2 3 -4 5 6\n",
        ]
        for number, text in enumerate(texts):
            (self.folder / str(number)).write_bytes(text.encode())
        cloud = made(vtk.vtkPointSource())
        self.write("cloud.vtp", vtk.vtkXMLPolyDataWriter(), cloud)
        (self.folder / "flat").write_text("lat lon\n2 1\n")
        *found, vertices, flat = self.lua(
            """local all = ed.value.map(given, function(name) return ed.open_points(name):table() end)
            local field = ed.field { dims = { 2, 2, 1 }, bounds = { 0, 1, 0, 1, 7, 7 },
              velocity = function() return 1, 0, 0 end }
            all[#all + 1] = ed.open_points("flat", { field = field }):table()
            return all""",
            [*map(str, range(len(texts))), "cloud.vtp"],
        )
        self.assertEqual(found, [[[1.5, 2, 3], [-4, 5, 6]]] * len(texts))
        assert_allclose(vertices, vtk_to_numpy(cloud.GetPoints().GetData()))
        self.assertEqual(flat, [[1, 2, 7]])
        cases = {
            "1 2 3\n4 5\n": "line 2 has 2 values",
            "a,b,c\n1,2,3\n": "columns x, y and z",
            "x,y,z\n1,2,oops\n": 'line 2 has "oops" for z',
            "x,y,z\n#N/A,2,3\n": 'line 2 has "#N/A" for x',
            '"1,500",2,3\n': "not a number",
            "1 2\n": "no column for z",
            "": "no rows",
        }
        for number, text in enumerate(cases):
            (self.folder / str(number)).write_text(text)
        self.assert_errors({f'ed.open_points "{number}"': phrase for number, phrase in enumerate(cases.values())})
