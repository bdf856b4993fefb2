"""Measured path loss and sampled waveforms."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.measurements import scopes
from terrainprop.readers.measurements.levels import Link, path_loss_db, role_of
from terrainprop.readers.tables.columns import Columns
from terrainprop.readers.tables.layout import Role
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.table import Column, read_columns, read_grid
from terrainprop.readers.tables.units import LENGTH, TIME, Units
from terrainprop.readers.terrain.coordinates import DISTANCE

_TIME = Role("time", "time|tempo|temps|tiempo|zeit|tid|seconds?", "[tx]")
_AMPLITUDE = Role(
    "amplitude", r"ampl\w*|volt\w*|field|signal|value|current", "[aevy]|amp|ez|ch|channel"
)
_LONGEST_PLAUSIBLE_PULSE_S = 1e-3


@dataclass(frozen=True, eq=False)
class Measurements:
    """Path loss at distances from the transmitter, in the order of the file."""

    distance_m: Floats
    path_loss_db: Floats
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Waveform:
    """Samples at strictly increasing times."""

    time_s: Floats
    amplitude: Floats
    notes: tuple[str, ...] = ()


def read_measurements(
    path: Path,
    *,
    quantity: str | None = None,
    distance_unit: str | None = None,
    columns: Columns | None = None,
    link: Link | None = None,
) -> Measurements:
    """Read path loss or gain, or, given the `link`, a received level or a field strength.

    Without `quantity`, the header, a title or else the sign decides.
    """
    notes: list[str] = []
    roles = DISTANCE, role_of(quantity, path)
    grid = read_grid(path, "measurements", notes)
    distance, level = read_columns(grid, roles, columns, "measurements", notes)
    option = "measurements.distance_unit"
    distance_m, assumed = _convert(distance, LENGTH, distance_unit, option, notes)
    loss_db = path_loss_db(level, distance_m, quantity, link, notes)
    if distance_m.min() < 0:
        raise InputError(
            f"{distance.where(int(distance_m.argmin()))}: the distance is negative. "
            "Measure distances from the transmitter."
        )
    if assumed and distance_m.max() < 100 and loss_db.max() > 90:
        raise InputError(
            f"{distance.where(int(distance_m.argmax()))}: the distances have no unit, and in "
            f"metres {loss_db.max():.0f} dB would be lost within {distance_m.max():g} m. "
            f"Set `{option}`."
        )
    return Measurements(distance_m, loss_db, tuple(dict.fromkeys(notes)))


def read_waveform(
    path: Path, *, time_unit: str | None = None, columns: Columns | None = None
) -> Waveform:
    """Read a waveform, with its times in seconds and its amplitudes as written."""
    notes: list[str] = []
    grid = scopes.as_table(read_grid(path, "pulse", notes), notes)
    time, amplitude = read_columns(grid, (_TIME, _AMPLITUDE), columns, "pulse", notes)
    if not (columns or _TIME.match(time.heading)) and _rises(amplitude) and not _rises(time):
        time, amplitude = read_columns(
            grid, (_TIME, _AMPLITUDE), (amplitude.index + 1, time.index + 1), "pulse", notes
        )
    time_s, assumed = _convert(time, TIME, time_unit, "pulse.time_unit", notes)
    time.require_increasing(time_s, "time")
    if assumed and np.ptp(time_s) > _LONGEST_PLAUSIBLE_PULSE_S:
        raise InputError(
            f"{time.where(-1)}: the times have no unit, and in seconds the pulse would last "
            f"{np.ptp(time_s):g} s. Set `pulse.time_unit` to one of {', '.join(TIME.factors)}."
        )
    if not any(amplitude.values):
        raise InputError(f"{amplitude.where(0)}: every amplitude is 0. Check `pulse.columns`.")
    return Waveform(time_s, to_floats(amplitude.values), tuple(dict.fromkeys(notes)))


def _rises(column: Column) -> bool:
    return len(column.values) > 2 and bool((np.diff(to_floats(column.values)) > 0).all())


def _convert(
    column: Column, units: Units, given: str | None, option: str, notes: list[str]
) -> tuple[Floats, bool]:
    """The values in the base unit, and whether that unit had to be assumed."""
    stated = column.unit(units, given, option, notes)
    unit = stated or column.assume_base_unit(units, option, notes)
    if unit != units.base:
        notes.append(f"Converted column {column.index + 1} from {unit} to {units.base}.")
    return to_floats([value * units.factors[unit] for value in column.values]), stated is None
