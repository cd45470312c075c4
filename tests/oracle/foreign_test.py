"""A valid file of a format that is not read is refused by its name, and is never called damaged."""

import bz2
import gzip
import io
import lzma
import pickle
import struct
import tarfile
import zipfile

import h5py
import numpy as np
import vtk
import writers
from support import Case
from writers import ROWS, VALUES, text

TABLE = ("x,y,u,v\n" + text(ROWS)).encode()


def zipped(*names):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in names:
            archive.writestr(name, "application/vnd.oasis.opendocument.spreadsheet" if name == "mimetype" else "{}")
    return file.getvalue()


def tarred(content):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        member = tarfile.TarInfo("a")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


class Foreign(Case):
    def assert_named(self, path, name):
        message = self.eddyline("info", path, status=1).stderr
        self.assertRegex(message, rf"this is [^;]*{name}[^;]*, which Eddyline does not read; \w")
        self.assertNotRegex(message, "damaged|truncated")

    def test_files_by_their_content(self):
        numbers = text(ROWS, " ").encode()
        for name, content in [
            ("GRIB", b"GRIB\0\0\0\2" + bytes(99)),
            ("GRIB", gzip.compress(b"HTXA50 KWBC\r\r\nGRIB\0\1\0\1" + bytes(99))),
            ("HDF4", b"\x0e\x03\x13\x01" + bytes(99)),
            ("CGNS", b"\xc0\xa8\xa3\xa9ADF Database Version A02011>" + bytes(99)),
            ("Tecplot", b"#!TDV112\1\0\0\0" + bytes(99)),
            ("EnSight", b"# a case\nFORMAT\ntype: ensight gold\nGEOMETRY\nmodel: a.geo\n"),
            ("EnSight", b"a\nb\nnode id off\nelement id off\npart\n1\n" + numbers),
            ("EnSight", b"velocity".ljust(80) + b"part".ljust(80, b"\0") + bytes(99)),
            ("Fluent", b'(0 "Grid:")\n(2 3)\n(13 (3 1 14 2 2)(\n' + numbers + b"))"),
            ("XDMF", b'<?xml version="1.0"?>\n<Xdmf Version="3.0"><Domain/></Xdmf>'),
            ("Nek5000", b"#std 4  8  8  1 256 256 0.2E-01 200 0 1 XUP".ljust(132) + bytes(999)),
            ("OpenFOAM", b"/* a banner */\nFoamFile\n{\n class volVectorField;\n}\n"),
            ("Zarr", b'{"zarr_format": 2}'),
            ("Zarr", zipped(".zgroup", "u/.zarray")),
            ("MATLAB 5", b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"),
            ("DaVis", struct.pack("<4h4i", 0, 0, 3, 0, 16, 16, 1, 1) + bytes(999)),
            ("Silo", b"!<<PDB:II>>!\n" + bytes(99)),
            ("SU2", b"% a mesh\nNDIME= 2\nNELEM= 20\n" + numbers),
            ("Gmsh", b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n20\n" + numbers + b"$EndNodes\n"),
            ("Excel", zipped("[Content_Types].xml", "xl/workbook.xml")),
            ("OpenDocument", zipped("mimetype", "content.xml")),
            ("tar", gzip.compress(tarred(TABLE))),
            ("tar", tarred(b'<VTKFile type="ImageData">')),
            ("bzip2", bz2.compress(TABLE)),
            ("xz", lzma.compress(TABLE)),
            ("pickle", pickle.dumps(VALUES)),
            ("LFS", b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n"),
            ("web page", b"<!DOCTYPE html>\n<html><body>Not found</body></html>"),
            ("XML", b'<?xml version="1.0"?>\n<kml><Document/></kml>'),
            ("JSON", b'{"u": [1, 2], "v": [3, 4]}'),
        ]:
            with self.subTest(name):
                (self.folder / "a").write_bytes(content)
                self.assert_named("a", name)

    def test_shapes_and_pictures_as_vtk_writes_them(self):
        sphere, picture = vtk.vtkSphereSource(), vtk.vtkImageCanvasSource2D()
        picture.SetScalarTypeToUnsignedChar()
        picture.SetExtent(0, 9, 0, 9, 0, 0)
        binary = vtk.vtkSTLWriter()
        binary.SetFileTypeToBinary()
        shapes = [("STL", binary), *((name, getattr(vtk, f"vtk{name}Writer")()) for name in ("STL", "OBJ", "PLY"))]
        pictures = [(name, getattr(vtk, f"vtk{name}Writer")()) for name in ("PNG", "JPEG", "TIFF", "BMP")]
        for source, kinds in (sphere, shapes), (picture, pictures):
            for name, writer in kinds:
                writer.SetInputConnection(source.GetOutputPort())
                writer.SetFileName(str(self.folder / "a.ply"))  # which that writer insists on
                writer.Write()
                with self.subTest(name):
                    self.assert_named("a.ply", name)

    def test_layouts_within_hdf5_and_netcdf(self):
        for name, path in (
            ("CGNS", "CGNSLibraryVersion/ data"),
            ("VTKHDF", "VTKHDF/Points"),
            ("Fluent", "results/1/phase-1/cells/SV_U/1"),
            ("Fluent", "meshes/1/nodes/zoneTopology/id"),
            ("Silo", ".silo/#000001"),
        ):
            with self.subTest(name):
                with h5py.File(self.folder / f"{name}.h5", "w") as file:
                    file[path] = np.arange(9.0)
                self.assert_named(f"{name}.h5", name)
        for form in "NETCDF3_64BIT_OFFSET", "NETCDF4":
            writers.netcdf(self.folder / "a.e", {"eb_status": ("num_el_blk", [1, 1])}, form)
            self.assert_named("a.e", "Exodus")
        values = {"eb_status": ("num_el_blk", [1, 1]), "vals_nod_var": ("num_nod_var num_nodes", np.ones((7, 20)))}
        self.assert_named(writers.netcdf(self.folder / "a.e", values, "NETCDF3_CLASSIC"), "Exodus")

    def test_folders(self):
        for name, entry in ("OpenFOAM", "case/system/controlDict"), ("Zarr", "store/zarr.json"):
            (self.folder / entry).parent.mkdir(parents=True)
            (self.folder / entry).touch()
            self.assert_named(entry.split("/")[0], name)
        (self.folder / "case/a.foam").touch()
        self.assert_named("case/a.foam", "OpenFOAM")

    def test_the_arrays_of_an_xdmf_file_get_a_notice(self):
        with h5py.File(self.folder / "a.h5", "w") as file:
            file["velocity"] = VALUES
        self.assertNotIn("XDMF", self.eddyline("info", "a.h5").stderr)
        (self.folder / "b.xdmf").write_text("<Xdmf><DataItem>a.h5:/velocity</DataItem></Xdmf>")
        self.assertIn("XDMF", self.eddyline("info", "a.h5").stderr)

    def test_a_title_that_names_a_format_is_only_a_title(self):
        for title in "GRIB winds at 10 m", "BMW intake", "#std of 20 runs", "From a FoamFile", "type: mean\nFORMAT 2":
            with self.subTest(title):
                (self.folder / "a").write_bytes(title.encode() + b"\n" + TABLE)
                self.assertIn("5 x 4 x 1", self.eddyline("info", "a").stdout)
