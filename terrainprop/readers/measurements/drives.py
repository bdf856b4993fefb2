"""A drive test: a log of levels by position, anywhere round a site."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from terrainprop.arrays import Booleans, Complexes, Floats, Integers
from terrainprop.errors import InputError
from terrainprop.readers.measurements import fixes, meshtastic, positions, transmitters
from terrainprop.readers.measurements.levels import Link, path_loss_db
from terrainprop.readers.measurements.logs import filled_columns, open_log, quantity_by_position
from terrainprop.readers.measurements.quantities import role_of
from terrainprop.readers.tables.columns import Columns, require_aligned
from terrainprop.readers.tables.numerals import rough_value, to_floats
from terrainprop.readers.tables.table import Column, cell_of
from terrainprop.readers.tables.units import words

_FURTHEST_M = 1e6
_NOISY_DB, _NOISY_SHARE = -3.0, 0.1


@dataclass(frozen=True, eq=False)
class DriveLog:
    """In the order of the file. A place is east + j north of the site, along its geodesic."""

    path: Path
    place_m: Complexes
    path_loss_db: Floats
    is_bound: Booleans  # at the receiver's floor: the loss is at least this
    line: Integers
    row_name: str  # what `line` counts
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def _refuse_far(where: str, site: positions.Place, latitude: Floats, longitude: Floats) -> None:
    """Every position is off the earth, or on another part of it."""
    at = int((latitude != 0).argmax())
    north, east = latitude[at], longitude[at]
    cure = "Check `transmitter.position`, and that the log is in decimal degrees on WGS 84."
    for slip, place in {
        "Latitude and longitude may be exchanged, there or in the log.": (east, north),
        "A minus sign may be lost from the longitude, there or in the log.": (north, -east),
        "A minus sign may be lost from the latitude, there or in the log.": (-north, east),
    }.items():
        if positions.geodesics(site, *np.array(place)[:, None])[1][0] < _FURTHEST_M / 5:
            cure = f"Check `transmitter.position`. {slip}"
    raise InputError(
        f"{where}: latitude {north:g}, longitude {east:g} is no fix within "
        f"{_FURTHEST_M / 1000:,.0f} km of the site, and neither is any other row's. {cure}"
    )


def _located(
    columns: list[Column], site: positions.Place, warnings: list[str]
) -> tuple[Complexes, Column]:
    """The places that can be trusted, and their levels."""
    latitude, longitude, level = (
        to_floats(columns[0].values),
        to_floats(columns[1].values),
        columns[2],
    )
    bearing_deg, distance_m = positions.geodesics(site, latitude, longitude)
    place_m = np.where(distance_m < _FURTHEST_M, distance_m, np.nan) * (
        1j * np.exp(-1j * np.radians(bearing_deg))
    )
    kept = np.ones(len(place_m), bool)
    for cause, lost in fixes.lost_fixes(level.layout, latitude, longitude, place_m).items():
        if (new := lost & kept).any():
            warnings.append(
                f"Left out {new.sum():,} reading(s), from {level.row(int(new.argmax()))}: {cause}."
            )
        kept &= ~lost
    if not kept.any():
        _refuse_far(columns[0].where(int((latitude != 0).argmax())), site, latitude, longitude)
    return place_m[kept], level if kept.all() else level.at(np.flatnonzero(kept))


def _noise_db(level: Column, use_snr: bool, notes: list[str]) -> Floats | float:
    """How far the RSSI, which is of signal and noise together, lies above the signal alone."""
    names = level.layout.header.cells if level.layout.header else []
    found = [
        at
        for at, name in enumerate(names)
        if re.fullmatch("(rx )?snr( db)?", " ".join(words(name)))
    ]
    if not (found and "rssi" in words(level.heading)):
        if use_snr:
            raise InputError(
                f"{level.where_heading}: `measurements.use_snr` needs a column of RSSI and one of "
                "SNR. Remove it."
            )
        return 0.0
    cells, at = np.unique(
        [cell_of(row, found[0]) for row in level.layout.data], return_inverse=True
    )
    snr_db = np.array([*map(rough_value, cells)])[at]
    if use_snr:
        notes.append("Took the noise off each RSSI, by its SNR.")
        return np.nan_to_num(10 * np.log10(1 + 10 ** (-snr_db.clip(-40, 40) / 10)))
    if (share := (snr_db < _NOISY_DB).mean()) > _NOISY_SHARE:
        notes.append(
            f"In {100 * share:.0f} % of the rows the SNR is under {_NOISY_DB:g} dB. If the RSSI "
            "includes the noise, as a LoRa radio's does, set `measurements.use_snr` to true."
        )
    return 0.0


def read_drive(
    path: Path,
    site: positions.Place,
    link: Link,
    *,
    quantity: str | None = None,
    columns: Columns | None = None,
    transmitter: tuple[str, ...] = (),
    site_name: str | None = None,
    use_snr: bool = False,
) -> DriveLog:
    """Of several transmitters, `transmitter` or else `site_name` picks one."""
    notes, warnings, role = list[str](), list[str](), role_of(quantity, path)
    grid, layout = open_log(path, (positions.LATITUDE, role), columns, notes)
    indices = positions.position_columns(grid, layout, role, columns, site, notes)
    if indices is None:
        raise InputError(
            f"{grid.where(layout.header or layout.data[0])}: found no columns of latitude and "
            f"longitude near `transmitter.position`. {positions.CURE}. A log by distance needs a "
            "route: `receivers`, and a terrain with its ends."
        )
    require_aligned(grid, layout)
    moving, fixed = transmitters.moving_end(layout, indices[:2], site, notes)
    away_m = fixed and transmitters.from_the_site_m(layout, fixed, site)
    layout = transmitters.of_one_transmitter(
        grid, layout, transmitter, site_name, away_m, notes, warnings
    )
    if not (direct := meshtastic.without_relayed(layout, notes)).data:
        raise InputError(
            f"{grid.where(layout.data[0])}: every packet was relayed. Log direct ones."
        )
    place_m, level = _located(
        filled_columns(grid, direct, (*moving, indices[2]), notes), site, warnings
    )
    quantity = quantity_by_position(level, quantity, notes)
    loss_db, is_bound = path_loss_db(level, np.abs(place_m), quantity, link, notes, warnings)
    loss_db = loss_db + _noise_db(level, use_snr, notes)
    kept, line = np.isfinite(loss_db), np.array([row.number for row in level.layout.data])
    said = (*dict.fromkeys(notes),), (*warnings,)
    by_row = place_m[kept], loss_db[kept], is_bound[kept], line[kept]
    return DriveLog(path, *by_row, grid.row_name, *said)
