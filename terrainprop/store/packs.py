"""A folder of packs: uncompressed zip files, each holding many records under their names.

A pack is written whole and never changed, so jobs on any node add to a store without a lock. Its
name starts with the time of its run, and where two packs hold a name the later one counts.
"""

import contextlib
import errno
import os
import struct
import time
import uuid
import zipfile
import zlib
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from terrainprop.errors import InputError
from terrainprop.runtime.files import written_aside
from terrainprop.store.records import Record, decode, encode

SUFFIX = ".case"
_LOCAL_HEADER = struct.Struct("<26xHH")  # ends with the lengths of the name and the extra field
_DAMAGE = (zipfile.BadZipFile, EOFError, ValueError, RuntimeError, OSError)


class Place(NamedTuple):
    pack: str
    offset: int
    size: int
    checksum: int


class DamagedError(InputError):
    """A record is missing, or is not what was written."""


class RecordStore:
    """The records of the packs in `folder` whose names start with one of `prefixes`.

    With `only`, the places of other records are not kept in memory.
    """

    def __init__(
        self, folder: Path, prefixes: Iterable[str] = ("",), only: Container[str] | None = None
    ) -> None:
        self.folder, self._only = folder, only
        self.places: dict[str, Place] = {}
        self.counts: dict[str, int] = {}  # of the records in each sound pack
        self.damaged: list[str] = []
        self._copied: dict[str, int] = {}  # sound packs that have lost their date
        wanted = tuple(prefixes)
        names = os.listdir(folder) if folder.is_dir() else []  # noqa: PTH208 (far quicker)
        self.packs = sorted(n for n in names if n.endswith(".zip") and n.startswith(wanted))
        for name in self.packs:
            self._include(name)

    def _include(self, name: str) -> None:
        """A pack's comment is the date that its writer gave it. Only if that has changed, by a
        write or a copy, is the whole pack read."""
        path = self.folder / name
        try:
            with zipfile.ZipFile(path) as pack:
                date_ns, members = int(pack.comment), pack.infolist()
            places = {m.filename: Place(name, m.header_offset, m.file_size, m.CRC) for m in members}
            if date_ns != path.stat().st_mtime_ns:
                for place in places.values():
                    self._content(place)
                self._copied[name] = date_ns
        except FileNotFoundError:
            return
        except _DAMAGE as error:
            if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
                raise  # the system's fault, not the pack's
            self.damaged.append(name)
            return
        self.counts[name] = len(members)
        self.places |= {k: v for k, v in places.items() if self._only is None or k in self._only}

    def _content(self, place: Place) -> bytearray:
        path, content = self.folder / place.pack, bytearray()
        with contextlib.suppress(FileNotFoundError, struct.error), path.open("rb") as stream:
            if 0 <= place.offset <= os.fstat(stream.fileno()).st_size - place.size:
                stream.seek(place.offset)
                lengths = _LOCAL_HEADER.unpack(stream.read(_LOCAL_HEADER.size))
                stream.seek(sum(lengths), os.SEEK_CUR)
                stream.readinto(content := bytearray(place.size))
        if not content or zlib.crc32(content) != place.checksum:
            raise DamagedError(f"{path} is damaged. Run snakemake, which solves its cases again.")
        return content

    def repair(self) -> None:
        """Delete the damaged packs, and give copied ones their date back."""
        for name in self.damaged:
            (self.folder / name).unlink(missing_ok=True)
        for name, date_ns in self._copied.items():
            with contextlib.suppress(OSError, OverflowError):
                os.utime(self.folder / name, ns=(date_ns, date_ns))

    def __contains__(self, name: object) -> bool:
        return name in self.places

    def read(self, name: str) -> Record:
        if name not in self.places:
            raise DamagedError(
                f"{self.folder / name}{SUFFIX}: the store does not hold this case. Run snakemake, "
                "which solves it again."
            )
        try:
            return decode(self._content(self.places[name]))
        except DamagedError:
            with contextlib.suppress(OSError):  # so that the next run reads it whole, and sees this
                os.utime(self.folder / self.places[name].pack)
            raise

    def add(self, prefix: str, records: Mapping[str, Record]) -> None:
        name = f"{prefix}{uuid.uuid4().hex[:8]}.zip"
        # An even second, just past: any file system can hold it, and any later write changes it.
        date_ns = (int(time.time()) // 2 - 1) * 2 * 10**9
        with written_aside(self.folder / name) as aside, zipfile.ZipFile(aside, "w") as pack:
            pack.comment = str(date_ns).encode()
            for member, record in records.items():
                with pack.open(member, "w", force_zip64=record.nbytes > 2**30) as stream:
                    for part in encode(record):
                        stream.write(part)
        with contextlib.suppress(OSError):
            os.utime(self.folder / name, ns=(date_ns, date_ns))
        self.packs.append(name)
        self._include(name)


def is_stored(path: str | os.PathLike[str]) -> bool:
    """Whether this is the name that cases.csv gives to a case, and not a file."""
    return Path(path).suffix == SUFFIX and not Path(path).exists()


def read_stored(path: str | os.PathLike[str]) -> Record:
    return RecordStore(Path(path).parent, only={Path(path).stem}).read(Path(path).stem)
