"""NEC's output: the total gain in dBi, at theta from the zenith and phi anticlockwise round it."""

import re
from decimal import Decimal

import numpy as np

from terrainprop.errors import InputError
from terrainprop.readers.antennas.cuts import Cut, Format, Options
from terrainprop.readers.tables.layout import note_skipped
from terrainprop.readers.tables.numerals import is_number, to_floats
from terrainprop.readers.tables.rows import Grid, Row
from terrainprop.readers.tables.table import numbers_in

_HEADER = re.compile(r"theta phi (vert|major)\S* (hor|minor)\S* total\b.*")
_ENVIRONMENT = re.compile(r"[- ]*antenna environment[- ]*")
_THETA_PHI_TOTAL = (0, 1, 4)


def _pattern_rows(grid: Grid, notes: list[str]) -> list[Row]:
    rows = grid.uncommented
    starts = [i for i, row in enumerate(rows) if _HEADER.fullmatch(row.folded)]
    if len(starts) > 1:
        raise InputError(
            f"{grid.where(rows[starts[1]])}: this NEC output holds {len(starts)} patterns. "
            "Run it for one frequency, with one RP card."
        )
    below = [row._replace(cells=row.folded.split()) for row in rows[starts[0] + 2 :]]
    count = next((i for i, row in enumerate(below) if not is_number(row.cells[0])), len(below))
    if not count:
        raise InputError(f"{grid.where(rows[starts[0]])}: no gains follow NEC's header.")
    for row in below[count:]:
        if len(row.cells) >= 11 and all(map(is_number, row.cells[:7])):
            raise InputError(f"{grid.where(below[count])}: this line breaks NEC's pattern in two.")
    note_skipped("text", rows[: starts[0]] + below[count:], notes)
    return below[:count]


def _require_free_space(grid: Grid, pattern: Row) -> None:
    rows = [row for row in grid.uncommented if row.number < pattern.number]
    stated = [
        rows[at + 1] for at, row in enumerate(rows[:-1]) if _ENVIRONMENT.fullmatch(row.folded)
    ]
    if stated and "ground" in stated[-1].folded:
        raise InputError(
            f"{grid.where(stated[-1])}: NEC computed this pattern over a ground, whose reflection "
            "would then count twice. Run the model in free space, with no GN card."
        )


def _vertical(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    rows = _pattern_rows(grid, notes)
    _require_free_space(grid, rows[0])
    theta, phi, total = (numbers_in(grid, rows, index, [], notes) for index in _THETA_PHI_TOTAL)
    if len(set(theta)) == 1 < len(set(phi)):
        return None
    differ = len(set(zip(theta, total, strict=True))) > len(set(theta))
    if options.phi_deg is None and differ and len({float(each) % 180 for each in phi}) > 1:
        raise InputError(
            f"{grid.path}: NEC's pattern has cuts at {len(set(phi))} values of phi, and they "
            f"differ. Set `{options.key}.phi_deg` to the one that the path follows."
        )
    front = float(phi[0]) if options.phi_deg is None else options.phi_deg
    turn = (to_floats(phi) - front) % 360
    if not np.isclose(turn, 0).any():
        raise InputError(
            f"{grid.path}: there is no cut at phi = {front:g}°. Check `{options.key}.phi_deg`."
        )
    chosen = np.flatnonzero(np.isclose(turn, 0) | np.isclose(turn, 180))
    elevation = [90 - (-theta[at] if turn[at] > 90 else theta[at]) for at in chosen]
    notes.append(f"Read NEC's total gain at phi = {front:g}°, with theta from the zenith.")
    return Cut(elevation, to_floats(total)[chosen], 0.0, lambda at: grid.where(rows[chosen[at]]))


def _horizontal(grid: Grid, options: Options, notes: list[str]) -> Cut | None:
    """The cut nearest the horizon."""
    rows = _pattern_rows(grid, [])
    _require_free_space(grid, rows[0])
    theta, phi, total = (numbers_in(grid, rows, index, [], notes) for index in _THETA_PHI_TOTAL)
    nearest = min(theta, key=lambda angle: abs(angle - 90))
    chosen = [at for at, angle in enumerate(theta) if angle == nearest]
    if len({float(phi[at]) % 360 for at in chosen}) < 4:
        return None
    front = phi[0] if options.phi_deg is None else Decimal(options.phi_deg)
    azimuth = [front - phi[at] for at in chosen]
    return Cut(azimuth, to_floats(total)[chosen], 0.0, lambda at: grid.where(rows[chosen[at]]))


def _recognises(grid: Grid) -> bool:
    return any(_HEADER.fullmatch(row.folded) for row in grid.uncommented)


NEC = Format("nec", _recognises, _vertical, _horizontal, ("phi_deg",))
