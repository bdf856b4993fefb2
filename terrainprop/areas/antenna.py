"""The transmitter's gain in azimuth, and the tilt that it has toward each bearing."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.readers.antennas.azimuth import AzimuthCut, companion_of, read_azimuth
from terrainprop.readers.antennas.patterns import read_pattern
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import AzimuthFile, PatternFile, Sector

_DEEPEST_NULL_DB = -100.0


class Antenna(NamedTuple):
    """Both functions take bearings in degrees, clockwise from north."""

    gain_db: Callable[[Floats], Floats]  # relative to the peak
    tilt_rad: Callable[[float], float]  # upward, beyond that of the vertical pattern
    notes: tuple[str, ...]


def _tabulated(cut: AzimuthCut, off_axis_deg: Floats) -> Floats:
    field = np.interp(off_axis_deg, cut.azimuth_deg, 10 ** (cut.gain_db / 20), period=360)
    return 20 * np.log10(field)


def _horizontal(scenario: Scenario) -> tuple[Callable[[Floats], Floats] | None, tuple[str, ...]]:
    spec, vertical, cut = scenario.transmitter.azimuth_pattern, scenario.transmitter.pattern, None
    if isinstance(spec, Sector):
        width, floor_db = spec.beamwidth_deg, -spec.front_to_back_db
        return lambda off: np.maximum(-40 * np.log10(2) * (off / width) ** 2, floor_db), ()
    if isinstance(spec, AzimuthFile):
        cut = read_azimuth(spec.file, values=spec.values)
    elif spec is None and isinstance(vertical, PatternFile):
        path = companion_of(vertical.file) or vertical.file
        cut = read_azimuth(path, phi_deg=vertical.phi_deg, is_vertical=True)
    elif spec is None and vertical == "short_dipole" and scenario.polarization == "horizontal":
        return lambda off: 20 * np.log10(np.abs(np.cos(np.radians(off)))), ()
    return (functools.partial(_tabulated, cut), cut.notes) if cut else (None, ())


def antenna_of(scenario: Scenario) -> Antenna:
    transmitter, (horizontal, notes) = scenario.transmitter, _horizontal(scenario)
    front_deg, leaning_deg = transmitter.bearing_deg or 0.0, transmitter.mechanical_tilt_deg or 0.0
    own_deg, toward_deg = 0.0, 0.0  # the file's own mechanical tilt, which its cut already has
    if isinstance(spec := transmitter.pattern, PatternFile):
        options = spec.model_dump(exclude={"file", "tilt_deg"})
        own_deg, toward_deg = read_pattern(spec.file, **options).leaning_deg
    if transmitter.bearing_deg is None and (horizontal or leaning_deg):
        notes += ("The antenna faces north, since `transmitter.bearing_deg` is not given.",)
    if transmitter.bearing_deg is not None and not (horizontal or leaning_deg or own_deg):
        notes += ("The antenna is the same all round, so its bearing changes nothing.",)

    def gain_db(bearing_deg: Floats) -> Floats:
        off_axis = (bearing_deg - front_deg + 180) % 360 - 180
        return np.maximum(horizontal(off_axis), _DEEPEST_NULL_DB) if horizontal else 0 * off_axis

    def tilt_rad(bearing_deg: float) -> float:
        off_axis = np.radians(bearing_deg - front_deg)
        own = own_deg * (np.cos(off_axis - np.radians(toward_deg)) - 1)
        return float(np.radians(leaning_deg * np.cos(off_axis) + own))

    return Antenna(gain_db, tilt_rad, notes)
