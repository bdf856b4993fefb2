"""Write a file whole or not at all."""

import errno
import functools
import os
import re
import shutil
import socket
import time
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PARTIAL = re.compile(r"\.(?P<host>[0-9a-f]{8})-(?P<process>\d+)-[0-9a-f]{32}\.partial")
_ABANDONED_S = 24 * 3600  # on another host, where a cluster job may outlive the run that sent it


def require_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Fail before the work is done, rather than after it."""
    if path.exists() and not path.is_file():
        raise OSError(f"{path} is not an ordinary file. Give a file name.")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise OSError(f"{path} is an input of this command, and would be lost. Use another name.")
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise OSError(f"{path} cannot be written, since {folder} is not a writable folder.")


@functools.cache
def _host() -> str:
    """Names the processes whose numbers mean the same as here. A container may have its own."""
    namespace = 0
    with suppress(OSError):
        namespace = Path("/proc/self/ns/pid").stat().st_ino
    return f"{zlib.crc32(f'{socket.gethostname()}{namespace}'.encode()):08x}"


def remove_abandoned(partials: Iterable[Path]) -> None:
    """Delete those of the files that `written_aside` began in a process that is gone."""
    for path in partials:
        if not (writer := _PARTIAL.fullmatch(path.name)):
            continue
        import psutil

        with suppress(OSError):
            is_dead = writer["host"] == _host() and not psutil.pid_exists(int(writer["process"]))
            if is_dead or time.time() - path.stat().st_mtime > _ABANDONED_S:
                path.unlink()


@functools.cache
def _clean_once(folder: Path) -> None:
    remove_abandoned(folder.glob(".*.partial"))


@contextmanager
def written_aside(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it into place once it is on the disk."""
    require_writable(path)
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    _clean_once(path.parent)
    aside = path.with_name(f".{_host()}-{os.getpid()}-{uuid.uuid4().hex}.partial")
    try:
        yield aside
        with aside.open("rb+") as stream:
            os.fsync(stream.fileno())
        aside.replace(path)
    except (OSError, RuntimeError) as error:
        number = getattr(error, "errno", None)
        # On a full disk, netCDF reports an error of its own, or that it may not make the file.
        denied = number == errno.EACCES and shutil.disk_usage(path.parent).free < 2**20
        if not (number in _NO_ROOM or denied or "NetCDF" in str(error)):
            raise
        cause = "no room" if denied else getattr(error, "strerror", None) or error
        raise OSError(f"{path} could not be written ({cause}). Is the disk full?") from error
    finally:
        aside.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with written_aside(path) as aside:
        aside.write_text(text, encoding="utf-8")
