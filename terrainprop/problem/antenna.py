"""An antenna's gain in azimuth, and the tilt that it has toward each bearing."""

import functools
from collections.abc import Callable

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.model import Antenna
from terrainprop.readers.antennas.patterns import PatternCut
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import ReceiverGrid, Sector, Transmitter

_DEEPEST_NULL_DB = -100.0


def _tabulated(cut: PatternCut, off_axis_deg: Floats) -> Floats:
    field = np.interp(off_axis_deg, cut.angle_deg, 10 ** (cut.gain_db / 20), period=360)
    return 20 * np.log10(field)


def _horizontal(
    end: Transmitter | ReceiverGrid, scenario: Scenario, inputs: Inputs
) -> tuple[Callable[[Floats], Floats] | None, tuple[str, ...]]:
    spec, vertical = end.azimuth_pattern, end.pattern
    if isinstance(spec, Sector):
        width, floor_db = spec.beamwidth_deg, -spec.front_to_back_db
        return lambda off: np.maximum(-40 * np.log10(2) * (off / width) ** 2, floor_db), ()
    if spec is None and vertical == "short_dipole" and scenario.polarization == "horizontal":
        return lambda off: 20 * np.log10(np.abs(np.cos(np.radians(off)))), ()
    cut = inputs.azimuth_cut(end, scenario.polarization == "vertical")
    return (functools.partial(_tabulated, cut), cut.notes) if cut else (None, ())


def _gain_db(
    horizontal: Callable[[Floats], Floats] | None, front_deg: float, bearing_deg: Floats
) -> Floats:
    off_axis = (bearing_deg - front_deg + 180) % 360 - 180
    return np.maximum(horizontal(off_axis), _DEEPEST_NULL_DB) if horizontal else 0 * off_axis


def facing(
    end: Transmitter | ReceiverGrid, front_deg: float, scenario: Scenario, inputs: Inputs
) -> Antenna:
    """One end of a route, which faces the other."""
    horizontal, notes = _horizontal(end, scenario, inputs)
    return Antenna(functools.partial(_gain_db, horizontal, front_deg), np.zeros_like, notes)


def antenna_of(scenario: Scenario, inputs: Inputs) -> Antenna:
    """The transmitter of an area."""
    return mounted(scenario.transmitter, scenario, inputs)


def mounted(transmitter: Transmitter, scenario: Scenario, inputs: Inputs) -> Antenna:
    """With its own bearing and mechanical tilt."""
    horizontal, notes = _horizontal(transmitter, scenario, inputs)
    front_deg, leaning_deg = transmitter.bearing_deg or 0.0, transmitter.mechanical_tilt_deg or 0.0
    elevation = inputs.pattern(transmitter.pattern, scenario.polarization == "vertical")
    own_deg, toward_deg = elevation.mechanical_tilt_deg
    notes += elevation.notes
    if transmitter.bearing_deg is None and (horizontal or leaning_deg):
        notes += ("The antenna faces north, since `transmitter.bearing_deg` is not given.",)
    if transmitter.bearing_deg is not None and not (horizontal or leaning_deg or own_deg):
        notes += ("The antenna is the same all round, so its bearing changes nothing.",)

    def tilt_rad(bearing_deg: Floats) -> Floats:
        off_axis = np.radians(bearing_deg - front_deg)
        own = own_deg * (np.cos(off_axis - np.radians(toward_deg)) - 1)
        return np.radians(leaning_deg * np.cos(off_axis) + own)

    return Antenna(functools.partial(_gain_db, horizontal, front_deg), tilt_rad, notes)
