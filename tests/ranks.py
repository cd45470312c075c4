"""Starting the program as several local ranks."""

import shutil

from support import EDDYLINE

LAUNCHERS = {
    "openmpi": ["mpirun.openmpi", "--allow-run-as-root", "--oversubscribe", "--quiet", "--mca", "btl", "self,vader"],
    "mpich": ["mpirun.mpich"],
}


def command(ranks, *words, kind="openmpi"):
    """None if that MPI is not installed."""
    return (
        [*LAUNCHERS[kind], "-n", str(ranks), EDDYLINE, *map(str, words)] if shutil.which(LAUNCHERS[kind][0]) else None
    )
