"""Files in the formats that VTK does not write, holding grids.linear on the axes X, Y and Z."""

import gzip
import struct
import zlib

import grids
import netCDF4
import numpy as np

X, Y, Z = np.arange(5) * 0.5 + 1, np.arange(4) * 2.0 - 3, np.arange(3) * 0.25
NODES = grids.lattice(X, Y, Z)
VALUES = grids.linear(NODES)
POINTS = np.random.default_rng(6).random((30, 3)) * [2, 6, 0.5] + [1, -3, 0]
FLAT_POINTS = POINTS * [1, 1, 0]
ROWS = np.hstack([NODES[0].reshape(-1, 3)[:, :2], VALUES[0].reshape(-1, 3)[:, :2]])  # x, y, u, v
ROWS_3D = np.hstack([NODES.reshape(-1, 3), VALUES.reshape(-1, 3)])


def text(rows, separator=",", number="{:g}".format):
    return "".join(separator.join(number(x) for x in row) + "\n" for row in rows)


def words(values):
    return text([np.ravel(values)], " ")


def netcdf(path, variables, form="NETCDF4"):
    """Variables by name, each with its dimensions in one text, its values as stored, and perhaps attributes."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, (dims, values, *more) in variables.items():
            values, attributes = np.asarray(values), dict(*more)
            values = values.astype("i4") if values.dtype == np.int64 else values
            for dim, size in zip(dims.split(), values.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, None if dim == "time" and dims.startswith("time") else size)
            variable = file.createVariable(
                name, values.dtype, dims.split(), fill_value=attributes.pop("_FillValue", None)
            )
            variable.set_auto_maskandscale(False)
            variable.setncatts(attributes)
            variable[...] = values
    return path


def nrrd(encoding="raw", dtype="<f4", more=""):
    values = VALUES.astype(dtype).tobytes()
    header = (
        f"NRRD0004\n# a comment\ntype: {'float' if dtype[2] == '4' else 'double'}\n"
        "dimension: 4\nspace: right-anterior-superior\n"
        "sizes: 3 5 4 3\nspace directions: none (0.5,0,0) (0, 2, 0) (0,0,0.25)\nkinds: vector domain domain domain\n"
        f"endian: {'big' if dtype[0] == '>' else 'little'}\nencoding: {encoding}\n"
        f"space origin: (1,-3,0)\nown:=thing\n{more}\n"
    )
    return header.encode() + {"raw": values, "gzip": gzip.compress(values), "ascii": words(VALUES).encode()}[encoding]


def amira(form="BINARY-LITTLE-ENDIAN", codec=False, coordinates=None):
    def section(values):
        return (
            words(values).encode()
            if form == "ASCII"
            else np.asarray(values, "<f4" if "LITTLE" in form else ">f4").tobytes()
        )

    data = zlib.compress(section(VALUES)) if codec else section(VALUES)
    declared = {
        "rectilinear": "Coordinates { float xyz } @2",
        "curvilinear": "Lattice { float[3] Coordinates } @2",
        None: "",
    }[coordinates]
    header = (
        f"# AmiraMesh {form} 2.1\n\ndefine Lattice 5 4 3\ndefine Coordinates 12\nParameters {{\n"
        f"  BoundingBox {'0 1 0 1 0 1' if coordinates else '1 3 -3 3 0 0.5'},\n"
        f'  CoordType "{coordinates or "uniform"}"\n}}\n'
        f"Lattice {{ float[3] Data }} @1{f'(HxZip,{len(data)})' if codec else ''}\n"
        f"{declared}\n# Data section follows\n@1\n"
    )
    places = {"rectilinear": np.concatenate([X, Y, Z]), "curvilinear": NODES}.get(coordinates)
    return header.encode() + data + (b"\n@2\n" + section(places) if coordinates else b"")


def plot3d(blocks, order="<", real="f4", marked=False, multiple=False, rank=3, blanks=None, time=0.0):
    """A grid and its Q file. Blocks are positions shaped (nk, nj, ni, 3); `order` may be "text"."""

    def record(*parts):
        if order == "text":
            return "".join(words(values) for values, _ in parts).encode()
        data = b"".join(np.asarray(values, order + dtype).tobytes() for values, dtype in parts)
        mark = struct.pack(order + "i", len(data)) if marked else b""
        return mark + data + mark

    grid = solution = (record(([len(blocks)], "i4")) if multiple else b"") + record(
        ([block.shape[2::-1][:rank] for block in blocks], "i4")
    )
    for block in blocks:
        density = 2 + block[..., 0]
        grid += record((np.moveaxis(block, -1, 0)[:rank], real), *([] if blanks is None else [(blanks(block), "i4")]))
        momentum = np.moveaxis(grids.linear(block), -1, 0)[:rank] * density
        solution += record(([0.5, 0, 1e6, time], real)) + record(([density, *momentum, density], real))
    return grid, solution


def tecplot_elements():
    """A zone of quadrilaterals in blocks, with a pressure on its cells."""
    quads = [[i + 5 * j + corner for corner in (1, 2, 7, 6)] for j in range(3) for i in range(4)]
    header = 'VARIABLES = "X"\n"Y" "U" "V" "P"\nZONE T="a, b" Nodes=20, Elements=12, ZONETYPE=FEQuadrilateral\n'
    return (
        header
        + "DATAPACKING=BLOCK VARLOCATION=([5]=CELLCENTERED) SOLUTIONTIME=1\n"
        + text(ROWS.T, " ")
        + "12*7.5\n"
        + text(quads, " ")
    )
