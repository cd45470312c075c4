"""write_data.py FOLDER: a uniform flow of speed 5, as flow.nc and flow.h5, for use.sh to read."""

import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np

VELOCITY = {"u": 3.0, "v": 4.0}


def main(folder: Path) -> None:
    with netCDF4.Dataset(folder / "flow.nc", "w") as file:
        for axis in "xy":
            file.createDimension(axis, 8)
            file.createVariable(axis, "f4", axis)[:] = np.arange(8)
        for name, speed in VELOCITY.items():
            file.createVariable(name, "f4", ("y", "x"))[:] = speed
    with h5py.File(folder / "flow.h5", "w") as file:
        for name, speed in VELOCITY.items():
            file[name] = np.full((8, 8), speed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
