"""Measured path loss and sampled waveforms."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.columns import Columns
from terrainprop.readers.layout import Role
from terrainprop.readers.numerals import to_floats
from terrainprop.readers.profiles import DISTANCE
from terrainprop.readers.table import Column, read_columns, read_grid
from terrainprop.readers.units import LENGTH, TIME, Units, words

Quantity = Literal["path_gain_db", "path_loss_db"]

_QUANTITIES: dict[Quantity, Role] = {
    "path_gain_db": Role("path gain", "(?:path)?gain", "pg"),
    "path_loss_db": Role("path loss", "(?:path)?loss|attenuation", "pl|lb?"),
}
_EITHER = Role("path loss", "(?:path)?(?:gain|loss)|attenuation", "pg|pl|lb?")
_NOT_A_RATIO = re.compile("dbm|dbw|dbuv|rssi|rsrp")
_TIME = Role("time", "time|tempo|temps|tiempo|zeit|tid", "[tx]")
_AMPLITUDE = Role("amplitude", r"ampl\w*|volt\w*|field|signal|value|current", "[aevy]|amp|ez|ch")
_MAX_LOSS_DB = 500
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
    quantity: Quantity | None = None,
    distance_unit: str | None = None,
    columns: Columns | None = None,
) -> Measurements:
    """Read path loss or path gain. Without `quantity`, the header or else the sign decides."""
    if quantity is not None and quantity not in _QUANTITIES:
        raise InputError(f"{path}: set `measurements.quantity` to one of {list(_QUANTITIES)}.")
    notes: list[str] = []
    roles = DISTANCE, _QUANTITIES[quantity] if quantity else _EITHER
    grid = read_grid(path, "measurements", notes)
    distance, level = read_columns(grid, roles, columns, "measurements", notes)
    option = "measurements.distance_unit"
    distance_m, assumed = _convert(distance, LENGTH, distance_unit, option, notes)
    loss_db = _path_loss(level, quantity, notes)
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
    grid = read_grid(path, "pulse", notes)
    time, amplitude = read_columns(grid, (_TIME, _AMPLITUDE), columns, "pulse", notes)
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


def _convert(
    column: Column, units: Units, given: str | None, option: str, notes: list[str]
) -> tuple[Floats, bool]:
    """The values in the base unit, and whether that unit had to be assumed."""
    stated = column.unit(units, given, option)
    unit = stated or column.assume_base_unit(units, option, notes)
    if unit != units.base:
        notes.append(f"Converted column {column.index + 1} from {unit} to {units.base}.")
    return to_floats([value * units.factors[unit] for value in column.values]), stated is None


def _path_loss(level: Column, quantity: Quantity | None, notes: list[str]) -> Floats:
    values = to_floats(level.values)
    header = f"{level.where_heading}: the header {level.heading!r}"
    if any(map(_NOT_A_RATIO.fullmatch, words(level.heading))):
        raise InputError(f"{header} is a received level. Convert it to path loss in dB.")
    named = [name for name, role in _QUANTITIES.items() if role.match(level.heading)]
    if quantity and named and quantity not in named:
        raise InputError(f"{header} contradicts `measurements.quantity`. Remove or correct one.")
    if quantity is None and len(named) == 1:
        quantity = named[0]
    if quantity is None:
        odd = np.flatnonzero(values * values[0] <= 0)
        if odd.size:
            raise InputError(
                f"{level.where(int(odd[0]))}: the values are neither all negative (gain) nor all "
                "positive (loss). Set `measurements.quantity` to path_gain_db or path_loss_db."
            )
        quantity = "path_gain_db" if values[0] < 0 else "path_loss_db"
        notes.append(f"Took the values as {_QUANTITIES[quantity].name} in dB, from their sign.")
    loss_db = 0.0 - values if quantity == "path_gain_db" else values
    if loss_db.max() < 0:
        raise InputError(
            f"{level.where(0)}: as {_QUANTITIES[quantity].name}, every value has the wrong sign. "
            "Loss is positive and gain negative: correct the header or `measurements.quantity`."
        )
    if np.abs(loss_db).max() > _MAX_LOSS_DB:
        at = int(np.abs(loss_db).argmax())
        raise InputError(
            f"{level.where(at)}: {level.values[at]} dB cannot be a measurement. "
            "Delete the row, or check `measurements.columns`."
        )
    return loss_db
