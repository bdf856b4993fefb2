"""A sampled waveform."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.measurements import scopes
from terrainprop.readers.tables.columns import Columns
from terrainprop.readers.tables.layout import Role
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.table import Column, read_columns, read_grid
from terrainprop.readers.tables.units import TIME

_TIME = Role("time", "time|tempo|temps|tiempo|zeit|tid|seconds?", "[tx]")
_AMPLITUDE = Role(
    "amplitude", r"ampl\w*|volt\w*|field|signal|value|current", "[aevy]|amp|ez|ch|channel"
)
_LONGEST_PLAUSIBLE_PULSE_S = 1e-3


@dataclass(frozen=True, eq=False)
class Waveform:
    """Samples at strictly increasing times."""

    time_s: Floats
    amplitude: Floats
    notes: tuple[str, ...] = ()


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
    time_s, assumed = time.in_base_unit(TIME, time_unit, "pulse.time_unit", notes)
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
