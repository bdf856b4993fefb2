"""Clear away what an earlier run left that must not be used."""

import contextlib
import fcntl
import os
import shutil
import socket
import time
from pathlib import Path

from terrainprop.files import write_text
from terrainprop.plots import catalogue
from terrainprop.sweeps.layout import GATHERED, RESULTS

_ABANDONED_S = 24 * 3600  # a cluster job may outlive the run that sent it


def replace_manifest(study: str, text: str, path: Path) -> None:
    """Remove the study's old figures and tables first, so that a failed run leaves none behind."""
    for name in (*GATHERED, *catalogue.every_file()):
        Path(RESULTS, study, name).unlink(missing_ok=True)
    for old in path.parent.glob("*.json"):
        old.unlink()
    write_text(path, text)


def recover_from_kill() -> None:
    """Lift Snakemake's lock if it was left by a run on this host that is no longer alive.

    Every run holds a shared lock, which the system releases however the process ends.
    """
    with contextlib.suppress(OSError):  # without file locks, `snakemake --unlock` still works
        Path(".snakemake").mkdir(exist_ok=True)
        alive = os.open(".snakemake/terrainprop.alive", os.O_RDWR | os.O_CREAT, 0o666)
        locks, host = Path(".snakemake/locks"), socket.gethostname().encode()
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # Some cluster file systems keep their locks on each host.
            if os.read(alive, 256) == host:
                shutil.rmtree(locks, ignore_errors=True)
            if not any(locks.glob("*")):
                os.ftruncate(alive, 0)
                os.pwrite(alive, host, 0)
            for partial in Path(RESULTS).rglob(".*.partial"):
                if time.time() - partial.stat().st_mtime > _ABANDONED_S:
                    partial.unlink()
        fcntl.flock(alive, fcntl.LOCK_SH)
