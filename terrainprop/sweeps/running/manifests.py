"""Keep a study's files true: remove those that are out of date, and notice those that are damaged.

Snakemake takes any file that exists for a sound one. So the job that writes them also writes a
manifest, with the size, the date and the checksum of each.
"""

import json
import zlib
from collections.abc import Iterable
from pathlib import Path

from terrainprop.runtime.files import write_text
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.outputs import (
    BEST_SERVER,
    CALIBRATED,
    CALIBRATION,
    DIFFERENCE,
    GATHERED,
    MAPS,
)


def _maps(folder: Path) -> list[Path]:
    kinds = "case", BEST_SERVER, DIFFERENCE
    maps = (path for kind in kinds for path in (folder / MAPS).glob(f"{kind}-[0-9]*.*"))
    return [*maps, *folder.glob(f"{CALIBRATION}-[0-9]*.yaml"), *(folder / CALIBRATED).glob("*.zip")]


def remove_outdated(layout: Layout, study: str, plan: str, drawn: list[str]) -> None:
    """Remove a study's figures and tables first, so that a failed run leaves none behind."""
    folder = layout.root / study
    records = [path for path in layout.plans(study).iterdir() if path.name != plan]
    for path in (*(folder / name for name in (*GATHERED, *drawn)), *_maps(folder), *records):
        path.unlink(missing_ok=True)


def _checksum(path: Path) -> int:
    value = 0
    with path.open("rb") as stream:
        while block := stream.read(2**20):
            value = zlib.crc32(block, value)
    return value


def _write(manifest: Path, folder: Path, paths: Iterable[Path], code: str) -> None:
    files = {
        path.relative_to(folder).as_posix(): (status.st_size, status.st_mtime_ns, _checksum(path))
        for path in paths
        if (status := path.stat())
    }
    write_text(manifest, json.dumps([code, files]))


def record_gathered(layout: Layout, outline: Outline) -> None:
    folder = layout.root / outline.name
    maps = (path for path in _maps(folder) if path.suffix == ".nc")
    _write(layout.gathered(outline.name), folder, [*(folder / n for n in GATHERED), *maps], "")


def record_drawn(layout: Layout, outline: Outline, code: str) -> None:
    folder = layout.root / outline.name
    maps = (path for path in _maps(folder) if path.suffix != ".nc")
    _write(layout.drawn(outline.name), folder, [*(folder / n for n in outline.files), *maps], code)


def _is_whole(path: Path, size: int, date_ns: int, checksum: int) -> bool:
    """A file that has grown holds what its user added."""
    status = path.stat()
    if status.st_size != size:
        return status.st_size > size
    return status.st_mtime_ns == date_ns or _checksum(path) == checksum


def is_intact(manifest: Path, folder: Path, code: str = "") -> bool:
    """Whether this code wrote the files, and none has since been lost, cut short or corrupted."""
    try:
        written_by, files = json.loads(manifest.read_bytes())
        return written_by == code and all(_is_whole(folder / n, *was) for n, was in files.items())
    except (OSError, ValueError, TypeError):
        return False
