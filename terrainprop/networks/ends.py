"""The sites and the points of a scenario, each with its own keys."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from terrainprop.errors import InputError
from terrainprop.readers.places.reading import read_places
from terrainprop.readers.rasters.elevation import ElevationModel, Mosaic
from terrainprop.readers.rasters.heights import sample
from terrainprop.readers.rasters.radials import why_outside
from terrainprop.scenario.antennas import Transmitter
from terrainprop.scenario.keys import dotted_keys, with_value
from terrainprop.scenario.loading import validate

_OF_THE_FILE = {"file", "sheet", "columns"}
_OF_A_PLACE = {"position", "latitude_deg", "longitude_deg", "name"}
_MOST_FAULTS = 200
_TALL_MAST_M = 100.0


class End(NamedTuple):
    spec: Transmitter  # with a position and a height, and no file
    name: str
    where: str  # its row in a file, or its key, for messages


@dataclass
class Findings:
    """What reading has found. Faults are gathered, so that one run names them all."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def raise_any(self) -> None:
        if self.faults:
            more = len(self.faults) - _MOST_FAULTS
            lines = self.faults[:_MOST_FAULTS] + [f"And {more:,} more."] * (more > 0)
            raise InputError("\n".join(lines))


def _column_keys() -> list[str]:
    keys = (key.split(".", 1)[1] for key in dotted_keys() if key.startswith("transmitter."))
    return [key for key in keys if key not in _OF_THE_FILE | _OF_A_PLACE]


def _row_keys(base: dict[str, Any], own: dict[str, object]) -> dict[str, Any]:
    """A row's own bearing or tilt prevails over an `aim` that is given for all."""
    keys, is_fixed = base, any(key.endswith(("bearing_deg", "tilt_deg")) for key in own)
    for key, value in (({"aim": None} if is_fixed else {}) | own).items():
        keys = with_value(keys, key, value)
    return keys


def _rows(spec: Transmitter, key: str, found: Findings) -> Iterator[End]:
    assert spec.file
    places = read_places(spec.file, key, _column_keys(), spec.sheet, spec.columns)
    found.notes += [f"{spec.file.name}: {note}" for note in places.notes]
    found.warnings += places.warnings
    found.faults += places.faults
    if spec.height_m is None and not any("height_m" in place.keys for place in places.rows):
        found.faults.append(f"{key}.height_m: missing. Add it, or a column of that name.")
        return
    base = spec.model_dump(exclude=_OF_THE_FILE, exclude_none=True)
    for place in places.rows:
        keys = _row_keys(base, place.keys) | {"position": place.position, "name": place.name[:200]}
        try:
            yield End(validate(Transmitter, keys, spec.file.parent), place.name, place.where)
        except InputError as error:
            found.faults += [f"{place.where}: {line}" for line in str(error).splitlines()]


def read_ends(spec: Transmitter, key: str, found: Findings) -> list[End]:
    """`key` is `transmitter` or `receivers`. An end without a name is numbered."""
    ends = list(_rows(spec, key, found)) if spec.file else [End(spec, spec.name or "", key)]
    kind = "site" if key == "transmitter" else "point"
    if twice := [
        name for name, count in Counter(e.name for e in ends).items() if name and count > 1
    ]:
        found.notes.append(f"Several {kind}s share a name, such as {twice[0]!r}. All were kept.")
    return [
        end._replace(name=end.name or (f"{kind} {number}" if spec.file else kind))
        for number, end in enumerate(ends, 1)
    ]


def check_on_terrain(ends: Sequence[End], model: ElevationModel, found: Findings) -> None:
    if not ends:
        return
    lat, lon = np.array([end.spec.site for end in ends]).T
    tiles, rules = Mosaic(model, lon, lat).tiles, model.rules
    ground_m, is_covered = sample(tiles, lon, lat)
    for end, own_m, is_held in zip(ends, ground_m, is_covered, strict=True):
        spec, position = end.spec, "[{:.7g}, {:.7g}]".format(*end.spec.site)
        start = f"{end.where}{'.position' * (end.where.isalpha())}: {position}"
        assert spec.height_m is not None
        if not is_held and rules.missing_tiles != "sea":
            why = why_outside(tiles, *spec.site)
            found.faults.append(f"{start} is outside the tiles of {model.path}. {why}")
        elif spec.height_m <= (own_m if spec.height_reference == "sea_level" else 0):
            found.faults.append(
                f"{end.where}: at a `height_m` of {spec.height_m:g} the antenna is at or below the "
                "ground. Raise it."
            )
    specs = (end.spec for end in ends)
    heights_m = np.array([s.height_m if s.height_reference == "ground" else 0 for s in specs])
    is_altitude = (heights_m > _TALL_MAST_M) & (np.abs(heights_m - ground_m) < _TALL_MAST_M)
    if ends[0].where.isalpha() or is_altitude.mean() <= 0.5:
        return
    found.warnings.append(
        f"{ends[is_altitude.argmax()].where}: heights such as {heights_m[is_altitude][0]:g} m were "
        "taken as above the ground, but are close to the ground's own. If they are above sea "
        "level, set `height_reference: sea_level`; if they are the ground's, rename the column."
    )
