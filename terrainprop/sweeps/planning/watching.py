"""Tell whether the files that a plan was made from have changed, without reading them as data."""

import glob
import hashlib
from pathlib import Path

from terrainprop.readers.files import MAX_FILE_BYTES
from terrainprop.scenario.files import portable_path

_RASTERS = (".tif", ".tiff", ".hgt", ".img")


def _dates(paths: list[Path]) -> bytes:
    """No program can set the change time back, as `touch` and `cp -p` do the modification time."""
    states = ((path.name, path.stat()) for path in sorted(paths) if path.exists())
    return repr([(name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in states]).encode()


def signature(path: Path) -> str:
    """Where a path leads, and what is there. Elevation models are too large to hash, so their
    dates stand in: a new date costs a new plan, and only a new profile costs new solves."""
    try:
        real = path.resolve()
        if real.is_dir():
            content = _dates(list(real.iterdir()))
        elif real.suffix.lower() in _RASTERS:  # with the files that GDAL reads beside it
            content = _dates(list(real.parent.glob(f"{glob.escape(real.stem)}.*")))
        elif real.is_file() and real.stat().st_size <= MAX_FILE_BYTES:
            content = real.read_bytes()
        else:
            return ""
    except (OSError, RuntimeError):
        return ""
    return hashlib.sha256(repr(portable_path(real)).encode() + content).hexdigest()[:16]
