"""The rows of one transmitter, from a log that may hold several."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.errors import InputError
from terrainprop.readers.measurements.positions import Place, geodesics, site_columns
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.numerals import is_missing, rough_value
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import cell_of
from terrainprop.readers.tables.units import words

_KEY = "`measurements.transmitter`"
_NAMING = r"(?: ?(?:ids?|name|eui|addr|address|number|no))*"
# A node is the transmitter only where no column names a fixed end: in LoRaWAN it is the one moving.
_COLUMNS = (
    rf"(?:gateway|gw|gtw|transmitter|tx|site|sender|from|source|station|beacon|repeater"
    rf"|base station|(?:raw ?|serving )?cell|cid|e?ci|pci|bssid|mac|call ?sign){_NAMING}",
    rf"(?:node|device|dev|ssid){_NAMING}",
)
_SAME_SITE_M = 300.0
_MOST_LISTED = 8


def _identities(layout: Layout) -> dict[str, list[str]]:
    """The cells of each column that says which transmitter a row is of."""
    names = layout.header.cells if layout.header else []
    for pattern in _COLUMNS:
        found = [
            at for at, name in enumerate(names) if re.fullmatch(pattern, " ".join(words(name)))
        ]
        if found:
            return {names[at]: [cell_of(row, at) for row in layout.data] for at in found}
    return {}


def _listed(identities: dict[str, list[str]]) -> str:
    """Of the column that tells the most transmitters apart."""
    name, cells = max(identities.items(), key=lambda column: len({*column[1]}))
    counts = Counter(cells).most_common()
    shown = ", ".join(f"{cell[:40]!r} ({count:,} rows)" for cell, count in counts[:_MOST_LISTED])
    return f"the column {name!r} has {shown}" + " and more" * (len(counts) > _MOST_LISTED)


def _named(identities: dict[str, list[str]], names: tuple[str, ...]) -> Booleans | None:
    wanted = {name.strip().casefold() for name in names}
    found = [[cell.casefold() in wanted for cell in cells] for cells in identities.values()]
    return np.asarray(np.any(found, axis=0)) if np.any(found) else None


def from_the_site_m(layout: Layout, columns: tuple[int, int], site: Place) -> Floats:
    """For each row; NaN where these columns hold no position."""
    cells = [(cell_of(row, columns[0]), cell_of(row, columns[1])) for row in layout.data]
    places = {pair: at for at, pair in enumerate(dict.fromkeys(cells))}
    latitude, longitude = np.array([[*map(rough_value, pair)] for pair in places]).T
    distance_m = geodesics(site, latitude, longitude)[1]
    distance_m[(latitude == 0) & (longitude == 0)] = np.nan
    return distance_m[[places[pair] for pair in cells]]


def moving_end(
    layout: Layout, columns: tuple[int, int], site: Place, notes: list[str]
) -> tuple[tuple[int, int], tuple[int, int] | None]:
    """The columns of the position that moves, and those of the fixed one if the log has them.
    A path loses as much one way as the other, so the log may be kept at either end."""
    fixed = site_columns(layout.header.cells if layout.header else [])
    if fixed is None or fixed == columns:
        return columns, None
    some = replace(layout, data=layout.data[:: len(layout.data) // 500 + 1])
    own_m, other_m = (from_the_site_m(some, pair, site) for pair in (columns, fixed))
    if (own_m > _SAME_SITE_M).mean() < 0.05 < (other_m > _SAME_SITE_M).mean():
        notes.append("The log was kept at the site, so the sender's positions are the drive.")
        return fixed, columns
    return columns, fixed


def _at_the_site(
    where: str, identities: dict[str, list[str]], away_m: Floats, warnings: list[str]
) -> Booleans | None:
    """The rows whose transmitter stands at the site, or has the name of one that does."""
    if np.isnan(away_m).all():
        return None
    is_near = away_m <= _SAME_SITE_M
    if not is_near.any():
        warnings.append(
            f"{where}: the log puts its transmitter {np.nanmin(away_m):,.0f} m or more from "
            "`transmitter.position`. Check that position."
        )
        return None
    has_name = np.full(len(away_m), bool(identities) or not (away_m > _SAME_SITE_M).any())
    for cells in identities.values():
        has_name &= np.isin(cells, np.unique(np.array(cells)[is_near]))
    return is_near | (np.isnan(away_m) & has_name)


def of_one_transmitter(
    grid: Grid,
    layout: Layout,
    chosen: tuple[str, ...],
    site_name: str | None,
    away_m: Floats | None,
    notes: list[str],
    warnings: list[str],
) -> Layout:
    """Those `chosen`; else the one with the site's name; else the one that the log puts at the
    site, from which `away_m` is each row's fixed end."""
    where, identities = grid.where(layout.header or layout.data[0]), _identities(layout)
    kept = _named(identities, chosen or (site_name or "\0",))
    for name in chosen:
        if _named(identities, (name,)) is None:
            held = _listed(identities) if identities else "no column names a transmitter"
            raise InputError(f"{where}: no row is of {name!r}: {held}. Correct or remove {_KEY}.")
    if kept is None:
        kept = None if away_m is None else _at_the_site(where, identities, away_m, warnings)
        kept = np.ones(len(layout.data), bool) if kept is None else kept
        left = {name: np.array(cells)[kept].tolist() for name, cells in identities.items()}
        if any(sum(not is_missing(cell) for cell in {*cells}) > 1 for cells in left.values()):
            raise InputError(
                f"{where}: the log holds several transmitters: {_listed(left)}. Set {_KEY} to "
                "the one at `transmitter.position`, or to a list if they share its antenna."
            )
    if not kept.all():
        notes.append(f"Read the {kept.sum():,} rows of this transmitter, of {len(kept):,}.")
    return replace(layout, data=[layout.data[at] for at in np.flatnonzero(kept)])
