"""Tell whether the files of a scenario have changed, without reading them as data."""

import glob
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.readers.files import MAX_FILE_BYTES
from terrainprop.runtime.fingerprint import digest_of
from terrainprop.scenario.files import portable_path

_RASTERS = (".tif", ".tiff", ".hgt", ".img")

Dates = list[tuple[str, int, int, int]]


def _dates(paths: Iterable[Path], follow_links: bool = True) -> Dates:
    """No program can set the change time back, as `touch` and `cp -p` do the modification time."""
    found = []
    for path in paths:
        with suppress(OSError):
            status = path.stat(follow_symlinks=follow_links)
            found.append((path.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return found


def _rasters(real: Path) -> list[Path]:
    """The tiles of a folder, or a raster with the files that GDAL reads beside it."""
    if real.is_dir():
        return [path for path in sorted(real.glob("[!.]*")) if path.is_file()]
    if real.suffix.lower() in _RASTERS or (real.is_file() and real.stat().st_size > MAX_FILE_BYTES):
        return sorted({real, *real.parent.glob(f"{glob.escape(real.stem)}.*")})
    return []


def _signature(path: Path) -> str:
    """Where a path leads, and what is there. Rasters are too large to hash, so their dates stand
    in: a new date costs a new plan, and only new heights or classes cost new solves."""
    with suppress(OSError, RuntimeError):
        real = path.resolve()
        if dates := _dates(_rasters(real)):
            return digest_of(repr((portable_path(real), dates)))
        if real.is_file():
            return digest_of(repr(portable_path(real)).encode() + real.read_bytes())
    return ""


def _state(path: Path) -> Dates:
    """It differs after any write, even if the old content has been put back."""
    with suppress(OSError, RuntimeError):
        links = [each for each in (path, *path.parents) if each.is_symlink()]
        return _dates(links, follow_links=False) + _dates([path, *_rasters(path.resolve())])
    return []


class InputFiles:
    """The files that one process reads. Each is signed before it is first read, so that a change
    at any later moment is seen. `planned` has the signatures that a plan was made from."""

    def __init__(self, planned: Mapping[str, str] | None = None) -> None:
        self._planned = planned
        self._signatures: dict[Path, str] = {}
        self._states: dict[Path, Dates | None] = {}

    def signature(self, path: Path) -> str:
        if path not in self._signatures:
            self._states[path] = _state(path)
            self._signatures[path] = _signature(path)
        return self._signatures[path]

    def _is_unchanged(self, path: Path) -> bool:
        signature = self.signature(path)
        if self._planned is not None and signature != self._planned.get(portable_path(path)):
            return False
        return self._states[path] == _state(path)

    def require_unchanged(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if not self._is_unchanged(path):
                self._states[path] = None  # for good, since what was read from it may be cached
                raise InputError(f"{path} changed during the run. Run it again.")

    @contextmanager
    def unchanged(self, paths: Collection[Path]) -> Iterator[None]:
        """Fail if one of them has changed by the end, whatever else that made go wrong."""
        self.require_unchanged(paths)
        try:
            yield
        except Exception:
            self.require_unchanged(paths)
            raise
        self.require_unchanged(paths)
