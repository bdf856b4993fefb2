"""What the readers of all formats of patterns share."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.tables.columns import Columns
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import Column

DIPOLE_GAIN_DBI = 2.15
KEY, AZIMUTH_KEY = "transmitter.pattern", "transmitter.azimuth_pattern"

_NULL = 1e-20  # stands for a ratio of 0, which has no decibels


class Options(NamedTuple):
    """What the scenario says of the file, in its section `key`."""

    key: str = KEY
    vertical: bool = True  # the polarisation
    columns: Columns | None = None
    angles: str | None = None
    values: str | None = None
    phi_deg: float | None = None
    frequency_hz: float | None = None


class Cut(NamedTuple):
    """Gains as a file gives them, in any order: at elevations that are positive up, or at
    azimuths that run clockwise."""

    angle_deg: list[Decimal]
    gain_db: Floats
    reference_dbi: float | None  # what 0 dB stands for, if the file says
    where: Callable[[int], str]
    mechanical_tilt_deg: tuple[float, float] = (0.0, 0.0)  # that it includes, and its azimuth


class Format(NamedTuple):
    """Either reader gives None if the file has no such cut."""

    name: str
    recognises: Callable[[Grid], bool]
    vertical: Callable[[Grid, Options, list[str]], Cut | None]
    horizontal: Callable[[Grid, Options, list[str]], Cut | None]
    options: tuple[str, ...] = ()


def from_ratio(column: Column, decibels_per_decade: int, key: str) -> Floats:
    values = to_floats(column.values)
    if values.min() < 0 or not values.any():
        raise InputError(
            f"{column.where(int(values.argmin()))}: a ratio cannot be negative, nor 0 everywhere. "
            f"For a table in decibels, set `{key}.values` to db."
        )
    return decibels_per_decade * np.log10(np.maximum(values, _NULL))


def from_attenuation(column: Column, notes: list[str]) -> Floats:
    values = to_floats(column.values)
    if values.max() <= 0 and values.any():
        notes.append("No attenuation is positive, so the values were read as gains.")
        return values
    return 0.0 - values
