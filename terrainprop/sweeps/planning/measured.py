"""The cases of a study that scores methods against measured links."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from terrainprop.errors import InputError
from terrainprop.terrain.clutter import KINDS

if TYPE_CHECKING:
    from terrainprop.readers.measurements.links import Link

_CLEARING_M = 60.0  # round both antennas: sites are chosen in the open, whatever a map says
_OPEN = ("open", "developed")  # NLCD's `developed` is mostly roads


class Measured(NamedTuple):
    """What was measured in one case."""

    group: str
    path: str
    frequency_hz: float
    has_cover: bool
    loss_db: float
    is_bound: bool


class MeasuredCase(NamedTuple):
    label: str
    setting: dict[str, object]
    origin: str
    measured: Measured


def _clutter(link: "Link", length_m: float) -> list[dict[str, object]]:
    belts: list[dict[str, object]] = []
    for from_m, to_m, cover, origin in link.cover or ():
        if cover not in (*KINDS, *_OPEN):
            raise InputError(
                f"{origin}: the cover is {cover!r}. Use {', '.join([*KINDS, *_OPEN])}."
            )
        from_m, to_m = max(from_m, _CLEARING_M), min(to_m, length_m - _CLEARING_M)
        belts += [{"from_m": from_m, "to_m": to_m, "kind": cover}] * (
            cover in KINDS and from_m < to_m
        )
    return belts


def measured_cases(folder: Path, notes: list[str]) -> list[MeasuredCase]:
    """Each link without its land cover, and with it if that is known."""
    from terrainprop.readers.measurements.links import read_links  # few studies need these
    from terrainprop.readers.terrain.profiles import read_profile

    links, cases, counts = read_links(folder, notes), [], Counter[str]()
    lengths_m = {path: read_profile(path).length_m for path in {link.profile for link in links}}
    for link in links:
        name = f"{link.group} {link.path} {link.frequency_hz / 1e6:g} MHz"
        counts[name] += 1
        name += f" ({counts[name]})" * (counts[name] > 1)
        setting: dict[str, object] = {
            "terrain.file": str(link.profile.absolute()),
            "frequency_hz": link.frequency_hz,
            "transmitter.height_m": link.transmitter_height_m,
            "receivers.distance_m": "end",
            "receivers.height_m": link.receiver_heights_m,
        }
        setting |= {"polarization": link.polarization} if link.polarization else {}
        bare = Measured(
            link.group, link.path, link.frequency_hz, False, link.loss_db, link.is_bound
        )
        cases.append(MeasuredCase(f"{name}, bare", setting, link.origin, bare))
        if link.cover is not None:
            covered = setting | {"clutter": _clutter(link, lengths_m[link.profile])}
            cases.append(MeasuredCase(name, covered, link.origin, bare._replace(has_cover=True)))
    return cases
