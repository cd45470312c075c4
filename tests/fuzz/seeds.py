"""Small, sound files for each of our parsers, in the form that open.c takes."""

import gzip
import io
import struct

import grids
import meshes
import numpy as np
import vtk
import writers
from writers import NODES, ROWS, ROWS_3D, VALUES, X, Y, text

SEPARATOR = b"\n--file--\n"


def options(files=1, more=""):
    return f"--options--{files} {more}".encode()


def saved(save, *arguments, **arrays):
    file = io.BytesIO()
    save(file, *arguments, **arrays)
    return file.getvalue()


def vtk_data():
    solids = [meshes.solid(kind, 2) for kind in ("wedges", "pyramids", "polyhedra")]
    surface = grids.run(vtk.vtkGeometryFilter(), meshes.flat("polygons", 3))
    kinds = [
        ("vti", grids.image((3, 2, 2))),
        ("vtr", grids.rectilinear([0, 1, 3], [0, 1], [2])),
        ("vts", meshes.ring([1, 2], 4)),
    ]
    for suffix, grid in [*kinds, *(("vtu", solid) for solid in solids), ("vtp", surface)]:
        grid.GetCellData().AddArray(grids.array(np.ones(grid.GetNumberOfCells(), "u1"), "cell"))
        yield suffix, grids.with_flow(grid, "i2")


def legacy(folder):
    for _, grid in vtk_data():
        for form, version in ("ASCII", 42), ("Binary", 42), ("ASCII", 51):
            yield grids.write(grid, folder / "a.vtk", f"SetFileTypeTo{form}", ("SetFileVersion", version)).read_bytes()
    head, flow = b"# vtk DataFile Version 3.0\nt\nASCII\nDATASET ", b"POINT_DATA 6\nVECTORS U float\n" + b"1 0 0 " * 6
    image = head + b"STRUCTURED_POINTS\nEXTENT 2 4 -1 0 0 0\n" + flow
    yield image + b"\nMETADATA\nINFORMATION 1\nNAME a LOCATION b\nDATA 1\n\nFIELD f 1\nv 1 1 variant\n6 3\n"
    yield image + b"\nCELL_DATA 2\nFIELD f 2\navtGhostZones 1 2 vtktypeuint8 0 32\niblank 1 2 bit 1 1\n"
    points = b"POINTS 6 float 0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 2 0\n"
    yield head + b"STRUCTURED_GRID\nDIMENSIONS 3 2 1\nBLANKING 6 char 1 1 0 1 1 1\n" + points + flow
    yield head + b"UNSTRUCTURED_GRID\nCELL_TYPES 1 30\nCELLS 1 7 6 0 2 5 3 1 4\n" + points + flow
    children = image, image.replace(b"EXTENT", b"SPACING .7 .5 1 EXTENT"), head + b"TABLE\nROW_DATA 0"
    yield head + b"MULTIBLOCK\nCHILDREN 3\n" + b"".join(b"CHILD 6\n%s\nENDCHILD\n" % child for child in children)
    for cell in vtk.vtkQuadraticHexahedron(), vtk.vtkQuadraticWedge(), vtk.vtkTriQuadraticPyramid():
        nodes = np.reshape(cell.GetParametricCoords(), (-1, 3))
        grid = grids.unstructured(nodes, [(cell.GetCellType(), range(len(nodes)))])
        yield grids.write(grids.with_flow(grid, "i1"), folder / "a.vtk").read_bytes()


def xml(folder):
    array = '<DataArray type="{}" Name="{}" NumberOfComponents="{}" TimeStep="{}">{}</DataArray>'.format
    flow = array("Int8", "U", 2, "0 2", "1 0 " * 8) + array("Int8", "U", 2, "1", "2 1 " * 8)
    marks = array("UInt8", "vtkGhostType", 1, "0 1", "0 32 0") + array("Bit", "iblank", 1, "2", "1 1 0")
    steps = (
        '<VTKFile type="ImageData"><ImageData WholeExtent="0 3 0 1 0 0" TimeValues="1 2 3"><Piece Extent="0 3 0 1 0 0">'
        f"<PointData>{flow}</PointData><CellData>{marks}</CellData></Piece></ImageData></VTKFile>"
    ).encode()
    yield steps
    levels = b'<VTKFile type="vtkOverlappingAMR"><DataSet file="1"/><DataSet file="1"/><DataSet file="2"/></VTKFile>'
    yield SEPARATOR.join([levels, steps, b'<VTKFile type="Table"><Table/></VTKFile>'])
    forms = (
        ["SetDataModeToAscii"],
        ["SetDataModeToBinary", "SetCompressorTypeToLZ4"],
        ["EncodeAppendedDataOff", "SetCompressorTypeToNone"],
        [],
    )
    for suffix, grid in vtk_data():
        for settings in forms:
            content = b" ".join(grids.write(grid, folder / f"a.{suffix}", *settings).read_bytes().split(b"  "))
            yield content
        kind, piece = (
            "P" + grids.KINDS[suffix],
            SEPARATOR + grids.write(grid, folder / f"a.{suffix}", *forms[0]).read_bytes(),
        )
        yield (
            f'<VTKFile type="{kind}"><{kind} WholeExtent="0 4 0 1 0 1">'
            f'<Piece Source="1"/><Piece Source="1"/></{kind}></VTKFile>'.encode()
            + piece
        )
        for kind, time in ("vtkMultiBlockDataSet", ""), ("Collection", "timestep='1'"):
            yield (
                f'<VTKFile type="{kind}"><DataSet {time} file="1"/><DataSet {time} file="./1"/></VTKFile>'.encode()
                + piece
            )


def series(_folder):
    yield (
        b'{"files": [{"name": "1", "time": 2}, {"name": "1", "time": 1}]}'
        + SEPARATOR
        + saved(np.save, VALUES[0, :2, :2])
    )


def numpy(_folder):
    yield saved(np.save, VALUES.astype("i1"))
    yield saved(np.save, np.asfortranarray([VALUES[:2, :2, :2]] * 4, "f2"))
    yield saved(np.savez, x=X, y=Y, t=X[:3], u=VALUES[..., 0].astype("f2"), v=np.asfortranarray(VALUES[..., 1], "i1"))
    yield saved(np.savez_compressed, points=NODES[0].astype("f4"), velocity=VALUES[0].astype("f4"))


def netcdf(folder):
    def ones(*shape):
        return np.ones(shape, "i1")

    maps = {
        "lon": ("lon", np.arange(4) * 90),
        "lat": ("lat", [9, 1]),
        "time": ("time", [1, 2], {"units": "days since 1-1-1 0:0"}),
        "lev": ("lev", [1, 2], {"units": "hPa"}),
    }
    maps |= {
        name: ("time lev lat lon", ones(2, 2, 2, 4), {"scale_factor": 2.0, "units": "m/s", "_FillValue": np.int8(9)})
        for name in "uvw"
    }
    sea = {
        name: ("eta_rho xi_rho", values)
        for name, values in (
            ("lon_rho", [[0, 1, 2], [1, 2, 4]]),
            ("lat_rho", [[0, 0, 0], [1, 2, 2]]),
            ("h", ones(2, 3)),
            ("angle", ones(2, 3)),
        )
    }
    sea |= {
        "u": ("s_rho eta_u xi_u", ones(2, 2, 2)),
        "v": ("s_rho eta_v xi_v", ones(2, 2, 3)),
        "Cs_r": ("s_rho", [-1, 0]),
        "hc": ("", 1),
    }
    sea |= {
        "s_rho": ("s_rho", [-1, 0], {"formula_terms": "C: Cs_r depth: h"}),
        "Times": ("Time n", np.array([list("2005-08-28_22")], "S1")),
    }
    for variables, form in (maps, "NETCDF3_CLASSIC"), (maps, "NETCDF3_64BIT_DATA"), (sea, "NETCDF3_64BIT_OFFSET"):
        yield writers.netcdf(folder / "a.nc", variables, form).read_bytes()


def tables(_folder):
    yield from (
        content.encode()
        for content in (
            "x,y,u,v,mask\n" + text(np.column_stack([ROWS, np.arange(20) < 2])),
            text(ROWS_3D[::2], " "),
            '#DaVis 8 "p" "mm" "p" "mm" "v" "m/s"\n' + text(ROWS, "\t").replace(".", ","),
            "% x  y  u (m/s) @ t=2  v (m/s) @ t=2  u (m/s) @ t=6  v (m/s) @ t=6\n"
            + text(np.hstack([ROWS, ROWS[:, 2:]]), " "),
            '"lon";"lat";"u";"v";"time"\n'
            + "".join(text(np.column_stack([ROWS[:10], np.full(10, t)]), ";") for t in (0, 1)),
            "x,y,z,u,v,w\n" + text(np.random.default_rng(1).integers(0, 99, (12, 6))),
        )
    )
    yield gzip.compress(("x,y,u,v\n" + text(ROWS[::3])).encode("utf-16"))
    fixed = text(ROWS + 95, "", "{:7.3f}".format).replace("100.500", "*******")
    yield ("x y u v\n" + fixed + "x y u v\n" + fixed[:29] + "Mean 1 2 3\n").encode()
    yield ("x y u v p q\n" + text(ROWS, "", "{:10.3E}".format).replace("\n", "0.1-1190.2D+01\n")).encode()
    yield ("x y u v\n" + "".join(text([row[:3], row[3:]], " ") for row in ROWS) + "2*0 1\n5\n").encode()
    grouped = text(ROWS * 1000.5, ",", '"{:,.1f}"'.format).replace("\n", ',"a\n""b"""\n')
    yield ('"x\n(mm)",y,u,v,note\n' + grouped + ",,#####,#N/A,\n").encode()
    yield text(ROWS[:, 2:]).encode() + options(1, "5 4 1")


def tecplot(_folder):
    shared = (
        "ZONE N=20 E=12 ET=QUADRILATERAL F=FEBLOCK SOLUTIONTIME=3 VARLOCATION=([5]=CELLCENTERED) "
        "VARSHARELIST=([1-2,5]=1) CONNECTIVITYSHAREZONE=1\n40*0"
    )
    yield (writers.tecplot_elements() + shared).encode()
    yield b"VARIABLES=x,y,u,v\nZONE I=2 J=2 F=BLOCK\n 0.0 1.0 0.0 1.0 2*0 2*1\n-1.0-2.0********0.1D+010.2D+01 2*.5"
    for body in "ZONE I=5 J=4\n" + text(ROWS, " "), text(ROWS), 2 * ("ZONE I=5 J=2 F=BLOCK\n" + text(ROWS[:10].T, " ")):
        yield ('TITLE="a" VARIABLES=x,y,"u",v\n' + body).encode()


def nrrd(_folder):
    yield from (writers.nrrd(encoding) for encoding in ("raw", "gzip", "ascii"))
    yield (
        writers.nrrd(more="measurement frame: (0,1,0) (1,0,0)\nbyte skip: -1\nline skip: 0\ndata file: 1\n")[:-720]
        + SEPARATOR
        + bytes(720)
    )
    yield (
        b"NRRD0001\ntype: uchar\nsizes: 2 2 2\naxis mins: nan 1 -4\naxis maxs: nan 3 4\n"
        b"centers: ??? node cell\nencoding: raw\n\n12345678"
    )
    spacetime = b'space directions: none (1,0,0,0) (0,1,0,0) (0,0,0,2)\nspace units: "m" "m" "m" "s"\n'
    listed = b"kinds: vector space space list\naxis 3 index values:=1 2\nspacings: nan 1 1 2\n"
    for fields in spacetime, listed:
        yield b"NRRD0005\ntype: uchar\nsizes: 2 2 2 2\nencoding: raw\n" + fields + b"\n" + bytes(16)


def metaimage(_folder):
    header = "NDims = 2\nDimSize = 2 2\nOffset = 1 3\nTransformMatrix = 1 1 0 1\n"
    header += "ElementNumberOfChannels = 2\nElementType = MET_CHAR\n"
    yield (header + "HeaderSize = -1\nElementDataFile = LOCAL\n12345678").encode()
    yield (header + "CompressedData = True\nElementDataFile = 1\n").encode() + SEPARATOR + gzip.compress(bytes(8))


def amira(_folder):
    yield from (
        writers.amira(),
        writers.amira("ASCII", False, "curvilinear"),
        writers.amira("BINARY", True, "rectilinear"),
    )


def plot3d(_folder):
    small = NODES[:2, :2, :2]
    for variant in (
        {"order": "text"},
        {"order": ">"},
        {"marked": True, "multiple": True, "blanks": lambda block: block[..., 0] > 0},
    ):
        yield SEPARATOR.join(writers.plot3d([small] * (1 + ("multiple" in variant)), **variant)) + options(2)
    grid = b"3*2\n0,1,0,1,0,1,0,1 2*0 2*1 2*0 2*1 4*0.0 4*1.0"
    for solution in b"2,2,2 4*0. 1.0-1.0*** 37*1.", b"2 2 2 7 1 16*0 56*1.0":
        yield grid + SEPARATOR + solution + options(2)


def raw(_folder):
    yield struct.pack("<3i", 2, 2, 2) + VALUES[:2, :2, :2].astype("f4").tobytes()
    yield bytes(range(1, 25)) + options(1, "2 2 2 i1")


def surfaces(_folder):
    facet = b"facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n"
    yield b"solid a\n" + 2 * facet + b"endsolid a\n"
    yield bytes(80) + struct.pack("<I12fH", 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0)
    obj = b"v 0 0 0\nv 2 0 0\nv 1 1 0\nv 2 2 0\nv 0 2 0\nf 1/1 2//1 3/1/1 \\\n-2 -1 # a notch\n"
    yield from (obj, gzip.compress(obj))
    header = "ply\nformat {} 1.0\nelement vertex 3\nproperty float x\nproperty short y\nproperty double p\n"
    header += "element {} 1\nproperty list uchar int vertex_indices\nproperty char zone\nend_header\n"
    for faces in "face", "tristrips":
        yield (header.format("ascii", faces) + "0 0 5\n1 0 6\n0 1 7\n3 0 1 2 9\n").encode()
    for order, name in ("<", "binary_little_endian"), (">", "binary_big_endian"):
        body = struct.pack(order + 3 * "fhd" + "B3ib", 0, 0, 5, 1, 0, 6, 0, 1, 7, 3, 0, 1, 2, 9)
        yield header.format(name, "face").encode() + body


PARSERS = legacy, xml, series, numpy, netcdf, tables, tecplot, nrrd, metaimage, amira, plot3d, raw, surfaces
