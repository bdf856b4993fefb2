"""Clear away what an earlier run left that must not be used."""

import contextlib
import os
import socket
import time
from collections.abc import Iterator
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.outputs import BEST_SERVER, DIFFERENCE, GATHERED, MAPS

try:
    import fcntl
except ImportError:  # on Windows, where `snakemake --unlock` does the same by hand
    fcntl = None  # type: ignore[assignment]

_ABANDONED_S = 24 * 3600  # a cluster job may outlive the run that sent it
_RECORDS = Path(".snakemake")


def remove_outdated(layout: Layout, study: str, plan: str, drawn: list[str]) -> None:
    """Remove a study's figures and tables first, so that a failed run leaves none behind."""
    for name in (*GATHERED, *drawn):
        (layout.root / study / name).unlink(missing_ok=True)
    for kind in ("case", BEST_SERVER, DIFFERENCE):
        for path in (layout.root / study / MAPS).glob(f"{kind}-[0-9]*.*"):
            path.unlink(missing_ok=True)
    for path in layout.plans(study).iterdir():
        if path.name != plan:
            path.unlink(missing_ok=True)


def _own_locks(layout: Layout) -> list[Path]:
    """Snakemake's locks that a run of this workflow took, and not one of another Snakefile."""

    def is_own(lock: Path) -> bool:
        text = lock.read_text(errors="replace")
        gathers = ".output." in lock.name and "/sweep.nc\n" in text
        return gathers or f"{layout.cache.as_posix()}/" in text

    return list(filter(is_own, _RECORDS.glob("locks/*.lock")))


def _open_sign(folder: Path) -> int:
    """Every run holds a shared lock on this file, which the system releases however it ends."""
    (folder / _RECORDS).mkdir(exist_ok=True)
    return os.open(folder / _RECORDS / "terrainprop.alive", os.O_RDWR | os.O_CREAT, 0o666)


def recover_from_kill(layout: Layout) -> None:
    """Lift Snakemake's lock if it was left by a run on this host that is no longer alive."""
    if fcntl is None:
        return
    with contextlib.suppress(OSError):  # without file locks, `snakemake --unlock` still works
        alive, host = _open_sign(Path()), socket.gethostname().encode()
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # Some cluster file systems keep their locks on each host.
            if os.read(alive, 256) == host:
                for lock in _own_locks(layout):
                    lock.unlink()
            if not _own_locks(layout):
                os.ftruncate(alive, 0)
                os.pwrite(alive, host, 0)
            for partial in layout.root.rglob(".*.partial"):
                if time.time() - partial.stat().st_mtime > _ABANDONED_S:
                    partial.unlink()
        fcntl.flock(alive, fcntl.LOCK_SH)


@contextlib.contextmanager
def no_run_in(folder: Path) -> Iterator[None]:
    """Refuse if Snakemake is running there, and make one that starts meanwhile wait."""
    alive = _open_sign(folder)
    try:
        try:
            if fcntl is not None:
                fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
            running = any((folder / _RECORDS).glob("locks/*.lock"))
        except BlockingIOError:
            running = True
        if running:
            raise InputError(
                f"Snakemake is running in {folder.resolve()}. Wait for it to end; if it was "
                "killed, run `snakemake --unlock`."
            )
        yield
    finally:
        os.close(alive)
