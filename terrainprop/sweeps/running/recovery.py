"""Clear away what a killed run left, and keep others away from a live one."""

import contextlib
import os
import socket
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.runtime.files import remove_abandoned
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.running.snakemake_internals import RECORDS, Lock, lock_files

try:
    import fcntl
except ImportError:  # on Windows, where `snakemake --unlock` does the same by hand
    fcntl = None  # type: ignore[assignment]


def _own(locks: Iterable[Lock], layout: Layout) -> list[Lock]:
    """Those that a run of this workflow took, and not one of another Snakefile."""
    cache = f"{layout.cache.as_posix()}/"
    return [
        lock
        for lock in locks
        if any(path.endswith("/sweep.nc") for path in lock.outputs)
        or any(cache in path for path in (*lock.inputs, *lock.outputs))
    ]


def _open_heartbeat(folder: Path) -> int:
    """Every run holds a shared lock on this file, which the system releases however it ends."""
    (folder / RECORDS).mkdir(exist_ok=True)
    return os.open(folder / RECORDS / "terrainprop.alive", os.O_RDWR | os.O_CREAT, 0o666)


def _lift_stale(heartbeat: int, locks: list[Lock]) -> None:
    """The file names the host that took the locks, since some cluster file systems would not show
    that a run is alive on another."""
    host = socket.gethostname().encode()
    if locks and os.read(heartbeat, 256) != host:
        return
    for lock in locks:
        lock.lift()
    os.ftruncate(heartbeat, 0)
    os.pwrite(heartbeat, host, 0)


def recover_from_kill(layout: Layout, locks: Callable[[], list[Lock]]) -> None:
    """Delete half-written files, and lift Snakemake's locks, if their run is no longer alive."""
    remove_abandoned(layout.root.rglob(".*.partial"))
    if fcntl is None:
        return
    with contextlib.suppress(OSError):  # without file locks, `snakemake --unlock` still works
        heartbeat = _open_heartbeat(Path())
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(heartbeat, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _lift_stale(heartbeat, _own(locks(), layout))
        fcntl.flock(heartbeat, fcntl.LOCK_SH)


@contextlib.contextmanager
def no_run_in(folder: Path) -> Iterator[None]:
    """Refuse if Snakemake is running there, and make one that starts meanwhile wait."""
    heartbeat = _open_heartbeat(folder)
    try:
        try:
            if fcntl is not None:
                fcntl.flock(heartbeat, fcntl.LOCK_EX | fcntl.LOCK_NB)
            running = bool(lock_files(folder))
        except BlockingIOError:
            running = True
        if running:
            raise InputError(
                f"Snakemake is running in {folder.resolve()}. Wait for it to end; if it was "
                "killed, run `snakemake --unlock`."
            )
        yield
    finally:
        os.close(heartbeat)
