"""A folder of measured links: `links.csv`, and each path's profile and land cover."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from terrainprop.errors import InputError
from terrainprop.readers.files import decode_lines, read_bytes
from terrainprop.readers.tables.cases import read_cases

_TABLE = "links.csv"
_NEEDED = ("path", "frequency_mhz", "transmitter_height_m", "receiver_height_m", "measured_loss_db")
_OPTIONAL = ("lower_bound", "polarization")
_COVER = ("from_m", "to_m", "cover")
_HEIGHTS = re.compile(r"\s*(\d{1,3})\s*\.\.\s*(\d{1,3})\s*")
_LOSS_DB = (20.0, 350.0)

Row = Mapping[str, object]


class Stretch(NamedTuple):
    from_m: float
    to_m: float
    cover: str
    origin: str


class Link(NamedTuple):
    group: str  # the name of its folder
    path: str
    profile: Path
    cover: tuple[Stretch, ...] | None  # None if nothing is known of it
    frequency_hz: float
    transmitter_height_m: float
    receiver_heights_m: list[float]  # the measurement is the median over these
    polarization: str
    loss_db: float
    is_bound: bool  # the signal was under the noise, so the loss is at least this
    origin: str


def _rows(
    path: Path, needed: tuple[str, ...], optional: tuple[str, ...], notes: list[str]
) -> Iterator[tuple[Row, str]]:
    def fault(name: str) -> str:
        known = (*needed, *optional)
        return "" if name in known else f"unknown column {name!r}. Use {', '.join(known)}."

    rows, origins = read_cases(path, fault, ("path", "cover", "polarization"), notes)
    for row, origin in zip(rows, origins, strict=True):
        for name in (name for name in needed if row.get(name) is None):
            raise InputError(f"{origin}: {name} is missing. Fill it in, or remove the row.")
        yield row, origin


def _number(row: Row, name: str, origin: str) -> float:
    if isinstance(value := row[name], bool) or not isinstance(value, float):
        raise InputError(f"{origin}: {name} is {value!r}. Give a number, without its unit.")
    return value


def _heights(row: Row, origin: str) -> list[float]:
    match = _HEIGHTS.fullmatch(str(row["receiver_height_m"]))
    if match and int(match[1]) <= int(match[2]):
        return list(map(float, range(int(match[1]), int(match[2]) + 1)))
    return [_number(row, "receiver_height_m", origin)]


def _cover(path: Path, notes: list[str]) -> tuple[Stretch, ...] | None:
    if not path.exists():
        return None
    if sum(map(bool, map(str.strip, decode_lines(path, read_bytes(path, "cover"), [])))) < 2:
        return ()  # all of it is open
    return tuple(
        Stretch(
            _number(row, "from_m", origin),
            _number(row, "to_m", origin),
            str(row["cover"]).lower(),
            origin,
        )
        for row, origin in _rows(path, _COVER, (), notes)
    )


def _links_in(folder: Path, notes: list[str]) -> Iterator[Link]:
    covers: dict[str, tuple[Stretch, ...] | None] = {}
    for row, origin in _rows(folder / _TABLE, _NEEDED, _OPTIONAL, notes):
        name, loss_db = str(row["path"]), _number(row, "measured_loss_db", origin)
        if not (profile := folder / "profiles" / f"{name}.csv").is_file():
            raise InputError(f"{origin}: the path's profile, {profile}, is missing. Add it.")
        if not _LOSS_DB[0] <= loss_db <= _LOSS_DB[1]:
            raise InputError(
                f"{origin}: no link has a loss of {loss_db:g} dB. Give the basic transmission "
                "loss, which is positive, and remove rows without a reading."
            )
        if row.get("lower_bound") not in (None, 0, 1):
            raise InputError(f"{origin}: lower_bound is {row['lower_bound']!r}. Give 0 or 1.")
        if name not in covers:
            covers[name] = _cover(folder / "cover" / f"{name}.csv", notes)
        yield Link(
            folder.resolve().name,
            name,
            profile,
            covers[name],
            round(_number(row, "frequency_mhz", origin) * 1e6, 3),
            _number(row, "transmitter_height_m", origin),
            _heights(row, origin),
            str(row.get("polarization") or "").lower(),
            loss_db,
            bool(row.get("lower_bound")),
            origin,
        )


def read_links(folder: Path, notes: list[str]) -> list[Link]:
    """Those of the folder, or else of each folder in it."""
    tables = [*folder.glob(_TABLE)] or sorted(folder.glob(f"*/{_TABLE}"))
    if not tables:
        raise InputError(
            f"measured_links: there is no {_TABLE} in {folder.absolute()}, nor in a folder of it. "
            "Name the folder that holds the measurements."
        )
    return [link for table in tables for link in _links_in(table.parent, notes)]
